"""The charts of patterns: the feed's and the antenna's under their masks, and a measurement over the calculation."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.design.goals.goal import Goal
from hornsim.design.goals.masks import Mask
from hornsim.figures.levels import FLOOR_DB
from hornsim.output.plots.panels import FREQUENCY_AXIS, Panel
from hornsim.output.report.band_figures import BandFigures, FigureSeries
from hornsim.output.report.chart import Chart, ChartAxis, ChartCurve, LineStyle, abscissa, ordinate
from hornsim.output.report.contents import AntennaResults, AntennaSetting, BandResults, Cut, Measurement
from hornsim.output.report.words import ABSENT, gigahertz
from hornsim.reading.results.contents import Trace
from hornsim.reflectors.envelopes import ENVELOPES
from hornsim.wording import capitalised

_RANGE_DB, _DEEP_RANGE_DB = 60.0, 80.0  # under the peak
_GRID_DB = 10.0
_FLOOR_DBI = -30.0  # of an antenna's whole pattern: 20 dB under the lowest envelope
_EDGE_DB = 10.0  # under the peak, at which the main beam's width is taken
_CLOSE_UP = 4.0  # times the angle of that edge
_WIDEST_CLOSE_UP = 45.0  # degrees: a wider one would show no more than the whole pattern does
_ENVELOPE_POINTS = 150
_MOST_MEASURED = 24  # charts
_BESIDE_PATTERN = (
    "return_loss_db",
    "gain_dbi",
    "peak_theta_deg",
    "beamwidth_10db_e_deg",
    "beamwidth_10db_h_deg",
    "front_cross_pol_db",
    "sidelobe_or_shoulder_db",
    "boresight_axial_ratio_db",
    "phase_centre_mm",
    "edge_taper_db",
)


class PatternFrame(NamedTuple):
    """The patterns at one of the frequencies that a reader can choose, and the main figures there."""

    frequency: str
    charts: list[Chart]
    figures: list[tuple[str, str]]
    is_printed: bool  # and is shown where no script runs


def feed_frames(band: BandResults, figures: BandFigures, rim: float | None) -> list[PatternFrame]:
    """The feed's patterns, all to one scale. `rim` is the half-angle of its reflector."""
    if not band.patterns:
        return []
    masks = _masks(figures.goals, on_antenna=False)
    gain = _gain_axis(list(band.patterns.values()))
    theta = next(iter(band.patterns.values()))[0].theta
    is_backward = bool(np.median(band.metrics["peak_theta_deg"]) > 90)
    views = {"Realised gain": abscissa("θ", "°", theta)}
    if (reach := _CLOSE_UP * max(map(_edge_angle, band.patterns.values()))) < _WIDEST_CLOSE_UP:
        views = {"Main beam": abscissa("θ", "°", theta[np.abs(theta) <= max(reach, 1.2 * (rim or 0))])} | views
    rims = [] if rim is None else _both_sides(np.array([rim]), is_backward)
    rules = [("rim", angle) for side in rims for angle in side.tolist()]
    beside = [figures.feed[name] for name in _BESIDE_PATTERN if name in figures.feed]
    frames = []
    for place, (hertz, cuts) in enumerate(band.patterns.items()):
        curves = [*map(_curve, cuts), *_mask_curves(masks, _peak(cuts), is_backward)]
        charts = [Chart(title, x, gain, curves, rules) for title, x in views.items()]
        frames.append(
            PatternFrame(gigahertz(hertz), charts, _values(beside, hertz), _is_printed(place, len(band.patterns)))
        )
    return frames


def antenna_frames(
    found: AntennaResults, figures: BandFigures, setting: AntennaSetting, is_pencil: bool
) -> list[PatternFrame]:
    """The antenna's patterns near the beam and all round, under the goals' masks and the standards' envelopes.

    If the goals name some of the envelopes, only those are drawn.
    """
    masks = _masks(figures.goals, on_antenna=True)
    asked = {goal.merit.name for goal in figures.goals if goal.merit}
    names = [name for name in ENVELOPES if f"{name}_margin_db" in asked] or (list(ENVELOPES) if is_pencil else [])
    near_gain = _gain_axis(list(found.near.values()))
    wide_gain = near_gain._replace(low=min(_FLOOR_DBI, near_gain.low))
    frames = []
    for place, (hertz, wide) in enumerate(found.all_round.items()):
        near = found.near[hertz]
        wavelengths = setting.system.main.diameter * hertz / LIGHT_SPEED
        charts = []
        for title, cuts, gain in (
            ("Near the beam", near, near_gain),
            ("Both polarisations, all round", wide, wide_gain),
        ):
            x = abscissa("Angle from the beam", "°", cuts[0].theta)
            has_cross = any(cut.is_cross for cut in cuts)
            limits = list(_mask_curves([mask for mask in masks if has_cross or not mask.is_cross], _peak(near)))
            limits += _envelope_curves(names, hertz, wavelengths, x.high, has_cross)
            numbered = [limit._replace(colour=number) for number, limit in enumerate(limits)]
            charts.append(Chart(title, x, gain, [*map(_curve, cuts), *numbered]))
        frames.append(PatternFrame(gigahertz(hertz), charts, [], _is_printed(place, len(found.all_round))))
    return frames


