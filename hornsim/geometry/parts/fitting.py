"""Outlines that follow a curve, or the walls of a horn. A point is z + jr in mm."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.parts.curves import arc_through
from hornsim.geometry.polylines import simplified
from hornsim.geometry.structure import Corner, Point, Structure
from hornsim.geometry.walls.parabola import Span, inner_wall, outer_wall
from hornsim.geometry.walls.paths import points_along

ARC_MISFIT = 2e-5  # of a curve's greatest radius: a micrometre on a lens 100 mm across
_BITE = 1e-3  # of the widest radius: far more than points that are taken to touch, and far less than any metal's wall
_ALONG = np.linspace(0, 1, 13)


def corners(*points: complex) -> list[Corner]:
    """Joined by straight sides."""
    return [Corner(float(point.real), float(point.imag)) for point in points]


def arc(start: complex, via: complex) -> Corner:
    """It ends at the corner that follows."""
    return Corner(float(start.real), float(start.imag), (float(via.real), float(via.imag)))


def arcs_along(curve: Callable[[RealArray], ComplexArray], first: float, last: float) -> list[Corner]:
    """Arcs within ARC_MISFIT of a curve that bends one way, between two values of its argument, and then its end."""
    ends = curve(np.array([first, last]))
    within = ARC_MISFIT * ends.imag.max()

    def fitted(low: float, high: float) -> list[Corner]:
        points = curve(low + (high - low) * _ALONG)
        start, via, end = points[[0, len(points) // 2, -1]].tolist()
        if np.abs(((points - start) / (end - start)).imag).max() * abs(end - start) <= within:
            return corners(start)
        if np.abs(arc_through(start, via, end).offset(points)).max() <= 0.9 * within:
            return [arc(start, via)]
        return fitted(low, (low + high) / 2) + fitted((low + high) / 2, high)

    return fitted(first, last) + corners(ends[1])


class Bore:
    """The inside of a horn, for parts to be fitted to. Regions count from the axis, and −1 is the outermost."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self.length, self._planes = structure, structure.length, structure.planes
        self.mouth = structure.mouth[-1].outer
        self.bite = _BITE * max(section.regions[-1].outer for section in structure.sections)

    def spans(self, start: float, stop: float, region: int = -1, *, inner: bool = False) -> list[Span]:
        """One wall of a region between two planes. A section with fewer regions gives its outermost."""
        spans = []
        for section, (low, high) in zip(self.structure.sections, pairwise(self._planes), strict=True):
            first, last = max(low, start), min(high, stop)
            if last - first > SAME_PLACE:
                wall = (inner_wall if inner else outer_wall)(section.regions[min(region, len(section.regions) - 1)])
                spans.append(Span(first, last, wall.part((first - low) / (high - low), (last - low) / (high - low))))
        return spans

    def at(self, z: float, region: int = -1) -> tuple[float, float]:
        """The wall's radius, and its angle to the axis in radians, just before z or at the nearer end of the horn."""
        z = min(max(z, self.bite), self.length)
        start, stop, wall = self.spans(z - self.bite, z, region)[-1]
        return wall.end, math.atan(wall.slope(1.0, stop - start))

    def region_round_metal(self, z: float) -> int:
        """The innermost at z that has a rod or a tube within it, or else the outermost."""
        regions = self.structure.sections[min(bisect_right(self._planes, z), len(self._planes) - 1) - 1].regions
        return next((number for number, region in enumerate(regions[:-1]) if region.inner), -1)

    def seat(self, start: float, stop: float, region: int = -1) -> list[complex]:
        """The outside of a part that slides into the horn, from `start` to `stop`.

        It follows an unbroken wall, from just within the metal. Over steps and slots it is the cylinder that passes the
        narrowest.
        """
        spans = self.spans(start, stop, region)
        if _has_step(spans):
            radius = min(span.wall.least for span in spans)
            return [complex(start, radius), complex(stop, radius)]
        return self._beside(spans, self.bite)

    def lining(self, start: float, stop: float, gap: float) -> list[complex]:
        """A line `gap` within the wall. Over steps and slots it runs from the far corner of each tooth to the next."""
        spans = self.spans(start, stop)
        if not _has_step(spans):
            return self._beside(spans, -gap or self.bite)
        tips: list[Point] = []
        for span in reversed(spans):
            for z, r in reversed(points_along([span], self.bite / 4)):
                is_flank = bool(tips) and span.wall.ends is None and z == span.start
                if not tips or (r <= tips[-1][1] + SAME_PLACE and z < tips[-1][0] - SAME_PLACE and not is_flank):
                    tips.append((z, r))
        tips += [(start, tips[-1][1])] * (tips[-1][0] > start + SAME_PLACE)
        return [complex(z, r - gap) for z, r in simplified(tips[::-1], self.bite / 4)]

    def hub(self, start: float, stop: float, region: int = -1) -> list[complex]:
        """The inside of such a part, from `stop` back to `start`: the axis, unless it stands round a tube."""
        spans, within = self.spans(start, stop, region, inner=True), self.spans(start, stop, 0)
        if within == self.spans(start, stop, region):
            return [complex(stop), complex(start)]
        if _has_step(spans):
            radius = max(span.wall.greatest for span in spans)
            return [complex(stop, radius), complex(start, radius)]
        return self._beside(spans, -self.bite)[::-1]

    def _beside(self, spans: list[Span], offset: float) -> list[complex]:
        path = simplified(points_along(spans, self.bite / 4), self.bite / 4)
        return [complex(z, r + offset) for z, r in path]


def _has_step(spans: Sequence[Span]) -> bool:
    return any(abs(before.wall.end - after.wall.start) > SAME_PLACE for before, after in pairwise(spans))
