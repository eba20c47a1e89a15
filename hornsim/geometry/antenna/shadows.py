"""The shadows on the main reflector's aperture, by rays.

The feed, the subreflector and the struts stop some of the plane wave that leaves the main reflector. The struts, and
the feed of a pair, also stop some of the spherical wave on its way there.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from hornsim.arrays import RealArray
from hornsim.geometry.antenna.surfaces import MainReflector, rim_of
from hornsim.geometry.antenna.system import ReflectorSystem, Strut

_ROUND_FEED = 120  # points round the feed: the area of its shadow is then right to 0.05%
_ALONG_FEED = 24  # points along each side of its outline, which the main reflector may cut
_ROUND_STRUT = 24
_STRUT_PIECES = 24  # whose shadows are each convex, where that of a whole strut in the spherical wave is curved
_FARTHEST_RAY = 20.0  # diameters from the focus: a ray that meets the paraboloid further out runs almost along +z
_LEAST_AREA = 1e-6  # mm², under which a shadow is rounding


class Shadow(NamedTuple):
    """A part of the aperture, and the z at which the wave is stopped over each point of it."""

    region: Any  # a shapely geometry
    heights: Callable[[RealArray, RealArray], RealArray]


def shadows(system: ReflectorSystem) -> list[Shadow]:
    """Those that fall on the main reflector, each without what the ones before it have taken."""
    main = system.main
    hole = main.points(np.zeros(1), np.linspace(0, 2 * np.pi, len(rim_of(main)), endpoint=False))
    lit = shapely.Polygon(rim_of(main)[:, :2], [hole[:, :2]] if main.hole else None)
    found = []
    for shadow in _cast(system):
        region = shapely.intersection(shadow.region, lit)
        if region.area > _LEAST_AREA:
            found.append(shadow._replace(region=region))
            lit = shapely.difference(lit, shadow.region)
    return found


def shadow_cells(system: ReflectorSystem, size: float) -> Iterator[tuple[RealArray, RealArray]]:
    """Each shadow cut into squares of this side: the centres (N, 3) of what is left of them, and its areas (N,)."""
    for shadow in shadows(system):
        low_x, low_y, high_x, high_y = np.array(shadow.region.bounds) / size
        x, y = np.meshgrid(*(np.arange(np.floor(a), b) * size for a, b in ((low_x, high_x), (low_y, high_y))))
        is_near = shapely.intersects_xy(shadow.region.buffer(size), x + size / 2, y + size / 2)
        x, y = x[is_near], y[is_near]
        cells = shapely.box(x, y, x + size, y + size)
        shapely.prepare(shadow.region)
        is_cut = ~shapely.contains(shadow.region, cells)
        cells[is_cut] = shapely.intersection(cells[is_cut], shadow.region)
        cells = cells[shapely.area(cells) > 0]
        x, y = shapely.get_coordinates(shapely.centroid(cells)).T
        yield np.column_stack([x, y, shadow.heights(x, y)]), shapely.area(cells)


def _cast(system: ReflectorSystem) -> Iterator[Shadow]:
    main = system.main
    feed = _feed_points(system)
    if system.sub:
        rim = rim_of(system.sub)
        yield Shadow(_hull(rim), _level(float(rim[:, 2].mean())))
    if len(feed):
        yield Shadow(_hull(feed), _level(float(system.feed_frame.origin[2])))
    for strut in system.struts:
        yield Shadow(_hull(_strut_rings(strut).reshape(-1, 3)), _along(strut))
    if system.sub and len(feed):
        yield Shadow(_hull(_thrown(main, feed)), main.z_at)
    for strut in system.struts:
        rings = _strut_rings(strut)
        pieces = np.concatenate([rings[:-1], rings[1:]], axis=1)
        yield Shadow(shapely.union_all([_hull(_thrown(main, piece)) for piece in pieces]), main.z_at)


def _hull(points: RealArray) -> Any:
    """The convex hull of points, seen along z."""
    return shapely.linestrings(points[:, :2]).convex_hull if len(points) > 2 else shapely.Polygon()


def _level(z: float) -> Callable[[RealArray, RealArray], RealArray]:
    return lambda x, y: np.full(len(x), z)


def _along(strut: Strut) -> Callable[[RealArray, RealArray], RealArray]:
    """The z of the point of a strut's axis that is nearest, seen along z."""
    start = np.array(strut.start)
    run = strut.end - start

    def heights(x: RealArray, y: RealArray) -> RealArray:
        shares = ((x - start[0]) * run[0] + (y - start[1]) * run[1]) / max(run[:2] @ run[:2], strut.width**2)
        return start[2] + run[2] * np.clip(shares, 0, 1)

    return heights


def _thrown(main: MainReflector, points: RealArray) -> RealArray:
    """(N, 2) where the rays from the focus through some points meet the paraboloid, for those that do."""
    points = points[np.hypot(points[:, 0], points[:, 1]) >= main.ring_radius]
    foci = main.foci(points)
    rays = points - foci
    lengths = np.linalg.norm(rays, axis=1)
    reach = lengths - rays[:, 2]
    meets = reach * _FARTHEST_RAY * main.diameter > 2 * main.focal_length * lengths
    return (foci[meets] + rays[meets] * (2 * main.focal_length / reach[meets, None]))[:, :2]


def _feed_points(system: ReflectorSystem) -> RealArray:
    """(N, 3) points on the convex hull of the feed, but for those behind the main reflector."""
    if not system.feed.outline:
        return np.empty((0, 3))
    hull = shapely.multipoints([(z, side * r) for z, r in system.feed.outline for side in (1, -1)]).convex_hull
    z, r = shapely.get_coordinates(hull.segmentize(hull.length / _ALONG_FEED / 2)).T
    turns = np.exp(2j * np.pi * np.arange(_ROUND_FEED // 2) / _ROUND_FEED)  # the hull has both sides of the axis
    across = np.outer(r, turns).ravel()
    frame = system.feed_frame
    points = frame.origin + np.column_stack([across.real, across.imag, np.repeat(z, len(turns))]) @ frame.axes
    return points[points[:, 2] >= system.main.z_at(points[:, 0], points[:, 1])]


def _strut_rings(strut: Strut) -> RealArray:
    """(pieces + 1, points, 3) circles round a strut, from one end to the other."""
    run = np.subtract(strut.end, strut.start)
    level = np.cross(run, [0, 0, 1]) if run[:2].any() else np.array([1.0, 0, 0])
    across = np.array([each / np.linalg.norm(each) for each in (level, np.cross(run, level))])
    angles = np.arange(_ROUND_STRUT) * (2 * np.pi / _ROUND_STRUT)
    circle = np.column_stack([np.cos(angles), np.sin(angles)]) @ across * (strut.width / 2)
    return np.linspace(strut.start, strut.end, _STRUT_PIECES + 1)[:, None] + circle
