"""The element matrices of curved triangles, and the traces of their shape functions on the boundary."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.fem.formulation import Unknowns, electric_curl, electric_field
from hornsim.fem.triangles.mesh import TriangleMesh
from hornsim.fem.triangles.shapes import (
    EDGES,
    TriangleShapes,
    lagrange_at,
    shared_size,
    triangle_rule,
    triangle_shapes,
    with_gradients,
)
from hornsim.numerics.quadrature import gauss_rule

_SPARE_NODES = 2  # of a Gauss rule beyond the degree, for the factors of r and for curved edges
_ENTRIES_AT_ONCE = 40_000  # of one component: about what the processor's cache holds
_CORNERS = np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])  # of the reference triangle


class Tabulation(NamedTuple):
    """The shape functions, and the Lagrange polynomials of the maps, at Q points of the reference triangle."""

    shapes: TriangleShapes
    lagrange: RealArray  # (Q, N)
    lagrange_gradients: RealArray  # (2, Q, N)


class ElementFields(NamedTuple):
    """The electric fields of D shape functions, at Q points in each of E elements."""

    points: ComplexArray  # (E, Q) z + jr
    axes: ComplexArray  # (2, E, Q) their derivatives by the reference triangle's coordinates
    electric: RealArray  # (E, 3, Q, D) e_r, e_φ and e_z
    curl: RealArray  # (E, 3, Q, D) as `electric_curl` gives it


class ElementGroup(NamedTuple):
    """The matrices of the elements of one degree. Each has D shape functions, of which the first S are shared."""

    elements: IntArray  # (E,)
    dofs: IntArray  # (E, S)
    stiffness: RealArray  # (E, D, D) ∫ curl E · curl E′ r dr dz
    mass: RealArray  # (E, D, D) ∫ eps_r E · E′ r dr dz
    loss_tangents: RealArray  # (E,)


class EdgeTraces(NamedTuple):
    """The tangential E of the S shape functions of each of R boundary edges, at Q quadrature points."""

    rows: IntArray  # (R,) of the mesh's `boundary_edges`
    dofs: IntArray  # (R, S)
    points: ComplexArray  # (R, Q)
    weights: RealArray  # (R, Q) r ds
    along: RealArray  # (R, Q, S) E along the edge, which runs with the open space on its left
    around: RealArray  # (R, Q, S) E_φ


def tabulate(places: RealArray, degree: int) -> Tabulation:
    """Tabulates the reference element of one degree at points (2, Q)."""
    return Tabulation(triangle_shapes(places, degree), *with_gradients(lagrange_at, places))


def fields_in(nodes: ComplexArray, tabulation: Tabulation, order: int) -> ElementFields:
    """Maps the shape functions into the elements that have these geometry nodes (E, N)."""
    # Distances within a tiny element would lose their digits to its distance from the origin.
    relative = nodes - nodes[:, :1]
    points = nodes[:, :1] + relative @ tabulation.lagrange.T
    axes = relative @ tabulation.lagrange_gradients.mT
    jacobian = (axes[0].conj() * axes[1]).imag[..., None]
    duals = np.stack([-1j * axes[1], 1j * axes[0]])[..., None] / jacobian

    def covariant(vector: RealArray) -> list[RealArray]:
        return [part[0] * vector[0] + part[1] * vector[1] for part in (duals.real, duals.imag)]

    shapes = tabulation.shapes
    w_z, w_r = covariant(shapes.w)
    dv_dz, dv_dr = covariant(shapes.grad_v)
    unknowns = Unknowns(shapes.v, dv_dr, dv_dz, w_r, w_z, shapes.curl_w / jacobian)
    electric, curl = np.empty((2, len(nodes), 3, *shapes.v.shape))
    electric[:, 0], electric[:, 1], electric[:, 2] = electric_field(unknowns, points.imag[..., None], order)
    curl[:, 0], curl[:, 1], curl[:, 2] = electric_curl(unknowns, points.imag[..., None], order)
    return ElementFields(points, axes, electric, curl)


def make_groups(mesh: TriangleMesh, order: int) -> list[ElementGroup]:
    """The stiffness and mass matrices of all the elements, grouped by degree."""
    groups = []
    for degree in np.unique(mesh.degrees).tolist():
        elements = np.flatnonzero(mesh.degrees == degree)
        tabulation, weights = _interior_tabulation(degree)
        size = tabulation.shapes.v.shape[1]
        step = max(1, _ENTRIES_AT_ONCE // tabulation.shapes.v.size)
        stiffness, mass = np.empty((2, len(elements), size, size))
        for some in (slice(first, first + step) for first in range(0, len(elements), step)):
            fields = fields_in(mesh.nodes[elements[some]], tabulation, order)
            areas = np.abs((fields.axes[0].conj() * fields.axes[1]).imag * fields.points.imag) * weights
            for target, values in ((stiffness, fields.curl), (mass, fields.electric)):
                values *= np.sqrt(areas)[:, None, :, None]
                rows = values.reshape(len(values), -1, size)
                np.matmul(rows.mT, rows, out=target[some])
        mass *= mesh.eps_r[elements, None, None]
        groups.append(
            ElementGroup(elements, mesh.dofs(elements, degree), stiffness, mass, mesh.loss_tangents[elements])
        )
    return groups


def traces_on(mesh: TriangleMesh, rows: IntArray, order: int, extra_nodes: int = 0) -> Iterator[EdgeTraces]:
    """The traces on some of the mesh's `boundary_edges`, at `extra_nodes` more Gauss nodes than the elements need."""
    degrees = mesh.degrees[mesh.boundary_elements[rows]]
    local_edges = mesh.boundary_local_edges[rows]
    for degree, local_edge in sorted(set(zip(degrees.tolist(), local_edges.tolist(), strict=True))):
        some = rows[(degrees == degree) & (local_edges == local_edge)]
        tabulation, weights = _edge_tabulation(degree, local_edge, degree + _SPARE_NODES + extra_nodes)
        a, b = EDGES[local_edge]
        on_edge = np.array([a, b, *(3 + local_edge * (2 * degree - 1) + np.arange(2 * degree - 1))])
        fields = fields_in(mesh.nodes[mesh.boundary_elements[some]], tabulation, order)
        speeds = np.tensordot(_CORNERS[:, b] - _CORNERS[:, a], fields.axes, 1)
        tangents = speeds / np.abs(speeds) * np.sign(np.diff(mesh.boundary_edges[some]))
        e_r, e_phi, e_z = fields.electric[..., on_edge].swapaxes(0, 1)
        along = tangents.real[..., None] * e_z + tangents.imag[..., None] * e_r
        dofs = mesh.dofs(mesh.boundary_elements[some], degree)[:, on_edge]
        yield EdgeTraces(some, dofs, fields.points, np.abs(speeds) * weights * fields.points.imag, along, e_phi)


@lru_cache(maxsize=16)
def _interior_tabulation(degree: int) -> tuple[Tabulation, RealArray]:
    places, weights = triangle_rule(degree + _SPARE_NODES)
    return tabulate(places, degree), weights


@lru_cache(maxsize=128)
def _edge_tabulation(degree: int, local_edge: int, count: int) -> tuple[Tabulation, RealArray]:
    x, weights = gauss_rule(count)
    a, b = EDGES[local_edge]
    tabulation = tabulate(np.outer(_CORNERS[:, a], 1 - x) + np.outer(_CORNERS[:, b], x), degree)
    shared = TriangleShapes(*(values[..., : shared_size(degree)] for values in tabulation.shapes))
    return tabulation._replace(shapes=shared), weights
