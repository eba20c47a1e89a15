"""What one solve of a chain holds at every level: its ports, their drives, and the harmonics that these excite."""

import itertools
import math
from collections.abc import Container, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from hornsim.arrays import IntArray
from hornsim.chain.branches import Branch, branches_of
from hornsim.chain.junction import GuideMode, Parity
from hornsim.chain.reach import Reach, Throat, order_reach, separate_throat
from hornsim.chain.round_modes import parity_of, round_modes
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.geometry.deviations import displacement_orders
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.circuits import Termination
from hornsim.solver.ports import cutoff_hz
from hornsim.solver.scattering import ChainPorts, Options, Wave
from hornsim.solver.system.port_modes import PortModes
from hornsim.waveguide.names import DEFAULT_MODE, Harmonic, ModeName, parse_mode

# An order is left in the throat if it is fainter than this where it could next propagate. One figure serves every
# ordinary tolerance, so that solves of one design at several have the same waves.
_FAINTEST = 2e-4
_EXCITED = 0.3  # about the most that a junction puts into an evanescent mode
_OWN_BAND = 2.0  # of a flange, over its cutoff: TE20 propagates from there

INNER = 0  # in place of a port's number, for a mode of the sections that is no wave of the chain
AT_CUT = -1  # and for one that leaves the throat, in an order that is confined to it


