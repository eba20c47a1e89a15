"""TE and TM modes of azimuthal order 1 in a circular or coaxial guide.

A mode comes from a potential ψ = Z(κr)/κ, where Z is a combination of J₁ and Y₁. Its transverse field
e_r cos φ r̂ + e_φ sin φ φ̂ is (ψ/r, −ψ′) for TE and (ψ′, −ψ/r) for TM.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import j0, j1, y0, y1

from hornsim.arrays import Array, BoolArray, ComplexArray, RealArray

# Newton's method squares the error, so a step this small (relative to the spacing of the roots) ends at rounding.
_LAST_STEP = 1e-7
_MOST_STEPS = 40
_CIRCULAR_TE11 = 1.8411837813406593  # the first zero of J₁′, which no coaxial TE11 passes by much


def hankel(x: RealArray) -> tuple[ComplexArray, ComplexArray]:
    """J₁ + jY₁ and its derivative."""
    value = j1(x) + 1j * y1(x)
    return value, j0(x) + 1j * y0(x) - value / x


class Modes(NamedTuple):
    """M modes of unit norm, the TE ones first, each type by rising cutoff, with e_r > 0 at the outer wall."""

    inner: float
    outer: float
    cutoffs: RealArray  # (M,) κ, rad/mm
    is_te: BoolArray  # (M,)
    j_weights: RealArray  # (M,) Z = j_weight J₁ + y_weight Y₁
    y_weights: RealArray  # (M,)

    def potentials(self, radii: RealArray) -> tuple[RealArray, RealArray]:
        """ψ and ψ′, each (M, R), at R radii above 0."""
        x = radii[:, None] * self.cutoffs
        value, order0 = self.j_weights * j1(x), self.j_weights * j0(x)
        if self.inner:
            value += self.y_weights * y1(x)
            order0 += self.y_weights * y0(x)
        return (value / self.cutoffs).T, (order0 - value / x).T

    def subset(self, which: Array) -> "Modes":
        """The modes picked by a mask or by indices."""
        weights = self.j_weights[which], self.y_weights[which]
        return Modes(self.inner, self.outer, self.cutoffs[which], self.is_te[which], *weights)

    def names(self) -> list[str]:
        """TE11, TE12, ..., for a set that starts at the lowest mode of each type."""
        te_count = int(self.is_te.sum())
        return [f"TE1{n + 1}" if n < te_count else f"TM1{n - te_count + 1}" for n in range(len(self.cutoffs))]


def transverse_fields(psi: Array, slope: Array, is_te: BoolArray, radii: RealArray) -> tuple[Array, Array]:
    """e_r and e_φ, each (M, R), from ψ and ψ′."""
    te, over_r = is_te[:, None], psi / radii
    return np.where(te, over_r, slope), -np.where(te, slope, over_r)


def guide_modes(inner: float, outer: float, te_count: int, tm_count: int) -> Modes:
    """The lowest modes of each type."""
    is_te = np.arange(te_count + tm_count) < te_count
    if inner:
        return _normalised(inner, outer, _cutoffs(inner, outer, te_count, tm_count), is_te)
    stock = 1 << max(te_count, tm_count, 64).bit_length()
    unit = _unit_circular_modes(stock)
    which = np.concatenate([np.arange(te_count), stock + np.arange(tm_count)])
    return Modes(0.0, outer, unit.cutoffs[which] / outer, is_te, unit.j_weights[which] / outer, unit.y_weights[which])


def modes_below(inner: float, outer: float, cutoff: float) -> Modes:
    """TE11, and every other mode with a cutoff under `cutoff`."""
    # The n-th mode of either type lies above (n − 1)π/(a − b), so this count misses none.
    count = math.floor(cutoff * (outer - inner) / math.pi) + 1
    modes = guide_modes(inner, outer, count, count)
    wanted = modes.cutoffs < cutoff
    wanted[0] = True
    return modes.subset(wanted)


@lru_cache(maxsize=8)
def _unit_circular_modes(count: int) -> Modes:
    return _normalised(0.0, 1.0, _cutoffs(0.0, 1.0, count, count), np.arange(2 * count) < count)


def _normalised(inner: float, outer: float, cutoffs: RealArray, is_te: BoolArray) -> Modes:
    # By the Wronskian, the Z of unit amplitude that meets a wall's condition is ±2/(πx|H|) there, and Z′ likewise.
    def wall(radius: float) -> tuple[Array, RealArray]:
        x = cutoffs * radius
        value, slope = hankel(x)
        vanishing = np.where(is_te, slope, value)
        size = np.abs(vanishing)
        return vanishing / size, np.where(is_te, 1 - 1 / x**2, 1) * 2 / (np.pi * cutoffs * size) ** 2

    phase, norm = wall(outer)
    # Z = ±Im(H conj(phase)) has Z′(a) > 0 for TM and Z(a) < 0 for TE.
    sign = np.where(is_te, -1.0, 1.0)
    if not inner:
        return Modes(inner, outer, cutoffs, is_te, -sign * np.sign(phase.imag) / np.sqrt(norm), np.zeros_like(norm))
    # The weights come from the inner wall: Y₁ is huge on a thin wire, and would magnify any error in its weight.
    inner_phase, inner_norm = wall(inner)
    scale = sign * np.sign((phase * inner_phase.conj()).real) / np.sqrt(norm - inner_norm)
    return Modes(inner, outer, cutoffs, is_te, -scale * inner_phase.imag, scale * inner_phase.real)


def _phase_excess(x: RealArray, is_te: BoolArray) -> tuple[RealArray, RealArray]:
    """How far the phase of H₁ (TM) or H₁′ (TE) runs ahead of its asymptote, and the whole phase's derivative."""
    value, slope = hankel(x)
    vanishing = np.where(is_te, -1j * slope, value)
    excess = np.angle(vanishing * np.exp(-1j * (x - 0.75 * np.pi)))
    return excess, np.where(is_te, 1 - 1 / x**2, 1) * 2 / (np.pi * x * (vanishing.real**2 + vanishing.imag**2))


