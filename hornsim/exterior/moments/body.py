"""The feed's true outside, with any reflectors, by the body-of-revolution method of moments for one azimuthal order.

By the equivalence principle, the apertures are closed with metal and carry the magnetic currents of their basis
functions. Galerkin's method on the electric-field integral equation gives the impedance matrix Z of the electric
currents on the whole surface, and their reaction b with the magnetic ones. The aperture admittance is Y_free + bᵀZ⁻¹b,
where Y_free is half of that in a flange. The form is stationary, so the mesh's error is squared.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.exterior.flange import BYTES_PER_FUNCTION_PAIR, HalfSpace
from hornsim.exterior.moments.absorbers import Absorbers
from hornsim.exterior.moments.currents import CurrentBasis
from hornsim.exterior.moments.mesh import ContourMesh
from hornsim.exterior.moments.operators import Operators
from hornsim.exterior.moments.surface import BodySurface, body_surface
from hornsim.exterior.near_field import outside_field
from hornsim.exterior.response import ApertureField, ElectricCurrent, ExteriorResponse, Rings
from hornsim.exterior.ring_patterns import current_patterns, field_patterns
from hornsim.geometry.structure import Structure
from hornsim.limits import MAX_OUTSIDE_UNKNOWNS
from hornsim.numerics.quadrature import panel_rule
from hornsim.progress import check_time
from hornsim.waveguide.basis import Basis, BasisSpec
from hornsim.waveguide.series import cosine_series, series_angles
from hornsim.waveguide.tail import TailSpec

_KEPT_RESPONSES = 64  # for the next design that has this outside
_SAME_RADIUS = 1e-9  # of an element's width: rounding
_SPARE_NODES = 6  # of the Gauss rule that projects an aperture's functions, beyond an element's own
_BOUNCES = 2  # a wave that goes to and fro between reflectors counts for so many crossings of the antenna
# Rough costs of one solve, for the scheduler.
_SECONDS_PER_CALL = 4e-3
_SECONDS_PER_KERNEL = 2e-9  # for each pair of nodes and each angle round the ring
_FILL_ANGLES = 80  # the rest of filling the matrix costs as much as so many angles
_SECONDS_PER_CUBE = 1e-10  # of the number of unknowns
_BYTES_PER_PAIR = 130  # of nodes
_BYTES_PER_PAIR_WITH_REFLECTORS = 240  # whose long elements have more unknowns for their nodes


@dataclass(frozen=True)
class BodySpec:
    """The `ExteriorSpec` of a closed metal body."""

    surface: BodySurface

    def build(self, bases: list[Basis], tail: TailSpec, k_top: float, level: int) -> "BodyExterior":
        mesh, absorbers = self.surface.mesh([basis.spec for basis in bases], k_top, level)
        half_space = HalfSpace(bases, tail, k_top, bases[-1].outer)
        impedances = self.surface.impedances(mesh)
        return BodyExterior(self.surface, mesh, absorbers, bases, half_space, impedances, k_top, level)

    def check_level(self, bases: list[BasisSpec], k_top: float, level: int) -> None:
        self.surface.mesh(bases, k_top, level)

    def peak_bytes(self, functions: int, k_top: float, level: int) -> float:
        radians = k_top * self.surface.length
        corners = len(self.surface.corners)
        nodes = (level + 7) * radians / 8 + 10 * (level + 1) * corners  # as `make_mesh` lays them, roughly
        per_pair = _BYTES_PER_PAIR_WITH_REFLECTORS if self.surface.reflectors else _BYTES_PER_PAIR
        return BYTES_PER_FUNCTION_PAIR * functions**2 + per_pair * min(nodes, MAX_OUTSIDE_UNKNOWNS) ** 2


class BodyExterior:
    """The exterior of a closed metal body. `impedances` are its nodes' surface impedances at k = 1 rad/mm.

    A moved one takes over what it can from the `nominal` operators.
    """

    def __init__(
        self,
        surface: BodySurface,
        mesh: ContourMesh,
        absorbers: ComplexArray,
        bases: list[Basis],
        half_space: HalfSpace,
        impedances: ComplexArray,
        k_top: float,
        level: int,
        nominal: Operators | None = None,
    ) -> None:
        self._surface = surface
        self._k_top = k_top
        self._level = level
        self._mesh = mesh
        self._order = bases[0].spec.order
        self._operators = operators = Operators(mesh, k_top, level, self._order, nominal)
        self._half_space = half_space
        self._absorber_places = absorbers
        self._last: tuple[float, ComplexArray] | None = None
        self._absorbers = Absorbers(surface.with_reflectors(absorbers, k_top), self._order)
        self._points = points = mesh.points
        self._basis = CurrentBasis(mesh, self._order)
        self._aperture_fields = _projected(mesh, bases)
        self._surface_terms = (
            list(self._basis.grams(mesh.weights * impedances / points.imag)) if impedances.any() else []
        )
        self._angles = series_angles(k_top * float(np.abs(mesh.nominal.points).max()))
        self.terms = len(self._angles)
        fill = _SECONDS_PER_KERNEL * len(points) ** 2 * (operators.angles + _FILL_ANGLES)
        self.seconds_each = _SECONDS_PER_CALL + fill + _SECONDS_PER_CUBE * self._basis.size**3
        self.bytes_each = _BYTES_PER_PAIR * len(points) ** 2
        functions = self._aperture_fields.shape[2]
        response_bytes = 2 * np.dtype(complex).itemsize * functions * (self.terms + functions)
        self.nbytes = operators.nbytes + half_space.nbytes + _KEPT_RESPONSES * response_bytes
        extent = float(np.ptp(mesh.starts.real) + 2 * mesh.starts.imag.max()) * (_BOUNCES if surface.reflectors else 1)
        self.echo_path = None if _has_pocket(np.array(surface.corners)) else extent
        self._responses: dict[float, ExteriorResponse] = {}

    def response(self, k: float) -> ExteriorResponse:
        """The aperture admittance, far field and loss at one wavenumber. The first few are kept."""
        response = self._responses.get(k) or self._new_response(k)
        if len(self._responses) < _KEPT_RESPONSES:
            self._responses[k] = response
        return response

    def _new_response(self, k: float) -> ExteriorResponse:
        admittance, currents, moments = self._solve(k)
        weights = self._mesh.weights[:, None]
        in_apertures = self._operators.sources
        electric = weights * self._basis.at_nodes(currents)[:3]
        samples = current_patterns(k, self._points, electric, self._angles, self._order)
        fields = (weights * self._aperture_fields)[:, in_apertures]
        samples += field_patterns(k, self._points[in_apertures], fields, self._angles, self._order)
        samples += self._absorbers.patterns(k, self._angles) @ moments
        series = cosine_series(samples.transpose(0, 2, 1), self._order).transpose(0, 2, 1)
        ohmic_fields = np.zeros_like(currents)
        for functions, gram in self._surface_terms:
            ohmic_fields[functions] += gram.real @ currents[functions]
        return ExteriorResponse(admittance, series, k**0.5 * currents.conj().T @ ohmic_fields)

    def moved(self, towards: Structure, share: float, bases: list[Basis], tail: TailSpec) -> "BodyExterior":
        """The body a share of the way to another's. It is meshed afresh only if the apertures change its vertices."""
        goal = body_surface(towards)
        surface = self._surface.towards(goal, share)
        specs = [basis.spec for basis in bases]
        contours = surface.contours(specs)
        if [*map(len, contours)] == [*map(len, self._mesh.contours)]:
            mesh = self._mesh.moved(contours)
            absorbers = self._absorber_places
            radius = self._half_space.radius
        else:
            mesh, absorbers = surface.mesh(specs, self._k_top, self._level)
            radius = bases[-1].outer
        impedances = (1 - share) * surface.impedances(mesh) + share * goal.impedances(mesh)
        half_space = HalfSpace(bases, tail, self._k_top, radius)
        nominal = self._operators if mesh.origin is self._mesh else None
        return BodyExterior(surface, mesh, absorbers, bases, half_space, impedances, self._k_top, self._level, nominal)

    def field(
        self, k: float, bases: Sequence[Basis], unknowns: ComplexArray, points: ComplexArray, spacing: float
    ) -> ComplexArray:
        """(3, P) the electric field of the surface's currents, at points z + jr."""
        return outside_field(k, self._rings(k, unknowns, spacing), points)

    def _rings(self, k: float, fields: ComplexArray, spacing: float) -> Rings:
        """The surface currents for given aperture unknowns, on rings about `spacing` apart."""
        mesh = self._mesh
        currents = self._currents(k) @ fields
        values = np.concatenate([self._basis.at_nodes(currents[:, None])[..., 0], self._aperture_fields @ fields])
        points, parts = [], []
        for element, (first, step) in enumerate(zip(mesh.first_nodes, mesh.steps, strict=True)):
            count = mesh.node_counts[element]
            places, weights = panel_rule(np.linspace(0, 1, int(abs(step) / (count * spacing)) + 2), count)
            shapes = mesh.lagrange(np.array([element]), places[None])[0, :, :count]
            speeds = np.abs(mesh.tangents(np.array(element), places))
            points.append(mesh.at(np.array(element), places))
            parts.append(values[:, first : first + count] @ shapes.T * weights * speeds)
        point = np.concatenate(points)
        even, odd, axial, divergence, *aperture = np.concatenate(parts, axis=1)
        electric = ElectricCurrent(even, odd, axial, divergence)
        return Rings(point.real, point.imag, electric, ApertureField(*aperture), self._order)

    def _currents(self, k: float) -> ComplexArray:
        """The currents of each aperture function. A field is asked for at several spacings, which share one solve."""
        last = self._last  # read once: another thread may replace it with its own frequency's
        if last is None or last[0] != k:
            self._last = last = k, self._solve(k)[1]
        return last[1]

    def _solve(self, k: float) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
        """The aperture admittance, and for each aperture function the currents and the absorbers' moments."""
        check_time()
        impedance = self._basis.reactions(self._operators.green(k), k)
        impedance *= 1j
        for functions, gram in self._surface_terms:
            impedance[functions, functions] += k**0.5 * gram
        weights = self._mesh.weights[:, None]
        curl = self._operators.curl(k)
        even, odd = self._aperture_fields[:, self._operators.sources]
        incident = np.array([curl[0] @ even, curl[1] @ odd, curl[2] @ even + curl[3] @ odd])
        # Just inside a magnetic current, its own field is minus half of the aperture's.
        incident[:2] -= self._aperture_fields * (weights / (4 * self._points.imag[:, None]))

        with_currents, with_fields = self._absorbers.fields(k, self._points)
        tested = self._basis.tested(np.concatenate([incident, weights * with_currents], axis=2))
        excitation, by_currents = np.split(tested, [even.shape[1]], axis=1)
        by_fields = (self._aperture_fields.transpose(0, 2, 1) @ (weights * with_fields)).sum(axis=0)
        polarisabilities = self._absorbers.polarisabilities(k)
        impedance -= (by_currents * polarisabilities) @ by_currents.T
        excitation += (by_currents * polarisabilities) @ by_fields.T

        currents = self._basis.solve(impedance, excitation)
        free_space = self._half_space.admittance(k) / 2
        admittance = free_space + (by_fields * polarisabilities) @ by_fields.T + excitation.T @ currents
        return admittance, currents, polarisabilities[:, None] * (by_currents.T @ currents + by_fields.T)


