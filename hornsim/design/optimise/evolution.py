"""The global search: scipy's differential evolution, on the coarse model."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import differential_evolution

from hornsim.arrays import RealArray
from hornsim.design.optimise.coarse_model import CoarseModel
from hornsim.design.optimise.descent import FIRST_PENALTY_WEIGHT
from hornsim.design.optimise.merit import Merit
from hornsim.design.optimise.problem import NearbyDesigns
from hornsim.errors import InputError

_GENERATIONS = 30  # enough to find the basin; the local search does the rest
_POPULATION = 8  # designs for each variable
_IMPOSSIBLE = 1e30  # the cost of a design that cannot be; finite, since scipy takes the costs' deviation

PopulationSolver = Callable[[list[RealArray]], list[list[float] | None]]


def coarse_shortfalls(coarse: CoarseModel, x: RealArray) -> list[float] | None:
    """Each goal's shortfall on the coarse model, or None for a design that cannot be."""
    try:
        terms = coarse.at(x, NearbyDesigns(coarse.problem, x))
    except InputError:
        return None
    return None if terms is None else Merit.of(coarse.goals, 0.0, 1.0).worst(coarse.groups(terms)).tolist()


def evolved(
    coarse: CoarseModel, start: RealArray, margin: float, seed: int, solve_population: PopulationSolver
) -> RealArray:
    """The best design found. `solve_population` gives `coarse_shortfalls` for a whole generation."""
    merit = Merit.of(coarse.goals, margin, FIRST_PENALTY_WEIGHT)

    def costs(population: RealArray) -> RealArray:
        found = solve_population(list(population.T))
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
        callback=lambda intermediate_result: intermediate_result.fun <= 0 and not coarse.problem.goal_file.aims,
    ).x
