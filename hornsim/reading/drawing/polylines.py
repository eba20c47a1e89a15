"""Lines as rows of points x + jy, and the mending of ends that miss each other by rounding."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from hornsim.arrays import Array, RealArray
from hornsim.errors import InputError

Polyline = Array  # two points for a straight line; more for a smooth curve, whose only corners are its two ends

MAX_POINTS = 1_000_000  # along all the curves of a drawing
QUERY_BATCH = 100  # shapes looked up at once, so that a limit on their neighbours is met before memory runs out

_SAG = 2e-8  # of the drawing's size: how far a chord may be from its curve, well under what a section may be
_LEAST_CHORDS = 4  # in each span of a curve, so that no bend hides between the first samples
_GREATEST_COORDINATE = 1e12  # past it, a float no longer holds a thousandth of the unit
_LEAST_HATCH_LINES = 6  # of one slope: a horn seldom has as many loose slanted sides
_HATCH_MISS = 1e-3  # of a hatch line's length: how far its end may be from the outline
_STRAIGHT = 1e-4  # of the allowed sag: a curve that bends less is a line, but for rounding
_OVERSHOOT = 1e-6  # of the snap distance: an end goes this far past the line that it meets, to be sure of crossing
_MOST_NEIGHBOURS = 50  # of a loose end, on average; more is a heap of lines that would take long to search


class DrawnCurve(NamedTuple):
    """A straight line or a smooth curve in `spans` polynomial pieces.

    `at` gives a curve's points for t from 0 to 1, and is None for a straight line.
    """

    start: complex
    end: complex
    at: Callable[[RealArray], Array] | None = None
    spans: int = 1


def size_of(curves: Iterable[DrawnCurve]) -> float:
    """The diagonal of the bounding box of some curves."""
    thirds = np.linspace(0, 1, 4)
    points = np.concatenate([[t.start, t.end] if t.at is None else t.at(thirds) for t in curves])
    if not np.all(np.abs(points) < _GREATEST_COORDINATE):
        raise InputError("a line has a coordinate that is endless or no number; save the drawing again")
    return float(np.hypot(np.ptp(points.real), np.ptp(points.imag)))


class CurveSampler:
    """Turns the curves of one drawing into points, up to the limit."""

    def __init__(self, size: float) -> None:
        self._sag = _SAG * size
        self._left = MAX_POINTS

    def __call__(self, curves: Iterable[DrawnCurve]) -> list[Polyline]:
        polylines = (self._polyline(curve) for curve in curves)
        return [polyline for polyline in polylines if len(polyline) > 2 or polyline[0] != polyline[1]]

    def _polyline(self, curve: DrawnCurve) -> Polyline:
        if curve.at is None:
            return np.array([curve.start, curve.end])
        t = np.linspace(0, 1, _LEAST_CHORDS * curve.spans + 1)
        while True:
            if len(t) > self._left:
                raise InputError(f"the curves are over the limit of {MAX_POINTS:,} points; export the section alone")
            points = curve.at(t)
            middles = (t[:-1] + t[1:]) / 2
            chords = np.diff(points)
            sags = np.abs(((curve.at(middles) - points[:-1]) * chords.conj()).imag)
            coarse = sags > self._sag * np.abs(chords)
            if not coarse.any():
                break
            t = np.sort(np.concatenate([t, middles[coarse]]))
        self._left -= len(t)
        points[0] = curve.start
        points[-1] = curve.end
        if not np.isfinite(points).all():
            raise InputError("a curve has a point that is endless or no number; save the drawing again")
        chord = curve.end - curve.start
        is_straight = np.abs(((points - curve.start) * chord.conjugate()).imag).max() < _STRAIGHT * self._sag * abs(
            chord
        )
        return points[[0, -1]] if is_straight else points


def xy(points: Array) -> RealArray:
    """Points x + jy as the rows (x, y) that shapely takes."""
    return np.column_stack([points.real, points.imag])


def points_of(shape: shapely.Geometry) -> Array:
    """A shape's coordinates as points x + jy."""
    return shapely.get_coordinates(shape) @ np.array([1, 1j])


def lines_of(polylines: Sequence[Polyline]) -> Array:
    """The polylines as an array of shapely's line strings."""
    if not polylines:
        return np.empty(0, object)
    owners = np.repeat(np.arange(len(polylines)), [len(polyline) for polyline in polylines])
    return shapely.linestrings(xy(np.concatenate(polylines)), indices=owners)


def without_repeats(polylines: Iterable[Polyline]) -> list[Polyline]:
    """The polylines, with one that is drawn twice, either way round, kept once."""
    kept = {(frozenset((s[0], s[-1])), len(s) > 2 and np.round(s.mean(), 6)): s for s in polylines}
    return list(kept.values())


