"""The mesh of a stretch of a feed, at one level of accuracy. Here z runs from the stretch's first plane."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.errors import InputError, OutOfReach
from hornsim.fem.triangles.boundary import TooLarge
from hornsim.fem.triangles.grading import graded
from hornsim.fem.triangles.shapes import EDGES, MAP_DEGREE, inner_size, rim_size
from hornsim.fem.triangles.triangulation import MeshFailure, Triangulation, find_pairs, moved, triangulate
from hornsim.geometry.parts.curves import Line
from hornsim.geometry.parts.space import Kind, Space

MAX_MESH_BYTES = 4e9
_MOST_TRIANGLES = 25_000  # before they are graded; even the first two levels of more would pass the limit of memory
# For each entry of an element's matrix: K, M and their sum. For each among its shared functions: the gains.
_BYTES_PER_ENTRY, _BYTES_PER_SHARED = 22, 40
_DECIMALS = 9  # of a millimetre, to which two domains must agree to be one


@dataclass(frozen=True)
class Domain:
    """Open space to be meshed. Those that differ only in where they lie along the axis are equal."""

    space: Space = field(compare=False)
    start: float = field(compare=False)  # the z of its first plane
    conductivities: tuple[float, ...]  # S/m, of each side that is Kind.METAL; infinite for all others
    k: float  # the highest wavenumber
    model: "Domain | None" = None  # a nearby one whose triangles are moved to fit, so that results vary smoothly
    _shape: bytes = field(init=False, repr=False)

    def __post_init__(self) -> None:
        rows = []
        for side in self.space.sides:
            count = 2 if isinstance(side.edge.curve, Line) else len(side.edge.curve.samples)
            points = side.edge.at(self.space.vertices, np.linspace(0, 1, count)) - self.start
            rows += [points.view(float), np.array([side.kind.value, *side.left.filling, *side.right.filling])]
        object.__setattr__(self, "_shape", (np.round(np.concatenate(rows), _DECIMALS) + 0.0).tobytes())


class TriangleMesh:
    """E elements, and the numbers of the functions that they share: first those of the corners, then of each edge.

    The last number stands for every function that an element lacks because its neighbour has a lower degree.
    """

    def __init__(self, domain: Domain, level: int) -> None:
        self.domain = domain
        model, self._triangulation, self._start = _triangles(domain)
        self._grading = grading = graded(model, domain.k, level)
        self.degrees, self.rim, self.rim_sides = grading.degrees, grading.rim, grading.rim_sides
        self.fillings: RealArray = self._triangulation.fillings[grading.parents]  # (E, 2) eps_r and the loss tangent
        shared, own = rim_size(self.degrees), inner_size(self.degrees)
        self.nbytes = float((_BYTES_PER_ENTRY * (shared + own) ** 2 + _BYTES_PER_SHARED * shared**2).sum())
        if self.nbytes > MAX_MESH_BYTES:
            raise _out_of_reach(f"about {self.nbytes / 1e9:.2g} GB")
        pairs = grading.corners[:, EDGES].reshape(-1, 2)
        self._edges, numbers = np.unique(pairs, axis=0, return_inverse=True)
        self._element_edges = numbers.reshape(-1, 3)
        self._edge_degrees = np.full(len(self._edges), self.degrees.max())
        np.minimum.at(self._edge_degrees, self._element_edges, self.degrees[:, None])
        self._firsts = grading.corners.max() + 1 + np.concatenate([[0], np.cumsum(2 * self._edge_degrees - 1)])
        self.size = int(self._firsts[-1]) + 1
        self.unknowns = self.size + int(own.sum())  # with each element's own
        # For each edge on a side: an element that has it, and which of that element's edges it is.
        self.rim_elements, self.rim_places = np.divmod(find_pairs(pairs, self.rim), 3)

    @cached_property
    def lattices(self) -> ComplexArray:
        """(E, N) z + jr of each element's lattice."""
        return self._grading.lattices(self._triangulation) - self._start

    @cached_property
    def points(self) -> ComplexArray:
        """z + jr of the elements' corners, by their numbers."""
        points = np.zeros(self._firsts[0], complex)
        points[self._grading.corners] = self.lattices[:, [0, MAP_DEGREE, -1]]
        return points

    @cached_property
    def unused(self) -> IntArray:
        """The numbers that stand for no function."""
        return np.append(np.setdiff1d(np.arange(self._firsts[0]), self._grading.corners), self.size - 1)

    @property
    def neighbours(self) -> IntArray:
        """(N, 2) the elements that share an edge."""
        order = np.argsort(self._element_edges.ravel(), kind="stable")
        twice = np.flatnonzero(np.diff(self._element_edges.ravel()[order]) == 0)
        return np.stack([order[twice], order[twice + 1]], axis=1) // 3

    def rim_of(self, *kinds: Kind) -> IntArray:
        """The rows of `rim` that lie on sides of these kinds."""
        return np.flatnonzero(np.array([side.kind in kinds for side in self.domain.space.sides])[self.rim_sides])

    def numbers(self, elements: IntArray, degree: int) -> IntArray:
        """(E, shared) of the shared functions of elements that have this degree, in the order of `Table`."""
        edges = self._element_edges[elements][..., None]
        has, firsts = self._edge_degrees[edges], self._firsts[edges]
        w, v = np.arange(degree), np.arange(degree - 1)
        along = np.where(w < has, firsts + w, self.size - 1), np.where(v < has - 1, firsts + has + v, self.size - 1)
        along_edges = np.concatenate(along, axis=2).reshape(len(elements), -1)
        return np.concatenate([self._grading.corners[elements], along_edges], axis=1)

    def numbers_along(self, rows: IntArray) -> list[IntArray]:
        """Of the functions that belong to each of these rows of `rim`: those of w, then those of v."""
        return [np.arange(*self._firsts[edge : edge + 2]) for edge in find_pairs(self._edges, self.rim[rows])]

    def numbers_on(self, rows: IntArray) -> IntArray:
        """Of the functions that have a field along these rows of `rim`."""
        return np.unique(np.concatenate([self.rim[rows].ravel(), *self.numbers_along(rows)]))


@lru_cache(maxsize=8)
def mesh_of(domain: Domain, level: int) -> TriangleMesh:
    """Raises OutOfReach, before any large array is made, if its system would not fit in memory."""
    return TriangleMesh(domain, level)


@lru_cache(maxsize=8)
def _triangles(domain: Domain) -> tuple[Triangulation, Triangulation, float]:
    """Those that decide the grading, those that fit the domain, and the z of their first plane."""
    if domain.model is not None:
        model = _triangles(domain.model)[0]
        if (fitted := moved(model, domain.space)) is not None:
            return model, fitted, domain.start
    try:
        found = triangulate(domain.space, domain.k, _MOST_TRIANGLES)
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
        "corrugations as sections and a large dish with hornsim dish, or use outside: flange, which meshes less"
    )
