"""The smooth walls of a section list: each is the parabola through its start, middle and end radii."""

import math
from dataclasses import replace
from itertools import pairwise

from hornsim.geometry.structure import Ends, Region, Section

Radii = tuple[float, float, float]  # at a section's start, middle and end

_SAME_RADIUS = 1e-5  # of the radius: twice what a number loses when it is saved with six digits
_AXIS = (0.0, 0.0, 0.0)


def inner_wall(region: Region) -> Radii:
    """Whether it is smooth or plain."""
    return region.start.inner, region.inner, region.end.inner


def outer_wall(region: Region) -> Radii:
    """Whether it is smooth or plain."""
    return region.start.outer, region.outer, region.end.outer


def least_gap(inside: Radii, outside: Radii) -> float:
    """Between two walls of one section, anywhere along it."""
    start, middle, end = (b - a for a, b in zip(inside, outside, strict=True))
    slope, bend = 4 * middle - 3 * start - end, 2 * (start + end) - 4 * middle
    return start - slope**2 / (4 * bend) if 0 < -slope < 2 * bend else min(start, end)


def crosses_axis(region: Region) -> bool:
    """Whether its inner wall dips under the axis by more than rounding explains."""
    return least_gap(_AXIS, inner_wall(region)) < -_SAME_RADIUS * region.outer


def joined(sections: list[Section]) -> tuple[Section, ...]:
    """Without the hairline steps that rounding leaves at a smooth wall's ends. A plain neighbour keeps its radius."""
    result = list(sections)
    for i, (before, after) in enumerate(pairwise(sections)):
        if any(region.is_smooth for region in before.regions + after.regions):
            result[i + 1] = _moved(after, 0, [region.end for region in result[i].regions])
            result[i] = _moved(result[i], 1, [region.start for region in result[i + 1].regions])
    return tuple(result)


def _moved(section: Section, side: int, facing: list[Region]) -> Section:
    def met(ends: Ends | None, radii: list[float]) -> Ends | None:
        if ends is None:
            return None
        radius = next((r for r in radii if math.isclose(r, ends[side], rel_tol=_SAME_RADIUS)), ends[side])
        return (ends[0], radius) if side else (radius, ends[1])

    inner, outer = [region.inner for region in facing], [region.outer for region in facing]
    regions = (
        replace(region, inner_ends=met(region.inner_ends, inner), outer_ends=met(region.outer_ends, outer))
        for region in section.regions
    )
    return Section(section.length, tuple(regions))