def _cutoffs(inner: float, outer: float, te_count: int, tm_count: int) -> RealArray:
    """Roots by their phase: the n-th gains exactly nπ between the walls, so none can be missed or found twice."""
    width = outer - inner
    is_te = np.arange(te_count + tm_count) < te_count
    phases = np.pi * np.concatenate([np.arange(te_count), np.arange(1, tm_count + 1)])
    on_axis, decay = np.where(is_te, 0.75 * np.pi, 0.25 * np.pi), np.where(is_te, 7 / 8, 3 / 8)

    def rough_excess(x: RealArray) -> RealArray:
        return decay / np.hypot(x, decay / on_axis)

    rough = np.maximum(phases, 1) / width
    cutoffs = (phases + rough_excess(rough * inner) - rough_excess(rough * outer)) / width
    if te_count:
        cutoffs[0] = min(2 / (outer + inner), _CIRCULAR_TE11 / outer)
    spacing = np.minimum(cutoffs, 1 / width)
    active = np.arange(len(cutoffs))
    for _ in range(_MOST_STEPS):
        kappa, te = cutoffs[active], is_te[active]
        excess, rate = _phase_excess(kappa * outer, te)
        inner_excess, inner_rate = _phase_excess(kappa * inner, te) if inner else (on_axis[active], rate)
        step = (kappa * width + excess - inner_excess - phases[active]) / (outer * rate - inner * inner_rate)
        cutoffs[active] = kappa - step
        active = active[np.abs(step) > _LAST_STEP * spacing[active]]
        if not active.size:
            return cutoffs
    raise ArithmeticError(f"the cutoffs of the guide between radii {inner} and {outer} mm did not converge")
