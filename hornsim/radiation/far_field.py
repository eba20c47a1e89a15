"""The far field of a feed, in a form that can be evaluated at any angle."""

from dataclasses import dataclass

import numpy as np

from hornsim.arrays import ComplexArray, RealArray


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
            cosines[:, theta > np.pi / 2 + 1e-12] = 0
        return self.series @ cosines
