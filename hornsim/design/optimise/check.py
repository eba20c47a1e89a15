"""A design as its files would give it, solved in full across its bands, with the resonances between the points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.design.goals.assess import Figures, band_key, goal_columns, whole_band
from hornsim.design.goals.goal import Band, Goal
from hornsim.design.goals.masks import even_angles
from hornsim.design.goals.workshop_terms import worst_in_workshop
from hornsim.design.optimise.problem import Task
from hornsim.errors import InputError
from hornsim.figures.aperture import far_field
from hornsim.figures.sparams import sparams_columns
from hornsim.geometry.structure import Structure
from hornsim.solver.scattering import Between, Resonance, Scattering, Span
from hornsim.solver.solve import scatter
from hornsim.workers.base import Workers

_DENSER = 10  # steps for each of the goal file's, at the least
_STEPS_PER_RIPPLE = 12  # of the echo from end to end, whose crest is then within 0.3 dB of a point at its deepest
_MOST_STEPS = 2000  # to which that rule may raise a band


@dataclass(frozen=True)
class Check:
    """`figures` holds the frequencies and the columns that goals name."""

    figures: Figures
    converged: bool
    resonances: Mapping[str, tuple[Resonance, ...]]  # by band
    angles: Mapping[str, RealArray]  # that resolve each band's pattern; none where no goal reads it


def check(task: Task, x: RealArray, bands: Sequence[Band], tol: float, workers: Workers) -> Check:
    """`bands` are the search's, whose frequencies are among those solved."""
    design, wanted = task.written(x), task.wanted
    structure, every = task.built(design), (*wanted.goals, *wanted.aims)
    figures = {"": worst_in_workshop([goal for goal in every if not goal.bands], structure, design)}
    resonances, angles, error = {}, {}, 0.0
    for given, band in zip(wanted.bands, bands, strict=True):
        goals = [goal for goal in every if band.name in goal.bands]
        try:
            parts = _solved(structure, _dense(given, structure).with_more(band.frequencies), tol, workers)
        except InputError as fault:
            raise InputError(f"{wanted.document.path}: band {band.name}: {fault}") from None
        figures[band_key(band.name)] = _columns(parts, goals, task)
        between, is_plain = parts[0].between, {goal.figure for goal in goals} <= sparams_columns(parts[0]).keys()
        resonances[band.name] = _peaks(between)
        angles[band.name] = np.empty(0) if is_plain else even_angles(far_field(parts[0]))
        error = max(error, *(float(part.error.max()) for part in parts))
    return Check(figures, error <= tol, resonances, angles)


def _dense(band: Band, structure: Structure) -> Band:
    gaps = np.diff(band.frequencies)
    if not gaps.size:
        return band
    ripples = gaps.max() * 2 * structure.length / LIGHT_SPEED
    return band.denser(max(_DENSER, min(math.ceil(_STEPS_PER_RIPPLE * ripples), _MOST_STEPS // len(gaps))))


def _solved(structure: Structure, band: Band, tol: float, workers: Workers) -> list[Scattering]:
    """At the band's points, and then at any peaks of the reflection that lie between them."""
    hertz, options = band.frequencies, band.options(tol)
    sweeps = [Span(float(hertz[0]), float(hertz[-1]))] if len(hertz) > 1 else []
    found = whole_band(structure, band, lambda *_: scatter(structure, hertz, options, workers, sweeps))
    more = np.setdiff1d([peak.hertz for peak in _peaks(found.between)], hertz)
    return [found, scatter(structure, more, options, workers)] if more.size else [found]


def _peaks(between: Between | None) -> tuple[Resonance, ...]:
    return tuple(dict.fromkeys(filter(None, [*between.resonances, between.worst]))) if between else ()


def _columns(parts: Sequence[Scattering], goals: Sequence[Goal], task: Task) -> dict[str, RealArray]:
    each = [goal_columns(part, goals, task.wanted.reflector) for part in parts]
    order = np.concatenate([part.frequencies for part in parts]).argsort()
    names = dict.fromkeys(["freq_hz", *(goal.figure for goal in goals)])
    return {name: np.concatenate([columns[name] for columns in each])[order] for name in names}
