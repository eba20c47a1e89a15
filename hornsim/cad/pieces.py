"""The pieces of a transition's housing, as data that the modeller can cut."""

from typing import NamedTuple

from hornsim.cad.air import round_guide, transition_air
from hornsim.cad.primitives import Body, Frame, cylinder
from hornsim.geometry.manufacture.components import Component
from hornsim.geometry.manufacture.housing import TRANSITION, Housing
from hornsim.geometry.pieces import Filling


class HousingPiece(NamedTuple):
    """What some bodies leave of a solid cylinder, or with `is_within` what they take of it."""

    name: str
    blank: Body
    bodies: tuple[Body, ...]
    is_within: bool
    filling: Filling | None = None


Shape = Component | HousingPiece


def housing_pieces(housing: Housing, of_mandrel: bool) -> list[HousingPiece]:
    """A transition's metal and each dielectric in it, or else its mandrel."""
    blank = Body((cylinder(TRANSITION, Frame((0.0, 0.0, housing.start)), -housing.start, housing.radius),))
    air = transition_air(housing.blocks, housing.inlet[-1], housing.reach)
    air += [round_guide("passage", region, Frame((0.0, 0.0, -length)), length) for region, length in housing.passages]
    pieces = [HousingPiece(TRANSITION, blank, tuple(air), is_within=of_mandrel)]
    filled = [] if of_mandrel else [body for body in air if body.eps_r != 1]
    for number, body in enumerate(filled, 1):
        filling = Filling(body.eps_r, body.loss_tangent)
        pieces.append(HousingPiece(f"{TRANSITION} filling {number}", blank, (body,), True, filling))
    return pieces
