"""The parts of the benchmark that time the solver from within."""

import sys
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from hornsim.api.solve import Solution
from hornsim.output.plots.style import COLOURS, save
from hornsim.reading.tables.read import read_table
from hornsim.solver.blocks.cache import SETUPS
from hornsim.solver.blocks.levels import LEVELS, Level, Modal
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter_at

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from references import REFERENCE, facts, reference_waves

# Each case at its hardest reference frequency, with the paper's mode counts to try.
COMPARED = {"ku_horn": (10.7e9, (50, 100, 200, 400, 800)), "xka_feed": (33.7e9, (134, 267, 534, 1068))}


def timed(case: str, hertz: float, accuracy: Level | Modal) -> tuple[float, Solution]:
    """One frequency from nothing, set-up included."""
    structure = read_table(REFERENCE / case / "sections.csv").structure
    SETUPS.clear()
    start = time.process_time()
    found = scatter_at(structure, np.array([hertz]), Options(), accuracy)
    return time.process_time() - start, Solution(found, 290)


def classical_seconds(case: str, modes: int) -> float:
    """The least that one frequency of the paper's method can cost: its matrix algebra, with the overlaps for free."""
    structure = read_table(REFERENCE / case / "sections.csv").structure
    spans = np.array([(section.regions[0].inner, section.regions[0].outer) for section in structure.sections])
    shared = np.minimum(spans[1:, 1], spans[:-1, 1]) - np.maximum(spans[1:, 0], spans[:-1, 0])
    widths = spans[:, 1] - spans[:, 0]
    in_guide, in_opening = (np.rint(modes * width / widths.max()).astype(int) for width in (widths, shared))
    random, seconds = np.random.default_rng(0), 0.0
    for count, before, after in zip(in_guide[1:], in_opening, in_opening[1:], strict=False):
        entry, leaving = random.random((before, count)), random.random((after, count))
        start = time.process_time()
        own, across, pivot = entry @ entry.T, leaving @ entry.T, leaving @ leaving.T + 1j * np.eye(after)
        own = own - across.T @ np.linalg.solve(pivot, across)
        seconds += time.process_time() - start
    return seconds


def compare_methods(picture: Path) -> list[tuple[str, float, float, float]]:
    """For each case, the least error that the paper's method reached, and both methods' seconds to be that good."""
    figure, rows = Figure(figsize=(9, 3.8), layout="constrained"), []
    for axes, (case, (hertz, counts)) in zip(figure.subplots(1, 2, sharey=True), COMPARED.items(), strict=True):
        waves = {key[1:]: value for key, value in reference_waves(case).items() if key[0] == hertz}
        curves = []
        for label, steps, colour in (
            ("edge method, by level", LEVELS[:4], COLOURS[0]),
            ("the paper's method, by modes", map(Modal, counts), COLOURS[1]),
        ):
            points = []
            for step in steps:
                seconds, found = timed(case, hertz, step)
                if seconds < 2:
                    seconds = min(timed(case, hertz, step)[0] for _ in range(5))
                error = max(abs(value - found.wave(*key[2:], *key[:2])[0]) for key, value in waves.items())
                points.append((seconds, error))
                axes.annotate(str(step[0]), points[-1], (5, 3), textcoords="offset points", size="small", color=colour)
            axes.loglog(*zip(*points, strict=True), "o-", color=colour, label=label)
            curves.append(points)
        axes.axhspan(1e-7, facts(case)["uncertainty"], color="0.9", label="the reference's own uncertainty")
        axes.set(title=f"{case}, {hertz / 1e9:g} GHz", xlabel="Seconds, with the set-up", ylim=(3e-7, 1))
        axes.margins(x=0.12)
        axes.grid(alpha=0.3)
        modal, error = curves[1][-1]
        rows.append((case, error, next(seconds for seconds, reached in curves[0] if reached <= error), modal))
    figure.axes[0].set_ylabel("Largest error in any wave")
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    save(figure, picture)
    return rows
