"""A guide's modes as the sums over them need them: the lowest listed, the endless rest as an integral."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, RealArray
from hornsim.waveguide.modes import Modes, guide_modes, modes_below
from hornsim.waveguide.tail import TailSpec, blend, covariance, tail_nodes


@dataclass(frozen=True)
class Samples:
    """M functions that solve Bessel's equation, known by ψ and ψ′ at R radii."""

    cutoffs: RealArray  # (M,)
    is_te: BoolArray  # (M,)
    radii: RealArray  # (R,) rising
    psi: RealArray  # (M, R)
    slope: RealArray  # (M, R)


def sampled(modes: Modes, radii: RealArray) -> Samples:
    """True modes at some radii."""
    return Samples(modes.cutoffs, modes.is_te, radii, *modes.potentials(radii))


class ModeCounts(NamedTuple):
    """A truncated set of modes, with no tail."""

    te: int
    tm: int


class Spectrum:
    """Rows that stand for all the modes of a guide, in sums that see a mode only at a few `radii`.

    For linear measures A and B of a mode, the sum over modes of f(κ) A B is the sum over rows of
    f(κ) A(`plain`) B(`weighted`). The first rows are the `listed` modes. Each node of the tail then has one row for
    every value (ψ or ψ′ at one radius), and the weighted rows carry the covariance of those values.
    """

    def __init__(self, inner: float, outer: float, extent: TailSpec | ModeCounts, radii: RealArray) -> None:
        self.radii = radii
        self._tail = extent if isinstance(extent, TailSpec) else None
        if isinstance(extent, TailSpec):
            self.listed = modes_below(inner, outer, extent.listed)
            self._nodes, self._weights = tail_nodes(extent)
            self.shares = 1 - blend(self.listed.cutoffs, extent.listed)
        else:
            self.listed = guide_modes(inner, outer, *extent)
            self._nodes = self._weights = np.empty(0)
            self.shares = np.ones_like(self.listed.cutoffs)
        self.per_node = 2 * len(radii)
        tail_cutoffs = np.repeat(self._nodes, self.per_node)
        self.cutoffs = np.concatenate([self.listed.cutoffs, tail_cutoffs, tail_cutoffs])
        self.is_te = np.concatenate([self.listed.is_te, np.repeat([True, False], len(tail_cutoffs))])

    def plain(self) -> Samples:
        """The listed modes, then for each node Z = 1 or Z′ = 1 at one radius."""
        psi, slope = self.listed.potentials(self.radii)
        units = np.tile(np.eye(self.per_node), (2 * len(self._nodes), 1))
        return self._with_tail(self.radii, psi, slope, units)

    def weighted(self, radii: RealArray) -> Samples:
        """The partners of the plain rows, at any radii."""
        psi, slope = (self.shares[:, None] * values for values in self.listed.potentials(radii))
        rows = self._covariance(radii).reshape(len(self.cutoffs) - len(psi), 2 * len(radii))
        return self._with_tail(radii, psi, slope, rows)

    def weigh(self, plain: RealArray) -> RealArray:
        """Turns a measure (rows, n) of the plain rows into the same measure of the weighted rows."""
        count = len(self.shares)
        weighted = np.empty_like(plain)
        np.multiply(self.shares[:, None], plain[:count], out=weighted[:count])
        if count < len(plain):
            shape = (2, len(self._nodes), self.per_node, plain.shape[1])
            np.matmul(self._covariance(self.radii), plain[count:].reshape(shape), out=weighted[count:].reshape(shape))
        return weighted

    def _covariance(self, radii: RealArray) -> RealArray:
        if self._tail is None:
            return np.empty(0)
        walls = self.listed.inner, self.listed.outer
        return self._weights[:, None, None] * covariance(self._nodes, *walls, self.radii, radii, self._tail)

    def _with_tail(self, radii: RealArray, psi: RealArray, slope: RealArray, tail: RealArray) -> Samples:
        psi = np.concatenate([psi, tail[:, : len(radii)] / self.cutoffs[len(psi) :, None]])
        return Samples(self.cutoffs, self.is_te, radii, psi, np.concatenate([slope, tail[:, len(radii) :]]))


def ratio_rule(modes_per_mm: float, width: float, k: float) -> ModeCounts:
    """The paper's mode count, in proportion to a guide's width, but with every mode that propagates at `k`."""
    count = round(modes_per_mm * width)
    least = math.floor(k * width / math.pi)
    return ModeCounts(max((count + 1) // 2, least + 1), max(count // 2, least))
