"""The input ports of the blocks that only finite elements solve."""

from hornsim.cad.air import entry_frame
from hornsim.cad.primitives import Frame
from hornsim.chain.junction import GuideMode, Parity
from hornsim.chain.solid.guides import Guide, RectangularGuide, RoundGuide, propagating_modes
from hornsim.errors import InputError
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import Probe, SideArm, TransitionBlock


def entry_guide(block: Probe | SideArm) -> Guide:
    """A probe's coaxial line, or a side arm's guide."""
    if isinstance(block, SideArm):
        if block.shape.corner:
            raise InputError("a side arm with rounded corners cannot be solved; remove its corner")
        return RectangularGuide(block.shape)
    return RoundGuide(Region(block.radius, block.hole, block.eps_r), has_rod=False)


def port_modes(blocks: tuple[TransitionBlock, ...], k: float) -> list[GuideMode]:
    """By port and then by cutoff: each port's dominant mode, and all others that propagate at this wavenumber."""
    block = blocks[-1]
    assert isinstance(block, Probe | SideArm)
    return [in_frame(mode, entry_frame(block, 0.0)) for mode in propagating_modes(entry_guide(block), k)]


def in_frame(mode: GuideMode, frame: Frame) -> GuideMode:
    """A mode of a guide whose x and y are a frame's u and v, with its parity in the feed's mirrors."""
    signs = (
        sum(sign for sign, direction in zip(mode.parity, (frame.u, frame.v), strict=True) if abs(direction[axis]) == 1)
        for axis in range(2)
    )
    return mode._replace(parity=Parity(*signs))
