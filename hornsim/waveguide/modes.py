"""The modes of one azimuthal order m in a circular or coaxial guide.

A mode comes from a potential ψ = Z(κr)/κ, where Z is a combination of J and Y of order m. Its transverse field
e_r cos mφ r̂ + e_φ sin mφ φ̂ is (mψ/r, −ψ′) for TE and (ψ′, −mψ/r) for TM. Order 0 has neither the cosine nor the sine.
There a coaxial guide's first mode of the TM type is TEM, with κ = 0 and a logarithm for ψ.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray
from hornsim.waveguide.bessel import bessel_j, cylinder_function, hankel
from hornsim.waveguide.cutoffs import find_cutoffs
from hornsim.waveguide.names import mode_names

_KEPT_GUIDES = 1024  # a cross-section serves several guides and apertures, at every level
_SPARE_STOCK = 1.6  # times the modes that are asked for are found, which is enough for the next level too
_LEAST_CIRCULAR_STOCK = 128  # circular modes are found at unit radius, and then scaled


class Modes(NamedTuple):
    """M modes of unit norm, the TE ones first, each type by rising cutoff.

    At the outer wall, ψ is above 0 for TE and ψ′ for TM. So e_r is too, wherever there is one.
    """

    inner: float
    outer: float
    cutoffs: RealArray  # (M,) κ, rad/mm
    is_te: BoolArray  # (M,)
    j_weights: RealArray  # (M,) Z = j_weight J + y_weight Y
    y_weights: RealArray  # (M,) for TEM, ψ = y_weight ln(r/outer)
    order: int = 1

    def potentials(self, radii: RealArray) -> tuple[RealArray, RealArray]:
        """ψ and ψ′, each (M, R), at R radii above 0."""
        if self.order or self.cutoffs.all():
            return self._cylinder_functions(self.cutoffs, radii)
        tem = self.cutoffs == 0
        psi, dpsi = self._cylinder_functions(np.where(tem, 1.0, self.cutoffs), radii)  # TEM's row is replaced
        weights = self.y_weights[tem, None]
        psi[tem] = weights * np.log(radii / self.outer)
        dpsi[tem] = weights / radii
        return psi, dpsi

    def subset(self, which: Array) -> "Modes":
        """The modes picked by a mask or by indices."""
        weights = self.j_weights[which], self.y_weights[which]
        return Modes(self.inner, self.outer, self.cutoffs[which], self.is_te[which], *weights, self.order)

    def names(self) -> list[str]:
        """TE11, TE12, ..., for a set that starts at the lowest mode of each type."""
        return mode_names(self.order, self.inner > 0, self.is_te)

    def _cylinder_functions(self, cutoffs: RealArray, radii: RealArray) -> tuple[RealArray, RealArray]:
        x = radii[:, None] * cutoffs
        if self.inner:
            value, derivative = cylinder_function(self.order, x, self.j_weights, self.y_weights)
        else:
            value, derivative = (self.j_weights * part for part in bessel_j(self.order, x))
        return (value / cutoffs).T, derivative.T


def transverse_fields(
    psi: Array, dpsi: Array, is_te: BoolArray, radii: RealArray, order: int = 1
) -> tuple[Array, Array]:
    """e_r and e_φ, each (M, R), from ψ and ψ′."""
    te = is_te[:, None]
    over_r = psi * (order / radii)
    return np.where(te, over_r, dpsi), -np.where(te, dpsi, over_r)


def guide_modes(inner: float, outer: float, te_count: int, tm_count: int, order: int = 1) -> Modes:
    """The lowest modes of each type, in the guide between these radii."""
    if inner and tm_count and not order:
        return _with_tem(_without_tem(inner, outer, te_count, tm_count - 1, order), te_count)
    return _without_tem(inner, outer, te_count, tm_count, order)


def _without_tem(inner: float, outer: float, te_count: int, tm_count: int, order: int) -> Modes:
    stock = _stock(inner, outer if inner else 1.0, max(te_count, tm_count), order)
    first_tm = len(stock.cutoffs) // 2
    modes = stock.subset(np.concatenate([np.arange(te_count), np.arange(first_tm, first_tm + tm_count)]))
    if inner:
        return modes
    return Modes(0.0, outer, modes.cutoffs / outer, modes.is_te, modes.j_weights / outer, modes.y_weights, order)


def listed_count(inner: float, outer: float, cutoff: float, order: int) -> int:
    """How many modes of each type must be taken to miss none under `cutoff`."""
    # The n-th of either type lies above (n − 1)π/(a − b). With TEM before it, TM0n needs one place more.
    count = math.floor(cutoff * (outer - inner) / math.pi) + 1
    return count + 1 if inner and not order else count


def modes_below(inner: float, outer: float, cutoff: float, order: int = 1) -> Modes:
    """The lowest TE mode, and every other mode with a cutoff under `cutoff`."""
    count = listed_count(inner, outer, cutoff, order)
    modes = guide_modes(inner, outer, count, count, order)
    wanted = modes.cutoffs < cutoff
    wanted[0] = True
    return modes.subset(wanted)


def _stock(inner: float, outer: float, count: int, order: int) -> Modes:
    """At least so many modes of each type, and as many of one as of the other. No digit depends on how many."""
    kept = _kept(inner, outer, order)
    stock = kept.get("modes")
    if stock is None or len(stock.cutoffs) < 2 * count:
        count = math.ceil(_SPARE_STOCK * count) if inner else max(2 * count, _LEAST_CIRCULAR_STOCK)
        kept["modes"] = stock = _solved(inner, outer, count, count, order)
    return stock


@lru_cache(maxsize=_KEPT_GUIDES)
def _kept(inner: float, outer: float, order: int) -> dict[str, Modes]:
    """The place for a guide's longest list of modes so far."""
    return {}


