"""The moment method's basis: hierarchical, divergence-conforming functions for the electric surface current.

The unknowns are r J_t, which is continuous, and the divergence. So solenoidal currents are exactly among the functions,
as in a loop–star basis, and the smallest elements have no low-frequency breakdown. At order 0, J_φ carries no charge,
and has unknowns of its own in the divergence's place.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.exterior.moments.mesh import SPARE_NODES, ContourMesh, is_ring
from hornsim.numerics.quadrature import gauss_rule

_RUN_NODES = 16  # elements are taken in runs of about so many nodes: fewer products make up for the zeros


class CurrentBasis:
    """The basis functions on the contours. An element's stand together, and it shares the first and the last.

    Each function has four parts at a node: the even, odd and axial parts of r J, as in `Rings`, and r div J.
    """

    def __init__(self, mesh: ContourMesh, order: int) -> None:
        self.size = 0
        self._mesh = mesh
        self._order = order
        self._nodes = len(mesh.owner)
        self._runs: list[tuple[slice, slice, RealArray]] = []  # nodes, functions, and (4, nodes, functions)
        self._halves: list[tuple[int, int]] = []  # each ring's first and last function, which are halves of one
        for body, contour in enumerate(mesh.contours):
            self._add_contour(np.flatnonzero(mesh.bodies == body), is_ring(contour))

    def _add_contour(self, elements: IntArray, is_closed: bool) -> None:
        mesh = self._mesh
        dropped = 0 if is_closed else 1  # at each end: no current flows along a contour where it meets the axis
        lowest = self.size
        stops = lowest - dropped + 1 + 2 * np.cumsum(mesh.degrees[elements])
        self.size = int(stops[-1]) - dropped
        if is_closed:
            self._halves.append((lowest, self.size - 1))
        breaks = np.flatnonzero(np.diff(mesh.first_nodes[elements] // _RUN_NODES)) + 1
        for run, run_stops in zip(np.split(elements, breaks), np.split(stops, breaks), strict=True):
            first = int(mesh.first_nodes[run[0]])
            start = int(run_stops[0] - 2 * mesh.degrees[run[0]]) - 1
            parts = np.zeros((4, mesh.node_counts[run].sum(), run_stops[-1] - start))
            for element, stop in zip(run, run_stops - start, strict=True):
                node = mesh.first_nodes[element] - first
                of_element = _parts(mesh, element, self._order)
                parts[:, node : node + of_element.shape[1], stop - of_element.shape[2] : stop] = of_element
            functions = slice(max(start, lowest), min(int(run_stops[-1]), self.size))
            kept = np.ascontiguousarray(parts[..., functions.start - start : functions.stop - start])
            self._runs.append((slice(first, first + parts.shape[1]), functions, kept))

    def solve(self, impedance: ComplexArray, excitation: ComplexArray) -> ComplexArray:
        """(size, n) the currents' coefficients, continuous round each ring. It overwrites the impedance matrix."""
        excitation = excitation.copy()
        for first, last in self._halves:
            for rows in (impedance, impedance.T, excitation):
                rows[first] += rows[last]
                rows[last] = 0
            impedance[last, last] = 1
        scale = np.abs(impedance.diagonal())[:, None] ** -0.5
        impedance *= scale * scale.T
        # The matrix is symmetric, and LAPACK reads by columns.
        currents: ComplexArray = scale * np.linalg.solve(impedance.T, scale * excitation)
        for first, last in self._halves:
            currents[last] = currents[first]
        return currents

    def at_nodes(self, coefficients: ComplexArray) -> ComplexArray:
        """(4, Q, n) the parts of n currents, from their coefficients (size, n)."""
        real = np.ascontiguousarray(coefficients).view(float)
        return np.concatenate([parts @ real[functions] for _, functions, parts in self._runs], axis=1).view(complex)

    def tested(self, values: Array) -> ComplexArray:
        """(size, n) Galerkin testing: each function's first P parts times `values` (P, Q, n), summed over the nodes."""
        real = np.ascontiguousarray(values.transpose(1, 0, 2), complex).view(float)
        total = np.zeros((self.size, real.shape[2]))
        for nodes, functions, parts in self._runs:
            tests = parts[: len(values)].T.reshape(parts.shape[2], -1)
            total[functions] += tests @ real[nodes].reshape(-1, real.shape[2])
        return total.view(complex)

    def reactions(self, green: ComplexArray, k: float) -> ComplexArray:
        """(size, size) the impedance matrix over j, in mixed-potential form, from the kernels of `Operators.green`."""
        kernels = green.view(float)
        half = np.zeros((self.size, self.size), complex)
        factors = np.array([k / 2, k / 2, k, -1 / k])[:, None, None]  # the vector potential's, then the scalar's
        rows = np.zeros((4, self._nodes, self.size), complex)
        for nodes, functions, parts in self._runs:
            later = kernels[[0, 2, 1, 1], nodes, 2 * nodes.start :]
            rows[:, nodes.start :, functions] += (parts.mT @ later).view(complex).mT
            # The kernels are upper triangles, so no later run adds to these nodes' rows.
            earlier = rows[:, nodes, : functions.stop].view(float).reshape(-1, 2 * functions.stop)
            half[functions, : functions.stop] += ((factors * parts).reshape(len(earlier), -1).T @ earlier).view(complex)
        return half + half.T

    def grams(self, weights: Array) -> Iterator[tuple[slice, Array]]:
        """For each run of elements, its functions and their Gram matrix: the sum of `weights` times r J · r J."""
        shares = np.array([0.5, 0.5, 1.0])[:, None, None]
        for nodes, functions, parts in self._runs:
            yield functions, (parts[:3].mT @ (parts[:3] * (shares * weights[nodes, None]))).sum(axis=0)


def _parts(mesh: ContourMesh, element: int, order: int) -> RealArray:
    """(4, nodes, functions) the four parts of one element's functions."""
    along, derivative, independent = _shapes(int(mesh.degrees[element]))
    nodes = slice(mesh.first_nodes[element], mesh.first_nodes[element] + len(along))
    radii = mesh.points[nodes, None].imag
    tangents = mesh.node_tangents[nodes, None]
    around, divergence = ((independent - derivative) / order, independent) if order else (independent, derivative)
    radial = along * tangents.imag
    azimuthal = around * radii
    return np.array([radial - azimuthal, radial + azimuthal, along * tangents.real, divergence]) / np.abs(tangents)


@cache
def _shapes(degree: int) -> RealArray:
    """(3, nodes, functions) on an element of unit length: r J_t, its derivative, and the part with its own unknowns."""
    x = 2 * gauss_rule(degree + SPARE_NODES)[0] - 1
    legendre = legvander(x, degree)
    shapes = np.zeros((3, len(x), 2 * degree + 1))
    shapes[0, :, 0] = (1 - x) / 2
    shapes[0, :, -1] = (1 + x) / 2
    shapes[1, :, [0, -1]] = [[-1], [1]]
    shapes[0, :, 1:degree] = (legendre[:, 2:] - legendre[:, :-2]) / (4 * np.arange(2, degree + 1) - 2)
    shapes[1, :, 1:degree] = legendre[:, 1:-1]
    shapes[2, :, degree:-1] = legendre[:, :-1]
    return shapes
