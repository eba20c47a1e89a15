"""A table's text as lines, and its lines as cells."""

import csv
import re
from typing import NamedTuple

from hornsim.errors import InputError
from hornsim.limits import MAX_ROWS, MAX_SECTIONS
from hornsim.reading.quantities import find_length_unit

MAX_PREAMBLE = 200  # lines of title searched for the header
LONGEST_TITLE = 300  # characters of a title that are searched for a unit
MAX_CELLS = 200  # read from one row
DELIMITERS = ("\t", ";", ",", "|", " ")  # the first wins a tie; " " stands for any run of blanks
TOO_MANY_ROWS = f"the file is over the limit of {MAX_SECTIONS:,} sections in {MAX_ROWS:,} rows"
_SAMPLE_ROWS = 30

_FILLED_LINE = re.compile(r"""^[ \t,;|"']*+[^\s,;|"'].*+""", re.MULTILINE)
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_COMMENT = re.compile(r"""[ \t,;"']*+#""")
# A spreadsheet's #REF! or ##### in the first column is a broken row, not a comment.
_ERROR_CELL = re.compile(r"""[ \t,;"']*+#(?:[A-Z/0]++[!?]|N/?[AV]\b|##++"?[,;\t]"?\d)""")
_NUMBER = re.compile(
    r"[+\-\N{MINUS SIGN}\N{EN DASH}]?[.,]?\d++(?:[.,]\d++)*+\.?(?:[ed][+-]?\d++)? ?([a-zµμ]*+)", re.IGNORECASE
)
FRACTION = re.compile(r"(?:\d{1,4} )?\d{1,3}/(?:2|4|8|16|32|64|128)")  # as inches are written
_RULE = re.compile(r"[ |+:]*+[-=]{3}[-=|+: ]*+")  # under the headings of a table that was laid out to be read
_PERCENT_COMMENT = re.compile(r"^%", re.MULTILINE)  # as MATLAB and COMSOL write one
_QUOTED_CELL = re.compile(r'(?:^|(?<=[,;\t]))"(?:[^"]|""){0,500}+"(?=[,;\t]|$)', re.MULTILINE)
_TWO_NUMBERS = re.compile(r"\d[,;\t ]+\d")


class TextLine(NamedTuple):
    """One line of a table's file, with its number there."""

    number: int
    text: str

    @property
    def is_comment(self) -> bool:
        return "#" in self.text and bool(_COMMENT.match(self.text)) and not _ERROR_CELL.match(self.text)


class Worksheet(NamedTuple):
    """The lines that are not empty. `place` names the file, and the sheet if it has several, for messages."""

    place: str
    lines: list[TextLine]
    delimiter: str


def text_sheet(text: str, place: str) -> Worksheet:
    """The lines of a text, with the delimiter that it states or else seems to have."""
    lines = [line for line in _filled_lines(_PERCENT_COMMENT.sub("#", text), place) if not _RULE.fullmatch(line.text)]
    stated = _SEP_LINE.fullmatch(lines[0].text) if lines else None
    return Worksheet(place, lines[1:], stated[1]) if stated else Worksheet(place, lines, _delimiter(lines))


def line_of_cells(number: int, cells: list[str]) -> TextLine:
    """The line that holds these cells in a sheet whose delimiter is a tab."""
    cells = [" ".join(cell.split()) for cell in cells]
    return TextLine(
        number, "\t".join('"' + cell.replace('"', '""') + '"' if re.search('["#]', cell) else cell for cell in cells)
    )


def split_line(text: str, delimiter: str) -> list[str]:
    """The cells of a line, without their quotes."""
    if '"' not in text:
        return text.split(None if delimiter == " " else delimiter)
    try:
        spaced = text.replace("\t", " ").strip() if delimiter == " " else text
        return next(csv.reader([spaced], delimiter=delimiter, skipinitialspace=True))
    except (csv.Error, ValueError):
        return [text]


def cells_of(text: str, delimiter: str, *, has_comment: bool = True) -> list[str]:
    """The cells of a line, trimmed, and without the comment that may end it."""
    if has_comment and '"' not in text:
        text = text.partition(" #")[0]
    # An apostrophe in front is how a spreadsheet marks a number as text.
    return [cell.strip().strip("'") for cell in split_line(text, delimiter)[:MAX_CELLS]]


def is_number(cell: str) -> bool:
    """Whether a cell has the look of a number or a length, with either decimal mark."""
    match = _NUMBER.fullmatch(cell)
    if match is None:
        return "/" in cell and FRACTION.fullmatch(cell) is not None
    return not match[1] or find_length_unit(match[1]) is not None


def _filled_lines(text: str, place: str) -> list[TextLine]:
    too_many = f"{place}: {TOO_MANY_ROWS}"
    if text.count('"') > 20 * MAX_ROWS:
        raise InputError(too_many)
    text = _QUOTED_CELL.sub(_join_wrapped_cell, text)
    lines: list[TextLine] = []
    number = 1
    position = 0
    for match in _FILLED_LINE.finditer(text):
        number += text.count("\n", position, match.start())
        position = match.start()
        lines.append(TextLine(number, match[0].replace("\r", " ")))
        number += match[0].count("\r")
        if len(lines) > MAX_ROWS + MAX_PREAMBLE:
            raise InputError(too_many)
    return lines


def _join_wrapped_cell(match: re.Match[str]) -> str:
    """Hide the line breaks in a quoted heading or note. Rows between two stray quotes stay rows."""
    cell = match[0]
    return cell.replace("\n", "\r") if "\n" in cell and not _TWO_NUMBERS.search(cell) else cell


def _delimiter(lines: list[TextLine]) -> str:
    """The delimiter that cuts the last rows into the most numbers."""
    rows = [line for line in lines if not line.is_comment]
    rows = rows if any(re.search(r"\d", line.text) for line in rows) else lines  # all may be labelled #1, #2, ...
    sample = [line.text[: 30 * MAX_CELLS] for line in rows[-_SAMPLE_ROWS:]]

    def score(delimiter: str) -> int:
        if delimiter == " " and any(re.search(r"[;|]|,\s", text.partition("#")[0]) for text in sample[-1:]):
            return 0
        return sum(is_number(cell) for text in sample for cell in cells_of(text, delimiter))

    return max(DELIMITERS, key=score)
