"""A design against its goal file, by the full check that ends a search. No earlier result stands in for it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hornsim.api.dish.files import for_study
from hornsim.api.feed import source_of, structure_and_frequencies
from hornsim.api.report.request import Request
from hornsim.api.solve import is_converged
from hornsim.design.goals.assess import GoalVerdict, band_key, verdict
from hornsim.design.goals.goal import Goals
from hornsim.design.goals.workshop_terms import worst_in_workshop
from hornsim.design.optimise.check import band_columns, dense_band, solved_band
from hornsim.errors import InputError, warn
from hornsim.geometry.structure import Structure
from hornsim.output.report.contents import CheckedBand
from hornsim.reading.dish.file import DishFile
from hornsim.solver.scattering import Scattering
from hornsim.workers.choice import open_workers


class GoalCheck(NamedTuple):
    """The verdicts, and what they rest on."""

    verdicts: list[GoalVerdict]
    bands: list[CheckedBand]
    waves: Mapping[str, Scattering]  # of the feed alone, by band


def checked_goals(request: Request, goal_file: Goals, dish: DishFile | None) -> GoalCheck:
    """Solves each band of the goal file closely, with the peaks of the reflection between its points."""
    feed = request.feed
    hertz = goal_file.frequencies
    if dish and goal_file.model:
        feed = for_study(feed, dish, goal_file.model, hertz)
    structure, _ = structure_and_frequencies(feed, hertz[-1:])
    source = source_of(feed)
    design = None if isinstance(source.content, Structure) else source.content
    every = (*goal_file.goals, *goal_file.aims)
    figures = {"": worst_in_workshop([goal for goal in every if not goal.bands], structure, design, source.overrides)}
    bands = []
    waves = {}
    for band in (dense_band(each, structure) for each in goal_file.bands):
        place = f"{goal_file.document.path}: band {band.name}"
        try:
            with open_workers(request.jobs, request.scheduler) as workers:
                parts = solved_band(structure, band, request.tol, workers)
        except InputError as fault:
            raise InputError(f"{place}: {fault}") from None
        error = float(np.max([part.error.max() for part in parts]))
        if not all(map(is_converged, parts)):
            warn(f"{place}: the tolerance of {request.tol:g} was not reached; the error is estimated at {error:.1e}")
        columns = band_columns(parts, [goal for goal in every if band.name in goal.bands], goal_file.reflector)
        figures[band_key(band.name)] = columns
        bands.append(CheckedBand(band, columns, frozenset(parts[0].port.tolist()), error))
        if not structure.reflectors:
            waves[band.name] = parts[0]
    return GoalCheck([verdict(goal, figures) for goal in every], bands, waves)
