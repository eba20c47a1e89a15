"""Lines as rows of points x + jy, and the mending of ends that miss each other by rounding."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from hornsim.arrays import Array, RealArray
from hornsim.errors import InputError

Stroke = Array  # two points for a straight line; more for a smooth curve, whose only corners are its two ends

MAX_POINTS = 1_000_000  # along all the curves of a drawing

_SAG = 2e-8  # of the drawing's size: how far a chord may be from its curve, well under what a section may be
_LEAST_CHORDS = 4  # in each span of a curve, so that no bend hides between the first samples
_GREATEST_COORDINATE = 1e12
_LEAST_HATCH_LINES = 6
_MOST_NEIGHBOURS = 50  # of a loose end, on average; more is a heap of lines that would take long to search


class DrawnCurve(NamedTuple):
    """`at` gives the points for t from 0 to 1, and is None for a straight line. It has `spans` polynomial pieces."""

    start: complex
    end: complex
    at: Callable[[RealArray], Array] | None = None
    spans: int = 1


def size_of(curves: Iterable[DrawnCurve]) -> float:
    """The diagonal of the box round them."""
    thirds = np.linspace(0, 1, 4)
    points = np.concatenate([[t.start, t.end] if t.at is None else t.at(thirds) for t in curves])
    if not np.all(np.abs(points) < _GREATEST_COORDINATE):
        raise InputError("a line has a coordinate that is endless or no number; save the drawing again")
    return float(np.hypot(np.ptp(points.real), np.ptp(points.imag)))


class CurveSampler:
    """Turns the curves of one drawing into points, up to the limit."""

    def __init__(self, size: float) -> None:
        self._sag, self._left = _SAG * size, MAX_POINTS

    def __call__(self, curves: Iterable[DrawnCurve]) -> list[Stroke]:
        strokes = (self._stroke(curve) for curve in curves)
        return [stroke for stroke in strokes if len(stroke) > 2 or stroke[0] != stroke[1]]

    def _stroke(self, curve: DrawnCurve) -> Stroke:
        if curve.at is None:
            return np.array([curve.start, curve.end])
        t = np.linspace(0, 1, _LEAST_CHORDS * curve.spans + 1)
        while True:
            if len(t) > self._left:
                raise InputError(f"the curves are over the limit of {MAX_POINTS:,} points; export the section alone")
            points, middles = curve.at(t), (t[:-1] + t[1:]) / 2
            chords = np.diff(points)
            sags = np.abs(((curve.at(middles) - points[:-1]) * chords.conj()).imag)
            coarse = sags > self._sag * np.abs(chords)
            if not coarse.any():
                break
            t = np.sort(np.concatenate([t, middles[coarse]]))
        self._left -= len(t)
        points[0], points[-1] = curve.start, curve.end
        if not np.isfinite(points).all():
            raise InputError("a curve has a point that is endless or no number; save the drawing again")
        chord = curve.end - curve.start
        is_straight = np.abs(((points - curve.start) * chord.conjugate()).imag).max() < 1e-4 * self._sag * abs(chord)
        return points[[0, -1]] if is_straight else points


def xy(points: Array) -> RealArray:
    """As shapely takes them."""
    return np.column_stack([points.real, points.imag])


def points_of(shape: shapely.Geometry) -> Array:
    """As they come from shapely."""
    return shapely.get_coordinates(shape) @ np.array([1, 1j])


def lines_of(strokes: Sequence[Stroke]) -> Array:
    """A shapely line for each."""
    if not strokes:
        return np.empty(0, object)
    owners = np.repeat(np.arange(len(strokes)), [len(stroke) for stroke in strokes])
    return shapely.linestrings(xy(np.concatenate(strokes)), indices=owners)


def without_repeats(strokes: Iterable[Stroke]) -> list[Stroke]:
    """Lines that are drawn twice, either way round, count once."""
    kept = {(frozenset((s[0], s[-1])), len(s) > 2 and np.round(s.mean(), 6)): s for s in strokes}
    return list(kept.values())


def without_hatch_lines(strokes: list[Stroke]) -> list[Stroke]:
    """Hatching that was exploded is many parallel slanted lines, which end on other lines and not at their ends."""
    ends = _ends(strokes)
    is_loose, steps = _is_loose(ends).reshape(-1, 2), ends[1::2] - ends[::2]
    slopes = np.round(np.degrees(np.angle(steps)), 1) % 180
    is_slanted = (slopes % 90 != 0) & np.array([len(stroke) == 2 for stroke in strokes], bool)
    lines = lines_of(strokes)
    on_line = np.zeros(len(ends), bool)
    near = 1e-3 * np.repeat(np.abs(steps), 2)
    loose = np.flatnonzero(is_loose.ravel() & np.repeat(is_slanted, 2))
    which, line = _within(ends[loose], lines, near[loose])
    apart = np.minimum(*(np.abs(ends[2 * line + side] - ends[loose[which]]) for side in (0, 1))) > near[loose[which]]
    on_line[loose[which[apart]]] = True
    counts = Counter(slopes[on_line.reshape(-1, 2).all(axis=1)].tolist())
    hatched = np.isin(slopes, [slope for slope, count in counts.items() if count >= _LEAST_HATCH_LINES])
    return [s for s, drop in zip(strokes, hatched & on_line.reshape(-1, 2).any(axis=1), strict=True) if not drop]


def joined(strokes: list[Stroke], reach: float) -> tuple[list[Stroke], float]:
    """With each loose end moved to the nearest end, or else line, within `reach`; and the widest gap so closed."""
    ends = _ends(strokes)
    moved, loose = ends.copy(), np.flatnonzero(_is_loose(ends))
    which, other = _within(ends[loose], shapely.points(xy(ends)), reach)
    pairs = sorted(
        zip(np.abs(ends[loose[which]] - ends[other]).tolist(), loose[which].tolist(), other.tolist(), strict=True)
    )
    settled: set[int] = set()
    for _, end, target in pairs:
        if end not in settled and end != target and (end ^ 1 != target or len(strokes[end // 2]) > 2):
            moved[end] = moved[target]
            settled |= {end, target}
    loose, lines = np.array([end for end in loose.tolist() if end not in settled], int), lines_of(strokes)
    for index, line in zip(*_within(ends[loose], lines, reach), strict=True):
        if line != loose[index] // 2:
            foot = points_of(shapely.shortest_line(lines[line], shapely.points(xy(ends[loose[[index]]]))))[0]
            inward = ends[loose[index]] - ends[loose[index] ^ 1]
            moved[loose[index]] = foot + 1e-6 * reach * inward / (abs(inward) or 1)  # past it, to be sure of crossing
    return _with_ends(strokes, moved), float(np.abs(moved - ends).max(initial=0))


def squared(strokes: list[Stroke], within: float) -> list[Stroke]:
    """With corners that are `within` of one x, or of one y, given the same. Those that near y = 0 are put on it."""
    ends = _ends(strokes)
    y = commonest(np.abs(ends.imag), within)
    return _with_ends(strokes, commonest(ends.real, within) + 1j * np.where(y <= within, 0, np.sign(ends.imag) * y))


def commonest(values: RealArray, within: float) -> RealArray:
    """Each value as the commonest of its group. A group is no wider than `within`, so a slow taper stays one."""
    distinct, index, counts = np.unique(values, return_inverse=True, return_counts=True)
    first = 0
    while first < len(distinct):
        last = int(np.searchsorted(distinct, distinct[first] + within, side="right"))
        distinct[first:last] = distinct[first + np.argmax(counts[first:last])]
        first = last
    return distinct[index]


def _ends(strokes: Sequence[Stroke]) -> Array:
    """Stroke n has ends 2n and 2n + 1."""
    return np.array([(stroke[0], stroke[-1]) for stroke in strokes], complex).ravel()


def _is_loose(ends: Array) -> Array:
    _, index, counts = np.unique(ends, return_inverse=True, return_counts=True)
    return counts[index] == 1


def _within(points: Array, shapes: Array, reach: float | RealArray) -> tuple[Array, Array]:
    """The pairs of a point and a shape that are within reach of each other."""
    tree, reaches, found, count = shapely.STRtree(shapes), np.broadcast_to(reach, len(points)), [], 0
    for first in range(0, len(points), 100):
        batch = slice(first, first + 100)
        found.append(tree.query(shapely.points(xy(points[batch])), "dwithin", reaches[batch]) + [[first], [0]])
        count += found[-1].shape[1]
        if count > _MOST_NEIGHBOURS * max(len(points), 100):
            raise InputError("too many lines end in one place; export the section alone")
    which, shape = np.concatenate([np.empty((2, 0), int), *found], axis=1)
    return which, shape


def _with_ends(strokes: Sequence[Stroke], ends: Array) -> list[Stroke]:
    """A curve moves all along with its ends, so that it gets no kink."""
    moved = []
    for stroke, (start, end) in zip(strokes, ends.reshape(-1, 2).tolist(), strict=True):
        if (start, end) != (stroke[0], stroke[-1]):
            along = np.concatenate([[0], np.cumsum(np.abs(np.diff(stroke)))])
            stroke = stroke + np.interp(along / along[-1], [0, 1], [start - stroke[0], end - stroke[-1]])
            stroke[0], stroke[-1] = start, end
        if len(stroke) > 2 or start != end:
            moved.append(stroke)
    return moved
