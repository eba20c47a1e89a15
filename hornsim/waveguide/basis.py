"""The functions in which the electric field across one aperture is expanded, and their overlaps with modes."""

import copy
import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.waveguide.layers import make_layers
from hornsim.waveguide.modes import Modes, guide_modes, transverse_fields
from hornsim.waveguide.quadrature import panel_rule
from hornsim.waveguide.spectrum import ModeCounts, Samples

# The closed form of an overlap is 0/0 at equal cutoffs. Closer than this many radians across the aperture it has
# lost more digits than a nearly dependent basis forgives, and a Gauss rule takes over.
_COINCIDENT = 1e-3
_GAUSS_ORDER = 12  # on panels of at most three radians, exact to rounding


class Ladder(NamedTuple):
    """Layers of several decay rates at one radius: an end of the aperture, or inside it."""

    radius: float
    rates: tuple[float, ...]


class BasisSpec(NamedTuple):
    """All that decides a basis."""

    inner: float
    outer: float
    own: ModeCounts
    ladders: tuple[Ladder, ...] = ()

    @property
    def cutoff(self) -> float:
        """κ₀: about the highest cutoff among the aperture's own modes."""
        return (self.own.tm + 0.25) * math.pi / (self.outer - self.inner)

    @property
    def size(self) -> int:
        """The number of functions, before any that are nearly dependent are dropped."""
        ends = (self.inner, self.outer)
        return sum(self.own) + sum((len(rates) - 1) * (2 if radius in ends else 4) for radius, rates in self.ladders)

    @property
    def radii(self) -> set[float]:
        """The only radii at which an overlap looks at a mode."""
        return {self.inner, self.outer, *(ladder.radius for ladder in self.ladders)} - {0.0}


