"""A finite-element form as a dense matrix for each element.

Elements of a high order have hundreds of functions, so these multiply and factorise at the speed of dense algebra.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from typing import Any

import ngsolve as ngs
import numpy as np

from hornsim.arrays import BoolArray, IntArray, RealArray
from hornsim.chain.solid.elements.mesher import Mesh
from hornsim.numerics.dissection import Connectivity, Dissection

_HEAP_BYTES = 200_000_000  # NGSolve's scratch space for one element, of which it touches only what it needs


class ElementMatrices:
    """A symmetric form on some elements, or on all. They are in groups that have as many functions."""

    def __init__(self, space: Any, integral: Any, chosen: Collection[int] | None = None) -> None:
        self._mesh = space.mesh
        by_size = defaultdict(list)
        for number in range(self._mesh.ne) if chosen is None else chosen:
            dofs = space.GetDofNrs(ngs.ElementId(ngs.VOL, number))
            by_size[len(dofs)].append((number, dofs))
        self._groups = [Connectivity(*map(np.array, zip(*group, strict=True))) for group in by_size.values()]
        self._matrices = [np.empty((len(group), size, size)) for size, group in by_size.items()]
        form = ngs.BilinearForm(space, symmetric=True)
        form += integral
        (integrator,) = form.integrators
        for number, _, matrix in self._elements():
            element = ngs.ElementId(ngs.VOL, number)
            shapes, mapping = space.GetFE(element), self._mesh.GetTrafo(element)
            matrix[:] = integrator.CalcElementMatrix(shapes, mapping, heapsize=_HEAP_BYTES).NumPy()

    def add(self, factor: float, other: "ElementMatrices") -> None:
        """Adds a multiple of another form on the same elements."""
        for (*_, matrix), (*_, term) in zip(self._elements(), other._elements(), strict=True):
            matrix += factor * term

    def times(self, fields: RealArray) -> RealArray:
        """The assembled matrix times fields (N, B)."""
        product = np.zeros_like(fields)
        for _, dofs, matrix in self._elements():
            product[dofs] += matrix @ fields[dofs]
        return product

    def projected(self, basis: RealArray) -> RealArray:
        """(B, B) the form between the fields of a basis (N, B)."""
        matrix = basis.T @ self.times(basis)
        return (matrix + matrix.T) / 2

    def inverse(self, is_fixed: BoolArray) -> Callable[[RealArray], RealArray]:
        """From sources (N, B) to fields, whose fixed dofs are 0."""
        dissection = Dissection(*_adjacency(self._mesh), self._groups, is_fixed, np.zeros_like(is_fixed))
        return dissection.factorise(self._matrices)

    def _elements(self) -> Iterator[tuple[int, IntArray, RealArray]]:
        for group, matrices in zip(self._groups, self._matrices, strict=True):
            yield from zip(group.elements.tolist(), group.dofs, matrices, strict=True)


def _adjacency(mesh: Mesh) -> tuple[RealArray, IntArray]:
    """Each element's centre (E, 3), and the pairs of elements that share a face."""
    points = mesh.ngmesh.Coordinates()
    centres = [points[[vertex.nr for vertex in element.vertices]].mean(axis=0) for element in mesh.Elements()]
    sharing = ([element.nr for element in face.elements] for face in mesh.faces)
    return np.array(centres), np.array([pair for pair in sharing if len(pair) == 2])
