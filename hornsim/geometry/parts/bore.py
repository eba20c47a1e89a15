"""The inside of a horn, for parts to be fitted to. A point is z + jr in mm."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from hornsim.geometry.coincidence import SAME_PLACE, coincide, near_miss_distance
from hornsim.geometry.polylines import simplified
from hornsim.geometry.structure import Point, Structure
from hornsim.geometry.walls.parabola import Span, inner_wall, outer_wall
from hornsim.geometry.walls.paths import points_along

_BITE = 1e-3  # of the widest radius: far more than points that are taken to touch, and far less than any metal's wall
_MISFIT = 1 / 4  # bites: a fitted outline may stray this far from the wall, and so stays in the metal
_SHORTEST_RIDGE = 2.5  # bites: one from each side, and something between
_WIDEST_SLOT = 0.93  # of the radius of its teeth. It is no round number, so that no typed length lies on the limit


class Bore:
    """Regions count from the axis, and −1 is the outermost.

    A fitted outline lies `bite` within the metal. `near_misses` gathers each z that was asked about which just misses a
    face, with that face. A bore that `ends_on_faces` answers for the face instead.
    """

    def __init__(self, structure: Structure, *, ends_on_faces: bool = False) -> None:
        self.structure = structure
        self.length = structure.length
        self.mouth = structure.mouth[-1].outer
        self.bite = _BITE * structure.widest
        self.near_misses: list[tuple[float, float]] = []
        self._misfit = _MISFIT * self.bite
        self._ends_on_faces = ends_on_faces

    def place(self, z: float, *, is_start: bool) -> float:
        """The z by which a part's shape is decided. Of several faces that it just misses, the innermost counts."""
        near = [face for face in self._faces if abs(face - z) <= near_miss_distance(self.structure)]
        face = max(near, default=z) if is_start else min(near, default=z)
        if coincide(z, face):
            return z
        self.near_misses.append((z, face))
        return face if self._ends_on_faces else z

    def spans(self, start: float, stop: float, region: int = -1, *, inner: bool = False) -> list[Span]:
        """One wall of a region between two planes. A section with fewer regions gives its outermost."""
        first, last = self.place(start, is_start=True), self.place(stop, is_start=False)
        if last - first > SAME_PLACE:
            start, stop = first, last
        return self._spans(start, stop, region, inner)

    def at(self, z: float, region: int = -1) -> tuple[float, float]:
        """The wall's radius, and its angle to the axis in radians, just before z or at the nearer end of the horn."""
        z = min(max(self.place(z, is_start=False), self.bite), self.length)
        start, stop, wall = self._spans(z - self.bite, z, region, inner=False)[-1]
        return wall.end, math.atan(wall.slope(1.0, stop - start))

    def region_round_metal(self, z: float) -> int:
        """The innermost at z that has a rod or a tube within it, or else the outermost."""
        sections = self.structure.sections
        regions = sections[
            min(bisect_right(self.structure.planes, self.place(z, is_start=True) + SAME_PLACE), len(sections)) - 1
        ].regions
        return next((number for number, region in enumerate(regions[:-1]) if region.inner), -1)

    def seat(self, start: float, stop: float, region: int = -1, *, bites: bool = True) -> list[complex]:
        """The outside of a part that fills the horn from `start` to `stop`.

        It follows the wall, steps and all, from within the metal if it `bites`. Over slots it is the cylinder that
        passes their teeth.
        """
        spans = self.spans(start, stop, region)
        if self._is_slotted(spans, region, inner=False):
            radius = min(span.wall.least for span in spans)
            return [complex(start, radius), complex(stop, radius)]
        return self._beside(spans, self.bite if bites else 0.0)

    def hub(self, start: float, stop: float, region: int = -1) -> list[complex]:
        """The inside of such a part, from `stop` back to `start`: the axis, unless it stands round a tube.

        Over disks, or past the tube's end, it is the cylinder that passes the widest.
        """
        if self.spans(start, stop, 0) == self.spans(start, stop, region):
            return [complex(stop), complex(start)]
        spans = self.spans(start, stop, region, inner=True)
        if any(not span.wall.middle for span in spans) or self._is_slotted(spans, region, inner=True):
            radius = max(span.wall.greatest for span in spans)
            return [complex(stop, radius), complex(start, radius)]
        return self._beside(spans, -self.bite)[::-1]

    def lining(self, start: float, stop: float, gap: float) -> list[complex]:
        """A line `gap` within the wall. Over steps and slots it runs from the far corner of each tooth to the next."""
        spans = self.spans(start, stop)
        if not any(self._steps(spans)):
            return self._beside(spans, -gap or self.bite)
        tips: list[Point] = []
        for span in reversed([*self._without_slivers(spans[:-1]), spans[-1]]):
            for z, r in reversed(points_along([span], self._misfit)):
                is_flank = bool(tips) and span.wall.ends is None and z == span.start
                if not tips or (r <= tips[-1][1] + self._misfit and z < tips[-1][0] - SAME_PLACE and not is_flank):
                    tips.append((z, r))
        if tips[-1][0] > start + SAME_PLACE:
            tips.append((start, tips[-1][1]))
        return [complex(z, r - gap) for z, r in simplified(tips[::-1], self._misfit)]

    @cached_property
    def _faces(self) -> list[float]:
        """The z of each step of any wall, and of the aperture."""
        faces = []
        for z, (before, after) in zip(self.structure.planes[1:], pairwise(self.structure.sections), strict=False):
            ends = [(region.end.inner, region.end.outer) for region in before.regions]
            if ends != [(region.start.inner, region.start.outer) for region in after.regions]:
                faces.append(z)
        return [*faces, self.length]

    def _spans(self, start: float, stop: float, region: int, inner: bool) -> list[Span]:
        spans = []
        for section, (low, high) in zip(self.structure.sections, pairwise(self.structure.planes), strict=True):
            first, last = max(low, start), min(high, stop)
            if last - first > SAME_PLACE:
                wall = (inner_wall if inner else outer_wall)(section.regions[min(region, len(section.regions) - 1)])
                spans.append(Span(first, last, wall.part((first - low) / (high - low), (last - low) / (high - low))))
        return spans

    def _steps(self, spans: Sequence[Span]) -> Iterator[tuple[Span, Span]]:
        """The spans on the two sides of each step that is too high to hide in the bite."""
        return ((a, b) for a, b in pairwise(spans) if abs(a.wall.end - b.wall.start) > self._misfit)

    def _without_slivers(self, spans: Sequence[Span]) -> list[Span]:
        """Two faces that just miss each other leave a sliver between them, which is no tooth and no slot."""
        return [span for span in spans if span.wall.ends or span.stop - span.start > self.bite]

    def _is_slotted(self, spans: Sequence[Span], region: int, inner: bool) -> bool:
        """Whether the spans cross a step, and take in any of a slot: a short recess into the metal."""
        if not any(self._steps(spans)):
            return False
        into_metal = -1 if inner else 1
        whole = self._without_slivers(self._spans(0, self.length, region, inner))
        for (tooth, first), (last, next_tooth) in pairwise(self._steps(whole)):
            depths = first.wall.start - tooth.wall.end, last.wall.end - next_tooth.wall.start
            is_slot = min(into_metal * depth for depth in depths) > 0
            is_short = last.stop - first.start < _WIDEST_SLOT * tooth.wall.end
            if is_slot and is_short and min(last.stop, spans[-1].stop) - max(first.start, spans[0].start) > SAME_PLACE:
                return True
        return False

    def _beside(self, spans: Sequence[Span], offset: float) -> list[complex]:
        """The wall's path, moved outward by `offset`. At a step it crosses a bite within the step's face."""
        runs = [[spans[0]]]
        for pair in pairwise(spans):
            if any(self._steps(pair)):
                runs.append([])
            runs[-1].append(pair[1])
        into_metal = -1 if offset < 0 else 1
        paths = [simplified(points_along(run, self._misfit), self._misfit) for run in runs]
        first, *others = self._without_ridges(paths, into_metal)
        points = [(spans[0].start, first[0][1]), *first[1:]]
        for path in others:
            before, after = points[-1], path[0]
            if into_metal * (after[1] - before[1]) > 0:
                z = before[0] - self.bite
                points = [*(point for point in points if point[0] < z), (z, before[1]), (z, after[1]), *path]
            else:
                z = after[0] + self.bite
                points += [(z, before[1]), (z, after[1]), *(point for point in path if point[0] > z)]
        points[-1] = spans[-1].stop, points[-1][1]
        return [complex(z, r + offset) for z, r in points]

    def _without_ridges(self, paths: list[list[Point]], into_metal: int) -> list[list[Point]]:
        """A stretch of wall that stands proud, and is too short to bite into from its sides, is left in the outline."""
        depths = [-math.inf, *(into_metal * path[0][1] for path in paths), -math.inf]
        return [
            path
            for number, path in enumerate(paths, 1)
            if path[-1][0] - path[0][0] > _SHORTEST_RIDGE * self.bite
            or depths[number] == max(depths[number - 1 : number + 2])
        ]
