"""Parts as they would be made: cut back to the open space that they take."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.geometry.parts.curves import Arc, Line, arc_through
from hornsim.geometry.parts.domain import DomainGeometry, SideKind, whole_domain
from hornsim.geometry.parts.overlay import Edge
from hornsim.geometry.polygons import Polygon
from hornsim.geometry.structure import Part, Structure

_MOST_ARCS = 256  # along one stretch of a smooth wall
_IN_LINE = 1e-7  # radians: an arc that turns by less has a centre too far off to be worked out
_MISFIT = 0.2  # contact distances: so that a part still touches the wall when its drawing is read back


class BulgeVertex(NamedTuple):
    """A corner, with a DXF bulge: the tangent of a quarter of the angle by which the side after it turns left."""

    z: float
    r: float
    bulge: float


class CutPart(NamedTuple):
    """A part, and the loops round the space that it takes: anticlockwise round material, and clockwise round a hole."""

    part: Part
    loops: list[list[BulgeVertex]]


def cut_parts(structure: Structure) -> list[CutPart]:
    """The parts that take any space, in their order, each cut back to that space."""
    if not structure.parts:
        return []
    domain = whole_domain(structure)
    edges: defaultdict[int, list[Edge]] = defaultdict(list)
    for edge, left, right, _ in domain.sides:
        for place, turned in ((left, edge), (right, _reversed(edge))):
            if place.part is not None and left.part != right.part:
                edges[place.part].append(turned)
    return [
        CutPart(
            structure.parts[n],
            [[vertex for e in loop for vertex in _bulge_vertices(e, domain)] for loop in _chains(edges[n])],
        )
        for n in sorted(edges)
    ]


def metal_surfaces(structure: Structure, step: float) -> list[Polygon]:
    """Each path along metal, parts included, with the metal on its left. One that closes ends on its first point."""
    domain = whole_domain(structure)
    walls = [_reversed(side.edge) for side in domain.sides if side.kind == SideKind.METAL]
    paths = []
    for chain in _chains(walls):
        end = complex(domain.vertices[chain[-1].end])
        vertices = [
            *(vertex for edge in chain for vertex in _bulge_vertices(edge, domain)),
            BulgeVertex(end.real, end.imag, 0.0),
        ]
        path = flattened(vertices, step)
        is_closed = chain[-1].end == chain[0].start
        paths.append((*path, vertices[-1][:2]) if is_closed else path)
    return paths


def flattened(loop: list[BulgeVertex], step: float) -> Polygon:
    """A loop with chords for its arcs, each of which turns by at most `step` radians."""
    points = []
    for vertex, after in pairwise([*loop, loop[0]]):
        start = complex(*vertex[:2])
        end = complex(*after[:2])
        turn = 4 * math.atan(vertex.bulge)
        count = math.ceil(abs(turn) / step)
        if start != end:
            shares = (np.expm1(1j * turn * np.arange(1, count) / count) / np.expm1(1j * turn)) if count > 1 else []
            points += [start, *(complex(start + (end - start) * share) for share in shares)]
    return tuple((point.real, point.imag) for point in points)


def _reversed(edge: Edge) -> Edge:
    return Edge(edge.end, edge.start, edge.curve, edge.span[::-1])


def _chains(edges: list[Edge]) -> Iterator[list[Edge]]:
    """The edges joined end to end: first the chains with loose ends, and then the loops."""
    onward = defaultdict(list)
    ends = {edge.end for edge in edges}
    for edge in edges:
        onward[edge.start].append(edge)
    for first in sorted(onward, key=lambda vertex: vertex in ends):
        while onward[first]:
            chain = [onward[first].pop()]
            while chain[-1].end != first and onward[chain[-1].end]:
                chain.append(onward[chain[-1].end].pop())
            yield chain


def _bulge_vertices(edge: Edge, domain: DomainGeometry) -> list[BulgeVertex]:
    """An edge as lines and arcs, from its start and without its end."""
    start = complex(domain.vertices[edge.start])
    if isinstance(edge.curve, Line | Arc):
        turn = edge.curve.turn * (edge.span[1] - edge.span[0]) if isinstance(edge.curve, Arc) else 0.0
        return [BulgeVertex(start.real, start.imag, math.tan(turn / 4))]
    count = 1
    while True:
        points = edge.at(domain.vertices, (np.arange(count)[:, None] + np.linspace(0, 1, 9)).ravel() / count)
        pieces = [_fitted(piece) for piece in points.reshape(count, -1).tolist()]
        if count >= _MOST_ARCS or max(misfit for _, misfit in pieces) <= _MISFIT * domain.contact:
            return [vertex for vertex, _ in pieces]
        count *= 2


def _fitted(points: list[complex]) -> tuple[BulgeVertex, float]:
    """The arc through the first, the middle and the last of the points, and how far it misses the others."""
    start = points[0]
    via = points[len(points) // 2]
    end = points[-1]
    turn = 2 * cmath.phase((end - via) / (via - start))
    side = arc_through(start, via, end) if abs(turn) > _IN_LINE else Line(start, end)
    return BulgeVertex(start.real, start.imag, math.tan(turn / 4)), float(np.abs(side.offset(np.array(points))).max())
