"""Runs a tolerance study: by surrogate models where full solves validate them, and by full solves elsewhere."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.design.goals.assess import Figures
from hornsim.design.sensitivity.waves import WaveDerivatives
from hornsim.design.tolerance.borderline import borderline_samples, settled
from hornsim.design.tolerance.deviated_study import DeviatedStudy
from hornsim.design.tolerance.first_order import mispredicted_rows, perturbation_norms
from hornsim.design.tolerance.study import Study, Waves
from hornsim.design.tolerance.surrogate import BandSurrogate, Surrogate
from hornsim.design.tolerance.validation import WORTH_FINER, SurrogateBuilder, ValidationSet, map_with_progress
from hornsim.progress import report
from hornsim.solver.blocks.levels import LEVELS
from hornsim.workers.base import Workers

# The validation samples, which are solved in full: the first few, as typical ones, and those that move the waves most.
_FIRST = 5
_WORST_CASES = 5
_SCREENED = 1_000  # samples, among which the worst cases are looked for
_DIMENSIONS_CHECKED = 4  # in a row that first order must predict, before it is trusted with those that matter less


@dataclass
class StudyResults:
    """What a study has found so far. None stands for a design that its errors make impossible."""

    samples: list[Figures | None] = field(default_factory=list)
    alone: list[Figures | None] = field(default_factory=list)  # each dimension, then each misalignment, at its limit
    fully_solved: set[int] = field(default_factory=set)  # the samples that were solved in full, in every band


def run_study(study: Study, drawn: Waves, count: int, exact: bool, workers: Workers, found: StudyResults) -> None:
    """Finds the figures of every sample, and of each dimension alone.

    It fills `found` as it goes, so that this holds what was done if the workers are lost.
    """
    if study.limits:
        _run_with_dimensions(study, drawn, count, exact, workers, found)
    else:
        batches = Surrogate(study, {}).batches(range(count))
        found.samples += _batched("samples", partial(_as_drawn, study, drawn), batches, workers)
        found.fully_solved |= set(range(count))
    if isinstance(study, DeviatedStudy) and any(figures is not None for figures in found.samples):
        batches = Surrogate(study, {}).batches(range(len(study.misalignments)))
        found.alone += _batched("each deviation alone", partial(study.misaligned_alone, drawn), batches, workers)


def _as_drawn(study: Study, drawn: Waves, numbers: Sequence[int]) -> list[Figures | None]:
    return study.sample_figures(numbers, [drawn] * len(numbers))


def _run_with_dimensions(
    study: Study, drawn: Waves, count: int, exact: bool, workers: Workers, found: StudyResults
) -> None:
    builder = SurrogateBuilder(study, drawn, workers)
    derivatives = {} if exact else builder.derivatives(dict.fromkeys(study.levels, LEVELS[0]))
    surrogate, checked = _validated_surrogate(builder, derivatives, count)
    is_approximate = any(
        model.expansions or len(model.rows) < len(drawn[name].frequencies) for name, model in surrogate.by_band.items()
    )
    found.fully_solved |= set(checked) if is_approximate else set(range(count))
    rest = _batched(
        "samples", surrogate.samples, surrogate.batches([n for n in range(count) if n not in checked]), workers
    )
    for number in range(count):
        found.samples.append(checked[number] if number in checked else next(rest))
    next(rest, None)  # runs the workers' generator to its end
    if is_approximate or any(model.level != study.levels[name] for name, model in surrogate.by_band.items()):
        borderline = borderline_samples(surrogate, checked, found.samples)
        solves = map_with_progress("samples near a limit", partial(settled, surrogate), borderline, workers)
        for sample, figures in zip(borderline, solves, strict=True):
            found.samples[sample.number] = figures
        found.fully_solved |= {sample.number for sample in borderline if sample.is_whole(study)}
    if any(figures is not None for figures in found.samples):
        may_fail = any(figures is None for figures in found.samples)
        found.alone += _single_error_figures(builder, replace(surrogate, may_fail=may_fail), derivatives, bool(checked))


def _batched(
    stage: str,
    function: Callable[[Sequence[int]], list[Figures | None]],
    batches: list[Sequence[int]],
    workers: Workers,
) -> Iterator[Figures | None]:
    return chain.from_iterable(map_with_progress(stage, function, batches, workers))


def _validated_surrogate(
    builder: SurrogateBuilder, derivatives: dict[str, WaveDerivatives], count: int
) -> tuple[Surrogate, dict[int, Figures | None]]:
    """The study with the surrogates that full solves agree with, and the figures of those solves by sample."""
    study = builder.study
    by_band = {}
    if not derivatives or count <= _FIRST + _WORST_CASES:
        return Surrogate(study, {}), {}
    errors = np.array([study.errors(n) for n in range(min(count, _SCREENED))])
    norms = [perturbation_norms(band_derivatives, errors) for band_derivatives in derivatives.values()]
    severity = np.max([norm / (norm.mean() or 1) for norm in norms], axis=0)
    numbers = [*range(_FIRST), *(_FIRST + np.argsort(-severity[_FIRST:], kind="stable")[:_WORST_CASES]).tolist()]
    solved = dict(
        zip(
            numbers,
            map_with_progress("checking the derivatives", study.waves, [*errors[numbers]], builder.workers),
            strict=True,
        )
    )
    for band in study.bands:
        validation = _validation_set(band.name, errors, solved)
        if band.name in derivatives and len(validation.solved) >= _FIRST:
            by_band[band.name] = builder.for_samples(band, derivatives[band.name], validation, count)
    return Surrogate(study, by_band), dict(
        zip(solved, study.sample_figures([*solved], [*solved.values()]), strict=True)
    )


def _validation_set(band: str, errors: RealArray, solved: Mapping[int, Waves | None]) -> ValidationSet:
    """One band of those full solves that were possible. `solved` is keyed by the rows of `errors`."""
    possible = {n: waves[band] for n, waves in solved.items() if waves is not None}
    return ValidationSet(errors[list(possible)], list(possible.values()))


def _figures(study: Study, solved: Mapping[int, Waves | None]) -> dict[int, Figures | None]:
    """Of each dimension alone, by its number."""
    return dict(zip(solved, study.aligned_figures(study.single_errors([*solved]), [*solved.values()]), strict=True))


def _single_error_figures(
    builder: SurrogateBuilder, surrogate: Surrogate, derivatives: dict[str, WaveDerivatives], is_resonant: bool
) -> list[Figures | None]:
    """The figures with each dimension alone at its upper limit.

    One error is far smaller than all together, so first order may do for it where it fails a sample. In a band with
    no other surrogate, dimensions are solved in full, from the one that moves the waves most, until first order
    predicts a few in a row. If `is_resonant`, that is why the band has none.
    """
    study = builder.study
    workers = builder.workers
    errors = study.single_errors(range(len(study.limits)))
    validated, fully_solved = _validated_for_single_errors(builder, surrogate.by_band, errors)
    unvalidated = {name: band_derivatives for name, band_derivatives in derivatives.items() if name not in validated}
    if is_resonant and len(errors) >= WORTH_FINER:  # the coarsest level has a sharp resonance in another place
        unvalidated |= builder.derivatives(
            {name: study.levels[name] for name in unvalidated if study.levels[name] != LEVELS[0]}
        )
    if unvalidated:
        order = _worst_cases_first(unvalidated.values(), errors)
        without_unvalidated = replace(surrogate, by_band=validated)
        for start in range(0, len(order), _DIMENSIONS_CHECKED):
            some = order[start : start + _DIMENSIONS_CHECKED]
            solved = [*chain.from_iterable(workers.map(without_unvalidated.waves, [*errors[some, None]]))]
            fully_solved |= _figures(study, dict(zip(some.tolist(), solved, strict=True)))
            report("each dimension alone", len(fully_solved) / len(order))
            if all(solved) and not any(
                mispredicted_rows(
                    band_derivatives, errors[some], [waves[name] for waves in solved if waves], study.tol
                ).size
                for name, band_derivatives in unvalidated.items()
            ):
                break
    for_all_bands = replace(
        surrogate,
        by_band=validated
        | {name: BandSurrogate(band_derivatives, LEVELS[0]) for name, band_derivatives in unvalidated.items()},
    )
    rest = [n for n in range(len(errors)) if n not in fully_solved]
    fully_solved |= dict(
        zip(
            rest,
            _batched("each dimension alone", for_all_bands.alone, for_all_bands.batches(rest), workers),
            strict=True,
        )
    )
    return [fully_solved[n] for n in range(len(errors))]


def _validated_for_single_errors(
    builder: SurrogateBuilder, by_band: Mapping[str, BandSurrogate], errors: RealArray
) -> tuple[dict[str, BandSurrogate], dict[int, Figures | None]]:
    """The surrogates that hold for each dimension alone, and the figures of those that were solved to validate them."""
    study = builder.study
    validated = {name: model for name, model in by_band.items() if not model.rows.size}
    if not (bands := [band for band in study.bands if band.name in by_band and by_band[band.name].expansions]):
        return validated, {}
    some = _worst_cases_first([by_band[band.name].derivatives for band in bands], errors)[:_DIMENSIONS_CHECKED].tolist()
    solved = dict(zip(some, builder.workers.map(study.waves, [*errors[some]]), strict=True))
    for band in bands:
        validation = _validation_set(band.name, errors, solved)
        if validation.solved and (found := builder.for_single_errors(band, by_band[band.name], validation)):
            validated[band.name] = found
    return validated, _figures(study, solved)


def _worst_cases_first(derivatives: Iterable[WaveDerivatives], errors: RealArray) -> IntArray:
    """The numbers of the rows of `errors`, from the one that moves the waves most to the one that moves them least."""
    return np.argsort(
        -np.max([perturbation_norms(band_derivatives, errors) for band_derivatives in derivatives], axis=0),
        kind="stable",
    )
