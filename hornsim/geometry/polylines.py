"""Paths of straight runs in the half-plane (z, r)."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from hornsim.geometry.structure import Point

_ROUNDING = 1e-10  # mm: a point this near to another, or to a line, is on it but for arithmetic
_TIE = 1e-9  # distances that differ by a smaller share are equal but for arithmetic


def corners_only(points: Iterable[Point]) -> list[Point]:
    """The same path without repeated points, or points part way along a straight run."""
    corners: list[Point] = []
    for point in points:
        if corners and math.dist(point, corners[-1]) <= _ROUNDING:
            continue
        if len(corners) > 1 and _is_between(corners[-2], corners[-1], point):
            corners.pop()
        corners.append(point)
    return corners


def _is_between(before: Point, point: Point, after: Point) -> bool:
    az = point[0] - before[0]
    ar = point[1] - before[1]
    bz = after[0] - point[0]
    br = after[1] - point[1]
    return az * bz + ar * br > 0 and abs(az * br - ar * bz) <= _ROUNDING * math.dist(before, after)


def simplified(points: Sequence[Point], within: float) -> list[Point]:
    """The path with only as many of its points as keep it `within` mm of them all (Douglas and Peucker)."""
    path = np.array([complex(*point) for point in points])
    kept = {0, len(path) - 1}
    open_runs = [(0, len(path) - 1)]
    while open_runs:
        first, last = open_runs.pop()
        if last - first < 2:
            continue
        offsets = path[first + 1 : last] - path[first]
        chord = path[last] - path[first]
        distances = np.abs(offsets - np.clip((offsets / chord).real, 0, 1) * chord if chord else offsets)
        if distances.max() > within:
            # Of points that are equally far, as a row of teeth are, the middle one keeps the work to n log n.
            furthest = np.flatnonzero(distances >= distances.max() * (1 - _TIE))
            corner = first + 1 + int(furthest[len(furthest) // 2])
            kept.add(corner)
            open_runs += [(first, corner), (corner, last)]
    return [points[n] for n in sorted(kept)]
