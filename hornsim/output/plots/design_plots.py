"""The plot of a tolerance study, and the panels that it shares with that of a search."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hornsim.arrays import RealArray
from hornsim.design.goals.assess import Figures, band_key
from hornsim.design.goals.goal import Goal, GoalBand
from hornsim.output.plots.style import COLOURS, printable, titled

MOST_BANDS = 4
_MOST_FIGURES, _MOST_DIMENSIONS = 6, 12


def tolerance_figure(
    name: str,
    bands: Sequence[GoalBand],
    goals: Sequence[Goal],
    nominal: Figures,
    percentiles: Mapping[tuple[str, str], RealArray],
    ranking: Sequence[tuple[str, float]],
) -> Figure:
    """`percentiles` holds the 5th, 25th, 50th, 75th and 95th, (5, F), by band and column."""
    names = figure_names(goals)
    figure = titled(name, "machining errors", (9, 4 + 2 * len(names)))
    top, rest = figure.subfigures(2, 1, height_ratios=(2 * len(names), 3.4), squeeze=False)[:, 0]
    grid = top.subplots(len(names), min(len(bands), MOST_BANDS), sharex="col", squeeze=False)
    for row, column in zip(grid, names, strict=True):
        for axes, band in zip(row, bands, strict=False):
            if (band.name, column) in percentiles:
                ghz, levels = band.frequencies / 1e9, percentiles[band.name, column]
                for low, label, alpha in ((0, "5th to 95th percentile", 0.2), (1, "25th to 75th", 0.35)):
                    width = 20 if len(ghz) == 1 else 0
                    axes.fill_between(
                        ghz, levels[low], levels[-1 - low], color=COLOURS[0], alpha=alpha, lw=width, label=label
                    )
                axes.plot(ghz, nominal[band_key(band.name)][column], "k", lw=1.1, label="as drawn", marker=marker(ghz))
            finish_panel(axes, grid, band, column, goals)
    axes, shown = rest.add_subplot(), ranking[:_MOST_DIMENSIONS][::-1]
    axes.barh(range(len(shown)), [effect for _, effect in shown], color=COLOURS[0])
    axes.set_yticks(range(len(shown)), [printable(label) for label, _ in shown], parse_math=False, size="small")
    axes.set_xlabel("Effect of this dimension alone at its limit, over the standard deviation of all the samples")
    axes.grid(alpha=0.3, axis="x")
    return figure


def figure_names(goals: Sequence[Goal]) -> list[str]:
    """The figures that get a row of panels."""
    return list(dict.fromkeys(goal.figure for goal in goals if goal.bands))[:_MOST_FIGURES]


def marker(points: RealArray) -> str:
    """Too few points make no line to speak of."""
    return "o" if len(points) < 4 else ""


def finish_panel(axes: Axes, grid: np.ndarray, band: GoalBand, column: str, goals: Sequence[Goal]) -> None:
    """Gives a panel its goals' limits, and the labels that its place in the grid calls for."""
    for goal in goals:
        if goal.figure == column and goal.kind != "spread" and band.name in goal.bands and np.isfinite(goal.limit):
            axes.axhline(goal.limit, color=COLOURS[1], linestyle="--", linewidth=1, label="goal")
    axes.grid(alpha=0.3)
    axes.ticklabel_format(useOffset=False)
    axes.locator_params("x", nbins=6)
    if axes in grid[:, 0]:
        axes.set_ylabel(column, size="small")
    if axes in grid[0]:
        axes.set_title(printable(band.name), parse_math=False, size=10)
    if axes in grid[-1]:
        axes.set_xlabel("Frequency (GHz)")
    if axes is grid[0, 0] and axes.get_legend_handles_labels()[0]:
        for swatch in axes.legend(fontsize="small", ncols=2).get_patches():
            swatch.set_linewidth(0)
