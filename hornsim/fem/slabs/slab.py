"""One slab of spectral elements: rings between curves, from one plane to the next.

For order m > 0 the unknowns are v = E_φ and a vector w in the (z, r) plane, with m E = r w − ∇(r v) there. Then w is
the curl of E in that plane, a gradient is exactly w = 0, and the axis needs no condition.
For m = 0, E = w in that plane and E_φ = r v.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.fem.mortar import Face
from hornsim.fem.polynomials import Shapes, gauss_shapes, shapes_at
from hornsim.fem.slabs.slicing import SlabSpec, zone_bounds
from hornsim.fem.slabs.walls import WallCurves
from hornsim.numerics.quadrature import gauss_rule

_RIPPLE_RADIANS = 2.0  # along a slab, for each degree of a polynomial
_SPARE_NODES = 2  # of a Gauss rule, beyond the degree: for the factors r and 1/width


class _Place(NamedTuple):
    """Points of a ring, whose coordinates are x across it and t along it. The arrays broadcast."""

    r: RealArray
    width: RealArray  # ∂r/∂x
    rise: RealArray  # ∂r/∂t
    length: float  # ∂z/∂t


class _Parts(NamedTuple):
    """The unknowns at some points, in a ring's own coordinates."""

    v: Array | float = 0.0
    v_x: Array | float = 0.0
    v_t: Array | float = 0.0
    w_x: Array | float = 0.0  # covariant, as is w_t
    w_t: Array | float = 0.0
    twist: Array | float = 0.0  # ∂w_x/∂t − ∂w_t/∂x


