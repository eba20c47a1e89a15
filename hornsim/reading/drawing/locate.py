"""Finds the feed on the sheet: its axis, which side of that to read, and which end is the mouth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from hornsim.errors import InputError
from hornsim.reading.drawing.areas import Placement, enclosed, middle, polygons, union
from hornsim.reading.drawing.axis import find_axis, other_axes, without_frames
from hornsim.reading.drawing.body import DrawnBody, body_of
from hornsim.reading.drawing.dxf.entities import SortedEntities
from hornsim.reading.drawing.metal import read_half
from hornsim.reading.drawing.polylines import (
    CurveSampler,
    DrawnCurve,
    Polyline,
    joined,
    lines_of,
    size_of,
    snapped_square,
    without_hatch_lines,
    without_repeats,
    xy,
)

_SNAP_DISTANCE = 1e-4  # of the drawing's size: ends this near are meant to meet. It is 20 µm on a horn 200 mm long
_EXACT = 1e-10  # of the drawing's size: the rounding of arithmetic
_FLARE = 1.2  # an end that is this much wider than the other is the mouth, wherever it is drawn
_SAME_HALVES = 1e-3  # of the open area
_FAR_FROM_AXIS = 4  # an input whose radius is this many times the height of all the metal is suspect
_AXIS_CURE = "draw the axis as a line on a layer named AXIS, or move the feed so that its axis is y = 0"


class DrawnFeed(NamedTuple):
    """The feed, with z from its input."""

    placement: Placement
    polylines: list[Polyline]
    loose: list[Geometry]
    body: DrawnBody


@dataclass(frozen=True)
class Linework:
    """A sheet's lines as points. A drawing that hornsim wrote `is_own`: it is exact, and lies the right way round."""

    sheet: SortedEntities
    is_own: bool

    @cached_property
    def size(self) -> float:
        sheet = self.sheet
        curves = [*sheet.outlines, *(curve for hatch in sheet.hatches for loop in hatch for curve in loop)]
        if not curves or not size_of(curves):
            raise InputError(
                "it holds a solid or a region, and no lines; take a section in the CAD program, and export its lines"
                if sheet.has_solids
                else "it has no outline; draw the metal's half-section in continuous lines, on a layer that is shown"
            )
        size_of([*curves, *sheet.centre_lines, *(curve for entry in sheet.filled for curve in entry.curves)])
        return size_of(curves)

    @cached_property
    def snap_distance(self) -> float:
        return _SNAP_DISTANCE * self.size

    @cached_property
    def sampled(self) -> CurveSampler:
        return CurveSampler(self.size)

    def closed(self, curves: Sequence[DrawnCurve]) -> list[Polyline]:
        """The curves as polylines, with their loose ends joined."""
        return joined(without_repeats(self.sampled(curves)), self.snap_distance)[0]

    @cached_property
    def hatched(self) -> Geometry:
        """The area of the sheet that is hatched."""
        return union(enclosed(self.closed([curve for loop in hatch for curve in loop])) for hatch in self.sheet.hatches)

    def outlines(self) -> tuple[list[Polyline], float]:
        """The outlines as polylines, with the edge of any hatching that has none; and the rounding of their ends."""
        polylines = without_repeats(self.sampled(self.sheet.outlines))
        edges = self.sampled(curve for hatch in self.sheet.hatches for loop in hatch for curve in loop)
        middles = shapely.line_interpolate_point(lines_of(edges), 0.5, normalized=True)
        lined = set(shapely.STRtree(lines_of(polylines)).query_nearest(middles, self.snap_distance)[0].tolist())
        polylines += without_repeats(edge for number, edge in enumerate(edges) if number not in lined)
        polylines, gap = joined(without_hatch_lines(polylines), self.snap_distance)
        return polylines, max(2 * gap, _EXACT * self.size)


