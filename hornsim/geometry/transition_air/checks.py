"""Whether a transition can be made, and leads into the first section. Each fault comes with its cure."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import shapely
from shapely import Polygon

from hornsim.geometry.coincidence import DECIMALS, SAME_PLACE
from hornsim.geometry.parts.curves import sampled
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, CadJunction, Prism, Probe, SideArm, SideEntry, TransitionBlock
from hornsim.geometry.transition.flat_faces import Annulus
from hornsim.geometry.transition.shapes import Circle, CrossSection, DrawnShape, Loop, Rectangle
from hornsim.geometry.transition_air.openings import extent, loop_sides, opening_polygon, prism_openings
from hornsim.geometry.transition_air.ports import face, opens_into

_THINNEST = 1e-6  # mm: a dimension under this is zero but for rounding
_MOST_CAD_STEP = 6.0  # between the end of a STEP file and the first section: a slip of unit gives ten or more
_LEAST_TUBE = 1.01  # times the bore: the outside of a tube is wider, and a radius that was rounded is not
_USUAL_OHMS = 50  # of a connector
_LEAST_BEND = 1e-6  # the sine of the angle at an arc's via: a flatter arc has no centre that can be found


class BlockFault(NamedTuple):
    """What is wrong with a transition, and at which block."""

    place: int  # from 0
    message: str


def transition_fault(blocks: Sequence[TransitionBlock], inlet: Sequence[Region]) -> BlockFault | None:
    """The first fault of a transition that ends at a first section of these regions; None if it is sound."""
    if len(blocks) == 1 and isinstance(blocks[0], CadJunction):
        message = _cad_fault(blocks[0], inlet)
        return BlockFault(0, message) if message else None
    sound = set()
    for place, block in enumerate(blocks):
        if isinstance(block, SideEntry) and place < len(blocks) - 1:
            return BlockFault(place, "a probe or a side arm enters the first section's own guide; list it last")
        if block not in sound and (message := _block_fault(block, inlet[-1])):
            return BlockFault(place, message)
        sound.add(block)
    axial = [block for block in blocks if isinstance(block, Prism | BoredCone)]
    if not axial:
        return None
    if len(axial) == len(blocks):
        return _path_fault(axial, inlet, "the first section")
    if len(inlet) == 1:
        return BlockFault(
            0,
            "blocks before a probe or a side arm feed the bore of a tube, but the first section has one guide, which "
            "the short closes; remove them, or add a tube that starts at z = 0",
        )
    return _path_fault(axial, inlet[:1], "the innermost guide of the first section")


def _block_fault(block: TransitionBlock, guide: Region) -> str | None:
    if block.length < _THINNEST:
        return f"the block is {block.length:g} mm long; lengthen it, or remove it"
    match block:
        case Prism():
            return _shape_fault(block.shape) or _septum_fault(block)
        case BoredCone():
            return _shape_fault(block.guide.shape) or _cone_fault(block)
        case Probe():
            return _probe_fault(block, guide)
        case SideArm():
            return _shape_fault(block.shape) or _arm_fault(block, guide)
        case CadJunction():
            return "a STEP file must be the whole transition; draw the other blocks in it, and remove them here"


def _cad_fault(junction: CadJunction, inlet: Sequence[Region]) -> str | None:
    widest = max(junction.ends, key=lambda end: end.radius)
    ratio = widest.radius / inlet[-1].outer
    stated = f"its end is {widest.summary}, and the first section {2 * inlet[-1].outer:g} mm across"
    if not 1 / _MOST_CAD_STEP < ratio < _MOST_CAD_STEP:
        return (
            f"{stated}; if it was drawn in another unit than the file declares, say what its millimetres stand for, "
            "as in units: in"
        )
    has_core = isinstance(widest.shape, Annulus) and widest.shape.inner > 0
    if has_core and ratio > _LEAST_TUBE and len(inlet) == 1 and not inlet[0].inner:
        return f"{stated}, so the solid is the metal; export the air in its place"
    if not any(opens_into(end, region) for end in face(junction, at_end=True) for region in inlet):
        return f"{stated}, and they share no opening; export the air and not the metal, and check the radii"
    return None


def _shape_fault(shape: CrossSection) -> str | None:
    match shape:
        case Rectangle():
            side = min(shape.broad, shape.narrow)
            if side < _THINNEST:
                return f"a side of the guide is {side:g} mm; widen it"
            if 2 * shape.corner > side:
                return f"corner is {shape.corner:g} mm, in a guide {side:g} mm across; make it {side / 2:g} mm at most"
        case Circle():
            if shape.radius < _THINNEST:
                return f"the guide's radius is {shape.radius:g} mm; widen it"
            if shape.radius - shape.flats < _THINNEST:
                return (
                    f"flats {shape.flats:g} mm deep close a guide of radius {shape.radius:g} mm; "
                    "give the depth of each flat, and not the distance across them"
                )
        case DrawnShape():
            return outline_fault(shape.loop)
    return None


def outline_fault(loop: Loop) -> str | None:
    """Why an outline encloses no opening; None if it does, whichever way round it runs."""
    apart = [vertex for vertex, after in pairwise((*loop, *loop[:1])) if math.dist(vertex[:2], after[:2]) > SAME_PLACE]
    if len(apart) + sum(vertex.via is not None for vertex in apart) < 3:
        return "the outline encloses nothing; give it three points or more, or two and an arc (a circle is two arcs)"
    for (x, y, via), after in pairwise((*loop, loop[0])):
        if via is None:
            continue
        first, second = complex(*via) - complex(x, y), complex(after.x, after.y) - complex(*via)
        if abs((first.conjugate() * second).imag) <= _LEAST_BEND * abs(first * second):
            return (
                f"the arc from [{x:g}, {y:g}] has its via in line with its ends; move the via onto the arc, "
                "or remove it, and draw a whole circle as two arcs"
            )
    points = sampled(loop_sides(loop)).round(DECIMALS)
    polygon = Polygon(zip(points.real, points.imag, strict=True))
    if not polygon.is_valid or polygon.area < _THINNEST * polygon.length:
        return "the outline crosses or touches itself; list its points in order round the opening, once each"
    return None


def _septum_fault(prism: Prism) -> str | None:
    if prism.septum is None:
        return None
    thickness, height = prism.septum.thickness, prism.septum.height
    low, high = extent(loop_sides(prism.shape.loop))
    left, right, guide_height = low.real, high.real, high.imag - low.imag
    if min(thickness, height) < _THINNEST:
        return "the septum has no thickness or no height; give it both, or remove it"
    if height > guide_height + SAME_PLACE:
        return f"the septum is {height:g} mm high, in a guide {guide_height:.9g} mm high; lower it to that at most"
    if thickness / 2 >= min(-left, right) - _THINNEST:
        return (
            f"the septum is {thickness:g} mm thick, and leaves no room on both sides of x = 0 in a guide from "
            f"x = {left:g} to {right:g} mm; make it thinner"
        )
    return None


def _cone_fault(cone: BoredCone) -> str | None:
    if cone.guide.septum:
        return "the cone would be bored through the septum; put the septum in a block of its own"
    if max(cone.start_radius, cone.end_radius) < _THINNEST or min(cone.start_radius, cone.end_radius) < 0:
        return "the cone has no radius; give cone_from or cone_to one, or remove both"
    if opening_polygon(prism_openings(cone.guide)).distance(shapely.Point(0, 0)) > cone.start_radius - SAME_PLACE > 0:
        return "the cone starts beside the guide, and not in it; lessen the guide's offset"
    return None


def _probe_fault(probe: Probe, guide: Region) -> str | None:
    tip = guide.outer - probe.depth
    if min(probe.radius, probe.depth) < _THINNEST:
        return "the probe has no radius or no length; give it both"
    if probe.hole - probe.radius < _THINNEST:
        return (
            f"the probe's hole, of radius {probe.hole:g} mm, is no wider than its pin, of {probe.radius:g} mm; "
            f"for a line of {_USUAL_OHMS} ohms, make it {probe.hole_for(_USUAL_OHMS):.4g} mm"
        )
    if probe.hole >= guide.outer:
        return f"the probe's hole, of radius {probe.hole:g} mm, is as wide as the guide that it enters; narrow it"
    for key, room, plane in (("back", probe.back, "the short"), ("front", probe.front, "z = 0")):
        if room - probe.hole < _THINNEST:
            what = "probe" if room <= probe.radius else "probe's hole"
            return f"the {what} reaches {plane}, {room:g} mm from its centre line; make {key} over {probe.hole:g} mm"
    if guide.inner and tip - guide.inner < _THINNEST:
        gap = guide.outer - guide.inner
        return f"the probe is {probe.depth:g} mm long, and touches the rod or tube; make its length under {gap:g} mm"
    longest = guide.outer + math.sqrt(guide.outer**2 - probe.radius**2)
    if longest - probe.depth < _THINNEST:
        return f"the probe is {probe.depth:g} mm long, and touches the far wall; make its length under {longest:.6g} mm"
    return None


def _arm_fault(arm: SideArm, guide: Region) -> str | None:
    if 2 * guide.outer - arm.shape.narrow < _THINNEST:
        return (
            f"the arm's narrow side, {arm.shape.narrow:g} mm, does not fit a guide {2 * guide.outer:g} mm across; "
            "narrow the arm, or widen the first section"
        )
    half = arm.shape.broad / 2
    for key, room, plane in (("back", arm.back, "the short"), ("front", arm.front, "z = 0")):
        if room < half - SAME_PLACE:
            return f"the arm passes {plane}, {room:g} mm from its centre line; make {key} at least {half:.9g} mm"
    return None


def _path_fault(blocks: Sequence[Prism | BoredCone], regions: Sequence[Region], beyond: str) -> BlockFault | None:
    """A joint that metal closes, or a port from which no path leads to these regions."""
    joints = [_overlaps(face(block, at_end=True), face(after, at_end=False)) for block, after in pairwise(blocks)]
    for place, joint in enumerate(joints, 1):
        if not joint:
            return BlockFault(
                place, "this block shares no opening with the one before; check their sizes, offsets and septa"
            )
    last = len(blocks) - 1
    openings = face(blocks[last], at_end=True)
    reached = {(last, n) for n, opening in enumerate(openings) if any(opens_into(opening, each) for each in regions)}
    if not reached:
        radii = " and ".join(f"{region.inner:g} to {region.outer:g}" for region in regions)
        return BlockFault(
            last, f"this block shares no opening with {beyond}, of radii {radii} mm; check its size and offset"
        )
    links = [{(place, a), (place + 1, b)} for place, joint in enumerate(joints) for a, b in joint]
    while further := {end for link in links if link & reached for end in link} - reached:
        reached |= further
    for port in range(len(face(blocks[0], at_end=False))):
        if (0, port) not in reached:
            return BlockFault(0, f"metal closes port {port + 1} off from {beyond}; check the offsets and septa")
    return None


def _overlaps(ends: Sequence[Polygon], starts: Sequence[Polygon]) -> list[tuple[int, int]]:
    """The pairs of openings that overlap."""
    return [
        (a, b)
        for a, end in enumerate(ends)
        for b, start in enumerate(starts)
        if end.intersection(start).area > SAME_PLACE * min(end.length, start.length)
    ]
