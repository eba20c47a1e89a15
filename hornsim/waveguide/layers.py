"""Boundary layers: potentials made of I₁(sr) and K₁(sr), which die away from one end of an annulus."""

from typing import NamedTuple

import numpy as np
from scipy.special import i0e, i1e, k0e, k1e

from hornsim.arrays import BoolArray, RealArray


class Layers(NamedTuple):
    """L layers of each type, TE then TM, each on its own annulus.

    At its own end a TM layer has ψ = 1 and a TE layer a given ψ′; at the other end the same are 0.
    """

    inner: RealArray  # (L,)
    outer: RealArray  # (L,)
    rates: RealArray  # (L,) s, 1/mm; κ² = −s²
    i_weights: RealArray  # (2, L) of I₁(sr) exp(−s outer)
    k_weights: RealArray  # (2, L) of K₁(sr) exp(s inner)
    end_psi: RealArray  # (2, 2, L) at the inner and the outer end, for each type; anything on the axis
    end_slope: RealArray  # (2, 2, L)

    def potentials(self, radii: RealArray) -> tuple[RealArray, RealArray]:
        """ψ and ψ′, each (2, L, R), at R radii above 0. They are 0 outside a layer's annulus."""
        inner, outer = self.inner[:, None], self.outer[:, None]
        within = (radii > inner) & (radii <= outer) | (radii == inner) & (radii == inner.min(initial=np.inf))
        i, di, k, dk = _solutions(inner, outer, self.rates[:, None], np.clip(radii, inner, outer))
        a, b = self.i_weights[..., None] * within, self.k_weights[..., None] * within
        return a * i + b * k, a * di + b * dk


def make_layers(inner: RealArray, outer: RealArray, rates: RealArray, at_outer: BoolArray, slope: float) -> Layers:
    """Layers at the outer or the inner end of their annuli. None can stand on the axis. `slope` is the TE ones' ψ′."""
    solid = inner == 0
    i, di, k, dk = (
        values[:, None] for values in _solutions(inner, outer, rates, np.array([inner + solid * outer, outer]))
    )
    grows, falls = np.concatenate([di, i], axis=1), np.concatenate([dk, k], axis=1)
    grows[0][:, solid], falls[0][:, solid] = 0, 1  # on the axis the condition is that K₁ be absent
    determinant = (grows[1] * falls[0] - grows[0] * falls[1]) / np.array([[slope], [1]])
    a = np.where(at_outer, falls[0], -falls[1]) / determinant
    b = np.where(at_outer, -grows[0], grows[1]) / determinant
    return Layers(inner, outer, rates, a, b, a * i + b * k, a * di + b * dk)


def _solutions(
    inner: RealArray, outer: RealArray, rates: RealArray, radii: RealArray
) -> tuple[RealArray, RealArray, RealArray, RealArray]:
    """I₁, its derivative in r, K₁ and its derivative, each scaled so that it cannot overflow on the annulus."""
    x = rates * radii
    growth, decay = np.exp(rates * (radii - outer)), np.exp(rates * (inner - radii))
    i, k = i1e(x) * growth, k1e(x) * decay
    return i, rates * i0e(x) * growth - i / radii, k, -rates * k0e(x) * decay - k / radii
