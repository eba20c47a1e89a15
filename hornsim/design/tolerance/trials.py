"""Finds a study's shortcuts, and holds each against whole solves."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.design.goals.goal import Band
from hornsim.design.sensitivity.perturbation import best_move
from hornsim.design.sensitivity.waves import WaveSlopes, wave_slopes
from hornsim.design.tolerance.first_order import is_lost_in_scatter, misses, unserved
from hornsim.design.tolerance.shortcuts import Shortcut, Waves
from hornsim.design.tolerance.splicing import spliced
from hornsim.design.tolerance.study import Study
from hornsim.errors import InputError, OutOfReach, muted_warnings
from hornsim.geometry.coincidence import DECIMALS
from hornsim.geometry.structure import Structure
from hornsim.progress import report
from hornsim.solver.blocks.band import split_bands
from hornsim.solver.blocks.levels import LEVELS, Level
from hornsim.solver.scattering import Scattering
from hornsim.solver.slopes.expansion import Expansion
from hornsim.solver.slopes.stencils import NotExpandable
from hornsim.workers.base import Workers
from hornsim.workers.memory import available_memory

Item = TypeVar("Item")
Found = TypeVar("Found")

WORTH_FINER = 100  # samples or dimensions: slopes at a finer level can cost as much as twenty or thirty whole solves

_STEP_SHARE = 1.5  # of the highest band's best step: it then serves one seven times lower too
_BUILDS_PER_TASK = 20
_MOST_ENTRIES = 200_000  # dimensions times frequencies, for slopes in about a gigabyte
_MOST_BYTES = 1e9  # of all a study's expansions. With so many frequencies, whole solves spend little on their set-up
_WORTH_EXPANDING = 4.0  # solves that an expansion spares, for each set-up that it costs
_EXPANSION_MISS = 0.5  # of what slopes may miss by


class Checks(NamedTuple):
    """Whole solves of one band."""

    errors: RealArray  # (N, P)
    solved: Sequence[Scattering]


def each(stage: str, function: Callable[[Item], Found], items: Sequence[Item], workers: Workers) -> Iterator[Found]:
    """The workers' results, with their progress."""
    for done, result in enumerate(workers.map(function, items), 1):
        report(stage, done / len(items))
        yield result


