"""A feed with its dimensions on a shop's step, and its plates in stock thicknesses. Lengths are in mm."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from hornsim.errors import InputError
from hornsim.geometry.coincidence import DECIMALS, SAME_PLACE
from hornsim.geometry.manufacture.contours import TrueWalls
from hornsim.geometry.manufacture.features import inside_and_outside
from hornsim.geometry.manufacture.plates import horn_plates, transition_plates
from hornsim.geometry.manufacture.stock import Stock
from hornsim.geometry.metal import metal
from hornsim.geometry.outside.kinds import Outline, Wall
from hornsim.geometry.outside.outline import check_outline
from hornsim.geometry.parts.checks import check_parts
from hornsim.geometry.polygons import rounded
from hornsim.geometry.structure import Corner, Outside, Part, Point, Section, Structure
from hornsim.geometry.transition.blocks import CadJunction, TransitionBlock
from hornsim.geometry.transition_air.checks import transition_fault
from hornsim.geometry.walls.parabola import Parabola, Span, inner_wall, outer_wall, region_between
from hornsim.geometry.walls.paths import open_space_shapes

# The fields of a transition's blocks that are rounded. A drawn outline and an offset stay as they are.
_RADII = ("radius", "hole", "start_radius", "end_radius")
_LENGTHS = ("length", "broad", "narrow", "corner", "flats", "thickness", "height", "back", "front", "depth")


def rounded_structure(structure: Structure, step: float | None, stock: Stock | None) -> Structure:
    """The feed with its lengths and diameters on multiples of `step`, and its plates as the nearest stacks of `stock`.

    Each length of the horn's wall is rounded by itself, so equal ones stay equal. Rods, fillings, parts and the outside
    stretch with the wall, and are then rounded. A feed that this spoils raises InputError, which names no file.
    """
    grid = _Grid(step)
    walls = TrueWalls(structure)
    body = metal(structure)
    inside, _ = inside_and_outside(structure, walls.contour(body.horn))
    planes = sorted({0.0, *(side.end[0] for side in inside)})
    lengths = [grid.length(stop - start) for start, stop in pairwise(planes)]
    blocks: Sequence[TransitionBlock] = [_rounded_fields(block, grid) for block in structure.transition]
    if stock:
        lengths = _stacks([plate.length for plate in horn_plates(structure)], stock)
        if prisms := transition_plates(structure):
            thicknesses = zip(prisms, _stacks([prism.length for prism in prisms], stock), strict=True)
            blocks = [replace(_rounded_fields(prism, grid), length=length) for prism, length in thicknesses]
    axis = _Axis(planes, [round(z, DECIMALS) for z in (0.0, *accumulate(lengths))], grid)
    corners = {side.start for polygon in body.polygons for side in walls.contour(polygon)}
    found = replace(
        structure,
        sections=tuple(_sections(structure, axis, corners)),
        outside=_outside(structure.outside, axis),
        parts=tuple(_part(part, axis) for part in structure.parts),
        transition=tuple(blocks),
        deviations=tuple(deviation.placed(axis.place) for deviation in structure.deviations),
    )
    if fault := found.transition and transition_fault(found.transition, found.inlet):
        raise InputError(f"block {fault.place + 1} of the transition: {fault.message}")
    check_outline(found)
    check_parts(found)
    return found


class _Grid(NamedTuple):
    """The shop's step. With none, nothing is rounded."""

    step: float | None

    def length(self, length: float) -> float:
        # Two ways of working out a length that lies half way between two steps must not round apart.
        steps = self.step and math.floor((length + SAME_PLACE) / self.step + 0.5) * self.step
        return round(length if steps is None else steps, DECIMALS)

    def radius(self, radius: float) -> float:
        """A drawing gives the diameter."""
        return round(self.length(2 * radius) / 2, DECIMALS)


class _Axis(NamedTuple):
    """The planes of the horn's wall, before and after."""

    before: Sequence[float]
    after: Sequence[float]
    grid: _Grid

    def place(self, z: float) -> float:
        """Where a plane goes. It keeps its order among those of the wall."""
        number = max(int(np.searchsorted(self.before, z + SAME_PLACE)) - 1, 0)
        beyond = z - self.before[number]
        if z < 0 or number == len(self.before) - 1:
            return round(self.after[number] + self.grid.length(beyond), DECIMALS)
        stretched = float(np.interp(z, self.before, self.after)) - self.after[number]
        return min(round(self.after[number] + self.grid.length(stretched), DECIMALS), self.after[number + 1])

    def point(self, point: Point) -> Point:
        return self.place(point[0]), self.grid.radius(point[1])


