"""The cure for the interior resonances of the electric-field integral equation: lossy antennas inside the body.

The closed body is a cavity, and at its resonances the equation for its currents has no single solution. The true field
inside is zero, so absorbers there change nothing else. They do the job of CHIEF points or of a combined-field equation,
and keep the system symmetric. There are D electric ones, then D magnetic ones at the same places.

At order 1 they are dipoles on the axis. No other order has a transverse field there, so they are loops that carry
current round the axis, a little under the surface. E_φ and H_φ decide a whole field, so none can hide from both.

A thin reflector is a parallel-plate cavity that its rim shorts. Every one of its resonances has a strong H_φ there, so
one loop just inside the rim damps them all, where the mesh is fine already.
"""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, RealArray
from hornsim.exterior.moments.mesh import nearest_places
from hornsim.exterior.ring_kernels import curl_kernels, midpoint_counts, midpoint_kernels
from hornsim.exterior.ring_patterns import current_patterns, field_patterns
from hornsim.geometry.outside.contours import lit_height
from hornsim.geometry.structure import ReflectorShell
from hornsim.numerics.sorted_values import distinct

_SPACING = 2.2  # radians between absorbers: under half a wave
_MOST_ABSORBERS = 24  # of each kind, to bound their cost on a long body
_MORE_RINGS = 2  # at order 0 each family feels only one kind of ring, and a single one could stand at its node
_LOAD = 8.0  # times an antenna's radiation resistance: more than a whole row of them can radiate, so that it absorbs
_CLEARANCE = 2.5  # radians from the surface, where the body has that much room
_CLEARANCE_SHARE = 0.7  # of the greatest distance from the surface, where it has less
_GRID = 100, 60  # places along the axis and from it, among which the rings are chosen
_E_FOLDS = 18.0  # the midpoint rule round a loop errs by e to minus this power
_COUNT_RATIO = 4.0  # nodes whose counts of angles are within this ratio are taken together
_THICK = 2.0  # radians: a thicker reflector is near to having waves that vary through it, and that miss the rim
_THICK_PLACES = (0.11, 0.29, 0.62)  # shares of its width, at which it has more loops
_DEPTH = 0.45  # of its thickness: off the middle, where half of those waves have a node
_AXIS_PLACES = 400  # among which the dipoles are chosen
_JITTER = 0.4  # of the spacing, by the golden ratio's multiples
_GOLDEN = (math.sqrt(5) - 1) / 2


def absorber_places(corners: ComplexArray, k: float, order: int) -> ComplexArray:
    """z + jr of each absorber. The spacing is uneven, so that no standing wave has a node at each."""
    places = _on_axis(corners, k) if order == 1 else _under_surface(corners, k, order)
    more = 0 if order == 1 else _MORE_RINGS
    count = min(_MOST_ABSORBERS, math.ceil(k * np.ptp(places.real) / _SPACING) + more)
    if not count:
        return places[:1]
    offsets = (1 - _JITTER) / 2 + _JITTER * (np.arange(1, count + 1) * _GOLDEN % 1)
    shares = (np.arange(count) + offsets) / count
    return places[distinct((shares * len(places)).astype(int))]


def reflector_places(reflector: ReflectorShell, k: float) -> ComplexArray:
    """z + jr of the loops within a reflector."""
    thickness = abs(reflector.thickness)
    width = reflector.outer - reflector.inner
    shares = [1 - min(thickness, 1 / k, width / 2) / width, *(_THICK_PLACES if k * thickness > _THICK else ())]
    radii = reflector.inner + width * np.array(shares)
    return lit_height(reflector)(radii) + _DEPTH * reflector.thickness + 1j * radii


def _clearance(corners: ComplexArray, points: ComplexArray) -> RealArray:
    """The distance from each point to the outline that has these corners."""
    sides = zip(corners[:-1], np.diff(corners), strict=True)
    clearance = np.full(points.shape, np.inf)
    for start, step in sides:
        clearance = np.minimum(clearance, nearest_places(points, start, step)[1])
    return clearance


