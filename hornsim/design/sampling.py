"""Runs a tolerance study: by slopes where whole solves bear them out, and by whole solves elsewhere."""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.design.assess import Figures, shortfall
from hornsim.design.first_order import is_faithful, is_lost_in_scatter, unrest
from hornsim.design.slopes import WaveSlopes, best_move, wave_slopes
from hornsim.design.tolerance import Study
from hornsim.design.wanted import Band
from hornsim.errors import HornsimWarning, InputError
from hornsim.geometry.structure import Structure
from hornsim.geometry.walls import DECIMALS
from hornsim.progress import report
from hornsim.solver.blocks.levels import LEVELS, Level
from hornsim.solver.scattering import Scattering
from hornsim.solver.solve import scatter_at
from hornsim.workers.base import Workers

Item = TypeVar("Item")
Found = TypeVar("Found")
Waves = Mapping[str, Scattering]  # by band

_FIRST, _WILDEST = 5, 5  # samples that are solved whole: the first few, and those that move the waves most
_SCREENED = 1_000  # samples, among which the wildest are looked for
_DIMENSIONS_CHECKED = 4
_WORTH_FINER = 100  # samples or dimensions: slopes at a finer level can cost as much as twenty or thirty whole solves
_DOUBT = 2.0  # times the worst miss of the checked samples: one so near a limit is solved whole
_STEP_SHARE = 1.5  # of the highest band's best step: it then serves one seven times lower too
_BUILDS_PER_TASK = 20
_MOST_ENTRIES = 200_000  # dimensions times frequencies, for slopes in about a gigabyte


@dataclass
class Sampled:
    """What a study has found so far. None stands for a design that its errors make impossible."""

    samples: list[Figures | None] = field(default_factory=list)
    alone: list[Figures | None] = field(default_factory=list)  # each dimension at its upper limit
    whole: set[int] = field(default_factory=set)  # the samples that were solved whole, in every band


def run_study(study: Study, drawn: Waves, count: int, exact: bool, workers: Workers, found: Sampled) -> None:
    """Fills `found` as it goes, so that it holds what was done if the workers are lost."""
    slopes = {} if exact else _slopes(study, drawn, dict.fromkeys(study.levels, LEVELS[0]), workers)
    quick, checked = _borne_out(study, drawn, slopes, count, workers)
    found.whole |= set(checked) if quick.slopes else set(range(count))
    rest = _each("samples", quick.sample, [n for n in range(count) if n not in checked], workers)
    for number in range(count):
        found.samples.append(checked[number] if number in checked else next(rest))
    next(rest, None)
    if quick.slopes or quick.levels != study.levels:
        doubtful = _near_a_limit(quick, checked, found.samples)
        for number, figures in zip(
            doubtful, _each("samples near a limit", study.sample, doubtful, workers), strict=True
        ):
            found.samples[number] = figures
            found.whole.add(number)
    if any(figures is not None for figures in found.samples):
        finer = {name: study.levels[name] for name in slopes.keys() - quick.slopes.keys()}
        if checked and len(study.limits) >= _WORTH_FINER:  # the coarsest level has a sharp resonance in another place
            slopes |= _slopes(
                study, drawn, {name: level for name, level in finer.items() if level != LEVELS[0]}, workers
            )
        may_fail = any(figures is None for figures in found.samples)
        found.alone += _alone(replace(study, slopes=slopes | dict(quick.slopes), may_fail=may_fail), quick, workers)


def _each(stage: str, function: Callable[[Item], Found], items: Sequence[Item], workers: Workers) -> Iterator[Found]:
    for done, result in enumerate(workers.map(function, items), 1):
        report(stage, done / len(items))
        yield result


def _slopes(study: Study, drawn: Waves, levels: Mapping[str, Level], workers: Workers) -> dict[str, WaveSlopes]:
    """Of each band in `levels` in which every dimension has one. They start from `drawn`, whatever their own level."""
    count, slopes = len(study.limits), {}
    bands = [band for band in study.bands if band.name in levels and count * len(band.frequencies) <= _MOST_ENTRIES]
    if not bands:
        return {}
    step = _STEP_SHARE * best_move(LIGHT_SPEED / max(float(band.frequencies[-1]) for band in bands))
    steps = np.full(count, round(step, DECIMALS))  # as the dimensions are, so that they move by just this
    runs = np.array_split(np.diag(steps), math.ceil(count / _BUILDS_PER_TASK))
    made = {
        key: each for run in _each("moving each dimension", partial(_built, study), runs, workers) for key, each in run
    }

    def build(errors: RealArray) -> Structure:
        if errors.tobytes() not in made:
            made[errors.tobytes()] = study.made(errors)
        return made[errors.tobytes()]

    for band in bands:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", HornsimWarning)
            options, level = band.options(study.tol), levels[band.name]
            slopes[band.name] = wave_slopes(build, 0 * steps, steps, band.frequencies, options, level, workers)
    return {name: found.about(drawn[name]) for name, found in slopes.items() if found.known.all()}


