"""The workshop's goals, dimension by dimension."""

import math
from collections.abc import Sequence

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.goals.goal import PROFILE, Goal
from hornsim.errors import InputError
from hornsim.geometry.coincidence import DECIMALS
from hornsim.geometry.structure import Structure
from hornsim.geometry.walls.parabola import outer_wall
from hornsim.geometry.workshop import Workpiece
from hornsim.reading.horn.design import Design
from hornsim.reading.yamlfile.scope import Overrides
from hornsim.wording import nearest, shown

_ALONG_A_SECTION = (0, 0.25, 0.5, 0.75, 1)
_LONGER = 4  # each run than the one before


def workshop_values(
    goals: Sequence[Goal], structure: Structure, design: Design, overrides: Overrides
) -> dict[str, RealArray]:
    """Every dimension that each goal limits, by its figure.

    Those of a monotonic list are its falls over short and long runs, which unlike its greatest fall are smooth.
    """
    sizes = _dimensions(goals, structure)
    for goal in goals:
        if goal.monotonic:
            values = _rising(goal, structure, design, overrides)
            runs = [_LONGER**n for n in range(math.ceil(math.log(len(values) or 1, _LONGER)))]
            sizes[goal.figure] = np.concatenate([[], *(values[:-run] - values[run:] for run in runs)])
    return {figure: values.round(DECIMALS) for figure, values in sizes.items()}


def worst_in_workshop(
    goals: Sequence[Goal], structure: Structure, design: Design | None, overrides: Overrides
) -> dict[str, RealArray]:
    """The worst dimension for each goal's figure, or NaN where it has nothing to measure. A table has no `design`."""
    sizes = _dimensions(goals, structure)
    worst = {}
    for goal in goals:
        if goal.monotonic:
            values = _rising(goal, structure, design, overrides)
            sizes[goal.figure] = np.maximum.accumulate(values) - values
        values = sizes[goal.figure].round(DECIMALS)
        worst[goal.figure] = np.array([values[(goal.sign * values).argmax()] if values.size else math.nan])
    return worst


def _dimensions(goals: Sequence[Goal], structure: Structure) -> dict[str, RealArray]:
    piece = Workpiece(structure)
    return {goal.figure: merit.formula(piece) for goal in goals if (merit := goal.merit)}


def _rising(goal: Goal, structure: Structure, design: Design | None, overrides: Overrides) -> RealArray:
    """The values that a goal keeps in order, with the sign that should make them rise."""
    order = goal.monotonic
    scopes = design.scopes(overrides) if design else []
    assert order is not None
    sign = 1 if order.rises else -1
    value = next((scope.lookup(order.name) for scope in scopes if order.name in scope.parameters), None)
    if isinstance(value, list):
        return sign * np.array(value)
    if order.name != PROFILE:
        lists = [key for scope in scopes for key in scope.parameters if isinstance(scope.named(key), list)]
        cure = nearest(order.name, [PROFILE, *lists], "choices")
        raise InputError(f"{goal.where}: the design has no list {shown(order.name)} to keep monotonic; {cure}")
    walls = [outer_wall(section.regions[-1]) for section in structure.sections]
    return sign * np.array([wall.at(share) for wall in walls for share in _ALONG_A_SECTION])
