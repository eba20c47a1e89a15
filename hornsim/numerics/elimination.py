"""Frontal block elimination of a sparse symmetric system, for a batch of F systems of one pattern at once.

The unknowns are grouped in numbered nodes. A block may be smaller than its two nodes: the rows and columns that it
lacks are the last ones, and are zero. So unknowns at the end of a node cost nothing until an entry touches them.
"""

from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import accumulate, combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array
from hornsim.progress import check_time

Entry = tuple[int, int, Array]  # nodes p and q, and a block (F, rows of p, columns of q) that is added between them


class Stage(NamedTuple):
    """Some entries of the matrix. A block between two different nodes stands for its transpose too."""

    lowest: int  # neither these entries nor later ones touch a lower node, unless it is kept
    entries: Iterable[Entry]


class EliminationStep(NamedTuple):
    """One eliminated node: its unknowns are minus `multiplier` times those of its `neighbours`, side by side."""

    node: int
    neighbours: dict[int, int]  # how many of each one's first unknowns count
    multiplier: Array  # (F, size of the node, sum of those counts)


def side_by_side(sizes: Iterable[int]) -> list[slice]:
    """Where groups of so many unknowns stand, when each follows the one before."""
    return [slice(start, stop) for start, stop in pairwise(accumulate(sizes, initial=0))]


def schur_complement(
    stages: Iterable[Stage], kept: Mapping[int, int], count: int, steps: list[EliminationStep] | None = None
) -> Array:
    """Eliminates every node that is not `kept`, in rising order, each as soon as its entries are complete.

    `kept` gives the size of each node that is left. The result (`count`, n, n) has them side by side in that order,
    and is real if every entry is. `steps` gathers what `back_substitute` needs.
    """
    front = _Front(kept, steps)
    for lowest, entries in stages:
        check_time()
        front.eliminate_below(lowest)
        for entry in entries:
            front.add(*entry)
    front.eliminate_below(np.inf)
    return front.matrix(dict(zip(kept, side_by_side(kept.values()), strict=True)), count)


def back_substitute(steps: Sequence[EliminationStep], kept: Mapping[int, Array]) -> dict[int, Array]:
    """The unknowns (F, size, C) of every node, from those of the kept ones, where no source is on an eliminated node.

    A node that is joined to no kept one is left out: its unknowns are zero.
    """
    known = dict(kept)
    for node, neighbours, multiplier in reversed(steps):
        if all(other in known for other in neighbours):
            values = [known[other][:, :size] for other, size in neighbours.items()]
            known[node] = -(multiplier @ np.concatenate(values, axis=1))
    return known


class _Front:
    """The upper triangle of the blocks that are assembled and not yet eliminated. Kept nodes rank after all others."""

    def __init__(self, kept: Container[int], steps: list[EliminationStep] | None) -> None:
        self._kept = kept
        self._steps = steps
        self._rows: dict[int, dict[int, Array]] = {}

    def add(self, p: int, q: int, block: Array) -> None:
        if p != q and self._rank(p) > self._rank(q):
            p, q, block = q, p, block.mT
        self._accumulate(p, q, block, np.add)

    def eliminate_below(self, limit: float) -> None:
        for node in sorted(node for node in self._rows if node < limit and node not in self._kept):
            self._eliminate(node)

    def matrix(self, spans: Mapping[int, slice], count: int) -> Array:
        blocks = [(p, q, block) for p, row in self._rows.items() for q, block in row.items()]
        size = max((span.stop for span in spans.values()), default=0)
        matrix = np.zeros((count, size, size), np.result_type(float, *{block.dtype for _, _, block in blocks}))
        for p, q, block in blocks:
            rows = slice(spans[p].start, spans[p].start + block.shape[1])
            columns = slice(spans[q].start, spans[q].start + block.shape[2])
            matrix[:, columns, rows] = block.mT
            matrix[:, rows, columns] = block
        return matrix

    def _rank(self, node: int) -> tuple[bool, int]:
        return node in self._kept, node

    def _eliminate(self, node: int) -> None:
        row = self._rows.pop(node)
        pivot = row.pop(node)
        if not row:
            return
        neighbours = {q: row[q].shape[2] for q in sorted(row, key=self._rank)}
        couplings = [_padded(row[q], pivot.shape[1], size) for q, size in neighbours.items()]
        coupling = np.concatenate(couplings, axis=2) if len(couplings) > 1 else couplings[0]
        multiplier = np.linalg.solve(pivot.mT, coupling)  # it is symmetric, and LAPACK reads by columns
        correction = coupling.mT @ multiplier
        spans = zip(neighbours, side_by_side(neighbours.values()), strict=True)
        for (p, rows), (q, columns) in combinations_with_replacement(spans, 2):
            self._accumulate(p, q, correction[:, rows, columns], np.subtract)
        if self._steps is not None:
            self._steps.append(EliminationStep(node, neighbours, multiplier))

    def _accumulate(self, p: int, q: int, block: Array, operation: np.ufunc) -> None:
        """Adds or subtracts a block, never in place: the caller may hold the same array as several entries."""
        row = self._rows.setdefault(p, {})
        if q not in row:
            row[q] = block if operation is np.add else -block
        elif row[q].shape == block.shape:
            row[q] = operation(row[q], block)
        else:
            row[q] = _sum_of_unequal(row[q], block if operation is np.add else -block)


def _sum_of_unequal(first: Array, second: Array) -> Array:
    small, large = sorted((first, second), key=np.size)
    _, rows, columns = map(max, small.shape, large.shape)
    total = _padded(large, rows, columns)
    total = total.astype(np.result_type(small, large), order="C", copy=total is large)
    total[:, : small.shape[1], : small.shape[2]] += small
    return total


def _padded(block: Array, rows: int, columns: int) -> Array:
    if block.shape[1:] == (rows, columns):
        return block
    padded = np.zeros((len(block), rows, columns), block.dtype)
    padded[:, : block.shape[1], : block.shape[2]] = block
    return padded
