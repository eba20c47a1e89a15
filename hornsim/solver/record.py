"""The results of a solve while it runs: each level overwrites the last, and the change is the error estimate."""

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.geometry.structure import Flange, Structure
from hornsim.solver.ports import port_waves
from hornsim.solver.scattering import Between, Options, Scattering
from hornsim.solver.sweep.sweeper import Part
from hornsim.solver.system.network import Network
from hornsim.waveguide.series import radiated_power
from hornsim.workers.memory import require_memory

_BYTES_PER_ENTRY = 40  # of the waves and of the far field's series, with the copies that are made of them


class RunningResults:
    """Arrays as in `Scattering`, filled part by part."""

    def __init__(self, structure: Structure, frequencies: RealArray, ports: IntArray, options: Options) -> None:
        self.structure, self.options, self.frequencies, self.ports = structure, options, frequencies, ports
        self.k = frequencies * WAVENUMBER_PER_HZ
        self.waves = port_waves(structure, float(frequencies[-1]), options.mode)
        self.driven = tuple(n for n, wave in enumerate(self.waves) if options.all_modes or wave.mode == options.mode)
        terms = 0 if structure.outside is None else self.k[-1] * (structure.length + structure.mouth[-1].outer)
        entries = len(frequencies) * (len(self.waves) * len(self.driven) + 2 * terms)
        require_memory(
            _BYTES_PER_ENTRY * entries, "take fewer frequencies" + ", or leave out --all-modes" * options.all_modes
        )
        self.s = np.zeros((len(frequencies), len(self.waves), len(self.driven)), complex)
        self.error = np.full(len(frequencies), np.inf)
        self.dissipated = np.zeros(len(frequencies))
        self.radiation = np.zeros((len(frequencies), 2, 0), complex)
        self._cutoffs = np.array([wave.cutoff_hz for wave in self.waves])
        self._drive_of_port = np.array(
            [n for n, index in enumerate(self.driven) if self.waves[index].mode == options.mode]
        )

    def sources(self, network: Network) -> IntArray:
        """The network's port modes that are driven."""
        places = self._places(network)[list(self.driven)]
        return places[places >= 0]

    def drives(self, network: Network, k: RealArray) -> IntArray:
        """(F,) the network's port mode by which the wave enters, at any wavenumbers above the lowest of the solve."""
        inputs = np.array(self.driven)[self._drive_of_port[: len(self.structure.inlet)]]
        if self.options.port is not None:
            inputs = inputs[[self.options.port - 1]]
        alive = k[:, None] > self._cutoffs[inputs] * WAVENUMBER_PER_HZ
        return self._places(network)[inputs[alive.argmax(axis=1)]]

    def reflections(self) -> RealArray:
        """(F,) |S11| of the driven port."""
        drive = self._drive_of_port[self.ports - 1]
        return np.abs(self.s[np.arange(len(drive)), np.array(self.driven)[drive], drive])

    def store(self, network: Network, rows: IntArray, part: Part) -> RealArray:
        """Writes a part at the frequencies in `rows`, and gives the largest change that this made at each."""
        modes, places = network.modes, self._places(network)
        present = np.flatnonzero(places >= 0)
        columns = np.flatnonzero(places[list(self.driven)] >= 0)
        sources = self.sources(network)
        alive = self.frequencies[rows, None] > self._cutoffs[present]
        shifts = np.zeros((len(rows), len(modes.names)), complex)
        shifts[:, places[present]] = alive * np.exp(-modes.lines(self.k[rows])[0] * modes.lengths)[:, places[present]]
        responses = part.responses.copy()
        responses[:, sources, np.arange(len(sources))] -= 1
        responses *= shifts[:, None, sources]
        s = np.zeros((len(rows), *self.s.shape[1:]), complex)
        s[:, present[:, None], columns] = (responses[:, : len(modes.names)] * shifts[:, :, None])[:, places[present]]
        change = np.abs(s - self.s[rows]).max(axis=(1, 2))
        self.s[rows] = s
        each, drive = np.arange(len(rows)), self._drive_of_port[self.ports[rows] - 1]
        lost = 1 - (np.abs(s[each, :, drive]) ** 2).sum(axis=1)
        if network.exterior is not None:
            outside = responses[each, len(modes.names) :, np.searchsorted(columns, drive)]
            series, rest = np.split(outside, [2 * network.exterior.terms], axis=1)
            if self.structure.lossy:
                voltages, currents, wasted = np.split(rest, 3, axis=1)
                passing, taken = ((voltages.conj() * flow).real.sum(axis=1) for flow in (currents, wasted))
                lost -= np.maximum(passing - taken, 0)
            change = np.maximum(change, self._store_radiation(rows, series.reshape(len(rows), 2, -1)))
        if self.structure.lossy:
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
        )

    def _places(self, network: Network) -> IntArray:
        """Each wave's index among the network's port modes, or −1 if it is far below cutoff in that band."""
        known = {pair: n for n, pair in enumerate(zip(network.modes.port.tolist(), network.modes.names, strict=True))}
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
        stop = np.pi / 2 if isinstance(self.structure.outside, Flange) else np.pi
        return np.sqrt(radiated_power(series, stop, self.options.order))
