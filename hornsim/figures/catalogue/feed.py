"""The figures of the feed's beam: the columns of metrics.csv.

A `FeedBeam` is seen along its own axis. Angles and positions that a user compares with the design are put back on the
feed's axis, by `polar_angle` and `position`.
"""

from dataclasses import replace

import numpy as np

from hornsim.figures.beam import FeedBeam
from hornsim.figures.catalogue import quantities as q
from hornsim.figures.catalogue.entry import DETECTOR, FEED, AnyFigure, FigureOfMerit, Needs
from hornsim.figures.catalogue.pointing import ASYMMETRIC, pointing_figures
from hornsim.figures.harmonics.asymmetric_beam import AsymmetricBeam
from hornsim.figures.levels import decibels, share
from hornsim.figures.multimode import SummedBeam

_PEAK = Needs.AXIAL_PEAK
_FITTED = Needs.RADIATION
_LIT = Needs.RADIATION | Needs.REFLECTOR
_WIDTH_LEVELS = (3, 10, 20)  # dB under the peak
_CUTS = {"co": ("", "45° plane"), "e": ("_e", "E-plane"), "h": ("_h", "H-plane")}  # each one's part of a name, in words


class FeedFigure(FigureOfMerit[FeedBeam]):
    """A figure of the far field of the driven mode."""

    owner = FEED


class AsymmetryFigure(FigureOfMerit[AsymmetricBeam]):
    """A figure of the far field that only a feed which is not round has as a column."""

    owner = FEED


class DetectorFigure(FigureOfMerit[SummedBeam]):
    """A figure of the summed power of every mode."""

    owner = DETECTOR


def _beamwidth(down: int, cut: str) -> FeedFigure:
    mark, plane = _CUTS[cut]
    label = f"beamwidth at −{down} dB, {plane}"
    return FeedFigure(f"beamwidth_{down}db{mark}_deg", label, q.BEAMWIDTH, lambda beam: beam.width(cut, down), _PEAK)


def _edge_taper(cut: str) -> FeedFigure:
    mark, plane = _CUTS[cut]
    return FeedFigure(
        f"edge_taper{mark}_db", f"edge taper, {plane}", q.TAPER, lambda beam: beam.edge_taper(cut), _LIT | _PEAK
    )


def _asymmetry(cut: str) -> AsymmetryFigure:
    mark, plane = _CUTS[cut]
    label = f"asymmetry, {plane}"
    return AsymmetryFigure(f"asymmetry{mark}_db", label, q.IMBALANCE, lambda beam: beam.asymmetry_db(cut), ASYMMETRIC)


