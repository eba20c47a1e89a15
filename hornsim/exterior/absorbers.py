"""Lossy dipoles on the axis, inside the closed body.

The true field there is zero, so they change nothing. But the hollow body has resonances, at which the equation for
its currents has no single solution, and these damp them. The system stays symmetric.
"""

import math

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.exterior.mesh import nearest_places

_SPACING = 2.2  # radians
_MOST = 24
_LOAD = 8.0  # times a dipole's radiation resistance: more than a whole row of them can radiate, so that it absorbs
_CLEARANCE = 2.5  # radians from the surface, where the body has that much room


def absorber_places(corners: ComplexArray, k: float) -> RealArray:
    """Their z. The spacing is uneven, so that no standing wave has a node at each."""
    z = np.linspace(corners[-1].real, corners[0].real, 402)[1:-1]
    room = nearest_places(z[:, None] + 0j, corners[:-1], np.diff(corners))[1].min(axis=1)
    z = z[room >= min(_CLEARANCE / k, 0.7 * room.max())]
    count = min(_MOST, math.ceil(k * (z[-1] - z[0]) / _SPACING))
    shares = (np.arange(count) + 0.3 + 0.4 * (np.arange(1, count + 1) * (math.sqrt(5) - 1) / 2 % 1)) / max(count, 1)
    return z[(shares * len(z)).astype(int)] if count else z[:1]


def dipole_fields(k: float, places: RealArray, points: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """What the electric dipoles, then the magnetic ones, react with at each node.

    (3, Q, 2D) is for the even, odd and axial parts of an electric current, and (2, Q, 2D) for an aperture's field.
    """
    r, rise = points.imag[:, None], points.real[:, None] - places
    distance = np.hypot(r, rise)
    inverse, green = 1 / (1j * k * distance), np.exp(-1j * k * distance) / (4 * np.pi * distance)
    gradient = -1j * k * green * (1 + inverse) / distance
    radial = 1j * k * green * (1 + 3 * inverse * (1 + inverse)) * r / distance**2
    even, odd = -1j * k * green * (1 + inverse * (1 + inverse)) + radial * r / 2, radial * r / 2
    none = np.zeros_like(even)
    with_currents = np.concatenate([[even, odd, radial * rise], [gradient * rise, none, -gradient * r]], axis=2)
    return with_currents, np.concatenate([[gradient * rise, none], [even, -odd]], axis=2)


def dipole_gains(k: float, count: int) -> RealArray:
    """(2D,) each dipole's moment, over π, for a unit reaction."""
    return np.repeat([1.0, -1.0], count) * 6 * np.pi / (_LOAD * k * k)


def dipole_patterns(k: float, places: RealArray, angles: RealArray) -> ComplexArray:
    """(2, angles, 2D) F_E and F_H for a moment of π."""
    wave, cosines = -0.5j * k * np.exp(1j * k * np.outer(np.cos(angles), places)), np.cos(angles)[:, None]
    return np.concatenate([[wave * cosines, wave], [wave, wave * cosines]], axis=2)
