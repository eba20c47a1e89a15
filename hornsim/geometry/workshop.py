"""The dimensions that decide whether a feed can be made, in mm."""

import math
from itertools import pairwise

from hornsim.geometry.metal import openings
from hornsim.geometry.outline import body_outline
from hornsim.geometry.polygons import Polygon, boundary, rectangle
from hornsim.geometry.structure import Outline, Structure

# Each limit's key in a goal file, and whether it is a least value.
LIMITS = {"thinnest_metal": True, "narrowest_slot": True, "deepest_slot": False, "greatest_length": False}

_LEAST_ASPECT = 0.5  # a bump or a dip that is lower than this share of its width is part of a wall's shape


def workshop_figures(structure: Structure) -> dict[str, float]:
    """Teeth, disks, tubes and rods count as metal; the gaps between disks count as slots. NaN where there are none."""
    reach = 2 * max(section.regions[-1].outer for section in structure.sections) + structure.length
    shapes = boundary([rectangle(0, structure.length, 0, reach), *(box[::-1] for _, box in openings(structure))])
    front = structure.length
    if isinstance(structure.outside, Outline):
        points = body_outline(structure)
        front = max(z for z, _ in points)
        shapes.append(points)
    teeth, slots = _ends(shapes)
    thicknesses = [width for width, _ in teeth]
    for section in structure.sections:
        thicknesses += [2 * section.regions[0].inner] if section.regions[0].inner else []
        thicknesses += [outside.inner - inside.outer for inside, outside in pairwise(section.regions)]
    return {
        "thinnest_metal": min(thicknesses, default=math.nan),
        "narrowest_slot": min((width for width, _ in slots), default=math.nan),
        "deepest_slot": max((depth for _, depth in slots), default=math.nan),
        "greatest_length": max(front, structure.length),
    }


def _ends(shapes: list[Polygon]) -> tuple[list[tuple[float, float]], list[tuple[float, float]]]:
    """The width and height of each tooth's tip, which has two convex corners, and of each slot's bottom."""
    teeth: list[tuple[float, float]] = []
    slots: list[tuple[float, float]] = []
    for shape in shapes:
        points = [complex(*point) for point in shape]
        for n, (start, end) in enumerate(zip(points, points[1:] + points[:1], strict=True)):
            before, side, after = start - points[n - 1], end - start, points[(n + 2) % len(points)] - end
            if not (start.imag and end.imag and before and side and after):
                continue
            turns, heights = ((side / before).imag, (after / side).imag), (abs(before), abs(after))
            if min(heights) > _LEAST_ASPECT * abs(side) and min(turns) > 0:
                teeth.append((abs(side), min(heights)))
            elif min(heights) > _LEAST_ASPECT * abs(side) and max(turns) < 0:
                slots.append((abs(side), min(heights)))
    return teeth, slots
