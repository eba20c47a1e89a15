"""Runs a tolerance study: by shortcuts where whole solves bear them out, and by whole solves elsewhere."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.design.goals.assess import Figures, shortfall
from hornsim.design.sensitivity.waves import WaveSlopes
from hornsim.design.tolerance.first_order import unrest, unserved
from hornsim.design.tolerance.shortcuts import Quick, Shortcut, Waves
from hornsim.design.tolerance.study import Study
from hornsim.design.tolerance.trials import WORTH_FINER, Checks, Trials, each
from hornsim.progress import report
from hornsim.solver.blocks.levels import LEVELS
from hornsim.workers.base import Workers

_FIRST, _WILDEST = 5, 5  # samples that are solved whole: the first few, and those that move the waves most
_SCREENED = 1_000  # samples, among which the wildest are looked for
_DIMENSIONS_CHECKED = 4
_DOUBT = 2.0  # times the worst miss of the checked samples: one so near a limit is solved whole


@dataclass
class Sampled:
    """What a study has found so far. None stands for a design that its errors make impossible."""

    samples: list[Figures | None] = field(default_factory=list)
    alone: list[Figures | None] = field(default_factory=list)  # each dimension at its upper limit
    whole: set[int] = field(default_factory=set)  # the samples that were solved whole, in every band


def run_study(study: Study, drawn: Waves, count: int, exact: bool, workers: Workers, found: Sampled) -> None:
    """Fills `found` as it goes, so that it holds what was done if the workers are lost."""
    trials = Trials(study, drawn, workers)
    slopes = {} if exact else trials.slopes(dict.fromkeys(study.levels, LEVELS[0]))
    quick, checked = _borne_out(trials, slopes, count)
    is_spared = any(
        shortcut.expansions or len(shortcut.rows) < len(drawn[name].frequencies)
        for name, shortcut in quick.shortcuts.items()
    )
    found.whole |= set(checked) if is_spared else set(range(count))
    rest = _batched("samples", quick.samples, quick.batches([n for n in range(count) if n not in checked]), workers)
    for number in range(count):
        found.samples.append(checked[number] if number in checked else next(rest))
    next(rest, None)
    if is_spared or any(shortcut.level != study.levels[name] for name, shortcut in quick.shortcuts.items()):
        doubtful = _near_a_limit(quick, checked, found.samples)
        for number, figures in zip(
            doubtful, each("samples near a limit", study.sample, doubtful, workers), strict=True
        ):
            found.samples[number] = figures
            found.whole.add(number)
    if any(figures is not None for figures in found.samples):
        may_fail = any(figures is None for figures in found.samples)
        found.alone += _alone(trials, replace(quick, may_fail=may_fail), slopes, bool(checked))


def _batched(
    stage: str,
    function: Callable[[Sequence[int]], list[Figures | None]],
    batches: list[Sequence[int]],
    workers: Workers,
) -> Iterator[Figures | None]:
    return chain.from_iterable(each(stage, function, batches, workers))


def _borne_out(trials: Trials, slopes: dict[str, WaveSlopes], count: int) -> tuple[Quick, dict[int, Figures | None]]:
    """The study with the shortcuts that whole solves agree with, and those solves' figures."""
    study, shortcuts = trials.study, {}
    if not slopes or count <= _FIRST + _WILDEST:
        return Quick(study, {}), {}
    errors = np.array([study.errors(n) for n in range(min(count, _SCREENED))])
    wild = np.max([(size := unrest(own, errors)) / (size.mean() or 1) for own in slopes.values()], axis=0)
    numbers = [*range(_FIRST), *(_FIRST + np.argsort(-wild[_FIRST:], kind="stable")[:_WILDEST]).tolist()]
    solved = dict(
        zip(numbers, each("checking the slopes", study.waves, [*errors[numbers]], trials.workers), strict=True)
    )
    for band in study.bands:
        checks = _checks(band.name, errors, solved)
        if band.name in slopes and len(checks.solved) >= _FIRST:
            shortcuts[band.name] = trials.for_samples(band, slopes[band.name], checks, count)
    return Quick(study, shortcuts), _figures(study, solved)


