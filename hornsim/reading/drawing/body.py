"""The open space inside the metal, and the outside round it. Points are z + jr in mm."""

from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from hornsim.errors import InputError
from hornsim.geometry.coincidence import DECIMALS
from hornsim.geometry.outside.kinds import Outline, Wall
from hornsim.geometry.polylines import corners_only, simplified
from hornsim.geometry.structure import Outside, Point, Structure
from hornsim.reading.drawing.areas import ON_AXIS, Placement, middle, polygons, solid, union
from hornsim.reading.drawing.metal import DIELECTRIC_CURE, HalfSection, horn_among, is_on_axis
from hornsim.reading.drawing.polylines import points_of

_OUTSIDE_MISFIT = 1e-3  # of the input's radius, so about 1/3000 of a wavelength: each side of an outline is meshed
_SAME_OUTSIDE = 2e-3  # mm: twice what a drawing may be from its curves
_AS_WIDE_AS_HIGH = 0.01  # an end view is a circle or a square, to this share of its size
# In radii of the mouth: metal farther ahead than a splash plate stands, or this far off the axis, is another view.
_FARTHEST_PLATE = 4
_BESIDE = 2


class DrawnBody(NamedTuple):
    """The horn as areas. `space` is open, from z = `start` to `stop`. `whole` is that with its metal, if any."""

    start: float
    stop: float
    space: Geometry
    whole: Geometry | None
    apart: list[Polygon]  # metal that is not joined to the rest
    sealed: list[Polygon]

    def radii(self, z: float) -> tuple[float, float]:
        """The outer radius of the guide in the plane of one end, and that of any grooves that open there too."""
        pieces = polygons(self.space)
        ends = [points[points.real == z].imag.max(initial=0) for points in map(points_of, pieces)]
        through = [r for r, piece in zip(ends, pieces, strict=True) if piece.bounds[::2] == (self.start, self.stop)]
        return float(max(through, default=0)), float(max(ends))


def body_of(half: HalfSection, placement: Placement, aperture: float | None = None) -> DrawnBody:
    """The horn in a half-section. It ends with its metal, or at `aperture` if the drawing has a corner there."""
    if half.inside is not None:
        start, _, stop, _ = half.inside.bounds
        for rod in half.metal:
            if rod.intersects(half.inside) and rod.bounds[2] > stop:
                raise InputError(
                    f"the rod at {placement.where(middle(rod))} passes the mouth, so the outside matters; "
                    "draw the horn's metal as a closed outline"
                )
        body = DrawnBody(start, stop, half.inside.difference(union(half.metal)), None, [], [])
    else:
        body = _hollow(half.metal, aperture)
    if not body.radii(body.start)[0]:
        raise InputError(f"the metal leaves no way from the input to the mouth; {DIELECTRIC_CURE}")
    return body


def _hollow(metal: list[Polygon], aperture: float | None) -> DrawnBody:
    horn = horn_among(metal)
    start, _, stop, _ = horn.bounds
    corners = points_of(horn).real
    if aperture is not None and np.abs(corners - aperture).min() < _SAME_OUTSIDE:
        stop = max(float(corners[np.argmin(np.abs(corners - aperture))]), start + _SAME_OUTSIDE)
    top = 2 * max(piece.bounds[3] for piece in metal)
    gaps = [gap for gap in polygons(shapely.box(start, 0, stop, top).difference(union(metal))) if gap.bounds[3] < top]
    opens = [gap for gap in gaps if gap.bounds[0] == start or gap.bounds[2] == stop]
    pieces = polygons(union([*metal, *gaps]))
    whole = next(piece for piece in pieces if piece.intersects(horn.point_on_surface()))
    apart = [piece for piece in pieces if piece is not whole]
    sealed = [gap for gap in gaps if start < gap.bounds[0] and gap.bounds[2] < stop]
    return DrawnBody(
        start, stop, union(gap for gap in opens if whole.contains(gap.point_on_surface())), whole, apart, sealed
    )


def without_back_grooves(body: DrawnBody) -> DrawnBody:
    """The body without any groove in the input's flange, which the flange that is bolted to it closes."""
    inlet = body.radii(body.start)[0]
    kept = [gap for gap in polygons(body.space) if gap.bounds[2] == body.stop or gap.bounds[1] < inlet]
    return body._replace(space=union(kept))


