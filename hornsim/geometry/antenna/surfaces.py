"""The lit surfaces of reflectors.

Each maps the unit disc onto itself: `t` runs from 0 at its middle to 1 at its rim, and `alpha` round it, in radians.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from hornsim.arrays import RealArray

Vector = tuple[float, float, float]

_RIM_POINTS = 360  # a multiple of four, so that the principal planes are among them
_RINGS, _SPOKES = 41, 72  # of the points that stand for a whole reflector


class ReflectorSurface(Protocol):
    """A reflector's lit side."""

    def points(self, t: RealArray, alpha: RealArray) -> RealArray:
        """(..., 3) its points, for parameters that broadcast together."""


def rim_of(surface: ReflectorSurface) -> RealArray:
    """(N, 3) points round a reflector's rim, a degree apart."""
    return surface.points(np.ones(1), np.arange(_RIM_POINTS) * (2 * np.pi / _RIM_POINTS))


def points_on(surface: ReflectorSurface) -> RealArray:
    """(N, 3) points all over a reflector, of which the first is its middle."""
    t = np.linspace(0, 1, _RINGS)[:, None]
    return surface.points(t, np.linspace(0, 2 * np.pi, _SPOKES, endpoint=False)).reshape(-1, 3)


def width_of(surface: ReflectorSurface) -> float:
    """A reflector's size across the plane of the offset. That of a centred round one is its diameter."""
    return float(np.ptp(rim_of(surface)[:, 1]))


def axes_about(aim: float) -> RealArray:
    """(3, 3) rows x, y and z of the frame whose z is turned by `aim` radians from +z towards +x, about y."""
    cos, sin = math.cos(aim), math.sin(aim)
    return np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]])


@dataclass(frozen=True)
class RadialSpline:
    """A height that depends on the radius: the cubic spline through some points."""

    radii: tuple[float, ...]
    heights: tuple[float, ...]

    def at(self, radii: RealArray) -> RealArray:
        """The heights at these radii."""
        return np.asarray(self._spline(radii))

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import CubicSpline

        return CubicSpline(self.radii, self.heights)


@dataclass(frozen=True)
class MainReflector:
    """A paraboloid. Seen along z its rim is an ellipse, most often a circle, about x = `offset`."""

    focal_length: float
    height: float  # of the rim, along x
    width: float  # of the rim, along y
    offset: float = 0.0
    hole: float = 0.0  # the radius of an opening in its middle
    ring_radius: float = 0.0  # of its ring of foci, which is where its parabola has its axis
    shaping: RadialSpline | None = None  # added to its z

    @property
    def diameter(self) -> float:
        """That of the circle which has its area."""
        return math.sqrt(self.height * self.width)

    @property
    def is_symmetric(self) -> bool:
        """Whether it is a surface of revolution about z."""
        return not self.offset and self.height == self.width

    def z_at(self, x: RealArray, y: RealArray) -> RealArray:
        """The surface's z over points of the aperture."""
        radii = np.hypot(x, y)
        z = (radii - self.ring_radius) ** 2 / (4 * self.focal_length) - self.focal_length
        return z + self.shaping.at(radii) if self.shaping else z

    def points(self, t: RealArray, alpha: RealArray) -> RealArray:
        """(..., 3) its points. With a hole, t = 0 is the hole's edge."""
        share = self._hole_share + (1 - self._hole_share) * t
        x = self.offset + share * self.height / 2 * np.cos(alpha)
        y = share * self.width / 2 * np.sin(alpha)
        return np.stack([x, y, self.z_at(x, y)], axis=-1)

    def parameters(self, x: RealArray, y: RealArray) -> tuple[RealArray, RealArray]:
        """The t and alpha of points of the aperture. Off the reflector, t is not from 0 to 1."""
        across = 2 * (x - self.offset) / self.height + 2j * y / self.width
        return (np.abs(across) - self._hole_share) / (1 - self._hole_share), np.angle(across)

    def covers(self, points: RealArray) -> RealArray:
        """(N,) how far points (N, 3) lie behind the reflector, along z; 0 if they are in front of it or beside it."""
        x, y, z = points.T
        t = self.parameters(x, y)[0]
        return np.where((t >= 0) & (t <= 1), np.maximum(self.z_at(x, y) - z, 0), 0)

    def foci(self, points: RealArray) -> RealArray:
        """(..., 3) the point of the focus, or of the ring of foci, from which a ray would reach each point."""
        azimuths = np.arctan2(points[..., 1], points[..., 0])
        return self.ring_radius * np.stack([np.cos(azimuths), np.sin(azimuths), np.zeros_like(azimuths)], axis=-1)

    @property
    def centre_aim(self) -> float:
        """The direction from the focus to the middle of the aperture, in radians from +z towards +x."""
        return math.pi - 2 * math.atan(self.offset / (2 * self.focal_length))

    @property
    def _hole_share(self) -> float:
        return 2 * self.hole / self.diameter


