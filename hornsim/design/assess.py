"""How a structure stands against the goals."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.goals import Band, Goal
from hornsim.errors import HornsimWarning, InputError
from hornsim.figures.aperture import far_field
from hornsim.figures.metrics import metrics_columns
from hornsim.figures.reflector import Reflector
from hornsim.figures.sparams import sparams_columns
from hornsim.geometry.structure import Structure
from hornsim.geometry.workshop import workshop_figures
from hornsim.solver.scattering import Scattering
from hornsim.wording import nearest

Figures = Mapping[str, Mapping[str, RealArray]]  # by band and column
Solver = Callable[[Structure, Band], Scattering]

# Where these do not exist there is nothing to exceed a limit.
_MET_IF_ABSENT = (
    "sidelobe_db",
    "first_sidelobe_db",
    "sidelobe_or_shoulder_db",
    "isolation_db",
    "thinnest_metal",
    "narrowest_slot",
    "deepest_slot",
)
_ABSENT = 30.0  # steps by which any other absent figure misses
_AMPLITUDE_DB = 20 / math.log(10)


@dataclass(frozen=True)
class Verdict:
    """A goal's worst value, and the frequency of it (NaN if it has none)."""

    goal: Goal
    value: float
    hertz: float
    met: bool


def band_figures(
    structure: Structure, bands: Sequence[Band], wanted: Sequence[Goal], reflector: Reflector, solver: Solver
) -> Figures:
    """The columns of sparams.csv in each band, and those of metrics.csv if a goal needs them."""
    figures = {"": {name: np.array([value]) for name, value in workshop_figures(structure).items()}}
    for band in bands:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", HornsimWarning)
            found = solver(structure, band)
        if len(found.frequencies) < len(band.frequencies):
            raise InputError(f"part of the band {band.name} is below the input's cutoff; raise it, or widen the input")
        columns = sparams_columns(found)
        goals = [goal for goal in wanted if band.name in goal.bands]
        if any(goal.figure not in columns for goal in goals):
            columns |= metrics_columns(found, far_field(found), reflector)
        for goal in goals:
            if goal.figure not in columns:
                needs = "give a reflector too" if "efficiency" in goal.figure or "edge_taper" in goal.figure else ""
                cure = needs if needs and reflector.half_angle is None else nearest(goal.figure, columns, "columns")
                raise InputError(f"{goal.where}: {goal.figure!r} is not a column of sparams.csv or metrics.csv; {cure}")
        figures[band_key(band.name)] = columns
    return figures


def values_of(goal: Goal, figures: Figures, column: str = "") -> RealArray:
    """The goal's figure, or another column, at every frequency of its bands."""
    keys = [band_key(name) for name in goal.bands] or [""]
    size = len(figures[keys[0]][goal.figure])
    return np.concatenate([figures[key].get(column or goal.figure, np.full(size, np.nan)) for key in keys])


def shortfalls(goal: Goal, figures: Figures) -> RealArray:
    """By how many steps each point misses; under 0 it is met. A step is about the least change that matters."""
    values = values_of(goal, figures)
    if goal.kind == "spread":
        # Band against band, so that each band's two extremes pull by themselves.
        ends = np.array(
            [(part.min(), part.max()) for part in (figures[band_key(name)][goal.figure] for name in goal.bands)]
        )
        miss = (ends[:, 1, None] - ends[:, 0]).ravel() - goal.limit
    else:
        miss = values - goal.limit if goal.kind == "max" else goal.limit - values
    if goal.kind != "spread" and goal.figure.endswith("_db") and abs(goal.limit) >= 10 and "taper" not in goal.figure:
        # A small wave is near linear in the dimensions, and its level is not.
        steps = _AMPLITUDE_DB * np.expm1(np.minimum(miss, 200) / _AMPLITUDE_DB)
    else:
        steps = miss / _step(goal)
    return np.nan_to_num(steps, nan=-_ABSENT if goal.figure in _MET_IF_ABSENT else _ABSENT, posinf=1e6, neginf=-1e6)


def verdict(goal: Goal, figures: Figures) -> Verdict:
    """At its worst point."""
    values, misses = values_of(goal, figures), shortfalls(goal, figures)
    if goal.kind == "spread":
        return Verdict(goal, float(np.ptp(values)), math.nan, bool(misses.max() <= 0))
    worst = int(misses.argmax())
    return Verdict(
        goal, float(values[worst]), float(values_of(goal, figures, "freq_hz")[worst]), bool(misses[worst] <= 0)
    )


def band_key(band: str) -> str:
    """Its key in `Figures`. The workshop figures have the empty key."""
    return f"band {band}"


def _step(goal: Goal) -> float:
    if goal.figure.endswith("_dbi"):
        return 0.2
    if goal.kind == "spread":
        return max(0.2 * goal.limit, 1e-3)
    if "efficiency" in goal.figure or "coupling" in goal.figure:
        return 0.005
    if goal.figure == "vswr":
        return 0.1 * max(goal.limit - 1, 1e-3)
    return (0.02 if goal.bands else 0.01) * abs(goal.limit) or 0.1
