"""What stands on a sheet. A point is x + jy in mm of paper, with y upward."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Literal, NamedTuple

TEXT_HEIGHT = 2.5  # of a capital: the least that ISO 3098 allows on A3
HEADING_HEIGHT = 3.5
LINE_PITCH = 4.5  # of lines of text
ARROW_LENGTH = 2.5
DIAMETER_SIGN = "Ø"

_ARROW_HALF_WIDTH = 0.16  # of its length
_CLEARANCE = 1.0  # between a dimension's line and its text, and between an extension line and the outline
_OVERSHOOT = 1.5  # of an extension line past the dimension's line
# Widths in heights of a capital, in DejaVu Sans. A CAD program's Arial is narrower.
_NARROW, _NARROW_WIDTH = " .,:;()-ijlftrI/", 0.48
_LOWER_WIDTH = 0.88  # and a digit's
_CAPITAL_WIDTH = 1.02


class Pen(Enum):
    """A kind of line, and its width in mm."""

    FRAME = 0.5
    OUTLINE = 0.35
    FINE_OUTLINE = 0.15  # where an outline's sides are so close that the usual pen would fill the gaps
    THIN = 0.13
    CENTRE = 0.18


class Stroke(NamedTuple):
    """A path of straight lines."""

    points: Sequence[complex]
    pen: Pen = Pen.THIN


class Hatching(NamedTuple):
    """Parallel lines at each of some angles in degrees, within loops that run clockwise round holes."""

    loops: Sequence[Sequence[complex]]
    angles: tuple[float, ...]
    pitch: float


class Arrowhead(NamedTuple):
    """A filled triangle. `pointing` runs from the middle of its base to its tip."""

    tip: complex
    pointing: complex

    @property
    def points(self) -> list[complex]:
        """Its corners."""
        return [self.tip, *(self.tip - self.pointing * complex(1, side * _ARROW_HALF_WIDTH) for side in (-1, 1))]


class Lettering(NamedTuple):
    """One line of text, which is never markup. `at` is on its baseline, and upright text reads from the bottom up."""

    at: complex
    text: str
    align: Literal["left", "centre", "right"] = "left"
    height: float = TEXT_HEIGHT
    is_upright: bool = False

    @property
    def share_before(self) -> float:
        """The share of its width that lies before `at`."""
        return {"left": 0.0, "centre": 0.5, "right": 1.0}[self.align]

    @property
    def points(self) -> list[complex]:
        """Two opposite corners of the box round it."""
        width = text_width(self.text, self.height)
        corners = complex(-self.share_before * width, 0), complex((1 - self.share_before) * width, self.height)
        return [self.at + corner * (1j if self.is_upright else 1) for corner in corners]


PlainMark = Stroke | Hatching | Arrowhead | Lettering


class LinearDimension(NamedTuple):
    """The distance between two points along x, or if it is upright along y. Its line passes through `place`.

    It shows the distance on paper times `factor`.
    """

    first: complex
    second: complex
    place: complex
    is_upright: bool
    factor: float
    decimals: int
    prefix: str = ""

    @property
    def lettering(self) -> Lettering:
        """Its value: over the middle of its line, or past the second end if there is no room between them."""
        start, end = self._ends
        text = f"{self.prefix}{abs(end - start) * self.factor:.{self.decimals}f}"
        beyond = 2 * ARROW_LENGTH + text_width(text) / 2
        has_room = abs(end - start) > text_width(text) + _CLEARANCE
        middle = (start + end) / 2 if has_room else end + beyond * _unit(end - start)
        return Lettering(middle + _CLEARANCE * 1j * self._direction, text, "centre", is_upright=self.is_upright)

    @property
    def marks(self) -> Iterator[PlainMark]:
        """Its lines, its arrowheads and its text."""
        start, end = self._ends
        for foot, tip in ((self.first, start), (self.second, end)):
            if abs(tip - foot) > _CLEARANCE:
                yield Stroke([foot + _CLEARANCE * _unit(tip - foot), tip + _OVERSHOOT * _unit(tip - foot)])
        arrow = ARROW_LENGTH * _unit(end - start)
        is_tight = abs(end - start) < 3 * ARROW_LENGTH
        reach = [start, end, *((start - 2 * arrow, end + 2 * arrow) if is_tight else ())]
        reach = sorted([*reach, *map(self._on_line, self.lettering.points)], key=lambda point: (point / arrow).real)
        yield Stroke([reach[0], reach[-1]])
        yield Arrowhead(start, arrow if is_tight else -arrow)
        yield Arrowhead(end, -arrow if is_tight else arrow)
        yield self.lettering

    @property
    def points(self) -> list[complex]:
        """Points that show its extent."""
        return [self.first, self.second, *self._ends, *self.lettering.points]

    @property
    def _direction(self) -> complex:
        return 1j if self.is_upright else 1

    @property
    def _ends(self) -> tuple[complex, complex]:
        return self._on_line(self.first), self._on_line(self.second)

    def _on_line(self, point: complex) -> complex:
        return self.place + ((point - self.place) / self._direction).real * self._direction


Mark = PlainMark | LinearDimension


class PlacedMarks(NamedTuple):
    """Marks that stay together, such as a view or a table, with their own origin at `origin` on the sheet."""

    marks: Sequence[Mark]
    origin: complex = 0j


@dataclass(frozen=True)
class Sheet:
    """One page."""

    size: complex
    panels: tuple[PlacedMarks, ...]


def text_width(text: str, height: float = TEXT_HEIGHT) -> float:
    """The width of a line of text, a little overestimated."""

    def width(character: str) -> float:
        if character in _NARROW:
            return _NARROW_WIDTH
        return _LOWER_WIDTH if character.islower() or character.isdigit() else _CAPITAL_WIDTH

    return height * sum(map(width, text))


def extent(marks: Iterable[Mark]) -> tuple[complex, complex]:
    """The lower left and the upper right corner of the box round some marks. Hatching lies within its outline."""
    points = [point for mark in marks if not isinstance(mark, Hatching) for point in mark.points]
    x, y = [point.real for point in points], [point.imag for point in points]
    return complex(min(x), min(y)), complex(max(x), max(y))


def box(low: complex, high: complex, pen: Pen = Pen.THIN) -> Stroke:
    """The rectangle with these opposite corners."""
    return Stroke([low, complex(high.real, low.imag), high, complex(low.real, high.imag), low], pen)


def _unit(step: complex) -> complex:
    return step / abs(step)
