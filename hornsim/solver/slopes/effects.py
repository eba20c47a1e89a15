"""What a change of each block does to a network's responses.

The system Y u = b is symmetric, so a change δY moves the response to source d, seen at source w, by −u_wᵀ δY u_d. With
the solution for every source, each block's share is a product of small matrices. The form is stationary, so functions
that move with their aperture need no term of their own.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.exterior.response import Exterior
from hornsim.geometry.outside.outline import body_outline
from hornsim.geometry.structure import Flange
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.lines import wave_admittances
from hornsim.solver.blocks.metal import Metals
from hornsim.solver.blocks.taper.block import TaperBlock, TaperSpec
from hornsim.solver.blocks.taper.plan import taper_metal
from hornsim.solver.blocks.uniform.sums import Block, BlockSpec, low_factors, susceptances
from hornsim.solver.slopes.motion import ROUNDING, Motion, log_conductivities, part_way, permittivity
from hornsim.solver.slopes.moved_blocks import Tools, UniformMover, spanning
from hornsim.solver.slopes.moved_slabs import Taper, Waves, slab_changes
from hornsim.solver.system.network import Network, Request
from hornsim.waveguide.basis import Basis, BasisSpec

if TYPE_CHECKING:
    from hornsim.solver.blocks.parts.block import PartsSpec

_SLABS_EACH = 8  # of a smooth wall, in one task
_FREQUENCIES_AT_ONCE = 16  # each keeps the whole elimination of a smooth wall
_FROZEN_SHARE = 1 / 32  # of a step: a frozen mixture of nearly dependent functions curves sharply as they move

Entries = dict[tuple[int, int], Array]


class Effects(NamedTuple):
    """For each of P structures."""

    responses: ComplexArray  # (P, F, rows, D) the change of what `Network.respond` gives
    cutoffs: RealArray  # (P, W) and of the port modes' cutoffs


class _Term(NamedTuple):
    """One difference of one block, which each structure has `row` (P,) times."""

    row: Array
    solved: ComplexArray  # (F, sources, D) of the port modes' voltages and the radiating unknowns
    direct: ComplexArray | None = None  # (F, rows, D) of the outside's rows, for the same unknowns
    cutoffs: RealArray | None = None  # (W,)


class Adjoint:
    """A network solved at F wavenumbers for all its sources, of which D are `driven`."""

    def __init__(self, network: Network, k: RealArray, driven: IntArray, motion: Motion) -> None:
        self._network, self._k, self._driven, self._motion = network, k, driven, motion
        self._count, self._weights = len(network.modes.names), network.problem.band.weights(k)
        self._radiating = [network.setup.basis(n) for n in network.layout.radiating]
        self._sources = self._count + sum(basis.size for basis in self._radiating)
        request = Request(k, network.modes.lines(k)[1], np.arange(self._sources))
        self._fields, voltages, self._loads = network.solution(request)
        self._outside = self._on(network.layout.radiating)[..., driven]
        self.responses = network.response_rows(voltages[..., driven], self._outside, self._loads)

    def tasks(self, guides_each: int) -> list[tuple[int, int, int]]:
        """For `effects`: runs of uniform guides; shares of a smooth wall's slabs; and any other meshed guide, or −1 for
        the outside, with one structure each.
        """
        specs = self._network.setup.specs
        runs = [(start, min(start + guides_each, len(specs)), -1) for start in range(0, len(specs), guides_each)]
        meshed = [n for n, spec in enumerate(specs) if not isinstance(spec, BlockSpec)] + [-1] * bool(self._radiating)
        for guide in (guide for guide in meshed if self._spanning(guide)[0]):
            spec = specs[guide] if guide >= 0 else None
            shares = range(math.ceil(len(spec.slices) / _SLABS_EACH)) if isinstance(spec, TaperSpec) else None
            runs += [(guide, guide, other) for other in shares or self._spanning(guide)[0]]
        return runs

    def effects(self, task: tuple[int, int, int]) -> Effects:
        """Those of all the tasks add up."""
        start, stop, other = task
        if other < 0:
            terms = [*self._uniform_terms(range(start, stop))]
        elif start >= 0 and isinstance(self._network.setup.specs[start], TaperSpec):
            terms = [*self._slab_terms(start, other)]
        else:
            terms = [self._whole_term(start, other)]
        count, frequencies = len(self._motion.others), len(self._k)
        responses, cutoffs = np.zeros((count, *self.responses.shape), complex), np.zeros((count, self._count))
        if terms:
            solved = np.tensordot(np.array([term.row for term in terms]).T, np.array([t.solved for t in terms]), 1)
            columns = solved.transpose(1, 2, 0, 3).reshape(frequencies, self._sources, -1)
            rows = self._network.response_rows(columns[:, : self._count], columns[:, self._count :], self._loads)
            responses += rows.reshape(frequencies, rows.shape[1], count, -1).transpose(2, 0, 1, 3)
        for row, _, direct, change in terms:
            responses += 0 if direct is None else np.multiply.outer(row, direct)
            cutoffs += 0 if change is None else np.outer(row.real, change)
        return Effects(responses, cutoffs)

    @cached_property
    def _tools(self) -> Tools:
        return Tools(self._network.layout, self._network.problem.accuracy == LEVELS[0])

    def _on(self, apertures: Sequence[int]) -> ComplexArray:
        """(F, their functions, sources)."""
        return np.concatenate([np.empty((len(self._k), 0, self._sources)), *(self._fields[n] for n in apertures)], 1)

    def _currents(self, entries: Entries, apertures: Sequence[int]) -> ComplexArray:
        """(F, their functions, D) that a block draws from the driven fields."""
        fields = [self._fields[n][..., self._driven] for n in apertures]
        currents = [np.zeros_like(field) for field in fields]
        for (p, q), entry in entries.items():
            currents[p] += entry @ fields[q]
            if p != q:
                currents[q] += entry.mT @ fields[p]
        return 1j * np.concatenate(currents, axis=1)

    def _uniform_terms(self, guides: range) -> Iterator[_Term]:
        setup = self._network.setup
        for guide in guides:
            apertures = self._network.layout.guides[guide].apertures
            if not (apertures and isinstance(setup.specs[guide], BlockSpec)):
                continue
            mover = UniformMover(self._motion, guide, *setup.uniform(guide), self._tools)
            if not (variations := list(mover.variations())):
                continue
            seen, before = self._on(apertures).mT, self._drawn(guide, *mover.start())
            for row, spec, block in variations:
                currents, voltages, cutoffs = (
                    new - old for new, old in zip(self._drawn(guide, spec, block), before, strict=True)
                )
                yield _Term(row, voltages - seen @ currents, None, cutoffs if spec.length is None else None)

    def _drawn(self, guide: int, spec: BlockSpec, block: Block) -> tuple[Array, Array, Array]:
        """A uniform guide's currents less its sources; and if it is a port, its modes' voltages and cutoffs."""
        k, network = self._k, self._network
        apertures, factors = network.layout.guides[guide].apertures, low_factors([spec], [block], k)[0]
        currents = self._currents(susceptances(spec, block, k, self._weights, factors), apertures)
        if spec.length is not None:
            return currents, np.zeros(()), np.zeros(())
        own = np.flatnonzero(network.modes.port == network.layout.ports.index(guide) + 1)
        overlaps, kept = np.concatenate(block.low, axis=1), network.kept(guide, block)
        low = overlaps @ self._on(apertures)[..., self._driven]
        admittances = wave_admittances(block.cutoffs, block.is_te, k[:, None], np.array(spec.eps))[1]
        currents += overlaps.T @ (admittances[..., None] * low) - overlaps[kept].T @ (own[:, None] == self._driven)
        voltages, cutoffs = np.zeros((len(k), self._sources, len(self._driven)), complex), np.zeros(self._count)
        voltages[:, own], cutoffs[own] = low[:, kept], block.cutoffs[kept]
        return currents, voltages, cutoffs

    def _apertures(self, guide: int) -> list[int]:
        return self._network.layout.radiating if guide < 0 else self._network.layout.guides[guide].apertures

    def _spanning(self, guide: int) -> tuple[list[int], RealArray]:
        """The structures whose changes of a meshed guide, or of the outside, span those of all."""
        if guide not in self._spans:
            motion, plan = self._motion, self._network.setup.plan
            rows = [radius.row for n in self._apertures(guide) for radius in motion.radii(n, plan.bases[n])]
            shape = motion.changes(lambda layout: shape_numbers(layout, guide))
            self._spans[guide] = spanning(np.array([*rows, *shape]).T, ROUNDING)
        return self._spans[guide]

    @cached_property
    def _spans(self) -> dict[int, tuple[list[int], RealArray]]:
        return {}

    def _whole_term(self, guide: int, other: int) -> _Term:
        """A block with many dimensions is differenced whole, towards one of the structures."""
        (chosen, shares), setup, apertures = self._spanning(guide), self._network.setup, self._apertures(guide)
        row, seen = shares[:, chosen.index(other)], self._on(apertures).mT
        bases = tuple(self._motion.basis(n, setup.plan.bases[n], other) for n in apertures)
        if guide < 0:
            exterior, share = self._moved_exterior(bases, other)
            loads = [exterior.response(k) for k in self._k.tolist()]
            change = np.stack([new.admittance - old.admittance for new, old in zip(loads, self._loads, strict=True)])
            rows = self._network.response_rows(self.responses[:, : self._count], self._outside, loads)
            return _Term(row / share, -seen @ (change @ self._outside), rows - self.responses)
        block = setup.block(guide)
        assert not isinstance(block, Block)
        spec = self._moved_spec(guide, bases, other)
        moved = spec.build(self._tools.sampler.freeze(spec.scalers, bases, block.transforms))
        new, old = (self._currents(each.susceptances(self._k, self._weights), apertures) for each in (moved, block))
        return _Term(row, -seen @ (new - old))

    def _slab_terms(self, guide: int, share: int) -> Iterator[_Term]:
        block, (chosen, shares) = self._network.setup.block(guide), self._spanning(guide)
        assert isinstance(block, TaperBlock)
        count, unknowns = len(block.pieces), self._on(self._apertures(guide))
        numbers = np.array_split(np.arange(count), math.ceil(count / _SLABS_EACH))[share].tolist()
        outer: list[list[ComplexArray]] = []
        for some in (slice(n, n + _FREQUENCIES_AT_ONCE) for n in range(0, len(self._k), _FREQUENCIES_AT_ONCE)):
            each = block.outer_unknowns(self._k[some], self._weights[some], unknowns[some])
            outer.append([each[n] for n in numbers])
        taper = self._taper(block.spec, block)
        others = [self._taper(self._moved_taper(guide, block.spec, other), block) for other in chosen]
        for number, parts in zip(numbers, zip(*outer, strict=True), strict=True):
            waves = Waves(self._k, self._driven, np.concatenate(parts))
            for row, change in slab_changes(taper, others, number, waves, ROUNDING):
                yield _Term(shares @ row, -1j * change)

    def _taper(self, spec: TaperSpec, block: TaperBlock) -> Taper:
        """With the functions of the block's apertures, carried to the spec's."""

        def bases() -> list[Basis]:
            sampler = self._tools.sampler.freeze(spec.scalers, spec.bases, block.transforms)
            return [sampler.orthonormal(*pair)[0] for pair in zip(spec.scalers, spec.bases, strict=True)]

        return Taper(spec, bases)

    def _moved_taper(self, guide: int, spec: TaperSpec, other: int) -> TaperSpec:
        layout, plan = self._motion.others[other], self._network.setup.plan
        bases = tuple(self._motion.basis(n, plan.bases[n], other) for n in self._apertures(guide))
        there = layout.guides[guide]
        metal = taper_metal(layout, there, Metals(layout.structure))
        return spec._replace(profile=there.profile, bases=bases, eps=permittivity(there.region), metal=metal)

    def _moved_spec(self, guide: int, bases: tuple[BasisSpec, ...], other: int) -> "PartsSpec":
        from hornsim.solver.blocks.parts.block import PartsSpec

        spec, layout = self._network.setup.specs[guide], self._motion.others[other]
        assert isinstance(spec, PartsSpec)
        return spec.moved(layout.guides[guide].stretch, layout.structure, bases)

    def _moved_exterior(self, bases: tuple[BasisSpec, ...], other: int) -> tuple[Exterior, float]:
        """And the share of the way to the other structure that it has gone."""
        network = self._network
        owners = [(network.layout.apertures[n].guides[0], n) for n in network.layout.radiating]
        transforms = [network.setup.block(g).transforms[network.layout.guides[g].apertures.index(n)] for g, n in owners]
        if (old := network.setup.outside) is None:
            before = [network.setup.plan.bases[n] for n in network.layout.radiating]
            share = 1.0 if all(a == b or a.is_round for a, b in zip(before, bases, strict=True)) else _FROZEN_SHARE
            moved = [
                Basis(part_way(start, end, share)).mixed(transform)
                for start, end, transform in zip(before, bases, transforms, strict=True)
            ]
            return network.exterior_of(moved, (self._motion.others[other].structure, share)), share
        from hornsim.solver.blocks.parts.block import MeshedExterior

        spec = old.moved(self._motion.others[other].outside, self._motion.others[other].structure, bases)
        return MeshedExterior(spec.build(self._tools.sampler.freeze(spec.scalers, bases, transforms))), 1.0


def shape_numbers(layout: Layout, guide: int) -> list[float]:
    """All that decides a meshed guide or the outside, beside its apertures, from a plane that moves with it."""
    structure = layout.structure
    numbers = [*log_conductivities(structure)]
    stretch = layout.outside if guide < 0 else layout.guides[guide].stretch
    if stretch is None and guide >= 0:
        own = layout.guides[guide]
        return [
            *numbers,
            own.region.eps_r,
            own.region.loss_tangent,
            *(value for part in own.profile for value in np.ravel(part)),
        ]
    start, stop = (structure.length,) * 2 if stretch is None else stretch.extent[:2]
    if guide < 0 and not isinstance(structure.outside, Flange):
        numbers += [value for z, r in body_outline(structure) for value in (z - start, r)]
    if stretch is None:
        return numbers
    for part in structure.parts:
        points = [point for corner in part.outline for point in (corner[:2], corner.via or corner[:2])]
        numbers += [part.eps_r, part.loss_tangent, *(value for z, r in points for value in (z - start, r))]
    planes = np.cumsum([0.0, *(section.length for section in structure.sections)]).tolist()
    for section, (low, high) in zip(structure.sections, pairwise(planes), strict=True):
        is_within = high > start and (guide < 0 or low < stop)
        for region in section.regions:
            ends = region.start.inner, region.start.outer, region.end.inner, region.end.outer
            sizes = high - start, region.inner, region.outer, region.eps_r, region.loss_tangent, *ends
            numbers += [size * is_within for size in sizes]
    return [*numbers, min(stop, structure.length) - start]
