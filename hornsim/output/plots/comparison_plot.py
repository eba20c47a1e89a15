"""The plot of `compare`: several results over one another."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hornsim.output.plots.panels import Panel
from hornsim.output.plots.style import COLOURS, printable, titled
from hornsim.reading.results.contents import Trace

_MOST_PANELS = 15
_DASHES = ("-", "--", ":", "-.")  # so that curves which agree can all be seen
_MARKERS = "os^vDx"
_FEW_POINTS = 25  # a curve with no more shows them, since the lines between them are not data
_RANGE_DB = 60.0  # under which a null would flatten the rest
_HEADROOM_DB = 3.0


def overlay_figure(panels: Mapping[Panel, Mapping[str, Trace]]) -> Figure:
    """Each panel's curves go by the name of their result, which keeps one colour throughout."""
    shown = list(panels)[:_MOST_PANELS]
    labels = list(dict.fromkeys(label for panel in shown for label in panels[panel]))
    rows: dict[str, list[Panel]] = {}
    for panel in shown:
        rows.setdefault(panel.row, []).append(panel)
    left_out = f" (the first {len(shown)} of {len(panels):,} curves)" if len(shown) < len(panels) else ""
    figure = titled("", f"comparison{left_out}", (11, 1.2 + 3.0 * len(rows)))
    grid = figure.add_gridspec(len(rows))
    keys: dict[str, Line2D] = {}
    for down, row in enumerate(rows.values()):
        strip = grid[down].subgridspec(1, len(row))
        for across, panel in enumerate(row):
            axes = figure.add_subplot(strip[across], xlabel=panel.abscissa)
            axes.set_title(panel.title, fontsize="medium")
            axes.grid(alpha=0.3)
            for label, (x, y) in panels[panel].items():
                number = labels.index(label)
                is_marked = panel.is_phase or len(x) <= _FEW_POINTS
                (line,) = axes.plot(
                    x,
                    y,
                    color=COLOURS[number],
                    linestyle="" if panel.is_phase else _DASHES[number % len(_DASHES)],
                    linewidth=1.4,
                    marker=_MARKERS[number] if is_marked else "",
                    markersize=5 if len(x) <= _FEW_POINTS else 2,
                    fillstyle="none",
                )
                keys.setdefault(label, line)
            top = max(np.fmax.reduce(curve.y) for curve in panels[panel].values())
            if not panel.is_phase and axes.get_ylim()[0] < top - _RANGE_DB:
                axes.set_ylim(top - _RANGE_DB, top + _HEADROOM_DB)
    # A space in front, as a label that starts with an underscore would be left out.
    names = [f" {printable(label)}" for label in keys]
    for text in figure.legend(keys.values(), names, loc="outside lower center", ncols=3, frameon=False).get_texts():
        text.set_parse_math(False)
    return figure
