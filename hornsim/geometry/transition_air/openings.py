"""The openings of a transition's blocks across the axis, as outlines in the horn's frame. A point is x + jy in mm."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.parts.curves import Arc, Line, arc_through, sampled
from hornsim.geometry.parts.overlay import Edge, Overlay, Shape, overlay
from hornsim.geometry.transition.blocks import BoredCone, Prism
from hornsim.geometry.transition.shapes import Circle, Loop, Septum, Vertex, moved

Side = Line | Arc

_DECIMALS = 12  # of a millimetre: it removes the rounding of an overlay, and so keeps a symmetric shape symmetric


@lru_cache(maxsize=256)
def prism_openings(prism: Prism) -> tuple[Loop, ...]:
    """A prism's shape less its septum, turned and shifted. Of two openings, the one at its own x < 0 is the first."""
    loops = (prism.shape.loop,) if prism.septum is None else _divided(prism.shape.loop, prism.septum)
    return tuple(moved(loop, prism.angle, prism.offset) for loop in loops)


@lru_cache(maxsize=256)
def block_openings(block: Prism | BoredCone, share: float = 0.0) -> tuple[Loop, ...]:
    """A block's openings at this share of its length, from 0 at its start to 1 at its end."""
    if isinstance(block, Prism):
        return prism_openings(block)
    radius = (1 - share) * block.start_radius + share * block.end_radius
    if radius <= SAME_PLACE:
        return prism_openings(block.guide)
    return _combined((*prism_openings(block.guide), Circle(radius).loop), bool)


def opening_polygon(loops: Sequence[Loop]) -> Any:
    """Some openings as one shapely geometry, whose chords miss an arc by a thousandth of its radius at most."""
    import shapely

    outlines = [sampled(loop_sides(loop)) for loop in loops]
    polygons = [shapely.Polygon(np.stack([points.real, points.imag], axis=1).round(_DECIMALS)) for points in outlines]
    return reduce(shapely.symmetric_difference, polygons, shapely.Polygon())


def loop_sides(loop: Loop) -> tuple[Side, ...]:
    """An outline's lines and arcs, in its order, without those of no length."""
    points = [complex(vertex.x, vertex.y) for vertex in loop]
    return tuple(
        Line(start, end) if vertex.via is None else arc_through(start, complex(*vertex.via), end)
        for vertex, start, end in zip(loop, points, points[1:] + points[:1], strict=True)
        if abs(end - start) > SAME_PLACE
    )


def extent(sides: Sequence[Side]) -> tuple[complex, complex]:
    """The low and the high corner of the least box that holds some sides."""
    compass = np.array([1, 1j, -1, -1j])
    furthest = [side.at(side.nearest(side.centre + compass)) for side in sides if isinstance(side, Arc)]
    points = np.concatenate([sampled(sides), *furthest])
    return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())


def plane_overlay(outlines: Sequence[Sequence[Side]], contact: float) -> Overlay:
    """The overlay of closed outlines that lie anywhere in the plane. Its edges' curves are only good for their shape.

    `overlay` takes y for a radius, so the outlines are lifted clear of y = 0 and the vertices are lowered again.
    """
    low, high = extent([side for sides in outlines for side in sides])
    lift = 1j * (abs(high - low) - low.imag)

    def lifted(side: Side) -> Side:
        if isinstance(side, Line):
            return Line(side.start + lift, side.end + lift)
        return side._replace(centre=side.centre + lift)

    found = overlay([Shape([lifted(side) for side in sides], may_cross=True) for sides in outlines], contact)
    return found._replace(vertices=(found.vertices - lift).round(_DECIMALS))


def turn_of(edge: Edge) -> float:
    """The radians through which an edge of an overlay turns anticlockwise, from its start to its end."""
    return edge.curve.turn * (edge.span[1] - edge.span[0]) if isinstance(edge.curve, Arc) else 0.0


def _divided(loop: Loop, septum: Septum) -> tuple[Loop, ...]:
    """What a septum leaves of an outline, by rising x."""
    if min(septum.height, septum.thickness) <= SAME_PLACE:
        return (loop,)
    low, high = extent(loop_sides(loop))
    half = septum.thickness / 2
    foot = low.imag - abs(high - low)
    top = low.imag + septum.height
    plate = Vertex(half, foot), Vertex(half, top), Vertex(-half, top), Vertex(-half, foot)
    pieces = _combined((loop, plate), lambda covering: covering == {0})
    # A plate whose corners reach a curved wall leaves a closed crescent above it, which no wave enters.
    open_pieces = [piece for piece in pieces if np.abs(sampled(loop_sides(piece)).real).max() > half + SAME_PLACE]
    return tuple(sorted(open_pieces, key=lambda piece: sampled(loop_sides(piece)).real.mean()))


def _combined(loops: Sequence[Loop], is_open: Callable[[frozenset[int]], bool]) -> tuple[Loop, ...]:
    """The outlines of the places that are open, which is judged from the numbers of the loops that cover each."""
    vertices, edges, _ = plane_overlay([loop_sides(loop) for loop in loops], SAME_PLACE)
    steps = [
        (edge.start, edge.end, turn_of(edge)) if is_open(edge.left) else (edge.end, edge.start, -turn_of(edge))
        for edge in edges
        if is_open(edge.left) != is_open(edge.right)
    ]
    found = []
    while steps:
        path = [steps.pop(0)]
        while path[-1][1] != path[0][0]:
            path.append(steps.pop([start for start, _, _ in steps].index(path[-1][1])))
        found.append(
            tuple(_vertex(complex(vertices[start]), complex(vertices[end]), turn) for start, end, turn in path)
        )
    return tuple(found)


def _vertex(start: complex, end: complex, turn: float) -> Vertex:
    via = (start + end) / 2 - 0.5j * (end - start) * math.tan(turn / 4)
    return Vertex(start.real, start.imag, (via.real, via.imag) if turn else None)
