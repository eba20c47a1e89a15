"""The outside of a wall that follows the inside, in a few straight runs.

It passes over the slot bottoms and is nowhere thinner than asked. The method of moments meshes it, so small
steps become slopes; a step beside a long plain run stays a step.
"""

import math
from itertools import pairwise

from hornsim.geometry.outside.smooth_envelope import smooth_corners
from hornsim.geometry.structure import Point, Structure
from hornsim.geometry.walls.parabola import outer_wall

_SLACK = 0.01  # of the greatest radius: how far each of the two simplifications may thicken the wall
_CURVE_SHARE = 1 / 16  # of that, for following a curve by chords before either, and for steps that count as none
_LEAST_BRIDGE = 3  # in wall thicknesses: a dip under 2 is closed by the walls on its two sides
_UNROUND = 0.9973  # a run that is typed as long as the bridge counts as long, and still does if it is a little shorter


def wall_envelope(structure: Structure, thickness: float) -> list[Point]:
    """From the rim in the plane of the aperture to the back corner, `thickness` behind the input."""
    walls = [outer_wall(section.regions[-1]) for section in structure.sections]
    # Teeth are a fraction of a wavelength long, and the narrowest guide's radius is about a third of one.
    bridge = _UNROUND * max(min(wall.least for wall in walls), _LEAST_BRIDGE * thickness)
    slack = _SLACK * (max(wall.greatest for wall in walls) + thickness)
    within = _CURVE_SHARE * slack
    if any(wall.ends for wall in walls):
        corners = smooth_corners(structure, thickness, bridge, within)
    else:
        corners = _corners(_bridge_teeth(structure, bridge, within), structure.length, thickness, bridge)
    return _ease_small_steps(_merge_gentle_bends(_drape(corners, slack), slack), slack)[::-1]


def _bridge_teeth(structure: Structure, bridge: float, within: float) -> list[Point]:
    """Where each run of one radius starts, once every dip shorter than `bridge` is filled.

    Radii `within` mm of each other make one run, so that the outside does not jump when equal ones part.
    """
    runs: list[Point] = []
    z = level = 0.0  # the radius with which the last run began
    # An endless radius after the aperture makes a last tooth a dip like any other.
    for length, radius in [*((s.length, s.regions[-1].outer) for s in structure.sections), (0.0, math.inf)]:
        start = z
        while len(runs) > 1 and runs[-1][1] + within < min(radius, runs[-2][1]) and z - runs[-1][0] < bridge:
            dip = runs.pop()
            level = runs[-1][1]
            if level > radius:
                start = dip[0]
        if runs and abs(radius - level) <= within:
            runs[-1] = runs[-1][0], max(runs[-1][1], radius)
        else:
            runs.append((start, radius))
            level = radius
        z += length
    return runs[:-1]


def _corners(runs: list[Point], length: float, thickness: float, bridge: float) -> list[Point]:
    """The staircase's corners, moved out by the wall. An inside corner counts only at the end of a long run."""
    lengths = [end - start for start, end in pairwise([*(z for z, _ in runs), length])]
    corners = [(-thickness, runs[0][1] + thickness)]
    for i, ((_, before), (z, after)) in enumerate(pairwise(runs)):
        rising = after > before
        z += -thickness if rising else thickness
        if not rising or lengths[i] >= bridge:
            corners.append((z, before + thickness))
        if rising or lengths[i + 1] >= bridge:
            corners.append((z, after + thickness))
    return [*corners, (length, runs[-1][1] + thickness)]


def _height(point: Point, start: Point, end: Point) -> float:
    """How far the point lies to the left of the line from `start` to `end`: above it, where z rises."""
    dz, dr = end[0] - start[0], end[1] - start[1]
    return (dz * (point[1] - start[1]) - dr * (point[0] - start[0])) / (math.hypot(dz, dr) or 1.0)


def _drape(corners: list[Point], slack: float) -> list[Point]:
    """A string stretched over the corners, then pressed down onto any that lies more than `slack` under it."""
    kept = {0, len(corners) - 1}
    spans = [(0, len(corners) - 1)]
    while spans:
        first, last = spans.pop()
        hull: list[int] = []
        for i in range(first, last + 1):
            while len(hull) > 1 and _height(corners[hull[-1]], corners[hull[-2]], corners[i]) <= 0:
                hull.pop()
            hull.append(i)
        kept.update(hull)
        for a, b in pairwise(hull):
            height, deepest = min((_height(corners[i], corners[a], corners[b]), i) for i in range(a, b))
            if height < -slack:
                spans += [(a, deepest), (deepest, b)]
    return [corners[i] for i in sorted(kept)]


def _meeting(a: Point, b: Point, c: Point, d: Point) -> Point | None:
    """Where the line from a through b meets that from d through c, if it is beyond both b and c."""
    from_a, from_b = _height(a, c, d), _height(b, c, d)
    if not from_a < from_b <= 0 or not _height(d, a, b) < _height(c, a, b) <= 0:
        return None
    beyond = from_b / (from_a - from_b)
    return b[0] + beyond * (b[0] - a[0]), b[1] + beyond * (b[1] - a[1])


def _merge_gentle_bends(points: list[Point], slack: float) -> list[Point]:
    """Replace each row of outside corners by the one where the lines before and after it meet."""
    merged = [points[0]]
    i = 1
    while i < len(points) - 1:
        corner, last = points[i], i
        while last + 2 < len(points) and _height(points[last], points[last - 1], points[last + 1]) > 0:
            meeting = _meeting(points[i - 1], points[i], points[last + 1], points[last + 2])
            if meeting is None or _height(meeting, points[i], points[last + 1]) > slack:
                break
            corner, last = meeting, last + 1
        merged.append(corner)
        i = last + 1
    return [*merged, points[-1]]


def _ease_small_steps(points: list[Point], slack: float) -> list[Point]:
    """Where a slope starts from a plain run with a small step, carry the slope back to the run instead."""
    eased = list(points)
    for i in reversed(range(1, len(points) - 2)):
        (z_run, r_run), (z, foot), (z_top, top), (z_next, r_next) = eased[i - 1 : i + 3]
        if r_run == foot and z == z_top and 0 < top - foot <= slack and r_next > top:
            start = z - (top - foot) * (z_next - z) / (r_next - top)
            if start > z_run:
                eased[i : i + 2] = [(start, foot)]
    return eased
