"""What the comparison of two results gives."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hornsim.api.compare.entries import ComparedResult
from hornsim.figures.differences import interpolation_error, points_within
from hornsim.output.plots.panels import Panel
from hornsim.reading.results.contents import Trace
from hornsim.reading.results.notes import some_of, span_of

RANGE_DB = 30.0  # under a curve's peak: lower, the depth of a null would be all that is compared
CROSS_RANGE_DB = 10.0  # a cross-polar lobe is itself far down


class Difference(NamedTuple):
    """How far one curve lies from the first result's: a row of compare.csv."""

    result: str
    quantity: str
    points: int
    largest: float
    at: str
    rms: float
    against: str
    compared: str  # what was compared with what


@dataclass
class Findings:
    """The differences of one result from the first, the curves to plot, and sentences on how they were compared."""

    first: ComparedResult
    other: ComparedResult
    differences: list[Difference] = field(default_factory=list)
    panels: dict[Panel, dict[str, Trace]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add_difference(self, quantity: str, gap: Trace, unit: str, compared: str) -> None:
        """Records a difference, from its size at each point and the unit of the points."""
        worst = gap.y.argmax()
        place = f"{gap.x[worst]:.7g} {unit}"
        rms = math.sqrt(np.mean(gap.y**2))
        self.differences.append(
            Difference(
                str(self.other), quantity, len(gap.x), float(gap.y[worst]), place, rms, str(self.first), compared
            )
        )

    def add_panel(self, panel: Panel, first: Trace, other: Trace) -> None:
        """The two results' curves of one quantity."""
        self.panels[panel] = {str(self.first): first, str(self.other): other}

    def note_interpolation(self, what: str, first: Trace, other: Trace, slight: float) -> None:
        """Says so if interpolation between too few frequencies may account for more than a slight difference."""
        if interpolation_error(first, other) > slight:
            self.notes.append(
                f"Part of the difference in the {what} comes from interpolating between few frequencies; "
                "solve at the same frequencies, or at many more."
            )

    def note_range(self, what: str, first: Trace, other: Trace, unit: str) -> None:
        """Says how much of a file's curve lies beyond the ends of the curve that it is compared with."""
        for entry, trace, partner, bounds in (
            (self.other, other, self.first, first),
            (self.first, first, self.other, other),
        ):
            beyond = len(trace.x) - len(points_within(trace, bounds))
            if beyond and self._is_told(entry):
                self.notes.append(
                    f"Not compared: {beyond:,} of the {len(trace.x):,} points in the {what} of {entry}, "
                    f"as {partner} has only {span_of(bounds.x[[0, -1]])} {unit}."
                )

    def note_unmatched(self, first: Collection[str], other: Collection[str], compared: Collection[str]) -> None:
        """Says which of the things that a file holds, given by their names, are not among those compared."""
        for entry, names, partner in ((self.other, other, self.first), (self.first, first, self.other)):
            unmatched = [name for name in names if name not in compared]
            if unmatched and self._is_told(entry):
                self.notes.append(f"Not compared: the {some_of(unmatched)} of {entry}, with no match in {partner}.")

    def _is_told(self, entry: ComparedResult) -> bool:
        """A result folder holds far more than a file that it is compared with, and nobody need be told so."""
        return not entry.is_own or (entry is self.other and self.first.is_own)
