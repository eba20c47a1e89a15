"""Plots of several results together."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hornsim.arrays import RealArray
from hornsim.output.plots.style import COLOURS, band_panels, printable, titled

Columns = Mapping[str, RealArray]

_MOST_PANELS = 15
_DASHES = ("-", "--", ":", "-.")  # so that curves which agree can all be seen
_RANGE_DB = 60.0  # under which a null would flatten the rest


def vary_figure(name: str, heading: str, tables: Mapping[float, Columns], labels: Mapping[str, str]) -> Figure:
    """A curve over frequency for each value; or, with fewer frequencies than values, the other way round."""
    values, hertz = list(tables), np.unique(np.concatenate([columns["freq_hz"] for columns in tables.values()]))
    figure = titled(name, f"study of {printable(heading)}", (8, 1 + 2.6 * len(labels)))
    if len(hertz) <= min(len(values), len(COLOURS)):
        panels = figure.subplots(len(labels), sharex=True, squeeze=False)[:, 0]
        for axes, (key, label) in zip(panels, labels.items(), strict=True):
            for frequency, colour in zip(hertz, COLOURS, strict=False):
                levels = [next(iter(each[key][each["freq_hz"] == frequency]), np.nan) for each in tables.values()]
                axes.plot(values, levels, "o-", color=colour, markersize=3.5, label=f"{frequency / 1e9:.6g} GHz")
            axes.set_ylabel(label)
            axes.grid(alpha=0.3)
        panels[-1].set_xlabel(printable(heading), parse_math=False)
        figure.legend(handles=list(panels[0].lines), loc="outside lower center", ncols=6, frameon=False)
        return figure
    scale = ScalarMappable(Normalize(min(values), max(values)), "viridis")
    for rows, column in band_panels(figure, list(labels.values()), hertz):
        for axes, key in zip(column, labels, strict=True):
            for each, colour in zip(tables.values(), scale.to_rgba(np.array(values)), strict=True):
                shown = np.isin(each["freq_hz"], hertz[rows])
                axes.plot(each["freq_hz"][shown] / 1e9, each[key][shown], ".-", color=colour, markersize=3)
    figure.colorbar(scale, ax=figure.axes).set_label(printable(heading), parse_math=False)
    return figure


def overlay_figure(panels: Mapping[tuple[str, str], Mapping[str, tuple[RealArray, RealArray]]]) -> Figure:
    """Each panel's quantity and abscissa, then its curves by the result that they are of."""
    shown = list(panels.items())[:_MOST_PANELS]
    lines: dict[str, Line2D] = {}
    labels = list(dict.fromkeys(label for _, curves in shown for label in curves))
    rows = [list(row) for _, row in groupby(shown, lambda panel: _row_of(*panel[0]))]
    left_out = f" (the first {len(shown)} of {len(panels):,} curves)" * (len(shown) < len(panels))
    figure = titled("", f"comparison{left_out}", (11, 1.2 + 2.8 * len(rows)))
    grid = figure.add_gridspec(len(rows))
    for down, row in enumerate(rows):
        strip = grid[down].subgridspec(1, len(row))
        for across, ((quantity, abscissa), curves) in enumerate(row):
            axes = figure.add_subplot(strip[across], title=quantity, xlabel=abscissa)
            for label, (x, y) in curves.items():
                number = labels.index(label)
                style = "." if quantity.endswith("(°)") or len(x) == 1 else _DASHES[number % len(_DASHES)]
                (line,) = axes.plot(x, y, style, color=COLOURS[number], linewidth=1.4, markersize=4)
                lines.setdefault(label, line)
            top = max(np.fmax.reduce(y) for _, y in curves.values())
            if quantity.endswith("(dB)") and axes.get_ylim()[0] < top - _RANGE_DB:
                axes.set_ylim(top - _RANGE_DB, top + 3)
            axes.grid(alpha=0.3)
    # A space in front, as a label that starts with an underscore would be left out.
    names = [f" {printable(label)}" for label in lines]
    for text in figure.legend(lines.values(), names, loc="outside lower center", ncols=3, frameon=False).get_texts():
        text.set_parse_math(False)
    return figure


def _row_of(quantity: str, abscissa: str) -> str:
    """The planes of one frequency share a row, as do the size and the phase of one wave."""
    return quantity.partition(" at ")[2] if abscissa.startswith("θ") else quantity.split()[0]
