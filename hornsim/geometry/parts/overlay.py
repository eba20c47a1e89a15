"""Shapes laid over one another: their sides cut wherever they meet, and the shapes that lie left and right of each.

Points within the distance `contact` of one another, or of a side, are taken to touch. So sides that were meant to
coincide become one, whatever rounding did to them.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, RealArray
from hornsim.geometry.parts.curves import Arc, Line, PlaneCurve, enclosed_area

_GRID = np.linspace(0, 1, 33)  # over the bracket of a root or a turning point, which it narrows sixteen times or more
_REFINEMENTS = 6  # of that bracket, to under a ten-millionth of what it was
_SAGITTA = 0.05  # contact distances: how closely a polygon follows a curve, to tell what lies inside it
_PAIRS_AT_ONCE = 2_000_000  # of points and sides in the test for what is inside, which bounds its memory
_BOX_MARGIN_DIVISOR = 100  # a curve strays from its samples by far less than its length over this


class Shape(NamedTuple):
    """A closed loop, either way round. One that `may_cross` the shapes before it has only lines and arcs."""

    curves: Sequence[PlaneCurve]
    may_cross: bool = False


class Edge(NamedTuple):
    """A piece of a curve between two vertices, with the shapes that cover its left and its right."""

    start: int
    end: int
    curve: PlaneCurve
    span: tuple[float, float]  # of t
    left: frozenset[int] = frozenset()
    right: frozenset[int] = frozenset()

    def at(self, vertices: ComplexArray, x: RealArray) -> ComplexArray:
        """The points at fractions `x` of the way along the edge, which is bent so as to end exactly on its vertices."""
        first, last = vertices[[self.start, self.end]] - self.curve.at(np.array(self.span))
        return self.curve.at((1 - x) * self.span[0] + x * self.span[1]) + (1 - x) * first + x * last


class Overlay(NamedTuple):
    """The planar graph that some shapes make."""

    vertices: ComplexArray  # (V,) z + jr
    edges: list[Edge]
    gaps: RealArray  # (V,) mm: by how much, in all, the curves that are taken to touch at each vertex miss it


def overlay(shapes: Sequence[Shape], contact: float) -> Overlay:
    """The planar graph of the shapes. Where they touch, the earlier one's vertices and curves are kept."""
    curves = [curve for shape in shapes for curve in shape.curves]
    owners = np.repeat(np.arange(len(shapes)), [len(shape.curves) for shape in shapes])
    boxes = np.array([bounds(curve, contact) for curve in curves])
    vertex_set = _VertexSet(contact)
    ends = [[vertex_set.add(point) for point in curve.at(np.array([0.0, 1.0])).tolist()] for curve in curves]
    for number, curve in enumerate(curves):
        if shapes[owners[number]].may_cross and isinstance(curve, Line | Arc):
            for other in np.flatnonzero((owners < owners[number]) & overlapping(boxes, boxes[number])):
                for point in intersections(curves[other], curve, contact):
                    vertex_set.add(point)
    vertices = np.array(vertex_set.points)
    edge_set = _EdgeSet(vertices, contact)
    orientations = [1 if enclosed_area(shape.curves) > 0 else -1 for shape in shapes]
    gaps = np.zeros(len(vertices))
    for curve, owner, (start, end), box in zip(curves, owners.tolist(), ends, boxes, strict=True):
        stops = _vertices_on(curve, start, end, vertices, box, contact)
        places, numbers = map(list, zip(*stops, strict=True))
        np.add.at(gaps, numbers, np.abs(curve.at(np.array(places)) - vertices[numbers]))
        for (low, first), (high, second) in pairwise(stops):
            if first != second:
                edge_set.add(Edge(first, second, curve, (low, high)), owner, orientations[owner])
    return Overlay(vertices, edge_set.labelled(), gaps)


def bounds(curve: PlaneCurve, contact: float) -> tuple[complex, complex]:
    """The low and the high corner of a box that holds the curve, with room to spare."""
    points = curve.at(curve.samples)
    spare = (1 + 1j) * (2 * contact + (0 if isinstance(curve, Line) else curve.length / _BOX_MARGIN_DIVISOR))
    return complex(points.real.min(), points.imag.min()) - spare, complex(points.real.max(), points.imag.max()) + spare


