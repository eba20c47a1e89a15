"""Whether an antenna's parts can stand where they are put, and whether the feed can light them."""

import numpy as np

from hornsim.arrays import RealArray
from hornsim.geometry.antenna.surfaces import points_on, rim_of
from hornsim.geometry.antenna.system import ReflectorSystem

_PAST_MIDDLE = np.linspace(0.1, 1, 37)[:, None]  # of t: the rest holds 1% of the area
_WELL_INSIDE = 0.9  # of the sphere's radius, from where its waves are off by over 1%
_FARTHEST_SUB = 10.0  # main reflector's diameters from the focus: a conic that reaches further runs off to infinity


def sub_fault(system: ReflectorSystem) -> str | None:
    """Why the subreflector cannot be made or cannot stand there, with the cure; None if it can."""
    if system.sub is None:
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        points = points_on(system.sub)
    along = (points - system.feed_focus) @ (points[0] - system.feed_focus)
    if not (np.all(along > 0) and np.abs(points).max() < _FARTHEST_SUB * system.main.diameter):
        return "the feed does not see all of the subreflector, for its outer rays pass it; lessen half_angle or tilt"
    if (depth := system.main.covers(points).max()) > 0:
        return f"the subreflector cuts the main reflector, or lies up to {depth:.3g} mm behind it; make it smaller"
    if np.ptp(points[:, 1]) >= system.main.width:
        return (
            f"the subreflector is {np.ptp(points[:, 1]):.4g} mm across, which is as wide as the main reflector; "
            "lessen foci or half_angle"
        )
    return None


def feed_fault(system: ReflectorSystem) -> str | None:
    """Why the feed cannot stand where it is, or does not light its reflector, with the cure; None if all is well."""
    name = "subreflector" if system.sub else "main reflector"
    rim = system.beam_frame.local(rim_of(system.first))
    points = system.feed_frame.local(points_on(system.first))
    if not _is_looked_at(rim, system.beam_frame.local(points_on(system.first))):
        return f"the feed does not see the {name}, for its axis passes it; lessen the feed's tilt or shift"
    if system.sub and _is_inside(points, system.feed.outline):
        return "the subreflector cuts the feed; lengthen foci, or bring the feed's focus nearer to its aperture"
    if not system.feed.is_backfire and points[0, 2] <= 0:
        return f"the feed does not see the {name}, which is behind its aperture; bring its focus nearer to the aperture"
    if (depth := system.main.covers(system.feed_frame.origin[None])[0]) > 0:
        cure = "shorten foci, or give the main a hole" if system.sub else "check its focus and its shift"
        return f"the feed's aperture is {depth:.3g} mm behind the main reflector; {cure}"
    return None


def is_beside_feed(system: ReflectorSystem) -> bool:
    """Whether more than the very middle of the first reflector is well inside the least sphere round the feed."""
    sphere = system.feed.sources
    points = system.feed_frame.local(system.first.points(_PAST_MIDDLE, np.linspace(0, 2 * np.pi, len(_PAST_MIDDLE))))
    return bool((np.linalg.norm(points - [0, 0, sphere.centre], axis=-1) < _WELL_INSIDE * sphere.radius).any())


def _is_looked_at(rim: RealArray, points: RealArray) -> bool:
    """Whether the z axis, going forward, passes through a reflector: its rim then winds once round that axis."""
    across = rim[:, 0] + 1j * rim[:, 1]
    winding = np.angle(np.roll(across, 1) * across.conj()).sum()
    nearest = np.hypot(points[:, 0], points[:, 1]).argmin()
    return bool(abs(winding) > np.pi and points[nearest, 2] > 0)


def _is_inside(points: RealArray, outline: tuple[tuple[float, float], ...]) -> bool:
    """Whether any of the points (N, 3), in the feed's frame, is within the convex hull of its outline."""
    if not outline:
        return False
    import shapely

    hull = shapely.multipoints([(z, side * r) for z, r in outline for side in (1, -1)]).convex_hull
    return bool(shapely.intersects_xy(hull, points[:, 2], np.hypot(points[:, 0], points[:, 1])).any())
