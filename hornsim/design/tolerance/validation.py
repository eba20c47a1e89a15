"""Builds a study's surrogate models, and validates each against full solves."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple, TypeVar

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.design.goals.goal import GoalBand
from hornsim.design.sensitivity.chain_rule import is_of_loss
from hornsim.design.sensitivity.perturbation import attempt, length_step
from hornsim.design.sensitivity.waves import WaveDerivatives, wave_derivatives
from hornsim.design.tolerance.first_order import is_lost_in_scatter, mispredicted_rows, prediction_errors, worst_miss
from hornsim.design.tolerance.study import Study, Waves
from hornsim.design.tolerance.surrogate import BandSurrogate
from hornsim.errors import InputError, OutOfReach, muted_warnings
from hornsim.geometry.coincidence import DECIMALS
from hornsim.geometry.structure import Structure
from hornsim.progress import report
from hornsim.solver.blocks.band import split_bands
from hornsim.solver.blocks.levels import LEVELS, Level
from hornsim.solver.scattering import Scattering
from hornsim.solver.sensitivity.expansion import Expansion
from hornsim.solver.sensitivity.stencils import NotExpandable
from hornsim.solver.splicing import spliced
from hornsim.workers.base import Workers
from hornsim.workers.memory import available_memory

Item = TypeVar("Item")
Found = TypeVar("Found")

WORTH_FINER = 100  # samples or dimensions: derivatives at a finer level can cost twenty or thirty full solves

_BUILDS_PER_TASK = 20  # one structure is built too quickly to be worth sending to a worker
_MOST_ENTRIES = 200_000  # dimensions times frequencies, for derivatives in about a gigabyte
_MOST_BYTES = 1e9  # of all a study's expansions. With so many frequencies, full solves spend little on their set-up
_WORTH_EXPANDING = 4.0  # solves that an expansion spares, for each set-up that it costs
_MOST_EXPANSION_ERROR = 0.5  # of the error that is allowed to first order


class ValidationSet(NamedTuple):
    """Full solves of one band, against which a surrogate is validated."""

    errors: RealArray  # (N, P)
    solved: Sequence[Scattering]


def map_with_progress(
    stage: str, function: Callable[[Item], Found], items: Sequence[Item], workers: Workers
) -> Iterator[Found]:
    """The workers' results for the items, in order, with their progress reported as `stage`."""
    for done, result in enumerate(workers.map(function, items), 1):
        report(stage, done / len(items))
        yield result


