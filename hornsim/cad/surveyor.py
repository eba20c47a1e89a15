"""Finds the ends, the ports and the symmetry of a STEP file's solid. Import it only within `run_isolated`."""

import math
from pathlib import Path

import numpy as np
import shapely
from netgen import occ

from hornsim.arrays import RealArray
from hornsim.cad.primitives import Frame
from hornsim.cad.solids import TOLERANCE, Shape, edge_point, loop_face
from hornsim.cad.survey import Survey, SurveyedFace
from hornsim.errors import InputError
from hornsim.geometry.transition.flat_faces import SIDES, XYZ, Annulus, FlatFace
from hornsim.geometry.transition.shapes import Rectangle
from hornsim.limits import MAX_STEP_FACES

_AIR = "export the air as one solid, and not the metal"
_SAME = 1e-5  # of a size: within it two lengths or areas are equal, as CAD programs write and integrate them
_DECIMALS = 9  # of a millimetre and of a direction, which removes the rounding of a turn
_EDGE_POINTS = 33  # enough to tell a curve from a line or a circle, and to draw it
_INSIDE_STEP = 1e-3  # of a face's width, to a point just inside or outside the solid
_STEEP = 0.9  # a face whose normal has more of x than this takes z for its own x
# The axis and the degrees of the turn that takes each side to +z. That from +x takes y to x, and that from +y, x to y.
_TURNS = {
    "+x": ((1, 1, 1), -120),
    "-x": ((0, 1, 0), 90),
    "+y": ((1, 1, 1), 120),
    "-y": ((1, 0, 0), -90),
    "+z": ((0, 0, 1), 0),
    "-z": ((1, 0, 0), 180),
}


def survey_solid(content: bytes, scale: float, end: str) -> Survey:
    """What `step.survey` gives."""
    drawn = _one_solid(content, scale)
    points = _points(drawn)
    size = float(np.ptp(points, axis=0).max())
    sides = [_side_of(face, points, size) for face in drawn.faces]
    end_faces = [face for face, side in zip(drawn.faces, sides, strict=True) if side == end]
    if not end_faces:
        raise InputError(
            f"the solid has no flat face at its {end} end, where the horn starts; say which side that is, as in end: +x"
        )
    middle = np.average([_xyz(face.center) for face in end_faces], axis=0, weights=[face.mass for face in end_faces])
    direction, degrees = _TURNS[end]
    solid = drawn.Move(tuple(-middle.round(_DECIMALS))).Rotate(occ.Axis((0, 0, 0), direction), degrees)
    ends, faces = [], []
    for original, placed, side in zip(drawn.faces, solid.faces, sides, strict=True):
        flat = _flat_face(placed, solid)
        if side == end:
            ends.append(flat or _refuse_end(placed, end))
        elif flat:
            faces.append(SurveyedFace(flat, original.name or "", _rounded(_xyz(original.center)), side))
    points = _points(solid)
    solid.WriteBrep("solid.brep")
    return Survey(
        brep=Path("solid.brep").read_bytes(),
        length=round(-float(points[:, 2].min()), _DECIMALS),
        radius=float(np.hypot(points[:, 0], points[:, 1]).max()),
        ends=tuple(ends),
        faces=tuple(faces),
        mirrors=(_is_symmetric(solid, 0, size), _is_symmetric(solid, 1, size)),
        cuts=(_cut(solid, 0, size), _cut(solid, 1, size)),
    )


def _one_solid(content: bytes, scale: float) -> Shape:
    Path("solid.step").write_bytes(content)
    try:
        shape = occ.OCCGeometry("solid.step").shape
    except Exception:  # Open CASCADE raises several kinds, and says no more by any
        raise InputError("the STEP file is damaged or cut short; export it again") from None
    if not len(shape.solids):
        raise InputError(f"the file has no solid, only surfaces or nothing at all; {_AIR}")
    if len(shape.faces) > MAX_STEP_FACES:
        raise InputError(
            f"the solid has {len(shape.faces):,} faces, over the limit of {MAX_STEP_FACES:,}; "
            "export true surfaces and not facets, and leave out threads and small fillets"
        )
    solid = occ.Fuse(list(shape.solids)).UnifySameDomain()
    if len(solid.solids) > 1:
        raise InputError(f"the file has {len(solid.solids)} solids that do not touch; {_AIR}")
    return solid.solids[0].Scale((0, 0, 0), scale)


def _refuse_end(face: Shape, end: str) -> FlatFace:
    if len(face.wires) > 1:
        raise InputError(f"the face at its {end} end has a hole in it, as the metal round a guide would; {_AIR}")
    raise InputError(
        f"the face at its {end} end, where the horn starts, is not circular, coaxial or rectangular; "
        "draw a short length of the first section with it, or say which side that is, as in end: +x"
    )


