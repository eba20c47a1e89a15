"""What a search minimises, and its model near one design: the true magnitudes of waves that move to first order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hornsim.arrays import Array, BoolArray, IntArray, RealArray
from hornsim.design.goals.assess import mean_weights, step_size
from hornsim.design.goals.goal import Goal
from hornsim.design.goals.terms import Terms, shortfalls_of

WORKSHOP_ROOM = 0.1  # steps: its figures are exact, and need room only for the digits that are written
_ROOM_ENOUGH = 0.6  # of the room that is aimed for
_AIM_SHARE = 0.3  # of an optional goal's weight


@dataclass(frozen=True)
class Group:
    """N terms, of which the greatest counts. A goal's shortfall is the sum over its groups: a spread has two."""

    goal: int
    values: Array  # (N,)
    shift: RealArray  # (N,)
    slopes: Array  # (P, N), with P = 0 if they are not known

    def shortfalls(self, move: RealArray | None = None) -> RealArray:
        """(N,) after a move (P,) of the variables."""
        return shortfalls_of(self.values if move is None else self.values + move @ self.slopes, self.shift)

    def part(self, rows: IntArray) -> "Group":
        """With some of its terms."""
        return Group(self.goal, self.values[rows], self.shift[rows], self.slopes[:, rows])

    def gradients(self, move: RealArray) -> RealArray:
        """(P, N) of `shortfalls`."""
        return (self.slopes * self.directions(move).conj()).real

    def directions(self, move: RealArray) -> Array:
        """(N,) in which each value must go to grow."""
        moved = self.values + move @ self.slopes
        return moved / (np.abs(moved) + 1e-300) if np.iscomplexobj(moved) else np.ones(len(moved))


def groups_of(number: int, goal: Goal, parts: Sequence[Terms], frequencies: Sequence[RealArray]) -> list[Group]:
    """From a goal's terms in each of its bands."""
    if len({part.values.dtype for part in parts}) > 1:  # bands of different modes: a shortfall is a real wave too
        parts = [part if np.iscomplexobj(part.values) else _as_wave(part) for part in parts]
    values, shift = (np.concatenate([getattr(part, name).ravel() for part in parts]) for name in ("values", "shift"))
    known = [part.slopes.reshape(len(part.slopes), -1) for part in parts if part.slopes is not None]
    slopes = np.concatenate(known, axis=1) if known else np.empty((0, len(values)))
    if goal.on_mean:
        weights = mean_weights(frequencies)[:, None]
        return [Group(number, values @ weights, shift @ weights, slopes @ weights)]
    if goal.kind == "spread":
        values, slopes, half = values - values.mean(), slopes - slopes.mean(axis=1, keepdims=True), _half_spread(goal)
        return [Group(number, sign * values, sign * shift - half, sign * slopes) for sign in (1, -1)]
    return [Group(number, values, shift, slopes)]


def _half_spread(goal: Goal) -> float:
    return goal.limit / step_size(goal) / 2


def _as_wave(part: Terms) -> Terms:
    lift = 1e3  # steps: more than any term is under its limit
    return replace(part, values=part.values + lift + 0j, shift=part.shift - lift)


@dataclass(frozen=True)
class Merit:
    """The weighted sum of the goals' shortfalls, each counted down to its floor. Arrays are (G,)."""

    weights: RealArray
    floors: RealArray  # minus the room that is wanted past a limit; an aim has none
    required: BoolArray
    enough: RealArray  # the shortfall at which a goal may be left alone

    @classmethod
    def of(cls, goals: Sequence[Goal], room: float, wish: float) -> "Merit":
        """`wish` is the weight of an optional goal, beside a required one."""
        weights = [g.weight * (1 if g.required else wish * _AIM_SHARE if g.is_aim else wish) for g in goals]
        floors = [-np.inf if goal.is_aim else -room if goal.bands else -WORKSHOP_ROOM for goal in goals]
        enough = np.where([bool(goal.bands) for goal in goals], _ROOM_ENOUGH * np.array(floors), 0)
        return cls(np.array(weights), np.array(floors), np.array([goal.required for goal in goals]), enough)

    def has_room(self, worst: RealArray) -> BoolArray:
        """Whether each goal is met with enough of it. An aim never is."""
        return worst <= self.enough

    def worst(self, groups: Sequence[Group], move: RealArray | None = None) -> RealArray:
        """Each goal's shortfall."""
        tops = [group.shortfalls(move).max() for group in groups]
        return np.bincount([group.goal for group in groups], tops, len(self.weights)).astype(float)

    def excesses(self, worst: RealArray) -> RealArray:
        """What each goal adds to the sum: nothing, for a limit that has its room."""
        return self.weights * np.where(np.isfinite(self.floors), np.maximum(worst - self.floors, 0), worst)

    def total(self, worst: RealArray) -> float:
        """What is minimised."""
        return float(self.excesses(worst).sum())

    def missed(self, worst: RealArray) -> float:
        """The required goals' part of it."""
        return float(self.excesses(worst)[self.required].sum())
