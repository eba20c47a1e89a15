"""The kinds of outside. Each is an `Outside`, where its members are described. Lengths are in mm."""

from collections.abc import Callable
from dataclasses import dataclass

from hornsim.geometry.coincidence import TYPED_PLACE
from hornsim.geometry.outside.envelope import wall_envelope
from hornsim.geometry.outside.outline import as_meant, fault_in_curve, fault_in_points, from_the_axis
from hornsim.geometry.structure import Point, Structure


@dataclass(frozen=True)
class Flange:
    """The aperture lies in an endless metal plane."""

    is_half_space = True
    thickness = None
    points = ()
    dimensions = ()

    def outline(self, structure: Structure) -> tuple[Point, ...]:
        return ()

    def fault(self, structure: Structure) -> str | None:
        return None

    def summary(self, length: Callable[[float], str]) -> str:
        return "radiating from a flange"

    def as_yaml(self, length: Callable[[float], str], point: Callable[[Point], str]) -> str:
        return "flange"

    def as_json(self) -> dict[str, object]:
        return {"flange": True}


@dataclass(frozen=True)
class Wall:
    """The body's outside follows the inside, `thickness` away from it."""

    thickness: float

    is_half_space = False
    points = ()

    @property
    def dimensions(self) -> tuple[float, ...]:
        return (self.thickness,)

    def outline(self, structure: Structure) -> tuple[Point, ...]:
        return from_the_axis([*wall_envelope(structure, self.thickness), (-self.thickness, 0.0)])

    def fault(self, structure: Structure) -> str | None:
        if self.thickness > TYPED_PLACE:
            return None
        return f"the outside wall is {self.thickness:g} mm thick; give it a thickness above zero"

    def summary(self, length: Callable[[float], str]) -> str:
        return f"radiating with an outside wall {length(self.thickness)} thick"

    def as_yaml(self, length: Callable[[float], str], point: Callable[[Point], str]) -> str:
        return f"{{wall: {length(self.thickness)}}}"

    def as_json(self) -> dict[str, object]:
        return {"wall": self.thickness}


@dataclass(frozen=True)
class Outline:
    """The body's outside, from its front round to its back on the axis.

    The curve starts on the axis at the first point's z. It runs across every opening of the last section,
    in the plane of the aperture, and round any metal that stands out of it.
    """

    points: tuple[Point, ...]

    is_half_space = False
    thickness = None

    @property
    def dimensions(self) -> tuple[float, ...]:
        return tuple(value for point in self.points for value in point)

    def outline(self, structure: Structure) -> tuple[Point, ...]:
        return from_the_axis(as_meant(self.points, structure))

    def fault(self, structure: Structure) -> str | None:
        return fault_in_points(self.points) or fault_in_curve(self.outline(structure), structure)

    def summary(self, length: Callable[[float], str]) -> str:
        return "radiating with its outside's outline"

    def as_yaml(self, length: Callable[[float], str], point: Callable[[Point], str]) -> str:
        return f"{{outline: [{', '.join(map(point, self.points))}]}}"

    def as_json(self) -> dict[str, object]:
        return {"outline": self.points}
