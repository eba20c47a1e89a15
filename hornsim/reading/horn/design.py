"""A horn file and a rod file, read once and built into a structure for any values of their parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hornsim.errors import InputError, warn
from hornsim.geometry.coincidence import SAME_PLACE, near_miss_distance
from hornsim.geometry.merge import Merged, merge
from hornsim.geometry.outside.outline import check_outline
from hornsim.geometry.outside.protrusion import with_protrusion
from hornsim.geometry.outside.rings import with_rings
from hornsim.geometry.parts.checks import check_parts
from hornsim.geometry.pieces import Piece
from hornsim.geometry.structure import Structure
from hornsim.geometry.walls.smooth import cutting_wavelength
from hornsim.reading.horn.body import BodyBuilder, Sizes, WallCuts
from hornsim.reading.horn.horn_blocks import HORN_BLOCKS, lay_blocks
from hornsim.reading.horn.parts import read_parts
from hornsim.reading.horn.rod_blocks import ROD_BLOCKS
from hornsim.reading.horn.settings import ends_in_guide, read_conductivity, read_frequencies, read_outside, read_unit
from hornsim.reading.quantities import parse_frequencies
from hornsim.reading.setting_lines import NON_AXISYMMETRIC_KEYS
from hornsim.reading.yamlfile.mapping import MappingReader, checked_entries
from hornsim.reading.yamlfile.scope import Overrides, Scope, check_overrides
from hornsim.reading.yamlfile.tree import Document, Node, read_document

if TYPE_CHECKING:
    from hornsim.reading.dish.file import DishFile

HORN_EXAMPLE = "sections: [{radius: 17.385mm, length: 30mm}]"
_ROD_EXAMPLE = "sections: [{radius: 2mm, length: 10mm}]"
_SHARED_KEYS = ("units", "wavelength_at", "parameters", "conductivity", "name")
_HORN_KEYS = (*_SHARED_KEYS, "frequencies", "outside", "parts", *NON_AXISYMMETRIC_KEYS, "sections")
_ROD_KEYS = (*_SHARED_KEYS, "bodies", "start", "sections")


@dataclass(frozen=True)
class Design:
    """A horn file, and perhaps a rod file and a dish file, as they are written."""

    horn: Document
    rod: Document | None = None
    dish: "DishFile | None" = field(default=None, kw_only=True)

    @property
    def documents(self) -> list[Document]:
        """The horn file's document, then the rod file's and the dish file's, if there are such."""
        return [each for each in (self.horn, self.rod, self.dish.document if self.dish else None) if each]

    def with_documents(self, documents: Sequence[Document]) -> "Design":
        """The design with other texts in place of its `documents`."""
        dish = replace(self.dish, document=documents[-1]) if self.dish else None
        return Design(documents[0], documents[1] if self.rod else None, dish=dish)

    def scopes(self, overrides: Overrides) -> list[Scope]:
        """The parameters of each document."""
        scopes = [Scope(checked_entries(self.horn.root, _HORN_KEYS, "a horn file"), overrides)]
        if self.rod:
            scopes.append(Scope(checked_entries(self.rod.root, _ROD_KEYS, "a rod file"), overrides, scopes[0]))
        if self.dish:
            scopes.append(self.dish.scope(overrides, scopes))
        check_overrides(overrides, scopes)
        return scopes

    def build(self, overrides: Overrides, cuts: WallCuts | None = None) -> Structure:
        """The structure that the files describe with these values of their parameters, merged and checked."""
        assembly = Assembly(self, overrides, cuts or WallCuts())
        whole = assembly.completed(assembly.structure, assembly.bodies, assembly.merged)
        if whole is not assembly.structure:
            check_outline(whole, assembly.outside.where)
        check_parts(whole, assembly.part_places)
        whole = assembly.with_deviations(whole)
        return self.dish.fitted(assembly.scopes[-1], whole) if self.dish else whole


class DesignBodies(NamedTuple):
    """The horn's open space, and the metal of each rod and tube."""

    horn: BodyBuilder
    rods: list[list[Piece]]


