"""A table of points of the inside wall, joined by straight lines."""

import math
from itertools import groupby, pairwise
from typing import NamedTuple

from hornsim.errors import InputError, warn
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.structure import Point
from hornsim.reading.tables.layout.columns import Column, columns_option
from hornsim.reading.tables.layout.spellings import AXES, LENGTHS
from hornsim.reading.tables.layout.table import Table
from hornsim.reading.tables.layout.values import check_hollow, missing_column, row_values
from hornsim.wording import shown

_STEEPEST_HORN = 60  # degrees of flare from end to end: past this, z and r are more likely swapped
_SAW_TEETH, _SAW_DEPTH = 3, 0.05  # so many in a row, this share of the radius deep, are no scatter of a traced curve
_MIRROR_DECIMALS = 6  # of a millimetre


class _Point(NamedTuple):
    z: float
    r: float
    line: int


class _Cures(NamedTuple):
    """The options that read the two columns in other ways."""

    swapped: str
    as_lengths: str
    as_starts: str


def read_points(table: Table) -> tuple[Point, ...]:
    """In mm, with z rising from 0 at the input."""
    rows = [row_values(row, table, signed=LENGTHS) for row in table.rows]
    check_hollow(table, rows)
    axis, radius = _two_columns(table, rows)
    size = "diameter" if radius.is_diameter else "radius"
    cures = _Cures(
        columns_option(table.columns, {axis: size, radius: "z"}),
        columns_option(table.columns, {axis: "length", radius: size}),
        columns_option(table.columns, {axis: "z_start", radius: size}),
    )
    points = [_Point(row[axis.role], row[radius.role], at.line) for row, at in zip(rows, table.rows, strict=True)]
    points = _off_the_axis(_one_half(_distinct(points), table), table, cures)
    points = _without_end_faces(_rising(points, table, cures), table)
    if not table.is_declared:
        _warn_if_swapped(points, table, cures)
        _warn_if_saw(points, table, cures)
    _warn_if_sorted(points, table)
    return tuple((point.z - points[0].z, point.r) for point in points)


def _two_columns(table: Table, rows: list[dict[str, float]]) -> tuple[Column, Column]:
    """The position and the radius. A column of zeros is a CAD program's third axis, or the rod that there is not."""
    columns = [column for column in table.columns if column.role in LENGTHS]
    if len(columns) > 2:
        columns = [column for column in columns if any(row.get(column.role) for row in rows)]
    axis = next((column for role in AXES for column in columns if column.role == role), None)
    others = [column for column in columns if column is not axis]
    if axis is None or not others or others[0].role == "length":
        raise missing_column(table, "r_mm" if axis else "z_mm")
    if len(others) == 1:
        return axis, others[0]
    wall = min(
        others, key=lambda column: ("radius" not in column.role, sum(abs(row.get(column.role, 0)) for row in rows))
    )
    choice = dict.fromkeys(others, "skip") | {wall: "diameter" if wall.is_diameter else "radius"}
    raise InputError(
        f"{table.where}: either {shown(others[0].heading)} or {shown(others[1].heading)} may be the wall; "
        f"if {shown(wall.heading)} is the horn's inside, give {columns_option(table.columns, choice)}. "
        "A rod needs a section list, or a rod file beside the horn file that hornsim new --from writes"
    )


def _distinct(points: list[_Point]) -> list[_Point]:
    """Without a point that is repeated, or that closes the outline."""
    points = [next(run) for _, run in groupby(points, key=lambda point: point[:2])]
    return points[:-1] if len(points) > 2 and points[0][:2] == points[-1][:2] else points


def _one_half(points: list[_Point], table: Table) -> list[_Point]:
    """A section through the horn may show the half under the axis, or both."""
    upper = [point for point in points if point.r >= 0]
    lower = [point._replace(r=-point.r) for point in points if point.r <= 0]
    above, below = (
        {(round(z, _MIRROR_DECIMALS), round(r, _MIRROR_DECIMALS)) for z, r, _ in half if r} for half in (upper, lower)
    )
    if above and below and above != below:
        line = next(point.line for point in points if point.r < 0)
        raise InputError(
            f"{table.place}:{line}: the radius is negative here and positive elsewhere, and the two halves differ; "
            "measure r from the horn's axis, and give one half"
        )
    return _distinct(upper if above else lower)


def _off_the_axis(points: list[_Point], table: Table, cures: _Cures) -> list[_Point]:
    """An outline of the air, as drawn to be revolved, comes down to the axis at both ends."""
    planes = {point.z for point in points if point.r}
    ends = (min(planes), max(planes)) if planes and not _could_swap(points) else ()
    for point in points:
        if not point.r and point.z not in ends:
            raise InputError(
                f"{table.place}:{point.line}: the radius is 0, so the wall closes the guide; start at the input "
                f"guide's radius, or if the columns are the other way round, give {cures.swapped}"
            )
    return [point for point in points if point.r]


