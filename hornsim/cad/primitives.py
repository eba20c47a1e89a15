"""Constructive solid geometry as data, which needs no modeller. Lengths are in mm.

A primitive's faces are named `NAME.start`, `NAME.end` and `NAME.side0`, `NAME.side1` and so on. Each lies on a surface,
given as a signed distance in plain arithmetic, so that it takes numbers, arrays or NGSolve's coordinates alike.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hornsim.geometry.parts.curves import Line
from hornsim.geometry.transition.flat_faces import XYZ, FlatFace
from hornsim.geometry.transition.shapes import Loop
from hornsim.geometry.transition_air.openings import Side, loop_sides

Surface = Callable[[Any, Any, Any], Any]  # a point's signed distance from it


class Frame(NamedTuple):
    """Right-handed axes u, v and w. A primitive's cross-section lies in (u, v), and it runs along w."""

    origin: XYZ
    u: XYZ = (1.0, 0.0, 0.0)
    w: XYZ = (0.0, 0.0, 1.0)

    @property
    def v(self) -> XYZ:
        (a, b, c), (x, y, z) = self.w, self.u
        return b * z - c * y, c * x - a * z, a * y - b * x

    def local(self, x: Any, y: Any, z: Any) -> tuple[Any, Any, Any]:
        """The u, v and w of a point."""
        x, y, z = (value - start for value, start in zip((x, y, z), self.origin, strict=True))
        u, v, w = (a * x + b * y + c * z for a, b, c in (self.u, self.v, self.w))
        return u, v, w

    def point(self, u: float, v: float, w: float = 0.0) -> XYZ:
        """The x, y and z of a point."""
        x, y, z = (o + u * a + v * b + w * c for o, a, b, c in zip(self.origin, self.u, self.v, self.w, strict=True))
        return x, y, z

    def advanced(self, distance: float) -> "Frame":
        """The same axes, further along w."""
        return self._replace(origin=self.point(0.0, 0.0, distance))


class Extrusion(NamedTuple):
    """A prism of any outline."""

    name: str
    frame: Frame
    length: float
    loop: Loop

    @property
    def sides(self) -> list[Surface]:
        return [_side_surface(side) for side in loop_sides(self.loop)]


class Frustum(NamedTuple):
    """A cylinder or a cone about w."""

    name: str
    frame: Frame
    length: float
    start_radius: float
    end_radius: float
    is_slender: bool = False  # a conductor or a coaxial line, which may be many radii long

    @property
    def sides(self) -> list[Surface]:
        flare = (self.end_radius - self.start_radius) / self.length
        return [lambda u, v, w: ((u * u + v * v) ** 0.5 - self.start_radius - flare * w) / math.hypot(1, flare)]


class Imported(NamedTuple):
    """A solid from CAD, some of whose faces are drawn out into guides.

    The end of guide n is `NAME.port<n>`, and every other face is `NAME.wall`. None has a surface that can be moved.
    """

    name: str
    brep: bytes
    guides: tuple[tuple[FlatFace, float], ...]  # each face, with the length of its guide


Primitive = Extrusion | Frustum | Imported


class Body(NamedTuple):
    """The union of some primitives less some others, filled with one dielectric."""

    added: tuple[Primitive, ...]
    removed: tuple[Primitive, ...] = ()
    eps_r: float = 1.0
    loss_tangent: float = 0.0


def cylinder(name: str, frame: Frame, length: float, radius: float, *, is_slender: bool = False) -> Frustum:
    """A cylinder that starts at the frame's origin."""
    return Frustum(name, frame, length, radius, radius, is_slender)


def face_surfaces(primitive: Extrusion | Frustum) -> dict[str, Surface]:
    """The surface of each face of a primitive, by the face's name, as a function of u, v and w."""
    name = primitive.name
    ends: dict[str, Surface] = {f"{name}.start": lambda u, v, w: w, f"{name}.end": lambda u, v, w: w - primitive.length}
    return ends | {f"{name}.side{number}": side for number, side in enumerate(primitive.sides)}


def body_surfaces(bodies: Sequence[Body]) -> dict[str, Surface]:
    """The surface of every face that some bodies may have, as a function of x, y and z."""

    def placed(surface: Surface, frame: Frame) -> Surface:
        return lambda x, y, z: surface(*frame.local(x, y, z))

    return {
        name: placed(surface, primitive.frame)
        for body in bodies
        for primitive in (*body.added, *body.removed)
        if not isinstance(primitive, Imported)
        for name, surface in face_surfaces(primitive).items()
    }


def _side_surface(side: Side) -> Surface:
    if isinstance(side, Line):
        along = (side.end - side.start) / side.length
        return lambda u, v, w: (u - side.start.real) * along.imag - (v - side.start.imag) * along.real
    x, y = side.centre.real, side.centre.imag
    return lambda u, v, w: ((u - x) * (u - x) + (v - y) * (v - y)) ** 0.5 - abs(side.spoke)
