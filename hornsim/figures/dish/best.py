"""The place of the feed and the depth of the dish that serve a whole band best, by the mean of a figure in decibels."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.figures.aperture import Radiator
from hornsim.figures.dish import secondary
from hornsim.figures.dish.description import Dish
from hornsim.figures.dish.noise import noise_budget
from hornsim.figures.far_field import FarField
from hornsim.figures.levels import decibels, power

_MOST_FREQUENCIES = 41  # spread evenly over a longer list, whose mean they stand for
_HALF_ANGLES = np.geomspace(1.5, 110, 24)  # degrees: from f/D 19 to 0.18, a fifth apart
_WIDEST_SUBREFLECTOR = 80.0  # degrees
_PHASE_STEP = np.pi / 8  # at the rim, between the places that are tried for the focus
_REFINED_TO = 1e-3  # of a scan's step


class DishChoice(NamedTuple):
    """A dish, and its figures' means over the band."""

    dish: Dish
    gain_dbi: float  # on the axis
    g_over_t_db: float


class BestDishes(NamedTuple):
    """The best dishes by three measures, each with one focus for the whole band."""

    focus: DishChoice  # the dish as given
    gain: DishChoice
    g_over_t: DishChoice


def best_choices(feed: Radiator, dish: Dish) -> BestDishes:
    """The best dishes for a beam of order 1."""
    rows = np.unique(np.rint(np.linspace(0, len(feed.radiated) - 1, _MOST_FREQUENCIES)).astype(int))
    field, facing = secondary.facing_dish(feed.field)
    field = field.part(rows)
    whole = feed.summed.part(rows).turned(facing < 0)

    @cache
    def choice(half_angle: float) -> DishChoice:
        tried = replace(dish, half_angle=half_angle)
        focus, gain = _best_focus(field, tried)
        system = noise_budget(whole, tried, feed.radiated[rows], feed.dissipated[rows]).antenna + dish.site.receiver
        return DishChoice(replace(tried, focus=facing * focus), gain, gain - float(decibels(system).mean()))

    angles = _HALF_ANGLES if dish.optics == "prime" else _HALF_ANGLES[_HALF_ANGLES < _WIDEST_SUBREFLECTOR]
    for_gain = _maximum(lambda angle: choice(angle).gain_dbi, angles)
    for_noise = _maximum(lambda angle: choice(angle).g_over_t_db, angles)
    return BestDishes(choice(dish.half_angle), choice(for_gain), choice(for_noise))


def _best_focus(field: FarField, dish: Dish) -> tuple[float, float]:
    """The place, which lies among the frequencies' own phase centres, and the mean gain with the focus there."""
    centres = secondary.phase_centres(field, dish.half_angle)
    k = field.wavenumbers.max()
    step = _PHASE_STEP / (k * (1 - math.cos(math.radians(dish.half_angle))))
    places = np.arange(centres.min() - 2 * step, centres.max() + 2.5 * step, step)
    rays = secondary.trace_rays(field, dish, float(np.abs(places).max()))

    def gain(place: float) -> float:
        return float(decibels(power((rays.hands[:, 0] * np.exp(-1j * place * rays.delays)).sum(axis=1))).mean())

    best = _maximum(gain, places)
    return best, gain(best)


def _maximum(function: Callable[[float], float], scan: RealArray) -> float:
    """The best point of a scan, refined between its neighbours."""
    from scipy.optimize import minimize_scalar  # a fifth of a second, which a dish file's antenna need not wait for

    index = int(np.argmax([function(float(point)) for point in scan]))
    low, high = scan[max(index - 1, 0)], scan[min(index + 1, len(scan) - 1)]
    settings = {"xatol": _REFINED_TO * (high - low) / 2}
    return float(minimize_scalar(lambda x: -function(float(x)), bounds=(low, high), options=settings).x)
