"""Parts as they would be made: cut back to the open space that they take."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.geometry.parts.curves import Arc, Line, arc_through
from hornsim.geometry.parts.overlay import Edge
from hornsim.geometry.parts.space import Kind, Space, whole_space
from hornsim.geometry.polygons import Polygon
from hornsim.geometry.structure import Part, Structure

_MOST_ARCS = 256  # along one stretch of a smooth wall
_MISFIT = 0.2  # snaps: so that a part still touches the wall when its drawing is read back


class Bend(NamedTuple):
    """A corner, and the tangent of a quarter of the angle through which the side after it turns to the left."""

    z: float
    r: float
    bulge: float


class CutPart(NamedTuple):
    """Its loops run anticlockwise round material, and clockwise round a hole."""

    part: Part
    loops: list[list[Bend]]


def cut_parts(structure: Structure) -> list[CutPart]:
    """Those that take any space, in their order."""
    if not structure.parts:
        return []
    space = whole_space(structure)
    edges: defaultdict[int, list[Edge]] = defaultdict(list)
    for edge, left, right, _ in space.sides:
        for place, turned in ((left, edge), (right, _reversed(edge))):
            if place.part is not None and left.part != right.part:
                edges[place.part].append(turned)
    return [
        CutPart(structure.parts[n], [[bend for e in loop for bend in _bends(e, space)] for loop in _chains(edges[n])])
        for n in sorted(edges)
    ]


def metal_surfaces(structure: Structure, step: float) -> list[Polygon]:
    """Each path along metal, parts included, with the metal on its left. One that closes ends on its first point."""
    space = whole_space(structure)
    walls = [_reversed(side.edge) for side in space.sides if side.kind == Kind.METAL]
    paths = []
    for chain in _chains(walls):
        end = complex(space.vertices[chain[-1].end])
        bends = [*(bend for edge in chain for bend in _bends(edge, space)), Bend(end.real, end.imag, 0.0)]
        paths.append(flattened(bends, step) + (bends[-1][:2],) * (chain[-1].end == chain[0].start))
    return paths


def flattened(loop: list[Bend], step: float) -> Polygon:
    """With chords for its arcs, each of which turns by at most `step` radians."""
    points = []
    for bend, after in pairwise([*loop, loop[0]]):
        start, end, turn = complex(*bend[:2]), complex(*after[:2]), 4 * math.atan(bend.bulge)
        count = math.ceil(abs(turn) / step)
        if start != end:
            shares = (np.expm1(1j * turn * np.arange(1, count) / count) / np.expm1(1j * turn)) if count > 1 else []
            points += [start, *(complex(start + (end - start) * share) for share in shares)]
    return tuple((point.real, point.imag) for point in points)


def _reversed(edge: Edge) -> Edge:
    return Edge(edge.end, edge.start, edge.curve, edge.span[::-1])


def _chains(edges: list[Edge]) -> Iterator[list[Edge]]:
    """End to end: first those with loose ends, and then the loops."""
    onward, ends = defaultdict(list), {edge.end for edge in edges}
    for edge in edges:
        onward[edge.start].append(edge)
    for first in sorted(onward, key=lambda vertex: vertex in ends):
        while onward[first]:
            chain = [onward[first].pop()]
            while chain[-1].end != first and onward[chain[-1].end]:
                chain.append(onward[chain[-1].end].pop())
            yield chain


def _bends(edge: Edge, space: Space) -> list[Bend]:
    """From its start, and without its end."""
    start = complex(space.vertices[edge.start])
    if isinstance(edge.curve, Line | Arc):
        turn = edge.curve.turn * (edge.span[1] - edge.span[0]) if isinstance(edge.curve, Arc) else 0.0
        return [Bend(start.real, start.imag, math.tan(turn / 4))]
    count = 1
    while True:
        points = edge.at(space.vertices, (np.arange(count)[:, None] + np.linspace(0, 1, 9)).ravel() / count)
        pieces = [_fitted(piece) for piece in points.reshape(count, -1).tolist()]
        if count >= _MOST_ARCS or max(misfit for _, misfit in pieces) <= _MISFIT * space.snap:
            return [bend for bend, _ in pieces]
        count *= 2


def _fitted(points: list[complex]) -> tuple[Bend, float]:
    """The arc through the first, the middle and the last, and how far it misses the others."""
    start, via, end = points[0], points[len(points) // 2], points[-1]
    turn = 2 * cmath.phase((end - via) / (via - start))
    side = arc_through(start, via, end) if abs(turn) > 1e-7 else Line(start, end)
    return Bend(start.real, start.imag, math.tan(turn / 4)), float(np.abs(side.offset(np.array(points))).max())
