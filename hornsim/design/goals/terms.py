"""Each goal as smooth terms, of which it is the greatest: every lobe at every frequency, and every tooth and slot.

A real term is a shortfall in steps. A complex one is a small wave, whose magnitude is AMPLITUDE_DB at the limit.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.design.goals.assess import ABSENT, AMPLITUDE_DB, figures_of, is_small_wave, steps_over
from hornsim.design.goals.goal import Goal
from hornsim.design.goals.masks import NormalisedBeam
from hornsim.figures.aperture import radiator
from hornsim.figures.columns import Columns
from hornsim.figures.levels import decibels
from hornsim.figures.reflector import Reflector
from hornsim.figures.sparams import PortWaves
from hornsim.solver.scattering import Scattering
from hornsim.waveguide.names import DEFAULT_MODE

_OF_TERMS = " by term"  # after a figure's name
_MAIN_BEAM_GROWTH = 1e3  # more than the main beam, which is far over any limit on sidelobes, can grow in a step


@dataclass(frozen=True)
class Terms:
    """The terms of one goal in one band: (F, R), or (1, R) in the workshop."""

    values: Array
    shift: RealArray  # what makes a shortfall of each value, or of its magnitude
    derivatives: Array | None = None  # (P, F, R)

    @property
    def shortfalls(self) -> RealArray:
        """(F, R) the shortfall of each term, in steps."""
        return shortfalls_of(self.values, self.shift)


def shortfalls_of(values: Array, shift: RealArray) -> RealArray:
    """The shortfalls of real or complex terms, in steps."""
    return (np.abs(values) if np.iscomplexobj(values) else values) + shift


class BandTerms:
    """Reads the terms of some goals off the waves of one band. Each frequency is taken by itself."""

    def __init__(self, found: Scattering, goals: Mapping[str, Goal], reflector: Reflector, theta: RealArray) -> None:
        self._found = found
        self._goals = goals
        self._reflector = reflector
        self._theta = theta

    def values(self) -> dict[str, Array]:
        """(F, R) the terms, under the names of the goals. They are smooth in the waves."""
        return {name: self._values(goal) for name, goal in self._goals.items()}

    def terms(self) -> dict[str, Terms]:
        """The terms with their shifts, which put out of account the angles that are no sidelobe's."""
        found = {}
        for name, values in self.values().items():
            shift = np.full(values.shape, -AMPLITUDE_DB if np.iscomplexobj(values) else 0.0)
            if self._waves_of(self._goals[name]) in (self._lobes, self._lobes_and_shoulders):
                ignored = ~np.concatenate([cut.sidelobe_region() for cut in self._beam.cuts.lobe_cuts], axis=1)
                shift[:, : ignored.shape[1]][ignored] = -ABSENT - _MAIN_BEAM_GROWTH * np.abs(values).max()
            found[name] = Terms(values, shift)
        return found

    def _values(self, goal: Goal) -> Array:
        if waves := self._waves_of(goal):
            return waves() * (AMPLITUDE_DB / 10 ** (goal.sign * goal.limit / 20))
        if _has_terms(goal):
            terms = self._columns[goal.figure + _OF_TERMS]
            return steps_over(goal, terms.reshape(len(terms), -1))
        gain = self._gain_of(goal)
        return steps_over(goal, (decibels(gain()) if gain else self._columns[goal.figure])[:, None])

    def _waves_of(self, goal: Goal) -> Callable[[], ComplexArray] | None:
        """What gives the waves (F, R) of which a goal's figure is the greatest. Any other figure is one real term."""
        if not is_small_wave(goal) or goal.reads_dish_file:
            return None
        if mask := goal.mask:
            return lambda: mask.waves(self._beam)
        waves = {"return_loss_db": self._reflection, "s11_db": self._reflection}
        if self._found.options.mode == DEFAULT_MODE:
            waves |= {
                "feed_cross_pol_db": lambda: _in_a_row(self._beam.waves.cross),
                "feed_front_cross_pol_db": lambda: self._cross_polar_within(90.0),
                "feed_boresight_cross_pol_db": lambda: self._beam.at(np.zeros(1)).cross[:, 0],
                "feed_sidelobe_db": self._lobes,
                "feed_sidelobe_or_shoulder_db": self._lobes_and_shoulders,
            }
            if rim := self._reflector.half_angle:
                waves["feed_cone_cross_pol_db"] = lambda: self._cross_polar_within(rim)
        return waves.get(_full_name(goal))

    def _gain_of(self, goal: Goal) -> Callable[[], RealArray] | None:
        """A short cut to a gain, from the beam that other goals have sampled."""
        gains = {
            "feed_gain_dbi": lambda: self._beam.cuts.gain,
            "feed_boresight_gain_dbi": lambda: self._beam.cuts.boresight_gain,
        }
        return gains.get(_full_name(goal))

    def _reflection(self) -> ComplexArray:
        return PortWaves(self._found).s11[:, None]

    def _cross_polar_within(self, degrees: float) -> ComplexArray:
        edge = np.radians(degrees)
        return _in_a_row(self._beam.at(np.append(self._theta[self._theta < edge], edge)).cross)

    def _lobes(self) -> ComplexArray:
        return _in_a_row(self._beam.waves.co)

    def _lobes_and_shoulders(self) -> ComplexArray:
        cuts = self._beam.cuts
        shoulders = [np.sqrt(np.nan_to_num(cut.sidelobe_or_shoulder() / cuts.gain)) for cut in cuts.lobe_cuts]
        return np.column_stack([self._lobes(), *shoulders])

    @cached_property
    def _beam(self) -> NormalisedBeam:
        return NormalisedBeam(radiator(self._found), self._theta)

    @cached_property
    def _columns(self) -> Columns:
        goals = [goal for goal in self._goals.values() if not (self._waves_of(goal) or self._gain_of(goal))]
        asked = figures_of([goal for goal in goals if not _has_terms(goal)], self._reflector)
        of_terms = figures_of([goal for goal in goals if _has_terms(goal)], self._reflector)
        terms = {
            name + _OF_TERMS: replace(each, formula=each.terms or each.formula)
            for name, each in of_terms.figures.items()
        }
        return replace(figures_of(goals, self._reflector), figures={**asked.figures, **terms}).columns(self._found)


def _has_terms(goal: Goal) -> bool:
    """Whether its figure is the worst of several terms, and it is that worst which the goal holds down."""
    merit = goal.merit
    is_one_sided = goal.kind != "spread" and not goal.on_mean
    return merit is not None and merit.terms is not None and is_one_sided and goal.sign == -merit.quantity.better


def _in_a_row(waves: ComplexArray) -> ComplexArray:
    """(F, R) the waves of every cut in turn."""
    return waves.reshape(len(waves), -1)


def _full_name(goal: Goal) -> str:
    merit = goal.merit
    return merit.full_name if merit else ""