def _with_tem(modes: Modes, place: int) -> Modes:
    """A coaxial guide's modes of order 0, with TEM put in at this place."""
    columns = modes.cutoffs, modes.is_te, modes.j_weights, modes.y_weights
    tem = 0.0, False, 0.0, math.log(modes.outer / modes.inner) ** -0.5
    cutoffs, is_te, j, y = (np.insert(column, place, value) for column, value in zip(columns, tem, strict=True))
    return Modes(modes.inner, modes.outer, cutoffs, is_te, j, y, 0)


def _solved(inner: float, outer: float, te_count: int, tm_count: int, order: int) -> Modes:
    """The modes of unit norm, TEM apart, from their cutoffs."""
    cutoffs = find_cutoffs(inner, outer, te_count, tm_count, order)
    is_te = np.arange(te_count + tm_count) < te_count

    # By the Wronskian, the Z of unit amplitude that meets a wall's condition is ±2/(πx|H|) there, and Z′ likewise.
    def wall(radius: float) -> tuple[Array, RealArray]:
        x = cutoffs * radius
        value, derivative = hankel(order, x)
        vanishing = np.where(is_te, derivative, value)
        size = np.abs(vanishing)
        return vanishing / size, (1 - is_te * (order / x) ** 2) * 2 / (np.pi * cutoffs * size) ** 2

    phase, norm = wall(outer)
    # Z = ±Im(H conj(phase)) has Z′(a) > 0 for TM and Z(a) < 0 for TE.
    sign = np.where(is_te, -1.0, 1.0)
    if not inner:
        weights = -sign * np.sign(phase.imag) / np.sqrt(norm), np.zeros_like(norm)
        return Modes(inner, outer, cutoffs, is_te, *weights, order)
    # The weights come from the inner wall: Y is huge on a thin wire, and would magnify any error in its weight.
    inner_phase, inner_norm = wall(inner)
    scale = sign * np.sign((phase * inner_phase.conj()).real) / np.sqrt(norm - inner_norm)
    return Modes(inner, outer, cutoffs, is_te, -scale * inner_phase.imag, scale * inner_phase.real, order)
