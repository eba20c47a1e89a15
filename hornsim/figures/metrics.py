"""The figures of merit: the columns of metrics.csv. They come from the whole far field, not from the angles written."""

import math
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.beam_fits import cone, gaussian_beam, phase_centre
from hornsim.figures.budget import power_budget
from hornsim.figures.far_field import FarField, axis_slope, co_and_cross
from hornsim.figures.levels import axial_ratio_db, decibels, power, share
from hornsim.figures.lobes import Cut
from hornsim.figures.reflector import Reflector, reflector_columns
from hornsim.solver.scattering import Scattering
from hornsim.waveguide.names import DEFAULT_MODE

Columns = dict[str, RealArray]

_SAMPLES_PER_TERM = 10  # from 0 to 180°: twenty to the fastest ripple
_SAMPLES_AT_ONCE = 60_000
_WIDEST_FIT = math.radians(80)  # for a beam that never falls by 10 dB
_NULL_DB = 10.0  # under the peak: a beam whose axis is lower has no width or taper to speak of
_ROUNDING = 1e-20  # of the peak: a plane with no more than this, as one of order 0 has, holds no field

# Scripts read columns by their place, so these stand after `error`, in this order.
_AFTER_ERROR = (
    "front_cross_pol_db",
    "sidelobe_or_shoulder_db",
    "linear_polarisation_efficiency",
    "null_slope_per_deg",
)
# The starts of the names of figures that suppose a beam on the axis, and of those that suppose two hands.
_OF_A_PENCIL_BEAM = (
    *("cross_pol", "aperture_eff", "front_to_back", "beamwidth", "gaussian", "edge_taper"),
    *("illumination", "phase_eff", "linear_pol", "reflector_eff"),
)
_OF_TWO_HANDS = ("front_cross", "cone_cross", "axial_ratio", "polarisation", "phase_centre_e", "phase_centre_h")


class Cuts(NamedTuple):
    """The power patterns that figures are read from."""

    e: Cut
    h: Cut
    co: Cut
    cross: Cut

    @property
    def gain(self) -> RealArray:
        """(F,) at the co-polar peak, which lies in one of the two planes."""
        return np.maximum(self.e.peak.level, self.h.peak.level)

    @property
    def peak_angle(self) -> RealArray:
        """(F,) of that peak."""
        return np.where(self.e.peak.level >= self.h.peak.level, self.e.peak.angle, self.h.peak.angle)

    def worse_plane(self, levels: Callable[[Cut], RealArray | tuple[RealArray, ...]]) -> RealArray:
        """The higher of two planes' levels, in decibels over the peak."""
        e, h = (np.where(cut.peak.level > _ROUNDING * self.gain, levels(cut), np.nan) for cut in (self.e, self.h))
        return decibels(share(np.fmax(e, h), self.gain))


def cuts_of(planes: ComplexArray, step: float) -> Cuts:
    """From F_E and F_H (F, 2, T), at even steps from the axis."""
    return Cuts(*(Cut(power(part), step) for part in (planes[:, 0], planes[:, 1], *co_and_cross(planes))))


def metrics_columns(
    scattering: Scattering, field: FarField, reflector: Reflector, wanted: Collection[str] | None = None
) -> Columns:
    """Each (F,). NaN stands where a figure does not exist, or has no meaning. Those not `wanted` may be left out."""
    radiated, radius = power_budget(scattering).transmitted, scattering.structure.mouth[-1].outer
    columns = in_batches(
        len(radiated),
        len(_even_angles(field)),
        lambda rows: figures(field.part(rows), radiated[rows], radius, reflector, wanted),
    )
    if scattering.options.mode != DEFAULT_MODE:  # such as TM11, which is of order 1 and yet has a null on its axis
        hollow = columns["boresight_gain_dbi"] < columns["gain_dbi"] - _NULL_DB
        columns |= {
            name: np.where(hollow, np.nan, columns[name]) for name in columns if name.startswith(_OF_A_PENCIL_BEAM)
        }
    last = {name: columns.pop(name) for name in _AFTER_ERROR if name in columns}
    first = {"freq_hz": field.frequencies, "port": scattering.port.astype(float)}
    return first | columns | {"error": scattering.error} | last


