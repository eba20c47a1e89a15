"""The air of a transition in the planes that a drawing shows. Lengths are in mm, and the transition ends at z = 0."""

from collections.abc import Sequence
from enum import Enum
from itertools import accumulate

import shapely
from shapely import Geometry, Polygon

from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, CadJunction, Prism, Probe, SideArm, SideEntry, TransitionBlock
from hornsim.geometry.transition.shapes import Circle
from hornsim.geometry.transition_air.openings import opening_polygon, prism_openings

_NEAR_FACE = 1e-2  # of a port's size: more than the rounding of a solid's section, and too little to see


class AxialPlane(Enum):
    """A principal plane, by the coordinate that runs across the axis in it."""

    X = 0  # the plane y = 0
    Y = 1  # the plane x = 0


def block_starts(blocks: Sequence[TransitionBlock]) -> list[float]:
    """The z at which each block starts."""
    return [-length for length in accumulate(block.length for block in reversed(blocks))][::-1]


def axial_cut(blocks: Sequence[TransitionBlock], inlet: Sequence[Region], plane: AxialPlane, reach: float) -> Geometry:
    """The air in a principal plane, with z first in each point. A line or an arm ends `reach` from the axis."""
    starts = block_starts(blocks)
    air = []
    for block, start, stop in zip(blocks, starts, [*starts[1:], 0.0], strict=True):
        if isinstance(block, SideEntry):
            air.append(_entry_along(block, inlet, plane, start, reach))
            continue
        if isinstance(block, CadJunction):
            air.append(_cad_along(block, plane, reach))
            continue
        spans = _spans(block.guide if isinstance(block, BoredCone) else block, plane)
        air += [shapely.box(start, low, stop, high) for low, high in spans]
        if isinstance(block, BoredCone):
            first, last = block.start_radius, block.end_radius
            air.append(Polygon([(start, -first), (stop, -last), (stop, last), (start, first)]))
    return shapely.union_all(air)


def entry_cut(entry: Probe | SideArm, inlet: Sequence[Region], reach: float) -> Geometry:
    """The air in (x, y) at the centre line of a probe or a side arm, which ends `reach` from the axis."""
    radius = inlet[-1].outer
    guides = rings(inlet)
    if isinstance(entry, SideArm):
        half = entry.shape.narrow / 2
        return shapely.union_all([*guides, shapely.box(-half, 0, half, reach) - _disc(inlet[-1].inner)])
    line = shapely.box(0, -entry.hole, reach, entry.hole) - _disc(inlet[-1].inner)
    return shapely.union_all([*guides, line]) - shapely.box(radius - entry.depth, -entry.radius, reach, entry.radius)


def bands(regions: Sequence[Region], start: float) -> Geometry:
    """Circular or coaxial guides in a principal plane, from this z to 0."""
    boxes = [shapely.box(start, side * each.inner, 0, side * each.outer) for each in regions for side in (1, -1)]
    return shapely.union_all(boxes)


def rings(regions: Sequence[Region]) -> list[Geometry]:
    """The cross-section of each circular or coaxial guide."""
    return [_disc(region.outer) - _disc(region.inner) for region in regions]


def _disc(radius: float) -> Polygon:
    return opening_polygon([Circle(radius).loop]) if radius else Polygon()


def _spans(prism: Prism, plane: AxialPlane) -> list[tuple[float, float]]:
    """Where a principal plane crosses a prism's openings."""
    openings = opening_polygon(prism_openings(prism))
    reach = 2 * max(map(abs, openings.bounds))
    line = shapely.LineString([(-reach, 0), (reach, 0)] if plane is AxialPlane.X else [(0, -reach), (0, reach)])
    chords = (part.bounds for part in shapely.get_parts(openings.intersection(line)) if part.length)
    return [(bounds[plane.value], bounds[plane.value + 2]) for bounds in chords]


def _cad_along(junction: CadJunction, plane: AxialPlane, reach: float) -> Geometry:
    """A solid's section, with the guide of each port that points sideways in that plane carried on to `reach`."""
    cut = shapely.from_wkb(junction.cuts[plane.value])
    guides = []
    for port in junction.ports:
        if abs(port.w[plane.value]) == 1:
            z, across = port.centre[2], port.centre[plane.value]
            mouth = shapely.LineString([(z - port.radius, across), (z + port.radius, across)])
            near = mouth.buffer(_NEAR_FACE * port.radius, cap_style="flat")
            spans = (part.bounds for part in shapely.get_parts(cut & near) if part.area)
            inside = across - port.outward * _NEAR_FACE * port.radius
            guides += [shapely.box(low, inside, high, port.outward * reach) for low, _, high, _ in spans]
    return shapely.union_all([cut, *guides])


def _entry_along(
    entry: Probe | SideArm, inlet: Sequence[Region], plane: AxialPlane, start: float, reach: float
) -> Geometry:
    centre = start + entry.back
    radius = inlet[-1].outer
    air = [bands(inlet, start)]
    if isinstance(entry, SideArm):
        if plane is AxialPlane.Y:
            air.append(shapely.box(centre - entry.shape.broad / 2, radius, centre + entry.shape.broad / 2, reach))
        return shapely.union_all(air)
    if plane is AxialPlane.Y:
        crosses = entry.depth > radius
        return shapely.union_all(air) - (shapely.Point(centre, 0).buffer(entry.radius) if crosses else Polygon())
    air.append(shapely.box(centre - entry.hole, radius, centre + entry.hole, reach))
    pin = shapely.box(centre - entry.radius, radius - entry.depth, centre + entry.radius, reach)
    return shapely.union_all(air) - pin
