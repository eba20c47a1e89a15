"""The merit function that a search minimises, an exact penalty, and the linearised terms that model it near a design.

A shortfall is how far a figure is past its limit, counted in the figure's own steps. A complex wave is linearised
before its magnitude is taken, which keeps the model good near a null.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hornsim.arrays import Array, BoolArray, IntArray, RealArray
from hornsim.design.goals.assess import mean_weights, step_size
from hornsim.design.goals.goal import Goal
from hornsim.design.goals.terms import Terms, shortfalls_of

WORKSHOP_MARGIN = 0.1  # steps: its figures are exact, and need a margin only for the digits that are written
_ENOUGH_MARGIN = 0.6  # of the constraint margin that is aimed for: a goal with so much is left alone
_AIM_SHARE = 0.3  # of an optional goal's weight, so that an aim gives way to any limit
_LIFT = 1e3  # steps: more than any term is under its limit
_TINY = 1e-300  # keeps the direction of a wave of zero finite


@dataclass(frozen=True)
class TermGroup:
    """N terms, of which the greatest counts. A goal's shortfall is the sum over its groups: a spread has two."""

    goal: int
    values: Array  # (N,)
    shift: RealArray  # (N,) makes a shortfall of each value, or of its magnitude
    jacobian: Array  # (P, N) derivatives by P variables, with P = 0 if they are not known

    def shortfalls(self, move: RealArray | None = None) -> RealArray:
        """(N,) the terms' shortfalls, after a move (P,) of the variables."""
        return shortfalls_of(self.values if move is None else self.values + move @ self.jacobian, self.shift)

    def part(self, rows: IntArray) -> "TermGroup":
        """The group with only the terms in `rows`."""
        return TermGroup(self.goal, self.values[rows], self.shift[rows], self.jacobian[:, rows])

    def gradients(self, move: RealArray) -> RealArray:
        """(P, N) derivatives of the terms' shortfalls by the variables, after a move."""
        return (self.jacobian * self.directions(move).conj()).real

    def directions(self, move: RealArray) -> Array:
        """(N,) the unit direction in which each value must go for its shortfall to grow."""
        moved = self.values + move @ self.jacobian
        return moved / (np.abs(moved) + _TINY) if np.iscomplexobj(moved) else np.ones(len(moved))


def groups_of(number: int, goal: Goal, parts: Sequence[Terms], frequencies: Sequence[RealArray]) -> list[TermGroup]:
    """The groups of goal `number`, from its terms and the frequencies of each of its bands."""
    if len({part.values.dtype for part in parts}) > 1:  # bands of different modes: a shortfall is a real wave too
        parts = [part if np.iscomplexobj(part.values) else _as_wave(part) for part in parts]
    values, shift = (np.concatenate([getattr(part, name).ravel() for part in parts]) for name in ("values", "shift"))
    known = [part.derivatives.reshape(len(part.derivatives), -1) for part in parts if part.derivatives is not None]
    jacobian = np.concatenate(known, axis=1) if known else np.empty((0, len(values)))
    if goal.on_mean:
        weights = mean_weights(frequencies)[:, None]
        return [TermGroup(number, values @ weights, shift @ weights, jacobian @ weights)]
    if goal.kind == "spread":
        values = values - values.mean()
        jacobian = jacobian - jacobian.mean(axis=1, keepdims=True)
        half = _half_spread(goal)
        return [TermGroup(number, sign * values, sign * shift - half, sign * jacobian) for sign in (1, -1)]
    return [TermGroup(number, values, shift, jacobian)]


def _half_spread(goal: Goal) -> float:
    return goal.limit / step_size(goal) / 2


def _as_wave(part: Terms) -> Terms:
    """Real terms as complex ones whose magnitudes give the same shortfalls."""
    return replace(part, values=part.values + _LIFT + 0j, shift=part.shift - _LIFT)


@dataclass(frozen=True)
class Merit:
    """The weighted sum of the goals' shortfalls, each counted down to its floor. Arrays are (G,)."""

    weights: RealArray
    floors: RealArray  # minus the constraint margin that is aimed for; an aim has none
    required: BoolArray
    enough: RealArray  # the shortfall at which a goal may be left alone

    @classmethod
    def of(cls, goals: Sequence[Goal], margin: float, penalty_weight: float) -> "Merit":
        """Aims `margin` steps inside each limit. `penalty_weight` is an optional goal's, beside a required one's 1."""
        weights = [goal.weight * _priority(goal, penalty_weight) for goal in goals]
        floors = [_floor(goal, margin) for goal in goals]
        enough = np.where([bool(goal.bands) for goal in goals], _ENOUGH_MARGIN * np.array(floors), 0)
        return cls(np.array(weights), np.array(floors), np.array([goal.required for goal in goals]), enough)

    def has_margin(self, worst: RealArray) -> BoolArray:
        """Whether each goal is met with enough of its margin. An aim never is."""
        return worst <= self.enough

    def worst(self, groups: Sequence[TermGroup], move: RealArray | None = None) -> RealArray:
        """Each goal's shortfall, after a move of the variables."""
        tops = [group.shortfalls(move).max() for group in groups]
        return np.bincount([group.goal for group in groups], tops, len(self.weights)).astype(float)

    def excesses(self, worst: RealArray) -> RealArray:
        """What each goal adds to the sum: nothing, for a limit that has its margin."""
        return self.weights * np.where(np.isfinite(self.floors), np.maximum(worst - self.floors, 0), worst)

    def total(self, worst: RealArray) -> float:
        """The merit of a design with these shortfalls."""
        return float(self.excesses(worst).sum())

    def missed(self, worst: RealArray) -> float:
        """The required goals' part of the merit: the constraint violation."""
        return float(self.excesses(worst)[self.required].sum())


def _priority(goal: Goal, penalty_weight: float) -> float:
    if goal.required:
        return 1.0
    return penalty_weight * _AIM_SHARE if goal.is_aim else penalty_weight


def _floor(goal: Goal, margin: float) -> float:
    if goal.is_aim:
        return -np.inf
    return -margin if goal.bands else -WORKSHOP_MARGIN
