"""The electric field in a feed of several azimuthal harmonics, and in its transition, at one frequency."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.branches import Branch, branches_of, junction_for
from hornsim.chain.circuits import connected, two_port
from hornsim.chain.junction import JunctionSpec
from hornsim.chain.model import ChainModel
from hornsim.chain.reach import uniform_length
from hornsim.chain.round_modes import radial_mode, round_fields, round_modes
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError, OutOfReach
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.structure import Region, Structure
from hornsim.geometry.transition.circuits import Termination
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.blocks.band import make_band
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.uniform.field import wave_field
from hornsim.solver.checks import check_problem
from hornsim.solver.fields import VOLTS_PER_METRE, HarmonicField, harmonic_norm
from hornsim.solver.scattering import Options
from hornsim.solver.setup import Problem
from hornsim.solver.system.network import Excitation, Network
from hornsim.waveguide.names import DEFAULT_MODE, Harmonic, ModeName, parse_mode
from hornsim.workers.memory import require_memory

_LEVEL = LEVELS[1]  # within about 1e-3, and the next would cost a junction in three dimensions minutes
_FAINTEST = 1e-6  # of the strongest source: a harmonic with no more is one that symmetry leaves out
_LOCAL_CUTOFF = 16.0  # κa of the highest mode that is followed beyond a junction: it is 1/e within a/16
_LOCAL_GRID = 48, 128  # radii and azimuths, on which the junction's field is split into those modes
_FAINTEST_LOCAL = 1e-3  # of the norm of that field
_JUST_BEFORE = 1e-5  # mm


@dataclass(frozen=True)
class _LocalWave:
    """An evanescent mode that a junction launches, and that dies out before the first face behind it."""

    region: Region
    name: ModeName
    voltage: complex
    gamma: complex
    start: float
    stop: float

    @property
    def harmonic(self) -> Harmonic:
        return self.name.harmonic

    def inside(self, z: RealArray, r: RealArray) -> ComplexArray:
        """(3, Z, R) as `HarmonicField.inside`, but 0 outside its own guide."""
        field = np.zeros((3, len(z), len(r)), complex)
        rows = np.flatnonzero((z >= self.start) & (z <= self.stop))
        columns = np.flatnonzero((r >= self.region.inner) & (r <= self.region.outer))
        onward = self.voltage / harmonic_norm(self.name.order) * np.exp(-self.gamma * (z[rows, None] - self.start))
        mode = radial_mode(self.region, self.name)
        field[:, rows[:, None], columns] = wave_field(mode, np.array([self.gamma]), onward, 0 * onward, r[columns])
        return field


class ChainField:
    """The field for 1 W into one port, in peak volts per metre.

    In the round guides it is the sum of `terms`, which go through the whole feed, and of `throat_terms`, which do not.
    """

    def __init__(self, structure: Structure, hertz: float, port: int | None, mode: str = DEFAULT_MODE) -> None:
        frequencies = np.array([hertz])
        options = Options(port=port, mode=mode)
        check_problem(structure, frequencies, options)
        model = ChainModel(structure, hertz, options, None)
        self.structure = structure
        self.hertz = hertz
        self.port = int(model.record(structure, frequencies, options).ports[0])
        self.mode = model.plan.ports.drives[self.port - 1]
        self._k = k = frequencies * WAVENUMBER_PER_HZ
        try:
            self._network = network = model.network(Problem(structure, make_band(k, 1), _LEVEL))
            for order in network.orders:
                require_memory(order.blocks.memory.peak_bytes, "check the units, or free some memory")
            sources = self._sources(model.plan.ports.drives[: model.plan.ports.inputs])
            admittances = network.modes.lines(k)[1]
            cascade = network.solved(Excitation(k, admittances, sources), Network.respond)
            to_currents = 2 * np.sqrt(admittances[0, sources])
            voltages = cascade.responses.to_ports.ports[0, sources]
            s = to_currents[:, None] * voltages * to_currents / 2 - np.eye(len(sources))
            currents = to_currents * self._incident(sources, s)
            self._entering = cascade.entering[0] @ currents
            self._harmonics = [*self._harmonic_fields(network.round_sources(sources), cascade.currents[0] @ currents)]
        except OutOfReach as problem:
            raise InputError(str(problem)) from None

    @property
    def terms(self) -> list[HarmonicField]:
        """The harmonics that reach the mouth. The first is NaN in all the metal."""
        return [term for term in self._harmonics if term.structure == self.structure.round_part]

    @cached_property
    def throat_terms(self) -> list[HarmonicField | _LocalWave]:
        """The harmonics and the single modes that die out near the transition."""
        short = [term for term in self._harmonics if term.structure != self.structure.round_part]
        return [*short, *(wave for each in self._junctions for wave in self._local_waves(*each))]

    @property
    def start(self) -> float:
        """The z at which the transition starts."""
        return -sum(block.length for block in self.structure.transition)

    def in_junctions(self, points: RealArray) -> ComplexArray:
        """(3, P) E_x, E_y and E_z at points (3, P). NaN in the metal, and in the round guides."""
        field = np.full(points.shape, np.nan, complex)
        for branch, spec, entering in self._junctions:
            own = np.flatnonzero(np.isnan(field[0]) & (points[2] < -branch.setback))
            if own.size:
                field[:, own] = self._in_junction(spec, entering, points[:, own] + [[0], [0], [branch.setback]])
        return field

    def _sources(self, drives: tuple[str, ...]) -> IntArray:
        """The network's modes that can bring a wave in: the drive of each input port that propagates."""
        modes = self._network.modes
        is_drive = [
            port <= len(drives) and name == drives[port - 1] for port, name in zip(modes.port, modes.names, strict=True)
        ]
        return np.flatnonzero(is_drive & (modes.cutoffs < self._k * np.sqrt(modes.eps_r)))

    def _incident(self, sources: IntArray, s: ComplexArray) -> ComplexArray:
        """The waves that enter by the sources, through the circuits on the ports. `s` is between the sources."""
        modes = self._network.modes
        ports = modes.port[sources].tolist()
        gammas = modes.lines(self._k)[0][:, sources]
        networks = {
            ports.index(each.port): two_port(each, np.array([self.hertz]), gammas[:, ports.index(each.port)])
            for each in self.structure.circuits
            if each.port in ports and not (isinstance(each, Termination) and each.is_short)
        }
        return connected(s[None], range(len(ports)), networks)[1][0, :, ports.index(self.port)]

    def _harmonic_fields(self, sources: IntArray, currents: ComplexArray) -> Iterator[HarmonicField]:
        orders = self._network.round
        setbacks = {place: branch.setback for branch in branches_of(self.structure) for place in branch.places}
        for number, (harmonic, span) in enumerate(zip(orders.harmonics, orders.spans, strict=True)):
            own = (sources >= span.start) & (sources < span.stop)
            if not number or (np.abs(currents[own]) > _FAINTEST * np.abs(currents).max()).any():
                network = orders.networks[harmonic.order]
                yield HarmonicField(network, self.hertz, harmonic, sources[own] - span.start, currents[own], setbacks)

    @cached_property
    def _junctions(self) -> list[tuple[Branch, JunctionSpec, ComplexArray]]:
        """Each branch that has blocks, with its spec and the waves that enter its junction."""
        specs = self._network.specs
        spans = side_by_side([*(len(spec.port_modes) for spec in specs), *(len(spec.round_modes) for spec in specs)])
        waves = [
            self._entering[np.r_[ports, behind]] for ports, behind in zip(spans, spans[len(specs) :], strict=False)
        ]
        return [each for each in zip(branches_of(self.structure), specs, waves, strict=True) if each[0].blocks]

    def _in_junction(self, spec: JunctionSpec, entering: ComplexArray, points: RealArray) -> ComplexArray:
        junction = junction_for(spec, self._network.problem.all_meshed)
        return VOLTS_PER_METRE * junction.field(float(self._k[0]), entering, points)

    def _local_waves(self, branch: Branch, spec: JunctionSpec, entering: ComplexArray) -> Iterator[_LocalWave]:
        """The modes that are not accessible, from the field across the junction's end."""
        rings, spokes = _LOCAL_GRID
        for guide, region in enumerate(branch.regions):
            step = (region.outer - region.inner) / rings
            radii = region.inner + (np.arange(rings) + 0.5) * step
            places = np.outer(radii, np.exp(2j * np.pi * (np.arange(spokes) + 0.5) / spokes)).ravel()
            areas = np.abs(places) * step * 2 * np.pi / spokes
            points = np.array([places.real, places.imag, np.full(len(places), -_JUST_BEFORE)])
            across = np.nan_to_num(self._in_junction(spec, entering, points)[:2])
            accessible = {mode.name for mode in spec.round_modes if mode.guide == guide}
            modes = round_modes(guide, region, _LOCAL_CUTOFF / region.outer)
            wavenumber = float(self._k[0]) * math.sqrt(region.eps_r)
            modes = [mode for mode in modes if mode.name not in accessible and mode.cutoff > wavenumber]
            shapes = round_fields(region, [mode.name for mode in modes], places.real, places.imag)
            voltages = np.einsum("mcp,cp->m", shapes, across * areas)
            least = _FAINTEST_LOCAL * np.linalg.norm(across * np.sqrt(areas))
            stop = uniform_length(self.structure, region) - SAME_PLACE
            for mode, voltage in zip(modes, voltages.tolist(), strict=True):
                if abs(voltage) > least:
                    gamma = math.sqrt(mode.cutoff**2 - wavenumber**2)
                    yield _LocalWave(region, parse_mode(mode.name), voltage, gamma, -branch.setback, stop)
