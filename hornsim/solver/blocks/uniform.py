"""One guide's part of the linear system: its low modes, and all the rest reduced to a few fixed matrices."""

import itertools
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.lines import line_susceptances, susceptances_at_any_cutoff, wave_susceptances
from hornsim.solver.blocks.mode_sums import Face, add_sum, are_alike, face_of
from hornsim.solver.blocks.overlaps import Sampled
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.solver.blocks.wall_loss import WallLoss, wall_loss
from hornsim.solver.blocks.wall_probes import Walls, wall_probes
from hornsim.waveguide.spectrum import IS_TE

_FEW, _SMALL = 10, 16_000  # frequencies, and entries that fit the processor's cache


class BlockSpec(NamedTuple):
    """All that decides a block."""

    guide: GuideSpec
    scalers: tuple[GuideSpec, ...]  # for each aperture, the guide in which its functions are made orthonormal
    starts: int  # how many of the apertures are at the guide's start
    length: float | None  # None for a port
    eps: complex
    band: Band
    walls: Walls | None


class Block(NamedTuple):
    """The susceptance between each two apertures p ≤ q of a guide is a sum over the `low` modes, plus `high`.

    Of a port's modes, the low ones are left to the caller.
    """

    cutoffs: RealArray  # (low,)
    is_te: BoolArray  # (low,)
    low: list[RealArray]  # (low, functions) overlaps, for each aperture
    high: dict[tuple[int, int], Array]  # (band nodes, functions of p × functions of q)
    faces: list[Face]  # for each aperture
    transforms: list[RealArray]  # for each aperture, from its raw functions to those used here
    loss: WallLoss | None

    @property
    def layers(self) -> slice | None:
        """Of a lossless tooth, whose susceptances are diagonal but for these rows and columns."""
        if self.loss is not None or len(self.faces) != 2 or self.low[0].shape != self.low[1].shape:
            return None
        face = self.faces[0]
        return slice(face.te, self.low[0].shape[1] - face.tm) if are_alike(*self.faces) else None

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        arrays = [*self.low, *self.high.values(), *self.transforms]
        return sum(array.nbytes + 200 for array in arrays) + 2000 + (self.loss.nbytes if self.loss else 0)


def make_block(spec: BlockSpec, sampled: Sampled) -> Block:
    """Sums the high modes at the band's nodes, over orthonormal functions: raw ones would lose digits."""
    spectrum, bases = sampled.modes.spectrum, sampled.bases
    cutoffs = spectrum.cutoffs / sampled.scale
    # A tooth has one basis on both faces, so `first` tells where each was first seen.
    first = [bases.index(basis) for basis in bases]
    plain, weighted = ({p: sampled.modes.overlaps(bases[p])[kind] for p in set(first)} for kind in (0, 1))
    is_low = np.zeros(cutoffs.shape, bool)
    is_low[:, : spectrum.count] = (spectrum.shares == 1) & (
        cutoffs[:, : spectrum.count] < spec.band.low_cutoff(spec.eps.real)
    )
    is_low[0, 0] |= spec.length is None  # a port always offers a mode, so that it has a node in the system
    k = np.array(spec.band.nodes)[:, None, None]
    gamma = np.sqrt(np.where(is_low, 1, cutoffs**2 - spec.eps * k**2))
    if spec.length is None:
        factors = wave_susceptances(gamma, IS_TE, k, spec.eps)[None]
    else:
        factors = line_susceptances(gamma, IS_TE, k, spec.eps, spec.length)
    factors = (factors * ~is_low).reshape(len(factors), len(k), -1)
    faces = [face_of(basis, sampled.modes) for basis in bases]
    high, sums = {}, {}
    for p, q in itertools.combinations_with_replacement(range(len(bases)), 2):
        key = first[p], first[q], int(p < spec.starts <= q)
        if key not in sums:
            sums[key] = _sum(factors[key[2]], plain[key[0]], weighted[key[1]], faces[p], faces[q])
        high[p, q] = sums[key]
    loss = None
    if spec.walls is not None and spec.length is not None and plain:
        ends, eps_r = (spec.guide.bases[: spec.starts], spec.guide.bases[spec.starts :]), spec.eps.real
        probes = wall_probes(spec.walls, ends, spectrum, sampled.scale, spec.length, spec.band.high, eps_r**0.5)
        loss = wall_loss(probes, cutoffs, [plain[p] for p in first], is_low, spec.starts, spec.length, eps_r, spec.band)
    low = {p: np.asfortranarray(values[is_low]) for p, values in plain.items()}
    is_te = np.nonzero(is_low)[0] == 0
    return Block(cutoffs[is_low], is_te, [low[p] for p in first], high, faces, sampled.transforms, loss)


