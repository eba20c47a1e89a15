"""The full check: a design as its files would give it, solved across its bands with the resonances between."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.chain.solve import scatter
from hornsim.constants import LIGHT_SPEED
from hornsim.design.goals.assess import Figures, band_key, goal_columns, reads_beam, whole_band
from hornsim.design.goals.goal import Goal, GoalBand
from hornsim.design.goals.workshop_terms import worst_in_workshop
from hornsim.design.optimise.journal import Checkpoint
from hornsim.design.optimise.problem import SearchProblem
from hornsim.errors import InputError
from hornsim.figures.aperture import far_field
from hornsim.figures.far_field import even_angles
from hornsim.figures.reflector import Reflector
from hornsim.geometry.structure import Structure
from hornsim.solver.scattering import Between, Resonance, Scattering, SweepEnds
from hornsim.workers.base import Workers

_DENSER = 10  # steps for each of the goal file's, at the least
_STEPS_PER_RIPPLE = 12  # of the echo from end to end, whose crest is then within 0.3 dB of a point at its deepest
_MOST_STEPS = 2000  # to which that rule may raise a band


class ReflectionPeak(NamedTuple):
    """A resonance, or the worst reflection between the points of a sweep."""

    hertz: float
    q: float
    reflection: float  # |S11| at its crest


@dataclass(frozen=True)
class FullCheck:
    """What solves at the full accuracy say of a design. The mappings are by the names of the bands."""

    figures: Figures  # the frequencies, and the columns that goals name
    converged: bool
    resonances: Mapping[str, tuple[ReflectionPeak, ...]]
    angles: Mapping[str, RealArray]  # that resolve each band's pattern; none where no goal reads it


def full_check(
    problem: SearchProblem,
    x: RealArray,
    bands: Sequence[GoalBand],
    tol: float,
    workers: Workers,
    checkpoint: Checkpoint,
) -> FullCheck:
    """Solves the design at x. `bands` are the coarse model's, whose frequencies are among those solved."""
    design = problem.written(x)
    structure = problem.built(design)
    goal_file = problem.goal_file
    every = (*goal_file.goals, *goal_file.aims)
    in_workshop = worst_in_workshop([goal for goal in every if not goal.bands], structure, design, {})
    found = {}
    for given, band in zip(goal_file.bands, bands, strict=True):
        goals = [goal for goal in every if band.name in goal.bands]
        dense = dense_band(given, structure).with_more(band.frequencies)
        found[band.name] = checkpoint(band.name, partial(_band_check, problem, structure, dense, goals, tol, workers))
    figures = {
        band_key(name): {figure: np.array(values) for figure, values in each["columns"].items()}
        for name, each in found.items()
    }
    return FullCheck(
        {"": in_workshop} | figures,
        all(each["error"] <= tol for each in found.values()),
        {name: tuple(ReflectionPeak(*peak) for peak in each["peaks"]) for name, each in found.items()},
        {name: np.array(each["angles"]) for name, each in found.items()},
    )


def _band_check(
    problem: SearchProblem, structure: Structure, band: GoalBand, goals: Sequence[Goal], tol: float, workers: Workers
) -> dict[str, Any]:
    """One band's part of a full check, as JSON can hold it."""
    try:
        parts = solved_band(structure, band, tol, workers)
    except InputError as fault:
        raise InputError(f"{problem.goal_file.document.path}: band {band.name}: {fault}") from None
    needs_pattern = any(map(reads_beam, goals))
    columns = band_columns(parts, goals, problem.goal_file.reflector)
    return {
        "columns": {name: values.tolist() for name, values in columns.items()},
        "error": max(float(part.error.max()) for part in parts),
        "peaks": [[float(peak.hertz), float(peak.q), float(peak.reflection)] for peak in _peaks(parts[0].between)],
        "angles": even_angles(far_field(parts[0])).tolist() if needs_pattern else [],
    }


def dense_band(band: GoalBand, structure: Structure) -> GoalBand:
    """A goal file's band with the frequencies of the full check."""
    gaps = np.diff(band.frequencies)
    if not gaps.size:
        return band
    return band.denser(max(_DENSER, min(steps_for_ripple(gaps.max(), structure), _MOST_STEPS // len(gaps))))


def steps_for_ripple(gap: float, structure: Structure) -> int:
    """Into how many steps a gap between two frequencies, in Hz, must be cut to show the return loss's ripple."""
    ripples = gap * 2 * structure.length / LIGHT_SPEED
    return math.ceil(_STEPS_PER_RIPPLE * ripples)


def solved_band(structure: Structure, band: GoalBand, tol: float, workers: Workers) -> list[Scattering]:
    """The waves at the band's points, and then at any peaks of the reflection that lie between them."""
    hertz = band.frequencies
    options = band.options(tol)
    sweeps = [SweepEnds(float(hertz[0]), float(hertz[-1]))] if len(hertz) > 1 else []
    found = whole_band(structure, band, lambda *_: scatter(structure, hertz, options, workers, sweeps))
    more = np.setdiff1d([peak.hertz for peak in _peaks(found.between)], hertz)
    return [found, scatter(structure, more, options, workers)] if more.size else [found]


def _peaks(between: Between | None) -> tuple[Resonance, ...]:
    return tuple(dict.fromkeys(filter(None, [*between.resonances, between.worst]))) if between else ()


def band_columns(parts: Sequence[Scattering], goals: Sequence[Goal], reflector: Reflector) -> dict[str, RealArray]:
    """The frequencies of all that `solved_band` gave, in rising order, and the figure of each goal there."""
    each = [goal_columns(part, goals, reflector) for part in parts]
    order = np.concatenate([part.frequencies for part in parts]).argsort()
    names = dict.fromkeys(["freq_hz", *(goal.figure for goal in goals)])
    return {name: np.concatenate([columns[name] for columns in each])[order] for name in names}
