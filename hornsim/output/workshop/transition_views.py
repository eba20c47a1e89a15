"""The views of a transition: along the axis in both principal planes, and across each block."""

from collections.abc import Iterator, Sequence

import shapely

from hornsim.geometry.manufacture.housing import Housing
from hornsim.geometry.transition.blocks import BoredCone, Prism, Probe, SideArm, SideEntry, TransitionBlock
from hornsim.geometry.transition.shapes import Circle, Rectangle
from hornsim.geometry.transition_air.cuts import AxialPlane, block_starts
from hornsim.output.workshop.measure import Measure
from hornsim.output.workshop.schedule import BLOCK_LETTER
from hornsim.output.workshop.section_view import Callout, CutArea, SectionView
from hornsim.output.workshop.sheet.marks import DIAMETER_SIGN, Mark

_ALONG_ROOM = 170 + 100j  # mm of paper
_ACROSS_ROOM = 70 + 70j
_MOST_DIMENSIONED = 8  # blocks; the table has them all
BLOCK_CONVENTIONS = (
    "An opening's broad side is along y, flats face along x, and a septum rises in x = 0 from the wall at the least y. "
    "The opening is then turned by any angle, from x towards y, and shifted by any x and y."
)


def main_plane(blocks: Sequence[TransitionBlock]) -> AxialPlane:
    """The plane that shows the ports: that of a probe or a side arm, or the one across a septum."""
    has_septum = any(isinstance(block, Prism) and block.septum for block in blocks)
    return AxialPlane.X if has_septum or isinstance(blocks[-1], Probe) else AxialPlane.Y


def plane_name(plane: AxialPlane) -> str:
    """As a view's title has it."""
    return "AT x = 0, y UP" if plane is AxialPlane.Y else "AT y = 0, x UP"


def housing_area(body: Housing, plane: AxialPlane, of_mandrel: bool) -> CutArea:
    """What a plane through the axis cuts of the housing, or of the mandrel that forms it."""
    return _cut(body.along(plane), shapely.box(body.start, -body.radius, 0, body.radius), of_mandrel)


def transition_views(body: Housing, measure: Measure, of_mandrel: bool) -> Iterator[list[Mark]]:
    """The two sections through the axis, and one across each of the first few blocks that differ."""
    for plane in sorted(AxialPlane, key=lambda each: each is not main_plane(body.blocks)):
        view = SectionView([housing_area(body, plane, of_mandrel)], measure, _ALONG_ROOM)
        if plane is main_plane(body.blocks):
            _dimension_along(view, body)
        middles = (
            start + block.length / 2 for start, block in zip(block_starts(body.blocks), body.blocks, strict=True)
        )
        view.label(Callout(f"{BLOCK_LETTER}{n}", (z, 0.0), BLOCK_LETTER, n) for n, z in enumerate(middles, 1))
        yield view.titled(f"TRANSITION {plane_name(plane)}")
    for block in list(dict.fromkeys(body.blocks))[:_MOST_DIMENSIONED]:
        metal = body.across(block)
        view = SectionView([_cut(metal, body.blank_across, of_mandrel)], measure, _ACROSS_ROOM)
        view.centre_line((0.0, view.window.bottom), (0.0, view.window.top))
        _dimension_across(view, block, body.inlet[-1].outer)
        if not of_mandrel and block is body.blocks[0]:
            view.height((0.0, -body.radius), (0.0, body.radius), "right", DIAMETER_SIGN)
        where = "at its centre line" if isinstance(block, SideEntry) else "at its start"
        yield view.titled(f"{BLOCK_LETTER}{body.blocks.index(block) + 1}", f"{where}, x right, y up")


def transition_notes(blocks: Sequence[TransitionBlock], of_mandrel: bool) -> Iterator[str]:
    """What the transition's table does not say by itself."""
    if not blocks:
        return
    yield f"The transition's blocks are {BLOCK_LETTER}1 and on. Their cross-sections are seen from the aperture." + (
        "" if of_mandrel else " The cylinder round them is nominal. Split it as the shop sees fit."
    )
    if any(not isinstance(block, SideEntry) for block in blocks):
        yield BLOCK_CONVENTIONS
    if isinstance(blocks[-1], SideEntry):
        entry = "The probe comes from +x, and its length is from the guide's wall."
        if isinstance(blocks[-1], SideArm):
            entry = "The arm comes from +y, with its broad side along z."
        elif blocks[-1].eps_r != 1:
            entry += f" Its line is filled to a permittivity of {blocks[-1].eps_r:g}."
        yield f"{entry} Back and front run from its centre line to the short and to z = 0."


def _cut(metal: shapely.Geometry, blank: shapely.Geometry, of_mandrel: bool) -> CutArea:
    return CutArea(blank.difference(metal), (45,)) if of_mandrel else CutArea(metal, (135,))


def _dimension_along(view: SectionView, body: Housing) -> None:
    starts = block_starts(body.blocks)
    for block, start in list(zip(body.blocks, starts, strict=True))[:_MOST_DIMENSIONED]:
        planes = [start, start + block.length]
        if isinstance(block, SideEntry):
            centre = start + block.back
            view.centre_line((centre, 0.0), (centre, body.radius))
            view.length((start, 0.0), (centre, 0.0))
            planes[0] = centre
        view.length((planes[0], 0.0), (planes[1], 0.0))
        if isinstance(block, BoredCone):
            for z, radius, side in ((start, block.start_radius, "left"), (planes[1], block.end_radius, "right")):
                view.height((z, -radius), (z, radius), side, DIAMETER_SIGN)


def _dimension_across(view: SectionView, block: TransitionBlock, guide_radius: float) -> None:
    match block:
        case BoredCone():
            _dimension_across(view, block.guide, guide_radius)
        case Prism() if not block.angle:
            _dimension_prism(view, block)
        case Probe():
            tip = guide_radius - block.depth
            view.length((tip, -block.radius), (guide_radius, -block.hole))
            for radius in (block.radius, block.hole):
                view.height((guide_radius, -radius), (guide_radius, radius), "right", DIAMETER_SIGN)
        case SideArm():
            view.length((-block.shape.narrow / 2, guide_radius), (block.shape.narrow / 2, guide_radius))
    if isinstance(block, SideEntry):
        view.height((0.0, -guide_radius), (0.0, guide_radius), "left", DIAMETER_SIGN)


def _dimension_prism(view: SectionView, prism: Prism) -> None:
    x, y = prism.offset
    match prism.shape:
        case Rectangle(broad, narrow):
            half_width, half_height, prefix = narrow / 2, broad / 2, ""
        case Circle(radius, flats):
            half_width, half_height, prefix = radius - flats, radius, DIAMETER_SIGN
        case _:
            return
    floor = y - half_height
    if septum := prism.septum:
        view.length((x - septum.thickness / 2, floor), (x + septum.thickness / 2, floor))
        view.height((x, floor), (x, floor + septum.height), "right")
    if half_width != half_height or not prefix:
        view.length((x - half_width, y), (x + half_width, y))
    view.height((x, floor), (x, y + half_height), "left", prefix)