class Trials:
    """For a study whose design gives the waves `drawn`."""

    def __init__(self, study: Study, drawn: Waves, workers: Workers) -> None:
        self.study, self.drawn, self.workers = study, drawn, workers
        self._probes: dict[str, list[Structure]] = {}  # by band: the samples that were checked
        self._held: dict[str, float] = {}  # by band, the bytes of its expansions

    def slopes(self, levels: Mapping[str, Level]) -> dict[str, WaveSlopes]:
        """Of each band in `levels` in which every dimension has one. They start from `drawn`, whatever their level."""
        study, count, slopes = self.study, len(self.study.limits), {}
        bands = [band for band in study.bands if band.name in levels and count * len(band.frequencies) <= _MOST_ENTRIES]
        if not bands:
            return {}
        step = _STEP_SHARE * best_move(study.nominal, LIGHT_SPEED / max(float(band.frequencies[-1]) for band in bands))
        steps = np.full(count, round(step, DECIMALS))  # as the dimensions are, so that they move by just this
        made = self._made(np.diag(steps))

        def build(errors: RealArray) -> Structure:
            if errors.tobytes() not in made:
                made[errors.tobytes()] = study.made(errors)
            return made[errors.tobytes()]

        for band in bands:
            with muted_warnings():
                options, level = band.options(study.tol), levels[band.name]
                slopes[band.name] = wave_slopes(build, 0 * steps, steps, band.frequencies, options, level, self.workers)
        return {name: found.about(self.drawn[name]) for name, found in slopes.items() if found.known.all()}

    def for_samples(self, band: Band, slopes: WaveSlopes, checks: Checks, count: int) -> Shortcut:
        """The cheapest that these samples bear out, for `count` of them in all."""
        study, finest = self.study, self.study.levels[band.name]
        if not (rows := unserved(slopes, *checks, study.tol)).size:
            return Shortcut(slopes, finest)
        level = self._enough(band, rows, checks.solved)
        if level in (None, finest) and finest != LEVELS[0] and count >= WORTH_FINER:
            for finer in self.slopes({band.name: finest}).values():
                if not (fewer := unserved(finer, *checks, study.tol)).size:
                    return Shortcut(finer, finest)
                if len(fewer) < len(rows):
                    slopes, rows, level = finer, fewer, self._enough(band, fewer, checks.solved)
        shortcut = Shortcut(slopes, level or finest, rows)
        self._probes[band.name] = [each.structure for each in checks.solved]
        for tried in LEVELS[shortcut.level.number - 1 :][:2]:
            if not (found := self._expanded(band, shortcut, tried, count - len(checks.solved) + len(study.limits))):
                break
            if self._is_borne_out(found, checks):
                return found
        self._held.pop(band.name, None)
        return shortcut if level else Shortcut(slopes, finest, np.arange(len(band.frequencies)))

    def for_singles(self, band: Band, shortcut: Shortcut, checks: Checks) -> Shortcut | None:
        """From the samples' shortcut with its expansions, one for so small a change as a single dimension makes."""
        nominal, none = self.study.nominal, np.zeros((1, len(self.study.limits)))
        found: Shortcut | None = shortcut
        while found:
            found = replace(found, drawn=found.expanded(none, [nominal])[0])
            if found.drawn and self._is_borne_out(found, checks):
                return found
            if found.level.number >= self.study.levels[band.name].number:
                break
            found = self._expanded(band, shortcut, LEVELS[found.level.number], len(self.study.limits))
        return None

    def _made(self, errors: RealArray) -> dict[bytes, Structure]:
        """Those of the errors (N, P) that are possible."""
        runs = np.array_split(errors, math.ceil(len(errors) / _BUILDS_PER_TASK))
        built = each("moving each dimension", partial(_built, self.study), runs, self.workers)
        return {key: structure for run in built for key, structure in run}

    @cached_property
    def _singles(self) -> list[Structure]:
        return list(self._made(self.study.singles(range(len(self.study.limits)))).values())

    def _enough(self, band: Band, rows: IntArray, solved: Sequence[Scattering]) -> Level | None:
        """On a sharp resonance the errors move the waves far more than a coarse level does.

        None if not even the band's own will do, as may be since its low end alone gets fewer functions.
        """
        study, drawn, some = self.study, self.drawn[band.name], replace(band, frequencies=band.frequencies[rows])
        for level in LEVELS[: study.levels[band.name].number]:
            coarse = spliced(drawn, rows, study.solved(study.nominal, some, level))
            if coarse and is_lost_in_scatter(drawn, coarse, solved, study.tol):
                return level
        return None

    def _expanded(self, band: Band, shortcut: Shortcut, level: Level, spared: int) -> Shortcut | None:
        """None where the design has no expansion, or it would not pay, or not fit."""
        parts = [shortcut.rows[part] for part in split_bands(band.frequencies[shortcut.rows])]
        given = band.options(self.study.tol), level, self._probes[band.name], lambda: self._singles
        try:
            expansions = [Expansion(self.study.nominal, band.frequencies[rows], *given) for rows in parts]
            size = sum(expansion.nbytes for expansion in expansions)
            if spared < _WORTH_EXPANDING * max(expansion.set_ups for expansion in expansions):
                return None
            if size + sum(self._held.values()) > _MOST_BYTES or 2 * size > available_memory():
                return None
            for expansion in expansions:
                expansion.build(self.workers)
        except (NotExpandable, OutOfReach, InputError, np.linalg.LinAlgError):
            return None
        self._held[band.name] = size
        return Shortcut(shortcut.slopes, level, shortcut.rows, tuple(zip(parts, expansions, strict=True)))

    def _is_borne_out(self, shortcut: Shortcut, checks: Checks) -> bool:
        found = shortcut.expanded(checks.errors, [each.structure for each in checks.solved])
        pairs = [(foretold, solved) for foretold, solved in zip(found, checks.solved, strict=True) if foretold]
        if 2 * len(pairs) < len(found):
            return False
        foretold, solved = zip(*pairs, strict=True)
        missed = misses(shortcut.slopes.scattering, foretold, solved, self.study.tol)
        return bool((missed[shortcut.rows] <= _EXPANSION_MISS).all())


def _built(study: Study, run: RealArray) -> list[tuple[bytes, Structure]]:
    return [(errors.tobytes(), structure) for errors in run if (structure := study.possible(errors)) is not None]
