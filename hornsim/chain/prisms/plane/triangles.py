"""Triangles whose edges are circular arcs, over the guides that meet at a step.

A place in a triangle is ξ + jη, with its corners at 0, 1 and j. Edge n runs from corner n to the next, and has a
turn: the radians through which it bends anticlockwise.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.chain.prisms.plane.outlines import Mirrors, Outlines, distances, sides_of
from hornsim.geometry.parts.curves import Arc
from hornsim.numerics.sorted_values import distinct

FOLLOWING = [1, 2, 0]  # the corner at which each edge ends
CORNER_PLACES = np.array([0, 1, 1j])

_ARC_TERMS = 14  # of the series for an arc, which then follows a quarter circle to rounding
_SHARE_GRADIENTS = np.array([[-1.0, 1.0, 0.0], [-1.0, 0.0, 1.0]])  # of the barycentric coordinates, by ξ and by η
_ON_MIRROR = 1e-11  # mm: above the rounding of a map, and under the thinnest layer
_NEWTON_STEPS = 6
_NEAR_CHORDS = 0.6  # of an edge: an arc strays from its chord by a fifth of it at most
_PROBES = np.array([0.2, 0.5, 0.8])  # along an edge, to tell which side of an outline it lies on
# The weights of the least squares that fit a vertex to the walls through it.
_OWN_WALL = 1e4  # against 1 for another guide's wall, which it follows only as far as its own walls allow
_STAYING = 1e-4  # keeps it from sliding far along two walls that are all but parallel


@dataclass(frozen=True, eq=False)
class Triangles:
    """T triangles in the sector of some mirrors, each of which lies wholly in or out of each of G guides."""

    points: ComplexArray  # (V,)
    corners: IntArray  # (T, 3)
    turns: RealArray  # (T, 3)
    is_open: BoolArray  # (T, G)
    mirrors: Mirrors

    def map(self, triangles: IntArray, places: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
        """The points (P,) at a place in each of these triangles, and their derivatives (2, P) by ξ and by η."""
        shares = barycentric(places)
        corners = self.points[self.corners[triangles]].T
        axes = corners[1:] - corners[0]
        points = corners[0] + shares[1] * axes[0] + shares[2] * axes[1]
        for a, b in enumerate(FOLLOWING):
            bent = np.flatnonzero(self.turns[triangles, a])
            first, second = shares[a, bent], shares[b, bent]
            bulge = slope = np.zeros(len(bent), complex)
            for term in self._bulges[::-1, triangles[bent], a] if bent.size else ():
                slope = slope * (second - first) + bulge
                bulge = bulge * (second - first) + term
            points[bent] += first * second * bulge
            axes[:, bent] += _SHARE_GRADIENTS[:, [a]] * second * (bulge - first * slope)
            axes[:, bent] += _SHARE_GRADIENTS[:, [b]] * first * (bulge + second * slope)
        return points, axes

    def locate(self, triangles: IntArray, points: ComplexArray) -> tuple[IntArray, ComplexArray]:
        """Which of these triangles holds each point, or comes nearest to it, and the point's place there."""
        corners = self.points[self.corners[triangles]]
        offsets = points[:, None] - corners[:, 0]
        places = solve_axes(offsets, *(corners[:, 1:] - corners[:, :1]).T)
        middles = corners.mean(axis=1)
        reach = (1 + _NEAR_CHORDS) * np.abs(corners - middles[:, None]).max(axis=1)
        is_bent = self.turns[triangles].any(axis=1)
        rows, columns = np.nonzero(is_bent & (np.abs(points[:, None] - middles) < reach))
        found = np.full(len(rows), (1 + 1j) / 3)
        for _ in range(_NEWTON_STEPS if rows.size else 0):
            found = clipped(found)  # outside its triangle, a map may fold
            reached, axes = self.map(triangles[columns], found)
            found = found + solve_axes(points[rows] - reached, *axes)
        places[rows, columns] = found
        best = barycentric(places).min(axis=0).argmax(axis=1)
        return triangles[best], places[np.arange(len(points)), best]

    def fitted(self, guides: tuple[Outlines, ...], own: int) -> "Triangles":
        """The same triangles moved onto guides of slightly other sizes. Where two walls part, they follow `own`.

        Walls that all but coincide share an edge, so this also gives each guide its true size.
        """
        ends = np.stack([self.corners, self.corners[:, FOLLOWING]], axis=-1)
        normal_matrices = np.tile(_STAYING * np.eye(2), (len(self.points), 1, 1))
        loads = np.zeros(len(self.points), complex)
        arcs = {}
        for guide in sorted(range(len(guides)), key=lambda guide: guide == own):
            triangles, edges = np.nonzero(self.walls(guide))
            sides = sides_of(guides[guide])
            places = CORNER_PLACES[edges, None] * (1 - _PROBES) + CORNER_PLACES[FOLLOWING][edges, None] * _PROBES
            probes = self.map(np.repeat(triangles, len(_PROBES)), places.ravel())[0]
            misfits = distances(sides, probes).reshape(len(sides), *places.shape).sum(axis=2)
            weight = _OWN_WALL if guide == own else 1.0
            for pair, nearest in zip(ends[triangles, edges], misfits.argmin(axis=0), strict=True):
                side = arcs[frozenset(pair.tolist())] = sides[nearest]
                points = self.points[pair]
                normals = points - side.centre if isinstance(side, Arc) else np.full(2, 1j * (side.end - side.start))
                normals /= np.abs(normals)
                rows = np.stack([normals.real, normals.imag], axis=1)
                normal_matrices[pair] += weight * rows[:, :, None] * rows[:, None]
                loads[pair] -= weight * normals * side.offset(points)
        is_free = ~self.on_mirrors(self.points).T
        normal_matrices[:, [0, 1], [1, 0]] *= np.all(is_free, axis=1, keepdims=True)
        moves = np.linalg.solve(normal_matrices, (np.stack([loads.real, loads.imag], axis=1) * is_free)[..., None])
        points = self.points + moves[:, 0, 0] + 1j * moves[:, 1, 0]
        turns = self.turns.copy()
        for triangle, edge in np.ndindex(turns.shape):
            side = arcs.get(frozenset(ends[triangle, edge].tolist()))
            if side is not None:
                turns[triangle, edge] = _turn_on(side, *points[ends[triangle, edge]]) if isinstance(side, Arc) else 0.0
        return replace(self, points=points, turns=turns)

    def on_mirrors(self, points: ComplexArray) -> BoolArray:
        """(2, ...) whether each point lies on the mirror x = 0, and on y = 0."""
        return np.stack(
            [(abs(points.real) < _ON_MIRROR) & self.mirrors.x, (abs(points.imag) < _ON_MIRROR) & self.mirrors.y]
        )

    def walls(self, guide: int) -> BoolArray:
        """(T, 3) the edges that lie on a guide's walls, as its own triangles have them."""
        on_mirrors = self.on_mirrors(self.points[self.corners])
        is_mirror = (on_mirrors & on_mirrors[..., FOLLOWING]).any(axis=0)
        return boundary_of(edge_numbers(self.corners, FOLLOWING), self.is_open[:, guide]) & ~is_mirror

    @property
    def lengths(self) -> RealArray:
        """(T, 3) of the edges' chords."""
        corners = self.points[self.corners]
        return np.abs(corners[:, FOLLOWING] - corners)

    @property
    def areas(self) -> RealArray:
        """(T,) of the straight triangles between the corners, positive for those that run anticlockwise."""
        corners = self.points[self.corners]
        return cross(*(corners[:, 1:] - corners[:, :1]).T) / 2

    @cached_property
    def _bulges(self) -> ComplexArray:
        """(terms, T, 3) the power series in λ₂ − λ₁ that, times λ₁λ₂, takes each edge from its chord to its arc."""
        corners = self.points[self.corners]
        half = self.turns / 2
        scale = -2 * (corners[:, FOLLOWING] - corners) / np.sinc(half / np.pi)
        terms = [scale * (1j * half) ** (n - 1) / math.factorial(n) for n in range(2, _ARC_TERMS)]
        return np.array([sum(terms[n::2]) for n in range(len(terms))])


