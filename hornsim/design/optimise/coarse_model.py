"""The coarse model on which a search iterates: every goal's terms, at one low accuracy and a few frequencies."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray
from hornsim.chain.solve import cheapest_level, scatter, scatter_at
from hornsim.design.goals.assess import ABSENT, steps_over, whole_band
from hornsim.design.goals.goal import Goal, GoalBand
from hornsim.design.goals.terms import BandTerms, Terms
from hornsim.design.goals.workshop_terms import workshop_values
from hornsim.design.optimise.merit import WORKSHOP_MARGIN, TermGroup, groups_of
from hornsim.design.optimise.problem import NearbyDesigns, SearchProblem
from hornsim.design.sensitivity.chain_rule import figure_derivatives, is_of_loss
from hornsim.design.sensitivity.perturbation import Build, as_for_lengths
from hornsim.design.sensitivity.waves import WaveDerivatives, wave_derivatives
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.structure import Structure
from hornsim.progress import listening
from hornsim.solver.blocks.levels import LEVELS, Level
from hornsim.solver.scattering import Scattering
from hornsim.workers.base import Workers

TermsKey = tuple[int, str]  # a goal's number, and the name of one of its bands or none
AllTerms = dict[TermsKey, Terms]

_LONG_STEP = 1e-2  # of its range, for a variable that changes the junctions: it drowns the jump of basis
_FINER = 3  # times more accurate than a tolerance, for a solve against which that tolerance is judged
_SWEEP_TOL = 1e-5  # the tolerance to which dense bands are interpolated


class ResonanceTerms(NamedTuple):
    """Terms of one goal that are linear in x, and stand for resonances on their way down or out of a band."""

    at_zero: RealArray  # (R,)
    jacobian: RealArray  # (P, R)


@dataclass(frozen=True)
class CoarseModel:
    """The goals' terms as pure functions of the scaled variables, with the corrections of the last full check."""

    problem: SearchProblem
    goals: tuple[Goal, ...]  # the limits, then the aims with the values that they are counted from
    bands: tuple[GoalBand, ...]
    angles: Mapping[str, RealArray]  # at which each band's pattern is read
    level: Level
    offsets: Mapping[TermsKey, RealArray] = field(default_factory=dict)  # (F,) what a solve at full accuracy adds
    yield_margins: Mapping[int, RealArray] = field(default_factory=dict)  # by goal, on each term
    resonance_terms: Mapping[int, ResonanceTerms] = field(default_factory=dict)  # by goal

    def at(self, x: RealArray, nearby: NearbyDesigns) -> AllTerms | None:
        """The terms at x without derivatives, or None for a design that cannot be."""

        def solver(structure: Structure, band: GoalBand) -> Scattering:
            return scatter_at(structure, band.frequencies, band.options(_SWEEP_TOL), self.level, nearby.centre)

        try:
            with listening(None):
                terms = self._in_workshop(x, nearby) | self._of_resonances(x, with_derivatives=False)
                for band in self.bands_with_goals:
                    found = self._reader(band, whole_band(nearby.build(x), band, solver)).terms()
                    terms |= {(int(name), band.name): each for name, each in found.items()}
        except (InputError, np.linalg.LinAlgError):
            return None
        return terms

    def linearised(self, x: RealArray, nearby: NearbyDesigns, workers: Workers) -> AllTerms:
        """The terms at x, with their derivatives by the variables."""
        variables = self.problem.variables
        spans = variables.high - variables.low
        steps = as_for_lengths(variables.difference_steps(x) * spans, nearby.centre, self.problem.highest_hz) / spans
        terms, known = self.band_derivatives(nearby.build, x, steps, workers)
        _add_differences(terms, lambda there: self.at(there, nearby), x, _LONG_STEP * np.sign(steps) * ~known)
        sizes = self._in_workshop(x, nearby)
        sizes = {key: replace(each, derivatives=np.zeros((len(x), *each.values.shape))) for key, each in sizes.items()}
        _add_differences(sizes, lambda there: self._in_workshop(there, nearby), x, steps)
        return terms | sizes | self._of_resonances(x, with_derivatives=True)

    def band_derivatives(
        self, build: Build, x: RealArray, steps: RealArray, workers: Workers, *, is_aligned: bool = False
    ) -> tuple[AllTerms, BoolArray]:
        """The terms of every band, with derivatives by any P numbers that make a design, and which have one.

        With `is_aligned`, not even a goal on the squint makes them follow what the design's deviations do.
        """
        terms = {}
        known = np.ones(len(x), bool)
        for band in self.bands_with_goals:
            with listening(None), muted_warnings():
                waves = self._wave_derivatives(build, x, steps, band, workers, is_aligned)
            known &= waves.known

            def values(found: Scattering, band: GoalBand = band) -> dict[str, Array]:
                return self._reader(band, found).values()

            derivatives = figure_derivatives(waves, values)
            if any(goal.reads_dish_file and band.name in goal.bands for goal in self.goals):
                from hornsim.design.sensitivity.antenna import antenna_derivatives

                for number, direct in antenna_derivatives(build, x, steps, waves.scattering, values):
                    for name, derivative in direct.items():
                        derivatives[name][number] += derivative
            for name, each in self._reader(band, waves.scattering).terms().items():
                terms[int(name), band.name] = replace(each, derivatives=np.nan_to_num(derivatives[name]))
        return terms, known

    def waves(self, structure: Structure, band: GoalBand) -> Scattering:
        """A structure's waves in one of the bands."""
        return scatter_at(structure, band.frequencies, band.options(_SWEEP_TOL), self.level)

    def worst_terms(self, band: GoalBand, found: Scattering) -> dict[TermsKey, RealArray]:
        """(F,) the greatest shortfall among each goal's terms, for some waves in one band."""
        terms = self._reader(band, found).terms()
        return {(int(name), band.name): each.shortfalls.max(axis=1) for name, each in terms.items()}

    def groups(self, terms: AllTerms) -> list[TermGroup]:
        """The terms gathered goal by goal, and shifted by the offsets and the yield margins."""
        hertz = {band.name: band.frequencies for band in self.bands}
        groups = []
        for number, goal in enumerate(self.goals):
            keys = [(number, name) for name in goal.bands or [""]]
            if all(key in terms for key in keys):
                parts = [
                    replace(terms[key], shift=terms[key].shift + np.c_[self.offsets.get(key, 0.0)]) for key in keys
                ]
                parts += [terms[number, ""]] if goal.bands and (number, "") in terms else []
                for group in groups_of(number, goal, parts, [hertz[name] for name in goal.bands]):
                    margins = self.yield_margins.get(number, np.empty(0))
                    margins = np.pad(margins, (0, len(group.shift) - len(margins)))  # a resonance's term has none
                    groups.append(replace(group, shift=group.shift + margins))
        return groups

    @property
    def bands_with_goals(self) -> list[GoalBand]:
        """The bands that some goal is of."""
        return [band for band in self.bands if any(band.name in goal.bands for goal in self.goals)]

    def _wave_derivatives(
        self, build: Build, x: RealArray, steps: RealArray, band: GoalBand, workers: Workers, is_aligned: bool
    ) -> WaveDerivatives:
        solving = band.frequencies, band.options(_SWEEP_TOL), self.level, workers
        merits = [goal.merit for goal in self.goals if band.name in goal.bands]
        is_rough = self.level == LEVELS[0] and not any(map(is_of_loss, merits))
        if not (structure := build(x)).deviations:
            return wave_derivatives(build, x, steps, *solving, freezes_loss=is_rough)
        from hornsim.design.sensitivity.deviated import DeviatedDerivatives, need_deviations

        follows_all = not is_aligned and need_deviations(merits)
        deviated = DeviatedDerivatives(build, x, steps, self.waves(structure, band), workers, follows_all=follows_all)
        return deviated.with_aligned(wave_derivatives(deviated.aligned, x, steps, *solving, freezes_loss=is_rough))

    def _reader(self, band: GoalBand, found: Scattering) -> BandTerms:
        goals = {str(number): goal for number, goal in enumerate(self.goals) if band.name in goal.bands}
        return BandTerms(found, goals, self.problem.goal_file.reflector, self.angles[band.name])

    def _of_resonances(self, x: RealArray, with_derivatives: bool) -> AllTerms:
        return {
            (number, ""): Terms(
                (at_zero + x @ jacobian)[None], 0 * at_zero[None], jacobian[:, None] if with_derivatives else None
            )
            for number, (at_zero, jacobian) in self.resonance_terms.items()
        }

    def _in_workshop(self, x: RealArray, nearby: NearbyDesigns) -> AllTerms:
        goals = {number: goal for number, goal in enumerate(self.goals) if not goal.bands}
        sizes = workshop_values(list(goals.values()), nearby.build(x), self.problem.design, self.problem.settings(x))
        terms = {}
        for number, goal in goals.items():
            values = np.append(steps_over(goal, sizes[goal.figure]), -ABSENT)[None]  # there may be none
            margins = np.where(values == 0, -WORKSHOP_MARGIN, 0.0)  # one drawn at its limit needs none
            terms[number, ""] = Terms(values, margins)
        return terms


