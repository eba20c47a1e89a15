"""A uniform guide's generalised admittance matrix, as a sum over its modes.

The low (accessible) modes may have a pole near the band, and are taken at each frequency. The high ones are smooth
across the band, and are summed once, into a few fixed matrices.
"""

import itertools
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.lines import decay_rates, line_susceptances, susceptances_at_any_cutoff, wave_susceptances
from hornsim.solver.blocks.overlaps import GuideOverlaps
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.solver.blocks.uniform import disk_sums
from hornsim.solver.blocks.uniform.mode_sums import GuideFace, add_sum, are_alike, face_of, filled_places, parts_of_sum
from hornsim.solver.blocks.uniform.wall_loss import WallLoss, is_short, wall_losses
from hornsim.solver.blocks.uniform.wall_samples import LossyGuide, LossyWalls, RowsAt, wall_samples
from hornsim.waveguide.spectrum import IS_TE

_FEW, _SMALL = 10, 16_000  # frequencies, and entries that fit the processor's cache
# Band widths, in εk², to the pole of a high mode that may propagate: its error adds up along the whole feed.
_PASSING_MARGIN = 150.0
_LEAST_PACKED = 1600  # entries of a tooth's matrix: from here only those that are not zero are kept


class SumsSpec(NamedTuple):
    """All that decides a uniform guide's sums."""

    guide: GuideSpec
    normalisers: tuple[GuideSpec, ...]  # for each aperture, the guide in which its functions are made orthonormal
    starts: int  # how many of the apertures are at the guide's start
    length: float | None  # None for a port
    eps: complex
    band: Band
    walls: LossyWalls | None
    driven_cutoff: float = 0.0  # a port's modes with a κ under this are low ones, however evanescent

    @property
    def batch_key(self) -> Hashable:
        """Similar guides can be built together if this is the same."""
        if self.walls is None or self.length is None:
            return self.starts, self.eps
        return (self.starts, self.eps, "lossy") if is_short(self.length, self.eps.real, self.band) else object()


class GuideSums(NamedTuple):
    """The susceptance between each two apertures p ≤ q of a guide is a sum over the `low` modes, plus `high`.

    Of a port's modes, the low ones are left to the caller.
    """

    cutoffs: RealArray  # (low,)
    is_te: BoolArray  # (low,)
    low: list[RealArray]  # (low, functions) overlaps, for each aperture
    high: dict[tuple[int, int], Array]  # (band nodes, functions of p × functions of q), `filled_places` or by type
    faces: list[GuideFace]  # for each aperture
    transforms: list[RealArray]  # for each aperture, from its raw functions to those used here
    loss: WallLoss | None

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        arrays = [*self.low, *self.high.values(), *self.transforms]
        return sum(array.nbytes + 200 for array in arrays) + 2000 + (self.loss.nbytes if self.loss else 0)


def make_sums(specs: list[SumsSpec], overlapping: GuideOverlaps) -> list[GuideSums]:
    """Sums the high modes at the band's nodes, over orthonormal functions: raw ones would lose digits.

    `overlapping` is the first guide's. Any others are similar teeth, with the same `batch_key`.
    """
    spec = specs[0]
    spectrum = overlapping.modes.spectrum
    bases = overlapping.bases
    nodes = len(spec.band.nodes)
    scales = np.array([overlapping.scale, *(each.guide.outer for each in specs[1:])])
    cutoffs = spectrum.cutoffs / scales[:, None, None]
    # A tooth has one basis on both faces, so `first` tells where each was first seen.
    first = [bases.index(basis) for basis in bases]
    plain, weighted = ({p: overlapping.modes.overlaps(bases[p])[kind] for p in set(first)} for kind in (0, 1))
    factors, is_low = high_factors(specs, cutoffs, spectrum.shares)
    factors = factors.reshape(len(factors), -1, spectrum.cutoffs.size)
    faces = [face_of(basis, overlapping.modes) for basis in bases]
    pairs = itertools.combinations_with_replacement(range(len(bases)), 2)
    keys = {(p, q): (first[p], first[q], int(p < spec.starts <= q)) for p, q in pairs}
    pair_sums = {
        (p, q, kind): _sum(factors[kind], plain[p], weighted[q], faces[p], faces[q]).reshape(len(specs), nodes, -1)
        for p, q, kind in set(keys.values())
    }

    def rows_at(radii: RealArray) -> tuple[RealArray, RealArray]:
        rows = spectrum.weighted(radii[0] / scales[0])
        return rows.psi.mT[None, None], rows.dpsi.mT[None, None] / scales[:, None, None, None]

    by_row = {p: values.reshape(1, -1, values.shape[2]).mT for p, values in plain.items()}
    losses = losses_of(specs, rows_at, cutoffs, [by_row[p] for p in first], is_low)
    blocks = []
    for n, (are_low, loss) in enumerate(zip(is_low, losses, strict=True)):
        rows = np.flatnonzero(are_low)
        low = {p: values[0].take(rows, 1).T for p, values in by_row.items()}
        high = {pair: pair_sums[key][n] for pair, key in keys.items()}
        is_te = rows < cutoffs.shape[2]
        blocks.append(
            GuideSums(cutoffs[n].take(rows), is_te, [low[p] for p in first], high, faces, overlapping.transforms, loss)
        )
    return blocks


