"""The azimuthal quadrature for pairs of nodes, which are grouped by how many angles they need: far ones need few."""

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray
from hornsim.exterior.moments.mesh import ContourMesh
from hornsim.exterior.ring_kernels import midpoint_counts, midpoint_kernels

_GROUP_RATIO = 1.2  # of the counts of neighbouring groups
_LEAST_SAVING = 4_000  # values of the integrand: a group that spares fewer is not worth a call of its own
_E_FOLDS = 8.0  # the rule's error falls by e to this power at level 0, far under the mesh's own
_E_FOLDS_PER_LEVEL = 2.0


class PairRule:
    """Pairs of nodes in groups. Those that are `near` stand first, in their given order, and take the `most` angles."""

    def __init__(
        self,
        mesh: ContourMesh,
        pairs: tuple[IntArray, IntArray],
        near: BoolArray,
        most: int,
        k_top: float,
        level: int,
        order: int,
    ) -> None:
        first, second = (mesh.nominal.points[nodes] for nodes in pairs)
        needed = midpoint_counts(k_top, first, second, _E_FOLDS + _E_FOLDS_PER_LEVEL * level, order)
        groups = (np.log(np.maximum(most / needed, 1)) / np.log(_GROUP_RATIO)).astype(np.int8) + 1
        groups[near] = 0
        sorting = np.argsort(groups, kind="stable")
        sizes = np.bincount(groups, minlength=1)
        self.rows, self.columns = (nodes[sorting] for nodes in pairs)
        self.near = slice(0, int(sizes[0]))
        self._order = order
        counts = np.ceil(most / _GROUP_RATIO ** np.maximum(np.arange(len(sizes)) - 1, 0)).astype(int)
        self._groups = [(self.near, most)]
        start = self.near.stop
        for size, count in zip(sizes[1:].tolist(), counts[1:].tolist(), strict=True):
            part, before = self._groups[-1]
            if size * (before - count) < _LEAST_SAVING:
                self._groups[-1] = slice(part.start, start + size), before
            else:
                self._groups.append((slice(start, start + size), count))
            start += size

    def kernels(self, k: float, points: ComplexArray, gradient: bool) -> ComplexArray:
        """(3, P) the `midpoint_kernels` of every pair."""
        values = np.empty((3, len(self.rows)), complex)
        for part, count in self._groups:
            first, second = points[self.rows[part]], points[self.columns[part]]
            values[:, part] = midpoint_kernels(k, first, second, count, gradient, self._order)
        return values
