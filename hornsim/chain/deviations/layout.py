"""How the sections of a feed with deviations are cut into blocks."""

import math

from hornsim.errors import InputError
from hornsim.geometry.coincidence import TYPED_PLACE
from hornsim.geometry.deviations import BodyKind, mouth_pose
from hornsim.geometry.displacement.bodies import bodies_of
from hornsim.solver.setup import Problem

_MOST_SHIFT = 0.01  # radians, of a whole antenna's feed against its reflectors: too little to squint its beam


def laid_out_for_coupling(problem: Problem) -> Problem:
    """No port reaches into the feed, and a rod that moves and stands out of the mouth is in a mesh."""
    structure = problem.structure
    deviations = structure.deviations
    centre, slope = mouth_pose(deviations, structure.length)
    reach = max((reflector.outer for reflector in structure.reflectors), default=0.0)
    if reach and problem.band.high * (abs(centre) + reach * abs(slope)) > _MOST_SHIFT:
        raise InputError(
            "these deviations move the mouth, and a whole antenna's reflectors would go with it; use --model optics"
        )
    bodies = bodies_of(structure)
    tips = [min(bodies.extent(each.body)[1], each.stop) for each in deviations if each.body.kind is BodyKind.ROD]
    if any(each.body.kind is BodyKind.WALL and each.stop == math.inf and 1 in each.orders for each in deviations):
        tips += [outline.real.max() for outline in bodies.outlines[1 : bodies.rod_count + 1]]  # the mouth leaves them
    stands_out = max(tips, default=0.0) > structure.length + TYPED_PLACE
    return problem._replace(has_bare_ports=True, meshes_outside=stands_out)