def losses_of(
    specs: list[SumsSpec], rows_at: RowsAt, cutoffs: RealArray, overlaps: list[RealArray], is_low: BoolArray
) -> Sequence[WallLoss | None]:
    """The `wall_losses` of guides that have the same `batch_key`, if they have any."""
    guides = [
        LossyGuide(each.walls, (each.guide.bases[: each.starts], each.guide.bases[each.starts :]), each.length)
        for each in specs
        if each.walls is not None and each.length is not None
    ]
    if not (guides and overlaps):
        return [None] * len(specs)
    spec = specs[0]
    eps_r = spec.eps.real
    samples = wall_samples(guides, rows_at, cutoffs, spec.guide.order, spec.band.high, eps_r**0.5)
    lengths = np.array([guide.length for guide in guides])
    return wall_losses(samples, cutoffs, overlaps, is_low, spec.starts, lengths, eps_r, spec.band)


def high_factors(specs: list[SumsSpec], cutoffs: RealArray, shares: RealArray) -> tuple[Array, BoolArray]:
    """(2, G, nodes, type, M) `line_susceptances` of G guides' high rows (G, type, M); and which rows are low.

    The guides have the same `batch_key`, and their listed modes have these `shares`. A port has one factor, not two.
    """
    spec = specs[0]
    eps = spec.eps
    limit = max(spec.band.low_cutoff(eps.real), spec.driven_cutoff)
    listed = slice(shares.shape[-1])
    is_low = np.zeros(cutoffs.shape, bool)
    is_low[..., listed] = (shares == 1) & (cutoffs[..., listed] < limit)
    is_low[:, 0, 0] |= spec.length is None  # a port always offers a mode, so that it has a node in the system
    k = np.array(spec.band.nodes)
    gamma = np.sqrt(
        np.where(is_low, 2 * abs(eps) * spec.band.high**2, cutoffs**2)[:, None] - eps * k[:, None, None] ** 2
    )
    if spec.length is None:
        return wave_susceptances(gamma, IS_TE, k[:, None, None], eps)[None] * ~is_low[:, None], is_low
    lengths = np.array([[each.length] for each in specs])
    factors = line_susceptances(gamma, IS_TE, k[:, None, None], eps, lengths[..., None, None])
    guides, rows = np.nonzero(is_low[:, 0] & _is_clear_of_poles(cutoffs[:, 0], lengths, eps.real, spec.band))
    rates = decay_rates(cutoffs[guides, 0, rows, None], k, eps, lengths[guides])
    passing = line_susceptances(rates, IS_TE[0], k, eps, lengths[guides]).swapaxes(0, 1)
    factors[:, guides, :, 0, rows] = passing if eps.imag else passing.real
    is_low[guides, 0, rows] = False
    factors *= ~is_low[:, None]
    return factors, is_low


def _is_clear_of_poles(te_cutoffs: RealArray, lengths: RealArray, eps_r: float, band: Band) -> BoolArray:
    """(G, M) whether TE modes are smooth across a band: they have no pole until the guide is half a wave long."""
    far_above = eps_r * (band.high**2 + _PASSING_MARGIN * (band.high**2 - band.low**2))
    are_short = np.array([[is_short(length, eps_r, band)] for length in lengths.ravel().tolist()])
    return np.asarray(
        are_short & (te_cutoffs**2 + (np.pi / lengths) ** 2 >= max(far_above, band.low_cutoff(eps_r) ** 2))
    )


