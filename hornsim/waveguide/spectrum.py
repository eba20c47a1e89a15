"""The infinite sums over a guide's modes: the lowest are summed one by one, and the tail is an integral."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.numerics.quadrature import lagrange_weights
from hornsim.waveguide.modes import Modes, guide_modes, listed_count
from hornsim.waveguide.tail import TailSpec, blend, covariance, tail_rule

IS_TE = np.array([[True], [False]])  # along the first axis of everything here
_TYPES = np.array([[0], [1]])


class PotentialSamples(NamedTuple):
    """M functions of each type, TE and TM, that solve Bessel's equation, known by ψ and ψ′ at R radii."""

    cutoffs: RealArray  # (2, M)
    radii: RealArray  # (R,) rising
    psi: RealArray  # (2, M, R)
    dpsi: RealArray  # (2, M, R)

    def fields(self, order: int) -> tuple[RealArray, RealArray]:
        """e_r and e_φ, each (2, M, R)."""
        over_r = self.psi * (order / self.radii)
        return np.stack([over_r[0], self.dpsi[1]]), -np.stack([self.dpsi[0], over_r[1]])


class ModeCounts(NamedTuple):
    """How many modes of each type a truncated set has."""

    te: int
    tm: int


class TailRows:
    """Rows that stand for the high modes, in sums that see a mode only at a few `radii`.

    Each node of the integral has a plain row for each value (Z or Z′ at one radius), which is 1 there and 0 for the
    others. A value that a wall makes zero has none. The weighted rows carry the covariance of those values.
    `outer` may be infinite.
    """

    def __init__(self, inner: float, outer: float, spec: TailSpec, radii: RealArray, order: int) -> None:
        self._walls = (inner, outer)
        self._spec = spec
        self._radii = radii
        self._order = order
        self.rule = tail_rule(spec, [inner, *radii.tolist(), outer], order)
        # (2, C) which of the 2R values have a row, and (2, rows, 2R) the plain rows' Z, then Z′, at the radii
        self._values, self.plain = _plain_rows(len(radii), radii[0] == inner, radii[-1] == outer, len(self.rule.nodes))
        self.cutoffs = self.rule.nodes.repeat(self._values.shape[1])
        self._folded = np.empty((2, 0, 0))
        whole = covariance(self.rule, inner, outer, radii, radii, spec, order)
        chosen = whole[_TYPES[..., None], self._values[..., None], self._values[:, None]]
        self._covariance = np.ascontiguousarray(chosen.transpose(0, 3, 1, 2))

    def fold(self, cutoffs: RealArray, shares: RealArray, values: RealArray) -> None:
        """Shares out M listed modes of each type among the first nodes, from their Z, then Z′, (2, 2R, M)."""
        chosen = values[_TYPES, self._values]
        weights = lagrange_weights(np.log(self.rule.folding_nodes), np.log(cutoffs)) * shares[:, None]
        self._folded = (weights[:, :, None] * chosen[:, None]).reshape(2, weights.shape[1] * chosen.shape[1], -1)
        self._covariance.reshape(2, len(self.cutoffs), -1)[:, : self._folded.shape[1]] += self._folded @ chosen.mT

    def weighted(self, radii: RealArray, folded: RealArray) -> RealArray:
        """(2, 2Q, rows) the weighted rows' Z, then Z′, at any Q radii, where the folded modes have these (2, 2Q, M)."""
        is_known = {*radii.tolist()} <= {*self._walls, *self._radii.tolist()}
        rule, interpolation = (self.rule, None) if is_known else self.rule.refined()
        chosen = covariance(rule, *self._walls, self._radii, radii, self._spec, self._order)[_TYPES, self._values]
        if interpolation is not None:
            chosen = (chosen.reshape(-1, len(interpolation)) @ interpolation).reshape(*chosen.shape[:3], -1)
        rows = chosen.transpose(0, 2, 3, 1).reshape(2, 2 * len(radii), -1)
        rows[..., : self._folded.shape[1]] += folded @ self._folded.mT
        return rows

    def weigh(self, plain: RealArray) -> RealArray:
        """Turns a linear functional (2, rows, n) of the plain rows into the same functional of the weighted ones."""
        return (self._covariance @ plain.reshape(*self._covariance.shape[:3], -1)).reshape(plain.shape)