def _has_pocket(vertices: ComplexArray) -> bool:
    """Whether an outline could trap a wave, behind a side that runs forward or in a dip that is deeper than wide."""
    if (np.diff(vertices.real) > 0).any():
        return True
    for n, rim in enumerate(vertices):
        later = vertices[n:]
        if (np.minimum(rim.imag, later.imag) - np.minimum.accumulate(later.imag) > rim.real - later.real).any():
            return True
    return False


def _projected(mesh: ContourMesh, bases: list[Basis]) -> RealArray:
    """(2, Q, n) r (e_r ∓ e_φ) of each aperture function at the nodes, as its L² projection on each element."""
    starts = np.cumsum([0, *(basis.size for basis in bases)])
    fields = np.zeros((2, len(mesh.owner), starts[-1]))
    for element in np.flatnonzero(mesh.opening >= 0):
        number = mesh.opening[element]
        basis = bases[number]
        count = mesh.node_counts[element]
        low = mesh.starts[element].imag
        width = mesh.steps[element].imag
        inside = [r for r in basis.radii.tolist() if _SAME_RADIUS < (r - low) / width < 1 - _SAME_RADIUS]
        breaks = [basis.spec.panel_breaks(a, b)[1:] for a, b in pairwise([low, *inside, low + width])]
        radii, weights = panel_rule(np.concatenate([[low], *breaks]), count + _SPARE_NODES)
        radial, azimuthal = basis.fields(radii)
        shapes = mesh.lagrange(np.array([element]), ((radii - low) / width)[None])[0, :, :count].T * weights * radii
        nodes = slice(mesh.first_nodes[element], mesh.first_nodes[element] + count)
        moments = np.stack([shapes @ (radial - azimuthal), shapes @ (radial + azimuthal)])
        fields[:, nodes, starts[number] : starts[number + 1]] = moments / mesh.weights[nodes, None]
    return fields
