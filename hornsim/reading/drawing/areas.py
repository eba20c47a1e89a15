"""The areas that lines enclose, and the few steps on them that the reader shares."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, Polygon

from hornsim.arrays import Array
from hornsim.errors import InputError, warn
from hornsim.reading.drawing.polylines import QUERY_BATCH, Polyline, lines_of

MAX_CROSSINGS = 500_000  # pairs of lines whose boxes meet; an outline has about three for each line
MAX_AREAS = 5_000
ON_AXIS = 1e-9  # of a shape's height: by this much a line that was cut at the axis may miss it


class Placement(NamedTuple):
    """The transform from the sheet's x + jy to the feed's z + jr in mm. `file` names the drawing in warnings."""

    file: str
    origin: complex = 0
    direction: complex = 1
    scale: float = 1.0
    side: int = 1

    def feed(self, points: Array) -> Array:
        """Points of the sheet as points of the feed."""
        turned = (points - self.origin) * self.direction.conjugate() * self.scale
        return turned if self.side > 0 else turned.conj()

    def where(self, point: complex) -> str:
        """A point of the feed, as the CAD program shows it."""
        place = self.origin + (point if self.side > 0 else point.conjugate()) * self.direction / self.scale
        return f"({round(place.real, 6) + 0:.6g}, {round(place.imag, 6) + 0:.6g})"

    def warn(self, message: str) -> None:
        """Gives a warning that names the drawing."""
        warn(f"{self.file}: {message}")


def network(polylines: Sequence[Polyline]) -> Geometry:
    """The lines, cut wherever they cross."""
    lines = lines_of(polylines)
    tree = shapely.STRtree(lines)
    count = 0
    for first in range(0, len(lines), QUERY_BATCH):
        count += tree.query(lines[first : first + QUERY_BATCH]).shape[1]
        if count > MAX_CROSSINGS:
            raise InputError(f"the lines are over the limit of {MAX_CROSSINGS:,} crossings; export the section alone")
    return shapely.union_all(shapely.multilinestrings(lines) if len(lines) else [])


def faces(lines: Geometry) -> list[Polygon]:
    """Every area that a network closes."""
    found = polygons(shapely.polygonize(shapely.get_parts(lines)))
    if len(found) > MAX_AREAS:
        raise InputError(f"the lines are over the limit of {MAX_AREAS:,} closed areas; export the section alone")
    return found


def polygons(shape: Geometry) -> list[Polygon]:
    """The separate polygons of a shape, without any pieces that are only lines or points."""
    return [piece for piece in shapely.get_parts(shape) if isinstance(piece, Polygon) and not piece.is_empty]


def union(shapes: Iterable[Geometry]) -> Geometry:
    """The union of the shapes, which is an empty polygon if there are none."""
    return shapely.union_all([Polygon(), *shapes])


def solid(shape: Geometry) -> Geometry:
    """The shape with its holes filled."""
    return union(Polygon(piece.exterior) for piece in polygons(shape))


def without_holes(areas: list[Polygon]) -> list[Polygon]:
    """The areas that are filled by the even-odd rule: one in a hole is empty, and one in a hole of that is not."""
    points = shapely.point_on_surface(np.array(areas, object))
    holed = [Polygon(area.exterior) if area.interiors else None for area in areas]
    owner, inside = shapely.STRtree(points).query(np.array(holed, object), "contains")
    depths = np.bincount(inside[owner != inside], minlength=len(areas))
    return [area for area, depth in zip(areas, depths, strict=True) if depth % 2 == 0]


def enclosed(polylines: Sequence[Polyline]) -> Geometry:
    """The area that closed lines hold, by the even-odd rule."""
    return union(without_holes(faces(network(polylines))))


def above_axis(polylines: Sequence[Polyline]) -> tuple[Geometry, list[Polygon]]:
    """The network of the lines that reach above the axis, and the areas there that they and the axis close."""
    z = np.concatenate([[0j], *polylines]).real
    axis = np.array([z.min() - 1, z.max() + 1], complex)
    lines = network([*(polyline for polyline in polylines if polyline.imag.max() > 0), axis])
    return lines, [area for area in faces(lines) if middle(area).imag > 0]


def share_a_side(one: Geometry, other: Geometry) -> bool:
    """Whether they touch along a line, and not only at points."""
    return bool(one.intersects(other) and one.boundary.intersection(other.boundary).length > 0)


def middle(shape: Geometry) -> complex:
    """A point that lies in the shape."""
    return complex(*shape.point_on_surface().coords[0])
