"""Outlines of straight sides and arcs that follow a curve. A point is z + jr in mm."""

from collections.abc import Callable

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.parts.curves import arc_through
from hornsim.geometry.structure import Corner

ARC_MISFIT = 2e-5  # of a curve's greatest radius: a micrometre on a lens 100 mm across
_ALONG = np.linspace(0, 1, 13)  # where an arc is held against its curve; the count is odd, so that one is the middle
_PROBE_SHARE = 0.9  # of the misfit that is allowed, since those points may miss its peak


def corners(*points: complex) -> list[Corner]:
    """Corners at these points, each with a straight side after it."""
    return [Corner(float(point.real), float(point.imag)) for point in points]


def arc(start: complex, via: complex) -> Corner:
    """A corner whose side is the arc through `via` to the corner that follows."""
    return Corner(float(start.real), float(start.imag), (float(via.real), float(via.imag)))


def arcs_along(curve: Callable[[RealArray], ComplexArray], first: float, last: float) -> list[Corner]:
    """Arcs within ARC_MISFIT of a curve that bends one way, between two values of its argument, and then its end."""
    ends = curve(np.array([first, last]))
    within = ARC_MISFIT * ends.imag.max()

    def fitted(low: float, high: float) -> list[Corner]:
        points = curve(low + (high - low) * _ALONG)
        start, via, end = points[[0, len(points) // 2, -1]].tolist()
        if np.abs(((points - start) / (end - start)).imag).max() * abs(end - start) <= within:
            return corners(start)
        if np.abs(arc_through(start, via, end).offset(points)).max() <= _PROBE_SHARE * within:
            return [arc(start, via)]
        return fitted(low, (low + high) / 2) + fitted((low + high) / 2, high)

    return fitted(first, last) + corners(ends[1])
