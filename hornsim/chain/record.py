"""The results of a chain while it is solved, as they are seen through the circuits on its ports."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.circuits import check_coverage, connected, port_networks, through_circuits
from hornsim.chain.plan import ChainPlan, input_modes
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError
from hornsim.geometry.structure import Structure
from hornsim.solver.ports import CutOff, below_cutoff, check_input_port, entering_ports, offer_of
from hornsim.solver.record import RunningResults
from hornsim.solver.scattering import Between, Options, Scattering, Wave
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.responses import Responses


class ChainResults(RunningResults):
    """An empty record, for those of the frequencies at which a wave can enter."""

    def __init__(self, plan: ChainPlan, structure: Structure, frequencies: RealArray, options: Options) -> None:
        waves = plan.waves(structure)
        self._circuit_modes = plan.circuit_modes
        drives = {wave.port: wave for wave in waves if wave.mode == plan.ports.drives[wave.port - 1]}
        allowed = _allowed_ports(plan, options.port)
        explain = partial(_explained, plan, allowed)
        frequencies, ports = entering_ports([drives[port] for port in allowed], frequencies, explain)
        for circuit in structure.circuits:
            check_coverage(circuit, frequencies[frequencies > drives[circuit.port].cutoff_hz])
        super().__init__(structure, frequencies, ports, options, plan.ports, waves)
        self._second_order = np.zeros(len(frequencies))
        self._faint_field = np.zeros(len(frequencies))
        self._every_radiation = None
        if options.all_beams and structure.outside is not None:
            self._every_radiation = np.zeros((len(frequencies), len(self.driven), *self.radiation.shape[1:]), complex)

    def store(self, modes: PortModes, rows: IntArray, responses: Responses) -> RealArray:
        def greatest_norm(values: ComplexArray) -> RealArray:
            is_covered = self.is_covered[rows][:, self.columns(modes)]
            return np.asarray((np.linalg.norm(values, axis=1) * is_covered).max(axis=1, initial=0.0))

        self._second_order[rows] = greatest_norm(responses.second_order) ** 2
        self._faint_field[rows] = greatest_norm(responses.faint)
        change = super().store(modes, rows, responses)
        if self._every_radiation is None:
            return change
        return np.maximum(change, self._store_every_radiation(modes, rows, responses))

    def finished(self, between: Between | None = None) -> Scattering:
        found = replace(super().finished(between), every_radiation=self._every_radiation)
        if not self.structure.deviations:
            return found
        error = self.error + self._second_order
        return replace(found, error=error, second_order=self._second_order, faint_field=self._faint_field)

    def _store_every_radiation(self, modes: PortModes, rows: IntArray, responses: Responses) -> RealArray:
        """Gives the largest change that it makes at each frequency."""
        assert self._every_radiation is not None
        if more := self.radiation.shape[2] - self._every_radiation.shape[3]:
            self._every_radiation = np.pad(self._every_radiation, [(0, 0), (0, 0), (0, 0), (0, more)])
        k = self.k[rows]
        sources = self.sources(modes)
        entering = through_circuits(self.structure, self._circuit_modes, modes, sources, k, responses.ports).entering
        shifts = np.exp(-modes.lines(k)[0] * modes.lengths)[:, sources, None]
        series = (responses.far_field @ (shifts * entering)).mT.reshape(
            len(k), len(sources), self.radiation.shape[1], -1
        )
        place = np.s_[rows[:, None], self.columns(modes), :, : series.shape[3]]
        changes = (series - self._every_radiation[place]).reshape(-1, *series.shape[2:])
        self._every_radiation[place] = series
        return self._wave_size(changes).reshape(len(k), -1).max(axis=1)

    def _connected(
        self, modes: PortModes, rows: IntArray, s: ComplexArray, drive: IntArray
    ) -> tuple[ComplexArray, ComplexArray]:
        if not self.structure.circuits:
            return super()._connected(modes, rows, s, drive)
        places = self._places(modes).tolist()
        networks = port_networks(self.structure, self._circuit_modes, modes, self.k[rows])
        found = connected(
            s, self.driven, {wave: networks[mode] for wave, mode in enumerate(places) if mode in networks}
        )
        return found.leaving, found.entering[np.arange(len(rows)), :, drive]


def _allowed_ports(plan: ChainPlan, port: int | None) -> list[int]:
    check_input_port(port, plan.ports.inputs)
    allowed = [each for each in plan.ports.preferred if port in (None, each)]
    if not allowed:
        which = f"port {port}" if port else "every input port"
        raise InputError(f"{which} ends in a load, so it cannot be driven; drive another, or take the load off")
    return allowed


def _explained(plan: ChainPlan, ports: list[int], drive: Wave, dead: RealArray) -> CutOff:
    fault = below_cutoff(drive, dead)
    if math.isinf(drive.cutoff_hz):
        fault = f"no {drive.mode} wave propagates in input port {drive.port} at {dead[-1] / 1e9:.6g} GHz"
    k = float(dead[-1]) * WAVENUMBER_PER_HZ
    modes = input_modes(plan.branches, k)
    names = [mode.name for port in ports for mode in modes[port - 1] if mode.cutoff < k * math.sqrt(mode.eps_r)]
    cure = "" if names else "raise the frequency, take a larger guide for that port, or check the units"
    return CutOff(fault, cure, offer_of(names, float(dead[-1])))