def barycentric(places: ComplexArray) -> RealArray:
    """(3, ...) the share of each corner in these places."""
    return np.stack([1 - places.real - places.imag, places.real, places.imag])


def clipped(places: ComplexArray, margin: float = 1e-9) -> ComplexArray:
    """Places moved into their triangles, and just clear of the corners, where the map of a cusp is singular."""
    shares = np.maximum(barycentric(places), margin)
    return np.asarray((shares[1] + 1j * shares[2]) / shares.sum(axis=0))


def cross(first: ComplexArray, second: ComplexArray) -> RealArray:
    """The cross product of two vectors of the plane."""
    return first.real * second.imag - first.imag * second.real


def solve_axes(vectors: ComplexArray, first: ComplexArray, second: ComplexArray) -> ComplexArray:
    """ξ + jη, where each vector is ξ times the first axis and η times the second."""
    return np.asarray((cross(vectors, second) + 1j * cross(first, vectors)) / cross(first, second))


def edge_numbers(corners: IntArray, ends: list[int], starts: tuple[int, ...] = (0, 1, 2)) -> IntArray:
    """(T, 3) one number for each edge of a mesh, where a triangle's edges run between these of its corners."""
    pairs = np.sort([corners[:, starts], corners[:, ends]], axis=0)
    keys = pairs[0] * (corners.max() + 1) + pairs[1]
    return np.searchsorted(distinct(keys.ravel()), keys)


def boundary_of(edges: IntArray, chosen: BoolArray) -> BoolArray:
    """(T, 3) which edges of the chosen triangles no other chosen one has, from their `edge_numbers`."""
    return chosen[:, None] & (np.bincount(edges[chosen].ravel(), minlength=edges.max() + 1)[edges] == 1)


def _turn_on(arc: Arc, start: complex, end: complex) -> float:
    return float(np.angle((end - arc.centre) / (start - arc.centre)))
