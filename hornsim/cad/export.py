"""Components and housings as STEP files and as triangles. Give those two functions to `isolation.run_isolated`."""

import functools
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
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


def step_files(files: Sequence[Sequence[Shape]]) -> list[bytes]:
    """The content of a STEP file for each list of shapes, whose solids have their names."""
    from netgen import occ

    from hornsim.cad.components import solids_of

    made_once = functools.cache(solids_of)
    contents = []
    for file in files:
        occ.Compound([solid for shape in file for solid in made_once(shape)]).WriteStep("solids.step")
        contents.append(Path("solids.step").read_bytes())
    return contents


def surface_triangles(pieces: Sequence[HousingPiece]) -> list[RealArray]:
    """The surface of each piece as triangles (N, 3, xyz), which run anticlockwise from outside."""
    from hornsim.cad.components import solids_of, triangles_of

    return [np.concatenate([*map(triangles_of, solids_of(piece))]) for piece in pieces]
