"""Plots of the patterns and the figures of merit."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import repeat
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.figures.catalogue.entry import FEED, Owner
from hornsim.figures.catalogue.lookup import figure_named
from hornsim.figures.catalogue.quantities import FigureUnit
from hornsim.figures.far_field import FarField, co_and_cross, even_angles, facing_beam
from hornsim.figures.harmonics.polarised import PolarisedField
from hornsim.figures.levels import FLOOR_DB, decibels, power, share
from hornsim.figures.lobes import NULL_DB
from hornsim.figures.multimode import ModeBeam, summed_gain
from hornsim.output.plots.style import COLOURS, band_panels, bands, set_margins, titled, trace
from hornsim.output.tables.angles import CutAngles
from hornsim.reading.quantities import LENGTH_UNITS
from hornsim.waveguide.names import DEFAULT_MODE

Columns = Mapping[str, RealArray]

_PATTERN_RANGE, _WIDEST_RANGE = 60.0, 100.0  # dB under the peak: the least that is shown, and the most
_UNDER_LOWEST_CURVE = 12.0  # dB that are shown under its peak
_MOST_PATTERNS = 6
_MODELS = {"aperture": "aperture model", "flange": "in a flange", "wall": "with the outside wall"}


class FigurePanel(NamedTuple):
    """Figures of one unit, over frequency."""

    title: str
    curves: Mapping[str, str]  # each figure's name in the legend
    dashed: Collection[str] = ()


_E_AND_H = {f"beamwidth_{down}db_{plane}_deg": f"−{down} dB {plane.upper()}" for down in (3, 10, 20) for plane in "eh"}
_METRIC_PANELS = (
    FigurePanel("Gain", {"gain_dbi": "realised gain", "directivity_dbi": "directivity"}),
    FigurePanel(
        "Level",
        {
            "front_cross_pol_db": "cross-polar",
            "sidelobe_or_shoulder_db": "sidelobe or\nshoulder",
            "front_to_back_db": "back lobe",
            "boresight_cross_pol_db": "cross-polar,\non the axis",
        },
    ),
    FigurePanel("Beamwidth", _E_AND_H, dashed=list(_E_AND_H)[1::2]),
    FigurePanel("Angle of the peak", {"peak_theta_deg": ""}),
    FigurePanel("Squint", {"squint_x_deg": "towards x", "squint_y_deg": "towards y"}, dashed=["squint_y_deg"]),
    FigurePanel("Asymmetry", {"asymmetry_db": ""}),
    FigurePanel("Tracking slope", {"tracking_slope_per_deg": ""}),
    FigurePanel(
        "From the aperture",
        {
            "phase_centre_mm": "phase centre",
            "gaussian_position_mm": "Gaussian waist",
            "phase_centre_e_mm": "E-plane",
            "phase_centre_h_mm": "H-plane",
        },
        dashed=["phase_centre_h_mm"],
    ),
    FigurePanel("Efficiency", {"aperture_efficiency": "aperture", "gaussian_coupling": "Gaussian\ncoupling"}),
    FigurePanel("Waist radius", {"gaussian_waist_mm": ""}),
    FigurePanel("Axial ratio", {"axial_ratio_db": "in the cone", "boresight_axial_ratio_db": "on the axis"}),
    FigurePanel("Edge taper", {"edge_taper_e_db": "E-plane", "edge_taper_h_db": "H-plane"}, dashed=["edge_taper_h_db"]),
    FigurePanel(
        "Reflector efficiency",
        {"reflector_efficiency": "product"}
        | {f"{factor}_efficiency": factor for factor in ("spillover", "illumination", "phase", "polarisation")}
        | {"bor1_efficiency": "order 1"},
    ),
    FigurePanel("Modes", {"propagating_modes": "propagating", "effective_modes": "effective"}),
)


class PatternCurves(NamedTuple):
    """Patterns at a few frequencies."""

    frequencies: RealArray  # (F,)
    degrees: RealArray  # (T,) from the feed's axis, in any order
    levels: Mapping[str, RealArray]  # each (F, T) in dBi, by its name in the legend
    scale: str  # what they are levels of
    is_backward: BoolArray  # (F,) whether the beam points backward, and is drawn about that direction
    cross_levels: Sequence[RealArray] = ()  # none, or a cross-polar curve for each of `levels`


def shown_rows(frequencies: RealArray) -> IntArray:
    """Every frequency, or the ends and the middle of each band if there are many."""
    if len(frequencies) <= _MOST_PATTERNS:
        return np.arange(len(frequencies))
    parts = bands(frequencies)
    shares = (0, 0.5, 1) if len(parts) < 3 else (0, 1)
    return np.unique([part[round(share * (len(part) - 1))] for part in parts for share in shares])


def plane_levels(planes: ComplexArray, order: int) -> dict[str, RealArray]:
    """The curves that say something of a field of this order."""
    if not order:
        curves = {"along θ": planes[:, 0], "along φ": planes[:, 1]}
    else:
        hands = ("co-polar at 45°", "cross-polar at 45°") if order == 1 else ("wanted hand", "opposite hand")
        curves = dict(zip(("E-plane", "H-plane", *hands), (*planes.swapaxes(0, 1), *co_and_cross(planes)), strict=True))
    levels = {name: decibels(power(values)) for name, values in curves.items()}
    return {name: level for name, level in levels.items() if order or level.max() > FLOOR_DB / 2} or levels


def pattern_figure(name: str, mode: str, field: FarField, degrees: RealArray, rim: float | None, scale: str) -> Figure:
    """The cuts of one mode's far field. `rim` is the reflector's half-angle."""
    field = field.part(shown_rows(field.frequencies))
    is_backward = facing_beam(field, even_angles(field)).is_backward
    planes = field.planes(np.radians(degrees))
    planes[is_backward, 0] *= -1  # about the other axis, co- and cross-polar change places
    curves = PatternCurves(field.frequencies, degrees, plane_levels(planes, field.order), scale, is_backward)
    return curves_figure(name, f"far field{of_mode(mode)}, {_MODELS[field.model]}", curves, rim)


def cut_curves(frequencies: RealArray, cuts: CutAngles, fields: ComplexArray, scale: str) -> PatternCurves:
    """The curves of co- and cross-polar fields (F, 2, P, T). Of many azimuths, a few are shown."""
    shown = slice(None, None, math.ceil(len(cuts.phi) / len(COLOURS)))
    co, cross = decibels(power(fields[:, :, shown])).transpose(1, 2, 0, 3)
    levels = {f"φ = {azimuth:g}°": level for azimuth, level in zip(cuts.phi[shown], co, strict=True)}
    return PatternCurves(frequencies, cuts.theta, levels, scale, np.zeros(len(frequencies), bool), list(cross))


def cuts_figure(name: str, mode: str, field: PolarisedField, cuts: CutAngles, rim: float | None, scale: str) -> Figure:
    """Co- and cross-polar cuts through the axis, of a feed that is not round."""
    field = field.part(shown_rows(field.summed.frequencies))
    is_backward = facing_beam(field.principal, even_angles(field.principal)).is_backward
    fields = field.cuts(np.radians(cuts.theta), np.radians(cuts.phi), is_backward)
    curves = cut_curves(field.summed.frequencies, cuts, fields, scale)._replace(is_backward=is_backward)
    return curves_figure(name, f"far field{of_mode(mode)}, {_MODELS[field.summed.model]}", curves, rim)


def multimode_figure(
    name: str, beams: Sequence[ModeBeam], columns: Columns, degrees: RealArray, rim: float | None
) -> Figure:
    """The summed pattern of all the modes."""
    rows = shown_rows(columns["freq_hz"])
    hertz = columns["freq_hz"][rows]
    effective = columns["effective_modes"][rows, None]
    is_backward = columns["multimode_peak_theta_deg"][rows] > 90
    levels = {"all the modes together": decibels(share(summed_gain(beams, hertz, np.radians(degrees)), effective))}
    subject = f"power of every mode, {_MODELS[beams[0].terms[0].model]}"
    return curves_figure(name, subject, PatternCurves(hertz, degrees, levels, "Directivity", is_backward), rim)


def of_mode(mode: str) -> str:
    """The mode's part of a title, where TE11 goes without saying."""
    return "" if mode == DEFAULT_MODE else f" of {mode}"


