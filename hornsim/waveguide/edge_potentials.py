"""The potentials of which edge-singular basis functions are made.

Each is a combination of the modified Bessel functions I(sr) and K(sr), which decays at the rate s from one end of an
annulus. It is a mode with an imaginary cutoff, so its overlaps have the modes' closed form.
"""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, RealArray
from hornsim.waveguide.bessel import modified_logs
from hornsim.waveguide.special import modified


class EdgePotentials(NamedTuple):
    """L decaying potentials of each type, TE then TM, each on its own annulus.

    At its own end a TM one has ψ = 1, and a TE one a given ψ′. At the other end the same are 0.
    """

    inner: RealArray  # (L,)
    outer: RealArray  # (L,)
    rates: RealArray  # (L,) s, 1/mm; κ² = −s²
    i_weights: RealArray  # (2, L) of I(sr), scaled as by `_solutions`
    k_weights: RealArray  # (2, L) of K(sr), scaled as by `_solutions`
    end_psi: RealArray  # (2, 2, L) at the inner and the outer end, for each type; anything on the axis
    end_dpsi: RealArray  # (2, 2, L)
    order: int

    def potentials(self, radii: RealArray) -> tuple[RealArray, RealArray]:
        """ψ and ψ′, each (2, L, R), at R radii above 0. They are 0 outside a potential's annulus."""
        inner, outer = self.inner[:, None], self.outer[:, None]
        within = (radii > inner) & (radii <= outer) | (radii == inner) & (radii == inner.min(initial=np.inf))
        i, di, k, dk = _solutions(inner, outer, self.rates[:, None], np.clip(radii, inner, outer), self.order)
        a, b = self.i_weights[..., None] * within, self.k_weights[..., None] * within
        return a * i + b * k, a * di + b * dk


def make_edge_potentials(
    inner: RealArray, outer: RealArray, rates: RealArray, at_outer: BoolArray, te_dpsi: float, order: int
) -> EdgePotentials:
    """Potentials that decay from the outer or the inner end of their annuli, where the TE ones have ψ′ = `te_dpsi`.

    None can decay from the axis.
    """
    solid = inner == 0
    ends = np.array([np.where(solid, outer, inner), outer])  # any radius will do in place of the axis
    i, di, k, dk = (values[:, None] for values in _solutions(inner, outer, rates, ends, order))
    grows, falls = np.concatenate([di, i], axis=1), np.concatenate([dk, k], axis=1)
    # On the axis the condition is that K be absent.
    grows[0][:, solid] = 0
    falls[0][:, solid] = 1
    determinant = (grows[1] * falls[0] - grows[0] * falls[1]) / np.array([[te_dpsi], [1]])
    a = np.where(at_outer, falls[0], -falls[1]) / determinant
    b = np.where(at_outer, -grows[0], grows[1]) / determinant
    return EdgePotentials(inner, outer, rates, a, b, a * i + b * k, a * di + b * dk, order)


def _solutions(
    inner: RealArray, outer: RealArray, rates: RealArray, radii: RealArray, order: int
) -> tuple[RealArray, RealArray, RealArray, RealArray]:
    """I, its derivative in r, K and its derivative, each scaled so that it cannot overflow on the annulus."""
    x = rates * radii
    if order > 1:
        log_i, i_rate, log_k, k_rate = modified_logs(order, x)
        at_ends = modified_logs(order, rates * np.array([outer, np.where(inner > 0, inner, outer)]))
        i = np.exp(log_i - at_ends[0][0] + rates * (radii - outer))
        k = np.exp(np.minimum(log_k - at_ends[2][1] + rates * (inner - radii), 0))  # the bound is for a disk's unused K
        return i, rates * i_rate * i, k, rates * k_rate * k
    growth, decay = np.exp(rates * (radii - outer)), np.exp(rates * (inner - radii))
    i0, i1, k0, k1 = modified(x)
    i0, i1, k0, k1 = i0 * growth, i1 * growth, k0 * decay, k1 * decay
    return (i1, rates * i0 - i1 / radii, k1, -rates * k0 - k1 / radii) if order else (i0, rates * i1, k0, -rates * k1)
