"""The fields of each element's functions, and the integrals of their products.

With v in H¹ and w in H(curl), E_φ = v and m E_t = r w − ∇(r v). Then the curl of E is w in the (z, r) plane, turned
by a right angle, and curl(r w)/m across it. For m = 0, E_t = w and E_φ = r v. The axis needs no condition.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.fem.triangles.mesh import TriangleMesh
from hornsim.fem.triangles.shapes import EDGES, Table, from_lattice, rim_size, table_at, triangle_rule, with_gradients
from hornsim.numerics.quadrature import gauss_rule

_SPARE_NODES = 2  # of a Gauss rule beyond the degree, for the factors of r and for curved edges
_ENTRIES_AT_ONCE = 40_000  # of one component: about what the processor's cache holds
_CORNERS = np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])


class Probe(NamedTuple):
    """All that is known at Q places in the standard triangle."""

    table: Table
    weights: RealArray  # (Q, N) from the lattice
    slopes: RealArray  # (2, Q, N)


class Fields(NamedTuple):
    """D functions at Q places in each of E elements."""

    points: ComplexArray  # (E, Q) z + jr
    axes: ComplexArray  # (2, E, Q) their derivatives by the standard triangle's coordinates
    electric: RealArray  # (E, 3, Q, D) along z, r and φ
    curl: RealArray  # (E, 3, Q, D) its r, z and φ parts, each but for its sign


class Group(NamedTuple):
    """Elements of one degree. Each has D functions, of which the first S are shared."""

    elements: IntArray  # (E,)
    numbers: IntArray  # (E, S)
    stiffness: RealArray  # (E, D, D) ∫ curl E · curl E′ r dr dz
    mass: RealArray  # (E, D, D) ∫ eps_r E · E′ r dr dz
    loss_tangents: RealArray  # (E,)


class Trace(NamedTuple):
    """The S functions of each of R edges on a side, at Q points. `along` runs with the open on its left."""

    rows: IntArray  # (R,) of the mesh's `rim`
    numbers: IntArray  # (R, S)
    points: ComplexArray  # (R, Q)
    weights: RealArray  # (R, Q) r ds
    along: RealArray  # (R, Q, S)
    around: RealArray  # E_φ


def probe_at(places: RealArray, degree: int) -> Probe:
    """At places (2, Q)."""
    return Probe(table_at(places, degree), *with_gradients(from_lattice, places))


def fields_in(lattices: ComplexArray, probe: Probe, order: int) -> Fields:
    """In the elements that have these lattices (E, N)."""
    # Distances within a tiny element would lose their digits to its distance from the origin.
    relative = lattices - lattices[:, :1]
    points, axes = lattices[:, :1] + relative @ probe.weights.T, relative @ probe.slopes.mT
    jacobian = (axes[0].conj() * axes[1]).imag[..., None]
    duals = np.stack([-1j * axes[1], 1j * axes[0]])[..., None] / jacobian

    def mapped(vector: RealArray) -> list[RealArray]:
        return [part[0] * vector[0] + part[1] * vector[1] for part in (duals.real, duals.imag)]

    table, r = probe.table, points.imag[..., None]
    (w_z, w_r), curl = mapped(table.w), table.curl / jacobian
    electric, magnetic = np.empty((2, len(lattices), 3, *table.v.shape))
    if order:
        e_z, e_r = mapped((table.w - table.slope) / order)
        electric[:, 0], electric[:, 1], electric[:, 2] = r * e_z, r * e_r - table.v / order, table.v
        magnetic[:, 0], magnetic[:, 1], magnetic[:, 2] = w_z, w_r, (r * curl - w_z) / order
    else:
        v_z, v_r = mapped(table.slope)
        electric[:, 0], electric[:, 1], electric[:, 2] = w_z, w_r, r * table.v
        magnetic[:, 0], magnetic[:, 1], magnetic[:, 2] = r * v_z, r * v_r + 2 * table.v, curl
    return Fields(points, axes, electric, magnetic)


def make_groups(mesh: TriangleMesh, order: int) -> list[Group]:
    """The matrices of all the elements."""
    groups = []
    for degree in np.unique(mesh.degrees).tolist():
        elements, (probe, weights) = np.flatnonzero(mesh.degrees == degree), _interior_probe(degree)
        size, step = probe.table.v.shape[1], max(1, _ENTRIES_AT_ONCE // probe.table.v.size)
        stiffness, mass = np.empty((2, len(elements), size, size))
        for some in (slice(first, first + step) for first in range(0, len(elements), step)):
            fields = fields_in(mesh.lattices[elements[some]], probe, order)
            areas = np.abs((fields.axes[0].conj() * fields.axes[1]).imag * fields.points.imag) * weights
            for target, values in ((stiffness, fields.curl), (mass, fields.electric)):
                values *= np.sqrt(areas)[:, None, :, None]
                rows = values.reshape(len(values), -1, size)
                np.matmul(rows.mT, rows, out=target[some])
        mass *= mesh.fillings[elements, 0, None, None]
        groups.append(Group(elements, mesh.numbers(elements, degree), stiffness, mass, mesh.fillings[elements, 1]))
    return groups


def traces_on(mesh: TriangleMesh, rows: IntArray, order: int, nodes: int = 0) -> Iterator[Trace]:
    """On some rows of the mesh's `rim`, with `nodes` more points on each than the elements themselves need."""
    degrees, places = mesh.degrees[mesh.rim_elements[rows]], mesh.rim_places[rows]
    for degree, place in sorted(set(zip(degrees.tolist(), places.tolist(), strict=True))):
        some = rows[(degrees == degree) & (places == place)]
        (probe, weights), (a, b) = _edge_probe(degree, place, degree + _SPARE_NODES + nodes), EDGES[place]
        own = np.array([a, b, *(3 + place * (2 * degree - 1) + np.arange(2 * degree - 1))])
        fields = fields_in(mesh.lattices[mesh.rim_elements[some]], probe, order)
        speeds = np.tensordot(_CORNERS[:, b] - _CORNERS[:, a], fields.axes, 1)
        tangents = speeds / np.abs(speeds) * np.sign(np.diff(mesh.rim[some]))
        electric = fields.electric[..., own]
        along = tangents.real[..., None] * electric[:, 0] + tangents.imag[..., None] * electric[:, 1]
        numbers = mesh.numbers(mesh.rim_elements[some], degree)[:, own]
        yield Trace(some, numbers, fields.points, np.abs(speeds) * weights * fields.points.imag, along, electric[:, 2])


@lru_cache(maxsize=16)
def _interior_probe(degree: int) -> tuple[Probe, RealArray]:
    places, weights = triangle_rule(degree + _SPARE_NODES)
    return probe_at(places, degree), weights


@lru_cache(maxsize=128)
def _edge_probe(degree: int, place: int, count: int) -> tuple[Probe, RealArray]:
    (x, weights), (a, b) = gauss_rule(count), EDGES[place]
    probe = probe_at(np.outer(_CORNERS[:, a], 1 - x) + np.outer(_CORNERS[:, b], x), degree)
    return probe._replace(table=Table(*(values[..., : rim_size(degree)] for values in probe.table))), weights
