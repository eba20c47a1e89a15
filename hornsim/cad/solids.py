"""Bodies as solids of Open CASCADE. Import it only within `isolation.run_isolated`."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from netgen import occ

from hornsim.cad.primitives import Body, Extrusion, Frame, Frustum, Imported, Primitive, face_surfaces
from hornsim.errors import InputError
from hornsim.geometry.parts.curves import Line
from hornsim.geometry.transition.shapes import Loop
from hornsim.geometry.transition_air.openings import loop_sides

Shape = Any  # an `occ.TopoDS_Shape`

TOLERANCE = 1e-7  # mm: Open CASCADE's own, within which two points are one
_SAME_VOLUME = 1e-5  # the share within which it integrates a curved solid


def fused_solid(bodies: Sequence[Body]) -> Shape:
    """The union of some bodies, with no face between them."""
    return occ.Fuse([body_solid(body) for body in bodies])


def body_solid(body: Body) -> Shape:
    """A body, whose faces keep the names that they have in its primitives."""
    solid, *others = map(_primitive_solid, body.added)
    for other in others:
        solid = solid + other
    for primitive in body.removed:
        solid = solid - _primitive_solid(primitive)
    return solid


def loop_face(loop: Loop, frame: Frame) -> Shape:
    """The flat face within an outline, which lies in a frame's plane w = 0."""
    edges = []
    for side in loop_sides(loop):
        start, middle, end = (occ.Pnt(*frame.point(at.real, at.imag)) for at in side.at(np.array([0, 0.5, 1])).tolist())
        edges.append(occ.Segment(start, end) if isinstance(side, Line) else occ.ArcOfCircle(start, middle, end))
    return occ.Face(occ.Wire(edges))


def edge_point(edge: Shape, fraction: float) -> tuple[float, float, float]:
    """The point at a fraction of an edge's parameter."""
    low, high = edge.parameter_interval
    point = edge.Value(low + fraction * (high - low))
    return point.x, point.y, point.z


def _primitive_solid(primitive: Primitive) -> Shape:
    if isinstance(primitive, Imported):
        return _imported_solid(primitive)
    frame = primitive.frame
    if isinstance(primitive, Extrusion):
        solid = loop_face(primitive.loop, frame).Extrude(primitive.length * occ.Vec(*frame.w))
    else:
        solid = _frustum_solid(primitive)
    surfaces = face_surfaces(primitive)
    for face in solid.faces:
        middles = [frame.local(*edge_point(edge, 0.5)) for edge in face.edges if edge.mass > TOLERANCE]
        misses = {name: max(abs(surface(*point)) for point in middles) for name, surface in surfaces.items()}
        # The rim of an end lies on the sides too, so the ends come first. Two sides on one surface share a name.
        face.name = next(name for name, miss in misses.items() if miss < min(misses.values()) + TOLERANCE)
    return solid


def _imported_solid(imported: Imported) -> Shape:
    Path("imported.brep").write_bytes(imported.brep)
    drawn = solid = occ.OCCGeometry("imported.brep").shape.solids[0]
    volume = drawn.mass
    ends = []
    for number, (port, length) in enumerate(imported.guides, 1):
        path = port.outward * length * np.array(port.w)
        guide = _face_at(drawn, port.centre, port.area).Extrude(occ.Vec(*path))
        solid = solid + guide
        volume += guide.mass
        if abs(solid.mass / volume - 1) > _SAME_VOLUME:
            raise InputError(
                f"a guide that is carried on from port {number} of the STEP file runs into the junction; "
                f"draw that port's guide out to where {length:.3g} mm more of it would be clear"
            )
        ends.append((port.centre + path, port.area))
    solid.faces.name = f"{imported.name}.wall"
    for number, end in enumerate(ends):
        _face_at(solid, *end).name = f"{imported.name}.port{number}"
    return solid


def _face_at(solid: Shape, centre: Sequence[float], area: float) -> Shape:
    """The face that is nearest to having this centroid and this area."""

    def miss(face: Shape) -> float:
        return math.dist(tuple(face.center), centre) + abs(math.sqrt(face.mass) - math.sqrt(area))

    return min(solid.faces, key=miss)


def _frustum_solid(frustum: Frustum) -> Shape:
    frame = frustum.frame
    axes = occ.gp_Ax2(occ.Axes(occ.Pnt(*frame.origin), occ.Dir(*frame.w), occ.Dir(*frame.u)))
    if frustum.start_radius == frustum.end_radius:
        return occ.Cylinder(axes, frustum.start_radius, frustum.length)
    return occ.Cone(axes, frustum.start_radius, frustum.end_radius, frustum.length, 2 * math.pi)
