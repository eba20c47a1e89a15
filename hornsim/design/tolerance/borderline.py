"""The samples that a surrogate's error could put on the wrong side of a limit, and their solves where it matters."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, IntArray, RealArray
from hornsim.design.goals.assess import Figures, band_key, shortfall, steps_over
from hornsim.design.goals.goal import Goal, GoalBand
from hornsim.design.sensitivity.perturbation import attempt
from hornsim.design.tolerance.study import Study
from hornsim.design.tolerance.surrogate import Surrogate
from hornsim.errors import InputError
from hornsim.geometry.structure import Structure
from hornsim.solver.scattering import Scattering
from hornsim.solver.splicing import spliced

# A figure is in doubt if it is within so many times the worst error in validation of its limit. A surrogate that is
# as near as a solve need be takes no such margin: a verdict that it still gets wrong is within the solves' own error.
_SAFETY_FACTOR = 2.0


class BorderlineSample(NamedTuple):
    """A sample that is near a limit, and the frequencies at which it must be solved."""

    number: int
    rows: Mapping[str, IntArray]  # by band; one with no doubt is left out

    def is_whole(self, study: Study) -> bool:
        """Whether those are all the study's frequencies."""
        return all(len(self.rows.get(band.name, ())) == len(band.frequencies) for band in study.bands)


def borderline_samples(
    surrogate: Surrogate, checked: Mapping[int, Figures | None], samples: Sequence[Figures | None]
) -> list[BorderlineSample]:
    """Those of the `samples` that are in doubt, by the surrogate's errors on the full solves that are `checked`."""
    study = surrogate.study
    goals = [goal for goal in study.goals if goal.required and not goal.is_aim and np.isfinite(goal.limit)]
    if not goals:
        return []
    predictions = surrogate.samples(list(checked))
    pairs = [(solved, each) for solved, each in zip(checked.values(), predictions, strict=True) if solved and each]
    safety = 1.0 if all(model.is_within_tol for model in surrogate.by_band.values()) else _SAFETY_FACTOR
    uncertainties = [_GoalUncertainty(goal, pairs, safety) for goal in goals]
    found = []
    for number, figures in enumerate(samples):
        if figures and number not in checked and (near := [each for each in uncertainties if each.is_near(figures)]):
            rows = {band.name: _rows_to_solve(near, band, figures) for band in study.bands}
            found.append(BorderlineSample(number, {name: some for name, some in rows.items() if some.size}))
    return found


def settled(surrogate: Surrogate, sample: BorderlineSample) -> Figures | None:
    """The sample's figures, from true solves at its `rows` and from the surrogate at the other frequencies."""
    study = surrogate.study
    if sample.is_whole(study):
        return study.sample(sample.number)
    errors = study.errors(sample.number)
    structure = attempt(study.machined, errors)
    waves = surrogate.waves(errors[None])[0]
    if structure is None or waves is None:
        return None
    with suppress(InputError):
        solved = {
            band.name: _solved_at(study, structure, band, sample.rows[band.name], waves[band.name])
            for band in study.bands
            if band.name in sample.rows
        }
        return study.sample_figures([sample.number], [{**waves, **solved}])[0]
    return None


class _GoalUncertainty:
    """How far a surrogate may be off in one goal, from `pairs` of solved and predicted figures. It is in steps."""

    def __init__(self, goal: Goal, pairs: Sequence[tuple[Figures, Figures]], safety: float) -> None:
        self._goal = goal
        misses = [abs(shortfall(goal, solved) - shortfall(goal, predicted)) for solved, predicted in pairs]
        self._overall = safety * max(misses, default=0.0)
        self._by_frequency = {}
        for band in goal.bands:
            errors = [np.abs(self._steps(solved, band) - self._steps(predicted, band)) for solved, predicted in pairs]
            self._by_frequency[band] = safety * np.max(errors, axis=0, initial=0.0)

    def is_near(self, figures: Figures) -> bool:
        """Whether the goal might be met where it seems missed, or the reverse, by the error at each frequency."""
        if abs(shortfall(self._goal, figures)) >= self._overall:
            return False
        if self._goal.kind == "spread":
            return True
        bands = [(self._steps(figures, band), errors) for band, errors in self._by_frequency.items()]
        may_miss = any((steps > -errors).any() for steps, errors in bands)
        return may_miss and all((steps < errors).all() for steps, errors in bands)

    def may_decide(self, band: GoalBand, figures: Figures) -> BoolArray:
        """Whether each of a band's frequencies might miss the limit. A spread hangs on them all."""
        if band.name not in self._goal.bands or self._goal.kind == "spread":
            return np.full(len(band.frequencies), band.name in self._goal.bands)
        return self._steps(figures, band.name) > -self._by_frequency[band.name]

    def _steps(self, figures: Figures, band: str) -> RealArray:
        return steps_over(self._goal, figures[band_key(band)][self._goal.figure])


def _rows_to_solve(near: Iterable[_GoalUncertainty], band: GoalBand, figures: Figures) -> IntArray:
    """The frequencies that may decide these goals, and with any of them the band's highest, which sizes the bases."""
    rows = np.flatnonzero(np.any([each.may_decide(band, figures) for each in near], axis=0))
    return np.union1d(rows, [len(band.frequencies) - 1]) if rows.size else rows


def _solved_at(study: Study, structure: Structure, band: GoalBand, rows: IntArray, waves: Scattering) -> Scattering:
    """A band's predicted `waves` with true ones at some frequencies, or at all if the port's modes have changed."""
    level = study.levels[band.name]
    part = study.solved(structure, replace(band, frequencies=band.frequencies[rows]), level)
    return spliced(waves, rows, part) or study.solved(structure, band, level)
