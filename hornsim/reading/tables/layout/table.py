"""Find the table in a sheet: its header and its rows."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto

from hornsim.errors import InputError, warn
from hornsim.reading.quantities import find_length_unit
from hornsim.reading.tables.layout.columns import (
    Column,
    Identify,
    group_words,
    identify,
    identify_sections,
    is_section_list,
)
from hornsim.reading.tables.layout.cures import Trial, Verdict, as_typed, listed, no_trial
from hornsim.reading.tables.layout.headless import headless_fault
from hornsim.reading.tables.layout.rows import Row, is_spoilt, notes_beside, read_rows
from hornsim.reading.tables.layout.spellings import IGNORED, LENGTHS, UNKNOWN
from hornsim.reading.tables.lines import (
    DELIMITERS,
    MAX_CELLS,
    MAX_PREAMBLE,
    TextLine,
    Worksheet,
    cells_of,
    is_number,
    split_line,
)
from hornsim.wording import shown


class NoTable(InputError):
    """A sheet has no header with rows of numbers under it, so that a workbook's next sheet is worth a try."""


class NamedBy(Enum):
    """Who says what a table's columns mean."""

    HEADER = auto()
    USER = auto()  # with --columns, which answers every doubt about them
    TRIAL = auto()  # of a cure, which any doubt fails


@dataclass(frozen=True)
class Table:
    """A header and its rows. In messages, `place` names the file and `where` the header's line.

    `remarks` are the comments and the lines of title. `trial` reads the same sheet with other columns.
    """

    place: str
    delimiter: str
    columns: list[Column]
    where: str
    rows: list[Row]
    remarks: list[TextLine]
    named_by: NamedBy
    trial: Trial

    def column(self, role: str) -> Column | None:
        """The column that has this meaning, if there is one."""
        return next((column for column in self.columns if column.role == role), None)

    def cells(self, index: int) -> list[str]:
        """The cell that each row has in one column. That of a row which stops short is empty."""
        return [row.cells[index] if index < len(row.cells) else "" for row in self.rows]

    def cure(self, condition: str, changes: dict[Column, str]) -> str:
        """The clause "; CONDITION, give --columns ...", or nothing if those columns give no plausible feed."""
        columns = listed(self.columns, changes)
        verdict = self.trial(columns, None)
        if verdict == Verdict.FAILED:
            return ""
        return f"; {condition}, give {as_typed(f'--columns {columns}', verdict)}"

    def doubt(self, message: str) -> None:
        """Warns that the columns may not mean what they say, unless the user has named them."""
        if self.named_by == NamedBy.TRIAL:
            raise InputError(message)
        if self.named_by == NamedBy.HEADER:
            warn(message)


def find_table(sheet: Worksheet, columns: str | None, trial: Trial = no_trial, units: str | None = None) -> Table:
    """The table among a sheet's lines. `columns` and `units` are the user's options, and `trial` tries out cures."""
    place, lines, delimiter = sheet
    if not lines:
        raise NoTable(f"{place}: the file is empty; write outer_radius_mm,inner_radius_mm,length_mm and a row below")
    # A section list's header comes first, wherever it is: a title above it may read like another table's.
    header, found, start = _find_header(lines, delimiter, identify_sections)
    if not is_section_list(found):
        header, found, start = _find_header(lines, delimiter, identify)
    while not header and 0 < start < len(lines) and _is_first_row(lines[start - 1], lines[start], delimiter):
        start -= 1
    where = f"{place}:{header.number}" if header else place
    below = next((line for line in lines[start:] if not line.is_comment), None)
    if below and found and (with_units := _with_units_row(found, cells_of(below.text, delimiter))):
        found = with_units
        lines = [line for line in lines if line is not below]
    if columns is not None:
        found = _given_columns(columns, found)
        where = f"{place}: --columns"
    rows = read_rows(Worksheet(place, lines[start:], delimiter), found)
    if not rows and header:
        raise NoTable(f"{where}: there are no rows of numbers; add a row for each section, point or slot")
    if not rows and any(is_number(line.text.strip()) for line in lines[:MAX_PREAMBLE]):
        raise NoTable(f"{where}: there is only one column of numbers; give two, such as z_mm,r_mm")
    if not rows:
        raise NoTable(f"{where}: there are no rows of numbers; write z_mm,r_mm and a row for each point of the wall")
    if not found:
        fault = headless_fault(rows, Worksheet(place, lines[:start], delimiter), trial, units)
        raise NoTable(f"{place}:{rows[0].line}: {fault}")
    if columns is None and _has_unheaded_index(rows, len(found), delimiter):
        found = [Column("", IGNORED), *found]
    taken = {row.line for row in rows}
    remarks = [line for line in lines if line is not header and line.number not in taken]
    remarks += notes_beside(rows, found, delimiter)
    return Table(place, delimiter, found, where, rows, remarks, NamedBy.USER if columns else NamedBy.HEADER, trial)


