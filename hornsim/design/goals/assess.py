"""How a structure stands against the goals."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.goals.goal import Band, Goal
from hornsim.errors import InputError, muted_warnings
from hornsim.figures.aperture import far_field
from hornsim.figures.dish.columns import dish_columns
from hornsim.figures.metrics import Columns, metrics_columns
from hornsim.figures.reflector import Reflector
from hornsim.figures.sparams import sparams_columns
from hornsim.geometry.structure import Structure
from hornsim.solver.scattering import Scattering
from hornsim.wording import nearest

Figures = Mapping[str, Mapping[str, RealArray]]  # by band and column
Solver = Callable[[Structure, Band], Scattering]

AMPLITUDE_DB = 20 / math.log(10)
ABSENT = 30.0  # steps by which an absent figure misses, or is met
# Where these do not exist there is nothing to exceed a limit.
_MET_IF_ABSENT = (
    *("sidelobe_db", "sidelobe_or_shoulder_db", "isolation_db"),
    *("thinnest_metal", "narrowest_slot", "deepest_slot"),
)
_SMALL_WAVE_DB = 10.0
_REVERSAL_STEP = 0.01  # mm, or a list's own unit
_DISH = "dish_"
OF_A_DISH = (_DISH, "g_over_t", "antenna_temperature", "system_temperature")


@dataclass(frozen=True)
class Verdict:
    """A goal's worst value or an aim's mean, and its frequency (NaN if it has none)."""

    goal: Goal
    value: float
    hertz: float
    met: bool


def whole_band(structure: Structure, band: Band, solver: Solver) -> Scattering:
    """With none of its frequencies left out."""
    with muted_warnings():
        return all_of(band, solver(structure, band))


def all_of(band: Band, found: Scattering) -> Scattering:
    """Refuses waves that leave some of the band out."""
    if len(found.frequencies) < len(band.frequencies):
        raise InputError(f"part of the band {band.name} is below the input's cutoff; raise it, or widen the input")
    return found


def goal_columns(found: Scattering, goals: Sequence[Goal], reflector: Reflector) -> Columns:
    """The columns of sparams.csv, and as the goals need them those of metrics.csv, of dish.csv and of masks."""
    columns = sparams_columns(found)
    if all(goal.figure in columns for goal in goals):
        return columns
    field = far_field(found)
    columns |= {goal.figure: goal.mask.excess(field) for goal in goals if goal.mask}
    if any(goal.figure not in columns and not goal.figure.startswith(OF_A_DISH) for goal in goals):
        columns |= metrics_columns(
            found, field, reflector, [goal.figure for goal in goals if goal.figure not in columns]
        )
    for goal in goals:
        if goal.dish and goal.figure not in columns:
            antenna = dish_columns(found, field, goal.dish)
            own = {name: values for name, values in antenna.items() if name.startswith(OF_A_DISH)}
            columns |= own | {_DISH + name: values for name, values in antenna.items()}
        if goal.figure not in columns:
            every = columns | metrics_columns(found, field, reflector)
            raise InputError(f"{goal.where}: {_no_column(goal, every, reflector)}")
    return columns


def _no_column(goal: Goal, columns: Columns, reflector: Reflector) -> str:
    if goal.figure.startswith(OF_A_DISH) and goal.dish is None:
        return f"{goal.figure!r} is a figure of a dish; describe it, as in dish: {{diameter: 1.2m, f_over_d: 0.4}}"
    needs = "efficiency" in goal.figure or "edge_taper" in goal.figure
    is_unlit = needs and reflector.half_angle is None and goal.dish is None
    cure = "give a reflector too" if is_unlit else nearest(goal.figure, columns, "columns")
    return f"{goal.figure!r} is not a column of sparams.csv or metrics.csv; {cure}"


def band_key(band: str) -> str:
    """Its key in `Figures`. The workshop figures have the empty key."""
    return f"band {band}"


def values_of(goal: Goal, figures: Figures, column: str = "") -> RealArray:
    """The goal's figure, or another column, at every frequency of its bands."""
    keys = [band_key(name) for name in goal.bands] or [""]
    size = len(figures[keys[0]][goal.figure])
    return np.concatenate([figures[key].get(column or goal.figure, np.full(size, np.nan)) for key in keys])


