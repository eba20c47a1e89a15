"""The workshop's goals, dimension by dimension."""

import math
from collections.abc import Sequence

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.wanted import PROFILE, Goal, Order
from hornsim.errors import InputError
from hornsim.geometry.structure import Structure
from hornsim.geometry.walls import DECIMALS, outer_wall
from hornsim.geometry.workshop import workshop_dimensions
from hornsim.reading.horn.design import Design
from hornsim.reading.yamlfile.scope import Overrides
from hornsim.wording import nearest, shown

_ALONG_A_SECTION = (0, 0.25, 0.5, 0.75, 1)


def workshop_values(
    goals: Sequence[Goal], structure: Structure, design: Design, overrides: Overrides
) -> dict[str, RealArray]:
    """Every dimension that each goal limits, by its figure."""
    sizes = workshop_dimensions(structure, [goal.figure for goal in goals if not goal.order])
    for goal in goals:
        if goal.order:
            values = _sequence(goal.order, goal.where, structure, design, overrides) * (1 if goal.order.rises else -1)
            sizes[goal.figure] = np.maximum.accumulate(values)[:-1] - values[1:]  # the drop under the greatest so far
    return {figure: values.round(DECIMALS) for figure, values in sizes.items()}


def worst_in_workshop(goals: Sequence[Goal], structure: Structure, design: Design) -> dict[str, RealArray]:
    """One value for each figure, or NaN where it has nothing to measure."""
    sizes, worst = workshop_values(goals, structure, design, {}), {}
    for goal in goals:
        values = np.append(sizes[goal.figure], [0.0] if goal.order else [])
        worst[goal.figure] = np.array([values[(goal.sign * values).argmax()] if values.size else math.nan])
    return worst


def _sequence(order: Order, where: str, structure: Structure, design: Design, overrides: Overrides) -> RealArray:
    scopes = design.scopes(overrides)
    value = next((scope.lookup(order.name) for scope in scopes if order.name in scope.parameters), None)
    if isinstance(value, list):
        return np.array(value)
    if order.name != PROFILE:
        lists = [key for scope in scopes for key in scope.parameters if isinstance(scope.named(key), list)]
        cure = nearest(order.name, [PROFILE, *lists], "choices")
        raise InputError(f"{where}: the design has no list {shown(order.name)} to keep monotonic; {cure}")
    walls = [outer_wall(section.regions[-1]) for section in structure.sections]
    return np.array([wall.at(share) for wall in walls for share in _ALONG_A_SECTION])
