"""Singular and near-singular double integrals, over two elements that are too close for their Gauss nodes."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.exterior.moments.mesh import SPARE_NODES, ContourMesh, nearest_places
from hornsim.numerics.quadrature import gauss_rule, panel_rule

Kernel = Callable[[ComplexArray, ComplexArray], RealArray]  # (values, ...) between two arrays of points

_CLOSE = 0.6  # a gap under this share of the longer element
_INNER_SHARE = 0.15  # of each side of the nearest point, on which the nodes crowd towards it
_FINEST = 1e-3  # of an element: the last stretch of a logarithm, which is left to Gauss's rule
_POINTS_AT_ONCE = 20_000  # of the quadrature, to bound the memory
_FINER_PER_EXTRA = 5  # each extra order leaves a stretch so many times shorter
_SINH_NODES = 8  # on each side of the nearest point, and two for each extra order
_OFF_ENDS = 1e-12  # of an element
_UNMOVED = 1e-12  # mm: the rounding of a point
_TYPICAL_SPARE_NODES = 10  # of the rules beyond the degree, to size a batch


def close_pairs(mesh: ContourMesh) -> tuple[IntArray, IntArray]:
    """The pairs of elements that are close for their size. Each comes once, with the shorter element first."""
    ends = np.array([mesh.starts, mesh.starts + mesh.steps])
    gaps = nearest_places(ends[..., None], mesh.starts, mesh.steps)[1].min(axis=0)
    lengths = np.abs(mesh.steps)
    first, second = np.nonzero(np.triu(np.minimum(gaps, gaps.T) < _CLOSE * np.maximum(lengths, lengths[:, None])))
    swap = lengths[first] > lengths[second]
    return np.where(swap, second, first), np.where(swap, first, second)


class PairIntegrals(NamedTuple):
    """Integrals over N pairs of nodes."""

    on_shorter: IntArray  # (N,) the node of the shorter element
    on_longer: IntArray
    values: RealArray  # (values, N)


def pair_integrals(mesh: ContourMesh, shorter: IntArray, longer: IntArray, kernel: Kernel, extra: int) -> PairIntegrals:
    """Integrates a kernel against the Lagrange polynomials of each two nodes of close elements.

    `extra` raises the order of every rule.
    """
    rows, columns, values = [], [], []
    for degree in sorted(set(mesh.degrees[longer].tolist())):
        group = np.flatnonzero(mesh.degrees[longer] == degree)
        step = max(1, _POINTS_AT_ONCE // (4 * (degree + extra + _TYPICAL_SPARE_NODES) ** 2))
        for part in np.array_split(group, math.ceil(len(group) / step)):
            first, second = shorter[part], longer[part]
            block = _integrals(mesh, first, second, kernel, degree + SPARE_NODES, extra)
            used = np.arange(block.shape[2])[:, None] < mesh.node_counts[first, None, None]
            pair, row, column = np.nonzero(np.broadcast_to(used, block.shape[1:]))
            rows.append(mesh.first_nodes[first][pair] + row)
            columns.append(mesh.first_nodes[second][pair] + column)
            values.append(block[:, pair, row, column])
    on_shorter, on_longer = np.concatenate(rows), np.concatenate(columns)
    lengths = np.abs(mesh.node_tangents[on_shorter] * mesh.node_tangents[on_longer])
    return PairIntegrals(on_shorter, on_longer, np.concatenate(values, axis=1) * lengths)


def moved_pair_integrals(
    mesh: ContourMesh, shorter: IntArray, longer: IntArray, kernel: Kernel, extra: int, nominal: PairIntegrals
) -> PairIntegrals:
    """The `pair_integrals` of a moved mesh. Two elements that only slid along the axis together keep their own."""
    moves = mesh.points - mesh.nominal.points
    slides = moves[mesh.first_nodes].real
    is_rigid = np.maximum.reduceat(np.abs(moves - slides[mesh.owner]), mesh.first_nodes) < _UNMOVED

    def is_kept(first: IntArray, second: IntArray) -> BoolArray:
        return is_rigid[first] & is_rigid[second] & (np.abs(slides[first] - slides[second]) < _UNMOVED)

    changed = ~is_kept(shorter, longer)
    if not changed.any():
        return nominal
    kept = is_kept(mesh.owner[nominal.on_shorter], mesh.owner[nominal.on_longer])
    new = pair_integrals(mesh, shorter[changed], longer[changed], kernel, extra)
    return PairIntegrals(
        np.append(nominal.on_shorter[kept], new.on_shorter),
        np.append(nominal.on_longer[kept], new.on_longer),
        np.append(nominal.values[:, kept], new.values, axis=1),
    )


def _integrals(
    mesh: ContourMesh, first: IntArray, second: IntArray, kernel: Kernel, nodes: int, extra: int
) -> RealArray:
    """(values, pairs, nodes, nodes) over the places, with the sinh transformation about the inner one's nearest."""
    # The inner integral goes as x log x at the ends of the outer element, which this change of variable smooths.
    u, du = gauss_rule(2 * max(nodes, int(mesh.node_counts[first].max())) + extra)
    outer = u * u * (3 - 2 * u)
    outer_weights = 6 * u * (1 - u) * du
    points = mesh.at(first[:, None], outer)
    nominal = mesh.nominal
    nearest, gaps = nominal.nearest(second[:, None], nominal.at(first[:, None], outer))
    scale = (gaps / np.abs(nominal.steps[second, None]) + _FINEST / _FINER_PER_EXTRA**extra)[..., None]
    v, dv = gauss_rule(_SINH_NODES + 2 * extra)
    w, dw = panel_rule(np.array([_INNER_SHARE, 1]), nodes + 2 + extra // 2)
    inner, weights = [], []
    for sign, side in ((-1, nearest[..., None]), (1, 1 - nearest[..., None])):
        span = np.arcsinh(_INNER_SHARE * side / scale)
        inner += [nearest[..., None] + sign * offsets for offsets in (scale * np.sinh(span * v), side * w)]
        weights += [scale * np.cosh(span * v) * span * dv, side * dw]
    # Keeping off the ends keeps off the axis, where a side of no length would put its nodes.
    places = np.clip(np.concatenate(inner, axis=2), _OFF_ENDS, 1 - _OFF_ENDS)
    values = kernel(points[..., None], mesh.at(second[:, None, None], places)) * np.concatenate(weights, axis=2)
    across = mesh.lagrange(second, places.reshape(len(second), -1)).reshape(*places.shape, -1)
    along = mesh.lagrange(first, np.broadcast_to(outer, points.shape)) * outer_weights[:, None]
    halfway = (values.transpose(1, 2, 0, 3) @ across).transpose(2, 0, 1, 3)
    return along.transpose(0, 2, 1) @ halfway
