"""One slab of spectral elements: curved quadrilaterals, the rings, side by side from one plane to the next.

A ring's coordinates are x across it and t along it, each from 0 to 1. Its shape functions are tensor products: H¹ in
both for v, and Nédélec's for w, whose components are L² along their own direction and H¹ across it.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.fem.formulation import Unknowns, electric_curl, electric_field
from hornsim.fem.mortar import MeshFace
from hornsim.fem.polynomials import LineShapes, gauss_shapes, shapes_at
from hornsim.fem.slabs.slicing import SlabSpec, zone_bounds
from hornsim.fem.slabs.walls import WallCurves
from hornsim.numerics.quadrature import gauss_rule

_DEGREES_PER_CURVED_NODE = 3  # curved walls take one more Gauss node along the slab for so many degrees
_RIPPLE_RADIANS = 2.0  # along a slab, for each degree of a polynomial
_SPARE_NODES = 2  # of a Gauss rule, beyond the degree: for the factors r and 1/width


class _RingPoints(NamedTuple):
    """Points of a ring, with the Jacobian of its map from x and t. The arrays broadcast."""

    r: RealArray
    width: RealArray  # ∂r/∂x
    rise: RealArray  # ∂r/∂t
    length: float  # ∂z/∂t


class _LocalUnknowns(NamedTuple):
    """The values of v and w at some points, and their derivatives, in a ring's own coordinates."""

    v: Array | float = 0.0
    v_x: Array | float = 0.0
    v_t: Array | float = 0.0
    w_x: Array | float = 0.0  # covariant, as is w_t
    w_t: Array | float = 0.0
    curl: Array | float = 0.0  # ∂w_x/∂t − ∂w_t/∂x


class RingMatrices(NamedTuple):
    """The stiffness K and the mass M of one ring, among a `span` of its slab's unknowns."""

    span: slice
    stiffness: RealArray
    mass: RealArray


