"""Design for yield: how far inside its limit each term must lie, for the goals to hold under machining errors.

The sensitivities to every dimension give each term's scatter, and a Monte Carlo yield on that linear model.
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
from hornsim.design.optimise.coarse_model import AllTerms, CoarseModel
from hornsim.design.optimise.merit import TermGroup
from hornsim.design.tolerance.deviation_effects import BandDeviations, random_shares
from hornsim.design.tolerance.study import Workpiece
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.machining.alignment import Misalignment, misalignments
from hornsim.geometry.structure import Structure
from hornsim.progress import check_time, listening
from hornsim.reading.load import Source
from hornsim.workers.base import Workers

_SAMPLES = 4000  # the yield is then known to 0.5% at 90%
_MISALIGNED_SAMPLES = 100  # each takes the figures of a whole pattern
_STEP = 2e-4  # mm: of the finite differences, and far under any machining error
_FAILURES_AIMED = 0.5  # of those allowed: the rest is for what first order leaves out, and for the luck of a study
_MOST_DEVIATIONS = 5.0  # standard deviations of margin: no sample of so few goes further
_HALVINGS = 8  # of the bisection for the margin, which is then known to 0.02 deviations
_LEAST_DEVIATION = 1e-12  # steps, for a term that no dimension moves
_LIMIT_DEVIATIONS = 3  # in the limit of a normal error
_MOST_TERMS = 600  # of one goal: those nearest to their limit, in deviations, decide a sample


@dataclass(frozen=True)
class YieldMargins:
    """How far inside its limit each term must lie for the yield to hold."""

    by_goal: dict[int, RealArray]  # steps, on each term
    share: float  # the yield as the design stands, to first order
    left_out: list[str]  # dimensions that have no derivative


@dataclass(frozen=True)
class _Scatter:
    goal: int
    shortfalls: RealArray  # (N,) as drawn
    deviations: RealArray  # (N,)
    changes: RealArray  # (samples, N)


def yield_margins(coarse: CoarseModel, x: RealArray, machined: Machined, workers: Workers) -> YieldMargins:
    """The margins of the required goals at x. The coarse model must have none yet."""
    problem = coarse.problem
    source = Source(
        [Path(document.path) for document in problem.design.documents],
        problem.design,
        problem.settings(x),
        dish=problem.design.dish,
    )
    workpiece = Workpiece(source, problem.highest_hz)
    limits = workpiece.error_limits(machined.limits)
    drawn = source.build(problem.highest_hz)
    misaligned = misalignments(drawn, machined.limits, machined.cumulative)
    if not limits and not misaligned:
        raise InputError(f"{machined.where}: no dimension of this design has such an error; give a radius or a length")
    limits = limits or {"": 0.0}  # the terms need a derivative by something

    @cache
    def with_errors(packed: bytes) -> Structure:
        check_time()
        errors = dict(zip(limits, np.frombuffer(packed).tolist(), strict=True))
        return workpiece.machined(lambda name, _: errors.get(name, 0.0), drawn.deviations)

    none = np.zeros(len(limits))
    steps = np.full(len(limits), _STEP)
    terms, known = coarse.band_derivatives(
        lambda errors: with_errors(errors.tobytes()), none, steps, workers, is_aligned=True
    )
    sizes = np.array(list(limits.values()))
    groups = [
        replace(group, jacobian=group.jacobian * sizes[:, None])
        for group in coarse.groups(terms)
        if coarse.goals[group.goal].required
    ]
    shares = _drawn(machined.distribution, len(limits), problem.goal_file.seed)
    rises = [np.zeros((1, len(group.shift))) for group in groups]
    if misaligned:
        changed = coarse.groups(_misaligned_terms(coarse, terms, drawn, misaligned, machined))
        rises = [group.jacobian.real for group in changed if coarse.goals[group.goal].required]
    deviations = [
        np.sqrt((_deviations(group) * shares.std()) ** 2 + (each**2).mean(axis=0))
        for group, each in zip(groups, rises, strict=True)
    ]
    scatters = [_scatter(*each, shares) for each in zip(groups, deviations, rises, strict=True)]
    needed = _deviations_needed(scatters, 1 - _FAILURES_AIMED * (1 - machined.share))
    return YieldMargins(
        {group.goal: needed * each for group, each in zip(groups, deviations, strict=True)},
        _yield(scatters, [each.shortfalls for each in scatters]),
        [name for name, has_derivative in zip(limits, known, strict=True) if not has_derivative],
    )


def _misaligned_terms(
    coarse: CoarseModel, terms: AllTerms, drawn: Structure, misaligned: Sequence[Misalignment], machined: Machined
) -> AllTerms:
    """The terms with, in place of their derivatives, how far each frequency's worst rises in some misaligned samples.

    A round feed's terms do not see the other harmonics, and what those do to a level is not linear in the errors.
    """
    generator = np.random.default_rng(np.random.SeedSequence(coarse.problem.goal_file.seed).spawn(2)[1])
    sigma = None if machined.distribution == "uniform" else 1 / _LIMIT_DEVIATIONS
    samples = [random_shares(generator, len(misaligned), sigma) for _ in range(_MISALIGNED_SAMPLES)]
    changed = {}
    for band in coarse.bands_with_goals:
        with listening(None), muted_warnings():
            without = coarse.waves(replace(drawn, deviations=()), band)
            effects = BandDeviations.of(without, coarse.waves(drawn, band) if drawn.deviations else None, misaligned)
            before, *after = (
                coarse.worst_terms(band, effects.added(without, each)[0]) for each in [0 * samples[0], *samples]
            )
        for key, worst in before.items():
            rises = np.array([each[key] - worst for each in after])[..., None]
            changed[key] = replace(terms[key], derivatives=rises + np.zeros(terms[key].values.shape))
    return changed


def _drawn(distribution: str, count: int, seed: int) -> RealArray:
    """(samples, dimensions) shares of the limits. A tolerance study draws others, whatever its seed."""
    generator, shape = np.random.default_rng(np.random.SeedSequence(seed).spawn(1)[0]), (_SAMPLES, count)
    if distribution == "uniform":
        return generator.uniform(-1, 1, shape)
    return np.clip(generator.normal(0, 1 / _LIMIT_DEVIATIONS, shape), -1, 1)


def _deviations(group: TermGroup) -> RealArray:
    """Each term's standard deviation, for errors of unit deviation. A wave is taken to scatter alike all round."""
    directions = 2 if np.iscomplexobj(group.jacobian) else 1
    return np.sqrt((np.abs(group.jacobian) ** 2).sum(axis=0) / directions) + _LEAST_DEVIATION


def _scatter(group: TermGroup, deviations: RealArray, rises: RealArray, shares: RealArray) -> _Scatter:
    """`rises` (some samples, N) are what misalignments add to the terms. Those samples are used in turn."""
    now = group.shortfalls()
    rows = np.argsort(-(now - min(now.max(), 0)) / deviations, kind="stable")[:_MOST_TERMS]
    part = group.part(rows)
    changes = shortfalls_of(part.values + shares @ part.jacobian, part.shift) - now[rows]
    changes += rises[:, rows][np.arange(len(shares)) % len(rises)]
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
