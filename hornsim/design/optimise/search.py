"""The search: rounds of iterations on a coarse model, each ended by a full check that corrects the model.

Only designs that have been checked in full compete to be the best.
"""

import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from hornsim.arrays import BoolArray, RealArray
from hornsim.design.optimise.check import full_check
from hornsim.design.optimise.checked import CheckedDesign, rank
from hornsim.design.optimise.coarse_model import first_model, level_for
from hornsim.design.optimise.correction import corrected
from hornsim.design.optimise.descent import FIRST_PENALTY_WEIGHT, Descent, Iterate, sr1_update
from hornsim.design.optimise.evolution import coarse_shortfalls, evolved
from hornsim.design.optimise.journal import Journal, digest
from hornsim.design.optimise.merit import Merit
from hornsim.design.optimise.problem import SearchProblem
from hornsim.errors import InputError
from hornsim.progress import OutOfTime, check_time, listening, report, seconds_left, time_limit
from hornsim.solver.blocks.levels import LEVELS
from hornsim.workers.base import Workers

# Constraint margins: the steps inside each limit that are aimed for. The search gives up margin before it gives up a
# goal, and asks for little where an aim or a yield would pay for it.
_MARGINS = (0.5, 0.1, 0.02)
_CHECKED_MARGIN = 0.2  # a full check needs less, since nothing lies between it and the result
_FIRST_ROUND, _ROUND = 8, 16  # iterations: the first check comes early, to find the frequencies that matter
_RESTORATIONS, _RESTORING_ROUND = 3, 4  # rounds, and the iterations of each: a near miss needs only a short move
_NEAR_MISS = 1.0  # steps: worth a round of restoration in what is left of the time
_LEAST_SHARE, _LEAST_GAIN = 0.02, 0.03  # of what is still missed, and in steps: a round that gains less is idle
_CRAWL = 4  # iterations, which end a round if they gain at no more than the rate of an idle one
_IDLE_ROUNDS = 4  # in a row, even though each has changed the coarse model
_MOST_OVERFITTED = 3  # rounds that are not counted, as they gained only at the frequencies that the coarse model had
_CHECK_ALLOWANCE = 1.3  # times the longest check so far, set aside for the last, since times vary
_CHECKPOINT = "checkpoint"  # the kind of a journal's entry that is a piece of another

_OUT_OF_TIME = "the time ran out; the same command goes on from here"
_TOO_LITTLE_TIME = "the time ran out before the next solve could end, so this run added nothing; give it more time"
_LOCAL_OPTIMUM = (
    "no move improves on this design, which is a local optimum; widen the bounds or ease the goals that bind, "
    "start from another design, or add search: {method: global}"
)


@dataclass(frozen=True)
class Outcome:
    """How a search went. `tried` and `checked` have a row for each design: the trials so far, then each shortfall."""

    start: CheckedDesign | None  # None if the time ran out in its check
    best: CheckedDesign | None  # None if it ran out before every design that the search begins with was checked
    tried: RealArray
    checked: RealArray
    finished: bool  # False if the time ran out
    stop_reason: str  # why it stopped short, or nothing if it did not


