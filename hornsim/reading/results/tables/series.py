"""Finds the tables on a page, and gives each column of values with the frequency and the angles of its rows."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.errors import InputError
from hornsim.reading.quantities import FREQUENCY_UNITS
from hornsim.reading.results.contents import Component, PatternPlane, Scale
from hornsim.reading.results.notes import some_of
from hornsim.reading.results.numbers import FREQUENCY, number, stated_frequency
from hornsim.reading.results.tables.headings import (
    ANGLES,
    AXES,
    Conditions,
    Form,
    Heading,
    Role,
    is_unit,
    read_heading,
    split_conditions,
)
from hornsim.reading.results.tables.rows import CellRow, Page, starts_as_number
from hornsim.reading.tables.lines import MAX_PREAMBLE
from hornsim.wording import shown

_MAX_TEXT_ROWS = 10_000  # headers and remarks on one page: each takes far longer to read than a row of numbers
_LOWEST_BARE_HERTZ = 1e6  # no horn works below this, so a smaller number has lost its GHz or MHz
_FULL_TURN = 360.01  # degrees, with room for 2π to four figures
_EMPTY = {"", "nan", "n/a", "#n/a", "na", "-", "--", "---"}
_MARKER = re.compile(r"\W*(?:BEGIN|END|sep=)", re.IGNORECASE)  # around a table, as an analyser or a spreadsheet has it
_UNIT = re.compile(r" ?(?:°|deg|dbi?)$", re.IGNORECASE)
_NAMED_PLANE = re.compile(r"(?<![a-z])([eh])[-_ ]?plane", re.IGNORECASE)
_STATED_FREQUENCY = re.compile(
    r"\W*(?:f|freq|frequency)\b\W*(?:([kmgt]?hz)\W+)?(\d[\d.,e+]*) ?([kmgt]?hz)?\W*", re.IGNORECASE
)


class Series(NamedTuple):
    """A column of values, with NaN for an empty cell, and each value's frequency in Hz and angles in degrees.

    A frequency or an angle that the file does not give is None.
    """

    heading: Heading
    where: str  # the file, and the line of the heading
    values: RealArray
    hertz: RealArray | None
    theta: RealArray | None
    phi: RealArray | None


class _Header(NamedTuple):
    where: str
    width: int
    axes: dict[int, Heading]  # by column
    values: dict[int, Heading]
    across: Heading | None  # what the columns of `values` go by, where their headings are numbers
    unread: list[str]


@dataclass
class _Table:
    header: _Header
    conditions: Conditions
    rows: list[CellRow] = field(default_factory=list)


def read_series(page: Page, notes: list[str]) -> Iterator[Series]:
    """Every column of values of every table on the page. What is left out goes in `notes`."""
    tables, skipped = _tables(page, notes)
    if not tables and page.rows:
        notes.append(f"Not read: {page.place}, which has no known headings.")
    elif skipped:
        notes.append(f"Not read: line {some_of(row.label for row in skipped)} of {page.place}.")
    for table in tables:
        if table.header.unread:
            notes.append(f"Not read: the column {some_of(map(shown, table.header.unread))}.")
        if not table.rows:
            raise InputError(f"{table.header.where}: the table has no rows; export it again")
        yield from _series(page.place, table)


def _tables(page: Page, notes: list[str]) -> tuple[list[_Table], list[CellRow]]:
    """The tables, and the rows after their titles that belong to none."""
    tables: list[_Table] = []
    skipped: list[CellRow] = []
    conditions = _title_conditions(page.title, notes)
    table = None
    units = None
    text_rows = 0
    for row, following in zip(page.rows, [*page.rows[1:], None], strict=False):
        if row is units:
            continue
        if table and _has_values(row, table.header):
            table.rows.append(row)
            continue
        if _is_numbers(row) and not row.is_comment and row.cells[0]:
            skipped.append(row)
            continue
        text_rows += 1
        if text_rows > (_MAX_TEXT_ROWS if tables else MAX_PREAMBLE):
            if not tables:
                break
            raise InputError(f"{page.place}: the file is over the limit of {_MAX_TEXT_ROWS:,} lines of text")
        under = following if following and all(map(is_unit, following.cells)) else None
        if header := _header(page, _with_units(row, under), following):
            table = _Table(header, conditions)
            tables.append(table)
            units = under
        elif (stated := _line_conditions(page.place, row)) != Conditions():
            conditions = stated.over(conditions)
            notes.append(f"The line {shown(' '.join(row.text.split()).strip(',;'))} holds for the rows after it.")
            if table and not table.rows:
                table.conditions = conditions
            elif table:
                table = _Table(table.header, conditions)
                tables.append(table)
        elif _is_unknown_header(row):
            table = None  # its rows are not those of the table before it
        elif table and following and _has_values(following, table.header) and _has_numbers(row, table.header):
            table.rows.append(row)  # among the rows of values, it has a fault in its angle, and is refused
        elif tables and not row.is_comment and not _MARKER.match(row.text):
            skipped.append(row)
    return [table for table in tables if table.rows] or tables[:1], skipped


def _is_numbers(row: CellRow) -> bool:
    filled = [cell for cell in row.cells if cell]
    return len(filled) > 1 and all(map(starts_as_number, filled))


def _has_values(row: CellRow, header: _Header) -> bool:
    """Whether a row is one of the table's. One that has lost its angle is too, and is then refused."""
    column, axis = next(iter(header.axes.items()))
    first = row.cells[column] if column < len(row.cells) else ""
    if row.is_comment or (first and axis.role is not Role.PLANE):
        is_title = bool(FREQUENCY.match(first)) and sum(map(bool, row.cells)) == 1
        return not row.is_comment and starts_as_number(first) and not is_title
    if first and not _plane_of(first):
        return False
    return _has_numbers(row, header)


