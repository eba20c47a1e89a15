"""Peaks, widths and sidelobes of patterns (F, T) of power, sampled at even angles from the axis."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.figures.far_field import co_and_cross, in_plane
from hornsim.figures.levels import decibels, power, share

NULL_DB = 10.0  # under the peak: a beam whose axis is lower is conical, and no longer a pencil with a dimple
_ROUNDING = 1e-20  # of the peak: a plane with no more than this, as one of order 0 has, holds no field
_SIDELOBE_DIP = 0.5  # of the peak: a ripple on top of the main beam is no sidelobe
# A point that falls by s dB in half a beamwidth counts as s²/2 + s⁴/32 dB lower. A Gaussian beam's skirt, where s is 6
# or more, is then under −60 dB, and a shoulder that the eye sees is within a decibel or two of its level.
_SQUARE_DISCOUNT, _FOURTH_DISCOUNT = 1 / 2, 1 / 32
_MOST_DISCOUNT = 400.0  # dB; nothing is left by then, and an exponential that underflows is slow
_NEPER_DB = 10 / math.log(10)


class Maximum(NamedTuple):
    """One local maximum for each row, each (F,). NaN where there is none."""

    level: RealArray
    angle: RealArray


class PowerCut:
    """A pattern with all its local maxima. Each is refined before any is chosen, so a near tie goes the right way."""

    def __init__(self, pattern: RealArray, step: float, top: RealArray | None = None) -> None:
        """`top` is the main beam's level, where that may lie on the other side of the axis."""
        self.pattern = pattern
        self.step = step
        self._theta = np.arange(pattern.shape[1]) * step
        tops = np.ones(pattern.shape, bool)
        tops[:, 1:] = pattern[:, 1:] > pattern[:, :-1]
        tops[:, :-1] &= pattern[:, :-1] >= pattern[:, 1:]
        self._rows, index = np.divmod(np.flatnonzero(tops), pattern.shape[1])
        self._levels, places = _refined(pattern, self._rows, index)
        self._angles = places * step
        self.peak = self._best(self._levels, np.ones(len(index), bool))
        self._top = self.peak.level if top is None else top
        self.is_conical = pattern[:, 0] < self._top * 10 ** (-NULL_DB / 10)

    def highest_within(self, half_angle: RealArray | float) -> RealArray:
        """The highest of the maxima that lie within an angle, which may differ between rows."""
        limit = np.broadcast_to(half_angle, len(self.pattern))[self._rows]
        return self._best(self._levels, self._angles <= limit).level

    def edges(self, down: float) -> RealArray:
        """(2, F) the angles on either side of the beam at which it is so many dB under its peak, or NaN.

        Those of a pencil beam lie on either side of the axis, and those of a conical beam on either side of its peak.
        """
        fraction = 10 ** (-down / 10)
        outer, inner = self.outer_edge(fraction), self.inner_edge(fraction, self.is_conical)
        return np.array([np.where(np.isnan(inner), -outer, inner), outer])

    def first_sidelobe(self) -> RealArray:
        """The level of the first lobe beyond the main beam, or NaN where the pattern only falls."""
        return self._best(-self._angles, self._angles > self._main_beam[1][self._rows]).level

    def highest_sidelobe(self) -> RealArray:
        """The level of the highest lobe outside the main beam, or NaN. A conical beam has some inside its cone."""
        inner, outer = self._main_beam
        return self._best(self._levels, (self._angles < inner[self._rows]) | (self._angles > outer[self._rows])).level

    def sidelobe_region(self) -> BoolArray:
        """(F, T) the angles beyond the first minimum on either side of the main beam."""
        inner, outer = self._main_beam
        rises_outward, rises_inward = np.zeros((2, *self.pattern.shape), bool)
        rises_outward[:, 1:] = self.pattern[:, 1:] > self.pattern[:, :-1]
        rises_inward[:, :-1] = self.pattern[:, :-1] > self.pattern[:, 1:]
        beyond = np.logical_or.accumulate(rises_outward & (self._theta > outer[:, None]), axis=1)
        within = np.logical_or.accumulate((rises_inward & (self._theta < inner[:, None]))[:, ::-1], axis=1)
        return beyond | within[:, ::-1]

    def sidelobe_or_shoulder(self) -> RealArray:
        """The highest level outside the main beam, each point discounted by how steeply the pattern falls there.

        That is a sidelobe's own level, and it moves without a jump as a lobe flattens into a shoulder and is gone.
        """
        pattern = self.pattern
        angles = self._theta
        edge = self._main_beam[1]
        # The squared half-power angle of a Gaussian beam of the same power. Unlike `edge`, it has no jumps.
        width = 2 * math.log(2) * self.step * (pattern @ angles) / (self._top + 1e-300)
        before, after = pattern[:, :-2], pattern[:, 2:]
        fall = np.maximum(before - after, 0) / (before + after + 1e-300)
        squared = (width * (_NEPER_DB / self.step) ** 2)[:, None] * fall**2
        discount = np.minimum(squared * (_SQUARE_DISCOUNT + _FOURTH_DISCOUNT * squared), _MOST_DISCOUNT)
        discounted = pattern[:, 1:-1] * np.exp(discount / -_NEPER_DB)
        shoulder = np.where(edge > 0, (discounted * (angles[1:-1] > edge[:, None])).max(axis=1), np.nan)
        return np.fmax(shoulder, self.highest_sidelobe())

    @cached_property
    def _main_beam(self) -> tuple[RealArray, RealArray]:
        """The main beam's inner and outer edge, past which a maximum is a sidelobe."""
        return self.inner_edge(_SIDELOBE_DIP, self.is_conical), self.outer_edge(_SIDELOBE_DIP)

    def outer_edge(self, fraction: float) -> RealArray:
        """The first angle past the peak at which the pattern is down to this fraction of the main beam, or NaN.

        It is 0 if the pattern is nowhere so high.
        """
        level = self._top * fraction
        crossing = _crossing(self.pattern, level, self._theta > self.peak.angle[:, None])
        return np.where(self.peak.level < level, 0.0, crossing * self.step)

    def inner_edge(self, fraction: float, where: BoolArray) -> RealArray:
        """The last angle before the peak at which these rows are down to this fraction of the main beam, or NaN."""
        if not where.any():
            return np.full(len(self.pattern), np.nan)
        before_peak = (self._theta < self.peak.angle[:, None]) & where[:, None]
        from_end = _crossing(self.pattern[:, ::-1], self._top * fraction, before_peak[:, ::-1])
        return self._theta[-1] - from_end * self.step

    def _best(self, merit: RealArray, among: BoolArray) -> Maximum:
        """In each row, the first of the maxima `among` that has the greatest merit."""
        count = len(self.pattern)
        best = np.full(count, -np.inf)
        first = np.full(count, len(merit))
        np.maximum.at(best, self._rows[among], merit[among])
        winners = np.flatnonzero(among & (merit == best[self._rows]))
        np.minimum.at(first, self._rows[winners], winners)
        return Maximum(np.append(self._levels, np.nan)[first], np.append(self._angles, np.nan)[first])


