"""Joins a face of finite elements to another set of functions across the same plane.

The other functions are projected onto the face. What the face cannot resolve is given the energy that it would have in
an endless guide: without that, two meshes that share a rich aperture could each take their own field from it.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.fem.polynomials import shapes_at
from hornsim.numerics.quadrature import graded_breaks, panel_rule
from hornsim.waveguide.basis import Basis

_RADIANS_PER_DEGREE = 2.0  # across a ring: where its polynomials give out
_SPARE_NODES = 4  # of a Gauss rule beyond the degree, for the factor r and for layers


class Traces(NamedTuple):
    """Functions across a plane, each (R radii, functions)."""

    w: RealArray  # the unknowns of `Slab`: w's radial part, and v
    v: RealArray
    e_r: RealArray
    e_phi: RealArray
    curl: RealArray  # along the axis


class Face(NamedTuple):
    """Rings in a plane. Its unknowns are w_x, ring by ring, and then v from the innermost radius to the outermost."""

    radii: RealArray  # (rings + 1,)
    degrees: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return 2 * sum(self.degrees) + 1

    def traces(self, r: RealArray, order: int) -> Traces:
        """Of each unknown, at rising radii."""
        w, v, slope = np.zeros((3, len(r), self.size))
        rows, count = [0, *np.searchsorted(r, self.radii[1:-1]).tolist(), len(r)], sum(self.degrees)
        first = 0
        for degree, (low, high), (start, stop) in zip(self.degrees, pairwise(self.radii), pairwise(rows), strict=True):
            shapes = shapes_at((r[start:stop] - low) / (high - low), degree)
            joined = np.s_[start:stop, count + first : count + first + degree + 1]
            w[start:stop, first : first + degree] = shapes.jumping / (high - low)
            v[joined], slope[joined] = shapes.joined, shapes.slopes / (high - low)
            first += degree
        r = r[:, None]
        return Traces(w, v, (r * (w - slope) - v) / order, v, w) if order else Traces(w, v, w, r * v, 2 * v + r * slope)

    def within(self, inner: float, outer: float) -> tuple[IntArray, IntArray]:
        """The unknowns of w and of v that vanish outside these radii, which are among its own."""
        low, high = np.cumsum([0, *self.degrees])[[np.abs(self.radii - radius).argmin() for radius in (inner, outer)]]
        return np.arange(low, high), sum(self.degrees) + np.arange(low + bool(inner), high)

    def tests(self, inner: float, outer: float) -> tuple[IntArray, IntArray]:
        """As many as are `within`, for the projection's error to be orthogonal to.

        The flux through a plane is not zero beside a sloping wall. So each end ring gives up its highest degree for
        the function that is 1 on the wall, as in the mortar method.
        """
        w, v = self.within(inner, outer)
        count, tests = sum(self.degrees), v.tolist()
        tests[-1] += 1
        if inner:
            ends = count + np.cumsum(self.degrees)
            first_end = int(ends[ends > v[0]][0])
            tests[tests.index(first_end - 1 - (first_end == tests[-1]))] = v[0] - 1
        return w, np.array(tests)


class Joint(NamedTuple):
    """Between a face and N other functions."""

    projection: RealArray  # (face's unknowns, N)
    stiffness: RealArray  # (N, N) K and M of what is not resolved
    mass: RealArray


def join_aperture(face: Face, basis: Basis, order: int) -> Joint:
    """The face must be cut at the aperture's two ends."""

    def traces(r: RealArray, order: int) -> Traces:
        (e_r, e_phi), curl = basis.fields(r), basis.curls(r)
        w, v = (curl, e_phi) if order else (e_r, e_phi / r[:, None])
        return Traces(w, v, e_r, e_phi, curl)

    spec, cuts = basis.spec, sorted({basis.inner, *basis.radii.tolist()})
    breaks = [graded_breaks(low, high, 0.5 / spec.top, 3 / spec.cutoff) for low, high in pairwise(cuts)]
    return _join(face, traces, np.concatenate(breaks), order, None)


def join_faces(face: Face, other: Face, order: int) -> Joint:
    """Both run between the same walls, on which they agree exactly."""
    if face.degrees == other.degrees and np.allclose(face.radii, other.radii, rtol=1e-12, atol=0):
        nothing = np.zeros((face.size, face.size))
        return Joint(np.eye(face.size), nothing, nothing)
    on_walls = np.zeros((face.size, other.size))
    on_walls[-1, -1], on_walls[sum(face.degrees), sum(other.degrees)] = 1, face.radii[0] > 0
    return _join(face, other.traces, other.radii, order, on_walls, max(other.degrees))


def metal_samples(face: Face, inner: float, outer: float, order: int) -> RealArray:
    """(samples, unknowns) of E along a face between two of its radii. Their products sum to ∫ E · E′ r dr."""
    inside = face.radii[(face.radii > inner) & (face.radii < outer)]
    r, weights = panel_rule(np.concatenate([[inner], inside, [outer]]), max(face.degrees) + _SPARE_NODES)
    traces = face.traces(r, order)
    return np.concatenate([traces.e_r, traces.e_phi]) * np.tile(np.sqrt(weights * r), 2)[:, None]


def _join(
    face: Face,
    traces: Callable[[RealArray, int], Traces],
    breaks: RealArray,
    order: int,
    given: RealArray | None,
    degree: int = 0,
) -> Joint:
    """`traces` are smooth between `breaks`. `given` are the values of the face's unknowns on the walls, if not 0."""
    inner, outer = float(breaks.min()), float(breaks.max())
    breaks = np.unique(np.concatenate([breaks, face.radii[(face.radii > inner) & (face.radii < outer)]]))
    r, weights = panel_rule(breaks, max(degree, *face.degrees) + _SPARE_NODES)
    own, wanted = face.traces(r, order), traces(r, order)
    projection = np.zeros((face.size, wanted.w.shape[1])) if given is None else given
    spaces = zip(own[:2], wanted[:2], face.within(inner, outer), face.tests(inner, outer), strict=True)
    for shapes, values, free, tested in spaces:
        tests = shapes[:, tested].T * (weights * r)
        projection[free] = np.linalg.solve(tests @ shapes[:, free], tests @ (values - shapes @ projection))
    ring = np.clip(np.searchsorted(face.radii, r) - 1, 0, len(face.degrees) - 1)
    depths = (np.diff(face.radii) / (_RADIANS_PER_DEGREE * np.array(face.degrees)))[ring]
    roots = np.sqrt(weights * r * depths)[:, None]
    e_r, e_phi, curl = (
        roots * (values - shapes @ projection) for shapes, values in zip(own[2:], wanted[2:], strict=True)
    )
    return Joint(projection, curl.T @ curl, e_r.T @ e_r + e_phi.T @ e_phi)