def _has_numbers(row: CellRow, header: _Header) -> bool:
    cells = [] if row.is_comment else row.cells
    return any(starts_as_number(cells[column]) for column in header.values if column < len(cells))


def _is_unknown_header(row: CellRow) -> bool:
    headings = [read_heading(cell) for cell in row.cells if cell]
    starts_with_axis = headings[0] is not None and headings[0].role in AXES
    return len(headings) > 1 and starts_with_axis and not any(map(starts_as_number, row.cells))


def _with_units(row: CellRow, units: CellRow | None) -> CellRow:
    if units is None:
        return row
    padded = [*units.cells, *[""] * len(row.cells)]
    return row._replace(cells=[f"{cell} {unit}".strip() for cell, unit in zip(row.cells, padded, strict=False)])


def _plane_of(label: str) -> PatternPlane | None:
    heading = read_heading(label)
    return heading and heading.conditions.plane


def _named_plane(text: str) -> PatternPlane | None:
    letters = {letter.lower() for letter in _NAMED_PLANE.findall(text)}
    return {"e": PatternPlane.E, "h": PatternPlane.H}[letters.pop()] if len(letters) == 1 else None


def _title_conditions(title: str, notes: list[str]) -> Conditions:
    """A sheet or a file may be named for its plane, and a sheet for its frequency."""
    only_frequency = FREQUENCY.fullmatch(title.strip())
    conditions = Conditions(
        hertz=split_conditions(title)[0].hertz if only_frequency else None, plane=_named_plane(title)
    )
    if conditions != Conditions():
        notes.append(f"The name {shown(title)} holds for any column that does not say otherwise.")
    return conditions


def _line_conditions(place: str, row: CellRow) -> Conditions:
    """What a line such as "Frequency: 9 GHz", "Phi = 90" or "E-plane at 9 GHz" says of the rows after it."""
    where = f"{place}:{row.label}"
    text = " ".join(row.cells) if row.text.count(",") < 1 or "." in row.text else row.text
    if stated := _STATED_FREQUENCY.fullmatch(text):
        return Conditions(hertz=stated_frequency(where, f"{stated[2].rstrip(',')} {stated[3] or stated[1] or ''}"))
    conditions, rest = split_conditions(text)
    plane = _named_plane(text)
    is_only_conditions = not re.search(r"[^\W_]", re.sub(r"(?i)\b(?:cut|at|plane)\b", "", rest)) and "{" not in text
    if len(FREQUENCY.findall(text)) > 1 or not (plane or is_only_conditions):
        return Conditions()
    return Conditions(conditions.hertz, None, conditions.phi, plane)


def _header(page: Page, row: CellRow, following: CellRow | None) -> _Header | None:
    """None unless the row has an angle or a frequency, and something that goes by it."""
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
            if following is None or not _is_numbers(following):  # a title's start, stop and step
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
    return _Header(where, len(row.cells), axes, values, across, unread)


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
    if heading.scale is not Scale.UNSTATED or heading.component is Component.TOTAL or not earlier:
        return heading
    return heading._replace(scale=next(reversed(earlier.values())).scale)