def _find_header(
    lines: list[TextLine], delimiter: str, identify: Identify
) -> tuple[TextLine | None, list[Column], int]:
    """The header, its columns, and the index of the first line after it (with no header, of the first row)."""
    header: TextLine | None = None
    columns: list[Column] = []
    start = first_row = None
    for i, line in enumerate(lines[:MAX_PREAMBLE]):
        cells = [] if line.is_comment else [cell for cell in cells_of(line.text, delimiter) if cell]
        numbers = sum(map(is_number, cells))
        if numbers and header and (not header.is_comment or 2 * numbers > len(cells)):
            break
        if numbers > 1 and numbers == len(cells):
            first_row = i if first_row is None else first_row
            break
        if first_row is None and (numbers > 1 or (numbers and len(cells) > 1 and is_number(cells[0]))):
            first_row = i
        # numpy.savetxt writes the header as a comment, but a comment never displaces a true header.
        if not (line.is_comment and header and not header.is_comment) and (
            named := _headings(line, delimiter, identify)
        ):
            header = line
            columns = named
            start = i + 1
    if start is None:
        start = len(lines) if first_row is None else first_row
    return header, columns, start


def _is_first_row(line: TextLine, following: TextLine, delimiter: str) -> bool:
    """Whether a line above a table with no header is a first row that has lost a number, and no title."""
    cells, below = cells_of(line.text, delimiter), cells_of(following.text, delimiter)
    is_whole = sum(map(bool, cells)) + 1 >= sum(map(bool, below)) and len(cells) == len(below)
    return is_whole and is_spoilt(cells) and any(map(is_number, cells))


def _headings(line: TextLine, delimiter: str, identify: Identify) -> list[Column] | None:
    """The line's columns, if it names two that are known. A header's delimiter may differ from the rows'."""
    text = line.text[: 30 * MAX_CELLS]
    if line.is_comment:
        text = re.sub(r"#+ *(columns *:)?", "", text, count=1, flags=re.IGNORECASE)
        if re.match(r"""[\s"']*\w+\s*[:=]""", text):
            return None
    cuts = [split_line(text, mark) for mark in (delimiter, *DELIMITERS) if mark != " " and mark in text]
    if delimiter == " ":
        cuts += [re.split(r"\s{2,}", text.strip())]
        cuts += [split_line(text, " ") if '"' in text else group_words(" ".join(text.split()[:30]), identify)]
    best = max((identify(cut[:MAX_CELLS]) for cut in cuts), key=_known, default=[])
    return best if _known(best) >= 2 else None


def _known(columns: list[Column]) -> int:
    return len({column.role for column in columns if column.is_read})


def _with_units_row(columns: list[Column], cells: list[str]) -> list[Column] | None:
    """The columns with their units, if the cells are a row of units under the header."""
    units = [find_length_unit(cell.strip("()[]")) for cell in cells]
    if not any(units) or any(map(is_number, cells)):
        return None
    units += [None] * (len(columns) - len(units))
    pairs = list(zip(columns, units, strict=False))
    if any(column.unit and unit and column.unit != unit for column, unit in pairs):
        return None
    return [replace(column, unit=column.unit or unit) if column.role in LENGTHS else column for column, unit in pairs]


def _given_columns(headings: str, in_file: list[Column]) -> list[Column]:
    columns = identify(headings.split(","))
    for column in columns:
        if column.role == UNKNOWN:
            raise InputError(
                f"--columns: {shown(column.heading)} is not a column; list them with commas, from z, radius, "
                "diameter, length, inner_radius, inner_diameter, section, eps_r, loss_tangent, depth, slot_width, "
                "tooth_width, pitch, z_start, z_end, start_radius, end_radius, from_mouth and skip"
            )
    is_aligned = len(in_file) >= len(columns) and not any(column.heading for column in in_file[len(columns) :])
    units = {i: column.unit for i, column in enumerate(in_file)} if is_aligned else {}
    return [replace(column, unit=column.unit or units.get(i)) for i, column in enumerate(columns)]


def _has_unheaded_index(rows: list[Row], width: int, delimiter: str) -> bool:
    """Whether each row starts with a count that has no heading, as R and pandas' `to_string` write it."""
    if (len(rows) == 1 and delimiter == ",") or rows[0].cells[:1] not in (["0"], ["1"]):
        return False
    return all(
        len(row.cells) == width + 1 and row.cells[-1] and row.cells[0] == str(count)
        for count, row in enumerate(rows, int(rows[0].cells[0]))
    )