def overlapping(boxes: ComplexArray, box: ComplexArray) -> BoolArray:
    """Which of the boxes (N, 2) meet `box`. Each is its low corner and its high one."""
    above, below = boxes[:, -1] - box[0], box[1] - boxes[:, 0]
    return (above.real >= 0) & (above.imag >= 0) & (below.real >= 0) & (below.imag >= 0)


def intersections(curve: PlaneCurve, other: Line | Arc, contact: float) -> list[complex]:
    """The points of `curve`, between its ends, at which it crosses or grazes `other`."""
    t = _GRID if isinstance(curve, Line) and isinstance(other, Arc) else curve.samples
    offsets = other.offset(curve.at(t))
    if np.abs(offsets).max() <= contact:
        return []
    # Between one turning point of the distance and the next, there is at most one crossing.
    rises = np.sign(np.diff(offsets))
    turns = np.flatnonzero((rises[:-1] != rises[1:]) & (np.abs(offsets[1:-1]) < curve.length * (t[2:] - t[:-2])))
    stops = np.array([_turning_point(curve, other, t[n], t[n + 2], rises[n] - rises[n + 1]) for n in turns])
    found = stops[np.abs(other.offset(curve.at(stops))) <= contact].tolist()
    places = np.sort(np.concatenate([t, stops]))
    offsets = other.offset(curve.at(places))
    places, offsets = places[np.abs(offsets) > contact], offsets[np.abs(offsets) > contact]
    found += [_crossing(curve, other, places[n], places[n + 1]) for n in np.flatnonzero(np.diff(offsets > 0))]
    points = curve.at(np.array(found))
    return points[np.abs(other.at(other.nearest(points)) - points) <= contact].tolist()


def _turning_point(curve: PlaneCurve, other: Line | Arc, low: float, high: float, sign: float) -> float:
    """The t in a bracket at which the offset of `curve` from `other`, times `sign`, is greatest."""
    for _ in range(_REFINEMENTS):
        t = low + (high - low) * _GRID
        best = int((sign * other.offset(curve.at(t))).argmax())
        low, high = t[max(best - 1, 0)], t[min(best + 1, len(t) - 1)]
    return (low + high) / 2


def _crossing(curve: PlaneCurve, other: Line | Arc, low: float, high: float) -> float:
    """The t in a bracket at which the offset of `curve` from `other` changes sign."""
    for _ in range(1 if isinstance(curve, Line) and isinstance(other, Line) else _REFINEMENTS):
        t = low + (high - low) * _GRID
        offsets = other.offset(curve.at(t))
        step = int(np.diff(offsets > 0).argmax())
        low, high = t[step : step + 2]
    fall = offsets[step] - offsets[step + 1]
    return low + (high - low) * offsets[step] / fall if fall else low


def _vertices_on(
    curve: PlaneCurve, start: int, end: int, vertices: ComplexArray, box: ComplexArray, contact: float
) -> list[tuple[float, int]]:
    """The t and the number of each vertex that lies on a curve, in order from its start to its end."""
    near = np.flatnonzero(overlapping(vertices[:, None], box))
    near = near[(near != start) & (near != end)]
    stops = []
    if near.size and curve.length:
        t = curve.nearest(vertices[near])
        on = (np.abs(curve.at(t) - vertices[near]) <= contact) & (t > 0) & (t < 1)
        stops = sorted(zip(t[on].tolist(), near[on].tolist(), strict=True))
    return [(0.0, start), *stops, (1.0, end)]


class _VertexSet:
    """Numbers points, with one number for those that touch."""

    def __init__(self, contact: float) -> None:
        self.points: list[complex] = []
        self._contact = contact
        self._cells: dict[tuple[int, int], list[int]] = {}

    def add(self, point: complex) -> int:
        column, row = math.floor(point.real / self._contact), math.floor(point.imag / self._contact)
        for cell in product(range(column - 1, column + 2), range(row - 1, row + 2)):
            for number in self._cells.get(cell, ()):
                if abs(self.points[number] - point) <= self._contact:
                    return number
        self._cells.setdefault((column, row), []).append(len(self.points))
        self.points.append(complex(point.real, point.imag if point.imag > self._contact else 0))
        return len(self.points) - 1


