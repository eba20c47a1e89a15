"""The generating curves of a feed's body and of its reflectors. A point is z + jr, with z from the aperture's plane.

Each curve has the metal on its left. It runs from the axis in front to the axis behind, or closes on itself round a
reflector that has a hole. A reflector that meets the feed's body is joined to it, and the two have one curve.
"""

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.errors import InputError
from hornsim.geometry.structure import ReflectorShell

Height = Callable[[RealArray], RealArray]  # z at each radius

_SPLINE_DEGREE = 5  # through a reflector's heights: it then holds a conic to a nanometre or so
_SAMPLES = np.linspace(0, 1, 257)  # along a side, to find what it meets
_TOUCHING = 1e-3  # mm: two bodies that are closer are neither joined nor apart


class Side(NamedTuple):
    """A straight side, or with `height` a face of a reflector."""

    start: complex
    end: complex
    reflector: int | None = None  # the number of the one that it belongs to; None on the feed
    height: Height | None = None

    def at(self, shares: RealArray) -> ComplexArray:
        """The points at these shares of the way along it. On a face they are shares of the radius."""
        points = self.start + shares * (self.end - self.start)
        return points if self.height is None else self.height(points.imag) + 1j * points.imag


Contour = tuple[Side, ...]


class _Crossing(NamedTuple):
    """Where the feed's body passes through a reflector's face."""

    side: int
    point: complex


def contours(corners: Sequence[complex], reflectors: Sequence[ReflectorShell]) -> tuple[Contour, ...]:
    """The curve of the feed's body, which has these corners, and then those of the reflectors that stand free."""
    feed = tuple(Side(start, end) for start, end in pairwise(corners))
    if not reflectors:
        return (feed,)
    free = []
    for number, reflector in enumerate(reflectors):
        shell = _shell(reflector, number)
        if _are_apart(feed, shell):
            free.append(shell)
        else:
            feed = _joined(feed, shell)
    if not all(_are_apart(*pair) for pair in combinations([feed, *free], 2)):
        raise InputError("the two reflectors meet, with their thickness; move them apart, or give a smaller thickness")
    return feed, *free


def lit_height(reflector: ReflectorShell) -> Height:
    """The z of a reflector's lit side, at any radii."""
    from scipy.interpolate import make_interp_spline  # slow to load

    radii = np.linspace(reflector.inner, reflector.outer, len(reflector.heights))
    spline: Height = make_interp_spline(radii, reflector.heights, k=min(_SPLINE_DEGREE, len(radii) - 1))
    return spline


def _shell(reflector: ReflectorShell, number: int) -> Contour:
    """The face at the greater z, the rim, the other face, and the wall of any hole."""
    lit = lit_height(reflector)
    depths = sorted((0.0, reflector.thickness), reverse=True)
    front, back = (_raised(lit, depth) for depth in depths)
    outward = _face(front, reflector.inner, reflector.outer, number)
    inward = _face(back, reflector.outer, reflector.inner, number)
    hole = [Side(inward.end, outward.start, number)] if reflector.inner else []
    return outward, Side(outward.end, inward.start, number), inward, *hole


def _raised(height: Height, by: float) -> Height:
    return lambda radii: height(radii) + by


def _face(height: Height, first: float, last: float, number: int) -> Side:
    radii = np.array([first, last])
    start, end = (height(radii) + 1j * radii).tolist()
    return Side(start, end, number, height)


def _are_apart(first: Contour, second: Contour) -> bool:
    import shapely  # slow to load

    def area(contour: Contour) -> shapely.Polygon:
        points = np.concatenate([side.at(_SAMPLES if side.height else _SAMPLES[[0, -1]]) for side in contour])
        return shapely.Polygon(points.view(float).reshape(-1, 2))

    return not shapely.dwithin(area(first), area(second), _TOUCHING)


def _joined(feed: Contour, shell: Contour) -> Contour:
    """One curve round a reflector and a feed that passes through it, or that ends within it."""
    front, rim, back = shell[:3]
    entering, leaving = (_crossings(feed, face) for face in (front, back))
    counts = len(entering), len(leaving)
    ends_within = len(shell) == 3 and sum(counts) == 1
    if not ends_within and (counts != (1, 1) or entering[0].side > leaving[0].side):
        raise InputError(
            "the feed's body touches a reflector, or cuts it without passing cleanly through; move the feed along its "
            "axis, or change the reflector's hole or the feed's outside"
        )
    before: Contour = ()
    after: Contour = ()
    for side, point in entering:
        before = (*feed[:side], feed[side]._replace(end=point))
        front = front._replace(start=point)
    for side, point in leaving:
        after = (feed[side]._replace(start=point), *feed[side + 1 :])
        back = back._replace(end=point)
    joined = *before, front, rim, back, *after
    if any(side.start.real == side.end.real == 0 and side not in joined for side in feed):
        raise InputError("a reflector cuts the feed's aperture; move the feed back from it")
    return tuple(side for side in joined if side.start != side.end)


def _crossings(feed: Contour, face: Side) -> list[_Crossing]:
    """In order along the feed's curve."""
    from scipy.optimize import brentq  # slow to load

    inner, outer = sorted((face.start.imag, face.end.imag))

    def ahead(shares: RealArray, side: Side) -> RealArray:
        assert face.height is not None
        points = side.at(np.asarray(shares))
        return points.real - face.height(np.clip(points.imag, inner, outer))

    found = []
    for number, side in enumerate(feed):
        if side.reflector is not None:
            continue
        for n in np.flatnonzero(np.diff(ahead(_SAMPLES, side) > 0)):
            point = complex(side.at(np.array(brentq(ahead, *_SAMPLES[n : n + 2], args=(side,), xtol=1e-15))))
            if inner < point.imag < outer:
                found.append(_Crossing(number, point))
    return found
