"""A structure as machined, with an error in each dimension."""

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.errors import InputError
from hornsim.geometry.coincidence import coincide
from hornsim.geometry.deviations import BodyKind
from hornsim.geometry.machining.deviations import on_machined_faces
from hornsim.geometry.machining.parts import machined_parts
from hornsim.geometry.outside.kinds import Outline
from hornsim.geometry.outside.outline import check_outline
from hornsim.geometry.structure import Section, Structure
from hornsim.geometry.walls.parabola import Parabola, inner_wall, outer_wall, region_between
from hornsim.geometry.walls.smooth import Curve

# Gives a dimension's error, by its name and kind: in mm for a radius, length or position; relative for a permittivity.
MachiningError = Callable[[str, str], float]

_FACE_SLOPE = 10  # a smooth wall with a greater slope than this is a face, and has no length of its own
_LEAST_CORNER = 0.2  # radians: an outline that turns by less at a point is following a curve


class PlacedName(str):
    """The name of a dimension by its place in a file, which knows where on the feed that dimension is."""

    kind: str
    z: float  # where the piece that it belongs to is laid from
    size: float
    is_of_rod: bool | None  # None if the file does not say

    @classmethod
    def of(cls, name: str, kind: str, z: float, size: float, is_of_rod: bool | None = None) -> "PlacedName":
        """The name, with all that."""
        placed = cls(name)
        placed.kind, placed.z, placed.size, placed.is_of_rod = kind, z, size, is_of_rod
        return placed


def repeated(name: str, count: int) -> str:
    """The name of a dimension that is the second or a later one to be so named."""
    numbered = f"{name} ({count})"
    return (
        PlacedName.of(numbered, name.kind, name.z, name.size, name.is_of_rod)
        if isinstance(name, PlacedName)
        else numbered
    )


class _SectionGroup(NamedTuple):
    """Sections that have one error in length."""

    name: str
    sections: tuple[Section, ...]
    length: float
    length_name: str  # empty if they are so steep as to be a face
    walls: list[list[Parabola]]  # the walls of each section, from the axis outward
    surfaces: list[list[int]]  # the number of the surface that each of those walls belongs to
    radii: dict[int, str]  # the name of each surface that starts here; the axis has none


def machined_sections(structure: Structure, file: str, error: MachiningError) -> Structure:
    """A section list as machined. It does not say what is rod and what is horn, so each unbroken wall has one error."""
    groups, radius_ranges = _groups(structure.sections, file)
    errors: dict[int, float] = {}
    sections: list[Section] = []
    for group in groups:
        for surface, name in group.radii.items():
            errors[surface] = error(name, "radius") if name else 0.0
        length_error = error(group.length_name, "length") if group.length_name else 0.0
        if group.length > 0 and not length_error and not any(errors[n] for each in group.surfaces for n in each):
            sections += group.sections
            continue
        for section, drawn, surfaces in zip(group.sections, group.walls, group.surfaces, strict=True):
            walls = [_offset(wall, errors[n], radius_ranges[n]) for wall, n in zip(drawn, surfaces, strict=True)]
            if (
                group.length + length_error <= 0
                or walls[0].least < 0
                or any(b.minus(a).least < 0 for a, b in pairwise(walls))
            ):
                raise InputError(f"a machining error takes away all of {group.name}")
            regions = (
                region_between(inner, outer, region.eps_r, region.loss_tangent)
                for region, inner, outer in zip(section.regions, walls[::2], walls[1::2], strict=True)
            )
            sections.append(Section(section.length + length_error * section.length / group.length, tuple(regions)))
    whole = with_machined_outline(structure, replace(structure, sections=tuple(sections)), file, error)
    check_outline(whole, file)
    planes = [*zip(structure.planes, whole.planes, strict=True)]
    whole = replace(whole, deviations=on_machined_faces(structure.deviations, dict.fromkeys(BodyKind, planes)))
    return machined_parts(structure, whole, planes, [file] * len(structure.parts), error)


def with_machined_outline(drawn: Structure, machined: Structure, place: str, error: MachiningError) -> Structure:
    """The machined structure with errors in the outline of its body too, if it has one.

    Each radius and each z of a corner has one error, so that cylinders and faces stay what they are.
    The front of the body goes with the aperture, and with the edges of its openings.
    """
    points = drawn.drawn_outline
    if not points:
        return machined
    shift = machined.length - drawn.length
    radii = {0.0: 0.0}
    planes = {drawn.length: 0.0}
    for old, new in zip(drawn.mouth, machined.mouth, strict=False):
        radii |= {old.inner: new.inner - old.inner, old.outer: new.outer - old.outer}
    turns = [cmath.phase(b / a) for a, b in pairwise(np.diff([complex(*point) for point in points]).tolist())]
    is_corner = [True, *(abs(turn) > _LEAST_CORNER for turn in turns), True]
    corners = [n for n, (z, r) in enumerate(points) if is_corner[n] or z == drawn.length or r in radii]
    for z, r in (points[n] for n in corners):
        if _error_at(radii, r) is None:
            radii[r] = error(f"{place} outline radius {r:g}", "radius")
        if _error_at(planes, z) is None:  # the back must stay behind the input
            planes[z] = error(f"{place} outline z {z:g}", "length") if z > 0 else 0.0
    along, across = (
        np.interp(range(len(points)), corners, [_error_at(errors, points[n][axis]) or 0.0 for n in corners]).tolist()
        for axis, errors in enumerate((planes, radii))
    )
    moved = [
        (machined.length if z == drawn.length else z + dz + (shift if z > drawn.length / 2 else 0.0), r + dr)
        for (z, r), dz, dr in zip(points, along, across, strict=True)
    ]
    return replace(machined, outside=Outline(tuple(moved)))


