"""A chain at one band and fixed levels, for a derivative or a field: its junctions, joined to all its orders."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.chain.branches import branches_of
from hornsim.chain.cascade import Cascade, ChainSolution, JunctionSide, RoundSide
from hornsim.chain.junctions import BranchJunction, harmonics_behind, input_cutoffs, junction_side
from hornsim.chain.levels import ChainLevels
from hornsim.chain.orders import RoundOrders
from hornsim.chain.plan import INNER, ChainPlan, shorts_of
from hornsim.geometry.deviations import displacement_orders
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.setup import Problem
from hornsim.solver.system.network import Excitation, Linearise, Network, Perturbed
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.responses import Responses
from hornsim.workers.base import Workers


class ChainNetwork:
    """A `PerturbedNetwork`. Its modes are those of the junctions' ports that are not shorted, then the sections'."""

    def __init__(self, plan: ChainPlan, problem: Problem, levels: ChainLevels) -> None:
        self.problem = problem
        self._harmonics = plan.harmonics
        self._plan = plan = plan.up_to(problem.band.high)
        self._confined = levels.confined
        drawn = [BranchJunction.of_plan(plan, each, problem.band, levels.of(each)) for each in plan.joined]
        self.junctions = [each.moved(problem.structure) for each in drawn]
        self.round = round_orders(plan, problem, self.junctions, levels)

    @property
    def orders(self) -> Sequence[Network]:
        return self.round.orders

    @cached_property
    def modes(self) -> PortModes:
        nothing = np.empty(0)
        side = junction_side(self.junctions, nothing, [each.absent(nothing) for each in self.junctions])
        responses = Responses.at_ports(np.empty((0, 0, 0), complex))
        return self._cascade(nothing, side, self.round.modes, np.empty(0, int), responses).modes

    def split(self, other: Structure) -> list[Structure] | None:
        return self.round.split(other) if has_ports_of(other, self.problem.structure) else None

    def prepare(self, workers: Workers, progress: Callable[[float], None]) -> None:
        for each in self.junctions:
            each.built()
        self.round.prepare(workers, progress)

    def solved(self, k: RealArray, driven: IntArray) -> ChainSolution:
        """The responses to some of its modes, with the waves in between that give rise to them."""
        excitation = Excitation(k, self.round.modes.lines(k)[1], self.round_sources(driven))
        return self.joined(k, driven, self.round.compose(excitation, Network.respond).to_ports)

    def joined(self, k: RealArray, driven: IntArray, behind: Responses) -> ChainSolution:
        """The solution, from the round part's responses to its `round_sources`, and then to any sources within it."""
        side = junction_side(self.junctions, k)
        return self._cascade(k, side, self.round.modes, self.round_sources(driven), behind).solution(driven)

    def perturbed(self, k: RealArray, driven: IntArray, others: Sequence[Structure], linearise: Linearise) -> Perturbed:
        sources = self.round_sources(driven)
        round_at = self.round.perturbed(k, sources, others, linearise)

        @cache
        def side_of(*junctions: BranchJunction) -> JunctionSide:
            return junction_side(junctions, k)

        def at(number: int, share: float) -> tuple[PortModes, Responses]:
            side = side_of(*self.junctions)
            if share:
                side = side.towards(side_of(*(each.moved(others[number]) for each in self.junctions)), share)
            modes, responses = round_at(number, share)
            cascade = self._cascade(k, side, modes, sources, responses)
            return cascade.modes, cascade.solution(driven).responses

        return at

    def round_sources(self, driven: IntArray) -> IntArray:
        """The round part's modes that must be driven, in rising order, to drive these of the chain's."""
        modes = self.round.modes
        accessible = {pair for each in self.junctions for pair in each.accessible}
        is_source = np.array([pair in accessible for pair in zip(modes.port.tolist(), modes.names, strict=True)])
        outer = np.flatnonzero(self._outer_ports != INNER)
        inputs = len(self.modes.names) - len(outer)
        is_source[outer[driven[driven >= inputs] - inputs]] = True
        return np.flatnonzero(is_source)

    @cached_property
    def _outer_ports(self) -> IntArray:
        return self._plan.outer_ports(self.round.modes, self._confined)

    def _cascade(
        self, k: RealArray, side: JunctionSide, modes: PortModes, sources: IntArray, responses: Responses
    ) -> Cascade:
        behind = RoundSide(self.round.carried, modes, self._outer_ports, sources, responses)
        return Cascade(k, side, [behind], self._harmonics)


def round_orders(
    plan: ChainPlan, problem: Problem, junctions: Sequence[BranchJunction], levels: ChainLevels
) -> RoundOrders:
    """The sections in every harmonic that these junctions need. With deviations, all are at the problem's level."""
    harmonics = harmonics_behind(plan, junctions)
    orders = dict.fromkeys(harmonic.order for harmonic in harmonics)
    cutoffs = {order: input_cutoffs(plan, junctions, order, problem.band.high, levels.confined) for order in orders}
    throats = {order: plan.throat_for(order, levels.confined) for order in orders}
    carried = sum(each in plan.harmonics for each in harmonics)
    if plan.structure.deviations:
        from hornsim.chain.deviations.orders import CoupledOrders, UncoupledOrders

        whole = [each for each in harmonics[:carried] if each.order not in levels.confined]
        given = problem, list(dict.fromkeys([*whole, *harmonics])), len(whole), cutoffs, throats
        return CoupledOrders(*given, plan.faint_harmonics) if plan.is_coupled else UncoupledOrders(*given)
    own = {order: LEVELS[levels.of(order) - 1] for order in orders}
    return RoundOrders(problem, harmonics, carried, cutoffs, throats, own)


def has_ports_of(structure: Structure, other: Structure) -> bool:
    """Whether two structures have the same kinds of block, of port, of circuit and of deviation."""

    def kinds(each: Structure) -> list[object]:
        branches = [
            ([*map(type, branch.blocks)], branch.places, [(mode.name, mode.parity) for mode in branch.port_modes(0.0)])
            for branch in branches_of(each)
        ]
        coaxial = [region.inner > 0 for region in each.inlet]
        outputs = len(each.mouth) if each.outside is None else 0
        return [*branches, coaxial, outputs, [*shorts_of(each)], displacement_orders(each.deviations)]

    return kinds(structure) == kinds(other)
