"""The noise that the antenna delivers to the feed's port: each direction's brightness, by the power sent there."""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import AIR_TEMPERATURE, COSMIC_BACKGROUND
from hornsim.figures.dish.description import Dish, Site
from hornsim.figures.far_field import FarField, mean_power
from hornsim.figures.harmonics.summed_field import SummedField
from hornsim.figures.levels import share
from hornsim.numerics.quadrature import graded_breaks, panel_rule

_HORIZON_AIR = 38.0  # the path through the air along the horizon, over that to the zenith
_SHORTEST_PANEL = 0.02  # radians. Where a ring first dips under the horizon its share of ground grows as a square root.


class Noise(NamedTuple):
    """The parts of the antenna temperature, in kelvin at the feed's port, each (F,)."""

    beam: RealArray  # the sky, in the direction of the beam
    spillover_sky: RealArray
    spillover_ground: RealArray
    feed_loss: RealArray

    @property
    def antenna(self) -> RealArray:
        """The antenna temperature, which is the sum of the four parts."""
        return self.beam + self.spillover_sky + self.spillover_ground + self.feed_loss


def sky_temperature(site: Site, sine: RealArray) -> RealArray:
    """The brightness at elevations of these sines: the background, through air that absorbs and so glows."""
    background = min(COSMIC_BACKGROUND, site.sky)
    passed = (AIR_TEMPERATURE - site.sky) / (AIR_TEMPERATURE - background)  # at the zenith
    path = 1 / np.sqrt(sine**2 + (1 - sine**2) / _HORIZON_AIR**2)
    return AIR_TEMPERATURE - (AIR_TEMPERATURE - background) * passed**path


def noise_budget(field: FarField | SummedField, dish: Dish, radiated: RealArray, dissipated: RealArray) -> Noise:
    """The noise of a feed that radiates and absorbs these fractions of the incident power."""
    terms = field.terms if isinstance(field, SummedField) else (field,)
    site = dish.site
    elevation = math.radians(site.elevation)
    prime = dish.optics == "prime"
    # A feed at the prime focus faces away from the beam. Of a pair, what it sends backward meets the main reflector.
    start = math.radians(dish.half_angle)
    stop = terms[0].reach if prime else np.pi / 2
    kinks = [start, *(angle for angle in sorted({elevation, np.pi - elevation}) if start < angle < stop), stop]
    longest = 8 / terms[0].series.shape[-1]
    spans = [graded_breaks(a, b, _SHORTEST_PANEL, longest) for a, b in zip(kinks, kinks[1:], strict=False) if a < b]
    theta, weights = panel_rule(np.unique(np.concatenate([[start], *spans])), 12)
    spilt = np.zeros((1, 0))
    if spans:
        spilt = sum(mean_power(term.planes(theta), term.order) for term in terms) * (weights * np.sin(theta) / 2)
    spilt = spilt * np.nan_to_num(share(radiated, field.power_within()))[:, None]
    sky, ground = _rings(site, np.pi - theta if prime else theta)
    beam = (radiated - spilt.sum(axis=1)) * sky_temperature(site, np.sin([elevation]))
    return Noise(beam, spilt @ sky, spilt @ ground, dissipated * site.feed)


def _rings(site: Site, angles: RealArray) -> tuple[RealArray, RealArray]:
    """What the sky and the ground add to the mean brightness of rings at these angles from the beam."""
    elevation = math.radians(site.elevation)
    centre, radius = math.sin(elevation) * np.cos(angles), math.cos(elevation) * np.sin(angles)
    above = np.arccos(np.clip(-centre / radius, -1, 1)) / np.pi  # the share of the ring that is over the horizon
    places, weights = panel_rule(np.array([0, 0.7, 0.93, 1]), 8)  # the sky brightens fast towards the horizon
    sines = centre[:, None] + radius[:, None] * np.cos(np.pi * above[:, None] * places)
    return above * (sky_temperature(site, sines) @ weights), (1 - above) * site.ground
