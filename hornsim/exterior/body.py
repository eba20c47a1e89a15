"""The true body, by the method of moments for one azimuthal order.

The apertures are closed with metal and carry the magnetic currents of their functions. With Z the reaction between
the electric currents on the whole surface, and b their reaction with the magnetic ones, the apertures see
Y_free + bᵀZ⁻¹b. Y_free is half of what they see in a flange. The form is stationary, so the mesh's error is squared.
"""

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.exterior.absorbers import make_absorbers
from hornsim.exterior.currents import Currents
from hornsim.exterior.flange import HalfSpace
from hornsim.exterior.mesh import ContourMesh
from hornsim.exterior.operators import Operators
from hornsim.exterior.response import ExteriorResponse, PathLengths, Rings
from hornsim.exterior.ring_patterns import current_patterns, field_patterns
from hornsim.numerics.quadrature import graded_breaks, panel_rule
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.series import cosine_series, series_angles

_KEPT_LOADS = 64


class BodyExterior:
    """`impedances` is each node's surface impedance at k = 1 rad/mm; it grows as √k."""

    def __init__(
        self,
        mesh: ContourMesh,
        operators: Operators,
        absorbers: ComplexArray,
        bases: list[Basis],
        half_space: HalfSpace,
        impedances: ComplexArray,
        k_top: float,
    ) -> None:
        self.mesh, self._operators, self.half_space = mesh, operators, half_space
        self._order = bases[0].spec.order
        self.absorber_places = absorbers
        self._last: tuple[float, ComplexArray] | None = None
        self._absorbers = make_absorbers(absorbers, self._order)
        self._points = points = mesh.points
        self._basis, self._fields = Currents(mesh, self._order), _projected(mesh, bases)
        self._sheet = list(self._basis.grams(mesh.weights * impedances / points.imag)) if impedances.any() else []
        self._angles = series_angles(k_top * float(np.abs(mesh.nominal.points).max()))
        self.terms = len(self._angles)
        self.seconds_each = 4e-3 + 2e-9 * len(points) ** 2 * (operators.angles + 80) + 1e-10 * self._basis.size**3
        self.bytes_each = 130 * len(points) ** 2
        load_bytes = 32 * self._fields.shape[2] * (self.terms + self._fields.shape[2])
        self.nbytes = operators.nbytes + half_space.nbytes + _KEPT_LOADS * load_bytes
        self.paths = _paths(mesh.vertices)
        self._loads: dict[float, ExteriorResponse] = {}

    def response(self, k: float) -> ExteriorResponse:
        """The first few are kept, for the next design that has this outside."""
        load = self._loads.get(k) or self._load(k)
        if len(self._loads) < _KEPT_LOADS:
            self._loads[k] = load
        return load

    def _load(self, k: float) -> ExteriorResponse:
        admittance, currents, moments = self._solve(k)
        weights, open_ = self.mesh.weights[:, None], self._operators.sources
        electric = weights * self._basis.at_nodes(currents)[:3]
        samples = current_patterns(k, self._points, electric, self._angles, self._order)
        fields = (weights * self._fields)[:, open_]
        samples += field_patterns(k, self._points[open_], fields, self._angles, self._order)
        samples += self._absorbers.patterns(k, self._angles) @ moments
        series = cosine_series(samples.transpose(0, 2, 1), self._order).transpose(0, 2, 1)
        drops = np.zeros_like(currents)
        for functions, gram in self._sheet:
            drops[functions] += gram.real @ currents[functions]
        return ExteriorResponse(admittance, series, k**0.5 * currents.conj().T @ drops)

    def rings(self, k: float, fields: ComplexArray, spacing: float) -> Rings:
        mesh, currents = self.mesh, self._currents(k) @ fields
        values = np.concatenate([self._basis.at_nodes(currents[:, None])[..., 0], self._fields @ fields])
        points, parts = [], []
        for element, (first, step) in enumerate(zip(mesh.first_nodes, mesh.steps, strict=True)):
            count = mesh.degrees[element] + 2
            places, weights = panel_rule(np.linspace(0, 1, int(abs(step) / (count * spacing)) + 2), count)
            shapes = mesh.lagrange(np.array([element]), places[None])[0, :, :count]
            points.append(mesh.starts[element] + places * step)
            parts.append(values[:, first : first + count] @ shapes.T * weights * abs(step))
        point, part = np.concatenate(points), np.concatenate(parts, axis=1)
        return Rings(point.real, point.imag, part[:4], part[4:], self._order)

    def _currents(self, k: float) -> ComplexArray:
        """A field is asked for at several spacings, which need only one solve."""
        if self._last is None or self._last[0] != k:
            self._last = k, self._solve(k)[1]
        return self._last[1]

    def _solve(self, k: float) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
        """The admittance, and for each aperture function the currents and the absorbers' moments."""
        impedance = self._basis.reactions(self._operators.green(k), k)
        impedance *= 1j
        for functions, gram in self._sheet:
            impedance[functions, functions] += k**0.5 * gram
        weights, curl = self.mesh.weights[:, None], self._operators.curl(k)
        even, odd = self._fields[:, self._operators.sources]
        incident = np.array([curl[0] @ even, curl[1] @ odd, curl[2] @ even + curl[3] @ odd])
        # Just inside a magnetic current, its own field is minus half of the aperture's.
        incident[:2] -= self._fields * (weights / (4 * self._points.imag[:, None]))

        with_currents, with_fields = self._absorbers.fields(k, self._points)
        tested = self._basis.tested(np.concatenate([incident, weights * with_currents], axis=2))
        driving, by_currents = np.split(tested, [even.shape[1]], axis=1)
        by_fields = (self._fields.transpose(0, 2, 1) @ (weights * with_fields)).sum(axis=0)
        gains = self._absorbers.gains(k)
        impedance -= (by_currents * gains) @ by_currents.T
        driving += (by_currents * gains) @ by_fields.T

        scale = np.abs(impedance.diagonal())[:, None] ** -0.5
        impedance *= scale * scale.T
        currents = scale * np.linalg.solve(impedance.T, scale * driving)  # it is symmetric, and LAPACK reads by columns
        admittance = self.half_space.admittance(k) / 2 + (by_fields * gains) @ by_fields.T + driving.T @ currents
        return admittance, currents, gains[:, None] * (by_currents.T @ currents + by_fields.T)


