"""The polynomials of an element along one of its coordinates, which runs from 0 to 1."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.numerics.quadrature import gauss_rule


class Shapes(NamedTuple):
    """At X places, for degree p."""

    jumping: RealArray  # (X, p) Legendre's polynomials of unit norm, for a field that may jump between elements
    joined: RealArray  # (X, p + 1) one that is 1 at the start, the integrals of those, and one that is 1 at the end
    slopes: RealArray  # (X, p + 1) of `joined`


def shapes_at(x: RealArray, degree: int) -> Shapes:
    """At any places."""
    legendre, y = np.empty((degree + 1, len(x))), 2 * x - 1
    legendre[0], legendre[1] = 1, y
    for n in range(1, degree):
        legendre[n + 1] = ((2 * n + 1) * y * legendre[n] - n * legendre[n - 1]) / (n + 1)
    norms = np.sqrt(2.0 * np.arange(degree) + 1)[:, None]
    jumping, ones = legendre[:-1] * norms, legendre[:1]
    bubbles = (legendre[2:] - legendre[:-2]) / (2 * norms[1:])
    return Shapes(jumping.T, np.vstack([1 - x, bubbles, x]).T, np.vstack([-ones, jumping[1:], ones]).T)


@lru_cache(maxsize=512)
def gauss_shapes(count: int, degree: int) -> Shapes:
    """At the places of a Gauss rule."""
    return shapes_at(gauss_rule(count)[0], degree)
