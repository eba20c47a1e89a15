"""What is drawn beside the horn's own metal: its material, its area, and the parts that it makes."""

from collections.abc import Iterator
from typing import NamedTuple

from shapely import Geometry

from hornsim.errors import InputError
from hornsim.geometry.structure import Part
from hornsim.reading.drawing.areas import Placement, middle, polygons
from hornsim.reading.drawing.sides import Sides


class Material(NamedTuple):
    """What a closed outline is made of, if it is not the horn's or a rod's metal."""

    eps_r: float
    loss_tangent: float = 0.0
    is_part: bool = False
    is_metal: bool = False


METAL = Material(1.0, is_part=True, is_metal=True)


class MaterialArea(NamedTuple):
    """The whole area of one filling or one part, and what it is made of."""

    material: Material
    area: Geometry


def parts_of(shape: MaterialArea, sides: Sides, placement: Placement) -> Iterator[Part]:
    """A part for each piece of an area. A hole in a dielectric is a later part, of air."""
    material = shape.material
    for piece in polygons(shape.area):
        yield Part(sides.corners(piece.exterior), material.eps_r, material.loss_tangent, material.is_metal)
        if piece.interiors and material.is_metal:
            raise InputError(f"the metal at {placement.where(middle(piece))} has a sealed hole in it; fill the hole")
        yield from (Part(sides.corners(hole)) for hole in piece.interiors)
