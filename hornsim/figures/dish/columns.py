"""The columns of dish.csv."""

import math

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.budget import power_budget
from hornsim.figures.dish import secondary
from hornsim.figures.dish.description import Dish
from hornsim.figures.dish.noise import noise_budget
from hornsim.figures.far_field import FarField, co_and_cross
from hornsim.figures.levels import decibels, power, share
from hornsim.figures.lobes import Cut
from hornsim.figures.metrics import Columns, cuts_of, in_batches
from hornsim.solver.scattering import Scattering

_U_STEP = 0.1  # thirty to a sidelobe
_U_SIDELOBES = 30.0  # ten of them, beyond what the feed's own taper and phase can throw off the axis


def dish_columns(scattering: Scattering, field: FarField, dish: Dish, focus: RealArray | None = None) -> Columns:
    """Each (F,). `focus` gives a place for each frequency, NaN for none, and stands in for the dish's own."""
    columns = antenna_figures(field, dish, power_budget(scattering).transmitted, scattering.dissipated, focus)
    return columns | {"port": scattering.port.astype(float), "error": scattering.error}


def antenna_figures(
    field: FarField, dish: Dish, radiated: RealArray, dissipated: RealArray, focus: RealArray | None = None
) -> Columns:
    """For a feed that radiates and absorbs these fractions of the incident power."""
    field, facing = secondary.facing_dish(field)
    places = np.full(len(radiated), np.nan if dish.focus is None else dish.focus) if focus is None else focus
    places = facing * places
    if np.isnan(places).any():
        places = np.where(np.isnan(places), secondary.phase_centres(field, dish.half_angle), places)
    u = _directions(field, dish, places)
    beam = in_batches(len(places), len(u), lambda rows: _beam(field.part(rows), dish, places[rows], u))
    noise = noise_budget(field, dish, radiated, dissipated)
    system, pencil = noise.antenna + dish.site.receiver, 1.0 if field.order == 1 else np.nan
    ends = power(co_and_cross(field.planes(np.radians([0.0, dish.half_angle])))[0])
    spread = math.cos(math.radians(dish.half_angle) / 2) ** 4  # the rim is farther from the focus than the vertex
    k = field.frequencies * WAVENUMBER_PER_HZ
    return {
        "freq_hz": field.frequencies,
        **{name: beam.pop(name) for name in ("gain_dbi", "beamwidth_3db_deg", "first_sidelobe_db")},
        "antenna_temperature_k": noise.antenna,
        "g_over_t_db": pencil * (beam["boresight_gain_dbi"] - decibels(np.where(system > 0, system, np.nan))),
        **beam,
        "focus_mm": facing * places,
        "aperture_taper_db": -pencil * decibels(share(spread * ends[:, 1], ends[:, 0])),
        "efficiency": pencil * 10 ** (beam["boresight_gain_dbi"] / 10) / (k * dish.diameter / 2) ** 2,
        "spillover_efficiency": share(field.power_within(math.radians(dish.half_angle)), field.power_within()),
        "roughness_efficiency": secondary.roughness_efficiency(k, dish),
        "beam_sky_k": noise.beam,
        "spillover_sky_k": noise.spillover_sky,
        "spillover_ground_k": noise.spillover_ground,
        "feed_loss_k": noise.feed_loss,
        "system_temperature_k": system,
    }


def _directions(field: FarField, dish: Dish, focus: RealArray) -> RealArray:
    """Even steps in u from the axis, out past the near sidelobes."""
    k, rim = float(field.frequencies.max()) * WAVENUMBER_PER_HZ, math.radians(dish.half_angle)
    thrown = field.series.shape[-1] * rim + 2 * k * float(np.abs(focus).max()) * (1 - math.cos(rim))
    return np.arange(math.ceil(min(_U_SIDELOBES + thrown, k * dish.diameter / 2) / _U_STEP) + 3) * _U_STEP


def _beam(field: FarField, dish: Dish, focus: RealArray, u: RealArray) -> Columns:
    size, order = field.frequencies * WAVENUMBER_PER_HZ * dish.diameter / 2, field.order
    rays = secondary.trace_rays(field, dish, float(np.abs(focus).max()), float(u[-1]))
    hands = secondary.focused(rays, focus)
    planes = secondary.transformed(hands, rays.radii, order, u) * secondary.obliquity(u / size[:, None])[:, None]
    cuts = cuts_of(planes, _U_STEP)

    def degrees(place: RealArray) -> RealArray:
        return np.degrees(np.arcsin(np.minimum(place / size, 1)))

    def width(cut: Cut, down: float) -> RealArray:
        return 2 * degrees(cut.falls_to(10 ** (-down / 10))) * (1 if order == 1 else np.nan)

    first, highest = cuts.worse_plane(Cut.sidelobes)
    columns = {
        "gain_dbi": decibels(cuts.gain),
        "beamwidth_3db_deg": width(cuts.co, 3),
        "first_sidelobe_db": first,
        "sidelobe_db": highest,
        "sidelobe_or_shoulder_db": cuts.worse_plane(Cut.sidelobe_or_shoulder),
        "cross_pol_db": decibels(share(cuts.cross.peak.level, cuts.gain)) * (1 if order else np.nan),
        "beamwidth_3db_e_deg": width(cuts.e, 3),
        "beamwidth_3db_h_deg": width(cuts.h, 3),
        "beamwidth_10db_deg": width(cuts.co, 10),
        "peak_theta_deg": degrees(cuts.peak_angle),
        "boresight_gain_dbi": decibels(cuts.co.pattern[:, 0]),
    }
    if order != 1:
        # Near the axis J₁(ur) is ur/2, and no other order has a slope there.
        moments = hands @ rays.radii / 2
        slope = np.abs(moments[:, 0]) if order else np.abs(moments @ [[1, 1], [1, -1]]).max(axis=1)
        columns["null_slope_per_deg"] = slope * size * np.pi / 180 * (1 if order < 3 else np.nan)
    return columns
