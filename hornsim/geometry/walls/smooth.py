"""Cuts a smooth wall into sections: short enough to serve as a staircase, and for parabolas to follow the curve."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError
from hornsim.geometry.coincidence import DECIMALS, SAME_PLACE
from hornsim.geometry.polylines import simplified
from hornsim.geometry.structure import Ends, Point, Section
from hornsim.geometry.walls.parabola import Parabola, Span, region_between
from hornsim.limits import MAX_SECTIONS

# The staircase of the middle radii, in wavelengths. Its waves are then within about 1e-2 of the wall's.
_LONGEST_STEP = 1 / 20
_TALLEST_STEP = 1 / 100
_SHORTEST_STEP = 1 / 1000  # a side that is shorter than two of these is as good as upright, and stays in one piece
_LEAST_STEPS = 8  # so that even a short wall's staircase shows its shape
_COUNT_ROUNDING = 1e-9  # a count of steps that is whole but for arithmetic is not rounded up
_TM11_CUTOFF = 3.8317  # over the radius: an input guide is seldom used above it, so walls are cut for that at least

# How far a parabola may be from the curve: a share of the radius, within bounds.
_MISFIT = 2e-6
_LEAST_MISFIT = 1e-7  # mm
_MOST_MISFIT = 1e-4  # mm
_PROBES = np.array([0.05, 0.21, 0.79, 0.95])  # a cubic is furthest from its parabola at the middle two
_PROBE_SHARE = 0.8  # of the misfit that is allowed, since the probes may miss its peak
_LEAST_LENGTH = 1e-5  # of the greatest radius: where a slope is endless, halving stops here


@dataclass(frozen=True)
class Curve:
    """A wall in stretches, each of them smooth. A stretch of no length is a step.

    `knots` (stretches + 1) rise from 0 to 1 along the wall. `within(stretch, u)` is the radius in mm at the share u of
    a stretch, for arrays that broadcast.
    """

    knots: RealArray
    within: Callable[[Array, RealArray], RealArray]

    @property
    def ends(self) -> Ends:
        """The first radius and the last."""
        first, last = self.within(np.array([0, len(self.knots) - 2]), np.array([0.0, 1.0])).tolist()
        return first, last

    def along(self, stretch: Array, u: RealArray) -> RealArray:
        """The share of the whole wall that lies before the share u of a stretch."""
        return _between(self.knots, stretch, u)


class Cuts(NamedTuple):
    """Each section's stretch, and the shares of that stretch at which it starts and stops. All are (sections,)."""

    stretch: Array
    first: RealArray
    last: RealArray


def curve_of(radius: Callable[[RealArray], RealArray], knots: RealArray) -> Curve:
    """The curve whose radius is a function of t, from 0 to 1, that is smooth between the knots."""
    return Curve(knots, lambda stretch, u: radius(_between(knots, stretch, u)))


def straight_lines(knots: RealArray, radii: RealArray) -> Curve:
    """The curve of straight lines through the radius at each knot."""
    return Curve(knots, lambda stretch, u: _between(radii, stretch, u))


def cutting_wavelength(input_radius: float, highest_hz: float = 0.0, eps_r: float = 1.0) -> float:
    """The shortest wavelength that a wall is likely to carry, in mm, which sets the length of its sections."""
    return min(2 * math.pi * input_radius / _TM11_CUTOFF, LIGHT_SPEED / max(highest_hz, 1.0)) / math.sqrt(eps_r)


def cut(curve: Curve, length: float, wavelength: float) -> Cuts:
    """Divides a curve into sections, with a cut at every knot. Too many raise an InputError that names no place."""
    cuts = _staircase_cuts(curve, length, wavelength)
    least = max(_LEAST_LENGTH * float(_radii(curve, cuts).max()), 100 * SAME_PLACE)
    while True:
        lengths = length * np.diff(curve.knots)[cuts.stretch] * (cuts.last - cuts.first)
        halved = _is_misfit(curve, cuts) & (lengths >= 2 * least)
        if not halved.any():
            return cuts
        _check_count(len(halved) + halved.sum())
        cuts = _divided(cuts, np.where(halved, 2, 1))


def spans(curve: Curve, cuts: Cuts, start: float, length: float) -> list[Span]:
    """The sections of a wall from z = `start`. Where it is continuous, each ends on the next one's numbers."""
    starts, stops = (start + length * curve.along(cuts.stretch, u) for u in (cuts.first, cuts.last))
    radii = _radii(curve, cuts)
    # At an endless slope, or at a rod's point, a parabola can swing past its ends. Its middle is reined in.
    swings = _is_misfit(curve, cuts) | [Parabola(*row).least < 0 for row in radii.tolist()]
    low, high = np.sort(radii[:, ::2], axis=1).T
    radii[swings, 1] = np.clip(radii[:, 1], (3 * low + high) / 4, (low + 3 * high) / 4)[swings]
    rows = zip(starts.tolist(), stops.tolist(), radii.tolist(), strict=True)
    return [Span(first, last, Parabola(*row)) for first, last, row in rows]