def without_hatch_lines(polylines: list[Polyline]) -> list[Polyline]:
    """The polylines without exploded hatching: many parallel slanted lines, which end part way along others."""
    ends = _ends(polylines)
    is_loose = _is_loose(ends).reshape(-1, 2)
    steps = ends[1::2] - ends[::2]
    slopes = np.round(np.degrees(np.angle(steps)), 1) % 180
    is_slanted = (slopes % 90 != 0) & np.array([len(polyline) == 2 for polyline in polylines], bool)
    lines = lines_of(polylines)
    on_line = np.zeros(len(ends), bool)
    near = _HATCH_MISS * np.repeat(np.abs(steps), 2)
    loose = np.flatnonzero(is_loose.ravel() & np.repeat(is_slanted, 2))
    which, line = _within(ends[loose], lines, near[loose])
    apart = np.minimum(*(np.abs(ends[2 * line + side] - ends[loose[which]]) for side in (0, 1))) > near[loose[which]]
    on_line[loose[which[apart]]] = True
    counts = Counter(slopes[on_line.reshape(-1, 2).all(axis=1)].tolist())
    hatched = np.isin(slopes, [slope for slope, count in counts.items() if count >= _LEAST_HATCH_LINES])
    return [s for s, drop in zip(polylines, hatched & on_line.reshape(-1, 2).any(axis=1), strict=True) if not drop]


def joined(polylines: list[Polyline], snap_distance: float) -> tuple[list[Polyline], float]:
    """The polylines with each loose end snapped to the nearest end, or else line; and the widest gap so closed."""
    ends = _ends(polylines)
    moved = ends.copy()
    loose = np.flatnonzero(_is_loose(ends))
    which, other = _within(ends[loose], shapely.points(xy(ends)), snap_distance)
    pairs = sorted(
        zip(np.abs(ends[loose[which]] - ends[other]).tolist(), loose[which].tolist(), other.tolist(), strict=True)
    )
    settled: set[int] = set()
    for _, end, target in pairs:
        if end not in settled and end != target and (end ^ 1 != target or len(polylines[end // 2]) > 2):
            moved[end] = moved[target]
            settled |= {end, target}
    loose = np.array([end for end in loose.tolist() if end not in settled], int)
    lines = lines_of(polylines)
    for index, line in zip(*_within(ends[loose], lines, snap_distance), strict=True):
        if line != loose[index] // 2:
            foot = points_of(shapely.shortest_line(lines[line], shapely.points(xy(ends[loose[[index]]]))))[0]
            inward = ends[loose[index]] - ends[loose[index] ^ 1]
            moved[loose[index]] = foot + _OVERSHOOT * snap_distance * inward / (abs(inward) or 1)
    return _with_ends(polylines, moved), float(np.abs(moved - ends).max(initial=0))


def snapped_square(polylines: list[Polyline], within: float) -> list[Polyline]:
    """The polylines with corners that are `within` of one x, of one y or of the axis snapped to it."""
    ends = _ends(polylines)
    y = commonest(np.abs(ends.imag), within)
    return _with_ends(polylines, commonest(ends.real, within) + 1j * np.where(y <= within, 0, np.sign(ends.imag) * y))


def commonest(values: RealArray, within: float) -> RealArray:
    """Snaps each value to the commonest of its group. A group is no wider than `within`, so a slow taper stays one."""
    distinct, index, counts = np.unique(values, return_inverse=True, return_counts=True)
    first = 0
    while first < len(distinct):
        last = int(np.searchsorted(distinct, distinct[first] + within, side="right"))
        distinct[first:last] = distinct[first + np.argmax(counts[first:last])]
        first = last
    return distinct[index]


def _ends(polylines: Sequence[Polyline]) -> Array:
    """Polyline n has ends 2n and 2n + 1."""
    return np.array([(polyline[0], polyline[-1]) for polyline in polylines], complex).ravel()


def _is_loose(ends: Array) -> Array:
    _, index, counts = np.unique(ends, return_inverse=True, return_counts=True)
    return counts[index] == 1


def _within(points: Array, shapes: Array, snap_distance: float | RealArray) -> tuple[Array, Array]:
    """The pairs of a point and a shape that are within the snap distance of each other."""
    tree = shapely.STRtree(shapes)
    distances = np.broadcast_to(snap_distance, len(points))
    found = []
    count = 0
    for first in range(0, len(points), QUERY_BATCH):
        batch = slice(first, first + QUERY_BATCH)
        found.append(tree.query(shapely.points(xy(points[batch])), "dwithin", distances[batch]) + [[first], [0]])
        count += found[-1].shape[1]
        if count > _MOST_NEIGHBOURS * max(len(points), QUERY_BATCH):
            raise InputError("too many lines end in one place; export the section alone")
    which, shape = np.concatenate([np.empty((2, 0), int), *found], axis=1)
    return which, shape


def _with_ends(polylines: Sequence[Polyline], ends: Array) -> list[Polyline]:
    """A curve moves all along with its ends, so that it gets no kink."""
    moved = []
    for polyline, (start, end) in zip(polylines, ends.reshape(-1, 2).tolist(), strict=True):
        if (start, end) != (polyline[0], polyline[-1]):
            along = np.concatenate([[0], np.cumsum(np.abs(np.diff(polyline)))])
            polyline = polyline + np.interp(along / along[-1], [0, 1], [start - polyline[0], end - polyline[-1]])
            polyline[0] = start
            polyline[-1] = end
        if len(polyline) > 2 or start != end:
            moved.append(polyline)
    return moved
