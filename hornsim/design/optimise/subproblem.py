"""The subproblem of one iteration: the move that minimises the linearised merit plus a quadratic term.

It is a convex minimax problem. scipy's SLSQP solves its epigraph form on a working set of terms, which grows by an
exchange method until no other term matters.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from hornsim.arrays import Array, IntArray, RealArray
from hornsim.design.optimise.merit import Merit, TermGroup

_PASSES = 6  # in each, the terms that have come to the top join the working set
_NEW_PEAKS = 30  # of one group, in one pass
_ITERATIONS = 60  # of SLSQP in one pass; an unfinished move is still judged by a solve
_ACCURACY = 0.01  # of the gain that the move promises: the model itself is no better
_LEAST_GAIN = 1e-6  # steps: a smaller gain is rounding


@dataclass(frozen=True)
class Move:
    """A change of the scaled variables, and each goal's shortfall after it, on the model."""

    change: RealArray
    worst: RealArray
    active: list[tuple[IntArray, Array]]  # for each group: its working set, and their multipliers times directions

    def gradient(self, groups: Sequence[TermGroup]) -> RealArray:
        """(P,) the gradient of the Lagrangian, from this move's multipliers and the Jacobians of `groups`."""
        pairs = zip(groups, self.active, strict=True)
        return np.sum([(group.jacobian[:, rows] @ weights.conj()).real for group, (rows, weights) in pairs], axis=0)


def best_move(groups: Sequence[TermGroup], merit: Merit, hessian: RealArray, low: RealArray, high: RealArray) -> Move:
    """Minimises the merit plus half of change·hessian·change, between bounds on the change."""
    change: RealArray = np.zeros(len(low))
    now = merit.total(merit.worst(groups))
    rows = [_peaks(group.shortfalls(), -np.inf) for group in groups]
    for _ in range(_PASSES):
        kept = rows
        parts = [group.part(some) for group, some in zip(groups, kept, strict=True)]
        change, multipliers = _solved(parts, merit, hessian, (low, high), change)
        worst = merit.worst(groups, change)
        seen = merit.total(merit.worst(parts, change))
        if merit.total(worst) - seen <= 3 * _ACCURACY * (now - seen) + _LEAST_GAIN:
            break
        rows = [
            np.union1d(some, _peaks(group.shortfalls(change), part.shortfalls(change).max()))
            for group, part, some in zip(groups, parts, kept, strict=True)
        ]
    each = np.split(multipliers, np.cumsum([len(some) for some in kept])[:-1])
    active = [(some, weights * part.directions(change)) for some, weights, part in zip(kept, each, parts, strict=True)]
    return Move(change, worst, active)


def _peaks(shortfalls: RealArray, over: float) -> IntArray:
    """The highest of the local maxima. In a short row every term is one."""
    padded = np.pad(shortfalls, 1, constant_values=-np.inf)
    is_top = (shortfalls >= padded[:-2]) & (shortfalls >= padded[2:]) | (len(shortfalls) <= _NEW_PEAKS)
    places = np.flatnonzero(is_top & (shortfalls > over))
    return np.sort(places[np.argsort(-shortfalls[places], kind="stable")[:_NEW_PEAKS]])


def _solved(
    groups: Sequence[TermGroup], merit: Merit, hessian: RealArray, bounds: tuple[RealArray, RealArray], start: RealArray
) -> tuple[RealArray, RealArray]:
    """The change, and the multiplier of each term.

    The unknowns are the change, then a ceiling on each group. They are scaled so that the Hessian is about 1,
    as SLSQP supposes at first, and so is the gain to be had.
    """
    count = len(start)
    owners = np.array([group.goal for group in groups])
    now = merit.worst(groups)
    size = max(merit.total(np.where(np.isfinite(merit.floors), now, 1.0)), _LEAST_GAIN)
    scale = np.sqrt(size / np.diag(hessian))
    curvature = hessian * np.outer(scale, scale) / size
    tops = np.array([group.shortfalls().max() for group in groups])
    units = size / merit.weights[owners]  # of each ceiling, which is counted from its top
    sizes = [len(group.values) for group in groups]
    under = np.repeat(np.eye(len(groups)), sizes, axis=0)
    # The ceilings of a goal's groups have the same unit, and add up to no less than its floor.
    floored = np.flatnonzero(np.isfinite(merit.floors))
    sums = np.hstack([np.zeros((len(floored), count)), owners == floored[:, None]])
    floors = (merit.floors - now)[floored] * merit.weights[floored] / size

    def ceilings(change: RealArray) -> list[RealArray]:
        return [(group.shortfalls(change) - top) / unit for group, top, unit in zip(groups, tops, units, strict=True)]

    def slack(unknowns: RealArray) -> RealArray:
        terms = np.concatenate(ceilings(unknowns[:count] * scale))
        return np.concatenate([under @ unknowns[count:] - terms, sums @ unknowns - floors])

    def slack_jacobian(unknowns: RealArray) -> RealArray:
        change = unknowns[:count] * scale
        jacobian = np.vstack([group.gradients(change).T / unit for group, unit in zip(groups, units, strict=True)])
        return np.vstack([np.hstack([-jacobian * scale, under]), sums])

    def cost(unknowns: RealArray) -> tuple[float, RealArray]:
        gradient = curvature @ unknowns[:count]
        return unknowns[count:].sum() + unknowns[:count] @ gradient / 2, np.concatenate(
            [gradient, np.ones(len(groups))]
        )

    found = minimize(
        cost,
        np.concatenate([start / scale, [terms.max() for terms in ceilings(start)]]),
        jac=True,
        method="SLSQP",
        bounds=[*zip(bounds[0] / scale, bounds[1] / scale, strict=True), *[(None, None)] * len(groups)],
        constraints={"type": "ineq", "fun": slack, "jac": slack_jacobian},
        options={"maxiter": _ITERATIONS, "ftol": _ACCURACY**2 / 10},
    )
    change = np.clip(np.nan_to_num(found.x[:count]) * scale, *bounds)
    return change, np.nan_to_num(found.multipliers[: sum(sizes)]) * np.repeat(merit.weights[owners], sizes)