def spans_through(points: Sequence[Point], wavelength: float) -> list[Span]:
    """The straight lines through points (z, r) whose z never falls. Two points at one z are a step.

    Points are dropped only if there are too many, and then only those that the lines pass within the usual misfit.
    """
    if len(points) > MAX_SECTIONS // 2:
        points = simplified(points, min(_MISFIT * min(r for _, r in points), _MOST_MISFIT))
    z, radii = np.array(points, float).reshape(-1, 2).T
    if len(z) < 2 or z[-1] - z[0] <= SAME_PLACE or np.diff(z).min() < -SAME_PLACE:
        raise InputError("a wall needs points at two or more places along the axis, in order of rising z")
    z = np.maximum.accumulate(z)
    check_no_sheet(z, radii)
    length = float(z[-1] - z[0])
    curve = straight_lines((z - z[0]) / length, radii)
    found = spans(curve, cut(curve, length, wavelength), float(z[0]), length)
    return [span for span in found if span.stop - span.start > SAME_PLACE]


def sections_through(points: Sequence[Point], highest_hz: float = 0.0) -> tuple[Section, ...]:
    """The hollow guide whose wall is `spans_through` these points, with z = 0 at the first of them.

    It raises InputError, with no file or line in it, if the points are not a wall or are too many.
    """
    if min((r for _, r in points), default=0.0) <= 0:
        raise InputError("a wall needs a radius above zero at every point")
    runs: list[Span] = []
    for start, stop, wall in spans_through(points, cutting_wavelength(points[0][1], highest_hz)):
        tidy = wall.rounded()
        carries_on = runs and tidy.ends is None and runs[-1].wall == tidy
        runs.append(Span(runs.pop().start if carries_on else round(start, DECIMALS), round(stop, DECIMALS), tidy))
    axis = Parabola.of(0.0)
    return tuple(Section(round(run.stop - run.start, DECIMALS), (region_between(axis, run.wall),)) for run in runs)


def check_no_sheet(z: RealArray, radii: RealArray) -> None:
    """Refuses a wall that goes in and out again in one plane: no section could hold that iris or slot."""
    moves = np.flatnonzero((np.diff(z) > SAME_PLACE) | (np.diff(radii) != 0))
    rises = np.where(np.diff(z) > SAME_PLACE, 0, np.sign(np.diff(radii)))[moves]
    turns = moves[1:][rises[:-1] * rises[1:] < 0]
    if turns.size:
        raise InputError(
            f"the wall goes to a radius of {radii[turns[0]]:g} mm and back at z = {z[turns[0]]:g} mm, which leaves "
            "that iris or slot no thickness; give its two faces each their own z"
        )


def _between(values: RealArray, stretch: Array, u: RealArray) -> RealArray:
    """Interpolates values that are given at the knots: exactly at both ends of a stretch, and all along a level one."""
    first, last = values[stretch], values[stretch + 1]
    return np.where(u == 1, last, first + u * (last - first))


def _radii(curve: Curve, cuts: Cuts, shares: Sequence[float] | RealArray = (0, 0.5, 1)) -> RealArray:
    """The radii (sections, shares) at these shares of each section's length."""
    t = np.asarray(shares)
    return curve.within(cuts.stretch[:, None], (1 - t) * cuts.first[:, None] + t * cuts.last[:, None])


def _staircase_cuts(curve: Curve, length: float, wavelength: float) -> Cuts:
    """Cuts that keep each step of the staircase short and low beside the wavelength."""
    shares = np.diff(curve.knots)
    whole = Cuts(np.arange(len(shares)), np.zeros(len(shares)), np.ones(len(shares)))
    rises = np.abs(np.diff(_radii(curve, whole, np.linspace(0, 1, 101 if len(shares) < 100 else 5)))).sum(axis=1)
    tall = rises / (_TALLEST_STEP * wavelength)
    is_upright = shares * length < 2 * _SHORTEST_STEP * wavelength
    overall = math.ceil(max(_LEAST_STEPS, length / (_LONGEST_STEP * wavelength), tall[~is_upright].sum()))
    counts = np.maximum(overall * shares, np.minimum(tall, np.floor(shares * length / (_SHORTEST_STEP * wavelength))))
    counts = np.where(is_upright, 1, np.maximum(1, np.ceil(counts - _COUNT_ROUNDING)))
    _check_count(counts.sum())
    return _divided(whole, counts.astype(int))


def _divided(cuts: Cuts, counts: Array) -> Cuts:
    """The cuts with each section divided into its count of equal parts."""
    stretch, first, last, count = (np.repeat(values, counts) for values in (*cuts, counts))
    index = np.arange(len(stretch)) - np.repeat(np.cumsum(counts) - counts, counts)
    return Cuts(stretch, *((1 - t) * first + t * last for t in (index / count, (index + 1) / count)))


def _is_misfit(curve: Curve, cuts: Cuts) -> Array:
    """Whether each section's parabola is too far from the curve."""
    radii = _radii(curve, cuts)
    weights = np.array([Parabola(*unit).at(_PROBES) for unit in np.eye(3).tolist()])
    allowed = _PROBE_SHARE * np.clip(_MISFIT * radii.min(axis=1), _LEAST_MISFIT, _MOST_MISFIT)
    return np.abs(radii @ weights - _radii(curve, cuts, _PROBES)).max(axis=1) > allowed


def _check_count(count: float) -> None:
    if count > MAX_SECTIONS:
        raise InputError(
            f"this wall needs {count:,.0f} sections, over the limit of {MAX_SECTIONS:,} sections; "
            "check its units, or give fewer points"
        )
