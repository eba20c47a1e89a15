"""How far two results lie apart."""

from typing import Any, NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ

_SAME = 1e-9  # relative: a frequency that went through another unit


class Curve(NamedTuple):
    """Values (N,) at rising places (N,)."""

    x: RealArray
    y: Any


def on_common_points(first: Curve, second: Curve) -> tuple[RealArray, Any, Any]:
    """At the coarser one's points within the other's range, so that only the finer is interpolated."""

    def within(curve: Curve, other: Curve) -> RealArray:
        slack = _SAME * np.abs(other.x).max()
        return curve.x[(curve.x >= other.x[0] - slack) & (curve.x <= other.x[-1] + slack)]

    x = min((x for x in (within(first, second), within(second, first)) if x.size), key=len, default=np.empty(0))
    return x, np.interp(x, *first), np.interp(x, *second)


def guide_passage(hertz: RealArray, cutoff_hz: float, eps_r: float, length: float) -> ComplexArray:
    """exp(−jβL) of a lossless guide, with L in mm. At and under cutoff there is no wave to shift, and it is 1."""
    beta = WAVENUMBER_PER_HZ * np.sqrt(eps_r * np.maximum(hertz**2 - cutoff_hz**2, 0))
    return np.exp(-1j * beta * length)
