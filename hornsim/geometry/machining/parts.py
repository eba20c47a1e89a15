"""Parts as they come from the workshop. What is seated in the horn's metal, or on another part, stays seated."""

import cmath
from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from hornsim.errors import muted_warnings
from hornsim.geometry.coincidence import DECIMALS, contact_distance
from hornsim.geometry.parts.checks import check_parts
from hornsim.geometry.parts.curves import part_sides
from hornsim.geometry.structure import Corner, Part, Structure
from hornsim.geometry.walls.parabola import inner_wall, outer_wall

PERMITTIVITY = "permittivity"  # the kind of an error that is a share of eps_r

_CORNER = 0.05  # radians: an outline that turns by less at a point is following a curve
_SEATED = 200  # snaps: a point that is no deeper than this in a wall was drawn oversize to meet it


def made_parts(
    drawn: Structure,
    made: Structure,
    planes: Iterable[tuple[float, float]],
    places: Sequence[str],
    error: Callable[[str, str], float],
) -> Structure:
    """Each radius and each z of a corner has one error, so that cylinders and faces stay what they are.

    A part with no face on a plane of the horn or of an earlier part has an error in its position too. `planes` has
    the z of each face of the metal, as drawn and as made; of two that were drawn in one plane, the later counts.
    """
    if not drawn.parts:
        return made
    workshop = _Workshop(drawn, made, planes)
    parts = tuple(
        workshop.make(part, partial(_named, error, f"{place} part {number}"))
        for number, (part, place) in enumerate(zip(drawn.parts, places, strict=True), 1)
    )
    whole = replace(made, parts=parts)
    with muted_warnings():  # the drawn design has had them
        check_parts(whole)
    return whole


def is_permittivity(name: str) -> bool:
    """Whether the dimension of this name is a part's eps_r."""
    return name.endswith(" eps_r")


def _named(error: Callable[[str, str], float], part: str, name: str, kind: str) -> float:
    return error(f"{part} {name}", kind)


class _Workshop:
    """It remembers where each z and each radius of the parts so far has gone."""

    def __init__(self, drawn: Structure, made: Structure, planes: Iterable[tuple[float, float]]) -> None:
        self._drawn, self._made, self._snap = drawn, made, contact_distance(drawn)
        self._planes, self._made_planes = drawn.planes, made.planes
        faces, moves = np.array(sorted({round(old, DECIMALS): new - old for old, new in planes}.items())).T
        steps = [
            z
            for z, (before, after) in zip(self._planes[1:], pairwise(drawn.sections), strict=False)
            if [region.start for region in after.regions] != [region.end for region in before.regions]
        ]
        self._shifts = dict(zip(steps, np.interp(steps, faces, moves).tolist(), strict=True))
        self._shifts |= {0.0: 0.0, drawn.length: made.length - drawn.length}
        self._growths = {0.0: 0.0}

    def make(self, part: Part, error: Callable[[str, str], float]) -> Part:
        points = [complex(corner.z, corner.r) for corner in part.outline]
        marked = _corner_numbers(part)
        along = self._along([points[n].real for n in marked], error)
        across = self._across([points[n] for n in marked], along, error)
        places = np.cumsum([0, *np.abs(np.diff([*points, points[0]]))])
        moves = np.interp(places, places[marked], np.array(along) + 1j * np.array(across), period=places[-1]).tolist()
        outline = []
        for n, (corner, point) in enumerate(zip(part.outline, points, strict=True)):
            grown = self._wall_growth(point, moves[n].real) if n not in marked else None
            moved = point + (moves[n] if grown is None else complex(moves[n].real, grown))
            via = complex(*corner.via) + (moves[n] + moves[n + 1]) / 2 if corner.via else None
            outline.append(Corner(moved.real, moved.imag, None if via is None else (via.real, via.imag)))
        is_solid = not part.is_metal and part.eps_r > 1
        eps_r = max(part.eps_r * (1 + error("eps_r", PERMITTIVITY)), 1.0) if is_solid else part.eps_r
        return replace(part, outline=tuple(outline), eps_r=eps_r)

    def _along(self, planes: list[float], error: Callable[[str, str], float]) -> list[float]:
        datum = next((shift for z in planes if (shift := self._known(self._shifts, z)) is not None), None)
        if datum is None:
            seats = sorted(self._shifts)
            datum = float(np.interp(planes[0], seats, [self._shifts[z] for z in seats])) + error("position", "position")
            self._shifts[planes[0]] = datum
        shifts = []
        for z in planes:
            if (shift := self._known(self._shifts, z)) is None:
                shift = self._shifts[z] = datum + error(f"z {z:.6g}", "length")
            shifts.append(shift)
        return shifts

    def _across(self, points: list[complex], along: list[float], error: Callable[[str, str], float]) -> list[float]:
        seated = [self._wall_growth(point, shift) for point, shift in zip(points, along, strict=True)]
        own = {point.imag: growth for point, growth in zip(points, seated, strict=True) if growth is not None}
        growths = []
        for point, wall in zip(points, seated, strict=True):
            known = (wall, self._known(own, point.imag), self._known(self._growths, point.imag))
            if (growth := next((each for each in known if each is not None), None)) is None:
                growth = self._growths[point.imag] = error(f"radius {point.imag:.6g}", "radius")
            growths.append(growth)
        return growths

    def _wall_growth(self, point: complex, shift: float) -> float | None:
        """How far the wall has moved that a point lies on, or just within. None if there is no such wall."""
        if point.imag <= self._snap:
            return 0.0
        for nudge in (-self._snap, self._snap):
            old = _radii(self._drawn, self._planes, point.real, nudge)
            new = _radii(self._made, self._made_planes, point.real + shift, nudge)
            for number, before in enumerate(old):
                depth = (point.imag - before) * (1 if number % 2 else -1)
                if -self._snap <= depth <= _SEATED * self._snap:
                    return min((after - before for after in new[number % 2 :: 2]), key=abs, default=0.0)
        return None

    def _known(self, errors: dict[float, float], value: float) -> float | None:
        return next((error for known, error in errors.items() if abs(known - value) <= self._snap), None)


def _radii(structure: Structure, planes: Sequence[float], z: float, nudge: float) -> list[float]:
    """Of the walls at z, from the axis outward, in the section that holds z + `nudge`."""
    number = bisect_left(planes, z + nudge) - 1
    if not 0 <= number < len(structure.sections):
        return []
    section = structure.sections[number]
    share = (z - planes[number]) / section.length
    return [wall(region).at(share) for region in section.regions for wall in (inner_wall, outer_wall)]


def _corner_numbers(part: Part) -> list[int]:
    """Those at which its outline turns, or meets the axis. All of them, if it has no such point."""
    starts = [n for n, corner in enumerate(part.outline) if corner[:2] != part.outline[(n + 1) % len(part.outline)][:2]]
    ends = [np.diff(side.at(np.array([0, 1e-6, 1 - 1e-6, 1])))[[0, 2]].tolist() for side in part_sides(part)]
    turns = [abs(cmath.phase(ends[n][0] / ends[n - 1][1])) for n in range(len(ends))]
    return [n for n, turn in zip(starts, turns, strict=True) if turn > _CORNER or not part.outline[n].r] or starts
