"""The field on a grid that suits a picture."""

from dataclasses import dataclass

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.figures.fields.points import body_corners, in_the_open, open_field
from hornsim.geometry.parts.curves import part_sides, sampled
from hornsim.geometry.structure import Structure
from hornsim.solver.fields import FieldSolution, HarmonicField
from hornsim.waveguide.names import ModeName

_PIXELS = 1000, 320  # along the axis and from it
_OUTSIDE_POINTS = 4000  # each is a sum over the whole surface, so the outside is interpolated from few
_APERTURE_POINTS = 400
_BY_THE_AXIS = 1e-4  # of their spacing: the first column, which shows a null there
_CLOSEST = 0.4  # of their spacing: a point nearer to an edge would lend its strong field to a whole cell


@dataclass(frozen=True)
class FieldMap:
    """(e_r, e_φ, e_z) in peak V/m for 1 W incident, as in `FieldSolution`. NaN in the metal."""

    structure: Structure
    hertz: float
    port: int
    mode: ModeName
    z: RealArray  # (Z,) mm from the input
    r: RealArray  # (R,)
    field: ComplexArray  # (3, Z, R)
    aperture_r: RealArray  # (A,)
    aperture: ComplexArray  # (3, A)


def shown_extent(solution: HarmonicField) -> tuple[float, float]:
    """The greatest z and r. With an outside, they go on past the aperture and past all that stands out of it."""
    structure = solution.structure
    regions = [region for section in structure.sections for region in section.regions[-1:]]
    front, widest = structure.length, max(max([region.outer, *(region.outer_ends or ())]) for region in regions)
    if structure.outside is None:
        return front, widest
    if (corners := body_corners(structure)) is not None:
        front, widest = float(corners.real.max()), float(corners.imag.max())
    for points in (sampled(part_sides(part)) for part in structure.parts):
        front, widest = max(front, float(points.real.max())), max(widest, float(points.imag.max()))
    ahead = min(LIGHT_SPEED / solution.hertz, 4 * widest)  # a small feed's field is spent long before a wavelength
    beside = ahead if structure.parts else 0.0  # a thin dielectric rod carries much of its wave outside itself
    return front + max(ahead, widest / 2), max(1.25 * widest, beside)


def field_map(solution: FieldSolution) -> FieldMap:
    """Inside the feed every pixel is computed. In the open they are interpolated."""
    structure, extents = solution.structure, shown_extent(solution)
    z, r = ((np.arange(count) + 0.5) * extent / count for count, extent in zip(_PIXELS, extents, strict=True))
    field = pictured_field(solution, z, r)
    across = aperture_radii(structure)
    aperture = solution.inside(np.array([structure.length]), across)[:, 0]
    return FieldMap(structure, solution.hertz, solution.port, solution.mode, z, r, field, across, aperture)


def aperture_radii(structure: Structure) -> RealArray:
    """The middles of equal rings over the mouth."""
    return (np.arange(_APERTURE_POINTS) + 0.5) * structure.mouth[-1].outer / _APERTURE_POINTS


def pictured_field(solution: HarmonicField, z: RealArray, r: RealArray) -> ComplexArray:
    """(3, Z, R) on an even grid, computed inside the feed and interpolated in the open."""
    structure = solution.structure
    field = solution.inside(z, r)
    if structure.outside is not None and not solution.meshed_outside:
        free = in_the_open(structure, z, r)
        rows = free.any(axis=1)
        field[:, rows] = np.where(free[rows], _interpolated(solution, z[rows], r), field[:, rows])
    return field


def _interpolated(solution: HarmonicField, z: RealArray, r: RealArray) -> ComplexArray:
    """(3, Z, R) from a coarse grid, whose rows lie evenly about the plane of the aperture."""
    from scipy.ndimage import distance_transform_edt, map_coordinates

    length, wavelength = solution.structure.length, LIGHT_SPEED / solution.hertz
    spacing = max(float(np.sqrt((z[-1] - z[0]) * r[-1] / _OUTSIDE_POINTS)), min(wavelength / 40, r[-1] / 60))
    first, last = (z[[0, -1]] - length) / spacing
    coarse_z = length + (np.arange(np.floor(first), np.ceil(last) + 1) + 0.5) * spacing
    coarse_r = np.maximum(np.arange(r[-1] / spacing + 1), _BY_THE_AXIS) * spacing
    free = in_the_open(solution.structure, coarse_z, coarse_r)
    rows, columns = np.nonzero(free)
    values = np.zeros((3, *free.shape), complex)
    values[:, rows, columns] = open_field(solution, coarse_z[rows] + 1j * coarse_r[columns], _CLOSEST * spacing)
    # Without its travelling phase, the field is smooth enough to interpolate on a grid that is coarse for the wave.
    turned = values * np.exp(2j * np.pi * coarse_z / wavelength)[:, None]
    nearest = distance_transform_edt(~free, return_distances=False, return_indices=True)

    def at(along: RealArray) -> ComplexArray:
        places = np.meshgrid((along - coarse_z[0]) / spacing, r / spacing, indexing="ij")
        parts = []
        for part in turned[:, nearest[0], nearest[1]]:
            size, smooth = (map_coordinates(some, places, order=1, mode="nearest") for some in (np.abs(part), part))
            parts.append(size * np.exp(1j * (np.angle(smooth) - 2 * np.pi * along[:, None] / wavelength)))
        return np.array(parts)

    # Before an opening, the field starts from the aperture's own, which is finer than the grid.
    jump = _leaving(solution, r) - at(np.array([length]))[:, 0]
    jump[np.isnan(jump)] = 0
    shares = np.maximum(1 - 2 * (z - length) / spacing, 0) * (z > length)
    return at(z) + shares[:, None] * jump[:, None]


def _leaving(solution: HarmonicField, r: RealArray) -> ComplexArray:
    """(3, R) the field on the open side of the aperture. It is εE_z that is continuous."""
    field = solution.inside(np.array([solution.structure.length]), r)[:, 0]
    for region in solution.structure.mouth:
        field[2, (r >= region.inner) & (r <= region.outer)] *= region.eps_r
    return field
