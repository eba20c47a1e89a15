"""The exterior's response across a band, by greedy minimal rational interpolation (Pradovera's method).

A response has thousands of entries, which share their echoes. So a few responses are nearly dependent, and the
combination of them that comes nearest to zero gives the weights of a barycentric interpolant. Its error goes as one
over its denominator. Solves are added where that is least, until the interpolant has predicted the latest.
"""

import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.exterior.response import ExteriorResponse
from hornsim.numerics.rational import Rational, cauchy, mixtures

_PER_RADIAN = 0.7  # solves that are expected, for the phase of the longest echo across half the band
_PER_DECADE = 1.5  # and for each decade of accuracy
_FIRST_SHARE = 0.7  # of those, solved before the first validation
_CHECKS = 2  # new solves that validate the interpolant: one could agree by chance
_MOST_SHARE = 0.8  # of the solves that it would replace: an interpolant that is likely to need more is not begun
_MOST_SOLVES = 170  # for one interpolant, which holds all their responses
_PLACES = np.linspace(0.1, 0.9, 33)  # in each gap between two nodes, among which the next is chosen
_SKETCH_SIZE = 1024  # sums of entries with random phases, which stand for them all in finding the weights


class ResponseInterpolant:
    """The rational function through the responses at the wavenumbers `nodes`."""

    def __init__(self, nodes: RealArray, responses: Sequence[ExteriorResponse]) -> None:
        self._shapes = [part.shape for part in responses[0]]
        values = np.array([_flat(response) for response in responses])
        weights = np.linalg.svd(_sketch(values).T, full_matrices=False)[2][-1].conj()
        self._rational = Rational(nodes, weights, values)

    def __call__(self, k: float) -> ExteriorResponse:
        parts = np.split(self._rational(np.array([k]))[0], np.cumsum([math.prod(shape) for shape in self._shapes[:-1]]))
        return ExteriorResponse(*(part.reshape(shape) for part, shape in zip(parts, self._shapes, strict=True)))

    def least_certain(self, count: int) -> list[float]:
        """The wavenumbers at which its error is likely to be greatest, each in another gap between its nodes."""
        nodes, weights, _ = self._rational
        ends = np.sort(nodes)
        places = ends[:-1, None] + np.diff(ends)[:, None] * _PLACES
        denominators = np.abs(cauchy(places.ravel(), nodes) @ weights).reshape(places.shape)
        gaps = np.argsort(denominators.min(axis=1))[:count]
        return [float(places[gap, denominators[gap].argmin()]) for gap in gaps]


def interpolate_responses(
    solve: Callable[[list[float]], Iterable[ExteriorResponse]],
    echo_path: float,
    low: float,
    high: float,
    wanted: int,
    limit: float,
) -> ResponseInterpolant | None:
    """Interpolates from `low` to `high`, to within `limit`. None if `wanted` solves would cost about as much."""
    expected = _PER_RADIAN * echo_path * (high - low) / 2 - _PER_DECADE * math.log10(limit)
    most = min(wanted, _MOST_SOLVES)
    if expected + 2 * _CHECKS > _MOST_SHARE * most:
        return None
    chebyshev = np.cos(np.linspace(0, np.pi, math.ceil(_FIRST_SHARE * expected)))
    nodes: list[float] = ((low + high) / 2 + (high - low) / 2 * chebyshev).tolist()
    responses = list(solve(nodes))
    while len(nodes) + _CHECKS <= most:
        interpolant = ResponseInterpolant(np.array(nodes), responses)
        checks = interpolant.least_certain(_CHECKS)
        nodes += checks
        responses += solve(checks)
        solved = zip(checks, responses[-_CHECKS:], strict=True)
        if all(np.abs(_flat(interpolant(k)) - _flat(response)).max() <= limit for k, response in solved):
            return interpolant
    return None


def _flat(response: ExteriorResponse) -> ComplexArray:
    return np.concatenate([part.ravel() for part in response])


def _sketch(values: ComplexArray) -> ComplexArray:
    """(n, `_SKETCH_SIZE`) the CountSketch of n long rows, which keeps the length of any combination of them."""
    turned = values * mixtures(values.shape[1], np.array([2]))[:, 0]
    padded = np.pad(turned, [(0, 0), (0, -values.shape[1] % _SKETCH_SIZE)])
    return padded.reshape(len(values), -1, _SKETCH_SIZE).sum(axis=1)
