"""All the components of a chain in one band, at whichever levels are asked for. Each is set up when first wanted."""

import math
from collections.abc import Hashable, Iterable, Iterator
from functools import cache, lru_cache, partial

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.branches import Branch
from hornsim.chain.cascade import Cascade, RoundSide
from hornsim.chain.junctions import BranchJunction, harmonics_behind, input_cutoffs, junction_side
from hornsim.chain.levels import ABSENT, ChainLevels, Component
from hornsim.chain.network import round_orders
from hornsim.chain.orders import order_problem
from hornsim.chain.plan import ChainPlan
from hornsim.chain.sweep.component import Answer, SweptComponent
from hornsim.chain.sweep.junction import scattering, swept_junction
from hornsim.chain.sweep.sections import SweptSections
from hornsim.geometry.structure import Structure
from hornsim.progress import report
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import SweepEnds
from hornsim.solver.setup import Problem
from hornsim.solver.solve import ERROR_SHARE, stage_name
from hornsim.solver.sweep.bands import BandShare, band_for
from hornsim.solver.sweep.sampler import AdaptiveSampler
from hornsim.solver.sweep.sub_band import round_trip
from hornsim.solver.sweep.sweeper import Sweeper
from hornsim.solver.system.network import Network, SweptNetwork
from hornsim.workers.base import Workers

# The fits are held to these shares of the tolerance, since a wave that is trapped between two components magnifies
# their errors. A junction's true solves are cheap, and its fit soon converges.
_ORDER_FIT_SHARE = 0.2
_JUNCTION_FIT_SHARE = 0.01
_TIGHTEST_FIT = 1e-8  # as a tolerance: a tenth of it is about the rounding of a solve
# Where the first face is too near to list all the modes that reach it, a level only halves the error.
_ALGEBRAIC_ERROR_SHARE = 1.2
_ENTRIES_AT_ONCE = 2_000_000  # of a cascade's matrices, across a batch of wavenumbers
_FEW_POINTS = 30  # more take about as many true solves as the whole band, whose samples the level before has found
_FEW_ACCESSIBLE = 12  # modes: the next level's further ones then cost the sections next to nothing
_FAR_FIELD_ROWS = 300  # for each source, in a large horn


