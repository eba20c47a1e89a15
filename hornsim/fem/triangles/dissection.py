"""Eliminates a mesh's unknowns patch by patch, in dense matrices: nested dissection.

The mesh is halved again and again where the fewest unknowns cross. Each patch passes on a matrix among those on its
border, and stays real unless it holds a loss. Only the openings are driven, so no factor is kept but the gains.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray

_SMALL_PATCH = 330  # its elements' shared functions, in all: halving it would cost more in calls than it saves
_LEAST_SHARE = 0.25  # of a patch, in its smaller half
_WAYS = np.exp(0.25j * np.pi * np.arange(4) + 0.01j)  # a little askew, so that a row of elements has an order


class Pieces(NamedTuple):
    """Where some matrices (P, S, S) belong."""

    elements: IntArray  # (P,)
    numbers: IntArray  # (P, S)


class _Patch(NamedTuple):
    inner: IntArray  # the unknowns that it eliminates
    border: IntArray
    halves: list[IntArray]  # where the borders of the last patches go in its matrix, the latest first
    pieces: Sequence[tuple[int, IntArray, IntArray]]  # of a small patch: a kind, its rows, and where they go


class Dissection:
    """The plan, which serves every frequency. Unknowns that are `held` are 0, and those that are `kept` are left."""

    def __init__(
        self, centres: ComplexArray, neighbours: IntArray, kinds: Sequence[Pieces], held: BoolArray, kept: BoolArray
    ) -> None:
        sizes = np.zeros(len(centres), int)
        for elements, numbers in kinds:
            sizes[elements] = np.maximum(sizes[elements], numbers.shape[1])
        ranks, self._middles = _halved(centres, neighbours, sizes)
        self._kinds, self._held = kinds, held
        self._rows = [np.argsort(ranks[elements], kind="stable") for elements, _ in kinds]
        every = np.arange(len(ranks) + 1)
        self._firsts = [np.searchsorted(np.sort(ranks[elements]), every).tolist() for elements, _ in kinds]
        self._lowest, self._highest = np.where(kept, -1, len(ranks)), np.zeros(len(held), int)
        for elements, numbers in kinds:
            touching = np.repeat(ranks[elements], numbers.shape[1])
            np.minimum.at(self._lowest, numbers.ravel(), touching)
            np.maximum.at(self._highest, numbers.ravel(), touching)
        self._places = np.zeros(len(held), int)
        self._patches: list[_Patch] = []
        self.left = self._plan(0, len(ranks))  # the numbers of the kept unknowns, in the order of their matrix

    def eliminate(self, matrices: Sequence[Array]) -> tuple[Array, list[Array]]:
        """From those of each kind of piece: the matrix among the unknowns that are `left`, and the gains."""
        waiting: list[Array] = []
        gains = []
        for inner, border, halves, pieces in self._patches:
            count, size = len(inner), len(inner) + len(border) + 1  # held unknowns all go to a spare last place
            terms = [(places[None], waiting.pop()) for places in halves]
            terms += [(places, matrices[kind][rows]) for kind, rows, places in pieces]
            entries = np.zeros(size * size, np.result_type(*(values for _, values in terms)))
            for places, values in terms:
                targets = size * places[:, :, None] + places[:, None]
                np.add.at(entries, targets.ravel(), values.astype(entries.dtype, copy=False).ravel())
            matrix = entries.reshape(size, size)[:-1, :-1]
            # Elements differ in size by many decades, and pivots must be chosen among rows of like scale.
            scaled = matrix[:count] * np.abs(matrix.diagonal()[:count, None]) ** -0.5
            gains.append(np.linalg.solve(scaled[:, :count], scaled[:, count:]))
            waiting.append(matrix[count:, count:] - matrix[count:, :count] @ gains[-1])
        return waiting[0], gains

    def fill_in(self, gains: Sequence[Array], fields: ComplexArray) -> None:
        """Writes the eliminated unknowns of fields (unknowns, F) that have those that are `left`."""
        for patch, gain in zip(self._patches[::-1], gains[::-1], strict=True):
            fields[patch.inner] = -times_complex(gain, fields[patch.border])

    def _plan(self, low: int, high: int) -> IntArray:
        """Adds the patch of the elements that have these ranks, after its halves, and gives its border."""
        middle = self._middles.get((low, high))
        borders = [] if middle is None else [self._plan(low, middle), self._plan(middle, high)]
        pieces = [
            (kind, rows, self._kinds[kind].numbers[rows])
            for kind, firsts in enumerate(self._firsts)
            if middle is None and (rows := self._rows[kind][firsts[low] : firsts[high]]).size
        ]
        touched = np.unique(np.concatenate([*borders, *(numbers.ravel() for *_, numbers in pieces)]))
        free = touched[~self._held[touched]]
        is_inner = (self._lowest[free] >= low) & (self._highest[free] < high)
        inner, border, places = free[is_inner], free[~is_inner], self._places
        places[touched] = len(free)
        places[inner], places[border] = np.arange(len(inner)), np.arange(len(inner), len(free))
        placed = [(kind, rows, places[numbers]) for kind, rows, numbers in pieces]
        self._patches.append(_Patch(inner, border, [places[each] for each in borders[::-1]], placed))
        return border


def times_complex(matrix: Array, fields: ComplexArray) -> ComplexArray:
    """Their product, at half the cost if the matrix is real. The fields' rows must be contiguous."""
    return np.asarray(matrix @ fields if np.iscomplexobj(matrix) else (matrix @ fields.view(float)).view(complex))


def _halved(centres: ComplexArray, pairs: IntArray, sizes: IntArray) -> tuple[IntArray, dict[tuple[int, int], int]]:
    """A rank for each element, such that every patch is a run of ranks, and the rank at which each run is halved."""
    count, every = len(centres), np.arange(len(centres))
    bounds, ranks, middles = np.array([0, count]), every, dict[tuple[int, int], int]()
    while True:
        starts, patch_at = bounds[:-1], np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
        patches = patch_at[ranks]
        pairs, totals = pairs[patches[pairs[:, 0]] == patches[pairs[:, 1]]], np.bincount(patches, sizes)
        crossing = sizes[pairs].min(axis=1)
        choices, costs = np.empty((len(_WAYS), count), int), np.empty((len(_WAYS), count))
        for way, ranked, cost in zip(_WAYS, choices, costs, strict=True):
            order = np.lexsort(((way * centres).real, patches))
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