def _built(study: Study, run: RealArray) -> list[tuple[bytes, Structure]]:
    """Those of the errors (N, P) that are possible."""
    built = []
    for errors in run:
        with suppress(InputError), warnings.catch_warnings():
            warnings.simplefilter("ignore", HornsimWarning)
            built.append((errors.tobytes(), study.made(errors)))
    return built


def _borne_out(
    study: Study, drawn: Waves, slopes: dict[str, WaveSlopes], count: int, workers: Workers
) -> tuple[Study, dict[int, Figures | None]]:
    """The study with the slopes that whole solves agree with, and those solves' figures."""
    if not slopes or count <= _FIRST + _WILDEST:
        return study, {}
    errors = np.array([study.errors(n) for n in range(min(count, _SCREENED))])
    wild = np.max([(size := unrest(each, errors)) / (size.mean() or 1) for each in slopes.values()], axis=0)
    numbers = [*range(_FIRST), *(_FIRST + np.argsort(-wild[_FIRST:], kind="stable")[:_WILDEST]).tolist()]
    solved = dict(zip(numbers, _each("checking the slopes", study.waves, [*errors[numbers]], workers), strict=True))
    possible = {n: waves for n, waves in solved.items() if waves is not None}

    def faithful(tried: dict[str, WaveSlopes]) -> dict[str, WaveSlopes]:
        return {
            name: each
            for name, each in tried.items()
            if is_faithful(each, errors[list(possible)], [waves[name] for waves in possible.values()], study.tol)
        }

    kept, levels = {}, dict(study.levels)
    if len(possible) >= _FIRST:
        kept = faithful(slopes)
        finer = {name: study.levels[name] for name in slopes.keys() - kept.keys() if study.levels[name] != LEVELS[0]}
        for band in study.bands:
            if band.name not in kept:
                levels[band.name] = _enough(
                    study, band, drawn[band.name], [each[band.name] for each in possible.values()]
                )
        finer = {name: level for name, level in finer.items() if levels[name] == level}
        kept |= faithful(_slopes(study, drawn, finer, workers)) if count >= _WORTH_FINER else {}
    return replace(study, slopes=kept, levels=levels), {
        n: study.figures(waves) if waves else None for n, waves in solved.items()
    }


def _near_a_limit(quick: Study, checked: dict[int, Figures | None], samples: list[Figures | None]) -> list[int]:
    goals = [goal for goal in quick.goals if goal.required and not goal.is_aim and np.isfinite(goal.limit)]

    def steps(results: Iterable[Figures | None]) -> RealArray:
        return np.array([[shortfall(goal, each) if each else np.nan for goal in goals] for each in results])

    if not goals:
        return []
    misses = np.abs(steps(checked.values()) - steps(map(quick.sample, checked)))
    found, doubt = steps(samples), _DOUBT * np.nanmax(misses, axis=0)
    near = (np.abs(found) < doubt).any(axis=1)
    return [n for n in np.flatnonzero(near).tolist() if n not in checked]


def _enough(study: Study, band: Band, drawn: Scattering, solved: Sequence[Scattering]) -> Level:
    """On a sharp resonance the errors move the waves far more than a coarse level does, so a fine one buys nothing."""
    finest = study.levels[band.name]
    for level in LEVELS[: LEVELS.index(finest)]:
        coarse = scatter_at(study.nominal, band.frequencies, band.options(study.tol), level)
        if is_lost_in_scatter(drawn, coarse, solved, study.tol):
            return level
    return finest


def _alone(every: Study, quick: Study, workers: Workers) -> list[Figures | None]:
    """One error is far smaller than all together, so slopes that fail a sample may still serve it.

    Dimensions are solved whole, from the one that moves the waves most, until the slopes foretell a few in a row.
    """
    errors, whole = np.diag(list(every.limits.values())), dict[int, Figures | None]()
    doubted = {name: slopes for name, slopes in every.slopes.items() if name not in quick.slopes}
    if doubted:
        order = np.argsort(-np.max([unrest(slopes, errors) for slopes in doubted.values()], axis=0), kind="stable")
        careful = replace(every, slopes=quick.slopes)
        for start in range(0, len(order), _DIMENSIONS_CHECKED):
            some = order[start : start + _DIMENSIONS_CHECKED]
            solved = list(workers.map(careful.waves, [*errors[some]]))
            whole |= {
                n: every.figures(waves) if waves else None for n, waves in zip(some.tolist(), solved, strict=True)
            }
            report("each dimension alone", len(whole) / len(order))
            if all(solved) and all(
                is_faithful(slopes, errors[some], [waves[name] for waves in solved if waves], every.tol)
                for name, slopes in doubted.items()
            ):
                break
    rest = [n for n in range(len(errors)) if n not in whole]
    whole |= dict(zip(rest, _each("each dimension alone", every.alone, rest, workers), strict=True))
    return [whole[n] for n in range(len(errors))]
