"""The wave that lights a reflector, sampled as sparsely as its bandwidth allows and interpolated from there.

Without the phase of its rays it is smooth: a short Chebyshev series in t, and a short Fourier series in alpha.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.fft import dct

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.antenna.surfaces import ReflectorSurface
from hornsim.reflectors.directions import unit

RayOrigins = Callable[[RealArray], RealArray]  # where the ray to each of some points (..., 3) comes from

_FIRST_COUNT = 16
_MOST_COUNT = 512  # of terms in either series: enough for the ripple from the rim of the largest subreflector
_MOST_TERMS = 30_000  # of both together, past which a wave with a jump in it is left as it is
_GROWTH = 1.4  # of a series whose tail is too large after all
_PROBE_SPOKES = 5  # meridians that tell how many terms in t are needed
_PROBE_RINGS = np.array([0.4, 0.75, 1.0])
_TAIL_TERMS = 2  # at the end of each series, whose size stands for what is left off
_ENTRIES_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class IncidentWave:
    """H on a reflector, before the reflector disturbs it."""

    k: float
    origins: RayOrigins
    series: ComplexArray  # (K, 3, terms in t, terms in alpha), of H exp(jk × the ray's length)
    error: float  # what the series leave off, as a root mean square

    @property
    def size(self) -> float:
        """The root mean square of H."""
        return _norm(self.series)

    def rays(self, points: RealArray) -> RealArray:
        """(..., 3) the direction in which the wave travels at each point."""
        return unit(points - self.origins(points))

    def on_rings(self, t: RealArray, alpha: RealArray, points: RealArray) -> ComplexArray:
        """(K, 3, T, A) H at the `points` (T, A, 3) of the rings t and the meridians alpha."""
        return self._chebyshev(t) @ self.series @ self._fourier(alpha) * _ray_phase(self.k, self.origins, points)

    def at(self, t: RealArray, alpha: RealArray, points: RealArray) -> ComplexArray:
        """(K, 3, N) H at scattered `points` (N, 3), whose parameters are t and alpha."""
        step = max(1, _ENTRIES_AT_ONCE // self.series[:, :, 0].size)
        parts = [
            (self._chebyshev(t[n : n + step]) @ self.series * self._fourier(alpha[n : n + step]).T).sum(axis=3)
            for n in range(0, len(t), step)
        ]
        return np.concatenate(parts, axis=2) * _ray_phase(self.k, self.origins, points)

    def _chebyshev(self, t: RealArray) -> RealArray:
        return np.cos(np.outer(np.arccos(np.clip(2 * t - 1, -1, 1)), np.arange(self.series.shape[2])))

    def _fourier(self, alpha: RealArray) -> ComplexArray:
        return np.exp(1j * np.outer(_harmonics(self.series.shape[3]), alpha))


def sampled_wave(
    magnetic: Callable[[RealArray], ComplexArray],
    surface: ReflectorSurface,
    k: float,
    origins: RayOrigins,
    tol: float,
    beside: float = 0.0,
) -> IncidentWave:
    """Samples `magnetic` until what is left off is under `tol` of its size, or of the size of a wave `beside` it.

    A few meridians tell how many rings are needed, and a few rings how many meridians.
    """

    def sampled(t: RealArray, spokes: int) -> ComplexArray:
        points = surface.points(t[:, None], np.arange(spokes) * (2 * np.pi / spokes))
        values = magnetic(points.reshape(-1, 3)).reshape(-1, 3, len(t), spokes) / _ray_phase(k, origins, points)
        return np.fft.fft(values, norm="forward")

    def radial_sizes(count: int) -> RealArray:
        return _term_sizes(_chebyshev_series(sampled(_chebyshev_nodes(count), _PROBE_SPOKES)), axis=2)

    def azimuthal_sizes(count: int) -> RealArray:
        sizes = _term_sizes(sampled(_PROBE_RINGS, 2 * count - 1), axis=3) / math.sqrt(len(_PROBE_RINGS))
        return np.sqrt(np.bincount(np.abs(_harmonics(len(sizes))).astype(int), sizes**2))

    rings = _terms_needed(radial_sizes, tol, beside)
    harmonics = _terms_needed(azimuthal_sizes, tol, beside)
    while True:
        series = _chebyshev_series(sampled(_chebyshev_nodes(rings), 2 * harmonics - 1))
        is_last = np.abs(_harmonics(series.shape[3])) >= harmonics - _TAIL_TERMS
        tails = _norm(series[:, :, -_TAIL_TERMS:]), _norm(series[..., is_last])
        grown = [
            min(math.ceil(_GROWTH * count), _MOST_COUNT) if tail > 2 * tol * max(_norm(series), beside) else count
            for count, tail in zip((rings, harmonics), tails, strict=True)
        ]
        if grown == [rings, harmonics] or math.prod(grown) > _MOST_TERMS:
            return IncidentWave(k, origins, series, math.hypot(*tails))
        rings, harmonics = grown


def _terms_needed(term_sizes: Callable[[int], RealArray], tol: float, beside: float) -> int:
    """Doubles a series until its last quarter is negligible, and counts the terms that are not."""
    count = _FIRST_COUNT
    while True:
        tails = np.sqrt(np.cumsum(term_sizes(count)[::-1] ** 2))
        needed = int((tails > tol * max(tails[-1], beside)).sum())
        if needed <= 0.75 * count or count >= _MOST_COUNT:
            return min(needed + _TAIL_TERMS, count)
        count *= 2


def _ray_phase(k: float, origins: RayOrigins, points: RealArray) -> ComplexArray:
    return np.exp(-1j * k * np.linalg.norm(points - origins(points), axis=-1))


def _chebyshev_nodes(count: int) -> RealArray:
    return (1 + np.cos((np.arange(count) + 0.5) * np.pi / count)) / 2


def _chebyshev_series(values: ComplexArray) -> ComplexArray:
    series: ComplexArray = dct(values, axis=2) / values.shape[2]
    series[:, :, 0] /= 2
    return series


def _harmonics(count: int) -> RealArray:
    return np.fft.fftfreq(count, 1 / count).round()


def _term_sizes(series: ComplexArray, axis: int) -> RealArray:
    return np.linalg.norm(np.moveaxis(series, axis, 0).reshape(series.shape[axis], -1), axis=1)


def _norm(series: ComplexArray) -> float:
    return float(np.linalg.norm(series))
