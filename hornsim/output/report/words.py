"""How the page names figures of merit, and writes numbers."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from hornsim.arrays import RealArray
from hornsim.design.goals.goal import Goal
from hornsim.figures.catalogue.entry import ANTENNA, AnyFigure
from hornsim.figures.catalogue.quantities import FigureQuantity, FigureUnit
from hornsim.reading.quantities import LENGTH_UNITS
from hornsim.wording import capitalised

ABSENT = "–"
_GIGAHERTZ = 1e9
_GIGAHERTZ_DIGITS = 6
_LENGTH_STEP = 0.01  # mm, of the last decimal
_DECIMALS = {FigureUnit.FRACTION: 3, FigureUnit.NONE: 3, FigureUnit.PER_DEGREE: 4}  # any other unit has two
# Where the catalogue's label leans on a manual that the page's reader does not have.
_FULLER_LABELS = {
    "gain_dbi": "realised gain",
    "front_cross_pol_db": "cross-polar, in front",
    "sidelobe_or_shoulder_db": "sidelobe or shoulder",
    "phase_centre_mm": "phase centre, from the aperture",
    "noise_temperature_k": "noise from the loss",
}


class ShownFigure(NamedTuple):
    """A figure of merit as the page has it. Lengths are in the design's unit, whose `size` is in mm."""

    label: str
    unit: str
    size: float
    decimals: int

    @property
    def heading(self) -> str:
        """Its label and its unit."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, value: float, more_decimals: int = 0) -> str:
        """A value without its unit."""
        return number(value / self.size, f"z.{self.decimals + more_decimals}f")

    def with_unit(self, text: str) -> str:
        """A value's text, and the unit after it."""
        if not self.unit or text == ABSENT:
            return text
        return f"{text}°" if self.unit == "°" else f"{text}\N{NO-BREAK SPACE}{self.unit}"


def shown_figure(figure: AnyFigure, length_unit: str) -> ShownFigure:
    """An entry of the catalogue."""
    return _shown(_label(figure), figure.quantity, length_unit)


def shown_goal(goal: Goal, length_unit: str) -> ShownFigure:
    """A goal's figure, which says whether it is the antenna's."""
    merit = goal.merit
    if goal.mask:
        label = f"{'cross' if goal.mask.is_cross else 'co'}-polar excess over the mask"
        label += "".join(f" no. {word}" for word in goal.figure.split("_") if word.isdigit())
    elif goal.monotonic:
        label = f"greatest {'fall' if goal.monotonic.rises else 'rise'} of {goal.monotonic.name}"
    else:
        label = _label(merit) if merit else goal.figure
    is_antenna = merit is not None and merit.owner is ANTENNA and not label.startswith("antenna")
    return _shown(f"antenna: {label}" if is_antenna else label, goal.quantity, length_unit)


def _label(figure: AnyFigure) -> str:
    return _FULLER_LABELS.get(figure.name, figure.label)


def _shown(label: str, quantity: FigureQuantity, length_unit: str) -> ShownFigure:
    label = capitalised(label)
    if quantity.unit is FigureUnit.MM:
        size = LENGTH_UNITS[length_unit]
        return ShownFigure(label, length_unit, size, max(math.ceil(math.log10(size / _LENGTH_STEP)), 0))
    # A printed table's form has more decimals for what is small, as a loss or an antenna's beamwidth is.
    decimals = max(_DECIMALS.get(quantity.unit, 2), int(quantity.form[-2]))
    return ShownFigure(label, quantity.unit.symbol, 1.0, decimals)


def number(value: float, form: str) -> str:
    """A number with a true minus sign. NaN is a dash."""
    if math.isnan(value):
        return ABSENT
    return format(value, form).replace("inf", "∞").replace("-", "−")


def gigahertz(hertz: float, digits: int = _GIGAHERTZ_DIGITS) -> str:
    """A frequency without its unit."""
    return number(hertz / _GIGAHERTZ, f".{digits}g")


def band_text(hertz: RealArray) -> str:
    """The range of some frequencies in rising order."""
    return f"{range_text(map(gigahertz, hertz[[0, -1]]))}\N{NO-BREAK SPACE}GHz"


def range_text(ends: Iterable[str]) -> str:
    """From one value to another, or the one if they read alike."""
    return " to ".join(dict.fromkeys(ends))


def percent(share: float) -> str:
    """A share to a tenth of a per cent."""
    return ABSENT if math.isnan(share) else f"{share:.1%}".replace(".0%", "%")


def counted(count: int, thing: str, things: str = "") -> str:
    """Such as "1 goal" or "3 goals"."""
    return f"{count:,} {thing if count == 1 else things or thing + 's'}"


class PageTable(NamedTuple):
    """Rows of text, each under the `headings` and headed by its first cell."""

    headings: list[str]
    rows: list[list[str]]
