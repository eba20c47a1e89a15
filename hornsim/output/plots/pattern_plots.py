"""Plots of the patterns and the figures of merit."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.figures.far_field import FarField, co_and_cross
from hornsim.figures.levels import FLOOR_DB, decibels, power, share
from hornsim.figures.multimode import ModeBeam, summed_gain
from hornsim.output.plots.style import COLOURS, band_panels, bands, set_margins, titled, trace
from hornsim.reading.quantities import LENGTH_UNITS
from hornsim.waveguide.names import DEFAULT_MODE

Columns = Mapping[str, RealArray]
Panels = Mapping[str, Mapping[str, str]]  # each panel's label, then its columns with their names in the legend

_PATTERN_RANGE, _WIDEST_RANGE = 60.0, 100.0  # dB under the peak: the least that is shown, and the most
_UNDER_LOWEST_CURVE = 12.0  # dB that are shown under its peak
_MOST_PATTERNS = 6
_MODELS = {"aperture": "aperture model", "flange": "in a flange", "wall": "with the outside wall"}

_METRIC_PANELS: Panels = {
    "Gain (dBi)": {"gain_dbi": "realised gain", "directivity_dbi": "directivity"},
    "Level (dB)": {
        "front_cross_pol_db": "cross-polar",
        "sidelobe_or_shoulder_db": "sidelobe or\nshoulder",
        "back_db": "back lobe",
    },
    "Beamwidth (°)": {
        f"beamwidth_{down}db_{plane}_deg": f"−{down} dB {plane.upper()}" for down in (3, 10, 20) for plane in "eh"
    },
    "Angle of the peak (°)": {"ring_deg": ""},
    "Tracking slope (1/°)": {"tracking_slope_per_deg": ""},
    "From the aperture (mm)": {
        "phase_centre_mm": "phase centre",
        "gaussian_position_mm": "Gaussian waist",
        "phase_centre_e_mm": "E-plane",
        "phase_centre_h_mm": "H-plane",
    },
    "Efficiency": {"aperture_efficiency": "aperture", "gaussian_coupling": "Gaussian\ncoupling"},
    "Waist radius (mm)": {"gaussian_waist_mm": ""},
    "Axial ratio in cone (dB)": {"axial_ratio_db": ""},
    "Edge taper (dB)": {"edge_taper_e_db": "E-plane", "edge_taper_h_db": "H-plane"},
    "Reflector efficiency": {
        f"{name}_efficiency": "product" if name == "reflector" else name
        for name in ("reflector", "spillover", "illumination", "phase", "polarisation")
    },
    "Modes": {"propagating_modes": "propagating", "effective_modes": "effective"},
}


class Curves(NamedTuple):
    """Patterns at a few frequencies."""

    frequencies: RealArray  # (F,)
    degrees: RealArray  # (T,)
    levels: Mapping[str, RealArray]  # each (F, T) in dBi, by its name in the legend
    scale: str  # what they are levels of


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
    """`rim` is the reflector's half-angle."""
    field = field.part(shown_rows(field.frequencies))
    curves = Curves(field.frequencies, degrees, plane_levels(field.planes(np.radians(degrees)), field.order), scale)
    return curves_figure(name, f"far field{of_mode(mode)}, {_MODELS[field.model]}", curves, rim)


def multimode_figure(
    name: str, beams: Sequence[ModeBeam], columns: Columns, degrees: RealArray, rim: float | None
) -> Figure:
    """The summed pattern of all the modes."""
    rows = shown_rows(columns["freq_hz"])
    hertz, effective = columns["freq_hz"][rows], columns["effective_modes"][rows, None]
    levels = {"all the modes together": decibels(share(summed_gain(beams, hertz, np.radians(degrees)), effective))}
    subject = f"power of every mode, {_MODELS[beams[0].field.model]}"
    return curves_figure(name, subject, Curves(hertz, degrees, levels, "Directivity"), rim)


def of_mode(mode: str) -> str:
    """For a title, where TE11 goes without saying."""
    return "" if mode == DEFAULT_MODE else f" of {mode}"


