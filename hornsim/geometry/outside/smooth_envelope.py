"""The corners that an outside wall must pass over, where the inside has smooth walls.

They depend on the wall alone, and not on how it was cut into sections, so that a horn file, a table and a drawing of
one horn have one body.
"""

import math
from bisect import bisect_left, bisect_right
from itertools import pairwise

import numpy as np

from hornsim.arrays import RealArray
from hornsim.geometry.polylines import corners_only
from hornsim.geometry.structure import Point, Structure
from hornsim.geometry.walls.parabola import Span, outer_wall
from hornsim.geometry.walls.paths import points_along

_SAMPLING = 1e-6  # mm: how closely the curve is sampled, and so how much thinner than asked the wall can be
# A wall's furthest point from a chord is a corner if, a little way along on either side, the wall has come back by a
# good share of that distance, and in proportion to the way. Half as far along, a curve has come back only a quarter.
_CORNER_REACH = 0.05  # of the chord
_CORNER_DROP = 0.04  # a parabola comes back by 0.01, and two straight lines by 0.1 or more
_CORNER_RATIO = 0.4
_FLANK = 2  # a wall that falls more steeply than this is the side of a tooth
_SHARP_TURN = 0.2  # radians: at the foot of a step, and not along a curve


def smooth_corners(structure: Structure, thickness: float, bridge: float, within: float) -> list[Point]:
    """From the back to the rim. Dips shorter than `bridge` are filled, and curves are followed `within` mm."""
    path = [point for run in _unbroken_runs(structure, within) for point in _chords_over(run, within)]
    return _moved_out(_without_small_steps(_without_teeth(corners_only(path), bridge, within), bridge), thickness)


def _unbroken_runs(structure: Structure, within: float) -> list[list[Span]]:
    """The outermost wall, parted at steps over `within` mm. Where a curve leaves a plain run is too vague a place."""
    runs: list[list[Span]] = []
    for section, (start, stop) in zip(structure.sections, pairwise(structure.planes), strict=True):
        wall = outer_wall(section.regions[-1])
        if not runs or abs(runs[-1][-1].wall.end - wall.start) > within:
            runs.append([])
        runs[-1].append(Span(start, stop, wall))
    return runs


def _chords_over(run: list[Span], within: float) -> list[Point]:
    """Straight runs that are nowhere under the wall. Each that is too far from it is parted at a corner, or halved."""
    z, r = np.array(points_along(run, _SAMPLING)).T
    places, lifts, waiting = [z[0]], [0.0], [(z[0], z[-1])]
    while waiting:
        start, stop = waiting.pop()
        inside = np.array([start, *z[np.searchsorted(z, start, "right") : np.searchsorted(z, stop)], stop])
        radii = np.interp(inside, z, r)
        excess = radii - np.interp(inside, inside[[0, -1]], radii[[0, -1]])
        if np.abs(excess).max() > within:
            parting = _parting(inside, excess)
            waiting += [(parting, stop), (start, parting)]
            continue
        lift = float(excess.max()) if excess.max() > _SAMPLING else 0.0
        places.append(stop)
        lifts[-1:] = [max(lifts[-1], lift), lift]
    return list(zip(map(float, places), (np.interp(places, z, r) + lifts).tolist(), strict=True))


def _parting(z: RealArray, excess: RealArray) -> float:
    """The furthest point of a curve moves a long way for a small change in it, so only a corner is used."""
    furthest = int(np.abs(excess).argmax())
    places = z[furthest] + _CORNER_REACH * (z[-1] - z[0]) * np.array([[-0.5, 0.5], [-1, 1]])
    near, far = 1 - np.interp(places, z, excess).mean(axis=1) / excess[furthest]
    return float(z[furthest] if far > _CORNER_DROP and near > _CORNER_RATIO * far else (z[0] + z[-1]) / 2)


def _without_teeth(path: list[Point], bridge: float, within: float) -> list[Point]:
    """A point is on a tooth if there are higher ones on its two sides, under `bridge` apart.

    The aperture counts as one, unless the wall only narrows gently towards it.
    """
    length = path[-1][0]
    has_last_tooth = any(z > length - bridge and r0 - r > _FLANK * (z - z0) for (z0, r0), (z, r) in pairwise(path))
    behind, ahead = (
        _last_higher(path, -math.inf, within),
        _last_higher(path[::-1], length if has_last_tooth else math.inf, within)[::-1],
    )
    kept = [point for point, first, last in zip(path, behind, ahead, strict=True) if last - first >= bridge]
    return corners_only([*kept, (length, kept[-1][1])])


def _last_higher(path: list[Point], otherwise: float, within: float) -> list[float]:
    """For each point, the z of the last before it whose radius is greater by over `within` mm."""
    found, higher = [], [(otherwise, math.inf)]
    for point in path:
        while higher[-1][1] <= point[1]:
            higher.pop()
        found.append(next(z for z, r in reversed(higher) if r > point[1] + within))
        higher.append(point)
    return found


def _without_small_steps(path: list[Point], bridge: float) -> list[Point]:
    """A sharp inside corner counts only at the end of a long run."""
    kept = path[:1]
    for (z0, r0), (z, r), (z1, r1) in zip(path, path[1:], path[2:], strict=False):
        if math.atan2(r1 - r, z1 - z) - math.atan2(r - r0, z - z0) < _SHARP_TURN or max(z - z0, z1 - z) >= bridge:
            kept.append((z, r))
    return [*kept, path[-1]]


def _moved_out(path: list[Point], thickness: float) -> list[Point]:
    """`thickness` over the highest point within `thickness` along the axis, as the corners of a staircase are."""
    z, r = np.array(path).T
    planes, radii, length = z.tolist(), r.tolist(), path[-1][0]
    behind, ahead = (np.interp(z + way * 2 * thickness, z, r).tolist() for way in (-1, 1))
    corners = []
    for n, place in enumerate(planes):
        first, last = bisect_left(planes, place - 2 * thickness), bisect_right(planes, place + 2 * thickness)
        corners.append((place - thickness, max(behind[n], *radii[first : n + 1])))
        if place + thickness < length:
            corners.append((place + thickness, max(ahead[n], *radii[n:last])))
    rim = max(float(np.interp(length - thickness, z, r)), *radii[bisect_left(planes, length - thickness) :])
    corners.sort(key=lambda corner: corner[0])
    return corners_only((place, radius + thickness) for place, radius in [*corners, (length, rim)])
