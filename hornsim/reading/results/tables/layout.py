"""Finds the tables on a page, with what the titles above them say."""

import re
from dataclasses import dataclass, field

from hornsim.errors import InputError
from hornsim.reading.results.contents import PatternPlane
from hornsim.reading.results.numbers import FREQUENCY, stated_frequency
from hornsim.reading.results.tables.header import ResultHeader, read_header, with_units
from hornsim.reading.results.tables.headings import (
    AXES,
    Conditions,
    Role,
    is_unit,
    read_heading,
    split_conditions,
)
from hornsim.reading.results.tables.rows import CellRow, Page, is_numbers, starts_as_number
from hornsim.reading.tables.lines import MAX_PREAMBLE
from hornsim.wording import shown

_MAX_TEXT_ROWS = 10_000  # headers and remarks on one page: each takes far longer to read than a row of numbers
_MARKER = re.compile(r"\W*(?:BEGIN|END|sep=)", re.IGNORECASE)  # around a table, as an analyser or a spreadsheet has it
_NAMED_PLANE = re.compile(r"(?<![a-z])([eh])[-_ ]?plane", re.IGNORECASE)
_STATED_FREQUENCY = re.compile(
    r"\W*(?:f|freq|frequency)\b\W*(?:([kmgt]?hz)\W+)?(\d[\d.,e+]*) ?([kmgt]?hz)?\W*", re.IGNORECASE
)


@dataclass
class ResultTable:
    """Rows of values under one header and one set of conditions."""

    header: ResultHeader
    conditions: Conditions
    rows: list[CellRow] = field(default_factory=list)


def find_tables(page: Page, notes: list[str]) -> tuple[list[ResultTable], list[CellRow]]:
    """The tables, and the rows after their titles that belong to none."""
    tables: list[ResultTable] = []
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
        if is_numbers(row) and not row.is_comment and row.cells[0]:
            skipped.append(row)
            continue
        text_rows += 1
        if text_rows > (_MAX_TEXT_ROWS if tables else MAX_PREAMBLE):
            if not tables:
                break
            raise InputError(f"{page.place}: the file is over the limit of {_MAX_TEXT_ROWS:,} lines of text")
        under = following if following and all(map(is_unit, following.cells)) else None
        if header := read_header(page, with_units(row, under), following):
            table = ResultTable(header, conditions)
            tables.append(table)
            units = under
        elif (stated := _line_conditions(page.place, row)) != Conditions():
            conditions = stated.over(conditions)
            notes.append(f"The line {shown(' '.join(row.text.split()).strip(',;'))} holds for the rows after it.")
            if table and not table.rows:
                table.conditions = conditions
            elif table:
                table = ResultTable(table.header, conditions)
                tables.append(table)
        elif _is_unknown_header(row):
            table = None  # its rows are not those of the table before it
        elif table and following and _has_values(following, table.header) and _has_numbers(row, table.header):
            table.rows.append(row)  # among the rows of values, it has a fault in its angle, and is refused
        elif tables and not row.is_comment and not _MARKER.match(row.text):
            skipped.append(row)
    return [table for table in tables if table.rows] or tables[:1], skipped


def _has_values(row: CellRow, header: ResultHeader) -> bool:
    """Whether a row is one of the table's. One that has lost its angle is too, and is then refused."""
    column, axis = next(iter(header.axes.items()))
    first = row.cells[column] if column < len(row.cells) else ""
    if row.is_comment or (first and axis.role is not Role.PLANE):
        is_title = bool(FREQUENCY.match(first)) and sum(map(bool, row.cells)) == 1
        return not row.is_comment and starts_as_number(first) and not is_title
    if first and not plane_of(first):
        return False
    return _has_numbers(row, header)


def _has_numbers(row: CellRow, header: ResultHeader) -> bool:
    cells = [] if row.is_comment else row.cells
    return any(starts_as_number(cells[column]) for column in header.values if column < len(cells))


def _is_unknown_header(row: CellRow) -> bool:
    headings = [read_heading(cell) for cell in row.cells if cell]
    starts_with_axis = headings[0] is not None and headings[0].role in AXES
    return len(headings) > 1 and starts_with_axis and not any(map(starts_as_number, row.cells))


def plane_of(label: str) -> PatternPlane | None:
    """The plane that a cell such as E, H-plane or cross45 names, if any."""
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
