"""One iteration of the local search, which is sequential quadratic programming for a minimax problem.

Adjoint sensitivities give a linear model of every term. The move is the best on that model under a damped Hessian, and
a solve shows whether it is as good. The Hessian is a quasi-Newton one, by symmetric rank-one (SR1) updates. Its damping
follows the gain ratio, the actual gain over the predicted one, as in the Levenberg-Marquardt method.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.optimise.coarse_model import CoarseModel
from hornsim.design.optimise.merit import Merit, TermGroup
from hornsim.design.optimise.problem import NearbyDesigns
from hornsim.design.optimise.subproblem import Move, best_move
from hornsim.errors import InputError
from hornsim.workers.base import Workers

FIRST_PENALTY_WEIGHT = 0.3  # of an optional goal, beside a required one; also the factor by which steering lowers it
_LEAST_PENALTY_WEIGHT = FIRST_PENALTY_WEIGHT**6  # an optional goal then moves only what no required one needs
_NO_PENALTY_WEIGHT = _LEAST_PENALTY_WEIGHT**2  # not zero, since the subproblem is scaled by the weights
_STEERING_SLACK = 0.25  # of the constraint margin, which the optional goals may always take
_FIRST_MOVE, _LONGEST_MOVE = 0.1, 0.3  # of the variables' ranges, over which a linear model may hold
_AIM_GAIN = 3.0  # steps that an aim is supposed to offer, when the first damping is chosen
_TRIES = 7  # of ever shorter moves, in one iteration
_GOOD, _FAIR, _POOR = 0.7, 0.35, 0.05  # gain ratios; a move under the last is rejected
_DAMPING_FACTORS = ((0.9, 1 / 6), (_GOOD, 1 / 3), (_FAIR, 1.0), (_POOR, 2.0))  # for a gain ratio over the first number
_REJECTED_FACTOR = 4.0  # on the damping, after a rejected move
_BROYDEN_MOVES = 4  # at the most, on one Jacobian
_WORTH_A_SOLVE = 0.1  # of the gain at stake: a further trial must promise so much
_LEAST_PREDICTED = 1e-3  # steps: a smaller gain is within the coarse model's error
_SHORT = 10.0  # times the first damping: the move is then short enough that only a discontinuity can spoil it
_JUMP = 3.0  # steps, and times the predicted gain: a figure that is so much worse has jumped
_SR1_COSINE = 0.02  # between a move and its residual, under which the update would be unbounded and is skipped
_STORED_NAMES = {"penalty_weight": "wish", "secant": "bend"}  # the journal's format fixes these keys


@dataclass(frozen=True)
class Iterate:
    """Where an iteration ends. It holds all that the next one needs, but for the Hessian."""

    x: list[float]
    damping: float | None = None  # None: as for a first iteration
    penalty_weight: float = FIRST_PENALTY_WEIGHT
    secant: list[float] | None = None  # the change of the Lagrangian's gradient over the move
    worst: list[float] | None = None  # each goal's shortfall
    tried: tuple[list[float], ...] = ()  # the shortfalls of every design that the iteration solved
    is_last: bool = False  # the goals are met, or no move gains anything
    obstacle: str = ""  # why there was no move, if the cause is not a local optimum

    def as_json(self) -> dict[str, Any]:
        """The iterate as a journal stores it."""
        return {_STORED_NAMES.get(name, name): value for name, value in asdict(self).items() if value != ""}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Iterate":
        """The iterate in a journal's entry."""
        names = {key: name for name, key in _STORED_NAMES.items()}
        return cls(**{names.get(key, key): value for key, value in stored.items()})


@dataclass(frozen=True)
class _TrialMove:
    """A move, with the terms and the merit that a solve found after it."""

    move: Move
    groups: list[TermGroup] | None  # None for a design that cannot be
    total: float


class _LocalModel:
    """The terms at x with their Jacobians, and the trial solves near it."""

    def __init__(self, coarse: CoarseModel, x: RealArray, workers: Workers) -> None:
        self.x = x
        self._coarse = coarse
        self._nearby = NearbyDesigns(coarse.problem, x)
        self.groups = coarse.groups(coarse.linearised(x, self._nearby, workers))
        self._tried: list[list[float]] = []

    def after(self, move: Move) -> RealArray:
        """The variables after a move."""
        return np.clip(self.x + move.change, 0, 1)

    def tried(self) -> tuple[list[float], ...]:
        """Each goal's shortfall, for every trial so far."""
        return tuple(self._tried)

    def trial(self, move: Move, merit: Merit) -> _TrialMove:
        """Solves the design after a move."""
        terms = self._coarse.at(self.after(move), self._nearby)
        if terms is None:
            return _TrialMove(move, None, np.inf)
        groups = self._coarse.groups(terms)
        worst = merit.worst(groups)
        self._tried.append(worst.tolist())
        return _TrialMove(move, groups, merit.total(worst))

    def best_trial(self, move: Move, merit: Merit, damped: RealArray) -> _TrialMove:
        """The better of a move and, where that disappoints as in a curved valley, its second-order correction."""
        now = merit.total(merit.worst(self.groups))
        predicted = now - merit.total(move.worst)
        first = self.trial(move, merit)
        gain = now - first.total
        if first.groups is None or gain >= _GOOD * predicted:
            return first
        corrected = best_move(_shifted_onto(self.groups, first.groups, move.change), merit, damped, *_bounds(self.x))
        if now - merit.total(corrected.worst) > max(gain + _WORTH_A_SOLVE * predicted, _POOR * predicted):
            return min(first, self.trial(corrected, merit), key=lambda trial: trial.total)
        return first


