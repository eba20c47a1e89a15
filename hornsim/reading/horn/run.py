"""Lays the pieces of one body one after another along the axis, with their machining errors."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.geometry.pieces import Filling, Piece
from hornsim.limits import MAX_SECTIONS
from hornsim.reading.horn.tapers import Taper
from hornsim.reading.yamlfile.fields import Fields

FILLING_KEYS = ("eps_r", "loss_tangent")

# A smooth wall's steps, in wavelengths. docs/files.md gives the error that they leave.
_LONGEST_STEP = 1 / 20
_TALLEST_STEP = 1 / 100
_LEAST_STEPS = 8
_TM11_CUTOFF = 3.8317  # over the radius: an input guide is seldom used above it, so walls are cut for that at least


@dataclass
class Machining:
    """How a design is made: how smooth walls are cut, and what error each dimension gets.

    `steps` remembers each smooth wall's count, so that the designs made with it differ smoothly.
    `error` is asked once for each dimension, by its name and its kind: radius, length or position.
    """

    highest_hz: float = 0.0
    input_radius: float = 0.0  # of the horn, once it is known
    steps: dict[tuple[str, int], int] = field(default_factory=dict)
    error: Callable[[str, str], float] | None = None


class Run:
    """One body's pieces so far. `z` is where the next starts, and `radius` is the drawn radius that it starts from."""

    def __init__(self, machining: Machining, z: float = 0.0, earlier: int = 0) -> None:
        self.machining, self.z, self._earlier = machining, z, earlier
        self.radius: float | None = None
        self.pieces: list[Piece] = []

    def made(self, value: float, fields: Fields, name: str, kind: str) -> float:
        """A dimension with its machining error. The axis has none."""
        if self.machining.error is None or not value:
            return value
        made = value + self.machining.error(f"{fields.node.path.name}:{fields.node.line + 1} {name}", kind)
        if made <= 0:
            fields.fail(f"a machining error takes away all of the {name} ({value:g} mm); use smaller errors")
        return made

    def add(
        self, fields: Fields, name: str, z: tuple[float, float], r: tuple[float, float], filling: Filling | None
    ) -> None:
        """Adds a piece between two planes and two radii, without moving on."""
        if self._earlier + len(self.pieces) >= 2 * MAX_SECTIONS:
            fields.fail(f"the file is over the limit of {MAX_SECTIONS:,} sections; use fewer or longer ones")
        self.pieces.append(Piece(*z, *r, filling, fields.node, name))

    def lay(self, fields: Fields, name: str, length: float, r: tuple[float, float], filling: Filling | None) -> None:
        """Adds a piece, and moves on past it."""
        self.add(fields, name, (self.z, self.z + length), r, filling)
        self.z += length

    def staircase(self, fields: Fields, taper: Taper, length: float) -> RealArray:
        """The radius at the middle of each of a smooth wall's equal steps."""
        place, radii = (fields.node.path.name, self._earlier + len(self.pieces)), taper.at(np.linspace(0, 1, 101))
        if "steps" in fields:
            self.machining.steps[place] = fields.count("steps")
        elif place not in self.machining.steps:
            if not self.machining.input_radius:
                self.machining.input_radius = self.pieces[0].outer if self.pieces else float(radii[0])
            wavelength = 2 * math.pi * self.machining.input_radius / _TM11_CUTOFF
            wavelength = min(wavelength, LIGHT_SPEED / max(self.machining.highest_hz, 1.0)) / math.sqrt(
                read_filling(fields).eps_r
            )
            rise = float(np.abs(np.diff(radii)).sum())
            count = math.ceil(max(length / _LONGEST_STEP, rise / _TALLEST_STEP) / wavelength)
            if count > MAX_SECTIONS:
                fields.fail(f"this wall needs {count:,} steps, over the limit of {MAX_SECTIONS:,} sections; give steps")
            self.machining.steps[place] = max(_LEAST_STEPS, count)
        self.radius, count = float(radii[-1]), self.machining.steps[place]
        return taper.at((np.arange(count) + 0.5) / count)


def read_filling(fields: Fields) -> Filling:
    """Air, unless the block says otherwise."""
    return Filling(fields.number("eps_r", 1, 1000, 1.0), fields.number("loss_tangent", 0, 1, 0.0))


def read_span(fields: Fields, taper: Taper) -> float:
    """A cone's length, which its points may give."""
    length = fields.length("length", taper.span)
    if taper.span is not None and not math.isclose(length, taper.span, rel_tol=1e-9):
        fields.fail(f"length is {length:g} mm, but the points span {taper.span:g} mm; remove length", "length")
    return length