class Assembly:
    """A design with one set of values, as it is drawn. Its `structure` lacks what `completed` adds to the outside."""

    def __init__(self, design: Design, overrides: Overrides, cuts: WallCuts) -> None:
        self._design = design
        self.scopes = design.scopes(overrides)
        self._top = top = MappingReader(design.horn.root, self.scopes[0], _HORN_KEYS, "a horn file")
        frequencies = read_frequencies(top.entries.get("frequencies"), top.scope)
        self._cuts = replace(cuts, highest_hz=max([cuts.highest_hz, *parse_frequencies(frequencies)[-1:].tolist()]))
        horn = self._horn(Sizes())
        self._cuts.input_radius = horn.pieces[0].outer
        for scope in self.scopes:
            scope.aperture = horn.z
        self.bodies = DesignBodies(horn, self._rods(Sizes, horn))
        self.merged = merge(horn.pieces, [*chain(*self.bodies.rods)])
        rod = MappingReader(design.rod.root, self.scopes[1], _ROD_KEYS, "a rod file") if design.rod else None
        structure = Structure(
            self.merged.sections,
            read_outside(top),
            read_conductivity(top),
            read_conductivity(rod) if rod is not None else None,
            frequencies,
            top.text("name") if "name" in top else "",
            ends_in_guide(top),
            unit=read_unit(top),
        )
        self.outside = top.entries.get("outside", top.node)
        check_outline(structure, self.outside.where)
        _warn_of_lost_ports(structure, self.bodies.rods)
        parts, self.part_places, self._part_names = read_parts(top, structure)
        self.structure = replace(structure, parts=parts)
        if any(key in top for key in NON_AXISYMMETRIC_KEYS):
            from hornsim.reading.horn.non_axisymmetric import with_transition_and_ports

            self.structure = with_transition_and_ports(self.structure, top)

    def with_deviations(self, whole: Structure) -> Structure:
        """The `completed` structure with the file's deviations, which may name any of its bodies."""
        if "deviations" not in self._top:
            return whole
        from hornsim.reading.horn.deviations import with_deviations

        written = _bodies(self._design.rod.root, self.scopes[1]) if self._design.rod else []
        names = [fields.text("name") if "name" in fields else "" for fields in written]
        return with_deviations(whole, self._top, [*zip(names, self.bodies.rods, strict=True)], self._part_names)

    def resized(self, sizes: Callable[[], Sizes]) -> DesignBodies:
        """The design's bodies built again, each with the dimensions that a new `Sizes` gives it."""
        horn = self._horn(sizes())
        return DesignBodies(horn, self._rods(sizes, horn))

    def completed(self, structure: Structure, bodies: DesignBodies, merged: Merged) -> Structure:
        """A structure with its set-back chokes, and the metal that stands out of the aperture, in its outline."""
        wavelength = cutting_wavelength(self._cuts.input_radius, self._cuts.highest_hz)
        return with_protrusion(with_rings(structure, bodies.horn.rings), merged, wavelength)

    def _horn(self, sizes: Sizes) -> BodyBuilder:
        horn = BodyBuilder(self._cuts, sizes)
        lay_blocks(self._top.items("sections", "{radius: 17.385mm, length: 30mm}"), self._top.scope, horn, HORN_BLOCKS)
        return horn

    def _rods(self, sizes: Callable[[], Sizes], horn: BodyBuilder) -> list[list[Piece]]:
        rods: list[list[Piece]] = []
        for fields in _bodies(self._design.rod.root, self.scopes[1]) if self._design.rod else ():
            rod_sizes = sizes()
            start = rod_sizes.position(fields.length("start", 0.0, zero=True), fields.entries.get("start", fields.node))
            rod = BodyBuilder(self._cuts, rod_sizes, start, len(horn.pieces) + sum(map(len, rods)))
            lay_blocks(fields.items("sections", "{radius: 2mm, length: 10mm}"), fields.scope, rod, ROD_BLOCKS)
            rods.append(rod.pieces)
        return rods


def read_design(horn: Path, rod: Path | None = None) -> Design:
    """Reads the files, and checks no more than their syntax."""
    design = Design(read_document(horn, HORN_EXAMPLE), read_document(rod, _ROD_EXAMPLE) if rod else None)
    horn_keys = {key.lower(): node for key, node in (design.horn.root.entries or {}).items()}
    if "start" in horn_keys or "bodies" in horn_keys:
        raise InputError(f"{horn}: this is a rod file, since it has start or bodies; give the horn file first, then it")
    if design.rod and "units" not in map(str.lower, design.rod.root.entries or ()):
        units = horn_keys.get("units")
        if units is not None and units.text != "mm":
            message = f"{rod}: there is no units line, so lengths are in mm, though the horn file's are in {units.text}"
            warn(message)
    return design


def _bodies(root: Node, scope: Scope) -> list[MappingReader]:
    top = MappingReader(root, scope, _ROD_KEYS, "a rod file")
    if "bodies" not in top:
        return [top]
    top.refuse(("start", "sections"), "beside bodies, each of which has its own")
    nodes = top.items("bodies", "{start: 0, sections: [...]}")
    return [MappingReader(node, scope, ("start", "name", "sections"), "a body") for node in nodes]


def _warn_of_lost_ports(structure: Structure, bodies: list[list[Piece]]) -> None:
    """Warns of a rod that all but reaches a port. A port is an endless guide, so the gap changes its modes."""
    for body in filter(None, bodies):
        gaps = [("input", body[0], body[0].start)]
        if structure.outside is None:
            gaps.append(("aperture", body[-1], structure.length - body[-1].stop))
        for end, piece, gap in gaps:
            if SAME_PLACE < gap < near_miss_distance(structure):
                piece.node.warn(
                    f"{piece.name} stops {gap:.2g} mm short of the {end}, so it does not run on into the port there; "
                    f"if that port is coaxial, make it reach the {end}"
                )
