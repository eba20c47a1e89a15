"""Paths of straight runs in the half-plane (z, r)."""

from collections.abc import Sequence

import numpy as np

from hornsim.geometry.structure import Point


def simplified(points: Sequence[Point], within: float) -> list[Point]:
    """The path with only as many of its points as keep it `within` mm of them all (Douglas and Peucker)."""
    path = np.array([complex(*point) for point in points])
    kept, open_runs = {0, len(path) - 1}, [(0, len(path) - 1)]
    while open_runs:
        first, last = open_runs.pop()
        if last - first < 2:
            continue
        offsets, chord = path[first + 1 : last] - path[first], path[last] - path[first]
        distances = np.abs(offsets - np.clip((offsets / chord).real, 0, 1) * chord if chord else offsets)
        if distances.max() > within:
            # Of points that are equally far, as a row of teeth are, the middle one keeps the work to n log n.
            furthest = np.flatnonzero(distances >= distances.max() * (1 - 1e-9))
            corner = first + 1 + int(furthest[len(furthest) // 2])
            kept.add(corner)
            open_runs += [(first, corner), (corner, last)]
    return [points[n] for n in sorted(kept)]