def _sum(factors: Array, plain: RealArray, weighted: RealArray, p: Face, q: Face) -> Array:
    """(nodes, p × q) from factors (nodes, rows). Most of a long guide's modes do not reach its other end."""
    te = plain.shape[1]
    left, right = plain.reshape(2 * te, -1).T, weighted.reshape(2 * te, -1).T
    if (
        not factors[0, -1]
        and not are_alike(p, q)
        and 1.25 * len(felt := np.flatnonzero(factors[0] + factors[-1])) < 2 * te
    ):
        factors, left, right = (values.take(felt, -1) for values in (factors, left, right))
        te = int(np.searchsorted(felt, te))
    total = np.zeros((len(factors), len(left), len(right)), factors.dtype)
    add_sum(total, factors, left, right, te, p, q)
    return total.reshape(len(factors), -1)


def low_factors(specs: list[BlockSpec], blocks: list[Block], k: RealArray) -> list[Array]:
    """(2, F, low) `line_susceptances` of each guide's low modes. One call for many guides spares Python's time."""
    counts = [len(block.cutoffs) for block in blocks]
    eps, lengths = (
        np.repeat(values, counts) for values in zip(*((s.eps, s.length or 1.0) for s in specs), strict=True)
    )
    cutoffs, is_te = np.concatenate([b.cutoffs for b in blocks]), np.concatenate([b.is_te for b in blocks])
    factors = susceptances_at_any_cutoff(cutoffs, is_te, k[:, None], eps, lengths)
    parts = (factors[..., start:stop] for start, stop in itertools.pairwise(itertools.accumulate(counts, initial=0)))
    return [part if spec.eps.imag else part.real for spec, part in zip(specs, parts, strict=True)]


def susceptances(
    spec: BlockSpec, block: Block, k: RealArray, weights: RealArray, factors: Array
) -> dict[tuple[int, int], Array]:
    """(F, functions of p, functions of q) for each two apertures p ≤ q. `weights` are the band's at `k`."""
    if block.loss is not None:
        factors, entries = block.loss.split(k, weights, factors)
        for pair, lossless in susceptances(spec, block._replace(loss=None), k, weights, factors).items():
            part = entries[pair] if spec.eps.imag else entries[pair].real
            part += lossless
        return entries
    sizes = [values.shape[1] for values in block.low]
    if spec.length is None:
        return {(p, q): (weights @ high).reshape(-1, sizes[p], sizes[q]) for (p, q), high in block.high.items()}
    found: dict[int, Array] = {}
    for (p, q), high in block.high.items():
        if id(high) in found:
            continue
        lines, left, right = factors[int(p < spec.starts <= q)], block.low[p], block.low[q]
        if len(k) > _FEW and left.size * sizes[q] < _SMALL:  # one product for all the frequencies
            products = (left[:, :, None] * right[:, None, :]).reshape(len(left), high.shape[1])
            total = np.concatenate([weights, lines], axis=1) @ np.concatenate([high, products])
        else:
            total = (weights @ high).reshape(-1, sizes[p], sizes[q])
            add_sum(total, lines, left.T, right.T, int(block.is_te.sum()), block.faces[p], block.faces[q])
        found[id(high)] = total.reshape(-1, sizes[p], sizes[q])
    return {pair: found[id(high)] for pair, high in block.high.items()}
