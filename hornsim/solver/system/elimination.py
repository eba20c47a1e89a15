"""Block elimination of a sparse symmetric system, batched over frequency."""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array


class Step(NamedTuple):
    """What back substitution needs: the node's unknowns are `gain` times those of `others`, side by side."""

    node: int
    others: list[int]
    gain: Array  # (F, size of node, size of others)


class Front:
    """The blocks (F, size of p, size of q), for nodes p ≤ q, that have been assembled and not yet eliminated."""

    def __init__(self) -> None:
        self._rows: dict[int, dict[int, Array]] = {}

    def add(self, p: int, q: int, block: Array) -> None:
        """Adds a block, and takes it over."""
        row = self._rows.setdefault(p, {})
        row[q] = row[q] + block if q in row else block

    def eliminate(self, node: int) -> Step | None:
        """Removes the lowest node, once all its blocks are in."""
        row = self._rows.pop(node)
        pivot = row.pop(node)
        if not row:
            return None
        others = sorted(row)
        coupling = np.concatenate([row[q] for q in others], axis=2) if len(others) > 1 else row[others[0]]
        gain = np.linalg.solve(-pivot.mT, coupling)  # the pivot is symmetric, and LAPACK reads by columns
        update = coupling.transpose(0, 2, 1) @ gain
        spans, start = [], 0
        for q in others:
            spans.append(slice(start, start + row[q].shape[2]))
            start = spans[-1].stop
        for index, p in enumerate(others):
            target = self._rows.setdefault(p, {})
            for q, span in zip(others[index:], spans[index:], strict=True):
                part = update[:, spans[index], span]
                target[q] = target[q] + part if q in target else part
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
