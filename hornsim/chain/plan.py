"""What one solve of a chain holds at every level: its ports, their drives, and the harmonics that these excite."""

import itertools
import math
from collections.abc import Sequence
from functools import cached_property

from hornsim.chain.branches import Branch, branches_of
from hornsim.chain.junction import GuideMode, Parity
from hornsim.chain.reach import Reach, Throat, order_reach
from hornsim.chain.round_modes import parity_of, round_modes
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.geometry.deviations import displacement_orders
from hornsim.geometry.structure import Structure
from hornsim.solver.ports import cutoff_hz
from hornsim.solver.scattering import ChainPorts, Options, Wave
from hornsim.waveguide.names import DEFAULT_MODE, Harmonic, ModeName, parse_mode

# An order is left in the throat if it is fainter than this where it could next propagate. One figure serves every
# ordinary tolerance, so that solves of one design at several have the same waves.
_FAINTEST = 2e-4
_EXCITED = 0.3  # about the most that a junction puts into an evanescent mode


class ChainPlan:
    """For a structure, or one that differs a little from it, at wavenumbers up to `k`."""

    def __init__(self, structure: Structure, k: float, options: Options) -> None:
        self.structure = structure
        self.branches = branches_of(structure)
        self._k = k
        self._mode = parse_mode(options.mode)
        self._all_modes = options.all_modes
        self.is_coupled = bool(structure.deviations) and not options.is_uncoupled
        self._faintest = min(_FAINTEST, options.tol)
        self._port_modes = input_modes(self.branches, k)
        shaped = [branch.port_modes(0.0)[0].parity for branch in self.branches if branch.blocks]
        shaped += [Parity(0, 0)] if structure.deviations else []
        self._mirrors = Parity(int(all(each.x for each in shaped)), int(all(each.y for each in shaped)))

    @cached_property
    def ports(self) -> ChainPorts:
        """The ports, with what drives them and what leaves by the mouth."""
        places = [branch.places[0] for branch in self.branches for _ in range(branch.port_count)]
        ended = {each.port for each in self.structure.circuits if each.is_load}
        free = [port for port in range(1, len(places) + 1) if port not in ended]
        outputs = len(self.structure.mouth) if self.structure.outside is None else 0
        drives = (*self._input_drives, *[str(self._output_drive)] * outputs)
        return ChainPorts(len(places), tuple(sorted(free, key=lambda port: places[port - 1])), drives, self.harmonics)

    @cached_property
    def harmonics(self) -> tuple[Harmonic, ...]:
        """Those that get beyond the throat, with that of the driven mode first."""
        found = [self._output_drive.harmonic]
        for order in range(self._first_lost_order + 1):
            if order == self._output_drive.order or self._nepers(order) < -math.log(self._faintest):
                found += self.excited(order)
        return tuple(dict.fromkeys([*found, *self._deviated]))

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
        return self._all_modes or parity.within(self._mirrors) in self._parities

    def is_listed(self, branch: Branch, mode: GuideMode) -> bool:
        """Whether a mode of one of a branch's ports can have a wave."""
        return self.has_parity(mode.parity) if branch.couples_orders else self.is_carried(parse_mode(mode.name))

    def is_carried(self, name: ModeName) -> bool:
        """Whether a round mode can have a wave beyond the throat."""
        return name.harmonic in self.harmonics and self.excites(name)

    def throat_for(self, order: int) -> Throat | None:
        """As much of the sections as an order needs; None for the whole feed."""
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
            order_reach(self.structure, branch.regions, branch.clearance, order, self._k, self._faintest)
            for branch in self.branches
            if branch.blocks
        ]


def input_modes(branches: Sequence[Branch], k: float) -> list[list[GuideMode]]:
    """For each port of these branches, its dominant mode and then all others that propagate at this wavenumber."""
    return [
        list(modes)
        for branch in branches
        for _, modes in itertools.groupby(branch.port_modes(k), lambda mode: mode.guide)
    ]


def _has_round_port(branch: Branch) -> bool:
    return branch.port_modes(0.0)[0].name == DEFAULT_MODE
