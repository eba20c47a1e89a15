"""The functions in which the electric current on a mesh is expanded.

The unknowns are r J_t, which is continuous, and the divergence. So currents that carry no charge are exactly among
the functions, and the smallest elements lose no digits to them. At order 0, J_φ carries no charge, and has unknowns of
its own in the divergence's place.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.polynomial.legendre import legvander

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.exterior.mesh import ContourMesh
from hornsim.numerics.quadrature import gauss_rule

_RUN_NODES = 16  # elements are taken in runs of about so many nodes: fewer products make up for the zeros


class Currents:
    """Each function has four parts at a node: the even, odd and axial parts of r J, as in `Rings`, and r div J.

    An element's functions stand together, and it shares the first and the last with its neighbours.
    """

    def __init__(self, mesh: ContourMesh, order: int) -> None:
        self.size = 2 * int(mesh.degrees.sum()) - 1
        self._nodes = len(mesh.owner)
        self._runs: list[tuple[slice, slice, RealArray]] = []  # nodes, functions, and (4, nodes, functions)
        counts, last = mesh.degrees + 2, 2 * np.cumsum(mesh.degrees)
        for run in np.split(np.arange(len(counts)), np.flatnonzero(np.diff(mesh.first_nodes // _RUN_NODES)) + 1):
            first, start = int(mesh.first_nodes[run[0]]), int(last[run[0]] - 2 * mesh.degrees[run[0]]) - 1
            parts = np.zeros((4, counts[run].sum(), last[run[-1]] - start))
            for element in run:
                node, stop = mesh.first_nodes[element] - first, last[element] - start
                own = _parts(mesh, element, order)
                parts[:, node : node + counts[element], stop - own.shape[2] : stop] = own
            # No current flows along the outline where it meets the axis.
            functions = slice(max(start, 0), min(int(last[run[-1]]), self.size))
            kept = np.ascontiguousarray(parts[..., functions.start - start : functions.stop - start])
            self._runs.append((slice(first, first + parts.shape[1]), functions, kept))

    def at_nodes(self, coefficients: ComplexArray) -> ComplexArray:
        """(4, Q, n) the parts of n currents, from their coefficients (size, n)."""
        real = np.ascontiguousarray(coefficients).view(float)
        return np.concatenate([parts @ real[functions] for _, functions, parts in self._runs], axis=1).view(complex)

    def tested(self, values: Array) -> ComplexArray:
        """(size, n) each function's sum over the nodes, and over its first P parts, against `values` (P, Q, n)."""
        real = np.ascontiguousarray(values.transpose(1, 0, 2), complex).view(float)
        total = np.zeros((self.size, real.shape[2]))
        for nodes, functions, parts in self._runs:
            total[functions] += parts[: len(values)].T.reshape(parts.shape[2], -1) @ real[nodes].reshape(
                -1, real.shape[2]
            )
        return total.view(complex)

    def reactions(self, green: ComplexArray, k: float) -> ComplexArray:
        """(size, size) between the functions over j, from the kernels of `Operators.green`."""
        kernels, half = green.view(float), np.zeros((self.size, self.size), complex)
        factors = np.array([k / 2, k / 2, k, -1 / k])[:, None, None]
        rows = np.zeros((4, self._nodes, self.size), complex)
        for nodes, functions, parts in self._runs:
            later = kernels[[0, 2, 1, 1], nodes, 2 * nodes.start :]
            rows[:, nodes.start :, functions] += (parts.mT @ later).view(complex).mT
            # The kernels are upper triangles, so no later run adds to these nodes' rows.
            earlier = rows[:, nodes, : functions.stop].view(float).reshape(-1, 2 * functions.stop)
            half[functions, : functions.stop] += ((factors * parts).reshape(len(earlier), -1).T @ earlier).view(complex)
        return half + half.T

    def grams(self, weights: Array) -> Iterator[tuple[slice, Array]]:
        """For each run of elements, its functions, and the sums over its nodes of `weights` times r J · r J."""
        shares = np.array([0.5, 0.5, 1.0])[:, None, None]
        for nodes, functions, parts in self._runs:
            yield functions, (parts[:3].mT @ (parts[:3] * (shares * weights[nodes, None]))).sum(axis=0)


def _parts(mesh: ContourMesh, element: int, order: int) -> RealArray:
    """(4, nodes, functions) of one element."""
    step, (along, slope, own) = mesh.steps[element], _shapes(int(mesh.degrees[element]))
    radii, length = mesh.points[mesh.first_nodes[element] :][: len(along), None].imag, abs(step)
    around, divergence = ((own - slope) / order, own) if order else (own, slope)
    radial, azimuthal = along * step.imag, around * radii
    return np.array([radial - azimuthal, radial + azimuthal, along * step.real, divergence]) / length


@cache
def _shapes(degree: int) -> RealArray:
    """(3, nodes, functions) on an element of unit length: r J_t, its slope, and the part with unknowns of its own."""
    x = 2 * gauss_rule(degree + 2)[0] - 1
    legendre, shapes = legvander(x, degree), np.zeros((3, len(x), 2 * degree + 1))
    shapes[0, :, 0], shapes[0, :, -1], shapes[1, :, 0], shapes[1, :, -1] = (1 - x) / 2, (1 + x) / 2, -1, 1
    shapes[0, :, 1:degree] = (legendre[:, 2:] - legendre[:, :-2]) / (4 * np.arange(2, degree + 1) - 2)
    shapes[1, :, 1:degree] = legendre[:, 1:-1]
    shapes[2, :, degree:-1] = legendre[:, :-1]
    return shapes
