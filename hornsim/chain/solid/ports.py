"""The input ports of a junction, and their modes."""

from hornsim.cad.air import entry_frame
from hornsim.cad.primitives import Frame
from hornsim.chain.junction import GuideMode, Parity
from hornsim.chain.prisms import method as prisms
from hornsim.chain.solid.guides import Guide, PrismGuide, RoundGuide, propagating_modes
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import Prism, Probe, SideArm, TransitionBlock


def entry_guide(block: Probe | SideArm) -> Guide:
    """A probe's coaxial line, or a side arm's guide."""
    if isinstance(block, SideArm):
        return PrismGuide(Prism(block.shape, 0.0))
    return RoundGuide(Region(block.radius, block.hole, block.eps_r), has_rod=False)


def port_modes(blocks: tuple[TransitionBlock, ...], k: float) -> list[GuideMode]:
    """By port and then by cutoff: each port's dominant mode, and all others that propagate at this wavenumber."""
    block = blocks[-1]
    if not isinstance(block, Probe | SideArm):
        return prisms.port_modes(blocks, k)
    return [in_frame(mode, entry_frame(block, 0.0)) for mode in propagating_modes(entry_guide(block), k)]


def in_frame(mode: GuideMode, frame: Frame) -> GuideMode:
    """A mode of a guide whose x and y are a frame's u and v, with its parity in the feed's mirrors."""
    signs = (
        sum(sign for sign, direction in zip(mode.parity, (frame.u, frame.v), strict=True) if abs(direction[axis]) == 1)
        for axis in range(2)
    )
    return mode._replace(parity=Parity(*signs))
