"""Joins a face of finite elements to another set of functions across the same plane.

The other functions are projected onto the face. What the face cannot resolve is given the energy that it would have in
an endless guide: without that, two meshes that share a rich aperture could each take their own field from it.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.meshed.polynomials import shapes_at
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.quadrature import graded_breaks, panel_rule

Traces = Callable[[RealArray], tuple[RealArray, RealArray]]  # w_r and v, each (R, functions), at R radii

_RADIANS_PER_DEGREE = 2.0  # across a ring: where its polynomials give out
_SPARE_NODES = 4  # of a Gauss rule beyond the degree, for the factor r and for layers


class Face(NamedTuple):
    """Rings in a plane. Its unknowns are w_x, ring by ring, and then v from the innermost radius to the outermost."""

    radii: RealArray  # (rings + 1,)
    degrees: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return 2 * sum(self.degrees) + 1

    def traces(self, r: RealArray) -> tuple[RealArray, RealArray]:
        """Of each unknown, at rising radii."""
        w, v = np.zeros((2, len(r), self.size))
        rows, count = [0, *np.searchsorted(r, self.radii[1:-1]).tolist(), len(r)], sum(self.degrees)
        first = 0
        for degree, (low, high), (start, stop) in zip(self.degrees, pairwise(self.radii), pairwise(rows), strict=True):
            shapes = shapes_at((r[start:stop] - low) / (high - low), degree)
            w[start:stop, first : first + degree] = shapes.jumping / (high - low)
            v[start:stop, count + first : count + first + degree + 1] = shapes.joined
            first += degree
        return w, v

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

    def traces(r: RealArray) -> tuple[RealArray, RealArray]:
        e_r, e_phi = basis.fields(r)
        return (basis.curls(r), e_phi) if order else (e_r, e_phi / r[:, None])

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
    (w, v), count = face.traces(r), sum(face.degrees)
    if not order:
        return np.concatenate([w, r[:, None] * v]) * np.tile(np.sqrt(weights * r), 2)[:, None]
    # The slope of a joined polynomial is a jumping one, so v's follows from w's table.
    slope, firsts = np.zeros_like(v), np.cumsum([0, *face.degrees])
    slope[:, count:-1] = w[:, :count]
    slope[:, count + firsts[:-1]] *= -1
    slope[:, count + firsts[1:]] += w[:, firsts[:-1]]
    e_r = (r[:, None] * (w - slope) - v) / order
    return np.concatenate([e_r, v]) * np.tile(np.sqrt(weights * r), 2)[:, None]


def _join(face: Face, traces: Traces, breaks: RealArray, order: int, given: RealArray | None, degree: int = 0) -> Joint:
    """`traces` are smooth between `breaks`. `given` are the values of the face's unknowns on the walls, if not 0."""
    inner, outer = float(breaks.min()), float(breaks.max())
    breaks = np.unique(np.concatenate([breaks, face.radii[(face.radii > inner) & (face.radii < outer)]]))
    r, weights = panel_rule(breaks, max(degree, *face.degrees) + _SPARE_NODES)
    roots, wanted = np.sqrt(weights * r)[:, None], traces(r)
    projection = np.zeros((face.size, wanted[0].shape[1])) if given is None else given
    missed = []
    spaces = zip(face.traces(r), wanted, face.within(inner, outer), face.tests(inner, outer), strict=True)
    for own, values, free, tested in spaces:
        left, shapes, tests = roots * (values - own @ projection), roots * own[:, free], roots * own[:, tested]
        projection[free] = np.linalg.solve(tests.T @ shapes, tests.T @ left)
        missed.append(left - shapes @ projection[free])
    ring = np.clip(np.searchsorted(face.radii, r) - 1, 0, len(face.degrees) - 1)
    kappa = (_RADIANS_PER_DEGREE * np.array(face.degrees) / np.diff(face.radii))[ring]
    by_v = kappa * r**2 / order**2 + 1 / kappa if order else kappa * r**2
    of_w, of_v = (part.T @ (weight[:, None] * part) for part, weight in zip(missed, (1 / kappa, by_v), strict=True))
    return Joint(projection, of_w, of_v) if order else Joint(projection, of_v, of_w)
