"""The far field of currents on Q rings, held as in `Rings`, for n sets of currents at once."""

from collections.abc import Sequence

import numpy as np

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.waveguide.bessel import bessel_j
from hornsim.waveguide.series import far_field_scale


def current_patterns(
    k: float, points: ComplexArray, currents: Sequence[Array] | Array, angles: RealArray, order: int
) -> ComplexArray:
    """(2, angles, n) F_E and F_H, from the even, odd and axial parts of an electric current, each (Q, n)."""
    even, odd, axial = (wave @ part for wave, part in zip(_waves(k, points, angles, order), currents, strict=True))
    return np.stack([np.cos(angles)[:, None] * (odd - even) + 2j * np.sin(angles)[:, None] * axial, -(even + odd)])


def field_patterns(k: float, points: ComplexArray, fields: Array, angles: RealArray, order: int) -> ComplexArray:
    """Likewise, from the even and odd parts (2, Q, n) of the field that a magnetic current stands for."""
    even, odd = (wave @ part for wave, part in zip(_waves(k, points, angles, order), fields, strict=False))
    return np.stack([even - odd, np.cos(angles)[:, None] * (even + odd)])


def _waves(k: float, points: ComplexArray, angles: RealArray, order: int) -> list[ComplexArray]:
    """(angles, Q) what a ring adds, for the orders m − 1, m + 1 and m."""
    x = k * np.outer(np.sin(angles), points.imag)
    phases = 0.5 * k * far_field_scale(order) * np.exp(1j * k * np.outer(np.cos(angles), points.real))
    value, slope = bessel_j(order, x)
    mean = order * value / x
    return [phases * (mean + slope), phases * (mean - slope), phases * value]
