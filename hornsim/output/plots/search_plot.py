"""The plot of a search."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hornsim.design.goals.assess import band_key
from hornsim.design.goals.goal import Goal
from hornsim.design.optimise.search import Outcome
from hornsim.output.plots.design_plots import MOST_BANDS, figure_names, finish_panel, marker
from hornsim.output.plots.style import COLOURS, titled

_LINEAR_STEPS = 10  # over a smaller range, a logarithmic axis has no round number to mark


def progress_figure(name: str, outcome: Outcome) -> Figure:
    """The search's course, and under it each figure that has a goal, before and after."""
    assert outcome.start is not None and outcome.best is not None
    goal_file = outcome.start.coarse.problem.goal_file
    goals = (*goal_file.goals, *goal_file.aims)
    bands = goal_file.bands
    names = figure_names(goals)
    figure = titled(name, "optimisation", (9, 3.2 + 1.9 * len(names)))
    top, rest = figure.subfigures(2, 1, height_ratios=(2.6, 1.9 * len(names)), squeeze=False)[:, 0]
    _course(top.add_subplot(), outcome, goals)
    grid = rest.subplots(len(names), min(len(bands), MOST_BANDS), sharex="col", squeeze=False)
    for row, column in zip(grid, names, strict=True):
        for axes, band in zip(row, bands, strict=False):
            for found, label, colour in ((outcome.start, "before", COLOURS[5]), (outcome.best, "after", COLOURS[0])):
                columns = found.figures[band_key(band.name)]
                if column in columns:
                    ghz = columns["freq_hz"] / 1e9
                    axes.plot(ghz, columns[column], color=colour, label=label, marker=marker(ghz))
            finish_panel(axes, grid, band, column, goals)
    return figure


def _course(axes: Axes, outcome: Outcome, goals: tuple[Goal, ...]) -> None:
    """Lines join the full checks alone: a coarse model may look met where the design is not."""
    kinds = {
        "required goals": ([goal.required for goal in goals], COLOURS[0]),
        "optional goals": ([not goal.required and not goal.is_aim for goal in goals], COLOURS[3]),
        "aims, from the start": ([goal.is_aim for goal in goals], COLOURS[2]),
    }
    for label, (chosen, colour) in kinds.items():
        if any(chosen):
            tried, checked = (rows[:, 1:][:, chosen].max(axis=1) for rows in (outcome.tried, outcome.checked))
            axes.plot(outcome.checked[:, 0], checked, "o-", color=colour, markersize=4, label=f"{label}: full checks")
            if "aims" not in label:
                axes.plot(outcome.tried[:, 0], tried, ".", color=colour, alpha=0.3, markersize=3, label="coarse model")
    axes.axhline(0, color=COLOURS[1], linestyle="--", linewidth=1, label="limit")
    if np.abs(axes.get_ylim()).max() > _LINEAR_STEPS:
        axes.set_yscale("symlog", linthresh=2)
    axes.set_xlim(-0.5, len(outcome.tried) + 0.5)
    axes.set(xlabel="Designs tried", ylabel="Worst shortfall (steps)")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
