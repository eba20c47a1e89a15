"""Lays the pieces of one body one after another along the axis, with their machining errors."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.geometry.coincidence import DECIMALS
from hornsim.geometry.machining.sections import Error, made_curve
from hornsim.geometry.outside.rings import Ring
from hornsim.geometry.pieces import Filling, Piece
from hornsim.geometry.walls.parabola import Parabola
from hornsim.geometry.walls.smooth import Curve, Cuts, cut, cutting_wavelength
from hornsim.limits import MAX_SECTIONS
from hornsim.reading.horn.tapers import Taper
from hornsim.reading.materials import read_filling
from hornsim.reading.yamlfile.fields import Fields
from hornsim.reading.yamlfile.tree import Node

_LOST_SHARE = 0.05  # of the radius: a point that is further beyond the steps on both its sides is a feature of its own


@dataclass
class Machining:
    """How a design is made: how smooth walls are cut, and what error each dimension gets.

    `steps` remembers where each smooth wall is cut, so that the designs made with it differ smoothly.
    `error` is asked once for each dimension, by its name and its kind: radius, length or position.
    """

    highest_hz: float = 0.0
    input_radius: float = 0.0  # of the horn, once it is known
    steps: dict[tuple[str, int], Cuts] = field(default_factory=dict)
    error: Error | None = None


class _Made(NamedTuple):
    """The machining error of a radius, and whether a smooth wall ends on it."""

    error: float
    is_smooth: bool


class Run:
    """One body's pieces so far. `z` is where the next starts, and `radius` is the drawn radius that it starts from."""

    def __init__(self, machining: Machining, z: float = 0.0, earlier: int = 0) -> None:
        self.machining, self.z, self._earlier = machining, z, earlier
        self.radius: float | None = None
        self.pieces: list[Piece] = []
        self.choke = 0.0, 0.0  # z and the drawn radius of the outer edge of the last axial groove's mouth
        self.rings: list[Ring] = []
        self._made: dict[float, _Made] = {}  # by the drawn radius, in the block in hand
        self._made_before: dict[float, _Made] = {}

    def start_block(self, node: Node) -> None:
        """Each block knows the errors of the one before it, so that a smooth wall has no step at either end."""
        if self.rings:
            node.fail("chokes with set_back are measured from the aperture, so they come last; move this before them")
        self._made_before, self._made = self._made, {}

    def made(self, value: float, fields: Fields, name: str, kind: str) -> float:
        """A dimension with its machining error. The axis has none."""
        if self.machining.error is None or not value:
            return value
        made = value + self.machining.error(f"{fields.node.path.name}:{fields.node.line + 1} {name}", kind)
        if made <= 0:
            fields.fail(f"a machining error takes away all of the {name} ({value:g} mm); use smaller errors")
        if kind == "radius":
            self._made[round(value, DECIMALS)] = _Made(made - value, False)
        return made

    def made_straight(self, radius: float, fields: Fields, name: str) -> float:
        """The radius of a plain length. One that carries on from a smooth wall has that wall's error."""
        before = self._made_before.get(round(radius, DECIMALS))
        if before is None or not before.is_smooth:
            return self.made(radius, fields, name, "radius")
        self._made[round(radius, DECIMALS)] = _Made(before.error, False)
        return radius + before.error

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

    def add_smooth(
        self, fields: Fields, name: str, z: tuple[float, float], r: tuple[Parabola, Parabola], filling: Filling | None
    ) -> None:
        """As `add`, between two walls that may slope."""
        self.add(fields, name, z, (r[0].middle, r[1].middle), filling)
        self.pieces[-1] = self.pieces[-1]._replace(inner_ends=r[0].ends, outer_ends=r[1].ends)

    def staircase(self, fields: Fields, taper: Taper) -> RealArray:
        """The radius at the middle of each of a cone's equal `steps`."""
        count = fields.count("steps")
        self.radius = float(taper.at(np.linspace(0, 1, 101))[-1])
        middles = (np.arange(count) + 0.5) / count
        _warn_of_lost_points(fields, taper, middles)
        return taper.at(middles)

    def cuts(self, fields: Fields, curve: Curve, length: float) -> Cuts:
        """Where a smooth wall is cut into sections."""
        machining, place = self.machining, (fields.node.path.name, self._earlier + len(self.pieces))
        known = machining.steps.get(place)
        if known is None or known.stretch[-1] != len(curve.knots) - 2:
            if not machining.input_radius:
                machining.input_radius = self.pieces[0].outer if self.pieces else curve.ends[0]
            wavelength = cutting_wavelength(machining.input_radius, machining.highest_hz, read_filling(fields).eps_r)
            try:
                machining.steps[place] = cut(curve, length, wavelength)
            except InputError as error:
                if str(error).startswith(str(fields.node.path)):  # the curve itself was refused
                    raise
                fields.fail(str(error))
        return machining.steps[place]

    def made_curve(self, curve: Curve, fields: Fields, name: str) -> Curve:
        """A smooth wall starts with the error of a radius that it carries on from, and ends with its own."""
        if self.machining.error is None:
            return curve
        first, last = (round(end, DECIMALS) for end in curve.ends)
        own = self.machining.error(f"{fields.node.path.name}:{fields.node.line + 1} {name}", "radius")
        before = self._made_before.get(first) if first else None
        made = made_curve(curve, own if before is None else before.error, own)
        if any(drawn and radius <= 0 for drawn, radius in zip((first, last), made.ends, strict=True)):
            fields.fail(f"a machining error takes away all of the {name}; use smaller errors")
        self._made[last] = _Made(made.ends[1] - last, True)
        return made


def _warn_of_lost_points(fields: Fields, taper: Taper, middles: RealArray) -> None:
    """An iris or a slot of a table can fall between the middles of two steps."""
    knots, stairs = taper.curve.knots[1:-1], taper.at(places := np.array([0, *middles, 1]))
    radii, after = taper.curve.within(np.arange(len(knots)), np.ones(len(knots))), np.searchsorted(places, knots)
    low, high = np.sort([stairs[np.maximum(after - 1, 0)], stairs[after]], axis=0)
    lost = radii[np.maximum(low - radii, radii - high) > _LOST_SHARE * high]
    if lost.size:
        fields["steps"].warn(
            f"the point at a radius of {lost[0]:g} mm falls between two of these steps, and is lost; "
            "remove steps to solve the wall through every point"
        )


def read_span(fields: Fields, taper: Taper) -> float:
    """A cone's length, which its points may give."""
    length = fields.length("length", taper.span)
    if taper.span is not None and not math.isclose(length, taper.span, rel_tol=1e-9):
        fields.fail(f"length is {length:g} mm, but the points span {taper.span:g} mm; remove length", "length")
    return length
