"""Each goal as smooth terms, of which it is the greatest: every lobe at every frequency, and every tooth and slot.

A real term is a shortfall in steps. A complex one is a small wave, whose magnitude is AMPLITUDE_DB at the limit.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, RealArray
from hornsim.design.goals.assess import ABSENT, AMPLITUDE_DB, goal_columns, is_small_wave, steps_over
from hornsim.design.goals.goal import Goal
from hornsim.design.goals.masks import Beam
from hornsim.figures.aperture import far_field
from hornsim.figures.far_field import co_and_cross
from hornsim.figures.levels import decibels
from hornsim.figures.lobes import Cut
from hornsim.figures.metrics import Columns
from hornsim.figures.reflector import Reflector
from hornsim.figures.sparams import sparams_columns
from hornsim.solver.scattering import Scattering
from hornsim.waveguide.names import DEFAULT_MODE

_REFLECTIONS = ("return_loss_db", "s11_db")
_CROSS_POLAR = ("cross_pol_db", "front_cross_pol_db", "cone_cross_pol_db")
_SIDELOBES = ("sidelobe_db", "sidelobe_or_shoulder_db")
_HALF_POWER = 0.5


@dataclass(frozen=True)
class Terms:
    """One goal's, in one band: (F, R), or (1, R) in the workshop."""

    values: Array
    shift: RealArray  # what makes a shortfall of each value, or of its magnitude
    slopes: Array | None = None  # (P, F, R)

    @property
    def shortfalls(self) -> RealArray:
        """(F, R) in steps."""
        return shortfalls_of(self.values, self.shift)


def shortfalls_of(values: Array, shift: RealArray) -> RealArray:
    """Of real or complex terms."""
    return (np.abs(values) if np.iscomplexobj(values) else values) + shift


class BandTerms:
    """Reads the terms of some goals off the waves of one band. Each frequency is taken by itself."""

    def __init__(self, found: Scattering, goals: Mapping[str, Goal], reflector: Reflector, theta: RealArray) -> None:
        self._found, self._goals, self._reflector, self._theta = found, goals, reflector, theta

    def values(self) -> dict[str, Array]:
        """(F, R) under the names of the goals. They are smooth in the waves."""
        return {name: self._values(goal) for name, goal in self._goals.items()}

    def terms(self) -> dict[str, Terms]:
        """With their shifts, which put out of account the angles that are no sidelobe's."""
        found = {}
        for name, values in self.values().items():
            goal, shift = self._goals[name], np.full(values.shape, -AMPLITUDE_DB * np.iscomplexobj(values))
            if self._is_wave(goal) and goal.figure in _SIDELOBES:
                ignored = ~np.concatenate([_from_first_lobe(cut) for cut in self._beam.cuts], axis=1)
                # The main beam is far over any limit, and may grow in a step.
                shift[:, : ignored.shape[1]][ignored] = -ABSENT - 1e3 * np.abs(values).max()
            found[name] = Terms(values, shift)
        return found

    def _is_wave(self, goal: Goal) -> bool:
        if not is_small_wave(goal):
            return False
        if goal.figure == "cone_cross_pol_db" and self._reflector.half_angle is None:
            return False
        is_pencil = self._found.options.mode == DEFAULT_MODE
        return bool(goal.mask) or goal.figure in _REFLECTIONS + (_CROSS_POLAR + _SIDELOBES) * is_pencil

    def _is_quick(self, goal: Goal) -> bool:
        return self._is_wave(goal) or goal.figure in ("gain_dbi", "boresight_gain_dbi")

    def _values(self, goal: Goal) -> Array:
        if self._is_wave(goal):
            return self._waves(goal) * (AMPLITUDE_DB / 10 ** (goal.sign * goal.limit / 20))
        if goal.figure == "gain_dbi":
            return steps_over(goal, decibels(self._beam.gain[:, None]))
        if goal.figure == "boresight_gain_dbi":
            on_axis = np.abs(co_and_cross(self._beam.planes[..., :1])[0]) ** 2
            return steps_over(goal, decibels(on_axis * self._beam.gain[:, None]))
        return steps_over(goal, self._columns[goal.figure][:, None])

    def _waves(self, goal: Goal) -> ComplexArray:
        if goal.figure in _REFLECTIONS:
            columns = sparams_columns(self._found)
            return (columns["s11_re"] + 1j * columns["s11_im"])[:, None]
        beam = self._beam
        if goal.mask:
            return goal.mask.waves(beam)
        if goal.figure == "cross_pol_db":
            return co_and_cross(beam.planes)[1]
        if goal.figure in _CROSS_POLAR:
            edge = np.pi / 2 if goal.figure.startswith("front") else np.radians(self._reflector.half_angle or 0)
            return co_and_cross(beam.at(np.append(self._theta[self._theta < edge], edge)))[1]
        lobes = beam.planes.reshape(len(beam.planes), -1)
        if goal.figure == "sidelobe_db":
            return lobes
        shoulders = [np.sqrt(np.nan_to_num(cut.sidelobe_or_shoulder() / beam.gain)) for cut in beam.cuts]
        return np.column_stack([lobes, *shoulders])

    @cached_property
    def _beam(self) -> Beam:
        return Beam(far_field(self._found), self._theta)

    @cached_property
    def _columns(self) -> Columns:
        goals = [goal for goal in self._goals.values() if not self._is_quick(goal)]
        return goal_columns(self._found, goals, self._reflector)


def _from_first_lobe(cut: Cut) -> BoolArray:
    """(F, T) the angles from where the pattern first rises again, beyond the main beam."""
    pattern, edge = cut.pattern, cut.falls_to(_HALF_POWER)
    rises = np.zeros(pattern.shape, bool)
    rises[:, 1:] = pattern[:, 1:] > pattern[:, :-1]
    return np.logical_or.accumulate(rises & (np.arange(pattern.shape[1]) * cut.step > edge[:, None]), axis=1)
