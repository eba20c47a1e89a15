"""The electric field inside a feed and in front of it, at one frequency."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.constants import FREE_SPACE_IMPEDANCE, WAVENUMBER_PER_HZ
from hornsim.errors import InputError, OutOfReach
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.structure import Structure
from hornsim.solver.aperture_model import LeavingWaves, aperture_rings, leaving_waves
from hornsim.solver.blocks.band import make_band
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.uniform.field import short_circuit_field
from hornsim.solver.checks import check_problem
from hornsim.solver.ports import driven_ports
from hornsim.solver.scattering import Options
from hornsim.solver.setup import Problem
from hornsim.solver.system.network import Excitation, Network
from hornsim.waveguide.modes import modes_below
from hornsim.waveguide.names import DEFAULT_MODE, Harmonic, parse_mode
from hornsim.workers.memory import require_memory

_LEVEL = LEVELS[2]  # within 1e-4 on the reference cases: far finer than a picture shows
# A unit power wave carries 1/2η watts when fields are in volts per millimetre, and a mode's square integrates to 1.
VOLTS_PER_METRE = 1000 * math.sqrt(2 * FREE_SPACE_IMPEDANCE)
# Nepers along a guide that passes a side entry. An incident wave that is traced further back is its own rounding.
_MOST_TRACED_BACK = 7.0


def harmonic_norm(order: int) -> float:
    """The root of the integral round the axis of cos² mφ."""
    return math.sqrt(math.pi if order else 2 * math.pi)


class HarmonicField:
    """The field of one azimuthal harmonic. E is (e_r cos mφ, e_φ sin mφ, e_z cos mφ), in peak volts per metre.

    At order 0 it has neither the cosines nor the sine, and a twin has mφ − 90° in them.
    """

    def __init__(
        self,
        network: Network,
        hertz: float,
        harmonic: Harmonic,
        sources: IntArray,
        currents: ComplexArray,
        setbacks: Mapping[int, float] | None = None,
        coupled: Sequence[ComplexArray] | None = None,
    ) -> None:
        """The `currents` drive the input modes `sources` at their junctions, scaled for a unit wave of 1 W.

        `setbacks` says how far before z = 0 the input guides start, by their place from 0. Where other harmonics drive
        this one too, `coupled` has each aperture's unknowns, on the scale of the currents. After them
        may come the waves on the sphere of a meshed outside.
        """
        self.structure = network.problem.structure
        self.hertz = hertz
        self.harmonic = harmonic
        self._k = k = np.array([hertz * WAVENUMBER_PER_HZ])
        self._network = network
        self._setbacks = {network.layout.ports[place]: length for place, length in (setbacks or {}).items()}
        admittances = network.modes.lines(k)[1]
        scale = VOLTS_PER_METRE / harmonic_norm(harmonic.order)
        if coupled is None:
            coupled = [each[0] @ currents for each in network.solution(Excitation(k, admittances, sources)).apertures]
        self._unknowns = [scale * values for values in coupled]
        self._sources = network.modes.subset(sources)
        self._incident = scale * currents / (2 * admittances[0, sources])  # voltages, at each guide's junction

    @property
    def stop(self) -> float:
        """The z at which its guides end."""
        return self.structure.length

    @property
    def meshed_outside(self) -> bool:
        """Whether parts stand in the open. Then `inside` covers all space, and `outside` is not to be called."""
        return self._network.layout.outside is not None

    def inside(self, z: RealArray, r: RealArray) -> ComplexArray:
        """(3, Z, R) on a grid with r above 0. NaN in the metal, and in the open unless `meshed_outside`."""
        field = np.full((3, len(z), len(r)), np.nan, complex)
        for number, guide in enumerate(self._network.layout.guides):
            start = guide.start - self._setbacks.get(number, 0.0)
            rows = np.flatnonzero((z >= start - SAME_PLACE) & (z <= guide.start + guide.length + SAME_PLACE))
            columns = np.flatnonzero((r >= guide.region.inner) & (r <= guide.region.outer) | guide.is_meshed)
            if rows.size and columns.size and guide.start + guide.length > start:
                found = self._in_guide(number, z[rows] - guide.start, r[columns])
                place = np.s_[:, rows[:, None], columns]
                field[place] = np.where(np.isnan(found), field[place], found)
        if self.meshed_outside:
            beyond = self._in_exterior(np.add.outer(z, 1j * r).ravel(), spacing=0.0)
            return np.where(np.isnan(beyond), field.reshape(3, -1), beyond).reshape(field.shape)
        if self.structure.outside is not None:
            self._mend_aperture(field, np.flatnonzero(np.abs(z - self.structure.length) <= SAME_PLACE), r)
        return field

    def outside(self, z: RealArray, r: RealArray, spacing: float) -> ComplexArray:
        """(3, P) at P points outside the body, none nearer to it than about twice `spacing`.

        With no `outside`, they lie beyond the aperture, and the field is the aperture model's.
        """
        from hornsim.exterior.near_field import outside_field

        points = np.asarray(z + 1j * r, complex)
        if self._network.exterior:
            return self._in_exterior(points, spacing)
        return outside_field(float(self._k[0]), aperture_rings(self._leaving, spacing), points - self.structure.length)

    @cached_property
    def _radiating(self) -> ComplexArray:
        layout = self._network.layout
        return np.concatenate(
            [*(self._unknowns[n] for n in layout.radiating), *self._unknowns[len(layout.apertures) :]]
        )

    def _mend_aperture(self, field: ComplexArray, rows: IntArray, r: RealArray) -> None:
        """The apertures' own functions follow the field at an edge, which a sum of modes rounds off."""
        for node in self._network.layout.radiating if rows.size else ():
            basis = self._network.basis(node)
            columns = np.flatnonzero((r > basis.inner) & (r < basis.outer))
            field[:2, rows[:, None], columns] = (np.array(basis.fields(r[columns])) @ self._unknowns[node])[:, None]

    @cached_property
    def _leaving(self) -> list[LeavingWaves]:
        def in_mouth(r: RealArray) -> ComplexArray:
            return self.inside(np.array([self.structure.length]), r)[:, 0]

        return [
            leaving_waves(region, float(self._k[0]), self.harmonic.order, in_mouth) for region in self.structure.mouth
        ]

    def _in_guide(self, number: int, along: RealArray, r: RealArray) -> ComplexArray:
        """(3, Z, R) in one guide, at distances `along` it from its start."""
        network = self._network
        k = float(self._k[0])
        guide = network.layout.guides[number]
        is_input = number in network.layout.ports[: network.layout.inputs]
        z = along - guide.length if is_input else along  # an input's junction is at its end
        bases = [network.basis(n) for n in guide.apertures]
        field = network.blocks[number].field(k, bases, [self._unknowns[n] for n in guide.apertures], z, r)
        nepers = self._sources.lines(self._k)[0][0].real * self._setbacks.get(number, 0.0)
        port = network.layout.ports.index(number) + 1 if is_input else 0
        own = np.flatnonzero((self._sources.port == port) & (nepers < _MOST_TRACED_BACK))
        if len(own):
            voltages = {self._sources.names[n]: self._incident[n] for n in own}
            highest = self._sources.cutoffs[own].max() + k  # with room to spare, which TEM needs too
            modes = modes_below(guide.region.inner, guide.region.outer, highest, self.harmonic.order)
            modes = modes.subset(np.isin(modes.names(), [*voltages]))
            incident = np.array([voltages[name] for name in modes.names()])
            field += short_circuit_field(network.port(number).spec, modes, incident, k, z, r)
        return field

    def _in_exterior(self, points: ComplexArray, spacing: float) -> ComplexArray:
        """(3, P) at points z + jr. In a meshed outside it is NaN before the first plane, and in the metal."""
        network = self._network
        assert network.exterior is not None
        bases = [network.basis(n) for n in network.layout.radiating]
        points = points - network.layout.exterior_plane
        return network.exterior.field(float(self._k[0]), bases, self._radiating, points, spacing)


class FieldSolution(HarmonicField):
    """The field of a round feed, for 1 W of a plain mode into one port."""

    def __init__(self, structure: Structure, hertz: float, port: int | None, mode: str = DEFAULT_MODE) -> None:
        check_problem(structure, np.array([hertz]), Options())
        self.mode = parse_mode(mode)
        self.port = int(driven_ports(structure, np.array([hertz]), port, mode)[1][0])
        k = np.array([hertz * WAVENUMBER_PER_HZ])
        network = Network(Problem(structure, make_band(k, 1), _LEVEL, order=self.mode.order))
        require_memory(network.blocks.memory.peak_bytes, "check the units, or free some memory")
        source = [list(zip(network.modes.port, network.modes.names, strict=True)).index((self.port, str(self.mode)))]
        gamma, admittances = network.modes.lines(k)
        current = 2 * np.sqrt(admittances[0, source]) * np.exp(-gamma[0, source] * network.modes.lengths[source])
        try:
            super().__init__(network, hertz, self.mode.harmonic, np.array(source), current)
        except OutOfReach as problem:
            raise InputError(str(problem)) from None

    @property
    def terms(self) -> list[HarmonicField]:
        """The harmonics of the field, of which there is one."""
        return [self]