def is_small_wave(goal: Goal) -> bool:
    """Whether it holds down a wave, which is near linear in the dimensions where its level is not."""
    if goal.kind == "spread" or goal.on_mean or not goal.figure.endswith("_db"):
        return False
    if any(word in goal.figure for word in ("return_loss", "isolation", "front_to_back")):
        return goal.sign < 0
    is_level = any(word in goal.figure for word in ("s11", "cross_pol", "sidelobe", "over_mask"))
    return goal.sign > 0 and (is_level or goal.limit <= -_SMALL_WAVE_DB)


def steps_over(goal: Goal, values: RealArray) -> RealArray:
    """By how many steps each value misses; under 0 it is met. For a spread, only their differences count."""
    miss = goal.sign * (values - goal.limit)
    if is_small_wave(goal):
        steps = AMPLITUDE_DB * np.expm1(np.minimum(miss, 200) / AMPLITUDE_DB)
    else:
        steps = miss / step_size(goal)
    absent = -ABSENT if goal.figure.endswith(_MET_IF_ABSENT) else ABSENT
    return np.nan_to_num(steps, nan=absent, posinf=1e6, neginf=-1e6)


def step_size(goal: Goal) -> float:
    """About the least change of its figure that matters."""
    if goal.order:
        return _REVERSAL_STEP
    if goal.figure.endswith(("_dbi", "g_over_t_db")):
        return 0.2
    if goal.kind == "spread":
        return max(0.2 * goal.limit, 1e-3)
    if "efficiency" in goal.figure or "coupling" in goal.figure:
        return 0.005
    if goal.figure == "vswr":
        return 0.1 * max(goal.limit - 1, 1e-3)
    is_level = goal.figure.endswith("_db") and "taper" not in goal.figure and abs(goal.limit) >= _SMALL_WAVE_DB
    if is_level or is_small_wave(goal):
        return 1.0
    return (0.02 if goal.bands else 0.01) * abs(goal.limit) or 0.1


def mean_weights(bands: Sequence[RealArray]) -> RealArray:
    """Of the frequencies of some bands. Each band counts alike, and within it each point by the width that it has."""
    widths = [np.diff([f[0], *(f[1:] + f[:-1]) / 2, f[-1]]) if len(f) > 1 else np.ones(1) for f in bands]
    return np.concatenate([width / width.sum() for width in widths]) / len(bands)


def shortfall(goal: Goal, figures: Figures) -> float:
    """Of the goal as a whole, in steps."""
    steps = steps_over(goal, values_of(goal, figures))
    if goal.kind == "spread":
        is_absent = np.isnan(values_of(goal, figures)).any()
        return float(steps[np.isnan(values_of(goal, figures))][0] if is_absent else _over_spread(goal, steps))
    return float(steps @ _weights(goal, figures) if goal.on_mean else steps.max())


def verdict(goal: Goal, figures: Figures) -> Verdict:
    """An aim is always met."""
    values = values_of(goal, figures)
    if goal.kind == "spread":
        return Verdict(goal, float(np.ptp(values)), math.nan, shortfall(goal, figures) <= 0)
    if goal.on_mean:
        return Verdict(goal, float(values @ _weights(goal, figures)), math.nan, True)
    absent = -np.inf if goal.figure.endswith(_MET_IF_ABSENT) else np.inf
    worst = int(np.where(np.isnan(values), absent, goal.sign * values).argmax())
    hertz = float(values_of(goal, figures, "freq_hz")[worst])
    return Verdict(goal, float(values[worst]), hertz, goal.is_aim or shortfall(goal, figures) <= 0)


def _over_spread(goal: Goal, steps: RealArray) -> float:
    return float(np.ptp(steps)) - goal.limit / step_size(goal)


def _weights(goal: Goal, figures: Figures) -> RealArray:
    return mean_weights([figures[band_key(name)]["freq_hz"] for name in goal.bands])
