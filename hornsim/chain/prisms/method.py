"""The `JunctionMethod` for prisms and bored cones."""

from collections.abc import Sequence
from functools import partial

from hornsim.arrays import RealArray
from hornsim.chain.junction import GuideMode, Junction, JunctionSpec
from hornsim.chain.prisms.assembly import assemble
from hornsim.chain.prisms.cones import Extrapolated
from hornsim.chain.prisms.junction import LeanJunction
from hornsim.chain.prisms.plane.outlines import mirrors_of
from hornsim.chain.prisms.ports import fields_of_ports, modes_of_ports
from hornsim.geometry.transition.blocks import BoredCone, Prism, TransitionBlock
from hornsim.geometry.transition_air.openings import block_openings


def port_modes(blocks: tuple[TransitionBlock, ...], k: float) -> list[GuideMode]:
    """By port and then by cutoff: each port's dominant mode, and all others that propagate at this wavenumber."""
    axial = [block for block in blocks if isinstance(block, Prism | BoredCone)]
    guides = [block_openings(block if isinstance(block, Prism) else block.guide) for block in axial]
    return modes_of_ports(axial[0], k, mirrors_of(guides))


def port_fields(block: Prism | BoredCone, modes: Sequence[GuideMode], x: RealArray, y: RealArray) -> RealArray:
    """(M, 2, P) e_x and e_y of some of a first block's `port_modes`, at points of its ports."""
    return fields_of_ports(block, modes, x + 1j * y)


def build(spec: JunctionSpec) -> Junction:
    """Sets the junction up. Raises OutOfReach if this level would take too much memory."""
    junction = LeanJunction(partial(assemble, spec))
    if any(isinstance(block, BoredCone) for block in spec.blocks):
        return Extrapolated(junction, LeanJunction(partial(assemble, spec, halvings=1)))
    return junction
