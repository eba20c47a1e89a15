"""Sums over a guide's modes of a factor times two overlaps, which skip the overlaps that are known to be zero.

An aperture's functions are its own TE modes, its edge functions, then its own TM modes. In a guide that the aperture
fills, an own mode meets only itself. In any guide, it meets the modes of the other type only through its potential at
the aperture's ends, and that is zero for TM.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, IntArray, RealArray
from hornsim.solver.blocks.overlaps import GuideModes
from hornsim.waveguide.basis import Basis

_LEAST_ALIKE, _LEAST_SPLIT = 100_000, 400_000  # products in one sum: under these, more calls cost more than the zeros
_LEAST_OWN_SHARE = 0.55  # of the functions: the edge functions meet both types


class GuideFace(NamedTuple):
    """One aperture's functions, as a guide sees them."""

    te: int  # own modes
    tm: int
    fills: bool  # the guide, with its edge functions orthogonal to its own modes
    ends: RealArray  # as `Basis.ends`
    te_size: int | None  # as `Basis.te_size`


def face_of(basis: Basis, modes: GuideModes) -> GuideFace:
    """How the guide with these modes sees the basis of one of its apertures."""
    return GuideFace(
        *basis.spec.mode_counts, basis.is_orthogonal and modes.is_filled_by(basis), basis.ends, basis.te_size
    )


def add_sum(
    total: Array, factors: Array, left: RealArray, right: RealArray, te: int, p: GuideFace, q: GuideFace
) -> None:
    """Adds Σ factor × left × right to `total` (F, P, Q), from factors (F, M) and overlaps (P, M) and (Q, M).

    The first `te` of the M modes are TE. If both faces fill the guide, each type must start from its lowest.
    """
    products = factors.size * len(left) * len(right)
    if products > _LEAST_ALIKE and are_alike(p, q):
        _add_alike(total, factors, left, right, te, p, q)
    elif products > _LEAST_SPLIT and p.te + p.tm > _LEAST_OWN_SHARE * len(left) and min(p.tm, q.tm) > 2:
        _add_by_type(total, factors, left, right, te, p, q)
    else:
        total += weighted_products(factors, left, right)


def are_alike(p: GuideFace, q: GuideFace) -> bool:
    """Whether the sum is a diagonal matrix but for a block of edge functions, as across a tooth."""
    return p.fills and p[:3] == q[:3]


@lru_cache(maxsize=64)
def filled_places(te: int, tm: int, rows: int, columns: int) -> IntArray:
    """Which entries of a sum between faces that `are_alike` are not zero, row by row."""
    filled = np.zeros((rows, columns), bool)
    filled[:te, :te], filled[rows - tm :, columns - tm :] = np.eye(te), np.eye(tm)
    filled[te : rows - tm, te : columns - tm] = True
    return np.flatnonzero(filled)


def weighted_products(factors: Array, left: RealArray, right: RealArray) -> Array:
    """(..., F, P, Q) Σ factor × left × right over M modes, from factors (..., F, M) and values (..., P or Q, M)."""
    if right.shape[-2] < left.shape[-2]:  # the smaller is scaled
        return weighted_products(factors, right, left).mT
    scaled = np.multiply(factors[..., None, :], left[..., None, :, :], order="C")
    *guides, count, rows, modes = scaled.shape
    return np.asarray(scaled.reshape(*guides, count * rows, modes) @ right.mT).reshape(
        *guides, count, rows, right.shape[-2]
    )


def _add_alike(
    total: Array, factors: Array, left: RealArray, right: RealArray, te: int, face: GuideFace, q: GuideFace
) -> None:
    rows, columns = (slice(face.te, size - face.tm) for size in total.shape[1:])
    parts = [(rows, columns, slice(None))]
    if face.te_size is not None and q.te_size is not None and factors.size * len(left) ** 2 > _LEAST_SPLIT:
        parts = [
            (slice(face.te, face.te_size), slice(q.te, q.te_size), slice(te)),
            (slice(face.te_size, rows.stop), slice(q.te_size, columns.stop), slice(te, None)),
        ]
    for some, others, modes in parts:
        total[:, some, others] += weighted_products(factors[:, modes], left[some, modes], right[others, modes])
    flat = total.reshape(len(total), -1)
    step = total.shape[2] + 1
    for first, own in (
        (0, factors[:, : min(te, face.te)]),
        (rows.stop * total.shape[2] + columns.stop, factors[:, te : te + face.tm]),
    ):
        flat[:, first : first + step * own.shape[1] : step] += own


def parts_of_sum(
    factors: Array, left: RealArray, right: RealArray, te: int, p: GuideFace, q: GuideFace
) -> tuple[Array, Array]:
    """The TE and the TM modes' shares of what `add_sum` adds. In the second, `ends` stand for many functions."""
    rows, columns = p.te_size or len(left) - p.tm, q.te_size or len(right) - q.tm
    first = weighted_products(factors[:, :te], left[:rows, :te], right[:columns, :te])
    (row_ends, rows), (column_ends, columns) = p.ends.shape, q.ends.shape
    left = np.concatenate([left[p.te - row_ends : p.te, te:], left[rows:, te:]])
    right = np.concatenate([right[q.te - column_ends : q.te, te:], right[columns:, te:]])
    return first, weighted_products(factors[:, te:], left, right)


def _add_by_type(
    total: Array, factors: Array, left: RealArray, right: RealArray, te: int, p: GuideFace, q: GuideFace
) -> None:
    first, few = parts_of_sum(factors, left, right, te, p, q)
    total[:, : first.shape[1], : first.shape[2]] += first
    (row_ends, rows), (column_ends, columns) = p.ends.shape, q.ends.shape
    total[:, rows:, columns:] += few[:, row_ends:, column_ends:]
    total[:, rows:, :columns] += _spread(few[:, row_ends:, :column_ends], q.ends)
    top = np.concatenate([_spread(few[:, :row_ends, :column_ends], q.ends), few[:, :row_ends, column_ends:]], axis=2)
    total[:, :rows] += _spread(p.ends.T, top)


def _spread(first: Array, second: Array) -> Array:
    """A matrix product. numpy's is slow where the inner size is 1."""
    return np.asarray(first * second if first.shape[-1] == 1 else first @ second)
