"""The search: rounds of steps on a cheap draft, each ended by a full check that corrects the draft.

Only designs that have been checked in full compete to be the best.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from hornsim.arrays import BoolArray, RealArray
from hornsim.design.optimise.coarse_model import Objective
from hornsim.design.optimise.correction import Review, review, standing
from hornsim.design.optimise.descent import FIRST_WISH, Descent, State, learnt
from hornsim.design.optimise.evolution import draft_shortfalls, evolved
from hornsim.design.optimise.journal import Journal, digest
from hornsim.design.optimise.merit import Merit
from hornsim.errors import InputError
from hornsim.progress import listening, report
from hornsim.workers.base import Workers

# Steps past each limit that are aimed for. The search gives up room before it gives up a goal, and asks for little
# where an aim or a yield would pay for it.
_ROOMS = (0.5, 0.1, 0.02)
_CHECKED_ROOM = 0.2  # a full check needs less, since nothing lies between it and the result
_FIRST_ROUND, _ROUND = 8, 16  # steps: the first check comes early, to find the frequencies that matter
_REPAIRS, _REPAIR_STEPS = 3, 4
_NEAR_MISS = 1.0  # steps: worth one round of repair though the time is up
_LEAST_SHARE, _LEAST_GAIN = 0.02, 0.03  # of what is still missed, and in steps: a round that gains less is idle
_CRAWL = 4  # steps, which end a round if they gain at no more than the rate of an idle one
_IDLE_ROUNDS = 4  # in a row, even though each has shown the draft something new


class _OutOfTime(Exception):
    pass


def _as_json(step: Callable[[], State]) -> dict[str, Any]:
    return asdict(step())


@dataclass(frozen=True)
class Outcome:
    """`tried` and `checked` have a row for each design: the drafts solved so far, then each goal's shortfall."""

    start: Review
    best: Review
    tried: RealArray
    checked: RealArray
    finished: bool