class ChainPlan:
    """For a structure, or one that differs a little from it, at wavenumbers up to `k`."""

    def __init__(self, structure: Structure, k: float, options: Options, band_top: float | None = None) -> None:
        """With a `band_top`, the sections carry only the orders that get beyond the throat at that wavenumber."""
        self.structure = structure
        self.options = options
        self.branches = branches_of(structure)
        self._k = k
        self._band_top = k if band_top is None or options.all_modes else band_top
        self._mode = parse_mode(options.mode)
        self.is_coupled = bool(structure.deviations) and not options.is_uncoupled
        self._faintest = min(_FAINTEST, options.tol)
        self._port_modes = input_modes(self.branches, k)
        shaped = [branch.port_modes(0.0)[0].parity for branch in self.branches if branch.blocks]
        shaped += [Parity(0, 0)] if structure.deviations else []
        self._mirrors = Parity(int(all(each.x for each in shaped)), int(all(each.y for each in shaped)))

    def up_to(self, k: float) -> "ChainPlan":
        """The plan for one band, whose top is this wavenumber. Its harmonics are among those of the whole."""
        return self if k >= self._band_top else ChainPlan(self.structure, self._k, self.options, k)

    @cached_property
    def ports(self) -> ChainPorts:
        """The ports, with what drives them and what leaves by the mouth."""
        places = [branch.places[0] for branch in self.branches for _ in range(branch.port_count)]
        ended = {each.port for each in self.structure.circuits if each.is_load}
        free = [port for port in range(1, len(places) + 1) if port not in ended]
        outputs = len(self.structure.mouth) if self.structure.outside is None else 0
        drives = (*self._input_drives, *[str(self._output_drive)] * outputs)
        preferred = tuple(sorted(free, key=lambda port: places[port - 1]))
        return ChainPorts(len(places), preferred, drives, self.harmonics, (*self._tops_hz, *[math.inf] * outputs))

    @cached_property
    def circuit_modes(self) -> Sequence[str]:
        """The mode of each input that its circuit acts on: the drive, or where every mode has a beam the lowest."""
        if not self.options.all_beams:
            return self.ports.drives
        return [min(modes, key=lambda mode: mode.cutoff).name for modes in self._port_modes]

    @cached_property
    def first_ports(self) -> dict[Branch, int]:
        """The number of each branch's first port."""
        counts = (branch.port_count for branch in self.branches)
        return dict(zip(self.branches, itertools.accumulate(counts, initial=1), strict=False))

    @cached_property
    def joined(self) -> list[Branch]:
        """The branches that need a junction. Any other is a port of the sections as it stands."""
        shorts = shorts_of(self.structure)
        return [each for each in self.branches if each.blocks or each.setback or self.first_ports[each] in shorts]

    @property
    def driven_order(self) -> int:
        """That of the driven mode, which leaves by the mouth."""
        return self.harmonics[0].order

    @cached_property
    def harmonics(self) -> tuple[Harmonic, ...]:
        """Those that get beyond the throat, with that of the driven mode first."""
        found = [self._output_drive.harmonic]
        for order in range(self._first_lost_order + 1):
            if order == self._output_drive.order or self._nepers(order) < -math.log(self._faintest):
                found += self.excited(order)
        return tuple(dict.fromkeys([*found, *self._deviated]))

    @cached_property
    def faint_harmonics(self) -> frozenset[Harmonic]:
        """Those that only the deviations excite, if these are taken to couple weakly."""
        if not self.options.is_weakly_coupled:
            return frozenset()
        aligned = ChainPlan(replace(self.structure, deviations=()), self._k, self.options, self._band_top)
        return frozenset(self.harmonics) - {*aligned.harmonics}

    @cached_property
    def _deviated(self) -> list[Harmonic]:
        """Those that the deviations couple to the driven order, with both of that order's own."""
        driven = self._output_drive.order
        steps = displacement_orders(self.structure.deviations)
        orders = sorted({abs(driven + sign * step) for step in steps for sign in (-1, 0, 1)})
        return [Harmonic(order, is_twin) for order in orders for is_twin in (False, True)[: order + 1]]

    @cached_property
    def neglected(self) -> float:
        """About the most that the orders which are left in the throat would carry beyond it."""
        carried = {harmonic.order for harmonic in self.harmonics}
        lost = [order for order in range(self._first_lost_order + 2) if order not in carried and self.excited(order)]
        return _EXCITED * math.exp(-min(map(self._nepers, lost), default=math.inf))

    def excited(self, order: int) -> list[Harmonic]:
        """The harmonics of an order that the drives excite."""
        names = [
            ModeName(is_te, order, 1, is_twin) for is_twin in (False, True)[: order + 1] for is_te in (False, True)
        ]
        return list(dict.fromkeys(name.harmonic for name in names if self.excites(name)))

    def excites(self, name: ModeName) -> bool:
        """Whether the drives excite a round mode, as far as symmetry tells."""
        if not any(branch.couples_orders for branch in self.branches):
            return name.harmonic in (self._output_drive.harmonic, *self._deviated)
        return self.has_parity(parity_of(name))

    def has_parity(self, parity: Parity) -> bool:
        """Whether some drive has this parity in each mirror of the whole feed."""
        return self.options.all_modes or parity.within(self._mirrors) in self._parities

    def is_listed(self, branch: Branch, mode: GuideMode) -> bool:
        """Whether a mode of one of a branch's ports can have a wave."""
        return self.has_parity(mode.parity) if branch.couples_orders else self.is_carried(parse_mode(mode.name))

    def is_carried(self, name: ModeName) -> bool:
        """Whether a round mode can have a wave beyond the throat."""
        return name.harmonic in self.harmonics and self.excites(name)

    def is_driven(self, port: int, name: str) -> bool:
        """Whether a mode of one of the chain's ports has a column of S."""
        return self.options.all_modes or name == self.ports.drives[port - 1]

    def outer_ports(self, modes: PortModes, confined: Container[int]) -> IntArray:
        """For each of the sections' modes, the port of the chain whose wave it is, or else INNER or AT_CUT."""
        inlets = len(self.structure.inlet)
        inputs = {each.places[0] + 1: port for each, port in self.first_ports.items() if each not in self.joined}

        def outer(port: int, name: ModeName) -> int:
            if not self.is_carried(name):
                return INNER
            if port <= inlets:
                return inputs.get(port, INNER)
            return AT_CUT if name.order in confined else port + self.ports.inputs - inlets

        return np.array([*map(outer, modes.port.tolist(), map(parse_mode, modes.names))], int)

    @cached_property
    def confinable(self) -> frozenset[int]:
        """The orders that may be so weak, where several guides enter, that they are wanted only until those meet."""
        if self.options.all_modes or self._separate_throat is None:
            return frozenset()
        whole = {self.driven_order, *(harmonic.order for harmonic in self._deviated)}
        return frozenset({harmonic.order for harmonic in self.harmonics} - whole)

    def throat_for(self, order: int, confined: Container[int]) -> Throat | None:
        """As much of the sections as an order needs; None for the whole feed."""
        if order in confined:
            return self._separate_throat
        throats = [reach.throat for reach in self._reaches(order)]
        if None in throats or any(harmonic.order == order for harmonic in self.harmonics):
            return None
        return max(filter(None, throats), default=None)

    def waves(self, structure: Structure) -> tuple[Wave, ...]:
        """A result's waves: each port's drive, and all else that propagates and can be excited."""
        by_port = [
            [mode for mode in modes if self.is_listed(branch, mode)]
            for branch in branches_of(structure)
            for modes in input_modes([branch], self._k)
        ]
        outputs = structure.mouth if structure.outside is None else ()
        for region in outputs:
            modes = round_modes(0, region, self._k * math.sqrt(region.eps_r))
            by_port.append([mode for mode in modes if self.is_carried(parse_mode(mode.name))])
        waves = []
        for port, (modes, drive) in enumerate(zip(by_port, self.ports.drives, strict=True), 1):
            cutoffs = {mode.name: mode.cutoff / math.sqrt(mode.eps_r) / WAVENUMBER_PER_HZ for mode in modes}
            if port > self.ports.inputs:
                cutoffs.setdefault(drive, cutoff_hz(outputs[port - self.ports.inputs - 1], parse_mode(drive)))
            cutoffs.setdefault(drive, math.inf)
            highest = self._k / WAVENUMBER_PER_HZ
            waves += [Wave(port, name, cutoff) for name, cutoff in cutoffs.items() if cutoff < highest or name == drive]
        return tuple(waves)

    @cached_property
    def _separate_throat(self) -> Throat | None:
        inlets = [branch.regions for branch in self.branches]
        return separate_throat(self.structure, inlets) if len(inlets) > 1 else None

    @cached_property
    def _tops_hz(self) -> list[float]:
        """Of each input's own band. An overmoded flange would excite every order in full, for a figure of no use."""
        couples = [branch.couples_orders for branch in self.branches for _ in range(branch.port_count)]
        return [
            _OWN_BAND * lowest.cutoff / math.sqrt(lowest.eps_r) / WAVENUMBER_PER_HZ
            if is_flange and lowest.cutoff and not self.options.all_modes
            else math.inf
            for is_flange, (lowest, *_) in zip(couples, self._port_modes, strict=True)
        ]

    @cached_property
    def _input_drives(self) -> list[str]:
        """The mode that was asked for, or by default each port's dominant one."""
        if str(self._mode) == DEFAULT_MODE:
            return [modes[0].name for modes in self._port_modes]
        return [str(self._mode)] * len(self._port_modes)

    @cached_property
    def _input_parities(self) -> set[Parity]:
        drives = zip(self._port_modes, self._input_drives, strict=True)
        return {mode.parity.within(self._mirrors) for modes, drive in drives for mode in modes if mode.name == drive}

    @cached_property
    def _output_drive(self) -> ModeName:
        """The driven mode itself behind a round port, and else whichever of TE11 and its twin is excited."""
        is_round = [_has_round_port(branch) for branch in self.branches]
        if str(self._mode) != DEFAULT_MODE and any(is_round) and (self._mode.radial or not self._mode.is_te):
            return self._mode
        plain = parse_mode(DEFAULT_MODE)
        twin = plain._replace(is_twin=True)
        has_plain, has_twin = (parity_of(name).within(self._mirrors) in self._input_parities for name in (plain, twin))
        return twin if has_twin and not has_plain else plain

    @cached_property
    def _parities(self) -> set[Parity]:
        return self._input_parities | {parity_of(self._output_drive).within(self._mirrors)}

    @cached_property
    def _first_lost_order(self) -> int:
        """From order 1, each is more evanescent than the last in every guide."""
        return next(order for order in itertools.count(2) if self._nepers(order) >= -math.log(self._faintest))

    def _nepers(self, order: int) -> float:
        return min((reach.nepers for reach in self._reaches(order)), default=math.inf)

    def _reaches(self, order: int) -> list[Reach]:
        return [
            order_reach(self.structure, branch.regions, branch.clearance, order, self._band_top, self._faintest)
            for branch in self.branches
            if branch.blocks or self.options.all_modes
        ]


