"""Sets up the outside that a structure asks for."""

import math
from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from hornsim.arrays import ComplexArray
from hornsim.errors import OutOfReach
from hornsim.exterior.flange import FlangeExterior, HalfSpace
from hornsim.exterior.response import Exterior
from hornsim.geometry.outside.kinds import Flange
from hornsim.geometry.structure import Structure
from hornsim.limits import MAX_OUTSIDE_UNKNOWNS
from hornsim.waveguide.basis import Basis, BasisSpec
from hornsim.waveguide.skin import surface_impedance
from hornsim.waveguide.tail import TailSpec

if TYPE_CHECKING:
    from hornsim.exterior.mesh import ContourMesh

_DIGITS = 10  # of mm: what differs beyond them is the rounding of a sum of lengths
# The fewest unknowns that an outline can take, to refuse one before it is meshed.
_UNKNOWNS_PER_WAVELENGTH = 7
_UNKNOWNS_PER_CORNER = 6


def make_exterior(
    structure: Structure,
    bases: list[Basis],
    tail: TailSpec,
    k_top: float,
    level: int,
    sized_as: Exterior | None = None,
    towards: tuple[Structure, float] | None = None,
) -> Exterior:
    """The exterior for wavenumbers up to `k_top`. `bases` are those of the last section's regions, from the axis out.

    With `sized_as`, the outside of a feed that differs little, it keeps that one's mesh and rules. It is then a smooth
    function of the dimensions, for as long as the outline keeps its number of corners. With `towards`, the body has
    gone that share of the way to another structure's, as the bases must have.
    """
    if isinstance(structure.outside, Flange):
        radius = sized_as.half_space.radius if isinstance(sized_as, FlangeExterior) else bases[-1].outer
        return FlangeExterior(bases, HalfSpace(bases, tail, k_top, radius), k_top)
    from hornsim.exterior.body import BodyExterior
    from hornsim.exterior.mesh import mesh_vertices
    from hornsim.exterior.operators import Operators

    specs = [basis.spec for basis in bases]
    other, share = towards or (structure, 0.0)
    corners = _corners(structure)
    ahead = _corners(other) if towards else corners
    vertices = mesh_vertices(corners + share * (ahead - corners) if len(ahead) == len(corners) else corners, specs)
    if isinstance(sized_as, BodyExterior) and len(vertices) == len(sized_as.mesh.vertices):
        mesh, absorbers, radius = sized_as.mesh.moved(vertices), sized_as.absorber_places, sized_as.half_space.radius
    else:
        (mesh, absorbers), radius = outside_mesh(structure, specs, k_top, level), bases[-1].outer
    impedances = (1 - share) * _impedances(structure, mesh) + share * _impedances(other, mesh)
    half_space, operators = HalfSpace(bases, tail, k_top, radius), Operators(mesh, k_top, level, bases[0].spec.order)
    return BodyExterior(mesh, operators, absorbers, bases, half_space, impedances, k_top)


def outside_key(structure: Structure) -> Hashable:
    """All of a structure that decides its outside, beside the apertures."""
    if isinstance(structure.outside, Flange):
        return structure.outside
    return tuple(_corners(structure).tolist()), structure.conductivity, structure.rod_conductivity


def outside_mesh(
    structure: Structure, bases: list[BasisSpec], k_top: float, level: int
) -> tuple["ContourMesh", ComplexArray]:
    """A body's mesh, and its absorbers' places. Raises OutOfReach if it has too many unknowns."""
    from hornsim.exterior.absorbers import absorber_places
    from hornsim.exterior.mesh import make_mesh

    corners = _corners(structure)
    wavelengths = float(np.abs(np.diff(corners)).sum()) * k_top / (2 * math.pi)
    fault = (
        f"the outside ({len(corners)} corners, and {wavelengths:.0f} wavelengths from front to back) is over the limit "
        f"of {MAX_OUTSIDE_UNKNOWNS:,} unknowns; simplify the outline, or use outside: flange"
    )
    if _UNKNOWNS_PER_WAVELENGTH * wavelengths + _UNKNOWNS_PER_CORNER * len(corners) > MAX_OUTSIDE_UNKNOWNS:
        raise OutOfReach(fault)
    absorbers = absorber_places(corners, k_top, bases[0].order)
    mesh = make_mesh(corners, bases, absorbers, k_top, level)
    if 2 * mesh.degrees.sum() > MAX_OUTSIDE_UNKNOWNS:
        raise OutOfReach(fault)
    return mesh, absorbers


def _impedances(structure: Structure, mesh: "ContourMesh") -> ComplexArray:
    """(Q,) each node's surface impedance at k = 1 rad/mm, and 0 in the apertures."""
    horn = structure.conductivity or math.inf
    conductivities = np.where(mesh.nominal.points.real > 0, structure.rod_conductivity or horn, horn)
    return np.asarray(surface_impedance(1.0, conductivities) * (mesh.opening[mesh.owner] < 0))


def _corners(structure: Structure) -> ComplexArray:
    """z + jr of the outline's corners, with z from the plane of the aperture."""
    length = structure.length
    return np.array([complex(round(z - length, _DIGITS), r) for z, r in structure.body_outline])