class Descent:
    """Iterates on one coarse model. With `is_restoring`, only the required goals count, and the move is the least."""

    def __init__(self, coarse: CoarseModel, margin: float, is_restoring: bool, workers: Workers) -> None:
        self._coarse = coarse
        self._margin = margin
        self._is_restoring = is_restoring
        self._workers = workers
        self._latest: _LocalModel | None = None

    def iterate(self, start: Iterate, hessian: RealArray, needs_secant: bool) -> Iterate:
        """The next iterate. A secant vector costs the sensitivities there, which only a next iteration would use."""
        try:
            local = self._linearised(np.array(start.x))
        except (InputError, np.linalg.LinAlgError) as fault:
            obstacle = f"the sensitivities of the last design cannot be found ({fault})"
            return replace(start, secant=None, tried=(), is_last=True, obstacle=obstacle)
        weight = start.penalty_weight
        merit = self._merit(weight)
        worst = merit.worst(local.groups)
        at_stake = merit.total(np.where(np.isfinite(merit.floors), worst, _AIM_GAIN))
        first_damping = (at_stake + _LEAST_PREDICTED) / _FIRST_MOVE**2
        damping = first_damping if start.damping is None else start.damping
        convex = _positive_part(hessian)
        for _ in range(_TRIES):
            damped = _damped(convex, damping)
            move, weight = self._steered(local, weight, damped)
            merit = self._merit(weight)
            now = merit.total(worst)
            predicted = now - merit.total(move.worst)
            if predicted < _LEAST_PREDICTED * merit.weights.min():
                if damping <= first_damping:
                    break
                damping = first_damping
                continue
            best = local.best_trial(move, merit, damped)
            gain_ratio = (now - best.total) / predicted
            if gain_ratio <= _POOR and damping > _SHORT * first_damping and _is_at_a_jump(best, merit, worst):
                reached = merit.worst(best.groups or [])
                return Iterate(local.after(best.move).tolist(), None, weight, None, reached.tolist(), local.tried())
            damping *= _damping_factor(gain_ratio)
            if gain_ratio > _FAIR:
                best, damping = self._broyden_moves(local, best, merit, convex, damping)
            if gain_ratio > _POOR:
                reached = merit.worst(best.groups or [])
                is_met = self._is_met(merit, reached)
                secant = self._secant(local, best.move) if needs_secant and not is_met else None
                there = local.after(best.move).tolist()
                return Iterate(there, damping, weight, secant, reached.tolist(), local.tried(), is_met)
        obstacle = _insensitivity(local.groups, worst)
        return Iterate(start.x, None, weight, None, worst.tolist(), local.tried(), is_last=True, obstacle=obstacle)

    def _merit(self, penalty_weight: float) -> Merit:
        weight = _NO_PENALTY_WEIGHT if self._is_restoring else penalty_weight
        return Merit.of(self._coarse.goals, self._margin, weight)

    def _is_met(self, merit: Merit, worst: RealArray) -> bool:
        has_margin = merit.has_margin(worst)
        return bool((has_margin[merit.required] if self._is_restoring else has_margin).all())

    def _linearised(self, x: RealArray) -> _LocalModel:
        if self._latest is None or not np.array_equal(self._latest.x, x):
            self._latest = _LocalModel(self._coarse, x, self._workers)
        return self._latest

    def _steered(self, local: _LocalModel, weight: float, damped: RealArray) -> tuple[Move, float]:
        """The best move, and the penalty weight that penalty steering leaves.

        The optional goals lose weight until they leave the required ones half of what those could gain alone.
        """

        def move_for(penalty_weight: float) -> Move:
            return best_move(local.groups, self._merit(penalty_weight), damped, *_bounds(local.x))

        merit = self._merit(weight)
        move = move_for(weight)
        slack = _STEERING_SLACK * self._margin
        if self._is_restoring or merit.required.all() or merit.missed(move.worst) <= slack:
            return move, weight
        alone = merit.missed(move_for(_NO_PENALTY_WEIGHT).worst)
        allowed = max(alone, (merit.missed(merit.worst(local.groups)) + alone) / 2) + slack
        while merit.missed(move.worst) > allowed and weight > _LEAST_PENALTY_WEIGHT:
            weight *= FIRST_PENALTY_WEIGHT
            move = move_for(weight)
        return move, weight

    def _broyden_moves(
        self, local: _LocalModel, best: _TrialMove, merit: Merit, convex: RealArray, damping: float
    ) -> tuple[_TrialMove, float]:
        """Further moves on the old Jacobian, as a solve costs a fraction of a new one; and the damping after them."""
        groups = local.groups
        at_start = merit.total(merit.worst(groups))
        last_change = best.move.change
        for _ in range(_BROYDEN_MOVES):
            assert best.groups is not None
            if self._is_met(merit, merit.worst(best.groups)) or not _have_same_terms(groups, best.groups):
                break
            groups = _broyden_update(groups, best.groups, last_change)
            so_far = best.move.change
            move = best_move(groups, merit, _damped(convex, damping), *_bounds(local.x + so_far))
            predicted = best.total - merit.total(move.worst)
            if predicted < _WORTH_A_SOLVE * (at_start - best.total):
                break
            trial = local.trial(replace(move, change=so_far + move.change), merit)
            gain_ratio = (best.total - trial.total) / predicted
            if gain_ratio > _POOR:
                best = trial
                last_change = move.change
            if gain_ratio < _FAIR:
                break
            damping *= _damping_factor(gain_ratio)
        return best, damping

    def _secant(self, local: _LocalModel, move: Move) -> list[float] | None:
        try:
            moved = self._linearised(local.after(move))
        except (InputError, np.linalg.LinAlgError):
            return None
        # A tooth or a slot that has come or gone leaves the workshop's terms in other places.
        pairs = zip(local.groups, moved.groups, strict=True)
        after = [new if new.values.shape == old.values.shape else old for old, new in pairs]
        return (move.gradient(after) - move.gradient(local.groups)).tolist()