def _on_axis(corners: ComplexArray, k: float) -> ComplexArray:
    """The places on the axis that are well clear of the surface."""
    places = np.linspace(corners[-1].real, corners[0].real, _AXIS_PLACES + 2)[1:-1] + 0j
    clearance = _clearance(corners, places)
    return places[clearance >= min(_CLEARANCE / k, _CLEARANCE_SHARE * clearance.max())]


def _under_surface(corners: ComplexArray, k: float, order: int) -> ComplexArray:
    """For each z that has room, the widest loop. A resonance of order m needs kr above m."""
    z = np.linspace(corners.real.min(), corners.real.max(), _GRID[0] + 2)[1:-1]
    r = (np.arange(_GRID[1]) + 0.5) * corners.imag.max() / _GRID[1]
    points = z[:, None] + 1j * r
    clearance = _clearance(corners, points) * enclosed(corners, z, r)
    if not clearance.any():  # so slender a body that it lies between the grid's lines, and has no resonance
        on_axis = _on_axis(corners, k)
        return on_axis + 0.5j * (1 - _CLEARANCE_SHARE) * _clearance(corners, on_axis)
    fits = clearance >= min(_CLEARANCE / k, _CLEARANCE_SHARE * clearance.max())
    rows = np.flatnonzero(fits.any(axis=1))
    places = points[rows, (fits[rows] * r).argmax(axis=1)]
    return places[places.imag >= min((order - _CLEARANCE) / k, _CLEARANCE_SHARE * places.imag.max())]


def enclosed(corners: ComplexArray, z: RealArray, r: RealArray) -> BoolArray:
    """(Z, R) whether each point is in the body: a ray from it along the axis then leaves once more than it enters."""
    within = np.zeros((len(z), len(r)), bool)
    for start, end in zip(corners[:-1].tolist(), corners[1:].tolist(), strict=True):
        crossed = (r > start.imag) != (r > end.imag)
        if crossed.any():
            slope = (end.real - start.real) / (end.imag - start.imag)
            within[:, crossed] ^= z[:, None] < start.real + (r[crossed] - start.imag) * slope
    return within


