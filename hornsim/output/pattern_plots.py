"""Plots of the patterns and the figures of merit."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from hornsim.arrays import RealArray
from hornsim.figures.far_field import FarField, co_and_cross
from hornsim.figures.levels import decibels, power
from hornsim.output.style import COLOURS, band_panels, bands, legend, titled, trace

Columns = Mapping[str, RealArray]

_PATTERN_RANGE = 60.0  # dB under the peak
_MOST_PATTERNS = 6
_MODELS = {"aperture": "aperture model", "flange": "in a flange", "wall": "with the outside wall"}

# Each panel's label, then its columns with their names in the legend.
_METRIC_PANELS = {
    "Gain (dBi)": {"gain_dbi": "realised gain", "directivity_dbi": "directivity"},
    "Level (dB)": {"cross_pol_db": "cross-polar", "sidelobe_db": "highest sidelobe", "back_db": "back lobe"},
    "Beamwidth (°)": {
        f"beamwidth_{down}db_{plane}_deg": f"−{down} dB {plane.upper()}" for down in (3, 10, 20) for plane in "eh"
    },
    "From the aperture (mm)": {
        "phase_centre_mm": "phase centre",
        "gaussian_position_mm": "Gaussian waist",
        "phase_centre_e_mm": "E-plane",
        "phase_centre_h_mm": "H-plane",
    },
    "Efficiency": {"aperture_efficiency": "aperture", "gaussian_coupling": "Gaussian coupling"},
    "Waist radius (mm)": {"gaussian_waist_mm": ""},
    "Axial ratio in cone (dB)": {"axial_ratio_db": ""},
    "Edge taper (dB)": {"edge_taper_e_db": "E-plane", "edge_taper_h_db": "H-plane"},
    "Reflector efficiency": {
        f"{name}_efficiency": "product" if name == "reflector" else name
        for name in ("reflector", "spillover", "illumination", "phase", "polarisation")
    },
}


def pattern_figure(name: str, field: FarField, degrees: RealArray) -> Figure:
    """A panel for each frequency, or for the ends and the middle of each band if there are many."""
    rows = list(range(len(field.frequencies)))
    if len(rows) > _MOST_PATTERNS:
        parts = bands(field.frequencies)
        shares = (0, 0.5, 1) if len(parts) < 3 else (0, 1)
        rows = sorted({int(part[round(share * (len(part) - 1))]) for part in parts for share in shares})
    across = len(rows) if len(rows) <= 3 else 2 if len(rows) == 4 else 3
    down = math.ceil(len(rows) / across)
    figure = titled(name, f"far field, {_MODELS[field.model]}", (max(7.0, 4.2 * across), 1.1 + 3.5 * down))
    planes = field.part(np.array(rows)).planes(np.radians(degrees))
    curves = {"E-plane": planes[:, 0], "H-plane": planes[:, 1]}
    curves |= dict(zip(("co-polar at 45°", "cross-polar at 45°"), co_and_cross(planes), strict=True))
    for index, row in enumerate(rows):
        axes = figure.add_subplot(down, across, index + 1)
        levels = [decibels(power(values[index])) for values in curves.values()]
        for label, level, colour, style in zip(curves, levels, COLOURS, ("-", "--", ":", "-"), strict=False):
            marker = "o" if len(degrees) == 1 else None
            axes.plot(degrees, level, style, color=colour, linewidth=1.4, marker=marker, label=None if index else label)
        top = 5 * math.ceil(np.max(levels) / 5 + 0.1)
        axes.set(title=f"{field.frequencies[row] / 1e9:.6g} GHz", xlabel="θ (°)", ylim=(top - _PATTERN_RANGE, top))
        axes.set_ylabel("" if index % across else "Realised gain (dBi)")
        axes.margins(x=0)
        axes.locator_params("x", steps=[1, 1.5, 3, 6, 10], nbins=7)
        axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure


def metrics_figure(name: str, columns: Columns) -> Figure:
    """The figures of merit over frequency."""
    columns = {**columns, "back_db": -columns["front_to_back_db"]}
    shown = [(label, curves) for label, curves in _METRIC_PANELS.items() if next(iter(curves)) in columns]
    hertz, half = columns["freq_hz"], math.ceil(len(shown) / 2)
    figure = titled(name, "figures of merit", (8 + 3 * len(bands(hertz)), 0.8 + 2.1 * half))
    for side, part in zip(figure.subfigures(1, 2, squeeze=False)[0], (shown[:half], shown[half:]), strict=True):
        for index, (rows, panels) in enumerate(band_panels(side, [label for label, _ in part], hertz)):
            for axes, (_, curves) in zip(panels, part, strict=True):
                for column, label in curves.items():
                    trace(axes, hertz[rows], columns[column][rows], label, "--" if "_h_" in column else "-")
                if not index:
                    legend(axes)
    return figure
