"""What a STEP file holds, as plain data."""

from typing import NamedTuple

from hornsim.geometry.transition.flat_faces import XYZ, FlatFace


class SurveyedFace(NamedTuple):
    """A face that could be a port, with what the file says of it."""

    face: FlatFace  # in the feed's frame
    name: str
    centre: XYZ  # in the file's frame
    side: str | None  # one of `SIDES`, if no part of the solid lies beyond it in that direction of the file


class Survey(NamedTuple):
    """One solid, which is turned and moved so that it ends at z = 0, about the axis."""

    brep: bytes  # in Open CASCADE's own format
    length: float
    radius: float  # the furthest that it reaches from the axis
    ends: tuple[FlatFace, ...]  # at z = 0
    faces: tuple[SurveyedFace, ...]  # the others
    mirrors: tuple[bool, bool]  # whether x → −x and y → −y take it onto itself
    cuts: tuple[bytes, bytes]  # its sections in the planes y = 0 and x = 0, as well-known binary with z first