def _xyz(point: Shape) -> RealArray:
    return np.array([point.x, point.y, point.z])


def _rounded(vector: RealArray) -> XYZ:
    x, y, z = (vector.round(_DECIMALS) + 0.0).tolist()
    return x, y, z


def _edge_points(shape: Shape) -> list[RealArray]:
    """(P, 3) along each edge. One of no length, as at a cone's tip, would crash the modeller."""
    edges = (edge for edge in shape.edges if edge.mass > TOLERANCE)
    return [np.array([edge_point(edge, fraction) for fraction in np.linspace(0, 1, _EDGE_POINTS)]) for edge in edges]


def _points(shape: Shape) -> RealArray:
    """(P, 3) along all of a shape's edges."""
    return np.concatenate(_edge_points(shape))


def _side_of(face: Shape, all_points: RealArray, size: float) -> str | None:
    """The side of the solid's bounding box that a face lies in."""
    own = np.vstack([_points(face), _xyz(face.center)])
    for number, side in enumerate(SIDES):
        axis, sign = number // 2, (-1) ** number
        if (sign * own[:, axis]).min() > (sign * all_points[:, axis]).max() - _SAME * size:
            return side
    return None


def _flat_face(face: Shape, solid: Shape) -> FlatFace | None:
    """None unless it is a rectangle, a disc or an annulus. Its area shows that it is flat and has no other hole."""
    centre = _xyz(face.center)
    points = _points(face) - centre
    w = _forwards(np.linalg.svd(points, full_matrices=False)[2][-1])
    radii = np.linalg.norm(points, axis=1)
    inner, outer = float(radii.min()), float(radii.max())
    if np.abs(points @ w).max() > _SAME * outer:
        return None
    u = np.eye(3)[2 if abs(w[0]) > _STEEP else 0]
    u = _forwards(u - (u @ w) * w)
    shape: Rectangle | Annulus
    if np.minimum(radii - inner, outer - radii).max() < _SAME * outer:
        shape = Annulus(round(inner, _DECIMALS) if len(face.wires) > 1 else 0.0, round(outer, _DECIMALS))
        width = shape.outer - shape.inner
        within = centre + (shape.inner + shape.outer) / 2 * u
    else:
        axes = np.array([u, np.cross(w, u)])
        corners = shapely.get_coordinates(shapely.oriented_envelope(shapely.multipoints(points @ axes.T)))
        sides = np.diff(corners[:3], axis=0) @ axes
        lengths = np.linalg.norm(sides, axis=1)
        is_square = np.ptp(lengths) < _SAME * outer
        narrow = int(np.abs(sides @ u).argmax() if is_square else lengths.argmin())
        u = _forwards(sides[narrow])
        shape = Rectangle(*lengths[[1 - narrow, narrow]].round(_DECIMALS).tolist())
        width, within = shape.narrow, centre
    flat = FlatFace(shape, _rounded(centre), _rounded(u), _rounded(w), 1)
    if abs(face.mass / flat.area - 1) > _SAME:
        return None
    is_inward = solid.Distance(occ.Vertex(occ.Pnt(*(within + _INSIDE_STEP * width * w)))) == 0
    return flat._replace(outward=-1) if is_inward else flat


def _forwards(vector: RealArray) -> RealArray:
    """The unit vector along it or against it, whose largest component is above 0."""
    unit = vector / np.linalg.norm(vector)
    return unit * np.sign(unit[np.abs(unit).round(_DECIMALS).argmax()])


def _is_symmetric(solid: Shape, axis: int, size: float) -> bool:
    """Whether each face has an image with its area, centroid and second moments, in the mirror across an axis."""
    flip = np.where(np.arange(3) == axis, -1, 1)
    own, images = [], []
    for face in solid.faces:
        inertia = face.inertia
        moments = np.array([[inertia[row, column] for column in range(3)] for row in range(3)]) / (face.mass * size)
        centre, root = _xyz(face.center), math.sqrt(face.mass)
        own.append([root, *centre, *moments.ravel()])
        images.append([root, *centre * flip, *(moments * np.outer(flip, flip)).ravel()])
    return all(np.abs(np.array(own) - image).max(axis=1).min() < _SAME * size for image in images)


def _cut(solid: Shape, axis: int, size: float) -> bytes:
    """Its section in the plane of z and another axis."""
    frame = Frame((0.0, 0.0, 0.0), u=(0.0, 0.0, 1.0), w=(0.0, 1.0, 0.0) if axis == 0 else (1.0, 0.0, 0.0))
    areas = []
    for face in (solid * loop_face(Rectangle(4 * size, 4 * size).loop, frame)).faces:
        lines = [shapely.LineString(points[:, [2, axis]]) for points in _edge_points(face)]
        areas.append(shapely.build_area(shapely.union_all(lines, grid_size=_SAME * size)))
    return bytes(shapely.union_all(areas).wkb)
