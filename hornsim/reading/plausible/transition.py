"""A transition that can be made, but is unlikely to be the one that was meant."""

import math

from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.geometry.transition.blocks import Prism, SideArm, SideEntry
from hornsim.geometry.transition.shapes import Rectangle
from hornsim.geometry.transition_air.ports import face
from hornsim.reading.plausible.feed import TE11_CUTOFF, CheckedFeed, gigahertz

_WIDEST = 5.0  # times the first section's diameter: a unit's slip gives ten or more
_LONGEST = 100  # wavelengths
_OPAQUE = 2.3  # nepers, or 20 dB: an iris is thinner
_NEARLY_WHOLE = 0.98  # of the guide's height: a polariser's first step is lower, and a rounded figure higher


def out_of_scale(feed: CheckedFeed) -> str | None:
    """Warns of a block that is far wider than the guide that it feeds, or of a transition that is far too long."""
    blocks = feed.structure.transition
    cure = "give a length that is in another unit its own, as in 19.05mm"
    for number, block in enumerate(blocks, 1):
        if isinstance(block, Prism) and _height(block) > _WIDEST * 2 * feed.input_radius:
            return (
                f"block {number} of the transition is {feed.shown(_height(block))} across, and the first section "
                f"{feed.shown(2 * feed.input_radius)}; {cure}"
            )
    length = sum(block.length for block in blocks)
    if length > _LONGEST * feed.longest_wavelength and not (feed.structure.lossy or feed.structure.ends_in_guide):
        return f"the transition is {feed.shown(length)} long, over {_LONGEST} wavelengths; {cure}"
    return None


def swapped_sides(feed: CheckedFeed) -> str | None:
    """Warns of a rectangular port whose narrow side is given first."""
    blocks = feed.structure.transition
    for block in (*blocks[:1], *(block for block in blocks[1:] if isinstance(block, SideEntry))):
        shape = block.shape if isinstance(block, SideArm) or (isinstance(block, Prism) and not block.septum) else None
        if isinstance(shape, Rectangle) and shape.narrow > shape.broad:
            return (
                f"a port is {feed.shown(shape.broad)} by {feed.shown(shape.narrow)}, with its narrow side first; write "
                "rectangular: [broad, narrow], and turn a guide on the axis with angle: 90deg"
            )
    return None


def nearly_whole_septum(feed: CheckedFeed) -> str | None:
    """Warns of a first septum that all but parts the guide in two ports."""
    block = next(iter(feed.structure.transition), None)
    if not isinstance(block, Prism) or block.septum is None:
        return None
    height = _height(block)
    if block.septum.height < _NEARLY_WHOLE * height or len(face(block, at_end=False)) > 1:
        return None
    return (
        f"the first septum stops {feed.shown(height - block.septum.height)} short of the far wall, so there is one "
        f"port and not two; for two, make its height {height:.9g}mm"
    )


def cut_off_throat(feed: CheckedFeed) -> str | None:
    """Warns of a first section that lets next to nothing through. Behind a transition it is no port, so it solves."""
    structure = feed.structure
    guide = structure.sections[0].regions[0]
    if not (structure.transition and feed.band and feed.is_hollow) or guide.outer_ends or structure.ends_in_guide:
        return None
    k = feed.band[1] * WAVENUMBER_PER_HZ * math.sqrt(guide.eps_r)
    cutoff = TE11_CUTOFF / guide.outer
    if k >= cutoff or math.sqrt(cutoff**2 - k**2) * structure.sections[0].length < _OPAQUE:
        return None
    return (
        f"the first section, {feed.shown(2 * guide.outer)} across, is cut off under "
        f"{gigahertz(feed.band[1] * cutoff / k)}, so nearly all is reflected; widen it, or check its unit"
    )


def _height(prism: Prism) -> float:
    """A prism's extent along its own y."""
    from hornsim.geometry.transition_air.openings import extent, loop_sides

    low, high = extent(loop_sides(prism.shape.loop))
    return high.imag - low.imag
