"""Takes the frame and the title block off a sheet, and finds the axis of what is left. Points are x + jy."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from hornsim.arrays import Array
from hornsim.errors import InputError
from hornsim.reading.drawing.areas import faces, network, polygons, solid, union
from hornsim.reading.drawing.polylines import DrawnCurve, Polyline, lines_of, points_of, xy

_LEAST_SPAN = 0.3  # of the drawing's length: a shorter centre line belongs to a bolt hole or an arc
_AS_LONG = 0.8  # of the longest centre line: the axis may be a little shorter than another view's
_SYMMETRIC = 0.9  # the share of the lines that have a mirror image, in a section with both halves
_SAME_DIRECTION = 1e-4  # radians: an axis that is this near to x or y lies along it, but for rounding
_UPRIGHT = 1.5  # height over width; the open space of a short horn that lies along x may be as high as it is wide
_LEAST_FRAMED = 0.02  # of a rectangle's perimeter: it is no frame if the lines that it holds are shorter
_QUARTILES = (0.2501, 0.7499)  # just inside them, so that four equal lines give the inner two
_MARGIN = 4  # a frame clears what it holds by over this many times the snap distance


class Axis(NamedTuple):
    """The feed's axis: a point on it, and a unit vector along it. It is `assumed` if nothing on the sheet marks it."""

    origin: complex
    direction: complex
    assumed: bool = False


def without_frames(polylines: list[Polyline], texts: Array, snap_distance: float) -> tuple[list[Polyline], bool]:
    """The lines without the sheet's frame and title block, and whether there was a frame.

    Those are upright rectangles that hold text, or other lines clear of their sides.
    """
    lines = lines_of(polylines)
    is_framed = False
    kept = np.ones(len(polylines), bool)
    upright = np.array([len(s) == 2 and min(abs(xy(s[1:] - s[0]))[0]) <= snap_distance for s in polylines], bool)
    while kept.any():
        cells = faces(network([s for s, keep in zip(polylines, kept, strict=True) if keep]))
        dropped = np.zeros(len(polylines), bool)
        for block in polygons(union(cells)):
            if block.envelope.area - solid(block).area > snap_distance * block.envelope.length:
                continue
            inside = kept & shapely.contains(block.envelope.buffer(_MARGIN * snap_distance), lines)
            own = _joined_to(block.exterior, lines, inside & upright, snap_distance)
            held = inside & ~own
            is_frame = held.any() and not shapely.dwithin(union(lines[own]), lines[held], _MARGIN * snap_distance).all()
            is_frame = is_frame and shapely.length(lines[held]).sum() > _LEAST_FRAMED * block.exterior.length
            is_frame = is_frame and not shapely.dwithin(block.exterior, lines[held], _MARGIN * snap_distance).any()
            is_table = not held.any() and shapely.contains_xy(block.envelope, texts.real, texts.imag).any()
            if (is_frame or is_table) and (kept & ~own & ~dropped).any():
                dropped |= own
                is_framed |= bool(is_frame)
        if not dropped.any():
            break
        kept &= ~dropped
    return [polyline for polyline, keep in zip(polylines, kept, strict=True) if keep], is_framed


def _joined_to(shape: Geometry, lines: Array, among: Array, snap_distance: float) -> Array:
    """Which of the lines lead to the shape by way of each other."""
    tree = shapely.STRtree(np.where(among, lines, np.array(None)))
    found = np.zeros(len(lines), bool)
    newest = np.array([shape], object)
    while len(newest):
        near = np.unique(tree.query(newest, "dwithin", snap_distance)[1])
        newest = lines[near[~found[near]]]
        found[near] = True
    return found


def find_axis(polylines: list[Polyline], centre_lines: list[DrawnCurve], snap_distance: float) -> Axis:
    """Finds the axis: a centre line, the line of symmetry, a lone line past both ends, or else y = 0 or x = 0."""
    points = np.concatenate(polylines)
    return (
        _centre_line(points, centre_lines, snap_distance)
        or _mirror_line(polylines, points, snap_distance)
        or _lone_line(polylines, snap_distance)
        or Axis(0, 1j if _stands_upright(points, snap_distance) else 1, assumed=True)
    )


def _stands_upright(points: Array, snap_distance: float) -> bool:
    """A sketch to be revolved about y has one end on y = 0, where a wall about x could not be."""
    is_beside = points.real.min() > snap_distance or points.real.max() < -snap_distance
    is_standing = min(abs(points.imag.min()), abs(points.imag.max())) <= snap_distance
    return bool(is_beside and is_standing and np.ptp(points.imag) > _UPRIGHT * np.ptp(points.real))