class Search:
    """Runs once. What the journal holds is read back, and only the rest counts against `seconds`."""

    def __init__(self, objective: Objective, tol: float, journal: Journal, workers: Workers, seconds: float) -> None:
        self._first, self._tol, self._journal, self._workers = objective, tol, journal, workers
        self._deadline, self._seconds = time.monotonic() + seconds, seconds
        self._reviews: list[Review] = []
        self._tried: list[list[float]] = []
        self._checked: list[list[float]] = []
        self._state = State(objective.task.variables.start.tolist())
        self._curvature: RealArray = np.zeros((len(self._state.x),) * 2)
        self._key = digest(tol, objective.level.number)  # of the last entry, which stands for all that led to it

    def run(self, rounds: int, seed: int | None, taken_up: Sequence[RealArray]) -> Outcome:
        """With a seed, a global search comes first. `taken_up` are an earlier search's designs, to go on from."""
        finished = True
        self._review()
        try:
            for x in taken_up:
                self._jump(x)
            self._jump(min(self._reviews, key=standing).x)
            if seed is not None and not self._is_done(_ROOMS[0]):
                self._jump(evolved(self._latest.objective, self._latest.x, _ROOMS[0], seed, self._drafts))
            self._descend(rounds)
        except _OutOfTime:
            finished, self._deadline = False, np.inf
            self._review()
        self._repair(_REPAIRS if finished else int(standing(self._latest).missed < _NEAR_MISS))
        # A run that was stopped checked the design in hand, which may be better than any on the way from there.
        others = [Review.from_json(kept, self._first) for kept in self._journal.entries(self._kind) if kept]
        best, columns = min(self._reviews + others, key=standing), 1 + len(self._first.goals)
        tried, checked = (np.reshape(rows, (-1, columns)) for rows in (self._tried, self._checked))
        return Outcome(self._reviews[0], best, tried, checked, finished)

    @property
    def _latest(self) -> Review:
        return self._reviews[-1]

    @property
    def _kind(self) -> str:
        return f"check at {self._tol!r}"

    def _jump(self, x: RealArray) -> None:
        self._state = State(x.tolist(), wish=self._state.wish)
        self._reviews += [each for each in self._reviews[:-1] if np.array_equal(each.x, x)][-1:]
        self._review()

    def _descend(self, rounds: int) -> None:
        wanted = self._first.task.wanted
        rooms, idle = list(_ROOMS[bool(wanted.aims or wanted.machining) :]), 0
        for number in range(rounds):
            if self._is_done(rooms[0]):
                return
            earlier = list(self._reviews)
            self._steps(_ROUND if number else _FIRST_ROUND, rooms[0], is_repair=False)
            is_stuck = self._state.is_last and not self._drafted_as_met(rooms[0])
            self._review()
            has_moved = len(self._reviews) > len(earlier)
            idle = 0 if has_moved and self._has_gained(earlier, rooms[0]) else idle + 1
            is_news = has_moved and self._latest.is_news
            if idle >= _IDLE_ROUNDS or ((idle or is_stuck and self._agrees()) and not is_news):
                misses = self._latest.worst[self._limits]
                if len(rooms) == 1 or not ((misses > 0) & (misses < rooms[0] * len(misses))).any():
                    return
                rooms, idle = rooms[1:], 0

    def _repair(self, rounds: int) -> None:
        """Wishes pull a design along its limits, and often leave it just over one."""
        goals = self._first.goals
        if all(goal.required for goal in goals) or not self._tried:
            return
        self._deadline = np.inf
        for _ in range(rounds):
            before = standing(self._latest)[:2]
            if not any(before):
                return
            self._steps(_REPAIR_STEPS, _ROOMS[1], is_repair=True)
            self._review()
            if standing(self._latest)[:2] >= before:
                return

    @property
    def _limits(self) -> BoolArray:
        return np.array([not goal.is_aim for goal in self._first.goals])

    def _is_done(self, room: float) -> bool:
        merit = Merit.of(self._first.goals, min(room, _CHECKED_ROOM), 1.0)
        return bool(merit.has_room(self._latest.worst).all()) and not standing(self._latest).lost_yield

    def _drafted_as_met(self, room: float) -> bool:
        return bool(Merit.of(self._first.goals, room, 1.0).has_room(np.array(self._state.worst or np.inf)).all())

    def _agrees(self) -> bool:
        """Whether the check found the limits where the draft had them."""
        if self._state.worst is None:
            return True
        return bool((np.abs(self._latest.worst - self._state.worst) <= _LEAST_GAIN)[self._limits].all())

    def _has_gained(self, earlier: Sequence[Review], room: float) -> bool:
        merit = Merit.of(self._first.goals, room, self._state.wish)
        best = min(earlier, key=lambda each: merit.total(each.worst)).worst
        return self._is_a_gain(merit, best, self._latest.worst)

    def _is_a_gain(self, merit: Merit, before: RealArray, after: RealArray, rounds: float = 1.0) -> bool:
        least = max(_LEAST_SHARE * merit.excesses(before) @ self._limits, _LEAST_GAIN * merit.weights.min())
        return bool(merit.total(after) < merit.total(before) - least * rounds)

    def _is_crawling(self, states: Sequence[State], room: float) -> bool:
        """A check may then show the draft something new, or show that the search is over."""
        if len(states) <= _CRAWL or any(state.damping is None for state in states[-_CRAWL - 1 :]):
            return False
        merit = Merit.of(self._first.goals, room, states[-1].wish)
        before, after = (np.array(states[n].worst) for n in (-_CRAWL - 1, -1))
        return not self._is_a_gain(merit, before, after, _CRAWL / _ROUND)

    def _steps(self, count: int, room: float, is_repair: bool) -> None:
        descent = Descent(self._latest.objective, room, is_repair, self._workers)
        states: list[State] = []
        for number in range(count):
            before = self._state
            take = partial(descent.step, before, self._curvature, goes_on=number + 1 < count)
            self._state = State(**self._kept("step", (room, is_repair), partial(_as_json, take)))
            self._tried += [[len(self._tried) + n, *worst] for n, worst in enumerate(self._state.tried, 1)]
            if self._state.bend is not None:
                move = np.subtract(self._state.x, before.x)
                self._curvature = learnt(self._curvature, move, np.array(self._state.bend))
            states.append(self._state)
            if self._state.is_last or self._is_crawling(states, room):
                return

    def _review(self) -> None:
        """Of the design in hand, if it is new. One that a full solve refuses is given up for the last that it took."""
        if self._reviews and self._latest.x.tolist() == self._state.x:
            return
        objective, start = (self._latest.objective, self._reviews[0].figures) if self._reviews else (self._first, None)

        def reviewed() -> dict[str, Any] | None:
            try:
                return review(objective, np.array(self._state.x), start, self._tol, self._workers).as_json()
            except (InputError, np.linalg.LinAlgError):
                if not self._reviews:
                    raise
                return None

        kept = self._kept(self._kind, self._state.x, reviewed, is_urgent=True)
        if kept is None:
            self._state = State(self._latest.x.tolist(), wish=self._state.wish)
            return
        self._reviews.append(Review.from_json(kept, self._first))
        self._checked.append([len(self._tried), *self._latest.worst])
        if self._state.is_last:
            self._state = replace(self._state, damping=None)

    def _drafts(self, points: list[RealArray]) -> list[list[float] | None]:
        solve = partial(draft_shortfalls, replace(self._latest.objective, offsets={}, escapes={}))  # those are local
        found = self._kept("drafts", [x.tolist() for x in points], lambda: list(self._workers.map(solve, points)))
        merit = Merit.of(self._first.goals, _ROOMS[0], FIRST_WISH)
        for x, worst in zip(points, found, strict=True):
            if worst is not None:
                self._tried.append([len(self._tried) + 1, *worst])
                leader = self._latest.worst if self._state.worst is None else np.array(self._state.worst)
                if merit.total(np.array(worst)) < merit.total(leader):
                    self._state = State(x.tolist(), worst=worst)
        return found

    def _kept(self, kind: str, name: object, work: Callable[[], Any], is_urgent: bool = False) -> Any:
        """From the journal, or else worked out and put there. Only urgent work is begun after the time is up."""
        key = digest(self._key, kind, name)
        if key not in self._journal:
            if not is_urgent and time.monotonic() > self._deadline:
                raise _OutOfTime
            self._report(kind)
            with listening(None):
                self._journal.keep(key, kind, work())
        self._key = key
        return self._journal[key]

    def _report(self, kind: str) -> None:
        """The search ends when the time or the shortfall runs out, so the bar shows whichever has gone further."""
        stage, done = "full check" if kind == self._kind else "search", 0.0
        if self._tried and self._limits.any():
            first, last = (np.array(row[1:])[self._limits].max() for row in (self._checked[0], self._tried[-1]))
            stage += f": {len(self._tried):,} designs, worst shortfall {last:+.2f}"
            done = 1 - last / first if first > 0 and self._limits.all() else 0.0
        if np.isfinite(self._deadline):
            done = max(done, 1 - (self._deadline - time.monotonic()) / self._seconds)
        report(stage, min(max(done, 0), 1))
