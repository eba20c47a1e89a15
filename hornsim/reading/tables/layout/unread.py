"""Numbers in a sheet that no reader takes: columns of labels are set aside, and all others are warned of."""

import re
from dataclasses import replace
from itertools import pairwise

from hornsim.errors import InputError, warn
from hornsim.reading.tables.layout.columns import Column, is_note_heading, kind_of
from hornsim.reading.tables.layout.rows import is_total
from hornsim.reading.tables.layout.spellings import AXES, IGNORED, SLOT_WIDTHS
from hornsim.reading.tables.layout.table import NamedBy, Table
from hornsim.reading.tables.lines import cells_of, is_number
from hornsim.wording import shown

_COUNT = re.compile(r"#?(\d{1,9})(?:[.,]0*)?")
_RANGE = re.compile(r"\d+ ?(?:[-\N{EN DASH}:…]|\.\.+|to) ?(?:\d+|[Nn]|end|last)")


def without_labels(table: Table) -> Table:
    """Sets aside a column that only names or numbers the rows, wherever it stands, though its heading could be read."""
    _warn_of_unread_numbers(table)
    _warn_of_unread_rows(table)
    columns = [
        replace(column, role=IGNORED) if _labels_slots(table, i) or _names_sections(table, i) else column
        for i, column in enumerate(table.columns)
    ]
    table = replace(table, columns=columns)
    if kind_of(columns) == "slots":
        for i, column in enumerate(columns):
            if not column.is_read and (i == 0 or (column.role == IGNORED and not is_note_heading(column.heading))):
                _check_slot_numbers(table, i)
    return table


def warn_of_unused(table: Table, columns: list[Column]) -> None:
    """Names the columns that play no part in the feed, if there are any."""
    if columns:
        warn(f"{table.where}: these columns are not used: {', '.join(shown(column.heading) for column in columns)}")


def _labels_slots(table: Table, index: int) -> bool:
    """Whether a column headed `Slot` or `Tooth`, with no unit, holds labels and not widths."""
    column = table.columns[index]
    if column.role not in SLOT_WIDTHS or column.unit or "width" in column.heading.lower():
        return False
    others = {other.role for i, other in enumerate(table.columns) if i != index}
    is_first = not any(other.heading for other in table.columns[:index])
    is_doubled = column.role in others
    is_spare = is_first or is_doubled or len(others.intersection(SLOT_WIDTHS + AXES)) >= 2
    cells = table.cells(index)
    if is_spare and (any(map(_is_word, cells)) or not any(cells)):
        return True
    counts = _counts(cells)
    strides = {after - before for before, after in pairwise(counts)}
    is_rising = min(strides, default=0) > 0
    is_count = strides in ({1}, {-1}) or counts == [1] or ((is_first or is_doubled) and is_rising)
    # The row of the input guide often has no number.
    return is_count and len(counts) == (sum(map(bool, cells)) if is_spare else len(cells))


def _names_sections(table: Table, index: int) -> bool:
    """Whether a column headed `Section` gives each row a name. Rows that share one may be regions side by side."""
    if table.columns[index].role != "section":
        return False
    cells = table.cells(index)
    return any(map(_is_word, cells)) and all(before != after for before, after in pairwise(cells))


def _is_word(cell: str) -> bool:
    """Whether a cell is a label such as `input`, `2a` or `6-40`, and neither a number nor a failed formula."""
    return cell[:1] not in ("", "#", "=") and not is_number(cell)


def _counts(cells: list[str]) -> list[int]:
    return [int(match[1]) for cell in cells if (match := _COUNT.fullmatch(cell))]


def _check_slot_numbers(table: Table, index: int) -> None:
    """A paper often gives only some of its slots, or one row for a run of them."""
    cells = table.cells(index)
    for row, cell in zip(table.rows, cells, strict=True):
        if _RANGE.fullmatch(cell):
            raise InputError(f"{table.place}:{row.line}: {shown(cell)} stands for several slots; give each its own row")
    for before, after in pairwise(_counts(cells)):
        if abs(after - before) != 1:
            warn(f"{table.place}: slot {after} follows slot {before}, but each row is read as one slot; add the rest")
            return


def _warn_of_unread_numbers(table: Table) -> None:
    """Warns of numbers under no heading, or under an index's, that do not count the rows: `ID` may be a diameter."""
    if table.named_by != NamedBy.HEADER:
        return
    last = max(i for i, column in enumerate(table.columns) if column.heading)
    for i, column in enumerate(table.columns[: last + 1]):
        if column.role != IGNORED or is_note_heading(column.heading):
            continue
        cells = [cell for cell in table.cells(i) if cell]
        if cells and all(map(is_number, cells)) and not _is_index(cells):
            name = f"the column {shown(column.heading)}" if column.heading else f"column {i + 1}, with no heading,"
            warn(
                f"{table.where}: {name} holds numbers that do not count the rows, and is not used; head it with its "
                "meaning and unit, as in inner_diameter_mm, or with skip. Each row is read once"
            )


def _is_index(cells: list[str]) -> bool:
    """Whether the cells are whole numbers that run one way."""
    counts = _counts(cells)
    is_constant = len(counts) > 1 and len(set(counts)) == 1
    return len(counts) == len(cells) and counts in (sorted(counts), sorted(counts, reverse=True)) and not is_constant


def _warn_of_unread_rows(table: Table) -> None:
    """Warns of a line that was taken for a title, though it has a number in every column that is read."""
    read = [i for i, column in enumerate(table.columns) if column.is_read]
    taken = {row.line for row in table.rows}
    for line in table.remarks:
        cells = [] if line.is_comment or line.number in taken else cells_of(line.text, table.delimiter)
        if len(read) > 1 and read[-1] < len(cells) and all(is_number(cells[i]) for i in read) and not is_total(cells):
            warn(
                f"{table.place}:{line.number}: this line looks like a row, but stands above the header and is not "
                "used; move it under the header, or start it with #"
            )
            return
