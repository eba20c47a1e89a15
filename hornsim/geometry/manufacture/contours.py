"""Closed contours in the half-plane (z, r), whose sides are the true lines, arcs and smooth walls, in mm."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.parts.trimmed import BulgeVertex, flattened
from hornsim.geometry.polygons import Polygon, rounded, sides
from hornsim.geometry.structure import Point, Structure
from hornsim.geometry.walls.parabola import Span
from hornsim.geometry.walls.paths import open_space_shapes, points_along

_KINK = 2e-3  # radians: the parabolas of one curve meet at far less, and a spline rounds off less by under 0.1 µm


class ContourSide(NamedTuple):
    """A straight side; or with a DXF `bulge` an arc; or with `spans`, in order of z, a smooth wall."""

    start: Point
    end: Point
    bulge: float = 0.0
    spans: tuple[Span, ...] = ()

    @property
    def is_straight(self) -> bool:
        """Whether it is neither an arc nor a curved wall."""
        return not self.bulge and not self.spans

    @property
    def is_face(self) -> bool:
        """Whether it lies in a plane of one z."""
        return self.is_straight and self.start[0] == self.end[0]

    @property
    def is_cylinder(self) -> bool:
        """Whether it keeps one radius."""
        return self.is_straight and self.start[1] == self.end[1]

    @property
    def arc_radius(self) -> float:
        """The radius of an arc, which is positive if it turns left."""
        return math.dist(self.start, self.end) * (1 + self.bulge**2) / (4 * self.bulge)

    @property
    def reversed(self) -> "ContourSide":
        """The same side, run the other way."""
        return ContourSide(self.end, self.start, -self.bulge, self.spans)

    def radius_at(self, z: float) -> float:
        """The radius at z of a straight side or a smooth wall."""
        if not self.spans:
            (z0, r0), (z1, r1) = self.start, self.end
            return r0 + (r1 - r0) * (z - z0) / (z1 - z0)
        start, stop, wall = self.spans[max(bisect_right(self.spans, z, key=lambda span: span.start) - 1, 0)]
        return wall.at((z - start) / (stop - start))

    def points(self, within: float) -> list[Point]:
        """Points from its start to its end, so close that their chords stay `within` mm of it."""
        between: Sequence[Point] = ()
        if self.spans:
            between = points_along(self.spans, within)[1:-1][:: 1 if self.start < self.end else -1]
        elif self.bulge:
            step = math.sqrt(8 * within / abs(self.arc_radius))
            between = flattened([BulgeVertex(*self.start, self.bulge), BulgeVertex(*self.end, 0.0)], step)[1:-1]
        return [self.start, *between, self.end]


Contour = tuple[ContourSide, ...]  # with the material on its left, so clockwise round a hole


def polygon_of(contour: Contour, within: float) -> Polygon:
    """A contour with chords, which stay `within` mm of its curves."""
    return tuple(point for side in contour for point in side.points(within)[:-1])


def contour_of_arcs(loop: Sequence[BulgeVertex]) -> Contour:
    """The contour through the corners of a part."""
    found = (ContourSide(rounded(a[:2]), rounded(b[:2]), a.bulge) for a, b in pairwise([*loop, loop[0]]))
    return tuple(side for side in found if side.start != side.end)


class TrueWalls:
    """Puts a structure's smooth walls back into the polygons that follow them by chords."""

    def __init__(self, structure: Structure) -> None:
        self._runs = [shape for shape in open_space_shapes(structure) if shape.spans[0].wall.ends]
        self._run_numbers = {
            chord: number
            for number, run in enumerate(self._runs)
            for first, last in pairwise(run.shape[1:-1])
            for chord in ((first, last), (last, first))
        }

    def contour(self, polygon: Polygon) -> Contour:
        """The contour that a polygon of the structure's metal, or of a filling, stands for."""
        found: list[ContourSide] = []
        for number, group in groupby(sides(polygon), self._run_numbers.get):
            chords = list(group)
            if number is None:
                found += [ContourSide(*chord) for chord in chords]
                continue
            start, end = chords[0][0], chords[-1][1]
            rising = list(_smooth_sides(self._runs[number].spans, *sorted((start, end))))
            found += rising if start < end else [side.reversed for side in rising[::-1]]
        return tuple(found)


def _smooth_sides(run: Sequence[Span], start: Point, end: Point) -> Iterator[ContourSide]:
    """A run of spans between two of its points, as a side from each kink to the next."""
    spans = []
    for first, last, wall in run:
        low, high = max(first, start[0]), min(last, end[0])
        if high - low > SAME_PLACE:
            spans.append(Span(low, high, wall.part(*((z - first) / (last - first) for z in (low, high)))))
    kinks = [number for number, pair in enumerate(pairwise(spans), 1) if _bend(*pair) > _KINK]
    corners = [start, *(rounded((spans[number].start, spans[number].wall.start)) for number in kinks), end]
    for ends, numbers in zip(pairwise(corners), pairwise([0, *kinks, len(spans)]), strict=True):
        line = ContourSide(*ends)
        stretch = tuple(spans[slice(*numbers)])
        misses = (abs(span.wall.bulge) + abs(span.wall.start - line.radius_at(span.start)) for span in stretch)
        yield line._replace(spans=stretch) if max(misses, default=0.0) > SAME_PLACE else line


def _bend(before: Span, after: Span) -> float:
    arriving = before.wall.slope(1.0, before.stop - before.start)
    leaving = after.wall.slope(0.0, after.stop - after.start)
    return abs(math.atan(leaving) - math.atan(arriving))
