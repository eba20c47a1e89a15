"""All the junctions of a chain, for one band at one level: which modes they have, and their matrix side by side."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hornsim.arrays import RealArray
from hornsim.chain.accessible import accessible_modes
from hornsim.chain.branches import Branch, branches_of, junction_for
from hornsim.chain.cascade import JunctionSide
from hornsim.chain.junction import JunctionSpec
from hornsim.chain.orders import block_diagonal
from hornsim.chain.plan import ChainPlan
from hornsim.chain.round_modes import line_waves, moved_mode
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.circuits import Termination
from hornsim.solver.blocks.band import Band
from hornsim.solver.system.port_modes import KEPT_MARGIN, PortModes

_SHORTED_REACH = 0.8  # more for each level, of κ/k: a short may stand close enough to reflect evanescent modes


@dataclass(frozen=True)
class Junctions:
    """A spec for each branch. Two that are equal have one matrix, whatever lies behind them."""

    branches: tuple[Branch, ...]
    specs: tuple[JunctionSpec, ...]
    shorts: tuple[tuple[int, float], ...]  # each shorted port, with the distance to its short
    is_cut_short: bool  # whether the first face is too near for all the modes that reach it to be listed
    all_meshed: bool

    @classmethod
    def of_plan(cls, plan: ChainPlan, band: Band, level: int, all_meshed: bool) -> "Junctions":
        """Those of the plan's own structure. Nothing is built yet."""
        shorts = shorts_of(plan.structure)
        metals = plan.structure.conductivity, plan.structure.rod_conductivity
        specs = []
        is_cut_short = False
        for branch, first in zip(plan.branches, _first_ports(plan.branches), strict=True):
            reaches = [
                KEPT_MARGIN + (_SHORTED_REACH * level if first + n in shorts else 0) for n in range(branch.port_count)
            ]
            ports = tuple(
                mode
                for guide, reach in enumerate(reaches)
                for mode in branch.port_modes(reach * band.high)
                if mode.guide == guide and plan.is_listed(branch, mode)
            )
            behind = ports
            if branch.blocks:
                accessible = accessible_modes(plan, branch, band.high, level)
                mirrors = branch.port_modes(0.0)[0].parity
                behind = tuple(mode._replace(parity=mode.parity.within(mirrors)) for mode in accessible.modes)
                is_cut_short |= accessible.is_cut_short
            specs.append(JunctionSpec(branch.blocks, branch.regions, ports, behind, *metals, band, level))
        return cls(plan.branches, tuple(specs), tuple(shorts.items()), is_cut_short, all_meshed)

    def moved(self, structure: Structure) -> "Junctions":
        """Those of a structure that differs a little, with the same modes and discretisations."""
        branches = branches_of(structure)
        specs = (_moved(spec, branch, structure) for spec, branch in zip(self.specs, branches, strict=True))
        return replace(self, branches=branches, specs=tuple(specs), shorts=tuple(shorts_of(structure).items()))

    def build(self) -> None:
        """Sets them up. It raises OutOfReach if memory is short."""
        for spec in self.specs:
            junction_for(spec, self.all_meshed)

    @cached_property
    def port_modes(self) -> PortModes:
        """The modes of all their own ports."""
        numbered = zip(_first_ports(self.branches), self.specs, strict=True)
        rows = [
            (first + mode.guide, mode.name, mode.cutoff, mode.is_te, mode.eps_r, 0.0)
            for first, spec in numbered
            for mode in spec.port_modes
        ]
        ports, names, *rest = zip(*rows, strict=True)
        return PortModes(np.array(ports), list(names), *map(np.array, rest))

    @property
    def accessible(self) -> list[tuple[int, str]]:
        """Each of their round modes, by its port among the sections' inputs and its name."""
        pairs = zip(self.branches, self.specs, strict=True)
        return [(branch.places[mode.guide] + 1, mode.name) for branch, spec in pairs for mode in spec.round_modes]

    def side(self, k: RealArray) -> JunctionSide:
        """All that lies before z = 0, at these wavenumbers."""
        specs = self.specs
        whole = block_diagonal([junction_for(spec, self.all_meshed).scattering(k) for spec in specs])
        is_round = np.concatenate([np.arange(len(s.port_modes + s.round_modes)) >= len(s.port_modes) for s in specs])
        order = np.argsort(is_round, kind="stable")
        lines = [
            line_waves(spec.regions[mode.guide], mode, k, spec.rod_conductivity or spec.conductivity, branch.setback)
            for branch, spec in zip(self.branches, specs, strict=True)
            for mode in spec.round_modes
        ]
        distances = [dict(self.shorts).get(port, np.nan) for port in self.port_modes.port.tolist()]
        return JunctionSide(
            whole[:, order[:, None], order], self.port_modes, np.array(distances), *np.moveaxis(np.array(lines), 0, 2)
        )


def shorts_of(structure: Structure) -> dict[int, float]:
    """By port, the distance to each short."""
    return {each.port: each.distance for each in structure.circuits if isinstance(each, Termination) and each.is_short}


def _first_ports(branches: tuple[Branch, ...]) -> list[int]:
    return [1 + sum(branch.port_count for branch in branches[:number]) for number in range(len(branches))]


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
