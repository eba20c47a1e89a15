"""All the junctions of a chain, for one band: which modes they have, and their matrices side by side."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.accessible import accessible_modes
from hornsim.chain.branches import Branch, branches_of, junction_for
from hornsim.chain.cascade import JunctionSide
from hornsim.chain.junction import Junction, JunctionSpec
from hornsim.chain.orders import block_diagonal
from hornsim.chain.plan import ChainPlan, shorts_of
from hornsim.chain.round_modes import line_waves, moved_mode
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.lines import wave_admittances
from hornsim.solver.system.port_modes import KEPT_MARGIN, PortModes
from hornsim.waveguide.names import Harmonic, parse_mode

_SHORTED_REACH = 0.8  # more for each level, of κ/k: a short may stand close enough to reflect evanescent modes
_ROOM = 1.03  # over the highest accessible cutoff, so that a nearby structure has the same modes


@dataclass(frozen=True)
class BranchJunction:
    """One branch's junction at one level. Two that are equal have one matrix, whatever lies behind them."""

    branch: Branch
    first_port: int
    spec: JunctionSpec
    shorts: tuple[tuple[int, float], ...]  # each shorted port of the feed, with the distance to its short
    is_cut_short: bool  # whether the first face is too near for all the modes that reach it to be listed
    all_meshed: bool

    @classmethod
    def of_plan(cls, plan: ChainPlan, branch: Branch, band: Band, level: int) -> "BranchJunction":
        """That of the plan's own structure. Nothing is built yet."""
        shorts = shorts_of(plan.structure)
        first = plan.first_ports[branch]
        reaches = [
            KEPT_MARGIN + (_SHORTED_REACH * level if first + n in shorts else 0) for n in range(branch.port_count)
        ]
        ports = behind = tuple(
            mode
            for guide, reach in enumerate(reaches)
            for mode in branch.port_modes(reach * band.high)
            if mode.guide == guide and plan.is_listed(branch, mode)
        )
        is_cut_short = False
        if branch.blocks:
            modes, is_cut_short = accessible_modes(plan, branch, band.high, level)
            mirrors = branch.port_modes(0.0)[0].parity
            behind = tuple(mode._replace(parity=mode.parity.within(mirrors)) for mode in modes)
        metals = plan.structure.conductivity, plan.structure.rod_conductivity
        ends = Band(band.low, band.high, (band.low, band.high))
        spec = JunctionSpec(branch.blocks, branch.regions, ports, behind, *metals, ends, level)
        return cls(branch, first, spec, tuple(shorts.items()), is_cut_short, plan.options.method == "fem")

    def moved(self, structure: Structure) -> "BranchJunction":
        """That of a structure that differs a little, with the same modes and discretisation."""
        branch = next(each for each in branches_of(structure) if each.places == self.branch.places)
        spec = _moved(self.spec, branch, structure)
        return replace(self, branch=branch, spec=spec, shorts=tuple(shorts_of(structure).items()))

    def built(self) -> Junction:
        """Sets it up, once. It raises OutOfReach if memory is short."""
        return junction_for(self.spec, self.all_meshed)

    def absent(self, k: RealArray) -> ComplexArray:
        """(F, N, N) the scattering matrix of a matched load on each of its modes."""
        modes = self.spec.port_modes + self.spec.round_modes
        cutoffs, is_te, eps_r = np.array([(mode.cutoff, mode.is_te, mode.eps_r) for mode in modes]).reshape(-1, 3).T
        admittances = wave_admittances(cutoffs, is_te > 0, k[:, None], eps_r)[1]
        return np.asarray(((1 - admittances) / (1 + admittances))[:, :, None] * np.eye(len(modes)), complex)

    @cached_property
    def accessible(self) -> list[tuple[int, str]]:
        """Each of its round modes, by its port among the sections' inputs and its name."""
        return [(self.branch.places[mode.guide] + 1, mode.name) for mode in self.spec.round_modes]

    @cached_property
    def harmonics(self) -> list[Harmonic]:
        """That of each of its round modes."""
        return [parse_mode(mode.name).harmonic for mode in self.spec.round_modes]


