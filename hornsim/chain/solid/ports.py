"""The input ports of a junction, and their modes."""

from collections.abc import Sequence

from hornsim.cad.air import entry_frame
from hornsim.cad.primitives import Frame
from hornsim.chain.junction import GuideMode, Parity
from hornsim.chain.prisms import method as prisms
from hornsim.chain.solid.guides import Guide, PrismGuide, RoundGuide, propagating_modes
from hornsim.chain.solid.model import Lead
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import CadJunction, Prism, Probe, SideArm, TransitionBlock
from hornsim.geometry.transition.flat_faces import Annulus, FlatFace

_SPARE = 1.001  # on a cutoff, to be sure that its mode is found again


def entry_guide(block: Probe | SideArm) -> Guide:
    """A probe's coaxial line, or a side arm's guide."""
    if isinstance(block, SideArm):
        return PrismGuide(Prism(block.shape, 0.0))
    return RoundGuide(Region(block.radius, block.hole, block.eps_r), has_rod=False)


def face_guide(face: FlatFace) -> Guide:
    """The guide that continues a port of a junction from CAD."""
    if isinstance(face.shape, Annulus):
        return RoundGuide(Region(face.shape.inner, face.shape.outer), has_rod=False)
    return PrismGuide(Prism(face.shape, 0.0))


def face_frame(face: FlatFace) -> Frame:
    """The axes of that guide, from its reference plane."""
    return Frame(face.centre, face.u, face.w)


def port_modes(blocks: tuple[TransitionBlock, ...], k: float) -> list[GuideMode]:
    """By port and then by cutoff: each port's dominant mode, and all others that propagate at this wavenumber."""
    block = blocks[-1]
    if isinstance(block, CadJunction):
        mirrors = Parity(*map(int, block.mirrors))
        return [
            mode._replace(guide=number, parity=in_frame(mode, face_frame(face)).parity.within(mirrors))
            for number, face in enumerate(block.ports)
            for mode in propagating_modes(face_guide(face), k)
        ]
    if not isinstance(block, Probe | SideArm):
        return prisms.port_modes(blocks, k)
    return [in_frame(mode, entry_frame(block, 0.0)) for mode in propagating_modes(entry_guide(block), k)]


def in_frame(mode: GuideMode, frame: Frame) -> GuideMode:
    """A mode of a guide whose x and y are a frame's u and v, with its parity in the feed's mirrors."""
    return mode._replace(parity=Parity(_sign(mode, frame, 0), _sign(mode, frame, 1)))


def z_signs(lead: Lead, modes: Sequence[GuideMode]) -> list[int]:
    """The sign that each of these modes takes in z → −z, for a lead that enters from the side."""
    own = {mode.name: mode for mode in lead.guide.modes(_SPARE * max((mode.cutoff for mode in modes), default=0.0))}
    signs = [_sign(own[mode.name], lead.frame, 2) for mode in modes]
    assert all(signs), "a mode has no parity in z"
    return signs


def _sign(mode: GuideMode, frame: Frame, axis: int) -> int:
    """Of a guide's own mode, in the mirror across one of the feed's axes. It is 0 unless that is the frame's u or v."""
    pairs = zip(mode.parity, (frame.u, frame.v), strict=True)
    return sum(sign for sign, direction in pairs if abs(direction[axis]) == 1)
