"""The global search: scipy's differential evolution, on the draft."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import differential_evolution

from hornsim.arrays import RealArray
from hornsim.design.optimise.coarse_model import Objective
from hornsim.design.optimise.descent import FIRST_WISH
from hornsim.design.optimise.merit import Merit
from hornsim.design.optimise.problem import Family
from hornsim.errors import InputError

_GENERATIONS, _POPULATION = 30, 8  # the second for each variable
_IMPOSSIBLE = 1e30

Drafts = Callable[[list[RealArray]], list[list[float] | None]]


def draft_shortfalls(objective: Objective, x: RealArray) -> list[float] | None:
    """Of each goal. None for a design that cannot be."""
    try:
        terms = objective.at(x, Family(objective.task, x))
    except InputError:
        return None
    return None if terms is None else Merit.of(objective.goals, 0.0, 1.0).worst(objective.groups(terms)).tolist()


def evolved(objective: Objective, start: RealArray, room: float, seed: int, drafts: Drafts) -> RealArray:
    """The best design found. `drafts` gives `draft_shortfalls` for a whole generation."""
    merit = Merit.of(objective.goals, room, FIRST_WISH)

    def costs(population: RealArray) -> RealArray:
        found = drafts(list(population.T))
        return np.array([_IMPOSSIBLE if worst is None else merit.total(np.array(worst)) for worst in found])

    return differential_evolution(
        costs,
        [(0, 1)] * len(start),
        maxiter=_GENERATIONS,
        popsize=_POPULATION,
        rng=seed,
        x0=start,
        polish=False,
        vectorized=True,
        updating="deferred",
        callback=lambda intermediate_result: intermediate_result.fun <= 0 and not objective.task.wanted.aims,
    ).x