def _checks(band: str, errors: RealArray, solved: Mapping[int, Waves | None]) -> Checks:
    """Of the whole solves, by their rows of `errors`, that were possible."""
    possible = {n: waves[band] for n, waves in solved.items() if waves is not None}
    return Checks(errors[list(possible)], list(possible.values()))


def _figures(study: Study, solved: Mapping[int, Waves | None]) -> dict[int, Figures | None]:
    return {n: study.figures(waves) if waves else None for n, waves in solved.items()}


def _near_a_limit(quick: Quick, checked: dict[int, Figures | None], samples: list[Figures | None]) -> list[int]:
    goals = [goal for goal in quick.study.goals if goal.required and not goal.is_aim and np.isfinite(goal.limit)]

    def steps(results: Iterable[Figures | None]) -> RealArray:
        return np.array([[shortfall(goal, own) if own else np.nan for goal in goals] for own in results])

    if not goals:
        return []
    misses = np.abs(steps(checked.values()) - steps(quick.samples(list(checked))))
    found, doubt = steps(samples), _DOUBT * np.nanmax(misses, axis=0)
    near = (np.abs(found) < doubt).any(axis=1)
    return [n for n in np.flatnonzero(near).tolist() if n not in checked]


def _alone(trials: Trials, quick: Quick, slopes: dict[str, WaveSlopes], is_resonant: bool) -> list[Figures | None]:
    """One error is far smaller than all together, so slopes that fail a sample may still serve it.

    In a band with no other shortcut, dimensions are solved whole, from the one that moves the waves most, until the
    slopes foretell a few in a row. If `is_resonant`, that is why the band has none.
    """
    study, workers = trials.study, trials.workers
    errors = study.singles(range(len(study.limits)))
    sure, whole = _sure_alone(trials, quick.shortcuts, errors)
    doubted = {name: own for name, own in slopes.items() if name not in sure}
    if is_resonant and len(errors) >= WORTH_FINER:  # the coarsest level has a sharp resonance in another place
        doubted |= trials.slopes({name: study.levels[name] for name in doubted if study.levels[name] != LEVELS[0]})
    if doubted:
        order, careful = _wildest(doubted.values(), errors), replace(quick, shortcuts=sure)
        for start in range(0, len(order), _DIMENSIONS_CHECKED):
            some = order[start : start + _DIMENSIONS_CHECKED]
            solved = [*chain.from_iterable(workers.map(careful.waves, [*errors[some, None]]))]
            whole |= _figures(study, dict(zip(some.tolist(), solved, strict=True)))
            report("each dimension alone", len(whole) / len(order))
            if all(solved) and not any(
                unserved(own, errors[some], [waves[name] for waves in solved if waves], study.tol).size
                for name, own in doubted.items()
            ):
                break
    every = replace(quick, shortcuts=sure | {name: Shortcut(own, LEVELS[0]) for name, own in doubted.items()})
    rest = [n for n in range(len(errors)) if n not in whole]
    whole |= dict(zip(rest, _batched("each dimension alone", every.alone, every.batches(rest), workers), strict=True))
    return [whole[n] for n in range(len(errors))]


def _sure_alone(
    trials: Trials, shortcuts: Mapping[str, Shortcut], errors: RealArray
) -> tuple[dict[str, Shortcut], dict[int, Figures | None]]:
    """The shortcuts that serve each dimension alone, and the figures of those that were solved whole to see it."""
    study, sure = trials.study, {name: shortcut for name, shortcut in shortcuts.items() if not shortcut.rows.size}
    if not (bands := [band for band in study.bands if band.name in shortcuts and shortcuts[band.name].expansions]):
        return sure, {}
    some = _wildest([shortcuts[band.name].slopes for band in bands], errors)[:_DIMENSIONS_CHECKED].tolist()
    solved = dict(zip(some, trials.workers.map(study.waves, [*errors[some]]), strict=True))
    for band in bands:
        checks = _checks(band.name, errors, solved)
        if checks.solved and (found := trials.for_singles(band, shortcuts[band.name], checks)):
            sure[band.name] = found
    return sure, _figures(study, solved)


def _wildest(slopes: Iterable[WaveSlopes], errors: RealArray) -> IntArray:
    """The errors' numbers, from the one that moves the waves most."""
    return np.argsort(-np.max([unrest(own, errors) for own in slopes], axis=0), kind="stable")
