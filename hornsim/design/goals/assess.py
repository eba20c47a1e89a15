"""How a structure stands against the goals."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.goals.goal import Goal, GoalBand
from hornsim.errors import InputError, muted_warnings
from hornsim.figures.aperture import radiator
from hornsim.figures.catalogue.entry import PORTS
from hornsim.figures.columns import Columns, FigureSet
from hornsim.figures.reflector import Reflector
from hornsim.geometry.structure import Structure
from hornsim.solver.scattering import Scattering

Figures = Mapping[str, Mapping[str, RealArray]]  # by band and column
Solver = Callable[[Structure, GoalBand], Scattering]

# A shortfall is counted in steps, each the resolution of its figure: about the least change that matters.
AMPLITUDE_DB = 20 / math.log(10)
ABSENT = 30.0  # steps by which an absent figure misses, or is met
_INFINITE = 1e6  # steps that stand for an infinite value, as a VSWR may be
_WORST_MISS_DB = 200.0  # beyond which a wave's amplitude is not followed, lest it overflow
_SPREAD_SHARE, _LEAST_SPREAD_STEP = 0.2, 1e-3  # the resolution of a spread is this share of its limit, or at least this


@dataclass(frozen=True)
class GoalVerdict:
    """A goal's worst value or an aim's mean, and its frequency (NaN if it has none)."""

    goal: Goal
    value: float
    hertz: float
    met: bool


def whole_band(structure: Structure, band: GoalBand, solver: Solver) -> Scattering:
    """The waves of a band, with none of its frequencies left out, and with no warnings."""
    with muted_warnings():
        return all_of(band, solver(structure, band))


def all_of(band: GoalBand, found: Scattering) -> Scattering:
    """Refuses waves that leave some of the band out."""
    if len(found.frequencies) < len(band.frequencies):
        raise InputError(f"part of the band {band.name} is below the input's cutoff; raise it, or widen the input")
    return found


def goal_columns(found: Scattering, goals: Sequence[Goal], reflector: Reflector) -> Columns:
    """The frequencies, and the figure of each goal."""
    return goal_columns_of_each([found], goals, reflector)[0]


def goal_columns_of_each(solves: Sequence[Scattering], goals: Sequence[Goal], reflector: Reflector) -> list[Columns]:
    """The `goal_columns` of feeds that differ a little, at the same frequencies and in the same antenna."""
    masks = {goal.figure: goal.mask for goal in goals if goal.mask and not goal.mask.is_on_antenna}
    return [
        {"freq_hz": found.frequencies} | columns | {name: mask.excess(radiator(found)) for name, mask in masks.items()}
        for found, columns in zip(solves, figures_of(goals, reflector).columns_of_each(solves), strict=True)
    ]


def figures_of(goals: Sequence[Goal], reflector: Reflector) -> FigureSet:
    """Those of the goals' figures that have an entry in the catalogue, under their names."""
    figures = {goal.figure: merit for goal in goals if (merit := goal.merit)}
    dish = next((goal.dish for goal in goals if goal.dish), None)
    return FigureSet(figures, reflector, dish, station=next((goal.station for goal in goals if goal.station), None))


def reads_beam(goal: Goal) -> bool:
    """Whether a goal in a band needs the far field, and not only the waves at the ports."""
    merit = goal.merit
    return merit is None or merit.owner is not PORTS


def band_key(band: str) -> str:
    """A band's key in `Figures`. The workshop figures have the empty key."""
    return f"band {band}"


def values_of(goal: Goal, figures: Figures, column: str = "") -> RealArray:
    """The goal's figure, or another column, at every frequency of its bands."""
    keys = [band_key(name) for name in goal.bands] or [""]
    size = len(figures[keys[0]][goal.figure])
    return np.concatenate([figures[key].get(column or goal.figure, np.full(size, np.nan)) for key in keys])


def is_small_wave(goal: Goal) -> bool:
    """Whether a goal holds down a wave, which is near linear in the dimensions where its level is not."""
    if goal.kind == "spread" or goal.on_mean:
        return False
    quantity = goal.quantity
    is_small = quantity.small_under == math.inf or goal.limit <= quantity.small_under
    return goal.sign == quantity.wave_sign and is_small


def steps_over(goal: Goal, values: RealArray) -> RealArray:
    """By how many steps each value misses; under 0 it is met. For a spread, only their differences count."""
    miss = goal.sign * (values - goal.limit)
    if is_small_wave(goal):
        steps = AMPLITUDE_DB * np.expm1(np.minimum(miss, _WORST_MISS_DB) / AMPLITUDE_DB)
    else:
        steps = miss / step_size(goal)
    absent = -ABSENT if _is_met_if_absent(goal) else ABSENT
    return np.nan_to_num(steps, nan=absent, posinf=_INFINITE, neginf=-_INFINITE)


def step_size(goal: Goal) -> float:
    """The size of one step of a goal's figure, in the figure's unit."""
    if goal.kind == "spread":
        return goal.quantity.spread_resolution or max(_SPREAD_SHARE * goal.limit, _LEAST_SPREAD_STEP)
    return 1.0 if is_small_wave(goal) else goal.quantity.resolution(goal.limit)


def mean_weights(bands: Sequence[RealArray]) -> RealArray:
    """The weights of some bands' frequencies in a mean. Each band counts alike, and each point by its width."""
    widths = [np.diff([f[0], *(f[1:] + f[:-1]) / 2, f[-1]]) if len(f) > 1 else np.ones(1) for f in bands]
    return np.concatenate([width / width.sum() for width in widths]) / len(bands)


def shortfall(goal: Goal, figures: Figures) -> float:
    """By how many steps a goal as a whole is missed; under 0 it is met."""
    steps = steps_over(goal, values_of(goal, figures))
    if goal.kind == "spread":
        is_absent = np.isnan(values_of(goal, figures)).any()
        return float(steps[np.isnan(values_of(goal, figures))][0] if is_absent else _over_spread(goal, steps))
    return float(steps @ _weights(goal, figures) if goal.on_mean else steps.max())


def verdict(goal: Goal, figures: Figures) -> GoalVerdict:
    """How a design stands against a goal. An aim is always met."""
    values = values_of(goal, figures)
    if goal.kind == "spread":
        return GoalVerdict(goal, float(np.ptp(values)), math.nan, shortfall(goal, figures) <= 0)
    if goal.on_mean:
        return GoalVerdict(goal, float(values @ _weights(goal, figures)), math.nan, True)
    absent = -np.inf if _is_met_if_absent(goal) else np.inf
    worst = int(np.where(np.isnan(values), absent, goal.sign * values).argmax())
    hertz = float(values_of(goal, figures, "freq_hz")[worst])
    return GoalVerdict(goal, float(values[worst]), hertz, goal.is_aim or shortfall(goal, figures) <= 0)


def _is_met_if_absent(goal: Goal) -> bool:
    merit = goal.merit
    return merit is not None and merit.met_if_absent


def _over_spread(goal: Goal, steps: RealArray) -> float:
    return float(np.ptp(steps)) - goal.limit / step_size(goal)


def _weights(goal: Goal, figures: Figures) -> RealArray:
    return mean_weights([figures[band_key(name)]["freq_hz"] for name in goal.bands])
