"""The field of any feed in a plane through its axis, summed over its harmonics and with its transition's."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.fields.map import aperture_radii, pictured_field, shown_extent
from hornsim.figures.fields.points import at_azimuth, field_on_grid
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import CadJunction, SideArm, SideEntry
from hornsim.geometry.transition_air.ports import face
from hornsim.solver.fields import HarmonicField
from hornsim.waveguide.names import Harmonic

if TYPE_CHECKING:
    from hornsim.chain.fields import ChainField

_PIXELS = 700, 160  # along the axis, and from it on each side
_FACE_PIXELS = 300


@dataclass(frozen=True)
class AxialPlaneMap:
    """The field for a picture, in peak V/m for 1 W incident. NaN in the metal."""

    structure: Structure
    hertz: float
    port: int
    mode: str
    phi: float  # degrees
    z: RealArray  # (Z,) mm from the first section, so negative in a transition
    r: RealArray  # (R,) towards φ, and negative on the other side of the axis
    field: ComplexArray  # (3, Z, R) along r, along the plane's normal at φ + 90°, and along z
    aperture_r: RealArray  # (A,) signed likewise
    aperture: ComplexArray  # (2, 3, A) across the aperture in this plane, and in that at φ + 90°
    face: RealArray  # (N, N) |E|² over the aperture, by y and then by x


def default_azimuth(structure: Structure) -> float:
    """The φ in degrees of the plane that shows a feed's ports: that of its side arm, or else the x axis."""
    return 90.0 if any(isinstance(block, SideArm) for block in structure.transition) else 0.0


def plane_extent(solution: "ChainField") -> tuple[float, float, float]:
    """The least and the greatest z that are shown, and the greatest distance from the axis."""
    front, widest = shown_extent(solution.terms[0])
    blocks = [block for block in solution.structure.transition if not isinstance(block, SideEntry)]
    openings = [opening for block in blocks for at_end in (False, True) for opening in face(block, at_end=at_end)]
    corners = [np.hypot(*np.array(opening.convex_hull.exterior.coords).T).max() for opening in openings]
    radii = [block.radius for block in blocks if isinstance(block, CadJunction)]
    return solution.start, front, max([widest, *corners, *radii])


def in_axial_plane(
    solution: "ChainField",
    phi: float,
    z: RealArray,
    radii: RealArray,
    on_grid: Callable[[HarmonicField, RealArray, RealArray], ComplexArray] = field_on_grid,
) -> ComplexArray:
    """(3, Z, 2R) as `AxialPlaneMap.field`, at `both_sides(radii)`. `on_grid` gives one harmonic's field at z > 0."""
    azimuth = math.radians(phi)
    is_before = z < 0
    total = np.zeros((3, len(z), 2 * len(radii)), complex)
    for term in solution.terms:
        field = np.concatenate([term.inside(z[is_before], radii), on_grid(term, z[~is_before], radii)], axis=1)
        total += _across_axis(field, term.harmonic, azimuth)
    for short in solution.throat_terms:
        near = z <= short.stop
        total[:, near] += _across_axis(np.nan_to_num(short.inside(z[near], radii)), short.harmonic, azimuth)
    rows, columns = np.nonzero(np.isnan(total[0]) & is_before[:, None])
    r = both_sides(radii)[columns]
    cos, sin = math.cos(azimuth), math.sin(azimuth)
    x, y, along = solution.in_junctions(np.array([r * cos, r * sin, z[rows]]))
    total[:, rows, columns] = x * cos + y * sin, y * cos - x * sin, along
    return total


def axial_plane_map(solution: "ChainField", phi: float) -> AxialPlaneMap:
    """Inside the feed every pixel is computed. In the open they are interpolated."""
    structure = solution.structure
    start, front, widest = plane_extent(solution)
    z = start + (np.arange(_PIXELS[0]) + 0.5) * (front - start) / _PIXELS[0]
    radii = (np.arange(_PIXELS[1]) + 0.5) * widest / _PIXELS[1]
    field = in_axial_plane(solution, phi, z, radii, pictured_field)
    across = aperture_radii(structure)
    mouths = [(term, term.inside(np.array([structure.length]), across)[:, 0]) for term in solution.terms]
    cuts = [
        sum(_across_axis(mouth, term.harmonic, math.radians(phi + turn)) for term, mouth in mouths) for turn in (0, 90)
    ]
    x, y = np.meshgrid(*[np.linspace(-1, 1, _FACE_PIXELS)] * 2)
    rings = (np.hypot(x, y) * len(across)).astype(int)
    parts = (
        at_azimuth(mouth.take(rings, axis=1, mode="clip"), term.harmonic, np.arctan2(y, x)) for term, mouth in mouths
    )
    level = np.where(rings < len(across), (np.abs(sum(parts)) ** 2).sum(axis=0), np.nan)
    drive = structure, solution.hertz, solution.port, solution.mode
    return AxialPlaneMap(*drive, phi, z, both_sides(radii), field, both_sides(across), np.array(cuts), level)


def both_sides(radii: RealArray) -> RealArray:
    """Radii above 0, after their negatives."""
    return np.concatenate([-radii[::-1], radii])


def _across_axis(field: ComplexArray, harmonic: Harmonic, azimuth: float) -> ComplexArray:
    """(3, ..., 2R) a harmonic's field (3, ..., R) on both sides of the axis. On the far side r̂ and φ̂ point back."""
    near, far = (at_azimuth(field, harmonic, angle) for angle in (azimuth, azimuth + math.pi))
    far[:2] *= -1
    return np.concatenate([far[..., ::-1], near], axis=-1)