class Slab:
    """The elements between two planes, and their matrices.

    The unknowns form a table. A row goes with one shape function across the rings, and holds v, w_t and w_x in turn.
    """

    def __init__(self, walls: WallCurves, spec: SlabSpec, edges: Sequence[Sequence[float]], order: int) -> None:
        """Lays `spec` on the walls. The ring boundaries nearest to `edges`, radii on each face, are moved onto them."""
        self.start, self.stop = np.interp([spec.start, spec.stop], np.arange(len(walls.planes)), walls.planes).tolist()
        self.order = order
        self.degree = spec.degree
        self.length = self.stop - self.start
        fitted = walls.between(self.start, self.stop, 2 * spec.degree).fitted(2 * spec.degree)
        bounds = zone_bounds(fitted, [zone is not None for zone in spec.zones[::2]])
        curves = [bounds[:1]]
        self.degrees = [degree for zone in spec.zones if zone for degree in zone.degrees]
        for zone, (low, high) in zip(spec.zones, pairwise(bounds), strict=True):
            if zone:
                shares = np.array(zone.shares)
                for end, radii in zip((0, -1), edges, strict=True):
                    for radius in (radius for radius in radii if low[end] < radius < high[end] and len(shares) > 2):
                        share = (radius - low[end]) / (high[end] - low[end])
                        shares[1 + np.abs(shares[1:-1] - share).argmin()] = share
                curves += [low + shares[1:-1, None] * (high - low), high[None]]
        self.curves = np.concatenate(curves)  # (rings + 1, coefficients)
        if not any(spec.zones[::2]):
            _fade_ripples(self.curves, spec.degree // 2 + 1, self.length)
        self.has_inner_wall = bool(self.curves[0].any())
        self.first_rows = np.cumsum([0, *self.degrees])  # each ring's first row
        self.columns = 3 * self.degree + 2  # degree + 1 of v, degree of w_t, and degree + 1 of w_x
        self.size = int(self.first_rows[-1] + 1) * self.columns
        self._nodes = self.degree + _SPARE_NODES + self.degree // _DEGREES_PER_CURVED_NODE

    @cached_property
    def faces(self) -> tuple[MeshFace, MeshFace]:
        """The traces at the slab's start and its stop, without the rings of a fan that close to a point there."""
        start, stop = (
            MeshFace(np.unique(radii), tuple(np.array(self.degrees)[np.diff(radii) > 0].tolist()))
            for radii in self.curves[:, [0, -1]].T
        )
        return start, stop

    def face_unknowns(self, side: int) -> tuple[IntArray, IntArray]:
        """The unknowns that have a value on a face, and which of the face's own each one equals."""
        is_open = np.diff(self.curves[:, -side]) > 0
        row_is_open = np.repeat(is_open, self.degrees)
        is_vertex = np.isin(np.arange(self.first_rows[-1] + 1), self.first_rows)
        w_rows = np.flatnonzero(row_is_open)
        v_rows = np.flatnonzero(np.append(row_is_open, True) | is_vertex)
        v_own = len(w_rows) + np.cumsum([0, *row_is_open])[v_rows]
        column = side * self.degree
        unknowns = w_rows * self.columns + 2 * self.degree + 1 + column, v_rows * self.columns + column
        return np.concatenate(unknowns), np.concatenate([np.arange(len(w_rows)), v_own])

    def wall_unknowns(self, outer: bool) -> IntArray:
        """The unknowns that have a tangential value on the outer or the inner wall, and none on a face."""
        columns = np.concatenate([np.arange(1, self.degree), self.degree + 1 + np.arange(self.degree)])
        row = int(self.first_rows[-1]) if outer else 0
        return row * self.columns + columns

    @cached_property
    def interior(self) -> IntArray:
        """The unknowns that have no value along the metal or on a face."""
        free = np.ones((self.first_rows[-1] + 1, self.columns), bool)
        free[:, [0, self.degree, 2 * self.degree + 1, -1]] = free[-1] = False
        free[0, : 2 * self.degree + 1] &= not self.has_inner_wall
        return np.flatnonzero(free)

    @property
    def between_rings(self) -> IntArray:
        """The unknowns that two rings share: v and w_t along the curve between them."""
        return (self.first_rows[1:-1, None] * self.columns + np.arange(2 * self.degree + 1)).ravel()

    def matrices(self) -> tuple[RealArray, RealArray]:
        """The stiffness K and the mass M of `fem/formulation.py`, as dense matrices."""
        stiffness, mass = np.zeros((2, self.size, self.size))
        for ring in self.ring_matrices():
            stiffness[ring.span, ring.span] += ring.stiffness
            mass[ring.span, ring.span] += ring.mass
        return stiffness, mass

    def ring_matrices(self) -> Iterator[RingMatrices]:
        """Each ring's share of the `matrices`, from the innermost."""
        for ring, degree in enumerate(self.degrees):
            count = degree + _SPARE_NODES
            x, x_weights = gauss_rule(count)
            t_weights = gauss_rule(self._nodes)[1]
            points = self._points(ring, x, gauss_shapes(self._nodes, 2 * self.degree))
            volumes = np.outer(x_weights, t_weights)[..., None, None] * points.r * points.width * self.length
            across = gauss_shapes(count, degree)
            along = gauss_shapes(self._nodes, self.degree)
            span = self._span(ring)
            fields, curls = self._functions(points, across, along, np.sqrt(volumes)).reshape(
                2, -1, span.stop - span.start
            )
            yield RingMatrices(span, curls.T @ curls, fields.T @ fields)

    def wall_samples(self, outer: bool, values: RealArray) -> RealArray:
        """(samples, C) weighted E along a wall, for C columns of unknowns. Their products sum to ∫ E · E′ r dl."""
        ring = len(self.degrees) - 1 if outer else 0
        x = np.array([1.0 if outer else 0.0])
        points = self._points(ring, x, gauss_shapes(self._nodes, 2 * self.degree))
        arc = np.hypot(points.rise, self.length)
        roots = np.sqrt(gauss_rule(self._nodes)[1][:, None, None] * points.r * arc)
        e_r, e_phi, e_z = self._functions(
            points, shapes_at(x, self.degrees[ring]), gauss_shapes(self._nodes, self.degree), roots
        )[0]
        samples = np.stack([(e_r * points.rise + e_z * self.length) / arc, e_phi])
        return samples.reshape(2 * self._nodes, -1) @ values[self._span(ring)]

    def field(self, unknowns: ComplexArray, z: RealArray, r: RealArray) -> ComplexArray:
        """(3, Z, R) e_r, e_φ and e_z on a grid, with z from the guide's start. NaN in the metal."""
        inner, outer = self.curves[[0, -1]] @ shapes_at(self._shares(z), 2 * self.degree).h1.T
        rows, columns = np.nonzero((r >= inner[:, None]) & (r <= outer[:, None]) & (outer > inner)[:, None])
        field = np.full((3, len(z), len(r)), np.nan, complex)
        field[:, rows, columns] = self.fields_at(unknowns[:, None], z[rows], r[columns])[0, ..., 0]
        return field

    def fields_at(self, unknowns: Array, z: RealArray, r: RealArray) -> Array:
        """(2, 3, Q, C) E and its curl, as `fem/formulation.py` has them, at Q points of the slab, for C columns."""
        t = self._shares(z)
        outline = shapes_at(t, 2 * self.degree)
        radii, rises = self.curves @ outline.h1.T, self.curves @ outline.h1_derivatives.T
        widths = np.diff(radii, axis=0)
        beyond = np.maximum(radii[:-1] - r, r - radii[1:])
        rings = np.where(widths > 0, beyond, np.inf).argmin(axis=0)
        found = np.empty((2, 3, len(z), unknowns.shape[1]), unknowns.dtype)
        for ring, degree in enumerate(self.degrees):
            own = np.flatnonzero(rings == ring)
            if not own.size:
                continue
            x = (r[own] - radii[ring, own]) / widths[ring, own]
            across = shapes_at(x, degree)
            along = shapes_at(t[own], self.degree)
            table = unknowns[self._span(ring)].reshape(degree + 1, self.columns, -1)
            v, w_t, w_x = np.split(table, [self.degree + 1, 2 * self.degree + 1], axis=1)
            local = _LocalUnknowns(
                v=_expanded(across.h1, along.h1, v),
                v_x=_expanded(across.h1_derivatives, along.h1, v),
                v_t=_expanded(across.h1, along.h1_derivatives, v),
                w_x=_expanded(across.l2, along.h1, w_x[:-1]),
                w_t=_expanded(across.h1, along.l2, w_t),
                curl=_expanded(across.l2, along.h1_derivatives, w_x[:-1])
                - _expanded(across.h1_derivatives, along.l2, w_t),
            )
            rise = (1 - x) * rises[ring, own] + x * rises[ring + 1, own]
            points = _RingPoints(r[own, None], widths[ring, own, None], rise[:, None], self.length)
            values = _in_cylindrical(local, points)
            found[:, :, own] = electric_field(values, points.r, self.order), electric_curl(values, points.r, self.order)
        return found

    def _shares(self, z: RealArray) -> RealArray:
        """The coordinate t, from z along the guide."""
        return np.clip((z - self.start) / self.length, 0, 1)

    def _span(self, ring: int) -> slice:
        """The unknowns of one ring."""
        return slice(int(self.first_rows[ring]) * self.columns, int(self.first_rows[ring + 1] + 1) * self.columns)

    def _points(self, ring: int, x: RealArray, outline: LineShapes) -> _RingPoints:
        """The grid of points `x` across a ring by those of `outline` along it, with the axes (x, t, 1, 1)."""
        low = self.curves[ring]
        width = self.curves[ring + 1] - self.curves[ring]
        curves = low + x[:, None] * width
        arrays = curves @ outline.h1.T, (outline.h1 @ width)[None], curves @ outline.h1_derivatives.T
        r, widths, rise = (array[..., None, None] for array in arrays)
        return _RingPoints(r, widths, rise, self.length)

    def _functions(self, points: _RingPoints, across: LineShapes, along: LineShapes, scale: RealArray) -> RealArray:
        """(2, 3, X, T, rows, columns) E and its curl, times `scale`, for each of a ring's unknowns."""

        def product(radial: RealArray, axial: RealArray) -> RealArray:
            return radial[:, None, :, None] * axial[:, None, :] * scale

        pairs = (across.h1, along.h1), (across.h1_derivatives, along.h1), (across.h1, along.h1_derivatives)
        v = _LocalUnknowns(*(product(*pair) for pair in pairs))
        w_t = _LocalUnknowns(w_t=product(across.h1, along.l2), curl=product(-across.h1_derivatives, along.l2))
        w_x = _LocalUnknowns(w_x=product(across.l2, along.h1), curl=product(across.l2, along.h1_derivatives))
        result = np.zeros((2, 3, len(across.h1), len(along.h1), across.h1.shape[1], self.columns))
        first = self.degree + 1
        second = 2 * self.degree + 1
        for local, target in (
            (v, result[..., :first]),
            (w_t, result[..., first:second]),
            (w_x, result[..., :-1, second:]),
        ):
            unknowns = _in_cylindrical(local, points)
            vectors = electric_field(unknowns, points.r, self.order), electric_curl(unknowns, points.r, self.order)
            for vector, components in zip(target, vectors, strict=True):
                for component, values in zip(vector, components, strict=True):
                    component[...] = values
        return result


def _expanded(across: RealArray, along: RealArray, coefficients: Array) -> Array:
    """(Q, C) the sum of products of shape functions (Q, A) and (Q, B), with coefficients (A, B, C)."""
    return np.tensordot(across[:, :, None] * along[:, None], coefficients, 2)


def _fade_ripples(curves: RealArray, first: int, length: float) -> None:
    """Makes the walls' high degrees die away from them, as their field does, rather than shear every ring."""
    radii = curves[:, [0, -1]].mean(axis=1)
    degrees = np.arange(first, curves.shape[1] - 1)
    fades = [
        np.exp(-_RIPPLE_RADIANS * np.outer(np.abs(radii[1:-1] - radii[wall]), degrees) / length) for wall in (0, -1)
    ]
    shares = ((radii[1:-1] - radii[0]) / (radii[-1] - radii[0]))[:, None]
    curves[1:-1, degrees] = (1 - shares) * fades[0] * curves[0, degrees] + shares * fades[1] * curves[-1, degrees]


def _in_cylindrical(local: _LocalUnknowns, points: _RingPoints) -> Unknowns:
    """The covariant (Piola) map from a ring's coordinates x and t to r and z."""
    _, width, rise, length = points
    w_r = local.w_x / width
    dv_dr = local.v_x / width
    w_z = (local.w_t - w_r * rise) / length
    dv_dz = (local.v_t - dv_dr * rise) / length
    return Unknowns(np.asarray(local.v), dv_dr, dv_dz, w_r, w_z, local.curl / (width * length))
