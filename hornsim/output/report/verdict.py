"""What the page says first: whether the goals are met, and by how much each is."""

import math
from enum import StrEnum
from typing import NamedTuple

from hornsim.design.goals.assess import GoalVerdict
from hornsim.design.goals.goal import Goal, Machined
from hornsim.output.report.contents import ReportContents, StudySummary
from hornsim.output.report.words import ABSENT, PageTable, ShownFigure, counted, gigahertz, number, percent, shown_goal

_MOST_MORE_DECIMALS = 6  # to show that a margin is not zero
_DEMANDS = {"min": "≥", "max": "≤", "spread": "spread ≤"}
_AIMS = {"maximize": "as high as can be", "minimize": "as low as can be"}


class Standing(StrEnum):
    """How a design stands against a goal."""

    MET = "Met"
    MET_OPTIONAL = "Met (optional)"
    MISSED = "Missed"
    MISSED_OPTIONAL = "Missed (optional)"
    UNCHECKED = "Not checked"
    AIM = "No limit"


class GoalRow(NamedTuple):
    """A row of the table of goals. The margin is under zero if the goal is missed."""

    label: str
    band: str
    demand: str
    value: str
    frequency: str
    margin: str
    standing: Standing


class ReportVerdict:
    """The rows of the goals, a headline, and the sentences that qualify it."""

    def __init__(self, contents: ReportContents) -> None:
        unit = contents.structure.unit
        self.rows = [_row(each, shown_goal(each.goal, unit)) for each in contents.verdicts]
        machining = contents.goal_file.machining if contents.goal_file else None
        if machining:
            self.rows.append(_yield_row(machining, contents.study))
        self._standings = [row.standing for row in self.rows if row.standing is not Standing.AIM]
        self.met = Standing.MISSED not in self._standings
        self.remarks = []
        if not contents.converged:
            self.remarks.append(_inaccuracy(contents))
        if optional := self._standings.count(Standing.MISSED_OPTIONAL):
            self.remarks.append(f"{counted(optional, 'optional goal is', 'optional goals are')} missed.")
        if Standing.UNCHECKED in self._standings:
            self.remarks.append("There is no tolerance study of these goals with the goal file's machining errors.")
        elif contents.study and not math.isnan(contents.study.share):
            self.remarks.append(yield_sentence(contents.study))
        is_clear = contents.converged and Standing.UNCHECKED not in self._standings
        self.tone = "missed" if not self.met else "doubtful" if not is_clear else "met" if self._standings else "plain"

    @property
    def headline(self) -> str:
        """The verdict in a few words."""
        count = len(self._standings)
        met = self._standings.count(Standing.MET) + self._standings.count(Standing.MET_OPTIONAL)
        if not count:
            return "No limits were set, so nothing is judged"
        if count == 1:
            return f"The goal is {self._standings[0].lower()}"
        if missed := self._standings.count(Standing.MISSED):
            return f"{missed} of {count} goals {'is' if missed == 1 else 'are'} missed"
        if met == count:
            return "Both goals are met" if count == 2 else f"All {count} goals are met"
        if Standing.UNCHECKED in self._standings:
            return f"{met} of {count} goals {'is' if met == 1 else 'are'} met, and the yield is not checked"
        return "Every required goal is met"


def yield_sentence(study: StudySummary) -> str:
    """A study's yield, with its confidence interval."""
    low, high = map(percent, study.interval)
    return (
        f"Of {study.samples:,} feeds calculated with random machining errors, {percent(study.share)} meet every "
        f"required goal ({low} to {high} at 95% confidence)."
    )


def spread_table(study: StudySummary, length_unit: str) -> PageTable:
    """Each goal's worst value as drawn and over a study's samples."""
    has_limits = not math.isnan(study.share)
    rows = []
    for goal, values, share in study.goals:
        shown = shown_goal(goal, length_unit)
        limit = [", ".join(goal.bands), _demand(goal, shown)] if has_limits else []
        rows.append([shown.heading, *limit, *map(shown.text, values), *([percent(share)] if has_limits else [])])
    spread = ["As drawn", "5%", "Median", "95%"]
    return PageTable(["Figure", "Band", "Goal", *spread, "Yield"] if has_limits else ["Figure", *spread], rows)


def _row(found: GoalVerdict, shown: ShownFigure) -> GoalRow:
    goal = found.goal
    margin = math.nan if goal.is_aim else goal.sign * (goal.limit - found.value)
    more = _more_decimals(margin / shown.size, shown.decimals)
    value = "none" if math.isnan(found.value) else shown.with_unit(shown.text(found.value, more))
    in_db = shown._replace(unit="dB") if shown.unit.startswith("dB") else shown  # a difference of levels
    met, missed = (
        (Standing.MET, Standing.MISSED) if goal.required else (Standing.MET_OPTIONAL, Standing.MISSED_OPTIONAL)
    )
    return GoalRow(
        shown.label,
        ", ".join(goal.bands),
        _demand(goal, shown),
        f"mean {value}" if goal.on_mean else value,
        "" if math.isnan(found.hertz) or math.isnan(found.value) else gigahertz(found.hertz),
        in_db.with_unit(number(margin / shown.size + 0.0, f"+.{shown.decimals + more}f")),
        Standing.AIM if goal.is_aim else met if found.met else missed,
    )


def _more_decimals(margin: float, decimals: int) -> int:
    """So that a goal which is just missed does not read as equal to its limit."""
    enough = (more for more in range(_MOST_MORE_DECIMALS) if not margin < 0 or round(margin, decimals + more))
    return next(enough, _MOST_MORE_DECIMALS)


def _demand(goal: Goal, shown: ShownFigure) -> str:
    if goal.is_aim:
        return _AIMS[goal.kind]
    return f"{_DEMANDS[goal.kind]} {shown.with_unit(number(goal.limit / shown.size, 'z.6g'))}"


def _yield_row(machining: Machined, study: StudySummary | None) -> GoalRow:
    row = GoalRow("Yield", "", f"≥ {percent(machining.share)}", ABSENT, "", ABSENT, Standing.UNCHECKED)
    if study is None or not study.is_as_specified:
        return row
    margin = 100 * (study.share - machining.share)
    return row._replace(
        value=percent(study.share),
        margin=f"{number(margin, f'+.{1 + _more_decimals(margin, 1)}f')}\N{NO-BREAK SPACE}points",
        standing=Standing.MET if margin >= 0 else Standing.MISSED,
    )


def _inaccuracy(contents: ReportContents) -> str:
    if contents.error <= contents.tol:
        return "The tolerance study did not reach the accuracy that was asked of it."
    return (
        f"The calculation did not reach the accuracy that was asked for: its error is estimated at "
        f"{contents.error:.2g}, where {contents.tol:g} was wanted."
    )
