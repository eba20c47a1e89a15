"""Chooses how a structure's outside is solved, unless the solver meshes the space round it."""

from hornsim.exterior.flange import FlangeSpec
from hornsim.exterior.response import ExteriorSpec
from hornsim.geometry.structure import Structure


def exterior_spec(structure: Structure) -> ExteriorSpec:
    """The spectral-domain method for a half space, and the method of moments for a closed body."""
    if structure.in_half_space:
        return FlangeSpec()
    from hornsim.exterior.moments.body import BodySpec  # slow to load
    from hornsim.exterior.moments.surface import body_surface

    return BodySpec(body_surface(structure))
