"""Between two rounds of a search: what a full check says of a design, and how it corrects the search's draft."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.goals.assess import ABSENT, Figures, band_key, is_small_wave, shortfall, steps_over, verdict
from hornsim.design.goals.goal import Band, Goal
from hornsim.design.goals.terms import Terms
from hornsim.design.optimise.check import Check, check
from hornsim.design.optimise.coarse_model import AllTerms, Escapes, Key, Objective
from hornsim.design.optimise.merit import Merit
from hornsim.design.optimise.problem import Family
from hornsim.design.optimise.resonance_tracking import WaysOut, ways_out
from hornsim.design.optimise.yield_margins import margins
from hornsim.errors import InputError
from hornsim.solver.blocks.levels import LEVELS
from hornsim.workers.base import Workers

_UNSEEN = 0.05  # steps: a peak that is so much worse than the search's frequencies show is added to them
_NEAR = 1.5  # steps under a goal's worst, or under its limit: a frequency matters while it is this near
_FAR = 4.0  # and one that was added is dropped at this distance
_NEW_POINTS = 8  # for one goal in one band
_MOST_OFFSET = 3.0  # steps: a draft that is further off is not corrected but refined
_LEFT_OUT = -1e4  # steps
_FINEST_DRAFT = 3  # level


@dataclass(frozen=True)
class Review:
    """A design, and the objective on which to go on from it."""

    x: RealArray
    figures: Figures
    converged: bool
    objective: Objective
    worst: RealArray  # (G,) each goal's shortfall with its margin; an aim's is counted from the search's start
    margins: RealArray  # (G,) what machining errors add to it
    share: float  # the yield to first order, or NaN
    left_out: list[str]  # dimensions that the yield does not count
    is_news: bool  # whether the draft has gained frequencies or a level, or has or had escapes

    def as_json(self) -> dict[str, Any]:
        """For a journal."""
        objective = self.objective
        return {
            "x": self.x.tolist(),
            "figures": {key: {name: v.tolist() for name, v in each.items()} for key, each in self.figures.items()},
            "limits": [goal.limit for goal in objective.goals],
            "bands": [band.frequencies.tolist() for band in objective.bands],
            "angles": {name: [*angles[-1:].tolist(), len(angles)] for name, angles in objective.angles.items()},
            "level": objective.level.number,
            "offsets": [[*key, values.tolist()] for key, values in objective.offsets.items()],
            "term_margins": [[number, values.round(3).tolist()] for number, values in objective.margins.items()],
            "escapes": [[number, *(part.tolist() for part in each)] for number, each in objective.escapes.items()],
            "worst": self.worst.tolist(),
            "margins": self.margins.tolist(),
        } | {name: getattr(self, name) for name in _PLAIN}

    @classmethod
    def from_json(cls, kept: dict[str, Any], first: Objective) -> "Review":
        """`first` is the objective that the search began with."""
        objective = Objective(
            first.task,
            tuple(replace(goal, limit=limit) for goal, limit in zip(first.goals, kept["limits"], strict=True)),
            tuple(replace(band, frequencies=np.array(f)) for band, f in zip(first.bands, kept["bands"], strict=True)),
            {name: np.linspace(0, ends[0], ends[-1]) for name, ends in kept["angles"].items()},
            LEVELS[kept["level"] - 1],
            {(number, band): np.array(values) for number, band, values in kept["offsets"]},
            {number: np.array(values) for number, values in kept["term_margins"]},
            {number: Escapes(*map(np.array, parts)) for number, *parts in kept["escapes"]},
        )
        figures = {key: {name: np.array(v) for name, v in each.items()} for key, each in kept["figures"].items()}
        arrays: dict[str, Any] = {name: np.array(kept[name]) for name in ("x", "worst", "margins")}
        return cls(figures=figures, objective=objective, **arrays, **{name: kept[name] for name in _PLAIN})


_PLAIN = ("converged", "share", "left_out", "is_news")


class Standing(NamedTuple):
    """Of two designs, the one with the lesser is the better."""

    missed: float  # steps, over the required goals
    lost_yield: float
    wishes: float  # steps, over the optional goals and the aims
    crowding: float  # the room that its limits lack


def standing(found: Review) -> Standing:
    """The required goals come first."""
    goals, machined = found.objective.goals, found.objective.task.wanted.machining
    exact, roomy = Merit.of(goals, 0.0, 1.0), Merit.of(goals, 1.0, 1.0)
    exact = replace(exact, floors=np.where(np.isfinite(exact.floors), 0.0, -np.inf))
    drawn = exact.excesses(found.worst - found.margins)
    lost = max(machined.share - found.share, 0.0) if machined else 0.0
    return Standing(float(drawn @ exact.required), lost, float(drawn @ ~exact.required), roomy.total(found.worst))


def review(objective: Objective, x: RealArray, start: Figures | None, tol: float, workers: Workers) -> Review:
    """`start` is None for the first, which sets the values that the aims are counted from."""
    task = objective.task
    found = check(task, x, objective.bands, tol, workers)
    counted = [_counted_from(goal, start or found.figures) for goal in objective.goals]
    # An amplitude is counted in shares of its present size, or its steps would shrink as it falls.
    goals = tuple(_counted_from(goal, found.figures) if is_small_wave(goal) else goal for goal in counted)
    bands = tuple(_refitted(*pair, goals, found) for pair in zip(task.wanted.bands, objective.bands, strict=True))
    fresh, terms = _corrected(Objective(task, goals, bands, found.angles, objective.level), x, found.figures)
    leaving = ways_out(fresh, x, found, workers)
    added, share, left_out = np.zeros(len(goals)), math.nan, []
    if (machined := task.wanted.machining) is not None:
        wanted, merit = margins(fresh, x, machined, workers), Merit.of(goals, 0.0, 1.0)
        plain, fresh = merit.worst(fresh.groups(terms)), replace(fresh, margins=wanted.by_goal)
        added, left_out = merit.worst(fresh.groups(terms)) - plain, wanted.left_out
        share = 0.0 if any(goals[number].required for number in leaving.by_goal) else wanted.share
    has_more = any(np.setdiff1d(a.frequencies, b.frequencies).size for a, b in zip(bands, objective.bands, strict=True))
    return Review(
        x,
        found.figures,
        found.converged,
        _with_escapes(fresh, leaving),
        np.array([_shortfall(goal, found.figures, terms.get((n, ""))) for n, goal in enumerate(counted)]) + added,
        added,
        share,
        left_out,
        is_news=has_more or bool(leaving.by_goal or objective.escapes) or fresh.level != objective.level,
    )


def _with_escapes(objective: Objective, leaving: WaysOut) -> Objective:
    bars, offsets = {band.name: leaving.bars(band) for band in objective.bands}, dict(objective.offsets)
    for number, name in offsets:
        if objective.goals[number].kind != "spread" and not objective.goals[number].on_mean:
            offsets[number, name] = np.where(bars[name], _LEFT_OUT, offsets[number, name])
    return replace(objective, offsets=offsets, escapes=leaving.by_goal)


def _counted_from(goal: Goal, figures: Figures) -> Goal:
    if not goal.is_aim:
        return goal
    value = verdict(goal, figures).value
    return replace(goal, limit=value if math.isfinite(value) else 0.0)


def _shortfall(goal: Goal, figures: Figures, falls: Terms | None) -> float:
    """An aim's is in decibels where its steps are amplitudes, so that every further gain counts alike."""
    if goal.is_aim and is_small_wave(goal) and math.isfinite(value := verdict(goal, figures).value):
        return goal.sign * (value - goal.limit)
    if goal.order and falls and not verdict(goal, figures).value:  # how near it is to a fall, where it is not level
        return float(falls.values.max(initial=-ABSENT, where=falls.values != steps_over(goal, np.zeros(1))))
    return shortfall(goal, figures)


