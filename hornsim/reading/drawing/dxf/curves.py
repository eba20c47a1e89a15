"""The lines of DXF entities, each straight or smooth from end to end. Points are x + jy."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.math import OCS, Matrix44

from hornsim.arrays import Array, RealArray
from hornsim.errors import InputError
from hornsim.reading.drawing.polylines import DrawnCurve

MAX_SPLINE_POINTS = 5_000
MAX_FIT_POINTS = 500  # ezdxf takes time as the square of their number to find the spline through them
_MAX_DEGREE = 11  # the most that AutoCAD draws
_LEAST_BULGE = 1e-9  # under it an arc's centre is lost in rounding, and the arc is a line


class EntityFrame(NamedTuple):
    """Where an entity's own origin and unit vectors lie in the drawing, seen from above."""

    origin: complex
    x: complex
    y: complex
    z: complex

    @classmethod
    def of(cls, matrix: Matrix44, extrusion: Any = (0, 0, 1)) -> "EntityFrame":
        """A mirrored entity has its `extrusion` downward, and its own x to the left."""
        own = OCS(extrusion) if any(extrusion) else OCS()
        axes = (matrix.transform_direction(axis) for axis in (own.ux, own.uy, own.uz))
        return cls(*(complex(vector.x, vector.y) for vector in (matrix.origin, *axes)))

    def place(self, point: Any) -> complex:
        """Where one of the entity's points, with two or three coordinates, lies in the drawing."""
        return self.origin + point[0] * self.x + point[1] * self.y + (point[2] * self.z if len(point) > 2 else 0)

    def flat(self, points: Any) -> Any:
        """Where points x + jy of the entity's own plane lie in the drawing."""
        return self.origin + points.real * self.x + points.imag * self.y


def is_curve(entity: Any) -> bool:
    """Whether `entity_curves` can read it."""
    if entity.dxftype() == "POLYLINE":  # which may also be a mesh
        return bool(entity.is_2d_polyline or entity.is_3d_polyline)
    return entity.dxftype() in ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE")


def entity_curves(entity: Any, matrix: Matrix44) -> Iterator[DrawnCurve]:
    """The curves of a line, arc, spline or polyline. `matrix` places the block that holds it."""
    kind = entity.dxftype()
    world = EntityFrame.of(matrix)
    dxf = entity.dxf
    if kind == "LINE":
        yield DrawnCurve(world.place(dxf.start), world.place(dxf.end))
    elif kind in ("ARC", "CIRCLE"):
        own = EntityFrame.of(matrix, dxf.extrusion)
        angles = map(math.radians, (dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 360))
        yield _ellipse(own.place(dxf.center), dxf.radius * own.x, dxf.radius * own.y, *angles)
    elif kind == "ELLIPSE":
        major, minor = (world.place(axis) - world.origin for axis in (dxf.major_axis, entity.minor_axis))
        yield _ellipse(world.place(dxf.center), major, minor, dxf.start_param, dxf.end_param)
    elif kind == "SPLINE" and (len(entity.control_points) or len(entity.fit_points)):
        _check_spline(entity.control_points, entity.fit_points, dxf.degree)
        yield from _spline(entity.construction_tool(), world)
    elif kind == "LWPOLYLINE":
        yield from _polyline(entity.get_points("xyb"), entity.closed, EntityFrame.of(matrix, dxf.extrusion))
    elif kind == "POLYLINE":
        # The frame of a spline-fitted polyline is among its vertices, and is not on the curve.
        on_line = [v.dxf for v in entity.vertices if not v.dxf.flags & v.SPLINE_FRAME_CONTROL_POINT]
        if entity.is_2d_polyline:
            corners = [(v.location.x, v.location.y, v.bulge) for v in on_line]
            yield from _polyline(corners, entity.is_closed, EntityFrame.of(matrix, dxf.extrusion))
        else:
            points = [world.place(v.location) for v in on_line]
            yield from (DrawnCurve(*ends) for ends in pairwise(points + points[:1] if entity.is_closed else points))


def hatch_loops(hatch: Any, matrix: Matrix44) -> Iterator[list[DrawnCurve]]:
    """The curves of each closed boundary of a hatch."""
    own = EntityFrame.of(matrix, hatch.dxf.extrusion)
    for path in hatch.paths:
        if isinstance(path, PolylinePath):
            yield list(_polyline(path.vertices, True, own))
        else:
            yield [curve for edge in path.edges for curve in _edge(edge, own)]