def _add_differences(
    terms: AllTerms, at: Callable[[RealArray], AllTerms | None], x: RealArray, steps: RealArray
) -> None:
    """Fills in finite differences by each variable that has a step, from whichever side has the same terms."""
    for n in np.flatnonzero(steps) if terms else ():
        for step in (steps[n], -steps[n]):
            with suppress(InputError):
                there = at(x + step * (np.arange(len(x)) == n))
                if there and all(there[key].values.shape == each.values.shape for key, each in terms.items()):
                    for key, each in terms.items():
                        assert each.derivatives is not None
                        each.derivatives[n] = (there[key].values - each.values) / step
                    break


def first_model(problem: SearchProblem) -> CoarseModel:
    """The coarse model at the lowest level of accuracy, before any full check has corrected it."""
    goal_file = problem.goal_file
    return CoarseModel(problem, (*goal_file.goals, *goal_file.aims), goal_file.bands, {}, LEVELS[0])


def level_for(problem: SearchProblem, tol: float) -> Level:
    """The cheapest level of accuracy that solves the starting design to `tol`."""
    start = problem.built(problem.design, problem.overrides)
    try:
        settled = [scatter(start, band.frequencies, band.options(tol / _FINER)) for band in problem.goal_file.bands]
        return max(cheapest_level(found, tol) for found in settled)
    except InputError:  # the first check says what is wrong
        return LEVELS[0]