class Slab:
    """The unknowns form a table. A row goes with one function across the rings, and holds v, w_t and w_x in turn."""

    def __init__(self, walls: WallCurves, cut: SlabSpec, edges: Sequence[Sequence[float]], order: int) -> None:
        """The rings nearest to `edges`, radii on each face, are moved onto them."""
        self.start, self.stop = np.interp([cut.start, cut.stop], np.arange(len(walls.planes)), walls.planes).tolist()
        self.order, self.degree, self.length = order, cut.degree, self.stop - self.start
        fitted = walls.between(self.start, self.stop, 2 * cut.degree).fitted(2 * cut.degree)
        bounds = zone_bounds(fitted, [zone is not None for zone in cut.zones[::2]])
        curves, self.degrees = [bounds[:1]], [degree for zone in cut.zones if zone for degree in zone.degrees]
        for zone, (low, high) in zip(cut.zones, pairwise(bounds), strict=True):
            if zone:
                shares = np.array(zone.shares)
                for end, radii in zip((0, -1), edges, strict=True):
                    for radius in (radius for radius in radii if low[end] < radius < high[end] and len(shares) > 2):
                        share = (radius - low[end]) / (high[end] - low[end])
                        shares[1 + np.abs(shares[1:-1] - share).argmin()] = share
                curves += [low + shares[1:-1, None] * (high - low), high[None]]
        self.curves = np.concatenate(curves)  # (rings + 1, coefficients)
        if not any(cut.zones[::2]):
            _fade_ripples(self.curves, cut.degree // 2 + 1, self.length)
        self.firsts = np.cumsum([0, *self.degrees])  # each ring's first row
        self.columns = 3 * self.degree + 2
        self.size = int(self.firsts[-1] + 1) * self.columns
        self._nodes = self.degree + _SPARE_NODES + self.degree // 3  # and more for curved walls

    @cached_property
    def faces(self) -> tuple[Face, Face]:
        """At its start and its stop, without the rings of a fan that close to a point there."""
        start, stop = (
            Face(np.unique(radii), tuple(np.array(self.degrees)[np.diff(radii) > 0].tolist()))
            for radii in self.curves[:, [0, -1]].T
        )
        return start, stop

    def face_unknowns(self, side: int) -> tuple[IntArray, IntArray]:
        """The unknowns that have a value on a face, and which of the face's own each one equals."""
        is_open = np.diff(self.curves[:, -side]) > 0
        row_is_open = np.repeat(is_open, self.degrees)
        is_vertex = np.isin(np.arange(self.firsts[-1] + 1), self.firsts)
        w_rows, v_rows = np.flatnonzero(row_is_open), np.flatnonzero(np.append(row_is_open, True) | is_vertex)
        v_own = len(w_rows) + np.cumsum([0, *row_is_open])[v_rows]
        column = side * self.degree
        unknowns = w_rows * self.columns + 2 * self.degree + 1 + column, v_rows * self.columns + column
        return np.concatenate(unknowns), np.concatenate([np.arange(len(w_rows)), v_own])

    def wall_unknowns(self, outer: bool) -> IntArray:
        """Those that have a value on one wall, and none on a face."""
        columns = np.concatenate([np.arange(1, self.degree), self.degree + 1 + np.arange(self.degree)])
        return int(self.firsts[-1]) * outer * self.columns + columns

    @cached_property
    def interior(self) -> IntArray:
        """The unknowns that have no value along the metal or on a face."""
        free = np.ones((self.firsts[-1] + 1, self.columns), bool)
        free[:, [0, self.degree, 2 * self.degree + 1, -1]] = free[-1] = False
        free[0, : 2 * self.degree + 1] &= not self.curves[0].any()
        return np.flatnonzero(free)

    def matrices(self) -> tuple[RealArray, RealArray]:
        """K = ∫ curl E · curl E′ r dr dz and M = ∫ E · E′ r dr dz."""
        stiffness, mass = np.zeros((2, self.size, self.size))
        for ring, degree in enumerate(self.degrees):
            count = degree + _SPARE_NODES
            (x, x_weights), t_weights = gauss_rule(count), gauss_rule(self._nodes)[1]
            place = self._place(ring, x, gauss_shapes(self._nodes, 2 * self.degree))
            volumes = np.outer(x_weights, t_weights)[..., None, None] * place.r * place.width * self.length
            across, along = gauss_shapes(count, degree), gauss_shapes(self._nodes, self.degree)
            span = self._span(ring)
            for total, values in zip(
                (mass, stiffness), self._functions(place, across, along, np.sqrt(volumes)), strict=True
            ):
                rows = values.reshape(-1, span.stop - span.start)
                total[span, span] += rows.T @ rows
        return stiffness, mass

    def wall_samples(self, outer: bool, values: RealArray) -> RealArray:
        """(samples, C) of E along one wall for C columns of unknowns. Their products sum to ∫ E · E′ r dl."""
        ring, x = (len(self.degrees) - 1) * outer, np.array([float(outer)])
        place = self._place(ring, x, gauss_shapes(self._nodes, 2 * self.degree))
        arc = np.hypot(place.rise, self.length)
        roots = np.sqrt(gauss_rule(self._nodes)[1][:, None, None] * place.r * arc)
        e_r, e_phi, e_z = self._functions(
            place, shapes_at(x, self.degrees[ring]), gauss_shapes(self._nodes, self.degree), roots
        )[0]
        samples = np.stack([(e_r * place.rise + e_z * self.length) / arc, e_phi])
        return samples.reshape(2 * self._nodes, -1) @ values[self._span(ring)]

    def field(self, unknowns: ComplexArray, z: RealArray, r: RealArray) -> ComplexArray:
        """(3, Z, R) e_r, e_φ and e_z on a grid, with z from the guide's start. NaN in the metal."""
        t = np.clip((z - self.start) / self.length, 0, 1)
        outline, along = shapes_at(t, 2 * self.degree), shapes_at(t, self.degree)
        radii, rises = self.curves @ outline.joined.T, self.curves @ outline.slopes.T
        field = np.full((3, len(z), len(r)), np.nan, complex)
        for ring, degree in enumerate(self.degrees):
            low, width = radii[ring], radii[ring + 1] - radii[ring]
            rows, columns = np.nonzero((r >= low[:, None]) & (r <= radii[ring + 1, :, None]) & (width[:, None] > 0))
            x = (r[columns] - low[rows]) / width[rows]
            across, table = shapes_at(x, degree), unknowns[self._span(ring)].reshape(degree + 1, -1).T
            v, w_t, w_x = np.split(table, [self.degree + 1, 2 * self.degree + 1])
            terms = (
                (across.joined, along.joined @ v),
                (across.slopes, along.joined @ v),
                (across.joined, along.slopes @ v),
                (across.jumping, along.joined @ w_x[:, :-1]),
                (across.joined, along.jumping @ w_t),
            )
            parts = _Parts(*((shapes * values[rows]).sum(axis=1) for shapes, values in terms))
            rise = (1 - x) * rises[ring, rows] + x * rises[ring + 1, rows]
            field[:, rows, columns] = _physical(parts, _Place(r[columns], width[rows], rise, self.length), self.order)[
                0
            ]
        return field

    def _span(self, ring: int) -> slice:
        return slice(int(self.firsts[ring]) * self.columns, int(self.firsts[ring + 1] + 1) * self.columns)

    def _place(self, ring: int, x: RealArray, outline: Shapes) -> _Place:
        """With the axes (x, t, 1, 1)."""
        low, width = self.curves[ring], self.curves[ring + 1] - self.curves[ring]
        curves = low + x[:, None] * width
        arrays = curves @ outline.joined.T, (outline.joined @ width)[None], curves @ outline.slopes.T
        r, widths, rise = (array[..., None, None] for array in arrays)
        return _Place(r, widths, rise, self.length)

    def _functions(self, place: _Place, across: Shapes, along: Shapes, scale: RealArray) -> RealArray:
        """(2, 3, X, T, rows, columns) E and its curl, times `scale`, for each of a ring's unknowns."""

        def product(radial: RealArray, axial: RealArray) -> RealArray:
            return radial[:, None, :, None] * axial[:, None, :] * scale

        pairs = (across.joined, along.joined), (across.slopes, along.joined), (across.joined, along.slopes)
        v = _Parts(*(product(*pair) for pair in pairs))
        w_t = _Parts(w_t=product(across.joined, along.jumping), twist=product(-across.slopes, along.jumping))
        w_x = _Parts(w_x=product(across.jumping, along.joined), twist=product(across.jumping, along.slopes))
        result = np.zeros((2, 3, len(across.joined), len(along.joined), across.joined.shape[1], self.columns))
        first, second = self.degree + 1, 2 * self.degree + 1
        for parts, target in (
            (v, result[..., :first]),
            (w_t, result[..., first:second]),
            (w_x, result[..., :-1, second:]),
        ):
            for vector, components in zip(target, _physical(parts, place, self.order), strict=True):
                for component, values in zip(vector, components, strict=True):
                    component[...] = values
        return result


def _fade_ripples(curves: RealArray, first: int, length: float) -> None:
    """Makes the walls' high degrees die away from them, as their field does, rather than shear every ring."""
    radii, degrees = curves[:, [0, -1]].mean(axis=1), np.arange(first, curves.shape[1] - 1)
    fades = [
        np.exp(-_RIPPLE_RADIANS * np.outer(np.abs(radii[1:-1] - radii[wall]), degrees) / length) for wall in (0, -1)
    ]
    shares = ((radii[1:-1] - radii[0]) / (radii[-1] - radii[0]))[:, None]
    curves[1:-1, degrees] = (1 - shares) * fades[0] * curves[0, degrees] + shares * fades[1] * curves[-1, degrees]


def _physical(parts: _Parts, place: _Place, order: int) -> tuple[tuple[Array, ...], tuple[Array, ...]]:
    """E as (e_r, e_φ, e_z), and three components of its curl, whose order and signs no product can tell."""
    r, width, rise, length = place
    w_r, v_r = parts.w_x / width, parts.v_x / width
    w_z, v_z = (parts.w_t - w_r * rise) / length, (parts.v_t - v_r * rise) / length
    twist = parts.twist / (width * length)
    if not order:
        return (w_r, r * parts.v, w_z), (twist, 2 * parts.v + r * v_r, r * v_z)
    lever = r / order
    field = lever * (w_r - v_r) - parts.v / order, np.asarray(parts.v), lever * (w_z - v_z)
    return field, (lever * twist - w_z / order, w_r, w_z)
