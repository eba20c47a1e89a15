"""A chart's geometry: its axes, and its curves as SVG paths in a square that the page stretches to any size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator

from hornsim.arrays import IntArray, RealArray
from hornsim.output.report.words import number

SIDE = 10_000  # of the square, so that whole numbers place a point well enough for print
_MOST_POINTS = 2_000  # of a curve: a page is no more pixels wide
_FEW_POINTS = 12  # a curve with no more shows them, since the lines between them are not data
_OVERSHOOT = 1.0  # of the square, past which a point that is off the scale is moved in
_MOST_TICKS = 6
_STEPS, _ANGLE_STEPS = (1, 2, 5, 10), (1, 1.5, 3, 4.5, 6, 9, 10)
_WIDE_ANGLE = 60.0  # degrees, from which ticks divide a right angle
_HEADROOM = 0.04  # of the range
_ABSCISSA_DIGITS = 6


class LineStyle(StrEnum):
    """How a curve is drawn. The values are the page's CSS classes."""

    SOLID = "solid"
    DASHED = "dashed"
    DOTTED = "dotted"
    LIMIT = "limit"
    POINTS = "points"  # with no line between them


class ChartCurve(NamedTuple):
    """Values (N,) at rising abscissae (N,). NaN is a gap."""

    label: str
    x: RealArray
    y: RealArray
    colour: int = 0  # of the page's palette
    stroke: LineStyle = LineStyle.SOLID


class Tick(NamedTuple):
    """A number on an axis, and its place in per cent from the left or from the top."""

    text: str
    place: float


class ChartAxis(NamedTuple):
    """A range of values. A value is read off with so many `decimals`, and its `unit`."""

    label: str
    unit: str
    low: float
    high: float
    decimals: int = 2

    def shares(self, values: RealArray) -> RealArray:
        """How far along it some values lie."""
        return (values - self.low) / (self.high - self.low)

    def ticks(self, is_upright: bool = False) -> list[Tick]:
        """Round numbers within it."""
        is_wide_angle = self.unit == "°" and self.high - self.low >= _WIDE_ANGLE
        values = _round_values(self.low, self.high, _ANGLE_STEPS if is_wide_angle else _STEPS)
        decimals = next((n for n in range(12) if np.allclose(values.round(n), values, 1e-12, 1e-12)), 12)
        shares = self.shares(values).round(6)
        return [
            Tick(number(value, f"z.{decimals}f"), round(100 * (1 - share if is_upright else share), 3))
            for value, share in zip(values.tolist(), shares.tolist(), strict=True)
            if 0 <= share <= 1
        ]


class CurvePaths(NamedTuple):
    """A curve's paths, and the values that a reader can take off it."""

    label: str
    colour: int
    stroke: LineStyle
    line: str
    dots: str
    x: str
    y: str


@dataclass(frozen=True)
class Chart:
    """Curves on one pair of axes. `rules` are labelled upright lines, by their abscissae."""

    title: str
    x: ChartAxis
    y: ChartAxis
    curves: Sequence[ChartCurve]
    rules: Sequence[tuple[str, float]] = ()

    @cached_property
    def drawn(self) -> list[CurvePaths]:
        """Those of the curves that have a value within the range of the abscissa."""
        drawn = (self._drawn(curve) for curve in self.curves)
        return [curve for curve in drawn if curve.line or curve.dots]

    @property
    def placed_rules(self) -> list[Tick]:
        """Those of the rules that are in view."""
        shares = ((label, (x - self.x.low) / (self.x.high - self.x.low)) for label, x in self.rules)
        return [Tick(label, round(100 * share, 3)) for label, share in shares if 0 < share < 1]

    def _drawn(self, curve: ChartCurve) -> CurvePaths:
        first, stop = np.searchsorted(curve.x, self.x.low), np.searchsorted(curve.x, self.x.high, "right")
        rows = slice(None) if curve.stroke is LineStyle.LIMIT else slice(first, stop)  # its corners may be out of view
        x, y = curve.x[rows], curve.y[rows]
        kept = _extremes(y)
        x, y = x[kept], np.where(np.isfinite(y[kept]), y[kept], np.nan)
        across = self.x.shares(x)
        down = np.clip(1 - self.y.shares(y), -_OVERSHOOT, 1 + _OVERSHOOT)
        points = [f"{SIDE * a:.0f} {SIDE * d:.0f}" for a, d in zip(across.tolist(), down.tolist(), strict=True)]
        known = np.flatnonzero(~np.isnan(y))
        runs = [run for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if run.size]
        is_marked = curve.stroke is LineStyle.POINTS or (len(x) <= _FEW_POINTS and curve.stroke is not LineStyle.LIMIT)
        lines = [] if curve.stroke is LineStyle.POINTS else [run for run in runs if run.size > 1]
        dots = [row for run in runs if is_marked or run.size == 1 for row in run if 0 <= down[row] <= 1]
        return CurvePaths(
            curve.label,
            curve.colour,
            curve.stroke,
            line="".join("M" + " ".join(points[row] for row in run) for run in lines),
            dots="".join(f"M{points[row]}h0" for row in dots),
            x=" ".join(f"{value:z.{self._digits}g}" for value in x.tolist()),
            y=" ".join(f"{value:z.{self.y.decimals}f}" for value in y.tolist()),
        )

    @property
    def _digits(self) -> int:
        """Enough to tell apart the abscissae of a narrow sweep."""
        largest = max(abs(self.x.low), abs(self.x.high))
        return max(_ABSCISSA_DIGITS, math.ceil(math.log10(SIDE * largest / (self.x.high - self.x.low))))


def abscissa(label: str, unit: str, values: RealArray) -> ChartAxis:
    """The axis from the least of some values to the greatest."""
    low, high = float(values.min()), float(values.max())
    room = 0.0 if high > low else _HEADROOM * (abs(low) or 1)
    return ChartAxis(label, unit, low - room, high + room)


def ordinate(label: str, unit: str, low: float, high: float, decimals: int) -> ChartAxis:
    """An axis between round numbers that holds a range. It is wide enough not to magnify the last decimal."""
    room = max(_HEADROOM * (high - low), (10.0 ** (1 - decimals) - (high - low)) / 2)
    bottom = max(low - room, 0) if low >= 0 else low - room
    values = _round_values(bottom, high + room, _STEPS)
    return ChartAxis(label, unit, float(values[0]), float(values[-1]), decimals)


def _round_values(low: float, high: float, steps: Sequence[float]) -> RealArray:
    return np.asarray(MaxNLocator(_MOST_TICKS, steps=steps).tick_values(low, high))


def _extremes(values: RealArray) -> IntArray:
    """The rows to draw. Of a long curve they are the highest and lowest of each stretch, so that no peak is lost."""
    rows = np.arange(len(values))
    if len(values) <= _MOST_POINTS:
        return rows
    stretches = np.array_split(rows, _MOST_POINTS // 2 - 1)
    highs, lows = (np.nan_to_num(sign * values, nan=-np.inf) for sign in (1, -1))
    return np.unique([0, rows[-1], *(part[each[part].argmax()] for part in stretches for each in (highs, lows))])
