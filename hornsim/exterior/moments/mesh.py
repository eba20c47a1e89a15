"""The hp mesh of a body's generating contour: elements graded towards its edges, each with a degree to suit its size.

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

SPARE_NODES = 2  # an element's Gauss nodes, beyond its degree
_GRADING_RATIO = 6.0  # of the lengths of neighbouring elements at an edge
_GRADING_SLACK = 0.5  # off the ratio, so that an element cut at just that ratio is not cut again
_LONGEST = 8.0  # radians: about one and a quarter wavelengths
_SMALLEST = 0.25  # at level 0, over the size of the edge's surroundings; each level takes it down by `_SHRINK`
_SHRINK = 0.3  # of the smallest elements, from each level to the next
_DEGREES_PER_RADIAN = 0.55  # a wave needs one for every two radians
_DEGREES_PER_E_FOLD = 0.55  # an element e times smaller holds so much less energy that it needs this many fewer
_FACING_SIZE = 1.0  # the least element at an edge behind the aperture, in decay lengths of the steepest edge function
_ABSORBER_RATIO = 2.5  # the most length for an element's distance from an absorber
_LEVELS_PER_LEAST_DEGREE = 3  # after which the smallest elements' degree rises by one
# Rough fits for the singular points, which decide only how small the elements there are.
_CONCAVE_STRENGTH = 1 / 8  # of a concave corner, over a convex one of the same turn
_LEAST_STRENGTH = 1e-3
_SIZE_EXPONENT = 1.5  # a corner's elements grow as this power of its weakness
_CORNER_SURROUNDINGS = 2  # times its shorter side
_TIP_SURROUNDINGS = 4  # times the side at a tip on the axis, which holds little energy


@dataclass(frozen=True)
class ContourMesh:
    """E straight elements along a body's outline, with Q Gauss nodes in all."""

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
        """The mesh on which every quadrature rule is chosen, so that a move changes none of them."""
        return self.origin or self

    def moved(self, vertices: ComplexArray) -> "ContourMesh":
        """The same elements on an outline whose vertices have moved. Each keeps its share of its side."""
        stretches = np.diff(vertices)[self.sides] / np.diff(self.vertices)[self.sides]
        starts = vertices[self.sides] + (self.starts - self.vertices[self.sides]) * stretches
        weights = self.weights * np.abs(stretches)[self.owner]
        steps = self.steps * stretches
        return replace(self, starts=starts, steps=steps, weights=weights, vertices=vertices, origin=self.nominal)

    @cached_property
    def points(self) -> ComplexArray:
        """(Q,) z + jr of the nodes."""
        return self.starts[self.owner] + self.places * self.steps[self.owner]

    @cached_property
    def node_counts(self) -> IntArray:
        """(E,) how many Gauss nodes each element has."""
        return self.degrees + SPARE_NODES

    @cached_property
    def first_nodes(self) -> IntArray:
        """(E,) the number of each element's first node."""
        return np.cumsum(self.node_counts) - self.node_counts

    @property
    def in_plane(self) -> BoolArray:
        """(E,) whether each element lies in the plane of the aperture."""
        return (self.starts.real == 0) & (self.steps.real == 0)

    def lagrange(self, elements: IntArray, places: RealArray) -> RealArray:
        """(P, S, their most nodes) the Lagrange polynomials of P elements' nodes, at S places on each."""
        counts = self.node_counts[elements]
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
    """The outline's corners, with the radii at which an aperture's field is singular or sharp put among them."""
    cuts = _cuts(bases)
    vertices = [complex(corners[0])]
    for start, end in pairwise(corners.tolist()):
        within = start.real == end.real == 0
        vertices += [cut for cut in cuts if within and start.imag < cut.imag < end.imag] + [end]
    return np.array(vertices)


def _facing_edges(bases: list[BasisSpec]) -> dict[complex, float]:
    """The places in the apertures that face an edge just behind them, with the decay rate of the field's peak there."""
    return {
        1j * family.radius: basis.rate_unit(family.radius) * family.rates[-1]
        for basis in bases
        for family in basis.edge_families
        if basis.inner < family.radius < basis.outer
    }


def _cuts(bases: list[BasisSpec]) -> list[complex]:
    """The places in the plane of the aperture that must be ends of elements, from the axis outward."""
    edges = [1j * radius for basis in bases for radius in (basis.inner, basis.outer) if radius]
    return sorted([*edges, *_facing_edges(bases)], key=abs)


