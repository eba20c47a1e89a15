"""A few rows of a matrix that span all the others: Gram-Schmidt with pivoting, or an interpolative decomposition."""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray


class SpanningRows(NamedTuple):
    """The matrix is `amounts` times its `chosen` rows."""

    chosen: list[int]
    amounts: RealArray  # (rows, chosen)


def spanning_rows(matrix: RealArray, noise: float) -> SpanningRows:
    """Chooses rows until what is left of every other has no entry over `noise`."""
    left = matrix.copy()
    chosen = []
    while np.abs(left).max(initial=0.0) > noise:
        chosen.append(int(np.linalg.norm(left, axis=1).argmax()))
        unit = left[chosen[-1]] / np.linalg.norm(left[chosen[-1]])
        left -= np.outer(left @ unit, unit)
    if not chosen:
        return SpanningRows([], np.empty((len(matrix), 0)))
    return SpanningRows(chosen, np.linalg.lstsq(matrix[chosen].T, matrix.T)[0].T)
