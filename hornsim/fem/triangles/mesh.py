"""The hp mesh of a subdomain of a feed, with the numbering of its degrees of freedom (dofs).

Here z runs from the subdomain's first plane.
"""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from hornsim.arrays import ComplexArray, IntArray
from hornsim.errors import InputError, OutOfReach
from hornsim.fem.triangles.boundary import TooLarge
from hornsim.fem.triangles.grading import graded
from hornsim.fem.triangles.shapes import EDGES, MAP_DEGREE, interior_size, shared_size
from hornsim.fem.triangles.triangulation import MeshFailure, Triangulation, find_pairs, moved, triangulate
from hornsim.geometry.parts.curves import Line
from hornsim.geometry.parts.domain import DomainGeometry, SideKind

MAX_MESH_BYTES = 4e9  # what a small machine can spare
_MOST_TRIANGLES = 25_000  # before they are graded; even the first two levels of more would pass the limit of memory
_BYTES_PER_ENTRY = 22  # of an element's matrix: K, M and their sum
_BYTES_PER_SHARED = 40  # for each entry among its shared functions: the elimination's multipliers

_DECIMALS = 9  # of a millimetre, to which two domains must agree to be one


@dataclass(frozen=True)
class Domain:
    """Open space to be meshed. Those that differ only in where they lie along the axis are equal."""

    geometry: DomainGeometry = field(compare=False)
    start: float = field(compare=False)  # the z of its first plane
    conductivities: tuple[float, ...]  # S/m, of each side that is SideKind.METAL; infinite for all others
    k: float  # the highest wavenumber
    model: "Domain | None" = None  # a nearby one whose triangles are moved to fit, so that results vary smoothly
    _shape: bytes = field(init=False, repr=False)

    def __post_init__(self) -> None:
        rows = []
        for side in self.geometry.sides:
            count = 2 if isinstance(side.edge.curve, Line) else len(side.edge.curve.samples)
            points = side.edge.at(self.geometry.vertices, np.linspace(0, 1, count)) - self.start
            rows += [points.view(float), np.array([side.kind.value, *side.left.filling, *side.right.filling])]
        object.__setattr__(self, "_shape", (np.round(np.concatenate(rows), _DECIMALS) + 0.0).tobytes())


