"""Find the table in a section list's text: its delimiter, its header and its rows."""

import csv
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from hornsim.errors import InputError
from hornsim.limits import MAX_ROWS, MAX_SECTIONS
from hornsim.reading.quantities import find_length_unit
from hornsim.reading.tables.columns import IGNORED, LENGTHS, UNKNOWN, Column, group_words, identify
from hornsim.wording import shown

_MAX_PREAMBLE = 200  # lines of title searched for the header
_MAX_CELLS = 200  # read from one row
_DELIMITERS = ("\t", ";", ",", "|", " ")  # the first wins a tie; " " stands for any run of blanks
_SAMPLE_ROWS = 30

_FILLED_LINE = re.compile(r"""^[ \t,;|"']*+[^\s,;|"'].*+""", re.MULTILINE)
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_COMMENT = re.compile(r"""[ \t,;"']*+#""")
# A spreadsheet's #REF! or ##### in the first column is a broken row, not a comment.
_ERROR_CELL = re.compile(r"""[ \t,;"']*+#(?:[A-Z/0]++[!?]|N/?[AV]\b|##++"?[,;\t]"?\d)""")
_NUMBER = re.compile(r"[+\-\N{MINUS SIGN}]?[.,]?\d++(?:[.,]\d++)*+\.?(?:[ed][+-]?\d++)? ?([a-zµμ]*+)", re.IGNORECASE)
_QUOTED_CELL = re.compile(r'(?:^|(?<=[,;\t]))"(?:[^"]|""){0,500}+"(?=[,;\t]|$)', re.MULTILINE)
_TWO_NUMBERS = re.compile(r"\d[,;\t ]+\d")


class Line(NamedTuple):
    number: int
    text: str

    @property
    def is_comment(self) -> bool:
        return "#" in self.text and bool(_COMMENT.match(self.text)) and not _ERROR_CELL.match(self.text)


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Table:
    """`where` names the header's place, for messages. `remarks` are the comments and the lines of title."""

    delimiter: str
    columns: list[Column]
    where: str
    rows: list[Row]
    remarks: list[Line]


def find_table(text: str, path: Path, columns: str | None) -> Table:
    """`columns` is the user's list of headings, which takes the place of the file's."""
    lines = _filled_lines(text, path)
    stated = _SEP_LINE.fullmatch(lines[0].text) if lines else None
    lines = lines[1:] if stated else lines
    if not lines:
        raise InputError(f"{path}: the file is empty; write outer_radius_mm,inner_radius_mm,length_mm and a row below")
    delimiter = stated[1] if stated else _delimiter(lines)
    header, found, start = _find_header(lines, delimiter)
    where = f"{path}:{header.number}" if header else str(path)
    rows = [Row(line.number, _cells(line.text, delimiter)) for line in lines[start:] if not line.is_comment]
    if rows and found and (with_units := _with_units_row(found, rows[0].cells)):
        found, rows = with_units, rows[1:]
    if not rows:
        cure = "add a row for each section" if header else "a section list has a row of radii and length a section"
        raise InputError(f"{where}: there are no rows of numbers; {cure}")
    if columns is not None:
        found, where = _given_columns(columns, found), f"{path}: --columns"
    elif not found:
        raise InputError(
            f"{path}:{rows[0].line}: there is no header that names the columns, so their order and unit are unknown; "
            "add the line outer_radius_mm,inner_radius_mm,length_mm above this one, "
            "or give --columns outer_radius,inner_radius,length --units mm"
        )
    elif _has_unheaded_index(rows, len(found), delimiter):
        found = [Column("", IGNORED), *found]
    remarks = [line for i, line in enumerate(lines) if line is not header and (i < start or line.is_comment)]
    return Table(delimiter, found, where, rows, remarks)


