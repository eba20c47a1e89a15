"""The near field of currents on rings. It holds only at several times the rings' spacing from them."""

import math

import numpy as np

from hornsim.arrays import ComplexArray
from hornsim.exterior.response import Rings
from hornsim.exterior.ring_kernels import (
    curl_kernels,
    exact_powers,
    midpoint_fails,
    midpoint_kernels,
    midpoint_powers,
    taylor_factors,
)

_PAIRS_AT_ONCE = 100_000  # of a point and a ring, to bound the memory
_SPARE_ANGLES = 3  # round a ring, beyond kr and the order


def outside_field(k: float, rings: Rings, points: ComplexArray) -> ComplexArray:
    """(3, P) e_r, e_φ and e_z at P points z + jr with r above 0. z is from the plane of the aperture."""
    sources = rings.z + 1j * rings.r
    order = rings.order
    count = math.ceil(k * math.sqrt(rings.r.max() * points.imag.max())) + _SPARE_ANGLES + max(order, 1)
    electric = rings.electric
    aperture = rings.aperture
    parts = []
    for some in np.array_split(points, math.ceil(len(points) * len(sources) / _PAIRS_AT_ONCE)):
        first, second = np.repeat(some, len(sources)), np.tile(sources, len(some))
        green, gradient = (midpoint_kernels(k, first, second, count, kind, order) for kind in (False, True))
        near = midpoint_fails(first, second, count)
        close = first[near], second[near]
        correction = exact_powers(*close, 3, order) - midpoint_powers(*close, count, 3, order)
        green[:, near] += np.tensordot(taylor_factors(k, 2, False), correction[1:], 1)
        gradient[:, near] += np.tensordot(taylor_factors(k, 3, True), correction, 1)
        outward = first.imag * gradient[1] - second.imag * (gradient[0] + gradient[2]) / 2
        kernels = [*green, *curl_kernels(gradient, first, second), outward, (first - second).real * gradient[1]]
        g0, g1, g2, t0, t2, v0, v2, by_r, by_z = (kernel.reshape(len(some), -1) for kernel in kernels)
        even_part = -0.5j * k * (g0 @ electric.even) + t0 @ aperture.even
        odd_part = -0.5j * k * (g2 @ electric.odd) + t2 @ aperture.odd
        charges = electric.divergence / (1j * k)
        parts.append(
            [
                even_part + odd_part + by_r @ charges,
                odd_part - even_part - order * (g1 @ charges) / some.imag,
                -1j * k * (g1 @ electric.axial) + v0 @ aperture.even + v2 @ aperture.odd + by_z @ charges,
            ]
        )
    return np.concatenate(parts, axis=1)