def _stacks(thicknesses: Sequence[float], stock: Stock) -> list[float]:
    return [round(math.fsum(stack), DECIMALS) for stack in stock.nearest_stacks(thicknesses)]


def _sections(structure: Structure, axis: _Axis, corners: set[Point]) -> Iterator[Section]:
    """Each wall is rounded at its corners, and a smooth one follows them in between."""
    knots = {0.0}
    moved: dict[Span, Parabola] = {}
    for run in open_space_shapes(structure):
        points = [rounded((span.start, span.wall.start)) for span in run.spans]
        points = [points[0], *(point for point in points[1:] if point in corners)]
        points.append(rounded((run.spans[-1].stop, run.spans[-1].wall.end)))
        planes = [z for z, _ in points]
        changes = [axis.grid.radius(r) - r for _, r in points]
        if axis.place(planes[0]) == axis.place(planes[-1]) or not any(axis.grid.radius(r) for _, r in points):
            raise InputError(f"nothing is left of what lies between z = {planes[0]:g} and {planes[-1]:g} mm")
        knots.update(planes)
        for span in run.spans:
            along = np.interp([span.start, (span.start + span.stop) / 2, span.stop], planes, changes)
            moved[span] = Parabola(*np.maximum(span.wall + along, 0).tolist()).rounded()
    places = np.interp(structure.planes, sorted(knots), [axis.place(z) for z in sorted(knots)])
    last = None
    for section, ends, length in zip(structure.sections, pairwise(structure.planes), np.diff(places), strict=True):
        if length <= SAME_PLACE:
            continue
        drawn = [wall(region) for region in section.regions for wall in (inner_wall, outer_wall)]
        walls = [moved.get(Span(*ends, wall), wall) for wall in drawn]
        regions = zip(walls[::2], walls[1::2], section.regions, strict=True)
        found = Section(
            round(float(length), DECIMALS),
            tuple(region_between(inner, outer, each.eps_r, each.loss_tangent) for inner, outer, each in regions),
        )
        is_closed = any(b.minus(a).middle <= 0 or b.minus(a).least < 0 for a, b in pairwise(walls))
        if is_closed or (last and not last.opens_into(found)):
            raise InputError(f"a gap or a wall closes up at z = {ends[0]:g} mm")
        yield (last := found)


def _outside(outside: Outside | None, axis: _Axis) -> Outside | None:
    if isinstance(outside, Wall):
        return Wall(axis.grid.length(outside.thickness))
    return Outline(tuple(map(axis.point, outside.points))) if isinstance(outside, Outline) else outside


def _part(part: Part, axis: _Axis) -> Part:
    """An arc's middle moves with its ends."""
    outline = []
    for corner, after in pairwise((*part.outline, part.outline[0])):
        start, end = (complex(*each[:2]) for each in (corner, after))
        new_start, new_end = (complex(*axis.point(each[:2])) for each in (corner, after))
        if new_start != new_end:
            via = (
                new_start + (complex(*corner.via) - start) * (new_end - new_start) / (end - start)
                if corner.via
                else None
            )
            outline.append(Corner(new_start.real, new_start.imag, None if via is None else (via.real, via.imag)))
    if len(outline) < 2:
        raise InputError(f"nothing is left of the part at z = {part.outline[0].z:g} mm")
    return replace(part, outline=tuple(outline))


def _rounded_fields(described: Any, grid: _Grid) -> Any:
    """A transition's block, or its shape or its septum, with its sizes rounded."""
    if isinstance(described, CadJunction):
        return described
    changes = {}
    for field in fields(described):
        value = getattr(described, field.name)
        if field.name in (*_RADII, *_LENGTHS):
            changes[field.name] = grid.radius(value) if field.name in _RADII else grid.length(value)
        elif is_dataclass(value):
            changes[field.name] = _rounded_fields(value, grid)
    return replace(described, **changes)
