"""Meshes a model's air with Netgen, finds its sharp edges, and grades the mesh towards them."""

import faulthandler
import itertools
import math
import pickle
from typing import Any, NamedTuple

import ngsolve as ngs
import numpy as np
from netgen import occ

from hornsim.arrays import RealArray
from hornsim.cad.isolation import ModellerFailure
from hornsim.cad.primitives import Body, Extrusion, Frustum, Primitive
from hornsim.cad.solids import Shape, body_solid
from hornsim.chain.solid.levels import Level, MesherSettings
from hornsim.chain.solid.model import Lead, Model
from hornsim.chain.solid.reduced import CoarseMesh, Distorted
from hornsim.geometry.transition.shapes import Vertex

Mesh = Any  # an `ngsolve.Mesh`

MIRRORS = ("mirror_x", "mirror_y", "mirror_z")  # the names of the faces in those planes

_ELEMENTS_PER_WAVELENGTH = 2.5  # as Netgen is asked for them; its own are larger
_LEAST_ELEMENTS_PER_CUBE = 3  # of the largest element's size
_FEWEST_ELEMENTS = 200  # with their mirror images: with fewer, the first level is well over 1e-3 off
_WALL_RADIANS = 0.7  # of a round wall, across one element: with more, the field at the wall is several percent off
_STOUT_RADII = 30  # a conductor that is longer than this has no more elements along it
_LEAST_WIRE_SHARE = 0.4  # until they are about five radii long, when curving begins to turn them inside out
_SIZE_STEP = 0.88  # by which the elements shrink until there are so many
_SHARP_ANGLE = math.radians(200)  # of the air round an edge: under it the field is no more singular than r^−0.1
_LEAST_JACOBIAN = 0.05  # of its mean, anywhere in a curved element
_CHECKED_ORDER = 4  # of the curved elements and of the rule at whose points they are checked
_LONGEST_SECONDS = 120  # for one mesh, after which Netgen is taken to be in an endless loop
_TETRAHEDRON = np.array([[1.0, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]])  # NGSolve's reference element
_SIDES = tuple(itertools.combinations(range(4), 2))


class Face(NamedTuple):
    """One face of the solid."""

    name: str
    bodies: tuple[int, ...]  # which of the model's it bounds: one, or two if it is inside the mesh

    def carries(self, lead: Lead) -> bool:
        """Whether a lead's modes are excited and sensed on it."""
        return self.name == lead.face if lead.body is None else len(self.bodies) == 2 and lead.body in self.bodies

    def is_metal(self, model: Model) -> bool:
        return len(self.bodies) == 1 and self.name not in MIRRORS and not any(map(self.carries, model.leads))


def least_elements(model: Model) -> float:
    """Fewer than a model's mesh will have, from its volume alone."""
    cubes = sum(body_solid(body).mass / _element_size(model, body) ** 3 for body in model.meshed_bodies)
    return _LEAST_ELEMENTS_PER_CUBE * cubes / 2 ** len(model.mirrors)


def coarse_mesh(model: Model, settings: MesherSettings) -> CoarseMesh:
    """A mesh of a model's bodies, on the negative side of its mirrors. Raises Distorted unless it is sound."""
    made = _generated(model, settings)
    curved = ngs.Mesh(pickle.loads(pickle.dumps(made)))
    curved.Curve(_CHECKED_ORDER)
    if not _is_sound(curved):
        raise Distorted("Netgen could not fit curved elements to the transition")
    _mark_edges(made, _sharp_segments(curved, model))
    return _packed(made, model)


def graded_mesh(coarse: CoarseMesh, level: Level) -> Mesh:
    """The mesh of one level: refined in layers towards the sharp edges, and curved."""
    mesh = ngs.Mesh(pickle.loads(coarse.pickled))
    mesh.RefineHP(level.layers, level.ratio)
    mesh.Curve(level.order + 1)
    return mesh


