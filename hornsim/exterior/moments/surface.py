"""A closed body's surface, as the method of moments meshes it."""

import math
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import ComplexArray
from hornsim.errors import OutOfReach
from hornsim.exterior.moments.absorbers import absorber_places
from hornsim.exterior.moments.mesh import ContourMesh, make_mesh
from hornsim.geometry.structure import Structure
from hornsim.limits import MAX_OUTSIDE_UNKNOWNS
from hornsim.waveguide.basis import BasisSpec
from hornsim.waveguide.skin import surface_impedance

_DIGITS = 10  # of mm: what differs beyond them is the rounding of a sum of lengths
# The fewest unknowns that an outline can take, to refuse one before it is meshed.
_UNKNOWNS_PER_WAVELENGTH = 7
_UNKNOWNS_PER_CORNER = 6


@dataclass(frozen=True)
class BodySurface:
    """All of a structure that decides its body's exterior, beside the apertures."""

    corners: tuple[complex, ...]  # z + jr, with z from the plane of the aperture
    conductivity: float  # S/m, up to that plane
    rod_conductivity: float  # of what stands out of it

    @property
    def length(self) -> float:
        """Along the outline, from front to back."""
        return float(np.abs(np.diff(self.corners)).sum())

    def mesh(self, bases: list[BasisSpec], k_top: float, level: int) -> tuple[ContourMesh, ComplexArray]:
        """Its mesh, and its absorbers' places. Raises OutOfReach if it has too many unknowns."""
        corners = np.array(self.corners)
        wavelengths = self.length * k_top / (2 * math.pi)
        fault = (
            f"the outside ({len(corners)} corners, and {wavelengths:.0f} wavelengths from front to back) is over the "
            f"limit of {MAX_OUTSIDE_UNKNOWNS:,} unknowns; simplify the outline, or use outside: flange"
        )
        if _UNKNOWNS_PER_WAVELENGTH * wavelengths + _UNKNOWNS_PER_CORNER * len(corners) > MAX_OUTSIDE_UNKNOWNS:
            raise OutOfReach(fault)
        absorbers = absorber_places(corners, k_top, bases[0].order)
        mesh = make_mesh(corners, bases, absorbers, k_top, level)
        if 2 * mesh.degrees.sum() > MAX_OUTSIDE_UNKNOWNS:
            raise OutOfReach(fault)
        return mesh, absorbers

    def impedances(self, mesh: ContourMesh) -> ComplexArray:
        """(Q,) each node's surface impedance at k = 1 rad/mm, and 0 in the apertures."""
        conductivities = np.where(mesh.nominal.points.real > 0, self.rod_conductivity, self.conductivity)
        return np.asarray(surface_impedance(1.0, conductivities) * (mesh.opening[mesh.owner] < 0))


def body_surface(structure: Structure) -> BodySurface:
    """The surface of a structure that has a closed body."""
    corners = tuple(complex(round(z - structure.length, _DIGITS), r) for z, r in structure.body_outline)
    horn = structure.conductivity or math.inf
    return BodySurface(corners, horn, structure.rod_conductivity or horn)
