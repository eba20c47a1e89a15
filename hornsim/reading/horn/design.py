"""A horn file and a rod file, read once and built into a structure for any values of their parameters."""

import re
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from hornsim.errors import InputError, warn
from hornsim.geometry.coincidence import SAME_PLACE, coincide, near_miss_distance
from hornsim.geometry.machining.parts import made_parts
from hornsim.geometry.machining.sections import with_made_outline
from hornsim.geometry.merge import merge
from hornsim.geometry.outside.outline import check_outline
from hornsim.geometry.outside.protrusion import with_protrusion
from hornsim.geometry.outside.rings import with_rings
from hornsim.geometry.parts.checks import check_parts
from hornsim.geometry.pieces import Piece
from hornsim.geometry.structure import Structure
from hornsim.geometry.walls.smooth import cutting_wavelength
from hornsim.reading.horn.horn_blocks import HORN_BLOCKS, lay_blocks
from hornsim.reading.horn.parts import read_parts
from hornsim.reading.horn.rod_blocks import ROD_BLOCKS
from hornsim.reading.horn.run import Machining, Run
from hornsim.reading.horn.settings import ends_in_guide, read_conductivity, read_frequencies, read_outside, read_unit
from hornsim.reading.quantities import parse_frequencies
from hornsim.reading.yamlfile.expression import Value
from hornsim.reading.yamlfile.fields import Fields, checked_entries
from hornsim.reading.yamlfile.scope import Overrides, Scope
from hornsim.reading.yamlfile.tree import Document, Node, read_document
from hornsim.wording import nearest

HORN_EXAMPLE = "sections: [{radius: 17.385mm, length: 30mm}]"
_SHARED_KEYS = ("units", "wavelength_at", "parameters", "conductivity", "name")
_HORN_KEYS = (*_SHARED_KEYS, "frequencies", "outside", "parts", "sections")
_ROD_KEYS = (*_SHARED_KEYS, "bodies", "start", "sections")


@dataclass(frozen=True)
class Design:
    """The files as they are written."""

    horn: Document
    rod: Document | None = None

    @property
    def documents(self) -> list[Document]:
        """The horn's, then the rod's."""
        return [self.horn, self.rod] if self.rod else [self.horn]

    def scopes(self, overrides: Overrides) -> list[Scope]:
        """The parameters of each document."""
        scopes = [Scope(checked_entries(self.horn.root, _HORN_KEYS, "a horn file"), overrides)]
        if self.rod:
            scopes.append(Scope(checked_entries(self.rod.root, _ROD_KEYS, "a rod file"), overrides, scopes[0]))
        values = {name: scope.lookup(name) for scope in reversed(scopes) for name in scope.parameters}
        for key in overrides:
            _check_override(key, values)
        return scopes

    def build(self, overrides: Overrides, machining: Machining | None = None) -> Structure:
        """Merges the two files. With machining errors, what was drawn flush with either end stays flush."""
        machining, scopes = machining or Machining(), self.scopes(overrides)
        drawn = replace(machining, error=None)
        top = Fields(self.horn.root, scopes[0], _HORN_KEYS, "a horn file")
        frequencies = read_frequencies(top.entries.get("frequencies"), top.scope)
        drawn.highest_hz = max([machining.highest_hz, *parse_frequencies(frequencies)[-1:].tolist()])
        horn, bodies = self._pieces(top, scopes, drawn)
        merged = merge(horn.pieces, [piece for body in bodies for piece in body])
        rod_metal = read_conductivity(Fields(self.rod.root, scopes[1], _ROD_KEYS, "a rod file")) if self.rod else None
        name = top.text("name") if "name" in top else ""
        structure = Structure(
            merged.sections,
            read_outside(top),
            read_conductivity(top),
            rod_metal,
            frequencies,
            name,
            ends_in_guide(top),
            unit=read_unit(top),
        )
        outside = top.entries.get("outside", top.node)
        check_outline(structure, outside.where)
        _warn_of_lost_ports(structure, bodies)
        parts, places = read_parts(top, structure)
        structure = as_drawn = replace(structure, parts=parts)
        if machining.error is not None:
            nominal = horn.pieces, bodies
            horn, bodies = self._pieces(top, scopes, replace(drawn, error=machining.error))
            pairs = zip(bodies, nominal[1], strict=True)
            merged = merge(
                horn.pieces, [p for body, old in pairs for p in _kept_flush(body, old, nominal[0], horn.pieces)]
            )
            place = f"{outside.path.name}:{outside.line + 1}"
            structure = with_made_outline(
                structure, replace(structure, sections=merged.sections), place, machining.error
            )
        whole = with_protrusion(
            with_rings(structure, horn.rings), merged, cutting_wavelength(drawn.input_radius, drawn.highest_hz)
        )
        if whole is not structure or machining.error is not None:
            check_outline(whole, outside.where)
        if machining.error is not None:
            pieces = zip(chain(*nominal[1], nominal[0]), chain(*bodies, horn.pieces), strict=True)
            planes = (pair for old, new in pieces for pair in ((old.start, new.start), (old.stop, new.stop)))
            return made_parts(as_drawn, whole, planes, [Path(place).name for place in places], machining.error)
        check_parts(whole, places)
        return whole

    def _pieces(self, top: Fields, scopes: list[Scope], machining: Machining) -> tuple[Run, list[list[Piece]]]:
        run = Run(machining)
        lay_blocks(top.items("sections", "{radius: 17.385mm, length: 30mm}"), top.scope, run, HORN_BLOCKS)
        machining.input_radius = run.pieces[0].outer
        if machining.error is None:
            for scope in scopes:
                scope.aperture = run.z
        bodies: list[list[Piece]] = []
        for body in _bodies(self.rod.root, scopes[1]) if self.rod else ():
            start = body.length("start", 0.0, zero=True)
            if machining.error is not None:
                start += machining.error(
                    f"{body.node.path.name}:{body.entries.get('start', body.node).line + 1} position", "position"
                )
            rod = Run(machining, start, len(run.pieces) + sum(map(len, bodies)))
            lay_blocks(body.items("sections", "{radius: 2mm, length: 10mm}"), body.scope, rod, ROD_BLOCKS)
            bodies.append(rod.pieces)
        return run, bodies