class WholeCut:
    """A pattern in one plane, on both sides of the axis."""

    def __init__(self, near: RealArray, far: RealArray, step: float) -> None:
        joined = np.concatenate([far[:, :0:-1], near], axis=1)
        top = _refined(joined, np.arange(len(joined)), joined.argmax(axis=1))[0]
        self.halves = PowerCut(near, step, top), PowerCut(far, step, top)

    def edges(self, down: float) -> RealArray:
        """(2, F) minus and plus half the beamwidth; or the edges in the higher half, of a beam that is off the axis."""
        fraction = 10 ** (-down / 10)
        near, far = self.halves
        outers = np.array([half.outer_edge(fraction) for half in self.halves])
        is_off_axis = near.is_conical | (outers == 0).any(axis=0)
        is_near = near.peak.level >= far.peak.level
        inner = np.where(is_near, *(half.inner_edge(fraction, is_off_axis) for half in self.halves))
        half_width = outers.mean(axis=0)
        return np.where(np.isnan(inner), [-half_width, half_width], [inner, np.where(is_near, *outers)])


class BoundingWaves(NamedTuple):
    """Fields, each (F, cuts, T), whose greatest magnitude at each angle is the greatest in any plane."""

    co: ComplexArray  # a row for each of `lobe_cuts`
    cross: ComplexArray


