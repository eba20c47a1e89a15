"""A structure as it comes from the workshop, with an error in each dimension."""

import cmath
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.errors import InputError
from hornsim.geometry.coincidence import coincide
from hornsim.geometry.machining.parts import made_parts
from hornsim.geometry.outside.outline import body_outline, check_outline
from hornsim.geometry.structure import Outline, Section, Structure
from hornsim.geometry.walls.parabola import Parabola, inner_wall, outer_wall, region_between
from hornsim.geometry.walls.smooth import Curve

# Of a dimension, by its name and its kind: in mm for a radius, length or position, and a share for a permittivity.
Error = Callable[[str, str], float]

_UPRIGHT = 10  # a smooth wall with a greater slope than this is a face, and has no length of its own
_CORNER = 0.2  # radians: an outline that turns by less at a point is following a curve


class _Run(NamedTuple):
    """Sections that have one error in length."""

    name: str
    sections: tuple[Section, ...]
    length: float
    has_length: bool  # or they are a face
    walls: list[list[Parabola]]  # of each section
    surfaces: list[list[int]]  # of each of those
    radii: dict[int, str]  # the name of each surface that starts here; the axis has none


def made_sections(structure: Structure, file: str, error: Error) -> Structure:
    """A section list does not say what is rod and what is horn. A wall that carries on is one surface."""
    runs, reach = _runs(structure.sections, file)
    errors: dict[int, float] = {}
    sections: list[Section] = []
    for run in runs:
        for surface, name in run.radii.items():
            errors[surface] = error(name, "radius") if name else 0.0
        stretch = error(f"{file} {run.name} length", "length") if run.has_length else 0.0
        if run.length > 0 and not stretch and not any(errors[n] for each in run.surfaces for n in each):
            sections += run.sections
            continue
        for section, drawn, surfaces in zip(run.sections, run.walls, run.surfaces, strict=True):
            walls = [_offset(wall, errors[n], reach[n]) for wall, n in zip(drawn, surfaces, strict=True)]
            if run.length + stretch <= 0 or walls[0].least < 0 or any(b.minus(a).least < 0 for a, b in pairwise(walls)):
                raise InputError(f"a machining error takes away all of {run.name}")
            regions = (
                region_between(inner, outer, region.eps_r, region.loss_tangent)
                for region, inner, outer in zip(section.regions, walls[::2], walls[1::2], strict=True)
            )
            sections.append(Section(section.length + stretch * section.length / run.length, tuple(regions)))
    whole = with_made_outline(structure, replace(structure, sections=tuple(sections)), file, error)
    check_outline(whole, file)
    planes = zip(structure.planes, whole.planes, strict=True)
    return made_parts(structure, whole, planes, [file] * len(structure.parts), error)


def with_made_outline(drawn: Structure, made: Structure, place: str, error: Error) -> Structure:
    """Each radius and each z of a corner has one error, so that cylinders and faces stay what they are.

    The front of the body goes with the aperture, and with the edges of its openings.
    """
    if not isinstance(drawn.outside, Outline):
        return made
    points, shift = body_outline(drawn), made.length - drawn.length
    radii, planes = {0.0: 0.0}, {drawn.length: 0.0}
    for old, new in zip(drawn.mouth, made.mouth, strict=False):
        radii |= {old.inner: new.inner - old.inner, old.outer: new.outer - old.outer}
    turns = [cmath.phase(b / a) for a, b in pairwise(np.diff([complex(*point) for point in points]).tolist())]
    is_corner = [True, *(abs(turn) > _CORNER for turn in turns), True]
    corners = [n for n, (z, r) in enumerate(points) if is_corner[n] or z == drawn.length or r in radii]
    for z, r in (points[n] for n in corners):
        if _known(radii, r) is None:
            radii[r] = error(f"{place} outline radius {r:g}", "radius")
        if _known(planes, z) is None:  # the back must stay behind the input
            planes[z] = error(f"{place} outline z {z:g}", "length") if z > 0 else 0.0
    along, across = (
        np.interp(range(len(points)), corners, [_known(errors, points[n][axis]) or 0.0 for n in corners]).tolist()
        for axis, errors in enumerate((planes, radii))
    )
    moved = [
        (made.length if z == drawn.length else z + dz + (shift if z > drawn.length / 2 else 0.0), r + dr)
        for (z, r), dz, dr in zip(points, along, across, strict=True)
    ]
    return replace(made, outside=Outline(tuple(moved)))