def find_feed(lines: Linework, file: str, scale: float, aperture: float | None) -> DrawnFeed:
    """Finds the feed on the sheet. `scale` is the mm in the drawing's unit, and `aperture` the stored length."""
    polylines, rounding = lines.outlines()
    texts = np.array([note.place for note in lines.sheet.notes], complex)
    polylines, is_framed = (polylines, False) if lines.is_own else without_frames(polylines, texts, lines.snap_distance)
    if not polylines:
        raise InputError("it has no outline; draw the metal's half-section in continuous lines")
    axis = find_axis(polylines, lines.sheet.centre_lines, lines.snap_distance)

    def read(placement: Placement) -> DrawnFeed | None:
        placed = snapped_square([placement.feed(polyline) for polyline in polylines], rounding * scale)
        hatched = shapely.transform(lines.hatched, lambda p: xy(placement.feed(p @ np.array([1, 1j]))))
        half = read_half(placed, hatched, placement) if placed else None
        return half and DrawnFeed(placement, placed, half.loose, body_of(half, placement, aperture))

    found = _one_side([Placement(file, axis.origin, axis.direction, scale, side) for side in (1, -1)], read)
    if axis.assumed and axis.direction == 1:
        _check_assumed_axis(found, is_framed, other_axes(polylines, lines.sheet.guides, lines.snap_distance))
    return _from_input(found, not lines.is_own and _is_backward(found))


def _one_side(placements: list[Placement], read: Callable[[Placement], DrawnFeed | None]) -> DrawnFeed:
    """Reads the upper side, unless only the lower shows metal: the other side of a half-section is a view."""
    sides: list[DrawnFeed] = []
    faults = []
    for placement in placements:
        try:
            sides += filter(None, [read(placement)])
        except InputError as fault:
            faults.append(fault)
    sides.sort(key=lambda side: side.body.whole is None)
    if faults and not (sides and sides[0].body.whole is not None):
        raise faults[0]
    if not sides:
        raise InputError(f"no wall is drawn beside the axis; {_AXIS_CURE}")
    first = sides[0].body
    last = sides[-1].body
    differing = first.space.symmetric_difference(last.space)
    if (first.whole is None) == (last.whole is None) and differing.area > _SAME_HALVES * first.space.area:
        where = sides[0].placement.where(middle(max(polygons(differing), key=lambda piece: piece.area)))
        raise InputError(
            f"the two sides of the axis differ at {where}, so this is no body of revolution; keep only one of them, "
            f"or if the axis is elsewhere, {_AXIS_CURE}"
        )
    return sides[0]


def _check_assumed_axis(found: DrawnFeed, is_framed: bool, others: list[float]) -> None:
    """An origin that is off the axis makes a horn of another radius, which reads as well as the true one."""
    body = found.body
    inlet = min(found.body.radii(z)[0] for z in (found.body.start, found.body.stop))
    height = (body.whole or body.space).bounds[3] - inlet
    if others:
        found.placement.warn(
            f"the axis is taken to be y = 0, but a dashed or construction line runs along y = {others[0]:.6g}; "
            "put the true axis, as a line with two ends, on a layer named AXIS"
        )
    elif is_framed and body.whole is not None and not any(polyline.imag.min() <= 0 for polyline in found.polylines):
        found.placement.warn(f"nothing marks the axis in this frame, so it is taken to be y = 0; {_AXIS_CURE}")
    elif inlet > _FAR_FROM_AXIS * height and inlet > (body.stop - body.start) / 2:
        found.placement.warn(
            f"with y = 0 for the axis, the input is {2 * inlet:.4g} mm across; if it is not, {_AXIS_CURE}"
        )


def _is_backward(found: DrawnFeed) -> bool:
    """Whether the mouth is on the left. If the guide is as wide at both ends, chokes show the mouth."""
    (left, left_grooves), (right, right_grooves) = (found.body.radii(z) for z in (found.body.start, found.body.stop))
    if left > _FLARE * right or right > _FLARE * left:
        return left > right
    if left_grooves > _FLARE * right_grooves:
        return True
    if left > right and right_grooves == right:
        found.placement.warn(
            f"the end at {found.placement.where(found.body.start + 1j * left)} is the wider, and is taken as the input "
            "since it is on the left; if it is the mouth, add --reverse"
        )
    return False


def _from_input(found: DrawnFeed, is_backward: bool) -> DrawnFeed:
    old = found.placement
    body = found.body
    start, sign = (body.stop, -1) if is_backward else (body.start, 1)

    def moved(shape: Geometry) -> Geometry:
        return shapely.transform(shape, lambda points: (points - [start, 0]) * [sign, 1])

    origin = old.origin + start * old.direction / old.scale
    return DrawnFeed(
        Placement(old.file, origin, sign * old.direction, old.scale, sign * old.side),
        [sign * (polyline.real - start) + 1j * polyline.imag for polyline in found.polylines],
        list(map(moved, found.loose)),
        DrawnBody(
            0.0,
            body.stop - body.start,
            moved(body.space),
            moved(body.whole),
            list(map(moved, body.apart)),
            list(map(moved, body.sealed)),
        ),
    )
