"""One guide's part of the linear system: its low modes, and all the rest reduced to a few fixed matrices."""

import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray
from hornsim.solver.band import Band
from hornsim.solver.lines import decay_rates, line_susceptances, wave_susceptances
from hornsim.solver.plan import GuideSpec
from hornsim.solver.wall_loss import WallLoss, Walls, wall_loss
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.spectrum import Spectrum

_LEAST_EIGENVALUE = 1e-11  # of a Gram matrix of unit diagonal; what lies under it is rounding


@dataclass(frozen=True)
class Overlaps:
    """A guide's spectrum against the functions of its apertures: one (rows, functions) array for each aperture."""

    spectrum: Spectrum
    plain: list[RealArray]
    weighted: list[RealArray]


class BlockSpec(NamedTuple):
    """All that decides a block."""

    guide: GuideSpec
    scalers: tuple[GuideSpec, ...]  # for each aperture, the guide in which its functions are made orthonormal
    starts: int  # how many of the apertures are at the guide's start
    length: float | None  # None for a port
    eps: complex
    band: Band
    walls: Walls | None


@dataclass(frozen=True)
class Block:
    """The susceptance between each two apertures p ≤ q of a guide is a sum over the `low` modes, plus `high`.

    Of a port's modes, the low ones are left to the caller.
    """

    cutoffs: RealArray  # (low,)
    is_te: BoolArray  # (low,)
    low: list[RealArray]  # (low, functions) overlaps, for each aperture
    high: dict[tuple[int, int], Array]  # (band nodes, functions of p × functions of q)
    transforms: list[RealArray]  # for each aperture, from its raw functions to those used here
    loss: WallLoss | None

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        arrays = [*self.low, *self.high.values(), *self.transforms]
        return sum(array.nbytes + 200 for array in arrays) + 2000 + (self.loss.nbytes if self.loss else 0)


def overlaps(spec: GuideSpec, bases: list[Basis]) -> Overlaps:
    """For the raw functions of `bases`, which are those of `spec`."""
    radii = np.array(sorted({radius for basis in spec.bases for radius in basis.radii} or {spec.outer}))
    spectrum = Spectrum(spec.inner, spec.outer, spec.extent, radii)
    samples = spectrum.plain()
    plain = {basis.spec: basis.overlaps(samples, spectrum.listed) for basis in dict.fromkeys(bases)}
    weighted = {key: spectrum.weigh(values) for key, values in plain.items()}
    return Overlaps(spectrum, [plain[key] for key in spec.bases], [weighted[key] for key in spec.bases])


def orthonormaliser(guide: Overlaps, face: int, basis: Basis) -> RealArray:
    """Combinations of an aperture's functions that are orthonormal in energy, without the nearly dependent ones."""
    if not basis.spec.ladders:
        return np.eye(basis.size)
    energy = np.hypot(guide.spectrum.cutoffs / basis.spec.cutoff, 1)
    energy = np.where(guide.spectrum.is_te, energy, 1 / energy)
    gram = guide.plain[face].T @ (energy[:, None] * guide.weighted[face])
    scale = 1 / np.sqrt(gram.diagonal())
    values, vectors = np.linalg.eigh(gram * scale * scale[:, None])
    kept = values > max(_LEAST_EIGENVALUE, -10 * values[0])
    return scale[:, None] * vectors[:, kept] / np.sqrt(values[kept])


def make_block(spec: BlockSpec, guide: Overlaps, transforms: list[RealArray]) -> Block:
    """Sums the high modes at the band's nodes."""
    spectrum = guide.spectrum
    # Transform first: a sum of products of the raw functions would lose twice as many digits.
    plain = [values @ transform for values, transform in zip(guide.plain, transforms, strict=True)]
    weighted = [values @ transform for values, transform in zip(guide.weighted, transforms, strict=True)]
    is_low = spectrum.cutoffs < spec.band.low_cutoff(spec.eps.real)
    is_low[len(spectrum.shares) :] = False
    is_low[0] |= spec.length is None  # a port always offers its TE11
    low = np.flatnonzero(is_low)
    k = np.array(spec.band.nodes)[:, None]
    gamma = np.sqrt(np.where(is_low, 1, spectrum.cutoffs**2 - spec.eps * k**2))
    if spec.length is None:
        factors = wave_susceptances(gamma, spectrum.is_te, k, spec.eps)[None]
    else:
        factors = line_susceptances(gamma, spectrum.is_te, k, spec.eps, spec.length)
    factors[..., low] = 0
    high = {}
    for p, q in itertools.combinations_with_replacement(range(len(plain)), 2):
        scaled = factors[int(p < spec.starts <= q), :, None, :] * np.ascontiguousarray(plain[p].T)
        high[p, q] = (scaled.reshape(-1, len(is_low)) @ weighted[q]).reshape(len(k), -1)
    loss = None
    if spec.walls is not None and spec.length is not None and plain:
        loss = wall_loss(spec.walls, spectrum, plain, is_low, spec.starts, spec.length, spec.eps, spec.band)
    return Block(spectrum.cutoffs[low], spectrum.is_te[low], [x[low] for x in plain], high, transforms, loss)


def susceptances(spec: BlockSpec, block: Block, k: RealArray, weights: RealArray) -> dict[tuple[int, int], Array]:
    """(F, functions of p, functions of q) for each two apertures p ≤ q. `weights` are the band's at `k`."""
    sizes = [values.shape[1] for values in block.low]
    result = {(p, q): (weights @ high).reshape(-1, sizes[p], sizes[q]) for (p, q), high in block.high.items()}
    if spec.length is None or not sizes:
        return result
    if block.loss is not None:
        edges = np.cumsum([0, *sizes])
        whole = block.loss.susceptance(k, weights)
        return {(p, q): whole[:, edges[p] : edges[p + 1], edges[q] : edges[q + 1]] + high for (p, q), high in result.items()}
    gamma = decay_rates(block.cutoffs, k[:, None], spec.eps, spec.length)
    factors = line_susceptances(gamma, block.is_te, k[:, None], spec.eps, spec.length)
    if not spec.eps.imag:
        factors = factors.real
    for (p, q), total in result.items():
        scaled = factors[int(p < spec.starts <= q), :, None, :] * np.ascontiguousarray(block.low[p].T)
        total += (scaled.reshape(len(k) * sizes[p], -1) @ block.low[q]).reshape(total.shape)
    return result
