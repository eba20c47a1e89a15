"""The far field of currents on Q rings, held as in `Rings`, for n sets of currents at once."""

from collections.abc import Sequence

import numpy as np

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.exterior.ring_kernels import phasors
from hornsim.waveguide.bessel import bessel_j
from hornsim.waveguide.series import far_field_scale


def current_patterns(
    k: float, points: ComplexArray, currents: Sequence[Array] | Array, angles: RealArray, order: int
) -> ComplexArray:
    """(2, angles, n) F_E and F_H, from the even, odd and axial parts of an electric current, each (Q, n)."""
    even, odd, axial = (wave @ part for wave, part in zip(_waves(k, points, angles, order), currents, strict=True))
    e_plane = np.cos(angles)[:, None] * (odd - even) + 2j * np.sin(angles)[:, None] * axial
    return 0.5 * k * far_field_scale(order) * np.stack([e_plane, -(even + odd)])


def field_patterns(k: float, points: ComplexArray, fields: Array, angles: RealArray, order: int) -> ComplexArray:
    """(2, angles, n) F_E and F_H of a magnetic current, from the even and odd parts (2, Q, n) of its aperture field."""
    even, odd = (wave @ part for wave, part in zip(_waves(k, points, angles, order), fields, strict=False))
    return 0.5 * k * far_field_scale(order) * np.stack([even - odd, np.cos(angles)[:, None] * (even + odd)])


def _waves(k: float, points: ComplexArray, angles: RealArray, order: int) -> ComplexArray:
    """(3, angles, Q) what a ring adds at `series_angles`, for the orders m − 1, m + 1 and m."""
    front = angles[: (len(angles) + 1) // 2]  # those behind mirror them
    radii, places = np.unique(points.imag, return_inverse=True)  # all the nodes of a cylinder share one
    x = k * np.outer(np.sin(front), radii)
    phases = phasors(-k * np.outer(np.cos(front), points.real))
    value, derivative = bessel_j(order, x)
    mean = order * value / x
    waves = phases * np.array([mean + derivative, mean - derivative, value]).take(places, 2)
    return np.concatenate([waves, waves[:, : len(angles) // 2][:, ::-1].conj()], axis=1)
