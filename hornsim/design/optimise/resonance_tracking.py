"""Follows each narrow resonance that misses a goal, to lower it or to drive it out of its band.

A frequency on its crest is no use to a search: the least move takes the crest off it. So its place and its height are
followed to first order, and a term that is linear in the variables stands for it until the next check.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, RealArray
from hornsim.design.goals.assess import ABSENT, band_key, steps_over
from hornsim.design.goals.goal import Goal, GoalBand
from hornsim.design.goals.terms import Terms
from hornsim.design.optimise.check import FullCheck, ReflectionPeak
from hornsim.design.optimise.coarse_model import CoarseModel, ResonanceTerms
from hornsim.design.optimise.problem import NearbyDesigns
from hornsim.solver.scattering import SweepEnds
from hornsim.workers.base import Workers

_LEAST_Q = 100.0  # a broader resonance shows at the frequencies beside it
_STRONG = 0.7  # of the incident wave: the crest of a trapped mode stays near 1 whatever the dimensions are
_MOST = 6  # in one band, since each costs a set of sensitivities
# In widths of the resonance:
_BESIDE = 0.02  # the gap of the finite difference by frequency
_SKIRT = 30.0  # within which it spoils a frequency that it must cross
_CLEARANCE = 2.0  # from its crest, where a plain frequency takes over


@dataclass(frozen=True)
class TrackedResonances:
    """The terms that stand for the resonances that miss a goal, and the frequencies that those spoil."""

    by_goal: dict[int, ResonanceTerms]
    excluded: dict[str, list[SweepEnds]]  # by band: round each crest, and on its way to an edge

    def excludes(self, band: GoalBand) -> BoolArray:
        """(F,) whether each of a band's frequencies must be left out for a round."""
        spans = np.reshape(self.excluded.get(band.name, []), (-1, 2, 1))
        return np.asarray(((spans[:, 0] <= band.frequencies) & (band.frequencies <= spans[:, 1])).any(axis=0))


class _PoleDerivatives(NamedTuple):
    """Derivatives (P,) of a resonance's frequency and height by the variables."""

    drift: RealArray  # Hz
    heights: dict[int, RealArray]  # steps, by goal


def track_resonances(coarse: CoarseModel, x: RealArray, found: FullCheck, workers: Workers) -> TrackedResonances:
    """Lowers each resonance that misses a goal, or drives it out of its band, whichever is the shorter move."""
    rows: dict[int, list[tuple[float, RealArray]]] = {}
    excluded: dict[str, list[SweepEnds]] = {}
    for band in coarse.bands:
        for resonance, misses in _offending(coarse, band, found)[:_MOST]:
            drift, gradients = _pole_derivatives(coarse, x, band, resonance, workers)
            width = resonance.hertz / resonance.q
            distance = _distance_out(resonance, band, drift, x)
            reach = [-_CLEARANCE * width, _CLEARANCE * width]
            lowering = min(np.linalg.norm(gradients[number]) / miss for number, miss in misses.items())
            if distance and (resonance.reflection >= _STRONG or np.linalg.norm(drift) / abs(distance) > lowering):
                gradients = {number: -miss * drift / distance for number, miss in misses.items()}
                reach.append(np.sign(distance) * _SKIRT * width)
            excluded.setdefault(band.name, []).append(
                SweepEnds(resonance.hertz + min(reach), resonance.hertz + max(reach))
            )
            for number, miss in misses.items():
                rows.setdefault(number, []).append((miss - float(x @ gradients[number]), gradients[number]))
    by_goal = {
        number: ResonanceTerms(*(np.array(part).T for part in zip(*each, strict=True))) for number, each in rows.items()
    }
    return TrackedResonances(by_goal, excluded)


def _offending(coarse: CoarseModel, band: GoalBand, found: FullCheck) -> list[tuple[ReflectionPeak, dict[int, float]]]:
    """The narrow resonances at which limits are missed, strongest first, with those goals' shortfalls."""
    columns = found.figures[band_key(band.name)]
    pairs = []
    for resonance in sorted(found.resonances[band.name], key=lambda each: -each.reflection):
        row = np.searchsorted(columns["freq_hz"], resonance.hertz)
        misses = {
            number: min(float(steps_over(goal, columns[goal.figure][row])), ABSENT)
            for number, goal in enumerate(coarse.goals)
            if band.name in goal.bands and goal.kind in ("min", "max")
        }
        if resonance.q >= _LEAST_Q and any(miss > 0 for miss in misses.values()):
            pairs.append((resonance, {number: miss for number, miss in misses.items() if miss > 0}))
    return pairs


def _pole_derivatives(
    coarse: CoarseModel, x: RealArray, band: GoalBand, resonance: ReflectionPeak, workers: Workers
) -> _PoleDerivatives:
    """Near a pole, S11 depends on little but how far the frequency is from it."""
    problem = coarse.problem
    gap = resonance.hertz * _BESIDE / resonance.q
    reflection = Goal("return_loss_db", "min", 0.0, (band.name,), 1.0, True, "")
    pair = replace(band, frequencies=resonance.hertz + np.array([-gap, gap]) / 2)
    near = replace(coarse, goals=(*coarse.goals, reflection), bands=(pair,))
    terms, _ = near.band_derivatives(NearbyDesigns(problem, x).build, x, problem.variables.difference_steps(x), workers)
    s11 = terms.pop((len(coarse.goals), band.name))
    assert s11.derivatives is not None
    drift = np.nan_to_num(-(s11.derivatives[..., 0].mean(axis=1) * gap / np.diff(s11.values[:, 0])).real)
    return _PoleDerivatives(
        drift, {number: _height_derivatives(each, drift / gap) for (number, _), each in terms.items()}
    )


def _height_derivatives(terms: Terms, gaps: RealArray) -> RealArray:
    """The greatest term's gradient, at a frequency that follows the pole by so many `gaps` between the two solved."""
    assert terms.derivatives is not None
    top = terms.shortfalls[0].argmax()
    gradient = terms.derivatives[..., top].mean(axis=1)
    values = terms.values[:, top]
    phase = np.angle(values.mean()) if np.iscomplexobj(values) else 0
    return ((gradient + gaps * np.diff(values)) * np.exp(-1j * phase)).real


def _distance_out(resonance: ReflectionPeak, band: GoalBand, drift: RealArray, x: RealArray) -> float:
    """Hz to beyond the nearer edge that the bounds let it reach, or 0 if there is none."""
    clearance = _CLEARANCE * resonance.hertz / resonance.q
    for distance in sorted(band.frequencies[[0, -1]] + [-clearance, clearance] - resonance.hertz, key=abs):
        if np.maximum(drift / distance * (1 - x), -drift / distance * x).sum() >= 1:
            return float(distance)
    return 0.0
