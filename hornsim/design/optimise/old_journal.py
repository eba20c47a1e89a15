"""The designs in a journal of hornsim 1.0.

It holds each design's shortfalls under a digest of its variables, and not the variables. So they can be had only by
taking that release's steps again, with every solve read back, up to the first that is not there. The arithmetic
must stay as it is, to the last bit.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import differential_evolution, least_squares

from hornsim.arrays import RealArray
from hornsim.design.goals.goal import GoalBand
from hornsim.design.optimise.journal import digest
from hornsim.design.optimise.problem import SearchProblem

# That release's settings.
_MARGIN, _ENOUGH, _SOFTNESS, _PENALTY_WEIGHT = 1.0, 0.4, 0.5, 0.3
_EVALUATIONS, _FIRST_STEP, _LEAST_GAIN, _DENSER = 16, 0.1, 0.02, 4
_GENERATIONS, _POPULATION, _IMPOSSIBLE = 30, 8, 1e30

Bands = tuple[GoalBand, ...]


class _Met(Exception):
    pass


def old_designs(problem: SearchProblem, entries: Mapping[str, Any], seed: int) -> tuple[list[RealArray], int]:
    """The best that it had checked and the best of the round in hand, and how many entries led to them."""
    replay = _Replay(problem, entries)
    with suppress(KeyError):
        replay.run(seed)
    return [replay.best[1], replay.leader[1]], len(replay.read)


class _Replay:
    def __init__(self, problem: SearchProblem, entries: Mapping[str, Any]) -> None:
        self._goal_file, self._entries, self._anchor = problem.goal_file, entries, problem.variables.start
        self._bands, self._dense = (
            problem.goal_file.bands,
            tuple(band.denser(_DENSER) for band in problem.goal_file.bands),
        )
        self._penalty_weight, self._least_worst = _PENALTY_WEIGHT, np.inf
        self.read: set[str] = set()
        self.leader = np.inf, self._anchor
        self.best = (np.inf, np.inf), self._anchor

    def run(self, seed: int) -> None:
        x, last_cost, goals = self._anchor, np.inf, self._goal_file.goals
        if self._checked(x)[0] > 0 and self._goal_file.is_global:
            x = self._evolved(seed)
        for _ in range(self._goal_file.rounds):
            missed, dense = self._checked(x)
            if dense is None or dense.max() <= -_ENOUGH:
                return
            added = self._add_worst_points(dense)
            if self._cost(dense, self._dense) > (1 - _LEAST_GAIN) * last_cost and not added:
                if not missed or self._penalty_weight <= _PENALTY_WEIGHT**4 or all(goal.required for goal in goals):
                    return
                self._penalty_weight *= _PENALTY_WEIGHT
            last_cost = self._cost(dense, self._dense)
            x = self._descended(x)

    def _read(self, anchor: RealArray, bands: Bands, name: object) -> Any:
        key = digest((anchor.tolist(), [band.frequencies.tolist() for band in bands]), name)
        found = self._entries[key]
        self.read.add(key)
        return None if found is None else np.array(found)

    def _checked(self, x: RealArray) -> tuple[float, RealArray | None]:
        if (found := self._read(x, self._dense, x.tolist())) is None:
            return np.inf, None
        required = np.repeat([goal.required for goal in self._goal_file.goals], self._sizes(self._dense))
        missed = max(float((found[required] if required.any() else found).max()) + _ENOUGH / 2, 0.0)
        self.best = min(
            self.best, ((missed, self._cost(found, self._dense, _PENALTY_WEIGHT)), x), key=lambda pair: pair[0]
        )
        return missed, found

    def _tried(self, x: RealArray) -> RealArray | None:
        if (found := self._read(self._anchor, self._bands, x.tolist())) is not None:
            self._least_worst = min(self._least_worst, found.max())
            self.leader = min(self.leader, (self._cost(found, self._bands), x.copy()), key=lambda pair: pair[0])
        return found

    def _evolved(self, seed: int) -> RealArray:
        return differential_evolution(
            lambda population: np.array([self._cost(self._tried(x), self._bands) for x in population.T]),
            [(0, 1)] * len(self._anchor),
            maxiter=_GENERATIONS,
            popsize=_POPULATION,
            seed=seed,
            x0=self._anchor,
            polish=False,
            vectorized=True,
            updating="deferred",
            callback=lambda *_, **__: self._least_worst <= -_MARGIN,
        ).x

    def _descended(self, x: RealArray) -> RealArray:
        self._anchor, self.leader, bands = x, (np.inf, x), self._bands
        origin = x - _FIRST_STEP / np.sqrt(len(x))

        def residuals(shifted: RealArray) -> RealArray:
            found = self._tried(np.clip(origin + shifted, 0, 1))
            if found is not None and found.max() <= -_MARGIN:
                raise _Met
            return np.full(sum(self._sizes(bands)), np.inf) if found is None else self._penalties(found, bands)[0]

        def jacobian(shifted: RealArray) -> RealArray:
            point = np.clip(origin + shifted, 0, 1).tolist()
            columns = [self._read(x, bands, (point, n)) for n in range(len(point))]
            return self._penalties(self._read(x, bands, point), bands)[1][:, None] * np.array(columns).T

        start = np.clip(x, 1e-6, 1 - 1e-6) - origin
        with suppress(_Met):
            if np.isfinite(residuals(start)).all():
                bounds = -origin, 1 - origin
                least_squares(residuals, start, jacobian, bounds, ftol=1e-4, xtol=1e-7, max_nfev=_EVALUATIONS)
        return self.leader[1]

    def _add_worst_points(self, dense: RealArray) -> bool:
        bands, before = {band.name: band for band in self._bands}, sum(len(band.frequencies) for band in self._bands)
        for goal, misses in zip(
            self._goal_file.goals, np.split(dense, np.cumsum(self._sizes(self._dense))), strict=False
        ):
            if goal.kind != "spread" and goal.bands:
                band = bands[goal.bands[0]]
                hertz = next(each.frequencies for each in self._dense if each.name == band.name)
                seen = misses[np.isin(hertz.round(), band.frequencies.round())].max()
                padded = np.pad(misses, 1, constant_values=-np.inf)
                peaks = (misses >= padded[:-2]) & (misses >= padded[2:]) & (misses > max(seen + 0.2, -_MARGIN))
                bands[band.name] = band.with_more(hertz[peaks][np.argsort(-misses[peaks])[:3]])
        self._bands = tuple(bands.values())
        return sum(len(band.frequencies) for band in self._bands) > before

    def _sizes(self, bands: Bands) -> list[int]:
        counts = {band.name: len(band.frequencies) for band in bands}
        return [
            len(goal.bands) ** 2 if goal.kind == "spread" else sum(counts[name] for name in goal.bands) or 1
            for goal in self._goal_file.goals
        ]

    def _penalties(
        self, found: RealArray, bands: Bands, penalty_weight: float | None = None
    ) -> tuple[RealArray, RealArray]:
        sizes = self._sizes(bands)
        weights = [
            goal.weight * (1 if goal.required else penalty_weight or self._penalty_weight)
            for goal in self._goal_file.goals
        ]
        scale, over = np.repeat(np.array(weights) / np.sqrt(sizes), sizes), (found + _MARGIN) / _SOFTNESS
        return scale * _SOFTNESS * np.logaddexp(0, over), scale * (1 + np.tanh(over / 2)) / 2

    def _cost(self, found: RealArray | None, bands: Bands, penalty_weight: float | None = None) -> float:
        return _IMPOSSIBLE if found is None else float((self._penalties(found, bands, penalty_weight)[0] ** 2).sum())
