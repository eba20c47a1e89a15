"""Sums of shapes in the half-plane (z, r).

A shape is given by its edges, directed with the material on their left. To take one shape out of another
is then to add its edges the other way round: where two edges lie on each other, they cancel.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from hornsim.geometry.coincidence import DECIMALS
from hornsim.geometry.polylines import corners_only
from hornsim.geometry.structure import Point

Polygon = tuple[Point, ...]  # anticlockwise round material, clockwise round a hole; the first corner is not repeated
_Edge = tuple[Point, Point]


def rectangle(start: float, stop: float, inner: float, outer: float) -> Polygon:
    """A rectangle of material between two planes and two radii."""
    (left, low), (right, high) = rounded((start, inner)), rounded((stop, outer))
    return (left, low), (right, low), (right, high), (left, high)


def rounded(point: Point) -> Point:
    """A point without the noise of arithmetic, so that corners that are meant to be one compare equal."""
    return round(float(point[0]), DECIMALS), round(float(point[1]), DECIMALS)


def sides(polygon: Sequence[Point]) -> Iterator[_Edge]:
    """Each side of a closed polygon, as its two ends."""
    return pairwise([*polygon, polygon[0]])


def area(polygon: Polygon) -> float:
    """The signed area of a polygon, which is negative for a hole."""
    return math.fsum(a[0] * b[1] - b[0] * a[1] for a, b in sides(polygon)) / 2


def boundary(shapes: Iterable[Sequence[Point]]) -> list[Polygon]:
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
    """Removes and returns the end of the edge that turns most to the left, which keeps touching pieces apart."""
    if len(ends) > 1:
        dz, dr = here[0] - before[0], here[1] - before[1]
        ends.sort(key=lambda end: dz * (end[1] - here[1]) - dr * (end[0] - here[0]))
    return ends.pop()


def _net_edges(shapes: Iterable[Sequence[Point]]) -> Iterator[_Edge]:
    """The edges that do not cancel. Only those in a plane of one z, or on the axis, can lie on each other."""
    planes: defaultdict[float, Counter[float]] = defaultdict(Counter)
    axis: Counter[float] = Counter()
    for shape in shapes:
        for start, end in sides(shape):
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
