"""The field at given points, wherever they lie: in a guide, in the open, or in metal."""

import math

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.exterior.moments.absorbers import enclosed
from hornsim.exterior.moments.mesh import nearest_places
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.structure import Structure
from hornsim.solver.fields import HarmonicField
from hornsim.waveguide.names import Harmonic

_SPACINGS_AWAY = 2.0  # a point's least distance from the rings that stand for the surface, for 1e-3 of its field
_COARSEST = 1 / 12  # wavelengths between rings
_TIER = 3.0  # each group of points takes rings this many times closer than the one before
_CLOSEST = 1e-3  # of a wavelength, or of the mouth's width if that is less: a nearer point is moved out to this
_OFF_AXIS = 1e-7  # of the mouth's radius: the formulae divide by r, and the field here is that on the axis
_RADII_AT_ONCE = 1000


def at_azimuth(field: ComplexArray, harmonic: Harmonic, phi: RealArray | float) -> ComplexArray:
    """(3, ...) E_r, E_φ and E_z at azimuths in radians, from a harmonic's e_r, e_φ and e_z."""
    if not harmonic.order:
        return field.copy()
    phase = harmonic.order * phi - (np.pi / 2 if harmonic.is_twin else 0.0)
    return np.array([field[0] * np.cos(phase), field[1] * np.sin(phase), field[2] * np.cos(phase)])


def body_corners(structure: Structure) -> ComplexArray | None:
    """z + jr of the closed body's outline, or None where the only sources lie in the plane of the aperture."""
    if not structure.has_body:
        return None
    return np.array([complex(*point) for point in structure.body_outline])


def in_the_open(structure: Structure, z: RealArray, r: RealArray) -> BoolArray:
    """(Z, R) whether each point lies outside the feed. One in the plane of the aperture counts as just behind it."""
    corners = body_corners(structure)
    if corners is None:
        return np.broadcast_to(z[:, None] > structure.length + SAME_PLACE, (len(z), len(r)))
    return ~enclosed(corners, z - SAME_PLACE, r)


def field_on_grid(solution: HarmonicField, z: RealArray, r: RealArray) -> ComplexArray:
    """(3, Z, R) as in `HarmonicField`, with nothing interpolated. NaN in metal."""
    structure = solution.structure
    r = np.maximum(r, _OFF_AXIS * structure.mouth[-1].outer)
    parts = np.array_split(r, math.ceil(len(r) / _RADII_AT_ONCE))
    field = np.concatenate([solution.inside(z, part) for part in parts], axis=2)
    if solution.meshed_outside:
        return field
    rows, columns = np.nonzero(in_the_open(structure, z, r))
    closest = _CLOSEST * min(LIGHT_SPEED / solution.hertz, 2 * structure.mouth[-1].outer)
    field[:, rows, columns] = open_field(solution, z[rows] + 1j * r[columns], closest)
    return field


def open_field(solution: HarmonicField, points: ComplexArray, closest: float) -> ComplexArray:
    """(3, P) at points z + jr in the open. One that is nearer to the surface than `closest` is moved out to that.

    The surface's currents are lumped into rings, and close to one ring its own field would swamp the true one. So the
    nearer a point is, the more rings it takes.
    """
    nearest = _nearest_source(solution.structure, points)
    distances = np.abs(points - nearest)
    away = np.where(distances > 0, points - nearest, 1) / np.where(distances > 0, distances, 1)
    points = np.where(distances < closest, nearest + closest * away, points)
    points = points.real + 1j * np.abs(points.imag)
    coarsest = min(_COARSEST * LIGHT_SPEED / solution.hertz, solution.structure.mouth[-1].outer / 4)
    needed = np.maximum(distances, closest) / _SPACINGS_AWAY
    tiers = np.ceil(np.log(np.maximum(coarsest / needed, 1)) / math.log(_TIER))
    field = np.empty((3, len(points)), complex)
    for tier in np.unique(tiers):
        which = tiers == tier
        spacing = max(coarsest / _TIER**tier, float(needed[which].min())) if tier else coarsest
        field[:, which] = solution.outside(points[which].real, points[which].imag, spacing)
    return field


def _nearest_source(structure: Structure, points: ComplexArray) -> ComplexArray:
    corners = body_corners(structure)
    if corners is None:
        corners = structure.length + 1j * np.array([0, structure.mouth[-1].outer])
    nearest, least = np.empty_like(points), np.full(len(points), np.inf)
    for start, step in zip(corners[:-1], np.diff(corners), strict=True):
        places, distances = nearest_places(points, start, step)
        nearest, least = np.where(distances < least, start + places * step, nearest), np.minimum(distances, least)
    return nearest