def _paths(vertices: ComplexArray) -> PathLengths | None:
    """None if there is a pocket: a side that runs forward, or a dip that is deeper than it is wide."""
    if (np.diff(vertices.real) > 0).any():
        return None
    for n, rim in enumerate(vertices):
        later = vertices[n:]
        if (np.minimum(rim.imag, later.imag) - np.minimum.accumulate(later.imag) > rim.real - later.real).any():
            return None
    return PathLengths(-float(vertices.real.min()), float(np.ptp(vertices.real) + 2 * vertices.imag.max()))


def _projected(mesh: ContourMesh, bases: list[Basis]) -> RealArray:
    """(2, Q, n) r (e_r ∓ e_φ) of each aperture function, as the nearest polynomial on each element, at its nodes."""
    starts = np.cumsum([0, *(basis.size for basis in bases)])
    fields = np.zeros((2, len(mesh.owner), starts[-1]))
    for element in np.flatnonzero(mesh.opening >= 0):
        number, count = mesh.opening[element], mesh.degrees[element] + 2
        basis, low, width = bases[number], mesh.starts[element].imag, mesh.steps[element].imag
        thinnest = 0.5 / basis.spec.top
        cuts = [
            low,
            *(r for r in basis.radii.tolist() if low + 1e-9 * width < r < low + width * (1 - 1e-9)),
            low + width,
        ]
        breaks = [graded_breaks(a, b, thinnest, 3 / basis.spec.cutoff) for a, b in zip(cuts, cuts[1:], strict=False)]
        radii, weights = panel_rule(np.concatenate([cuts[:1], *(part[1:] for part in breaks)]), count + 6)
        radial, azimuthal = basis.fields(radii)
        shapes = mesh.lagrange(np.array([element]), ((radii - low) / width)[None])[0, :, :count].T * weights * radii
        nodes = slice(mesh.first_nodes[element], mesh.first_nodes[element] + count)
        moments = np.stack([shapes @ (radial - azimuthal), shapes @ (radial + azimuthal)])
        fields[:, nodes, starts[number] : starts[number + 1]] = moments / mesh.weights[nodes, None]
    return fields