def drawn_outline(body: DrawnBody, inlet: float) -> Outline:
    """The outside's outline, from the axis in front round to the axis in the plane of the input."""
    assert body.whole is not None
    _, _, front, top = body.whole.bounds
    shape = max(polygons(solid(body.whole).intersection(shapely.box(0, 0, front, top))), key=lambda piece: piece.area)
    ring = points_of(shape.exterior)[:-1]
    ring = ring if shape.exterior.is_ccw else ring[::-1]
    on_axis = np.abs(ring.imag) <= ON_AXIS * top
    ring = np.roll(np.where(on_axis, ring.real, ring), -int(np.argmax(np.where(on_axis, ring.real, -1))))
    ring = ring[: np.flatnonzero(ring.imag == 0)[1] + 1]
    points = [
        (round(z, DECIMALS), round(r, DECIMALS)) for z, r in zip(ring.real.tolist(), ring.imag.tolist(), strict=True)
    ]
    # Corners in the plane of the aperture stay, so that the outline runs across every opening.
    fixed = sorted({0, len(ring) - 1, *np.flatnonzero(ring.real == body.stop).tolist()})
    runs = (simplified(points[a : b + 1], _OUTSIDE_MISFIT * inlet)[1:] for a, b in zip(fixed, fixed[1:], strict=False))
    return Outline(tuple(corners_only([points[0], *(point for run in runs for point in run)])))


def outside_as_written(structure: Structure, drawn: Outline, stored: Outside | None) -> Outside:
    """The outside that `hornsim draw` was given, unless it has been edited: a drawing stops at the input's plane.

    Release 1.0 stored nothing, but its wall is known by its shape.
    """
    length = structure.length
    back = next(r for z, r in drawn.points if z == 0)
    rim = max(r for z, r in drawn.points if abs(z - length) < _SAME_OUTSIDE)
    thicknesses = (rim - structure.mouth[-1].outer, back - structure.inlet[-1].outer)
    within = _SAME_OUTSIDE + 2 * _OUTSIDE_MISFIT * structure.inlet[-1].outer
    for outside in [stored] if stored else [Wall(round(t, DECIMALS - 1)) for t in thicknesses if t > 0]:
        curve = outside.outline(structure)
        if _distance(curve, drawn.points) < within:
            return outside
        if outside.thickness is not None and (length, rim) in drawn.points:  # a rod stands out of it
            with_rod = (*drawn.points[: drawn.points.index((length, rim))], *curve[1:])
            if _distance(with_rod, drawn.points) < within:
                return Outline(with_rod)
    return drawn


def _distance(curve: tuple[Point, ...], drawn: tuple[Point, ...]) -> float:
    """The Hausdorff distance between two outlines, from the plane of the input onward."""
    ahead = shapely.box(_SAME_OUTSIDE, -1, *(2 * np.max([*curve, *drawn], axis=0)))
    return float(shapely.hausdorff_distance(*(LineString(line).intersection(ahead) for line in (curve, drawn))))


def floating_metal(body: DrawnBody, placement: Placement) -> list[Polygon]:
    """The loose metal that stands in the beam, as a splash plate does.

    An end view, a view beside the feed and the bits of a bolted flange are passed over. Other metal is warned of.
    """
    mouth = body.radii(body.stop)[1]
    in_beam = []
    for piece in body.apart:
        left, low, right, high = piece.bounds
        is_end_view = is_on_axis(piece) and abs(right - left - 2 * high) < _AS_WIDE_AS_HIGH * high
        is_far = left > body.stop + _FARTHEST_PLATE * mouth
        is_at_flange = body.start <= right < (body.start + body.stop) / 2 and high < _FARTHEST_PLATE * mouth
        is_behind = right < body.start
        if is_end_view or is_at_flange or low > _BESIDE * mouth or ((is_far or is_behind) and not is_on_axis(piece)):
            continue
        if left >= body.stop and low < mouth and not is_far:
            in_beam.append(piece)
        else:
            placement.warn(
                f"the metal at {placement.where(middle(piece))} does not touch the horn, and is left out; "
                "join it to the horn, or delete it. A reflector is a part in a horn file"
            )
    return in_beam
