"""An inside wall that turns back along the axis, as sections and parts. Points are z + jr in mm."""

from collections.abc import Sequence

import numpy as np

from hornsim.errors import InputError
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.structure import Part, Point, Section
from hornsim.geometry.walls.smooth import cutting_wavelength
from hornsim.reading.drawing.areas import Placement
from hornsim.reading.drawing.materials import METAL, MaterialArea, parts_of
from hornsim.reading.drawing.metal import space_inside
from hornsim.reading.drawing.polylines import commonest
from hornsim.reading.drawing.sides import Sides
from hornsim.reading.drawing.slices import filled, slices, with_undercuts_opened


def overhanging_wall(points: Sequence[Point], highest_hz: float) -> tuple[tuple[Section, ...], tuple[Part, ...]]:
    """The sections inside the straight lines through these points, and the metal of any undercut they cannot hold."""
    z, r = np.array(points).T
    space = space_inside(commonest(z, SAME_PLACE) + 1j * r)
    if space is None:
        raise InputError("the wall crosses or touches itself; put the rows in their order along the wall")
    sides = Sides(frozenset(), cutting_wavelength(points[0][1], highest_hz))
    opened, metal = with_undercuts_opened(space, sides)
    undercuts = parts_of(MaterialArea(METAL, metal), sides, Placement(""))
    return filled(slices(opened, sides), []), tuple(undercuts)
