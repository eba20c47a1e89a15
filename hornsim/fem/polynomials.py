"""One-dimensional shape functions, along a coordinate of an element that runs from 0 to 1."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.numerics.quadrature import gauss_rule


class LineShapes(NamedTuple):
    """The hierarchical shape functions of degree p, at X points."""

    l2: RealArray  # (X, p) Legendre polynomials of unit norm, for a component that may jump between elements
    h1: RealArray  # (X, p + 1) the start's vertex function, the bubbles (integrals of `l2`), and the end's
    h1_derivatives: RealArray  # (X, p + 1)


def shapes_at(x: RealArray, degree: int) -> LineShapes:
    """The shape functions at points from 0 to 1."""
    y = 2 * x - 1
    legendre = np.empty((degree + 1, len(x)))
    legendre[0] = 1
    legendre[1] = y
    for n in range(1, degree):
        legendre[n + 1] = ((2 * n + 1) * y * legendre[n] - n * legendre[n - 1]) / (n + 1)
    norms = np.sqrt(2.0 * np.arange(degree) + 1)[:, None]
    l2 = legendre[:-1] * norms
    bubbles = (legendre[2:] - legendre[:-2]) / (2 * norms[1:])
    ones = legendre[:1]
    return LineShapes(l2.T, np.vstack([1 - x, bubbles, x]).T, np.vstack([-ones, l2[1:], ones]).T)


@lru_cache(maxsize=512)
def gauss_shapes(count: int, degree: int) -> LineShapes:
    """The shape functions at the nodes of the Gauss rule that has `count` of them."""
    return shapes_at(gauss_rule(count)[0], degree)
