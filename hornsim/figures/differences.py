"""How far two results lie apart."""

from typing import Any

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.reading.results.contents import Trace

_SAME = 1e-9  # relative: a frequency that went through another unit


def points_within(curve: Trace, other: Trace) -> RealArray:
    """The abscissae of a curve that lie within the range of another's."""
    slack = _SAME * np.abs(other.x).max()
    return curve.x[(curve.x >= other.x[0] - slack) & (curve.x <= other.x[-1] + slack)]


def on_common_points(first: Trace, second: Trace) -> tuple[RealArray, Any, Any]:
    """The coarser curve's abscissae within the other's range, and both values there: only the finer is interpolated."""
    candidates = [x for x in (points_within(first, second), points_within(second, first)) if x.size]
    x = min(candidates, key=len, default=np.empty(0))
    return x, np.interp(x, *first), np.interp(x, *second)


def interpolation_error(first: Trace, second: Trace) -> float:
    """An estimate of the largest error of `on_common_points`: the next term of Newton's interpolating polynomial."""
    x = on_common_points(first, second)[0]
    errors = [0.0]
    for nodes, values in (first, second):
        if len(nodes) > 2 and x.size:
            second_differences = np.abs(np.diff(np.diff(values) / np.diff(nodes)) / (nodes[2:] - nodes[:-2]))
            left = np.clip(np.searchsorted(nodes, x) - 1, 0, len(nodes) - 2)
            curvature = np.interp(x, nodes[1:-1], second_differences)
            errors.append(np.abs(curvature * (x - nodes[left]) * (nodes[left + 1] - x)).max())
    return float(max(errors))


def guide_passage(hertz: RealArray, cutoff_hz: float, eps_r: float, length: float) -> ComplexArray:
    """exp(−jβL) of a lossless guide, with L in mm. At and under cutoff there is no wave to shift, and it is 1."""
    beta = WAVENUMBER_PER_HZ * np.sqrt(eps_r * np.maximum(hertz**2 - cutoff_hz**2, 0))
    return np.exp(-1j * beta * length)
