"""A band's figures of merit over frequency: which are shown, their charts, and their table."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.design.goals.goal import Goal
from hornsim.figures.catalogue.entry import ANTENNA, FEED, Owner
from hornsim.figures.catalogue.lookup import figure_named
from hornsim.figures.catalogue.quantities import FigureQuantity, FigureUnit
from hornsim.figures.levels import FLOOR_DB
from hornsim.figures.lobes import NULL_DB
from hornsim.output.report.chart import Chart, ChartCurve, LineStyle, abscissa, ordinate
from hornsim.output.report.contents import BandResults, CheckedBand, Columns, ReportContents
from hornsim.output.report.words import PageTable, ShownFigure, gigahertz, range_text, shown_figure, shown_goal
from hornsim.reflectors.envelopes import ENVELOPES

RETURN_LOSS = "return_loss_db"
_RANGE_DB = 50.0  # from the worst level of a small wave, beyond which a null would flatten the rest
_SAME_HERTZ = 1e-9  # relative
_LEAST_SQUINT = 5e-4  # degrees, under which it is rounding
_STROKES = (LineStyle.SOLID, LineStyle.DASHED, LineStyle.DOTTED)  # so that curves differ in grey print too
_RESONANCE_COLOUR = 3

# The figures that are shown where they exist, in the table's order, each with the title of its chart if it has one.
_FEED_CHARTS = {
    RETURN_LOSS: "Return loss",
    "vswr": "",
    "isolation_db": "Isolation",
    "ohmic_loss_db": "Loss",
    "insertion_loss_db": "Loss",
    "noise_temperature_k": "",
    "gain_dbi": "Gain",
    "directivity_dbi": "",
    "peak_theta_deg": "Angle of the peak",
    "tracking_slope_per_deg": "Tracking slope",
    **{f"beamwidth_{down}db_{plane}_deg": "Beamwidth" for down in (3, 10) for plane in "eh"},
    **dict.fromkeys(("front_cross_pol_db", "cone_cross_pol_db", "sidelobe_or_shoulder_db"), "Unwanted levels"),
    "front_to_back_db": "",
    "boresight_axial_ratio_db": "Axial ratio",
    "axial_ratio_db": "Axial ratio",
    "squint_deg": "Squint",
    "phase_centre_mm": "Phase centre",
    "edge_taper_db": "Edge taper",
    "spillover_efficiency": "Efficiency",
    "reflector_efficiency": "Efficiency",
}
_ANTENNA_CHARTS = {
    RETURN_LOSS: "Return loss",
    "gain_dbi": "Gain",
    "efficiency": "Efficiency",
    "spillover_efficiency": "Efficiency",
    "beamwidth_3db_deg": "",
    "squint_deg": "",
    "tracking_slope_per_deg": "Tracking slope",
    "first_sidelobe_db": "Unwanted levels",
    "cross_pol_db": "Unwanted levels",
    "xpd_db": "",
    "boresight_axial_ratio_db": "Axial ratio",
    "antenna_temperature_k": "",
    "g_over_t_db": "G/T",
    "sun_noise_db": "",
    **{f"{name}_margin_db": "Margin to the envelopes" for name in ENVELOPES},
}


class Limit(NamedTuple):
    """A goal, and the ends of its band in Hz."""

    goal: Goal
    hertz: RealArray


@dataclass
class FigureSeries:
    """A figure of merit at rising frequencies, and the goals on it. Its `panel` is the title of its chart."""

    name: str
    shown: ShownFigure
    quantity: FigureQuantity
    panel: str
    hertz: RealArray
    values: RealArray
    limits: list[Limit] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.solved = self.hertz  # those of its table, without the peaks and the goals' points that are added

    def add(self, hertz: RealArray, values: RealArray) -> None:
        """Takes in more points. At a frequency that it has, the new value stands."""
        is_kept = np.array([not _rows_at(hertz, each).size for each in self.hertz], bool)
        self.hertz, order = np.unique(np.append(hertz, self.hertz[is_kept]), return_index=True)
        self.values = np.append(values, self.values[is_kept])[order]

    def text_at(self, hertz: float) -> str:
        """Its value at a frequency, or a dash if it was not solved there."""
        rows = _rows_at(self.hertz, hertz)
        return self.shown.text(float(self.values[rows[0]]) if rows.size else np.nan)

    @property
    def extremes(self) -> list[str]:
        """Its least and its greatest value."""
        return [self.shown.text(float(extreme.reduce(self.values))) for extreme in (np.fmin, np.fmax)]

    @property
    def range_text(self) -> str:
        """From its least value to its greatest, which says so if some frequencies have none."""
        is_partial = np.isnan(self.values).any() and not np.isnan(self.values).all()
        return range_text(self.extremes) + (", in part of the band" if is_partial else "")


class BandFigures:
    """The series of the feed and of its antenna. They hold every point by which a goal was judged in the band."""

    def __init__(self, band: BandResults, contents: ReportContents) -> None:
        self._band = band
        self._contents = contents
        self.feed = self._listed(FEED, _FEED_CHARTS, _worth_showing(band.sparams, band.metrics, contents))
        self.antenna: dict[str, FigureSeries] = {}
        if band.antenna:
            self.antenna = self._listed(ANTENNA, _ANTENNA_CHARTS, [_without_trivial(band.antenna.columns)])
        if band.resonances:
            self.feed[RETURN_LOSS].add(band.resonances["freq_hz"], band.resonances[RETURN_LOSS])
        if band.worst:
            self.feed[RETURN_LOSS].add(np.array([band.worst.hertz]), np.array([band.worst.return_loss_db]))
        self.goals: list[Goal] = []
        for checked in contents.checked:
            if checked.band.mode == band.mode and checked.ports & set(band.ports):
                self._add_goals(checked)

    def charts(self, series: Iterable[FigureSeries]) -> list[Chart]:
        """A chart for each panel, and one of its own for each figure that has a goal. One frequency has none."""
        panels: dict[tuple[str, str], list[FigureSeries]] = {}
        for each in series:
            if len(each.hertz) > 1 and np.isfinite(each.values).any() and (each.limits or each.panel):
                panels.setdefault(("", each.name) if each.limits else (each.panel, ""), []).append(each)
        return [self._chart(title if len(own) > 1 else "", own) for (title, _), own in panels.items()]

    def _listed(self, owner: Owner, titles: dict[str, str], tables: list[Columns]) -> dict[str, FigureSeries]:
        found = {}
        for name, panel in titles.items():
            table = next((table for table in tables if name in table), None)
            if table is not None and np.isfinite(values := _real_levels(table[name])).any():
                figure = figure_named(name, owner, has_dish_file=True)
                shown = shown_figure(figure, self._contents.structure.unit)
                found[name] = FigureSeries(name, shown, figure.quantity, panel, table["freq_hz"], values)
        return found

    def _add_goals(self, checked: CheckedBand) -> None:
        hertz = checked.columns["freq_hz"]
        low, high = self._band.hertz[[0, -1]] * (1 - _SAME_HERTZ, 1 + _SAME_HERTZ)
        rows = (low <= hertz) & (hertz <= high)
        goals = (verdict.goal for verdict in self._contents.verdicts if checked.band.name in verdict.goal.bands)
        for goal in goals if rows.any() else ():
            series = self._series_of(goal)
            series.add(hertz[rows], _real_levels(checked.columns[goal.figure][rows]))
            series.limits.append(Limit(goal, np.unique(hertz[[0, -1]])))
            self.goals.append(goal)

    def _series_of(self, goal: Goal) -> FigureSeries:
        merit, goal_file = goal.merit, self._contents.goal_file
        is_whole = goal_file is not None and goal_file.model == "whole"  # the ports' figures are then the antenna's
        listed = self.antenna if is_whole or (merit is not None and merit.owner is ANTENNA) else self.feed
        name = merit.name if merit else goal.figure
        shown = shown_goal(goal, self._contents.structure.unit)
        if listed is self.antenna and goal.dish and self._band.antenna:  # the goal file's own dish is another
            name = f"{name} by rays"
            shown = shown._replace(label=f"{shown.label}, on the goal file's dish")
        return listed.setdefault(name, FigureSeries(name, shown, goal.quantity, "", np.empty(0), np.empty(0)))

    def _chart(self, title: str, series: Sequence[FigureSeries]) -> Chart:
        first = series[0]
        shown = first.shown
        curves = [
            ChartCurve(
                each.shown.label, each.hertz / 1e9, each.values / shown.size, place, _STROKES[place % len(_STROKES)]
            )
            for place, each in enumerate(series)
        ]
        low, high = _range(np.concatenate([curve.y for curve in curves]), first.quantity)
        for line in _limit_lines(first):
            curves.append(line)
            low, high = min(low, line.y[0]), max(high, line.y[0])
        if first is self.feed[RETURN_LOSS] and (peaks := self._band.resonances):
            curves.append(
                ChartCurve("Resonance", peaks["freq_hz"] / 1e9, peaks[RETURN_LOSS], _RESONANCE_COLOUR, LineStyle.POINTS)
            )
        x = abscissa("Frequency", "GHz", np.append(self._band.hertz, first.hertz) / 1e9)
        return Chart(title or shown.label, x, ordinate("", shown.unit, low, high, shown.decimals), curves)


def figures_table(series: Sequence[FigureSeries]) -> PageTable:
    """Each figure at the ends and the middle of its band, and its least and greatest value anywhere in it."""
    solved = min((each.solved for each in series if each.solved.size), key=len, default=series[0].hertz)
    columns = np.unique(solved[[0, (len(solved) - 1) // 2, -1]]).tolist()
    has_range = max(len(each.hertz) for each in series) > 1
    headings = [
        "Figure",
        *(f"{gigahertz(each)} GHz" for each in columns),
        *(["Least", "Greatest"] if has_range else []),
    ]
    rows = [[each.shown.heading, *map(each.text_at, columns), *(each.extremes if has_range else [])] for each in series]
    return PageTable(headings, rows)


def _worth_showing(sparams: Columns, metrics: Columns, contents: ReportContents) -> list[Columns]:
    """The feed's tables, without the figures that say nothing of this feed."""
    idle = [] if contents.structure.lossy else ["ohmic_loss_db", "noise_temperature_k"]
    if metrics:
        idle.append("insertion_loss_db")
        idle += [] if contents.reflector.half_angle else ["cone_cross_pol_db"]
        is_conical = metrics["boresight_gain_dbi"] < metrics["gain_dbi"] - NULL_DB
        idle += [] if (is_conical | (metrics["peak_theta_deg"] > 90)).any() else ["peak_theta_deg"]
    tables = (sparams, _without_trivial(metrics))
    return [{name: values for name, values in table.items() if name not in idle} for table in tables]


