"""The integral operators between a contour's nodes, as weights that integrate the nodes' Lagrange polynomials.

At each frequency they are a plain product rule on the modal Green's functions. Singularity subtraction corrects that
rule between points that are close. The correction is a short series in k², whose coefficients are found once.
"""

import math

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.exterior.moments.close_pairs import PairIntegrals, close_pairs, moved_pair_integrals, pair_integrals
from hornsim.exterior.moments.mesh import ContourMesh
from hornsim.exterior.moments.pair_rule import PairRule
from hornsim.exterior.ring_kernels import (
    curl_kernels,
    exact_powers,
    midpoint_fails,
    midpoint_powers,
    taylor_factors,
)

_MOST_TERMS = 4  # of the Taylor series that is subtracted
_LARGEST_FOR_MOST_TERMS = 60.0  # kr; beyond it the rounding of R⁵ is more than that term is worth
_ANGLES_PER_RADIAN = 0.9  # of kr, for the midpoint rule between near points, at level 0
_ANGLES_PER_RADIAN_PER_LEVEL = 0.15
_MORE_ANGLES = 1.4  # times as many make up for one term fewer
_SPARE_ANGLES = 3  # and one for each level
_GREEN_EXTRA, _CURL_EXTRA = 1, 3  # orders of the singular rules, beyond the level: the curl is the more singular
_TINY = 1e-300  # in place of a squared distance of 0, whose term vanishes


