"""Which of the lines under a header are rows, and which are comments or a footer."""

import re
from typing import NamedTuple

from hornsim.errors import warn
from hornsim.reading.tables.layout.columns import Column
from hornsim.reading.tables.lines import TextLine, Worksheet, cells_of, is_number
from hornsim.wording import shown

_ERROR = re.compile(r"#[^\s#]+")  # in capitals, it is how every language's spreadsheet shows a failed formula
_NUMBERED = re.compile(r"#\s?\d")
_TOTAL = re.compile(r"(?:(?:grand |sub)?totals?|sum|overall)(?: length)?(?: ?\(\w+\))?:?", re.IGNORECASE)
_NOT_NUMBERS = ("nan", "inf", "-inf", "n/a", "na", "none")
_TWO_NUMBERS = re.compile(r"\d[;\t ]+\d")
_PROSE = re.compile(r"[^\W\d]{2,}[\s:].*[^\W\d]{2}")


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(sheet: Worksheet, columns: list[Column]) -> list[Row]:
    """The rows among the lines under a header, which `sheet` holds. `columns` is empty if there is no header."""
    read = [i for i, column in enumerate(columns) if column.is_read]
    width = _width(columns)
    rows = [_row(line, sheet.delimiter, read) for line in sheet.lines if not line.is_comment]
    rows = [row for row in rows if not read or any(row.cells[:width]) or not is_note(row.cells[width:])]
    while read and rows and _is_footer(rows[-1].cells, read):
        rows.pop()
    hashed = [_row(line, sheet.delimiter, read) for line in sheet.lines if line.is_comment]
    broken = [row for row in hashed if read and _is_broken(row.cells, read, width)]
    return sorted(rows + broken + _labelled(hashed, rows, read, sheet.place))


def notes_beside(rows: list[Row], columns: list[Column], delimiter: str) -> list[TextLine]:
    """The notes to the right of the table, as lines, since they may be settings."""
    width = _width(columns)
    notes = [(row.line, row.cells[width:]) for row in rows if is_note(row.cells[width:])]
    return [TextLine(line, delimiter.join(cells)) for line, cells in notes]


def is_note(beyond: list[str]) -> bool:
    """Whether the cells after a row's last column are a note: an empty one, and then words before any number."""
    first = next((cell for cell in beyond if cell), "0")
    return not is_number(first) and not beyond[0]


def is_spoilt(cells: list[str]) -> bool:
    """Whether the cells are a row of numbers with one that failed, and no title."""
    is_failed = [not cell or cell.lower() in _NOT_NUMBERS or _is_error(cell) for cell in cells]
    return any(cells) and all(failed or is_number(cell) for cell, failed in zip(cells, is_failed, strict=True))


def is_total(cells: list[str]) -> bool:
    """Whether the first or the last cell that is filled says that its row sums the others."""
    filled = [cell for cell in cells if cell]
    return any(_TOTAL.fullmatch(cell) for cell in filled[:1] + filled[-1:])


def _width(columns: list[Column]) -> int:
    return max((i + 1 for i, column in enumerate(columns) if column.heading), default=0)


def _row(line: TextLine, delimiter: str, read: list[int]) -> Row:
    cells = cells_of(line.text, delimiter)
    if read and len(cells) <= read[-1]:  # the # of "slot #1" starts no comment
        whole = cells_of(line.text, delimiter, has_comment=False)
        cells = whole if len(whole) > read[-1] and delimiter != " " else cells
    return Row(line.number, cells)


def _is_footer(cells: list[str], read: list[int]) -> bool:
    """Whether a line at the end is a total or a sentence, and no row."""
    if is_total(cells):
        return True
    first, *others = [cell for cell in cells if cell] or [""]
    is_whole = all(i < len(cells) and is_number(cells[i]) for i in read)
    is_remark = first.endswith(":") or (not others and _PROSE.match(first[:200]) and not _TWO_NUMBERS.search(first))
    return bool(is_remark) and not is_whole


def _is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell)) and cell.isupper() and not is_number(cell[1:]) and ":" not in cell


def _is_broken(cells: list[str], read: list[int], width: int) -> bool:
    """Whether a line has a row's shape and starts with a failed formula, not with a comment."""
    filled = [i for i, cell in enumerate(cells) if cell]
    if len(cells) <= read[-1] or not filled or not _is_error(cells[filled[0]]) or any(cells[width : width + 1]):
        return False
    return is_spoilt([cells[i] for i in read])


def _labelled(hashed: list[Row], rows: list[Row], read: list[int], place: str) -> list[Row]:
    """The lines whose # starts a label, as in `#1 slot`. One that may be a comment is left out, with a warning."""
    kept = []
    counted = {i for row in rows for i, cell in enumerate(row.cells) if cell[:1].isdigit()} if hashed else set()
    for row in hashed:
        at, label = next(((i, cell) for i, cell in enumerate(row.cells) if cell), (0, ""))
        # With no other rows, the first column holds labels even if its heading, such as Slot, could name a size.
        sizes = read if rows else [i for i in read if i != at]
        if not sizes or at >= sizes[0] or not all(i < len(row.cells) and is_number(row.cells[i]) for i in sizes):
            continue
        if _NUMBERED.match(label) and at not in counted and not _is_error(label):
            kept.append(row)
        elif label[1:2] not in ("#", " ", "") and not is_number(label[1:]) and not _is_error(label):
            message = (
                f"{place}:{row.line}: the row {shown(label)} is left out, since # starts a comment; "
                "delete the # to keep it, or write ## to leave it out with no warning"
            )
            warn(message)
    return kept