def split_line(text: str, delimiter: str) -> list[str]:
    """The cells of a line, without their quotes."""
    if '"' not in text:
        return text.split(None if delimiter == " " else delimiter)
    try:
        spaced = text.replace("\t", " ").strip() if delimiter == " " else text
        return next(csv.reader([spaced], delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError):
        return [text]


def is_number(cell: str) -> bool:
    """Whether a cell has the look of a number or a length, with either decimal mark."""
    match = _NUMBER.fullmatch(cell)
    return match is not None and (not match[1] or find_length_unit(match[1]) is not None)


def _filled_lines(text: str, path: Path) -> list[Line]:
    too_many = f"{path}: the file is over the limit of {MAX_SECTIONS:,} sections in {MAX_ROWS:,} rows"
    if text.count('"') > 20 * MAX_ROWS:
        raise InputError(too_many)
    text = _QUOTED_CELL.sub(_join_wrapped_cell, text)
    lines: list[Line] = []
    number, position = 1, 0
    for match in _FILLED_LINE.finditer(text):
        number += text.count("\n", position, match.start())
        position = match.start()
        lines.append(Line(number, match[0].replace("\r", " ")))
        number += match[0].count("\r")
        if len(lines) > MAX_ROWS + _MAX_PREAMBLE:
            raise InputError(too_many)
    return lines


def _join_wrapped_cell(match: re.Match[str]) -> str:
    """Hide the line breaks in a quoted heading or note. Rows between two stray quotes stay rows."""
    cell = match[0]
    return cell.replace("\n", "\r") if "\n" in cell and not _TWO_NUMBERS.search(cell) else cell


def _cells(text: str, delimiter: str) -> list[str]:
    if '"' not in text:
        text = text.partition(" #")[0]
    # An apostrophe in front is how a spreadsheet marks a number as text.
    return [cell.strip().strip("'") for cell in split_line(text, delimiter)[:_MAX_CELLS]]


def _delimiter(lines: list[Line]) -> str:
    """The one that cuts the last rows into the most numbers."""
    sample = [line.text[: 30 * _MAX_CELLS] for line in lines if not line.is_comment][-_SAMPLE_ROWS:]

    def score(delimiter: str) -> int:
        if delimiter == " " and any(re.search(r"[;|]|,\s", text.partition("#")[0]) for text in sample[-1:]):
            return 0
        return sum(is_number(cell) for text in sample for cell in _cells(text, delimiter))

    return max(_DELIMITERS, key=score)


def _find_header(lines: list[Line], delimiter: str) -> tuple[Line | None, list[Column], int]:
    """The header, its columns, and the index of the first line after it (with no header, of the first row)."""
    header: Line | None = None
    columns: list[Column] = []
    start = first_row = None
    for i, line in enumerate(lines[:_MAX_PREAMBLE]):
        cells = [] if line.is_comment else [cell for cell in _cells(line.text, delimiter) if cell]
        numbers = sum(map(is_number, cells))
        if numbers and header and (not header.is_comment or 2 * numbers > len(cells)):
            break
        if numbers > 1 and numbers == len(cells):
            first_row = i if first_row is None else first_row
            break
        if first_row is None and (numbers > 1 or (numbers and len(cells) > 1 and is_number(cells[0]))):
            first_row = i
        # numpy.savetxt writes the header as a comment, but a comment never displaces a true header.
        if not (line.is_comment and header and not header.is_comment) and (named := _headings(line, delimiter)):
            header, columns, start = line, named, i + 1
    if start is None:
        start = len(lines) if first_row is None else first_row
    return header, columns, start


def _headings(line: Line, delimiter: str) -> list[Column] | None:
    """The line's columns, if it names two that are known. A header's delimiter may differ from the rows'."""
    text = line.text[: 30 * _MAX_CELLS]
    if line.is_comment:
        text = re.sub(r"#+ *(columns *:)?", "", text, count=1, flags=re.IGNORECASE)
        if re.match(r"""[\s"']*\w+\s*[:=]""", text):
            return None
    cuts = [split_line(text, mark) for mark in (delimiter, *_DELIMITERS) if mark != " " and mark in text]
    if delimiter == " ":
        cuts += [re.split(r"\s{2,}", text.strip())]
        cuts += [split_line(text, " ") if '"' in text else group_words(" ".join(text.split()[:30]))]
    best = max((identify(cut[:_MAX_CELLS]) for cut in cuts), key=_known, default=[])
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
                f"--columns: {shown(column.heading)} is not a column; list them with commas, from outer_radius, "
                "inner_radius, outer_diameter, inner_diameter, length, section, eps_r, loss_tangent and skip"
            )
    units = {i: column.unit for i, column in enumerate(in_file)} if len(in_file) == len(columns) else {}
    return [replace(column, unit=column.unit or units.get(i)) for i, column in enumerate(columns)]


def _has_unheaded_index(rows: list[Row], width: int, delimiter: str) -> bool:
    """Whether each row starts with a count that has no heading, as R and pandas' `to_string` write it."""
    if (len(rows) == 1 and delimiter == ",") or rows[0].cells[:1] not in (["0"], ["1"]):
        return False
    return all(
        len(row.cells) == width + 1 and row.cells[-1] and row.cells[0] == str(count)
        for count, row in enumerate(rows, int(rows[0].cells[0]))
    )
