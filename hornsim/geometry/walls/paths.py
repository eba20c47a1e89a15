"""The walls of a structure as paths of straight runs, for what draws them or goes round them."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from hornsim.geometry.pieces import Filling
from hornsim.geometry.polygons import rounded
from hornsim.geometry.polylines import simplified
from hornsim.geometry.structure import Point, Structure
from hornsim.geometry.walls.parabola import Span, inner_wall, outer_wall

# How far a drawn wall may be from the curve: under a micrometre, and less in a guide so small that this would show.
_DRAWN_MISFIT = 8e-4  # mm
_DRAWN_SHARE = 5e-5  # of the narrowest radius
_SAMPLING_SHARE = 0.1  # of a path's misfit goes on sampling the parabolas, and the rest on dropping points
_KINK = 0.02  # radians: a sharper bend between two sections is a corner that was meant
_NOISE = 1e-8  # mm: a straight wall bulges by less once its radii are rounded


class Face(NamedTuple):
    """A span of wall, with the side of it that is of interest and what fills that side."""

    span: Span
    is_outer: bool  # whether that side is towards the axis
    filling: Filling


class WallShape(NamedTuple):
    """What lies between the axis and one unbroken run of faces: counted in under an outer wall, and out under an inner.

    So the shapes of a set of annuli sum to those annuli, and a wall is drawn alike for the metal and for a filling.
    `bulges` has each chord of a curve, both ways round, with the tangent of a quarter of the angle through which the
    curve turns to the left along it.
    """

    shape: tuple[Point, ...]
    filling: Filling
    bulges: dict[tuple[Point, Point], float]
    spans: Sequence[Span]  # the wall itself, in order of z


def open_space_shapes(structure: Structure) -> list[WallShape]:
    """Shapes that sum to the open space inside the horn."""
    faces = [
        Face(Span(start, stop, wall(region)), wall is outer_wall, Filling(region.eps_r, region.loss_tangent))
        for section, (start, stop) in zip(structure.sections, pairwise(structure.planes), strict=True)
        for region in section.regions
        for wall in (inner_wall, outer_wall)
    ]
    return list(wall_shapes(faces, min(_DRAWN_MISFIT, _DRAWN_SHARE * structure.narrowest)))


def wall_shapes(faces: Iterable[Face], within: float) -> Iterator[WallShape]:
    """A shape for each unbroken run of the faces, which come in order of z. Curves are followed `within` mm."""
    runs: list[list[Face]] = []
    open_ends: dict[tuple[float, float, bool, Filling], list[Face]] = {}
    for face in faces:
        start, stop, wall = face.span
        if not any(wall):
            continue
        run = open_ends.pop((start, wall.start, face.is_outer, face.filling), None)
        if run is None or _is_corner(run[-1].span, face.span):
            runs.append(run := [])
        run.append(face)
        open_ends[stop, wall.end, face.is_outer, face.filling] = run
    for run in runs:
        spans = [face.span for face in run]
        path = points_along(spans, _SAMPLING_SHARE * within)
        path = simplified(path, (1 - _SAMPLING_SHARE) * within) if len(path) > 2 else path
        shape = [rounded(point) for point in ((path[0][0], 0.0), *path, (path[-1][0], 0.0))]
        bulges = dict(_bulges(shape[1:-1], spans))
        yield WallShape(tuple(shape[::-1] if run[0].is_outer else shape), run[0].filling, bulges, spans)


def _bulges(path: list[Point], spans: list[Span]) -> Iterator[tuple[tuple[Point, Point], float]]:
    """The DXF bulge of each chord, both ways round, for the circular arc that meets the wall half way along it."""
    starts = [span.start for span in spans]
    for first, last in pairwise(path):
        z = (first[0] + last[0]) / 2
        start, stop, wall = spans[bisect_right(starts, z) - 1]
        sag = (first[1] + last[1]) / 2 - wall.at((z - start) / (stop - start))
        if abs(sag) * (last[0] - first[0]) > _NOISE * math.dist(first, last):
            bulge = 2 * sag * (last[0] - first[0]) / math.dist(first, last) ** 2
            yield from (((first, last), bulge), ((last, first), -bulge))


def points_along(spans: Sequence[Span], within: float) -> list[Point]:
    """Points on spans that join end to end, so close that the chords stay `within` mm of the wall."""
    points = [(spans[0].start, spans[0].wall.start)]
    for start, stop, wall in spans:
        count = math.ceil(math.sqrt(abs(wall.bulge) / max(within, _NOISE))) or 1
        points += [(start + (stop - start) * n / count, wall.at(n / count)) for n in range(1, count)]
        points.append((stop, wall.end))
    return points


def _is_corner(before: Span, after: Span) -> bool:
    """Whether a wall has a corner between two spans. The end of a level run is one, however gentle the bend."""
    if before.wall.ends is None or after.wall.ends is None:
        return before.wall.ends != after.wall.ends
    arriving, leaving = (span.wall.slope(t, span.stop - span.start) for span, t in ((before, 1.0), (after, 0.0)))
    return abs(math.atan(leaving) - math.atan(arriving)) > _KINK