def sr1_update(hessian: RealArray, move: RealArray, secant: RealArray) -> RealArray:
    """The quasi-Newton Hessian after a move, over which the gradient changed by `secant`."""
    residual = secant - hessian @ move
    if abs(residual @ move) <= _SR1_COSINE * np.linalg.norm(residual) * np.linalg.norm(move):
        return hessian
    return hessian + np.outer(residual, residual) / (residual @ move)


def _bounds(x: RealArray) -> tuple[RealArray, RealArray]:
    return np.clip(-x, -_LONGEST_MOVE, 0), np.clip(1 - x, 0, _LONGEST_MOVE)


def _positive_part(hessian: RealArray) -> RealArray:
    """An SR1 Hessian may be indefinite, and the subproblem must be convex."""
    values, vectors = np.linalg.eigh(hessian)
    return (vectors * np.maximum(values, 0)) @ vectors.T


def _damped(hessian: RealArray, damping: float) -> RealArray:
    return hessian + damping * np.eye(len(hessian))


def _damping_factor(gain_ratio: float) -> float:
    return next((factor for least, factor in _DAMPING_FACTORS if gain_ratio > least), _REJECTED_FACTOR)


def _have_same_terms(model: Sequence[TermGroup], found: Sequence[TermGroup]) -> bool:
    return all(old.values.shape == new.values.shape for old, new in zip(model, found, strict=True))


def _broyden_update(model: Sequence[TermGroup], found: Sequence[TermGroup], change: RealArray) -> list[TermGroup]:
    """The linear model about the design after a change, with its derivatives along that change as they proved."""
    along = change / (change @ change)
    return [
        replace(new, jacobian=old.jacobian + np.outer(along, new.values - old.values - change @ old.jacobian))
        for old, new in zip(model, found, strict=True)
    ]


def _shifted_onto(model: Sequence[TermGroup], found: Sequence[TermGroup], change: RealArray) -> list[TermGroup]:
    """The linear model, shifted so as to agree with a solve after a change."""
    return [
        replace(old, values=new.values - change @ old.jacobian, shift=new.shift)
        if new.values.shape == old.values.shape
        else old
        for old, new in zip(model, found, strict=True)
    ]


def _is_at_a_jump(trial: _TrialMove, merit: Merit, worst: RealArray) -> bool:
    """Whether a short move failed only as a figure jumped, as a sidelobe does at its birth, with much left to gain.

    No move is short enough to see beyond that, so it is crossed. The new lobe's own gradient then brings it down.
    """
    if trial.groups is None:
        return False
    reached = merit.worst(trial.groups)
    now = merit.total(worst)
    predicted = now - merit.total(trial.move.worst)
    jumped = merit.weights * (reached - trial.move.worst) > _JUMP * max(predicted, merit.weights.min())
    gain = now - merit.total(np.where(jumped, trial.move.worst, reached))
    return bool(jumped.any() and gain > _GOOD * predicted and merit.missed(np.where(jumped, -np.inf, worst)) > _JUMP)


def _insensitivity(groups: Sequence[TermGroup], worst: RealArray) -> str:
    """The obstacle if every derivative of the missed goals is zero, or else nothing."""
    missed = [group for group in groups if worst[group.goal] > 0]
    if not missed or any(group.jacobian.any() for group in missed):
        return ""
    return (
        "no small change of the variables changes the goals that are missed; name others, or for whole numbers "
        "add search: {method: global}"
    )
