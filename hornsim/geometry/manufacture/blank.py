"""The disk that each plate of a platelet horn is cut from, with its dowel and bolt holes. Lengths are in mm."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from hornsim.errors import warn
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import Prism
from hornsim.geometry.transition_air.openings import opening_polygon, prism_openings

_DOWELS = {"mm": (1.5, 2, 3, 4, 6, 8, 10), "in": tuple(25.4 * sixteenths / 16 for sixteenths in (1, 2, 3, 4, 6))}
_DOWEL_SHARE = 0.25  # of the widest hole's radius
_DOWEL_ANGLES = (0, 100, 180)  # degrees. No mirror maps these onto themselves, so a plate fits only one way
_BOLT_ANGLES = (45, 135, 225, 315)
_BOLT_CLEARANCE = 1.2  # dowel diameters: a bolt as thick as a dowel does not fight it
_LAND = 1.5  # dowel diameters from the holes' centres to the widest opening, and to the rim
_LEAST_PITCH_RADIUS = 4  # dowel diameters: the nearest two holes are then over two apart


class RimHole(NamedTuple):
    """A hole for a dowel or a bolt, at x + jy."""

    name: str
    centre: complex
    diameter: float

    @property
    def is_dowel(self) -> bool:
        """Whether it aligns the plates, and so must be exact."""
        return self.name.startswith("dowel")


class Blank(NamedTuple):
    """What all plates share: a disk, with holes for dowels and bolts on one pitch circle."""

    radius: float
    pitch_radius: float
    dowel_diameter: float

    @property
    def holes(self) -> list[RimHole]:
        """The dowels' and then the bolts'."""
        kinds = (("dowel", _DOWEL_ANGLES, 1.0), ("bolt", _BOLT_ANGLES, _BOLT_CLEARANCE))
        return [
            RimHole(f"{kind} {number}", cmath.rect(self.pitch_radius, math.radians(angle)), size * self.dowel_diameter)
            for kind, angles, size in kinds
            for number, angle in enumerate(angles, 1)
        ]


def blank_for(structure: Structure, stack: Sequence[Prism]) -> Blank:
    """A disk that is as wide as the design's outside, or as much wider as its dowels need."""
    openings = [opening_polygon(prism_openings(plate)) for plate in stack]
    widest = float(np.hypot(*shapely.get_coordinates(openings).T).max())
    sizes = _DOWELS["in" if structure.unit in ("in", "mil") else "mm"]
    dowel = max([sizes[0], *(size for size in sizes if size <= _DOWEL_SHARE * widest)])
    pitch_radius = dowel * max(math.ceil(2 * (widest / dowel + _LAND)) / 2, _LEAST_PITCH_RADIUS)
    outside = {r for _, r in structure.body_outline if r >= structure.mouth[-1].outer}
    radius = max([pitch_radius + _LAND * dowel, *outside])
    if structure.has_body and outside != {radius}:
        warn(
            f"the stack of plates is a cylinder {2 * radius:g} mm across, which is not the design's outside; "
            f"solve it with outside: {{outline: [[aperture, {radius:g}mm], [0, {radius:g}mm], [0, 0]]}}"
        )
    return Blank(radius, pitch_radius, dowel)
