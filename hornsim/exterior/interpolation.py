"""The exterior's response across a band, by greedy minimal rational interpolation (Pradovera's method).

A response has thousands of entries, which share their echoes. So a few responses are nearly dependent, and the
combination of them that comes nearest to zero gives the weights of a barycentric interpolant. Its error goes as that
combination's length over its denominator. Solves are added where this indicator is greatest, and each shows its scale.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.exterior.response import ExteriorResponse
from hornsim.numerics.rational import Rational, cauchy, mixtures

_PER_RADIAN = 0.7  # solves that are expected, for the phase of the longest echo across half the band
_PER_DECADE = 0.9  # and for each decade of accuracy, times the fourth root of that phase
_MOST_PER_DECADE = 1.5
_FIRST_SHARE = 0.7  # of those, solved before the first validation
_LEAST_NODES = 3
_CHECKS = 2  # solves that an interpolant must predict, if its indicator is not enough: one could agree by chance
_FEW = 24  # expected solves: up to so many are added singly, and more in pairs, which two workers can share
_MARGIN = 4.0  # on the indicator: while the error still falls fast, it is seldom too low by more
_MOST_GAIN = 20.0  # the last solves are trusted to bring the error down by no more than this
_MOST_SHARE = 0.8  # of the solves that it would replace: an interpolant that is likely to need more is not begun
_MOST_SOLVES = 170  # for one interpolant, which holds all their responses
_PLACES = np.linspace(0.1, 0.9, 33)  # in each gap between two nodes, among which the next is chosen
_SKETCH_SIZE = 1024  # sums of entries with random phases, which stand for them all in finding the weights


class ResponseInterpolant:
    """The rational function through the responses at the wavenumbers `nodes`."""

    def __init__(self, nodes: RealArray, responses: Sequence[ExteriorResponse]) -> None:
        self._shapes = [part.shape for part in responses[0]]
        values = np.array([_flat(response) for response in responses])
        _, lengths, combinations = np.linalg.svd(np.linalg.qr(_sketch(values).T, "r"))
        self._residual = lengths[-1]
        self._rational = Rational(nodes, combinations[-1].conj(), values)

    def __call__(self, k: float) -> ExteriorResponse:
        parts = np.split(self._rational(np.array([k]))[0], np.cumsum([math.prod(shape) for shape in self._shapes[:-1]]))
        return ExteriorResponse(*(part.reshape(shape) for part, shape in zip(parts, self._shapes, strict=True)))

    def least_certain(self, count: int) -> tuple[list[float], RealArray]:
        """The wavenumbers at which its error indicator is greatest, each in another gap, and the indicator there."""
        nodes, weights, _ = self._rational
        ends = np.sort(nodes)
        places = ends[:-1, None] + np.diff(ends)[:, None] * _PLACES
        indicators = self._residual / np.abs(cauchy(places.ravel(), nodes) @ weights).reshape(places.shape)
        peaks = indicators.max(axis=1)
        gaps = np.argsort(-peaks)[:count]
        return places[gaps, indicators[gaps].argmax(axis=1)].tolist(), peaks[gaps]

    def miss(self, k: float, response: ExteriorResponse) -> float:
        """Its largest error in a response that was solved."""
        return float(np.abs(self._rational(np.array([k]))[0] - _flat(response)).max())


def interpolate_responses(
    solve: Callable[[list[float]], Iterable[ExteriorResponse]],
    echo_path: float,
    low: float,
    high: float,
    wanted: int,
    limit: float,
) -> ResponseInterpolant | None:
    """Interpolates from `low` to `high`, to within `limit`. None if `wanted` solves would cost about as much."""
    radians = echo_path * (high - low) / 2
    expected = _PER_RADIAN * radians - min(_PER_DECADE * radians**0.25, _MOST_PER_DECADE) * math.log10(limit)
    expected = max(expected, _LEAST_NODES + 1)
    step = 1 if expected <= _FEW else _CHECKS
    most = min(wanted, _MOST_SOLVES)
    if expected + 2 * step > _MOST_SHARE * most:
        return None
    chebyshev = np.cos(np.linspace(0, np.pi, math.ceil(_FIRST_SHARE * expected)))
    nodes: list[float] = ((low + high) / 2 + (high - low) / 2 * chebyshev).tolist()
    responses = list(solve(nodes))
    misses: list[float] = []
    scale = math.inf  # of the error, over the indicator
    while True:
        interpolant = ResponseInterpolant(np.array(nodes), responses)
        checks, indicators = interpolant.least_certain(step)
        if misses and _MARGIN * scale * indicators[0] <= limit and max(misses[-step:]) <= _MOST_GAIN * limit:
            return interpolant
        if len(nodes) + step > most:
            return None
        nodes += checks
        responses += solve(checks)
        misses += map(interpolant.miss, checks, responses[-step:])
        if len(misses) >= _CHECKS and max(misses[-_CHECKS:]) <= limit:
            return interpolant
        scale = float(np.max(misses[-step:] / np.maximum(indicators, np.finfo(float).eps * limit)))


def _flat(response: ExteriorResponse) -> ComplexArray:
    return np.concatenate([part.ravel() for part in response])


def _sketch(values: ComplexArray) -> ComplexArray:
    """(n, `_SKETCH_SIZE`) the CountSketch of n long rows, which keeps the length of any combination of them."""
    turned = values * _phases(values.shape[1])
    padded = np.pad(turned, [(0, 0), (0, -values.shape[1] % _SKETCH_SIZE)])
    return padded.reshape(len(values), -1, _SKETCH_SIZE).sum(axis=1)


@lru_cache(maxsize=1)
def _phases(count: int) -> ComplexArray:
    return mixtures(count, np.array([2]))[:, 0]
