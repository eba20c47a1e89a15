"""Nédélec's and scalar elements on a graded mesh: their numbering, their matrices and their fields.

Every element has the hierarchical shape functions of the mesh's highest degree. Those above its own degree all stand
for one last dummy unknown.
"""

from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.chain.junction import Parity
from hornsim.chain.prisms.plane.grading import GradedMesh
from hornsim.chain.prisms.plane.triangles import (
    CORNER_PLACES,
    Triangles,
    barycentric,
    boundary_of,
    clipped,
    cross,
    edge_numbers,
    solve_axes,
)
from hornsim.fem.triangles.shapes import EDGES, dubiner, shared_size, triangle_rule, triangle_shapes
from hornsim.numerics.quadrature import gauss_rule
from hornsim.numerics.sorted_values import distinct

_STARTS, _ENDS = (0, 0, 1), [1, 2, 2]  # the corners of `EDGES`
_SPARE_NODES = 2  # of a Gauss rule beyond the degree, for curved edges
_OUTSIDE = -1e-9  # a barycentric coordinate under this is in the metal


class Fields(NamedTuple):
    """M transverse fields at P points. Each is a Nédélec field w plus the gradient of a scalar v."""

    vector: Array  # (2, P, M) along x and y
    curl: Array  # (P, M)
    scalar: Array  # (P, M)


class Samples(NamedTuple):
    """Q places in each of E elements."""

    points: ComplexArray  # (E, Q)
    axes: ComplexArray  # (2, E, Q) their derivatives by the element's ξ and η

    @property
    def jacobians(self) -> RealArray:
        """(E, Q), with the sign of each element's sense."""
        return cross(*self.axes)

    @property
    def duals(self) -> ComplexArray:
        """(2, E, Q) the gradients of ξ and η."""
        return np.stack([-1j * self.axes[1], 1j * self.axes[0]]) / self.jacobians


class _Reference(NamedTuple):
    """The D shape functions of the reference triangle."""

    series: RealArray  # (4, N, D) in Dubiner's polynomials: the vector along ξ and along η, its curl, and the scalar
    degrees: IntArray  # (D,) the least degree of an element that has each
    is_vector: BoolArray  # (D,)
    on_edges: BoolArray  # (3, D) whether each has a trace on each edge


class Numbering:
    """The unknowns of a whole mesh, which all of its guides share. An edge has its elements' lower degree."""

    def __init__(self, mesh: GradedMesh) -> None:
        self.mesh = mesh
        self.degree = degree = int(mesh.degrees.max())
        reference = _reference(degree)
        self.edges = edge_numbers(mesh.corners, _ENDS, _STARTS)
        edge_degrees = np.full(self.edges.max() + 1, degree)
        np.minimum.at(edge_degrees, self.edges, mesh.degrees[:, None])
        per_edge = 2 * degree - 1
        interior = len(reference.degrees) - shared_size(degree)
        count = len(mesh.corners)
        along = mesh.on_mirrors.shape[1] + per_edge * self.edges[..., None] + np.arange(per_edge)
        within = along.max() + 1 + np.arange(count * interior).reshape(count, interior)
        slots = np.concatenate([mesh.corners, along.reshape(count, -1), within], axis=1)
        allowed = np.tile(mesh.degrees[:, None], slots.shape[1])
        allowed[:, 3 : shared_size(degree)] = np.repeat(edge_degrees[self.edges], per_edge, axis=1)
        slots[reference.degrees > allowed] = slots.max() + 1
        used = distinct(np.append(slots[reference.degrees <= allowed], slots.max() + 1))
        self.size = len(used)
        self.dofs = np.searchsorted(used, slots)  # (E, D)
        self.is_vector = np.zeros(self.size, bool)
        self.is_vector[self.dofs[:, reference.is_vector]] = True
        on_mirrors = mesh.on_mirrors[:, mesh.corners]
        self._on_mirrors = on_mirrors[..., _STARTS] & on_mirrors[..., _ENDS]  # (2, E, 3)

    def elements_of(self, *guides: int) -> BoolArray:
        """(E,) which elements are open in all of these guides."""
        return np.asarray(self.mesh.triangles.is_open[self.mesh.parents][:, guides].all(axis=1))

    def electric_walls(self, elements: BoolArray, parity: Parity) -> BoolArray:
        """(E, 3) the edges round some elements that are metal, or are mirrors in which E is odd."""
        is_magnetic = self._on_mirrors[np.array(parity) > 0].any(axis=0)
        return boundary_of(self.edges, elements) & ~is_magnetic

    def wall_ends(self, walls: BoolArray) -> IntArray:
        """(W, 2) the vertices of some edges (E, 3)."""
        return self.mesh.corners[:, EDGES][walls]

    def free(self, elements: BoolArray, parity: Parity) -> tuple[IntArray, IntArray]:
        """The vector and the scalar unknowns of some elements that have no trace on their electric walls."""
        is_free = np.zeros(self.size, bool)
        is_free[self.dofs[elements]] = True
        is_free[self.dofs[self.electric_walls(elements, parity) @ _reference(self.degree).on_edges]] = False
        is_free[-1] = False
        return np.flatnonzero(is_free & self.is_vector), np.flatnonzero(is_free & ~self.is_vector)