def made_curve(curve: Curve, first_error: float, last_error: float) -> Curve:
    """The error passes from that of one end to that of the other as the radius changes, so level stretches stay level.

    A wall that reaches the axis stays on it there, since its errors are in proportion to its radius.
    """
    stretches, shares = np.arange(len(curve.knots) - 1), np.linspace(0, 1, 5)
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


def _known(errors: dict[float, float], value: float) -> float | None:
    """Two ways of working out one dimension may differ by rounding."""
    return next((error for known, error in errors.items() if coincide(known, value)), None)


def _walls(section: Section) -> list[Parabola]:
    """From the axis outward."""
    return [wall(region) for region in section.regions for wall in (inner_wall, outer_wall)]


@lru_cache(maxsize=1)
def _runs(sections: tuple[Section, ...], file: str) -> tuple[list[_Run], list[tuple[float, float]]]:
    """What every copy of a section list shares, with each surface's least and greatest radius."""
    (surfaces, reach), runs, seen = _surfaces(sections), [], set()
    for run in _smooth_runs(sections):
        drawn, radii = sections[run.start : run.stop], {}
        walls = [_walls(section) for section in drawn]
        for n, own in zip(run, walls, strict=True):
            for wall, surface in zip(own, surfaces[n], strict=True):
                if surface not in seen:
                    seen.add(surface)
                    radii[surface] = f"{file} section {n + 1} radius {wall.start or wall.middle:g}" * bool(wall.middle)
        name = f"section {run[0] + 1}" if len(run) == 1 else f"sections {run[0] + 1} to {run[-1] + 1}"
        length, has_length = math.fsum(section.length for section in drawn), not all(map(_is_face, drawn))
        runs.append(_Run(name, drawn, length, has_length, walls, surfaces[run.start : run.stop], radii))
    return runs, reach


def _surfaces(sections: tuple[Section, ...]) -> tuple[list[list[int]], list[tuple[float, float]]]:
    """The number of the surface of each wall of each section, and each surface's least and greatest radius."""
    surfaces = []
    reach: list[tuple[float, float]] = []
    ends: dict[float, int] = {}
    for section in sections:
        numbers, walls = [], _walls(section)
        for wall in walls:
            numbers.append(number := ends.get(wall.start, len(reach)))
            if number == len(reach):
                reach.append((math.inf, 0.0))
            reach[number] = min(reach[number][0], wall.least), max(reach[number][1], wall.greatest)
        ends = {wall.end: number for wall, number in zip(walls, numbers, strict=True) if wall.end}
        surfaces.append(numbers)
    return surfaces, reach


def _offset(wall: Parabola, error: float, reach: tuple[float, float]) -> Parabola:
    """A surface that comes to a point keeps it."""
    least, greatest = reach
    if not error:
        return wall
    if wall.start == wall.middle == wall.end and least > 0:
        return Parabola.of(wall.middle + error)
    return Parabola(*(radius + error * (1 if least > 0 else radius / greatest) if radius else 0.0 for radius in wall))


def _smooth_runs(sections: tuple[Section, ...]) -> Iterator[range]:
    """A plain section stands alone, and smooth ones go together for as long as no wall has a step."""
    first = 0
    for n, (before, after) in enumerate(pairwise(sections), 1):
        is_smooth = all(any(region.is_smooth for region in section.regions) for section in (before, after))
        if not is_smooth or [r.end for r in before.regions] != [r.start for r in after.regions]:
            yield range(first, n)
            first = n
    yield range(first, len(sections))


def _is_face(section: Section) -> bool:
    return any(abs(wall.end - wall.start) > _UPRIGHT * section.length for wall in _walls(section))
