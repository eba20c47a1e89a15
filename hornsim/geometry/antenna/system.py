"""A whole antenna: its reflectors, its struts, and how the feed stands in it."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.geometry.antenna.surfaces import (
    MainReflector,
    ReflectorSurface,
    ShapedSubreflector,
    Subreflector,
    Vector,
    axes_about,
    points_on,
    rim_of,
    widest_angle,
)


class GaussianTaper(NamedTuple):
    """A feed whose far field goes as (1 + cos θ) exp(kb cos θ), and is so many dB down at an angle."""

    taper_db: float
    angle: float


class SourceSphere(NamedTuple):
    """A sphere about a point of the feed's axis, which is given from the aperture."""

    centre: float
    radius: float


class Strut(NamedTuple):
    """A straight round bar."""

    start: Vector
    end: Vector
    width: float


class Frame(NamedTuple):
    """A place and an attitude in the antenna."""

    origin: RealArray  # (3,)
    axes: RealArray  # (3, 3) its x, y and z as rows

    def local(self, points: RealArray) -> RealArray:
        """Points (..., 3) of the antenna in this frame."""
        return (points - self.origin) @ self.axes.T


@dataclass(frozen=True)
class FeedMount:
    """The feed, as far as the antenna needs to know it."""

    focus: float | None = None  # the point of its axis that lies at its focus, from the aperture; None: not yet chosen
    shift: Vector = (0.0, 0.0, 0.0)  # of that point, along the antenna's axes
    tilt: tuple[float, float] = (0.0, 0.0)  # about that point: as −z turns to +x, and then towards +y
    is_backfire: bool = False  # it radiates backward, as a splash plate does
    outline: tuple[tuple[float, float], ...] = ()  # points (z, r) of its metal and parts, with z from the aperture
    sources: SourceSphere = SourceSphere(0.0, 0.0)  # holds all that radiates; of no radius if that is not known
    pattern: GaussianTaper | Path | None = None  # in place of the design's own


@dataclass(frozen=True)
class ReflectorSystem:
    """One or two reflectors with their feed."""

    main: MainReflector
    sub: Subreflector | ShapedSubreflector | None = None
    feed: FeedMount = FeedMount()
    struts: tuple[Strut, ...] = ()
    thickness: float | None = None  # of both reflectors, along z, behind the lit side
    roughness: float = 0.0  # the rms error of the surfaces together

    @property
    def first(self) -> ReflectorSurface:
        """The reflector that the feed lights."""
        return self.sub or self.main

    @property
    def feed_focus(self) -> RealArray:
        """(3,) the focus that is the feed's."""
        return np.array(self.sub.feed_focus if self.sub else (0.0, 0.0, 0.0))

    @cached_property
    def beam_frame(self) -> Frame:
        """The feed's point of focus, with z along the feed's beam and y as near to the antenna's as it can be."""
        about_y, towards_y = np.radians(self.feed.tilt)
        cos, sin = math.cos(towards_y), math.sin(towards_y)
        axes = np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]]) @ axes_about(self._aim - about_y)
        return Frame(self.feed_focus + self.feed.shift, axes)

    @cached_property
    def feed_frame(self) -> Frame:
        """The feed's own frame, with its origin at the centre of its aperture."""
        focus, axes = self.beam_frame
        if self.feed.is_backfire:
            axes = axes * [[-1], [1], [-1]]
        return Frame(focus - (self.feed.focus or 0.0) * axes[2], axes)

    @property
    def half_angle(self) -> float:
        """The mean of the angles at which the feed sees the first reflector's rim, in the two principal planes."""
        rim = rim_of(self.first)
        axis = axes_about(self._aim)[2]
        return float(np.mean([widest_angle(point[None] - self.feed_focus, axis) for point in rim[:: len(rim) // 4]]))

    @property
    def asymmetry(self) -> str | None:
        """What keeps the antenna from being a body of revolution, in the dish file's words; None if it is one."""
        faults = {
            "an offset": self.main.offset,
            "an elliptical rim": self.main.height != self.main.width,
            "a tilted subreflector": self.feed_focus[0],
            "a feed that is tilted or off the axis": any(self.feed.tilt) or any(self.feed.shift[:2]),
            "struts": self.struts,
        }
        return next((words for words, is_so in faults.items() if is_so), None)

    def enclosing_sphere(self) -> tuple[RealArray, float]:
        """The centre and the radius of a sphere round all that radiates."""
        feed = self.feed_frame.origin + self.feed.sources.centre * self.feed_frame.axes[2]
        ends = [end for strut in self.struts for end in (strut.start, strut.end)]
        points = np.concatenate([points_on(self.main), points_on(self.first), [feed, *ends]])
        centre = (points.min(axis=0) + points.max(axis=0)) / 2
        round_feed = float(np.linalg.norm(feed - centre)) + self.feed.sources.radius
        return centre, max(float(np.linalg.norm(points - centre, axis=1).max()), round_feed)

    @property
    def _aim(self) -> float:
        return self.sub.aim if self.sub else self.main.centre_aim
