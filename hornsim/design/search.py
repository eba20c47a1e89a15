"""The search: scipy's differential evolution if asked for, then its trust-region least squares, in rounds.

After each round the best design is checked on a denser sweep, and the worst points of that join the search.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution, least_squares

from hornsim.arrays import RealArray
from hornsim.design.goals import Band
from hornsim.design.journal import Journal, digest
from hornsim.design.objective import Objective
from hornsim.progress import report
from hornsim.workers.base import Workers

_MARGIN = 1.0  # steps: the search aims this far past each goal, to leave room for its own loose tolerance
_ENOUGH = 0.4  # and is done when every point of the denser sweep is this far past
_SOFTNESS = 0.5  # steps over which a goal's pull fades, so that one that is only just met still has a say
_ROUND_EVALUATIONS = 16
_FIRST_STEP = 0.1  # of the variables' ranges
_LEAST_GAIN = 0.02  # of the cost, in a round
_DENSER = 4
_WISH_WEIGHT = 0.3  # of an optional goal; it falls by this factor again whenever it keeps a required one from being met
_GENERATIONS, _POPULATION = 30, 8  # the second for each variable
_IMPOSSIBLE = 1e30


class _OutOfTime(Exception):
    pass


class _Met(Exception):
    pass


@dataclass(frozen=True)
class Outcome:
    """`history` has a row for each design tried: evaluations so far, then its worst required and worst shortfall."""

    x: RealArray
    history: RealArray
    finished: bool


class Search:
    """Runs once. Only evaluations that are not in the journal count against `seconds`."""

    def __init__(self, objective: Objective, journal: Journal, workers: Workers, seconds: float) -> None:
        self._objective, self._journal, self._workers = objective, journal, workers
        self._dense = tuple(band.denser(_DENSER) for band in objective.bands)
        self._deadline, self._seconds = time.monotonic() + seconds, seconds
        self._wish, self._evaluations = _WISH_WEIGHT, 0
        self._history: list[tuple[int, float, float]] = []
        self._leader = np.inf, objective.anchor

    def run(self, rounds: int, seed: int | None) -> Outcome:
        """With a seed, a global search comes first."""
        x, finished = self._objective.anchor, True
        best = self._standing(x)[0], x
        try:
            if seed is not None and best[0][0] > 0:
                x = self._evolve(seed)
            last_cost = np.inf
            for _ in range(rounds):
                standing, dense = self._standing(x)
                best = min(best, (standing, x), key=lambda entry: entry[0])
                if dense is None or dense.max() <= -_ENOUGH:
                    break
                added = self._add_worst_points(dense)
                if standing[2] > (1 - _LEAST_GAIN) * last_cost and not added:
                    if not (standing[0] and self._wish > _WISH_WEIGHT**4 and self._has_wishes):
                        break
                    self._wish *= _WISH_WEIGHT
                last_cost = self._cost(dense, replace(self._objective, bands=self._dense))
                x = self._descend(x)
        except _OutOfTime:
            x, finished = self._leader[1], False
        self._deadline = np.inf
        best = min(best, (self._standing(x)[0], x), key=lambda entry: entry[0])
        return Outcome(best[1], np.array(self._history).reshape(-1, 3), finished)

    @property
    def _has_wishes(self) -> bool:
        return not all(goal.required for goal in self._objective.goals)

    def _evolve(self, seed: int) -> RealArray:
        def costs(population: RealArray) -> RealArray:
            return np.array([self._cost(found, self._objective) for found in self._try(list(population.T))])

        start = self._objective.anchor
        return differential_evolution(
            costs,
            [(0, 1)] * len(start),
            maxiter=_GENERATIONS,
            popsize=_POPULATION,
            seed=seed,
            x0=start,
            polish=False,
            vectorized=True,
            updating="deferred",
            callback=lambda *_, **__: min(worst for *_, worst in self._history) <= -_MARGIN,
        ).x

    def _descend(self, x: RealArray) -> RealArray:
        self._objective, self._leader = replace(self._objective, anchor=x), (np.inf, x)
        objective = self._objective

        # scipy's first trust region is as wide as the start is far from the origin, so the origin is put close by.
        origin = x - _FIRST_STEP / np.sqrt(len(x))

        def residuals(shifted: RealArray) -> RealArray:
            found = self._try([np.clip(origin + shifted, 0, 1)])[0]
            if found is not None and found.max() <= -_MARGIN:
                raise _Met
            return np.full(sum(objective.sizes()), np.inf) if found is None else self._penalties(found, objective)[0]

        def jacobian(shifted: RealArray) -> RealArray:
            point = np.clip(origin + shifted, 0, 1)
            here = self._evaluated(objective, objective.shortfalls, [point], [point.tolist()])[0]
            tasks = [(point, index, here) for index in range(len(point))]
            columns = self._evaluated(
                objective, objective.slopes, tasks, [(point.tolist(), n) for n in range(len(point))]
            )
            self._evaluations += len(point)
            return self._penalties(here, objective)[1][:, None] * np.array(columns).T

        start = np.clip(x, 1e-6, 1 - 1e-6) - origin
        with suppress(_Met):
            if np.isfinite(residuals(start)).all():
                bounds = -origin, 1 - origin
                least_squares(residuals, start, jacobian, bounds, ftol=1e-4, xtol=1e-7, max_nfev=_ROUND_EVALUATIONS)
        return self._leader[1]

    def _standing(self, x: RealArray) -> tuple[tuple[float, float, float], RealArray | None]:
        """On the denser sweep: how far required goals are from enough, a cost to break ties, and the present cost."""
        objective = replace(self._objective, bands=self._dense, anchor=x)
        found = self._evaluated(objective, objective.shortfalls, [x], [x.tolist()])[0]
        if found is None:
            return (np.inf, np.inf, np.inf), None
        fixed = float((self._penalties(found, objective, _WISH_WEIGHT)[0] ** 2).sum())
        return (max(self._worst(found, objective) + _ENOUGH / 2, 0.0), fixed, self._cost(found, objective)), found

    def _add_worst_points(self, dense: RealArray) -> bool:
        """Adds each goal's worst frequency, where the search has missed how bad it is."""
        sizes = replace(self._objective, bands=self._dense).sizes()
        bands = {band.name: band for band in self._objective.bands}
        before = sum(len(band.frequencies) for band in bands.values())
        for goal, misses in zip(self._objective.goals, np.split(dense, np.cumsum(sizes)), strict=False):
            if goal.kind == "spread" or not goal.bands:
                continue
            band, hertz = bands[goal.bands[0]], next(b.frequencies for b in self._dense if b.name == goal.bands[0])
            seen = misses[np.isin(hertz.round(), band.frequencies.round())].max()
            padded = np.pad(misses, 1, constant_values=-np.inf)
            peaks = (misses >= padded[:-2]) & (misses >= padded[2:]) & (misses > max(seen + 0.2, -_MARGIN))
            worst = hertz[peaks][np.argsort(-misses[peaks])[:3]]
            bands[band.name] = Band(band.name, np.union1d(band.frequencies, worst), band.port)
        self._objective = replace(self._objective, bands=tuple(bands.values()))
        return sum(len(band.frequencies) for band in bands.values()) > before

    def _try(self, points: list[RealArray]) -> list[RealArray | None]:
        objective = self._objective
        results = self._evaluated(objective, objective.shortfalls, points, [point.tolist() for point in points])
        for point, found in zip(points, results, strict=True):
            self._evaluations += 1
            if found is not None:
                self._history.append((self._evaluations, self._worst(found, objective), float(found.max())))
                self._leader = min(
                    self._leader, (self._cost(found, objective), point.copy()), key=lambda entry: entry[0]
                )
        return results

    def _evaluated(
        self, objective: Objective, function: Callable[[Any], Any], tasks: Sequence[Any], names: Iterable[Any]
    ) -> list[Any]:
        setting = objective.anchor.tolist(), [band.frequencies.tolist() for band in objective.bands]
        keys = [digest(setting, name) for name in names]
        missing = {key: task for key, task in zip(keys, tasks, strict=True) if key not in self._journal}
        if missing and self._history and time.monotonic() > self._deadline:
            raise _OutOfTime
        for key, found in zip(missing, self._workers.map(function, list(missing.values())), strict=True):
            self._journal[key] = None if found is None else found.tolist()
            left = self._deadline - time.monotonic()
            self._report(1 - left / self._seconds if np.isfinite(left) else 0)
            if left < 0 and self._history:
                raise _OutOfTime
        return [None if self._journal[key] is None else np.array(self._journal[key]) for key in keys]

    def _report(self, time_used: float) -> None:
        """The search ends when the time or the shortfall runs out, so the bar shows whichever has gone further."""
        stage, gained = f"{len(self._journal):,} evaluations", 0.0
        if self._history:
            first, last = self._history[0][2], self._history[-1][2]
            stage += f", worst shortfall {self._history[-1][1]:+.2f}"
            gained = 1 - last / first if first > 0 else 0.0
        report(stage, min(max(time_used, gained, 0), 1))

    def _penalties(
        self, found: RealArray, objective: Objective, wish: float | None = None
    ) -> tuple[RealArray, RealArray]:
        """The residuals, and their derivatives by the shortfalls. A band counts the same however many points it has."""
        sizes = objective.sizes()
        weights = [goal.weight * (1 if goal.required else wish or self._wish) for goal in objective.goals]
        scale, over = np.repeat(np.array(weights) / np.sqrt(sizes), sizes), (found + _MARGIN) / _SOFTNESS
        return scale * _SOFTNESS * np.logaddexp(0, over), scale * (1 + np.tanh(over / 2)) / 2

    def _cost(self, found: RealArray | None, objective: Objective) -> float:
        return _IMPOSSIBLE if found is None else float((self._penalties(found, objective)[0] ** 2).sum())

    @staticmethod
    def _worst(found: RealArray, objective: Objective) -> float:
        required = np.repeat([goal.required for goal in objective.goals], objective.sizes())
        return float(found[required].max() if required.any() else found.max())
