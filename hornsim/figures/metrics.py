"""The figures of merit: the columns of metrics.csv. They come from the whole far field, not from the angles written."""

import math

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures import lobes
from hornsim.figures.beam import cone, gaussian_beam, phase_centre
from hornsim.figures.budget import power_budget
from hornsim.figures.far_field import FarField, co_and_cross
from hornsim.figures.levels import axial_ratio_db, decibels, power, share
from hornsim.figures.reflector import Reflector, reflector_columns
from hornsim.solver.scattering import Scattering

_SAMPLES_PER_TERM = 10  # from 0 to 180°: twenty to the fastest ripple
_SAMPLES_AT_ONCE = 60_000
_WIDEST_FIT = math.radians(80)  # for a beam that never falls by 10 dB


def metrics_columns(scattering: Scattering, field: FarField, reflector: Reflector) -> dict[str, RealArray]:
    """Each (F,). NaN stands where a figure does not exist."""
    radiated, radius = power_budget(scattering).transmitted, scattering.structure.mouth[-1].outer
    step = max(1, _SAMPLES_AT_ONCE // (_SAMPLES_PER_TERM * field.series.shape[-1]))
    batches = [slice(start, start + step) for start in range(0, len(field.frequencies), step)]
    parts = [figures(field.part(rows), radiated[rows], radius, reflector) for rows in batches]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    return {"freq_hz": field.frequencies, "port": scattering.port.astype(float), **columns, "error": scattering.error}


def figures(field: FarField, radiated: RealArray, radius: float, reflector: Reflector) -> dict[str, RealArray]:
    """Of a feed that radiates these fractions of the incident power from an aperture of this radius."""
    reach = np.pi if field.model == "wall" else np.pi / 2
    theta = np.linspace(0, reach, round(_SAMPLES_PER_TERM * field.series.shape[-1] * reach / np.pi) + 1)
    step, planes = float(theta[1]), field.planes(theta)
    co, cross = map(power, co_and_cross(planes))
    cuts = {"": co, "_e": power(planes[:, 0]), "_h": power(planes[:, 1])}
    (e_peak, e_angle), (h_peak, h_angle) = lobes.peak(cuts["_e"], step), lobes.peak(cuts["_h"], step)
    gain, (worst_cross, cross_angle) = np.maximum(e_peak, h_peak), lobes.peak(cross, step)
    directivity = share(gain, radiated)
    first, highest = np.fmax(lobes.sidelobes(cuts["_e"]), lobes.sidelobes(cuts["_h"]))
    behind = cuts["_e"][:, -1] if field.model == "wall" else np.full(len(gain), np.nan)
    columns = {
        "gain_dbi": decibels(gain),
        "cross_pol_db": decibels(share(worst_cross, gain)),
        "cross_pol_theta_deg": np.degrees(cross_angle),
        "peak_theta_deg": np.degrees(np.where(e_peak >= h_peak, e_angle, h_angle)),
        "boresight_gain_dbi": decibels(co[:, 0]),
        "directivity_dbi": decibels(directivity),
        "aperture_efficiency": directivity / (field.frequencies * WAVENUMBER_PER_HZ * radius) ** 2,
        "first_sidelobe_db": decibels(share(first, gain)),
        "sidelobe_db": decibels(share(highest, gain)),
        "front_to_back_db": -decibels(share(behind, gain)),
    }
    for down in (3, 10, 20):
        for name, cut in cuts.items():
            half = lobes.falls_to(cut, step, lobes.peak(cut, step)[0] * 10 ** (-down / 10))
            columns[f"beamwidth_{down}db{name}_deg"] = 2 * np.degrees(half)
    ten_db = np.fmin(np.radians(columns["beamwidth_10db_deg"]) / 2, _WIDEST_FIT)
    return columns | _within_cone(field, gain, ten_db, reflector)


def _within_cone(field: FarField, gain: RealArray, ten_db: RealArray, reflector: Reflector) -> dict[str, RealArray]:
    lit = ten_db if reflector.half_angle is None else np.full_like(ten_db, math.radians(reflector.half_angle))
    fitted = lit if reflector.phase_angle is None else np.full_like(ten_db, math.radians(reflector.phase_angle))
    within = cone(field, lit)
    fit = within if fitted is lit else cone(field, fitted)
    centre = phase_centre(fit, co_and_cross(fit.planes)[0])
    beam = gaussian_beam(field, centre, ten_db)
    co, cross = co_and_cross(np.concatenate([within.planes, field.each_at(lit[:, None])], axis=2))
    columns = {
        "cone_half_angle_deg": np.degrees(lit),
        "cone_cross_pol_db": decibels(share(power(cross).max(axis=1), gain)),
        "axial_ratio_db": np.fmax.reduce(axial_ratio_db(co, cross), axis=1),
        "phase_centre_mm": centre,
        "phase_centre_e_mm": phase_centre(fit, fit.planes[:, 0]),
        "phase_centre_h_mm": phase_centre(fit, fit.planes[:, 1]),
        "phase_centre_angle_deg": np.degrees(fitted),
        "gaussian_waist_mm": beam.waist,
        "gaussian_position_mm": beam.position,
        "gaussian_coupling": beam.coupling,
    }
    if reflector.half_angle is not None:
        focus = centre if reflector.focus is None else np.full_like(centre, reflector.focus)
        columns |= reflector_columns(field, within, float(lit[0]), focus)
    return {name: np.where(gain > 0, values, np.nan) for name, values in columns.items()}
