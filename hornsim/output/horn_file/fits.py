"""The shortest taper of a horn file that passes through given values. Lengths are in mm."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.geometry.walls.profiles import SHAPE_KEYS, profile, spline

_MOST_EVEN_POINTS = 24
_MOST_POINTS = 400
_VALUES_PER_NUMBER = 2  # a taper with more numbers than half its values explains nothing
_SHAPE_RANGES = {"power": (0.1, 2.0, 20.0), "mix": (0.0, 0.9, 1.0), "knee": (0.01, 1 / 3, 0.99)}  # least, start, most


class TaperFit(NamedTuple):
    """A profile between two `values`, or a spline through them: evenly spaced, unless it has `knots` from 0 to 1."""

    profile: str
    values: RealArray
    shape: tuple[tuple[str, float], ...] = ()
    knots: RealArray | None = None

    def at(self, t: RealArray) -> RealArray:
        """The taper's values at t, which runs from 0 to 1 along it."""
        if self.profile == "spline":
            return spline(t, np.linspace(0, 1, len(self.values)) if self.knots is None else self.knots, self.values)
        shape = {"power": 2.0, "mix": 1.0, "knee": 1 / 3} | dict(self.shape)
        return profile(self.profile, t, self.values[0], self.values[1], **shape)


def short_fit(t: RealArray, values: RealArray, within: float) -> TaperFit | None:
    """A named profile, or a spline through a few evenly spaced points."""
    for fit in _candidates(t, values):
        if fit.values.min() >= 0 and np.abs(fit.at(t) - values).max() <= within:
            return fit
    return None


def spline_fit(t: RealArray, values: RealArray, within: float) -> TaperFit | None:
    """A spline through as many of the values as it takes. `t` runs from 0 to 1."""
    chosen = [0, len(t) - 1]
    while len(chosen) <= _MOST_POINTS:
        fit = TaperFit("spline", values[chosen], knots=t[chosen])
        misses = np.abs(fit.at(t) - values)
        if misses.max() <= within:
            return fit
        chosen = sorted([*chosen, int(np.argmax(misses))])
    return None


def _candidates(t: RealArray, values: RealArray) -> Iterator[TaperFit]:
    line = _through_even_points(t, values, 2)
    yield line._replace(profile="linear")
    most = len(t) // _VALUES_PER_NUMBER
    is_monotonic = np.all(np.diff(values) >= 0) or np.all(np.diff(values) <= 0)
    for name, keys in SHAPE_KEYS.items():
        if name not in ("linear", "gaussian") and 2 + len(keys) <= most and is_monotonic and values.min() > 0:
            yield _named(name, keys, t, values)
    for count in range(3, min(most, _MOST_EVEN_POINTS) + 1):
        yield _through_even_points(t, values, count)


def _through_even_points(t: RealArray, values: RealArray, count: int) -> TaperFit:
    columns = np.array([TaperFit("spline", unit).at(t) for unit in np.eye(count)]).T
    return TaperFit("spline", _with_ends(np.linalg.lstsq(columns, values)[0], t, values))


def _named(name: str, keys: tuple[str, ...], t: RealArray, values: RealArray) -> TaperFit:
    from scipy.optimize import least_squares

    def fit(numbers: RealArray) -> TaperFit:
        return TaperFit(name, numbers[:2], tuple(zip(keys, numbers[2:].tolist(), strict=True)))

    ends = [(0.0, value, np.inf) for value in values[[0, -1]]]
    least, start, most = np.array([*ends, *(_SHAPE_RANGES[key] for key in keys)]).T
    best = least_squares(
        lambda numbers: fit(numbers).at(t) - values, start, bounds=(least, most), method="dogbox", max_nfev=30
    ).x
    return fit(np.concatenate([_with_ends(best[:2], t, values), best[2:].round(5)]))


def _with_ends(fitted: RealArray, t: RealArray, values: RealArray) -> RealArray:
    """The fitted values with the true ones at both ends, where a wall must meet its neighbours exactly."""
    if t[0] == 0 and t[-1] == 1:
        fitted[[0, -1]] = values[[0, -1]]
    return fitted
