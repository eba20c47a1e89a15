"""Nested dissection, with dense frontal matrices: the multifrontal elimination of a mesh's dofs.

The mesh is bisected again and again where the fewest dofs cross. Each patch passes on the Schur complement on its
border, which stays real unless the patch holds a loss. The matrices are symmetric.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.progress import check_time

_SMALL_PATCH = 330  # its elements' shared functions, in all: halving it would cost more in calls than it saves
_LEAST_SHARE = 0.25  # of a patch, in its smaller half
# The directions across which a patch may be cut. They are a little askew, so that a row of elements has an order.
_ANGLES = 0.25 * np.pi * np.arange(4) + 0.01
_DIRECTIONS = {  # by the number of dimensions
    2: np.column_stack([np.cos(_ANGLES), -np.sin(_ANGLES)]),
    3: np.array([each for each in product((-1, 0, 1), repeat=3) if each > (0, 0, 0)]) + np.array([0.01, 0.02, 0.03]),
}


class Connectivity(NamedTuple):
    """The element and the dofs that each of some local matrices (P, S, S) belongs to."""

    elements: IntArray  # (P,)
    dofs: IntArray  # (P, S)


class _Patch(NamedTuple):
    """A node of the elimination tree."""

    inner: IntArray  # the unknowns that it eliminates
    border: IntArray  # and those of its Schur complement
    children: list[IntArray]  # where its two children's borders go in its frontal matrix, the later child first
    local: Sequence[tuple[int, IntArray, IntArray]]  # of a leaf: a kind of matrix, which of them, and where they go


class Dissection:
    """The symbolic factorisation, which serves every frequency.

    The elements have `centres` (E, 2) or (E, 3).
    Dofs that are `fixed` are 0, and those that are `kept` are not eliminated.
    """

    def __init__(
        self,
        centres: RealArray,
        neighbours: IntArray,
        kinds: Sequence[Connectivity],
        fixed: BoolArray,
        kept: BoolArray,
    ) -> None:
        sizes = np.zeros(len(centres), int)
        for elements, dofs in kinds:
            sizes[elements] = np.maximum(sizes[elements], dofs.shape[1])
        ranks, self._middles = _bisected(centres, neighbours, sizes)
        self._kinds = kinds
        self._fixed = fixed
        self._rows = [np.argsort(ranks[elements], kind="stable") for elements, _ in kinds]
        every = np.arange(len(ranks) + 1)
        self._firsts = [np.searchsorted(np.sort(ranks[elements]), every).tolist() for elements, _ in kinds]
        # The least and the greatest rank among the elements that touch each dof. A kept one is in no patch's interior.
        self._lowest = np.where(kept, -1, len(ranks))
        self._highest = np.zeros(len(fixed), int)
        for elements, dofs in kinds:
            touching = np.repeat(ranks[elements], dofs.shape[1])
            np.minimum.at(self._lowest, dofs.ravel(), touching)
            np.maximum.at(self._highest, dofs.ravel(), touching)
        self._places = np.zeros(len(fixed), int)
        self._patches: list[_Patch] = []
        self.kept = self._plan(0, len(ranks))  # the dofs that are left, in the order of their Schur complement

    def eliminate(self, matrices: Sequence[Array]) -> tuple[Array, list[Array]]:
        """The Schur complement on the kept dofs, and each patch's multipliers, from the local matrices of each kind."""
        return self._eliminated(matrices, with_inverses=False)

    def factorise(self, matrices: Sequence[RealArray]) -> Callable[[RealArray], RealArray]:
        """The inverse of a system with no kept dofs, as a function from sources (dofs, F) to fields."""
        factors = [
            (patch, solved[:, : len(patch.border)], solved[:, len(patch.border) :])
            for patch, solved in zip(self._patches, self._eliminated(matrices, with_inverses=True)[1], strict=True)
        ]

        def solve(sources: RealArray) -> RealArray:
            fields = np.where(self._fixed[:, None], 0.0, sources)
            for patch, multiplier, _ in factors:
                if fields[patch.inner].any():
                    fields[patch.border] -= multiplier.T @ fields[patch.inner]
            for patch, multiplier, inverse in factors[::-1]:
                fields[patch.inner] = inverse @ fields[patch.inner] - multiplier @ fields[patch.border]
            return fields

        return solve

    def fill_in(self, multipliers: Sequence[Array], fields: ComplexArray) -> None:
        """Back substitution: writes the eliminated dofs of fields (dofs, F) that have the kept ones."""
        for patch, multiplier in zip(self._patches[::-1], multipliers[::-1], strict=True):
            fields[patch.inner] = -times_complex(multiplier, fields[patch.border])

    def _eliminated(self, matrices: Sequence[Array], with_inverses: bool) -> tuple[Array, list[Array]]:
        """As `eliminate`. With `with_inverses`, the inverse of a patch's inner block follows its multipliers."""
        schur_complements: list[Array] = []
        factors = []
        for inner, border, children, local in self._patches:
            check_time()
            count = len(inner)
            size = count + len(border) + 1  # fixed dofs all go to a spare last row and column
            terms = [(places[None], schur_complements.pop()) for places in children]
            terms += [(places, matrices[kind][rows]) for kind, rows, places in local]
            entries = np.zeros(size * size, np.result_type(*(values for _, values in terms)))
            for places, values in terms:
                targets = size * places[:, :, None] + places[:, None]
                np.add.at(entries, targets.ravel(), values.astype(entries.dtype, copy=False).ravel())
            matrix = entries.reshape(size, size)[:-1, :-1]
            rows = np.hstack([matrix[:count], np.eye(count)]) if with_inverses else matrix[:count]
            # Elements differ in size by many decades, and pivots must be chosen among rows of like scale.
            scaled = rows * np.abs(matrix.diagonal()[:count, None]) ** -0.5
            factors.append(np.linalg.solve(scaled[:, :count], scaled[:, count:]))
            update = matrix[count:, :count] @ factors[-1][:, : len(border)]
            schur_complements.append(np.subtract(matrix[count:, count:], update, out=update))
        return schur_complements[0], factors

    def _plan(self, low: int, high: int) -> IntArray:
        """Adds the patch of the elements that have these ranks, after its halves, and gives its border."""
        middle = self._middles.get((low, high))
        borders = [] if middle is None else [self._plan(low, middle), self._plan(middle, high)]
        local = [
            (kind, rows, self._kinds[kind].dofs[rows])
            for kind, firsts in enumerate(self._firsts)
            if middle is None and (rows := self._rows[kind][firsts[low] : firsts[high]]).size
        ]
        touched = np.unique(np.concatenate([*borders, *(dofs.ravel() for *_, dofs in local)]))
        free = touched[~self._fixed[touched]]
        is_inner = (self._lowest[free] >= low) & (self._highest[free] < high)
        inner = free[is_inner]
        border = free[~is_inner]
        places = self._places
        places[touched] = len(free)
        places[inner] = np.arange(len(inner))
        places[border] = np.arange(len(inner), len(free))
        placed = [(kind, rows, places[dofs]) for kind, rows, dofs in local]
        self._patches.append(_Patch(inner, border, [places[each] for each in borders[::-1]], placed))
        return border