def machined_curve(curve: Curve, first_error: float, last_error: float) -> Curve:
    """A smooth wall as machined, given the error in its radius at each end.

    The error passes from one to the other as the radius changes, so level stretches stay level.
    A wall that reaches the axis stays on it there, since its errors are in proportion to its radius.
    """
    stretches = np.arange(len(curve.knots) - 1)
    shares = np.linspace(0, 1, 5)
    radii = curve.within(stretches[:, None], shares)
    travel = np.append(0, np.abs(np.diff(radii)).sum(axis=1).cumsum())
    if touches := radii.min() <= 0:
        first_error, last_error = (
            error / (end or radii.max()) for error, end in zip((first_error, last_error), curve.ends, strict=True)
        )
    errors = first_error + (last_error - first_error) * travel / (travel[-1] or 1.0)

    def within(stretch: Array, u: RealArray) -> RealArray:
        drawn = curve.within(stretch, u)
        return drawn + (errors[stretch] + u * np.diff(errors)[stretch]) * (drawn if touches else 1.0)

    return Curve(curve.knots, within)


def _error_at(errors: dict[float, float], value: float) -> float | None:
    """The error of a dimension that coincides with this one, as two ways of working it out may round apart."""
    return next((error for known, error in errors.items() if coincide(known, value)), None)


def _walls(section: Section) -> list[Parabola]:
    """A section's inner and outer walls, from the axis outward."""
    return [wall(region) for region in section.regions for wall in (inner_wall, outer_wall)]


@lru_cache(maxsize=1)
def _groups(sections: tuple[Section, ...], file: str) -> tuple[list[_SectionGroup], list[tuple[float, float]]]:
    """The groups of a section list, and each surface's least and greatest radius. Every machined copy shares them."""
    (surfaces, radius_ranges) = _surfaces(sections)
    groups = []
    seen = set()
    planes = [0.0, *accumulate(section.length for section in sections)]
    for numbers in _smooth_ranges(sections):
        drawn = sections[numbers.start : numbers.stop]
        radii = {}
        walls = [_walls(section) for section in drawn]
        for n, section_walls in zip(numbers, walls, strict=True):
            for wall, surface in zip(section_walls, surfaces[n], strict=True):
                if surface not in seen:
                    seen.add(surface)
                    radius = wall.start or wall.middle
                    placed = PlacedName.of(f"{file} section {n + 1} radius {radius:g}", "radius", planes[n], radius)
                    radii[surface] = placed if wall.middle else ""
        name = f"section {numbers[0] + 1}" if len(numbers) == 1 else f"sections {numbers[0] + 1} to {numbers[-1] + 1}"
        length = math.fsum(section.length for section in drawn)
        placed = PlacedName.of(f"{file} {name} length", "length", planes[numbers[0]], length)
        length_name = "" if all(map(_is_face, drawn)) else placed
        groups.append(
            _SectionGroup(name, drawn, length, length_name, walls, surfaces[numbers.start : numbers.stop], radii)
        )
    return groups, radius_ranges


def _surfaces(sections: tuple[Section, ...]) -> tuple[list[list[int]], list[tuple[float, float]]]:
    """The number of the surface of each wall of each section, and each surface's least and greatest radius."""
    surfaces = []
    radius_ranges: list[tuple[float, float]] = []
    ends: dict[float, int] = {}
    for section in sections:
        numbers = []
        walls = _walls(section)
        for wall in walls:
            numbers.append(number := ends.get(wall.start, len(radius_ranges)))
            if number == len(radius_ranges):
                radius_ranges.append((math.inf, 0.0))
            radius_ranges[number] = (
                min(radius_ranges[number][0], wall.least),
                max(radius_ranges[number][1], wall.greatest),
            )
        ends = {wall.end: number for wall, number in zip(walls, numbers, strict=True) if wall.end}
        surfaces.append(numbers)
    return surfaces, radius_ranges


def _offset(wall: Parabola, error: float, radius_range: tuple[float, float]) -> Parabola:
    """A wall moved outward by its surface's error. A surface that comes to a point on the axis keeps that point."""
    least, greatest = radius_range
    if not error:
        return wall
    if wall.start == wall.middle == wall.end and least > 0:
        return Parabola.of(wall.middle + error)
    return Parabola(*(radius + error * (1 if least > 0 else radius / greatest) if radius else 0.0 for radius in wall))


def _smooth_ranges(sections: tuple[Section, ...]) -> Iterator[range]:
    """The sections' numbers in groups: a plain one alone, and smooth ones together until a wall has a step."""
    first = 0
    for n, (before, after) in enumerate(pairwise(sections), 1):
        is_smooth = all(any(region.is_smooth for region in section.regions) for section in (before, after))
        if not is_smooth or [r.end for r in before.regions] != [r.start for r in after.regions]:
            yield range(first, n)
            first = n
    yield range(first, len(sections))


def _is_face(section: Section) -> bool:
    return any(abs(wall.end - wall.start) > _FACE_SLOPE * section.length for wall in _walls(section))
