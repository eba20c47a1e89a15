"""The far field of a feed, in a form that can be evaluated at any angle."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.waveguide.series import radiated_power, series_factor

_MOST_KEPT = 1_000_000  # cosines


def _cosines(count: int, angles: bytes) -> RealArray:
    return np.cos(np.outer(np.arange(count), np.frombuffer(angles)))


_last_cosines = lru_cache(maxsize=1)(_cosines)  # a file is written a few frequencies at a time, at the same angles


@dataclass(frozen=True)
class FarField:
    """(F_E cos mφ θ̂ − F_H sin mφ φ̂) exp(−jkr)/r, with r from the aperture's centre and |F|² the realised gain.

    For m = 0 it is F_E θ̂ − F_H φ̂. Both planes are band-limited in θ, so a short series holds them to rounding.
    """

    frequencies: RealArray  # (F,) Hz
    series: ComplexArray  # (F, 2, N): F_E and F_H are `series_factor` times the sums over n of series[f, ., n] cos nθ
    model: str  # "aperture", "flange" or "wall"; only "wall" knows the field behind the aperture
    order: int = 1  # m

    def planes(self, theta: RealArray) -> ComplexArray:
        """(F, 2, T) F_E and F_H at T angles in radians. Nothing passes a flange."""
        count = self.series.shape[-1]
        cosines = _last_cosines if count * len(theta) < _MOST_KEPT else _cosines
        terms = cosines(count, np.asarray(theta, float).tobytes()) * self._factor(theta)
        flat = self.series.reshape(-1, len(terms))
        parts = np.stack([flat.real.copy() @ terms, flat.imag.copy() @ terms], axis=-1)  # half a complex product's work
        return parts.reshape(-1, 2, 2 * len(theta)).view(np.complex128)

    def each_at(self, theta: RealArray) -> ComplexArray:
        """(F, 2, T) as `planes`, where each frequency has its own angles (F, T)."""
        cosines = np.empty((self.series.shape[-1], *theta.shape))
        cosines[0], cosines[1] = 1, np.cos(theta)
        twice = 2 * cosines[1]
        for n in range(2, len(cosines)):
            cosines[n] = twice * cosines[n - 1] - cosines[n - 2]
        terms = cosines.transpose(1, 0, 2)
        sums: ComplexArray = self.series.real @ terms + 1j * (self.series.imag @ terms)
        sums *= self._factor(theta)[:, None]
        return sums

    def _factor(self, theta: RealArray) -> RealArray:
        present = np.abs(theta) <= self.reach + 1e-12
        if self.order != 1:  # the null on the axis is exact, where a sum would leave its rounding
            present &= np.abs(np.sin(theta)) > 1e-12
        return series_factor(theta, self.order) * present

    def part(self, rows: slice | IntArray) -> "FarField":
        """At some of its frequencies."""
        return replace(self, frequencies=self.frequencies[rows], series=self.series[rows])

    def scaled(self, factors: RealArray) -> "FarField":
        """With the field at each frequency times its factor."""
        return replace(self, series=self.series * factors[:, None, None])

    def turned(self) -> "FarField":
        """Seen from axes that are turned half round about x, so that the back lobe is in front."""
        signs = np.outer([-1, 1], (-1) ** np.arange(self.series.shape[-1]))
        return replace(self, series=self.series * signs)

    def power_within(self, half_angle: float = np.pi) -> RealArray:
        """(F,) the fraction of the incident power that leaves within this angle of the axis."""
        return radiated_power(self.series, min(half_angle, self.reach), self.order)

    @property
    def reach(self) -> float:
        """The angle out to which power flows."""
        return np.pi / 2 if self.model == "flange" else np.pi


def co_and_cross(planes: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """The wanted and the opposite hand of a circular drive. For m = 1 they are also Ludwig's third at φ = 45°."""
    return (planes[:, 0] + planes[:, 1]) / 2, (planes[:, 0] - planes[:, 1]) / 2


def mean_power(planes: ComplexArray, order: int) -> RealArray:
    """(F, T) the realised gain, averaged over φ."""
    return (planes.real**2 + planes.imag**2).sum(axis=1) * (0.5 if order else 1.0)


def axis_slope(field: FarField) -> RealArray:
    """(F,) how fast |F| grows out of the null on the axis, per radian. Only orders 0 and 2 have such a slope."""
    if field.order not in (0, 2):
        return np.full(len(field.frequencies), np.nan)
    return np.abs(field.series.sum(axis=2)).max(axis=1)
