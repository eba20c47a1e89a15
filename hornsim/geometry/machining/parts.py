"""Parts as machined. What is seated in the horn's metal, or on another part, stays seated."""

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

_LEAST_CORNER = 0.05  # radians: an outline that turns by less at a point is following a curve
_TANGENT_STEP = 1e-6  # of a side: a chord this short has the direction of its tangent
_SEATING_DEPTH = 200  # contact distances: a point that is no deeper than this in a wall was drawn oversize to meet it


def machined_parts(
    drawn: Structure,
    machined: Structure,
    planes: Iterable[tuple[float, float]],
    places: Sequence[str],
    error: Callable[[str, str], float],
) -> Structure:
    """The machined horn with its parts, each with its own errors.

    Each radius and each z of a corner has one error, so that cylinders and faces stay what they are.
    A part with no face on a plane of the horn or of an earlier part has an error in its position too. `planes` has
    the z of each face of the metal, as drawn and as machined; of two drawn in one plane, the later counts.
    """
    if not drawn.parts:
        return machined
    workshop = _PartMachining(drawn, machined, planes)
    parts = tuple(
        workshop.machine(part, partial(_named, error, f"{place} part {number}"))
        for number, (part, place) in enumerate(zip(drawn.parts, places, strict=True), 1)
    )
    whole = replace(machined, parts=parts)
    with muted_warnings():  # the drawn design has had them
        check_parts(whole)
    return whole


def is_permittivity(name: str) -> bool:
    """Whether the dimension of this name is a part's eps_r."""
    return name.endswith(" eps_r")


def _named(error: Callable[[str, str], float], part: str, name: str, kind: str) -> float:
    return error(f"{part} {name}", kind)


class _PartMachining:
    """Gives parts their errors one after another, and remembers how far each z and each radius so far has moved."""

    def __init__(self, drawn: Structure, machined: Structure, planes: Iterable[tuple[float, float]]) -> None:
        self._drawn = drawn
        self._machined = machined
        self._contact = contact_distance(drawn)
        self._planes = drawn.planes
        self._machined_planes = machined.planes
        faces, moves = np.array(sorted({round(old, DECIMALS): new - old for old, new in planes}.items())).T
        steps = [
            z
            for z, (before, after) in zip(self._planes[1:], pairwise(drawn.sections), strict=False)
            if [region.start for region in after.regions] != [region.end for region in before.regions]
        ]
        self._shifts = dict(zip(steps, np.interp(steps, faces, moves).tolist(), strict=True))
        self._shifts |= {0.0: 0.0, drawn.length: machined.length - drawn.length}
        self._growths = {0.0: 0.0}

    def machine(self, part: Part, error: Callable[[str, str], float]) -> Part:
        """The part with an error in each corner and in its permittivity. Points between corners move with them."""
        points = [complex(corner.z, corner.r) for corner in part.outline]
        corners = _corner_numbers(part)
        shifts = self._axial_shifts([points[n].real for n in corners], error)
        growths = self._radial_growths([points[n] for n in corners], shifts, error)
        places = np.cumsum([0, *np.abs(np.diff([*points, points[0]]))])
        moves = np.interp(
            places, places[corners], np.array(shifts) + 1j * np.array(growths), period=places[-1]
        ).tolist()
        outline = []
        for n, (corner, point) in enumerate(zip(part.outline, points, strict=True)):
            grown = self._wall_growth(point, moves[n].real) if n not in corners else None
            moved = point + (moves[n] if grown is None else complex(moves[n].real, grown))
            via = complex(*corner.via) + (moves[n] + moves[n + 1]) / 2 if corner.via else None
            outline.append(Corner(moved.real, moved.imag, None if via is None else (via.real, via.imag)))
        is_solid = not part.is_metal and part.eps_r > 1
        eps_r = max(part.eps_r * (1 + error("eps_r", PERMITTIVITY)), 1.0) if is_solid else part.eps_r
        return replace(part, outline=tuple(outline), eps_r=eps_r)

    def _axial_shifts(self, planes: list[float], error: Callable[[str, str], float]) -> list[float]:
        """How far each z of a part's corners moves. The first that lies on a known plane is the datum for the rest."""
        datum = next((shift for z in planes if (shift := self._error_at(self._shifts, z)) is not None), None)
        if datum is None:
            seats = sorted(self._shifts)
            datum = float(np.interp(planes[0], seats, [self._shifts[z] for z in seats])) + error("position", "position")
            self._shifts[planes[0]] = datum
        shifts = []
        for z in planes:
            if (shift := self._error_at(self._shifts, z)) is None:
                shift = self._shifts[z] = datum + error(f"z {z:.6g}", "length")
            shifts.append(shift)
        return shifts

    def _radial_growths(
        self, points: list[complex], shifts: list[float], error: Callable[[str, str], float]
    ) -> list[float]:
        """How far each corner's radius grows: with the wall that it is seated in, or else by an error of its own."""
        seated = [self._wall_growth(point, shift) for point, shift in zip(points, shifts, strict=True)]
        seated_by_radius = {
            point.imag: growth for point, growth in zip(points, seated, strict=True) if growth is not None
        }
        growths = []
        for point, wall in zip(points, seated, strict=True):
            known = (wall, self._error_at(seated_by_radius, point.imag), self._error_at(self._growths, point.imag))
            if (growth := next((each for each in known if each is not None), None)) is None:
                growth = self._growths[point.imag] = error(f"radius {point.imag:.6g}", "radius")
            growths.append(growth)
        return growths

    def _wall_growth(self, point: complex, shift: float) -> float | None:
        """How far the wall has moved that a point lies on, or just within. None if there is no such wall."""
        if point.imag <= self._contact:
            return 0.0
        for nudge in (-self._contact, self._contact):
            old = _radii(self._drawn, self._planes, point.real, nudge)
            new = _radii(self._machined, self._machined_planes, point.real + shift, nudge)
            for number, before in enumerate(old):
                depth = (point.imag - before) * (1 if number % 2 else -1)
                if -self._contact <= depth <= _SEATING_DEPTH * self._contact:
                    return min((after - before for after in new[number % 2 :: 2]), key=abs, default=0.0)
        return None

    def _error_at(self, errors: dict[float, float], value: float) -> float | None:
        return next((error for known, error in errors.items() if abs(known - value) <= self._contact), None)


def _radii(structure: Structure, planes: Sequence[float], z: float, nudge: float) -> list[float]:
    """The radii of the walls at z, from the axis outward, in the section that holds z + `nudge`."""
    number = bisect_left(planes, z + nudge) - 1
    if not 0 <= number < len(structure.sections):
        return []
    section = structure.sections[number]
    share = (z - planes[number]) / section.length
    return [wall(region).at(share) for region in section.regions for wall in (inner_wall, outer_wall)]


def _corner_numbers(part: Part) -> list[int]:
    """The numbers of the points at which a part's outline turns or meets the axis, or of all if there is none."""
    starts = [n for n, corner in enumerate(part.outline) if corner[:2] != part.outline[(n + 1) % len(part.outline)][:2]]
    near_ends = np.array([0, _TANGENT_STEP, 1 - _TANGENT_STEP, 1])
    tangents = [np.diff(side.at(near_ends))[[0, 2]].tolist() for side in part_sides(part)]
    turns = [abs(cmath.phase(tangents[n][0] / tangents[n - 1][1])) for n in range(len(tangents))]
    return [n for n, turn in zip(starts, turns, strict=True) if turn > _LEAST_CORNER or not part.outline[n].r] or starts
