"""Cuts the outline into elements that shrink towards its edges, each with a degree to suit its size.

A point is the complex number z + jr, with z from the plane of the aperture.
"""

import math
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import legvander

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.numerics.quadrature import gauss_rule
from hornsim.waveguide.basis import BasisSpec

_RATIO = 6.0  # of the lengths of neighbouring elements at an edge
_LONGEST = 8.0  # radians
_SMALLEST = 0.25  # at level 0, over the size of the edge's surroundings; each level takes it down by `_SHRINK`
_SHRINK = 0.3
_DEGREES_PER_RADIAN = 0.55
_DEGREES_PER_FOLD = 0.55  # an element e times smaller holds so much less energy that it needs this many fewer
_MARK_SIZE = 1.0  # in thicknesses of the thinnest layer there
_ABSORBER_RATIO = 2.5  # the most length for an element's distance from an absorber


@dataclass(frozen=True)
class ContourMesh:
    """E straight elements with Q Gauss nodes in all, two more on each than its degree."""

    starts: ComplexArray  # (E,)
    steps: ComplexArray  # (E,) from start to end
    degrees: IntArray  # (E,)
    opening: IntArray  # (E,) the aperture that it lies in, or −1 for metal
    owner: IntArray  # (Q,) each node's element
    places: RealArray  # (Q,) from 0 to 1 along it
    weights: RealArray  # (Q,) mm
    vertices: ComplexArray  # (V,) the outline's corners, and the edges in and behind the apertures
    sides: IntArray  # (E,) the vertex after which it lies
    origin: "ContourMesh | None" = None  # the mesh that this one was moved from

    @property
    def nominal(self) -> "ContourMesh":
        """The mesh on which every choice of a rule is made, so that a move changes none of them."""
        return self.origin or self

    def moved(self, vertices: ComplexArray) -> "ContourMesh":
        """Each element keeps its share of its side."""
        stretches = np.diff(vertices)[self.sides] / np.diff(self.vertices)[self.sides]
        starts = vertices[self.sides] + (self.starts - self.vertices[self.sides]) * stretches
        weights = self.weights * np.abs(stretches)[self.owner]
        steps = self.steps * stretches
        return replace(self, starts=starts, steps=steps, weights=weights, vertices=vertices, origin=self.nominal)

    @cached_property
    def points(self) -> ComplexArray:
        """(Q,) the nodes."""
        return self.starts[self.owner] + self.places * self.steps[self.owner]

    @cached_property
    def first_nodes(self) -> IntArray:
        """(E,)."""
        return np.cumsum(self.degrees + 2) - self.degrees - 2

    @property
    def in_plane(self) -> BoolArray:
        """(E,) whether it lies in the plane of the aperture."""
        return (self.starts.real == 0) & (self.steps.real == 0)

    def lagrange(self, elements: IntArray, places: RealArray) -> RealArray:
        """(P, S, their most nodes) the polynomial that is 1 at each node of P elements, at S places on each."""
        counts = self.degrees[elements] + 2
        tables = _lagrange_tables(int(counts.max()))
        return legvander(2 * places - 1, len(tables) - 2) @ tables[counts]


@cache
def _lagrange_tables(most: int) -> RealArray:
    """(most + 1, most, most) for each count of nodes, the Legendre series of their polynomials."""
    tables = np.zeros((most + 1, most, most))
    for count in range(1, most + 1):
        nodes, weights = gauss_rule(count)
        tables[count, :count, :count] = (legvander(2 * nodes - 1, count - 1) * np.arange(1, 2 * count, 2)).T * weights
    return tables


def mesh_vertices(corners: ComplexArray, bases: list[BasisSpec]) -> ComplexArray:
    """The corners, with the apertures' edges and marks among them."""
    cuts, vertices = _cuts(bases), [complex(corners[0])]
    for start, end in pairwise(corners.tolist()):
        within = start.real == end.real == 0
        vertices += [cut for cut in cuts if within and start.imag < cut.imag < end.imag] + [end]
    return np.array(vertices)


def _marks(bases: list[BasisSpec]) -> dict[complex, float]:
    """An edge just behind the aperture leaves a sharp feature in it, as wide as its layers are thick: their rate."""
    return {
        1j * family.radius: basis.rate_unit(family.radius) * family.rates[-1]
        for basis in bases
        for family in basis.edge_families
        if basis.inner < family.radius < basis.outer
    }


