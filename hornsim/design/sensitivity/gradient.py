"""The derivatives of named figures by a design's parameters, with an estimate of their error."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.sensitivity.chain_rule import figure_derivatives, is_of_loss
from hornsim.design.sensitivity.convergence import Converged, converged
from hornsim.design.sensitivity.parameters import Parameters
from hornsim.design.sensitivity.waves import WaveDerivatives
from hornsim.figures.columns import Columns, FigureSet
from hornsim.solver.scattering import Scattering
from hornsim.workers.base import Workers

if TYPE_CHECKING:
    from hornsim.design.sensitivity.deviated import LeftOut

_BESIDE_STEP = 1e-3  # mm or dB
_ANTENNA_STEP_ERROR = 0.01  # of a derivative through the antenna's geometry, whose step is far longer
_STEP_ERROR = 0.003  # of a derivative: what the differences of single blocks add, at any level


class FigureDerivatives(NamedTuple):
    """By figure, each (P, F). NaN stands where a figure does not exist, or has no derivative."""

    derivatives: dict[str, RealArray]
    errors: dict[str, RealArray]
    notes: dict[str, str]  # by parameter: that its derivative is one-sided, or why it has none
    agreed: bool


def derivatives_of(
    asked: FigureSet, parameters: Parameters, found: Scattering, sum_beam: Scattering | None, workers: Workers
) -> FigureDerivatives:
    """About finished solves. The error is the change from the level before, and what a one-sided limit leaves open."""
    waves, left_out = _converged(asked, parameters, found, workers)
    beside = _converged(asked, parameters, sum_beam, workers)[0] if sum_beam else None
    best = _chained(asked, waves.best, beside.best if beside else None)
    others = [_chained(asked, waves.coarser, beside.coarser if beside else None)]
    if waves.slower is not waves.best:
        others.append(_chained(asked, waves.slower, beside.slower if beside else None))
    derivatives: Columns = {name: np.where(waves.best.known[:, None], best[name], np.nan) for name in asked.figures}
    errors: Columns = {
        name: _STEP_ERROR * np.abs(derivative) + sum(np.abs(derivative - other[name]) for other in others)
        for name, derivative in derivatives.items()
    }
    if left_out:
        for name, samples in _chained(asked, left_out.samples, None).items():
            errors[name] += np.outer(left_out.shares, np.sqrt(np.mean(samples**2, axis=0)))
    if (of_antenna := asked.of_dish_file).figures:
        from hornsim.design.sensitivity.antenna import antenna_derivatives

        def columns(moved: Scattering) -> Columns:
            te11 = sum_beam and replace(sum_beam, structure=moved.structure)
            return of_antenna.columns(moved, of_antenna.sum_beam(te11, moved.frequencies))

        for number, direct in antenna_derivatives(
            parameters.build, parameters.values, parameters.steps, found, columns
        ):
            for name, derivative in direct.items():
                derivatives[name][number] += derivative
                errors[name][number] += _ANTENNA_STEP_ERROR * np.abs(derivative)
    derivatives = {
        name: np.where(np.isnan(errors[name]), np.nan, derivative) for name, derivative in derivatives.items()
    }
    notes = {parameters.names[n]: remark.value for n, remark in sorted(waves.best.remarks.items())}
    return FigureDerivatives(derivatives, errors, notes, waves.agreed and (beside is None or beside.agreed))


def _converged(
    asked: FigureSet, parameters: Parameters, found: Scattering, workers: Workers
) -> "tuple[Converged, LeftOut | None]":
    of_loss = any(map(is_of_loss, asked.figures.values()))
    if not found.structure.deviations:
        return converged(parameters.build, parameters.values, parameters.steps, found, workers, of_loss), None
    from hornsim.design.sensitivity.deviated import converged_with_deviations, need_deviations

    return converged_with_deviations(parameters, found, workers, need_deviations(asked.figures.values()), of_loss)


def _chained(asked: FigureSet, waves: WaveDerivatives, te11: WaveDerivatives | None) -> Columns:
    """The derivatives through the driven mode's waves, and through what the figures take from the sum beam."""
    found = waves.scattering
    sum_beam = asked.sum_beam(te11.scattering if te11 else None, found.frequencies)

    def columns(figures: FigureSet, moved: Scattering) -> Columns:
        return figures.columns(moved, sum_beam.part(np.searchsorted(found.frequencies, moved.frequencies)))

    derivatives: Columns = {}
    for step, figures in asked.by_wave_step().items():
        derivatives |= figure_derivatives(waves, partial(columns, figures), step, smooth_only=True)
    if asked.of_dish_file.figures:  # two solves of an antenna differ by more than the test for a corner allows
        derivatives |= figure_derivatives(waves, partial(columns, asked.of_dish_file))
    if te11 is None:
        return derivatives
    rows = np.isin(found.frequencies, te11.scattering.frequencies)
    for name, inner in figure_derivatives(te11, asked.of_sum_beam.columns).items():
        ahead, behind = (asked.columns(found, sum_beam.moved(name, sign * _BESIDE_STEP)) for sign in (1, -1))
        for figure in derivatives:
            derivatives[figure][:, rows] += inner * (ahead[figure] - behind[figure])[rows] / (2 * _BESIDE_STEP)
    return derivatives
