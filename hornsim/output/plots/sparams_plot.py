"""The plot of the S-parameters."""

from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hornsim.arrays import RealArray
from hornsim.figures.levels import decibels
from hornsim.output.plots.style import COLOURS, band_panels, titled, trace

Columns = Mapping[str, RealArray]

_LOWEST_DB = -70.0
_RESONANCE_COLOUR = COLOURS[3]  # no curve takes it


def sparams_figure(name: str, columns: Columns, resonances: Columns | None, mode: str) -> Figure:
    """Magnitudes with the band that the error estimate allows, phases, and the loss if there is any."""
    hertz = columns["freq_hz"]
    lossy = columns["dissipated"].any()
    labels = ["Magnitude (dB)", "Phase (°)"]
    if lossy:
        labels.append("Ohmic loss (dB)")
    figure = titled(name, f"S-parameters of {mode}", (8, 1 + 2.4 * len(labels)))
    for rows, panels in band_panels(figure, labels, hertz):
        for wave in ("s11", "s21"):
            trace(panels[0], hertz[rows], columns[f"{wave}_db"][rows], wave.upper())
            trace(panels[1], hertz[rows], columns[f"{wave}_deg"][rows], wave.upper(), "none")
        for line in panels[1].lines:
            line.set(marker="o", markersize=2.5)  # a line would cross the panel wherever the phase wraps
        trace(panels[0], hertz[rows], -columns["isolation_db"][rows], "to other inputs", "--")
        size = 10 ** (columns["s11_db"][rows] / 20)
        error = columns["error"][rows]
        low, high = (decibels(np.clip(size + sign * error, 0, 1) ** 2) for sign in (-1, 1))
        limits = panels[0].get_ylim()
        panels[0].fill_between(
            hertz[rows] / 1e9, low, high, color=COLOURS[0], alpha=0.2, linewidth=0, label="S11 ± error"
        )
        panels[0].set_ylim(max(_LOWEST_DB, min(limits[0], -10)) - 1, 2)
        panels[0].set_title(
            "Driven from port " + " and ".join(f"{p:g}" for p in sorted(set(columns["port"][rows]))), size=10
        )
        panels[1].set(ylim=(-190, 190), yticks=range(-180, 181, 90))
        if lossy:
            trace(panels[2], hertz[rows], columns["ohmic_loss_db"][rows], "")
            panels[2].set_ylim(bottom=0)
        if resonances is not None:
            _mark_resonances(panels[0], hertz[rows], columns["s11_db"][rows], resonances)
    _legend_below(figure)
    return figure


def _mark_resonances(axes: Axes, hertz: RealArray, s11_db: RealArray, resonances: Columns) -> None:
    """Draws each resonance as a spike from the curve to its peak."""
    inside = (resonances["freq_hz"] > hertz[0]) & (resonances["freq_hz"] < hertz[-1])
    if inside.any():
        places = resonances["freq_hz"][inside]
        peaks = -resonances["return_loss_db"][inside]
        axes.vlines(places / 1e9, np.interp(places, hertz, s11_db), peaks, color=_RESONANCE_COLOUR, linewidth=0.9)
        axes.scatter(places / 1e9, peaks, s=18, color=_RESONANCE_COLOUR, marker="v", label="S11 resonance", zorder=3)


def _legend_below(figure: Figure) -> None:
    """Puts one legend under all the panels, where it can hide no curve."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=len(entries), fontsize="small")