@lru_cache(maxsize=256)
def _plain_rows(radii: int, has_inner: bool, has_outer: bool, nodes: int) -> tuple[IntArray, RealArray]:
    walls = {*[0] * int(has_inner), *[radii - 1] * int(has_outer)}
    values = np.array([[n for n in range(2 * radii) if n - vanishing not in walls] for vanishing in (radii, 0)])
    return values, np.tile(np.eye(2 * radii)[values], (1, nodes, 1))


class Spectrum:
    """Rows that stand for all the modes of a guide: `count` listed modes of each type, then those of the tail.

    For linear functionals A and B of a mode, such as overlaps, the sum over modes of f(κ) A B is the sum over rows of
    f(κ) A(`plain`) B(`weighted`). Most of the list is folded into the tail's rows, and has none of its own.
    """

    def __init__(
        self, inner: float, outer: float, extent: TailSpec | ModeCounts, radii: RealArray, order: int = 1
    ) -> None:
        self.radii = radii
        self.order = order
        self._modes, shares = listed_modes(inner, outer, extent, order)
        cutoffs = self._modes.cutoffs.reshape(2, -1)
        values = self._values(radii)
        self._tail = tail = TailRows(inner, outer, extent, radii, order) if isinstance(extent, TailSpec) else None
        self.count = count = listed_count(inner, outer, tail.rule.least_folded, order) if tail else cutoffs.shape[1]
        self.listed = guide_modes(inner, outer, count, count, order)
        self.shares = shares[:, :count]
        self.cutoffs = cutoffs
        if tail:
            tail.fold(cutoffs[:, count:], shares[:, count:], values[..., count:])
            self.cutoffs = np.concatenate([cutoffs[:, :count], [tail.cutoffs] * 2], axis=1)
            values = np.concatenate([values[..., :count], tail.plain.mT], axis=2)
        self.plain = self._samples(radii, values)  # the plain rows, at the spectrum's own radii

    def weighted(self, radii: RealArray) -> PotentialSamples:
        """The partners of the plain rows, at any radii."""
        values = self._values(radii)
        parts: list[RealArray] = [values[..., : self.count] * self.shares[:, None]]
        if self._tail:
            parts.append(self._tail.weighted(radii, values[..., self.count :]))
        return self._samples(radii, np.concatenate(parts, axis=2))

    def weigh(self, plain: RealArray) -> RealArray:
        """Turns a linear functional (2, rows, n) of the plain rows into the same functional of the weighted rows."""
        weighted = np.empty_like(plain)
        np.multiply(self.shares[..., None], plain[:, : self.count], out=weighted[:, : self.count])
        if self._tail:
            weighted[:, self.count :] = self._tail.weigh(plain[:, self.count :])
        return weighted

    def _values(self, radii: RealArray) -> RealArray:
        """(2, 2R, M) Z, then Z′, of the whole list. TEM has its ψ for Z."""
        psi, dpsi = (each.T.reshape(len(radii), 2, -1).swapaxes(0, 1) for each in self._modes.potentials(radii))
        return np.concatenate([psi * _unless_zero(self._modes.cutoffs).reshape(2, 1, -1), dpsi], axis=1)

    def _samples(self, radii: RealArray, values: RealArray) -> PotentialSamples:
        psi = values[:, : len(radii)] / _unless_zero(self.cutoffs)[:, None]
        return PotentialSamples(self.cutoffs, radii, psi.mT, values[:, len(radii) :].mT)  # the long axis is fast


def _unless_zero(cutoffs: RealArray) -> RealArray:
    return np.where(cutoffs, cutoffs, 1.0)


def listed_modes(inner: float, outer: float, extent: TailSpec | ModeCounts, order: int) -> tuple[Modes, RealArray]:
    """The modes that are summed one by one, M of each type; and (2, M) their shares, which the tail makes up to 1."""
    count = listed_count(inner, outer, extent.listed, order) if isinstance(extent, TailSpec) else max(extent)
    modes = guide_modes(inner, outer, count, count, order)
    if isinstance(extent, TailSpec):
        return modes, 1 - blend(modes.cutoffs.reshape(2, -1), extent)
    return modes, (np.arange(count) < np.array(extent)[:, None]).astype(float)


def ratio_rule(modes_per_mm: float, width: float, k: float, order: int = 1) -> ModeCounts:
    """Mode counts in proportion to a guide's width, against relative convergence, with all that propagate at `k`."""
    count = round(modes_per_mm * width)
    least = math.floor(k * width / math.pi)
    return ModeCounts(max((count + 1) // 2, least + 1), max(count // 2, least if order else least + 2))