def make_mesh(
    corners: ComplexArray, bases: list[BasisSpec], absorbers: ComplexArray, k: float, level: int
) -> ContourMesh:
    """Meshes an outline for wavenumbers up to `k`. `corners` run from the axis in front to the axis behind."""
    openings = [(basis.inner, basis.outer) for basis in bases]
    vertices = mesh_vertices(corners, bases)
    facing = _facing_edges(bases)
    singular, smallest = _singular_points(vertices, _cuts(bases), k, level)
    smallest = np.maximum(smallest, [_FACING_SIZE / facing.get(point, np.inf) for point in singular.tolist()])
    pieces, sides = [], []
    for side, (start, end) in enumerate(pairwise(vertices.tolist())):
        count = math.ceil(k * abs(end - start) / _LONGEST)
        waiting = list(pairwise([*(start + (end - start) * n / count for n in range(count)), end]))[::-1]
        while waiting:
            low, high = waiting.pop()
            cut = _cut(low, high, singular, smallest, absorbers)
            if cut is None:
                pieces.append((low, high - low))
                sides.append(side)
            else:
                waiting += [(cut, high), (low, cut)]
    starts, steps = np.array(pieces).T
    radians = k * np.abs(steps)
    degrees = level + 0.5 + _DEGREES_PER_RADIAN * radians + _DEGREES_PER_E_FOLD * np.log(np.minimum(radians, 1))
    degrees = np.maximum(np.rint(degrees).astype(int), 1 + (level + 1) // _LEVELS_PER_LEAST_DEGREE)
    middles = starts + steps / 2
    opening = np.full(len(starts), -1)
    for number, (inner, outer) in enumerate(openings):
        opening[(starts.real == 0) & (steps.real == 0) & (inner < middles.imag) & (middles.imag < outer)] = number
    counts = degrees + SPARE_NODES
    places, weights = (np.concatenate(part) for part in zip(*(gauss_rule(n) for n in counts.tolist()), strict=True))
    owner = np.repeat(np.arange(len(starts)), counts)
    return ContourMesh(
        starts, steps, degrees, opening, owner, places, weights * np.abs(steps)[owner], vertices, np.array(sides)
    )


def nearest_places(points: ComplexArray, starts: ComplexArray, steps: ComplexArray) -> tuple[RealArray, RealArray]:
    """Where, from 0 to 1, a segment comes nearest to a point, and how near. The shapes broadcast."""
    places = np.clip(((points - starts) / steps).real, 0, 1)
    return places, np.abs(starts + places * steps - points)


def _singular_points(
    vertices: ComplexArray, edges: list[complex], k: float, level: int
) -> tuple[ComplexArray, RealArray]:
    """The points at which the current is singular, and the length of the elements that touch each."""
    steps = np.diff(vertices)
    turns = np.angle(steps[1:] / steps[:-1]) / (np.pi / 2)  # above zero round a convex corner
    strengths = np.where(np.isin(vertices[1:-1], edges), 1.0, np.where(turns > 0, turns, -turns * _CONCAVE_STRENGTH))
    strengths = np.clip(strengths, _LEAST_STRENGTH, 1)
    around = np.minimum(1 / k, np.minimum(np.abs(steps[1:]), np.abs(steps[:-1])) * _CORNER_SURROUNDINGS)
    # A cone's tip on the axis is singular too.
    tips = [n for n in (0, -1) if steps[n].real]
    points = np.concatenate([vertices[1:-1], vertices[tips]])
    sizes = np.concatenate(
        [around / strengths**_SIZE_EXPONENT, np.minimum(1 / k, np.abs(steps[tips])) * _TIP_SURROUNDINGS]
    )
    return points, sizes * _SMALLEST * _SHRINK**level


def _cut(
    low: complex, high: complex, singular: ComplexArray, smallest: RealArray, absorbers: ComplexArray
) -> complex | None:
    """Where to cut an element that is too long for what lies near it."""
    ends = np.array(low), np.array(high - low)
    places, distances = nearest_places(singular, *ends)
    allowed = np.maximum(smallest, (_GRADING_RATIO - _GRADING_SLACK) * distances)
    if abs(high - low) > allowed.min():
        return low + (high - low) * float(np.clip(places[allowed.argmin()], 1 / _GRADING_RATIO, 1 - 1 / _GRADING_RATIO))
    if absorbers.size and abs(high - low) > _ABSORBER_RATIO * nearest_places(absorbers, *ends)[1].min():
        return (low + high) / 2
    return None
