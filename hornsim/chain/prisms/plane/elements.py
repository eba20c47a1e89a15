"""Hierarchical H¹ elements on a graded mesh: their numbering, their matrices and their fields.

Every element has the shape functions of the mesh's highest degree. Those above its own degree all stand for one last
dummy unknown. A vector of the plane is x + jy.
"""

from functools import cache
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
from hornsim.fem.triangles.shapes import EDGES, dubiner, triangle_rule, triangle_shapes
from hornsim.numerics.quadrature import gauss_rule
from hornsim.numerics.sorted_values import distinct

_STARTS, _ENDS = (0, 0, 1), [1, 2, 2]  # the corners of `EDGES`
_EDGES_AT = [[0, 1], [0, 2], [1, 2]]  # the two of `EDGES` that meet at each corner
_SPARE_NODES = 2  # of a Gauss rule beyond the degree, for curved edges
_OUTSIDE = -1e-9  # a barycentric coordinate under this is in the metal

Located = tuple[IntArray, ComplexArray, BoolArray]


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

    def gradients(self, shapes: RealArray) -> ComplexArray:
        """(E, Q, D) from derivatives by ξ and by η, which are the first two of `shapes`."""
        by_xi, by_eta = self.duals[..., None]
        return np.asarray(by_xi * shapes[0] + by_eta * shapes[1])


class WallRule(NamedTuple):
    """The P nodes of a quadrature rule along some edges of elements."""

    elements: IntArray
    edges: IntArray  # which of its element's three
    places: ComplexArray
    points: ComplexArray
    steps: ComplexArray  # the weights, as vectors along the edges
    heights: RealArray  # of the elements, above those edges


class _Reference(NamedTuple):
    """The D shape functions of the reference triangle: those of its corners, of each edge, and of its interior."""

    series: RealArray  # (3, N, D) in Dubiner's polynomials: the derivative by ξ, that by η, and the value
    degrees: IntArray  # (D,) the least degree of an element that has each
    on_edges: BoolArray  # (3, D) whether each has a trace on each edge


class Numbering:
    """The unknowns of the E elements that are open in all of some guides.

    An edge has the lower degree of its two elements in the whole mesh, so that a guide's functions are also those of
    its aperture. Where the metal pinches an opening to a point, each side has its own unknown there.
    """

    def __init__(self, mesh: GradedMesh, guides: tuple[int, ...]) -> None:
        self.mesh = mesh
        self.guides = guides
        self.degree = degree = int(mesh.degrees.max())
        self.elements = np.flatnonzero(mesh.is_open(*guides))
        all_edges = edge_numbers(mesh.corners, _ENDS, _STARTS)
        edge_degrees = np.full(all_edges.max() + 1, degree)
        np.minimum.at(edge_degrees, all_edges, mesh.degrees[:, None])
        corners, edges = mesh.corners[self.elements], all_edges[self.elements]
        self.openings = components(edges)  # (E,) a label for each part that is apart from the others
        self.boundary = boundary_of(edges, np.ones(len(edges), bool))  # (E, 3)
        on_mirrors = mesh.on_mirrors[:, corners]
        self._on_mirrors = on_mirrors[..., _STARTS] & on_mirrors[..., _ENDS]  # (2, E, 3)

        degrees = _reference(degree).degrees
        edge_ends = 2 * edges[:, _EDGES_AT] + (np.array(_ENDS)[_EDGES_AT] == np.arange(3)[:, None])
        at_corners = components(edge_ends.reshape(-1, 2)).reshape(-1, 3)
        along = at_corners.size + (degree - 1) * edges[..., None] + np.arange(degree - 1)
        within = along.max() + 1 + np.arange(len(edges) * (len(degrees) - 3 * degree)).reshape(len(edges), -1)
        slots = np.concatenate([at_corners, along.reshape(len(edges), -1), within], axis=1)
        allowed = np.tile(mesh.degrees[self.elements, None], len(degrees))
        allowed[:, 3 : 3 * degree] = np.repeat(edge_degrees[edges], degree - 1, axis=1)
        used = distinct(slots[degrees <= allowed])
        self.size = len(used)  # which is also the dummy's number
        self.dofs = np.where(degrees <= allowed, np.searchsorted(used, slots), self.size)  # (E, D)

    def magnetic_walls(self, parity: Parity) -> BoolArray:
        """(E, 3) the edges on the mirrors in which E is even. The rest of the `boundary` is an electric wall."""
        return np.asarray(self._on_mirrors[np.array(parity) > 0].any(axis=0))

    def is_within(self, guide: int) -> BoolArray:
        """Which edges, of each element of the whole mesh, have a guide's opening on both sides."""
        is_open = self.mesh.is_open(guide)
        return is_open[:, None] & ~boundary_of(edge_numbers(self.mesh.corners, _ENDS, _STARTS), is_open)

    def has_trace(self, edges: BoolArray) -> BoolArray:
        """(size,) which unknowns are not zero along some edges (E, 3)."""
        found = np.zeros(self.size + 1, bool)
        found[self.dofs[edges @ _reference(self.degree).on_edges]] = True
        return found[:-1]

    def conductors(self, walls: BoolArray) -> list[IntArray]:
        """The corners' unknowns along each connected run of some edges (E, 3)."""
        ends = self.dofs[:, EDGES][walls]
        labels = components(self.mesh.corners[self.elements][:, EDGES][walls])
        return [distinct(ends[labels == label].ravel()) for label in distinct(labels)]

    def assembled(self, local: RealArray, within: "Numbering | None" = None) -> RealArray:
        """The sum of element matrices (E, D, D). Its rows are the unknowns of `within`, which holds this one."""
        within = within or self
        rows = within.dofs[np.searchsorted(within.elements, self.elements)]
        entries = (self.size + 1) * rows[:, :, None] + self.dofs[:, None]
        total = np.bincount(entries.ravel(), local.ravel(), (within.size + 1) * (self.size + 1))
        return np.asarray(total, float).reshape(within.size + 1, -1)[:-1, :-1]

    def loads(self, local: RealArray) -> RealArray:
        """(size, M) the sums of element vectors (E, D, M)."""
        total = np.zeros((self.size + 1, local.shape[-1]))
        for dofs, own in zip(self.dofs, local, strict=True):
            total[dofs] += own
        return total[:-1]


