"""The surfaces of a feed's closed body and of its reflectors, as the method of moments meshes them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hornsim.arrays import ComplexArray
from hornsim.errors import OutOfReach
from hornsim.exterior.moments.absorbers import absorber_places, reflector_places
from hornsim.exterior.moments.mesh import ContourMesh, make_mesh, mesh_vertices
from hornsim.geometry.outside.contours import Contour, contours
from hornsim.geometry.structure import ReflectorShell, Structure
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
    conductivity: float  # S/m, up to that plane, and of the reflectors
    rod_conductivity: float  # of what stands out of it
    reflectors: tuple[ReflectorShell, ...] = ()

    @property
    def length(self) -> float:
        """Along the outline from front to back, and over both faces of each reflector."""
        faces = [np.hypot(np.diff(each.heights), each.spacing).sum() for each in self.reflectors]
        return float(np.abs(np.diff(self.corners)).sum() + 2 * sum(faces))

    def contours(self, bases: list[BasisSpec]) -> tuple[Contour, ...]:
        """The curves to mesh, with a corner wherever these apertures need one."""
        return contours(mesh_vertices(np.array(self.corners), bases), self.reflectors)

    def mesh(self, bases: list[BasisSpec], k_top: float, level: int) -> tuple[ContourMesh, ComplexArray]:
        """Its mesh, and the places of the feed's absorbers. Raises OutOfReach if it has too many unknowns."""
        wavelengths = self.length * k_top / (2 * math.pi)
        least = _UNKNOWNS_PER_WAVELENGTH * wavelengths + _UNKNOWNS_PER_CORNER * len(self.corners)
        if least > MAX_OUTSIDE_UNKNOWNS:
            raise self._too_large(wavelengths)
        absorbers = absorber_places(np.array(self.corners), k_top, bases[0].order)
        mesh = make_mesh(self.contours(bases), bases, self.with_reflectors(absorbers, k_top), k_top, level)
        if 2 * mesh.degrees.sum() > MAX_OUTSIDE_UNKNOWNS:
            raise self._too_large(wavelengths)
        return mesh, absorbers

    def with_reflectors(self, absorbers: ComplexArray, k_top: float) -> ComplexArray:
        """The places of the feed's absorbers, and then of those in the reflectors."""
        return np.concatenate([absorbers, *(reflector_places(each, k_top) for each in self.reflectors)])

    def towards(self, goal: "BodySurface", share: float) -> "BodySurface":
        """Its shape, a share of the way to another's. An outline that has more or fewer corners stays as it is."""
        corners = np.array(self.corners)
        if len(goal.corners) == len(corners):
            corners += share * (np.array(goal.corners) - corners)
        reflectors = []
        for start, end in zip(self.reflectors, goal.reflectors, strict=True):
            sizes = np.array(start.dimensions)
            inner, outer, thickness, *heights = (sizes + share * (end.dimensions - sizes)).tolist()
            reflectors.append(ReflectorShell(inner, outer, tuple(heights), thickness))
        return replace(self, corners=tuple(corners.tolist()), reflectors=tuple(reflectors))

    def impedances(self, mesh: ContourMesh) -> ComplexArray:
        """(Q,) each node's surface impedance at k = 1 rad/mm, and 0 in the apertures."""
        on_feed = np.array([side.reflector is None for side in mesh.all_sides])[mesh.sides[mesh.owner]]
        conductivities = np.where(on_feed & (mesh.nominal.points.real > 0), self.rod_conductivity, self.conductivity)
        return np.asarray(surface_impedance(1.0, conductivities) * (mesh.opening[mesh.owner] < 0))

    def _too_large(self, wavelengths: float) -> OutOfReach:
        limit = f"is over the limit of {MAX_OUTSIDE_UNKNOWNS:,} unknowns"
        if self.reflectors:
            return OutOfReach(
                f"the whole antenna ({wavelengths:.0f} wavelengths along its feed and both faces of its reflectors) "
                f"{limit}; check the units, or use physical optics (--model optics)"
            )
        return OutOfReach(
            f"the outside ({len(self.corners)} corners, and {wavelengths:.0f} wavelengths from front to back) "
            f"{limit}; simplify the outline, or use outside: flange"
        )


def body_surface(structure: Structure) -> BodySurface:
    """The surface of a structure that has a closed body."""
    corners = tuple(complex(round(z - structure.length, _DIGITS), r) for z, r in structure.body_outline)
    horn = structure.conductivity or math.inf
    return BodySurface(corners, horn, structure.rod_conductivity or horn, structure.reflectors)