class Dipoles(NamedTuple):
    """Absorbers for order 1: small dipoles on the axis, and across it."""

    z: RealArray

    def fields(self, k: float, points: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """Each absorber's field at Q points, as it reacts with the sources there.

        (3, Q, 2D) is for the even, odd and axial parts of an electric current, and (2, Q, 2D) for an aperture's field.
        """
        r = points.imag[:, None]
        rise = points.real[:, None] - self.z
        distance = np.hypot(r, rise)
        inverse = 1 / (1j * k * distance)
        green = np.exp(-1j * k * distance) / (4 * np.pi * distance)
        gradient = -1j * k * green * (1 + inverse) / distance
        radial = 1j * k * green * (1 + 3 * inverse * (1 + inverse)) * r / distance**2
        even = -1j * k * green * (1 + inverse * (1 + inverse)) + radial * r / 2
        odd = radial * r / 2
        none = np.zeros_like(even)
        with_currents = np.concatenate([[even, odd, radial * rise], [gradient * rise, none, -gradient * r]], axis=2)
        return with_currents, np.concatenate([[gradient * rise, none], [even, -odd]], axis=2)

    def polarisabilities(self, k: float) -> RealArray:
        """(2D,) each absorber's moment in a unit field. A small dipole's radiation resistance goes as k²/6π."""
        return np.repeat([1.0, -1.0], len(self.z)) * 6 * np.pi**2 / (_LOAD * k * k)

    def patterns(self, k: float, angles: RealArray) -> ComplexArray:
        """(2, angles, 2D) the far fields F_E and F_H of a unit moment."""
        cosines = np.cos(angles)[:, None]
        wave = -0.5j * k / np.pi * np.exp(1j * k * cosines * self.z)
        return np.concatenate([[wave * cosines, wave], [wave, wave * cosines]], axis=2)


class Loops(NamedTuple):
    """Absorbers off the axis: rings of azimuthal current. A unit moment is a current times radius of 1."""

    places: ComplexArray
    order: int

    def fields(self, k: float, points: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """Each absorber's field at Q points: (3, Q, 2D) to react with currents, and (2, Q, 2D) with apertures."""
        nodes = np.repeat(points, len(self.places))
        rings = np.tile(self.places, len(points))
        needed = midpoint_counts(k, nodes, rings, _E_FOLDS, self.order)
        groups = np.floor(np.log(needed) / math.log(_COUNT_RATIO))
        green, gradient = np.empty((2, 3, len(nodes)), complex)
        for group in set(groups.tolist()):
            some = groups == group
            for kernels, kind in ((green, False), (gradient, True)):
                count = math.ceil(needed[some].max())
                kernels[:, some] = midpoint_kernels(k, nodes[some], rings[some], count, kind, self.order)
        charge = self.order / rings.imag / (1j * k)
        outward = charge * (nodes.imag * gradient[1] - rings.imag * (gradient[0] + gradient[2]) / 2)
        around = -charge * self.order * green[1] / nodes.imag
        even = (1j * k * green[0] + outward - around) / 2
        odd = (-1j * k * green[2] + outward + around) / 2
        axial = charge * (nodes - rings).real * gradient[1]
        curl = curl_kernels(gradient, nodes, rings)
        # By duality, a magnetic ring's H is an electric ring's E, turned by a quarter of a period in φ.
        kinds = (
            [[even, odd, axial], [curl[0], curl[1], curl[2] + curl[3]]],
            [[curl[0], -curl[1]], [even, -odd]],
        )
        shape = len(points), len(self.places)
        with_currents, with_fields = (np.concatenate(np.reshape(kind, (2, -1, *shape)), axis=2) for kind in kinds)
        return with_currents, with_fields

    def polarisabilities(self, k: float) -> RealArray:
        """(2D,) each absorber's moment in a unit field. A loop radiates no more than a line current of its length."""
        return np.outer([1.0, -1.0], 4 * self.places.imag / (_LOAD * k)).ravel()

    def patterns(self, k: float, angles: RealArray) -> ComplexArray:
        """(2, angles, 2D) the far fields F_E and F_H of a unit moment."""
        each = np.eye(len(self.places))
        electric = current_patterns(k, self.places, [-each, each, 0 * each], angles, self.order)
        return np.concatenate([electric, field_patterns(k, self.places, np.array([each] * 2), angles, self.order)], 2)


class Absorbers:
    """All the absorbers of one azimuthal order: dipoles at the places that lie on the axis, and loops at the others."""

    def __init__(self, places: ComplexArray, order: int) -> None:
        on_axis = places.imag == 0
        kinds = (Dipoles(places[on_axis].real), Loops(places[~on_axis], order))
        self._kinds = [kind for kind in kinds if len(kind[0])] or [kinds[0]]

    def fields(self, k: float, points: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """Each absorber's field at Q points: (3, Q, 2D) to react with currents, and (2, Q, 2D) with apertures."""
        with_currents, with_fields = zip(*(kind.fields(k, points) for kind in self._kinds), strict=True)
        return np.concatenate(with_currents, axis=2), np.concatenate(with_fields, axis=2)

    def polarisabilities(self, k: float) -> RealArray:
        """(2D,) each absorber's moment in a unit field."""
        return np.concatenate([kind.polarisabilities(k) for kind in self._kinds])

    def patterns(self, k: float, angles: RealArray) -> ComplexArray:
        """(2, angles, 2D) the far fields F_E and F_H of a unit moment."""
        return np.concatenate([kind.patterns(k, angles) for kind in self._kinds], axis=2)
