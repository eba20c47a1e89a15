"""Block elimination of a sparse symmetric system, batched over frequency."""

from itertools import accumulate, combinations_with_replacement
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array
from hornsim.solver.system.pivots import gain_and_update


class Step(NamedTuple):
    """What back substitution needs: the node's unknowns are minus `gain` times those of `others`, side by side."""

    node: int
    others: list[int]
    gain: Array  # (F, size of node, size of others)


def spans_of(nodes: list[int], sizes: dict[int, int]) -> dict[int, slice]:
    """Where each of these nodes' unknowns stand, side by side, as `Front.remainder` takes them."""
    ends = accumulate(sizes[node] for node in nodes)
    return {node: slice(end - sizes[node], end) for node, end in zip(nodes, ends, strict=True)}


class Front:
    """The blocks (F, size of p, size of q), for nodes p ≤ q, that have been assembled and not yet eliminated."""

    def __init__(self) -> None:
        self._rows: dict[int, dict[int, Array]] = {}
        self._layers: dict[tuple[int, int], slice | None] = {}

    def add(self, p: int, q: int, block: Array, layers: slice | None = None) -> None:
        """Adds a block, and takes it over. With `layers`, it is diagonal but for those rows and columns."""
        row = self._rows.setdefault(p, {})
        row[q], self._layers[p, q] = (row[q] + block, None) if q in row else (block, layers)

    def tap(self, node: int, function: int, port: int, size: int) -> None:
        """Gives a `port` of this `size` one more unknown: a current on one of a lower node's functions."""
        own = self._rows[node]
        if port not in own:
            self.add(node, port, np.zeros((*own[node].shape[:2], size)))
        for p, row in self._rows.items():
            for q in row.keys() if p == port else row.keys() & {port}:
                count, rows, columns = (block := row[q]).shape
                row[q] = np.zeros((count, rows + (p == port), columns + (q == port)), block.dtype)
                row[q][:, :rows, :columns] = block
        own[port][:, function, -1] = 1

    def eliminate(self, node: int) -> Step | None:
        """Removes the lowest node, once all its blocks are in."""
        row = self._rows.pop(node)
        pivot = row.pop(node)
        if not row:
            return None
        others = sorted(row)
        gain, update = gain_and_update(pivot, [row[q] for q in others], self._layers[node, others[0]])
        ends = list(accumulate((row[q].shape[2] for q in others), initial=0))
        for m, n in combinations_with_replacement(range(len(others)), 2):
            p, q, part = others[m], others[n], update[:, ends[m] : ends[m + 1], ends[n] : ends[n + 1]]
            target = self._rows.setdefault(p, {})
            target[q], self._layers[p, q] = target[q] - part if q in target else -part, None
        return Step(node, others, gain)

    def remainder(self, spans: dict[int, slice], count: int) -> Array:
        """The (count, n, n) matrix of the nodes that are left, each at its span."""
        size = max(span.stop for span in spans.values())
        matrix = np.zeros((count, size, size), complex)
        for p, row in self._rows.items():
            for q, block in row.items():
                matrix[:, spans[q], spans[p]] = block.transpose(0, 2, 1)
                matrix[:, spans[p], spans[q]] = block
        return matrix
