"""The metal and the dielectrics of a structure, as closed polygons in the half-plane (z, r).

A shape is given by its edges, directed with the material on their left. To take the openings out of the body
is then to add their edges the other way round: where two edges lie on each other, they cancel.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from hornsim.geometry.outline import body_outline, corners_only
from hornsim.geometry.structure import Outline, Point, Region, Structure, Wall

Polygon = tuple[Point, ...]  # anticlockwise round material, clockwise round a hole; the first corner is not repeated
_Edge = tuple[Point, Point]

_NOMINAL_WALL = 0.05  # of the greatest radius
_DECIMALS = 9  # of a millimetre: rounding makes corners that should coincide equal


@dataclass(frozen=True)
class Metal:
    """`horn` is all that is joined to the wall; `rods` are the rods, tubes and rings that are not.

    `nominal_wall` is the thickness in mm that was assumed, if the structure does not give the horn's outside.
    """

    horn: Polygon
    rods: tuple[Polygon, ...]
    holes: tuple[Polygon, ...]  # cavities that are sealed inside the metal
    nominal_wall: float | None

    @property
    def polygons(self) -> tuple[Polygon, ...]:
        return (self.horn, *self.rods, *self.holes)


@dataclass(frozen=True)
class Dielectric:
    """All the pieces of one filling."""

    eps_r: float
    loss_tangent: float
    polygons: tuple[Polygon, ...]


def metal(structure: Structure) -> Metal:
    """The metal from the plane of the input onward, so that the input is open."""
    nominal_wall = None
    if not isinstance(structure.outside, Wall | Outline):
        greatest = max(section.regions[-1].outer for section in structure.sections)
        nominal_wall = float(f"{_NOMINAL_WALL * greatest:.1g}")
        structure = replace(structure, outside=Wall(nominal_wall))
    body = [_rounded(point) for point in _from_input_onward(body_outline(structure))]
    polygons = _polygons([body, *(box[::-1] for _, box in _boxes(structure))])
    pieces = [polygon for polygon in polygons if _area(polygon) > 0]
    wall_corner = _rounded((0.0, structure.sections[0].regions[-1].outer))
    horn = next((piece for piece in pieces if wall_corner in piece), pieces[0])
    return Metal(
        horn,
        rods=tuple(piece for piece in pieces if piece is not horn),
        holes=tuple(polygon for polygon in polygons if _area(polygon) < 0),
        nominal_wall=nominal_wall,
    )


def dielectrics(structure: Structure) -> tuple[Dielectric, ...]:
    """Every filling other than air, in order of permittivity."""
    boxes = defaultdict(list)
    for region, box in _boxes(structure):
        if region.eps_r != 1 or region.loss_tangent:
            boxes[region.eps_r, region.loss_tangent].append(box)
    return tuple(Dielectric(*filling, tuple(_polygons(boxes[filling]))) for filling in sorted(boxes))


def _rounded(point: Point) -> Point:
    return round(float(point[0]), _DECIMALS), round(float(point[1]), _DECIMALS)


def _sides(polygon: Sequence[Point]) -> Iterator[_Edge]:
    return pairwise([*polygon, polygon[0]])


def _area(polygon: Polygon) -> float:
    return math.fsum(a[0] * b[1] - b[0] * a[1] for a, b in _sides(polygon)) / 2


def _boxes(structure: Structure) -> Iterator[tuple[Region, Polygon]]:
    planes = [0.0, *accumulate(section.length for section in structure.sections[:-1]), structure.length]
    for section, (start, end) in zip(structure.sections, pairwise(planes), strict=True):
        for region in section.regions:
            (left, low), (right, high) = _rounded((start, region.inner)), _rounded((end, region.outer))
            yield region, ((left, low), (right, low), (right, high), (left, high))


def _from_input_onward(curve: Sequence[Point]) -> Iterator[Point]:
    """The curve, with whatever lies behind the input pressed flat against its plane."""
    for (z0, r0), (z1, r1) in _sides(curve):
        yield max(z0, 0.0), r0
        if z0 * z1 < 0:
            yield 0.0, r0 + (r1 - r0) * z0 / (z0 - z1)


def _polygons(shapes: Iterable[Sequence[Point]]) -> list[Polygon]:
    """The boundary of the shapes' sum."""
    onward: defaultdict[Point, list[Point]] = defaultdict(list)
    for start, end in _net_edges(shapes):
        onward[start].append(end)
    polygons = []
    # The least point of a loop is a true corner, so no loop starts part way along a side.
    for first in sorted(onward):
        while onward[first]:
            loop = [first, onward[first].pop()]
            while loop[-1] != first:
                loop.append(_take_next(onward[loop[-1]], loop[-2], loop[-1]))
            polygons.append(tuple(corners_only(loop)[:-1]))
    return polygons


def _take_next(ends: list[Point], before: Point, here: Point) -> Point:
    """Where two pieces touch at a corner, the turn to the left stays with the piece in hand."""
    if len(ends) > 1:
        dz, dr = here[0] - before[0], here[1] - before[1]
        ends.sort(key=lambda end: dz * (end[1] - here[1]) - dr * (end[0] - here[0]))
    return ends.pop()


def _net_edges(shapes: Iterable[Sequence[Point]]) -> Iterator[_Edge]:
    """The edges that do not cancel. Only those in a plane of one z, or on the axis, can lie on each other."""
    planes: defaultdict[float, Counter[float]] = defaultdict(Counter)
    axis: Counter[float] = Counter()
    for shape in shapes:
        for start, end in _sides(shape):
            if start[0] == end[0]:
                planes[start[0]][start[1]] += 1
                planes[start[0]][end[1]] -= 1
            elif start[1] == end[1] == 0:
                axis[start[0]] += 1
                axis[end[0]] -= 1
            else:
                yield start, end
    yield from (((a, 0.0), (b, 0.0)) for a, b in _net_runs(axis))
    for z, changes in planes.items():
        yield from (((z, a), (z, b)) for a, b in _net_runs(changes))


def _net_runs(changes: Counter[float]) -> Iterator[tuple[float, float]]:
    """Directed runs along a line, given how many more edges start than end at each place on it."""
    forward = 0
    for low, high in pairwise(sorted(place for place, change in changes.items() if change)):
        forward += changes[low]
        yield from [(low, high) if forward > 0 else (high, low)] * abs(forward)