class BeamCuts(ABC):
    """A beam in planes through its axis. Gains are (F,), and levels are in dB from its co-polar peak."""

    gain: RealArray  # at the co-polar peak

    @abstractmethod
    def edges(self, cut: str, down: float) -> RealArray:
        """(2, F) the angles on either side of the beam, so many dB under the peak of the cut "e", "h" or "co"."""

    @abstractmethod
    def bounding_waves(self, planes: ComplexArray) -> BoundingWaves:
        """The waves that a limit in every plane must hold down, from this beam's planes at any angles."""

    @property
    @abstractmethod
    def cross(self) -> PowerCut:
        """The highest cross-polar gain at each angle."""

    @property
    @abstractmethod
    def principal_cuts(self) -> list[PowerCut]:
        """The co-polar gain in the E- and H-planes."""

    @property
    def lobe_cuts(self) -> list[PowerCut]:
        """Patterns that hold every sidelobe between them."""
        return self.principal_cuts

    @property
    @abstractmethod
    def peak_angle(self) -> RealArray:
        """How far from the axis the co-polar peak is."""

    @property
    @abstractmethod
    def boresight_gain(self) -> RealArray:
        """The co-polar gain on the beam's axis."""

    @property
    @abstractmethod
    def last_gain(self) -> RealArray:
        """The gain at the last angle in the E-plane."""

    def level_db(self, gain: RealArray) -> RealArray:
        """A gain's level under the peak."""
        return decibels(share(gain, self.gain))

    @property
    def cross_polar_db(self) -> RealArray:
        """The highest cross-polar level in any direction."""
        return self.level_db(self.cross.peak.level)

    @property
    def first_sidelobe_db(self) -> RealArray:
        """The highest of the first sidelobes in the E- and H-planes."""
        return self._worst(PowerCut.first_sidelobe, self.principal_cuts)

    @property
    def sidelobe_db(self) -> RealArray:
        """The highest sidelobe."""
        return self._worst(PowerCut.highest_sidelobe, self.lobe_cuts)

    @property
    def sidelobe_or_shoulder_db(self) -> RealArray:
        """The highest sidelobe or shoulder."""
        return self._worst(PowerCut.sidelobe_or_shoulder, self.lobe_cuts)

    def _worst(self, gain_of: Callable[[PowerCut], RealArray], cuts: list[PowerCut]) -> RealArray:
        gains = [np.where(cut.peak.level > _ROUNDING * self.gain, gain_of(cut), np.nan) for cut in cuts]
        return self.level_db(np.fmax.reduce(gains))


class PrincipalCuts(BeamCuts):
    """A round feed's beam in its E- and H-planes, and its co- and cross-polar cuts at 45°, which bound all others."""

    def __init__(self, planes: ComplexArray, step: float) -> None:
        """Takes F_E and F_H (F, 2, T), at even steps from the beam's axis."""
        self._planes = planes
        self._step = step
        self._cuts: dict[str, PowerCut] = {}
        self.e = self["e"]
        self.h = self["h"]
        self.gain = np.maximum(self.e.peak.level, self.h.peak.level)  # the co-polar peak lies in one of the two planes

    def __getitem__(self, cut: str) -> PowerCut:
        if cut not in self._cuts:
            self._cuts[cut] = PowerCut(power(in_plane(self._planes, cut)), self._step)
        return self._cuts[cut]

    def edges(self, cut: str, down: float) -> RealArray:
        """(2, F) as `PowerCut.edges`, of the cut "e", "h" or "co"."""
        return self[cut].edges(down)

    def bounding_waves(self, planes: ComplexArray) -> BoundingWaves:
        """F_E and F_H, and the cross-polar field at 45°."""
        return BoundingWaves(planes, co_and_cross(planes)[1][:, None])

    @property
    def cross(self) -> PowerCut:
        """The cross-polar cut at 45°."""
        return self["cross"]

    @property
    def principal_cuts(self) -> list[PowerCut]:
        """The E-plane and the H-plane."""
        return [self.e, self.h]

    @property
    def peak_angle(self) -> RealArray:
        """Where the co-polar peak is."""
        return np.where(self.e.peak.level >= self.h.peak.level, self.e.peak.angle, self.h.peak.angle)

    @property
    def boresight_gain(self) -> RealArray:
        """The co-polar gain on the beam's axis."""
        return power(in_plane(self._planes[..., :1], "co"))[:, 0]

    @property
    def last_gain(self) -> RealArray:
        """The gain at the last angle in the E-plane."""
        return self.e.pattern[:, -1]


def parabola_top(before: RealArray, here: RealArray, after: RealArray) -> tuple[RealArray, RealArray]:
    """The top of the parabola through a highest sample and its neighbours, and its place in steps from the sample."""
    curvature = 2 * here - before - after
    shift = np.where(curvature > 0, (after - before) / (2 * np.where(curvature > 0, curvature, 1)), 0)
    return here + shift * (after - before) / 4, shift


def _crossing(pattern: RealArray, level: RealArray, among: BoolArray) -> RealArray:
    """The fractional index at which each row first falls under its level, of the samples `among`; or NaN."""
    rows = np.arange(len(pattern))
    under = (pattern < level[:, None]) & among
    after = under.argmax(axis=1)
    high, low = np.sqrt(pattern[rows, after - 1]), np.sqrt(pattern[rows, after])
    found = under[rows, after] & (high > low)
    return np.where(found, after - 1 + (high - np.sqrt(level)) / np.where(found, high - low, 1), np.nan)


def _refined(pattern: RealArray, rows: IntArray, index: IntArray) -> tuple[RealArray, RealArray]:
    """The top of the parabola through a sample and its neighbours. At either end, the sample itself."""
    last = pattern.shape[1] - 1
    reach = np.where((index > 0) & (index < last), 1, 0)
    height, shift = parabola_top(*(pattern[rows, at] for at in (index - reach, index, index + reach)))
    return height, shift + index.astype(float)
