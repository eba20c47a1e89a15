"""The figures of the feed on a dish: the columns of dish.csv."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

from hornsim.arrays import RealArray
from hornsim.figures.catalogue import quantities as q
from hornsim.figures.catalogue.entry import ANTENNA, AnyFigure, FigureOfMerit, Needs
from hornsim.figures.catalogue.pointing import pointing_figures
from hornsim.figures.dish.beam import AsymmetricAntennaBeam
from hornsim.figures.levels import decibels, share

if TYPE_CHECKING:
    from hornsim.figures.antenna.beam import PatternBeam
    from hornsim.figures.dish.beam import AntennaBeam

AnyAntennaBeam: TypeAlias = "AntennaBeam | PatternBeam"
_PEAK = Needs.AXIAL_PEAK
_PENCIL = Needs.DISH_FILE | _PEAK
_SIGNIFICANT = "#.3g"  # an antenna's beam may be hundredths of a degree wide
_ANGLE = replace(q.POLAR_ANGLE, form=_SIGNIFICANT)
_WIDTH = replace(q.BEAMWIDTH, form=_SIGNIFICANT)
_SLOPE = replace(q.NULL_SLOPE, form=_SIGNIFICANT)


class AntennaFigure(FigureOfMerit[AnyAntennaBeam]):
    """A figure of the reflector antenna."""

    owner = ANTENNA


class AsymmetricAntennaFigure(FigureOfMerit[AsymmetricAntennaBeam]):
    """A figure of the antenna that only a feed which is not round gives it as a column."""

    owner = ANTENNA


class PatternFigure(FigureOfMerit["PatternBeam"]):
    """A figure that only a dish file's antenna has."""

    owner = ANTENNA


def least_of(
    name: str, label: str, quantity: q.FigureQuantity, terms: "Callable[[PatternBeam], RealArray]", needs: Needs
) -> PatternFigure:
    """The figure that is the least of some terms (F, N)."""
    return PatternFigure(name, label, quantity, lambda beam: terms(beam).min(axis=1), needs, terms=terms)


def _margin(envelope: str, label: str) -> PatternFigure:
    figure = least_of(
        f"{envelope}_margin_db", f"margin to {label}", q.MARGIN, lambda beam: beam.envelope_margins(envelope), _PENCIL
    )
    return replace(figure, met_if_absent=True)


def _factor(name: str, formula: "Callable[[PatternBeam], RealArray]") -> PatternFigure:
    return PatternFigure(f"{name}_efficiency", f"{name.replace('_', ' ')} efficiency", q.EFFICIENCY, formula, _PENCIL)


