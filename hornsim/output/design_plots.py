"""Plots of a search and of a tolerance study."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hornsim.arrays import RealArray
from hornsim.design.assess import Figures, band_key
from hornsim.design.goals import Band, Goal
from hornsim.output.style import COLOURS, printable, titled

_MOST_FIGURES, _MOST_BANDS, _MOST_DIMENSIONS = 6, 4, 12


def progress_figure(
    name: str, history: RealArray, bands: Sequence[Band], goals: Sequence[Goal], before: Figures, after: Figures
) -> Figure:
    """The search's course, and under it each figure that has a goal, before and after."""
    names = _figure_names(goals)
    figure = titled(name, "optimisation", (9, 3.2 + 1.9 * len(names)))
    top, rest = figure.subfigures(2, 1, height_ratios=(2.6, 1.9 * len(names)), squeeze=False)[:, 0]
    axes = top.add_subplot()
    axes.plot(*history.T[:2], ".", color=COLOURS[5], markersize=3, label="designs tried")
    axes.step(history[:, 0], np.minimum.accumulate(history[:, 1]), where="post", color=COLOURS[0], label="best so far")
    if (history[:, 1] != history[:, 2]).any():
        axes.step(
            history[:, 0],
            np.minimum.accumulate(history[:, 2]),
            where="post",
            color=COLOURS[3],
            label="with optional goals",
        )
    axes.axhline(0, color=COLOURS[1], linestyle="--", linewidth=1, label="every goal met")
    axes.set_yscale("symlog", linthresh=2)
    axes.set(xlabel="Evaluations", ylabel="Worst shortfall (steps)")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    grid = rest.subplots(len(names), min(len(bands), _MOST_BANDS), sharex="col", squeeze=False)
    for row, column in zip(grid, names, strict=True):
        for axes, band in zip(row, bands, strict=False):
            for figures, label, colour in ((before, "before", COLOURS[5]), (after, "after", COLOURS[0])):
                columns = figures[band_key(band.name)]
                if column in columns:
                    axes.plot(band.frequencies / 1e9, columns[column], color=colour, label=label, marker=_marker(band))
            _finish(axes, grid, band, column, goals)
    return figure


def tolerance_figure(
    name: str,
    bands: Sequence[Band],
    goals: Sequence[Goal],
    nominal: Figures,
    percentiles: Mapping[tuple[str, str], RealArray],
    ranking: Sequence[tuple[str, float]],
) -> Figure:
    """`percentiles` holds the 5th, 25th, 50th, 75th and 95th, (5, F), by band and column."""
    names = _figure_names(goals)
    figure = titled(name, "machining errors", (9, 4 + 2 * len(names)))
    top, rest = figure.subfigures(2, 1, height_ratios=(2 * len(names), 3.4), squeeze=False)[:, 0]
    grid = top.subplots(len(names), min(len(bands), _MOST_BANDS), sharex="col", squeeze=False)
    for row, column in zip(grid, names, strict=True):
        for axes, band in zip(row, bands, strict=False):
            if (band.name, column) in percentiles:
                ghz, levels = band.frequencies / 1e9, percentiles[band.name, column]
                for low, label, alpha in ((0, "5th to 95th percentile", 0.2), (1, "25th to 75th", 0.35)):
                    width = 20 if len(ghz) == 1 else 0
                    axes.fill_between(
                        ghz, levels[low], levels[-1 - low], color=COLOURS[0], alpha=alpha, lw=width, label=label
                    )
                axes.plot(
                    ghz, nominal[band_key(band.name)][column], "k", lw=1.1, label="as drawn", marker=_marker(band)
                )
            _finish(axes, grid, band, column, goals)
    axes, shown = rest.add_subplot(), ranking[:_MOST_DIMENSIONS][::-1]
    axes.barh(range(len(shown)), [effect for _, effect in shown], color=COLOURS[0])
    axes.set_yticks(range(len(shown)), [printable(label) for label, _ in shown], parse_math=False, size="small")
    axes.set_xlabel("Effect of this dimension alone at its limit, over the standard deviation of all the samples")
    axes.grid(alpha=0.3, axis="x")
    return figure


def _figure_names(goals: Sequence[Goal]) -> list[str]:
    return list(dict.fromkeys(goal.figure for goal in goals if goal.bands))[:_MOST_FIGURES]


def _marker(band: Band) -> str:
    return "o" if len(band.frequencies) < 4 else ""


def _finish(axes: Axes, grid: np.ndarray, band: Band, column: str, goals: Sequence[Goal]) -> None:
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
        axes.legend(fontsize="small", ncols=2)