def in_batches(count: int, samples: int, columns_at: Callable[[slice], Columns]) -> Columns:
    """Of `count` frequencies that each take so many samples, a few at a time, to stay in the processor's cache."""
    step = max(1, _SAMPLES_AT_ONCE // samples)
    parts = [columns_at(slice(start, start + step)) for start in range(0, count, step)]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def tracking_slope(null_slope: RealArray, sum_gain_dbi: RealArray) -> RealArray:
    """The difference beam's field over the sum beam's on the axis, for each degree off it."""
    return null_slope / 10 ** (sum_gain_dbi / 20)


def _even_angles(field: FarField) -> RealArray:
    """As far as the model knows the field. One of them is 90°."""
    quadrants = 2 if field.model == "wall" else 1
    return np.linspace(0, quadrants * np.pi / 2, quadrants * _SAMPLES_PER_TERM // 2 * field.series.shape[-1] + 1)


def figures(
    field: FarField, radiated: RealArray, radius: float, reflector: Reflector, wanted: Collection[str] | None = None
) -> Columns:
    """Of a feed that radiates these fractions of the incident power from an aperture of this radius."""
    theta = _even_angles(field)
    cuts = cuts_of(field.planes(theta), float(theta[1]))
    gain, directivity = cuts.gain, share(cuts.gain, radiated)
    first, highest = cuts.worse_plane(Cut.sidelobes)
    behind = cuts.e.pattern[:, -1] if field.model == "wall" else np.full(len(gain), np.nan)
    in_front = np.fmax(cuts.cross.highest_within(np.pi / 2), cuts.cross.pattern[:, round(np.pi / 2 / theta[1])])
    columns = {
        "gain_dbi": decibels(gain),
        "cross_pol_db": decibels(share(cuts.cross.peak.level, gain)),
        "cross_pol_theta_deg": np.degrees(cuts.cross.peak.angle),
        "peak_theta_deg": np.degrees(cuts.peak_angle),
        "boresight_gain_dbi": decibels(cuts.co.pattern[:, 0]),
        "directivity_dbi": decibels(directivity),
        "aperture_efficiency": directivity / (field.frequencies * WAVENUMBER_PER_HZ * radius) ** 2,
        "first_sidelobe_db": first,
        "sidelobe_db": highest,
        "front_to_back_db": -decibels(share(behind, gain)),
        "front_cross_pol_db": decibels(share(in_front, gain)),
        "sidelobe_or_shoulder_db": cuts.worse_plane(Cut.sidelobe_or_shoulder),
    }
    for down in (3, 10, 20):
        for name, cut in (("", cuts.co), ("_e", cuts.e), ("_h", cuts.h)):
            columns[f"beamwidth_{down}db{name}_deg"] = 2 * np.degrees(cut.falls_to(10 ** (-down / 10)))
    ten_db = np.fmin(np.radians(columns["beamwidth_10db_deg"]) / 2, _WIDEST_FIT)
    if wanted is None or not all(name in columns for name in wanted):
        columns |= _within_cone(field, cuts, ten_db, reflector)
    if field.order == 1:
        return columns
    void = _OF_A_PENCIL_BEAM + (() if field.order else _OF_TWO_HANDS)
    columns = {name: values * (np.nan if name.startswith(void) else 1) for name, values in columns.items()}
    return columns | {"null_slope_per_deg": axis_slope(field) * np.pi / 180}


def _within_cone(field: FarField, cuts: Cuts, ten_db: RealArray, reflector: Reflector) -> Columns:
    lit = ten_db if reflector.half_angle is None else np.full_like(ten_db, math.radians(reflector.half_angle))
    fitted = lit if reflector.phase_angle is None else np.full_like(ten_db, math.radians(reflector.phase_angle))
    within = cone(field, lit)
    fit = within if fitted is lit else cone(field, fitted)
    centre = phase_centre(fit, co_and_cross(fit.planes)[0])
    beam = gaussian_beam(field, centre, ten_db)
    co, cross = co_and_cross(np.concatenate([within.planes, field.each_at(lit[:, None])], axis=2))
    worst_cross = np.fmax(power(cross).max(axis=1), cuts.cross.highest_within(lit))
    columns = {
        "cone_half_angle_deg": np.degrees(lit),
        "cone_cross_pol_db": decibels(share(worst_cross, cuts.gain)),
        "axial_ratio_db": np.fmax(np.fmax.reduce(axial_ratio_db(co, cross), axis=1), _worst_axial_ratio(cuts, lit)),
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
    return {name: np.where(cuts.gain > 0, values, np.nan) for name, values in columns.items()}


def _worst_axial_ratio(cuts: Cuts, lit: RealArray) -> RealArray:
    """Over the even angles within the cone, which lie closer than its nodes."""
    count = math.floor(lit.max() / cuts.co.step) + 1
    co, cross = cuts.co.pattern[:, :count], cuts.cross.pattern[:, :count]
    inside = np.arange(co.shape[1]) * cuts.co.step <= lit[:, None]
    ratio = np.sqrt((inside * np.minimum(co, cross) / (np.maximum(co, cross) + 1e-300)).max(axis=1))
    return -decibels(((1 - ratio) / (1 + ratio)) ** 2)
