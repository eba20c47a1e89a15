"""A table of points of the inside wall, joined by straight lines."""

from dataclasses import replace
from itertools import groupby, pairwise, takewhile

from hornsim.errors import InputError, warn
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.structure import Point, Structure
from hornsim.geometry.walls.smooth import sections_through
from hornsim.reading.quantities import parse_frequencies
from hornsim.reading.tables.kinds.overhangs import check_overhangs
from hornsim.reading.tables.kinds.point_mistakes import (
    ListedPoint,
    PointTable,
    could_swap,
    refuse_lengths_for_positions,
    warn_of_mistaken_points,
)
from hornsim.reading.tables.layout.spellings import AXES, LENGTHS
from hornsim.reading.tables.layout.table import Table
from hornsim.reading.tables.layout.values import check_hollow, missing_column, row_values
from hornsim.wording import shown

_MIRROR_DECIMALS = 6  # of a millimetre, to which the two halves of a section must agree


def listed_points(table: Table) -> tuple[list[ListedPoint], PointTable]:
    """Each row's point in mm, and the two columns that hold them."""
    rows = [row_values(row, table, signed=LENGTHS) for row in table.rows]
    check_hollow(table, rows)
    source = _two_columns(table, rows)
    points = [
        ListedPoint(values[source.axis.role], values[source.radius.role], row.line)
        for values, row in zip(rows, table.rows, strict=True)
    ]
    return points, source


def read_points(table: Table) -> tuple[Point, ...]:
    """The wall's corners in mm, in their order from the input, which is at z = 0."""
    points, source = listed_points(table)
    points = _off_the_axis(_one_half(_distinct(points), table), source)
    if not any(abs(b.z - a.z) > SAME_PLACE for a, b in pairwise(points)):
        raise InputError(
            f"{table.where}: every point has the same z, and a wall needs two or more{source.cure_if_lengths()}"
        )
    check_overhangs(points, source)
    refuse_lengths_for_positions(points, source)
    points = _without_end_faces(points if points[0].z < points[-1].z else points[::-1], source)
    warn_of_mistaken_points(points, source)
    return tuple((point.z - points[0].z, point.r) for point in points)


def wall_through(points: tuple[Point, ...], settings: Structure, place: str, highest_hz: float = 0.0) -> Structure:
    """`settings` with the wall through these points, cut into sections for its own frequencies and for `highest_hz`.

    An undercut that sections cannot hold is a part of metal, which comes before the parts of `settings`.
    """
    try:
        highest_hz = max([highest_hz, *parse_frequencies(settings.frequencies)[-1:].tolist()])
        if all(after[0] >= before[0] - SAME_PLACE for before, after in pairwise(points)):
            return replace(settings, sections=sections_through(points, highest_hz))
        from hornsim.reading.drawing.overhangs import overhanging_wall

        sections, undercuts = overhanging_wall(points, highest_hz)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return replace(settings, sections=sections, parts=undercuts + settings.parts)


def _two_columns(table: Table, rows: list[dict[str, float]]) -> PointTable:
    """Finds the position and the radius. A column of zeros is a CAD program's third axis, or a rod that is absent."""
    columns = [column for column in table.columns if column.role in LENGTHS]
    if len(columns) > 2:
        columns = [column for column in columns if any(row.get(column.role) for row in rows)]
    axis = next((column for role in AXES for column in columns if column.role == role), None)
    others = [column for column in columns if column is not axis]
    if axis is None or not others or others[0].role == "length":
        raise missing_column(table, "r_mm" if axis else "z_mm")
    if len(others) == 1:
        return PointTable(table, axis, others[0])
    wall = min(
        others, key=lambda column: ("radius" not in column.role, sum(abs(row.get(column.role, 0)) for row in rows))
    )
    choice = dict.fromkeys(others, "skip") | {wall: "diameter" if wall.is_diameter else "radius"}
    cure = table.cure(f"if {shown(wall.heading)} is the horn's inside", choice) or "; keep only the horn's inside"
    raise InputError(
        f"{table.where}: either {shown(others[0].heading)} or {shown(others[1].heading)} may be the wall{cure}. "
        "A rod needs a section list, or a rod file beside the horn file that hornsim new --from writes"
    )


def _distinct(points: list[ListedPoint]) -> list[ListedPoint]:
    """The points without one that is repeated, or that closes the outline."""
    points = [next(run) for _, run in groupby(points, key=lambda point: point[:2])]
    return points[:-1] if len(points) > 2 and points[0][:2] == points[-1][:2] else points


def _one_half(points: list[ListedPoint], table: Table) -> list[ListedPoint]:
    """The wall above the axis, from a section through the horn that shows either half, or both."""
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


def _off_the_axis(points: list[ListedPoint], source: PointTable) -> list[ListedPoint]:
    """The points without those at which an outline of the air, as drawn to be revolved, comes down to the axis."""
    planes = {point.z for point in points if point.r}
    ends = (min(planes), max(planes)) if planes and not could_swap(points) else ()
    for point in points:
        if not point.r and point.z not in ends:
            raise InputError(
                f"{source.table.place}:{point.line}: the radius is 0, so the wall closes the guide"
                + (source.cure_if_swapped() or "; start at the input guide's radius")
            )
    return [point for point in points if point.r]


def _without_end_faces(points: list[ListedPoint], source: PointTable) -> list[ListedPoint]:
    """The points without a step in the plane of either end, which has no guide behind it and is warned of."""
    table = source.table
    first = _rows_in_plane(points) - 1
    last = len(points) - _rows_in_plane(points[::-1])
    if first == 1 and points[0].r < points[1].r:
        # A corrugated horn's table often starts at the step from its input guide into the first slot.
        length = points[2].z - points[1].z
        warn(
            f"{table.place}:{points[0].line}: the table starts with a step, so {length:g} mm of input guide of radius "
            f"{points[0].r:g} mm is put before it; add a point at that radius to set its length"
        )
        return _without_end_faces([points[0]._replace(z=points[0].z - length), *points], source)
    for face, kept in ((points[:first], points[first]), (points[last + 1 :], points[last])):
        if not face:
            continue
        farthest = max(face, key=lambda point: abs(point.r - kept.r))
        cure = "add a point at that radius with another z"
        if farthest.r > kept.r:
            cure += ", or if it is the face of a rim or a flange, give that with --outside"
        warn(
            f"{table.place}:{farthest.line}: the radius of {farthest.r:g} mm is not used, as it has no length at the "
            f"end of the horn; {cure}{source.cure_if_lengths()}"
        )
    return points[first : last + 1]


def _rows_in_plane(points: list[ListedPoint]) -> int:
    """How many of the first points share the first one's z."""
    return len(list(takewhile(lambda point: abs(point.z - points[0].z) <= SAME_PLACE, points)))
