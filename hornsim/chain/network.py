"""A chain at one band and one accuracy: its junctions, joined to the round part through the accessible modes."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.branches import branches_of
from hornsim.chain.cascade import Cascade, JunctionSide, cascade
from hornsim.chain.junctions import Junctions, shorts_of
from hornsim.chain.orders import RoundOrders
from hornsim.chain.plan import ChainPlan
from hornsim.errors import OutOfReach
from hornsim.geometry.deviations import displacement_orders
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.band import Band
from hornsim.solver.setup import Problem
from hornsim.solver.system.network import Excitation, Linearise, Network, Perturbed, Respond
from hornsim.solver.system.port_modes import KEPT_MARGIN, PortModes
from hornsim.solver.system.probes import InternalProbes
from hornsim.solver.system.responses import ProbedResponses, Responses
from hornsim.waveguide.names import parse_mode
from hornsim.workers.base import Workers

_ROOM = 1.03  # over the highest accessible cutoff, so that a nearby structure has the same modes
# Where the first face is too near to list all the modes that reach it, a level only halves the error.
_ALGEBRAIC_ERROR_SHARE = 1.2


class JunctionAccuracy(NamedTuple):
    """How the junctions are solved. They are dear, and need not follow the sections up to a sharp resonance's level."""

    band: Band  # which holds the problem's
    level: int
    allowed_error: float | None = None  # if they lag the sections: they go one level up where they would add more


