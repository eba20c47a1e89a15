"""Hierarchical shape functions on the reference triangle, whose corners are (0, 0), (1, 0) and (0, 1).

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
MAP_DEGREE = 6  # of an element's map from the reference triangle: it follows 30° of a circle to a part in 10⁸
_GRADIENTS = np.array([[-1.0, -1.0], [1.0, 0.0], [0.0, 1.0]])  # of the three barycentric coordinates
_COMPLEX_STEP = 1e-30  # complex-step differentiation gives a polynomial's derivative to rounding


class TriangleShapes(NamedTuple):
    """D shape functions at Q points. Each is an H(curl) vector w of Nédélec's first kind, or an H¹ scalar v.

    First come v at the three corners. Then each edge has `degree` of w and one fewer of v, and the rest are interior.
    """

    w: RealArray  # (2, Q, D)
    curl_w: RealArray  # (Q, D)
    v: RealArray  # (Q, D)
    grad_v: RealArray  # (2, Q, D)


def shared_size(degree: Count) -> Count:
    """How many shape functions an element shares with its neighbours."""
    return 6 * degree


def interior_size(degree: Count) -> Count:
    """How many shape functions are interior to an element."""
    return (degree - 1) * (3 * degree - 2) // 2


def triangle_rule(count: int) -> tuple[RealArray, RealArray]:
    """The nodes (2, count²) and weights of a collapsed Gauss rule (Duffy's transformation)."""
    x, weights = gauss_rule(count)
    places = np.stack([np.outer(1 - x, x).ravel(), np.repeat(x, count)])
    return places, np.outer(weights * (1 - x), weights).ravel()


def triangle_shapes(places: RealArray, degree: int) -> TriangleShapes:
    """The shape functions of one degree, at points (2, Q)."""
    barycentric = _barycentric(places)
    count = places.shape[1]
    vectors: list[tuple[int, RealArray, RealArray]] = []
    scalars = [(0, np.stack(barycentric, axis=1), np.broadcast_to(_GRADIENTS.T[:, None], (2, count, 3)))]

    def whitney(a: int, b: int, factor: RealArray, gradient: RealArray) -> tuple[RealArray, RealArray]:
        field = (np.outer(_GRADIENTS[b], barycentric[a]) - np.outer(_GRADIENTS[a], barycentric[b]))[..., None]
        curl = 2 * (_GRADIENTS[a, 0] * _GRADIENTS[b, 1] - _GRADIENTS[a, 1] * _GRADIENTS[b, 0])
        return field * factor, curl * factor + gradient[0] * field[1] - gradient[1] * field[0]

    # An edge has Whitney's function and its bubbles' gradients for w, and the bubbles themselves for v.
    for number, (a, b) in enumerate(EDGES):
        first = 3 + number * (2 * degree - 1)
        bubbles, gradients = with_gradients(partial(_edge_bubbles, a=a, b=b, degree=degree), places)
        vectors.append((first, *whitney(a, b, np.ones((count, 1)), np.zeros((2, count, 1)))))
        vectors.append((first + 1, gradients, np.zeros_like(bubbles)))
        scalars.append((first + degree, bubbles, gradients))
    first = shared_size(degree)
    for a, b, c in ((0, 1, 2), (1, 2, 0)):
        vectors.append((first, *whitney(a, b, *_vanishing((c,), degree - 2, places))))
        first += degree * (degree - 1) // 2
    scalars.append((first, *_vanishing((0, 1, 2), degree - 3, places)))
    shape = count, shared_size(degree) + interior_size(degree)
    shapes = TriangleShapes(np.zeros((2, *shape)), np.zeros(shape), np.zeros(shape), np.zeros((2, *shape)))
    for targets, runs in (((shapes.w, shapes.curl_w), vectors), ((shapes.v, shapes.grad_v), scalars)):
        for first, *values in runs:
            for target, value in zip(targets, values, strict=True):
                target[..., first : first + value.shape[-1]] = value
    return shapes


def lagrange_nodes(degree: int = MAP_DEGREE) -> RealArray:
    """(2, N) the equally spaced Lagrange nodes of this degree."""
    return np.array([(i, j) for j in range(degree + 1) for i in range(degree + 1 - j)]).T / degree


def lagrange_at(places: Array, degree: int = MAP_DEGREE) -> Array:
    """(Q, N) the Lagrange polynomials of the `lagrange_nodes`, at points (2, Q)."""
    return dubiner(places, degree) @ _inverse_vandermonde(degree)


def with_gradients(function: Callable[[Array], Array], places: RealArray) -> tuple[RealArray, RealArray]:
    """Polynomials (Q, N) at places (2, Q), and their gradients (2, Q, N)."""
    stepped = np.stack([function(places + 1j * _COMPLEX_STEP * way[:, None]) for way in np.eye(2)])
    return stepped[0].real, stepped.imag / _COMPLEX_STEP


def scaled_legendre(x: Array, scale: Array | float, degree: int) -> list[Array]:
    """The scaled Legendre polynomials scaleⁿ Pₙ(x/scale), up to this degree."""
    values = [np.ones_like(x), x]
    for n in range(1, degree):
        values.append(((2 * n + 1) * x * values[n] - n * scale**2 * values[n - 1]) / (n + 1))
    return values[: degree + 1]


@cache
def _inverse_vandermonde(degree: int) -> RealArray:
    return np.linalg.inv(dubiner(lagrange_nodes(degree), degree))


def _barycentric(places: Array) -> list[Array]:
    return [1 - places[0] - places[1], places[0], places[1]]


def _edge_bubbles(places: Array, a: int, b: int, degree: int) -> Array:
    """(Q, degree − 1) the integrated Legendre polynomials of the edge from corner `a` to corner `b`."""
    barycentric = _barycentric(places)
    scale = barycentric[a] + barycentric[b]
    legendre = scaled_legendre(barycentric[b] - barycentric[a], scale, degree)
    bubbles = [(legendre[n + 1] - scale**2 * legendre[n - 1]) / (2 * (2 * n + 1) ** 0.5) for n in range(1, degree)]
    return np.stack(bubbles, axis=1)


def _vanishing(corners: tuple[int, ...], degree: int, places: RealArray) -> tuple[RealArray, RealArray]:
    """Polynomials up to this degree, times a factor that is 0 on the edge opposite each of these corners."""

    def values(at: Array) -> Array:
        return np.prod([_barycentric(at)[corner] for corner in corners], axis=0)[:, None] * dubiner(at, degree)

    return with_gradients(values, places)


def dubiner(places: Array, degree: int) -> Array:
    """(Q, N) Dubiner's orthogonal polynomials on the triangle, up to this degree."""
    first, second, third = _barycentric(places)
    y = 2 * third - 1
    columns = []
    for i, along in enumerate(scaled_legendre(second - first, first + second, degree)):
        a = 2 * i + 1
        before = 0 * y
        value = along
        for n in range(degree + 1 - i):
            columns.append(value)
            c = 2 * n + a  # Jacobi's recurrence, for P with indices (a, 0)
            following = (c + 1) * ((c + 2) * c * y + a * a) * value - 2 * (n + a) * n * (c + 2) * before
            before = value
            value = following / (2 * (n + 1) * (n + a + 1) * c)
    return np.stack(columns, axis=1) if columns else np.zeros((len(y), 0), y.dtype)
