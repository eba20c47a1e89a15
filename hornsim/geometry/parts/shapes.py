"""A feed's sections and its body as shapes, for parts to be laid over."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from hornsim.geometry.coincidence import SAME_PLACE, coincide, contact_distance
from hornsim.geometry.parts.curves import Line, PlaneCurve, Profile
from hornsim.geometry.structure import Point, Region, Structure
from hornsim.geometry.walls.parabola import Parabola, inner_wall, outer_wall

_LEAST_BACK = (
    10  # contact distances: a body's back is moved this far behind the input, if it is drawn in its very plane
)
_SHARP = 0.05  # radians: a bend of a smooth wall that is a corner, however short its sides
_SLIGHT = 10  # contact distances: a bend that moves the wall by less than this over its shorter side is part of a curve
_LONG_LEVEL = 0.1  # of its radius: a plain section in a smooth wall that is longer than this is a side of its own


@dataclass
class RegionRun:
    """A region for as long as its walls have no corner, with a parabola for each between each two planes."""

    region: Region  # the latest
    planes: list[float]
    inner: list[Parabola]
    outer: list[Parabola]

    @property
    def curves(self) -> list[PlaneCurve]:
        """The run's four sides, anticlockwise round it."""
        return [self._wall(self.inner, 1), self._across(-1), self._wall(self.outer, -1), self._across(0)]

    def _across(self, side: int) -> Line:
        low, high = (complex(self.planes[side], wall[side][side]) for wall in (self.inner, self.outer))
        return Line(low, high) if side else Line(high, low)

    def _wall(self, pieces: list[Parabola], way: int) -> PlaneCurve:
        planes = self.planes[::way]
        pieces = [Parabola(*piece[::way]) for piece in pieces[::way]]
        line = Line(complex(planes[0], pieces[0].start), complex(planes[-1], pieces[-1].end))
        slope = (pieces[-1].end - pieces[0].start) / (planes[-1] - planes[0])
        is_straight = all(
            abs(piece.bulge) + abs(piece.start - pieces[0].start - slope * (z - planes[0])) < SAME_PLACE
            for z, piece in zip(planes, pieces, strict=False)
        )
        return line if is_straight else Profile(planes, pieces)


def plain_run(region: Region, start: float, stop: float) -> RegionRun:
    """The run of a region with level walls, between two planes."""
    return RegionRun(region, [start, stop], [inner_wall(region)], [outer_wall(region)])


def runs_between(structure: Structure, start: float, stop: float) -> list[RegionRun]:
    """The inside of the horn between two planes."""
    runs: list[RegionRun] = []
    current: list[RegionRun] = []
    contact = contact_distance(structure)
    for section, (low, high) in zip(structure.sections, pairwise(structure.planes), strict=True):
        first, last = max(low, start), min(high, stop)
        if last - first <= SAME_PLACE:
            continue
        span = ((first - low) / (high - low), (last - low) / (high - low))
        following = []
        for region in section.regions:
            piece = RegionRun(region, [first, last], [inner_wall(region).part(*span)], [outer_wall(region).part(*span)])
            run = next((run for run in current if _carries_on(run, piece, contact)), None)
            if run is None:
                runs.append(run := piece)
            else:
                run.region = region
                run.planes.append(last)
                run.inner += piece.inner
                run.outer += piece.outer
            following.append(run)
        current = following
    return runs


def _carries_on(run: RegionRun, piece: RegionRun, contact: float) -> bool:
    """Whether a piece continues a run, with the same filling and no step or corner in either wall."""
    before, after = run.region, piece.region
    if (before.eps_r, before.loss_tangent) != (after.eps_r, after.loss_tangent):
        return False
    lengths = run.planes[-1] - run.planes[-2], piece.planes[1] - piece.planes[0]
    level_length = lengths[1] if before.is_smooth else lengths[0]
    if before.is_smooth != after.is_smooth and level_length > _LONG_LEVEL * before.outer:
        return False
    for old, new in ((run.inner[-1], piece.inner[0]), (run.outer[-1], piece.outer[0])):
        bend = abs(math.atan(old.slope(1.0, lengths[0])) - math.atan(new.slope(0.0, lengths[1])))
        if not coincide(old.end, new.start) or bend > _SHARP or bend * min(lengths) > _SLIGHT * contact:
            return False
    return True


def body_corners(structure: Structure) -> list[Point]:
    """The corners of the body's outside, with its back moved so that there is some metal behind the input."""
    back = -_LEAST_BACK * contact_distance(structure)
    return [(back if back < z <= 0 else z, r) for z, r in structure.body_outline]


def back_thickness(structure: Structure) -> float:
    """The thickness of the body's metal behind the input's openings."""
    radius = structure.inlet[-1].outer

    def depths() -> Iterator[float]:
        for (z0, r0), (z1, r1) in pairwise(body_corners(structure)[::-1]):
            yield -z0
            if r1 > radius:
                yield -z0 - (z1 - z0) * (radius - r0) / (r1 - r0)
                return

    return min(depths())


def polygon(points: list[Point]) -> list[PlaneCurve]:
    """The sides of the closed polygon through these points."""
    corners = [complex(*point) for point in points]
    return [Line(start, end) for start, end in pairwise([*corners, corners[0]]) if start != end]
