"""A solved field at the points of a picture."""

import numpy as np
from scipy.spatial import KDTree

from hornsim.arrays import ComplexArray
from hornsim.fem.triangles.boundary import as_pairs
from hornsim.fem.triangles.elements import fields_in, probe_at
from hornsim.fem.triangles.mesh import TriangleMesh
from hornsim.fem.triangles.shapes import MAP_DEGREE, from_lattice, lattice
from hornsim.fem.triangles.system import System

_DEGREE = 8  # of the polynomial that stands for the field in each element: far finer than a picture shows
_STEPS = 12  # towards a point's place in a curved element
_SLACK = 1e-7  # of an element: a point on its edge is in it
_NUDGE = 1e-4  # of the lattice towards its middle: the map has no inverse in a cusp
_ELEMENTS_AT_ONCE = 32


def field_at(
    mesh: TriangleMesh, system: System, order: int, solved: ComplexArray, points: ComplexArray
) -> ComplexArray:
    """(3, P) e_r, e_φ and e_z at points z + jr, and NaN off the mesh. `solved` is (size,)."""
    values, field = _on_lattices(mesh, system, order, solved), np.full((3, len(points)), np.nan, complex)
    middles = mesh.lattices.mean(axis=1)
    reaches = 1.01 * np.abs(mesh.lattices - middles[:, None]).max(axis=1)
    for element, near in enumerate(KDTree(as_pairs(points)).query_ball_point(as_pairs(middles), reaches)):
        if near:
            places = _places(mesh.lattices[element], points[near])
            inside = np.minimum(places.min(axis=0), 1 - places.sum(axis=0)) >= -_SLACK
            weights = from_lattice((places[:, inside] - _NUDGE / 3) / (1 - _NUDGE), _DEGREE)
            field[:, np.array(near)[inside]] = values[element] @ weights.T
    return field[[1, 2, 0]]


def _on_lattices(mesh: TriangleMesh, system: System, order: int, solved: ComplexArray) -> ComplexArray:
    places = lattice(_DEGREE) * (1 - _NUDGE) + _NUDGE / 3
    values = np.empty((len(mesh.degrees), 3, places.shape[1]), complex)
    for number, group in enumerate(system.groups):
        probe, local = probe_at(places, mesh.degrees[group.elements[0]]), system.in_elements(solved[:, None], number)
        for some in np.array_split(np.arange(len(local)), 1 + len(local) // _ELEMENTS_AT_ONCE):
            electric = fields_in(mesh.lattices[group.elements[some]], probe, order).electric
            values[group.elements[some]] = (electric @ local[some, None])[..., 0]
    return values


def _places(nodes: ComplexArray, points: ComplexArray) -> np.ndarray:
    """(2, P) in the standard triangle, or outside it, for the element that has this lattice."""
    axes = nodes[[MAP_DEGREE, -1]] - nodes[0]
    inverse, wanted = np.linalg.inv(as_pairs(axes).T), points - nodes[0]
    places = inverse @ as_pairs(wanted).T
    bends = nodes - nodes[0] - axes @ lattice()
    for _ in range(_STEPS if np.abs(bends).max() > _SLACK * np.abs(axes).min() else 0):
        held = np.maximum(places, 0)
        places = inverse @ as_pairs(wanted - from_lattice(held / np.maximum(held.sum(axis=0), 1)) @ bends).T
    return places
