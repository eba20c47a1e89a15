"""Lays the pieces of one body one after another along the axis."""

import math
from dataclasses import dataclass, field

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.geometry.outside.rings import Ring
from hornsim.geometry.pieces import Filling, Piece
from hornsim.geometry.walls.parabola import Parabola
from hornsim.geometry.walls.smooth import Curve, Cuts, cut, cutting_wavelength
from hornsim.limits import MAX_SECTIONS
from hornsim.reading.horn.tapers import Taper
from hornsim.reading.materials import read_filling
from hornsim.reading.yamlfile.mapping import MappingReader
from hornsim.reading.yamlfile.tree import Node

_LOST_SHARE = 0.05  # of the radius: a point that is further beyond the steps on both its sides is a feature of its own


@dataclass
class WallCuts:
    """Where each smooth wall is cut into sections. The designs that are built with one of these differ smoothly."""

    highest_hz: float = 0.0
    input_radius: float = 0.0  # of the horn, once it is known
    known: dict[tuple[str, int], Cuts] = field(default_factory=dict)  # by file, and the number of its first piece


class Sizes:
    """The dimensions of one body. Each method is given one, by its name, and returns it as drawn.

    A subclass may alter them, as tolerance analysis does.
    """

    def follow(self, body: "BodyBuilder", is_rod: bool) -> None:
        """Is told of the body whose dimensions are to come, which knows how far it has got."""

    def start_block(self) -> None:
        """Marks the start of the file's next block."""

    def position(self, z: float, node: Node) -> float:
        """Where a rod starts."""
        return z

    def length(self, length: float, fields: MappingReader, name: str) -> float:
        """A length along the axis."""
        return length

    def radius(self, radius: float, fields: MappingReader, name: str, *, is_plain: bool = False) -> float:
        """A radius. That of a plain section may carry on from a smooth wall."""
        return radius

    def curve(self, curve: Curve, fields: MappingReader, name: str) -> Curve:
        """A smooth wall."""
        return curve


class BodyBuilder:
    """The pieces so far of the horn's open space, or of one rod or tube."""

    def __init__(self, cuts: WallCuts, sizes: Sizes, z: float = 0.0, earlier: int = 0) -> None:
        self.sizes = sizes
        self.z = z  # where the next piece starts
        self.radius: float | None = None  # the drawn radius that the next piece starts from
        self.pieces: list[Piece] = []
        self.choke = 0.0, 0.0  # z and the drawn radius of the outer edge of the last axial groove's mouth
        self.rings: list[Ring] = []
        self._cuts = cuts
        self._earlier = earlier  # how many pieces the bodies before it have
        sizes.follow(self, is_rod=earlier > 0)

    def start_block(self, node: Node) -> None:
        """Starts the file's next block, or refuses it where none may follow."""
        if self.rings:
            node.fail("chokes with set_back are measured from the aperture, so they come last; move this before them")
        self.sizes.start_block()

    def add(
        self, fields: MappingReader, name: str, z: tuple[float, float], r: tuple[float, float], filling: Filling | None
    ) -> None:
        """Adds a piece between two planes and two radii, without moving on."""
        if self._earlier + len(self.pieces) >= 2 * MAX_SECTIONS:
            fields.fail(f"the file is over the limit of {MAX_SECTIONS:,} sections; use fewer or longer ones")
        self.pieces.append(Piece(*z, *r, filling, fields.node, name))

    def lay(
        self, fields: MappingReader, name: str, length: float, r: tuple[float, float], filling: Filling | None
    ) -> None:
        """Adds a piece, and moves on past it."""
        self.add(fields, name, (self.z, self.z + length), r, filling)
        self.z += length

    def add_smooth(
        self,
        fields: MappingReader,
        name: str,
        z: tuple[float, float],
        r: tuple[Parabola, Parabola],
        filling: Filling | None,
    ) -> None:
        """Adds a piece between two planes and two walls that may slope, without moving on."""
        self.add(fields, name, z, (r[0].middle, r[1].middle), filling)
        self.pieces[-1] = self.pieces[-1]._replace(inner_ends=r[0].ends, outer_ends=r[1].ends)

    def staircase(self, fields: MappingReader, taper: Taper) -> RealArray:
        """The radius at the middle of each of a cone's equal `steps`."""
        count = fields.count("steps")
        self.radius = float(taper.at(np.linspace(0, 1, 101))[-1])
        middles = (np.arange(count) + 0.5) / count
        _warn_of_lost_points(fields, taper, middles)
        return taper.at(middles)

    def cuts(self, fields: MappingReader, curve: Curve, length: float) -> Cuts:
        """Where a smooth wall is cut into sections."""
        cuts = self._cuts
        place = (fields.node.path.name, self._earlier + len(self.pieces))
        known = cuts.known.get(place)
        if known is None or known.stretch[-1] != len(curve.knots) - 2:
            if not cuts.input_radius:
                cuts.input_radius = self.pieces[0].outer if self.pieces else curve.ends[0]
            wavelength = cutting_wavelength(cuts.input_radius, cuts.highest_hz, read_filling(fields).eps_r)
            try:
                cuts.known[place] = cut(curve, length, wavelength)
            except InputError as error:
                if str(error).startswith(str(fields.node.path)):  # the curve itself was refused
                    raise
                fields.fail(str(error))
        return cuts.known[place]


def _warn_of_lost_points(fields: MappingReader, taper: Taper, middles: RealArray) -> None:
    """Warns of an iris or a slot in a table that falls between the middles of two steps."""
    knots = taper.curve.knots[1:-1]
    places = np.array([0, *middles, 1])
    stairs = taper.at(places)
    radii = taper.curve.within(np.arange(len(knots)), np.ones(len(knots)))
    after = np.searchsorted(places, knots)
    low, high = np.sort([stairs[np.maximum(after - 1, 0)], stairs[after]], axis=0)
    lost = radii[np.maximum(low - radii, radii - high) > _LOST_SHARE * high]
    if lost.size:
        fields["steps"].warn(
            f"the point at a radius of {lost[0]:g} mm falls between two of these steps, and is lost; "
            "remove steps to solve the wall through every point"
        )


def read_cone_length(fields: MappingReader, taper: Taper) -> float:
    """A cone's length, which its points may give."""
    length = fields.length("length", taper.span)
    if taper.span is not None and not math.isclose(length, taper.span, rel_tol=1e-9):
        fields.fail(f"length is {length:g} mm, but the points span {taper.span:g} mm; remove length", "length")
    return length
