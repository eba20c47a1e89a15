"""The plot of an antenna's cuts, near the beam and all round, under the sidelobe envelopes."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.levels import decibels, power
from hornsim.output.plots.style import COLOURS, INK, set_margins, titled
from hornsim.output.tables.angles import CutAngles
from hornsim.output.tables.antenna_table import WIDE_AZIMUTHS, WideCuts
from hornsim.reflectors.envelopes import Envelope

_NEAR_RANGE = 60.0  # dB under the peak
_FLOOR_DBI = -30.0  # of the whole sphere: 20 dB under the lowest envelope
_WIDE_STRIDE = 3  # of the sphere's samples, which are more than a plot can show
_ENVELOPE_POINTS = 2000
_ENVELOPE_STYLES = ((INK, "--"), (INK, "-"), ("0.55", "-"), ("0.55", ":"))  # in the order of `ENVELOPES`


class PlottedFrequency(NamedTuple):
    """One row of the plot."""

    hertz: float
    cuts: ComplexArray  # (2, P, T) co- and cross-polar
    wide: WideCuts


def cuts_figure(name: str, subject: str, near: CutAngles, rows: Sequence[PlottedFrequency]) -> Figure:
    """A row for each frequency: on the left the cuts that were asked for, and on the right the whole sphere."""
    figure = titled(name, subject, (13.0, 1.3 + 3.4 * len(rows)), arranged=False)
    shown = slice(None, None, math.ceil(len(near.phi) / (len(COLOURS) - len(WIDE_AZIMUTHS))))
    colours = dict(zip(sorted({*near.phi[shown].tolist(), *WIDE_AZIMUTHS}), COLOURS, strict=False))
    for row, (left, right) in zip(rows, figure.subplots(len(rows), 2, squeeze=False), strict=True):
        co, cross = decibels(power(row.cuts[:, shown]))
        marker = "o" if len(near.theta) == 1 else None
        for phi, wanted, unwanted in zip(near.phi[shown].tolist(), co, cross, strict=True):
            left.plot(near.theta, wanted, color=colours[phi], lw=1.3, marker=marker)
            left.plot(near.theta, unwanted, ":", color=colours[phi], lw=1.3)
        for phi, gains in zip(WIDE_AZIMUTHS, row.wide.gains, strict=True):
            right.plot(row.wide.degrees[::_WIDE_STRIDE], gains[::_WIDE_STRIDE], color=colours[phi], lw=0.6)
        top = 5 * math.ceil(row.wide.gains.max() / 5 + 0.1)
        floor = _FLOOR_DBI if near.theta.max() > 90 else max(top - _NEAR_RANGE, _FLOOR_DBI)
        left.set(title=f"{row.hertz / 1e9:.6g} GHz", xlabel="θ (°)", ylabel="Realised gain (dBi)", ylim=(floor, top))
        right.set(title="Both polarisations, all round", xlabel="Angle from the beam (°)", ylim=(_FLOOR_DBI, top))
        right.set_xticks(np.arange(-180, 181, 45))
        _draw_envelopes(left, row.wide.envelopes, near.theta)
        _draw_envelopes(right, row.wide.envelopes, row.wide.degrees)
    handles = [Line2D([], [], color=colour, label=f"φ = {phi:g}°") for phi, colour in colours.items()]
    handles.append(Line2D([], [], color=COLOURS[-1], linestyle=":", label="cross-polar"))
    envelopes = {line.get_label(): line for line in right.lines[len(WIDE_AZIMUTHS) :]}
    figure.legend(handles=[*handles, *envelopes.values()], loc="lower center", ncols=8, frameon=False, columnspacing=1)
    set_margins(figure, (len(rows), 2), top=0.65, bottom=0.95, between=0.85)
    return figure


def _draw_envelopes(axes: Axes, envelopes: Sequence[Envelope], degrees: RealArray) -> None:
    angles = np.linspace(degrees.min(), degrees.max(), _ENVELOPE_POINTS)
    for envelope, (colour, style) in zip(envelopes, _ENVELOPE_STYLES, strict=False):
        if np.isfinite(levels := envelope.levels(angles)).any():
            axes.plot(angles, levels, linestyle=style, color=colour, lw=1, label=envelope.title)
    axes.margins(x=0)
    axes.grid(alpha=0.3)