FIGURES: list[AnyFigure] = [
    AntennaFigure("freq_hz", "frequency", q.FREQUENCY, lambda beam: beam.field.frequencies, is_bookkeeping=True),
    AntennaFigure("gain_dbi", "gain", q.GAIN, lambda beam: decibels(beam.cuts.gain)),
    AntennaFigure("beamwidth_3db_deg", "beamwidth at −3 dB", _WIDTH, lambda beam: beam.width("co", 3), _PEAK),
    AntennaFigure(
        "first_sidelobe_db", "first sidelobe", q.LEVEL, lambda beam: beam.cuts.first_sidelobe_db, met_if_absent=True
    ),
    AntennaFigure("antenna_temperature_k", "antenna temperature", q.NOISE, lambda beam: beam.noise.antenna, Needs.SKY),
    AntennaFigure(
        "g_over_t_db",
        "G/T",
        q.G_OVER_T,
        lambda beam: decibels(share(beam.cuts.boresight_gain, beam.system_temperature)),
        Needs.SKY | _PEAK,
    ),
    AntennaFigure("sidelobe_db", "highest sidelobe", q.LEVEL, lambda beam: beam.cuts.sidelobe_db, met_if_absent=True),
    AntennaFigure(
        "sidelobe_or_shoulder_db",
        "sidelobe",
        q.LEVEL,
        lambda beam: beam.cuts.sidelobe_or_shoulder_db,
        met_if_absent=True,
    ),
    AntennaFigure("cross_pol_db", "cross-polar", q.LEVEL, lambda beam: beam.cuts.cross_polar_db, Needs.TWO_HANDS),
    AntennaFigure("beamwidth_3db_e_deg", "beamwidth at −3 dB, E-plane", _WIDTH, lambda beam: beam.width("e", 3), _PEAK),
    AntennaFigure("beamwidth_3db_h_deg", "beamwidth at −3 dB, H-plane", _WIDTH, lambda beam: beam.width("h", 3), _PEAK),
    AntennaFigure("beamwidth_10db_deg", "beamwidth at −10 dB", _WIDTH, lambda beam: beam.width("co", 10), _PEAK),
    AntennaFigure("peak_theta_deg", "angle of the peak", _ANGLE, lambda beam: beam.degrees(beam.cuts.peak_angle)),
    AntennaFigure("boresight_gain_dbi", "boresight gain", q.GAIN, lambda beam: decibels(beam.cuts.boresight_gain)),
    AntennaFigure("null_slope_per_deg", "slope of the null", _SLOPE, lambda beam: beam.null_slope, Needs.AXIAL_NULL),
    AntennaFigure("focus_mm", "focus", q.POSITION, lambda beam: beam.placing.direction * beam.placing.focus),
    AntennaFigure("aperture_taper_db", "aperture taper", q.TAPER, lambda beam: beam.aperture_taper_db, _PEAK),
    AntennaFigure(
        "efficiency",
        "aperture efficiency",
        q.EFFICIENCY,
        lambda beam: beam.cuts.boresight_gain / beam.electrical_radius**2,
        _PEAK,
    ),
    AntennaFigure("spillover_efficiency", "spillover efficiency", q.EFFICIENCY, lambda beam: beam.spillover),
    AntennaFigure("roughness_efficiency", "roughness efficiency", q.EFFICIENCY, lambda beam: beam.roughness),
    AntennaFigure("beam_sky_k", "sky in the beam", q.NOISE, lambda beam: beam.noise.beam, Needs.SKY),
    AntennaFigure("spillover_sky_k", "spilt on sky", q.NOISE, lambda beam: beam.noise.spillover_sky, Needs.SKY),
    AntennaFigure("spillover_ground_k", "spilt on ground", q.NOISE, lambda beam: beam.noise.spillover_ground),
    AntennaFigure("feed_loss_k", "feed's loss", q.NOISE, lambda beam: beam.noise.feed_loss),
    AntennaFigure(
        "system_temperature_k", "system temperature", q.NOISE, lambda beam: beam.system_temperature, Needs.SKY
    ),
    AntennaFigure("port", "driven port", q.PORT, lambda beam: beam.feed.port, is_bookkeeping=True),
    AntennaFigure("error", "error", q.ERROR, lambda beam: beam.feed.error, is_bookkeeping=True),
    AntennaFigure(
        "tracking_slope_per_deg",
        "tracking slope",
        _SLOPE,
        lambda beam: beam.tracking_slope,
        Needs.AXIAL_NULL | Needs.SUM_BEAM,
    ),
    *pointing_figures(AsymmetricAntennaFigure),
    least_of("xpd_db", "XPD within −1 dB", q.REJECTION, lambda beam: beam.cuts.discriminations_db, _PENCIL),
    _factor("mismatch_and_loss", lambda beam: beam.feed.radiated),
    _factor("polarisation", lambda beam: beam.factors.polarisation),
    _factor("illumination", lambda beam: beam.factors.illumination),
    _factor("phase", lambda beam: beam.factors.phase),
    _factor("blockage", lambda beam: beam.blockage),
    _margin("itu_465", "ITU-R S.465"),
    _margin("itu_580", "ITU-R S.580"),
    _margin("fcc", "FCC 25.209"),
    _margin("fcc_cross", "FCC 25.209, cross-polar"),
    PatternFigure(
        "sun_noise_db", "sun's noise", q.Y_FACTOR, lambda beam: beam.sun_noise_db, _PENCIL | Needs.SUN | Needs.SKY
    ),
]
