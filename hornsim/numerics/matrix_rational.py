"""A rational function with a matrix for its denominator, through samples of the responses to several sources.

A resonance adds a matrix of rank one, so with C sources each sample can pin down C poles where a common denominator
gets one.
"""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.numerics.rational import cauchy, held_back, mixtures, singular_places

_MOST_WEIGHTS = 500  # samples times sources: the fit's time grows as its cube
_ENOUGH_SOURCES = 11  # more spare few samples
_LEAST_HELPING = 3  # sources that are taken beside the wanted ones, however many those are
# More helping sources than this are offered only for as many more poles, and up to so many of those are taken too.
_USUAL_OFFER, _MOST_MORE = 8, 4
_INDEPENDENT = 1e-4  # a mixture of rows under this share of the greatest adds no equation to speak of
_ROWS_PER_SOURCE = 8  # more equations than so many for each test add only time
_USEFUL_SHARE = 0.8  # of the equations, so that there are a few to spare
_PANEL = 24  # rows of a triangle that are solved together
_RIDGE = 1e-11  # for columns of unit length: about the noise of a solve, under which no direction is the better


class MatrixRational(NamedTuple):
    """Σ y w/(x − node) times the inverse of Σ w/(x − node), between the nodes."""

    nodes: RealArray  # (n,)
    weights: ComplexArray  # (n, C, C)
    weighted: ComplexArray  # (n, rows, C) y w
    columns: int  # the first so many are wanted

    def __call__(self, x: Array) -> ComplexArray:
        terms = cauchy(x, self.nodes)
        wanted = np.eye(self.weights.shape[1], self.columns)[None]
        return np.tensordot(terms, self.weighted, 1) @ np.linalg.solve(np.tensordot(terms, self.weights, 1), wanted)

    def cut_to(self, rows: IntArray) -> "MatrixRational":
        """The fit of some rows alone."""
        return self._replace(weighted=self.weighted[:, rows])

    def from_poles(self, places: ComplexArray) -> RealArray:
        """How far each place is from the nearest pole, by one of Newton's steps: finding them all is far slower."""
        terms = cauchy(places, self.nodes)
        nearest = np.take_along_axis(terms, np.abs(terms).argmax(axis=1)[:, None], 1)  # its own pole is divided out
        value, derivative = (np.tensordot(each, self.weights, 1) for each in (terms, terms * (nearest - terms)))
        return np.asarray(1 / np.abs(np.linalg.eigvals(np.linalg.solve(value, derivative))).max(axis=1))

    def poles(self) -> ComplexArray:
        """All the fit's poles, with its spurious ones (Froissart doublets)."""
        return singular_places(self.nodes, self.weights)


def two_matrix_fits(x: RealArray, values: ComplexArray, columns: int) -> list[MatrixRational] | None:
    """Two fits with different nodes, of the first `columns` of values (F, rows, C). Others help, as time allows.

    It gives None where a matrix denominator does not pay, or too few rows are independent.
    """
    _, rows, offered = values.shape
    more = int(np.clip(offered - columns - _USUAL_OFFER, 0, _MOST_MORE))
    weights_allowed = _MOST_WEIGHTS + more * _MOST_WEIGHTS // _ENOUGH_SOURCES
    sources = min(offered, max(_ENOUGH_SOURCES, columns + _LEAST_HELPING) + more, weights_allowed // len(x))
    if sources < max(2, columns):
        return None
    helping = (np.arange(sources - columns) + 0.5) * (offered - columns) / max(sources - columns, 1)
    values = values[:, :, [*range(columns), *(columns + helping.astype(int))]]
    count = _ROWS_PER_SOURCE * sources
    # No number of the form 4n + 2 is a square, so the mixtures are as good as random.
    sketch = values if rows <= count else mixtures(rows, np.arange(2, 4 * count, 4)).T @ values
    flat = sketch.transpose(1, 0, 2).reshape(sketch.shape[1], -1)
    squares = np.linalg.eigvalsh(flat @ flat.conj().T)
    period = round(1 + _USEFUL_SHARE * (squares > _INDEPENDENT**2 * squares[-1]).sum() / sources)
    if period < 3:
        return None
    fits = []
    for is_test in held_back(len(x), period):
        nodes = x[~is_test]
        changes = sketch[is_test, :, None] - sketch[~is_test].transpose(1, 0, 2)
        loewner = (changes * cauchy(x[is_test], nodes)[:, None, :, None]).reshape(-1, len(nodes) * sources)
        weights = _null_space(loewner, sources).reshape(len(nodes), sources, sources)
        fits.append(MatrixRational(nodes, weights, values[~is_test] @ weights, columns))
    return fits


def _null_space(matrix: ComplexArray, count: int) -> ComplexArray:
    """So many directions that the matrix all but removes, by one step of inverse iteration: an SVD is far slower.

    The step starts from weights of alternating sign, which put no pole between the nodes.
    """
    size = matrix.shape[1]
    lengths = np.linalg.norm(matrix, axis=0)
    scale = 1 / (lengths + _INDEPENDENT * lengths.max() + 1e-300)
    blurred = _RIDGE * np.eye(max(len(matrix), size), size, dtype=complex)
    blurred[: len(matrix)] += matrix * scale
    triangle = np.asarray(np.linalg.qr(blurred, "r"))
    directions = np.kron((-1.0) ** np.arange(size // count)[:, None], np.eye(count))
    # Read backwards, a lower triangle is an upper one.
    directions = np.linalg.qr(_substituted(triangle.T[::-1, ::-1].conj().copy(), directions[::-1]))[0][::-1]
    return np.asarray(np.linalg.qr(_substituted(triangle, directions))[0] * (scale / scale.max())[:, None])


def _substituted(triangle: ComplexArray, values: Array) -> ComplexArray:
    """The solution for an upper triangle. numpy would factorise it, and scipy's solver takes longer to load."""
    found = values.astype(complex)
    for stop in range(len(triangle), 0, -_PANEL):
        rows = slice(max(0, stop - _PANEL), stop)
        found[rows] = np.linalg.solve(triangle[rows, rows], found[rows] - triangle[rows, stop:] @ found[stop:])
    return found