class ElementMatrices(NamedTuple):
    """Integrals of products of the D shape functions, over each of a guide's E elements."""

    vectors: RealArray  # (E, D, D)
    scalars: RealArray  # (E, D, D)
    curls: RealArray  # (E, C, D) with an orthonormal basis of each element's curls; rows above its degree are unused
    has_curl: BoolArray  # (E, C)


class GuideSpace:
    """The elements that are open in one guide, on triangles that are fitted to that guide."""

    def __init__(self, numbering: Numbering, triangles: Triangles, guide: int) -> None:
        self.numbering = numbering
        self.triangles = triangles
        self.guide = guide
        self.elements = np.flatnonzero(numbering.elements_of(guide))
        self.dofs = numbering.dofs[self.elements]

    def samples(self, places: ComplexArray, elements: IntArray) -> Samples:
        """At places (Q,) or (E, Q) in these elements of the mesh."""
        corners = self.numbering.mesh.places[elements]
        sides = (corners[:, 1:] - corners[:, :1]).T[..., None]
        in_parents = corners[:, :1] + places.real * sides[0] + places.imag * sides[1]
        parents = np.repeat(self.numbering.mesh.parents[elements], in_parents.shape[1])
        points, axes = self.triangles.map(parents, in_parents.ravel())
        axes = axes.reshape(2, *in_parents.shape)
        return Samples(points.reshape(in_parents.shape), sides.real * axes[0] + sides.imag * axes[1])

    def rule(self, extra_nodes: int = 0) -> tuple[ComplexArray, RealArray]:
        """The places and weights of a quadrature rule on the reference triangle."""
        count = self.numbering.degree + _SPARE_NODES + extra_nodes
        # An odd rule has middle nodes, which may lie on an edge of another mesh, whose fields jump there.
        places, weights = triangle_rule(count + count % 2)
        return places[0] + 1j * places[1], weights

    def shapes(self, places: ComplexArray) -> RealArray:
        """(4, ..., D) the shape functions at places of the reference triangle, in the order of `_Reference.series`."""
        return self._polynomials(places) @ _reference(self.numbering.degree).series

    def vectors(self, samples: Samples, shapes: RealArray) -> RealArray:
        """(2, E, Q, D) the vector of each shape function, along x and y."""
        duals = samples.duals[..., None]
        return np.stack([part[0] * shapes[0] + part[1] * shapes[1] for part in (duals.real, duals.imag)])

    def matrices(self) -> ElementMatrices:
        """All that the modes need."""
        places, weights = self.rule()
        samples = self.samples(places, self.elements)
        shapes = self.shapes(places)
        sizes = np.abs(samples.jacobians)[..., None]
        roots = np.sqrt(weights[:, None] * sizes)
        vectors = self.vectors(samples, shapes) * roots
        scalars = shapes[3] * roots
        # The curls are polynomials over the Jacobian. By rising degree, their orthonormal basis is hierarchical too.
        degrees = _total_degrees(self.numbering.degree)
        order = np.argsort(degrees, kind="stable")[: np.count_nonzero(degrees < self.numbering.degree)]
        polynomials = self._polynomials(places)[:, order] * (roots / sizes)
        curls = np.linalg.cholesky(polynomials.mT @ polynomials).mT @ _reference(self.numbering.degree).series[2, order]
        has_curl = degrees[order] < self.numbering.mesh.degrees[self.elements, None]
        return ElementMatrices((vectors.mT @ vectors).sum(axis=0), scalars.mT @ scalars, curls, has_curl)

    def assembled(self, local: RealArray, rows: IntArray, columns: IntArray) -> RealArray:
        """The part on some unknowns of the sum of these element matrices (E, D, D)."""
        down, across = self.places_among(rows), self.places_among(columns)
        is_row, is_column = (down < len(rows)).any(axis=0), (across < len(columns)).any(axis=0)
        width = len(columns) + 1
        entries = width * down[:, is_row, None] + across[:, None, is_column]
        total = np.bincount(entries.ravel(), local[:, is_row][..., is_column].ravel(), width * (len(rows) + 1))
        return np.asarray(total, float).reshape(-1, width)[:-1, :-1]

    def places_among(self, dofs: IntArray) -> IntArray:
        """(E, D) the place of each shape function's unknown among these, or their count if it is not one of them."""
        places = np.full(self.numbering.size, len(dofs))
        places[dofs] = np.arange(len(dofs))
        return places[self.dofs]

    def integrals(self, samples: Samples, places: ComplexArray, fields: RealArray) -> RealArray:
        """(unknowns, M) the sums, over samples of all the elements, of each unknown's vector dotted with some fields.

        The fields (2, E, Q, M) already have the weights of the rule.
        """
        duals = samples.duals[..., None]
        local = sum(
            shape.T @ (dual.real * fields[0] + dual.imag * fields[1])
            for shape, dual in zip(self.shapes(places)[:2], duals, strict=True)
        )
        total = np.zeros((self.numbering.size, fields.shape[-1]))
        np.add.at(total, self.dofs, local)
        return total

    def locate(self, points: ComplexArray) -> tuple[IntArray, ComplexArray, BoolArray]:
        """The element that holds each point or is nearest to it, the point's place there, and whether it is held."""
        parents, in_parents = self.triangles.locate(np.flatnonzero(self.triangles.is_open[:, self.guide]), points)
        is_inside = barycentric(in_parents).min(axis=0) > _OUTSIDE
        in_parents = clipped(in_parents)
        elements = np.empty(len(points), int)
        places = np.empty(len(points), complex)
        for parent in distinct(parents):
            own = np.flatnonzero(parents == parent)
            parts = np.flatnonzero(self.numbering.mesh.parents == parent)
            corners = self.numbering.mesh.places[parts]
            found = solve_axes(in_parents[own, None] - corners[:, 0], *(corners[:, 1:] - corners[:, :1]).T)
            best = barycentric(found).min(axis=0).argmax(axis=1)
            elements[own] = parts[best]
            places[own] = found[np.arange(len(own)), best]
        return elements, places, is_inside

    def fields(self, coefficients: Array, elements: IntArray, places: ComplexArray) -> Fields:
        """Those with these coefficients (unknowns, M), at one place in each of these elements."""
        samples = self.samples(places[:, None], elements)
        polynomials = self._polynomials(places)
        series = _reference(self.numbering.degree).series
        values = np.empty((4, len(places), coefficients.shape[1]), coefficients.dtype)
        order = np.argsort(elements, kind="stable")
        for own in np.split(order, np.flatnonzero(np.diff(elements[order])) + 1) if order.size else ():
            values[:, own] = polynomials[own] @ (series @ coefficients[self.numbering.dofs[elements[own[0]]]])
        duals = samples.duals
        vector = np.stack([part[0] * values[0] + part[1] * values[1] for part in (duals.real, duals.imag)])
        return Fields(vector, values[2] / samples.jacobians, values[3])

    @cached_property
    def wall_rule(self) -> tuple[IntArray, ComplexArray, ComplexArray]:
        """The elements and places of a quadrature rule along the guide's walls, and its steps as vectors."""
        is_open = self.numbering.elements_of(self.guide)
        elements, edges = np.nonzero(self.numbering.electric_walls(is_open, Parity(1, 1)))
        nodes, weights = gauss_rule(self.numbering.degree + 1)
        starts = CORNER_PLACES[list(_STARTS)][edges, None]
        steps = CORNER_PLACES[_ENDS][edges, None] - starts
        places = starts + steps * nodes
        axes = self.samples(places, elements).axes
        tangents = (steps.real * axes[0] + steps.imag * axes[1]) * weights
        return np.repeat(elements, len(nodes)), places.ravel(), tangents.ravel()

    def _polynomials(self, places: ComplexArray) -> RealArray:
        return dubiner(np.stack([places.real, places.imag]), self.numbering.degree)


def _total_degrees(degree: int) -> IntArray:
    """Those of Dubiner's polynomials up to this degree, in their order."""
    return np.array([i + n for i in range(degree + 1) for n in range(degree + 1 - i)], int)


@cache
def _reference(degree: int) -> _Reference:
    places, weights = triangle_rule(degree + 1)
    shapes = triangle_shapes(places, degree)
    polynomials = dubiner(places, degree)
    duals = polynomials.T * weights / (weights @ polynomials**2)[:, None]
    series = duals @ np.stack([*(shapes.w + shapes.grad_v), shapes.curl_w, shapes.v])
    along = np.concatenate([np.arange(1, degree + 1), np.arange(2, degree + 1)])
    within = _total_degrees(degree - 2) + 2
    degrees = np.concatenate([np.ones(3, int), *[along] * 3, within, within, _total_degrees(degree - 3) + 3])
    on_edges = np.zeros((3, len(degrees)), bool)
    for number, corners in enumerate(EDGES):
        on_edges[number, [*corners, *(3 + number * len(along) + np.arange(len(along)))]] = True
    return _Reference(series, degrees, np.asarray(shapes.w.any(axis=(0, 1))), on_edges)
