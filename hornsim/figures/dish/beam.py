"""The antenna's beam and noise, from which the figures of dish.csv are read."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, RealArray
from hornsim.figures.aperture import Radiator
from hornsim.figures.beam import NO_SUM_BEAM, SumBeam, batches, tracking_slope
from hornsim.figures.dish import secondary
from hornsim.figures.dish.description import Dish
from hornsim.figures.dish.noise import Noise, noise_budget
from hornsim.figures.far_field import FarField, co_and_cross
from hornsim.figures.harmonics.azimuths import AzimuthalCuts, batch_samples
from hornsim.figures.levels import decibels, power, share
from hornsim.figures.lobes import BeamCuts, PrincipalCuts

_U_STEP = 0.1  # thirty to a sidelobe
_U_SIDELOBES = 30.0  # ten of them, beyond what the feed's own taper and phase can throw off the axis


class FeedPlacing(NamedTuple):
    """How the feed stands in the dish."""

    direction: float  # 1 if the dish is in front of the feed, and -1 if it is behind
    focus: RealArray  # (F,) mm from the feed's aperture, towards the dish


class AntennaBeam:
    """A feed that faces its dish. Each array is (F,), and each part is computed when a figure first asks for it.

    The pattern is sampled at even steps in `u`, which is ka times the sine of the angle from the antenna's axis.
    """

    def __init__(self, feed: Radiator, dish: Dish, placing: FeedPlacing, u: RealArray, sum_beam: SumBeam) -> None:
        self.feed = feed
        self.field = feed.field
        self.placing = placing
        self.electrical_radius = feed.field.wavenumbers * dish.diameter / 2  # ka
        self._dish = dish
        self._u = u
        self._sum_beam = sum_beam

    @property
    def radiates(self) -> BoolArray:
        """Whether there is a field at all."""
        return self.feed.radiated > 0

    @property
    def has_axial_peak(self) -> BoolArray:
        """Whether the beam is a pencil, as only that of order 1 is."""
        return np.full(len(self.electrical_radius), self.field.order == 1)

    @cached_property
    def cuts(self) -> BeamCuts:
        """The antenna's pattern, with u for its angles."""
        planes = secondary.transformed(self._aperture_field, self._rays.radii, self.field.order, self._u)
        return PrincipalCuts(planes * self._obliquity, _U_STEP)

    def degrees(self, u: RealArray) -> RealArray:
        """The angle from the antenna's axis."""
        return np.degrees(np.arcsin(np.clip(u / self.electrical_radius, -1, 1)))

    def width(self, cut: str, down: float) -> RealArray:
        """The beamwidth in degrees, so many dB under the peak of the cut "e", "h" or "co"."""
        return np.ptp(self.degrees(self.cuts.edges(cut, down)), axis=0)

    @property
    def null_slope(self) -> RealArray:
        """How fast |F| grows out of the null on the axis, per degree.

        Near the axis J₁(ur) is ur/2, and only orders 0 and 2 have a term in J₁.
        """
        if self.field.order not in (0, 2):
            return np.full(len(self.electrical_radius), np.nan)
        moments = self._aperture_field @ self._rays.radii / 2
        per_u = np.abs(moments[:, 0]) if self.field.order else np.abs(moments @ [[1, 1], [1, -1]]).max(axis=1)
        return np.radians(per_u * self.electrical_radius)

    @property
    def tracking_slope(self) -> RealArray:
        """The slope of the null, over the sum beam's field on the axis."""
        return tracking_slope(self.null_slope, self._sum_beam.dish_boresight_gain_dbi)

    @property
    def aperture_taper_db(self) -> RealArray:
        """How much weaker the rim is lit than the centre."""
        centre, rim = power(co_and_cross(self.field.planes(np.radians([0.0, self._dish.half_angle])))[0]).T
        spreading = math.cos(math.radians(self._dish.half_angle) / 2) ** 4  # the rim is farther from the focus
        return -decibels(share(spreading * rim, centre))

    @property
    def spillover(self) -> RealArray:
        """The fraction of the radiated power that meets the reflector."""
        whole = self.feed.summed
        return share(whole.power_within(math.radians(self._dish.half_angle)), whole.power_within())

    @property
    def roughness(self) -> RealArray:
        """The fraction of the gain that the surface's errors leave."""
        return secondary.roughness_efficiency(self.field.wavenumbers, self._dish)

    @cached_property
    def noise(self) -> Noise:
        """The parts of the antenna temperature."""
        return noise_budget(self.feed.summed, self._dish, self.feed.radiated, self.feed.dissipated)

    @property
    def system_temperature(self) -> RealArray:
        """The antenna's and the receiver's, at the feed's port."""
        return self.noise.antenna + self._dish.site.receiver

    @property
    def _obliquity(self) -> RealArray:
        return secondary.obliquity(self._u / self.electrical_radius[:, None])[:, None]

    @cached_property
    def _rays(self) -> secondary.Rays:
        return self._rays_of(self.field)

    def _rays_of(self, field: FarField) -> secondary.Rays:
        return secondary.trace_rays(field, self._dish, float(np.abs(self.placing.focus).max()), float(self._u[-1]))

    @cached_property
    def _aperture_field(self) -> ComplexArray:
        return secondary.focused(self._rays, self.placing.focus)


