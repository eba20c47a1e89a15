"""The far field of a feed, in a form that can be evaluated at any angle."""

from dataclasses import dataclass

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray


@dataclass(frozen=True)
class FarField:
    """(F_E cos φ θ̂ − F_H sin φ φ̂) exp(−jkr)/r, with r from the aperture's centre and |F|² the realised gain.

    Both planes are even in θ and band-limited, so a short cosine series holds them to rounding.
    """

    frequencies: RealArray  # (F,) Hz
    series: ComplexArray  # (F, 2, N): F_E and F_H are the sums over n of series[f, 0 or 1, n] cos nθ
    model: str  # "aperture", "flange" or "wall"; only "wall" knows the field behind the aperture

    def planes(self, theta: RealArray) -> ComplexArray:
        """(F, 2, T) F_E and F_H at T angles in radians. Nothing passes a flange."""
        cosines = np.cos(np.outer(np.arange(self.series.shape[-1]), theta))
        if self.model == "flange":
            cosines[:, np.abs(theta) > np.pi / 2 + 1e-12] = 0
        return self.series @ cosines

    def each_at(self, theta: RealArray) -> ComplexArray:
        """(F, 2, T) as `planes`, where each frequency has its own angles (F, T)."""
        cosines = np.empty((self.series.shape[-1], *theta.shape))
        cosines[0], cosines[1] = 1, np.cos(theta)
        for n in range(2, len(cosines)):
            cosines[n] = 2 * cosines[1] * cosines[n - 1] - cosines[n - 2]
        terms = cosines.transpose(1, 0, 2)
        return (self.series.real @ terms + 1j * (self.series.imag @ terms)) * (theta <= self.reach + 1e-12)[:, None]

    def part(self, rows: slice | IntArray) -> "FarField":
        """At some of its frequencies."""
        return FarField(self.frequencies[rows], self.series[rows], self.model)

    @property
    def reach(self) -> float:
        """The angle out to which power flows."""
        return np.pi / 2 if self.model == "flange" else np.pi


def co_and_cross(planes: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """Ludwig's third definition at φ = 45°. They are also the two hands of circular polarisation, at every φ."""
    return (planes[:, 0] + planes[:, 1]) / 2, (planes[:, 0] - planes[:, 1]) / 2
