"""The metal round a transition: a cylinder behind z = 0, which the transition's air hollows. Lengths are in mm."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from hornsim.geometry.metal import metal
from hornsim.geometry.structure import Region, Structure
from hornsim.geometry.transition.blocks import SideEntry, TransitionBlock
from hornsim.geometry.transition_air.cuts import AxialPlane, axial_cut, entry_cut, rings
from hornsim.geometry.transition_air.ports import face, fed_regions

TRANSITION = "transition"
_LEAST_WALL = 0.25  # of the radius of the widest opening: enough to bolt through
_PAST_THE_SURFACE = 1.05  # radii: the end face of a probe's line or an arm must not be tangent to the cylinder
_QUARTER_CHORDS = 45  # of a circle that is drawn


class ThroughGuide(NamedTuple):
    """A guide of the first section, which runs on behind z = 0 for `length`."""

    region: Region
    length: float


class Housing(NamedTuple):
    """A cylinder of `radius` from z = `start` to 0, with the blocks and the passages that are cut out of it."""

    start: float
    radius: float
    blocks: tuple[TransitionBlock, ...]
    inlet: tuple[Region, ...]
    passages: tuple[ThroughGuide, ...]

    @property
    def reach(self) -> float:
        """How far from the axis a probe's line or a side arm must run to come out of it."""
        return _PAST_THE_SURFACE * self.radius

    @property
    def blank_across(self) -> shapely.Geometry:
        """The cylinder's cross-section before it is hollowed."""
        return shapely.Point(0, 0).buffer(self.radius, _QUARTER_CHORDS)

    def along(self, plane: AxialPlane) -> shapely.Geometry:
        """Its metal in a plane through the axis, with z first in each point."""
        air = [axial_cut(self.blocks, self.inlet, plane, self.reach)]
        for region, length in self.passages:
            air += [shapely.box(-length, side * region.inner, 0, side * region.outer) for side in (1, -1)]
        return shapely.box(self.start, -self.radius, 0, self.radius).difference(shapely.union_all(air))

    def across(self, block: TransitionBlock) -> shapely.Geometry:
        """Its metal in (x, y) at the start of a block, or at the centre line of a probe or a side arm."""
        if isinstance(block, SideEntry):
            air = [entry_cut(block, self.inlet, self.reach)]
        else:
            air = face(block, at_end=False)
            air += rings([region for region, length in self.passages if length == -self.start])
        return self.blank_across.difference(shapely.union_all(air))


def housing(structure: Structure) -> Housing:
    """The transition's housing. It is as wide as the horn's outside is at z = 0, unless an opening needs more.

    The guides of the first section that no block feeds run through it, and a short is as thick as its least wall.
    """
    blocks, inlet = structure.transition, structure.inlet
    axial = [block for block in blocks if not isinstance(block, SideEntry)]
    openings = [opening for block in set(axial) for at_end in (False, True) for opening in face(block, at_end=at_end)]
    widest = float(np.hypot(*shapely.get_coordinates(openings).T).max(initial=inlet[-1].outer))
    wall = float(f"{_LEAST_WALL * widest:.1g}")
    outside = max(r for z, r in metal(structure).horn if z == 0)
    length = math.fsum(block.length for block in blocks) + (0.0 if axial else wall)
    fed = fed_regions(blocks, inlet)
    passages = [ThroughGuide(region, length) for place, region in enumerate(inlet) if place not in fed]
    if 0 < len(axial) < len(blocks):
        passages.append(ThroughGuide(inlet[0], blocks[-1].length))
    return Housing(-length, max(outside, float(f"{widest + wall:.3g}")), blocks, inlet, tuple(passages))
