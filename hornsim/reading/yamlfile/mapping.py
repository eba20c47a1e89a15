"""The keys of one mapping, checked and read as lengths, angles, counts and words."""

import math
import re
from collections.abc import Sequence
from typing import NoReturn

from hornsim.errors import InputError
from hornsim.limits import MAX_LENGTH, MAX_SECTIONS
from hornsim.reading.quantities import plain_characters
from hornsim.reading.yamlfile.kinds import ANGLE, LENGTH, NUMBER, QuantityKind
from hornsim.reading.yamlfile.scope import Scope
from hornsim.reading.yamlfile.tree import Node
from hornsim.wording import nearest, shown

# What people write for a key, and the key that they mean, where the two are not alike.
_MEANT = {
    **dict.fromkeys(
        ("angle", "flare", "flare_angle", "semi_angle"), "half_angle (between the wall and the axis) or full_angle"
    ),
    "setback": "set_back",
    "d": "diameter",
    "r": "radius",
    "l": "length",
    "freq": "frequencies",
    "period": "pitch",
    "pitch": "period",
    "width": "slot",
    "center": "centre",
    "permittivity": "eps_r",
    "corrugations": "grooves",
    "radome": "window",
    "support": "washer",
    "rod": "dielectric_rod",
    **dict.fromkeys(("dish", "reflector"), "paraboloid"),
    "at": "start",
    "length": "thickness",
}


def plain_word(text: str) -> str:
    """A key or a choice, whatever its letter case and however its words are joined."""
    return re.sub(r"[\s-]+", "_", plain_characters(text).strip().lower())


def checked_entries(node: Node, keys: Sequence[str], what: str) -> dict[str, Node]:
    """A mapping's values by key. A key that is unknown, or there twice in two spellings, is refused."""
    if node.entries is None or node.key_lines is None:
        node.fail(f"{what} must be keys with values, as in {{{keys[0]}: ..., {keys[-1]}: ...}}")
    entries: dict[str, Node] = {}
    for written, value in node.entries.items():
        key = plain_word(written)
        where = f"{node.path}:{node.key_lines[written] + 1}"
        if key not in keys:
            meant = _MEANT.get(key, "")
            cure = f"did you mean {meant}?" if meant.split(" ")[0] in keys else nearest(key, keys)
            cure = "put a space after the colon" if ":" in key else cure
            raise InputError(f"{where}: unknown key {shown(written)} in {what}; {cure}")
        if key in entries:
            raise InputError(f"{where}: {key} is given twice in {what}; keep one")
        entries[key] = value
    return entries


class MappingReader:
    """Reads the keys of one YAML mapping: lengths in mm, and angles in degrees. A key with no default is required."""

    def __init__(self, node: Node, scope: Scope, keys: Sequence[str], what: str) -> None:
        self.node = node
        self.scope = scope
        self.what = what
        self.entries = checked_entries(node, keys, what)

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def __getitem__(self, key: str) -> Node:
        if key not in self.entries:
            self.fail(f"{self.what} has no {key}; add it, as in {key}: ...")
        return self.entries[key]

    def fail(self, fault: str, key: str = "") -> NoReturn:
        """Refuses the file at a key, or at the mapping."""
        self.entries.get(key, self.node).fail(fault)

    def refuse(self, keys: Sequence[str], reason: str) -> None:
        """A key that would have no effect is a mistake."""
        for key in keys:
            if key in self:
                self.fail(f"{key} has no effect {reason}; remove it", key)

    def inside(self, key: str, keys: Sequence[str]) -> "MappingReader":
        """The mapping under a key."""
        return MappingReader(self[key], self.scope, keys, key)

    def inside_or_empty(self, key: str, keys: Sequence[str]) -> "MappingReader":
        """The mapping under a key, or one with no entries if the key is absent."""
        empty = Node(self.node.path, self.node.line, entries={}, key_lines={})
        return MappingReader(self.entries.get(key, empty), self.scope, keys, key)

    def flag(self, key: str) -> bool:
        """Whether a key is true or yes. It may be absent."""
        return self.choice(key, ("true", "false", "yes", "no"), "no") in ("true", "yes")

    def items(self, key: str, example: str) -> list[Node]:
        """The entries of a list that must have some."""
        return self[key].items or self.fail(f"{key} must be a list with at least one entry, such as {example}", key)

    def number(self, key: str, low: float, high: float, default: float | None = None) -> float:
        """A pure number, from `low` to `high`."""
        return default if key not in self and default is not None else self._within(key, NUMBER, low, high)

    def angle(self, key: str, low: float, high: float, default: float | None = None) -> float:
        """An angle from `low` to `high` degrees. A bare number is in degrees."""
        return default if key not in self and default is not None else self._within(key, ANGLE, low, high)

    def _within(self, key: str, kind: QuantityKind, low: float, high: float) -> float:
        value = self.scope.number(self[key], key, kind)
        unit = "deg" if kind == ANGLE else ""
        if not low <= value <= high:
            self.fail(f"{key} is {value:g}{unit}; it must be from {low:g}{unit} to {high:g}{unit}", key)
        return value

    def count(self, key: str, default: int | None = None) -> int:
        """A whole number above zero."""
        if key not in self and default is not None:
            return default
        value = self.scope.number(self[key], key, NUMBER)
        if value > MAX_SECTIONS:
            self.fail(f"{key} is {value:,.0f}, which is over the limit of {MAX_SECTIONS:,} sections", key)
        if value < 1 or abs(value - round(value)) > 1e-9:
            self.fail(f"{key} is {value:g}; it must be a whole number above zero", key)
        return round(value)

    def length(self, key: str, default: float | None = None, *, zero: bool = False) -> float:
        """A length in mm that is above zero, or with `zero` not under it."""
        if key not in self and default is not None:
            return default
        return self.in_mm(self.scope.number(self[key], key, LENGTH), key, zero=zero)

    def position(self, key: str, default: float | None = None) -> float:
        """A length of either sign."""
        if key not in self and default is not None:
            return default
        value = self.scope.number(self[key], key, LENGTH)
        return math.copysign(self.in_mm(abs(value), key, zero=True), value)

    def in_mm(self, value: float, key: str, *, zero: bool = False) -> float:
        """Converts and checks a length that was given under `key`."""
        if value < 0 or not (value or zero):
            self.fail(f"{key} is {value:g}; it must be {'0 or more' if zero else 'above zero'}", key)
        if not value * self.scope.unit <= MAX_LENGTH:
            self.fail(f"{key} is over the limit of {MAX_LENGTH:g} mm; check its exponent and unit", key)
        return value * self.scope.unit

    def frequency(self, key: str) -> float:
        """A frequency in hertz."""
        return self.scope.frequency(self[key], key)

    def text(self, key: str) -> str:
        """A key's value as it is written."""
        text = self[key].text
        return self.fail(f"{key} must be text; put it in quotes", key) if text is None else text

    def choice(self, key: str, choices: Sequence[str], default: str | None = None) -> str:
        """The one of `choices` that a key's value spells."""
        if key not in self and default is not None:
            return default
        word = plain_word(self.text(key))
        if word not in choices:
            self.fail(f"unknown {key} {shown(self.text(key))}; {nearest(word, choices, 'choices')}", key)
        return word
