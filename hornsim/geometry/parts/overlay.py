"""Shapes laid over one another: their sides cut wherever they meet, and the shapes that lie on either hand of each.

Points within a `snap` of one another, or of a side, are taken to touch. So sides that were meant to coincide become
one, whatever rounding did to them.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, RealArray
from hornsim.geometry.parts.curves import Arc, Curve, Line, enclosed_area

_ZOOM, _ZOOMS = np.linspace(0, 1, 33), 6  # each narrows a search sixteen times or more
_SAGITTA = 0.05  # snaps: how closely a polygon follows a curve, to tell what lies inside it
_PAIRS_AT_ONCE = 2_000_000


class Shape(NamedTuple):
    """A closed loop, either way round. One that `may_cross` the shapes before it has only lines and arcs."""

    curves: Sequence[Curve]
    may_cross: bool = False


class Edge(NamedTuple):
    """A piece of a curve between two vertices, with the shapes that cover its left and its right."""

    start: int
    end: int
    curve: Curve
    span: tuple[float, float]  # of t
    left: frozenset[int] = frozenset()
    right: frozenset[int] = frozenset()

    def at(self, vertices: ComplexArray, x: RealArray) -> ComplexArray:
        """At fractions `x` of the way, and bent so as to end exactly on its vertices."""
        first, last = vertices[[self.start, self.end]] - self.curve.at(np.array(self.span))
        return self.curve.at((1 - x) * self.span[0] + x * self.span[1]) + (1 - x) * first + x * last


class Overlay(NamedTuple):
    """The planar graph that some shapes make."""

    vertices: ComplexArray  # (V,) z + jr
    edges: list[Edge]
    gaps: RealArray  # (V,) mm: by how much, in all, the curves that are taken to touch at each vertex miss it


def overlay(shapes: Sequence[Shape], snap: float) -> Overlay:
    """Where shapes touch, the earlier one's places and curves are kept."""
    curves = [curve for shape in shapes for curve in shape.curves]
    owners = np.repeat(np.arange(len(shapes)), [len(shape.curves) for shape in shapes])
    boxes = np.array([bounds(curve, snap) for curve in curves])
    merger = _Merger(snap)
    ends = [[merger.add(point) for point in curve.at(np.array([0.0, 1.0])).tolist()] for curve in curves]
    for number, curve in enumerate(curves):
        if shapes[owners[number]].may_cross and isinstance(curve, Line | Arc):
            for other in np.flatnonzero((owners < owners[number]) & overlapping(boxes, boxes[number])):
                for point in meetings(curves[other], curve, snap):
                    merger.add(point)
    vertices = np.array(merger.points)
    collector = _Collector(vertices, snap)
    hands = [1 if enclosed_area(shape.curves) > 0 else -1 for shape in shapes]
    gaps = np.zeros(len(vertices))
    for curve, owner, (start, end), box in zip(curves, owners.tolist(), ends, boxes, strict=True):
        stops = _stops(curve, start, end, vertices, box, snap)
        places, numbers = map(list, zip(*stops, strict=True))
        np.add.at(gaps, numbers, np.abs(curve.at(np.array(places)) - vertices[numbers]))
        for (low, first), (high, second) in pairwise(stops):
            if first != second:
                collector.add(Edge(first, second, curve, (low, high)), owner, hands[owner])
    return Overlay(vertices, collector.labelled(), gaps)


def bounds(curve: Curve, snap: float) -> tuple[complex, complex]:
    """The low and the high corner of a box that holds the curve, with room to spare."""
    points = curve.at(curve.samples)
    spare = (1 + 1j) * (2 * snap + (0 if isinstance(curve, Line) else curve.length / 100))
    return complex(points.real.min(), points.imag.min()) - spare, complex(points.real.max(), points.imag.max()) + spare


def overlapping(boxes: ComplexArray, box: ComplexArray) -> BoolArray:
    """Which of the boxes (N, 2) meet one."""
    above, below = boxes[:, -1] - box[0], box[1] - boxes[:, 0]
    return (above.real >= 0) & (above.imag >= 0) & (below.real >= 0) & (below.imag >= 0)


def meetings(curve: Curve, other: Line | Arc, snap: float) -> list[complex]:
    """The points of `curve`, between its ends, at which it crosses or grazes `other`."""
    t = _ZOOM if isinstance(curve, Line) and isinstance(other, Arc) else curve.samples
    offsets = other.offset(curve.at(t))
    if np.abs(offsets).max() <= snap:
        return []
    # Between one turning point of the distance and the next, there is at most one crossing.
    rises = np.sign(np.diff(offsets))
    turns = np.flatnonzero((rises[:-1] != rises[1:]) & (np.abs(offsets[1:-1]) < curve.length * (t[2:] - t[:-2])))
    stops = np.array([_turning_point(curve, other, t[n], t[n + 2], rises[n] - rises[n + 1]) for n in turns])
    found = stops[np.abs(other.offset(curve.at(stops))) <= snap].tolist()
    places = np.sort(np.concatenate([t, stops]))
    offsets = other.offset(curve.at(places))
    places, offsets = places[np.abs(offsets) > snap], offsets[np.abs(offsets) > snap]
    found += [_crossing(curve, other, places[n], places[n + 1]) for n in np.flatnonzero(np.diff(offsets > 0))]
    points = curve.at(np.array(found))
    return points[np.abs(other.at(other.nearest(points)) - points) <= snap].tolist()