class SurrogateBuilder:
    """Builds the surrogates of a study whose design, as drawn, gives the waves `drawn`."""

    def __init__(self, study: Study, drawn: Waves, workers: Workers) -> None:
        self.study = study
        self.drawn = drawn
        self.workers = workers
        self._probes: dict[str, list[Structure]] = {}  # by band: the structures of the validation samples
        self._bytes_held: dict[str, float] = {}  # by band, the bytes of its expansions

    def derivatives(self, levels: Mapping[str, Level]) -> dict[str, WaveDerivatives]:
        """The waves' derivatives in each band of `levels` in which every dimension has one, taken about `drawn`."""
        study = self.study
        count = len(self.study.limits)
        derivatives = {}
        bands = [band for band in study.bands if band.name in levels and count * len(band.frequencies) <= _MOST_ENTRIES]
        if not bands:
            return {}
        step = length_step(study.nominal, max(float(band.frequencies[-1]) for band in bands))
        steps = np.full(count, round(step, DECIMALS))  # as the dimensions are, so that they move by just this
        machined = self._machined_by_errors(np.diag(steps))

        def build(errors: RealArray) -> Structure:
            if errors.tobytes() not in machined:
                machined[errors.tobytes()] = study.machined(errors)
            return machined[errors.tobytes()]

        for band in bands:
            with muted_warnings():
                level = levels[band.name]
                given = band.frequencies, band.options(study.tol), level, self.workers
                is_rough = level == LEVELS[0] and not any(is_of_loss(goal.merit) for goal in study.goals)
                derivatives[band.name] = wave_derivatives(build, np.zeros(count), steps, *given, freezes_loss=is_rough)
        return {name: found.about(self.drawn[name]) for name, found in derivatives.items() if found.known.all()}

    def for_samples(
        self, band: GoalBand, derivatives: WaveDerivatives, validation: ValidationSet, count: int
    ) -> BandSurrogate:
        """The cheapest surrogate of a band that passes validation, for a study of `count` samples."""
        study = self.study
        finest = self.study.levels[band.name]
        if not (rows := mispredicted_rows(derivatives, *validation, study.tol)).size:
            miss = worst_miss(derivatives, *validation)
            return BandSurrogate(derivatives, finest, is_within_tol=miss <= study.tol / 2)
        level = self._coarsest_level(band, rows, validation.solved)
        if level in (None, finest) and finest != LEVELS[0] and count >= WORTH_FINER:
            for finer in self.derivatives({band.name: finest}).values():
                if not (fewer := mispredicted_rows(finer, *validation, study.tol)).size:
                    return BandSurrogate(finer, finest)
                if len(fewer) < len(rows):
                    derivatives = finer
                    rows = fewer
                    level = self._coarsest_level(band, fewer, validation.solved)
        surrogate = BandSurrogate(derivatives, level or finest, rows)
        self._probes[band.name] = [each.structure for each in validation.solved]
        for tried in LEVELS[surrogate.level.number - 1 :][:2]:
            if not (
                found := self._expanded(band, surrogate, tried, count - len(validation.solved) + len(study.limits))
            ):
                break
            if self._is_validated(found, validation):
                return found
        self._bytes_held.pop(band.name, None)
        return surrogate if level else BandSurrogate(derivatives, finest, np.arange(len(band.frequencies)))

    def for_single_errors(
        self, band: GoalBand, surrogate: BandSurrogate, validation: ValidationSet
    ) -> BandSurrogate | None:
        """The samples' surrogate with its expansions, refined for so small a change as a single dimension makes."""
        nominal = self.study.nominal
        no_errors = np.zeros((1, len(self.study.limits)))
        found: BandSurrogate | None = surrogate
        while found:
            found = replace(found, drawn=found.expanded(no_errors, [nominal])[0])
            if found.drawn and self._is_validated(found, validation):
                return found
            if found.level.number >= self.study.levels[band.name].number:
                break
            found = self._expanded(band, surrogate, LEVELS[found.level.number], len(self.study.limits))
        return None

    def _machined_by_errors(self, errors: RealArray) -> dict[bytes, Structure]:
        """The structure for each row of the errors (N, P) that is possible, by that row's bytes."""
        runs = np.array_split(errors, math.ceil(len(errors) / _BUILDS_PER_TASK))
        built = map_with_progress("moving each dimension", partial(_built, self.study), runs, self.workers)
        return {key: structure for run in built for key, structure in run}

    @cached_property
    def _single_error_structures(self) -> list[Structure]:
        return list(self._machined_by_errors(self.study.single_errors(range(len(self.study.limits)))).values())

    def _coarsest_level(self, band: GoalBand, rows: IntArray, solved: Sequence[Scattering]) -> Level | None:
        """The coarsest level whose error at these frequencies is lost in the samples' scatter.

        On a sharp resonance the errors move the waves far more than a coarse level does.
        None if not even the band's own will do, as may be since its low end alone gets fewer functions.
        """
        study = self.study
        drawn = self.drawn[band.name]
        some = replace(band, frequencies=band.frequencies[rows])
        for level in LEVELS[: study.levels[band.name].number]:
            coarse = spliced(drawn, rows, study.solved(study.nominal, some, level))
            if coarse and is_lost_in_scatter(drawn, coarse, solved, study.tol):
                return level
        return None

    def _expanded(
        self, band: GoalBand, surrogate: BandSurrogate, level: Level, solves_saved: int
    ) -> BandSurrogate | None:
        """The surrogate with expansions for its rows; None if the design has none, or they would not pay or fit."""
        parts = [surrogate.rows[part] for part in split_bands(band.frequencies[surrogate.rows])]
        given = band.options(self.study.tol), level, self._probes[band.name], lambda: self._single_error_structures
        try:
            expansions = [Expansion(self.study.nominal, band.frequencies[rows], *given) for rows in parts]
            size = sum(expansion.nbytes for expansion in expansions)
            if solves_saved < _WORTH_EXPANDING * max(expansion.set_ups for expansion in expansions):
                return None
            if size + sum(self._bytes_held.values()) > _MOST_BYTES or 2 * size > available_memory():
                return None
            for expansion in expansions:
                expansion.build(self.workers)
        except (NotExpandable, OutOfReach, InputError, np.linalg.LinAlgError):
            return None
        self._bytes_held[band.name] = size
        return BandSurrogate(surrogate.derivatives, level, surrogate.rows, tuple(zip(parts, expansions, strict=True)))

    def _is_validated(self, surrogate: BandSurrogate, validation: ValidationSet) -> bool:
        found = surrogate.expanded(validation.errors, [each.structure for each in validation.solved])
        pairs = [
            (prediction, solved) for prediction, solved in zip(found, validation.solved, strict=True) if prediction
        ]
        if 2 * len(pairs) < len(found):
            return False
        predictions, solved = zip(*pairs, strict=True)
        relative_errors = prediction_errors(surrogate.derivatives.scattering, predictions, solved, self.study.tol)
        return bool((relative_errors[surrogate.rows] <= _MOST_EXPANSION_ERROR).all())


def _built(study: Study, run: RealArray) -> list[tuple[bytes, Structure]]:
    return [
        (errors.tobytes(), structure) for errors in run if (structure := attempt(study.machined, errors)) is not None
    ]
