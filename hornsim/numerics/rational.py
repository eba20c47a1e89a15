"""One rational function, in barycentric form, through samples of a whole array of responses.

This is the least-squares step of the AAA algorithm. scipy's AAA fits one scalar at a time, and takes longer to
import than these fits take to make.
"""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray

# Mixtures of the entries stand for them all, since every pole shows in each.
_MIXTURE_SEEDS = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43)
_SPARSEST_TESTS = 6  # one sample in so many is no node, and decides the weights
_INDEPENDENT = 1e-5  # a mixture under this share of the greatest adds no equation to speak of
_AT_NODE = 1e-100  # stands for a distance of zero, so that a node's own term outweighs the rest


class Rational(NamedTuple):
    """Σ w y/(x − node) over Σ w/(x − node)."""

    nodes: RealArray  # (n,)
    weights: ComplexArray  # (n,)
    values: ComplexArray  # (n, ...)

    def __call__(self, x: Array) -> ComplexArray:
        terms = self.weights * cauchy(x, self.nodes)
        return np.tensordot(terms / terms.sum(axis=1, keepdims=True), self.values, 1)

    def cut_to(self, rows: IntArray) -> "Rational":
        """The fit of some rows alone."""
        return self._replace(values=self.values[:, rows])

    def from_poles(self, places: ComplexArray) -> RealArray:
        """How far each place is from the nearest pole."""
        return np.asarray(np.abs(places[:, None] - self.poles()).min(axis=1))

    def poles(self) -> ComplexArray:
        """All the fit's poles, with its spurious ones (Froissart doublets)."""
        return singular_places(self.nodes, self.weights[:, None, None])


def singular_places(nodes: RealArray, weights: ComplexArray) -> ComplexArray:
    """Where Σ w/(x − node) is singular, for weights (n, C, C).

    They are eigenvalues in t = 1/(x − origin). In x itself the weights can sum to nothing, and divide by it.
    """
    origin = nodes.mean() - 1j * np.ptp(nodes) / len(nodes)
    size = weights.shape[1]
    t = 1 / (nodes - origin)
    terms = weights * t[:, None, None]
    shares = np.linalg.solve(terms.sum(axis=0), np.concatenate(terms, axis=1))
    roots = np.linalg.eigvals(np.repeat(t, size)[:, None] * (np.eye(shares.shape[1]) - np.tile(shares, (len(t), 1))))
    return np.asarray(origin + 1 / roots[np.argsort(np.abs(roots))[size:]])


def two_fits(x: RealArray, values: ComplexArray) -> list[Rational]:
    """Two fits with different nodes. Where they agree, the samples decide the function."""
    flat = values.reshape(len(x), -1)
    sketch = flat @ mixtures(flat.shape[1], np.array(_MIXTURE_SEEDS))
    sizes = np.linalg.svd(sketch, compute_uv=False)
    period = int(np.clip((sizes > _INDEPENDENT * sizes[0]).sum(), 2, _SPARSEST_TESTS))
    fits = []
    for is_test in held_back(len(x), period):
        terms = cauchy(x[is_test], x[~is_test])
        loewner = ((sketch[is_test, :, None] - sketch[~is_test].T) * terms[:, None, :]).reshape(-1, terms.shape[1])
        scale = 1 / (np.linalg.norm(loewner, axis=0) + 1e-300)
        weights = np.linalg.svd(np.linalg.qr(loewner * scale, "r"))[2][-1].conj() * scale / scale.max()
        fits.append(Rational(x[~is_test], weights, values[~is_test]))
    return fits


def mixtures(count: int, seeds: IntArray) -> ComplexArray:
    """(count, seeds) phases with no pattern, for seeds that are no squares."""
    return np.exp(1j * np.outer(np.arange(1, count + 1) ** 2, np.sqrt(seeds)))


def held_back(count: int, period: int) -> BoolArray:
    """(2, count) the samples that are no nodes, and decide the weights, in each of two fits."""
    is_test = (np.arange(count) - np.array([[1], [1 + period // 2]])) % period == 0
    is_test[:, [0, -1]] = False
    return is_test


def cauchy(x: Array, nodes: RealArray) -> Array:
    """(X, n) 1/(x − node)."""
    gaps = x[:, None] - nodes
    return 1 / np.where(gaps == 0, _AT_NODE, gaps)
