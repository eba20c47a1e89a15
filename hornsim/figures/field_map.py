"""The field on a grid that suits a picture."""

from dataclasses import dataclass

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.geometry.outline import body_outline
from hornsim.geometry.structure import Flange, Structure
from hornsim.solver.fields import FieldSolution

_PIXELS = 1000, 320  # along the axis and from it
_OUTSIDE_POINTS = 4000  # each is a sum over the whole surface, so the outside is interpolated from few
_APERTURE_POINTS = 400


@dataclass(frozen=True)
class FieldMap:
    """(e_r, e_φ, e_z) in peak V/m for 1 W incident, as in `FieldSolution`. NaN in the metal."""

    structure: Structure
    hertz: float
    port: int
    z: RealArray  # (Z,) mm from the input
    r: RealArray  # (R,)
    field: ComplexArray  # (3, Z, R)
    aperture_r: RealArray  # (A,)
    aperture: ComplexArray  # (3, A)


def field_map(structure: Structure, hertz: float, port: int | None) -> FieldMap:
    """With an outside, the map goes on past the aperture and past any rod that stands out of it."""
    solution, wavelength = FieldSolution(structure, hertz, port), LIGHT_SPEED / hertz
    front, widest = structure.length, max(section.regions[-1].outer for section in structure.sections)
    corners = None if structure.outside is None or isinstance(structure.outside, Flange) else body_outline(structure)
    if corners:
        front, widest = (max(values) for values in zip(*corners, strict=True))
    if structure.outside is not None:
        front, widest = front + max(wavelength, widest / 2), 1.25 * widest
    z, r = ((np.arange(count) + 0.5) * extent / count for count, extent in zip(_PIXELS, (front, widest), strict=True))
    field = solution.inside(z, r)
    if structure.outside is not None:
        ahead = z > structure.length if corners is None else z >= 0
        beyond = np.ones((ahead.sum(), len(r)), bool) if corners is None else ~_enclosed(corners, z, r)
        field[:, ahead] = np.where(beyond, _outside(solution, z[ahead], r, corners, wavelength), field[:, ahead])
    across = (np.arange(_APERTURE_POINTS) + 0.5) * structure.mouth[-1].outer / _APERTURE_POINTS
    aperture = solution.inside(np.array([structure.length]), across)[:, 0]
    return FieldMap(structure, hertz, solution.port, z, r, field, across, aperture)


def _enclosed(corners: tuple[tuple[float, float], ...], z: RealArray, r: RealArray) -> BoolArray:
    """(Z, R) whether each point is in the body: a ray from it along the axis then leaves once more than it enters."""
    within = np.zeros((len(z), len(r)), bool)
    for (z0, r0), (z1, r1) in zip(corners, corners[1:], strict=False):
        crossed = (r > r0) != (r > r1)
        if crossed.any():
            within[:, crossed] ^= z[:, None] < z0 + (r[crossed] - r0) * (z1 - z0) / (r1 - r0)
    return within


def _outside(
    solution: FieldSolution,
    z: RealArray,
    r: RealArray,
    corners: tuple[tuple[float, float], ...] | None,
    wavelength: float,
) -> ComplexArray:
    from scipy.ndimage import distance_transform_edt, map_coordinates

    spacing = max(float(np.sqrt((z[-1] - z[0]) * r[-1] / _OUTSIDE_POINTS)), min(wavelength / 40, r[-1] / 60))
    coarse_z, coarse_r = (
        z[0] + np.arange(0.5, (z[-1] - z[0]) / spacing + 1) * spacing,
        np.arange(0.5, r[-1] / spacing + 1) * spacing,
    )
    free = np.ones((len(coarse_z), len(coarse_r)), bool) if corners is None else ~_enclosed(corners, coarse_z, coarse_r)
    rows, columns = np.nonzero(free)
    values = np.zeros((3, *free.shape), complex)
    # Without its travelling phase, the field is smooth enough to interpolate on a grid that is coarse for the wave.
    values[:, rows, columns] = solution.outside(coarse_z[rows], coarse_r[columns], spacing / 2)
    turned = values * np.exp(2j * np.pi * coarse_z / wavelength)[:, None]
    nearest = distance_transform_edt(~free, return_distances=False, return_indices=True)
    places = np.meshgrid((z - coarse_z[0]) / spacing, (r - coarse_r[0]) / spacing, indexing="ij")
    parts = []
    for part in turned[:, nearest[0], nearest[1]]:
        size, smooth = (map_coordinates(values, places, order=1, mode="nearest") for values in (np.abs(part), part))
        parts.append(size * np.exp(1j * (np.angle(smooth) - 2 * np.pi * z[:, None] / wavelength)))
    return np.array(parts)