@dataclass(frozen=True)
class Subreflector:
    """A conic with one focus at the feed's, and the other at the main reflector's focus or on its ring of foci.

    It is an ellipse if its eccentricity is under 1, and else that branch of a hyperbola which is far from the feed.
    """

    eccentricity: float
    feed_focus: Vector
    aim: float  # of the feed's axis, in radians from +z towards +x
    half_angle: float  # of the cone about that axis in which its rim lies
    ring_radius: float = 0.0
    shaping: RadialSpline | None = None  # added to its z, against t

    def points(self, t: RealArray, alpha: RealArray) -> RealArray:
        """(..., 3) its points. One that a ray from the feed does not meet comes out behind the feed."""
        t, alpha = np.broadcast_arrays(t, alpha)
        outward = np.stack([np.cos(alpha), np.sin(alpha), np.zeros_like(alpha)], axis=-1)
        theta = math.radians(self.half_angle) * t[..., None]
        rays = (np.sin(theta) * outward + np.cos(theta) * [0, 0, 1]) @ axes_about(self.aim)
        to_centre = (self.ring_radius * outward - self.feed_focus) / 2
        c = np.linalg.norm(to_centre, axis=-1)
        a = c / self.eccentricity
        points = self.feed_focus + rays * ((a**2 - c**2) / (a - (rays * to_centre).sum(axis=-1)))[..., None]
        if self.shaping:
            points[..., 2] += self.shaping.at(t)
        return points


@dataclass(frozen=True)
class ShapedSubreflector:
    """A surface of revolution about z, from the axis to its last radius, which the feed lights from below."""

    profile: RadialSpline
    feed_focus: Vector
    aim: float = 0.0

    def points(self, t: RealArray, alpha: RealArray) -> RealArray:
        """(..., 3) its points."""
        radii, alpha = np.broadcast_arrays(t * self.profile.radii[-1], alpha)
        return np.stack([radii * np.cos(alpha), radii * np.sin(alpha), self.profile.at(radii)], axis=-1)


def conic_aim(main: MainReflector, eccentricity: float, feed_focus: Vector) -> float | None:
    """The direction of the feed's ray that a conic sends to the middle of the main's aperture; None if none is."""
    away = axes_about(main.centre_aim)[2] * (1 if eccentricity > 1 else -1)  # from the origin to the conic
    c = math.hypot(*feed_focus) / 2
    a = c / eccentricity
    divisor = float(away @ feed_focus) + (2 * a if eccentricity > 1 else -2 * a)
    if (c**2 - a**2) * divisor <= 0:
        return None
    ray = away * 2 * (c**2 - a**2) / divisor - feed_focus
    return math.atan2(ray[0], ray[2])


def covering_half_angle(main: MainReflector, eccentricity: float, feed_focus: Vector, aim: float) -> float:
    """The half-angle of the least conic whose rays reach all of the main's rim."""
    rim = rim_of(main)
    sign = 1 if eccentricity > 1 else -1
    away = sign * rim / np.linalg.norm(rim, axis=1, keepdims=True)
    c = math.hypot(*feed_focus) / 2
    a = c / eccentricity
    rays = away * (2 * (c**2 - a**2) / (away @ feed_focus + 2 * sign * a))[:, None] - feed_focus
    return widest_angle(rays, axes_about(aim)[2])


def widest_angle(rays: RealArray, axis: RealArray) -> float:
    """The greatest angle in degrees between some vectors (N, 3) and a unit vector."""
    return math.degrees(np.arctan2(np.linalg.norm(np.cross(rays, axis), axis=1), rays @ axis).max())


def ring_focus_subreflector(main: MainReflector, half_angle: float) -> Subreflector | None:
    """The axially displaced ellipse, whose tip sends the feed's axial ray through the ring to the main's rim.

    None if the feed's cone is so wide, or the main so deep, that the tip would not be in front of the feed.
    """
    radius = main.ring_radius
    rim_cotangent = 2 * main.focal_length / (main.diameter / 2 - radius)  # of half the rim's angle at the ring
    feed_cotangent = 1 / math.tan(math.radians(half_angle) / 2)
    if rim_cotangent * feed_cotangent <= 1:
        return None
    depth = radius * (feed_cotangent - rim_cotangent) / 2
    major_axis = depth + radius * rim_cotangent
    return Subreflector(math.hypot(radius, depth) / major_axis, (0.0, 0.0, -depth), 0.0, half_angle, radius)