class AsymmetricAntennaBeam(AntennaBeam):
    """The beam of a feed of several harmonics, whose `polarised` field is as `secondary.across_dish` gives it."""

    @cached_property
    def cuts(self) -> AzimuthalCuts:
        """The antenna's pattern in every plane, with u for its angles."""

        def planes_of(term: FarField) -> ComplexArray:
            rays = self._rays_of(term)
            return secondary.transformed(secondary.focused(rays, self.placing.focus), rays.radii, term.order, self._u)

        field = self.feed.polarised
        assert field is not None
        planes = secondary.of_each_harmonic(field, planes_of) * self._obliquity
        return AzimuthalCuts(planes, _U_STEP, field.polarisation)

    @property
    def squint(self) -> ComplexArray:
        """The direction of the peak, or of a tracking beam's null, as θ exp(jφ) in the antenna's axes."""
        u = self.cuts.squint
        return np.radians(self.degrees(np.abs(u))) * np.exp(1j * np.angle(u))


def antenna_beams(feed: Radiator, dish: Dish, sum_beam: SumBeam = NO_SUM_BEAM) -> Iterator[AntennaBeam]:
    """The antenna's beam, a batch of frequencies at a time.

    The focus is the dish's own, or else the sum beam's, or else the phase centre of the driven mode.
    """
    field, direction = secondary.facing_dish(feed.field)
    given = dish.focus if dish.focus is not None else sum_beam.dish_focus_mm
    focus = direction * np.full(len(feed.radiated), np.nan if given is None else given)
    if np.isnan(focus).any():
        focus = np.where(np.isnan(focus), secondary.phase_centres(field, dish.half_angle), focus)
    u = _directions(field, dish, focus)
    facing = feed._replace(field=field)
    kind, samples = AntennaBeam, len(u)
    if feed.polarised is not None:
        facing = facing._replace(polarised=secondary.across_dish(feed.polarised, dish, direction))
        kind, samples = AsymmetricAntennaBeam, batch_samples(len(u), feed.polarised.polarisation)
    for rows in batches(len(focus), samples):
        yield kind(facing.part(rows), dish, FeedPlacing(direction, focus[rows]), u, sum_beam.part(rows))


def _directions(field: FarField, dish: Dish, focus: RealArray) -> RealArray:
    """Even steps in u from the axis, out past the near sidelobes."""
    k = float(field.wavenumbers.max())
    rim = math.radians(dish.half_angle)
    thrown = field.series.shape[-1] * rim + 2 * k * float(np.abs(focus).max()) * (1 - math.cos(rim))
    return np.arange(math.ceil(min(_U_SIDELOBES + thrown, k * dish.diameter / 2) / _U_STEP) + 3) * _U_STEP
