"""One step of the local search: slopes, the best move on their model, and a solve to see whether it is as good.

A move is held back by a stiffness. Part of it is a damping, which rises when the model proves wrong, as a trust region
shrinks. The rest is the curvature that the model lacks, learnt from how the slopes change from step to step.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.optimise.coarse_model import Objective
from hornsim.design.optimise.merit import Group, Merit
from hornsim.design.optimise.problem import Family
from hornsim.design.optimise.subproblem import Move, best_move
from hornsim.errors import InputError
from hornsim.workers.base import Workers

FIRST_WISH = 0.3  # the weight of an optional goal, beside a required one
_LEAST_WISH = FIRST_WISH**6
_FIRST_MOVE, _LONGEST_MOVE = 0.1, 0.3  # of the variables' ranges
_TRIES = 7
_GOOD, _FAIR, _POOR = 0.7, 0.35, 0.05  # shares of the gain that the model promised
_DAMPING_FACTORS = ((0.9, 1 / 6), (_GOOD, 1 / 3), (_FAIR, 1.0), (_POOR, 2.0))  # for a step that gains over such a share
_STIFFEN = 4.0  # for one that fails
_MORE_MOVES, _WORTH_A_SOLVE = 4, 0.1  # on old slopes, each promising at least this share of what the step has gained
_LEAST_PROMISE = 1e-3  # steps
_SHORT = 10.0  # times the damping of a first step
_JUMP = 3.0  # steps, and times the gain that was promised
_SECANT_ANGLE = 0.02  # the cosine under which a change of the slopes says nothing of the curvature along a move


@dataclass(frozen=True)
class State:
    """Where a step ends. It holds all that the next one needs, as a journal keeps it."""

    x: list[float]
    damping: float | None = None  # None: as for a first step
    wish: float = FIRST_WISH
    bend: list[float] | None = None  # the change of the Lagrangian's gradient over the step
    worst: list[float] | None = None  # each goal's shortfall
    tried: tuple[list[float], ...] = ()  # and those of every design that the step solved
    is_last: bool = False  # the goals are met, or no move gains anything


@dataclass(frozen=True)
class _Trial:
    move: Move
    groups: list[Group] | None  # None for a design that cannot be
    total: float


def learnt(curvature: RealArray, move: RealArray, bend: RealArray) -> RealArray:
    """After one more step, by the symmetric rank-one update."""
    surprise = bend - curvature @ move
    if abs(surprise @ move) <= _SECANT_ANGLE * np.linalg.norm(surprise) * np.linalg.norm(move):
        return curvature
    return curvature + np.outer(surprise, surprise) / (surprise @ move)


class Descent:
    """Steps on one objective. With `is_repair`, only the required goals count, and they are met by the least move."""

    def __init__(self, objective: Objective, room: float, is_repair: bool, workers: Workers) -> None:
        self._objective, self._room, self._is_repair, self._workers = objective, room, is_repair, workers
        self._latest: tuple[bytes, Family, list[Group]] | None = None

    def step(self, state: State, curvature: RealArray, goes_on: bool) -> State:
        """`goes_on` is whether another step may follow, for which the curvature is worth learning."""
        x, wish, tried = np.array(state.x), state.wish, []
        try:
            family, groups = self._linearised(x)
        except (InputError, np.linalg.LinAlgError):
            return replace(state, bend=None, tried=(), is_last=True)
        merit = self._merit(wish)
        worst = merit.worst(groups)
        first = (merit.total(np.where(np.isfinite(merit.floors), worst, 3.0)) + _LEAST_PROMISE) / _FIRST_MOVE**2
        damping, known = first if state.damping is None else state.damping, _positive(curvature)
        bounds = _bounds(x)

        def attempt(move: Move) -> _Trial:
            terms = self._objective.at(np.clip(x + move.change, 0, 1), family)
            if terms is None:
                return _Trial(move, None, np.inf)
            found = self._objective.groups(terms)
            tried.append(merit.worst(found).tolist())
            return _Trial(move, found, merit.total(merit.worst(found)))

        def carried_on(best: _Trial, damping: float) -> tuple[_Trial, float]:
            """A solve costs a fraction of new slopes, so the old ones serve for as long as they foretell a gain."""
            model, last = groups, best.move.change
            for _ in range(_MORE_MOVES):
                assert best.groups is not None
                if self._is_met(merit, merit.worst(best.groups)) or not _are_alike(model, best.groups):
                    break
                model, at = _followed(model, best.groups, last), best.move.change
                move = best_move(model, merit, known + damping * np.eye(len(x)), *_bounds(x + at))
                if (promise := best.total - merit.total(move.worst)) < _WORTH_A_SOLVE * (now - best.total):
                    break
                trial = attempt(replace(move, change=at + move.change))
                if (share := (best.total - trial.total) / promise) > _POOR:
                    best, last = trial, move.change
                if share < _FAIR:
                    break
                damping *= _damping_factor(share)
            return best, damping

        for _ in range(_TRIES):
            stiffness = known + damping * np.eye(len(x))
            move, wish = self._steered(groups, wish, stiffness, bounds)
            merit = self._merit(wish)
            now = merit.total(worst)
            promise = now - merit.total(move.worst)
            if promise < _LEAST_PROMISE * merit.weights.min():
                if damping <= first:
                    break
                damping = first
                continue
            best = attempt(move)
            if best.groups is not None and now - best.total < _GOOD * promise:
                # The valley bends. What the model missed at the trial tells how, for the price of one more solve.
                again = best_move(_corrected(groups, best.groups, move.change), merit, stiffness, *bounds)
                if now - merit.total(again.worst) > max(now - best.total + 0.1 * promise, _POOR * promise):
                    best = min(best, attempt(again), key=lambda trial: trial.total)
            share = (now - best.total) / promise
            if share <= _POOR and damping > _SHORT * first and _is_at_a_jump(best, merit, worst):
                there, reached = np.clip(x + best.move.change, 0, 1), merit.worst(best.groups or [])
                return State(there.tolist(), None, wish, None, reached.tolist(), tuple(tried))
            damping *= _damping_factor(share)
            if share > _POOR:
                best, damping = carried_on(best, damping) if share > _FAIR else (best, damping)
                there, reached = np.clip(x + best.move.change, 0, 1), merit.worst(best.groups or [])
                is_met = self._is_met(merit, reached)
                bend = self._bend(best.move, groups, there) if goes_on and not is_met else None
                return State(there.tolist(), damping, wish, bend, reached.tolist(), tuple(tried), is_met)
        return State(state.x, None, wish, None, worst.tolist(), tuple(tried), is_last=True)

    def _merit(self, wish: float) -> Merit:
        return Merit.of(self._objective.goals, self._room, _LEAST_WISH**2 if self._is_repair else wish)

    def _is_met(self, merit: Merit, worst: RealArray) -> bool:
        return bool(merit.has_room(worst)[merit.required | (not self._is_repair)].all())

    def _linearised(self, x: RealArray) -> tuple[Family, list[Group]]:
        if self._latest is None or self._latest[0] != x.tobytes():
            family = Family(self._objective.task, x)
            groups = self._objective.groups(self._objective.linearised(x, family, self._workers))
            self._latest = x.tobytes(), family, groups
        return self._latest[1:]

    def _steered(
        self, groups: Sequence[Group], wish: float, stiffness: RealArray, bounds: tuple[RealArray, RealArray]
    ) -> tuple[Move, float]:
        """The wishes lose weight until they leave the required goals at least half of what those could gain alone."""
        merit = self._merit(wish)
        move = best_move(groups, merit, stiffness, *bounds)
        if self._is_repair or merit.required.all() or merit.missed(move.worst) <= self._room / 4:
            return move, wish
        alone = merit.missed(best_move(groups, self._merit(_LEAST_WISH**2), stiffness, *bounds).worst)
        allowed = max(alone, (merit.missed(merit.worst(groups)) + alone) / 2) + self._room / 4
        while merit.missed(move.worst) > allowed and wish > _LEAST_WISH:
            wish *= FIRST_WISH
            move = best_move(groups, self._merit(wish), stiffness, *bounds)
        return move, wish

    def _bend(self, move: Move, before: list[Group], there: RealArray) -> list[float] | None:
        try:
            after = self._linearised(there)[1]
        except (InputError, np.linalg.LinAlgError):
            return None
        # A tooth or a slot that has come or gone leaves the workshop's terms in other places.
        after = [new if new.values.shape == old.values.shape else old for old, new in zip(before, after, strict=True)]
        return (move.gradient(after) - move.gradient(before)).tolist()


def _bounds(x: RealArray) -> tuple[RealArray, RealArray]:
    return np.clip(-x, -_LONGEST_MOVE, 0), np.clip(1 - x, 0, _LONGEST_MOVE)


def _damping_factor(share: float) -> float:
    return next((factor for least, factor in _DAMPING_FACTORS if share > least), _STIFFEN)


def _are_alike(model: Sequence[Group], found: Sequence[Group]) -> bool:
    return all(old.values.shape == new.values.shape for old, new in zip(model, found, strict=True))


def _followed(model: Sequence[Group], found: Sequence[Group], change: RealArray) -> list[Group]:
    """The model about the design after a change, with its slopes along it as they proved (Broyden's update)."""
    along = change / (change @ change)
    return [
        replace(new, slopes=old.slopes + np.outer(along, new.values - old.values - change @ old.slopes))
        for old, new in zip(model, found, strict=True)
    ]


def _is_at_a_jump(trial: _Trial, merit: Merit, worst: RealArray) -> bool:
    """Whether a short move failed only as a figure jumped, as a sidelobe does at its birth, with much left to gain.

    No move is short enough to see beyond that, so it is crossed. The new lobe's own slopes then bring it down.
    """
    if trial.groups is None:
        return False
    reached, now = merit.worst(trial.groups), merit.total(worst)
    promise = now - merit.total(trial.move.worst)
    jumped = merit.weights * (reached - trial.move.worst) > _JUMP * max(promise, merit.weights.min())
    gain = now - merit.total(np.where(jumped, trial.move.worst, reached))
    return bool(jumped.any() and gain > _GOOD * promise and merit.missed(np.where(jumped, -np.inf, worst)) > _JUMP)


def _positive(curvature: RealArray) -> RealArray:
    values, vectors = np.linalg.eigh(curvature)
    return (vectors * np.maximum(values, 0)) @ vectors.T


def _corrected(model: Sequence[Group], found: Sequence[Group], change: RealArray) -> list[Group]:
    """The model, moved so as to agree with a solve after a change."""
    return [
        replace(old, values=new.values - change @ old.slopes, shift=new.shift)
        if new.values.shape == old.values.shape
        else old
        for old, new in zip(model, found, strict=True)
    ]
