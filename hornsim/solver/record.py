"""The results of a solve while it runs: each level overwrites the last, and the change is the error estimate."""

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.geometry.structure import Structure
from hornsim.solver.ports import port_waves
from hornsim.solver.scattering import Between, ChainPorts, Options, Scattering, Wave, covered_columns
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.responses import Responses
from hornsim.waveguide.series import radiated_power
from hornsim.wording import setting
from hornsim.workers.memory import require_memory

_BYTES_PER_ENTRY = 40  # of the waves and of the far field's series, with the copies that are made of them


class RunningResults:
    """Arrays as in `Scattering`, filled a few frequencies at a time. A `chain` comes with its `waves`."""

    def __init__(
        self,
        structure: Structure,
        frequencies: RealArray,
        ports: IntArray,
        options: Options,
        chain: ChainPorts | None = None,
        waves: tuple[Wave, ...] = (),
    ) -> None:
        self.structure = structure
        self.options = options
        self.frequencies = frequencies
        self.ports = ports
        self.k = frequencies * WAVENUMBER_PER_HZ
        self.waves = waves or port_waves(structure, float(frequencies[-1]), options.mode)
        self._chain = chain
        self._orders = [harmonic.order for harmonic in chain.harmonics] if chain else [options.order]
        is_drive = [wave.mode == (chain.drives[wave.port - 1] if chain else options.mode) for wave in self.waves]
        self.driven = tuple(n for n in range(len(self.waves)) if options.all_modes or is_drive[n])
        terms = 0 if structure.outside is None else self.k[-1] * (structure.length + structure.mouth[-1].outer)
        entries = len(frequencies) * (len(self.waves) * len(self.driven) + 2 * len(self._orders) * terms)
        cure = "take fewer frequencies" + (f", or leave out {setting('all_modes')}" if options.all_modes else "")
        require_memory(_BYTES_PER_ENTRY * entries, cure)
        self.s = np.zeros((len(frequencies), len(self.waves), len(self.driven)), complex)
        self.error = np.full(len(frequencies), np.inf)
        self.dissipated = np.zeros(len(frequencies))
        self.radiation = np.zeros((len(frequencies), 2 * len(self._orders), 0), complex)
        self.is_covered = covered_columns([self.waves[n] for n in self.driven], frequencies, ports, chain)
        self._cutoffs = np.array([wave.cutoff_hz for wave in self.waves])
        self._drive_of_port = np.array([n for n, index in enumerate(self.driven) if is_drive[index]])

    def sources(self, modes: PortModes) -> IntArray:
        """Which of a network's port modes are driven."""
        places = self._places(modes)[list(self.driven)]
        return places[places >= 0]

    def columns(self, modes: PortModes) -> IntArray:
        """Which of the driven waves are among a network's port modes."""
        return np.flatnonzero(self._places(modes)[list(self.driven)] >= 0)

    def drives(self, modes: PortModes, k: RealArray) -> IntArray:
        """(F,) the port mode by which the wave enters, at any wavenumbers above the lowest of the solve."""
        preferred = self._chain.preferred if self._chain else range(1, len(self.structure.inlet) + 1)
        ports = np.array(preferred if self.options.port is None else [self.options.port])
        inputs = np.array(self.driven)[self._drive_of_port[ports - 1]]
        alive = k[:, None] > self._cutoffs[inputs] * WAVENUMBER_PER_HZ
        return self._places(modes)[inputs[alive.argmax(axis=1)]]

    def reflections(self) -> RealArray:
        """(F,) |S11| of the driven port."""
        drive = self._drive_of_port[self.ports - 1]
        return np.abs(self.s[np.arange(len(drive)), np.array(self.driven)[drive], drive])

    def store(self, modes: PortModes, rows: IntArray, responses: Responses) -> RealArray:
        """Writes the frequencies in `rows`, and gives the largest change that this made at each.

        The responses are in power waves, to the `sources` of these port modes, with every port matched.
        """
        places = self._places(modes)
        present = np.flatnonzero(places >= 0)
        columns = self.columns(modes)
        sources = self.sources(modes)
        # From each port's junction to its reference plane. A wave that is cut off is given as 0.
        alive = self.frequencies[rows, None] > self._cutoffs[present]
        shifts = np.zeros((len(rows), len(modes.names)), complex)
        shifts[:, places[present]] = alive * np.exp(-modes.lines(self.k[rows])[0] * modes.lengths)[:, places[present]]
        leaving = responses.ports.copy()
        leaving[:, sources, np.arange(len(sources))] -= 1
        leaving *= shifts[:, None, sources] * shifts[:, :, None]
        s = np.zeros((len(rows), *self.s.shape[1:]), complex)
        s[:, present[:, None], columns] = leaving[:, places[present]]

        each = np.arange(len(rows))
        drive = self._drive_of_port[self.ports[rows] - 1]
        connected, incident = self._connected(modes, rows, s, drive)
        change = (np.abs(connected - self.s[rows]).max(axis=1) * self.is_covered[rows]).max(axis=1)
        self.s[rows] = connected
        lost = 1 - _power(connected[each, :, drive])
        if self.structure.outside is not None:
            arriving = incident[:, columns] * shifts[:, sources]
            driven = responses.apply(lambda values: np.einsum("frc,fc->fr", values, arriving))
            if self.structure.lossy:
                currents = driven.mouth_currents - driven.metal_currents
                lost -= np.maximum((driven.mouth_voltages.conj() * currents).real.sum(axis=1), 0)
            else:
                lost -= _power(incident) - _power(np.einsum("fwd,fd->fw", s, incident))
            series = driven.far_field.reshape(len(rows), 2 * len(self._orders), -1)
            change = np.maximum(change, self._store_radiation(rows, series))
        if self.structure.lossy or self.structure.circuits:
            self.dissipated[rows] = np.maximum(lost, 0)
        return np.nan_to_num(change, nan=np.inf)

    def distance(self, other: "RunningResults") -> RealArray:
        """(F,) the largest difference from another solve of the same problem."""
        distance = np.abs(self.s - other.s).max(axis=(1, 2))
        if self.structure.outside is not None:
            distance = np.maximum(distance, self._wave_size(self.radiation - other.radiation))
        return np.nan_to_num(distance, nan=np.inf)

    def finished(self, between: Between | None = None) -> Scattering:
        """Hands the arrays over."""
        radiation = None if self.structure.outside is None else self.radiation
        return Scattering(
            self.structure,
            self.options,
            self.frequencies,
            self.waves,
            self.driven,
            self.s,
            self.ports,
            self.error,
            self.dissipated,
            radiation,
            between,
            self._chain,
        )

    def _connected(
        self, modes: PortModes, rows: IntArray, s: ComplexArray, drive: IntArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """`s` with whatever is outside the ports, and (F, D) the waves that then enter the feed for each `drive`."""
        return s, (drive[:, None] == np.arange(len(self.driven))).astype(complex)

    def _places(self, modes: PortModes) -> IntArray:
        """Each wave's index among a network's port modes, or −1 if it is far below cutoff in that band."""
        known = {pair: n for n, pair in enumerate(zip(modes.port.tolist(), modes.names, strict=True))}
        return np.array([known.get((wave.port, wave.mode), -1) for wave in self.waves])

    def _store_radiation(self, rows: IntArray, series: ComplexArray) -> RealArray:
        terms = series.shape[2]
        if terms > self.radiation.shape[2]:
            self.radiation = np.pad(self.radiation, ((0, 0), (0, 0), (0, terms - self.radiation.shape[2])))
        change = self._wave_size(series - self.radiation[rows, :, :terms])
        self.radiation[rows, :, :terms] = series
        return change

    def _wave_size(self, series: ComplexArray) -> RealArray:
        """A far field's size as a power wave, so that one tolerance serves for it and for S."""
        stop = np.pi / 2 if self.structure.in_half_space else np.pi
        terms = zip(np.split(series, len(self._orders), axis=1), self._orders, strict=True)
        return np.sqrt(sum(radiated_power(term, stop, order) for term, order in terms))


def _power(waves: ComplexArray) -> RealArray:
    return (np.abs(waves) ** 2).sum(axis=1)