class ChainNetwork:
    """A `SweptNetwork`. Its modes are those of the input ports that are not shorted, and then the outputs'."""

    def __init__(self, plan: ChainPlan, problem: Problem, accuracy: JunctionAccuracy) -> None:
        self.problem = problem
        self.accuracy = accuracy
        self.unseen_error = 0.0
        self._plan = plan
        self._finest = accuracy.level if accuracy.allowed_error is None else accuracy.level + 1
        self._drawn = cache(lambda level: Junctions.of_plan(plan, accuracy.band, level, problem.all_meshed))
        self._at_level = cache(lambda level: self._drawn(level).moved(problem.structure))
        self.round = self._round_orders()

    @property
    def junctions(self) -> Junctions:
        """Those that it is solved with."""
        return self._at_level(self.accuracy.level)

    @property
    def orders(self) -> Sequence[Network]:
        return self.round.orders

    @property
    def harmonic_count(self) -> int:
        """Those that only deviations excite are too faint to slow a fit."""
        return len(self._plan.harmonics) if any(branch.couples_orders for branch in self._plan.branches) else 1

    @property
    def error_share(self) -> float:
        return self._junction_share if self.accuracy.allowed_error is None else self.round.error_share

    @cached_property
    def modes(self) -> PortModes:
        return self._outer_modes(self.junctions.port_modes, self.round.modes)

    def split(self, other: Structure) -> list[Structure] | None:
        return self.round.split(other) if has_ports_of(other, self.problem.structure) else None

    def prepare(self, workers: Workers, progress: Callable[[float], None]) -> None:
        self.junctions.build()
        self.round.prepare(workers, progress)

    def internal_probes(self, driven: IntArray) -> InternalProbes:
        return self.round.internal_probes(driven)

    def compose(self, excitation: Excitation, respond: Respond) -> ProbedResponses:
        return self.solved(excitation, respond).responses

    def solved(self, excitation: Excitation, respond: Respond) -> Cascade:
        """The responses, with the waves in between that give rise to them."""
        terminations = self.round.modes.lines(excitation.k)[1]
        terminations[:, self._outputs] = excitation.terminations[:, self._input_count :]
        sources = self.round_sources(excitation.sources)
        behind = self.round.compose(excitation._replace(terminations=terminations, sources=sources), respond)
        with_junctions = cache(partial(self.joined, excitation, behind))

        def junction_error() -> float:
            fine, coarse = (with_junctions(self.accuracy.level - n).responses.to_ports for n in (0, 1))
            return self._junction_share * _wave_distance(fine, coarse, excitation)

        if self.accuracy.allowed_error is not None:
            if junction_error() > self.accuracy.allowed_error:
                self._raise_junctions()
            self.unseen_error = max(self.unseen_error, junction_error())
        return with_junctions(self.accuracy.level)

    def joined(self, excitation: Excitation, behind: ProbedResponses, level: int | None = None) -> Cascade:
        """The solution, from the round part's responses to its `round_sources`. The junctions are at this level."""
        junctions = self._at_level(level or self.accuracy.level)
        places = self._accessible(junctions), self._outputs, self.round_sources(excitation.sources)
        return cascade(excitation, junctions.side(excitation.k), self.round.modes, *places, behind)

    def perturbed(self, k: RealArray, driven: IntArray, others: Sequence[Structure], linearise: Linearise) -> Perturbed:
        sources = self.round_sources(driven)
        round_at = self.round.perturbed(k, sources, others, linearise)
        places = self._accessible(self.junctions), self._outputs

        @cache
        def side_of(junctions: Junctions) -> JunctionSide:
            return junctions.side(k)

        def at(number: int, share: float) -> tuple[PortModes, Responses]:
            side = side_of(self.junctions)
            if share:
                side = side.towards(side_of(self.junctions.moved(others[number])), share)
            round_modes, responses = round_at(number, share)
            modes = self._outer_modes(side.modes, round_modes)
            behind = ProbedResponses(responses, responses.take(sources=slice(0)))
            found = cascade(Excitation(k, modes.lines(k)[1], driven), side, round_modes, *places, sources, behind)
            return modes, found.responses.to_ports.without_probes()

        return at

    def round_sources(self, sources: IntArray) -> IntArray:
        """The round part's modes that must be driven, in rising order, to drive these of the chain's."""
        outputs = self._outputs[sources[sources >= self._input_count] - self._input_count]
        return np.union1d(self._accessible(self._at_level(self._finest)), outputs)

    @property
    def _junction_share(self) -> float:
        return _ALGEBRAIC_ERROR_SHARE if self.junctions.is_cut_short else self.round.error_share

    def _raise_junctions(self) -> None:
        """Takes the finest that the round part has the modes for. If those will not fit, `error` shows it."""
        try:
            self._at_level(self._finest).build()
        except OutOfReach:
            self._finest = self.accuracy.level
        self.accuracy = self.accuracy._replace(level=self._finest)

    def _round_orders(self) -> RoundOrders:
        plan = self._plan
        cutoffs = {harmonic.order: [0.0] * len(plan.structure.inlet) for harmonic in plan.harmonics}
        harmonics = list(plan.harmonics)
        specs = self._drawn(self._finest).specs, self._at_level(self._finest).specs
        for branch, drawn, spec in zip(plan.branches, *specs, strict=True):
            for old, new in zip(drawn.round_modes, spec.round_modes, strict=True):
                harmonic = parse_mode(old.name).harmonic
                harmonics.append(harmonic)
                own = cutoffs.setdefault(harmonic.order, [0.0] * len(plan.structure.inlet))
                highest = _ROOM * (old.cutoff if new.cutoff < _ROOM * old.cutoff else new.cutoff)
                if highest > KEPT_MARGIN * self.problem.band.high * new.eps_r**0.5:
                    own[branch.places[old.guide]] = max(own[branch.places[old.guide]], highest)
        kind = RoundOrders
        if plan.is_coupled:
            from hornsim.chain.deviations.orders import CoupledOrders

            kind = CoupledOrders
        return kind(
            self.problem,
            list(dict.fromkeys(harmonics)),
            len(plan.harmonics),
            {order: tuple(own) if any(own) else () for order, own in cutoffs.items()},
            {order: plan.throat_for(order) for order in cutoffs},
        )

    @cached_property
    def _round_places(self) -> dict[tuple[int, str], int]:
        """Where each mode lies among those of the round part, by its port and its name."""
        modes = self.round.modes
        return {pair: n for n, pair in enumerate(zip(modes.port.tolist(), modes.names, strict=True))}

    def _accessible(self, junctions: Junctions) -> IntArray:
        return np.array([self._round_places[pair] for pair in junctions.accessible], int)

    @cached_property
    def _outputs(self) -> IntArray:
        inlets = len(self.problem.structure.inlet)
        places = self._round_places.items()
        return np.array(
            [n for (port, name), n in places if port > inlets and self._plan.is_carried(parse_mode(name))], int
        )

    @cached_property
    def _input_count(self) -> int:
        return len(self.modes.names) - len(self._outputs)

    def _outer_modes(self, ports: PortModes, round_modes: PortModes) -> PortModes:
        structure = self.problem.structure
        inputs = ports.subset(np.flatnonzero(~np.isin(ports.port, list(shorts_of(structure)))))
        outputs = round_modes.subset(self._outputs)
        outputs = outputs._replace(port=outputs.port + self._plan.ports.inputs - len(structure.inlet))
        return PortModes.joined([inputs, outputs])


def has_ports_of(structure: Structure, other: Structure) -> bool:
    """Whether two structures have the same kinds of block, of port, of circuit and of deviation."""

    def kinds(each: Structure) -> list[object]:
        branches = [
            ([*map(type, branch.blocks)], branch.places, [(mode.name, mode.parity) for mode in branch.port_modes(0.0)])
            for branch in branches_of(each)
        ]
        coaxial = [region.inner > 0 for region in each.inlet]
        return [*branches, coaxial, [*shorts_of(each)], displacement_orders(each.deviations)]

    return kinds(structure) == kinds(other)


def _wave_distance(first: Responses, second: Responses, excitation: Excitation) -> float:
    """About the largest difference between two sets of responses, in power waves."""
    roots = np.sqrt(excitation.terminations.real)
    currents = 2 * roots[:, None, excitation.sources]

    def largest(values: ComplexArray) -> float:
        return float(np.abs(values * currents).max(initial=0.0))

    far_field = largest(first.far_field - second.far_field) / max(1.0, largest(first.far_field))
    return max(largest((first.ports - second.ports) * roots[:, :, None]), far_field)