def measured_charts(measurement: Measurement) -> list[Chart]:
    """The calculation, with each file's curve over it. A file keeps one colour throughout."""
    names = list(dict.fromkeys(name for curves in measurement.panels.values() for name in curves))
    return [_overlay(*each, names) for each in list(measurement.panels.items())[:_MOST_MEASURED]]


def _overlay(panel: Panel, traces: Mapping[str, Trace], names: list[str]) -> Chart:
    curves = []
    for name, trace in traces.items():
        colour = names.index(name)
        stroke = (
            LineStyle.POINTS if panel.is_phase or len(trace.x) == 1 else LineStyle.DASHED if colour else LineStyle.SOLID
        )
        curves.append(ChartCurve(name, *trace, colour, stroke))
    along = ("Frequency", "GHz") if panel.abscissa == FREQUENCY_AXIS else ("θ", "°")
    levels = np.concatenate([curve.y for curve in curves])
    top = float(np.fmax.reduce(levels, initial=FLOOR_DB))
    bottom = max(float(np.fmin.reduce(levels, initial=top)), top - _RANGE_DB)
    y = ChartAxis("", "°", -180, 180) if panel.is_phase else ordinate("", "dB", bottom, top, 2)
    title = panel.title.replace("\n", ": ")
    for unit in (" (dB)", " (°)"):  # the chart adds its own
        title = title.replace(unit, "")
    if " (dBi)" in title:
        title, y = title.replace(" (dBi)", ""), y._replace(unit="dBi")
    x = abscissa(*along, np.concatenate([curve.x for curve in curves]))
    return Chart(f"Phase of {title}" if panel.is_phase else capitalised(title), x, y, curves)


def _curve(cut: Cut) -> ChartCurve:
    levels = np.where(cut.levels > FLOOR_DB / 2, cut.levels, np.nan)  # a plane of symmetry has only rounding
    return ChartCurve(cut.label, cut.theta, levels, cut.plane, LineStyle.DASHED if cut.is_cross else LineStyle.SOLID)


def _peak(cuts: Iterable[Cut]) -> float:
    return max(float(np.fmax.reduce(cut.levels, initial=FLOOR_DB)) for cut in cuts)


def _gain_axis(patterns: Sequence[Sequence[Cut]]) -> ChartAxis:
    """One scale for the patterns at several frequencies. It goes deeper if a cross-polar lobe would be out of view."""
    top = _GRID_DB * math.ceil(max(map(_peak, patterns)) / _GRID_DB)
    lobes = (_peak(cut for cut in cuts if cut.is_cross) for cuts in patterns)
    is_deep = any(FLOOR_DB / 2 < lobe < top - _RANGE_DB + _GRID_DB for lobe in lobes)
    return ChartAxis("", "dBi", top - (_DEEP_RANGE_DB if is_deep else _RANGE_DB), top)


def _edge_angle(cuts: Sequence[Cut]) -> float:
    edge = _peak(cuts) - _EDGE_DB
    return max(float(np.abs(cut.theta[cut.levels > edge]).max(initial=0)) for cut in cuts)


def _masks(goals: Iterable[Goal], on_antenna: bool) -> list[Mask]:
    return list(dict.fromkeys(goal.mask for goal in goals if goal.mask and goal.mask.is_on_antenna == on_antenna))


def _both_sides(angles: RealArray, is_backward: bool) -> list[RealArray]:
    """Angles from the beam's axis as θ, on its negative side and then on its positive one."""
    theta = 180 - angles if is_backward else angles
    return [-theta, theta]


def _mirrored(label: str, angles: RealArray, levels: RealArray, is_backward: bool = False) -> ChartCurve:
    """A limit on both sides of the axis, with a gap between them."""
    way = -1 if is_backward else 1
    left, right = _both_sides(angles, is_backward)
    theta = np.concatenate([left[::-way], [0], right[::way]])
    return ChartCurve(label, theta, np.concatenate([levels[::-way], [np.nan], levels[::way]]), stroke=LineStyle.LIMIT)


def _mask_curves(masks: Sequence[Mask], peak: float, is_backward: bool = False) -> Iterator[ChartCurve]:
    for number, mask in enumerate(masks):
        angles, levels = np.transpose(mask.corners)
        label = f"{'Cross' if mask.is_cross else 'Co'}-polar mask"
        yield _mirrored(label, angles, levels + (0 if mask.is_in_dbi else peak), is_backward)._replace(colour=number)


def _envelope_curves(
    names: list[str], hertz: float, wavelengths: float, reach: float, has_cross: bool
) -> list[ChartCurve]:
    curves = []
    for envelope in (ENVELOPES[name](hertz, wavelengths) for name in names):
        if envelope.start < reach and (has_cross or not envelope.is_cross):
            stops = np.array([piece.stop for piece in envelope.pieces])
            corners = np.append(stops, np.nextafter(stops, np.inf))
            angles = np.union1d(np.geomspace(envelope.start, reach, _ENVELOPE_POINTS), corners[corners <= reach])
            curves.append(_mirrored(envelope.title, angles, envelope.levels(angles)))
    return curves


def _values(series: Iterable[FigureSeries], hertz: float) -> list[tuple[str, str]]:
    texts = ((each.shown, each.text_at(hertz)) for each in series)
    return [(shown.label, shown.with_unit(text)) for shown, text in texts if text != ABSENT]


def _is_printed(place: int, count: int) -> bool:
    return place in (0, (count - 1) // 2, count - 1)