def curves_figure(name: str, subject: str, curves: Curves, rim: float | None = None) -> Figure:
    """A panel for each frequency."""
    count, degrees = len(curves.frequencies), curves.degrees
    across = count if count <= 3 else 2 if count == 4 else 3
    down = math.ceil(count / across)
    figure = titled(name, subject, (max(8.0, 4.2 * across), 1.1 + 3.5 * down), arranged=False)
    rims = [angle for angle in ([] if rim is None else [rim, -rim]) if degrees[0] <= angle <= degrees[-1]]
    for index, hertz in enumerate(curves.frequencies):
        axes = figure.add_subplot(down, across, index + 1)
        for (label, levels), colour, style in zip(curves.levels.items(), COLOURS, ("-", "--", ":", "-"), strict=False):
            marker = "o" if len(degrees) == 1 else None
            axes.plot(degrees, levels[index], style, color=colour, linewidth=1.4, marker=marker, label=label)
        for angle in rims:
            axes.axvline(angle, color="0.35", linestyle="-.", linewidth=1, label="reflector's rim")
        peaks = np.nan_to_num([levels[index].max() for levels in curves.levels.values()], nan=FLOOR_DB)
        top = 5 * math.ceil(peaks.max() / 5 + 0.1)
        depth = np.clip(5 * math.ceil((top - peaks.min() + _UNDER_LOWEST_CURVE) / 5), _PATTERN_RANGE, _WIDEST_RANGE)
        axes.set(title=f"{hertz / 1e9:.6g} GHz", xlabel="θ (°)", ylim=(top - depth, top))
        axes.set_ylabel("" if index % across else f"{curves.scale} (dBi)")
        axes.margins(x=0)
        axes.locator_params("x", steps=[1, 1.5, 3, 6, 10] if np.ptp(degrees) > 45 else [1, 2, 5, 10], nbins=7)
        axes.grid(alpha=0.3)
    lines = figure.axes[0].lines[: len(curves.levels) + bool(rims)]
    figure.legend(handles=lines, loc="lower center", ncols=5, frameon=False, columnspacing=1.2)
    set_margins(figure, (down, across), top=0.6, bottom=0.85, between=0.8)
    return figure


def metrics_figure(name: str, columns: Columns, unit: str = "mm") -> Figure:
    """The figures of merit over frequency."""
    ring = np.where(np.isnan(columns["aperture_efficiency"]), columns["peak_theta_deg"], np.nan)
    columns = {**columns, "back_db": -columns["front_to_back_db"], "ring_deg": ring}
    return panels_figure(name, "figures of merit", _METRIC_PANELS, columns, unit)


def panels_figure(name: str, subject: str, panels: Panels, columns: Columns, unit: str) -> Figure:
    """Columns over frequency, with lengths in the design's unit. A panel with nothing to show is left out."""
    values = {key: each / (LENGTH_UNITS[unit] if key.endswith("_mm") else 1) for key, each in columns.items()}
    known = {key for key, each in values.items() if np.isfinite(each).any()}
    shown = [(label, curves) for label, curves in panels.items() if known & curves.keys()]
    hertz, half = columns["freq_hz"], math.ceil(len(shown) / 2)
    figure = titled(name, subject, (10.5 + 3 * len(bands(hertz)), 0.8 + 2.1 * half), arranged=False)
    for side, part in zip(figure.subfigures(1, 2, squeeze=False)[0], (shown[:half], shown[half:]), strict=True):
        labels = [label.replace("(mm)", f"({unit})") for label, _ in part]
        grid = band_panels(side, labels, hertz) if part else []
        for place, (_, curves) in enumerate(part):
            drawn = {}
            for rows, column in grid:
                for colour, (key, label) in zip(COLOURS, curves.items(), strict=False):
                    if key in known and np.isfinite(values[key][rows]).any():
                        trace(column[place], hertz[rows], values[key][rows], label, "--" if "_h_" in key else "-")
                        drawn[label] = column[place].lines[-1]
                        drawn[label].set_color(colour)  # the same in each band, whatever curves another lacks
            if any(drawn):
                grid[-1][1][place].legend(
                    handles=list(drawn.values()),
                    loc="center left",
                    bbox_to_anchor=(1, 0.5),
                    frameon=False,
                    fontsize="small",
                )
        if part:
            set_margins(side, (len(part), len(grid)), top=0.35, bottom=0.52, between=0.21)
    return figure
