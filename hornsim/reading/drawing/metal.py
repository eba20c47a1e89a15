"""Which of the areas above the axis are metal. Points are z + jr in mm, with z from anywhere."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, Polygon

from hornsim.arrays import Array
from hornsim.errors import InputError
from hornsim.reading.drawing.areas import (
    ON_AXIS,
    Placement,
    above_axis,
    middle,
    polygons,
    share_a_side,
    union,
    without_holes,
)
from hornsim.reading.drawing.polylines import Polyline, points_of, xy

_LEAST_HATCHED = 0.02  # of the closed area: less hatching than this is arrow heads and symbols
_OPEN_OUTLINE = 0.2  # a line whose ends are nearer than this share of its size was meant to close
_SCRAP = 0.2  # of the horn's length: a loose line shorter than this is a leader or an arrow, unless it is in the guide
_ROUNDING = 1e-12  # of the drawing's size: how far the middle of an area's side may be from that side
DIELECTRIC_CURE = "put any dielectric on a layer whose name gives its permittivity, such as 'PTFE eps_r 2.1'"
_HATCH_CURE = "hatch the metal, or keep only its outline"


class HalfSection(NamedTuple):
    """What is drawn on one side of the axis: the pieces of `metal`, or only the open space `inside`."""

    metal: list[Polygon]
    inside: Geometry | None
    loose: list[Geometry]  # lines that close nothing


def read_half(polylines: list[Polyline], hatched: Geometry, placement: Placement) -> HalfSection | None:
    """Tells metal from open space above the axis. Gives None if nothing is drawn there."""
    lines, areas = above_axis(polylines)
    loose = _loose_lines(lines, areas)
    off_axis = [area for area in areas if not is_on_axis(area)]
    _check_closed(loose, areas, placement)
    if not off_axis:
        return _inside_only(areas, loose, placement)
    is_hatched = shapely.contains(hatched, shapely.point_on_surface(np.array(areas, object)))
    if shapely.area(np.array(areas, object))[is_hatched].sum() > _LEAST_HATCHED * sum(a.area for a in off_axis):
        cut = union(area for area, flag in zip(areas, is_hatched, strict=True) if flag)
        # By custom a rod is not hatched, so an area that stands clear of the hatching is metal too.
        clear = [a for a, flag in zip(areas, is_hatched, strict=True) if not flag and not share_a_side(a, cut)]
        return HalfSection(polygons(union([cut, *clear])), None, loose)
    return HalfSection(_unhatched_metal(areas, off_axis, placement), None, loose)


def is_on_axis(area: Geometry) -> bool:
    """Whether an area reaches the axis, which a line that was cut there may miss by rounding."""
    return bool(area.bounds[1] <= ON_AXIS * area.bounds[3])


def horn_among(pieces: list[Polygon]) -> Polygon:
    """The piece of metal that is the horn. A tube may be longer than the horn, and a ring wider, but not both."""
    walls = [piece for piece in pieces if not is_on_axis(piece)]
    if not walls:
        raise InputError(
            "the metal reaches the axis, so there is no way through; draw the feed's axis as a centre line, "
            f"or {DIELECTRIC_CURE}"
        )
    return max(walls, key=lambda piece: (piece.bounds[2] - piece.bounds[0]) * piece.bounds[3])


def space_inside(wall: Array) -> Geometry | None:
    """The open space under a line that runs from the input to the mouth, or None if the line is no such wall.

    A groove that opens in the plane of the mouth is a piece of its own.
    """
    start = wall[0].real
    stop = wall[-1].real
    if (start, stop) != (wall.real.min(), wall.real.max()):
        return None
    # The outline is closed beyond both ends, so that it does not run along the face of a tooth that lies in one.
    ring = np.concatenate([[start - 1, wall[0] - 1], wall, [wall[-1] + 1, stop + 1]])
    areas = (piece for part in shapely.get_parts(shapely.make_valid(Polygon(xy(ring)))) for piece in polygons(part))
    whole = union(areas)
    if not isinstance(whole, Polygon) or whole.is_empty:
        return None
    return union(polygons(whole.intersection(shapely.box(start, 0, stop, 2 * wall.imag.max()))))


def _unhatched_metal(areas: list[Polygon], off_axis: list[Polygon], placement: Placement) -> list[Polygon]:
    """A section view also shows the edges behind the cut, which close areas across the bore."""
    horn = horn_among(polygons(union(off_axis)))
    bore = [area for area in areas if is_on_axis(area) and share_a_side(area, horn)]
    metal = without_holes([area for area in areas if not any(area is other for other in bore)])
    pieces = [area for area in metal if horn.contains(area.point_on_surface())]
    if len(pieces) > 1:
        where = placement.where(middle(min(pieces, key=lambda piece: piece.area)))
        if bore:
            raise InputError(f"it is not clear whether the closed area at {where} is metal; {_HATCH_CURE}")
        placement.warn(f"the closed area at {where} is taken as metal, as are those beside it; if not, {_HATCH_CURE}")
    return polygons(union(metal))


def _loose_lines(lines: Geometry, areas: list[Polygon]) -> list[Geometry]:
    pieces = shapely.get_parts(lines)
    middles = shapely.line_interpolate_point(pieces, 0.5, normalized=True)
    size = max(np.ptp(shapely.get_coordinates(lines), axis=0))
    bounding = shapely.STRtree(middles).query(shapely.boundary(np.array(areas, object)), "dwithin", _ROUNDING * size)[1]
    is_loose = shapely.get_y(middles) > _ROUNDING * size
    is_loose[bounding] = False
    return (
        list(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(pieces[is_loose]))))
        if is_loose.any()
        else []
    )


def _size(shape: Geometry) -> float:
    left, low, right, high = shape.bounds
    return float(np.hypot(right - left, high - low))


def _check_closed(loose: list[Geometry], areas: list[Polygon], placement: Placement) -> None:
    """A piece of metal whose outline has a gap would be left out."""
    greatest = max(map(_size, [*loose, *areas]), default=0.0)
    for line in loose:
        start, end = points_of(line)[[0, -1]]
        if 0 < abs(end - start) < _OPEN_OUTLINE * _size(line) and _size(line) > _SCRAP * greatest:
            raise InputError(
                f"an outline has a gap of {abs(end - start) / placement.scale:.3g} between {placement.where(start)} "
                f"and {placement.where(end)}; join those ends"
            )


def _inside_only(areas: list[Polygon], loose: list[Geometry], placement: Placement) -> HalfSection | None:
    """The wall is one open line, or the open space is closed along the axis. An area under an open line is a rod."""
    wall = max(loose, key=lambda line: line.bounds[2] - line.bounds[0], default=None)
    space = max(polygons(union(areas)), key=lambda area: area.area, default=None)
    if space is not None and (wall is None or wall.bounds[3] < space.bounds[3] or _size(wall) < _SCRAP * _size(space)):
        _check_open_ends(space, placement)
        return HalfSection([], space, loose)
    if wall is None or wall.bounds[2] == wall.bounds[0]:
        return None
    others = [line for line in loose if line is not wall]
    points = points_of(wall)
    points = points if points[0].real < points[-1].real else points[::-1]
    _check_one_wall(wall, others, placement)
    inside = space_inside(points)
    if inside is None:
        raise InputError(
            f"the line from {placement.where(points[0])} to {placement.where(points[-1])} is neither closed round the "
            "metal nor an inside wall from the input to the mouth; close it, or keep only the inside wall"
        )
    return HalfSection(polygons(union(areas)), inside, others)


def _check_open_ends(space: Polygon, placement: Placement) -> None:
    """Metal that was drawn with its bore on the axis looks the same, unless the axis is a side from end to end."""
    on_axis = points_of(space.exterior)
    on_axis = on_axis[np.abs(on_axis.imag) <= ON_AXIS * space.bounds[3]].real
    if (on_axis.min(), on_axis.max()) != space.bounds[::2]:
        raise InputError(
            f"the outline meets the axis at {placement.where(on_axis.min())}, which closes the guide; "
            "draw the feed's axis as a centre line, or move the feed so that its axis is y = 0"
        )


def _check_one_wall(wall: Geometry, others: list[Geometry], placement: Placement) -> None:
    """Another line that is long, or that carries on from an end, is more of the wall."""
    ends = points_of(wall)[[0, -1]]
    for line in others:
        gaps = np.abs(points_of(line)[[0, -1], None] - ends)
        left, _, right, _ = line.bounds
        is_beyond = left < wall.bounds[0] or right > wall.bounds[2]
        is_long = right - left > _SCRAP * (wall.bounds[2] - wall.bounds[0])
        if is_long or (is_beyond and gaps.min() < _SCRAP * _size(wall)):
            raise InputError(
                f"the lines do not close round any metal, and are not one inside wall: one stops at "
                f"{placement.where(ends[gaps.min(axis=0).argmin()])}; join the ends there, or keep only the inside wall"
            )
