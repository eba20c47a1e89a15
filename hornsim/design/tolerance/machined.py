"""A horn file's design as it is machined, with an error in each dimension that its blocks name."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from hornsim.geometry.coincidence import DECIMALS, coincide
from hornsim.geometry.deviations import BodyKind, Deviation
from hornsim.geometry.machining.deviations import on_machined_faces
from hornsim.geometry.machining.parts import machined_parts
from hornsim.geometry.machining.sections import MachiningError, PlacedName, machined_curve, with_machined_outline
from hornsim.geometry.merge import merge
from hornsim.geometry.outside.outline import check_outline
from hornsim.geometry.pieces import Piece
from hornsim.geometry.structure import Structure
from hornsim.geometry.walls.smooth import Curve
from hornsim.reading.horn.body import BodyBuilder, Sizes
from hornsim.reading.horn.design import Assembly
from hornsim.reading.yamlfile.mapping import MappingReader
from hornsim.reading.yamlfile.tree import Node


def machined_design(assembly: Assembly, deviations: Iterable[Deviation], error: MachiningError) -> Structure:
    """A horn file's design as machined. What was flush with either end stays flush, and seated parts stay seated."""
    drawn = assembly.bodies
    bodies = assembly.resized(partial(_MachinedSizes, error))
    horn = bodies.horn.pieces
    rods = [_kept_flush(new, old, drawn.horn.pieces, horn) for new, old in zip(bodies.rods, drawn.rods, strict=True)]
    merged = merge(horn, [*chain(*rods)])
    inside = replace(assembly.structure, sections=merged.sections)
    structure = with_machined_outline(assembly.structure, inside, _place(assembly.outside), error)
    whole = assembly.completed(structure, bodies, merged)
    check_outline(whole, assembly.outside.where)
    faces = {
        BodyKind.ROD: _faces(chain(*drawn.rods), chain(*bodies.rods)),
        BodyKind.WALL: _faces(drawn.horn.pieces, horn),
    }
    places = [Path(place).name for place in assembly.part_places]
    whole = machined_parts(assembly.structure, whole, chain(*faces.values()), places, error)
    return replace(whole, deviations=on_machined_faces(deviations, faces))


def _faces(drawn: Iterable[Piece], machined: Iterable[Piece]) -> list[tuple[float, float]]:
    """The z of each piece's two ends, as drawn and as machined."""
    return [
        pair
        for old, new in zip(drawn, machined, strict=True)
        for pair in ((old.start, new.start), (old.stop, new.stop))
    ]


class _RadialError(NamedTuple):
    """The machining error of a radius, and whether a smooth wall ends on it."""

    size: float
    is_smooth: bool


class _MachinedSizes(Sizes):
    """Dimensions with errors. Each block knows those of the one before, so a smooth wall has no step at its ends."""

    def __init__(self, error: MachiningError) -> None:
        self._error = error
        self._in_block: dict[float, _RadialError] = {}  # by the drawn radius
        self._before: dict[float, _RadialError] = {}

    def follow(self, body: BodyBuilder, is_rod: bool) -> None:
        self._body = body
        self._is_rod = is_rod

    def start_block(self) -> None:
        self._before = self._in_block
        self._in_block = {}

    def position(self, z: float, node: Node) -> float:
        return z + self._error(PlacedName.of(f"{_place(node)} position", "position", z, 0.0, True), "position")

    def length(self, length: float, fields: MappingReader, name: str) -> float:
        return self._with_error(length, fields, name, "length")

    def radius(self, radius: float, fields: MappingReader, name: str, *, is_plain: bool = False) -> float:
        before = self._before.get(round(radius, DECIMALS)) if is_plain else None
        carries_on = before is not None and before.is_smooth
        machined = radius + before.size if before and carries_on else self._with_error(radius, fields, name, "radius")
        if radius or carries_on:
            self._in_block[round(radius, DECIMALS)] = _RadialError(machined - radius, False)
        return machined

    def curve(self, curve: Curve, fields: MappingReader, name: str) -> Curve:
        """A smooth wall that starts with the error of any radius that it carries on from, and ends with its own."""
        first, last = (round(end, DECIMALS) for end in curve.ends)
        end_error = self._named_error(last, fields, name, "radius")
        before = self._before.get(first) if first else None
        machined = machined_curve(curve, end_error if before is None else before.size, end_error)
        if any(drawn and radius <= 0 for drawn, radius in zip((first, last), machined.ends, strict=True)):
            fields.fail(f"a machining error takes away all of the {name}; use smaller errors")
        self._in_block[last] = _RadialError(machined.ends[1] - last, True)
        return machined

    def _with_error(self, value: float, fields: MappingReader, name: str, kind: str) -> float:
        """A dimension with its error, unless it is zero, as the axis is."""
        if not value:
            return value
        machined = value + self._named_error(value, fields, name, kind)
        if machined <= 0:
            fields.fail(f"a machining error takes away all of the {name} ({value:g} mm); use smaller errors")
        return machined

    def _named_error(self, value: float, fields: MappingReader, name: str, kind: str) -> float:
        return self._error(
            PlacedName.of(f"{_place(fields.node)} {name}", kind, self._body.z, value, self._is_rod), kind
        )


def _place(node: Node) -> str:
    return f"{node.path.name}:{node.line + 1}"


def _end(pieces: list[Piece]) -> float:
    return max(piece.stop for piece in pieces)


def _kept_flush(body: list[Piece], drawn: list[Piece], drawn_horn: list[Piece], horn: list[Piece]) -> list[Piece]:
    """A rod that still reaches each end that it was drawn to reach. Else the smallest error would lose its port."""
    body = [piece._replace(start=max(piece.start, 0.0)) for piece in body if piece.stop > 0]
    if body and drawn[0].start == 0:
        body[0] = body[0]._replace(start=0.0)
    if body and coincide(_end(drawn), _end(drawn_horn)):
        body = [piece for piece in body if piece.start < _end(horn)]
        body[-1] = body[-1]._replace(stop=_end(horn))
    return body
