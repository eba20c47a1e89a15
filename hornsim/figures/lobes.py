"""Peaks, widths and sidelobes of patterns (F, T) of power, sampled at even angles from the axis."""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, IntArray, RealArray

_SIDELOBE_DIP = 0.5  # of the peak: a ripple on top of the main beam is no sidelobe
# A point that falls by s dB in half a beamwidth counts as s²/2 + s⁴/32 dB lower. A Gaussian beam's skirt, where s is 6
# or more, is then under −60 dB, and a shoulder that the eye sees is within a decibel or two of its level.
_SQUARE_DISCOUNT, _FOURTH_DISCOUNT = 1 / 2, 1 / 32
_MOST_DISCOUNT = 400.0  # dB; nothing is left by then, and an exponential that underflows is slow
_NEPER_DB = 10 / math.log(10)


class Top(NamedTuple):
    """One local maximum for each row, each (F,). NaN where there is none."""

    level: RealArray
    angle: RealArray


class Cut:
    """A pattern with all its local maxima. Each is refined before any is chosen, so a near tie goes the right way."""

    def __init__(self, pattern: RealArray, step: float) -> None:
        self.pattern, self.step = pattern, step
        tops = np.ones(pattern.shape, bool)
        tops[:, 1:] = pattern[:, 1:] > pattern[:, :-1]
        tops[:, :-1] &= pattern[:, :-1] >= pattern[:, 1:]
        self._rows, index = np.divmod(np.flatnonzero(tops), pattern.shape[1])
        self._levels, places = _refined(pattern, self._rows, index)
        self._angles = places * step
        self.peak = self._best(self._levels, np.ones(len(index), bool))
        self._past_peak = np.arange(pattern.shape[1]) * step > self.peak.angle[:, None]

    def highest_within(self, half_angle: RealArray | float) -> RealArray:
        """The highest of the maxima that lie within an angle, which may differ between rows."""
        limit = np.broadcast_to(half_angle, len(self.pattern))[self._rows]
        return self._best(self._levels, self._angles <= limit).level

    def falls_to(self, share: float) -> RealArray:
        """The first angle past the peak at which it is down to this share of it, or NaN."""
        level, rows = self.peak.level * share, np.arange(len(self.pattern))
        under = (self.pattern < level[:, None]) & self._past_peak
        after = under.argmax(axis=1)
        high, low = np.sqrt(self.pattern[rows, after - 1]), np.sqrt(self.pattern[rows, after])
        found = under[rows, after] & (high > low)
        place = after - 1 + (high - np.sqrt(level)) / np.where(found, high - low, 1)
        return np.where(found, place, np.nan) * self.step

    def sidelobes(self) -> tuple[RealArray, RealArray]:
        """The first sidelobe and the highest, or NaN where the pattern only falls."""
        beyond = self._angles > self.falls_to(_SIDELOBE_DIP)[self._rows]
        return self._best(-self._angles, beyond).level, self._best(self._levels, beyond).level

    def sidelobe_or_shoulder(self) -> RealArray:
        """The highest level outside the main beam, each point discounted by how steeply the pattern falls there.

        That is a sidelobe's own level, and it moves without a jump as a lobe flattens into a shoulder and is gone.
        """
        pattern, angles, edge = self.pattern, np.arange(self.pattern.shape[1]) * self.step, self.falls_to(_SIDELOBE_DIP)
        # The squared half-power angle of a Gaussian beam of the same power. Unlike `edge`, it has no jumps.
        width = 2 * math.log(2) * self.step * (pattern @ angles) / (self.peak.level + 1e-300)
        before, after = pattern[:, :-2], pattern[:, 2:]
        fall = np.maximum(before - after, 0) / (before + after + 1e-300)
        squared = (width * (_NEPER_DB / self.step) ** 2)[:, None] * fall**2
        discount = np.minimum(squared * (_SQUARE_DISCOUNT + _FOURTH_DISCOUNT * squared), _MOST_DISCOUNT)
        discounted = pattern[:, 1:-1] * np.exp(discount / -_NEPER_DB)
        shoulder = np.where(edge > 0, (discounted * (angles[1:-1] > edge[:, None])).max(axis=1), np.nan)
        return np.fmax(shoulder, self._best(self._levels, self._angles > edge[self._rows]).level)

    def _best(self, merit: RealArray, among: BoolArray) -> Top:
        """In each row, the first of the maxima `among` that has the greatest merit."""
        count = len(self.pattern)
        best, first = np.full(count, -np.inf), np.full(count, len(merit))
        np.maximum.at(best, self._rows[among], merit[among])
        winners = np.flatnonzero(among & (merit == best[self._rows]))
        np.minimum.at(first, self._rows[winners], winners)
        return Top(np.append(self._levels, np.nan)[first], np.append(self._angles, np.nan)[first])


def _refined(pattern: RealArray, rows: IntArray, index: IntArray) -> tuple[RealArray, RealArray]:
    """The top of the parabola through a sample and its neighbours. At either end, the sample itself."""
    last = pattern.shape[1] - 1
    before, here, after = (pattern[rows, at] for at in (np.maximum(index - 1, 0), index, np.minimum(index + 1, last)))
    bend = 2 * here - before - after
    inside = (index > 0) & (index < last) & (bend > 0)
    shift = np.where(inside, (after - before) / (2 * np.where(inside, bend, 1)), 0)
    return here + shift * (after - before) / 4, shift + index.astype(float)
