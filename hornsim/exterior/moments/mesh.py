"""The hp mesh of the bodies' contours: elements graded towards the edges, each with a degree to suit its size.

A point is the complex number z + jr, with z from the plane of the aperture.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial.legendre import legvander
from numpy.polynomial.polynomial import polyder, polyfit

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.geometry.outside.contours import Contour, Side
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
_CURVE_DEGREE = 7  # of the polynomial that an element of a curved side follows
_MOST_SAG = 0.05  # of an element's length: it then turns by 0.4 radians, and that degree holds it to a part in 10⁸
_ARC_SAMPLES = 65  # along a curved side, to divide it into equal lengths
_NEAREST_STEPS = 5  # of Gauss–Newton, from the nearest place on a curved element's chord
_LEAST_TIP = 1e-5  # radians: a side that meets the axis more squarely than this is smooth there
_TANGENT_STEP = 1e-7  # of a curved side, over which its direction at an end is taken
# Rough fits for the singular points, which decide only how small the elements there are.
_CONCAVE_STRENGTH = 1 / 8  # of a concave corner, over a convex one of the same turn
_LEAST_STRENGTH = 1e-3
_SIZE_EXPONENT = 1.5  # a corner's elements grow as this power of its weakness
_CORNER_SURROUNDINGS = 2  # times its shorter side
_TIP_SURROUNDINGS = 4  # times the side at a tip on the axis, which holds little energy


@dataclass(frozen=True)
class ContourMesh:
    """E elements along the contours of closed bodies, with Q Gauss nodes in all. A place on one runs from 0 to 1."""

    contours: tuple[Contour, ...]  # the feed's is first, and has corners at the edges in and behind its apertures
    sides: IntArray  # (E,) the side that it lies on, counted through all the contours
    shares: RealArray  # (E, 2) of the way along that side, at its start and at its end
    degrees: IntArray  # (E,)
    opening: IntArray  # (E,) the aperture that it lies in, or −1 for metal
    origin: "ContourMesh | None" = None  # the mesh that this one was moved from

    @property
    def nominal(self) -> "ContourMesh":
        """The mesh on which every quadrature rule is chosen, so that a move changes none of them."""
        return self.origin or self

    def moved(self, contours: tuple[Contour, ...]) -> "ContourMesh":
        """The same elements on contours whose sides have moved. Each keeps its share of its side."""
        return replace(self, contours=contours, origin=self.nominal)

    @cached_property
    def all_sides(self) -> list[Side]:
        """The sides of every contour in turn."""
        return [side for contour in self.contours for side in contour]

    @cached_property
    def bodies(self) -> IntArray:
        """(E,) the contour that each element lies on."""
        return np.repeat(np.arange(len(self.contours)), [len(contour) for contour in self.contours])[self.sides]

    @cached_property
    def _ends(self) -> ComplexArray:
        return np.concatenate([side.at(self.shares[self.sides == n]) for n, side in enumerate(self.all_sides)])

    @cached_property
    def starts(self) -> ComplexArray:
        """(E,) where each element starts."""
        return self._ends[:, 0]

    @cached_property
    def steps(self) -> ComplexArray:
        """(E,) each element's chord, from its start to its end."""
        return self._ends[:, 1] - self.starts

    @cached_property
    def _sags(self) -> RealArray | None:
        """(terms, E) how far each element stands along z from its chord, in powers of its place; None if none does."""
        curved = [(self.sides == n, side) for n, side in enumerate(self.all_sides) if side.height]
        if not curved:
            return None
        places = (1 - np.cos(np.linspace(0, np.pi, _CURVE_DEGREE + 1)))[:, None] / 2
        sags = np.zeros((len(places), len(self.sides)))
        for elements, side in curved:
            low, high = self.shares[elements].T
            chords = self.starts[elements] + places * self.steps[elements]
            sags[:, elements] = (side.at(low + places * (high - low)) - chords).real
        return polyfit(places[:, 0], sags, _CURVE_DEGREE)

    def at(self, elements: IntArray, places: RealArray) -> ComplexArray:
        """The points at these places on these elements. The shapes broadcast."""
        chords = self.starts[elements] + places * self.steps[elements]
        return chords if self._sags is None else chords + _horner(self._sags[:, elements], places)

    def tangents(self, elements: IntArray, places: RealArray) -> ComplexArray:
        """The derivative of `at` by the place."""
        turns = np.zeros_like(places) if self._sags is None else _horner(polyder(self._sags)[:, elements], places)
        return self.steps[elements] + turns

    def nearest(self, elements: IntArray, points: ComplexArray) -> tuple[RealArray, RealArray]:
        """The place at which an element comes nearest to a point, and how near. The shapes broadcast."""
        places, gaps = nearest_places(points, self.starts[elements], self.steps[elements])
        if self._sags is None:
            return places, gaps
        for _ in range(_NEAREST_STEPS):
            places = np.clip(
                places + ((points - self.at(elements, places)) / self.tangents(elements, places)).real, 0, 1
            )
        return places, np.abs(self.at(elements, places) - points)

    @cached_property
    def owner(self) -> IntArray:
        """(Q,) each node's element."""
        return np.repeat(np.arange(len(self.degrees)), self.node_counts)

    @cached_property
    def _rule(self) -> RealArray:
        """(2, Q) each node's place on its element, and its weight there."""
        return np.concatenate([gauss_rule(count) for count in self.node_counts.tolist()], axis=1)

    @cached_property
    def points(self) -> ComplexArray:
        """(Q,) z + jr of the nodes."""
        return self.at(self.owner, self._rule[0])

    @cached_property
    def node_tangents(self) -> ComplexArray:
        """(Q,) the `tangents` at the nodes. On a straight element each is its chord."""
        return self.tangents(self.owner, self._rule[0])

    @cached_property
    def weights(self) -> RealArray:
        """(Q,) the length of contour that each node stands for, in mm."""
        return self._rule[1] * np.abs(self.node_tangents)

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


