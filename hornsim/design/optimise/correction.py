"""Corrects the coarse model by a full check, between two rounds of a search.

This is output space mapping: an offset at each frequency makes the coarse model agree with the check. The model also
gains the frequencies of peaks that it missed, terms for narrow resonances, and margins for yield.
"""

import math
from dataclasses import replace

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.goals.assess import ABSENT, Figures, band_key, is_small_wave, shortfall, steps_over, verdict
from hornsim.design.goals.goal import Goal, GoalBand
from hornsim.design.goals.terms import Terms
from hornsim.design.optimise.check import FullCheck
from hornsim.design.optimise.checked import CheckedDesign
from hornsim.design.optimise.coarse_model import AllTerms, CoarseModel, TermsKey
from hornsim.design.optimise.merit import Merit
from hornsim.design.optimise.problem import NearbyDesigns
from hornsim.design.optimise.resonance_tracking import TrackedResonances, track_resonances
from hornsim.design.optimise.yield_margins import yield_margins
from hornsim.errors import InputError
from hornsim.solver.blocks.levels import LEVELS
from hornsim.workers.base import Workers

_UNSEEN = 0.05  # steps: a peak that is so much worse than the search's frequencies show is added to them
_NEAR = 1.5  # steps under a goal's worst, or under its limit: a frequency matters while it is this near
_FAR = 4.0  # steps under a goal's worst, at which a frequency that was added is dropped
_NEW_POINTS = 8  # for one goal in one band
_MOST_OFFSET = 3.0  # steps: a coarse model that is further off is not corrected but refined
_LEFT_OUT = -1e4  # steps: the offset of a frequency that must not count
_FINEST_LEVEL = 3  # of a coarse model; a finer one costs about as much as a full check


def corrected(coarse: CoarseModel, x: RealArray, found: FullCheck, start: Figures, workers: Workers) -> CheckedDesign:
    """The design at x with the corrected coarse model. Aims are counted from the figures of the search's `start`."""
    problem = coarse.problem
    counted = [_counted_from(goal, start) for goal in coarse.goals]
    # An amplitude is counted in shares of its present size, or its steps would shrink as it falls.
    goals = tuple(_counted_from(goal, found.figures) if is_small_wave(goal) else goal for goal in counted)
    bands = tuple(_refitted(*pair, goals, found) for pair in zip(problem.goal_file.bands, coarse.bands, strict=True))
    fresh, terms = _with_offsets(CoarseModel(problem, goals, bands, found.angles, coarse.level), x, found.figures)
    tracked = track_resonances(fresh, x, found, workers)
    added = np.zeros(len(goals))
    share = math.nan
    left_out = []
    if (machined := problem.goal_file.machining) is not None:
        margins = yield_margins(fresh, x, machined, workers)
        merit = Merit.of(goals, 0.0, 1.0)
        as_drawn = merit.worst(fresh.groups(terms))
        fresh = replace(fresh, yield_margins=margins.by_goal)
        added = merit.worst(fresh.groups(terms)) - as_drawn
        left_out = margins.left_out
        share = 0.0 if any(goals[number].required for number in tracked.by_goal) else margins.share
    shortfalls = np.array([_shortfall(goal, found.figures, terms.get((n, ""))) for n, goal in enumerate(counted)])
    has_more = any(np.setdiff1d(a.frequencies, b.frequencies).size for a, b in zip(bands, coarse.bands, strict=True))
    return CheckedDesign(
        x=x,
        figures=found.figures,
        converged=found.converged,
        coarse=_with_resonances(fresh, tracked),
        worst=shortfalls + added,
        yield_margins=added,
        share=share,
        left_out=left_out,
        has_new_model=has_more or bool(tracked.by_goal or coarse.resonance_terms) or fresh.level != coarse.level,
    )


def _with_resonances(coarse: CoarseModel, tracked: TrackedResonances) -> CoarseModel:
    """The model with a term for each tracked resonance, in place of the frequencies that it spoils."""
    excluded = {band.name: tracked.excludes(band) for band in coarse.bands}
    offsets = dict(coarse.offsets)
    for number, name in offsets:
        if coarse.goals[number].kind != "spread" and not coarse.goals[number].on_mean:
            offsets[number, name] = np.where(excluded[name], _LEFT_OUT, offsets[number, name])
    return replace(coarse, offsets=offsets, resonance_terms=tracked.by_goal)


