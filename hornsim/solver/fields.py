"""The electric field inside a feed and in front of it, at one frequency."""

import math
from dataclasses import dataclass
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
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode
from hornsim.workers.memory import require_memory

_LEVEL = LEVELS[2]  # within 1e-4 on the reference cases: far finer than a picture shows
# A unit power wave carries π/2η watts when fields are in volts per millimetre.
_VOLTS_PER_METRE = 1000 * math.sqrt(2 * FREE_SPACE_IMPEDANCE / math.pi)


@dataclass(frozen=True)
class _IncidentWave:
    guide: int
    incident: complex  # the voltage of the incident mode at the guide's first junction


class FieldSolution:
    """The field for 1 W of a mode into one port. E is (e_r cos mφ, e_φ sin mφ, e_z cos mφ), in peak volts per metre.

    At order 0 it has neither the cosines nor the sine.
    """

    def __init__(self, structure: Structure, hertz: float, port: int | None, mode: str = DEFAULT_MODE) -> None:
        check_problem(structure, np.array([hertz]), Options())
        self.structure = structure
        self.hertz = hertz
        self.mode = parse_mode(mode)
        self.port = int(driven_ports(structure, np.array([hertz]), port, mode)[1][0])
        self._k = k = np.array([hertz * WAVENUMBER_PER_HZ])
        self._network = network = Network(Problem(structure, make_band(k, 1), _LEVEL, order=self.mode.order))
        require_memory(network.blocks.memory.peak_bytes, "check the units, or free some memory")
        source = list(zip(network.modes.port, network.modes.names, strict=True)).index((self.port, str(self.mode)))
        gamma, admittances = network.modes.lines(k)
        try:
            unknowns = network.solution(Excitation(k, admittances, np.array([source]))).apertures
        except OutOfReach as problem:
            raise InputError(str(problem)) from None
        wave = _VOLTS_PER_METRE * np.exp(-gamma[0, source] * network.modes.lengths[source])
        wave /= 1 if self.mode.order else math.sqrt(2)  # with no cos² mφ, the same field carries twice the power
        root = np.sqrt(admittances[0, source])
        self._unknowns = [2 * root * wave * values[0, :, 0] for values in unknowns]
        self._drive = _IncidentWave(network.layout.ports[self.port - 1], wave / root)

    @property
    def meshed_outside(self) -> bool:
        """Whether parts stand in the open. Then `inside` covers all space, and `outside` is not to be called."""
        return self._network.layout.outside is not None

    def inside(self, z: RealArray, r: RealArray) -> ComplexArray:
        """(3, Z, R) on a grid with r above 0. NaN in the metal, and in the open unless `meshed_outside`."""
        field = np.full((3, len(z), len(r)), np.nan, complex)
        for number, guide in enumerate(self._network.layout.guides):
            rows = np.flatnonzero((z >= guide.start - SAME_PLACE) & (z <= guide.start + guide.length + SAME_PLACE))
            columns = np.flatnonzero((r >= guide.region.inner) & (r <= guide.region.outer) | guide.is_meshed)
            if rows.size and columns.size and guide.length > 0:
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
        return np.concatenate([self._unknowns[n] for n in self._network.layout.radiating])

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

        return [leaving_waves(region, float(self._k[0]), self.mode.order, in_mouth) for region in self.structure.mouth]

    def _in_guide(self, number: int, along: RealArray, r: RealArray) -> ComplexArray:
        """(3, Z, R) in one guide, at distances `along` it from its start."""
        network = self._network
        k = float(self._k[0])
        guide = network.layout.guides[number]
        is_input = number in network.layout.ports[: network.layout.inputs]
        z = along - guide.length if is_input else along  # an input's junction is at its end
        bases = [network.basis(n) for n in guide.apertures]
        field = network.blocks[number].field(k, bases, [self._unknowns[n] for n in guide.apertures], z, r)
        if number == self._drive.guide:
            field += self._drive.incident * short_circuit_field(network.port(number).spec, self.mode, k, z, r)
        return field

    def _in_exterior(self, points: ComplexArray, spacing: float) -> ComplexArray:
        """(3, P) at points z + jr. In a meshed outside it is NaN before the first plane, and in the metal."""
        network = self._network
        assert network.exterior is not None
        bases = [network.basis(n) for n in network.layout.radiating]
        points = points - network.layout.exterior_plane
        return network.exterior.field(float(self._k[0]), bases, self._radiating, points, spacing)
