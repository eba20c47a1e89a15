"""Drives a resonance out of its band.

A frequency on its crest is no use to a search. The crest of a trapped mode is 0 dB whatever the dimensions are, and the
least move takes a narrow one off that frequency. So its place is followed to first order, and the term that stands for
it falls as it nears the band's edge.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from hornsim.arrays import BoolArray, RealArray
from hornsim.design.assess import ABSENT, band_key, steps_over
from hornsim.design.check import Check
from hornsim.design.objective import Escapes, Objective
from hornsim.design.slopes import figure_slopes, wave_slopes
from hornsim.design.task import Family
from hornsim.design.wanted import Band
from hornsim.figures.sparams import sparams_columns
from hornsim.solver.scattering import Resonance, Scattering, Span
from hornsim.workers.base import Workers

_LEAST_Q = 100.0  # a broader resonance shows at the frequencies beside it
_STRONG = 0.7  # of the incident wave: one that reflects so much cannot be weakened to any use
_MOST = 6  # in one band
_BESIDE = 0.02  # of its width, for the slope by frequency
_SKIRT = 30.0  # widths, within which it spoils a frequency that it must cross
_CLEARANCE = 2.0  # widths beyond the edge, where the edge's own frequency takes over


@dataclass(frozen=True)
class WaysOut:
    """For all the resonances that are to leave."""

    by_goal: dict[int, Escapes]
    passed: dict[str, list[Span]]  # by band: frequencies that would bar the way, from each crest towards its edge

    def bars(self, band: Band) -> BoolArray:
        """(F,) whether each of its frequencies must be left out for a round."""
        spans = np.reshape(self.passed.get(band.name, []), (-1, 2, 1))
        return np.asarray(((spans[:, 0] <= band.frequencies) & (band.frequencies <= spans[:, 1])).any(axis=0))


def ways_out(objective: Objective, x: RealArray, found: Check, lasting: Collection[str], workers: Workers) -> WaysOut:
    """Weak resonances count only in the bands named in `lasting`, where a round has failed to lower them."""
    rows: dict[int, list[tuple[float, RealArray]]] = {}
    passed: dict[str, list[Span]] = {}
    for band in objective.bands:
        pairs = [
            pair for pair in offending(objective, band, found) if pair[0].reflection >= _STRONG or band.name in lasting
        ]
        for resonance, misses in pairs[:_MOST]:
            drift = _drift(objective, x, band, resonance, workers)
            if distance := _distance_out(resonance, band, drift, x):
                reach = resonance.hertz * (1 + np.sign(distance) * _SKIRT / resonance.q)
                passed.setdefault(band.name, []).append(Span(*sorted((resonance.hertz, reach))))
                for number, miss in misses.items():
                    slopes = -miss * drift / distance
                    rows.setdefault(number, []).append((miss - float(x @ slopes), slopes))
    by_goal = {
        number: Escapes(*(np.array(part).T for part in zip(*each, strict=True))) for number, each in rows.items()
    }
    return WaysOut(by_goal, passed)


def offending(objective: Objective, band: Band, found: Check) -> list[tuple[Resonance, dict[int, float]]]:
    """The narrow resonances at which limits are missed, strongest first, with those goals' shortfalls."""
    columns, pairs = found.figures[band_key(band.name)], []
    for resonance in sorted(found.resonances[band.name], key=lambda each: -each.reflection):
        row = np.searchsorted(columns["freq_hz"], resonance.hertz)
        misses = {
            number: min(float(steps_over(goal, columns[goal.figure][row])), ABSENT)
            for number, goal in enumerate(objective.goals)
            if band.name in goal.bands and goal.kind in ("min", "max")
        }
        if resonance.q >= _LEAST_Q and any(miss > 0 for miss in misses.values()):
            pairs.append((resonance, {number: miss for number, miss in misses.items() if miss > 0}))
    return pairs


def _drift(objective: Objective, x: RealArray, band: Band, resonance: Resonance, workers: Workers) -> RealArray:
    """(P,) Hz. Near a pole, a wave depends only on how far the frequency is from it."""

    def reflection(found: Scattering) -> dict[str, RealArray]:
        return {name: sparams_columns(found)[name] for name in ("s11_re", "s11_im")}

    task = objective.task
    pair = replace(band, frequencies=resonance.hertz * np.array([1, 1 + _BESIDE / resonance.q]))
    steps, options = task.variables.slope_steps(x), pair.options(1e-5)
    waves = wave_slopes(Family(task, x).build, x, steps, pair.frequencies, options, objective.level, workers)
    values, slopes = (
        each["s11_re"] + 1j * each["s11_im"]
        for each in (reflection(waves.scattering), figure_slopes(waves, reflection))
    )
    return np.nan_to_num(-(slopes.mean(axis=1) * np.diff(pair.frequencies) / np.diff(values)).real)


def _distance_out(resonance: Resonance, band: Band, drift: RealArray, x: RealArray) -> float:
    """Hz to beyond the nearer edge that the bounds let it reach, or 0 if there is none."""
    clearance = _CLEARANCE * resonance.hertz / resonance.q
    for distance in sorted(band.frequencies[[0, -1]] + [-clearance, clearance] - resonance.hertz, key=abs):
        if np.maximum(drift / distance * (1 - x), -drift / distance * x).sum() >= 1:
            return float(distance)
    return 0.0
