"""A hatched section at a standard scale, with its dimensions and its labels. A point of the model is in mm."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, count, groupby
from typing import NamedTuple

import shapely

from hornsim.geometry.manufacture.components import rings_of
from hornsim.geometry.structure import Point
from hornsim.output.workshop.measure import Measure, round_below, scale_text
from hornsim.output.workshop.sheet.marks import (
    HEADING_HEIGHT,
    LINE_PITCH,
    TEXT_HEIGHT,
    Arrowhead,
    Hatching,
    Lettering,
    LinearDimension,
    Mark,
    Pen,
    Stroke,
    extent,
    text_width,
)

# All in mm of paper.
_HATCH_PITCH = 2.0
_DIMENSION_PITCH = 7.0  # from a view to its first dimension's line, and on to the next
_AXIS_OVERSHOOT = 3.0
_LEAST_RISE, _MOST_RISE = 9.0, 18.0  # from the top of a view to its labels
_LEADER_SLOPE = 0.4  # flatter leaders run together
_LEADER_KNEE = 4.5  # above the view, where a leader turns towards its label
_LEADER_ARROW = 2.0
_LABEL_GAP = 2.0
_FINE_DETAIL = 1.0  # a view whose area is less than this for its outline takes the fine pen
_TAG_GAP = 1.0
_DOT_SIDES = 8
_TAG_WAYS = (1j, -1 + 1j, 1 + 1j, -1j, -1 - 1j, 1 - 1j, -1, 1)  # from a point to its name, in order of choice
_FEW_LABELS = 5  # of one series are shown however close they are
_LEAST_LABEL_ROOM = 100.0
_LABEL_SHARES = (1, 0.7, 0.5, 0.3, 0.1)  # of the length of each series, that its labels may take
_STRIDES = (1, 2, 5)  # times each power of ten: every so many labels of a series are shown


class CutArea(NamedTuple):
    """What a section cuts of one component, and the angles of its hatching in degrees."""

    region: shapely.Geometry
    angles: tuple[float, ...]


class Callout(NamedTuple):
    """A label for a point. Of a `series` that is too close-set only some numbers are shown, and any that is `vital`."""

    text: str
    point: Point
    series: str = ""
    number: int = 1
    is_vital: bool = False


class Window(NamedTuple):
    """A rectangle of the model."""

    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def round(cls, areas: Iterable[CutArea]) -> "Window":
        """The least that holds some areas, and the axis."""
        left, bottom, right, top = shapely.total_bounds([area.region for area in areas]).tolist()
        return cls(left, min(bottom, 0.0), right, max(top, 0.0))

    def scale_for(self, room: complex) -> float:
        """The greatest standard scale at which it fits so many mm of paper."""
        return round_below(min(room.real / (self.right - self.left), room.imag / (self.top - self.bottom)))


def height_round_view(lengths: int) -> float:
    """The most paper that labels, a title and so many dimensions along a view add to its height."""
    return _MOST_RISE + _LABEL_GAP + lengths * _DIMENSION_PITCH + LINE_PITCH + 2 * TEXT_HEIGHT + _LABEL_GAP


class SectionView:
    """Gathers the marks of one view. Each dimension stands further out than the one before on its side."""

    def __init__(self, areas: Sequence[CutArea], measure: Measure, room: complex, detail: Window | None = None) -> None:
        self.window = detail or Window.round(areas)
        self.scale = self.window.scale_for(room)
        self.marks: list[Mark] = []
        self._measure = measure
        self._solid = shapely.union_all([area.region for area in areas])
        self._callouts: list[Callout] = []
        self._levels = {side: count(1) for side in ("left", "right", "below")}
        frame = shapely.box(*self.window)
        for region, angles in areas:
            shown, edges = region, region.boundary
            if detail:
                shown, edges = region.intersection(frame), shapely.line_merge(edges.intersection(frame))
            if loops := [self._path(ring) for ring in rings_of(shown)]:
                is_fine = 2 * self.scale * shown.area / shown.length < _FINE_DETAIL
                self.marks.append(Hatching(loops, angles, _HATCH_PITCH / (2 if is_fine else 1)))
                pen = Pen.FINE_OUTLINE if is_fine else Pen.OUTLINE
                self.marks += [Stroke(self._path(line.coords), pen) for line in shapely.get_parts(edges)]
        if self.window.bottom <= 0:
            self.centre_line((self.window.left, 0.0), (self.window.right, 0.0))

    def on_paper(self, point: Point) -> complex:
        """Where a point of the model is drawn."""
        return complex(*point) * self.scale

    def centre_line(self, first: Point, last: Point) -> None:
        """A chain line that runs a little past two points."""
        start, end = self.on_paper(first), self.on_paper(last)
        beyond = _AXIS_OVERSHOOT * (end - start) / abs(end - start)
        self.marks.append(Stroke([start - beyond, end + beyond], Pen.CENTRE))

    def length(self, first: Point, second: Point, prefix: str = "") -> None:
        """A dimension along the view, under it. A short one has its text before `first`, clear of the next's lines."""
        y = self.scale * self.window.bottom - _DIMENSION_PITCH * next(self._levels["below"])
        self._dimension(second, first, 1j * y, False, prefix)

    def height(self, first: Point, second: Point, side: str, prefix: str = "") -> None:
        """A dimension across the view, on its "left" or its "right"."""
        away = _DIMENSION_PITCH * next(self._levels[side])
        x = self.scale * self.window.left - away if side == "left" else self.scale * self.window.right + away
        self._dimension(first, second, x, True, prefix)

    def label(self, callouts: Iterable[Callout]) -> None:
        """Adds to the row of labels over the view, each of which has a leader to its point."""
        self._callouts += callouts

    def tag(self, points: Iterable[tuple[str, Point]]) -> None:
        """Dots on points of an outline, each with its name beside it where there is clear paper for that."""
        taken = shapely.transform(self._solid, lambda points: points * self.scale)
        shapely.prepare(taken)
        values = (mark.lettering.points for mark in self.marks if isinstance(mark, LinearDimension))
        boxes = [shapely.box(a.real, a.imag, b.real, b.imag) for a, b in values]
        for text, point in points:
            dot = self.on_paper(point)
            size = complex(text_width(text), TEXT_HEIGHT)
            for way in _TAG_WAYS:
                middle = dot + complex(way.real * size.real, way.imag * size.imag) / 2 + _TAG_GAP * way
                low, high = middle - size / 2, middle + size / 2
                room = shapely.box(low.real, low.imag, high.real, high.imag).buffer(_TAG_GAP / 2, 1)
                if not taken.intersects(room) and not shapely.intersects(room, boxes).any():
                    boxes.append(room.buffer(_TAG_GAP, 1))
                    ring = [dot + cmath.rect(_TAG_GAP / 2, math.tau * n / _DOT_SIDES) for n in range(_DOT_SIDES + 1)]
                    self.marks += [Stroke(ring, Pen.OUTLINE), Lettering(low, text)]
                    break

    def titled(self, title: str, *remarks: str) -> list[Mark]:
        """The finished view, with its labels over it, and its title and its scale under it."""
        low, _ = extent(self.marks)
        middle = self.scale * (self.window.left + self.window.right) / 2
        baseline = complex(middle, low.imag - LINE_PITCH - TEXT_HEIGHT)
        heading = Lettering(baseline, f"{title}  ({scale_text(self.scale)})", "centre", HEADING_HEIGHT)
        lines = (Lettering(baseline - 1j * n * LINE_PITCH, line, "centre") for n, line in enumerate(remarks, 1))
        return [*self.marks, *self._labels(), heading, *lines]

    def _labels(self) -> Iterator[Mark]:
        shown = sorted(self._thinned(self._callouts), key=lambda callout: callout.point[0])
        tips = [self.on_paper(callout.point) for callout in shown]
        top = self.scale * self.window.top
        places = _spread([tip.real for tip in tips], [text_width(callout.text) + _LABEL_GAP for callout in shown])
        aside = max((abs(x - tip.real) for x, tip in zip(places, tips, strict=True)), default=0.0)
        rise = min(max(_LEADER_KNEE + _LEADER_SLOPE * aside, _LEAST_RISE), _MOST_RISE)
        for callout, tip, x in zip(shown, tips, places, strict=True):
            end = complex(x, top + rise)
            yield Stroke([tip, complex(tip.real, top + _LEADER_KNEE), end])
            yield Arrowhead(tip, -1j * _LEADER_ARROW)
            yield Lettering(end + 0.5j * _LABEL_GAP, callout.text, "centre")

    def _dimension(self, first: Point, second: Point, place: complex, is_upright: bool, prefix: str) -> None:
        start, end = self.on_paper(first), self.on_paper(second)
        if abs((end - start).imag if is_upright else (end - start).real) >= self.scale * self._measure.resolution:
            factor = 1 / (self.scale * self._measure.size)
            self.marks.append(LinearDimension(start, end, place, is_upright, factor, self._measure.decimals, prefix))

    def _path(self, points: Iterable[Point]) -> list[complex]:
        return [self.on_paper(point) for point in points]

    def _thinned(self, callouts: Iterable[Callout]) -> list[Callout]:
        """The first and every so many of each series: as many as fit over it, and as fit over the view together."""
        series = [list(group) for _, group in groupby(sorted(callouts, key=_series), _series)]
        room = max(self.scale * (self.window.right - self.window.left), _LEAST_LABEL_ROOM)
        for share in _LABEL_SHARES:
            shown = [callout for each in series for callout in self._every_so_many(each, share)]
            if _width(shown) <= room:
                break
        return shown

    def _every_so_many(self, series: list[Callout], share: float) -> list[Callout]:
        places = [callout.point[0] for callout in series]
        room = share * self.scale * (max(places) - min(places))
        for stride in _strides():
            later = [callout for callout in series[1:] if callout.number % stride == 0]
            if len(later) < share * _FEW_LABELS or _width(later) <= room:
                break
        return list(dict.fromkeys([series[0], *later, *(callout for callout in series if callout.is_vital)]))


def _series(callout: Callout) -> str:
    return callout.series or callout.text


def _strides() -> Iterator[int]:
    return (stride * 10**power for power in count() for stride in _STRIDES)


def _width(callouts: Iterable[Callout]) -> float:
    return sum(text_width(callout.text) + _LABEL_GAP for callout in callouts)


def _spread(wanted: Sequence[float], widths: Sequence[float]) -> list[float]:
    """Middles near those wanted, in their order, for labels of these widths that must not overlap."""
    packed = [total - width / 2 for total, width in zip(accumulate(widths), widths, strict=True)]
    slack = [place - least for place, least in zip(wanted, packed, strict=True)]
    pushed_right = accumulate(slack, max)
    pushed_left = list(accumulate(slack[::-1], min))[::-1]
    return [least + (a + b) / 2 for least, a, b in zip(packed, pushed_right, pushed_left, strict=True)]
