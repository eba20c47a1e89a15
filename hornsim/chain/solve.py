"""The one way to solve any feed: a round one in its one azimuthal order, and any other as a chain."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import muted_warnings
from hornsim.geometry.structure import Structure
from hornsim.solver import solve
from hornsim.solver.blocks.levels import LEVELS, Level
from hornsim.solver.checks import check_problem
from hornsim.solver.scattering import Options, Scattering, SweepEnds
from hornsim.solver.solve import FAR_OFF
from hornsim.waveguide.names import parse_mode
from hornsim.workers.base import Workers

if TYPE_CHECKING:
    from hornsim.chain.deviations.correction import Correction
    from hornsim.chain.model import ChainModel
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
    if structure.deviations and not sweeps:
        from hornsim.chain.deviations.correction import may_correct

        if may_correct(structure, options):
            correction = correction_for(structure, frequencies, options, workers)
            if (correction.coupled.error <= options.tol).any():
                aligned = _settled(replace(structure, deviations=()), frequencies, options, workers)
                return correction.added_to(aligned, partial(_settled, structure, options=options, workers=workers))
    return _settled(structure, frequencies, options, workers, sweeps)


def correction_for(
    structure: Structure, frequencies: RealArray, options: Options, workers: Workers | None = None
) -> "Correction":
    """What a structure's deviations do, at the lowest level that serves."""
    from hornsim.chain.deviations.correction import Correction, correction_options, coupling_level
    from hornsim.chain.sweep.refinement import scatter_chain_at

    def solved(options: Options) -> Scattering:
        plan = _chain(structure, frequencies, options).plan
        return scatter_chain_at(plan, structure, frequencies, coupling_level(structure), workers or Workers())

    with muted_warnings():  # the aligned feed's solve gives them
        return Correction(*map(solved, correction_options(options)))


def _settled(
    structure: Structure,
    frequencies: RealArray,
    options: Options,
    workers: Workers | None,
    sweeps: Sequence[SweepEnds] = (),
) -> Scattering:
    if not needs_chain(structure, options.mode):
        return solve.scatter(structure, frequencies, options, workers, sweeps)
    from hornsim.chain.sweep.refinement import scatter_chain

    return scatter_chain(_chain(structure, frequencies, options).plan, frequencies, workers or Workers(), sweeps)


def scatter_at(
    structure: Structure, frequencies: RealArray, options: Options, level: Level, sized_as: Structure | None = None
) -> Scattering:
    """The waves at one level, with an infinite `error`. They vary smoothly about the structure `sized_as`."""
    if not needs_chain(structure, options.mode):
        return solve.scatter_at(structure, frequencies, options, level, sized_as)
    from hornsim.chain.sweep.refinement import scatter_chain_at

    plan = _chain(structure, frequencies, options, sized_as).plan
    return scatter_chain_at(plan, structure, frequencies, level, Workers())


def cheapest_level(settled: Scattering, tol: float) -> Level:
    """The first level that comes within `tol` of a finished solve. After one that is far off, the next is skipped."""
    number = 1
    while number < len(LEVELS):
        found = scatter_at(settled.structure, settled.frequencies, settled.options, LEVELS[number - 1])
        if (miss := (np.abs(found.s - settled.s) * settled.is_covered[:, None]).max()) <= tol:
            return LEVELS[number - 1]
        number += 2 if miss > FAR_OFF * tol else 1
    return LEVELS[-1]


def neighbourhood(structure: Structure, frequencies: RealArray, options: Options, level: Level) -> "Neighbourhood":
    """The structures that differ a little from this one, for derivatives."""
    from hornsim.solver.sensitivity.changes import Neighbourhood

    if not needs_chain(structure, options.mode):
        return Neighbourhood(structure, frequencies, options, level)
    from hornsim.chain.model import ChainModel

    model = ChainModel(structure, float(frequencies[-1]), options, None)
    return Neighbourhood(structure, frequencies, options, level, model)


def needs_chain(structure: Structure, mode: str) -> bool:
    """Whether the solver of one order is not enough for a structure that is driven in this mode."""
    return not structure.is_round or parse_mode(mode).is_twin


def _chain(
    structure: Structure, frequencies: RealArray, options: Options, sized_as: Structure | None = None
) -> "ChainModel":
    from hornsim.chain.model import ChainModel

    check_problem(structure, frequencies, options)
    return ChainModel(structure, float(frequencies[-1]), options, sized_as)