class BandChain:
    """For the wavenumbers `k` of a share. The structure is the plan's own, or differs a little from it.

    If it `is_adaptive`, the two lowest levels have the same band and the same sources, and the lowest is searched.
    """

    def __init__(
        self,
        plan: ChainPlan,
        structure: Structure,
        k: RealArray,
        share: BandShare,
        workers: Workers,
        is_adaptive: bool,
    ) -> None:
        self.plan = plan.up_to(share.reach.high)
        self.focus: SweepEnds | None = None  # the span that the higher levels are set up for, if not for their points
        self._harmonics = plan.harmonics
        self._structure = structure
        self._k = k
        self._share = share
        self._workers = workers
        self._is_adaptive = is_adaptive
        self._all_meshed = plan.options.method == "fem"
        self._junction = cache(self._junction_at)
        self._junction_fits: dict[BranchJunction, SweptComponent] = {}
        self._sections: dict[Hashable, list[SweptSections]] = {}
        self._sweepers: dict[Hashable, Sweeper] = {}
        # A network holds on to its blocks, so only those of about two levels are kept.
        self._prepared = lru_cache(2 * len(self.plan.harmonics))(self._prepare)

    def components(self, levels: ChainLevels) -> list[Component]:
        """All that the chain is made of. Higher levels of a junction bring more orders."""
        harmonics = harmonics_behind(self.plan, self._junctions(levels))
        orders = [self.plan.driven_order] if self.plan.is_coupled else [harmonic.order for harmonic in harmonics]
        return [*self.plan.joined, *dict.fromkeys(orders)]

    def set_up(self, k: RealArray, levels: ChainLevels, component: Component, level: int) -> None:
        """Readies a component at a level for some rising wavenumbers. It raises OutOfReach if memory is short."""
        swept = self._swept(k, levels, component, level)
        if swept is not None and self.focus is None:
            is_dense = level <= levels.lowest + 1 and len(k) > _FEW_POINTS
            swept.sweep(self._k if is_dense else k)

    def batches(self, count: int, levels: ChainLevels) -> list[IntArray]:
        """Cuts so many rows into as many as may be cascaded at once."""
        size = 1 + sum(len(each.spec.port_modes + each.spec.round_modes) for each in self._junctions(levels))
        entries = count * size * (size + _FAR_FIELD_ROWS)
        return np.array_split(np.arange(count), min(count, math.ceil(entries / _ENTRIES_AT_ONCE)))

    def cascade(
        self, k: RealArray, levels: ChainLevels, answer: Answer = Answer.SURE, lowered: Component | None = None
    ) -> Cascade:
        """At these levels, but for one component that may be `lowered` to its level before."""
        junctions = []
        matrices = []
        behind: list[RoundSide] = []
        for component in self.components(levels):
            level = levels.before(component) if component == lowered else levels.of(component)
            is_absent = level == ABSENT
            level = level or levels.lowest
            if isinstance(component, Branch):
                junctions.append(self._junction(component, level))
                matrices.append(
                    junctions[-1].absent(k) if is_absent else self._scattering(k, levels, component, level, answer)
                )
            else:
                sides = self._sections_for(k, levels, component, level).round_sides(k, answer)
                behind += [each.absent(k) if is_absent else each for each in sides]
        return Cascade(k, junction_side(junctions, k, matrices), behind, self._harmonics)

    def error_share(self, k: RealArray, levels: ChainLevels, component: Component) -> float:
        """A component's error, as a share of its difference from its level before."""
        if isinstance(component, Branch):
            is_cut_short = self._junction(component, levels.of(component)).is_cut_short
            return _ALGEBRAIC_ERROR_SHARE if is_cut_short else ERROR_SHARE
        return self._sections_for(k, levels, component, levels.of(component)).error_share

    def searched(self, levels: ChainLevels) -> Iterator[AdaptiveSampler]:
        """The samplers of the searched spans, of every component at the lowest level."""
        for component in self.components(levels):
            if swept := self._swept(self._k, levels, component, levels.lowest):
                yield from swept.searched

    def release(self) -> None:
        """Lets go of the set-ups. The fits stay."""
        self._prepared.cache_clear()

    def _swept(self, k: RealArray, levels: ChainLevels, component: Component, level: int) -> SweptComponent | None:
        """None for a junction of no length, which takes no solve."""
        if not isinstance(component, Branch):
            return self._sections_for(k, levels, component, level).swept
        if not component.blocks:
            return None
        junction = self._junction(component, level)
        if junction not in self._junction_fits:
            report(f"{stage_name(junction.spec.band, LEVELS[level - 1])}: transition", 0.0)
            problem = Problem(self._structure, junction.spec.band, LEVELS[level - 1])
            path = 2 * (sum(block.length for block in component.blocks) + component.regions[-1].outer)
            swept = swept_junction(junction, problem, self._sweeper(component, _JUNCTION_FIT_SHARE, path))
            if self._is_adaptive and level == levels.lowest:
                swept.sweep(self._k, self._share.searched)
            self._junction_fits[junction] = swept
        return self._junction_fits[junction]

    def _scattering(
        self, k: RealArray, levels: ChainLevels, branch: Branch, level: int, answer: Answer
    ) -> ComplexArray:
        swept = self._swept(k, levels, branch, level)
        if swept is None:
            return self._junction(branch, level).built().scattering(k)
        return scattering(swept.at(k, answer))

    def _junctions(self, levels: ChainLevels) -> list[BranchJunction]:
        return [self._junction(each, levels.of(each)) for each in self.plan.joined]

    def _provided_for(self, levels: ChainLevels) -> tuple[BranchJunction, ...]:
        """The junctions whose round modes the sections are solved for, so that one can be raised without them."""
        if not self._is_adaptive:
            return tuple(self._junctions(levels))
        found = []
        for branch in self.plan.joined:
            is_small = len(self._junction(branch, levels.lowest + 1).accessible) <= _FEW_ACCESSIBLE
            found.append(self._junction(branch, max(levels.of(branch), levels.lowest + (2 if is_small else 1))))
        return tuple(found)

    def _junction_at(self, branch: Branch, level: int) -> BranchJunction:
        band = Band(*self._share.reach, self._share.reach)
        return BranchJunction.of_plan(self.plan, branch, band, level).moved(self._structure)

    def _sections_for(self, k: RealArray, levels: ChainLevels, order: int, level: int) -> SweptSections:
        """One that holds at these wavenumbers, and has the sources that the junctions need."""
        junctions = self._provided_for(levels)
        accessible = self._accessible(junctions, order)
        confined = levels.confined if self._structure.deviations else levels.confined & {order}
        known = self._sections.setdefault((order, level, confined, accessible), [])
        is_shared = level <= levels.lowest + 1 or not self._is_adaptive  # by all the band's wavenumbers
        found = next((each for each in known if is_shared or each.holds(k)), None)
        if found is not None:
            return found
        reach = (self._share.reach if self._share.searched else None) if is_shared else self.focus
        band = band_for(self._k if is_shared else np.sort(k), reach, LEVELS[level - 1].terms, self._all_meshed)
        is_first = self._is_adaptive and level == levels.lowest
        network = partial(self._prepared, junctions, order, level, band, confined, is_first)
        reached = network().orders[0].problem.structure
        share = _ORDER_FIT_SHARE if junctions or self._is_adaptive else 1.0
        sweeper = self._sweeper((order, reached), share, round_trip(reached))
        harmonics = [each for each in harmonics_behind(self.plan, junctions) if each.order == order]
        found = SweptSections(self.plan, network, harmonics, accessible, confined, sweeper, is_provisional=is_first)
        start = ChainLevels(levels.lowest)
        if (
            is_first
            and order in self.components(start)
            and accessible == self._accessible(self._provided_for(start), order)
        ):
            found.swept.sweep(self._k, self._share.searched)
        known.append(found)
        return found

    def _accessible(self, junctions: Iterable[BranchJunction], order: int) -> frozenset[tuple[int, str]]:
        """The junctions' round modes that belong to a component of the sections."""
        modes = (mode for each in junctions for mode in zip(each.accessible, each.harmonics, strict=True))
        return frozenset(pair for pair, harmonic in modes if harmonic.order == order or self.plan.is_coupled)

    def _prepare(
        self,
        junctions: tuple[BranchJunction, ...],
        order: int,
        level: int,
        band: Band,
        confined: frozenset[int],
        is_first: bool,
    ) -> SweptNetwork:
        plan = self.plan
        sized_as = None if self._structure is plan.structure else plan.structure
        problem = Problem(
            self._structure, band, LEVELS[level - 1], sized_as, order, self._all_meshed, plan.options.extra_kinds
        )
        network: SweptNetwork
        if plan.is_coupled:
            network = round_orders(plan, problem, junctions, ChainLevels(level, confined))
        else:
            cutoffs = input_cutoffs(plan, junctions, order, band.high, confined)
            network = Network(order_problem(problem, order, cutoffs, plan.throat_for(order, confined)))
        if is_first and order == plan.driven_order:
            network.orders[0].blocks.memory.check_next_level()
        progress = partial(report, f"{stage_name(band, problem.accuracy)}: order {order}")
        progress(0.0)
        network.prepare(self._workers, progress)
        return network

    def _sweeper(self, key: Hashable, share: float, path: float) -> Sweeper:
        """A component has one for all its levels, so that each starts with the samples that the last one needed."""
        tol = self.plan.options.tol
        return self._sweepers.setdefault(key, Sweeper(self._workers, max(share * tol, min(tol, _TIGHTEST_FIT)), path))
