"""Gauss–Legendre quadrature, plain and composite."""

import math
from functools import lru_cache

import numpy as np

from hornsim.arrays import RealArray

_AT_NODE = 1e-100  # stands for a distance of zero, so that a node's own term outweighs the rest

_GRADING = 4.0  # each panel towards an end is this many times shorter than the one before


@lru_cache(maxsize=64)
def gauss_rule(count: int) -> tuple[RealArray, RealArray]:
    """Nodes and weights on the interval from 0 to 1. The arrays are shared, and must not be changed."""
    # Golub and Welsch; numpy.polynomial has the same rule, but takes longer to import than a small solve.
    n = np.arange(1, count)
    nodes, vectors = np.linalg.eigh(np.diag(n / np.sqrt(4.0 * n**2 - 1), -1))
    return (nodes + 1) / 2, vectors[0] ** 2


def panel_rule(breaks: RealArray, count: int) -> tuple[RealArray, RealArray]:
    """Nodes and weights of the composite rule with `count` nodes between each two breaks."""
    nodes, weights = gauss_rule(count)
    widths = breaks[1:, None] - breaks[:-1, None]
    return (breaks[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel()


def graded_breaks(start: float, stop: float, shortest: float, longest: float) -> RealArray:
    """The ends of panels no longer than `longest`, which shrink geometrically to `shortest` or less at both ends."""
    count = max(2, math.ceil((stop - start) / longest))
    even = np.linspace(start, stop, count + 1)
    step = (stop - start) / count
    offsets = step * _GRADING ** -np.arange(1.0, max(1, math.ceil(math.log(step / shortest, _GRADING))) + 1)
    return np.sort(np.concatenate([even, start + offsets, stop - offsets]))


def lagrange_weights(nodes: RealArray, places: RealArray) -> RealArray:
    """(..., N, P) the Lagrange polynomials of nodes (..., N) at places (..., P), by the barycentric formula."""
    apart = nodes[..., None] - nodes[..., None, :] + np.eye(nodes.shape[-1])
    gaps = places[..., None, :] - nodes[..., None]
    gaps[gaps == 0] = _AT_NODE
    terms = 1 / (gaps * apart.prod(axis=-1, keepdims=True))
    return terms / terms.sum(axis=-2, keepdims=True)