class Space:
    """The elements of a numbering, on triangles that are fitted to one of its guides."""

    def __init__(self, numbering: Numbering, triangles: Triangles) -> None:
        self.numbering = numbering
        self.triangles = triangles
        self.elements = numbering.elements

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
        """(3, Q, D) the shape functions' derivatives by ξ and by η, and their values, in the reference triangle."""
        return self._polynomials(places) @ _reference(self.numbering.degree).series

    def matrices(self) -> tuple[RealArray, RealArray]:
        """The stiffness matrix and the mass matrix."""
        places, weights = self.rule()
        samples = self.samples(places, self.elements)
        shapes = self.shapes(places)
        areas = weights * np.abs(samples.jacobians)
        gradients = samples.gradients(shapes)
        stiffness = dot_products(gradients, gradients, areas)
        mass = (shapes[2].T * areas[:, None]) @ shapes[2]
        return self.numbering.assembled(stiffness), self.numbering.assembled(mass)

    def locate(self, points: ComplexArray) -> Located:
        """The element that holds each point or is nearest to it, the point's place there, and whether it is held."""
        parents, in_parents = self.triangles.locate(
            np.flatnonzero(self.triangles.is_open[:, self.numbering.guides].all(axis=1)), points
        )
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

    def shapes_at(self, elements: IntArray, places: ComplexArray) -> tuple[IntArray, ComplexArray, RealArray]:
        """The unknowns, gradients and values, each (P, D), of the shape functions at one place in each element."""
        duals = self.samples(places[:, None], elements).duals
        by_xi, by_eta, values = self.shapes(places)
        dofs = self.numbering.dofs[np.searchsorted(self.elements, elements)]
        return dofs, duals[0] * by_xi + duals[1] * by_eta, values

    def wall_rule(self) -> WallRule:
        """A quadrature rule along the guide's walls."""
        rows, edges = np.nonzero(self.numbering.boundary & ~self.numbering.magnetic_walls(Parity(1, 1)))
        nodes, weights = gauss_rule(self.numbering.degree + 1)
        starts = CORNER_PLACES[list(_STARTS)][edges, None]
        steps = CORNER_PLACES[_ENDS][edges, None] - starts
        places = starts + steps * nodes
        samples = self.samples(places, self.elements[rows])
        tangents = steps.real * samples.axes[0] + steps.imag * samples.axes[1]
        return WallRule(
            elements=np.repeat(self.elements[rows], len(nodes)),
            edges=np.repeat(edges, len(nodes)),
            places=places.ravel(),
            points=samples.points.ravel(),
            steps=(tangents * weights).ravel(),
            heights=np.abs(samples.jacobians / tangents).ravel(),
        )

    def _polynomials(self, places: ComplexArray) -> RealArray:
        return dubiner(np.stack([places.real, places.imag]), self.numbering.degree)


def combined(shapes: Array, dofs: IntArray, coefficients: Array) -> Array:
    """(P, M) the sums of shape functions (P, D), which have these unknowns (P, D), with coefficients (unknowns, M)."""
    padded = np.pad(coefficients, ((0, 1), (0, 0)))
    found = np.empty((len(shapes), coefficients.shape[1]), np.result_type(shapes, coefficients))
    order = np.lexsort(dofs[:, :3].T)  # by element
    for own in np.split(order, 1 + np.flatnonzero(np.diff(dofs[order, :3], axis=0).any(axis=1))) if order.size else ():
        found[own] = shapes[own] @ padded[dofs[own[0]]]
    return found


def dot_products(first: ComplexArray, second: ComplexArray, areas: RealArray) -> RealArray:
    """(E, D, D) the integrals over each element of the dot products of two sets of vectors (E, Q, D)."""
    weighted = first * areas[..., None]
    return np.concatenate([weighted.real, weighted.imag], 1).mT @ np.concatenate([second.real, second.imag], 1)


def components(members: IntArray) -> IntArray:
    """(N,) a label under N for each row of `members`, the same for all rows that are joined by members in common."""
    labels = np.arange(len(members))
    while True:
        least = np.full(members.max() + 1, len(members))
        np.minimum.at(least, members, labels[:, None])
        joined = least[members].min(axis=1)
        if np.array_equal(joined, labels):
            return labels
        labels = joined[joined]


@cache
def _reference(degree: int) -> _Reference:
    places, weights = triangle_rule(degree + 1)
    shapes = triangle_shapes(places, degree)
    polynomials = dubiner(places, degree)
    duals = polynomials.T * weights / (weights @ polynomials**2)[:, None]
    series = duals @ np.stack([*shapes.grad_v, shapes.v])[..., shapes.v.any(axis=0)]
    along = np.arange(2, degree + 1)
    within = [3 + i + n for i in range(degree - 2) for n in range(degree - 2 - i)]
    degrees = np.array([1, 1, 1, *along, *along, *along, *within])
    on_edges = np.zeros((3, len(degrees)), bool)
    for number, corners in enumerate(EDGES):
        on_edges[number, [*corners, *(3 + number * len(along) + np.arange(len(along)))]] = True
    return _Reference(series, degrees, on_edges)
