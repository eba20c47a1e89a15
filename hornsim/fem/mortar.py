"""The mortar method: it joins finite elements to another set of functions across a plane, where the two do not conform.

The other functions are projected onto the elements' traces. What those cannot resolve is given the energy that it would
have in an endless guide: without that, two meshes that share a rich aperture could each take their own field from it.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.fem.formulation import Unknowns, electric_curl, electric_field
from hornsim.fem.polynomials import shapes_at
from hornsim.numerics.quadrature import panel_rule
from hornsim.waveguide.basis import Basis

_RADIANS_PER_DEGREE = 2.0  # across a ring: the radial wavenumber at which its polynomials stop resolving
_SPARE_NODES = 4  # of a Gauss rule beyond the degree, for the factor r and for edge functions
_SAME_RADIUS = 1e-12  # relative: rounding


class Traces(NamedTuple):
    """The values of some functions on a plane, each (R radii, functions)."""

    w: RealArray  # the radial component of the formulation's w
    v: RealArray
    e_r: RealArray
    e_phi: RealArray
    curl: RealArray  # along the axis


class MeshFace(NamedTuple):
    """The traces of a mesh on a plane, which it cuts into rings.

    The unknowns are w ring by ring, and then v from the innermost radius to the outermost.
    """

    radii: RealArray  # (rings + 1,)
    degrees: tuple[int, ...]

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return 2 * sum(self.degrees) + 1

    def traces(self, r: RealArray, order: int) -> Traces:
        """The trace of each unknown, at rising radii."""
        w, v, dv_dr = np.zeros((3, len(r), self.size))
        rows = [0, *np.searchsorted(r, self.radii[1:-1]).tolist(), len(r)]
        w_count = sum(self.degrees)
        first = 0
        for degree, (low, high), (start, stop) in zip(self.degrees, pairwise(self.radii), pairwise(rows), strict=True):
            shapes = shapes_at((r[start:stop] - low) / (high - low), degree)
            of_v = np.s_[start:stop, w_count + first : w_count + first + degree + 1]
            w[start:stop, first : first + degree] = shapes.l2 / (high - low)
            v[of_v] = shapes.h1
            dv_dr[of_v] = shapes.h1_derivatives / (high - low)
            first += degree
        off_plane = np.zeros(())  # what the components in the plane do not depend on
        unknowns = Unknowns(v, dv_dr, off_plane, w, off_plane, off_plane)
        e_r, e_phi, _ = electric_field(unknowns, r[:, None], order)
        return Traces(w, v, e_r, e_phi, electric_curl(unknowns, r[:, None], order)[1])

    def within(self, inner: float, outer: float) -> tuple[IntArray, IntArray]:
        """The unknowns of w and of v that vanish outside two radii, which must be boundaries of rings."""
        low, high = np.cumsum([0, *self.degrees])[[np.abs(self.radii - radius).argmin() for radius in (inner, outer)]]
        first_v = low + 1 if inner else low  # v is free on the axis
        return np.arange(low, high), sum(self.degrees) + np.arange(first_v, high)

    def test_unknowns(self, inner: float, outer: float) -> tuple[IntArray, IntArray]:
        """The test functions of the projection, as many as there are unknowns `within` the two radii.

        The flux through a plane is not zero beside a sloping wall. So each end ring gives up its highest degree for the
        function that is 1 on the wall, as is usual in the mortar method.
        """
        w, v = self.within(inner, outer)
        count = sum(self.degrees)
        chosen = v.tolist()
        chosen[-1] += 1
        if inner:
            ends = count + np.cumsum(self.degrees)
            first_end = int(ends[ends > v[0]][0])
            is_one_ring = first_end == chosen[-1]  # its highest degree has then gone to the outer wall already
            given_up = first_end - 2 if is_one_ring else first_end - 1
            chosen[chosen.index(given_up)] = v[0] - 1
        return w, np.array(chosen)


class MortarJoint(NamedTuple):
    """The projection of N functions onto a mesh's traces, with the energy of what it misses."""

    projection: RealArray  # (face's unknowns, N)
    stiffness: RealArray  # (N, N) K and M of what is not resolved
    mass: RealArray


