"""Peaks, widths and sidelobes of patterns (F, T) of power, sampled at even angles from the axis."""

import numpy as np

from hornsim.arrays import IntArray, RealArray

_SIDELOBE_DIP = 0.5  # of the peak: a ripple on top of the main beam is no sidelobe


def peak(pattern: RealArray, step: float) -> tuple[RealArray, RealArray]:
    """The highest value, and its angle."""
    value, place = _refined(pattern, pattern.argmax(axis=1))
    return value, place * step


def falls_to(pattern: RealArray, step: float, level: RealArray) -> RealArray:
    """The first angle past the peak at which it is down to `level`, or NaN."""
    rows, places = np.arange(len(pattern)), np.arange(pattern.shape[1])
    under = (pattern < level[:, None]) & (places > pattern.argmax(axis=1)[:, None])
    after = under.argmax(axis=1)
    high, low = np.sqrt(pattern[rows, after - 1]), np.sqrt(pattern[rows, after])
    found = under.any(axis=1) & (high > low)
    return np.where(found, after - 1 + (high - np.sqrt(level)) / np.where(found, high - low, 1), np.nan) * step


def sidelobes(pattern: RealArray) -> tuple[RealArray, RealArray]:
    """The first sidelobe and the highest, or NaN where the pattern only falls."""
    places = np.arange(pattern.shape[1])
    fallen = (places > pattern.argmax(axis=1)[:, None]) & (pattern < _SIDELOBE_DIP * pattern.max(axis=1)[:, None])
    tops = np.logical_or.accumulate(fallen, axis=1)
    tops[:, 1:] &= pattern[:, 1:] > pattern[:, :-1]
    tops[:, :-1] &= pattern[:, :-1] >= pattern[:, 1:]
    first, highest = (_refined(pattern, at.argmax(axis=1))[0] for at in (tops, tops * pattern))
    return np.where(tops.any(axis=1), first, np.nan), np.where(tops.any(axis=1), highest, np.nan)


def _refined(pattern: RealArray, index: IntArray) -> tuple[RealArray, RealArray]:
    """The top of the parabola through a sample and its neighbours. At either end, the sample itself."""
    rows, last = np.arange(len(pattern)), pattern.shape[1] - 1
    before, here, after = (pattern[rows, np.clip(index + offset, 0, last)] for offset in (-1, 0, 1))
    bend = 2 * here - before - after
    inside = (index > 0) & (index < last) & (bend > 0)
    shift = np.where(inside, (after - before) / (2 * np.where(inside, bend, 1)), 0)
    return here + shift * (after - before) / 4, shift + index.astype(float)