class Operators:
    """The operators of the electric and the magnetic currents on one mesh.

    `tests` are the nodes off the plane of the aperture, and `sources` are those in its openings. `nominal` are the
    operators of the mesh that this one was moved from.
    """

    def __init__(
        self, mesh: ContourMesh, k_top: float, level: int, order: int, nominal: "Operators | None" = None
    ) -> None:
        self._mesh = mesh
        self._points = mesh.points
        self._level = level
        self._order = order
        size = k_top * float(mesh.nominal.points.imag.max())
        self._terms = _MOST_TERMS
        per_radian = _ANGLES_PER_RADIAN + _ANGLES_PER_RADIAN_PER_LEVEL * level
        if size >= _LARGEST_FOR_MOST_TERMS:
            self._terms -= 1
            per_radian *= _MORE_ANGLES
        self.angles = math.ceil(per_radian * size) + _SPARE_ANGLES + level + max(order, 1)
        self.tests = np.flatnonzero(~mesh.in_plane[mesh.owner])
        self.sources = np.flatnonzero(mesh.opening[mesh.owner] >= 0)
        self._k_top = k_top
        shorter, longer = close_pairs(mesh.nominal)
        self._singular: PairIntegrals = self._singular_integrals(shorter, longer, nominal)
        self._green_rule, self._green_corrections = self._green_quadrature()
        self._curl_rule, self._curl_corrections = self._curl_quadrature(shorter, longer)

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        pairs = self._green_rule.rows.nbytes + self._curl_rule.rows.nbytes
        singular = sum(part.nbytes for part in self._singular)
        return 2 * pairs + singular + self._green_corrections.nbytes + self._curl_corrections.nbytes

    def green(self, k: float) -> ComplexArray:
        """(3, Q, Q) the modal Green's functions of orders m − 1, m and m + 1, times the nodes' weights.

        Each is symmetric, and is given as its upper triangle with half of its diagonal.
        """
        rule = self._green_rule
        size = len(self._points)
        values = rule.kernels(k, self._points, False)
        values *= self._mesh.weights[rule.rows] * self._mesh.weights[rule.columns]
        values[:, rule.near] += np.tensordot(taylor_factors(k, self._terms, False), self._green_corrections, 1)
        matrix = np.zeros((3, size * size), complex)
        places = rule.rows * size + rule.columns
        for whole, part in zip(matrix, values, strict=True):
            whole[places] = part
        matrix[:, :: size + 1] /= 2
        return matrix.reshape(3, size, size)

    def curl(self, k: float) -> ComplexArray:
        """(4, Q, sources) the `curl_kernels` times the nodes' weights. They are 0 in the plane of the aperture."""
        rule = self._curl_rule
        points = self._points
        values = curl_kernels(rule.kernels(k, points, True), points[rule.rows], points[rule.columns])
        values *= self._mesh.weights[rule.rows] * self._mesh.weights[rule.columns]
        values[:, rule.near] += np.tensordot(taylor_factors(k, self._terms, True), self._curl_corrections, 1)
        matrix = np.zeros((4, len(points), len(self.sources)), complex)
        matrix[:, rule.rows, np.searchsorted(self.sources, rule.columns)] = values
        return matrix

    def _rule(self, rows: IntArray, columns: IntArray, close: IntArray) -> tuple[PairRule, IntArray]:
        """The quadrature for these pairs of nodes, and which of the pairs are near, with all that are `close`."""
        points = self._mesh.nominal.points
        near = midpoint_fails(points[rows], points[columns], self.angles)
        near[close] = True
        rule = PairRule(self._mesh, (rows, columns), near, self.angles, self._k_top, self._level, self._order)
        return rule, np.flatnonzero(near)

    def _singular_integrals(self, shorter: IntArray, longer: IntArray, nominal: "Operators | None") -> PairIntegrals:
        """Those of the static kernel's three orders, and of the two `_logarithms`, over close elements."""

        def singular(first: ComplexArray, second: ComplexArray) -> RealArray:
            return np.concatenate([exact_powers(first, second, 2, self._order)[1], _logarithms(first, second)])

        task = self._mesh, shorter, longer, singular, self._level + _GREEN_EXTRA
        return moved_pair_integrals(*task, nominal._singular) if nominal else pair_integrals(*task)

    def _green_quadrature(self) -> tuple[PairRule, RealArray]:
        """The quadrature of `green`, and the correction (terms, 3, near pairs) for each power of k²."""
        rows, columns, integrals = self._singular
        low = np.minimum(rows, columns)
        high = np.maximum(rows, columns)
        size = len(self._points)
        close = low * size - low * (low + 1) // 2 + high  # the places in the upper triangle, row by row
        rule, entries = self._rule(*np.triu_indices(size), close)
        rows, columns = rule.rows[rule.near], rule.columns[rule.near]
        first, second = self._points[rows], self._points[columns]
        weights = self._mesh.weights[rows] * self._mesh.weights[columns]
        corrections = exact_powers(first, second, self._terms + 1, self._order)[1:] * weights
        # An element with itself gives each entry twice, and their mean keeps the matrix symmetric.
        where = np.searchsorted(entries, close)
        repeats = np.bincount(close)[close]
        corrections[0][:, where] = 0
        np.add.at(corrections[0].T, where, (integrals[:3] / repeats).T)
        missed = integrals[3:] - _logarithms(first[where], second[where]) * weights[where]
        for n in (1, 2):
            np.add.at(corrections[n].T, where, (missed[n - 1] / repeats)[:, None])
        return rule, corrections - midpoint_powers(first, second, self.angles, self._terms + 1, self._order)[
            1:
        ] * weights

    def _curl_quadrature(self, shorter: IntArray, longer: IntArray) -> tuple[PairRule, RealArray]:
        """The quadrature of `curl`, and the correction (terms, 4, near pairs) for each power of k²."""

        def singular(test: ComplexArray, source: ComplexArray) -> RealArray:
            return np.concatenate(
                [curl_kernels(power, test, source) for power in exact_powers(test, source, 2, self._order)]
            )

        mesh = self._mesh
        close = [np.empty(0, int)]
        integrals: list[RealArray] = [np.empty((8, 0))]
        for flipped in (False, True):
            test, source = (longer, shorter) if flipped else (shorter, longer)
            wanted = ~mesh.in_plane[test] & (mesh.opening[source] >= 0)
            if wanted.any():
                kernel = (lambda first, second: singular(second, first)) if flipped else singular
                rows, columns, values = pair_integrals(
                    mesh, shorter[wanted], longer[wanted], kernel, self._level + _CURL_EXTRA
                )
                rows, columns = (columns, rows) if flipped else (rows, columns)
                close.append(
                    np.searchsorted(self.tests, rows) * len(self.sources) + np.searchsorted(self.sources, columns)
                )
                integrals.append(values)
        rows = np.repeat(self.tests, len(self.sources))
        columns = np.tile(self.sources, len(self.tests))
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
        where = np.searchsorted(entries, np.concatenate(close))
        exact[:2, :, where] = np.concatenate(integrals, axis=1).reshape(2, 4, -1)
        return rule, exact - midpoint


def _logarithms(first: ComplexArray, second: ComplexArray) -> RealArray:
    """(2, ...) all that is not smooth in the ring integrals of R and R³, where the rings are close for their size."""
    square = np.abs(first - second) ** 2
    term = -square * np.log(np.maximum(square, _TINY)) / (4 * np.pi * (first.imag + second.imag))
    return np.array([term, 0.75 * square * term])
