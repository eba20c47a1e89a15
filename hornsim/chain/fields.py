"""The electric field in a feed of several azimuthal harmonics, and in its transition, at one frequency."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.branches import branches_of
from hornsim.chain.circuits import through_circuits
from hornsim.chain.junctions import BranchJunction
from hornsim.chain.model import ChainModel
from hornsim.chain.reach import uniform_length
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError, OutOfReach
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.structure import Structure
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.blocks.band import make_band
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.uniform.field import wave_field
from hornsim.solver.checks import check_problem
from hornsim.solver.fields import VOLTS_PER_METRE, HarmonicField, harmonic_norm
from hornsim.solver.scattering import Options
from hornsim.solver.setup import Problem
from hornsim.solver.sweep.port_loads import PortLoads
from hornsim.solver.system.responses import Responses
from hornsim.waveguide.modes import Modes, modes_below, transverse_fields
from hornsim.waveguide.names import DEFAULT_MODE, Harmonic
from hornsim.workers.memory import require_memory

_LEVEL = LEVELS[1]  # within about 1e-3, and the next would cost a junction in three dimensions minutes
_FAINTEST = 1e-6  # of the strongest source: a harmonic with no more is one that symmetry leaves out
_LOCAL_CUTOFF = 40.0  # κa of the highest mode that is followed beyond a junction: it is 1/e within a/40
_LOCAL_HARMONICS = [Harmonic(0), *(Harmonic(m, is_twin) for m in range(1, 17) for is_twin in (False, True))]
_LOCAL_GRID = 96, 96  # radii and azimuths, on which the junction's field is split into them
_LOCAL_NEPERS = 8.0  # by which the slowest of a harmonic's has decayed where they are left off
_FAINTEST_LOCAL = 1e-3  # of the norm of that field
_JUST_BEFORE = 1e-5  # mm


@dataclass(frozen=True)
class _LocalWaves:
    """Evanescent modes of one harmonic that a junction launches, and that die out before the first face behind it."""

    harmonic: Harmonic
    modes: Modes
    voltages: ComplexArray
    gammas: ComplexArray
    start: float
    stop: float

    def inside(self, z: RealArray, r: RealArray) -> ComplexArray:
        """(3, Z, R) as `HarmonicField.inside`, but 0 outside their own guide."""
        field = np.zeros((3, len(z), len(r)), complex)
        rows = np.flatnonzero((z >= self.start) & (z <= self.stop))
        columns = np.flatnonzero((r >= self.modes.inner) & (r <= self.modes.outer))
        onward = self.voltages * np.exp(-np.outer(z[rows] - self.start, self.gammas))
        field[:, rows[:, None], columns] = wave_field(self.modes, self.gammas, onward, 0 * onward, r[columns])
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
            drives = model.plan.ports.drives
            sources = self._sources(drives[: model.plan.ports.inputs])
            solution = network.solved(k, sources)
            currents = self._currents(drives, sources, solution.responses)
            self._entering = solution.entering[0] @ currents
            self._harmonics = [*self._harmonic_fields(network.round_sources(sources), solution.currents[0] @ currents)]
        except OutOfReach as problem:
            raise InputError(str(problem)) from None

    @property
    def terms(self) -> list[HarmonicField]:
        """The harmonics that reach the mouth. The first is NaN in all the metal."""
        return [term for term in self._harmonics if term.structure == self.structure.round_part]

    @cached_property
    def throat_terms(self) -> list[HarmonicField | _LocalWaves]:
        """The harmonics and the evanescent modes that die out near the transition, by their `stop`."""
        short = [term for term in self._harmonics if term.structure != self.structure.round_part]
        return [*short, *(wave for each in self._junctions for wave in self._local_waves(*each))]

    @property
    def start(self) -> float:
        """The z at which the transition starts."""
        return -sum(block.length for block in self.structure.transition)

    def in_junctions(self, points: RealArray) -> ComplexArray:
        """(3, P) E_x, E_y and E_z at points (3, P). NaN in the metal, and in the round guides."""
        field = np.full(points.shape, np.nan, complex)
        for junction, entering in self._junctions:
            setback = junction.branch.setback
            own = np.flatnonzero(np.isnan(field[0]) & (points[2] < -setback))
            if own.size:
                field[:, own] = self._in_junction(junction, entering, points[:, own] + [[0], [0], [setback]])
        return field

    def _sources(self, drives: tuple[str, ...]) -> IntArray:
        """The network's modes that can bring a wave in: the drive of each input port that propagates."""
        modes = self._network.modes
        is_drive = [
            port <= len(drives) and name == drives[port - 1] for port, name in zip(modes.port, modes.names, strict=True)
        ]
        return np.flatnonzero(is_drive & (modes.cutoffs < self._k * np.sqrt(modes.eps_r)))

    def _currents(self, drives: tuple[str, ...], sources: IntArray, responses: Responses) -> ComplexArray:
        """On the sources, for a unit wave into the driven port through the circuits on the ports."""
        modes = self._network.modes
        waves = PortLoads.true(modes, sources).matched(self._k, responses).ports
        entering = through_circuits(self.structure, drives, modes, sources, self._k, waves).entering
        gammas, admittances = (each[0, sources] for each in modes.lines(self._k))
        incident = entering[0, :, modes.port[sources].tolist().index(self.port)]
        return np.asarray(2 * np.sqrt(admittances) * np.exp(-gammas * modes.lengths[sources]) * incident)

    def _harmonic_fields(self, sources: IntArray, currents: ComplexArray) -> Iterator[HarmonicField]:
        orders = self._network.round
        setbacks = {place: branch.setback for branch in branches_of(self.structure) for place in branch.places}
        coupled = orders.coupled_fields(self._k, sources, currents)
        for number, (harmonic, span) in enumerate(zip(orders.harmonics, orders.spans, strict=True)):
            own = (sources >= span.start) & (sources < span.stop)
            if not number or harmonic in coupled or (np.abs(currents[own]) > _FAINTEST * np.abs(currents).max()).any():
                network = orders.networks[harmonic.order]
                drive = sources[own] - span.start, currents[own]
                yield HarmonicField(network, self.hertz, harmonic, *drive, setbacks, coupled.get(harmonic))

    @cached_property
    def _junctions(self) -> list[tuple[BranchJunction, ComplexArray]]:
        """Each junction that has blocks, with the waves that enter it."""
        specs = [each.spec for each in self._network.junctions]
        spans = side_by_side([*(len(spec.port_modes) for spec in specs), *(len(spec.round_modes) for spec in specs)])
        waves = [
            self._entering[np.r_[ports, behind]] for ports, behind in zip(spans, spans[len(specs) :], strict=False)
        ]
        return [each for each in zip(self._network.junctions, waves, strict=True) if each[0].branch.blocks]

    def _in_junction(self, junction: BranchJunction, entering: ComplexArray, points: RealArray) -> ComplexArray:
        return VOLTS_PER_METRE * junction.built().field(float(self._k[0]), entering, points)

    def _local_waves(self, junction: BranchJunction, entering: ComplexArray) -> Iterator[_LocalWaves]:
        """The modes that are not accessible, from the field across the junction's end."""
        branch = junction.branch
        rings, spokes = _LOCAL_GRID
        phi = 2 * np.pi * (np.arange(spokes) + 0.5) / spokes
        for guide, region in enumerate(branch.regions):
            step = (region.outer - region.inner) / rings
            radii = region.inner + (np.arange(rings) + 0.5) * step
            places = np.outer(radii, np.exp(1j * phi)).ravel()
            points = np.array([places.real, places.imag, np.full(len(places), -_JUST_BEFORE)])
            x, y = np.nan_to_num(self._in_junction(junction, entering, points)[:2]).reshape(2, rings, spokes)
            areas = radii[:, None] * step * 2 * np.pi / spokes
            polar = np.array([x * np.cos(phi) + y * np.sin(phi), y * np.cos(phi) - x * np.sin(phi)])
            least = _FAINTEST_LOCAL * np.linalg.norm(polar * np.sqrt(areas))
            accessible = [mode.name for mode in junction.spec.round_modes if mode.guide == guide]
            wavenumber = float(self._k[0]) * math.sqrt(region.eps_r)
            first_face = uniform_length(self.structure, region) - SAME_PLACE
            for harmonic in _LOCAL_HARMONICS:
                modes = modes_below(region.inner, region.outer, _LOCAL_CUTOFF / region.outer, harmonic.order)
                names = [f"{name}s" if harmonic.is_twin else name for name in modes.names()]
                modes = modes.subset(~np.isin(names, accessible) & (modes.cutoffs > wavenumber))
                voltages = _voltages(modes, harmonic, polar * areas, radii, phi)
                if (np.abs(voltages) > least).any():
                    gammas = np.sqrt(modes.cutoffs**2 - wavenumber**2)
                    stop = min(first_face, _LOCAL_NEPERS / gammas.min() - branch.setback)
                    scaled = voltages / harmonic_norm(harmonic.order)
                    yield _LocalWaves(harmonic, modes, scaled, gammas + 0j, -branch.setback, stop)


def _voltages(
    modes: Modes, harmonic: Harmonic, weighted: ComplexArray, radii: RealArray, phi: RealArray
) -> ComplexArray:
    """The voltages of one harmonic's modes, in E_r and E_φ (2, radii, azimuths) that are each times its cell's area."""
    shapes = transverse_fields(*modes.potentials(radii), modes.is_te, radii, harmonic.order)
    phase = harmonic.order * phi - (np.pi / 2 if harmonic.is_twin else 0.0)
    radial = weighted[0] @ np.cos(phase)
    azimuthal = weighted[1] @ (np.sin(phase) if harmonic.order else np.ones_like(phi))
    return (shapes[0] @ radial + shapes[1] @ azimuthal) / harmonic_norm(harmonic.order)
