"""A run of frequencies, and where its first true solves stand."""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray
from hornsim.solver.scattering import Span

WINDOW_RADIANS = 70.0  # of the phase that a wave gains across a window, on its way to the aperture and back
_LEAST_SAMPLES, _SAMPLES_PER_RADIAN = 16, 0.55
_LEAST_TAPPED, _TAPPED_PER_RADIAN = 8, 0.2
_FEWEST_SEARCHED, _SEARCHED_PER_RADIAN = 9, 2.0  # across a narrow band, where a search starts with fewer


class Samples(NamedTuple):
    """Wavenumbers of true solves: those that a fit needed, and those that it has yet to foretell."""

    fitted: RealArray
    checks: RealArray


class Run(NamedTuple):
    """What a window is for."""

    k: RealArray  # rising: where results are wanted
    span: Span  # holds them
    radians: float | None  # as for WINDOW_RADIANS, or None to solve every point
    searched: bool = False  # whether the fit must hold between the points too; there may then be no points
    halvings: int = 0  # of a searched window, that led to this one


def nearest(places: RealArray, k: RealArray) -> RealArray:
    """For each place, the closest of the rising wavenumbers `k`."""
    return k[np.rint(np.interp(places, k, np.arange(len(k)))).astype(int)]


def distinct(values: Array) -> Array:
    """Rising, and each once. np.unique would import numpy.ma, which takes as long as a search."""
    values = np.sort(values)
    return values[np.diff(values, prepend=-np.inf) > 0]


def among(values: RealArray, rising: RealArray) -> BoolArray:
    """Whether each of the values is one of the others."""
    return np.searchsorted(rising, values, "right") > np.searchsorted(rising, values)


def first_count(run: Run, is_tapped: bool) -> int:
    """How many samples a fit starts with."""
    radians = run.radians or 0.0
    count = _LEAST_SAMPLES + _SAMPLES_PER_RADIAN * radians
    if is_tapped:
        count = _LEAST_TAPPED + _TAPPED_PER_RADIAN * radians
    return math.ceil(min(count, _FEWEST_SEARCHED + _SEARCHED_PER_RADIAN * radians) if run.searched else count)


def spread(run: Run, count: int) -> RealArray:
    """Both ends, and points between that crowd a little towards them."""
    k, (low, high) = run.k, run.span
    even = np.linspace(-1, 1, count)
    places = (low + high) / 2 + (high - low) / 2 * (0.7 * even + 0.3 * np.sin(even * np.pi / 2))
    places[[0, -1]] = low, high
    if not k.size:
        return places
    close = nearest(places, k)
    if run.searched:
        reach = 0.45 * np.gradient(places)
        reach[[0, -1]] = 0
        return distinct(np.where(np.abs(close - places) <= reach, close, places))
    # Where the sweep has gaps several places share a point; those that are lost go evenly by index.
    filling = np.rint(np.linspace(0, len(k) - 1, count - len(distinct(close)) + 2)).astype(int)
    return distinct(np.concatenate([close, k[filling]]))
