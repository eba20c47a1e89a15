"""Sums over a guide's modes between two wide disks, kept by type in about half as many numbers.

On a disk each function is TE alone or TM alone, and a TM mode meets the TE ones only by their potential at the rim.
So a sum is a TE part, and a TM part in whose first row and column the last own TE mode stands for all the TE functions.
"""

import numpy as np

from hornsim.arrays import Array
from hornsim.solver.blocks.uniform.mode_sums import GuideFace, are_alike

_LEAST_ENTRIES = 1000  # of the whole matrix: under this, more calls cost more than the zeros


def are_wide_disks(p: GuideFace, q: GuideFace, shape: tuple[int, int]) -> bool:
    """Whether their sum, of this shape, is kept by type."""
    return shape[0] * shape[1] > _LEAST_ENTRIES and _is_disk(p) and _is_disk(q) and not are_alike(p, q)


def _is_disk(face: GuideFace) -> bool:
    return face.te > 0 and face.ends.shape == (1, face.te_size)


def by_type(te: Array, tm: Array) -> Array:
    """(F, numbers) from the two parts."""
    return np.concatenate([te.reshape(len(te), -1), tm.reshape(len(tm), -1)], axis=1)


def parts_of(numbers: Array, p: GuideFace, q: GuideFace, shape: tuple[int, int]) -> tuple[Array, Array]:
    """The inverse of `by_type`, as views."""
    rows, columns = p.ends.shape[1], q.ends.shape[1]
    te, tm = numbers[:, : rows * columns], numbers[:, rows * columns :]
    return te.reshape(-1, rows, columns), tm.reshape(-1, shape[0] - rows + 1, shape[1] - columns + 1)


def whole(te: Array, tm: Array, p: GuideFace, q: GuideFace) -> Array:
    """(F, P, Q) from the two parts. What the rims add to it is of rank two."""
    count, rows, columns = te.shape
    left = np.zeros((count, rows + tm.shape[1] - 1, 2), tm.dtype)
    right = np.zeros((count, 2, columns + tm.shape[2] - 1), tm.dtype)
    left[:, :rows, 0], left[:, rows:, 1] = p.ends[0], tm[:, 1:, 0]
    right[:, 0, :columns] = tm[:, 0, :1] * q.ends
    right[:, 0, columns:] = tm[:, 0, 1:]
    right[:, 1, :columns] = q.ends
    total = left @ right
    total[:, :rows, :columns] += te
    total[:, rows:, columns:] = tm[:, 1:, 1:]
    return np.asarray(total)
