"""Design for yield: how far inside its limit each term must lie, for the goals to hold under machining errors.

The slopes by every dimension give each term's scatter, and the yield of samples that cost no solve.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from scipy.special import ndtri

from hornsim.arrays import RealArray
from hornsim.design.goals.goal import Machined
from hornsim.design.goals.terms import shortfalls_of
from hornsim.design.optimise.coarse_model import Objective
from hornsim.design.optimise.merit import Group
from hornsim.design.tolerance.study import dimensions, made
from hornsim.errors import InputError
from hornsim.geometry.structure import Structure
from hornsim.reading.load import Source
from hornsim.workers.base import Workers

_SAMPLES = 4000  # the yield is then known to 0.5% at 90%
_STEP = 2e-4  # mm
_FAILURES_AIMED = 0.5  # of those allowed: the rest is for what first order leaves out, and for the luck of a study
_MOST_DEVIATIONS, _HALVINGS = 5.0, 8
_MOST_TERMS = 600  # of one goal: those nearest to their limit, in deviations, decide a sample


@dataclass(frozen=True)
class Margins:
    """In steps, on each term, by the goal's number."""

    by_goal: dict[int, RealArray]
    share: float  # the yield as the design stands, to first order
    left_out: list[str]  # dimensions that have no slope


@dataclass(frozen=True)
class _Scatter:
    goal: int
    shortfalls: RealArray  # (N,) as drawn
    deviations: RealArray  # (N,)
    changes: RealArray  # (samples, N)


def margins(objective: Objective, x: RealArray, machined: Machined, workers: Workers) -> Margins:
    """Of the required goals. The objective must have no margins yet."""
    task = objective.task
    source = Source([Path(document.path) for document in task.design.documents], task.design, task.settings(x))
    limits = dimensions(source, task.highest, machined.limits)
    if not limits:
        raise InputError(f"{machined.where}: no dimension of this design has such an error; give a radius or a length")

    @cache
    def with_errors(packed: bytes) -> Structure:
        errors = dict(zip(limits, np.frombuffer(packed).tolist(), strict=True))
        return made(source, task.highest, lambda name, _: errors.get(name, 0.0))

    none, steps = np.zeros(len(limits)), np.full(len(limits), _STEP)
    terms, known = objective.band_slopes(lambda errors: with_errors(errors.tobytes()), none, steps, workers)
    sizes = np.array(list(limits.values()))
    groups = [
        replace(group, slopes=group.slopes * sizes[:, None])
        for group in objective.groups(terms)
        if objective.goals[group.goal].required
    ]
    shares = _drawn(machined.distribution, len(limits), task.wanted.seed)
    deviations = [_deviations(group) * shares.std() for group in groups]
    scatters = [_scatter(group, each, shares) for group, each in zip(groups, deviations, strict=True)]
    needed = _deviations_needed(scatters, 1 - _FAILURES_AIMED * (1 - machined.share))
    return Margins(
        {group.goal: needed * each for group, each in zip(groups, deviations, strict=True)},
        _yield(scatters, [each.shortfalls for each in scatters]),
        [name for name, has_slope in zip(limits, known, strict=True) if not has_slope],
    )


def _drawn(distribution: str, count: int, seed: int) -> RealArray:
    """(samples, dimensions) shares of the limits. A tolerance study draws others, whatever its seed."""
    generator, shape = np.random.default_rng(np.random.SeedSequence(seed).spawn(1)[0]), (_SAMPLES, count)
    if distribution == "uniform":
        return generator.uniform(-1, 1, shape)
    return np.clip(generator.normal(0, 1 / 3, shape), -1, 1)


def _deviations(group: Group) -> RealArray:
    """For errors of unit deviation. A wave's phase is not settled, so it counts as scattering alike all round."""
    return np.sqrt((np.abs(group.slopes) ** 2).sum(axis=0) / (1 + np.iscomplexobj(group.slopes))) + 1e-12


def _scatter(group: Group, deviations: RealArray, shares: RealArray) -> _Scatter:
    now = group.shortfalls()
    rows = np.argsort(-(now - min(now.max(), 0)) / deviations, kind="stable")[:_MOST_TERMS]
    part = group.part(rows)
    changes = shortfalls_of(part.values + shares @ part.slopes, part.shift) - now[rows]
    return _Scatter(group.goal, now[rows], deviations[rows], changes)


def _yield(scatters: Sequence[_Scatter], shortfalls: Sequence[RealArray]) -> float:
    worst: dict[int, RealArray] = {}
    for each, drawn in zip(scatters, shortfalls, strict=True):
        worst[each.goal] = worst.get(each.goal, 0) + (drawn + each.changes).max(axis=1)
    return float((np.array(list(worst.values())) <= 0).all(axis=0).mean())


def _deviations_needed(scatters: Sequence[_Scatter], share: float) -> float:
    """The yield is `share` if the nearest terms are so many deviations inside their limits and the rest stay put."""
    distances = [-each.shortfalls / each.deviations for each in scatters]
    nearest = min(float(each.min()) for each in distances)
    low, high = float(ndtri(share)), _MOST_DEVIATIONS
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        moved = [np.maximum(each - max(nearest - middle, 0), middle) for each in distances]
        found = _yield(scatters, [-far * each.deviations for far, each in zip(moved, scatters, strict=True)])
        low, high = (low, middle) if found >= share else (middle, high)
    return high