class Basis:
    """`size` functions on the annulus from `inner` to `outer`: its own modes, and differences of layers.

    Each is a sum of potentials, with e_φ continuous and 0 at both ends.
    """

    def __init__(self, spec: BasisSpec) -> None:
        self.spec, self.inner, self.outer = spec, spec.inner, spec.outer
        self.radii = np.array(sorted(spec.radii))
        self.own = guide_modes(spec.inner, spec.outer, *spec.own)
        table, self._mixing = _layer_table(spec)
        inner, outer, rates, is_te, at_outer = table.T
        self._layers = make_layers(inner, outer, rates, is_te > 0, at_outer > 0)
        self._squares = np.concatenate([self.own.cutoffs**2, -(rates**2)])
        self._is_te = np.concatenate([self.own.is_te, self._layers.is_te])
        # The bracket [f] = f(outer end) − f(inner end) of each potential's ψ and ψ′, as (potentials, radii).
        bracket = (self.radii == spec.outer) * 1.0 - (self.radii == spec.inner)
        tops, bottoms = self.radii == outer[:, None], self.radii == inner[:, None]
        self._psi, self._slope = (
            np.concatenate([own * bracket, ends[:, 1:] * tops - ends[:, :1] * bottoms])
            for own, ends in zip(
                self.own.potentials(self.radii), (self._layers.end_psi, self._layers.end_slope), strict=True
            )
        )

    @property
    def size(self) -> int:
        """The number of functions."""
        return self._mixing.shape[1]

    def mixed(self, transform: RealArray) -> "Basis":
        """The basis whose functions are the columns of `transform` in this one."""
        other = copy.copy(self)
        other._mixing = self._mixing @ transform
        return other

    def fields(self, radii: RealArray) -> tuple[RealArray, RealArray, RealArray]:
        """e_r, e_φ and the curl ((r e_φ)′ + e_r)/r, each (R, size), at R radii above 0 within the aperture."""
        psi, slope = self.own.potentials(radii)
        if self._layers.rates.size:
            layer_psi, layer_slope = self._layers.potentials(radii)
            psi, slope = np.concatenate([psi, layer_psi]), np.concatenate([slope, layer_slope])
        radial, azimuthal = transverse_fields(psi, slope, self._is_te, radii)
        curl = (self._squares * self._is_te)[:, None] * psi
        return radial.T @ self._mixing, azimuthal.T @ self._mixing, curl.T @ self._mixing

    def overlaps(self, samples: Samples, modes: Modes | None = None) -> RealArray:
        """(M, size) ⟨function of `samples`, function of this basis⟩. The samples' radii include `self.radii`.

        `modes` are the functions behind the first rows. Without them, no cutoff may equal one of `self.own`.
        """
        columns = np.searchsorted(samples.radii, self.radii)
        psi, slope, squares = samples.psi[:, columns], samples.slope[:, columns], samples.cutoffs[:, None] ** 2
        brackets = np.concatenate([self._slope * self.radii, -self._squares[:, None] * self._psi * self.radii], axis=1)
        result = np.concatenate([squares * psi, slope], axis=1) @ brackets.T
        with np.errstate(divide="ignore", invalid="ignore"):
            result /= squares - self._squares
        np.copyto(result, psi @ self._psi.T, where=samples.is_te[:, None] != self._is_te)
        if modes is not None:
            self._mend_coincidences(result, modes)
        return result @ self._mixing

    def _mend_coincidences(self, result: RealArray, modes: Modes) -> None:
        own, width = self.own, self.outer - self.inner
        candidates = np.flatnonzero(modes.cutoffs < own.cutoffs.max() + _COINCIDENT / width)
        close = np.abs(modes.cutoffs[candidates, None] - own.cutoffs) < _COINCIDENT / width
        rows, columns = np.nonzero(close & (modes.is_te[candidates, None] == own.is_te))
        rows = candidates[rows]
        if (modes.inner, modes.outer) == (self.inner, self.outer):
            result[rows, columns] = 1
        elif rows.size:
            breaks = np.linspace(self.inner, self.outer, math.ceil(modes.cutoffs[rows].max() * width / 3) + 1)
            if self.inner:  # Y₁ is singular on the axis, which a thin wire comes close to
                doublings = math.ceil(math.log2(breaks[1] / self.inner))
                breaks = np.union1d(breaks, self.inner * 2.0 ** np.arange(doublings))
            radii, weights = panel_rule(breaks, _GAUSS_ORDER)
            first, second = (
                np.stack(transverse_fields(*part.potentials(radii), part.is_te, radii))
                for part in (modes.subset(rows), own.subset(columns))
            )
            result[rows, columns] = (first * second).sum(axis=0) @ (weights * radii)


def _layer_table(spec: BasisSpec) -> tuple[RealArray, RealArray]:
    """Rows (inner, outer, rate, is TE, at the outer end), and the matrix from all potentials to basis functions."""
    own_count = sum(spec.own)
    rows: list[tuple[float, float, float, bool, bool]] = []
    functions: list[dict[int, int]] = [{n: 1} for n in range(own_count)]

    def add(inner: float, outer: float, rates: tuple[float, ...], is_te: bool, at_outer: bool) -> int:
        rows.extend((inner, outer, rate, is_te, at_outer) for rate in rates)
        return own_count + len(rows) - len(rates)

    for radius, rates in spec.ladders:
        for is_te in (True, False):
            if radius in (spec.inner, spec.outer):
                first = add(spec.inner, spec.outer, rates, is_te, radius == spec.outer)
                functions += [{first + n: 1, first + n - 1: -1} for n in range(1, len(rates))]
                continue
            below, above = add(spec.inner, radius, rates, is_te, True), add(radius, spec.outer, rates, is_te, False)
            for n in range(1, len(rates)):
                functions.append({below + n: 1, above + n: 1})
                functions.append({below + n: 1, above + n: -1, below + n - 1: -1, above + n - 1: 1})
    mixing = np.zeros((own_count + len(rows), len(functions)))
    for column, terms in enumerate(functions):
        for row, sign in terms.items():
            mixing[row, column] = sign
    return np.array(rows, dtype=float).reshape(-1, 5), mixing
