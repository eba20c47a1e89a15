"""A table's header: which columns are its angles and frequencies, and which its values."""

import re
from typing import NamedTuple

from hornsim.errors import InputError
from hornsim.reading.results.contents import FieldComponent, Scale
from hornsim.reading.results.tables.headings import (
    ANGLES,
    AXES,
    Form,
    Heading,
    Role,
    read_heading,
)
from hornsim.reading.results.tables.rows import CellRow, Page, is_numbers, starts_as_number
from hornsim.reading.tables.lines import MAX_PREAMBLE


class ResultHeader(NamedTuple):
    """What each column of a table holds."""

    where: str  # the file and the line
    width: int
    axes: dict[int, Heading]  # by column
    values: dict[int, Heading]
    across: Heading | None  # what the columns of `values` go by, where their headings are numbers
    unread: list[str]


def with_units(row: CellRow, units: CellRow | None) -> CellRow:
    """A row of headings, with the row of units under it joined on."""
    if units is None:
        return row
    padded = [*units.cells, *[""] * len(row.cells)]
    return row._replace(cells=[f"{cell} {unit}".strip() for cell, unit in zip(row.cells, padded, strict=False)])


def read_header(page: Page, row: CellRow, following: CellRow | None) -> ResultHeader | None:
    """The header that a row is, or None unless it has an angle or a frequency, and values that go by it."""
    where = f"{page.place}:{row.label}"
    axes: dict[int, Heading] = {}
    values: dict[int, Heading] = {}
    numbered: dict[int, str] = {}
    unread = []
    across = None
    for column, cell in enumerate(row.cells):
        if corner := _corner(cell):
            axes[column], across = corner
        elif (heading := read_heading(cell)) and heading.role in AXES:
            axes[column] = heading
        elif heading and heading.role is not Role.PHASE:
            values[column] = _with_scale_of_table(heading, values)
        elif heading and column - 1 in values:
            values[column] = values[column - 1]._replace(text=cell, form=Form.PHASE, unit=heading.unit)
        elif starts_as_number(cell):
            numbered[column] = cell
        elif cell:
            unread.append(cell)
    has_theta = any(axis.role is Role.THETA for axis in axes.values())
    for column, axis in list(axes.items()):
        if axis.role is Role.POSITION and has_theta:
            unread.append(axes.pop(column).text)
        elif axis.role is Role.POSITION:
            axes[column] = axis._replace(role=Role.THETA)
    roles = [axis.role for axis in axes.values()]
    if axes and len(numbered) > 1 and not values and min(numbered) > max(axes):
        if across is None and Role.THETA in roles:
            if following is None or not is_numbers(following):  # a title's start, stop and step
                return None
            raise InputError(
                f"{where}: the columns are headed by bare numbers; "
                "head them as in 9 GHz or phi=90, or the corner as in theta\\phi or theta\\freq_ghz"
            )
        across = across or Heading("theta", Role.THETA, 1.0)
        is_db = any("db" in each.text.lower() for each in page.rows[:MAX_PREAMBLE])
        level = Heading("", Role.LEVEL, form=Form.DB if is_db else Form.UNSTATED)
        values = {column: level._replace(text=cell) for column, cell in numbered.items()}
        roles.append(across.role)
    else:
        across = None
        unread += numbered.values()
    if not (values and {Role.THETA, Role.FREQUENCY} & set(roles)):
        return None
    if len(set(roles)) < len(roles):
        raise InputError(f"{where}: two columns of angles or frequencies have the same meaning; delete one")
    return ResultHeader(where, len(row.cells), axes, values, across, unread)


def _corner(cell: str) -> tuple[Heading, Heading] | None:
    """What the rows and the columns go by, from a heading such as theta\\phi."""
    halves = [read_heading(half.strip()) for half in re.split(r"[\\/]", cell, maxsplit=1)]
    rows, columns = halves if len(halves) == 2 else (None, None)
    if not (rows and columns and rows.role in AXES and columns.role in (*ANGLES, Role.FREQUENCY)):
        return None
    columns = columns._replace(role=Role.THETA) if columns.role is Role.POSITION else columns
    return (rows, columns) if rows.role is not columns.role else None


def _with_scale_of_table(heading: Heading, earlier: dict[int, Heading]) -> Heading:
    """CST names the scale only once, as in Abs(Dir.), Abs(Theta), Abs(Phi)."""
    if heading.scale is not Scale.UNSTATED or heading.component is FieldComponent.TOTAL or not earlier:
        return heading
    return heading._replace(scale=next(reversed(earlier.values())).scale)
