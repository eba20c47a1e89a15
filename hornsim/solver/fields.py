"""The electric field inside a feed and in front of it, at one frequency."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.constants import FREE_SPACE_IMPEDANCE, WAVENUMBER_PER_HZ
from hornsim.errors import InputError
from hornsim.exterior.load import HasNearField, OutOfReach, Rings
from hornsim.geometry.structure import Region, Structure
from hornsim.solver.blocks.band import make_band
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.lines import decay_rates, wave_admittances
from hornsim.solver.blocks.setup import Problem
from hornsim.solver.blocks.uniform import Block
from hornsim.solver.checks import check_problem
from hornsim.solver.ports import driven_ports
from hornsim.solver.scattering import Options
from hornsim.solver.system.network import Network, Request
from hornsim.waveguide.modes import Modes, modes_below, transverse_fields
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode
from hornsim.waveguide.quadrature import graded_breaks, panel_rule

_LEVEL = LEVELS[2]  # within 1e-4 on the reference cases: far finer than a picture shows
# A unit power wave carries π/2η watts when fields are in volts per millimetre.
_VOLTS_PER_METRE = 1000 * math.sqrt(2 * FREE_SPACE_IMPEDANCE / math.pi)
_SAME_PLANE = 1e-9  # mm
_GAUSS_ORDER = 8  # on panels of two radians, across the mouth


@dataclass(frozen=True)
class _Drive:
    guide: int
    incident: complex  # the voltage of the incident mode at the guide's first junction


class FieldSolution:
    """For 1 W of a mode into one port. E is (e_r cos mφ, e_φ sin mφ, e_z cos mφ), in peak volts per metre.

    At order 0 it has neither the cosines nor the sine.
    """

    def __init__(self, structure: Structure, hertz: float, port: int | None, mode: str = DEFAULT_MODE) -> None:
        check_problem(structure, np.array([hertz]), Options())
        self.structure, self.hertz, self.mode = structure, hertz, parse_mode(mode)
        self.port = int(driven_ports(structure, np.array([hertz]), port, mode)[1][0])
        self._k = k = np.array([hertz * WAVENUMBER_PER_HZ])
        self._network = network = Network(Problem(structure, make_band(k, 1), _LEVEL, order=self.mode.order))
        source = list(zip(network.modes.port, network.modes.names, strict=True)).index((self.port, str(self.mode)))
        gamma, admittances = network.modes.lines(k)
        try:
            unknowns, _ = network.aperture_fields(Request(k, admittances, np.array([source])))
        except OutOfReach as problem:
            raise InputError(str(problem)) from None
        wave = _VOLTS_PER_METRE * np.exp(-gamma[0, source] * network.modes.lengths[source])
        wave /= 1 if self.mode.order else math.sqrt(2)  # with no cos² mφ, the same field carries twice the power
        root = np.sqrt(admittances[0, source])
        self._unknowns = [2 * root * wave * values[0, :, 0] for values in unknowns]
        self._drive = _Drive(network.layout.ports[self.port - 1], wave / root)

    @property
    def meshed_outside(self) -> bool:
        """Whether parts stand in the open. Then `inside` covers all space, and `outside` is not to be called."""
        return isinstance(self._network.exterior, HasNearField)

    def inside(self, z: RealArray, r: RealArray) -> ComplexArray:
        """(3, Z, R) on a grid with r above 0. NaN in the metal, and in the open unless `meshed_outside`."""
        field = np.full((3, len(z), len(r)), np.nan, complex)
        for number, guide in enumerate(self._network.layout.guides):
            rows = np.flatnonzero((z >= guide.start - _SAME_PLANE) & (z <= guide.start + guide.length + _SAME_PLANE))
            columns = np.flatnonzero((r >= guide.region.inner) & (r <= guide.region.outer) | bool(guide.pieces))
            if rows.size and columns.size and guide.length:
                found, place = (
                    self._in_guide(number, z[rows] - guide.start, r[columns]),
                    np.s_[:, rows[:, None], columns],
                )
                field[place] = np.where(np.isnan(found), field[place], found)
        exterior = self._network.exterior
        if isinstance(exterior, HasNearField):
            rows, columns = np.nonzero(np.isnan(field[0]))
            places = z[rows] - self.structure.length, r[columns]
            field[:, rows, columns] = exterior.near_field(float(self._k[0]), self._radiating, *places)
        elif exterior is not None:
            self._mend_aperture(field, np.flatnonzero(np.abs(z - self.structure.length) <= _SAME_PLANE), r)
        return field

    def outside(self, z: RealArray, r: RealArray, spacing: float) -> ComplexArray:
        """(3, P) at P points outside the body, none nearer to it than about twice `spacing`.

        With no `outside`, they lie beyond the aperture, and the field is the aperture model's.
        """
        from hornsim.exterior.near_field import outside_field

        exterior, k = self._network.exterior, float(self._k[0])
        if exterior is None:
            rings = self._aperture_model(spacing)
        else:
            rings = exterior.rings(k, self._radiating, spacing)
        return outside_field(k, rings, z - self.structure.length, r)

    @cached_property
    def _radiating(self) -> ComplexArray:
        return np.concatenate([self._unknowns[n] for n in self._network.layout.radiating])

    def _mend_aperture(self, field: ComplexArray, rows: IntArray, r: RealArray) -> None:
        """The apertures' own functions follow the field at an edge, which a sum of modes rounds off."""
        for node in self._network.layout.radiating if rows.size else ():
            basis = self._network.setup.basis(node)
            columns = np.flatnonzero((r > basis.inner) & (r < basis.outer))
            field[:2, rows[:, None], columns] = (np.array(basis.fields(r[columns])) @ self._unknowns[node])[:, None]

    @cached_property
    def _leaving(self) -> list[tuple[Region, Modes, ComplexArray]]:
        """The propagating modes of each region of a matched mouth, and their voltages."""
        found, k = [], float(self._k[0])
        for region in self.structure.mouth:
            wavenumber = k * math.sqrt(region.eps_r)
            modes = modes_below(region.inner, region.outer, wavenumber, self.mode.order)
            modes, width = modes.subset(modes.cutoffs < wavenumber), region.outer - region.inner
            breaks = graded_breaks(region.inner, region.outer, 1e-4 * width, min(2 / wavenumber, width / 16))
            r, weights = panel_rule(breaks, _GAUSS_ORDER)
            field = self.inside(np.array([self.structure.length]), r)[:2, 0] * weights * r
            radial, azimuthal = transverse_fields(*modes.potentials(r), modes.is_te, r, modes.order)
            found.append((region, modes, radial @ field[0] + azimuthal @ field[1]))
        return found

    def _aperture_model(self, spacing: float) -> Rings:
        """Each mode's E, and its H as the current −Y e, which ends in a line of charge on each wall."""
        parts = []
        for region, modes, voltages in self._leaving:
            count = math.ceil((region.outer - region.inner) / (_GAUSS_ORDER * spacing))
            r, weights = panel_rule(np.linspace(region.inner, region.outer, count + 1), _GAUSS_ORDER)
            walls = [(region.outer, -1.0), (region.inner, 1.0)][: 1 + (region.inner > 0)]
            ends = np.concatenate([np.zeros(len(r)), [sign for _, sign in walls]])
            r, weights = np.append(r, [radius for radius, _ in walls]), np.append(weights, np.zeros(len(walls)))
            currents = -voltages * wave_admittances(modes.cutoffs, modes.is_te, self._k, np.array(region.eps_r))[1]
            psi, slope = modes.potentials(r)
            radial, azimuthal = transverse_fields(psi, slope, modes.is_te, r, modes.order)
            pair = np.array([radial - azimuthal, radial + azimuthal]) * weights
            divergence = currents @ (radial * ends - (~modes.is_te * modes.cutoffs**2)[:, None] * psi * weights)
            parts.append(r * np.array([np.ones_like(r), *(currents @ pair), 0 * r, divergence, *(voltages @ pair)]))
        rows = np.concatenate(parts, axis=1)
        return Rings(np.zeros(rows.shape[1]), rows[0].real, rows[1:5], rows[5:], self.mode.order)

    def _in_guide(self, number: int, along: RealArray, r: RealArray) -> ComplexArray:
        setup, guide = self._network.setup, self._network.layout.guides[number]
        if not isinstance(block := setup.block(number), Block):
            bases, unknowns = [setup.basis(n) for n in guide.apertures], [self._unknowns[n] for n in guide.apertures]
            return block.field(float(self._k[0]), bases, np.concatenate(unknowns), along, r)
        spec = setup.uniform(number)[0]
        found = setup.sampler.modes(spec.guide)
        # The listed modes fade out towards the top of the list, which keeps the picture free of ringing.
        modes, shares = found.spectrum.listed, found.spectrum.shares.ravel()
        ends = np.zeros((2, len(shares)), complex)
        for face, node in enumerate(guide.apertures):
            voltages = found.overlaps(setup.basis(node))[0][:, : found.spectrum.count] @ self._unknowns[node]
            ends[int(face >= spec.starts)] += shares * voltages.ravel()
        gamma = decay_rates(modes.cutoffs, self._k, spec.eps, guide.length)
        forward, backward = ends
        if not guide.is_port:
            passing = np.exp(-gamma * guide.length)
            forward, backward = (ends - passing * ends[::-1]) / -np.expm1(-2 * gamma * guide.length)
        onward, back = (
            forward * np.exp(-np.outer(along, gamma)),
            backward * np.exp(-np.outer(guide.length - along, gamma)),
        )
        if number == self._drive.guide:
            driven = modes.names().index(str(self.mode))
            onward[:, driven] += self._drive.incident * np.exp(gamma[driven] * (guide.length - along))
            back[:, driven] -= self._drive.incident * np.exp(-gamma[driven] * (guide.length - along))
        psi, slope = modes.potentials(r)
        radial, azimuthal = transverse_fields(psi, slope, modes.is_te, r, modes.order)
        axial = (~modes.is_te * modes.cutoffs**2 / gamma)[:, None] * psi
        return np.stack([(onward + back) @ radial, (onward + back) @ azimuthal, (back - onward) @ axial])
