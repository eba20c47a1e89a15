"""A feed's reflectors as metal parts, for when the space round it is meshed."""

from dataclasses import replace

from hornsim.geometry.outside.contours import Side, contours
from hornsim.geometry.parts.fitting import arcs_along
from hornsim.geometry.structure import Corner, Part, Structure


def reflectors_as_parts(structure: Structure) -> Structure:
    """The same antenna, with a part of arcs for each reflector. It takes the place of any dielectric that it meets."""
    length = structure.length
    bodies = contours([complex(z - length, r) for z, r in structure.body_outline], structure.reflectors)
    parts = []
    for number in range(len(structure.reflectors)):
        front, _, back, *_ = (side for body in bodies for side in body if side.reflector == number)
        parts.append(Part((*_arcs(front, length), *_arcs(back, length)), is_metal=True))
    return replace(structure, parts=(*structure.parts, *parts), reflectors=())


def _arcs(face: Side, length: float) -> list[Corner]:
    """A face's corners from its start to its end, with z from the input of a feed so long."""
    return arcs_along(lambda shares: face.at(shares) + length, 0, 1)
