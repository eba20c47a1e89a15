"""The smooth walls of a section list: each is the parabola through its start, middle and end radii."""

import math
from dataclasses import replace
from itertools import pairwise

from hornsim.geometry.structure import Ends, Region, Section
from hornsim.geometry.walls.parabola import inner_wall, outer_wall

_SAME_RADIUS = 1e-5  # of the radius: twice what a number loses when it is saved with six digits


def is_open(region: Region) -> bool:
    """Whether a region's walls keep clear of each other all along, and the inner one does not cross the axis."""
    inner = inner_wall(region)
    return outer_wall(region).minus(inner).least > 0 and inner.least >= -_SAME_RADIUS * region.outer


def are_apart(inside: Region, outside: Region) -> bool:
    """Whether there is metal between two regions. It may come to a knife edge at an end."""
    metal = inner_wall(outside).minus(outer_wall(inside))
    return metal.middle > 0 and metal.least >= -_SAME_RADIUS * inside.outer


def joined(sections: list[Section]) -> tuple[Section, ...]:
    """The sections without the hairline steps that rounding leaves at a smooth wall's ends. A plain wall stays put."""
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

    inner = [region.inner for region in facing]
    outer = [region.outer for region in facing]
    regions = (
        replace(region, inner_ends=met(region.inner_ends, inner), outer_ends=met(region.outer_ends, outer))
        for region in section.regions
    )
    return Section(section.length, tuple(regions))