class TriangleMesh:
    """E curved triangles, and the dofs that they share: first those of the vertices, then those of each edge.

    An edge has the lower of its two elements' degrees (the minimum rule). The last dof is a dummy, which stands for
    every shape function that an element lacks for that reason.
    """

    def __init__(self, domain: Domain, level: int) -> None:
        self.domain = domain
        model, self._triangulation, self._start = _triangles(domain)
        self._grading = grading = graded(model, domain.k, level)
        self.degrees = grading.degrees
        self.corners = grading.corners  # (E, 3) each element's vertices
        self.boundary_edges = grading.boundary_edges
        self.boundary_sides = grading.boundary_sides
        self.eps_r, self.loss_tangents = self._triangulation.fillings[grading.parents].T  # each (E,)
        shared, interior = shared_size(self.degrees), interior_size(self.degrees)
        self.nbytes = float((_BYTES_PER_ENTRY * (shared + interior) ** 2 + _BYTES_PER_SHARED * shared**2).sum())
        if self.nbytes > MAX_MESH_BYTES:
            raise _out_of_reach(f"about {self.nbytes / 1e9:.2g} GB")
        pairs = grading.corners[:, EDGES].reshape(-1, 2)
        self._edges, numbers = np.unique(pairs, axis=0, return_inverse=True)
        self._element_edges = numbers.reshape(-1, 3)
        self._edge_degrees = np.full(len(self._edges), self.degrees.max())
        np.minimum.at(self._edge_degrees, self._element_edges, self.degrees[:, None])
        self._first_dofs = grading.corners.max() + 1 + np.concatenate([[0], np.cumsum(2 * self._edge_degrees - 1)])
        self.size = int(self._first_dofs[-1]) + 1
        self.unknowns = self.size + int(interior.sum())  # with those interior to the elements
        # For each boundary edge: an element that has it, and which of that element's edges it is.
        self.boundary_elements, self.boundary_local_edges = np.divmod(find_pairs(pairs, self.boundary_edges), 3)

    @cached_property
    def nodes(self) -> ComplexArray:
        """(E, N) z + jr of the Lagrange nodes that define each element's map."""
        return self._grading.nodes(self._triangulation) - self._start

    @cached_property
    def points(self) -> ComplexArray:
        """z + jr of the mesh's vertices."""
        points = np.zeros(self._first_dofs[0], complex)
        points[self._grading.corners] = self.nodes[:, [0, MAP_DEGREE, -1]]
        return points

    @cached_property
    def unused(self) -> IntArray:
        """The dofs that stand for no shape function."""
        return np.append(np.setdiff1d(np.arange(self._first_dofs[0]), self._grading.corners), self.size - 1)

    @property
    def neighbours(self) -> IntArray:
        """(N, 2) the pairs of elements that share an edge."""
        order = np.argsort(self._element_edges.ravel(), kind="stable")
        twice = np.flatnonzero(np.diff(self._element_edges.ravel()[order]) == 0)
        return np.stack([order[twice], order[twice + 1]], axis=1) // 3

    def boundary_of(self, *kinds: SideKind) -> IntArray:
        """The rows of `boundary_edges` that lie on sides of these kinds."""
        return np.flatnonzero(
            np.array([side.kind in kinds for side in self.domain.geometry.sides])[self.boundary_sides]
        )

    def dofs(self, elements: IntArray, degree: int) -> IntArray:
        """(E, shared) the dofs of elements that have this degree, in the order of `TriangleShapes`."""
        edges = self._element_edges[elements][..., None]
        edge_degrees, firsts = self._edge_degrees[edges], self._first_dofs[edges]
        w = np.arange(degree)
        v = np.arange(degree - 1)
        along = (
            np.where(w < edge_degrees, firsts + w, self.size - 1),
            np.where(v < edge_degrees - 1, firsts + edge_degrees + v, self.size - 1),
        )
        along_edges = np.concatenate(along, axis=2).reshape(len(elements), -1)
        return np.concatenate([self._grading.corners[elements], along_edges], axis=1)

    def edge_dofs(self, rows: IntArray) -> list[IntArray]:
        """The dofs that belong to each of these rows of `boundary_edges`: those of w, then those of v."""
        return [
            np.arange(*self._first_dofs[edge : edge + 2]) for edge in find_pairs(self._edges, self.boundary_edges[rows])
        ]

    def dofs_on(self, rows: IntArray) -> IntArray:
        """The dofs that have a tangential field along these rows of `boundary_edges`, with those of their vertices."""
        return np.unique(np.concatenate([self.boundary_edges[rows].ravel(), *self.edge_dofs(rows)]))


@lru_cache(maxsize=8)
def mesh_of(domain: Domain, level: int) -> TriangleMesh:
    """The mesh at one level. Raises OutOfReach, before any large array is made, if it would not fit in memory."""
    return TriangleMesh(domain, level)


@lru_cache(maxsize=8)
def _triangles(domain: Domain) -> tuple[Triangulation, Triangulation, float]:
    """The triangulation that decides the grading, the one that fits the domain, and the z of their first plane."""
    if domain.model is not None:
        model = _triangles(domain.model)[0]
        if (fitted := moved(model, domain.geometry)) is not None:
            return model, fitted, domain.start
    try:
        found = triangulate(domain.geometry, domain.k, _MOST_TRIANGLES)
    except TooLarge:
        raise _out_of_reach(f"over {_MOST_TRIANGLES:,} triangles") from None
    except MeshFailure as failure:
        place = failure.args[0]
        raise InputError(
            f"no mesh could be made near z = {place.real:.6g} mm, r = {place.imag:.6g} mm, where sides all but touch; "
            "draw the part well into what it should touch, or leave a clear gap"
        ) from None
    return found, found, domain.start


def _out_of_reach(need: str) -> OutOfReach:
    return OutOfReach(
        f"the mesh would take {need}, which is past the limit of {MAX_MESH_BYTES / 1e9:g} GB; check the units, draw "
        "corrugations as sections and a large dish with hornsim dish --model optics, or use outside: flange, which "
        "meshes less"
    )