FIGURES: list[AnyFigure] = [
    FeedFigure("freq_hz", "frequency", q.FREQUENCY, lambda beam: beam.field.frequencies, is_bookkeeping=True),
    FeedFigure("port", "driven port", q.PORT, lambda beam: beam.feed.port, is_bookkeeping=True),
    FeedFigure("gain_dbi", "gain", q.GAIN, lambda beam: decibels(beam.cuts.gain)),
    FeedFigure("cross_pol_db", "cross-polar, in any direction", q.LEVEL, lambda beam: beam.cuts.cross_polar_db, _PEAK),
    FeedFigure(
        "cross_pol_theta_deg",
        "angle of the cross-polar peak",
        q.POLAR_ANGLE,
        lambda beam: beam.polar_angle(beam.cuts.cross.peak.angle),
        _PEAK,
    ),
    FeedFigure(
        "peak_theta_deg", "angle of the peak", q.POLAR_ANGLE, lambda beam: beam.polar_angle(beam.cuts.peak_angle)
    ),
    FeedFigure("boresight_gain_dbi", "boresight gain", q.GAIN, lambda beam: decibels(beam.cuts.boresight_gain)),
    FeedFigure("directivity_dbi", "directivity", q.GAIN, lambda beam: decibels(beam.directivity)),
    FeedFigure(
        "aperture_efficiency",
        "aperture efficiency",
        q.APERTURE_EFFICIENCY,
        lambda beam: beam.directivity / (beam.field.wavenumbers * beam.feed.aperture_radius) ** 2,
        _PEAK,
    ),
    FeedFigure(
        "first_sidelobe_db", "first sidelobe", q.LEVEL, lambda beam: beam.cuts.first_sidelobe_db, met_if_absent=True
    ),
    FeedFigure("sidelobe_db", "highest sidelobe", q.LEVEL, lambda beam: beam.cuts.sidelobe_db, met_if_absent=True),
    FeedFigure(
        "front_to_back_db", "front-to-back ratio", q.REJECTION, lambda beam: -beam.cuts.level_db(beam.back_lobe), _PEAK
    ),
    *(_beamwidth(down, cut) for down in _WIDTH_LEVELS for cut in _CUTS),
    FeedFigure(
        "cone_half_angle_deg",
        "half-angle of the cone",
        q.POLAR_ANGLE,
        lambda beam: np.degrees(beam.cone_angle),
        _FITTED,
    ),
    FeedFigure(
        "cone_cross_pol_db",
        "cross-polar, in the cone",
        q.LEVEL,
        lambda beam: beam.cuts.level_db(beam.cone_cross_polar),
        _FITTED | Needs.TWO_HANDS,
    ),
    FeedFigure(
        "axial_ratio_db",
        "axial ratio, in the cone",
        q.AXIAL_RATIO,
        lambda beam: beam.cone_axial_ratio_db,
        _FITTED | Needs.TWO_HANDS,
    ),
    FeedFigure("phase_centre_mm", "phase centre", q.POSITION, lambda beam: beam.position(beam.phase_centre), _FITTED),
    FeedFigure(
        "phase_centre_e_mm",
        "phase centre, E-plane",
        q.POSITION,
        lambda beam: beam.position(beam.phase_centre_in("e")),
        _FITTED | Needs.TWO_HANDS,
    ),
    FeedFigure(
        "phase_centre_h_mm",
        "phase centre, H-plane",
        q.POSITION,
        lambda beam: beam.position(beam.phase_centre_in("h")),
        _FITTED | Needs.TWO_HANDS,
    ),
    FeedFigure(
        "phase_centre_angle_deg",
        "half-angle of the phase centre's fit",
        q.POLAR_ANGLE,
        lambda beam: np.degrees(beam.phase_angle),
        _FITTED,
    ),
    FeedFigure("gaussian_waist_mm", "waist radius", q.RADIUS, lambda beam: beam.gaussian.waist, _FITTED | _PEAK),
    FeedFigure(
        "gaussian_position_mm",
        "position of the waist",
        q.POSITION,
        lambda beam: beam.position(beam.gaussian.position),
        _FITTED | _PEAK,
    ),
    FeedFigure(
        "gaussian_coupling", "Gaussian coupling", q.EFFICIENCY, lambda beam: beam.gaussian.coupling, _FITTED | _PEAK
    ),
    *(_edge_taper(cut) for cut in _CUTS),
    FeedFigure("spillover_efficiency", "spillover efficiency", q.EFFICIENCY, lambda beam: beam.spillover, _LIT),
    FeedFigure(
        "illumination_efficiency",
        "illumination efficiency",
        q.EFFICIENCY,
        lambda beam: beam.lighting.illumination,
        _LIT | _PEAK,
    ),
    FeedFigure("phase_efficiency", "phase efficiency", q.EFFICIENCY, lambda beam: beam.lighting.phase, _LIT | _PEAK),
    FeedFigure(
        "polarisation_efficiency",
        "polarisation efficiency",
        q.EFFICIENCY,
        lambda beam: beam.polarisation_efficiency,
        _LIT | Needs.TWO_HANDS,
    ),
    FeedFigure(
        "reflector_efficiency",
        "reflector efficiency",
        q.EFFICIENCY,
        lambda beam: beam.reflector_efficiency,
        _LIT | _PEAK,
    ),
    FeedFigure("error", "error", q.ERROR, lambda beam: beam.feed.error, is_bookkeeping=True),
    FeedFigure(
        "front_cross_pol_db",
        "cross-polar",
        q.LEVEL,
        lambda beam: beam.cuts.level_db(beam.front_cross_polar),
        Needs.TWO_HANDS,
    ),
    FeedFigure(
        "sidelobe_or_shoulder_db",
        "sidelobe",
        q.LEVEL,
        lambda beam: beam.cuts.sidelobe_or_shoulder_db,
        met_if_absent=True,
    ),
    FeedFigure(
        "linear_polarisation_efficiency",
        "polarisation efficiency, linear drive",
        q.EFFICIENCY,
        lambda beam: beam.linear_polarisation_efficiency,
        _LIT | _PEAK,
    ),
    FeedFigure("null_slope_per_deg", "slope of the null", q.NULL_SLOPE, lambda beam: beam.null_slope, Needs.AXIAL_NULL),
    FeedFigure(
        "tracking_slope_per_deg",
        "tracking slope",
        q.NULL_SLOPE,
        lambda beam: beam.tracking_slope,
        Needs.AXIAL_NULL | Needs.SUM_BEAM,
    ),
    *pointing_figures(AsymmetryFigure),
    AsymmetryFigure("tilt_deg", "tilt angle", q.AZIMUTH, lambda beam: np.degrees(beam.tilt), ASYMMETRIC | _PEAK),
    AsymmetryFigure(
        "e_plane_phi_deg",
        "azimuth of the E-plane",
        q.AZIMUTH,
        lambda beam: np.degrees(beam.e_plane_azimuth),
        ASYMMETRIC,
        is_bookkeeping=True,
    ),
    AsymmetryFigure("asymmetry_db", "asymmetry", q.ASYMMETRY, lambda beam: beam.worst_asymmetry_db, ASYMMETRIC),
    _asymmetry("e"),
    _asymmetry("h"),
    AsymmetryFigure(
        "bor1_efficiency",
        "BOR1 efficiency",
        q.EFFICIENCY,
        lambda beam: beam.bor1_efficiency,
        ASYMMETRIC | _LIT | _PEAK,
    ),
]


def _summed_beamwidth(down: int) -> DetectorFigure:
    return DetectorFigure(
        f"multimode_beamwidth_{down}db_deg",
        f"beamwidth at −{down} dB",
        q.BEAMWIDTH,
        lambda modes: np.degrees(np.ptp(modes.cut.edges(down), axis=0)),
    )


DETECTOR_FIGURES = [
    DetectorFigure("propagating_modes", "propagating modes", q.COUNT, lambda modes: modes.count),
    DetectorFigure(
        "effective_modes", "effective modes", replace(q.NUMBER, better=q.Better.HIGHER), lambda modes: modes.effective
    ),
    DetectorFigure(
        "multimode_directivity_dbi",
        "directivity",
        q.GAIN,
        lambda modes: decibels(share(modes.cut.peak.level, modes.effective)),
    ),
    DetectorFigure("multimode_peak_theta_deg", "angle of the peak", q.POLAR_ANGLE, lambda modes: modes.peak_angle),
    *(_summed_beamwidth(down) for down in _WIDTH_LEVELS),
    DetectorFigure("multimode_error", "error", q.ERROR, lambda modes: modes.error, is_bookkeeping=True),
]
