"""A table with a row for each straight piece of the wall: a cylinder or a cone, by its ends or its length."""

from itertools import accumulate, groupby

from hornsim.errors import InputError, warn
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.geometry.structure import Point
from hornsim.reading.tables.layout.spellings import LENGTHS, SEGMENT_ENDS
from hornsim.reading.tables.layout.table import Table
from hornsim.reading.tables.layout.values import check_hollow, row_values

_PLACES = ("z_start", "z_end", "length")
_RADII = (("start_radius", "end_radius"), ("outer_radius",), ("inner_radius",))  # a lone inner one is the bore
_SAME_LENGTH = 0.01  # of a length that a row gives twice: what rounding to three digits leaves


def has_segments(table: Table) -> bool:
    """Whether its rows are pieces of the wall, and not points."""
    return any(column.role in SEGMENT_ENDS for column in table.columns)


def read_segments(table: Table) -> tuple[Point, ...]:
    """The wall's corners in mm, with z rising from 0 at the input."""
    roles = {column.role for column in table.columns if column.role in LENGTHS}
    radii = next((radii for radii in _RADII if set(radii) == roles.difference(_PLACES)), None)
    if radii is None or not roles.intersection(_PLACES):
        raise InputError(
            f"{table.where}: each piece of the wall needs radius, or start_radius and end_radius, with length, z_start "
            "or z_end, and no other size; add what is missing, or list the columns with --columns (skip leaves one out)"
        )
    rows = [row_values(row, table, signed=_PLACES) for row in table.rows]
    check_hollow(table, rows)
    planes = _planes(table, rows)
    if len(planes) == len(rows) > 1 and rows[-1][radii[-1]] != rows[-2][radii[-1]]:
        warn(f"{table.place}:{table.rows[-1].line}: this row only marks the mouth; if it has a length, add a row")
    points = []
    for row, at, start, end in zip(rows, table.rows, planes, planes[1:], strict=False):
        if end - start <= SAME_PLACE:
            raise InputError(
                f"{table.place}:{at.line}: this piece runs from z = {start:g} to {end:g} mm; "
                "give it a length above zero, and list the pieces from the lowest z"
            )
        points += [(start - planes[0], row[radii[0]]), (end - planes[0], row[radii[-1]])]
    return tuple(point for point, _ in groupby(points))


def _planes(table: Table, rows: list[dict[str, float]]) -> list[float]:
    """The z of the pieces' joints and ends. With starts alone, the last is the mouth's; with ends alone, 0 is first."""
    starts, ends, lengths = ([row[role] for row in rows if role in row] for role in _PLACES)
    if starts:
        planes = [*starts, *(ends[-1:] or [starts[-1] + length for length in lengths[-1:]])]
    else:
        planes = [ends[0] - sum(lengths[:1] or ends[:1]), *ends] if ends else list(accumulate(lengths, initial=0.0))
    for row, at, start, end in zip(rows, table.rows, planes, planes[1:], strict=False):
        for stated in (row.get("z_end", end) - start, row.get("length", end - start)):
            if abs(stated - (end - start)) > _SAME_LENGTH * abs(end - start) > 0:
                raise InputError(
                    f"{table.place}:{at.line}: this piece is {stated:g} mm long, but its neighbours leave "
                    f"{end - start:g} mm for it; make each piece start where the one before ends"
                )
    return planes
