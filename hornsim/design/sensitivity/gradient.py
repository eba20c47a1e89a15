"""The slopes of named figures by a design's parameters, with an estimate of their error."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.sensitivity.chain_rule import figure_slopes
from hornsim.design.sensitivity.convergence import converged
from hornsim.design.sensitivity.parameters import Parameters
from hornsim.design.sensitivity.waves import WaveSlopes
from hornsim.errors import InputError
from hornsim.figures.aperture import far_field
from hornsim.figures.dish.columns import dish_columns
from hornsim.figures.dish.description import Dish
from hornsim.figures.metrics import Columns, metrics_columns, tracking_slope
from hornsim.figures.reflector import Reflector
from hornsim.figures.sparams import ROOM_TEMPERATURE, sparams_columns
from hornsim.solver.scattering import Scattering
from hornsim.wording import nearest
from hornsim.workers.base import Workers

TRACKING = "tracking_slope_per_deg"
_DISH = "dish_"
_NO_FIGURES = ("freq_hz", "port", "to_port", "error")
_EXACT_STEP = 1e-8  # of the incident wave: sparams.csv has no fits, and may hold a wave 100 dB down
_BESIDE_STEP = 1e-3  # mm or dB
_STEP_ERROR = 0.003  # of a slope: what the differences of single blocks add, at any level


@dataclass(frozen=True)
class Asked:
    """Figures by name. With a dish, a name that dish.csv has is the dish's."""

    names: Sequence[str]
    reflector: Reflector = field(default_factory=Reflector)
    dish: Dish | None = None
    temperature: float = ROOM_TEMPERATURE

    def of_ports(self, found: Scattering) -> Columns:
        """Those that sparams.csv has."""
        columns = sparams_columns(found, self.temperature)
        return {name: columns[name] for name in self.names if name in columns and name not in _NO_FIGURES}

    def of_beam(self, found: Scattering, names: Sequence[str], beside: Mapping[str, RealArray]) -> Columns:
        """`beside` has `of_sum_beam` at these frequencies, or nothing."""
        beam, columns = far_field(found), {}
        if self.dish is not None:
            columns = dish_columns(found, beam, self.dish, beside.get("focus_mm"))
        if self.dish is None or not {name.removeprefix(_DISH) for name in names} - {TRACKING} <= columns.keys():
            feed = metrics_columns(found, beam, self.reflector, names)
        else:
            feed = {}
        if "null_slope_per_deg" in (own := columns or feed) and beside:
            own[TRACKING] = tracking_slope(own["null_slope_per_deg"], beside["boresight_gain_dbi"])
        columns = feed | columns | {_DISH + name: values for name, values in columns.items()}
        for name in names:
            if name not in columns or name.removeprefix(_DISH) in _NO_FIGURES:
                raise InputError(f"--figure {name}: {self._cure(name, found, columns)}")
        return {name: columns[name] for name in names}

    def of_sum_beam(self, found: Scattering) -> Columns:
        """What the figures of another mode take from the TE11 beam beside it."""
        if self.dish is None:
            return self.of_beam(found, ["boresight_gain_dbi"], {})
        return self.of_beam(found, ["boresight_gain_dbi", *["focus_mm"] * (self.dish.focus is None)], {})

    def _cure(self, name: str, found: Scattering, columns: Columns) -> str:
        every = sparams_columns(found) | metrics_columns(found, far_field(found), self.reflector) | columns
        if name.removeprefix(_DISH) in _NO_FIGURES:
            return "that column is no figure of the feed; name one such as return_loss_db or cross_pol_db"
        if name in metrics_columns(found, far_field(found), Reflector(half_angle=30.0)):
            return "that figure needs a reflector; add --half-angle or --f-over-d"
        if self.dish is None and name.startswith((_DISH, "g_over_t", "antenna_temp", "system_temp")):
            return "that is a figure of a dish; add --diameter, and --f-over-d or --half-angle"
        known = [known for known in every if known not in _NO_FIGURES and not known.startswith(_DISH)]
        return f"it is not a column of sparams.csv, metrics.csv or dish.csv; {nearest(name, known, 'columns')}"


class Slopes(NamedTuple):
    """By figure, each (P, F). NaN stands where a figure does not exist, or has no derivative."""

    slopes: dict[str, RealArray]
    errors: dict[str, RealArray]
    notes: dict[str, str]  # by parameter: that its derivative is one-sided, or why it has none
    agreed: bool


def values(asked: Asked, found: Scattering, sum_beam: Scattering | None) -> Columns:
    """Each (F,), in the order asked. It refuses a name that is no figure."""
    columns = asked.of_ports(found)
    if rest := [name for name in asked.names if name not in columns]:
        columns |= asked.of_beam(found, rest, _beside(asked, sum_beam, found.frequencies))
    return {name: columns[name] for name in asked.names}


def slopes_of(
    asked: Asked, parameters: Parameters, found: Scattering, sum_beam: Scattering | None, workers: Workers
) -> Slopes:
    """About finished solves. The error is mostly the change from the level before, and from a wider offset."""
    waves = converged(parameters, found, workers)
    beside = converged(parameters, sum_beam, workers) if sum_beam else None
    best = _chained(asked, waves.best, beside.best if beside else None)
    others = [_chained(asked, waves.coarser, beside.coarser if beside else None)]
    if waves.wider is not waves.best:
        others.append(_chained(asked, waves.wider, beside.wider if beside else None))
    slopes: Columns = {name: np.where(waves.best.known[:, None], best[name], np.nan) for name in asked.names}
    errors: Columns = {
        name: _STEP_ERROR * np.abs(slope) + sum(np.abs(slope - other[name]) for other in others)
        for name, slope in slopes.items()
    }
    slopes = {name: np.where(np.isnan(errors[name]), np.nan, slope) for name, slope in slopes.items()}
    notes = {parameters.names[n]: remark.value for n, remark in sorted(waves.best.remarks.items())}
    return Slopes(slopes, errors, notes, waves.agreed and (beside is None or beside.agreed))


def _chained(asked: Asked, waves: WaveSlopes, sum_beam: WaveSlopes | None) -> Columns:
    slopes = figure_slopes(waves, asked.of_ports, _EXACT_STEP, smooth_only=True)
    if not (rest := [name for name in asked.names if name not in slopes]):
        return slopes
    found, hertz = waves.scattering, waves.scattering.frequencies
    beside = _beside(asked, sum_beam.scattering if sum_beam else None, hertz)

    def figures(moved: Scattering) -> Columns:
        rows = np.searchsorted(hertz, moved.frequencies)
        return asked.of_beam(moved, rest, {name: column[rows] for name, column in beside.items()})

    slopes |= figure_slopes(waves, figures, smooth_only=True)
    if sum_beam is None:
        return slopes
    rows, steps = np.isin(hertz, sum_beam.scattering.frequencies), (_BESIDE_STEP, -_BESIDE_STEP)
    for name, inner in figure_slopes(sum_beam, asked.of_sum_beam).items():
        ahead, behind = (asked.of_beam(found, rest, beside | {name: beside[name] + step}) for step in steps)
        for figure in rest:
            slopes[figure][:, rows] += inner * (ahead[figure] - behind[figure])[rows] / (2 * _BESIDE_STEP)
    return slopes


def _beside(asked: Asked, sum_beam: Scattering | None, hertz: RealArray) -> Columns:
    if sum_beam is None:
        return {}
    columns = {}
    for name, known in asked.of_sum_beam(sum_beam).items():
        columns[name] = np.full(len(hertz), np.nan)
        columns[name][np.isin(hertz, sum_beam.frequencies)] = known
    return columns