def _refitted(given: Band, band: Band, goals: tuple[Goal, ...], found: Check) -> Band:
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


def _corrected(objective: Objective, x: RealArray, figures: Figures) -> tuple[Objective, AllTerms]:
    """With the offsets that make its draft agree with the check at x, and the draft's terms there."""
    family = Family(objective.task, x)
    while True:
        if (terms := objective.at(x, family)) is None:
            raise InputError(f"{objective.task.design.horn.path}: the search's draft cannot solve this design")
        offsets: dict[Key, RealArray] = {}
        hidden = 0.0
        for band in objective.bands:
            columns = figures[band_key(band.name)]
            rows = np.searchsorted(columns["freq_hz"], band.frequencies)
            for number, goal in enumerate(objective.goals):
                if band.name in goal.bands:
                    true = steps_over(goal, columns[goal.figure][rows])
                    offset = true - terms[number, band.name].shortfalls.max(axis=1)
                    offsets[number, band.name] = offset.clip(-_MOST_OFFSET, _MOST_OFFSET)
                    hidden = max(hidden, float(np.where(true > 0, offset - true / 2, 0).max()) * goal.required)
        if hidden <= _MOST_OFFSET or objective.level.number >= _FINEST_DRAFT:
            return replace(objective, offsets=offsets), terms
        objective = replace(objective, level=LEVELS[objective.level.number])