def _rising(points: list[_Point], table: Table, cures: _Cures) -> list[_Point]:
    moves = [(b.z > a.z, i) for i, (a, b) in enumerate(pairwise(points)) if abs(b.z - a.z) > SAME_PLACE]
    runs = [next(run) for _, run in groupby(moves, key=lambda move: move[0])]
    if len(runs) == 1:
        return points if runs[0][0] else points[::-1]
    if not runs:
        raise InputError(
            f"{table.where}: every point has the same z; a wall needs two or more. "
            f"If that column is the length of each step, give {cures.as_lengths}"
        )
    before, turn = points[runs[1][1] : runs[1][1] + 2]
    if len(runs) == 2 and len(moves) > 2 and _is_shell(points, runs[1][1]):
        cure = (
            "if the table goes on round the outside of the metal, keep only the rows of the inside, "
            "and give the wall's thickness as in --outside 2mm"
        )
    elif len(runs) > 3 and _could_swap(points) and abs(points[-1].r - points[0].r) > max(point.z for point in points):
        cure = f"if the columns are the other way round, give {cures.swapped}"
    else:
        cure = (
            "correct that value, or put the rows in their order along the wall. An undercut needs a DXF or a horn file"
        )
        if min(point.z for point in points) > 0:
            cure += f". If that column is the length of each step, give {cures.as_lengths}"
    raise InputError(f"{table.place}:{turn.line}: z turns back here, from {before.z:g} to {turn.z:g} mm; {cure}")


def _could_swap(points: list[_Point]) -> bool:
    """Whether the radii would do for positions, and the positions for radii."""
    radii = [point.r for point in points]
    return all(point.z > 0 for point in points) and radii in (sorted(radii), sorted(radii, reverse=True))


def _is_shell(points: list[_Point], turn: int) -> bool:
    """Whether the way back is as long as the way out, near enough."""
    out, back = abs(points[turn].z - points[0].z), abs(points[-1].z - points[turn].z)
    return 2 * min(out, back) > max(out, back)


def _without_end_faces(points: list[_Point], table: Table) -> list[_Point]:
    """A step in the plane of either end has no guide behind it. Outward, it is the face of a flange or a rim."""
    first = max(i for i, point in enumerate(points) if point.z - points[0].z <= SAME_PLACE)
    last = min(i for i, point in enumerate(points) if points[-1].z - point.z <= SAME_PLACE)
    for face, kept in ((points[:first], points[first]), (points[last + 1 :], points[last])):
        if narrow := next((point for point in face if point.r < kept.r), None):
            if kept is points[first] and len(face) == 1:
                # A corrugated horn's table often starts at the step from its input guide into the first slot.
                lead = _Point(narrow.z - (points[first + 1].z - points[first].z), narrow.r, narrow.line)
                warn(
                    f"{table.place}:{narrow.line}: the table starts with a step, so {narrow.z - lead.z:g} mm of input "
                    f"guide of radius {narrow.r:g} mm is put before it; add a point at that radius to set its length"
                )
                return _without_end_faces([lead, *points], table)
            warn(
                f"{table.place}:{narrow.line}: the radius of {narrow.r:g} mm is not used, as it has no length at the "
                "end of the horn; add a point at that radius with another z"
            )
    return points[first : last + 1]


def _warn_if_swapped(points: list[_Point], table: Table, cures: _Cures) -> None:
    length, rise = points[-1].z - points[0].z, abs(points[-1].r - points[0].r)
    if _could_swap(points) and math.degrees(math.atan2(rise, length)) > _STEEPEST_HORN:
        warn(
            f"{table.where}: the radius changes by {rise:.6g} mm in a length of {length:.6g} mm; "
            f"if the columns are the other way round, give {cures.swapped}"
        )


def _warn_if_saw(points: list[_Point], table: Table, cures: _Cures) -> None:
    """A corrugated horn that is listed with one row for each slot and tooth, and not for each corner."""
    turns = [
        (b.r - a.r) * (c.r - b.r) < 0 and abs(b.r - a.r) > _SAW_DEPTH * b.r and min(b.z - a.z, c.z - b.z) > SAME_PLACE
        for a, b, c in zip(points, points[1:], points[2:], strict=False)
    ]
    if any(is_turn and len(list(run)) >= 2 * _SAW_TEETH for is_turn, run in groupby(turns)):
        warn(
            f"{table.where}: straight lines through these points make slots in the shape of a V; if each row starts a "
            f"plain section, give {cures.as_starts} (z_end if it ends one), and if a V is meant, "
            f"{columns_option(table.columns, {})}"
        )


def _warn_if_sorted(points: list[_Point], table: Table) -> None:
    """Sorting by z and then by r swaps the two corners of every step down, and makes a saw of the slots."""
    crossed = [
        b
        for a, b, c, d in zip(points, points[1:], points[2:], points[3:], strict=False)
        if c.z - b.z <= SAME_PLACE and a.r == c.r != b.r == d.r and a.z < b.z and c.z < d.z
    ]
    if crossed:
        warn(
            f"{table.place}:{crossed[0].line}: the wall slopes to this step and away from it, and would be level if "
            "the step's two rows changed places; put the rows in their order along the wall, not sorted by radius"
        )
