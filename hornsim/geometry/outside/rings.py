"""Choke rings that stand round the horn, behind its mouth. They are part of the body's outline. Lengths are in mm."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from hornsim.geometry.outside.kinds import Outline
from hornsim.geometry.pieces import FilePlace
from hornsim.geometry.structure import Structure


class Ring(NamedTuple):
    """A groove that opens forward, and the lip of the ring outside it. `floor` and `lip` are values of z."""

    inner: float
    outer: float
    floor: float
    lip: float
    node: FilePlace


def with_rings(structure: Structure, rings: list[Ring]) -> Structure:
    """The structure with these choke rings, listed from the axis outward, in its outline.

    The last ring, and the plate behind them all, are as thick as the wall.
    """
    if not rings:
        return structure
    node = rings[0].node
    thickness = structure.wall_thickness
    if thickness is None:
        node.fail("chokes with set_back stand on the outside of the horn; give it a wall, as in outside: {wall: 2mm}")
    back = min(ring.floor for ring in rings) - thickness
    outermost = rings[-1].outer + thickness
    if back <= -thickness:
        node.fail(
            f"the chokes reach back to z = {back + thickness:g} mm, past the input; lengthen the guide before them"
        )
    points = [(structure.length, rings[0].inner)]
    for number, ring in enumerate(rings, 1):
        if ring.floor >= points[-1][0]:
            node.fail(f"the floor of choke {number} is ahead of the lip inside it; deepen it, or set it further back")
        beyond = rings[number].inner if number < len(rings) else outermost
        points += [(ring.floor, ring.inner), (ring.floor, ring.outer), (ring.lip, ring.outer), (ring.lip, beyond)]
    (z1, r1), (z0, r0) = next(side for side in pairwise(structure.body_outline) if side[1][0] < back)
    foot = r0 + (r1 - r0) * (back - z0) / (z1 - z0)
    behind = [point for point in structure.body_outline if point[0] < back]
    return replace(structure, outside=Outline((*points, (back, outermost), (back, foot), *behind)))
