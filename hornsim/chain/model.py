"""The record and the networks with which the solver's levels and sweeps solve a chain."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.circuits import check_coverage, connected, two_port, warn_of_unlike_line
from hornsim.chain.network import ChainNetwork, JunctionAccuracy, has_ports_of
from hornsim.chain.plan import ChainPlan, input_modes
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError, warn
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.levels import first_level
from hornsim.solver.record import RunningResults
from hornsim.solver.scattering import Between, Options, Scattering, Wave
from hornsim.solver.setup import Problem
from hornsim.solver.solve import FeedModel
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.responses import Responses
from hornsim.wording import setting

_JUNCTION_SHARE = 0.7  # of the tolerance, that junctions may take while the sections go on to higher levels
_MOST_OFFERED = 6  # modes, in a message


class ChainModel(FeedModel):
    """For frequencies up to `highest_hz`. It takes the modes that `sized_as` would have, if that has the same ports.

    If it `is_adaptive`, its networks come level after level, and a band's junctions serve all that lies within it.
    """

    def __init__(
        self,
        structure: Structure,
        highest_hz: float,
        options: Options,
        sized_as: Structure | None,
        is_adaptive: bool = False,
    ) -> None:
        if options.method == "modal":
            raise InputError(
                f"{setting('method', 'modal')} solves only a round feed with matched ports, in a plain mode; "
                f"leave it out, or take {setting('method', 'fem')} for a second opinion"
            )
        drawn = sized_as if sized_as is not None and has_ports_of(structure, sized_as) else structure
        self.plan = ChainPlan(drawn, highest_hz * WAVENUMBER_PER_HZ, options)
        warn_of_unlike_line(structure, self.plan.ports.drives)
        self._tol = options.tol
        self._is_adaptive = is_adaptive
        self._latest: dict[Band, ChainNetwork] = {}  # by the band of its junctions

    def record(self, structure: Structure, frequencies: RealArray, options: Options) -> RunningResults:
        waves = self.plan.waves(structure)
        frequencies, ports = self._driven_ports(waves, frequencies, options.port)
        for circuit in structure.circuits:
            check_coverage(circuit, frequencies[frequencies > self._drive(waves, circuit.port).cutoff_hz])
        record = _ChainResults(structure, frequencies, ports, options, self.plan.ports, waves)
        record.least_error = self.plan.neglected
        return record

    def network(self, problem: Problem) -> ChainNetwork:
        low, high, _ = problem.band
        accuracy = JunctionAccuracy(Band(low, high, (low, high)), problem.accuracy.number)
        if not self._is_adaptive:
            return ChainNetwork(self.plan, problem, accuracy)
        band = next((each for each in self._latest if each.low <= low and high <= each.high), accuracy.band)
        reached = max(first_level(self._tol) + 1, self._latest[band].accuracy.level if band in self._latest else 0)
        if reached < accuracy.level:
            accuracy = JunctionAccuracy(band, reached, _JUNCTION_SHARE * self._tol)
        self._latest[band] = ChainNetwork(self.plan, problem, accuracy._replace(band=band))
        return self._latest[band]

    def _drive(self, waves: tuple[Wave, ...], port: int) -> Wave:
        return next(wave for wave in waves if wave[:2] == (port, self.plan.ports.drives[port - 1]))

    def _driven_ports(
        self, waves: tuple[Wave, ...], frequencies: RealArray, port: int | None
    ) -> tuple[RealArray, IntArray]:
        """The frequencies at which a wave can enter, and the input port that it enters by at each."""
        ports = self.plan.ports
        if port is not None and not 1 <= port <= ports.inputs:
            have = "only port 1" if ports.inputs == 1 else f"ports 1 to {ports.inputs}"
            raise InputError(f"port {port} is not an input port; the input has {have}")
        allowed = [each for each in ports.preferred if port in (None, each)]
        if not allowed:
            which = f"port {port}" if port else "every input port"
            raise InputError(f"{which} ends in a load, so it cannot be driven; drive another, or take the load off")
        drives = [self._drive(waves, each) for each in allowed]
        alive = frequencies[:, None] > [drive.cutoff_hz for drive in drives]
        usable = alive.any(axis=1)
        if not usable.all():
            fault = self._fault(min(drives, key=lambda drive: drive.cutoff_hz), frequencies[~usable])
            if not usable.any():
                raise InputError(f"{fault}; {self._cure(allowed, float(frequencies[-1]))}")
            warn(f"{fault}, and skipped")
        return frequencies[usable], np.array(allowed)[alive[usable].argmax(axis=1)]

    def _fault(self, drive: Wave, dead: RealArray) -> str:
        if math.isinf(drive.cutoff_hz):
            return f"no {drive.mode} wave propagates in input port {drive.port} at {dead[-1] / 1e9:.6g} GHz"
        which = f"{len(dead)} frequencies up to {dead[-1] / 1e9:.6g} GHz are"
        which = f"{dead[0] / 1e9:.6g} GHz is" if len(dead) == 1 else which
        return f"{which} below the {drive.mode} cutoff of input port {drive.port}, {drive.cutoff_hz / 1e9:.6g} GHz"

    def _cure(self, ports: list[int], hertz: float) -> str:
        k = hertz * WAVENUMBER_PER_HZ
        modes = input_modes(self.plan.branches, k)
        names = [mode.name for port in ports for mode in modes[port - 1] if mode.cutoff < k * math.sqrt(mode.eps_r)]
        if not names:
            return "raise the frequency, take a larger guide for that port, or check the units"
        choices = ", ".join(setting("mode", name) for name in list(dict.fromkeys(names))[:_MOST_OFFERED])
        return f"what does propagate can be driven with {choices}"


class _ChainResults(RunningResults):
    """The results as they are seen through the circuits on the ports."""

    least_error = 0.0

    @cached_property
    def _second_order(self) -> RealArray:
        return np.zeros(len(self.frequencies))

    def store(self, modes: PortModes, rows: IntArray, responses: Responses) -> RealArray:
        self._second_order[rows] = (np.abs(responses.second_order) ** 2).sum(axis=1).max(axis=1, initial=0.0)
        return super().store(modes, rows, responses)

    def finished(self, between: Between | None = None) -> Scattering:
        self.error = np.maximum(self.error, self.least_error) + self._second_order
        return replace(
            super().finished(between), second_order=self._second_order if self.structure.deviations else None
        )

    def _connected(
        self, modes: PortModes, rows: IntArray, s: ComplexArray, drive: IntArray
    ) -> tuple[ComplexArray, ComplexArray]:
        if not self.structure.circuits:
            return super()._connected(modes, rows, s, drive)
        hertz = self.frequencies[rows]
        gammas = np.column_stack([modes.lines(self.k[rows])[0], np.zeros(len(rows))])  # the last, for a missing mode
        networks = {}
        for circuit in self.structure.circuits:
            if not circuit.is_short:
                wave = self.driven[self._drive_of_port[circuit.port - 1]]
                propagates = hertz > self.waves[wave].cutoff_hz
                networks[wave] = (
                    two_port(circuit, hertz, gammas[:, self._places(modes)[wave]]) * propagates[:, None, None]
                )
        leaving, entering = connected(s, self.driven, networks)
        return leaving, entering[np.arange(len(rows)), :, drive]