def junction_side(
    junctions: Sequence[BranchJunction], k: RealArray, matrices: Sequence[ComplexArray] | None = None
) -> JunctionSide:
    """All that lies before z = 0. The junctions are solved, unless their scattering `matrices` are given."""
    if matrices is None:
        matrices = [each.built().scattering(k) for each in junctions]
    whole = block_diagonal([np.empty((len(k), 0, 0), complex), *matrices])
    specs = [each.spec for each in junctions]
    is_round = [n >= len(spec.port_modes) for spec in specs for n in range(len(spec.port_modes + spec.round_modes))]
    order = np.argsort(is_round, kind="stable")
    own = [(each, mode, each.first_port + mode.guide) for each in junctions for mode in each.spec.port_modes]
    modes = PortModes(
        port=np.array([port for *_, port in own], int),
        names=[mode.name for _, mode, _ in own],
        cutoffs=np.array([mode.cutoff for _, mode, _ in own]),
        is_te=np.array([mode.is_te for _, mode, _ in own], bool),
        eps_r=np.array([mode.eps_r for _, mode, _ in own]),
        lengths=np.zeros(len(own)),
    )
    distances = np.array([dict(each.shorts).get(port, np.nan) for each, _, port in own])
    lines = [
        line_waves(spec.regions[mode.guide], mode, k, spec.rod_conductivity or spec.conductivity, each.branch.setback)
        for each, spec in zip(junctions, specs, strict=True)
        for mode in spec.round_modes
    ]
    reflections, transmissions = np.moveaxis(np.array(lines, complex).reshape(len(lines), 2, len(k)), 0, 2)
    accessible = [pair for each in junctions for pair in each.accessible]
    return JunctionSide(modes, accessible, whole[:, order[:, None], order], distances, reflections, transmissions)


def input_cutoffs(
    plan: ChainPlan, junctions: Sequence[BranchJunction], order: int, top: float, confined: Set[int]
) -> tuple[float, ...]:
    """`Problem.input_cutoffs`, with which an order has all the junctions' round modes in a band with this top.

    The orders that deviations couple must have one layout, so each has the highest of them all.
    """
    coupled = {harmonic.order for harmonic in plan.harmonics} - confined
    orders = coupled if plan.structure.deviations and order in coupled else {order}
    cutoffs = [0.0] * len(plan.structure.inlet)
    for each in junctions:
        drawn = each.spec.sized_as or each.spec
        for old, new, harmonic in zip(drawn.round_modes, each.spec.round_modes, each.harmonics, strict=True):
            highest = _ROOM * (old.cutoff if new.cutoff < _ROOM * old.cutoff else new.cutoff)
            if harmonic.order in orders and highest > KEPT_MARGIN * top * new.eps_r**0.5:
                place = each.branch.places[old.guide]
                cutoffs[place] = max(cutoffs[place], highest)
    return tuple(cutoffs) if any(cutoffs) else ()


def harmonics_behind(plan: ChainPlan, junctions: Sequence[BranchJunction]) -> list[Harmonic]:
    """Those that have a source in the sections: first the plan's, and then any that die out in the throat."""
    fed = [harmonic for each in junctions for harmonic in each.harmonics]
    are_all_driven = plan.options.all_modes or plan.is_coupled
    carried = [each for each in plan.harmonics if are_all_driven or each in fed or each.order == plan.driven_order]
    return list(dict.fromkeys([*carried, *fed]))


def _moved(old: JunctionSpec, branch: Branch, structure: Structure) -> JunctionSpec:
    spec = old._replace(
        blocks=branch.blocks,
        regions=branch.regions,
        conductivity=structure.conductivity,
        rod_conductivity=structure.rod_conductivity,
    )
    if spec == old:
        return old
    highest = 2 * max((mode.cutoff for mode in old.port_modes), default=0.0)
    known = {mode[:2]: mode for mode in branch.port_modes(highest)}
    return spec._replace(
        port_modes=tuple(known[mode[:2]] for mode in old.port_modes),
        round_modes=tuple(moved_mode(mode, branch.regions[mode.guide]) for mode in old.round_modes),
        sized_as=old.sized_as or old,
    )
