"""The curves that bound parts and walls. A point is z + jr in mm, and t runs from 0 to 1 along a curve."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.structure import Part
from hornsim.geometry.walls.parabola import Parabola

_NEWTON_STEPS = 4  # from the nearest sample, on a curve that hardly bends between two
_SAMPLES_PER_PIECE = 4  # enough to show a parabola's shape
_LEAST_CHORDS = 64  # along a curve: those of a whole circle then miss it by about a thousandth of its radius
_TANGENT_STEP = 1e-7  # in t, for the central difference that gives a tangent


class Line(NamedTuple):
    """A straight side."""

    start: complex
    end: complex

    @property
    def length(self) -> float:
        return abs(self.end - self.start)

    @property
    def samples(self) -> RealArray:
        """Values of t that are enough to show the curve's shape."""
        return np.array([0.0, 1.0])

    def at(self, t: RealArray) -> ComplexArray:
        return (1 - t) * self.start + t * self.end

    def nearest(self, points: ComplexArray) -> RealArray:
        """The t that comes closest to each point."""
        return np.clip(((points - self.start) / (self.end - self.start)).real, 0, 1)

    def offset(self, points: ComplexArray) -> RealArray:
        """The distance from the endless line, with a sign for each side."""
        return ((points - self.start) / (self.end - self.start)).imag * self.length


class Arc(NamedTuple):
    """A circular arc."""

    centre: complex
    spoke: complex  # from the centre to the start
    turn: float  # radians, anticlockwise

    @property
    def length(self) -> float:
        return abs(self.spoke * self.turn)

    @property
    def samples(self) -> RealArray:
        """Values of t that are enough to show the curve's shape."""
        return np.linspace(0, 1, _LEAST_CHORDS + 1)

    def at(self, t: RealArray) -> ComplexArray:
        return self.centre + self.spoke * np.exp(1j * self.turn * t)

    def nearest(self, points: ComplexArray) -> RealArray:
        """The t that comes closest to each point."""
        middle = self.spoke * cmath.exp(0.5j * self.turn)
        return np.clip(0.5 + np.angle((points - self.centre) / middle) / self.turn, 0, 1)

    def offset(self, points: ComplexArray) -> RealArray:
        """The distance from the whole circle, with a sign for each side."""
        return np.abs(points - self.centre) - abs(self.spoke)


class Profile:
    """A smooth wall: a parabola between each two `planes`."""

    def __init__(self, planes: Sequence[float], pieces: Sequence[Parabola]) -> None:
        self._planes = np.array(planes)
        self._radii = np.array(pieces).T
        chords = np.hypot(np.diff(self._planes), self._radii[2] - self._radii[0])
        self.length = float(chords.sum())
        self._knots = np.concatenate([[0], np.cumsum(chords)]) / self.length
        places = np.linspace(0, len(pieces), max(_LEAST_CHORDS, _SAMPLES_PER_PIECE * len(pieces)) + 1)
        self.samples: RealArray = np.interp(places, np.arange(len(planes)), self._knots)

    def at(self, t: RealArray) -> ComplexArray:
        place = np.interp(t, self._knots, np.arange(len(self._knots)))
        piece = np.minimum(place.astype(int), len(self._knots) - 2)
        x = place - piece
        (start, middle, end) = self._radii[:, piece]
        radius = (1 - x) * start + x * end + 2 * x * (1 - x) * (2 * middle - start - end)
        return (1 - x) * self._planes[piece] + x * self._planes[piece + 1] + 1j * radius

    def nearest(self, points: ComplexArray) -> RealArray:
        """The t that comes closest to each point."""
        t = self.samples[np.abs(points[:, None] - self.at(self.samples)).argmin(axis=1)]
        for _ in range(_NEWTON_STEPS):
            low, high = np.maximum(t - _TANGENT_STEP, 0), np.minimum(t + _TANGENT_STEP, 1)
            t = np.clip(t + ((points - self.at(t)) / (self.at(high) - self.at(low))).real * (high - low), 0, 1)
        return t


PlaneCurve = Line | Arc | Profile


def arc_through(start: complex, via: complex, end: complex) -> Arc:
    """The circular arc through three points, which must not lie in line."""
    ratio = (end - start) / (via - start)
    centre = start + (via - start) * (ratio - abs(ratio) ** 2) / (2j * ratio.imag)
    return Arc(centre, start - centre, 2 * cmath.phase((end - via) / (via - start)))


def part_sides(part: Part) -> list[Line | Arc]:
    """A part's sides in the order of its outline, without those of no length."""
    points = [complex(corner.z, corner.r) for corner in part.outline]
    return [
        Line(start, end) if corner.via is None else arc_through(start, complex(*corner.via), end)
        for corner, start, end in zip(part.outline, points, points[1:] + points[:1], strict=True)
        if start != end
    ]


def sampled(curves: Sequence[PlaneCurve]) -> ComplexArray:
    """Points along all the curves, enough to show their extent."""
    return np.concatenate([curve.at(curve.samples) for curve in curves])


def enclosed_area(curves: Sequence[PlaneCurve]) -> float:
    """The rough area within a closed loop of curves. It is positive if the loop runs anticlockwise."""
    points = sampled(curves)
    return math.fsum(((points - points[0]).conj() * (np.roll(points, -1) - points[0])).imag) / 2
