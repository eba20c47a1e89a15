"""The `chain.junction.JunctionMethod` of finite elements in three dimensions."""

from contextlib import suppress

from hornsim.chain.junction import JunctionSpec
from hornsim.chain.solid.isolated import discretise
from hornsim.chain.solid.junction import SolidJunction
from hornsim.chain.solid.layout import lay_out
from hornsim.chain.solid.levels import LEVELS
from hornsim.chain.solid.nearby import solved_near
from hornsim.chain.solid.ports import port_modes
from hornsim.chain.solid.reduced import Distorted
from hornsim.errors import OutOfReach

__all__ = ["build", "port_modes"]


def build(spec: JunctionSpec) -> SolidJunction:
    """Meshes a junction and reduces its system for the band. Raises OutOfReach if that would take too much memory."""
    if spec.level > len(LEVELS):
        raise OutOfReach(f"the transition's finite elements go no higher than level {len(LEVELS)}")
    if spec.sized_as is not None:
        with suppress(Distorted):
            return SolidJunction(*solved_near(spec, spec.sized_as))
    layout = lay_out(spec)
    return SolidJunction(layout, discretise(layout.model))