def other_axes(polylines: list[Polyline], guides: list[DrawnCurve], snap_distance: float) -> list[float]:
    """The y of each level line that runs the feed's length, clear of it, between it and y = 0."""
    points = np.concatenate(polylines)
    low = points.imag.min()
    high = points.imag.max()
    least = _AS_LONG * np.ptp(points.real)
    return [
        line.start.imag
        for line in guides
        if abs((line.end - line.start).imag) <= snap_distance
        and abs(line.end - line.start) >= least
        and (
            snap_distance < line.start.imag < low - snap_distance
            or high + snap_distance < line.start.imag < -snap_distance
        )
    ]


def _along(start: complex, end: complex) -> Axis:
    """The axis along a line. It points to the right, or else upward, whichever way the line was drawn."""
    angle = (np.angle(end - start) + _SAME_DIRECTION) % math.pi - _SAME_DIRECTION
    if abs(angle) <= _SAME_DIRECTION:
        return Axis(1j * start.imag, 1)
    if abs(angle - math.pi / 2) <= _SAME_DIRECTION:
        return Axis(start.real, 1j)
    return Axis(start, complex(np.exp(1j * angle)) * (1 if angle < math.pi / 2 else -1))


def _centre_line(points: Array, centre_lines: list[DrawnCurve], snap_distance: float) -> Axis | None:
    lengths: dict[tuple[int, int], float] = {}
    axes: dict[tuple[int, int], Axis] = {}
    for line in centre_lines:  # one line may be drawn as its dashes
        axis = _along(line.start, line.end)
        key = (
            round(np.angle(axis.direction) / _SAME_DIRECTION),
            round((axis.origin / axis.direction).imag / snap_distance),
        )
        lengths[key] = lengths.get(key, 0.0) + abs(line.end - line.start)
        axes.setdefault(key, axis)
    longest = sorted(
        (key for key in axes if lengths[key] >= _AS_LONG * max(lengths.values())), key=lambda key: abs(key[0])
    )
    if not longest or lengths[longest[0]] < _LEAST_SPAN * np.ptp((points / axes[longest[0]].direction).real):
        return None
    if sum(key[0] == longest[0][0] for key in longest) > 1:
        raise InputError("there are several long centre lines, so the axis is not clear; keep only the feed's own")
    return axes[longest[0]]


def _mirror_line(polylines: list[Polyline], points: Array, snap_distance: float) -> Axis | None:
    """A plain pipe's wall is its own mirror image too, so the two halves must be apart."""
    lines = lines_of(polylines)
    tree = shapely.STRtree(lines)
    weights = shapely.length(lines)
    middles = points_of(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    for direction in (1, 1j):
        across = (points / direction).imag
        (starts, ends) = np.array([(s[0], s[-1]) for s in polylines]).T / direction
        levels = np.round(starts.imag[np.abs(starts.imag - ends.imag) <= snap_distance] / snap_distance)
        is_level = np.abs(starts.imag - ends.imag) <= snap_distance
        # Stray lines move the middle of the box, and seldom the middle of the lines' weight.
        for level in ((across.min() + across.max()) / 2, _middle_level(starts.imag[is_level], weights[is_level])):
            images = ((middles / direction - 1j * level).conj() + 1j * level) * direction
            matched = np.unique(tree.query(shapely.points(xy(images)), "dwithin", 2 * snap_distance)[0])
            crosses = (np.minimum(starts.imag, ends.imag) < level - snap_distance) & (
                np.maximum(starts.imag, ends.imag) > level + snap_distance
            )
            is_one_wall = crosses.any() and len(np.unique(levels)) <= 2 or (direction == 1j and crosses.any())
            if (
                weights[matched].sum() >= _SYMMETRIC * weights.sum()
                and not is_one_wall
                and np.ptp(across) > snap_distance
            ):
                return Axis(1j * level * direction, direction)
    return None


def _middle_level(levels: Array, weights: Array) -> float:
    """The level half way between the weighted quartiles of the level lines."""
    if not len(levels):
        return 0.0
    order = np.argsort(levels)
    shares = np.cumsum(weights[order]) / weights.sum()
    return float(levels[order][np.searchsorted(shares, _QUARTILES)].mean())


def _lone_line(polylines: list[Polyline], snap_distance: float) -> Axis | None:
    """A dimension's line stops at the ends of what it measures, and a centre line runs past them."""
    lefts, rights = np.array([(polyline.real.min(), polyline.real.max()) for polyline in polylines]).T
    longest = int(np.argmax(rights - lefts))
    line = polylines[longest]
    others = np.arange(len(polylines)) != longest
    if len(line) > 2 or abs(line[0].imag - line[1].imag) > snap_distance or not others.any():
        return None
    runs_past = (
        lefts[longest] < lefts[others].min() - snap_distance and rights[longest] > rights[others].max() + snap_distance
    )
    return _along(line[0], line[1]) if runs_past else None
