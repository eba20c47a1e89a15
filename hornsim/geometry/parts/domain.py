"""The open space of a feed with its parts in place: every side at which the material changes."""

import math
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.geometry.coincidence import SAME_PLACE, contact_distance
from hornsim.geometry.parts.curves import Arc, Line, PlaneCurve, part_sides, sampled
from hornsim.geometry.parts.overlay import Edge, Shape, overlay
from hornsim.geometry.parts.shapes import back_thickness, body_corners, plain_run, polygon, runs_between
from hornsim.geometry.structure import Structure

_BEYOND_SAMPLES = 0.1  # of the parts' length and the input's radius: an arc reaches a little past its samples


class Zone(Enum):
    """What a place is before any part is laid over it."""

    SOLID = auto()  # metal, or beyond what is wanted
    INSIDE = auto()
    OUTSIDE = auto()
    PORT = auto()  # the endless guide before the input or after the end, which holds no part and has no loss


class Medium(NamedTuple):
    """What lies to the left or the right of a side."""

    zone: Zone
    part: int | None = None  # the number of the part that has taken it
    eps_r: float = 0.0  # 0 where there is no field
    loss_tangent: float = 0.0

    @property
    def filling(self) -> tuple[float, float]:
        return self.eps_r, self.loss_tangent


class SideKind(Enum):
    """What a side is, which sets its boundary condition."""

    BETWEEN = auto()  # an interface between two open media
    AXIS = auto()
    METAL = auto()
    PERFECT = auto()  # a flange, or a port's wall
    START = auto()  # an opening in the first plane
    END = auto()  # an opening in the last plane
    SPHERE = auto()  # the bounding sphere


class Side(NamedTuple):
    """An edge at which the medium changes. The medium on its left is open."""

    edge: Edge
    left: Medium
    right: Medium
    kind: SideKind

    @property
    def role(self) -> tuple[SideKind, int | None, int | None]:
        """The side's kind, and the parts on its left and its right."""
        return self.kind, self.left.part, self.right.part


class BoundingSphere(NamedTuple):
    """The sphere at which the mesh of the outside ends. With a flange, only the half in front counts."""

    centre: float  # z
    radius: float


class Extent(NamedTuple):
    """The inside from `start` to `stop`, which may reach into the ports, and perhaps the outside."""

    start: float
    stop: float
    sphere: BoundingSphere | None = None


class DomainGeometry(NamedTuple):
    """The region of the half-plane (z, r) in which there is a field, by its sides, as a mesh takes them."""

    vertices: ComplexArray  # (V,) z + jr; some belong to no side
    sides: list[Side]
    contact: float  # the contact distance, in mm
    gaps: RealArray  # (V,) mm: by how much, in all, the curves that are taken to touch at each vertex miss it

    def matching_corners(self, other: "DomainGeometry") -> tuple[IntArray, IntArray] | None:
        """The vertices at which sides end, in this domain and in the other, if the two have the same sides."""
        ours, theirs = (
            np.unique([side.edge[:2] for side in each.sides], return_inverse=True) for each in (self, other)
        )
        same_roles = [side.role for side in self.sides] == [side.role for side in other.sides]
        return (ours[0], theirs[0]) if same_roles and np.array_equal(ours[1], theirs[1]) else None

    def has_contacts_of(self, other: "DomainGeometry") -> bool:
        """Whether the other has the same sides, and whatever touches in this one has moved together in that.

        Faces that part by less than the contact distance still give one side. Only the gap at its ends shows the move.
        """
        if (corners := self.matching_corners(other)) is None:
            return False
        ours, theirs = corners
        return bool(np.abs(self.gaps[ours] - other.gaps[theirs]).max() <= SAME_PLACE)


def bounding_sphere(structure: Structure, clearance: float) -> BoundingSphere:
    """A sphere that clears the body, or the openings in a flange, and every part."""
    points = np.concatenate([[0j], *(sampled(part_sides(part)) for part in structure.parts)])
    if structure.in_half_space:
        centre = structure.length
        # A side that passes through the flange is cut off there.
        cut = np.abs(points.imag[np.roll(points.real > centre, 1) | np.roll(points.real > centre, -1)])
        points = np.concatenate(
            [points[points.real >= centre], centre + 1j * np.append(cut, structure.mouth[-1].outer)]
        )
    else:
        points = np.concatenate([points, [complex(*corner) for corner in body_corners(structure)]])
        centres = np.linspace(points.real.min(), points.real.max(), 101)
        centre = float(centres[np.abs(points - centres[:, None]).max(axis=1).argmin()])
    return BoundingSphere(centre, float(np.abs(points - centre).max()) + clearance)


def open_domain(structure: Structure, extent: Extent) -> DomainGeometry:
    """The domain to be meshed, without the sides that have the same filling to left and right."""
    domain = domain_with_every_side(structure, extent)
    sides = [side for side in domain.sides if side.left.filling != side.right.filling]
    return domain._replace(sides=_joined_along_axis(sides, domain.vertices))


