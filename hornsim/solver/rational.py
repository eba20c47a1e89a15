"""One rational function, in barycentric form, through samples of a whole array of responses (the AAA algorithm).

scipy's AAA fits one scalar at a time, and takes longer to import than a sweep takes to solve.
"""

from dataclasses import dataclass

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray

_SKETCH = 6  # mixtures of the entries stand for them all: every pole shows in each
_MOST_SUPPORT = 0.75  # of the samples; the rest, times the sketch, must outnumber the weights that they decide


@dataclass(frozen=True)
class Rational:
    """Σ w y/(x − node) over Σ w/(x − node)."""

    nodes: RealArray  # (n,)
    weights: ComplexArray  # (n,)
    values: ComplexArray  # (n, ...)
    misfit: float  # the most by which it misses a sample

    def __call__(self, x: RealArray) -> ComplexArray:
        """At points that are not nodes."""
        terms = self.weights / (x[:, None] - self.nodes)
        return np.tensordot(terms / terms.sum(axis=1, keepdims=True), self.values, 1)

    def doubt(self, x: RealArray) -> RealArray:
        """A figure that the error follows: it peaks far from the nodes, and at poles near the real axis."""
        return 1 / np.abs((1 / (x[:, None] - self.nodes)) @ self.weights)


def fit(x: RealArray, values: ComplexArray, tolerance: float, start: IntArray | None = None) -> Rational:
    """Adds the worst-fitted sample to the nodes until all are within `tolerance`, or too few are left to tell."""
    flat = values.reshape(len(x), -1)
    sketch = flat @ _mixtures(flat.shape[1]) if flat.shape[1] > _SKETCH else flat
    most = int(len(x) * min(_MOST_SUPPORT, sketch.shape[1] / (sketch.shape[1] + 1.5)))
    is_node = np.zeros(len(x), bool)
    is_node[[0, -1] if start is None else start] = True
    while True:
        cauchy = 1 / (x[~is_node, None] - x[is_node])
        loewner = (sketch[~is_node, :, None] - sketch[is_node].T) * cauchy[:, None, :]
        weights = np.linalg.svd(np.linalg.qr(loewner.reshape(-1, cauchy.shape[1]), "r"))[2][-1].conj()
        misses = np.abs(loewner @ weights).max(axis=1) / np.abs(cauchy @ weights)
        if misses.max() <= tolerance or is_node.sum() >= most:
            return Rational(x[is_node], weights, values[is_node], float(misses.max()))
        is_node[np.flatnonzero(~is_node)[misses.argmax()]] = True


def _mixtures(count: int) -> ComplexArray:
    """Phases with no pattern that a response could share, and the same in every run."""
    return np.exp(1j * np.outer(np.arange(1, count + 1) ** 2, np.sqrt([2, 3, 5, 7, 11, 13][:_SKETCH])))
