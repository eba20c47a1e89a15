"""The blocks of plain slots: circular guides with a narrower, round aperture at each end.

They are what `make_sums` gives, several times faster. Slots whose apertures are similar are done all at once, and
each type of mode meets only the functions of its type.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray
from hornsim.numerics.quadrature import lagrange_weights
from hornsim.solver.blocks.uniform import disk_sums
from hornsim.solver.blocks.uniform.mode_sums import GuideFace, weighted_products
from hornsim.solver.blocks.uniform.sums import GuideSums, SumsSpec, high_factors, losses_of
from hornsim.waveguide.basis import COINCIDENT, Basis
from hornsim.waveguide.bessel import bessel_j
from hornsim.waveguide.by_type import ByType
from hornsim.waveguide.modes import guide_modes, listed_count
from hornsim.waveguide.tail import TailRule, TailSpec, blend, circular_covariances, tail_rule

_FUNCTIONS_AT_ONCE = 400  # of one face of all the slots that are done together: more outgrow the processor's cache


class SlotOpening(NamedTuple):
    """A slot's aperture, at unit radius."""

    basis: Basis
    transform: RealArray


class _Slot(NamedTuple):
    spec: SumsSpec
    tail: TailSpec
    rule: TailRule


def is_plain_slot(spec: SumsSpec) -> bool:
    """Whether a guide is a slot that `slot_sums` can take."""
    guide = spec.guide
    is_slot = spec.starts == 1 and len(guide.bases) == 2 and spec.length is not None and not guide.inner
    is_round = is_slot and all(basis.is_round and basis.outer < guide.outer for basis in guide.bases)
    return is_round and isinstance(guide.extent, TailSpec)


