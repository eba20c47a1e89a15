"""The exterior's response across a band, by adaptive polynomial interpolation.

Once the delay along the body is taken out, the response is close to a polynomial in k. Solves are added at Leja points,
until the polynomial through the earlier ones has predicted the latest.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.exterior.response import ExteriorResponse, PathLengths
from hornsim.numerics.leja import leja_points

_PER_RADIAN = 1.15  # solves that are expected, for the phase of the longest echo across half the band
_PER_DECADE = 1.5  # and for each decade of accuracy
_FIRST_SHARE = 0.85  # of those, solved before the first validation
_CHECKS = 2  # new solves that validate the polynomial: one could agree by chance
_MOST_SHARE = 0.8  # of the solves that it would replace: a polynomial that is likely to need more is not begun
_MOST_SOLVES = 170  # for one polynomial, which holds all their responses
_CANDIDATES = 2001  # Chebyshev points, among which the nodes are chosen


class ResponseInterpolant:
    """The polynomial through the responses at the wavenumbers `nodes`, in barycentric form."""

    def __init__(self, nodes: RealArray, responses: Sequence[ExteriorResponse], delay: float) -> None:
        self._nodes = nodes
        self._delay = delay
        self._shapes = [part.shape for part in responses[0]]
        self._values = np.array([_flat(response) for response in responses]) * np.exp(1j * delay * nodes)[:, None]
        gaps = (nodes[:, None] - nodes) * (4 / np.ptp(nodes))  # at this scale their products stay near 1
        self._weights = 1 / (gaps + np.eye(len(nodes))).prod(axis=1)

    def __call__(self, k: float) -> ExteriorResponse:
        gaps = k - self._nodes
        shares = self._weights / gaps if gaps.all() else np.where(gaps == 0, 1.0, 0.0)
        values = (shares / shares.sum() @ self._values.view(float)).view(complex) * np.exp(-1j * self._delay * k)
        parts = np.split(values, np.cumsum([math.prod(shape) for shape in self._shapes[:-1]]))
        return ExteriorResponse(*(part.reshape(shape) for part, shape in zip(parts, self._shapes, strict=True)))


def interpolate_responses(
    solve: Callable[[list[float]], Iterable[ExteriorResponse]],
    paths: PathLengths,
    low: float,
    high: float,
    wanted: int,
    limit: float,
) -> ResponseInterpolant | None:
    """Interpolates from `low` to `high`, to within `limit`. None if `wanted` solves would cost about as much."""
    expected = _PER_RADIAN * paths.spread * (high - low) / 2 - _PER_DECADE * math.log10(limit)
    most = min(wanted, _MOST_SOLVES)
    if expected + 2 * _CHECKS > _MOST_SHARE * most:
        return None
    candidates = np.cos(np.linspace(0, np.pi, _CANDIDATES))
    nodes = (low + high) / 2 + (high - low) / 2 * np.array(list(islice(leja_points(candidates), most)))
    responses = list(solve(nodes[: math.ceil(_FIRST_SHARE * expected)].tolist()))
    while len(responses) + _CHECKS <= most:
        interpolant = ResponseInterpolant(nodes[: len(responses)], responses, paths.delay)
        checks = nodes[len(responses) :][:_CHECKS].tolist()
        responses += solve(checks)
        solved = zip(checks, responses[-_CHECKS:], strict=True)
        if all(np.abs(_flat(interpolant(k)) - _flat(response)).max() <= limit for k, response in solved):
            return ResponseInterpolant(nodes[: len(responses)], responses, paths.delay)
    return None


def _flat(response: ExteriorResponse) -> ComplexArray:
    return np.concatenate([part.ravel() for part in response])