def _cuts(bases: list[BasisSpec]) -> list[complex]:
    edges = [1j * radius for basis in bases for radius in (basis.inner, basis.outer) if radius]
    return sorted([*edges, *_marks(bases)], key=abs)


def make_mesh(
    corners: ComplexArray, bases: list[BasisSpec], absorbers: ComplexArray, k: float, level: int
) -> ContourMesh:
    """`corners` run from the axis in front to the axis behind. `k` is the greatest wavenumber that a current has."""
    openings = [(basis.inner, basis.outer) for basis in bases]
    vertices, marks = mesh_vertices(corners, bases), _marks(bases)
    features, smallest = _features(vertices, _cuts(bases), k, level)
    smallest = np.maximum(smallest, [_MARK_SIZE / marks.get(point, np.inf) for point in features.tolist()])
    pieces, sides = [], []
    for side, (start, end) in enumerate(pairwise(vertices.tolist())):
        count = math.ceil(k * abs(end - start) / _LONGEST)
        waiting = list(pairwise([*(start + (end - start) * n / count for n in range(count)), end]))[::-1]
        while waiting:
            low, high = waiting.pop()
            cut = _cut(low, high, features, smallest, absorbers)
            if cut is None:
                pieces.append((low, high - low))
                sides.append(side)
            else:
                waiting += [(cut, high), (low, cut)]
    starts, steps = np.array(pieces).T
    radians = k * np.abs(steps)
    degrees = level + 0.5 + _DEGREES_PER_RADIAN * radians + _DEGREES_PER_FOLD * np.log(np.minimum(radians, 1))
    degrees = np.maximum(np.rint(degrees).astype(int), 1 + (level + 1) // 3)
    middles, opening = starts + steps / 2, np.full(len(starts), -1)
    for number, (inner, outer) in enumerate(openings):
        opening[(starts.real == 0) & (steps.real == 0) & (inner < middles.imag) & (middles.imag < outer)] = number
    places, weights = (
        np.concatenate(part) for part in zip(*(gauss_rule(d + 2) for d in degrees.tolist()), strict=True)
    )
    owner = np.repeat(np.arange(len(starts)), degrees + 2)
    return ContourMesh(
        starts, steps, degrees, opening, owner, places, weights * np.abs(steps)[owner], vertices, np.array(sides)
    )


def nearest_places(points: ComplexArray, starts: ComplexArray, steps: ComplexArray) -> tuple[RealArray, RealArray]:
    """Where, from 0 to 1, a segment comes nearest to a point, and how near. The shapes broadcast."""
    places = np.clip(((points - starts) / steps).real, 0, 1)
    return places, np.abs(starts + places * steps - points)


def _features(vertices: ComplexArray, edges: list[complex], k: float, level: int) -> tuple[ComplexArray, RealArray]:
    """The points at which the current is singular, and the length of the elements that touch each."""
    steps = np.diff(vertices)
    turns = np.angle(steps[1:] / steps[:-1]) / (np.pi / 2)  # above zero round a convex corner
    strengths = np.where(np.isin(vertices[1:-1], edges), 1.0, np.where(turns > 0, turns, -turns / 8))
    strengths = np.clip(strengths, 1e-3, 1)
    around = np.minimum(1 / k, np.minimum(np.abs(steps[1:]), np.abs(steps[:-1])) * 2)
    # A cone's tip on the axis is singular too.
    tips = [n for n in (0, -1) if steps[n].real]
    points = np.concatenate([vertices[1:-1], vertices[tips]])
    sizes = np.concatenate([around / strengths**1.5, np.minimum(1 / k, np.abs(steps[tips])) * 4])
    return points, sizes * _SMALLEST * _SHRINK**level


def _cut(
    low: complex, high: complex, features: ComplexArray, smallest: RealArray, absorbers: ComplexArray
) -> complex | None:
    """Where to cut an element that is too long for what lies near it."""
    ends = np.array(low), np.array(high - low)
    places, distances = nearest_places(features, *ends)
    allowed = np.maximum(smallest, (_RATIO - 0.5) * distances)
    if abs(high - low) > allowed.min():
        return low + (high - low) * float(np.clip(places[allowed.argmin()], 1 / _RATIO, 1 - 1 / _RATIO))
    if absorbers.size and abs(high - low) > _ABSORBER_RATIO * nearest_places(absorbers, *ends)[1].min():
        return (low + high) / 2
    return None