class Optimiser:
    """Runs one search, within the caller's `time_limit`. What the journal holds is read back, and not solved."""

    def __init__(self, problem: SearchProblem, tol: float, journal: Journal, workers: Workers) -> None:
        self._problem = problem
        self._tol = tol
        self._journal = journal
        self._workers = workers
        self._seconds = seconds_left()
        self._check_kind = f"check at {tol!r}"
        self._first = first_model(problem)
        self._limits: BoolArray = np.array([not goal.is_aim for goal in self._first.goals])
        self._designs: list[CheckedDesign] = []
        self._tried: list[list[float]] = []
        self._checked: list[list[float]] = []
        self._iterate = Iterate(problem.variables.start.tolist())
        self._hessian: RealArray = np.zeros((len(self._iterate.x),) * 2)
        self._key = ""  # of the last entry, which stands for all that led to it

    def run(self, seed: int | None, earlier: Sequence[RealArray]) -> Outcome:
        """Runs the search, after a global one if there is a seed. `earlier` has another version's designs."""
        try:
            self._begin(earlier)
        except OutOfTime:
            return self._outcome(None, finished=False)
        try:
            if seed is not None and not self._is_done(_MARGINS[0]):
                self._jump(evolved(self._latest.coarse, self._latest.x, _MARGINS[0], seed, self._solve_population))
            reason = self._descend()
            self._restore_feasibility(_RESTORATIONS)
        except OutOfTime:
            with suppress(OutOfTime):
                self._check()
                if rank(self._latest).missed < _NEAR_MISS:
                    self._restore_feasibility(1)
            return self._outcome(self._best(), finished=False)
        best = self._best()
        if reason == _LOCAL_OPTIMUM and self._meets_every_limit(best):
            reason = ""
        return self._outcome(best, finished=True, reason=reason)

    def _begin(self, earlier: Sequence[RealArray]) -> None:
        """Checks the start and the earlier designs, and takes the best of them in hand."""
        if (tol := self._problem.goal_file.search_tol) is not None:
            number = self._checkpoint("level", lambda: level_for(self._problem, tol).number)
            self._first = replace(self._first, level=LEVELS[number - 1])
        self._key = digest(self._tol, self._first.level.number)
        self._check()
        for x in earlier:
            self._jump(x)
        self._jump(min(self._designs, key=rank).x)

    def _best(self) -> CheckedDesign:
        # A run that was stopped checked the design in hand, which may be better than any on the way from there.
        stored = [entry for entry in self._journal.entries(self._check_kind) if entry and "x" in entry]
        return min(self._designs + [CheckedDesign.from_json(entry, self._first) for entry in stored], key=rank)

    def _outcome(self, best: CheckedDesign | None, finished: bool, reason: str = "") -> Outcome:
        if not finished:
            reason = _OUT_OF_TIME if self._journal.has_grown else _TOO_LITTLE_TIME
        tried, checked = (np.reshape(rows, (-1, 1 + len(self._limits))) for rows in (self._tried, self._checked))
        return Outcome(self._designs[0] if self._designs else None, best, tried, checked, finished, reason)

    @property
    def _latest(self) -> CheckedDesign:
        return self._designs[-1]

    def _jump(self, x: RealArray) -> None:
        """Takes another design in hand, and checks it unless that has been done."""
        self._iterate = Iterate(x.tolist(), penalty_weight=self._iterate.penalty_weight)
        self._designs += [each for each in self._designs[:-1] if np.array_equal(each.x, x)][-1:]
        self._check()

    def _descend(self) -> str:
        """Runs the rounds of the local search, and says why they ended, unless the goals are met with margin."""
        goal_file = self._problem.goal_file
        margins = list(_MARGINS[1:] if goal_file.aims or goal_file.machining else _MARGINS)
        idle = 0
        overfitted = 0
        for number in itertools.count():
            if number >= goal_file.rounds + min(overfitted, _MOST_OVERFITTED):
                break
            margin = margins[0]
            if self._is_done(margin):
                return ""
            earlier = list(self._designs)
            self._round(_ROUND if number else _FIRST_ROUND, margin, is_restoring=False)
            is_stuck = self._iterate.is_last and not self._is_met_on_model(margin)
            self._check()
            has_moved = len(self._designs) > len(earlier)
            idle = 0 if has_moved and self._has_gained(earlier, margin) else idle + 1
            is_settled = idle > 0 or (is_stuck and self._model_agrees())
            has_new_model = has_moved and self._latest.has_new_model
            overfitted += has_new_model and idle > 0
            if idle >= _IDLE_ROUNDS or (is_settled and not has_new_model):
                misses = self._latest.worst[self._limits]
                if len(margins) == 1 or not ((misses > 0) & (misses < margin * len(misses))).any():
                    return self._iterate.obstacle or _LOCAL_OPTIMUM
                margins.pop(0)
                idle = 0
        if self._meets_every_limit(self._latest) and not goal_file.aims:
            return ""
        return (
            f"the search has used all its rounds ({goal_file.rounds}); start another from this result, "
            "or allow more with search: {rounds: N}"
        )

    def _restore_feasibility(self, rounds: int) -> None:
        """Rounds for the required goals alone: optional goals and aims often leave a design just over a limit."""
        if all(goal.required for goal in self._first.goals) or not self._tried:
            return
        for _ in range(rounds):
            before = rank(self._latest).violation
            if not any(before):
                return
            self._round(_RESTORING_ROUND, _MARGINS[1], is_restoring=True)
            self._check()
            if rank(self._latest).violation >= before:
                return

    def _meets_every_limit(self, design: CheckedDesign) -> bool:
        as_drawn = design.worst - design.yield_margins
        return bool((as_drawn[self._limits] <= 0).all()) and not rank(design).lost_yield

    def _is_done(self, margin: float) -> bool:
        merit = Merit.of(self._first.goals, min(margin, _CHECKED_MARGIN), 1.0)
        return bool(merit.has_margin(self._latest.worst).all()) and not rank(self._latest).lost_yield

    def _is_met_on_model(self, margin: float) -> bool:
        merit = Merit.of(self._first.goals, margin, 1.0)
        return bool(merit.has_margin(np.array(self._iterate.worst or np.inf)).all())

    def _model_agrees(self) -> bool:
        """Whether the check found the limits where the coarse model had them."""
        if self._iterate.worst is None:
            return True
        return bool((np.abs(self._latest.worst - self._iterate.worst) <= _LEAST_GAIN)[self._limits].all())

    def _has_gained(self, earlier: Sequence[CheckedDesign], margin: float) -> bool:
        merit = Merit.of(self._first.goals, margin, self._iterate.penalty_weight)
        best = min(earlier, key=lambda each: merit.total(each.worst)).worst
        return self._is_a_gain(merit, best, self._latest.worst)

    def _is_a_gain(self, merit: Merit, before: RealArray, after: RealArray, rounds: float = 1.0) -> bool:
        least = max(_LEAST_SHARE * merit.excesses(before) @ self._limits, _LEAST_GAIN * merit.weights.min())
        return bool(merit.total(after) < merit.total(before) - least * rounds)

    def _is_crawling(self, iterates: Sequence[Iterate], margin: float) -> bool:
        """Whether the last iterations gained so little that a check, which may change the model, is worth more."""
        if len(iterates) <= _CRAWL or any(each.damping is None for each in iterates[-_CRAWL - 1 :]):
            return False
        merit = Merit.of(self._first.goals, margin, iterates[-1].penalty_weight)
        before, after = (np.array(iterates[n].worst) for n in (-_CRAWL - 1, -1))
        return not self._is_a_gain(merit, before, after, _CRAWL / _ROUND)

    def _round(self, count: int, margin: float, is_restoring: bool) -> None:
        """Runs at most `count` iterations on the latest coarse model."""
        descent = Descent(self._latest.coarse, margin, is_restoring, self._workers)

        def advance(needs_secant: bool) -> dict[str, Any]:
            return descent.iterate(self._iterate, self._hessian, needs_secant).as_json()

        iterates: list[Iterate] = []
        for number in range(1, count + 1):
            before = self._iterate
            stored = self._entry("step", (margin, is_restoring), partial(advance, needs_secant=number < count))
            self._iterate = Iterate.from_json(stored)
            self._tried += [[len(self._tried) + n, *worst] for n, worst in enumerate(self._iterate.tried, 1)]
            if self._iterate.secant is not None:
                move = np.subtract(self._iterate.x, before.x)
                self._hessian = sr1_update(self._hessian, move, np.array(self._iterate.secant))
            iterates.append(self._iterate)
            if self._iterate.is_last or self._is_crawling(iterates, margin):
                return

    @property
    def _is_checked(self) -> bool:
        """Whether the design in hand has had its full check."""
        return bool(self._designs) and self._latest.x.tolist() == self._iterate.x

    def _check(self) -> None:
        """Checks the design in hand, if it is new. One that a full solve refuses is given up for the last it took."""
        if self._is_checked:
            return
        # Release 2.0 stored a refusal as null.
        stored = self._entry(self._check_kind, self._iterate.x, self._new_check) or {"refused": "it cannot be solved"}
        if "refused" in stored:
            obstacle = f"a full check refused the design that the search came to ({stored['refused']})"
            weight = self._iterate.penalty_weight
            self._iterate = Iterate(self._latest.x.tolist(), penalty_weight=weight, obstacle=obstacle)
            return
        self._designs.append(CheckedDesign.from_json(stored, self._first))
        self._checked.append([len(self._tried), *self._latest.worst])
        if self._iterate.is_last:
            self._iterate = replace(self._iterate, damping=None)

    def _new_check(self) -> dict[str, Any]:
        x = np.array(self._iterate.x)
        coarse = self._latest.coarse if self._designs else self._first

        def checkpoint(band: object, work: Callable[[], Any]) -> Any:
            return self._checkpoint((band, self._iterate.x), work)

        try:
            found = full_check(self._problem, x, coarse.bands, self._tol, self._workers, checkpoint)
            start = self._designs[0].figures if self._designs else found.figures
            return corrected(coarse, x, found, start, self._workers).as_json()
        except (InputError, np.linalg.LinAlgError) as fault:
            if not self._designs:
                raise
            return {"refused": str(fault)}

    def _solve_population(self, points: list[RealArray]) -> list[list[float] | None]:
        """Each goal's shortfall for every design of a generation. The best so far is taken in hand."""
        found = self._entry("drafts", [x.tolist() for x in points], partial(self._new_population, points))
        merit = Merit.of(self._first.goals, _MARGINS[0], FIRST_PENALTY_WEIGHT)
        for x, worst in zip(points, found, strict=True):
            if worst is not None:
                self._tried.append([len(self._tried) + 1, *worst])
                leader = self._latest.worst if self._iterate.worst is None else np.array(self._iterate.worst)
                if merit.total(np.array(worst)) < merit.total(leader):
                    self._iterate = Iterate(x.tolist(), worst=worst)
        return found

    def _new_population(self, points: list[RealArray]) -> list[list[float] | None]:
        coarse = replace(self._latest.coarse, offsets={}, resonance_terms={})  # those hold only near one design
        names = [(n, x.tolist()) for n, x in enumerate(points)]
        missing = [x for x, name in zip(points, names, strict=True) if self._checkpoint_key(name) not in self._journal]
        solved = self._workers.map(partial(coarse_shortfalls, coarse), missing)
        return [self._checkpoint(name, lambda: next(solved)) for name in names]

    def _entry(self, kind: str, name: object, work: Callable[[], Any]) -> Any:
        """The journal's next entry. If it is not there yet, `work` gives it, in the time that is left."""
        key = digest(self._key, kind, name)
        if key not in self._journal:
            self._report(kind)
        reserve = 0.0 if kind == self._check_kind else self._time_for_last_check()
        with time_limit(seconds_left() - reserve):
            value = self._journal.entry(key, kind, partial(_quietly, work))
        self._key = key
        return value

    def _checkpoint(self, name: object, work: Callable[[], Any]) -> Any:
        """A piece of the next entry, stored by itself so that an entry may take several runs."""
        return self._journal.entry(self._checkpoint_key(name), _CHECKPOINT, partial(_quietly, work))

    def _checkpoint_key(self, name: object) -> str:
        return digest(self._key, _CHECKPOINT, name)

    def _time_for_last_check(self) -> float:
        """Seconds to set aside: none if a check would not fit anyway, or if the run would then have added nothing."""
        if self._is_checked or not self._journal.has_grown:
            return 0.0
        seconds = max(map(self._journal.most_seconds, (self._check_kind, _CHECKPOINT)))  # one may not have ended
        return _CHECK_ALLOWANCE * seconds if seconds <= seconds_left() else 0.0

    def _report(self, kind: str) -> None:
        """The search ends when the time or the shortfall runs out, so the bar shows whichever has gone further."""
        stage = "full check" if kind == self._check_kind else "search"
        done = 0.0
        if self._tried and self._limits.any():
            first, last = (np.array(row[1:])[self._limits].max() for row in (self._checked[0], self._tried[-1]))
            stage += f": {len(self._tried):,} designs, worst shortfall {last:+.2f}"
            done = 1 - last / first if first > 0 and self._limits.all() else 0.0
        if 0 < self._seconds < np.inf:
            done = max(done, 1 - seconds_left() / self._seconds)
        report(stage, min(max(done, 0), 1))


def _quietly(work: Callable[[], Any]) -> Any:
    """Does the work, if there is time left, with no progress of its own shown."""
    check_time()
    with listening(None):
        return work()