def join_aperture(face: MeshFace, basis: Basis, order: int) -> MortarJoint:
    """Projects an aperture's basis onto a face, which must have ring boundaries at the aperture's two ends."""

    def traces(r: RealArray, order: int) -> Traces:
        (e_r, e_phi), curl = basis.fields(r), basis.curls(r)
        w, v = (curl, e_phi) if order else (e_r, e_phi / r[:, None])
        return Traces(w, v, e_r, e_phi, curl)

    cuts = sorted({basis.inner, *basis.radii.tolist()})
    breaks = [basis.spec.panel_breaks(low, high) for low, high in pairwise(cuts)]
    return _join(face, traces, np.concatenate(breaks), order, None)


def join_faces(face: MeshFace, other: MeshFace, order: int) -> MortarJoint:
    """Projects `other` onto `face`. Both run between the same walls, on which they agree exactly."""
    if face.degrees == other.degrees and np.allclose(face.radii, other.radii, rtol=_SAME_RADIUS, atol=0):
        nothing = np.zeros((face.size, face.size))
        return MortarJoint(np.eye(face.size), nothing, nothing)
    on_walls = np.zeros((face.size, other.size))
    on_walls[-1, -1] = 1
    if face.radii[0] > 0:
        on_walls[sum(face.degrees), sum(other.degrees)] = 1
    return _join(face, other.traces, other.radii, order, on_walls, max(other.degrees))


def metal_samples(face: MeshFace, inner: float, outer: float, order: int) -> RealArray:
    """(samples, unknowns) weighted E on a face between two of its radii. Their products sum to ∫ E · E′ r dr."""
    inside = face.radii[(face.radii > inner) & (face.radii < outer)]
    r, weights = panel_rule(np.concatenate([[inner], inside, [outer]]), max(face.degrees) + _SPARE_NODES)
    traces = face.traces(r, order)
    return np.concatenate([traces.e_r, traces.e_phi]) * np.tile(np.sqrt(weights * r), 2)[:, None]


def _join(
    face: MeshFace,
    traces: Callable[[RealArray, int], Traces],
    breaks: RealArray,
    order: int,
    given: RealArray | None,
    degree: int = 0,
) -> MortarJoint:
    """Projects `traces`, which are smooth between `breaks`. `given` are the face's values on the walls, if not 0."""
    inner, outer = float(breaks.min()), float(breaks.max())
    breaks = np.unique(np.concatenate([breaks, face.radii[(face.radii > inner) & (face.radii < outer)]]))
    r, weights = panel_rule(breaks, max(degree, *face.degrees) + _SPARE_NODES)
    own = face.traces(r, order)
    wanted = traces(r, order)
    projection = np.zeros((face.size, wanted.w.shape[1])) if given is None else given
    spaces = zip(
        (own.w, own.v), (wanted.w, wanted.v), face.within(inner, outer), face.test_unknowns(inner, outer), strict=True
    )
    for shapes, values, free, tested in spaces:
        tests = shapes[:, tested].T * (weights * r)
        projection[free] = np.linalg.solve(tests @ shapes[:, free], tests @ (values - shapes @ projection))
    ring = np.clip(np.searchsorted(face.radii, r) - 1, 0, len(face.degrees) - 1)
    # In an endless guide, a field of radial wavenumber κ far above k holds its energy within a depth of 1/κ.
    depths = (np.diff(face.radii) / (_RADIANS_PER_DEGREE * np.array(face.degrees)))[ring]
    roots = np.sqrt(weights * r * depths)[:, None]
    e_r, e_phi, curl = (
        roots * (values - shapes @ projection) for shapes, values in zip(own[2:], wanted[2:], strict=True)
    )
    return MortarJoint(projection, curl.T @ curl, e_r.T @ e_r + e_phi.T @ e_phi)
