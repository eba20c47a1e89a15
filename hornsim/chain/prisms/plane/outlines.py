"""What can be told from a guide's outlines alone: its mirrors, its width, and its corners."""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.chain.junction import Parity
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.parts.curves import Arc
from hornsim.geometry.transition.shapes import Loop
from hornsim.geometry.transition_air.openings import Side, extent, loop_sides

Outlines = tuple[Loop, ...]  # of one guide, which is open on their left

MIRROR_IMAGES = (-1, 1), (1, -1)  # the signs of x and y in the mirror x → −x, and in y → −y
_PROBES = np.array([0.0, 0.25, 0.5])  # along a side: three points fix a line or an arc
_FACING = -0.5  # two walls face each other if the cosine between their directions is under this
_EXACT = 1e-10  # mm: more than the rounding of a turned outline, and far less than the move of a derivative


class Mirrors(NamedTuple):
    """Which of x → −x and y → −y are symmetries. Only the sector where those coordinates are positive is meshed."""

    x: bool = False
    y: bool = False

    @property
    def images(self) -> list[tuple[int, int]]:
        """The signs of x and y in each image of the sector, itself first."""
        return list(product((1, -1) if self.x else (1,), (1, -1) if self.y else (1,)))

    @property
    def parities(self) -> tuple[Parity, ...]:
        """All that a mode can have."""
        return tuple(Parity(x * self.x, y * self.y) for x, y in self.images)

    def shared_with(self, other: "Mirrors") -> "Mirrors":
        """Those that both have."""
        return Mirrors(self.x and other.x, self.y and other.y)


def reflected(points: ComplexArray, image: tuple[int, int]) -> ComplexArray:
    """Points, or vectors, with x and y times these signs."""
    return image[0] * points.real + 1j * image[1] * points.imag


def sides_of(outlines: Outlines) -> list[Side]:
    """The lines and arcs of all of a guide's outlines."""
    return [side for loop in outlines for side in loop_sides(loop)]


def distances(sides: Sequence[Side], points: ComplexArray) -> RealArray:
    """(sides, P) from each side to each point."""
    return np.array([np.abs(side.at(side.nearest(points)) - points) for side in sides])


def direction(side: Side, t: float) -> complex:
    """The unit tangent at a share t of the way along a side."""
    step = side.spoke * 1j * side.turn * np.exp(1j * side.turn * t) if isinstance(side, Arc) else side.end - side.start
    return complex(step / abs(step))


def misfit(outlines: Outlines, other: Outlines, image: tuple[int, int] = (1, 1)) -> float:
    """About how far the walls of a guide, or of this image of it, stray from those of another."""
    probes = np.concatenate([side.at(_PROBES) for side in sides_of(outlines)])
    return float(distances(sides_of(other), reflected(probes, image)).min(axis=0).max())


def mirrors_of(guides: Sequence[Outlines]) -> Mirrors:
    """The mirrors that take each of these guides onto itself."""
    return Mirrors(*(all(misfit(guide, guide, image) <= _EXACT for guide in guides) for image in MIRROR_IMAGES))


def width_of(outlines: Outlines) -> float:
    """The longer side of the least box that holds a guide."""
    low, high = extent(sides_of(outlines))
    return max((high - low).real, (high - low).imag)


def narrowest(outlines: Outlines) -> float:
    """About the least distance between two of a guide's walls that face each other, across air or across metal."""
    sides = sides_of(outlines)
    middles = np.concatenate([side.at(np.array([0.5])) for side in sides])
    directions = np.array([direction(side, 0.5) for side in sides])
    gaps = distances(sides, middles)[(directions[:, None] * directions.conj()).real < _FACING]
    return float(gaps[gaps > SAME_PLACE].min(initial=math.inf))


def corner_angles(outlines: Outlines) -> list[tuple[complex, float]]:
    """Each vertex of a guide, with the angle in radians that is open there."""
    found = []
    for sides in map(loop_sides, outlines):
        for before, after in zip(sides, (*sides[1:], sides[0]), strict=True):
            turn = np.angle(direction(after, 0.0) / direction(before, 1.0))
            found.append((complex(after.at(np.zeros(1))[0]), math.pi - float(turn)))
    return found
