"""What is refused, and what is warned of, in a feed's parts."""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hornsim.errors import InputError, warn
from hornsim.geometry.coincidence import contact_distance
from hornsim.geometry.parts.curves import Arc, Line, enclosed_area, part_sides, sampled
from hornsim.geometry.parts.domain import DomainGeometry, SideKind, domain_near_parts, whole_domain
from hornsim.geometry.parts.overlay import bounds, intersections, overlapping
from hornsim.geometry.structure import Part, Structure
from hornsim.limits import MAX_LENGTH

MAX_PART_POINTS = 5_000  # in all the parts together: each is a corner of the mesh
_IN_LINE = 1e-7  # radians: an arc that turns by less has a centre too far off to be worked out
_PINCH = 1000  # contact distances: so far from where a curve touches a wall, the two have clearly parted


def check_parts(structure: Structure, places: Sequence[str] | str = "") -> None:
    """Refuses parts that cannot be what was meant. `places` is the file and line of each, or of them all."""
    if not structure.parts:
        return
    places = [places] * len(structure.parts) if isinstance(places, str) else places
    names = [f"{place}: part {n}" if place else f"part {n}" for n, place in enumerate(places, 1)]
    contact = contact_distance(structure)
    count = 0
    for name, part in zip(names, structure.parts, strict=True):
        count += len(part.outline)
        if count > MAX_PART_POINTS:
            raise InputError(f"{name} passes the limit of {MAX_PART_POINTS:,} points in parts; draw curves as arcs")
        fault = (
            _fault_in_points(part, contact)
            or _fault_in_sides(part, contact)
            or _fault_in_place(part, structure, contact)
        )
        if fault:
            raise InputError(f"{name} {fault}")
    present = {place.part for side in domain_near_parts(structure).sides for place in (side.left, side.right)}
    for number, name in enumerate(names):
        if number not in present:
            warn(f"{name} {_why_absent(structure, number)}")
    if any(part.is_metal for part in structure.parts) and not _leads_through(whole_domain(structure)):
        _warn_of_plug(structure, names)


def _shown(point: complex) -> str:
    return f"[{point.real:.6g}, {point.imag:.6g}] mm"


def _fault_in_points(part: Part, contact: float) -> str | None:
    if not part.eps_r >= 1:
        return f"has eps_r {part.eps_r:g}; it must be 1 (air) or more"
    points = [complex(corner.z, corner.r) for corner in part.outline]
    vias = [complex(*corner.via) for corner in part.outline if corner.via]
    for point in points + vias:
        if not abs(point) <= MAX_LENGTH:
            return f"has the point {_shown(point)}, over the limit of {MAX_LENGTH:g} mm; check its exponent and unit"
        if point.imag < -contact:
            return f"has the point {_shown(point)}, with a negative radius; write [z, r], and draw only the upper half"
    if len(set(points + vias)) < 3:
        return "has too few points; an outline needs three or more, as in [[10, 0], [20, 0], [20, 5], [10, 5]]"
    for corner, start, end in zip(part.outline, points, points[1:] + points[:1], strict=True):
        if corner.via is not None:
            via = complex(*corner.via)
            if abs(end - start) <= contact:
                return f"has an arc that starts and ends at {_shown(start)}; draw a circle as two arcs"
            turn = (end - via) * (via - start).conjugate()
            if abs(turn.imag) <= _IN_LINE * abs(turn):
                return f"has an arc through {_shown(via)}, in line with its two ends; move that via, or remove it"
    return None


def _fault_in_sides(part: Part, contact: float) -> str | None:
    sides = [side for side in part_sides(part) if side.length > contact]
    for side in sides:
        if isinstance(side, Arc):
            lowest = side.at(side.nearest(np.array([side.centre - 1j * abs(side.spoke)])))[0]
            if lowest.imag < -contact:
                return f"has an arc that dips to {_shown(lowest)}, a negative radius; end the arc on the axis"
    boxes = np.array([bounds(side, contact) for side in sides])
    for number, side in enumerate(sides):
        for other in np.flatnonzero(overlapping(boxes[:number], boxes[number])):
            point = _self_contact(
                sides[other], side, [other == number - 1, (other, number) == (0, len(sides) - 1)], contact
            )
            if point is not None:
                return f"crosses or touches itself at {_shown(point)}; list its points in order round its outline"
    if len(sides) < 2 or abs(enclosed_area(sides)) <= contact * math.fsum(side.length for side in sides) / 2:
        return f"is under {contact:.2g} mm thick; give it a thickness"
    return None


