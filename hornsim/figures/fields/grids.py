"""The complex field on grids that other programs can take: across a plane, and in the cross-section."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError
from hornsim.figures.fields.axial_plane import both_sides, in_axial_plane, plane_extent
from hornsim.figures.fields.map import shown_extent
from hornsim.figures.fields.points import at_azimuth, body_corners, field_on_grid
from hornsim.solver.fields import FieldSolution, HarmonicField

if TYPE_CHECKING:
    from hornsim.chain.fields import ChainField

MAX_POINTS = 501  # along each side of a plane: its CSV file is then 30 MB a frequency
MAX_PLANE_WAVELENGTHS = 100_000  # from the aperture, and from the axis
_LEAST_POINTS = 101
_PLANE_STEP = 0.25  # wavelengths, at the most, where the plane is no further off than it is wide
_WIDEST_SLOPE = math.tan(math.radians(60))  # of the edge of a plane that is given no width
_RADIAL_STEP = 0.05  # of a wavelength, or of twice the distance from the feed: a spline then errs by 3e-5
_SECTION_STEP = 1 / 20  # wavelengths
_SECTION_POINTS = 30, 8000  # the fewest from the axis outward, and the most in the open, where each is costly


class FieldPlane(NamedTuple):
    """The field on a square grid across the axis, in peak V/m for 1 W incident. It is 0 in metal."""

    frequency: float  # Hz
    distance: float  # mm beyond the aperture
    x: RealArray  # (N,) mm
    y: RealArray  # (N,)
    e: ComplexArray  # (3, N, N) E_x, E_y and E_z, by y and then by x


class CrossSection(NamedTuple):
    """(e_r, e_φ, e_z) as in `HarmonicField`, or in a plane through the axis as in `AxialPlaneMap`. NaN in metal."""

    frequency: float
    z: RealArray  # (Z,) mm from the input
    r: RealArray  # (R,)
    e: ComplexArray  # (3, Z, R)


def check_plane(distance: float, width: float | None, points: int | None) -> None:
    """Raises InputError for a plane that no feed could have."""
    if not 0 <= distance < math.inf:
        raise InputError(f"the distance is {distance:g} mm; it is counted from the aperture outward, from 0")
    if width is not None and not 0 < width < math.inf:
        raise InputError(f"the plane's width is {width:g} mm; it must be above 0")
    if points is not None and (points != int(points) or not 2 <= points <= MAX_POINTS):
        raise InputError(f"{points} points along a side is outside the limit of 2 to {MAX_POINTS} whole points")


def planes(
    solutions: "Sequence[FieldSolution | ChainField]", distance: float, width: float | None, points: int | None
) -> list[FieldPlane]:
    """One grid for all of a feed's frequencies: wide enough for the lowest, and fine enough for the highest."""
    check_plane(distance, width, points)
    wavelengths = [LIGHT_SPEED / solution.hertz for solution in solutions]
    radius, longest, shortest = solutions[0].structure.mouth[-1].outer, max(wavelengths), min(wavelengths)
    if width is None:
        # Twice the angle of a uniformly lit aperture's first null holds the main beam of a tapered one.
        slope = min(_WIDEST_SLOPE, (1 + 0.3 * abs(solutions[0].terms[0].harmonic.order - 1)) * 1.22 * longest / radius)
        fringe = min(longest, radius) if distance > 0 else 0.0
        width = 2 * (radius + fringe + distance * slope)
    if max(distance, width / 2) > MAX_PLANE_WAVELENGTHS * shortest:
        raise InputError(f"the plane is over the limit of {MAX_PLANE_WAVELENGTHS:,} wavelengths away; check the units")
    if points is None:
        step = _PLANE_STEP * shortest * max(1, distance / width)
        points = min(MAX_POINTS, max(_LEAST_POINTS, 2 * math.ceil(width / step / 2) + 1))
    axis = (np.arange(int(points)) - (points - 1) / 2) * width / (points - 1)
    return [_plane(solution, distance, axis) for solution in solutions]


def cross_section(solution: FieldSolution) -> CrossSection:
    """Over what the picture shows, at the middles of square cells."""
    z, r = _section_grid(solution, 0.0, *shown_extent(solution))
    return CrossSection(solution.hertz, z, r, field_on_grid(solution, z, r))


def axial_section(solution: "ChainField", phi: float) -> CrossSection:
    """The plane through the axis at φ in degrees, over what the picture shows, at the middles of square cells."""
    z, radii = _section_grid(solution.terms[0], *plane_extent(solution))
    return CrossSection(solution.hertz, z, both_sides(radii), in_axial_plane(solution, phi, z, radii))


def _section_grid(solution: HarmonicField, start: float, front: float, widest: float) -> tuple[RealArray, RealArray]:
    structure = solution.structure
    index = math.sqrt(max(region.eps_r for section in structure.sections for region in section.regions))
    step = min(_SECTION_STEP * LIGHT_SPEED / solution.hertz / index, widest / _SECTION_POINTS[0])
    open_length = front - structure.length * (body_corners(structure) is None)
    step = max(step, math.sqrt(open_length * widest / _SECTION_POINTS[1]), (front - start) / MAX_POINTS / 10)

    def middles(size: float) -> RealArray:
        count = max(1, round(size / step))
        return (np.arange(count) + 0.5) * size / count

    return start + middles(front - start), middles(widest)


def _plane(solution: "FieldSolution | ChainField", distance: float, axis: RealArray) -> FieldPlane:
    x, y = np.meshgrid(axis, axis)
    radii, where = np.unique(np.hypot(x, y), return_inverse=True)
    phi = np.arctan2(y, x)
    total = np.zeros((3, *x.shape), complex)
    for term in solution.terms:
        values = _along_radius(term, distance, radii)
        total += at_azimuth(np.where(np.isnan(values), 0, values)[:, where.reshape(x.shape)], term.harmonic, phi)
    radial, azimuthal, axial = total
    parts = radial * np.cos(phi) - azimuthal * np.sin(phi), radial * np.sin(phi) + azimuthal * np.cos(phi), axial
    return FieldPlane(solution.hertz, distance, axis, axis, np.array(parts))


def _along_radius(solution: HarmonicField, distance: float, radii: RealArray) -> ComplexArray:
    """(3, R). A plane that is clear of the feed has a smooth field, and a spline spares most of its radii."""
    from scipy.interpolate import CubicSpline

    structure, corners = solution.structure, body_corners(solution.structure)
    z = np.array([structure.length + distance])
    clear = float(z[0]) - (structure.length if corners is None else float(corners.real.max()))
    count = math.ceil(radii[-1] / (_RADIAL_STEP * min(LIGHT_SPEED / solution.hertz, 2 * clear))) + 4 if clear > 0 else 0
    if solution.meshed_outside or not 0 < count < len(radii):
        return field_on_grid(solution, z, radii)[:, 0]
    knots = np.linspace(0, radii[-1], count)
    return CubicSpline(knots, field_on_grid(solution, z, knots)[:, 0], axis=1)(radii)
