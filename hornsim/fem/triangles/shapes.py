"""The polynomials of the triangle with corners (0, 0), (1, 0) and (0, 1).

Every triangle lists its corners by rising number, and its edges run from the lower to the higher, so that two
neighbours agree on the edge between them. Along an edge the functions are those of `fem/polynomials.py`.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeVar

import numpy as np

from hornsim.arrays import Array, IntArray, RealArray
from hornsim.numerics.quadrature import gauss_rule

Count = TypeVar("Count", int, IntArray)

EDGES = ((0, 1), (0, 2), (1, 2))
MAP_DEGREE = 6  # of an element's map from this triangle: it follows 30° of a circle to a part in 10⁸
_SLOPES = np.array([[-1.0, -1.0], [1.0, 0.0], [0.0, 1.0]])  # of the three barycentric coordinates
_STEP = 1e-30  # an imaginary step gives a polynomial's slope to rounding


class Table(NamedTuple):
    """D functions at Q places. Each is a vector w of Nédélec's first kind, or a scalar v.

    First come v at the three corners. Then each edge has `degree` of w and one fewer of v, and the rest are inside.
    """

    w: RealArray  # (2, Q, D)
    curl: RealArray  # (Q, D) of w
    v: RealArray  # (Q, D)
    slope: RealArray  # (2, Q, D) of v


def rim_size(degree: Count) -> Count:
    """How many functions an element shares with its neighbours."""
    return 6 * degree


def inner_size(degree: Count) -> Count:
    """How many it has to itself."""
    return (degree - 1) * (3 * degree - 2) // 2


def triangle_rule(count: int) -> tuple[RealArray, RealArray]:
    """Places (2, count²) and weights."""
    x, weights = gauss_rule(count)
    places = np.stack([np.outer(1 - x, x).ravel(), np.repeat(x, count)])
    return places, np.outer(weights * (1 - x), weights).ravel()


def table_at(places: RealArray, degree: int) -> Table:
    """At places (2, Q)."""
    weights, count = _barycentric(places), places.shape[1]
    vectors: list[tuple[int, RealArray, RealArray]] = []
    scalars = [(0, np.stack(weights, axis=1), np.broadcast_to(_SLOPES.T[:, None], (2, count, 3)))]

    def whitney(a: int, b: int, factor: RealArray, slope: RealArray) -> tuple[RealArray, RealArray]:
        field = (np.outer(_SLOPES[b], weights[a]) - np.outer(_SLOPES[a], weights[b]))[..., None]
        curl = 2 * (_SLOPES[a, 0] * _SLOPES[b, 1] - _SLOPES[a, 1] * _SLOPES[b, 0])
        return field * factor, curl * factor + slope[0] * field[1] - slope[1] * field[0]

    for number, (a, b) in enumerate(EDGES):
        first = 3 + number * (2 * degree - 1)
        bubbles, slopes = with_gradients(partial(_edge_bubbles, a=a, b=b, degree=degree), places)
        vectors.append((first, *whitney(a, b, np.ones((count, 1)), np.zeros((2, count, 1)))))
        vectors.append((first + 1, slopes, np.zeros_like(bubbles)))
        scalars.append((first + degree, bubbles, slopes))
    first = rim_size(degree)
    for a, b, c in ((0, 1, 2), (1, 2, 0)):
        vectors.append((first, *whitney(a, b, *_vanishing((c,), degree - 2, places))))
        first += degree * (degree - 1) // 2
    scalars.append((first, *_vanishing((0, 1, 2), degree - 3, places)))
    shape = count, rim_size(degree) + inner_size(degree)
    table = Table(np.zeros((2, *shape)), np.zeros(shape), np.zeros(shape), np.zeros((2, *shape)))
    for targets, runs in ((table[:2], vectors), (table[2:], scalars)):
        for first, *values in runs:
            for target, value in zip(targets, values, strict=True):
                target[..., first : first + value.shape[-1]] = value
    return table


def lattice(degree: int = MAP_DEGREE) -> RealArray:
    """(2, N) the places at which a polynomial of this degree is known."""
    return np.array([(i, j) for j in range(degree + 1) for i in range(degree + 1 - j)]).T / degree


def from_lattice(places: Array, degree: int = MAP_DEGREE) -> Array:
    """(Q, N) weights that give a polynomial at places (2, Q) from its values on the lattice."""
    return _dubiner(places, degree) @ _lattice_inverse(degree)


def with_gradients(function: Callable[[Array], Array], places: RealArray) -> tuple[RealArray, RealArray]:
    """Polynomials (Q, N) at places (2, Q), and their gradients (2, Q, N)."""
    stepped = np.stack([function(places + 1j * _STEP * way[:, None]) for way in np.eye(2)])
    return stepped[0].real, stepped.imag / _STEP


def scaled_legendre(x: Array, scale: Array | float, degree: int) -> list[Array]:
    """scaleⁿ Pₙ(x/scale), up to this degree."""
    values = [np.ones_like(x), x]
    for n in range(1, degree):
        values.append(((2 * n + 1) * x * values[n] - n * scale**2 * values[n - 1]) / (n + 1))
    return values[: degree + 1]


@cache
def _lattice_inverse(degree: int) -> RealArray:
    return np.linalg.inv(_dubiner(lattice(degree), degree))


def _barycentric(places: Array) -> list[Array]:
    return [1 - places[0] - places[1], places[0], places[1]]


def _edge_bubbles(places: Array, a: int, b: int, degree: int) -> Array:
    weights = _barycentric(places)
    scale = weights[a] + weights[b]
    legendre = scaled_legendre(weights[b] - weights[a], scale, degree)
    bubbles = [(legendre[n + 1] - scale**2 * legendre[n - 1]) / (2 * (2 * n + 1) ** 0.5) for n in range(1, degree)]
    return np.stack(bubbles, axis=1)


def _vanishing(corners: tuple[int, ...], degree: int, places: RealArray) -> tuple[RealArray, RealArray]:
    """Polynomials up to this degree, times a factor that is 0 on the edge opposite each of these corners."""

    def values(at: Array) -> Array:
        return np.prod([_barycentric(at)[corner] for corner in corners], axis=0)[:, None] * _dubiner(at, degree)

    return with_gradients(values, places)


def _dubiner(places: Array, degree: int) -> Array:
    """(Q, N) orthogonal polynomials, up to this degree."""
    first, second, third = _barycentric(places)
    y, columns = 2 * third - 1, []
    for i, along in enumerate(scaled_legendre(second - first, first + second, degree)):
        a, before, value = 2 * i + 1, 0 * y, along
        for n in range(degree + 1 - i):
            columns.append(value)
            c = 2 * n + a  # Jacobi's recurrence, for P with indices (a, 0)
            following = (c + 1) * ((c + 2) * c * y + a * a) * value - 2 * (n + a) * n * (c + 2) * before
            before, value = value, following / (2 * (n + 1) * (n + a + 1) * c)
    return np.stack(columns, axis=1) if columns else np.zeros((len(y), 0), y.dtype)