def _self_contact(earlier: Line | Arc, later: Line | Arc, joined: list[bool], contact: float) -> complex | None:
    """Where two sides of an outline meet, but for the later one's start and end if they are `joined` there."""
    ends = np.array([0.0, 1.0])
    found = intersections(earlier, later, contact)
    for one, other in ((earlier, later), (later, earlier)):
        points = one.at(ends)
        found += points[np.abs(other.at(other.nearest(points)) - points) <= contact].tolist()
    shared = later.at(ends)[joined]
    return next((point for point in found if (np.abs(shared - point) > 4 * contact).all()), None)


def _fault_in_place(part: Part, structure: Structure, contact: float) -> str | None:
    z = sampled(part_sides(part)).real
    if structure.outside is None and z.max() > structure.length + contact:
        return (
            f"reaches z = {z.max():.6g} mm, past the aperture at z = {structure.length:.6g} mm, but the horn has no "
            "outside; add outside: flange or outside: {wall: 2}, or lengthen the last section"
        )
    if not structure.has_body and z.min() < -contact:
        return f"reaches z = {z.min():.6g} mm, before the input; z runs from the input, so start it at 0 or more"
    return None


def _why_absent(structure: Structure, number: int) -> str:
    """The warning, with its cure, for a part that takes no space."""
    alone = domain_near_parts(replace(structure, parts=structure.parts[number : number + 1]))
    if any(place.part is not None for side in alone.sides for place in (side.left, side.right)):
        return "is wholly covered by later parts, and has no effect; move it down the list, as the later part wins"
    cure = "" if structure.has_body else ", or add outside: {wall: 2} if it is outside"
    return f"lies wholly in metal, and has no effect; give its points as [z, r] with z from the input{cure}"


def _leads_through(domain: DomainGeometry) -> bool:
    """Whether the boundary of the open space leads from an input to an output, or to the outside."""
    rim = [side for side in domain.sides if side.left.eps_r and not side.right.eps_r]
    leaving = defaultdict(list)
    for number, side in enumerate(rim):
        leaving[side.edge.start].append(number)

    def tangent(number: int, end: int) -> complex:
        """The chord from one end of a side to a point near enough to show its direction, yet far enough to bend."""
        edge = rim[number].edge
        step = min(0.5, _PINCH * domain.contact / (edge.curve.length * abs(edge.span[1] - edge.span[0])))
        return complex(np.diff(edge.at(domain.vertices, np.abs(end - np.array([0, step]))))[0])

    def following(number: int) -> list[int]:
        """The side after this one, if any. Where metal closes to a point, the boundary stays on its own side of it."""
        choices = leaving[rim[number].edge.end]
        if len(choices) < 2:
            return choices
        return [min(choices, key=lambda other: cmath.phase(tangent(number, 1) / tangent(other, 0)) % math.tau)]

    waiting = [number for number, side in enumerate(rim) if side.kind == SideKind.START]
    reached = set(waiting)
    while waiting:
        new = set(following(waiting.pop())) - reached
        reached |= new
        waiting += new
    return any(rim[number].kind in (SideKind.END, SideKind.SPHERE) for number in reached)


def _warn_of_plug(structure: Structure, names: list[str]) -> None:
    """Names the part from which on the way stays shut, unless the sections themselves are closed."""
    if not _leads_through(whole_domain(replace(structure, parts=()))):
        return
    clear, shut = 0, len(structure.parts)
    while shut - clear > 1:
        middle = (clear + shut) // 2
        is_open = _leads_through(whole_domain(replace(structure, parts=structure.parts[:middle])))
        clear, shut = (middle, shut) if is_open else (clear, middle)
    message = f"{names[clear]} plugs the guide, so that nothing passes; leave an opening, or give it an eps_r"
    warn(message)
