"""Where the stress is taken in a mesh of triangles.

Each vertex of a surface moves with its body, and the others by inverse distance weighting (Shepard's method), which
leaves the space round an edge all but rigid. In between the motion is linear. What that misses of a wall's own motion,
where a stretch of it ends between two vertices, is taken on the wall.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.chain.deviations.cells import Cell, whole_aperture_motion
from hornsim.chain.deviations.stress import Gradient, Patch, strain
from hornsim.fem.triangles.mesh import TriangleMesh
from hornsim.fem.triangles.shapes import EDGES, lagrange_at, triangle_rule, with_gradients
from hornsim.geometry.displacement.bodies import WALL
from hornsim.geometry.displacement.motion import Displacement
from hornsim.geometry.parts.domain import SideKind, Zone
from hornsim.numerics.quadrature import panel_rule
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.subdomains import Subdomain

_POWER = 4  # of the distance, in Shepard's weights
_POINTS_AT_ONCE = 1500  # of a patch
_VERTICES_AT_ONCE = 500
_WALL_RULE = 8, 4  # panels along an element's edge, and nodes in each: the motion may jump anywhere on it
_FAINT = 1e-4  # of the greatest motion: elements across which it changes by less are left out
_CORNERS = np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])  # of the reference triangle
_RANKS = {SideKind.BETWEEN: 0, SideKind.AXIS: 2, SideKind.START: 2, SideKind.END: 2, SideKind.SPHERE: 2}


class ElementPatch(NamedTuple):
    """The same points (2, Q) of the reference triangle, in each of some elements of one degree."""

    patch: Patch
    elements: IntArray
    places: RealArray


def element_patches(
    layout: Layout, subdomain: Subdomain, apertures: list[int], mesh: TriangleMesh, moved: Displacement
) -> list[ElementPatch]:
    """The points of a meshed subdomain, which opens into these apertures. There are none if it moves as one."""
    near = moved.near(subdomain.extent.start, math.inf if subdomain.extent.sphere else subdomain.extent.stop)
    if not near.motions:
        return []
    elements = _MovedMesh(layout, subdomain, apertures, mesh, near)
    return [*elements.volumes(), *elements.walls()]


class _MovedMesh:
    def __init__(
        self, layout: Layout, subdomain: Subdomain, apertures: list[int], mesh: TriangleMesh, moved: Displacement
    ) -> None:
        self._layout = layout
        self._apertures = apertures
        self._mesh = mesh
        self._moved = moved
        self._sides = subdomain.geometry.sides
        self._start = subdomain.extent.start
        self._contact = subdomain.geometry.contact
        self._points = mesh.points + self._start
        self._motions = self._vertex_motions()  # (2, P, vertices)
        lever = np.array([1.0, np.abs(self._points).max()])[:, None, None]
        self._faint = _FAINT * np.abs(lever * self._motions).max() / lever  # for the shift and for the slope

    def volumes(self) -> Iterator[ElementPatch]:
        """The elements that are strained."""
        mesh = self._mesh
        order = self._moved.order
        at_corners = self._motions[:, :, mesh.corners]
        changes = np.abs(at_corners - at_corners[..., :1] * (1.0 if order == 1 else 0.0)).max(axis=3)
        for elements in self._batches(np.flatnonzero((changes > self._faint).any(axis=(0, 1)))):
            places, weights = triangle_rule(int(mesh.degrees[elements[0]]) + 1)
            points, axes = self._mapped(elements, places)
            z, r = points.real.ravel(), points.imag.ravel()
            jacobians = (axes[0].conj() * axes[1]).imag
            duals = np.array([-1j * axes[1], 1j * axes[0]]) / jacobians  # the gradients of the two coordinates
            rises = (at_corners[:, :, elements, 1:] - at_corners[:, :, elements, :1]).conj()
            by_z, by_r = (
                np.einsum("spec,ceq->speq", rises, part).reshape(2, -1, len(z)) for part in (duals.real, duals.imag)
            )
            shift, slope = self._interpolated(elements, places).conj()
            gradient = Gradient(
                f_r=by_r[0] + by_r[1] * z,
                f_z=by_z[0] + by_z[1] * z + slope,
                g_r=-slope - by_r[1] * r,
                g_z=-by_z[1] * r,
                f_over_r=(shift + slope * z) / r,
                g_over_r=-slope,
            )
            strains = strain(order, gradient)
            volumes = np.abs(jacobians * weights).ravel() * r
            squares = (np.abs(strains) ** 2).sum(axis=(0, 2, 3)) / 5 * volumes  # a unit f_r gives five unit entries
            patch = Patch(order, self._moved.patterns, z, r, strains * volumes[:, None, None], squares, 0 * r)
            yield ElementPatch(patch, elements, places)

    def walls(self) -> Iterator[ElementPatch]:
        """The edges of elements on which the metal's motion is not the interpolated one."""
        mesh = self._mesh
        along, weights = panel_rule(np.linspace(0, 1, _WALL_RULE[0] + 1), _WALL_RULE[1])
        for row in mesh.boundary_of(SideKind.METAL, SideKind.PERFECT).tolist():
            first, last = mesh.boundary_edges[row]
            ends = self._points[[first, last]]
            trials = self._surface_motion(row, ends[0] + (ends[1] - ends[0]) * along)
            if all((np.abs(trials - self._motions[:, :, [end]]) <= self._faint).all() for end in (first, last)):
                continue
            element = mesh.boundary_elements[[row]]
            a, b = EDGES[mesh.boundary_local_edges[row]]
            places = np.outer(_CORNERS[:, a], 1 - along) + np.outer(_CORNERS[:, b], along)
            points, axes = self._mapped(element, places)
            z, r = points.real[0], points.imag[0]
            outward = -1j * np.sign(last - first) * (_CORNERS[:, b] - _CORNERS[:, a]) @ axes[:, 0] * weights * r
            missed = Cell(self._surface_motion(row, points[0]) - self._interpolated(element, places), r)
            f, g = missed.displaced(self._moved.order, z, r)
            gradient = Gradient(f * outward.imag, f * outward.real, g * outward.imag, g * outward.real)
            steps = (np.abs(f) ** 2 + np.abs(g) ** 2).sum(axis=0).max() * r * weights
            patch = Patch(
                self._moved.order, self._moved.patterns, z, r, strain(self._moved.order, gradient), 0 * r, steps
            )
            yield ElementPatch(patch, element, places)

    def _batches(self, elements: IntArray) -> Iterator[IntArray]:
        degrees = self._mesh.degrees[elements]
        for degree in np.unique(degrees).tolist():
            alike = elements[degrees == degree]
            yield from np.array_split(alike, math.ceil(len(alike) * (degree + 1) ** 2 / _POINTS_AT_ONCE))

    def _mapped(self, elements: IntArray, places: RealArray) -> tuple[ComplexArray, ComplexArray]:
        """(E, Q) z + jr, and (2, E, Q) its derivatives by the reference triangle's coordinates."""
        values, gradients = with_gradients(lagrange_at, places)
        nodes = self._mesh.nodes[elements]
        relative = nodes - nodes[:, :1]
        return self._start + nodes[:, :1] + relative @ values.T, relative @ gradients.mT

    def _interpolated(self, elements: IntArray, places: RealArray) -> ComplexArray:
        """(2, P, E × Q) the motion."""
        values = self._motions[:, :, self._mesh.corners[elements]] @ np.array([1 - places.sum(axis=0), *places])
        return values.reshape(*values.shape[:2], -1)

    def _vertex_motions(self) -> ComplexArray:
        mesh = self._mesh
        motions = np.zeros((2, len(self._moved.patterns), len(self._points)), complex)
        is_known = np.zeros(len(self._points), bool)
        # A later edge wins a vertex: metal over a dielectric, a cylinder over a face, and an opening over all.
        rises = np.diff(self._points[mesh.boundary_edges])[:, 0]
        is_face = np.abs(rises.real) < self._contact * np.abs(rises) / self._layout.structure.widest
        ranks = [_RANKS.get(self._sides[side].kind, 1) for side in mesh.boundary_sides]
        for row in np.lexsort([~is_face, ranks]).tolist():
            if self._is_free(row, is_face):
                continue
            ends = mesh.boundary_edges[row]
            motions[:, :, ends] = self._surface_motion(row, self._points[ends].mean(keepdims=True))
            is_known[ends] = True
        known, unknown = np.flatnonzero(is_known), np.flatnonzero(~is_known)
        for some in np.array_split(unknown, 1 + len(unknown) // _VERTICES_AT_ONCE):
            weights = (np.abs(self._points[known, None] - self._points[some]) + self._contact / 1e3) ** -_POWER
            motions[:, :, some] = motions[:, :, known] @ (weights / weights.sum(axis=0))
        return motions

    def _is_free(self, row: int, is_face: BoolArray) -> bool:
        """Whether an edge may move with whatever is round it."""
        side = self._sides[self._mesh.boundary_sides[row]]
        if side.kind is SideKind.AXIS:
            return self._moved.order == 1
        if side.kind is not SideKind.BETWEEN:
            return False
        middle = self._points[self._mesh.boundary_edges[row]].mean(keepdims=True)
        has_part = side.left.part is not None or side.right.part is not None
        return not has_part or bool(is_face[row] and not self._surface_motion(row, middle)[1].any())

    def _surface_motion(self, row: int, points: ComplexArray) -> ComplexArray:
        """(2, P, Q) the motion at some points of one of the mesh's `boundary_edges`.

        The horn's outside goes with its mouth, and stays round.
        """
        side = self._sides[self._mesh.boundary_sides[row]]
        moved = self._moved
        everywhere = np.ones(len(points))
        if side.kind is SideKind.AXIS:
            return 0 * moved.at(WALL, points.real)
        if side.kind is SideKind.SPHERE:
            return moved.at(WALL, math.inf * everywhere) * (1.0 if moved.order == 1 else 0.0)
        if side.kind in (SideKind.START, SideKind.END) or (side.left.zone, side.kind) == (Zone.PORT, SideKind.PERFECT):
            return self._opening_motion(points.mean()) * everywhere
        media = (side.left, side.right) if side.kind is SideKind.BETWEEN else (side.right,)
        if parts := [medium.part for medium in media if medium.part is not None]:
            return moved.at(moved.bodies.of_part(max(parts)), points.real)
        first, last = self._points[self._mesh.boundary_edges[row]]
        within = points - 1j * (last - first) / abs(last - first) * self._contact
        bodies = moved.bodies.metal_at(points)
        is_outer = (bodies == WALL) & (side.left.zone is Zone.OUTSIDE)
        return moved.at(bodies, np.where(is_outer, math.inf, within.real)) * ~(is_outer & (moved.order == 2))

    def _opening_motion(self, point: complex) -> ComplexArray:
        """(2, P, 1) the motion of the aperture that a point lies in, or lies in the port of."""

        def distance(number: int) -> tuple[bool, float]:
            aperture = self._layout.apertures[number]
            is_across = aperture.inner - self._contact <= point.imag <= aperture.outer + self._contact
            return not is_across, abs(aperture.z - point.real)

        motion = whole_aperture_motion(self._layout, min(self._apertures, key=distance), self._moved)
        assert motion is not None
        return motion