def read_design(horn: Path, rod: Path | None = None) -> Design:
    """Reads the files, and checks no more than their syntax."""
    design = Design(read_document(horn, HORN_EXAMPLE), read_document(rod, HORN_EXAMPLE) if rod else None)
    horn_keys = {key.lower(): node for key, node in (design.horn.root.entries or {}).items()}
    if "start" in horn_keys or "bodies" in horn_keys:
        raise InputError(f"{horn}: this is a rod file, since it has start or bodies; give the horn file first, then it")
    if design.rod and "units" not in map(str.lower, design.rod.root.entries or ()):
        units = horn_keys.get("units")
        if units is not None and units.text != "mm":
            message = f"{rod}: there is no units line, so lengths are in mm, though the horn file's are in {units.text}"
            warn(message)
    return design


def _bodies(root: Node, scope: Scope) -> list[Fields]:
    top = Fields(root, scope, _ROD_KEYS, "a rod file")
    if "bodies" not in top:
        return [top]
    top.refuse(("start", "sections"), "beside bodies, each of which has its own")
    nodes = top.items("bodies", "{start: 0, sections: [...]}")
    return [Fields(node, scope, ("start", "name", "sections"), "a body") for node in nodes]


def _check_override(key: str, values: dict[str, Value]) -> None:
    entry = re.fullmatch(r"(.*)\[([1-9][0-9]{0,8}|0)\]", key)
    name = entry[1] if entry else key
    if name not in values:
        raise InputError(f"--set: the design has no parameter {name!r}; {nearest(name, values, 'parameters')}")
    value = values[name]
    if entry and not (isinstance(value, list) and 1 <= int(entry[2]) <= len(value)):
        have = f"has entries 1 to {len(value)}" if isinstance(value, list) else "is not a list"
        raise InputError(f"--set {key}: {name} {have}")


def _warn_of_lost_ports(structure: Structure, bodies: list[list[Piece]]) -> None:
    """A port is an endless guide, so a body that all but reaches one gives other waves than a body that does."""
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


def _end(pieces: list[Piece]) -> float:
    return max(piece.stop for piece in pieces)


def _kept_flush(body: list[Piece], drawn: list[Piece], drawn_horn: list[Piece], horn: list[Piece]) -> list[Piece]:
    """A body that forms a port at either end would lose it to the smallest error."""
    body = [piece._replace(start=max(piece.start, 0.0)) for piece in body if piece.stop > 0]
    if body and drawn[0].start == 0:
        body[0] = body[0]._replace(start=0.0)
    if body and coincide(_end(drawn), _end(drawn_horn)):
        body = [piece for piece in body if piece.start < _end(horn)]
        body[-1] = body[-1]._replace(stop=_end(horn))
    return body