class _EdgeSet:
    """Keeps one of the edges that coincide, and counts how each shape runs along it."""

    def __init__(self, vertices: ComplexArray, contact: float) -> None:
        self._vertices = vertices
        self._contact = contact
        self._edges: list[Edge] = []
        self._middles: list[complex] = []
        self._between: defaultdict[frozenset[int], list[int]] = defaultdict(list)
        self._windings: defaultdict[int, Counter[int]] = defaultdict(
            Counter
        )  # by shape and edge: 1 if it is on the left

    def add(self, edge: Edge, shape: int, orientation: int) -> None:
        candidates = self._between[frozenset((edge.start, edge.end))]
        number = next((n for n in candidates if self._coincide(n, edge)), None)
        if number is None:
            number = len(self._edges)
            candidates.append(number)
            self._edges.append(edge)
            straight = (self._vertices[edge.start] + self._vertices[edge.end]) / 2
            self._middles.append(
                straight if isinstance(edge.curve, Line) else edge.at(self._vertices, _GRID)[len(_GRID) // 2]
            )
        self._windings[shape][number] += orientation if self._edges[number].start == edge.start else -orientation

    def labelled(self) -> list[Edge]:
        """The edges, each with the shapes that cover its left and its right."""
        middles = np.array(self._middles)
        lefts: list[set[int]] = [set() for _ in self._edges]
        rights: list[set[int]] = [set() for _ in self._edges]
        for shape, windings in self._windings.items():
            boundary = [number for number, winding in windings.items() if winding]
            for number in boundary:
                (lefts if windings[number] > 0 else rights)[number].add(shape)
            for number in set(self._inside(boundary, middles)) - set(boundary) if boundary else ():
                lefts[number].add(shape)
                rights[number].add(shape)
        sides = zip(self._edges, lefts, rights, strict=True)
        return [edge._replace(left=frozenset(left), right=frozenset(right)) for edge, left, right in sides]

    def _coincide(self, number: int, edge: Edge) -> bool:
        if isinstance(edge.curve, Line) and isinstance(self._edges[number].curve, Line):
            return True
        middle = np.array([self._middles[number]])
        x = np.clip((edge.curve.nearest(middle) - edge.span[0]) / (edge.span[1] - edge.span[0]), 0, 1)
        return bool(abs(edge.at(self._vertices, x) - middle)[0] <= 2 * self._contact)

    def _inside(self, loop: list[int], points: ComplexArray) -> list[int]:
        """The points from which a ray along the axis leaves the loop once more than it enters."""
        paths = [self._polyline(self._edges[number]) for number in loop]
        starts, ends = np.concatenate([path[:-1] for path in paths]), np.concatenate([path[1:] for path in paths])
        z, r = np.concatenate([starts, ends]).view(float).reshape(-1, 2).T
        near = np.flatnonzero(overlapping(points[:, None], np.array([z.min() + 1j * r.min(), z.max() + 1j * r.max()])))
        inside: list[int] = []
        for some in np.array_split(near, 1 + len(near) * len(starts) // _PAIRS_AT_ONCE):
            point = points[some, None]
            rising = ends.imag > point.imag
            crossed = (rising != (starts.imag > point.imag)) & (
                (((ends - starts).conj() * (point - starts)).imag > 0) == rising
            )
            inside += some[crossed.sum(axis=1) % 2 == 1].tolist()
        return inside

    def _polyline(self, edge: Edge) -> ComplexArray:
        ends = self._vertices[[edge.start, edge.end]]
        if isinstance(edge.curve, Line):
            return ends
        sagitta = np.abs(np.diff(edge.at(self._vertices, _GRID), 2)).max() / 8
        count = (len(_GRID) - 1) * math.ceil(math.sqrt(sagitta / (_SAGITTA * self._contact)) + 1e-9)
        return np.concatenate([ends[:1], edge.at(self._vertices, np.arange(1, count) / count), ends[1:]])