def _counted_from(goal: Goal, figures: Figures) -> Goal:
    if not goal.is_aim:
        return goal
    value = verdict(goal, figures).value
    return replace(goal, limit=value if math.isfinite(value) else 0.0)


def _shortfall(goal: Goal, figures: Figures, falls: Terms | None) -> float:
    """A goal's shortfall. An aim's is in dB where its steps are amplitudes, so that every gain counts alike."""
    if goal.is_aim and is_small_wave(goal) and math.isfinite(value := verdict(goal, figures).value):
        return goal.sign * (value - goal.limit)
    if goal.monotonic and falls and not verdict(goal, figures).value:  # how near it is to a fall, where it is not level
        return float(falls.values.max(initial=-ABSENT, where=falls.values != steps_over(goal, np.zeros(1))))
    return shortfall(goal, figures)


def _refitted(given: GoalBand, band: GoalBand, goals: tuple[Goal, ...], found: FullCheck) -> GoalBand:
    """The goal file's frequencies, those added since that still matter, and the peaks that they miss."""
    columns = found.figures[band_key(band.name)]
    hertz = columns["freq_hz"]
    is_seen = np.isin(hertz, band.frequencies)
    kept, new = np.zeros(len(hertz), bool), np.zeros(len(hertz), bool)
    for goal in (goal for goal in goals if band.name in goal.bands and not goal.on_mean):
        steps = steps_over(goal, columns[goal.figure])
        for misses in (steps - steps.max(), steps.min() - steps) if goal.kind == "spread" else (steps,):
            # A resonance's height says nothing of how near the rest of the band is to mattering.
            top = max(min(misses.max(), misses[is_seen].max()), 0.0)
            kept |= is_seen & (misses > top - _FAR)
            padded = np.pad(misses, 1, constant_values=-np.inf)
            is_peak = (misses >= padded[:-2]) & (misses >= padded[2:]) & (misses > min(top, 0.0) - _NEAR)
            beside = np.searchsorted(band.frequencies, hertz).clip(1, max(len(band.frequencies) - 1, 1))
            seen = misses[is_seen]
            shown = np.maximum(seen[beside - 1], seen[beside.clip(max=len(seen) - 1)])
            peaks = np.flatnonzero(is_peak & ~is_seen & (misses > shown + _UNSEEN) & (misses > top - _FAR))
            new[peaks[np.argsort(-misses[peaks], kind="stable")[:_NEW_POINTS]]] = True
    return given.with_more(hertz[kept | new])


def _with_offsets(coarse: CoarseModel, x: RealArray, figures: Figures) -> tuple[CoarseModel, AllTerms]:
    """The model with the offsets that make it agree with the check at x, and its terms there."""
    nearby = NearbyDesigns(coarse.problem, x)
    while True:
        if (terms := coarse.at(x, nearby)) is None:
            raise InputError(f"{coarse.problem.design.horn.path}: the search's coarse model cannot solve this design")
        offsets: dict[TermsKey, RealArray] = {}
        hidden = 0.0
        for band in coarse.bands:
            columns = figures[band_key(band.name)]
            rows = np.searchsorted(columns["freq_hz"], band.frequencies)
            for number, goal in enumerate(coarse.goals):
                if band.name in goal.bands:
                    true = steps_over(goal, columns[goal.figure][rows])
                    offset = true - terms[number, band.name].shortfalls.max(axis=1)
                    offsets[number, band.name] = offset.clip(-_MOST_OFFSET, _MOST_OFFSET)
                    hidden = max(hidden, float(np.where(true > 0, offset - true / 2, 0).max()) * goal.required)
        if hidden <= _MOST_OFFSET or coarse.level.number >= _FINEST_LEVEL:
            return replace(coarse, offsets=offsets), terms
        coarse = replace(coarse, level=LEVELS[coarse.level.number])
