"""The open space of a feed with its parts in place: every side at which the material changes."""

import math
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.coincidence import SAME_PLACE, contact_distance
from hornsim.geometry.parts.curves import Arc, Curve, Line, part_sides, sampled
from hornsim.geometry.parts.overlay import Edge, Shape, overlay
from hornsim.geometry.parts.shapes import back_thickness, body_corners, plain_run, polygon, runs_between
from hornsim.geometry.structure import Flange, Outline, Structure, Wall

_BEYOND_SAMPLES = 0.1  # of the parts' length and the input's radius: an arc reaches a little past its samples


class Zone(Enum):
    """What a place is before any part is laid over it."""

    SOLID = auto()  # metal, or beyond what is wanted
    INSIDE = auto()
    OUTSIDE = auto()
    PORT = auto()  # the endless guide before the input or after the end, which holds no part and has no loss


class Place(NamedTuple):
    """What lies on one hand of a side."""

    zone: Zone
    part: int | None = None  # the one that has taken it
    eps_r: float = 0.0  # 0 where there is no field
    loss_tangent: float = 0.0

    @property
    def filling(self) -> tuple[float, float]:
        return self.eps_r, self.loss_tangent


class Kind(Enum):
    """What a side is."""

    BETWEEN = auto()  # two open places
    AXIS = auto()
    METAL = auto()
    PERFECT = auto()  # a flange, or a port's wall
    START = auto()  # an opening in the first plane
    END = auto()
    SPHERE = auto()


class Side(NamedTuple):
    """Its `left` is open."""

    edge: Edge
    left: Place
    right: Place
    kind: Kind

    @property
    def role(self) -> tuple[Kind, int | None, int | None]:
        """What it is, and the parts on its left and its right."""
        return self.kind, self.left.part, self.right.part


class Ball(NamedTuple):
    """The outside that is wanted. With a flange, it is the half in front."""

    centre: float  # z
    radius: float


class Extent(NamedTuple):
    """The inside from `start` to `stop`, which may reach into the ports, and perhaps the outside."""

    start: float
    stop: float
    ball: Ball | None = None


class Space(NamedTuple):
    """The sides of the open space, as a mesh takes them."""

    vertices: ComplexArray  # (V,) z + jr; some belong to no side
    sides: list[Side]
    snap: float  # the contact distance
    gaps: RealArray  # (V,) as `Overlay.gaps`

    def has_contacts_of(self, other: "Space") -> bool:
        """Whether the other has the same sides, and whatever touches in this one has moved together in that.

        Faces that part by less than the contact distance still give one side. Only the gap at its ends shows the move.
        """
        ours, theirs = (
            np.unique([side.edge[:2] for side in each.sides], return_inverse=True) for each in (self, other)
        )
        return (
            np.array_equal(ours[1], theirs[1])
            and [side.role for side in self.sides] == [side.role for side in other.sides]
            and bool(np.abs(self.gaps[ours[0]] - other.gaps[theirs[0]]).max() <= SAME_PLACE)
        )


def ball_round(structure: Structure, clearance: float) -> Ball:
    """It holds the body, or the openings in a flange, and every part."""
    points = np.concatenate([[0j], *(sampled(part_sides(part)) for part in structure.parts)])
    if isinstance(structure.outside, Flange):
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
    return Ball(centre, float(np.abs(points - centre).max()) + clearance)


def open_space(structure: Structure, extent: Extent) -> Space:
    """Without the sides that have the same filling on both hands."""
    space = every_side(structure, extent)
    sides = [side for side in space.sides if side.left.filling != side.right.filling]
    return space._replace(sides=_joined_along_axis(sides, space.vertices))


def _joined_along_axis(sides: list[Side], vertices: ComplexArray) -> list[Side]:
    """Every section leaves a vertex on the axis, which a mesh would take for a feature."""
    joined = [side for side in sides if side.kind != Kind.AXIS]
    needed = {end for side in joined for end in side.edge[:2]}
    for side in sorted((s for s in sides if s.kind == Kind.AXIS), key=lambda side: vertices[side.edge.start].real):
        start, end = side.edge[:2]
        if start not in needed:
            start = joined.pop().edge.start
        joined.append(side._replace(edge=Edge(start, end, Line(vertices[start], vertices[end]), (0.0, 1.0))))
    return joined


@lru_cache(maxsize=4)
def whole_space(structure: Structure) -> Space:
    """All of a feed, with a little of its ports."""
    return every_side(structure, _whole_extent(structure))