def slot_sums(specs: list[SumsSpec], openings: list[list[SlotOpening]]) -> list[GuideSums | None]:
    """The sums of slots of one band, level and order. None for one with a cutoff that an aperture's mode shares."""
    alike: dict[Hashable, dict[int, _Slot]] = {}
    for number, (spec, pair) in enumerate(zip(specs, openings, strict=True)):
        guide = spec.guide
        assert isinstance(guide.extent, TailSpec)
        rule = tail_rule(guide.extent, [0.0, *sorted(basis.outer for basis in guide.bases), guide.outer], guide.order)
        key = pair[0].basis, pair[1].basis, rule.step, spec.batch_key
        alike.setdefault(key, {})[number] = _Slot(spec, guide.extent, rule)
    built: dict[int, GuideSums | None] = {}
    for slots in alike.values():
        numbers = list(slots)
        pair = openings[numbers[0]]
        step = max(1, _FUNCTIONS_AT_ONCE // pair[0].basis.size)
        for some in (numbers[start : start + step] for start in range(0, len(numbers), step)):
            built.update(zip(some, _sums([slots[n] for n in some], pair), strict=True))
    return [built[number] for number in range(len(specs))]


class _Spectra:
    """The rows of G slots, as `Spectrum` has them, but each face has the tail's rows for its own radius alone.

    They are the listed modes, Z at each node, and Z′ at each. A slot that needs fewer has some with no weight.
    """

    def __init__(self, slots: list[_Slot]) -> None:
        guides = [slot.spec.guide for slot in slots]
        self._order = order = guides[0].order
        self._tail = slots[0].tail
        self._rules = [slot.rule for slot in slots]
        self._outer = np.array([[guide.outer] for guide in guides])
        self.faces = np.array([[basis.outer for basis in guide.bases] for guide in guides])
        most = max(listed_count(0.0, slot.spec.guide.outer, slot.tail.listed, order) for slot in slots)
        unit = guide_modes(0.0, 1.0, most, most, order)
        self.unit_cutoffs = unit.cutoffs.reshape(2, -1)
        self._listed = listed = self.unit_cutoffs / self._outer[..., None]
        self._amplitudes = unit.j_weights.reshape(2, -1) / self._outer[..., None]
        limits = np.array([[[slot.tail.listed]] for slot in slots])
        shares = 1 - blend(listed / limits, self._tail._replace(listed=1.0))
        counts = [listed_count(0.0, slot.spec.guide.outer, slot.rule.least_folded, order) for slot in slots]
        has_row = np.arange(most) < np.array(counts)[:, None, None]
        self.count = max(counts)
        self.shares = (shares * has_row)[..., : self.count]
        self.nodes, self._weights = _padded(self._rules)
        tails = np.tile(self.nodes[:, None], (1, 2, 2))
        self.cutoffs = np.concatenate([listed[..., : self.count], tails], axis=2)  # (G, type, rows)

        self.at_faces = self._values(self.faces)
        self._folded = folded = slice(min(counts), None)
        nodes = self.nodes[:, None, : len(self._rules[0].folding_nodes)]
        places = np.clip(listed[..., folded], nodes[..., :1] / 2, limits)  # beyond those, a mode has no share
        weights = lagrange_weights(np.log(nodes), np.log(places)) * (shares * ~has_row)[:, :, None, folded]
        # (G, type, face, Z or Z′, nodes, modes)
        self._folding = self.at_faces[..., None, folded].swapaxes(2, 3) * weights[:, :, None, None]

    def plain(self, face: int) -> tuple[RealArray, RealArray]:
        """ψ and ψ′ (G, type, rows) of the plain rows at one face."""
        count = self.count
        middle = count + self.nodes.shape[1]
        values = np.zeros((2, *self.cutoffs.shape))
        values[..., :count] = self.at_faces[:, :, :, face, :count].transpose(2, 0, 1, 3)
        values[0, ..., count:middle] = values[1, ..., middle:] = 1
        return values[0] / self.cutoffs, values[1]

    def weighted(self, radii: RealArray) -> tuple[RealArray, RealArray]:
        """ψ and ψ′ (face, G, type, R, rows) of the weighted rows, at radii (G, R) that may be however close."""
        rules, matrices = zip(*(rule.refined() for rule in self._rules), strict=True)
        nodes, weights = _padded(rules)
        interpolation = np.zeros((*nodes.shape, self.nodes.shape[1]))
        for whole, matrix in zip(interpolation, matrices, strict=True):
            whole[: len(matrix), : matrix.shape[1]] = matrix
        fine = circular_covariances(nodes, weights, self._outer, self.faces, radii, self._tail, self._order)
        tail = (fine.reshape(len(nodes), -1, nodes.shape[1]) @ interpolation).reshape(*fine.shape[:-1], -1)
        values = self._values(radii)
        self._fold(tail, values)
        rows = np.empty((2, *values.shape[:-1], self.cutoffs.shape[2]))
        rows[..., : self.count] = values[..., : self.count] * self.shares[:, :, None, None]
        rows[..., self.count :] = np.moveaxis(tail.reshape(*tail.shape[:5], -1), 4, 0)
        return rows[:, :, :, 0] / self.cutoffs[:, :, None], rows[:, :, :, 1]

    def covariances(self) -> RealArray:
        """(G, type, Z or Z′, face, face, Z or Z′, N) between the faces."""
        faces = self.faces
        tail = circular_covariances(self.nodes, self._weights, self._outer, faces, faces, self._tail, self._order)
        self._fold(tail, self.at_faces)
        return tail

    def _values(self, radii: RealArray) -> RealArray:
        """(G, type, Z or Z′, R, modes) of the whole list."""
        values = np.stack(bessel_j(self._order, self._listed[:, :, None] * radii[:, None, :, None]), axis=2)
        values *= self._amplitudes[:, :, None, None]
        return values

    def _fold(self, covariances: RealArray, values: RealArray) -> None:
        """Adds to `circular_covariances` the higher listed modes, which have these `_values` at its second radii."""
        first = covariances[..., : self._folding.shape[4]]
        folding = self._folding.reshape(len(values), 2, -1, self._folding.shape[5])
        first += (values[..., self._folded].reshape(len(values), 2, -1, folding.shape[3]) @ folding.mT).reshape(
            first.shape
        )


def _padded(rules: Sequence[TailRule]) -> RealArray:
    """(2, G, N) their nodes and their weights. A short rule repeats its last node, with no weight."""
    each = [(rule.nodes, rule.weights) for rule in rules]
    padded = np.zeros((2, len(rules), max(len(nodes) for nodes, _ in each)))
    for number, (nodes, weights) in enumerate(each):
        padded[0, number] = nodes[-1]
        padded[:, number, : len(nodes)] = nodes, weights
    return padded


def _sums(slots: list[_Slot], openings: list[SlotOpening]) -> Sequence[GuideSums | None]:
    """The sums of slots that have the same openings, at unit radius."""
    specs = [slot.spec for slot in slots]
    spectra = _Spectra(slots)
    coincide = _coincidences(spectra, [max(basis.spec.mode_counts) for basis, _ in openings])
    if coincide.any():
        others = [slot for slot, is_left in zip(slots, coincide, strict=True) if not is_left]
        built = iter(_sums(others, openings) if others else ())
        return [None if is_left else next(built) for is_left in coincide]

    cutoffs, count = spectra.cutoffs, spectra.count
    sides = [opening.basis.by_type for opening in openings]
    plain = []
    for face, side in enumerate(sides):
        radius = spectra.faces[:, face, None, None]
        psi, dpsi = spectra.plain(face)
        plain.append(side.overlaps(cutoffs * radius, psi, dpsi * radius))
    factors, is_low = high_factors(specs, cutoffs, spectra.shares)
    factors = factors.swapaxes(2, 3)  # (2, G, type, nodes, rows)
    factors[..., :count] *= spectra.shares[:, :, None]

    faces = [GuideFace(*basis.spec.mode_counts, False, basis.ends, basis.te_size) for basis, _ in openings]
    covariances = spectra.covariances()
    high = {}
    for p, q in (0, 0), (0, 1), (1, 1):
        totals = weighted_products(factors[q - p], plain[p], _weighted(plain[q], covariances[:, :, :, q, p]))
        is_wide = disk_sums.are_wide_disks(faces[p], faces[q], (len(sides[p].places), len(sides[q].places)))
        te, tm = (totals[:, kind].reshape(-1, *totals.shape[3:]) for kind in (0, 1))
        whole = (
            _by_type(te, tm, sides[p], sides[q], faces[p], faces[q]) if is_wide else _whole(te, tm, sides[p], sides[q])
        )
        high[p, q] = whole.reshape(len(slots), factors.shape[3], -1)

    wanted = cutoffs.shape[2] if specs[0].walls else int(is_low.sum(axis=2).max())  # rows
    cutoffs, is_low = cutoffs[..., :wanted], is_low[..., :wanted]
    overlaps = [side.whole(values[..., :wanted]) for side, values in zip(sides, plain, strict=True)]
    losses = losses_of(specs, spectra.weighted, cutoffs, overlaps, is_low)
    transforms = [opening.transform for opening in openings]
    built_sums = []
    for n, loss in enumerate(losses):
        rows = np.flatnonzero(is_low[n])
        low = [values[n].take(rows, 1).T for values in overlaps]
        own = {pair: values[n] for pair, values in high.items()}
        built_sums.append(GuideSums(cutoffs[n].take(rows), rows < wanted, low, own, faces, transforms, loss))
    return built_sums


def _weighted(plain: RealArray, covariance: RealArray) -> RealArray:
    """One face's overlaps with the partners of another's plain rows. The listed modes are their own."""
    nodes = covariance.shape[4]
    first = plain.shape[3] - 2 * nodes
    weighted = plain.copy()
    mixed = covariance[:, :, None, 0] * plain[..., None, first:-nodes]
    mixed += covariance[:, :, None, 1] * plain[..., None, -nodes:]
    weighted[..., first:] = mixed.reshape(*plain.shape[:3], -1)
    return weighted


def _coincidences(spectra: _Spectra, counts: list[int]) -> BoolArray:
    """(G,) whether any listed mode has the cutoff of one of so many own modes of each face."""
    found = np.zeros(len(spectra.faces), bool)
    for kind, own in enumerate(spectra.unit_cutoffs):
        cutoffs = spectra.cutoffs[:, kind, None, : spectra.count] * spectra.faces[..., None]
        nearest = np.searchsorted((own[1:] + own[:-1]) / 2, cutoffs)
        is_own = nearest < np.array(counts)[:, None]
        found |= (is_own & (np.abs(cutoffs - own[nearest]) < COINCIDENT)).any(axis=(1, 2))
    return found


def _whole(te: Array, tm: Array, p: ByType, q: ByType) -> Array:
    """(F, P, Q) from the sums (F, places, places) over each type of mode."""
    total = (tm.take(q.places, 2) * q.shares).take(p.places, 1)
    total *= p.shares[:, None]
    total[:, : p.te_size, : q.te_size] += te[:, : p.te_size, : q.te_size]
    return np.asarray(total)


def _by_type(te: Array, tm: Array, p: ByType, q: ByType, first: GuideFace, second: GuideFace) -> Array:
    """A sum between two wide disks, in the form in which `disk_sums` keeps it."""
    tm = tm[:, : p.places[-1] + 1, : q.places[-1] + 1]
    tm[:, 0] *= p.shares[first.te - 1]
    tm[:, :, 0] *= q.shares[second.te - 1]
    return disk_sums.by_type(te[:, : p.te_size, : q.te_size], tm)
