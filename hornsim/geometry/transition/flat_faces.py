"""The flat faces of a solid from CAD that a guide can continue. Lengths are in mm."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from hornsim.geometry.transition.shapes import Circle, Loop, Rectangle, moved

XYZ = tuple[float, float, float]

SIDES = ("+x", "-x", "+y", "-y", "+z", "-z")


@dataclass(frozen=True)
class Annulus:
    """The cross-section of a coaxial guide, or with an `inner` of 0 that of a circular one."""

    inner: float
    outer: float


class FlatFace(NamedTuple):
    """A face whose shape has its own x along `u`, and its own z along `w`."""

    shape: Rectangle | Annulus
    centre: XYZ
    u: XYZ
    w: XYZ
    outward: int  # 1 if w points out of the solid, or else −1

    @property
    def radius(self) -> float:
        """Of the least circle that holds it."""
        shape = self.shape
        return shape.outer if isinstance(shape, Annulus) else math.hypot(shape.broad, shape.narrow) / 2

    @property
    def area(self) -> float:
        shape = self.shape
        return math.pi * (shape.outer**2 - shape.inner**2) if isinstance(shape, Annulus) else shape.broad * shape.narrow

    @property
    def loops(self) -> tuple[Loop, ...]:
        """Its outline and that of any hole: in the feed's x and y if it lies across the axis, or else in its own."""
        shape = self.shape
        radii = (shape.outer, shape.inner) if isinstance(shape, Annulus) else ()
        loops = (shape.loop,) if isinstance(shape, Rectangle) else [Circle(radius).loop for radius in radii if radius]
        if self.w[2] != 1:
            return tuple(loops)
        return tuple(moved(loop, math.atan2(self.u[1], self.u[0]), self.centre[:2]) for loop in loops)

    @property
    def summary(self) -> str:
        """Its shape and size, in a few words."""
        shape = self.shape
        if isinstance(shape, Rectangle):
            return f"rectangular, {shape.broad:.5g} by {shape.narrow:.5g} mm"
        if shape.inner:
            return f"coaxial, {2 * shape.inner:.5g} to {2 * shape.outer:.5g} mm across"
        return f"circular, {2 * shape.outer:.5g} mm across"
