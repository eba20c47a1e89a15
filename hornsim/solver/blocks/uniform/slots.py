"""The blocks of a run of plain slots: circular guides with a narrower, round aperture at each end.

They are what `make_sums` gives, in a third of the time. What is short in one slot is done for all of them at once,
and each type of mode meets only the functions of its type.
"""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray
from hornsim.numerics.quadrature import lagrange_weights
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.solver.blocks.uniform import disk_sums
from hornsim.solver.blocks.uniform.mode_sums import GuideFace
from hornsim.solver.blocks.uniform.sums import GuideSums, SumsSpec, high_factors
from hornsim.waveguide.basis import COINCIDENT, Basis
from hornsim.waveguide.bessel import bessel_j
from hornsim.waveguide.by_type import ByType
from hornsim.waveguide.modes import guide_modes, listed_count
from hornsim.waveguide.tail import TailRule, TailSpec, blend, circular_covariances, tail_rule


class SlotOpening(NamedTuple):
    """A slot's aperture, at unit radius."""

    basis: Basis
    transform: RealArray


def is_plain_slot(spec: SumsSpec) -> bool:
    """Whether a guide is a lossless slot that `slot_sums` can take."""
    guide = spec.guide
    is_slot = spec.starts == 1 and len(guide.bases) == 2 and spec.length is not None and not guide.inner
    is_round = all(basis.is_round and basis.outer < guide.outer for basis in guide.bases)
    return is_slot and is_round and spec.walls is None and isinstance(guide.extent, TailSpec)


def slot_sums(specs: list[SumsSpec], openings: list[list[SlotOpening]]) -> list[GuideSums | None]:
    """The sums of G slots of one band, level and order. None for one with a cutoff that an aperture's mode shares."""
    rows = _Rows(specs)
    return [rows.sums(number, pair) for number, pair in enumerate(openings)]