def _horner(coefficients: RealArray, x: RealArray) -> RealArray:
    """The polynomials that have these coefficients along the first axis, from the constant term on."""
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total


@cache
def _lagrange_tables(most: int) -> RealArray:
    """(most + 1, most, most) for each count of nodes, the Legendre series of their polynomials."""
    tables = np.zeros((most + 1, most, most))
    for count in range(1, most + 1):
        nodes, weights = gauss_rule(count)
        tables[count, :count, :count] = (legvander(2 * nodes - 1, count - 1) * np.arange(1, 2 * count, 2)).T * weights
    return tables


def mesh_vertices(corners: ComplexArray, bases: list[BasisSpec]) -> list[complex]:
    """The outline's corners, with the radii at which an aperture's field is singular or sharp put among them."""
    cuts = _cuts(bases)
    vertices = [complex(corners[0])]
    for start, end in pairwise(corners.tolist()):
        within = start.real == end.real == 0
        vertices += [cut for cut in cuts if within and start.imag < cut.imag < end.imag] + [end]
    return vertices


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
    contours: tuple[Contour, ...], bases: list[BasisSpec], absorbers: ComplexArray, k: float, level: int
) -> ContourMesh:
    """Meshes the contours for wavenumbers up to `k`. The feed's corners are those of `mesh_vertices`."""
    facing = _facing_edges(bases)
    each = [_singular_points(contour, _cuts(bases), k, level) for contour in contours]
    singular, smallest = map(np.concatenate, zip(*each, strict=True))
    smallest = np.maximum(smallest, [_FACING_SIZE / facing.get(point, np.inf) for point in singular.tolist()])
    sides = [side for contour in contours for side in contour]
    pieces = [list(_pieces(side, k, singular, smallest, absorbers)) for side in sides]
    starts, ends = np.concatenate([side.at(np.array(some)) for side, some in zip(sides, pieces, strict=True)]).T
    radians = k * np.abs(ends - starts)
    degrees = level + 0.5 + _DEGREES_PER_RADIAN * radians + _DEGREES_PER_E_FOLD * np.log(np.minimum(radians, 1))
    degrees = np.maximum(np.rint(degrees).astype(int), 1 + (level + 1) // _LEVELS_PER_LEAST_DEGREE)
    radii = (starts + ends).imag / 2
    opening = np.full(len(starts), -1)
    for number, basis in enumerate(bases):
        opening[(starts.real == 0) & (ends.real == 0) & (basis.inner < radii) & (radii < basis.outer)] = number
    owners = np.repeat(np.arange(len(sides)), [len(some) for some in pieces])
    return ContourMesh(contours, owners, np.concatenate(pieces), degrees, opening)


def _pieces(
    side: Side, k: float, singular: ComplexArray, smallest: RealArray, absorbers: ComplexArray
) -> Iterator[tuple[float, float]]:
    """The shares of a side at which each of its elements starts and ends, in order."""
    samples = np.linspace(0, 1, _ARC_SAMPLES if side.height else 2)
    lengths = np.append(0, np.cumsum(np.abs(np.diff(side.at(samples)))))
    count = math.ceil(k * lengths[-1] / _LONGEST)
    waiting = list(pairwise(np.interp(np.linspace(0, lengths[-1], count + 1), lengths, samples).tolist()))[::-1]
    while waiting:
        low, high = waiting.pop()
        place = _cut(side.at(np.array([low, (low + high) / 2, high])), singular, smallest, absorbers)
        if place is None:
            yield low, high
        else:
            cut = low + place * (high - low)
            waiting += [(cut, high), (low, cut)]


def nearest_places(points: ComplexArray, starts: ComplexArray, steps: ComplexArray) -> tuple[RealArray, RealArray]:
    """Where, from 0 to 1, a segment comes nearest to a point, and how near. The shapes broadcast."""
    places = np.clip(((points - starts) / steps).real, 0, 1)
    return places, np.abs(starts + places * steps - points)


def _singular_points(contour: Contour, edges: list[complex], k: float, level: int) -> tuple[ComplexArray, RealArray]:
    """The points at which the current is singular, and the length of the elements that touch each."""
    starts = np.array([side.start for side in contour])
    lengths = np.array([abs(side.end - side.start) for side in contour])
    setting_out, arriving = np.array([_directions(side) for side in contour]).T
    turns = np.angle(setting_out / np.roll(arriving, 1)) / (np.pi / 2)  # above zero round a convex corner
    strengths = np.where(np.isin(starts, edges), 1.0, np.where(turns > 0, turns, -turns * _CONCAVE_STRENGTH))
    around = np.minimum(1 / k, np.minimum(lengths, np.roll(lengths, 1)) * _CORNER_SURROUNDINGS)
    sizes = around / np.clip(strengths, _LEAST_STRENGTH, 1) ** _SIZE_EXPONENT
    points = starts
    if not is_ring(contour):  # its ends are on the axis, where only a cone's tip is singular
        is_tip = np.abs([setting_out[0].real, arriving[-1].real]) > _LEAST_TIP
        points = np.append(starts[1:], np.array([contour[0].start, contour[-1].end])[is_tip])
        sizes = np.append(sizes[1:], np.minimum(1 / k, lengths[[0, -1]])[is_tip] * _TIP_SURROUNDINGS)
    return points, sizes * _SMALLEST * _SHRINK**level


def is_ring(contour: Contour) -> bool:
    """Whether a contour closes on itself, clear of the axis."""
    return contour[0].start == contour[-1].end


def _directions(side: Side) -> ComplexArray:
    """(2,) the unit tangents at a side's start and end."""
    step = _TANGENT_STEP if side.height else 1.0
    chords = np.diff(side.at(np.array([[0, step], [1 - step, 1]])))[:, 0]
    return chords / np.abs(chords)


def _cut(points: ComplexArray, singular: ComplexArray, smallest: RealArray, absorbers: ComplexArray) -> float | None:
    """The place at which to cut an element that is too long for what lies near it, from its start, middle and end."""
    start, middle, end = points
    length = abs(end - start)
    places, distances = nearest_places(singular, start, end - start)
    allowed = np.maximum(smallest, (_GRADING_RATIO - _GRADING_SLACK) * distances)
    if length > allowed.min():
        return float(np.clip(places[allowed.argmin()], 1 / _GRADING_RATIO, 1 - 1 / _GRADING_RATIO))
    if absorbers.size and length > _ABSORBER_RATIO * nearest_places(absorbers, start, end - start)[1].min():
        return 0.5
    return 0.5 if abs(middle - (start + end) / 2) > _MOST_SAG * length else None