def times_complex(matrix: Array, fields: ComplexArray) -> ComplexArray:
    """`matrix @ fields`, at half the cost if the matrix is real. The fields' rows must be contiguous."""
    return np.asarray(matrix @ fields if np.iscomplexobj(matrix) else (matrix @ fields.view(float)).view(complex))


def _bisected(centres: RealArray, pairs: IntArray, sizes: IntArray) -> tuple[IntArray, dict[tuple[int, int], int]]:
    """Recursive coordinate bisection.

    It gives a rank for each element, such that every patch is a run of ranks, and the rank at which each run is cut.
    """
    count = len(centres)
    directions = _DIRECTIONS[centres.shape[1]]
    every = np.arange(len(centres))
    bounds = np.array([0, count])
    ranks = every
    middles = dict[tuple[int, int], int]()
    while True:
        starts = bounds[:-1]
        patch_at = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
        patches = patch_at[ranks]
        pairs = pairs[patches[pairs[:, 0]] == patches[pairs[:, 1]]]
        totals = np.bincount(patches, sizes)
        crossing = sizes[pairs].min(axis=1)
        choices = np.empty((len(directions), count), int)
        costs = np.empty((len(directions), count))
        for direction, ranked, cost in zip(directions, choices, costs, strict=True):
            order = np.lexsort((centres @ direction, patches))
            ranked[order] = every
            first, last = (np.bincount(end + 1, crossing, count + 1) for end in np.sort(ranked[pairs], axis=1).T)
            before = np.cumsum(sizes[order]) - sizes[order]
            share = (before - before[starts][patch_at]) / totals[patch_at]
            balance = np.where(np.minimum(share, 1 - share) >= _LEAST_SHARE, share * (1 - share), np.nan)
            cost[:] = np.nan_to_num((1 + np.cumsum(first - last)[:-1]) / balance, nan=np.inf)
        least = costs.min(axis=0)
        cuts = np.lexsort((least, patch_at))[starts]
        is_cut = np.isfinite(least[cuts]) & (totals > _SMALL_PATCH)
        if not is_cut.any():
            return ranks, middles
        ranks = choices[costs[:, cuts].argmin(axis=0)[patches], every]
        middles |= {(low, high): cut for low, high, cut in np.stack([starts, bounds[1:], cuts], 1)[is_cut].tolist()}
        bounds = np.union1d(bounds, cuts[is_cut])