class _Rows:
    """Every slot's rows: Z at each node of its tail, Z′ at each, then its listed modes. Spare rows have no weight."""

    def __init__(self, specs: list[SumsSpec]) -> None:
        order = specs[0].guide.order
        band = specs[0].band
        guides = [spec.guide for spec in specs]
        tails = [guide.extent for guide in guides if isinstance(guide.extent, TailSpec)]
        radii = np.array([[*(basis.outer for basis in guide.bases), guide.outer] for guide in guides])
        rules = [tail_rule(tail, [0.0, *sorted(r)], order) for tail, r in zip(tails, radii.tolist(), strict=True)]
        nodes, weights = np.zeros((2, len(specs), max(len(rule.nodes) for rule in rules)))
        for number, rule in enumerate(rules):
            some = rule.nodes
            nodes[number] = some[-1]
            nodes[number, : len(some)] = some
            weights[number, : len(some)] = rule.weights
        self._covariances = circular_covariances(nodes, weights, radii, tails[0], order)
        totals = [listed_count(0.0, g.outer, tail.listed, order) for g, tail in zip(guides, tails, strict=True)]
        unit = guide_modes(0.0, 1.0, max(totals), max(totals), order)
        outer, faces = radii[:, 2, None, None], radii[:, :2, None, None]
        listed = unit.cutoffs.reshape(2, -1) / outer
        limits = np.array([[[tail.listed]] for tail in tails])
        shares = 1 - blend(listed / limits, tails[0]._replace(listed=1.0))
        # (G, face, type, Z or Z′, modes)
        values = np.stack(bessel_j(order, listed[:, None] * faces), axis=3)
        values *= (unit.j_weights.reshape(2, -1) / outer)[:, None, :, None]

        self._counts = [listed_count(0.0, g.outer, r.least_folded, order) for g, r in zip(guides, rules, strict=True)]
        for number, (rule, *ends) in enumerate(zip(rules, self._counts, totals, strict=True)):
            folded = number, ..., slice(*ends)
            self._fold(number, rule, listed[folded], shares[folded], values[folded])
        listed, shares, values = (each[..., : max(self._counts)] for each in (listed, shares, values))
        self._listed = listed

        self._tail = tail = 2 * nodes.shape[1]
        cutoffs = np.empty((len(specs), 2, tail + listed.shape[2]))
        cutoffs[..., :tail], cutoffs[..., tail:] = np.tile(nodes, 2)[:, None], listed
        # (G, face, type, rows), in units of each aperture's radius
        self._cutoffs = cutoffs[:, None] * faces
        self._coincide = _coincidences(self._cutoffs[..., tail:], unit.cutoffs.reshape(2, -1), guides)
        self._psi, self._psi_prime = np.zeros((2, *self._cutoffs.shape))
        self._psi[..., : tail // 2] = 1 / nodes[:, None, None]
        self._psi[..., tail:] = values[..., 0, :] / listed[:, None]
        self._psi_prime[..., tail // 2 : tail] = faces
        self._psi_prime[..., tail:] = faces * values[..., 1, :]

        eps, lengths = np.array([spec.eps for spec in specs]), np.array([spec.length for spec in specs])
        is_low = np.zeros(cutoffs.shape, bool)
        is_low[..., tail:] = (shares == 1) & (listed < band.low_cutoff(1.0) * np.sqrt(eps.real)[:, None, None])
        self._lows = is_low.sum(axis=2).tolist()
        self._factors = high_factors(cutoffs, is_low, band, eps, lengths).swapaxes(2, 3)  # (2, G, type, nodes, rows)
        self._factors[..., tail:] *= shares[:, :, None]
        self._is_real = (eps.imag == 0).tolist()

    def _fold(self, number: int, rule: TailRule, cutoffs: RealArray, shares: RealArray, values: RealArray) -> None:
        """Shares out one slot's higher listed modes among the first nodes of its tail, as `TailRows.fold` does."""
        weights = lagrange_weights(np.log(rule.folding_nodes), np.log(cutoffs)) * shares[:, None]
        products = values[:, None, :, :, None] * values[:, :, None]
        self._covariances[number, ..., : weights.shape[1]] += products @ weights.mT[:, None]

    def sums(self, number: int, openings: list[SlotOpening]) -> GuideSums | None:
        tail = self._tail
        stop = self._tail + self._counts[number]
        te, tm = self._lows[number]
        if self._coincide[number]:
            return None
        sides = [opening.basis.by_type for opening in openings]
        rows = (self._cutoffs, self._psi, self._psi_prime)
        plain = [side.overlaps(*(each[number, face, :, :stop] for each in rows)) for face, side in enumerate(sides)]
        factors = self._factors[:, number, :, :, :stop]
        factors = factors.real if self._is_real[number] else factors
        faces = [GuideFace(*basis.spec.mode_counts, False, basis.ends, basis.te_size) for basis, _ in openings]
        high = {}
        for p, q in (0, 0), (0, 1), (1, 1):
            totals = _sums(factors[q - p], plain[p], self._weighted(number, p, q, plain[q]))
            is_wide = disk_sums.are_wide_disks(faces[p], faces[q], (len(sides[p].places), len(sides[q].places)))
            high[p, q] = (
                _by_type(totals, sides[p], sides[q], faces[p], faces[q])
                if is_wide
                else _whole(totals, sides[p], sides[q])
            )
        low = [
            side.whole(values[0, :, tail : tail + te], values[1, :, tail : tail + tm])
            for side, values in zip(sides, plain, strict=True)
        ]
        cutoffs = np.concatenate([self._listed[number, 0, :te], self._listed[number, 1, :tm]])
        return GuideSums(
            cutoffs, np.arange(te + tm) < te, low, high, faces, [opening.transform for opening in openings], None
        )

    def _weighted(self, number: int, p: int, q: int, plain: RealArray) -> RealArray:
        """The partners of the plain rows at face p, measured by the functions of face q. The listed are their own."""
        tail = self._tail
        half = self._tail // 2
        weighted = plain.copy()
        covariance = self._covariances[number, p, q]
        mixed = covariance[:, None, :, 0] * plain[..., None, :half]
        mixed += covariance[:, None, :, 1] * plain[..., None, half:tail]
        weighted[..., :tail] = mixed.reshape(2, -1, tail)
        return weighted


def _coincidences(cutoffs: RealArray, unit: RealArray, guides: list[GuideSpec]) -> BoolArray:
    """(G,) whether any of the cutoffs (G, face, type, M) is an own mode's. Those are the first of `unit` (type, M)."""
    counts = np.array([[max(basis.mode_counts) for basis in guide.bases] for guide in guides])[..., None]
    found = np.zeros(len(guides), bool)
    for kind, own in enumerate(unit):
        nearest = np.searchsorted((own[1:] + own[:-1]) / 2, cutoffs[:, :, kind])
        found |= ((nearest < counts) & (np.abs(cutoffs[:, :, kind] - own[nearest]) < COINCIDENT)).any(axis=(1, 2))
    return found


def _sums(factors: Array, plain: RealArray, weighted: RealArray) -> Array:
    """(type, nodes, places, places) from factors (type, nodes, rows) and overlaps (type, places, rows)."""
    scaled = np.multiply(factors[:, :, None], plain[:, None], order="C").reshape(2, -1, plain.shape[2])
    return np.asarray(scaled @ weighted.mT).reshape(2, factors.shape[1], plain.shape[1], -1)


def _whole(totals: Array, p: ByType, q: ByType) -> Array:
    """(nodes, P × Q)."""
    total = (totals[1].take(q.places, 2) * q.shares).take(p.places, 1)
    total *= p.shares[:, None]
    total[:, : p.te_size, : q.te_size] += totals[0, :, : p.te_size, : q.te_size]
    return np.asarray(total.reshape(len(total), -1))


def _by_type(totals: Array, p: ByType, q: ByType, first: GuideFace, second: GuideFace) -> Array:
    """A sum between two wide disks, in the form in which `disk_sums` keeps it."""
    tm = totals[1, :, : p.places[-1] + 1, : q.places[-1] + 1]
    tm[:, 0] *= p.shares[first.te - 1]
    tm[:, :, 0] *= q.shares[second.te - 1]
    return disk_sums.by_type(totals[0, :, : p.te_size, : q.te_size], tm)
