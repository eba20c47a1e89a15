"""Tells a feed that has moved a little from one that has jumped, by the areas of its cross-section."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray
from hornsim.geometry.coincidence import contact_distance
from hornsim.geometry.parts.curves import part_sides, sampled
from hornsim.geometry.parts.domain import domain_near_parts
from hornsim.geometry.structure import Part, Structure

_LEAST_JUMP = 5  # contact distances, on average round a shape: closing or opening contacts moves it by one
_ALONG = np.linspace(0, 1, 129)  # a curved side then gives the same area wherever a vertex divides it


class _Measures(NamedTuple):
    """The area and the perimeter of a shape in the half-plane (z, r)."""

    area: float
    perimeter: float


def has_jumped(before: Structure, after: Structure, move: float = 0.0) -> bool:
    """Whether the inside, the body or any part differs by more than `move` mm and a few contact distances explain."""
    old, new = list(_measures(before)), list(_measures(after))
    allowed = move + _LEAST_JUMP * contact_distance(before)
    return len(old) != len(new) or any(
        abs(first.area - second.area) > allowed * max(first.perimeter, second.perimeter)
        for first, second in zip(old, new, strict=True)
    )


def mean_distance(first: Part, second: Part) -> float:
    """The mean distance between two parts' outlines, in mm: the area that only one holds, over the longer perimeter."""
    import shapely  # it is slow to load, and few feeds come here

    one, other = (
        shapely.make_valid(shapely.Polygon(sampled(part_sides(part)).view(float).reshape(-1, 2)))
        for part in (first, second)
    )
    return float(one.symmetric_difference(other).area / max(one.length, other.length))


def _measures(structure: Structure) -> Iterator[_Measures]:
    """The measures of the inside, then of the body if there is one, then of the space that each part takes."""
    sizes = [(section.length, r.outer - r.inner) for section in structure.sections for r in section.regions]
    yield _Measures(math.fsum(length * width for length, width in sizes), 2 * math.fsum(map(sum, sizes)))
    if structure.has_body:
        yield _enclosed([np.array([complex(*corner) for corner in structure.body_outline])])
    for number in range(len(structure.parts)):
        domain = domain_near_parts(structure)
        yield _enclosed(
            [
                side.edge.at(domain.vertices, _ALONG[::way])
                for side in domain.sides
                for place, way in ((side.left, 1), (side.right, -1))
                if place.part == number
            ]
        )


def _enclosed(paths: list[ComplexArray]) -> _Measures:
    """The measures of what is enclosed by paths of points z + jr that join into loops, or end on the axis."""
    area = math.fsum(np.trapezoid(path.imag, path.real) for path in paths)
    return _Measures(abs(area), math.fsum(np.abs(np.diff(path)).sum() for path in paths))