def curves_figure(name: str, subject: str, curves: PatternCurves, rim: float | None = None) -> Figure:
    """A panel for each frequency, with angles from the beam's own axis."""
    count = len(curves.frequencies)
    across = count if count <= 3 else 2 if count == 4 else 3
    down = math.ceil(count / across)
    figure = titled(name, subject, (max(8.0, 4.2 * across), 1.1 + 3.5 * down), arranged=False)
    for index, (hertz, is_backward) in enumerate(zip(curves.frequencies, curves.is_backward, strict=True)):
        degrees = np.copysign(180 - np.abs(curves.degrees), curves.degrees) if is_backward else curves.degrees
        rising = np.argsort(degrees)
        axes = figure.add_subplot(down, across, index + 1)
        marker = "o" if len(degrees) == 1 else None
        styles = repeat("-") if curves.cross_levels else ("-", "--", ":", "-")
        for (label, levels), colour, style in zip(curves.levels.items(), COLOURS, styles, strict=False):
            axes.plot(degrees[rising], levels[index, rising], style, color=colour, lw=1.4, marker=marker, label=label)
        if curves.cross_levels:
            axes.plot([], [], "--", color="0.35", lw=1, label="cross-polar")
        for levels, colour in zip(curves.cross_levels, COLOURS, strict=False):
            axes.plot(degrees[rising], levels[index, rising], "--", color=colour, lw=1, marker=marker)
        for angle in () if rim is None else (rim, -rim):
            if degrees.min() <= angle <= degrees.max():
                axes.axvline(angle, color="0.35", linestyle="-.", linewidth=1, label="reflector's rim")
        tops = [levels[index].max() for levels in curves.levels.values()]
        if curves.cross_levels:  # a plane of symmetry has none
            tops.append(max(levels[index].max() for levels in curves.cross_levels))
        peaks = np.nan_to_num(tops, nan=FLOOR_DB)
        top = 5 * math.ceil(peaks.max() / 5 + 0.1)
        depth = np.clip(5 * math.ceil((top - peaks.min() + _UNDER_LOWEST_CURVE) / 5), _PATTERN_RANGE, _WIDEST_RANGE)
        abscissa = "Angle from the backward axis, 180° − θ (°)" if is_backward else "θ (°)"
        axes.set(title=f"{hertz / 1e9:.6g} GHz", xlabel=abscissa, ylim=(top - depth, top))
        axes.set_ylabel("" if index % across else f"{curves.scale} (dBi)")
        axes.margins(x=0)
        axes.locator_params("x", steps=[1, 1.5, 3, 6, 10] if np.ptp(degrees) > 45 else [1, 2, 5, 10], nbins=7)
        axes.grid(alpha=0.3)
    lines, labels = figure.axes[0].get_legend_handles_labels()
    named = dict(zip(labels, lines, strict=True))  # with one line of the rim
    figure.legend(handles=[*named.values()], loc="lower center", ncols=len(named), frameon=False, columnspacing=1.2)
    set_margins(figure, (down, across), top=0.6, bottom=0.85, between=0.8)
    return figure


