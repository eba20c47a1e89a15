"""Lossy antennas inside the closed body: D electric ones, then D magnetic ones at the same places.

The true field there is zero, so they change nothing. But the hollow body has resonances, at which the equation for
its currents has no single solution, and these damp them. The system stays symmetric.

At order 1 they are dipoles on the axis. No other order has a transverse field there, so they are rings that carry
current round the axis, a little under the surface. E_φ and H_φ decide a whole field, so none can hide from both.
"""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, RealArray
from hornsim.exterior.mesh import nearest_places
from hornsim.exterior.ring_kernels import curl_kernels, midpoint_kernels
from hornsim.exterior.ring_patterns import current_patterns, field_patterns

_SPACING = 2.2  # radians
_MOST = 24
_MORE_RINGS = 2  # at order 0 each family feels only one kind of ring, and a single one could stand at its node
_LOAD = 8.0  # times an antenna's radiation resistance: more than a whole row of them can radiate, so that it absorbs
_CLEARANCE = 2.5  # radians from the surface, where the body has that much room
_ROOM_SHARE = 0.7  # of the greatest distance from the surface, where it has less
_GRID = 100, 60  # places along the axis and from it, among which the rings are chosen
_FOLDS = 9.0  # the midpoint rule round a ring errs by e to minus twice this power


def absorber_places(corners: ComplexArray, k: float, order: int) -> ComplexArray:
    """Each z + jr. The spacing is uneven, so that no standing wave has a node at each."""
    places = _on_axis(corners, k) if order == 1 else _under_surface(corners, k, order)
    count = min(_MOST, math.ceil(k * np.ptp(places.real) / _SPACING) + _MORE_RINGS * (order != 1))
    shares = (np.arange(count) + 0.3 + 0.4 * (np.arange(1, count + 1) * (math.sqrt(5) - 1) / 2 % 1)) / max(count, 1)
    return places[np.unique((shares * len(places)).astype(int))] if count else places[:1]


def _room(corners: ComplexArray, points: ComplexArray) -> RealArray:
    sides = zip(corners[:-1], np.diff(corners), strict=True)
    room = np.full(points.shape, np.inf)
    for start, step in sides:
        room = np.minimum(room, nearest_places(points, start, step)[1])
    return room


def _on_axis(corners: ComplexArray, k: float) -> ComplexArray:
    places = np.linspace(corners[-1].real, corners[0].real, 402)[1:-1] + 0j
    room = _room(corners, places)
    return places[room >= min(_CLEARANCE / k, _ROOM_SHARE * room.max())]


def _under_surface(corners: ComplexArray, k: float, order: int) -> ComplexArray:
    """For each z that has room, the widest ring. A resonance of order m needs kr above m."""
    z = np.linspace(corners.real.min(), corners.real.max(), _GRID[0] + 2)[1:-1]
    r = (np.arange(_GRID[1]) + 0.5) * corners.imag.max() / _GRID[1]
    points = z[:, None] + 1j * r
    room = _room(corners, points) * enclosed(corners, z, r)
    if not room.any():  # so slender a body that it lies between the grid's lines, and has no resonance
        on_axis = _on_axis(corners, k)
        return on_axis + 0.5j * (1 - _ROOM_SHARE) * _room(corners, on_axis)
    fits = room >= min(_CLEARANCE / k, _ROOM_SHARE * room.max())
    rows = np.flatnonzero(fits.any(axis=1))
    places = points[rows, (fits[rows] * r).argmax(axis=1)]
    return places[places.imag >= min((order - _CLEARANCE) / k, _ROOM_SHARE * places.imag.max())]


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
    """Across the axis, at order 1."""

    z: RealArray

    def fields(self, k: float, points: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """What each reacts with at each node.

        (3, Q, 2D) is for the even, odd and axial parts of an electric current, and (2, Q, 2D) for an aperture's field.
        """
        r, rise = points.imag[:, None], points.real[:, None] - self.z
        distance = np.hypot(r, rise)
        inverse, green = 1 / (1j * k * distance), np.exp(-1j * k * distance) / (4 * np.pi * distance)
        gradient = -1j * k * green * (1 + inverse) / distance
        radial = 1j * k * green * (1 + 3 * inverse * (1 + inverse)) * r / distance**2
        even, odd = -1j * k * green * (1 + inverse * (1 + inverse)) + radial * r / 2, radial * r / 2
        none = np.zeros_like(even)
        with_currents = np.concatenate([[even, odd, radial * rise], [gradient * rise, none, -gradient * r]], axis=2)
        return with_currents, np.concatenate([[gradient * rise, none], [even, -odd]], axis=2)

    def gains(self, k: float) -> RealArray:
        """(2D,) each one's moment for a unit reaction."""
        return np.repeat([1.0, -1.0], len(self.z)) * 6 * np.pi**2 / (_LOAD * k * k)

    def patterns(self, k: float, angles: RealArray) -> ComplexArray:
        """(2, angles, 2D) F_E and F_H for a unit moment."""
        cosines = np.cos(angles)[:, None]
        wave = -0.5j * k / np.pi * np.exp(1j * k * cosines * self.z)
        return np.concatenate([[wave * cosines, wave], [wave, wave * cosines]], axis=2)


class Loops(NamedTuple):
    """Rings of azimuthal current, with the same methods as `Dipoles`. A unit moment is a current times radius of 1."""

    places: ComplexArray
    order: int

    def fields(self, k: float, points: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """As for `Dipoles`."""
        nodes, rings = np.repeat(points, len(self.places)), np.tile(self.places, len(points))
        mean_radii = np.sqrt(nodes.imag * rings.imag)
        count = math.ceil((mean_radii * (0.6 * k + _FOLDS / np.abs(nodes - rings))).max() + self.order / 2) + 3
        green, gradient = (midpoint_kernels(k, nodes, rings, count, kind, self.order) for kind in (False, True))
        charge = self.order / rings.imag / (1j * k)
        outward = charge * (nodes.imag * gradient[1] - rings.imag * (gradient[0] + gradient[2]) / 2)
        around = -charge * self.order * green[1] / nodes.imag
        even, odd = (1j * k * green[0] + outward - around) / 2, (-1j * k * green[2] + outward + around) / 2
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

    def gains(self, k: float) -> RealArray:
        """A ring radiates no more than a line current of its length does."""
        return np.outer([1.0, -1.0], 4 * self.places.imag / (_LOAD * k)).ravel()

    def patterns(self, k: float, angles: RealArray) -> ComplexArray:
        """As for `Dipoles`."""
        each = np.eye(len(self.places))
        electric = current_patterns(k, self.places, [-each, each, 0 * each], angles, self.order)
        return np.concatenate([electric, field_patterns(k, self.places, np.array([each] * 2), angles, self.order)], 2)


def make_absorbers(places: ComplexArray, order: int) -> Dipoles | Loops:
    """At the places that `absorber_places` gave."""
    return Dipoles(places.real) if order == 1 else Loops(places, order)