def _series(place: str, table: _Table) -> Iterator[Series]:
    header, rows = table.header, table.rows
    needed = max(*header.axes, *header.values) + 1
    for row in rows:
        if len(row.cells) < needed or any(row.cells[header.width :]):
            raise InputError(f"{place}:{row.label}: the row does not have a value for each heading; correct it")
    columns = {column: _values(place, rows, column) for column in header.values}
    axes: dict[Role, RealArray] = {}
    groups: dict[PatternPlane | None, IntArray] = {
        table.conditions.plane: np.arange(len(rows))
    }  # the rows of each plane
    for column, axis in header.axes.items():
        if axis.role is Role.PLANE:
            groups = _plane_rows(place, rows, column)
        else:
            axes[axis.role] = _coordinates(axis, [(f"{place}:{row.label}", row.cells[column]) for row in rows], header)
    for plane, kept in groups.items():
        conditions = table.conditions._replace(plane=plane)
        along = {role: values[kept] for role, values in axes.items()}
        if header.across is None:
            for column, heading in header.values.items():
                yield _one_series(heading, header.where, columns[column][kept], along, conditions)
            continue
        across = _coordinates(header.across, [(header.where, each.text) for each in header.values.values()], header)
        along = {role: np.tile(values, len(across)) for role, values in along.items()}
        along[header.across.role] = np.repeat(across, len(kept))
        heading = next(iter(header.values.values()))._replace(text="the levels")
        yield _one_series(
            heading, header.where, np.concatenate([each[kept] for each in columns.values()]), along, conditions
        )


def _one_series(
    heading: Heading, where: str, values: RealArray, axes: dict[Role, RealArray], table: Conditions
) -> Series:
    """A column of angles or frequencies comes first, then what the heading states, and then what a title does."""
    if heading.conditions.phi is not None or heading.conditions.plane or Role.PHI in axes:
        table = table._replace(phi=None, plane=None)
    conditions = heading.conditions.over(table)

    def along(role: Role, stated: float | None) -> RealArray | None:
        return axes.get(role, None if stated is None else np.full(len(values), stated))

    return Series(
        heading._replace(conditions=conditions),
        where,
        values,
        along(Role.FREQUENCY, conditions.hertz),
        along(Role.THETA, conditions.theta),
        along(Role.PHI, conditions.phi),
    )


def _plane_rows(place: str, rows: list[CellRow], column: int) -> dict[PatternPlane | None, IntArray]:
    groups: dict[PatternPlane | None, list[int]] = {}
    planes = {label: _plane_of(label) for label in {row.cells[column] for row in rows}}
    for index, row in enumerate(rows):
        if (plane := planes[row.cells[column]]) is None:
            raise InputError(
                f"{place}:{row.label}: {shown(row.cells[column])} is not a plane; "
                "write E, H, co45 or cross45, or head a column of angles phi"
            )
        groups.setdefault(plane, []).append(index)
    return {plane: np.array(indices) for plane, indices in groups.items()}


def _number(where: str, cell: str) -> float:
    return number(where, _UNIT.sub("", cell).replace(",", "."))


def _values(place: str, rows: list[CellRow], column: int) -> RealArray:
    cells = ((row.label, row.cells[column]) for row in rows)
    return np.array([math.nan if cell.lower() in _EMPTY else _number(f"{place}:{at}", cell) for at, cell in cells])


def _coordinates(axis: Heading, cells: list[tuple[str, str]], header: _Header) -> RealArray:
    """Frequencies in Hz or angles in degrees, from cells with their places. A frequency may have its own unit."""
    values = []
    for where, cell in cells:
        if not cell:
            raise InputError(f"{where}: the row has no {axis.role.value}; fill it in")
        if axis.role is not Role.FREQUENCY:
            value = _number(where, cell) * (axis.unit or 1)
        elif own := FREQUENCY.fullmatch(cell):
            value = _number(where, own[1]) * FREQUENCY_UNITS[own[2].lower()]
        else:
            value = _number(where, cell) * (axis.unit or 1)
            if axis.unit is None and value < _LOWEST_BARE_HERTZ:
                raise InputError(f"{header.where}: the frequencies have no unit; head them freq_ghz, or the like")
        if not (value >= 0 if axis.role is Role.FREQUENCY else abs(value) <= _FULL_TURN):
            raise InputError(f"{where}: the {axis.role.value} is out of range; correct it")
        values.append(value)
    return np.array(values)
