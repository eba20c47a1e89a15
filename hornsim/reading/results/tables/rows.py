"""The rows of a text file or of a workbook's sheets, turned if the table's angles or frequencies run along a row."""

import re
from collections.abc import Iterator
from itertools import pairwise, zip_longest
from pathlib import Path
from typing import NamedTuple

from hornsim.reading.results.numbers import MAX_RESULT_BYTES, read_lines
from hornsim.reading.results.tables.headings import AXES, Role, read_heading
from hornsim.reading.tables.lines import MAX_PREAMBLE, TextLine, split_line, text_sheet
from hornsim.reading.tables.workbook import read_sheets
from hornsim.reading.text import is_archive

_MOST_SIDE_BY_SIDE = 200  # tables, each of which goes through all the rows
_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?[.,]?\d")
_RULE = re.compile(r"[#!%]?[-=_|:+,;\s]*+")  # a line under the headings, or one of empty cells
_COMMENT = re.compile(r"""[\s"]*+(?:[!%]|//)""")
_INNER_BLANKS = re.compile(r"\s++(?=[\[(/]|[^\[(]{0,12}[\])]|plane)|(?<=/)\s++", re.IGNORECASE)  # as in E plane (dB)
_INNER_COMMA = re.compile(r"(?<=\bS\d),(?=\d)|(?<=\bS\d\(\d\)),(?=\d)|,(?=[\w: ]{1,40}\))", re.IGNORECASE)  # S(1,1)
_HIDDEN_COMMA = "\N{FULLWIDTH COMMA}"  # a heading's reader takes it for a comma


class CellRow(NamedTuple):
    """A row that is not empty."""

    label: str  # for messages: the line's number, or the column's in a table that was turned
    cells: list[str]
    text: str = ""  # the whole line
    is_comment: bool = False


class Page(NamedTuple):
    """A text file, or a sheet of a workbook."""

    place: str  # for messages
    title: str  # the sheet's, or the file's name
    rows: list[CellRow]


def read_pages(path: Path) -> Iterator[Page]:
    """One for a text file or for each sheet, or one for each of its tables where they stand side by side."""
    if is_archive(path, MAX_RESULT_BYTES):
        for sheet in read_sheets(path):
            title = sheet.place.removeprefix(str(path)).strip("[]") or path.stem
            yield from (Page(sheet.place, title, rows) for rows in _side_by_side(_rows(sheet.lines, sheet.delimiter)))
        return
    lines = [line for line in read_lines(path) if not _RULE.fullmatch(line.text)]
    sample = [line.text for line in lines[: 2 * MAX_PREAMBLE] if not _COMMENT.match(line.text)]
    delimiter = text_sheet("\n".join(sample), str(path)).delimiter
    yield from (Page(str(path), path.stem, rows) for rows in _side_by_side(_rows(lines, delimiter)))


def starts_as_number(cell: str) -> bool:
    """Whether a cell is a number, or one with a unit or a slip of the keys."""
    return bool(_NUMBER.match(cell))


def is_numbers(row: CellRow) -> bool:
    """Whether a row is two or more numbers, and nothing else."""
    filled = [cell for cell in row.cells if cell]
    return len(filled) > 1 and all(map(starts_as_number, filled))


def _rows(lines: list[TextLine], delimiter: str) -> list[CellRow]:
    rows = []
    for line in lines:
        is_comment = line.is_comment or bool(_COMMENT.match(line.text))
        if any(cells := _cells(line.text.lstrip("#!%/ ") if is_comment else line.text, delimiter)):
            rows.append(CellRow(str(line.number), cells, line.text, is_comment))
    return _turned(rows)


def _cells(text: str, delimiter: str) -> list[str]:
    if '"' not in text:
        text = text.partition(" #")[0]
        if delimiter == "," and not starts_as_number(text):
            text = _INNER_COMMA.sub(_HIDDEN_COMMA, text)
        elif delimiter == " " and not starts_as_number(text.lstrip()):
            spaced = re.split(r"\s{2,}|\t", text.strip())
            if len(spaced) > 1 and all(map(read_heading, spaced)):
                return spaced
            text = _INNER_BLANKS.sub("", text)
    # An apostrophe in front is how a spreadsheet marks a number as text.
    return [cell.strip().lstrip("'") for cell in split_line(text, delimiter)]


def _side_by_side(rows: list[CellRow]) -> list[list[CellRow]]:
    """The rows of each table, where a header repeats its first heading. A title over the first alone is for all."""
    for top, header in enumerate(rows[:MAX_PREAMBLE]):
        first = read_heading(header.cells[0])
        starts = [column for column, cell in enumerate(header.cells) if cell == header.cells[0]]
        if first and first.role in AXES and 1 < len(starts) <= _MOST_SIDE_BY_SIDE:
            tables: list[list[CellRow]] = [[] for _ in starts]
            for table, (start, stop) in zip(tables, pairwise([*starts, None]), strict=True):
                for number, row in enumerate(rows):
                    if number < top and not any(row.cells[starts[1] :]):
                        table.append(row)
                    elif any(cells := row.cells[start:stop]):
                        table.append(row._replace(cells=cells, text=" ".join(cells)))
            return tables
    return [rows]


def _turned(rows: list[CellRow]) -> list[CellRow]:
    """The rows transposed, from a row of angles or frequencies that has rows with headings under it."""
    for start, (row, following) in enumerate(zip(rows[:MAX_PREAMBLE], rows[1:], strict=False)):
        if not (_is_labelled(row) and _is_labelled(following)):
            continue
        corner = row.cells[0] or "theta"
        axis = read_heading(corner)
        if axis and axis.role in AXES and axis.role is not Role.PLANE and read_heading(following.cells[0]):
            end = next((end for end in range(start, len(rows)) if not _is_labelled(rows[end])), len(rows))
            table = [[corner, *row.cells[1:]], *(each.cells for each in rows[start + 1 : end])]
            columns = [
                CellRow(f"{row.label}, column {number}", list(cells), " ".join(cells))
                for number, cells in enumerate(zip_longest(*table, fillvalue=""), 1)
                if any(cells)
            ]
            return [*rows[:start], *columns, *rows[end:]]
    return rows


def _is_labelled(row: CellRow) -> bool:
    """Whether a row has a label, and then mostly numbers."""
    values = [cell for cell in row.cells[1:] if cell]
    numbers = sum(starts_as_number(cell) and not read_heading(cell) for cell in values)
    return numbers > max(1, len(values) / 2) and (
        not starts_as_number(row.cells[0]) or bool(read_heading(row.cells[0]))
    )
