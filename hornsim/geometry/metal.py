"""The metal and the dielectrics of a structure, as closed polygons in the half-plane (z, r)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from hornsim.geometry.outside.kinds import Wall
from hornsim.geometry.pieces import Filling
from hornsim.geometry.polygons import Polygon, area, boundary, rounded, sides
from hornsim.geometry.structure import Point, Structure
from hornsim.geometry.walls.paths import open_space_shapes

_NOMINAL_WALL = 0.05  # of the greatest radius: thick enough to see in a drawing of the whole horn


@dataclass(frozen=True)
class Metal:
    """A feed's metal in cross-section.

    `horn` is all that is joined to the wall; `rods` are the rods, tubes and rings that are not.
    `nominal_wall` is the thickness in mm that was assumed, if the structure does not give the horn's outside.
    """

    horn: Polygon
    rods: tuple[Polygon, ...]
    holes: tuple[Polygon, ...]  # cavities that are sealed inside the metal
    nominal_wall: float | None

    @property
    def polygons(self) -> tuple[Polygon, ...]:
        return (self.horn, *self.rods, *self.holes)


@dataclass(frozen=True)
class Dielectric:
    """All the pieces of one filling."""

    eps_r: float
    loss_tangent: float
    polygons: tuple[Polygon, ...]


def metal(structure: Structure) -> Metal:
    """The metal from the plane of the input onward, so that the input is open."""
    nominal_wall = None
    if not structure.has_body:
        nominal_wall = float(f"{_NOMINAL_WALL * structure.widest:.1g}")
        structure = replace(structure, outside=Wall(nominal_wall))
    body = [rounded(point) for point in _from_input_onward(structure.body_outline)]
    polygons = boundary([body, *(side.shape[::-1] for side in open_space_shapes(structure))])
    pieces = [polygon for polygon in polygons if area(polygon) > 0]
    wall_corner = rounded((0.0, structure.inlet[-1].outer))
    horn = next((piece for piece in pieces if wall_corner in piece), pieces[0])
    return Metal(
        horn,
        rods=tuple(piece for piece in pieces if piece is not horn),
        holes=tuple(polygon for polygon in polygons if area(polygon) < 0),
        nominal_wall=nominal_wall,
    )


def dielectrics(structure: Structure) -> tuple[Dielectric, ...]:
    """Every filling other than air, in order of permittivity."""
    shapes = defaultdict(list)
    for wall in open_space_shapes(structure):
        if wall.filling != Filling():
            shapes[wall.filling].append(wall.shape)
    return tuple(Dielectric(*filling, tuple(boundary(shapes[filling]))) for filling in sorted(shapes))


def _from_input_onward(curve: Sequence[Point]) -> Iterator[Point]:
    """The curve, with whatever lies behind the input pressed flat against its plane."""
    for (z0, r0), (z1, r1) in sides(curve):
        yield max(z0, 0.0), r0
        if z0 * z1 < 0:
            yield 0.0, r0 + (r1 - r0) * z0 / (z0 - z1)
