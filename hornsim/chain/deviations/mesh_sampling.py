"""The fields of one azimuthal order in a mesh of triangles, as `sampling` has them for the other blocks."""

from collections.abc import Iterator, Sequence

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.chain.deviations.elements import ElementPatch
from hornsim.chain.deviations.sampling import in_order
from hornsim.chain.deviations.stress import mixed_product
from hornsim.fem.triangles.elements import fields_in, tabulate
from hornsim.fem.triangles.mesh import mesh_of
from hornsim.solver.blocks.parts.block import PartsBlock
from hornsim.waveguide.basis import Basis


class MeshSampler:
    """In a subdomain that holds parts. If it takes in the outside, the sphere's waves are one more aperture."""

    def __init__(self, block: PartsBlock, bases: Sequence[Basis], patches: Sequence[ElementPatch]) -> None:
        self._block = block
        self._patches = patches
        self._mesh = mesh_of(block.spec.domain, block.spec.level)
        self._system = block.spec.system(bases)
        self._solved: dict[float, tuple[Array, Array]] = {}
        self.entries_each = self._system.size * sum(port.overlaps.shape[1] for port in self._system.ports)

    def susceptances(self, k: RealArray) -> Array:
        """(F, n, n) between all its apertures' functions. It keeps their fields for `samples` at these wavenumbers."""
        self._solved = {each: self._solved.get(each) or self._solve(each) for each in k.tolist()}
        return np.array([susceptance for susceptance, _ in self._solved.values()])

    def samples(self, k: RealArray, unknowns: Sequence[Array]) -> Iterator[Array]:
        mesh = self._mesh
        system = self._system
        self.susceptances(k)
        columns = np.concatenate(unknowns, axis=1)
        for _, elements, places in self._patches:
            degree = mesh.degrees[elements[0]]
            number = next(n for n, group in enumerate(system.groups) if mesh.degrees[group.elements[0]] == degree)
            rows = np.searchsorted(system.groups[number].elements, elements)
            shapes = fields_in(mesh.nodes[elements], tabulate(places, degree), self._block.spec.bases[0].order)
            table = in_order(shapes.electric.swapaxes(0, 1), shapes.curl.swapaxes(0, 1))  # (E, Q, 6, D)
            eps = mesh.eps_r[elements] * (1 - 1j * mesh.loss_tangents[elements] if system.is_lossy else 1)
            found = []
            for each, mixing in zip(k.tolist(), columns, strict=True):
                local = system.in_elements(self._solved[each][1], number, rows) @ mixing
                factors = np.where(np.arange(6) < 3, eps[:, None] ** 0.5, 1 / each)[:, None, :, None]
                values = mixed_product(table.reshape(len(rows), -1, table.shape[3]), local)
                found.append((factors * values.reshape(*table.shape[:3], -1)).reshape(-1, 6, local.shape[2]))
            yield np.array(found)

    def _solve(self, k: float) -> tuple[Array, Array]:
        """The susceptance matrix, and the field (size, n) for a unit voltage on each function with all others shorted.

        Those fields have poles, which must lie just where the network's own block has them.
        """
        system = self._system
        loads = np.diag(np.concatenate([port.admittances(k) for port in system.ports]))
        loaded = system.solve(k, with_outside=True)
        if self._block.spec.outside:
            currents = np.linalg.inv(system.voltages(loaded))
        else:
            currents = self._block.reduced.respond(k).admittance + loads
        susceptance = (currents + currents.T - 2 * loads) / 2j
        fields = loaded @ currents
        return (susceptance, fields) if system.is_lossy else (susceptance.real, fields.real)
