"""Evaluates a finite-element solution at given points."""

import numpy as np
from scipy.spatial import KDTree

from hornsim.arrays import ComplexArray, RealArray
from hornsim.fem.triangles.boundary import as_pairs
from hornsim.fem.triangles.elements import fields_in, tabulate
from hornsim.fem.triangles.mesh import TriangleMesh
from hornsim.fem.triangles.shapes import MAP_DEGREE, lagrange_at, lagrange_nodes
from hornsim.fem.triangles.system import System

_DEGREE = 8  # of the polynomial that stands for the field in each element: far finer than a picture shows
_STEPS = 12  # of the fixed-point iteration that inverts a curved element's map
_SLACK = 1e-7  # of an element: a point on its edge is in it
_NUDGE = 1e-4  # of the nodes towards their middle: the map has no inverse in a cusp
_ELEMENTS_AT_ONCE = 32  # to bound the memory
_REACH_MARGIN = 1.01  # a curved edge bulges a little between its nodes


def field_at(
    mesh: TriangleMesh, system: System, order: int, solved: ComplexArray, points: ComplexArray
) -> ComplexArray:
    """(3, P) e_r, e_φ and e_z at points z + jr, and NaN off the mesh. `solved` is (size,)."""
    values = _nodal_values(mesh, system, order, solved)
    field = np.full((3, len(points)), np.nan, complex)
    middles = mesh.nodes.mean(axis=1)
    reaches = _REACH_MARGIN * np.abs(mesh.nodes - middles[:, None]).max(axis=1)
    for element, near in enumerate(KDTree(as_pairs(points)).query_ball_point(as_pairs(middles), reaches)):
        if near:
            places = _reference_coordinates(mesh.nodes[element], points[near])
            inside = np.minimum(places.min(axis=0), 1 - places.sum(axis=0)) >= -_SLACK
            weights = lagrange_at((places[:, inside] - _NUDGE / 3) / (1 - _NUDGE), _DEGREE)
            field[:, np.array(near)[inside]] = values[element] @ weights.T
    return field


def _nodal_values(mesh: TriangleMesh, system: System, order: int, solved: ComplexArray) -> ComplexArray:
    """(E, 3, N) the field at Lagrange nodes in every element."""
    places = lagrange_nodes(_DEGREE) * (1 - _NUDGE) + _NUDGE / 3
    values = np.empty((len(mesh.degrees), 3, places.shape[1]), complex)
    for number, group in enumerate(system.groups):
        tabulation = tabulate(places, mesh.degrees[group.elements[0]])
        local = system.in_elements(solved[:, None], number)
        for some in np.array_split(np.arange(len(local)), 1 + len(local) // _ELEMENTS_AT_ONCE):
            electric = fields_in(mesh.nodes[group.elements[some]], tabulation, order).electric
            values[group.elements[some]] = (electric @ local[some, None])[..., 0]
    return values


def _reference_coordinates(nodes: ComplexArray, points: ComplexArray) -> RealArray:
    """(2, P) the reference coordinates of points, within the triangle or not, for the element with these nodes."""
    axes = nodes[[MAP_DEGREE, -1]] - nodes[0]
    inverse = np.linalg.inv(as_pairs(axes).T)
    wanted = points - nodes[0]
    places = inverse @ as_pairs(wanted).T
    bends = nodes - nodes[0] - axes @ lagrange_nodes()
    for _ in range(_STEPS if np.abs(bends).max() > _SLACK * np.abs(axes).min() else 0):
        clipped = np.maximum(places, 0)
        places = inverse @ as_pairs(wanted - lagrange_at(clipped / np.maximum(clipped.sum(axis=0), 1)) @ bends).T
    return places
