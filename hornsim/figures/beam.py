"""The feed's beam, from which the figures of metrics.csv are read. It is the whole far field, at any --theta."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.figures.aperture import Radiator
from hornsim.figures.beam_fits import ConeSamples, GaussianBeam, gaussian_beam, phase_centre, sample_cone
from hornsim.figures.far_field import axis_slope, co_and_cross, even_angles, facing_beam, in_plane
from hornsim.figures.levels import axial_ratio_db, decibels, power, share
from hornsim.figures.lobes import NULL_DB, BeamCuts, PrincipalCuts
from hornsim.figures.reflector import Illumination, Reflector

_SAMPLES_AT_ONCE = 60_000  # which stay in the processor's cache
_WIDEST_FIT = math.radians(80)  # for a beam that never falls by 10 dB
_CONE_DB = 10.0  # under the peak, at the edge of the cone, if there is no reflector


class SumBeam(NamedTuple):
    """What the figures of a difference beam take from TE11's, by the full names of those figures.

    Each is (F,), with NaN where TE11 is cut off, or is None if no figure needs it.
    """

    feed_boresight_gain_dbi: RealArray | None = None
    feed_peak_theta_deg: RealArray | None = None
    dish_boresight_gain_dbi: RealArray | None = None
    dish_focus_mm: RealArray | None = None

    def part(self, rows: slice | IntArray) -> "SumBeam":
        """The same beam at some of its frequencies."""
        return SumBeam(*(None if values is None else values[rows] for values in self))

    def moved(self, name: str, change: float) -> "SumBeam":
        """The same beam with one of its figures changed."""
        return self._replace(**{name: getattr(self, name) + change})


NO_SUM_BEAM = SumBeam()


def batches(count: int, samples: int) -> Iterator[slice]:
    """The rows of `count` frequencies that each take so many samples, a few at a time."""
    step = max(1, _SAMPLES_AT_ONCE // samples)
    return (slice(start, start + step) for start in range(0, count, step))


def tracking_slope(null_slope: RealArray, sum_gain_dbi: RealArray | None) -> RealArray:
    """The difference beam's field over the sum beam's on the axis, for each degree off it."""
    return null_slope / (np.nan if sum_gain_dbi is None else 10 ** (sum_gain_dbi / 20))


class FeedBeam:
    """A far field, seen along its own beam: where the peak lies behind the aperture, the axis is turned round.

    Each array is (F,), angles are in radians, and each part is computed when a figure first asks for it.
    """

    def __init__(self, feed: Radiator, reflector: Reflector, sum_beam: SumBeam = NO_SUM_BEAM) -> None:
        theta = even_angles(feed.field)
        self.feed = feed
        self.field, planes, self.is_backward = facing_beam(feed.field, theta)
        self._principal_cuts = PrincipalCuts(planes, float(theta[1]))
        self._reflector = reflector
        self._sum_beam = sum_beam

    @cached_property
    def cuts(self) -> BeamCuts:
        """The beam in planes through its axis."""
        return self._principal_cuts

    def polar_angle(self, from_beam: RealArray) -> RealArray:
        """Degrees from the feed's axis, of a direction that is so many radians from the beam's."""
        return np.degrees(np.where(self.is_backward, np.pi - from_beam, from_beam))

    def position(self, along_beam: RealArray) -> RealArray:
        """A place on the feed's axis, from its distance along the beam; and the other way round."""
        return np.where(self.is_backward, -along_beam, along_beam)

    @property
    def radiates(self) -> BoolArray:
        """Whether there is a field at all."""
        return self.cuts.gain > 0

    @cached_property
    def has_axial_peak(self) -> BoolArray:
        """Whether the beam is a pencil. Of order 1, a mode such as TM11 may still have a null on its axis."""
        if self.feed.is_te11 or self.field.order != 1:
            return np.full(len(self.is_backward), self.field.order == 1)
        return decibels(self.cuts.boresight_gain) >= decibels(self.cuts.gain) - NULL_DB

    @property
    def directivity(self) -> RealArray:
        """The directivity at the peak, as a ratio."""
        return share(self.cuts.gain, self.feed.radiated)

    @property
    def back_lobe(self) -> RealArray:
        """The gain straight away from the beam. Only a feed with an outside wall has one."""
        return self.cuts.last_gain if self.field.model == "wall" else np.full(len(self.is_backward), np.nan)

    @property
    def front_cross_polar(self) -> RealArray:
        """The highest cross-polar gain within 90° of the beam's axis."""
        cross = self.cuts.cross
        return np.fmax(cross.highest_within(np.pi / 2), cross.pattern[:, round(np.pi / 2 / cross.step)])

    def width(self, cut: str, down: float) -> RealArray:
        """The beamwidth in degrees, so many dB under the peak of the cut "e", "h" or "co"."""
        return np.degrees(np.ptp(self.cuts.edges(cut, down), axis=0))

    @property
    def null_slope(self) -> RealArray:
        """How fast |F| grows out of the null on the beam's axis, per degree."""
        return np.radians(axis_slope(self.field))

    @property
    def tracking_slope(self) -> RealArray:
        """The slope of the null into which the sum beam points, over the sum beam's field there."""
        sum_angle = self._sum_beam.feed_peak_theta_deg
        field = self.field if sum_angle is None else self.feed.field.turned(sum_angle > 90)
        return tracking_slope(np.radians(axis_slope(field)), self._sum_beam.feed_boresight_gain_dbi)

    @cached_property
    def cone_angle(self) -> RealArray:
        """The half-angle that the reflector subtends, or without one that at which the beam is 10 dB down."""
        given = self._reflector.half_angle
        return self._ten_db_angle if given is None else self._at_each_frequency(math.radians(given))

    @cached_property
    def phase_angle(self) -> RealArray:
        """The half-angle over which the phase centre is fitted."""
        given = self._reflector.phase_angle
        return self.cone_angle if given is None else self._at_each_frequency(math.radians(given))

    @property
    def cone_cross_polar(self) -> RealArray:
        """The highest cross-polar gain within `cone_angle`."""
        return np.fmax(power(self._hands_in_cone[1]).max(axis=1), self.cuts.cross.highest_within(self.cone_angle))

    @property
    def cone_axial_ratio_db(self) -> RealArray:
        """The worst axial ratio within `cone_angle`: at the cone's nodes, and at the even angles, which lie closer."""
        step = self._principal_cuts.e.step
        count = math.floor(self.cone_angle.max() / step) + 1
        co, cross = (self._principal_cuts[cut].pattern[:, :count] for cut in ("co", "cross"))
        is_inside = np.arange(co.shape[1]) * step <= self.cone_angle[:, None]
        hand_ratios = np.where(is_inside, np.minimum(co, cross) / (np.maximum(co, cross) + 1e-300), 0)
        worst = np.sqrt(hand_ratios.max(axis=1))
        at_even_angles = -decibels(((1 - worst) / (1 + worst)) ** 2)
        return np.fmax(np.fmax.reduce(axial_ratio_db(*self._hands_in_cone), axis=1), at_even_angles)

    @cached_property
    def phase_centre(self) -> RealArray:
        """The co-polar field's, in mm along the beam."""
        return self.phase_centre_in("co")

    def phase_centre_in(self, cut: str) -> RealArray:
        """The phase centre of the cut "e", "h" or "co", in mm along the beam."""
        return phase_centre(self._phase_cone, in_plane(self._phase_cone.planes, cut))

    @cached_property
    def gaussian(self) -> GaussianBeam:
        """The fundamental Gaussian beam that couples best."""
        return gaussian_beam(self.field, self.phase_centre, self._ten_db_angle)

    @cached_property
    def lighting(self) -> Illumination:
        """How the beam lights the reflector at which it points."""
        given = self._reflector.focus
        focus = self.phase_centre if given is None else self.position(self._at_each_frequency(given))
        return Illumination(self._cone, float(self.cone_angle[0]), focus)

    def edge_taper(self, cut: str) -> RealArray:
        """The edge taper in dB, in the cut "e", "h" or "co", without the longer path to the rim."""
        centre, rim = power(in_plane(self.field.planes(np.array([0.0, self.cone_angle[0]])), cut)).T
        return -decibels(share(rim, centre))

    @cached_property
    def spillover(self) -> RealArray:
        """The share of the radiated power that meets the reflector."""
        return share(self.field.power_within(self.cone_angle[0]), self.field.power_within())

    @cached_property
    def bor1_efficiency(self) -> RealArray:
        """The share of the power on the reflector that is of the beam's own azimuthal order."""
        return self._at_each_frequency(1.0)

    @cached_property
    def polarisation_efficiency(self) -> RealArray:
        """The wanted hand's share of the power on the reflector, for a circular drive."""
        return self.lighting.polarisation

    @property
    def linear_polarisation_efficiency(self) -> RealArray:
        """The co-polar share of the power on the reflector, for a linear drive.

        Its cross-polar field goes as sin 2φ. The other half of that power is co-polar, but adds no gain.
        """
        return (1 + self.lighting.polarisation) / 2

    @property
    def reflector_efficiency(self) -> RealArray:
        """The product of Kildal's factors."""
        lighting = self.lighting
        return (
            self.spillover
            * self.bor1_efficiency
            * lighting.illumination
            * lighting.phase
            * self.polarisation_efficiency
        )

    def _at_each_frequency(self, value: float) -> RealArray:
        return np.full(len(self.is_backward), value)

    @cached_property
    def _ten_db_angle(self) -> RealArray:
        return np.fmin(self.cuts.edges("co", _CONE_DB)[1], _WIDEST_FIT)

    @cached_property
    def _cone(self) -> ConeSamples:
        return sample_cone(self.field, self.cone_angle)

    @cached_property
    def _phase_cone(self) -> ConeSamples:
        return self._cone if self._reflector.phase_angle is None else sample_cone(self.field, self.phase_angle)

    @cached_property
    def _hands_in_cone(self) -> tuple[ComplexArray, ComplexArray]:
        """The co- and cross-polar fields at the cone's nodes and on its edge."""
        return co_and_cross(np.concatenate([self._cone.planes, self.field.each_at(self.cone_angle[:, None])], axis=2))
