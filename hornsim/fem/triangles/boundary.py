"""The sides of a space, cut into the segments that become the edges of its elements."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.fem.triangles.shapes import MAP_DEGREE, scaled_legendre
from hornsim.geometry.parts.curves import Line
from hornsim.geometry.parts.domain import DomainGeometry, Side, SideKind
from hornsim.geometry.parts.overlay import bounds, overlapping
from hornsim.numerics.quadrature import gauss_rule

WAVELENGTHS_PER_ELEMENT = 0.9  # large elements of a high degree carry a wave with the fewest unknowns
_ON_FACE = 0.5  # of that, on a plane where other functions take over: they vary twice as fast as the wave
_PER_FACE = 3  # the fewest segments across an opening
_BESIDE_CORNER = 2.1  # the longest segment at a corner, over the distance to the next feature
_FROM_CORNER = 1.2  # and further off, over the distance from the corner
_BESIDE_WIRE = 3.0  # the longest segment of metal, over its radius: the field falls as a power of r
_MOST_BULGE = 0.07  # of a segment's chord, which is about 30° of an arc
_MISFIT = 1e-5  # wavelengths: how far the curve may ripple about the polynomial that stands for it
_NEIGHBOURS = 8  # the nearest corners that bear on a segment's length
_RIGHT_ANGLE_SLACK = 1e-3  # radians
_FIT_PLACES, _FIT_WEIGHTS = gauss_rule(24)  # several for each term of an element's map


class TooLarge(Exception):
    """The mesh would have more segments or triangles than are allowed."""


class Segments(NamedTuple):
    """The boundary edges of a triangulation. Each runs the way of its side."""

    ends: IntArray  # (S, 2) numbers of points
    sides: IntArray  # (S,)
    spans: RealArray  # (S, 2) fractions of the way along the side


def as_pairs(points: ComplexArray) -> RealArray:
    """Complex points as (N, 2) coordinates, for scipy.spatial."""
    return np.stack([points.real, points.imag], axis=-1)


def element_size(eps_r: RealArray | float, k: float) -> RealArray:
    """The size in mm of an element that has no feature near it."""
    return WAVELENGTHS_PER_ELEMENT * 2 * math.pi / (k * np.sqrt(eps_r))


def bulge_of(geometry: DomainGeometry, side: int, span: RealArray) -> tuple[RealArray, float]:
    """How a segment leaves its chord, and the r.m.s. distance in mm by which that misses its curve.

    At a fraction x of the chord it is x (1 − x) Σ cₙ Pₙ(2x − 1) chords to the left.
    """
    edge = geometry.sides[side].edge
    points = edge.at(geometry.vertices, span[0] + (span[1] - span[0]) * np.concatenate([[0, 1], _FIT_PLACES]))
    chord = points[1] - points[0]
    local = (points[2:] - points[0]) / chord
    roots = np.sqrt(_FIT_WEIGHTS)
    x = local.real
    shapes = (roots * x * (1 - x) * scaled_legendre(2 * x - 1, 1.0, MAP_DEGREE - 2)).T
    terms = np.linalg.lstsq(shapes, roots * local.imag)[0]
    return terms, float(np.linalg.norm(shapes @ terms - roots * local.imag) * abs(chord))


class Boundary:
    """Points and segments, which only ever grow in number. The first points are the space's vertices in use."""

    def __init__(self, geometry: DomainGeometry, k: float, most: int) -> None:
        self.geometry = geometry
        self._k = k
        self._most = most
        self.corners, ends = np.unique([side.edge[:2] for side in geometry.sides], return_inverse=True)
        self.points = geometry.vertices[self.corners]
        count = len(geometry.sides)
        self.segments = Segments(ends.reshape(count, 2), np.arange(count), np.tile([0.0, 1.0], (count, 1)))
        self.is_curved = np.array([not isinstance(side.edge.curve, Line) for side in geometry.sides])
        self._divide_evenly()
        if self._area > most * float(element_size(1.0, k)) ** 2 / 2:  # no triangle is much larger than that
            raise TooLarge
        self._follow_curves()
        self._grade()

    @property
    def lengths(self) -> RealArray:
        """(S,) the lengths of the segments' chords."""
        return np.abs(np.diff(self.points[self.segments.ends]))[:, 0]

    @property
    def middles(self) -> ComplexArray:
        """(S,) the midpoints of the segments' chords."""
        return self.points[self.segments.ends].mean(axis=1)

    @property
    def _area(self) -> float:
        """The area of the open space within the chords, weighted by its permittivity."""
        start, end = self.points[self.segments.ends].T
        steps = np.array([side.left.eps_r - side.right.eps_r for side in self.geometry.sides])
        return float(steps[self.segments.sides] @ (start.conj() * end).imag / 2)

    def split(self, which: IntArray, fractions: RealArray | float = 0.5) -> None:
        """Cuts some segments in two. Their first parts keep their numbers."""
        ends = self.segments.ends.copy()
        sides = self.segments.sides
        spans = self.segments.spans.copy()
        if len(sides) + len(which) > self._most:
            raise TooLarge
        cuts = spans[which, 0] + fractions * (spans[which, 1] - spans[which, 0])
        numbers = len(self.points) + np.arange(len(which))
        self.points = np.concatenate([self.points, points_on(self.geometry, sides[which], cuts)])
        later_ends = np.stack([numbers, ends[which, 1]], 1)
        later_spans = np.stack([cuts, spans[which, 1]], 1)
        ends[which, 1] = numbers
        spans[which, 1] = cuts
        sides = np.concatenate([sides, sides[which]])
        self.segments = Segments(np.concatenate([ends, later_ends]), sides, np.concatenate([spans, later_spans]))

    def halve(self, wanted: BoolArray) -> bool:
        """Halves those of the `wanted` segments that are long enough, and says whether there were any."""
        which = np.flatnonzero(wanted & (self.lengths > 4 * self.geometry.contact))
        self.split(which)
        return bool(which.size)

    def _divide_evenly(self) -> None:
        counts = np.array([self._count(side) for side in self.geometry.sides])
        if counts.sum() > self._most:
            raise TooLarge
        while (which := np.flatnonzero(counts > 1)).size:
            first = counts[which] // 2
            self.split(which, first / counts[which])
            counts = np.concatenate([counts, counts[which] - first])
            counts[which] = first

    def _count(self, side: Side) -> int:
        """How many segments the wavelength asks for along a side."""
        length = side.edge.curve.length * abs(side.edge.span[1] - side.edge.span[0])
        size = float(element_size(max(side.left.eps_r, side.right.eps_r), self._k))
        if side.kind in (SideKind.START, SideKind.END):
            return max(_PER_FACE, math.ceil(length / (_ON_FACE * size)))
        return max(math.ceil(length / size), 1 if isinstance(side.edge.curve, Line) else 2)

    def _follow_curves(self) -> None:
        """Halves curved segments until an element's map can follow each."""
        limit = _MISFIT * 2 * math.pi / self._k
        unresolved = self.is_curved[self.segments.sides]
        while unresolved.any():
            for number in np.flatnonzero(unresolved):
                terms, misfit = bulge_of(self.geometry, self.segments.sides[number], self.segments.spans[number])
                unresolved[number] = misfit > limit or np.abs(terms).sum() > 4 * _MOST_BULGE
            unresolved &= self.lengths > 4 * self.geometry.contact
            self.halve(unresolved)
            unresolved = np.concatenate([unresolved, np.ones(unresolved.sum(), bool)])

    def _grade(self) -> None:
        """Shortens the segments towards corners that have other features close by, and along thin wires."""
        corners = self.points[: len(self.corners)]
        feature_sizes = np.where(self._is_regular(), np.inf, self._feature_sizes(corners))
        tree = KDTree(as_pairs(corners))
        is_wall = np.array([side.kind in (SideKind.METAL, SideKind.PERFECT) for side in self.geometry.sides])
        is_wall &= [self.geometry.vertices[list(side.edge[:2])].imag.min() > 0 for side in self.geometry.sides]
        while True:
            distances, nearest = tree.query(as_pairs(self.middles), range(1, min(_NEIGHBOURS, len(corners)) + 1))
            longest = np.maximum(_BESIDE_CORNER * feature_sizes[nearest], _FROM_CORNER * distances).min(axis=1)
            beside_wire = np.where(is_wall[self.segments.sides], _BESIDE_WIRE * self.middles.imag, np.inf)
            if not self.halve(self.lengths > np.minimum(longest, beside_wire)):
                return

    def _is_regular(self) -> BoolArray:
        """Which corners are open by a right angle or less, with one filling. The field is smooth in those."""
        ends, _, spans = self.segments
        steps = np.diff(self.points[ends])[:, 0]
        count = len(self.corners)
        leaving, arriving = np.zeros((2, count), complex)
        leaving[ends[spans[:, 0] == 0, 0]] = steps[spans[:, 0] == 0]
        arriving[ends[spans[:, 1] == 1, 1]] = steps[spans[:, 1] == 1]
        is_plain = np.bincount(ends.ravel())[:count] == 2
        between = [end for side in self.geometry.sides if side.kind == SideKind.BETWEEN for end in side.edge[:2]]
        is_plain &= ~np.isin(self.corners, between)
        return is_plain & (np.angle(leaving * arriving.conj()) > math.pi / 2 - _RIGHT_ANGLE_SLACK)

    def _feature_sizes(self, corners: ComplexArray) -> RealArray:
        """The local feature size: from each corner to the nearest other one, or to a side that it is not on."""
        feature_sizes = KDTree(as_pairs(corners)).query(as_pairs(corners), 2)[0][:, 1]
        reach = min(float(feature_sizes.max()), float(element_size(1.0, self._k)))
        for side in self.geometry.sides:
            edge = side.edge
            near = overlapping(corners[:, None], np.array(bounds(edge.curve, reach / 2)))
            near &= (self.corners != edge.start) & (self.corners != edge.end)
            if near.any():
                t = np.clip(edge.curve.nearest(corners[near]), min(edge.span), max(edge.span))
                feature_sizes[near] = np.minimum(feature_sizes[near], np.abs(edge.curve.at(t) - corners[near]))
        return feature_sizes


def points_on(geometry: DomainGeometry, sides: IntArray, fractions: RealArray) -> ComplexArray:
    """The points at these fractions of the way along these sides."""
    points = np.empty(len(sides), complex)
    for side in np.unique(sides):
        points[sides == side] = geometry.sides[side].edge.at(geometry.vertices, fractions[sides == side])
    return points
