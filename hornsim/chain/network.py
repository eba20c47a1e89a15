"""A chain at one band and one accuracy: its junctions, joined to the round part through the accessible modes."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.accessible import accessible_modes
from hornsim.chain.branches import Branch, branches_of, junction_for
from hornsim.chain.cascade import Cascade, JunctionSide, cascade
from hornsim.chain.junction import GuideMode, JunctionSpec
from hornsim.chain.orders import RoundOrders, block_diagonal
from hornsim.chain.plan import ChainPlan
from hornsim.chain.round_modes import line_loss, moved_mode
from hornsim.geometry.deviations import displacement_orders
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.circuits import Termination
from hornsim.solver.setup import Problem
from hornsim.solver.system.network import Excitation, Linearise, Network, Perturbed, Respond
from hornsim.solver.system.port_modes import KEPT_MARGIN, PortModes
from hornsim.solver.system.probes import InternalProbes
from hornsim.solver.system.responses import ProbedResponses, Responses
from hornsim.waveguide.names import parse_mode
from hornsim.workers.base import Workers

_ROOM = 1.03  # over the highest accessible cutoff, so that a nearby structure has the same modes
_SHORTED_REACH = 0.8  # more for each level, of κ/k: a short may stand close enough to reflect evanescent modes
# Where the first face is too near to list all the modes that reach it, a level only halves the error.
_ALGEBRAIC_ERROR_SHARE = 1.2


class _Places(NamedTuple):
    """Where modes lie among those of the round part."""

    accessible: IntArray  # of each junction's round modes in turn
    outputs: IntArray


class ChainNetwork:
    """A `SweptNetwork`. Its modes are those of the input ports that are not shorted, and then the outputs'."""

    def __init__(self, plan: ChainPlan, problem: Problem) -> None:
        self.problem = problem
        self._plan = plan
        self._is_cut_short = False
        self._drawn = [self._drawn_spec(branch, first) for branch, first in self._numbered(plan.structure)]
        self.specs = self._specs_for(problem.structure, self._drawn)
        self.round = self._round_orders()

    @property
    def orders(self) -> Sequence[Network]:
        return self.round.orders

    @property
    def error_share(self) -> float:
        return _ALGEBRAIC_ERROR_SHARE if self._is_cut_short else self.round.error_share

    @cached_property
    def modes(self) -> PortModes:
        return self._outer_modes(self._port_modes(self.problem.structure, self.specs), self.round.modes)

    def split(self, other: Structure) -> list[Structure] | None:
        return self.round.split(other) if has_ports_of(other, self.problem.structure) else None

    def prepare(self, workers: Workers, progress: Callable[[float], None]) -> None:
        for spec in self.specs:
            junction_for(spec, self.problem.all_meshed)
        self.round.prepare(workers, progress)

    def internal_probes(self, driven: IntArray) -> InternalProbes:
        return self.round.internal_probes(driven)

    def compose(self, excitation: Excitation, respond: Respond) -> ProbedResponses:
        return self.solved(excitation, respond).responses

    def solved(self, excitation: Excitation, respond: Respond) -> Cascade:
        """The responses, with the waves in between that give rise to them."""
        k = excitation.k
        terminations = self.round.modes.lines(k)[1]
        terminations[:, self._places.outputs] = excitation.terminations[:, self._input_count :]
        sources = self.round_sources(excitation.sources)
        behind = self.round.compose(excitation._replace(terminations=terminations, sources=sources), respond)
        side = self._junction_side(self.problem.structure, self.specs, k)
        return cascade(excitation, side, self.round.modes, *self._places, sources, behind)

    def perturbed(self, k: RealArray, driven: IntArray, others: Sequence[Structure], linearise: Linearise) -> Perturbed:
        sources = self.round_sources(driven)
        round_at = self.round.perturbed(k, sources, others, linearise)
        side = self._junction_side(self.problem.structure, self.specs, k)
        known = {(tuple(self.specs), self._surroundings(self.problem.structure)): side}

        def at(number: int, share: float) -> tuple[PortModes, Responses]:
            moved = side
            if share:
                other = others[number]
                specs = self._specs_for(other, self.specs)
                key = tuple(specs), self._surroundings(other)
                if key not in known:
                    known[key] = self._junction_side(other, specs, k)
                moved = side.towards(known[key], share)
            round_modes, responses = round_at(number, share)
            modes = self._outer_modes(moved.modes, round_modes)
            behind = ProbedResponses(responses, responses.take(sources=slice(0)))
            found = cascade(
                Excitation(k, modes.lines(k)[1], driven), moved, round_modes, *self._places, sources, behind
            )
            return modes, found.responses.to_ports.without_probes()

        return at

    def round_sources(self, sources: IntArray) -> IntArray:
        """The round part's modes that must be driven, in rising order, to drive these of the chain's."""
        outputs = self._places.outputs[sources[sources >= self._input_count] - self._input_count]
        return np.union1d(self._places.accessible, outputs)

    def _numbered(self, structure: Structure) -> list[tuple[Branch, int]]:
        """Each branch, with the number of its first port."""
        branches = branches_of(structure)
        firsts = np.cumsum([1, *(branch.port_count for branch in branches)]).tolist()
        return list(zip(branches, firsts, strict=False))

    def _drawn_spec(self, branch: Branch, first_port: int) -> JunctionSpec:
        """The spec of one of the plan's branches, with the modes that this band and level take."""
        plan = self._plan
        band = self.problem.band
        level = self.problem.accuracy.number
        shorted = _shorts(plan.structure)
        ports = [
            mode
            for guide in range(branch.port_count)
            for mode in branch.port_modes(
                band.high * (KEPT_MARGIN + _SHORTED_REACH * level * (first_port + guide in shorted))
            )
            if mode.guide == guide and plan.is_listed(branch, mode)
        ]
        behind = ports
        if branch.blocks:
            behind, is_cut_short = accessible_modes(plan, branch, band.high, level)
            behind = [mode._replace(parity=mode.parity.within(branch.port_modes(0.0)[0].parity)) for mode in behind]
            self._is_cut_short |= is_cut_short
        metals = plan.structure.conductivity, plan.structure.rod_conductivity
        return JunctionSpec(branch.blocks, branch.regions, tuple(ports), tuple(behind), *metals, band, level)

    def _specs_for(self, structure: Structure, near: list[JunctionSpec]) -> list[JunctionSpec]:
        """The specs of a structure that differs a little from that of `near`, with the same modes."""
        specs = []
        for branch, old in zip(branches_of(structure), near, strict=True):
            spec = old._replace(
                blocks=branch.blocks,
                regions=branch.regions,
                conductivity=structure.conductivity,
                rod_conductivity=structure.rod_conductivity,
            )
            if spec != old:
                highest = 2 * max((mode.cutoff for mode in old.port_modes), default=0.0)
                known = {mode[:2]: mode for mode in branch.port_modes(highest)}
                spec = spec._replace(
                    port_modes=tuple(known[mode[:2]] for mode in old.port_modes),
                    round_modes=tuple(moved_mode(mode, branch.regions[mode.guide]) for mode in old.round_modes),
                    sized_as=old.sized_as or old,
                )
            specs.append(spec)
        return specs

    def _round_orders(self) -> RoundOrders:
        plan = self._plan
        cutoffs = {harmonic.order: [0.0] * len(plan.structure.inlet) for harmonic in plan.harmonics}
        harmonics = list(plan.harmonics)
        for branch, drawn, spec in zip(plan.branches, self._drawn, self.specs, strict=True):
            for old, new in zip(drawn.round_modes, spec.round_modes, strict=True):
                harmonic = parse_mode(old.name).harmonic
                harmonics.append(harmonic)
                own = cutoffs.setdefault(harmonic.order, [0.0] * len(plan.structure.inlet))
                highest = _ROOM * (old.cutoff if new.cutoff < _ROOM * old.cutoff else new.cutoff)
                if highest > KEPT_MARGIN * self.problem.band.high * new.eps_r**0.5:
                    own[branch.places[old.guide]] = max(own[branch.places[old.guide]], highest)
        kind = RoundOrders
        if plan.structure.deviations:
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
    def _places(self) -> _Places:
        modes = self.round.modes
        pairs = list(zip(modes.port.tolist(), modes.names, strict=True))
        known = {pair: n for n, pair in enumerate(pairs)}
        accessible = [
            known[branch.places[mode.guide] + 1, mode.name]
            for branch, spec in zip(self._plan.branches, self.specs, strict=True)
            for mode in spec.round_modes
        ]
        inlets = len(self.problem.structure.inlet)
        outputs = [
            n for n, (port, name) in enumerate(pairs) if port > inlets and self._plan.is_carried(parse_mode(name))
        ]
        return _Places(np.array(accessible, int), np.array(outputs, int))

    @cached_property
    def _input_count(self) -> int:
        return len(self.modes.names) - len(self._places.outputs)

    def _port_modes(self, structure: Structure, specs: list[JunctionSpec]) -> PortModes:
        """The modes of all the junctions' own ports."""
        numbered: list[tuple[int, GuideMode]] = [
            (first + mode.guide, mode)
            for (_, first), spec in zip(self._numbered(structure), specs, strict=True)
            for mode in spec.port_modes
        ]
        rows = [(port, mode.cutoff, mode.is_te, mode.eps_r, 0.0) for port, mode in numbered]
        ports, *rest = map(np.array, zip(*rows, strict=True))
        return PortModes(ports, [mode.name for _, mode in numbered], *rest)

    def _outer_modes(self, ports: PortModes, round_modes: PortModes) -> PortModes:
        structure = self.problem.structure
        inputs = ports.subset(np.flatnonzero(~np.isin(ports.port, list(_shorts(structure)))))
        outputs = round_modes.subset(self._places.outputs)
        outputs = outputs._replace(port=outputs.port + self._plan.ports.inputs - len(structure.inlet))
        return PortModes.joined([inputs, outputs])

    def _surroundings(self, structure: Structure) -> tuple[object, ...]:
        """What decides a `JunctionSide`, beside the specs."""
        return structure.circuits, *(branch.setback for branch in branches_of(structure))

    def _junction_side(self, structure: Structure, specs: list[JunctionSpec], k: RealArray) -> JunctionSide:
        whole = block_diagonal([junction_for(spec, self.problem.all_meshed).scattering(k) for spec in specs])
        is_round = np.concatenate([np.arange(len(s.port_modes + s.round_modes)) >= len(s.port_modes) for s in specs])
        order = np.argsort(is_round, kind="stable")
        modes = self._port_modes(structure, specs)
        shorts = _shorts(structure)
        setbacks: list[float] = []
        losses: list[ComplexArray] = []
        for branch, spec in zip(branches_of(structure), specs, strict=True):
            setbacks += [branch.setback] * len(spec.round_modes)
            metal = structure.rod_conductivity or structure.conductivity if branch.setback else None
            losses += [
                line_loss(branch.regions[mode.guide], mode, k, metal) * branch.setback for mode in spec.round_modes
            ]
        return JunctionSide(
            whole[:, order[:, None], order],
            modes,
            np.array([shorts.get(port, np.nan) for port in modes.port.tolist()]),
            np.array(setbacks),
            np.array(losses).T,
        )


def has_ports_of(structure: Structure, other: Structure) -> bool:
    """Whether two structures have the same kinds of block, of port and of circuit."""

    def kinds(each: Structure) -> list[object]:
        branches = [
            ([*map(type, branch.blocks)], branch.places, [(mode.name, mode.parity) for mode in branch.port_modes(0.0)])
            for branch in branches_of(each)
        ]
        return [*branches, [region.inner > 0 for region in each.inlet], [*_shorts(each)]]

    return kinds(structure) == kinds(other) and displacement_orders(structure.deviations) == displacement_orders(
        other.deviations
    )


def _shorts(structure: Structure) -> dict[int, float]:
    """By port, the distance to each short."""
    return {each.port: each.distance for each in structure.circuits if isinstance(each, Termination) and each.is_short}