def _without_trivial(columns: Columns) -> Columns:
    """A table without the axial ratio of a linear beam, or the squint of a symmetric one."""
    idle = [] if (np.abs(columns.get("hand", 0)) == 1).any() else ["boresight_axial_ratio_db", "axial_ratio_db"]
    idle += [] if np.any(columns.get("squint_deg", 0) > _LEAST_SQUINT) else ["squint_deg"]
    return {name: values for name, values in columns.items() if name not in idle}


def _real_levels(values: RealArray) -> RealArray:
    """NaN for the level that stands for no power at all."""
    return np.where(values == FLOOR_DB, np.nan, values)


def _rows_at(frequencies: RealArray, hertz: float) -> IntArray:
    return np.flatnonzero(np.abs(frequencies - hertz) <= _SAME_HERTZ * hertz)


def _range(values: RealArray, quantity: FigureQuantity) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    low, high = float(finite.min()), float(finite.max())
    if quantity.unit is FigureUnit.DB and quantity.wave_sign:
        return (max(low, high - _RANGE_DB), high) if quantity.wave_sign > 0 else (low, min(high, low + _RANGE_DB))
    return low, high


def _limit_lines(series: FigureSeries) -> Iterator[ChartCurve]:
    for goal, hertz in series.limits:
        if goal.kind in ("min", "max"):
            label = f"{'Goal' if goal.required else 'Optional goal'}: at {'least' if goal.kind == 'min' else 'most'}"
            level = np.full(len(hertz), goal.limit / series.shown.size)
            yield ChartCurve(label, hertz / 1e9, level, 0 if goal.required else 1, LineStyle.LIMIT)
