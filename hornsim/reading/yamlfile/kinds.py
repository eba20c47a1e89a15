"""What a number measures, and how that goes through arithmetic.

A bare number has no kind of its own: it may be a count, or a length in the file's unit. So a product that has one is
known only in part, and is refused only where no reading of the bare number would suit.
"""

import math
from enum import IntEnum
from typing import NamedTuple

from hornsim.errors import InputError


class QuantityKind(NamedTuple):
    """A physical dimension, as its powers of length, frequency and angle."""

    length: float = 0
    frequency: float = 0
    angle: float = 0

    def times(self, other: "QuantityKind", power: float = 1) -> "QuantityKind":
        """The kind of self × other ** power."""
        return (
            self
            if other == NUMBER
            else QuantityKind(*(round(a + power * b, 9) for a, b in zip(self, other, strict=True)))
        )


NUMBER = QuantityKind()
LENGTH = QuantityKind(length=1)
FREQUENCY = QuantityKind(frequency=1)
ANGLE = QuantityKind(angle=1)

_NAMES = {
    NUMBER: "a pure number",
    LENGTH: "a length",
    FREQUENCY: "a frequency",
    ANGLE: "an angle",
    QuantityKind(length=2): "an area",
}
_CURES = {
    NUMBER: "write it with no unit, or divide it by another of its kind",
    LENGTH: "write one such as 12.5mm",
    FREQUENCY: "write one such as 12GHz",
    ANGLE: "write one such as 15deg",
}
_CONVERSIONS = {
    (ANGLE, LENGTH): ", or 70mm*tan(15deg) for the rise of a cone",
    (FREQUENCY, LENGTH): ", or wavelength(12GHz)/4",
    (LENGTH, ANGLE): ", or atan(20mm/70mm)",
}


class Bare(IntEnum):
    """The least certain factor of a product."""

    NONE = 0
    LITERAL = 1  # a number as typed: a factor, or a length
    PARAMETER = 2  # a parameter with no unit, which may be of any kind


class Quantity(NamedTuple):
    """Lengths are in the file's unit, frequencies in hertz and angles in radians.

    `radians` is the power of pi and of the inverse functions in it. That tells `pi/6` from 30 where an angle is wanted,
    and is no part of its kind, since `pi*d/lambda` is a pure number.
    """

    value: float
    kind: QuantityKind = NUMBER
    has_unit: bool = False
    bare: Bare = Bare.LITERAL
    radians: float = 0

    @property
    def is_plain(self) -> bool:
        """Whether nothing in it says what it measures."""
        return not (self.has_unit or self.radians)

    @property
    def is_angle(self) -> bool:
        """Whether it is an angle, by its unit or as `pi/6` and `atan(x)` are."""
        return self.kind == ANGLE or (self.kind == NUMBER and self.radians == 1)

    def suits(self, wanted: QuantityKind) -> bool:
        """Whether it can stand where that kind is wanted."""
        if not self.has_unit or self.kind in (wanted, NUMBER) or self.bare == Bare.PARAMETER:
            return True
        if self.kind.angle and not wanted.angle:  # a radian is a pure number in a product, as in an arc's length
            return self.kind._replace(angle=0) == wanted != NUMBER or bool(self.bare and self.kind.length)
        if self.kind == FREQUENCY and wanted == LENGTH:
            return False
        return bool(self.bare) and not (self.kind == LENGTH and wanted in (FREQUENCY, ANGLE))

    @property
    def degrees(self) -> float:
        """Where an angle is wanted, in which a bare number is in degrees."""
        is_converted = self.kind != ANGLE and abs(self.value) > math.pi * (1 + 1e-9)  # as by atan(x) * 57.3
        is_radians = self.kind.angle == 1 or self.radians == 1
        return float(f"{math.degrees(self.value):.15g}") if is_radians and not is_converted else self.value


class WrongKind(InputError):
    """A quantity stands where another kind is wanted."""


def require(quantity: Quantity, wanted: QuantityKind, subject: str) -> None:
    """Refuses a quantity that is not of this kind. `subject` names it in the refusal."""
    if not quantity.suits(wanted):
        cure = _CURES.get(wanted, "check its units") + _CONVERSIONS.get((quantity.kind, wanted), "")
        raise WrongKind(f"{subject} is {kind_name(quantity.kind)}, where {kind_name(wanted)} is wanted; {cure}")


def kind_name(kind: QuantityKind) -> str:
    """The name of a kind of quantity, with its article."""
    powers = (f"{name}^{power:g}" for name, power in zip(kind._fields, kind, strict=True) if power)
    return _NAMES.get(kind) or f"a quantity of {' '.join(powers)}"


def product(value: float, a: Quantity, b: Quantity, power: int) -> Quantity:
    """a × b ** power, whose size is `value`."""
    kind = a.kind.times(b.kind, power)
    radians = a.radians + power * b.radians
    if kind.angle * radians < 0:  # a conversion, as in 13deg*180/pi
        kind = kind._replace(angle=kind.angle + radians)
        radians = 0
    return Quantity(value, kind, a.has_unit or b.has_unit, max(a.bare, b.bare), radians)


def alike(a: Quantity, b: Quantity, subject: str) -> Quantity:
    """Which of two quantities that are added or compared gives the result its kind."""
    sure, other = sorted((a, b), key=lambda term: (term.kind == NUMBER, term.is_plain, term.bare))
    if not (other.suits(sure.kind) or sure.suits(other.kind) and sure.kind.angle == other.kind.angle):
        raise WrongKind(
            f"{subject} joins {kind_name(a.kind)} and {kind_name(b.kind)}; give its terms units of one kind"
        )
    return sure
