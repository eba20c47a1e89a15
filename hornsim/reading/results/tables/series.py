"""Reads each column of a table's values, with the frequency and the angles of its rows."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.errors import InputError
from hornsim.reading.quantities import FREQUENCY_UNITS
from hornsim.reading.results.contents import PatternPlane
from hornsim.reading.results.notes import some_of
from hornsim.reading.results.numbers import FREQUENCY, number
from hornsim.reading.results.tables.header import ResultHeader
from hornsim.reading.results.tables.headings import (
    Conditions,
    Heading,
    Role,
)
from hornsim.reading.results.tables.layout import ResultTable, find_tables, plane_of
from hornsim.reading.results.tables.rows import CellRow, Page
from hornsim.wording import shown

_LOWEST_BARE_HERTZ = 1e6  # no horn works below this, so a smaller number has lost its GHz or MHz
_FULL_TURN = 360.01  # degrees, with room for 2π to four figures
_EMPTY = {"", "nan", "n/a", "#n/a", "na", "-", "--", "---"}
_UNIT = re.compile(r" ?(?:°|deg|dbi?)$", re.IGNORECASE)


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


def read_series(page: Page, notes: list[str]) -> Iterator[Series]:
    """Every column of values of every table on the page. What is left out goes in `notes`."""
    tables, skipped = find_tables(page, notes)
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


def _series(place: str, table: ResultTable) -> Iterator[Series]:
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
    planes = {label: plane_of(label) for label in {row.cells[column] for row in rows}}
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


def _coordinates(axis: Heading, cells: list[tuple[str, str]], header: ResultHeader) -> RealArray:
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