def _sum(factors: Array, plain: RealArray, weighted: RealArray, p: GuideFace, q: GuideFace) -> Array:
    """(nodes, p × q) from factors (nodes, rows). Most of a long guide's modes do not reach its other end."""
    te = plain.shape[1]
    left, right = plain.reshape(2 * te, -1).T, weighted.reshape(2 * te, -1).T
    if not (factors[0, -1] or are_alike(p, q)):
        felt = np.flatnonzero(factors.any(axis=0))
        factors, left, right = (values.take(felt, -1) for values in (factors, left, right))
        te = int(np.searchsorted(felt, te))
    if disk_sums.are_wide_disks(p, q, (len(left), len(right))):
        return disk_sums.by_type(*parts_of_sum(factors, left, right, te, p, q))
    total = np.zeros((len(factors), len(left), len(right)), factors.dtype)
    add_sum(total, factors, left, right, te, p, q)
    entries = total.reshape(len(factors), -1)
    if are_alike(p, q) and entries.shape[1] > _LEAST_PACKED:
        return entries.take(filled_places(p.te, p.tm, len(left), len(right)), 1)
    return entries


def _pair_sum(sums: GuideSums, p: int, q: int, weights: RealArray, lines: Array | None) -> Array:
    """(F, functions of p, functions of q), over the high modes, and the low ones if their `lines` are given."""
    entries = weights @ sums.high[p, q]
    left = sums.low[p].T
    right = sums.low[q].T
    shape = (len(left), len(right))
    faces = (sums.faces[p], sums.faces[q])
    te = np.count_nonzero(sums.is_te)
    if disk_sums.are_wide_disks(*faces, shape):
        parts = disk_sums.parts_of(entries, *faces, shape)
        if lines is not None:
            for part, low in zip(parts, parts_of_sum(lines, left, right, int(te), *faces), strict=True):
                part += low
        return disk_sums.whole(*parts, *faces)
    if entries.shape[1] < shape[0] * shape[1]:
        packed = entries
        entries = np.zeros((len(weights), shape[0] * shape[1]), entries.dtype)
        entries[:, filled_places(sums.faces[p].te, sums.faces[p].tm, *shape)] = packed
    total = entries.reshape(-1, *shape)
    if lines is not None:
        add_sum(total, lines, left, right, int(te), *faces)
    return total


def low_factors(specs: list[SumsSpec], blocks: list[GuideSums], k: RealArray) -> list[Array]:
    """(2, F, low) `line_susceptances` of each guide's low modes. One call for many guides spares Python's time."""
    counts = [len(sums.cutoffs) for sums in blocks]
    eps, lengths = (
        np.repeat(values, counts) for values in zip(*((s.eps, s.length or 1.0) for s in specs), strict=True)
    )
    cutoffs, is_te = np.concatenate([b.cutoffs for b in blocks]), np.concatenate([b.is_te for b in blocks])
    factors = susceptances_at_any_cutoff(cutoffs, is_te, k[:, None], eps, lengths)
    parts = (factors[..., start:stop] for start, stop in itertools.pairwise(itertools.accumulate(counts, initial=0)))
    return [part if spec.eps.imag else part.real for spec, part in zip(specs, parts, strict=True)]


def susceptances(
    spec: SumsSpec, sums: GuideSums, k: RealArray, weights: RealArray, factors: Array
) -> dict[tuple[int, int], Array]:
    """(F, functions of p, functions of q) for each two apertures p ≤ q. `weights` are the band's at `k`."""
    if sums.loss is not None:
        factors, entries = sums.loss.split(k, weights, factors)
        lossless = susceptances(spec, sums._replace(loss=None), k, weights, factors)
        for pair, entry in entries.items():
            part = entry if spec.eps.imag else entry.real
            part += lossless[pair]
        return entries | {(1, 1): entries[0, 0]} if sums.loss.is_mirrored else entries
    if spec.length is None:
        return {(p, q): _pair_sum(sums, p, q, weights, None) for p, q in sums.high}
    found: dict[int, Array] = {}
    for (p, q), high in sums.high.items():
        if id(high) in found:
            continue
        lines = factors[int(p < spec.starts <= q)]
        left = sums.low[p]
        right = sums.low[q]
        entries = left.shape[1] * right.shape[1]
        if entries != high.shape[1]:  # it is packed
            total = _pair_sum(sums, p, q, weights, lines)
        elif len(k) > _FEW and len(left) * entries < _SMALL:  # one product for them all
            products = (left[:, :, None] * right[:, None, :]).reshape(len(left), entries)
            total = np.concatenate([weights, lines], axis=1) @ np.concatenate([high, products])
        else:
            total = (lines[:, None] * left.T).reshape(len(k) * left.shape[1], len(left)) @ right
            total += (weights @ high).reshape(total.shape)
        found[id(high)] = total.reshape(len(k), left.shape[1], right.shape[1])
    return {pair: found[id(high)] for pair, high in sums.high.items()}
