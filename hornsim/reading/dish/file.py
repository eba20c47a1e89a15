"""A dish file, read once and built into an antenna for any values of its parameters."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from hornsim.errors import InputError
from hornsim.geometry.antenna.checks import feed_fault, sub_fault
from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.geometry.structure import Structure
from hornsim.reading.dish.feed import FEED_KEYS, read_feed, read_struts
from hornsim.reading.dish.reflectors import MAIN_KEYS, read_reflectors
from hornsim.reading.text import read_text
from hornsim.reading.yamlfile.mapping import MappingReader, checked_entries
from hornsim.reading.yamlfile.scope import Overrides, Scope, check_overrides
from hornsim.reading.yamlfile.tree import Document, read_document

DISH_EXAMPLE = "main: {diameter: 1.2m, f_over_d: 0.6}"
_KEYS = ("units", "wavelength_at", "parameters", "name", "main", "sub", "feed", "struts", "thickness")
_WHAT = "a dish file"


@dataclass(frozen=True)
class DishFile:
    """A dish file as it is written."""

    document: Document
    focus: float | None = None  # in place of the feed's own
    roughness: float | None = None  # in place of the main's own
    solved_with: Callable[[Structure], Structure] | None = None  # makes the reflectors a part of the feed's structure

    def has_parameter(self, key: str) -> bool:
        """Whether NAME or NAME[N] is one of its own parameters."""
        node = checked_entries(self.document.root, _KEYS, _WHAT).get("parameters")
        return node is not None and key.partition("[")[0] in (node.entries or ())

    @property
    def has_own_feed(self) -> bool:
        """Whether it gives the feed's pattern, and so needs no design."""
        node = checked_entries(self.document.root, _KEYS, _WHAT).get("feed")
        return node is not None and bool({"taper", "pattern"} & checked_entries(node, FEED_KEYS, "feed").keys())

    def scope(self, overrides: Overrides, design: Sequence[Scope]) -> Scope:
        """Its parameters, beside those of the design's files. It sees the horn file's too."""
        scope = Scope(checked_entries(self.document.root, _KEYS, _WHAT), overrides, design[0] if design else None)
        for name, node in scope.parameters.items():
            if any(name in other.parameters for other in design):
                node.fail(f"{name} is a parameter of the feed too, and --set would change both; rename one")
        return scope

    def scope_alone(self, overrides: Overrides) -> Scope:
        """Its parameters, where the feed has none."""
        scope = self.scope(overrides, ())
        check_overrides(overrides, [scope])
        return scope

    def fitted(self, scope: Scope, structure: Structure) -> Structure:
        """The feed with its antenna."""
        return self.joined(replace(structure, antenna=self.build(scope, structure)))

    def joined(self, structure: Structure) -> Structure:
        """A feed that has its antenna, as it is to be solved."""
        try:
            return self.solved_with(structure) if self.solved_with else structure
        except InputError as error:
            raise InputError(f"{self.document.path}: {error}") from None

    def build(self, scope: Scope, structure: Structure | None) -> ReflectorSystem:
        """The antenna round a feed, checked. With no structure, the feed has no outline."""
        top = MappingReader(self.document.root, scope, _KEYS, _WHAT)
        system = ReflectorSystem(*read_reflectors(top))
        if fault := sub_fault(system):
            top.fail(fault, "sub")
        feed = top.inside_or_empty("feed", FEED_KEYS)
        main = top.inside("main", MAIN_KEYS)
        if "thickness" in main:
            top.refuse(["thickness"], "beside the main's, which is that of both reflectors")
        holder = main if "thickness" in main else top
        mount = read_feed(feed, system, structure)
        system = replace(
            system,
            feed=mount if self.focus is None else replace(mount, focus=self.focus),
            thickness=holder.length("thickness") if "thickness" in holder else None,
            roughness=main.length("roughness", 0.0, zero=True) if self.roughness is None else self.roughness,
        )
        if fault := feed_fault(system):
            top.fail(fault, "feed" if "feed" in top else "sub")
        return replace(system, struts=read_struts(top, system)) if "struts" in top else system


def read_dish_file(path: Path) -> DishFile:
    """Reads the file, and checks no more than its syntax."""
    return DishFile(read_document(path, DISH_EXAMPLE))


def is_dish_file(path: Path) -> bool:
    """Whether a file is YAML with a main reflector."""
    is_yaml = path.suffix.lower() in (".yaml", ".yml") and path.is_file()
    return is_yaml and re.search(r"^main *:", read_text(path), re.MULTILINE | re.IGNORECASE) is not None
