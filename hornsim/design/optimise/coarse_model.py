"""The goals' terms as functions of the scaled variables, solved at one level and on one set of frequencies."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray
from hornsim.design.goals.assess import ABSENT, steps_over, whole_band
from hornsim.design.goals.goal import Band, Goal
from hornsim.design.goals.terms import BandTerms, Terms
from hornsim.design.goals.workshop_terms import workshop_values
from hornsim.design.optimise.merit import WORKSHOP_ROOM, Group, groups_of
from hornsim.design.optimise.problem import Family, Task
from hornsim.design.sensitivity.chain_rule import figure_slopes
from hornsim.design.sensitivity.perturbation import Build
from hornsim.design.sensitivity.waves import wave_slopes
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.structure import Structure
from hornsim.progress import listening
from hornsim.solver.blocks.levels import LEVELS, Level
from hornsim.solver.scattering import Scattering
from hornsim.solver.solve import cheapest_level, scatter, scatter_at
from hornsim.workers.base import Workers

Key = tuple[int, str]  # a goal's number, and the name of one of its bands or none
AllTerms = dict[Key, Terms]

_LONG_STEP = 1e-2  # of its range, for a variable that changes the junctions: it drowns the jump of basis
_THINNING = 1e-5  # the tolerance to which dense bands are interpolated


class Escapes(NamedTuple):
    """Terms of one goal that are linear in x, and stand for resonances on their way down or out of a band."""

    at_zero: RealArray  # (R,)
    slopes: RealArray  # (P, R)


@dataclass(frozen=True)
class Objective:
    """Pure functions of the scaled variables."""

    task: Task
    goals: tuple[Goal, ...]  # the limits, then the aims with the values that they are counted from
    bands: tuple[Band, ...]
    angles: Mapping[str, RealArray]  # at which each band's pattern is read
    level: Level
    offsets: Mapping[Key, RealArray] = field(default_factory=dict)  # (F,) what a solve at full accuracy adds
    margins: Mapping[int, RealArray] = field(default_factory=dict)  # for machining errors, by goal, on each term
    escapes: Mapping[int, Escapes] = field(default_factory=dict)  # by goal

    def at(self, x: RealArray, family: Family) -> AllTerms | None:
        """With no slopes. None for a design that cannot be."""

        def solver(structure: Structure, band: Band) -> Scattering:
            return scatter_at(structure, band.frequencies, band.options(_THINNING), self.level, family.centre)

        try:
            with listening(None):
                terms = self._in_workshop(x, family) | self._escaping(x, with_slopes=False)
                for band in self._bands_with_goals:
                    found = self._reader(band, whole_band(family.build(x), band, solver)).terms()
                    terms |= {(int(name), band.name): each for name, each in found.items()}
        except (InputError, np.linalg.LinAlgError):
            return None
        return terms

    def linearised(self, x: RealArray, family: Family, workers: Workers) -> AllTerms:
        """With slopes by the variables."""
        steps = self.task.variables.slope_steps(x)
        terms, known = self.band_slopes(family.build, x, steps, workers)
        _add_differences(terms, lambda there: self.at(there, family), x, _LONG_STEP * np.sign(steps) * ~known)
        sizes = self._in_workshop(x, family)
        sizes = {key: replace(each, slopes=np.zeros((len(x), *each.values.shape))) for key, each in sizes.items()}
        _add_differences(sizes, lambda there: self._in_workshop(there, family), x, steps)
        return terms | sizes | self._escaping(x, with_slopes=True)

    def band_slopes(self, build: Build, x: RealArray, steps: RealArray, workers: Workers) -> tuple[AllTerms, BoolArray]:
        """The terms of every band, with slopes by any P numbers that make a design, and which of those have slopes."""
        terms, known = {}, np.ones(len(x), bool)
        for band in self._bands_with_goals:
            with listening(None), muted_warnings():
                waves = wave_slopes(build, x, steps, band.frequencies, band.options(_THINNING), self.level, workers)
            known &= waves.known

            def values(found: Scattering, band: Band = band) -> dict[str, Array]:
                return self._reader(band, found).values()

            slopes = figure_slopes(waves, values)
            for name, each in self._reader(band, waves.scattering).terms().items():
                terms[int(name), band.name] = replace(each, slopes=np.nan_to_num(slopes[name]))
        return terms, known

    def groups(self, terms: AllTerms) -> list[Group]:
        """Goal by goal, with the offsets and the margins."""
        hertz, groups = {band.name: band.frequencies for band in self.bands}, []
        for number, goal in enumerate(self.goals):
            keys = [(number, name) for name in goal.bands or [""]]
            if all(key in terms for key in keys):
                parts = [
                    replace(terms[key], shift=terms[key].shift + np.c_[self.offsets.get(key, 0.0)]) for key in keys
                ]
                parts += [terms[number, ""]] if goal.bands and (number, "") in terms else []
                for group in groups_of(number, goal, parts, [hertz[name] for name in goal.bands]):
                    margins = self.margins.get(number, np.empty(0))
                    margins = np.pad(margins, (0, len(group.shift) - len(margins)))  # an escape has none
                    groups.append(replace(group, shift=group.shift + margins))
        return groups

    @property
    def _bands_with_goals(self) -> list[Band]:
        return [band for band in self.bands if any(band.name in goal.bands for goal in self.goals)]

    def _reader(self, band: Band, found: Scattering) -> BandTerms:
        goals = {str(number): goal for number, goal in enumerate(self.goals) if band.name in goal.bands}
        return BandTerms(found, goals, self.task.wanted.reflector, self.angles[band.name])

    def _escaping(self, x: RealArray, with_slopes: bool) -> AllTerms:
        return {
            (number, ""): Terms(
                (at_zero + x @ slopes)[None], 0 * at_zero[None], slopes[:, None] if with_slopes else None
            )
            for number, (at_zero, slopes) in self.escapes.items()
        }

    def _in_workshop(self, x: RealArray, family: Family) -> AllTerms:
        goals = {number: goal for number, goal in enumerate(self.goals) if not goal.bands}
        sizes = workshop_values(list(goals.values()), family.build(x), self.task.design, self.task.settings(x))
        terms = {}
        for number, goal in goals.items():
            values = np.append(steps_over(goal, sizes[goal.figure]), -ABSENT)[None]  # there may be none
            terms[number, ""] = Terms(values, -WORKSHOP_ROOM * (values == 0))  # one drawn at its limit needs no room
        return terms


def _add_differences(
    terms: AllTerms, at: Callable[[RealArray], AllTerms | None], x: RealArray, steps: RealArray
) -> None:
    """Fills in the slopes by each variable that has a step, from whichever side has the same terms."""
    for n in np.flatnonzero(steps) if terms else ():
        for step in (steps[n], -steps[n]):
            with suppress(InputError):
                there = at(x + step * (np.arange(len(x)) == n))
                if there and all(there[key].values.shape == each.values.shape for key, each in terms.items()):
                    for key, each in terms.items():
                        assert each.slopes is not None
                        each.slopes[n] = (there[key].values - each.values) / step
                    break


def first_objective(task: Task) -> Objective:
    """Before any check. Its draft is the coarsest level, unless the goal file gives it a tolerance."""
    wanted, level = task.wanted, LEVELS[0]
    if (tol := wanted.search_tol) is not None:
        start = task.built(task.design, task.overrides)
        with suppress(InputError):  # the first check says what is wrong
            settled = [scatter(start, band.frequencies, band.options(tol / 3)) for band in wanted.bands]
            level = max(cheapest_level(found, tol) for found in settled)
    return Objective(task, (*wanted.goals, *wanted.aims), wanted.bands, {}, level)
