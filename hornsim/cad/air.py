"""The air of each kind of transition block, as bodies that touch and do not overlap."""

from collections.abc import Sequence

from hornsim.cad.primitives import Body, Extrusion, Frame, Frustum, Imported, Primitive, cylinder
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, CadJunction, Prism, Probe, SideArm, SideEntry, TransitionBlock
from hornsim.geometry.transition.shapes import Rectangle, moved
from hornsim.geometry.transition_air.openings import extent, loop_sides


def transition_air(blocks: Sequence[TransitionBlock], region: Region, reach: float) -> list[Body]:
    """The air of blocks that end at z = 0.

    A probe or a side arm enters the guide `region`, and its own guide ends `reach` from the axis.
    """
    bodies = []
    start = -sum(block.length for block in blocks)
    for number, block in enumerate(blocks):
        if isinstance(block, SideEntry):
            bodies += side_entry_air(block, region, start, reach)
        elif isinstance(block, CadJunction):
            bodies.append(Body((Imported(f"block{number}", block.brep, ()),)))
        else:
            bodies.append(axial_air(f"block{number}", block, start))
        start += block.length
    return bodies


def round_guide(name: str, region: Region, frame: Frame, length: float) -> Body:
    """A circular or coaxial guide. The primitive of its inner conductor has the name `NAME_core`."""
    core = (cylinder(f"{name}_core", frame, length, region.inner, is_slender=True),) if region.inner else ()
    return Body((cylinder(name, frame, length, region.outer),), core, region.eps_r, region.loss_tangent)


def entry_frame(block: Probe | SideArm, z: float) -> Frame:
    """The axes of a probe's line or of a side arm whose centre line is at z: w points out, from the feed's axis."""
    if isinstance(block, Probe):
        return Frame((0.0, 0.0, z), u=(0.0, 0.0, 1.0), w=(1.0, 0.0, 0.0))
    return Frame((0.0, 0.0, z), u=(1.0, 0.0, 0.0), w=(0.0, 1.0, 0.0))


def side_entry_air(block: Probe | SideArm, region: Region, start: float, reach: float) -> list[Body]:
    """The guide, which starts at z = `start`, and then the probe's line or the side arm."""
    guide = round_guide("guide", region, Frame((0.0, 0.0, start)), block.length)
    frame = entry_frame(block, start + block.back)
    if isinstance(block, SideArm):
        return [guide, Body((Extrusion("line", frame, reach, block.shape.loop),), guide.added)]
    tip = region.outer - block.depth
    pin = cylinder("pin", frame.advanced(tip), reach - tip, block.radius, is_slender=True)
    line = Body((cylinder("line", frame, reach, block.hole, is_slender=True),), (*guide.added, pin), block.eps_r)
    return [guide._replace(removed=(*guide.removed, pin)), line]


def axial_air(name: str, block: Prism | BoredCone, start: float) -> Body:
    """A prism or a bored cone that starts at this z."""
    frame = Frame((0.0, 0.0, start))
    prism = block.guide if isinstance(block, BoredCone) else block
    added: list[Primitive] = [Extrusion(name, frame, block.length, moved(prism.shape.loop, prism.angle, prism.offset))]
    if isinstance(block, BoredCone):
        added.append(Frustum(f"{name}_cone", frame, block.length, block.start_radius, block.end_radius))
    if prism.septum is None:
        return Body(tuple(added))
    floor = extent(loop_sides(prism.shape.loop))[0].imag
    plate = moved(Rectangle(2 * prism.septum.height, prism.septum.thickness).loop, 0.0, (0.0, floor))
    septum = Extrusion(f"{name}_septum", frame, block.length, moved(plate, prism.angle, prism.offset))
    return Body(tuple(added), (septum,))