def _joined_along_axis(sides: list[Side], vertices: ComplexArray) -> list[Side]:
    """The sides with those on the axis joined: each section leaves a vertex there, which a mesh would refine round."""
    joined = [side for side in sides if side.kind != SideKind.AXIS]
    needed = {end for side in joined for end in side.edge[:2]}
    for side in sorted((s for s in sides if s.kind == SideKind.AXIS), key=lambda side: vertices[side.edge.start].real):
        start, end = side.edge[:2]
        if start not in needed:
            start = joined.pop().edge.start
        joined.append(side._replace(edge=Edge(start, end, Line(vertices[start], vertices[end]), (0.0, 1.0))))
    return joined


@lru_cache(maxsize=4)
def whole_domain(structure: Structure) -> DomainGeometry:
    """The domain of all of a feed, with a little of its ports."""
    return domain_with_every_side(structure, _whole_extent(structure))


@lru_cache(maxsize=4)
def domain_near_parts(structure: Structure) -> DomainGeometry:
    """Enough of a feed's domain to show what each part has taken. The rest is left solid, which is far quicker."""
    start, stop, sphere = _whole_extent(structure)
    z = np.concatenate([sampled(part_sides(part)).real for part in structure.parts])
    margin = _BEYOND_SAMPLES * (float(np.ptp(z)) + structure.inlet[-1].outer)
    low, high = (float(np.clip(each, start, stop)) for each in (z.min(), z.max()))
    return domain_with_every_side(structure, Extent(max(start, low - margin), min(stop, high + margin), sphere))


def _whole_extent(structure: Structure) -> Extent:
    margin = structure.inlet[-1].outer
    if structure.outside is None:
        return Extent(-margin, structure.length + margin)
    before = back_thickness(structure) / 2 if structure.has_body else margin
    return Extent(-before, structure.length, bounding_sphere(structure, margin))


def domain_with_every_side(structure: Structure, extent: Extent) -> DomainGeometry:
    """The domain with all the sides of what each part has taken, even a part that is metal or changes nothing."""
    background = _background(structure, extent)
    first_part = len(background)
    contact = contact_distance(structure)
    shapes = [Shape(curves) for curves, _ in background] + [Shape(part_sides(part), True) for part in structure.parts]
    vertices, edges, gaps = overlay(shapes, contact)

    def medium(covering: frozenset[int]) -> Medium:
        under = max((n for n in covering if n < first_part), default=None)
        found = Medium(Zone.SOLID) if under is None else background[under][1]
        number = max(covering, default=0) - first_part
        if number < 0 or found.zone in (Zone.SOLID, Zone.PORT):
            return found
        part = structure.parts[number]
        return (
            Medium(found.zone, number) if part.is_metal else Medium(found.zone, number, part.eps_r, part.loss_tangent)
        )

    sides = []
    for edge in edges:
        left, right = medium(edge.left), medium(edge.right)
        if (left.eps_r, left.zone != Zone.SOLID) < (right.eps_r, right.zone != Zone.SOLID):
            edge, left, right = Edge(edge.end, edge.start, edge.curve, edge.span[::-1]), right, left
        if left != right:
            sides.append(Side(edge, left, right, _kind(structure, extent, edge, left, right, vertices, contact)))
    return DomainGeometry(vertices, sides, contact, gaps)


def _background(structure: Structure, extent: Extent) -> list[tuple[list[PlaneCurve], Medium]]:
    """The shapes and media that the parts are laid over. A later one covers an earlier one."""
    background: list[tuple[list[PlaneCurve], Medium]] = []
    length = structure.length
    if extent.sphere is not None:
        (centre, radius) = extent.sphere
        air = Medium(Zone.OUTSIDE, None, 1.0)
        if structure.in_half_space:
            straight = [Line(complex(centre, radius), centre), Line(centre, centre + radius)]
            background.append(([Arc(centre, radius, math.pi / 2), *straight], air))
        else:
            background.append(([Arc(centre, radius, math.pi), Line(centre - radius, centre + radius)], air))
            background.append((polygon(body_corners(structure)), Medium(Zone.SOLID)))
    for run in runs_between(structure, extent.start, extent.stop):
        background.append((run.curves, Medium(Zone.INSIDE, None, run.region.eps_r, run.region.loss_tangent)))
    for regions, start, stop in ((structure.inlet, extent.start, 0.0), (structure.mouth, length, extent.stop)):
        for region in regions if stop > start else ():
            background.append((plain_run(region, start, stop).curves, Medium(Zone.PORT, None, region.eps_r)))
    return background


def _kind(
    structure: Structure,
    extent: Extent,
    edge: Edge,
    left: Medium,
    right: Medium,
    vertices: ComplexArray,
    contact: float,
) -> SideKind:
    if right.eps_r:
        return SideKind.BETWEEN
    if right.part is not None:
        return SideKind.METAL
    points = edge.at(vertices, np.array([0.0, 0.5, 1.0]))

    def in_plane(z: float) -> bool:
        return bool(np.abs(points.real - z).max() <= contact)

    if points.imag.max() <= contact / 2:
        return SideKind.AXIS
    if left.zone == Zone.OUTSIDE:
        assert extent.sphere is not None
        if np.abs(np.abs(points - extent.sphere.centre) - extent.sphere.radius).max() <= contact:
            return SideKind.SPHERE
        return SideKind.PERFECT if structure.in_half_space else SideKind.METAL
    if in_plane(extent.start):
        return SideKind.START
    if in_plane(extent.stop) and extent.sphere is None:
        return SideKind.END
    return SideKind.PERFECT if left.zone == Zone.PORT else SideKind.METAL
