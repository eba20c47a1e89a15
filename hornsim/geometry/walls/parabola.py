"""A wall along one section: a parabola in t, which runs from 0 at the section's start to 1 at its end. In mm."""

from typing import NamedTuple, Protocol, TypeVar

from hornsim.arrays import RealArray
from hornsim.geometry.coincidence import DECIMALS
from hornsim.geometry.structure import Ends, Region

Along = TypeVar("Along", float, RealArray)


class Parabola(NamedTuple):
    """A wall's radii at the start, the middle and the end of a section."""

    start: float
    middle: float
    end: float

    @classmethod
    def of(cls, middle: float, ends: Ends | None = None) -> "Parabola":
        """A wall from its middle radius and its end radii, as a region holds them. Without `ends` it is level."""
        return cls(ends[0], middle, ends[1]) if ends else cls(middle, middle, middle)

    @property
    def ends(self) -> Ends | None:
        """The first and the last radius as a region holds them, which is None if the wall is level."""
        return None if self.start == self.middle == self.end else (self.start, self.end)

    @property
    def bulge(self) -> float:
        """How far the middle lies outside the straight line between the ends."""
        return self.middle - (self.start + self.end) / 2

    def at(self, t: Along) -> Along:
        """The radius at t. It is exactly `start` at 0 and `end` at 1."""
        return (1 - t) * self.start + t * self.end + 4 * t * (1 - t) * self.bulge

    def slope(self, t: Along, length: float) -> Along:
        """dr/dz, in a section of this length."""
        return (self.end - self.start + 4 * (1 - 2 * t) * self.bulge) / length

    def part(self, first: float, last: float) -> "Parabola":
        """The same curve between two values of t."""
        if self.ends is None or (first, last) == (0, 1):
            return self
        return Parabola(self.at(first), self.at((first + last) / 2), self.at(last))

    def minus(self, other: "Parabola") -> "Parabola":
        """The gap from another wall out to this one."""
        return Parabola(self.start - other.start, self.middle - other.middle, self.end - other.end)

    def rounded(self) -> "Parabola":
        """The same wall without the noise of arithmetic."""
        middle = round(self.middle, DECIMALS)
        if self.start == self.middle == self.end:
            return Parabola(middle, middle, middle)
        return Parabola(round(self.start, DECIMALS), middle, round(self.end, DECIMALS))

    @property
    def least_at(self) -> float:
        """The t of the least radius."""
        rise = self.end - self.start
        if abs(rise) < -4 * self.bulge:
            return 0.5 + rise / (8 * self.bulge)
        return 0.0 if rise >= 0 else 1.0

    @property
    def least(self) -> float:
        return self.start if self.start == self.middle == self.end else self.at(self.least_at)

    @property
    def greatest(self) -> float:
        return -Parabola(-self.start, -self.middle, -self.end).least


class Span(NamedTuple):
    """A wall between two planes."""

    start: float
    stop: float
    wall: Parabola


class Annulus(Protocol):
    """A region, or a piece of one."""

    @property
    def inner(self) -> float: ...
    @property
    def outer(self) -> float: ...
    @property
    def inner_ends(self) -> Ends | None: ...
    @property
    def outer_ends(self) -> Ends | None: ...


def inner_wall(annulus: Annulus) -> Parabola:
    """An annulus's inner wall, which is level at 0 where it is the axis."""
    return Parabola.of(annulus.inner, annulus.inner_ends)


def outer_wall(annulus: Annulus) -> Parabola:
    """An annulus's outer wall."""
    return Parabola.of(annulus.outer, annulus.outer_ends)


def region_between(inner: Parabola, outer: Parabola, eps_r: float = 1.0, loss_tangent: float = 0.0) -> Region:
    """The region between two walls. A wall that is level gets no ends."""
    return Region(inner.middle, outer.middle, eps_r, loss_tangent, inner.ends, outer.ends)