def _turning_point(curve: Curve, other: Line | Arc, low: float, high: float, sign: float) -> float:
    for _ in range(_ZOOMS):
        t = low + (high - low) * _ZOOM
        best = int((sign * other.offset(curve.at(t))).argmax())
        low, high = t[max(best - 1, 0)], t[min(best + 1, len(t) - 1)]
    return (low + high) / 2


def _crossing(curve: Curve, other: Line | Arc, low: float, high: float) -> float:
    for _ in range(1 if isinstance(curve, Line) and isinstance(other, Line) else _ZOOMS):
        t = low + (high - low) * _ZOOM
        offsets = other.offset(curve.at(t))
        step = int(np.diff(offsets > 0).argmax())
        low, high = t[step : step + 2]
    fall = offsets[step] - offsets[step + 1]
    return low + (high - low) * offsets[step] / fall if fall else low


def _stops(
    curve: Curve, start: int, end: int, vertices: ComplexArray, box: ComplexArray, snap: float
) -> list[tuple[float, int]]:
    """The t and the number of each vertex that lies on a curve, in order from its start to its end."""
    near = np.flatnonzero(overlapping(vertices[:, None], box))
    near = near[(near != start) & (near != end)]
    stops = []
    if near.size and curve.length:
        t = curve.nearest(vertices[near])
        on = (np.abs(curve.at(t) - vertices[near]) <= snap) & (t > 0) & (t < 1)
        stops = sorted(zip(t[on].tolist(), near[on].tolist(), strict=True))
    return [(0.0, start), *stops, (1.0, end)]


class _Merger:
    """Numbers points, with one number for those that touch."""

    def __init__(self, snap: float) -> None:
        self.points: list[complex] = []
        self._snap = snap
        self._cells: dict[tuple[int, int], list[int]] = {}

    def add(self, point: complex) -> int:
        column, row = math.floor(point.real / self._snap), math.floor(point.imag / self._snap)
        for cell in product(range(column - 1, column + 2), range(row - 1, row + 2)):
            for number in self._cells.get(cell, ()):
                if abs(self.points[number] - point) <= self._snap:
                    return number
        self._cells.setdefault((column, row), []).append(len(self.points))
        self.points.append(complex(point.real, point.imag if point.imag > self._snap else 0))
        return len(self.points) - 1


class _Collector:
    """Keeps one of the edges that coincide, and counts how each shape runs along it."""

    def __init__(self, vertices: ComplexArray, snap: float) -> None:
        self._vertices, self._snap = vertices, snap
        self._edges: list[Edge] = []
        self._middles: list[complex] = []
        self._between: defaultdict[frozenset[int], list[int]] = defaultdict(list)
        self._runs: defaultdict[int, Counter[int]] = defaultdict(Counter)  # by shape and edge: 1 if it is on the left

    def add(self, edge: Edge, shape: int, hand: int) -> None:
        rivals = self._between[frozenset((edge.start, edge.end))]
        number = next((n for n in rivals if self._coincide(n, edge)), None)
        if number is None:
            number = len(self._edges)
            rivals.append(number)
            self._edges.append(edge)
            straight = (self._vertices[edge.start] + self._vertices[edge.end]) / 2
            self._middles.append(straight if isinstance(edge.curve, Line) else edge.at(self._vertices, _ZOOM)[16])
        self._runs[shape][number] += hand if self._edges[number].start == edge.start else -hand

    def labelled(self) -> list[Edge]:
        middles = np.array(self._middles)
        lefts: list[set[int]] = [set() for _ in self._edges]
        rights: list[set[int]] = [set() for _ in self._edges]
        for shape, runs in self._runs.items():
            own = [number for number, run in runs.items() if run]
            for number in own:
                (lefts if runs[number] > 0 else rights)[number].add(shape)
            for number in set(self._inside(own, middles)) - set(own) if own else ():
                lefts[number].add(shape)
                rights[number].add(shape)
        sides = zip(self._edges, lefts, rights, strict=True)
        return [edge._replace(left=frozenset(left), right=frozenset(right)) for edge, left, right in sides]

    def _coincide(self, number: int, edge: Edge) -> bool:
        if isinstance(edge.curve, Line) and isinstance(self._edges[number].curve, Line):
            return True
        middle = np.array([self._middles[number]])
        x = np.clip((edge.curve.nearest(middle) - edge.span[0]) / (edge.span[1] - edge.span[0]), 0, 1)
        return bool(abs(edge.at(self._vertices, x) - middle)[0] <= 2 * self._snap)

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
        bend = np.abs(np.diff(edge.at(self._vertices, _ZOOM), 2)).max() / 8
        count = (len(_ZOOM) - 1) * math.ceil(math.sqrt(bend / (_SAGITTA * self._snap)) + 1e-9)
        return np.concatenate([ends[:1], edge.at(self._vertices, np.arange(1, count) / count), ends[1:]])
