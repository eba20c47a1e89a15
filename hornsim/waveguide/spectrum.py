"""The infinite sums over a guide's modes: the lowest are summed one by one, and the tail is an integral."""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.waveguide.modes import guide_modes, listed_count
from hornsim.waveguide.tail import TailSpec, blend, covariance, tail_nodes

IS_TE = np.array([[True], [False]])  # along the first axis of everything here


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
    """Rows that stand for the modes beyond the list, in sums that see a mode only at a few `radii`.

    Each node of the integral has a plain row for each value (Z or Z′ at one radius), which is 1 there and 0 for the
    others. Its weighted rows carry the covariance of those values. `outer` may be infinite.
    """

    def __init__(self, inner: float, outer: float, spec: TailSpec, radii: RealArray, order: int) -> None:
        self._walls = (inner, outer)
        self._spec = spec
        self._radii = radii
        self._order = order
        self._nodes, self._weights = tail_nodes(spec, [inner, *radii.tolist(), outer], order)
        self._covariance = self._covariance_with(radii)
        self.cutoffs = np.repeat(self._nodes, 2 * len(radii))

    def plain(self) -> RealArray:
        """(rows, 2R) the plain rows' Z, then Z′, at the radii."""
        each = 2 * len(self._radii)
        return (np.arange(len(self.cutoffs)) % each == np.arange(each)[:, None]).T.astype(float)

    def weighted(self, radii: RealArray) -> RealArray:
        """(2, rows, 2Q) the weighted rows' Z, then Z′, at any Q radii."""
        return self._covariance_with(radii).reshape(2, len(self.cutoffs), -1)

    def weigh(self, plain: RealArray) -> RealArray:
        """Turns a linear functional (2, rows, n) of the plain rows into the same functional of the weighted ones."""
        return (self._covariance @ plain.reshape(2, len(self._nodes), -1, plain.shape[2])).reshape(plain.shape)

    def _covariance_with(self, radii: RealArray) -> RealArray:
        return covariance(self._nodes, self._weights, *self._walls, self._radii, radii, self._spec, self._order)


class Spectrum:
    """Rows that stand for all the modes of a guide: `count` listed modes of each type, then those of the tail.

    For linear functionals A and B of a mode, such as overlaps, the sum over modes of f(κ) A B is the sum over rows of
    f(κ) A(`plain`) B(`weighted`).
    """

    def __init__(
        self, inner: float, outer: float, extent: TailSpec | ModeCounts, radii: RealArray, order: int = 1
    ) -> None:
        self.radii = radii
        self.order = order
        self._tail = TailRows(inner, outer, extent, radii, order) if isinstance(extent, TailSpec) else None
        self.count = listed_count(inner, outer, extent.listed, order) if isinstance(extent, TailSpec) else max(extent)
        self.listed = guide_modes(inner, outer, self.count, self.count, order)
        self.cutoffs = self.listed.cutoffs.reshape(2, -1)
        if isinstance(extent, TailSpec):
            self.shares = 1 - blend(self.cutoffs, extent)
        else:
            self.shares = (np.arange(self.count) < np.array(extent)[:, None]).astype(float)
        if self._tail:
            self.cutoffs = np.concatenate([self.cutoffs, [self._tail.cutoffs] * 2], axis=1)

    def plain(self) -> PotentialSamples:
        """The plain rows, at the spectrum's own radii."""
        return self._samples(self.radii, 1.0, self._tail.plain() if self._tail else None)

    def weighted(self, radii: RealArray) -> PotentialSamples:
        """The partners of the plain rows, at any radii."""
        return self._samples(radii, self.shares[..., None], self._tail.weighted(radii) if self._tail else None)

    def weigh(self, plain: RealArray) -> RealArray:
        """Turns a linear functional (2, rows, n) of the plain rows into the same functional of the weighted rows."""
        weighted = np.empty_like(plain)
        np.multiply(self.shares[..., None], plain[:, : self.count], out=weighted[:, : self.count])
        if self._tail:
            weighted[:, self.count :] = self._tail.weigh(plain[:, self.count :])
        return weighted

    def _samples(self, radii: RealArray, scale: RealArray | float, tail: RealArray | None) -> PotentialSamples:
        psi, dpsi = np.empty((2, 2, len(radii), self.cutoffs.shape[1])).mT  # the long axis is the fast one
        for whole, listed in zip((psi, dpsi), self.listed.potentials(radii), strict=True):
            whole[:, : self.count] = scale * listed.reshape(2, self.count, -1)
        if tail is not None:
            psi[:, self.count :] = tail[..., : len(radii)] / self.cutoffs[:, self.count :, None]
            dpsi[:, self.count :] = tail[..., len(radii) :]
        return PotentialSamples(self.cutoffs, radii, psi, dpsi)


def ratio_rule(modes_per_mm: float, width: float, k: float, order: int = 1) -> ModeCounts:
    """Mode counts in proportion to a guide's width, against relative convergence, with all that propagate at `k`."""
    count = round(modes_per_mm * width)
    least = math.floor(k * width / math.pi)
    return ModeCounts(max((count + 1) // 2, least + 1), max(count // 2, least if order else least + 2))
