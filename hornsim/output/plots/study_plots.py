"""The plot of a parameter sweep."""

from collections.abc import Mapping

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from hornsim.arrays import RealArray
from hornsim.output.plots.style import COLOURS, band_panels, printable, titled

Columns = Mapping[str, RealArray]


def vary_figure(name: str, heading: str, tables: Mapping[float, Columns], labels: Mapping[str, str]) -> Figure:
    """A curve over frequency for each value; or, with fewer frequencies than values, the other way round."""
    values = list(tables)
    hertz = np.unique(np.concatenate([columns["freq_hz"] for columns in tables.values()]))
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
