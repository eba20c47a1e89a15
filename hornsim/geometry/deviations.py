"""The ways in which a real feed misses being a body of revolution. Lengths are in mm, and angles in radians."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

XY = tuple[float, float]

MOST_TILT = 10.0  # degrees: far past what a small deviation can be


class BodyKind(StrEnum):
    """What a deviation can be of."""

    WALL = "wall"  # all the metal that is joined to the horn's wall
    ROD = "rod"  # a rod, a tube or a ring that is not
    PART = "part"


class Body(NamedTuple):
    """Something that moves as one. Rods are numbered from 1 by where they start, and parts as the file lists them."""

    kind: BodyKind
    number: int | None = None  # None for the wall, and for all the rods together

    def __str__(self) -> str:
        return f"{self.kind} {self.number}" if self.number else str(self.kind)


@dataclass(frozen=True)
class Weight:
    """What bends a rod: its material, and the part of gravity that acts across the axis."""

    density: float  # kg/m³
    modulus: float  # Young's, in GPa
    gravity: XY  # in units of standard gravity


@dataclass(frozen=True)
class Droop:
    """A rod's bending under its own weight. `size` is its greatest deflection, or else what decides that."""

    size: XY | Weight
    # Each is a length that is clamped, or with equal ends a point that rests on something. One alone is a clamp, and
    # with none the rod is clamped at its first face.
    supports: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Deviation:
    """A small departure of a body, or of its metal from z = `start` to `stop`. Those of one body add up.

    An end that is infinite carries on through the port there, and a wall's takes the outside along.
    What is not given is None. A size of zero still counts, so that the waves have derivatives by it.
    """

    body: Body
    start: float = -math.inf
    stop: float = math.inf
    offset: XY | None = None
    tilt: XY | None = None  # towards which its far end goes
    pivot: float | None = None  # the z on the axis about which it tilts; None for its first face
    oval: float | None = None  # an ellipse's semi-axes are the radius plus and minus this
    angle: float = 0.0  # φ of that ellipse's long axis
    droop: Droop | None = None

    def axis(self, first_face: float) -> tuple[complex, complex]:
        """Where its offset and tilt put the body's axis at z = 0, as x + jy, and that axis's slope."""
        slope = complex(*self.tilt or ())
        return complex(*self.offset or ()) - slope * (first_face if self.pivot is None else self.pivot), slope

    def placed(self, place: Callable[[float], float]) -> "Deviation":
        """The same deviation, with each of its planes moved to the z that `place` gives. An endless end stays so."""

        def moved(z: float) -> float:
            return place(z) if math.isfinite(z) else z

        droop = self.droop
        return replace(
            self,
            start=moved(self.start),
            stop=moved(self.stop),
            pivot=None if self.pivot is None else moved(self.pivot),
            droop=droop and replace(droop, supports=tuple((moved(low), moved(high)) for low, high in droop.supports)),
        )

    @property
    def orders(self) -> set[int]:
        """The azimuthal orders of its displacement: 1 if it moves the axis, and 2 if it is oval."""
        moves_axis = any(each is not None for each in (self.offset, self.tilt, self.droop))
        return {order for order, has in ((1, moves_axis), (2, self.oval is not None)) if has}


def displacement_orders(deviations: Iterable[Deviation]) -> list[int]:
    """The rising azimuthal orders of the displacement that these deviations make."""
    return sorted({order for deviation in deviations for order in deviation.orders})


def mouth_pose(deviations: Iterable[Deviation], length: float) -> tuple[complex, complex]:
    """The centre as x + jy of the mouth of a horn so long, and the slope of the horn's axis there."""
    at_mouth = [each for each in deviations if each.body.kind is BodyKind.WALL and each.stop == math.inf]
    lines = [each.axis(max(each.start, 0.0)) for each in at_mouth]
    return sum((shift + slope * length for shift, slope in lines), 0j), sum((slope for _, slope in lines), 0j)


def deviations_summary(deviations: Iterable[Deviation]) -> str:
    """A few words on what deviates and how, such as "rod 2 offset and tilted, wall oval"."""
    ways: dict[Body, dict[str, None]] = {}
    for each in deviations:
        sizes = {"offset": each.offset, "tilted": each.tilt, "drooping": each.droop, "oval": each.oval}
        ways.setdefault(each.body, {}).update({word: None for word, size in sizes.items() if size is not None})
    return ", ".join(f"{body} {' and '.join(words)}" for body, words in ways.items())
