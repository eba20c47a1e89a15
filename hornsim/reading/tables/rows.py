"""Which of the lines under a header are rows, and which are comments or a footer."""

import re
import warnings
from typing import NamedTuple

from hornsim.errors import HornsimWarning
from hornsim.reading.tables.columns import Column
from hornsim.reading.tables.lines import Line, Sheet, cells_of, is_number
from hornsim.wording import shown

_ERROR = re.compile(r"#[^\s#]+")  # in capitals, it is how every language's spreadsheet shows a failed formula
_NUMBERED = re.compile(r"#\s?\d")
_TOTAL = re.compile(r"(?:total|sum|overall)\b", re.IGNORECASE)
_PROSE = re.compile(r"[^\W\d]{2,}[\s:].*[^\W\d]{2}")


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(sheet: Sheet, columns: list[Column]) -> list[Row]:
    """`sheet` holds the lines under the header. `columns` is empty if there is none."""
    read = [i for i, column in enumerate(columns) if column.is_read]
    rows = [_row(line, sheet.delimiter, read) for line in sheet.lines if not line.is_comment]
    while read and rows and _is_footer(rows[-1].cells, read):
        rows.pop()
    hashed = [_row(line, sheet.delimiter, read) for line in sheet.lines if line.is_comment]
    broken = [row for row in hashed if _is_broken(row.cells, read or [0, 1])]
    return sorted(rows + broken + _labelled(hashed, rows, read, sheet.place))


def _row(line: Line, delimiter: str, read: list[int]) -> Row:
    cells = cells_of(line.text, delimiter)
    if read and len(cells) <= read[-1]:  # the # of "slot #1" starts no comment
        whole = cells_of(line.text, delimiter, has_comment=False)
        cells = whole if len(whole) > read[-1] and delimiter != " " else cells
    return Row(line.number, cells)


def _is_footer(cells: list[str], read: list[int]) -> bool:
    """A total, or a sentence with no number in a cell of its own."""
    filled = [cell for cell in cells if cell]
    if filled and _TOTAL.match(filled[0]):
        return not all(i < len(cells) and is_number(cells[i]) for i in read)
    return (
        bool(filled)
        and bool(_PROSE.match(filled[0][:200]))
        and not any(is_number(cell) or cell[0] in "#=" for cell in filled[1:])
    )


def _is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell)) and cell.isupper() and not is_number(cell[1:]) and ":" not in cell


def _is_broken(cells: list[str], read: list[int]) -> bool:
    """Whether a line starts with a failed formula, and not with a comment."""
    filled = [i for i, cell in enumerate(cells) if cell]
    others = [cells[i] for i in filled[1:] if i in read]
    return bool(others) and _is_error(cells[filled[0]]) and all(is_number(cell) or _is_error(cell) for cell in others)


def _labelled(hashed: list[Row], rows: list[Row], read: list[int], place: str) -> list[Row]:
    """Those whose # starts a label, as in `#1 slot`. Where it may as well turn the row off, it does, with a warning."""
    kept = []
    counted = {i for row in rows for i, cell in enumerate(row.cells) if cell[:1].isdigit()} if hashed else set()
    for row in hashed:
        at, label = next(((i, cell) for i, cell in enumerate(row.cells) if cell), (0, ""))
        if not read or at >= read[0] or not all(i < len(row.cells) and is_number(row.cells[i]) for i in read):
            continue
        if _NUMBERED.match(label) and at not in counted and not _is_error(label):
            kept.append(row)
        elif label[1:2] not in ("#", " ", "") and not is_number(label[1:]) and not _is_error(label):
            message = (
                f"{place}:{row.line}: the row {shown(label)} is left out, since # starts a comment; "
                "delete the # to keep it, or write ## to leave it out with no warning"
            )
            warnings.warn(message, HornsimWarning, stacklevel=2)
    return kept
