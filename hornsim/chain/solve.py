"""The one way to solve any feed: a round one in its one azimuthal order, and any other as a chain."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from hornsim.arrays import RealArray
from hornsim.geometry.structure import Structure
from hornsim.solver import solve
from hornsim.solver.blocks.levels import LEVELS, Level
from hornsim.solver.checks import check_problem
from hornsim.solver.scattering import Between, Options, Resonance, Scattering, SweepEnds
from hornsim.solver.solve import FAR_OFF, ONE_ORDER, FeedModel
from hornsim.waveguide.names import parse_mode
from hornsim.workers.base import Workers

if TYPE_CHECKING:
    from hornsim.solver.sensitivity.changes import Neighbourhood


def scatter(
    structure: Structure,
    frequencies: RealArray,
    options: Options,
    workers: Workers | None = None,
    sweeps: Sequence[SweepEnds] = (),
) -> Scattering:
    """The waves that leave a structure, at frequencies in rising order. A missed tolerance shows in `error` alone.

    Each of `sweeps` runs from one of the frequencies to another, and is searched for what lies `between` its points.
    """
    model = _model(structure, frequencies, options, is_adaptive=True)
    found = solve.scatter(structure, frequencies, options, workers, sweeps, model)
    if found.between and structure.circuits:
        return replace(found, between=_through_circuits(found, found.between, workers))
    return found


def scatter_at(
    structure: Structure, frequencies: RealArray, options: Options, level: Level, sized_as: Structure | None = None
) -> Scattering:
    """The waves at one level, with an infinite `error`. They vary smoothly about the structure `sized_as`."""
    model = _model(structure, frequencies, options, sized_as)
    return solve.scatter_at(structure, frequencies, options, level, sized_as, model)


def cheapest_level(settled: Scattering, tol: float) -> Level:
    """The first level that comes within `tol` of a finished solve. After one that is far off, the next is skipped."""
    number = 1
    while number < len(LEVELS):
        found = scatter_at(settled.structure, settled.frequencies, settled.options, LEVELS[number - 1])
        if (miss := np.abs(found.s - settled.s).max()) <= tol:
            return LEVELS[number - 1]
        number += 2 if miss > FAR_OFF * tol else 1
    return LEVELS[-1]


def neighbourhood(structure: Structure, frequencies: RealArray, options: Options, level: Level) -> "Neighbourhood":
    """The structures that differ a little from this one, for derivatives."""
    from hornsim.solver.sensitivity.changes import Neighbourhood

    return Neighbourhood(structure, frequencies, options, level, _model(structure, frequencies, options))


def needs_chain(structure: Structure, mode: str) -> bool:
    """Whether the solver of one order is not enough for a structure that is driven in this mode."""
    return not structure.is_round or parse_mode(mode).is_twin


def _model(
    structure: Structure,
    frequencies: RealArray,
    options: Options,
    sized_as: Structure | None = None,
    is_adaptive: bool = False,
) -> FeedModel:
    if not needs_chain(structure, options.mode):
        return ONE_ORDER
    from hornsim.chain.model import ChainModel

    check_problem(structure, frequencies, options)
    return ChainModel(structure, float(frequencies[-1]), options, sized_as, is_adaptive)


def _through_circuits(found: Scattering, between: Between, workers: Workers | None) -> Between:
    """The search sees the feed's own ports, so each peak is solved again with the loads and networks on them."""
    peaks = {*between.resonances, *([between.worst] if between.worst else [])}
    if not peaks:
        return between
    again = scatter(found.structure, np.unique([peak.hertz for peak in peaks]), found.options, workers)
    reflections = dict(zip(again.frequencies.tolist(), again.reflections.tolist(), strict=True))

    def connected(peak: Resonance) -> Resonance:
        return peak._replace(reflection=reflections[peak.hertz])

    worst = max(map(connected, peaks), key=lambda peak: peak.reflection)
    is_worst = worst.reflection > found.reflections.max()
    return Between(tuple(map(connected, between.resonances)), between.too_narrow, worst if is_worst else None)