def metrics_figure(name: str, columns: Columns, unit: str = "mm") -> Figure:
    """The figures of merit over frequency."""
    is_conical = columns["boresight_gain_dbi"] < columns["gain_dbi"] - NULL_DB
    peak = columns["peak_theta_deg"]
    shown = {
        **columns,
        "front_to_back_db": -columns["front_to_back_db"],  # as the level of the back lobe
        "peak_theta_deg": np.where(is_conical | (peak > 90), peak, np.nan),  # a forward pencil's goes without saying
    }
    if "hand" in columns:  # a linear beam's axial ratio, or a symmetric one's cross-polar level, is off every scale
        is_circular = np.abs(columns["hand"]) == 1
        on_axis = columns["boresight_cross_pol_db"]
        shown["boresight_axial_ratio_db"] = np.where(is_circular, columns["boresight_axial_ratio_db"], np.nan)
        shown["boresight_cross_pol_db"] = np.where(on_axis > -_WIDEST_RANGE, on_axis, np.nan)
        shown["axial_ratio_db"] = np.where(columns["axial_ratio_db"] < _WIDEST_RANGE, columns["axial_ratio_db"], np.nan)
    return panels_figure(name, "figures of merit", _METRIC_PANELS, shown, unit)


def panels_figure(
    name: str, subject: str, panels: Sequence[FigurePanel], columns: Columns, length_unit: str, owner: Owner = FEED
) -> Figure:
    """Figures over frequency, with lengths in the design's unit. A panel with nothing to show is left out."""
    known = {key for key, values in columns.items() if np.isfinite(values).any()}
    shown = [panel for panel in panels if known & panel.curves.keys()]
    hertz = columns["freq_hz"]
    half = math.ceil(len(shown) / 2)
    figure = titled(name, subject, (10.5 + 3 * len(bands(hertz)), 0.8 + 2.1 * half), arranged=False)
    for side, part in zip(figure.subfigures(1, 2, squeeze=False)[0], (shown[:half], shown[half:]), strict=True):
        if not part:
            continue
        labels, sizes = zip(*(_ordinate(panel, owner, length_unit) for panel in part), strict=True)
        grid = band_panels(side, labels, hertz)
        for place, (panel, size) in enumerate(zip(part, sizes, strict=True)):
            lines: dict[str, Line2D] = {}
            for rows, column in grid:
                values = {key: columns[key][rows] / size for key in panel.curves if key in known}
                lines |= _draw_panel(column[place], panel, hertz[rows], values)
            if any(lines):
                grid[-1][1][place].legend(
                    handles=list(lines.values()),
                    loc="center left",
                    bbox_to_anchor=(1, 0.5),
                    frameon=False,
                    fontsize="small",
                )
        set_margins(side, (len(part), len(grid)), top=0.35, bottom=0.52, between=0.21)
    return figure


def _ordinate(panel: FigurePanel, owner: Owner, length_unit: str) -> tuple[str, float]:
    """A panel's label, with the catalogue's unit or the design's unit of length, and the size of that unit."""
    unit = figure_named(next(iter(panel.curves)), owner).quantity.unit
    if unit is FigureUnit.MM:
        return f"{panel.title} ({length_unit})", LENGTH_UNITS[length_unit]
    return f"{panel.title} ({unit.symbol})" if unit.symbol else panel.title, 1.0


def _draw_panel(axes: Axes, panel: FigurePanel, hertz: RealArray, values: Columns) -> dict[str, Line2D]:
    """The curves of one band, by their names in the legend."""
    lines = {}
    for colour, (key, label) in zip(COLOURS, panel.curves.items(), strict=False):
        if key in values and np.isfinite(values[key]).any():
            trace(axes, hertz, values[key], label, "--" if key in panel.dashed else "-")
            lines[label] = axes.lines[-1]
            lines[label].set_color(colour)  # the same in each band, whatever curves another lacks
    return lines
