"""Components and housings as solids of Open CASCADE. Import it only within `isolation.run_isolated`."""

import math
from typing import Any

import numpy as np
import shapely
from netgen import meshing, occ

from hornsim.arrays import RealArray
from hornsim.cad.isolation import ModellerFailure
from hornsim.cad.pieces import HousingPiece, Shape
from hornsim.cad.solids import body_solid, fused_solid
from hornsim.geometry.manufacture.components import Component
from hornsim.geometry.manufacture.contours import Contour, ContourSide, polygon_of
from hornsim.geometry.parts.curves import arc_through
from hornsim.geometry.polygons import area
from hornsim.geometry.structure import Point

_ROUGHLY = 1e-3  # mm: close enough to tell which contour lies within which
_FLAT = 1e-7  # mm: an arc that leaves its chord by less is a line to the modeller
_ARC_STEP = 0.02  # radians between the points of a spline that stands for an arc: it misses by 1e-8 of the radius
_LEAST_CHORDS = 4
_FACETS_IN_A_RADIAN = 10  # of a curved face: they then miss it by about a thousandth of its radius
_GRADINGS = (0.5, 0.3, 0.15)  # how fast triangles may grow. The mesher may fail where they grow fast


def solids_of(shape: Shape) -> list[Any]:
    """Its solids, each with its name."""
    solids = _revolved(shape) if isinstance(shape, Component) else _cut(shape)
    for solid in solids:
        solid.name = shape.name
    return solids


def triangles_of(solid: Any) -> RealArray:
    """Its surface as triangles (N, 3, xyz), which run anticlockwise from outside."""
    for grading in _GRADINGS:
        mesh = occ.OCCGeometry(solid).GenerateMesh(
            curvaturesafety=_FACETS_IN_A_RADIAN, grading=grading, perfstepsend=meshing.MeshingStep.MESHSURFACE
        )
        corners = mesh.Elements2D().NumPy()["nodes"][:, :3] - 1
        # The mesher leaves a face that it fails on half done, and raises nothing.
        edges = set(zip(corners.ravel().tolist(), np.roll(corners, -1, axis=1).ravel().tolist(), strict=True))
        if edges and edges == {(end, start) for start, end in edges}:
            return mesh.Coordinates()[corners]
    raise ModellerFailure(f"Netgen cannot cover the {solid.name} with triangles")


def _cut(piece: HousingPiece) -> list[Any]:
    blank, bodies = body_solid(piece.blank), fused_solid(piece.bodies)
    return list((blank * bodies if piece.is_within else blank - bodies).solids)


def _revolved(component: Component) -> list[Any]:
    """A solid for each contour that runs round material, less the cavities within it."""
    polygons = {contour: polygon_of(contour, _ROUGHLY) for contour in component.contours}
    holes = [contour for contour, polygon in polygons.items() if area(polygon) < 0]
    solids = []
    for contour, polygon in polygons.items():
        if area(polygon) > 0:
            solid = _solid(contour)
            for hole in holes:
                if shapely.Polygon(polygon).covers(shapely.Polygon(polygons[hole])):
                    solid = solid - _solid(tuple(side.reversed for side in hole[::-1]))
            solids += solid.solids
    return solids


def _solid(contour: Contour) -> Any:
    return occ.Face(occ.Wire([*map(_edge, contour)])).Revolve(occ.Axis((0, 0, 0), occ.Z), 360)


def _edge(side: ContourSide) -> Any:
    if side.spans:
        # The ends and the middles of the parabolas lie on the curve that the design gave.
        on_curve = [(z, r) for a, b, wall in side.spans for z, r in ((a, wall.start), ((a + b) / 2, wall.middle))]
        between = on_curve[1:][:: 1 if side.start < side.end else -1]
        return occ.SplineInterpolation([*map(_point, (side.start, *between, side.end))])
    start, end = complex(*side.start), complex(*side.end)
    sag = -0.5j * side.bulge * (end - start)
    if abs(sag) < _FLAT:
        return occ.Segment(_point(side.start), _point(side.end))
    via = (start + end) / 2 + sag
    arc = arc_through(start, via, end)
    if abs(arc.centre.imag) > _FLAT and arc.centre.imag <= abs(arc.spoke):
        # It would sweep out a torus that crosses itself, which Open CASCADE reads back from STEP as another surface.
        count = max(_LEAST_CHORDS, math.ceil(abs(arc.turn) / _ARC_STEP))
        between = [(point.real, point.imag) for point in arc.at(np.arange(1, count) / count).tolist()]
        return occ.SplineInterpolation([*map(_point, (side.start, *between, side.end))])
    return occ.ArcOfCircle(_point(side.start), _point((via.real, via.imag)), _point(side.end))


def _point(point: Point) -> Any:
    z, r = point
    return occ.Pnt(r, 0, z)