def mesh_faces(mesh: Mesh) -> list[Face]:
    """The faces, in the order of the mesh's boundary regions."""
    bodies = [int(name) for name in mesh.GetMaterials()]
    return [
        Face(face.bcname, tuple(bodies[side - 1] for side in (face.domin, face.domout) if side))
        for face in mesh.ngmesh.FaceDescriptors()
    ]


def boundary(mesh: Mesh, is_chosen: list[bool]) -> Any:
    """The region of some of the faces."""
    return ngs.Region(mesh, ngs.BND, ngs.BitArray(is_chosen))


def _element_size(model: Model, body: Body) -> float:
    return 2 * math.pi / (model.high * math.sqrt(body.eps_r) * _ELEMENTS_PER_WAVELENGTH)


def _generated(model: Model, settings: MesherSettings) -> Any:
    """Netgen's own mesh, of straight tetrahedra."""
    shape = _glued(model, settings.strips)
    size = max(_element_size(model, body) for body in model.meshed_bodies)
    while True:
        faulthandler.dump_traceback_later(_LONGEST_SECONDS, exit=True)
        try:
            made = occ.OCCGeometry(shape).GenerateMesh(
                maxh=size,
                curvaturesafety=settings.per_radius * _wire_share(model),
                segmentsperedge=settings.per_edge,
                closeedgefac=settings.per_gap,
                grading=settings.grading,
                delaunay=settings.is_delaunay,
                parallel_meshing=False,
            )
        finally:
            faulthandler.cancel_dump_traceback_later()
        if len(np.unique(made.Elements3D().NumPy()["index"])) < len(shape.solids):
            raise ModellerFailure("Netgen could not fill the transition with elements")
        if made.ne * 2 ** len(model.mirrors) >= _FEWEST_ELEMENTS:
            return made
        size *= _SIZE_STEP


def _wire_share(model: Model) -> float:
    """The share of the usual elements to a radius that a mesh gets, so that one with a thin wire still fits."""
    primitives = (each for body in model.meshed_bodies for each in body.removed if isinstance(each, Frustum))
    radii = max((each.length / each.end_radius for each in primitives if each.is_slender), default=1.0)
    return float(np.clip(_STOUT_RADII / radii, _LEAST_WIRE_SHARE, 1))


def _glued(model: Model, strips: int) -> Shape:
    """The solid that is meshed. Its parts are named by their bodies' numbers, and have their elements' sizes."""
    solids = [_sized_solid(model, body, strips) for body in model.meshed_bodies]
    reach = 2 * max(abs(value) for corner in occ.Compound(solids).bounding_box for value in corner)
    for axis in model.mirrors:
        half = occ.Box((-reach,) * 3, tuple(0 if each == axis else reach for each in range(3)))
        half.faces.name = MIRRORS[axis]
        solids = [solid * half for solid in solids]
    for number, (solid, body) in enumerate(zip(solids, model.meshed_bodies, strict=True)):
        solid.solids.name = str(number)
        solid.solids.maxh = _element_size(model, body)
    return occ.Glue(solids)


def _sized_solid(model: Model, body: Body, strips: int) -> Shape:
    """A body's solid, with the sizes of the elements on its faces.

    Free triangles on a slender cylinder leave slivers, which turn inside out when they are curved. Strips along it
    line the vertices up, and allow long elements.
    """
    added, removed = (tuple(_in_strips(each, strips) for each in some) for some in (body.added, body.removed))
    solid = body_solid(Body(added, removed))
    primitives = {primitive.name: primitive for primitive in (*body.added, *body.removed)}
    for face in solid.faces:
        name, _, part = face.name.partition(".")
        primitive = primitives[name]
        sizes = [_element_size(model, body), *(lead.face_size for lead in model.leads if lead.face == face.name)]
        if isinstance(primitive, Frustum) and part.startswith("side"):
            face.name = f"{name}.side0"
            sizes += [] if primitive.is_slender else [_WALL_RADIANS * max(primitive.start_radius, primitive.end_radius)]
        face.maxh = min(sizes)
    return solid