def _edge(edge: Any, own: EntityFrame) -> Iterator[DrawnCurve]:
    if isinstance(edge, LineEdge):
        yield DrawnCurve(own.place(edge.start), own.place(edge.end))
    elif isinstance(edge, ArcEdge):
        angles = map(math.radians, (edge.start_angle, edge.end_angle))
        yield _ellipse(own.place(edge.center), edge.radius * own.x, edge.radius * own.y, *angles)
    elif isinstance(edge, EllipseEdge):
        major = complex(*edge.major_axis)
        axes = (own.flat(axis) - own.origin for axis in (major, 1j * edge.ratio * major))
        yield _ellipse(own.place(edge.center), *axes, edge.start_param, edge.end_param)  # type: ignore[call-arg]
    else:
        _check_spline(edge.control_points, edge.fit_points, edge.degree)
        yield from _spline(edge.construction_tool(), own)


def _smooth(curve: Callable[[RealArray], Array], spans: int = 1) -> DrawnCurve:
    start, end = curve(np.array([0.0, 1.0])).tolist()
    return DrawnCurve(start, end, curve, spans)


def _ellipse(centre: complex, major: complex, minor: complex, first: float, last: float) -> DrawnCurve:
    sweep = (last - first) % math.tau
    sweep = math.tau if sweep < _LEAST_BULGE < abs(last - first) else sweep
    return _smooth(lambda t: centre + major * np.cos(first + sweep * t) + minor * np.sin(first + sweep * t))


def _polyline(vertices: Sequence[Sequence[float]], is_closed: bool, own: EntityFrame) -> Iterator[DrawnCurve]:
    corners = [(complex(x, y), float(bulge)) for x, y, bulge in vertices]
    for (start, bulge), (end, _) in pairwise(corners + corners[:1] if is_closed else corners):
        yield DrawnCurve(
            own.flat(start), own.flat(end), _arc(start, end, bulge, own) if abs(bulge) > _LEAST_BULGE else None
        )


def _arc(start: complex, end: complex, bulge: float, own: EntityFrame) -> Callable[[RealArray], Array]:
    """A bulge is the tangent of a quarter of the turn. This form needs no centre, which a flat arc has far away."""
    turn = 4j * math.atan(bulge)
    return lambda t: own.flat(start + (end - start) * np.expm1(turn * t) / np.expm1(turn))


def _check_spline(control_points: Sequence[Any], fit_points: Sequence[Any], degree: int) -> None:
    if len(control_points) > MAX_SPLINE_POINTS or (not len(control_points) and len(fit_points) > MAX_FIT_POINTS):
        raise InputError(
            f"a spline is over the limit of {MAX_SPLINE_POINTS:,} control points or {MAX_FIT_POINTS:,} fit points; "
            "export it as a polyline"
        )
    if degree > _MAX_DEGREE:
        raise InputError(f"a spline of degree {degree} is over the limit of {_MAX_DEGREE}; export it as a polyline")


def _spline(tool: Any, frame: EntityFrame) -> Iterator[DrawnCurve]:
    """The smooth pieces of a NURBS curve, which has a corner where a knot is repeated as often as its degree."""
    from scipy.interpolate import BSpline

    points = np.array([frame.place(point) for point in tool.control_points])
    weights = np.array(tool.weights() or np.ones(len(points)))
    knots = np.array(tool.knots())
    degree = tool.degree
    spline = BSpline(
        knots, np.column_stack([points.real, points.imag, np.ones(len(points))]) * weights[:, None], degree
    )

    def between(first: float, last: float) -> Callable[[RealArray], Array]:
        def curve(t: RealArray) -> Array:
            x, y, weight = spline(first + (last - first) * t).T
            return (x + 1j * y) / weight

        return curve

    values, repeats = np.unique(knots[degree : len(knots) - degree], return_counts=True)
    corners = sorted({0, len(values) - 1, *np.flatnonzero(repeats >= degree).tolist()})
    for first, last in pairwise(corners):
        yield _smooth(between(values[first], values[last]), last - first)