@lru_cache(maxsize=4)
def space_near_parts(structure: Structure) -> Space:
    """Enough of that to show what each part has taken. The rest of the inside is left solid, which is far quicker."""
    start, stop, ball = _whole_extent(structure)
    z = np.concatenate([sampled(part_sides(part)).real for part in structure.parts])
    margin = _BEYOND_SAMPLES * (float(np.ptp(z)) + structure.inlet[-1].outer)
    low, high = (float(np.clip(each, start, stop)) for each in (z.min(), z.max()))
    return every_side(structure, Extent(max(start, low - margin), min(stop, high + margin), ball))


def _whole_extent(structure: Structure) -> Extent:
    margin = structure.inlet[-1].outer
    if structure.outside is None:
        return Extent(-margin, structure.length + margin)
    before = back_thickness(structure) / 2 if isinstance(structure.outside, Wall | Outline) else margin
    return Extent(-before, structure.length, ball_round(structure, margin))


def every_side(structure: Structure, extent: Extent) -> Space:
    """With all the sides of what each part has taken, even one that is metal or changes nothing."""
    layers = _layers(structure, extent)
    first_part, snap = len(layers), contact_distance(structure)
    shapes = [Shape(curves) for curves, _ in layers] + [Shape(part_sides(part), True) for part in structure.parts]
    vertices, edges, gaps = overlay(shapes, snap)

    def place(covering: frozenset[int]) -> Place:
        under = max((n for n in covering if n < first_part), default=None)
        found = Place(Zone.SOLID) if under is None else layers[under][1]
        number = max(covering, default=0) - first_part
        if number < 0 or found.zone in (Zone.SOLID, Zone.PORT):
            return found
        part = structure.parts[number]
        return Place(found.zone, number) if part.is_metal else Place(found.zone, number, part.eps_r, part.loss_tangent)

    sides = []
    for edge in edges:
        left, right = place(edge.left), place(edge.right)
        if (left.eps_r, left.zone != Zone.SOLID) < (right.eps_r, right.zone != Zone.SOLID):
            edge, left, right = Edge(edge.end, edge.start, edge.curve, edge.span[::-1]), right, left
        if left != right:
            sides.append(Side(edge, left, right, _kind(structure, extent, edge, left, right, vertices, snap)))
    return Space(vertices, sides, snap, gaps)


def _layers(structure: Structure, extent: Extent) -> list[tuple[list[Curve], Place]]:
    """What there is before the parts. A later one covers an earlier one."""
    layers: list[tuple[list[Curve], Place]] = []
    length = structure.length
    if extent.ball is not None:
        (centre, radius), air = extent.ball, Place(Zone.OUTSIDE, None, 1.0)
        if isinstance(structure.outside, Flange):
            straight = [Line(complex(centre, radius), centre), Line(centre, centre + radius)]
            layers.append(([Arc(centre, radius, math.pi / 2), *straight], air))
        else:
            layers.append(([Arc(centre, radius, math.pi), Line(centre - radius, centre + radius)], air))
            layers.append((polygon(body_corners(structure)), Place(Zone.SOLID)))
    for run in runs_between(structure, extent.start, extent.stop):
        layers.append((run.curves, Place(Zone.INSIDE, None, run.region.eps_r, run.region.loss_tangent)))
    for regions, start, stop in ((structure.inlet, extent.start, 0.0), (structure.mouth, length, extent.stop)):
        for region in regions if stop > start else ():
            layers.append((plain_run(region, start, stop).curves, Place(Zone.PORT, None, region.eps_r)))
    return layers


def _kind(
    structure: Structure, extent: Extent, edge: Edge, left: Place, right: Place, vertices: ComplexArray, snap: float
) -> Kind:
    if right.eps_r:
        return Kind.BETWEEN
    if right.part is not None:
        return Kind.METAL
    points = edge.at(vertices, np.array([0.0, 0.5, 1.0]))

    def in_plane(z: float) -> bool:
        return bool(np.abs(points.real - z).max() <= snap)

    if points.imag.max() <= snap / 2:
        return Kind.AXIS
    if left.zone == Zone.OUTSIDE:
        assert extent.ball is not None
        if np.abs(np.abs(points - extent.ball.centre) - extent.ball.radius).max() <= snap:
            return Kind.SPHERE
        return Kind.PERFECT if isinstance(structure.outside, Flange) else Kind.METAL
    if in_plane(extent.start):
        return Kind.START
    if in_plane(extent.stop) and extent.ball is None:
        return Kind.END
    return Kind.PERFECT if left.zone == Zone.PORT else Kind.METAL