def coupled_inputs(structure: Structure, hertz: float) -> list[tuple[str, list[Wave]]]:
    """Every wave that can enter a feed, in groups by cutoff. Each comes with the mode whose solve has all of them."""
    branches = branches_of(structure)
    ended = {each.port for each in structure.circuits if each.is_load}
    is_one_group = any(branch.couples_orders for branch in branches)
    waves = [
        Wave(port, mode.name, mode.cutoff / math.sqrt(mode.eps_r) / WAVENUMBER_PER_HZ)
        for port, modes in enumerate(input_modes(branches, hertz * WAVENUMBER_PER_HZ), 1)
        for mode in modes
    ]
    groups: dict[Harmonic | None, list[Wave]] = {}
    for wave in sorted(waves, key=lambda wave: wave.cutoff_hz):
        if wave.port not in ended and wave.cutoff_hz < hertz:
            groups.setdefault(None if is_one_group else parse_mode(wave.mode).harmonic, []).append(wave)
    return [(DEFAULT_MODE if is_one_group else group[0].mode, group) for group in groups.values()]


def shorts_of(structure: Structure) -> dict[int, float]:
    """By port, the distance to each short."""
    return {each.port: each.distance for each in structure.circuits if isinstance(each, Termination) and each.is_short}


def input_modes(branches: Sequence[Branch], k: float) -> list[list[GuideMode]]:
    """For each port of these branches, its dominant mode and then all others that propagate at this wavenumber."""
    return [
        list(modes)
        for branch in branches
        for _, modes in itertools.groupby(branch.port_modes(k), lambda mode: mode.guide)
    ]


def _has_round_port(branch: Branch) -> bool:
    return branch.port_modes(0.0)[0].name == DEFAULT_MODE
