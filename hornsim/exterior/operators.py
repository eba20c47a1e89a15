"""The ring kernels between all of a mesh's nodes, as weights that integrate the nodes' polynomials.

At each frequency they are a plain product rule. What that rule gets wrong, between points that are close, is a short
series in k² whose coefficients are found once.
"""

import math

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.exterior.close_pairs import close_pairs, pair_integrals
from hornsim.exterior.mesh import ContourMesh
from hornsim.exterior.pair_rule import PairRule
from hornsim.exterior.ring_kernels import (
    curl_kernels,
    exact_powers,
    midpoint_fails,
    midpoint_powers,
    taylor_factors,
)

_LARGEST_FOR_FOUR_TERMS = 60.0  # kr; beyond it the rounding of R⁵ is more than the term is worth


class Operators:
    """`tests` are the nodes off the plane of the aperture, and `sources` those in its openings."""

    def __init__(self, mesh: ContourMesh, k_top: float, level: int, order: int) -> None:
        self._mesh, self._points, self._level, self._order = mesh, mesh.points, level, order
        size = k_top * float(mesh.nominal.points.imag.max())
        self._terms = 4 if size < _LARGEST_FOR_FOUR_TERMS else 3
        self.angles = (
            math.ceil((0.9 + 0.15 * level) * (1 if self._terms == 4 else 1.4) * size) + 3 + level + max(order, 1)
        )
        self.tests = np.flatnonzero(~mesh.in_plane[mesh.owner])
        self.sources = np.flatnonzero(mesh.opening[mesh.owner] >= 0)
        self._k_top = k_top
        shorter, longer = close_pairs(mesh.nominal)
        self._green_rule, self._green_fixes = self._fix_green(shorter, longer)
        self._curl_rule, self._curl_fixes = self._fix_curl(shorter, longer)

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        pairs = self._green_rule.rows.nbytes + self._curl_rule.rows.nbytes
        return 2 * pairs + self._green_fixes.nbytes + self._curl_fixes.nbytes

    def green(self, k: float) -> ComplexArray:
        """(3, Q, Q) for the orders m − 1, m and m + 1. Each is its upper triangle, with half of its diagonal."""
        rule, size = self._green_rule, len(self._points)
        values = rule.kernels(k, self._points, False)
        values *= self._mesh.weights[rule.rows] * self._mesh.weights[rule.columns]
        values[:, rule.near] += np.tensordot(taylor_factors(k, self._terms, False), self._green_fixes, 1)
        matrix, places = np.zeros((3, size * size), complex), rule.rows * size + rule.columns
        for whole, part in zip(matrix, values, strict=True):
            whole[places] = part
        matrix[:, :: size + 1] /= 2
        return matrix.reshape(3, size, size)

    def curl(self, k: float) -> ComplexArray:
        """(4, Q, sources) as `curl_kernels`, which are 0 in the plane of the aperture."""
        rule, points = self._curl_rule, self._points
        values = curl_kernels(rule.kernels(k, points, True), points[rule.rows], points[rule.columns])
        values *= self._mesh.weights[rule.rows] * self._mesh.weights[rule.columns]
        values[:, rule.near] += np.tensordot(taylor_factors(k, self._terms, True), self._curl_fixes, 1)
        matrix = np.zeros((4, len(points), len(self.sources)), complex)
        matrix[:, rule.rows, np.searchsorted(self.sources, rule.columns)] = values
        return matrix

    def _rule(self, rows: IntArray, columns: IntArray, close: IntArray) -> tuple[PairRule, IntArray]:
        """And which of the pairs are near."""
        points = self._mesh.nominal.points
        near = midpoint_fails(points[rows], points[columns], self.angles)
        near[close] = True
        rule = PairRule(self._mesh, (rows, columns), near, self.angles, self._k_top, self._level, self._order)
        return rule, np.flatnonzero(near)

    def _fix_green(self, shorter: IntArray, longer: IntArray) -> tuple[PairRule, RealArray]:
        def singular(first: ComplexArray, second: ComplexArray) -> RealArray:
            return np.concatenate([exact_powers(first, second, 2, self._order)[1], _logarithms(first, second)])

        rows, columns, integrals = pair_integrals(self._mesh, shorter, longer, singular, self._level + 1)
        low, high, size = np.minimum(rows, columns), np.maximum(rows, columns), len(self._points)
        close = low * size - low * (low + 1) // 2 + high
        rule, entries = self._rule(*np.triu_indices(size), close)
        rows, columns = rule.rows[rule.near], rule.columns[rule.near]
        first, second = self._points[rows], self._points[columns]
        weights = self._mesh.weights[rows] * self._mesh.weights[columns]
        fixes = exact_powers(first, second, self._terms + 1, self._order)[1:] * weights
        # An element with itself gives each entry twice, and their mean keeps the matrix symmetric.
        where, repeats = np.searchsorted(entries, close), np.bincount(close)[close]
        fixes[0][:, where] = 0
        np.add.at(fixes[0].T, where, (integrals[:3] / repeats).T)
        missed = integrals[3:] - _logarithms(first[where], second[where]) * weights[where]
        for n in (1, 2):
            np.add.at(fixes[n].T, where, (missed[n - 1] / repeats)[:, None])
        return rule, fixes - midpoint_powers(first, second, self.angles, self._terms + 1, self._order)[1:] * weights

    def _fix_curl(self, shorter: IntArray, longer: IntArray) -> tuple[PairRule, RealArray]:
        def singular(test: ComplexArray, source: ComplexArray) -> RealArray:
            return np.concatenate(
                [curl_kernels(power, test, source) for power in exact_powers(test, source, 2, self._order)]
            )

        mesh, close = self._mesh, [np.empty(0, int)]
        integrals: list[RealArray] = [np.empty((8, 0))]
        for flipped in (False, True):
            test, source = (longer, shorter) if flipped else (shorter, longer)
            wanted = ~mesh.in_plane[test] & (mesh.opening[source] >= 0)
            if wanted.any():
                kernel = (lambda first, second: singular(second, first)) if flipped else singular
                rows, columns, values = pair_integrals(mesh, shorter[wanted], longer[wanted], kernel, self._level + 3)
                rows, columns = (columns, rows) if flipped else (rows, columns)
                close.append(
                    np.searchsorted(self.tests, rows) * len(self.sources) + np.searchsorted(self.sources, columns)
                )
                integrals.append(values)
        rows, columns = np.repeat(self.tests, len(self.sources)), np.tile(self.sources, len(self.tests))
        rule, entries = self._rule(rows, columns, np.concatenate(close))
        first, second = self._points[rows[entries]], self._points[columns[entries]]
        weights = mesh.weights[rows[entries]] * mesh.weights[columns[entries]]
        exact, midpoint = (
            np.array([curl_kernels(power, first, second) for power in powers]) * weights
            for powers in (
                exact_powers(first, second, self._terms, self._order),
                midpoint_powers(first, second, self.angles, self._terms, self._order),
            )
        )
        exact[:2, :, np.searchsorted(entries, np.concatenate(close))] = np.concatenate(integrals, axis=1).reshape(
            2, 4, -1
        )
        return rule, exact - midpoint


def _logarithms(first: ComplexArray, second: ComplexArray) -> RealArray:
    """(2, ...) all that is not smooth in the ring integrals of R and R³, where the rings are close for their size."""
    square = np.abs(first - second) ** 2
    term = -square * np.log(np.maximum(square, 1e-300)) / (4 * np.pi * (first.imag + second.imag))
    return np.array([term, 0.75 * square * term])