def _in_strips(primitive: Primitive, count: int) -> Primitive:
    if not (isinstance(primitive, Frustum) and primitive.is_slender):
        return primitive
    points = (primitive.start_radius * np.exp(1j * np.pi * np.arange(2 * count) / count)).tolist()
    loop = tuple(
        Vertex(at.real, at.imag, (via.real, via.imag)) for at, via in zip(points[::2], points[1::2], strict=True)
    )
    return Extrusion(primitive.name, primitive.frame, primitive.length, loop)


def _jacobians(mesh: Mesh, rule: Any) -> RealArray:
    """(E, P, 3, 3) of every tetrahedron's mapping, at the points of a rule."""
    values = ngs.specialcf.JacobianMatrix(3)(mesh.MapToAllElements(rule, ngs.VOL))
    return np.asarray(values).reshape(mesh.ne, -1, 3, 3)


def _is_sound(mesh: Mesh) -> bool:
    determinants = np.linalg.det(_jacobians(mesh, ngs.IntegrationRule(ngs.TET, 2 * _CHECKED_ORDER)))
    return bool((determinants / np.abs(determinants).mean(axis=1, keepdims=True)).min() > _LEAST_JACOBIAN)


def _sharp_segments(curved: Mesh, model: Model) -> set[frozenset[int]]:
    """The pairs of vertices on edges of metal that the air goes more than half way round, by the elements' angles."""
    middles = [tuple(_TETRAHEDRON[list(side)].mean(axis=0)) for side in _SIDES]
    jacobians = _jacobians(curved, ngs.IntegrationRule(middles, [0.0] * len(middles)))
    corners = np.array([[vertex.nr for vertex in element.vertices] for element in curved.Elements()])
    angles: dict[frozenset[int], float] = {}
    for number, side in enumerate(_SIDES):
        others = [corner for corner in range(4) if corner not in side]
        along, *across = (
            jacobians[:, number] @ (_TETRAHEDRON[end] - _TETRAHEDRON[side[0]]) for end in (side[1], *others)
        )
        first, second = (np.cross(along, each) for each in across)
        dihedral = np.arctan2(np.linalg.norm(np.cross(first, second), axis=1), (first * second).sum(axis=1))
        for ends, angle in zip(map(frozenset, corners[:, side].tolist()), dihedral.tolist(), strict=True):
            angles[ends] = angles.get(ends, 0.0) + angle
    faces = mesh_faces(curved)
    on_metal: set[frozenset[int]] = set()
    in_mirror: set[frozenset[int]] = set()
    for element in curved.Elements(ngs.BND):
        face = faces[element.index]
        sides = map(frozenset, itertools.combinations([vertex.nr for vertex in element.vertices], 2))
        if face.name in MIRRORS:
            in_mirror.update(sides)
        elif face.is_metal(model):
            on_metal.update(sides)
    segments = {frozenset(vertex.nr for vertex in segment.vertices) for segment in curved.Elements(ngs.BBND)}
    return {ends for ends in segments & on_metal if angles[ends] * (2 if ends in in_mirror else 1) > _SHARP_ANGLE}


def _mark_edges(made: Any, sharp: set[frozenset[int]]) -> None:
    """Marks for grading each edge of the solid that has a sharp segment."""
    sharp_edges = {
        made.EdgeDescriptor(segment.index).edgenr
        for segment in made.Elements1D()
        if frozenset(vertex.nr - 1 for vertex in segment.vertices) in sharp
    }
    for edge in made.EdgeDescriptors():
        edge.singedge_left = edge.singedge_right = float(edge.edgenr in sharp_edges)


def _packed(made: Any, model: Model) -> CoarseMesh:
    points = made.Coordinates()
    triangles = made.Elements2D().NumPy()
    names = np.array([face.bcname for face in made.FaceDescriptors()])[triangles["index"] - 1]
    corners = triangles["nodes"] - 1
    vertices = {name: points[np.unique(corners[names == name])].T for name in np.unique(names).tolist()}
    shortest = np.linalg.norm(points[corners] - points[np.roll(corners, 1, axis=1)], axis=2).min()
    return CoarseMesh(model.meshed_bodies, pickle.dumps(made), vertices, float(shortest))
