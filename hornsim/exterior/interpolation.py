"""The loads across a band, from a few true ones.

Once the delay along the body is taken out, a load is close to a polynomial in k. True loads are added where a
polynomial through the others is least sure, until it has foretold the last of them.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import islice

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.exterior.response import ExteriorResponse, PathLengths
from hornsim.numerics.leja import leja_points

_PER_RADIAN, _PER_DECADE = 1.15, 1.5  # loads needed, for the phase of the longest echo and for the accuracy
_FIRST_SHARE = 0.85  # of those, found before the first check
_CHECKS = 2
_MOST_SHARE = 0.8  # of the loads that the fit is to stand in for: one that is likely to need more is not begun
_MOST_LOADS = 170
_CANDIDATES = 2001


class ResponseInterpolant:
    """Through true loads at the wavenumbers `nodes`."""

    def __init__(self, nodes: RealArray, loads: Sequence[ExteriorResponse], delay: float) -> None:
        self._nodes, self._delay, self._shapes = nodes, delay, [part.shape for part in loads[0]]
        self._values = np.array([_flat(load) for load in loads]) * np.exp(1j * delay * nodes)[:, None]
        gaps = (nodes[:, None] - nodes) * (4 / np.ptp(nodes))  # at this scale their products stay near 1
        self._weights = 1 / (gaps + np.eye(len(nodes))).prod(axis=1)

    def __call__(self, k: float) -> ExteriorResponse:
        gaps = k - self._nodes
        shares = self._weights / gaps if gaps.all() else 1.0 * (gaps == 0)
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
    """From `low` to `high`, to within `limit`. None if `wanted` true loads would cost about as much."""
    expected = _PER_RADIAN * paths.spread * (high - low) / 2 - _PER_DECADE * math.log10(limit)
    most = min(wanted, _MOST_LOADS)
    if expected + 2 * _CHECKS > _MOST_SHARE * most:
        return None
    candidates = np.cos(np.linspace(0, np.pi, _CANDIDATES))
    nodes = (low + high) / 2 + (high - low) / 2 * np.array(list(islice(leja_points(candidates), most)))
    loads = list(solve(nodes[: math.ceil(_FIRST_SHARE * expected)].tolist()))
    while len(loads) + _CHECKS <= most:
        fit, checks = (
            ResponseInterpolant(nodes[: len(loads)], loads, paths.delay),
            nodes[len(loads) :][:_CHECKS].tolist(),
        )
        loads += solve(checks)
        if all(
            np.abs(_flat(fit(k)) - _flat(load)).max() <= limit for k, load in zip(checks, loads[-_CHECKS:], strict=True)
        ):
            return ResponseInterpolant(nodes[: len(loads)], loads, paths.delay)
    return None


def _flat(load: ExteriorResponse) -> ComplexArray:
    return np.concatenate([part.ravel() for part in load])
