"""The cross-sections of a transition's guides, in the plane (x, y) and before they are turned. Lengths are in mm."""

import math
from dataclasses import dataclass
from typing import NamedTuple

XY = tuple[float, float]


class Vertex(NamedTuple):
    """A point of an outline. With `via`, the side to the next vertex is the circular arc through that point."""

    x: float
    y: float
    via: XY | None = None


Loop = tuple[Vertex, ...]  # the outline of one opening, anticlockwise


@dataclass(frozen=True)
class Septum:
    """A metal plate in the plane x = 0, which rises from the wall at the least y."""

    thickness: float
    height: float


@dataclass(frozen=True)
class Rectangle:
    """A rectangular guide about the axis, with its broad side along y and its corners rounded to a radius."""

    broad: float
    narrow: float
    corner: float = 0.0

    @property
    def loop(self) -> Loop:
        """Its outline."""
        x, y, radius = self.narrow / 2, self.broad / 2, self.corner
        if not radius:
            return Vertex(x, -y), Vertex(x, y), Vertex(-x, y), Vertex(-x, -y)
        inset = radius * (1 - math.sqrt(0.5))
        right = [
            Vertex(x - radius, -y, (x - inset, inset - y)),
            Vertex(x, radius - y),
            Vertex(x, y - radius, (x - inset, y - inset)),
            Vertex(x - radius, y),
        ]
        return _without_empty_sides((*right, *moved(tuple(right), math.pi)))


@dataclass(frozen=True)
class Circle:
    """A circular guide about the axis. `flats` is the depth of each of two opposite flats, which face along x."""

    radius: float
    flats: float = 0.0

    @property
    def loop(self) -> Loop:
        """Its outline."""
        x = self.radius - self.flats
        y = math.sqrt(self.radius**2 - x**2)
        upper = (Vertex(x, -y), Vertex(x, y, (0.0, self.radius)))
        return _without_empty_sides((*upper, *moved(upper, math.pi)))


@dataclass(frozen=True)
class DrawnShape:
    """A cross-section of any outline."""

    loop: Loop


CrossSection = Rectangle | Circle | DrawnShape


def moved(loop: Loop, angle: float, offset: XY = (0.0, 0.0)) -> Loop:
    """An outline turned about the axis, by radians from x towards y, and then shifted."""
    # Rounding keeps a quarter turn exact, and so keeps a shape's symmetry.
    turn = complex(round(math.cos(angle), 15), round(math.sin(angle), 15))

    def place(x: float, y: float) -> XY:
        point = complex(x, y) * turn + complex(*offset)
        return point.real, point.imag

    return tuple(Vertex(*place(x, y), via and place(*via)) for x, y, via in loop)


def _without_empty_sides(loop: Loop) -> Loop:
    following = (*loop[1:], loop[0])
    return tuple(vertex for vertex, after in zip(loop, following, strict=True) if vertex[:2] != after[:2])
