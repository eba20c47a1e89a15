"""Gives the cells under a merged cell the value that a reader of the sheet sees in them."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from openpyxl.utils import range_boundaries

from hornsim.errors import InputError
from hornsim.reading.quantities import find_length_unit
from hornsim.reading.tables.archive import MAX_TAGS, SAVE_AGAIN
from hornsim.reading.tables.layout.columns import identify
from hornsim.reading.tables.lines import MAX_CELLS, is_number

Grid = dict[int, list[str]]  # the cells of each row that holds anything, by the row's number


class _Merge(NamedTuple):
    """A merged cell: its text, the numbers of the rows in it that hold anything, and the indices of its columns."""

    text: str
    rows: list[int]
    columns: range


def spread_merged_cells(grid: Grid, ranges: list[str], place: str) -> None:
    """Repeats a merged number or unit in each cell under it, and joins a merged heading to those below it.

    Other text, such as a title or a setting, stays in its first cell. A row that lies wholly under merged cells is
    only the lower half of a tall row, and stays empty.
    """
    merges = _merges(grid, ranges, place)
    for merge in merges:  # LibreOffice keeps, unseen, what the cells held before they were merged
        for number in merge.rows:
            _fill(grid[number], merge.columns, "")
        _fill(grid[merge.rows[0]], merge.columns[:1], merge.text)
    has_number = {number for number, cells in grid.items() if any(map(is_number, cells))}
    first_row = min(grid, default=0)
    for merge in merges:
        top = grid[merge.rows[0]]
        if any(cell.endswith(":") for cell in top[: merge.columns.start]):  # the value of a setting
            continue
        if find_length_unit(merge.text.strip("()[]")):
            _fill(top, merge.columns, merge.text)
        elif not is_number(merge.text):
            _join_headings(grid, merge)
        elif merge.rows[0] > first_row or sum(map(bool, top)) > 1:  # a lone number at the top is a title
            for number in has_number.intersection(merge.rows):
                _fill(grid[number], merge.columns, merge.text)


def _merges(grid: Grid, ranges: list[str], place: str) -> list[_Merge]:
    """The merged cells that hold anything."""
    numbers = sorted(grid)
    merges = []
    covered = 0
    for text in ranges:
        try:
            left, top, right, bottom = range_boundaries(text)
        except (ValueError, TypeError):
            raise InputError(f"{place}: the sheet's merged cells are damaged; {SAVE_AGAIN}") from None
        top = top or 1
        rows = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom) if bottom else None]
        columns = range((left or 1) - 1, min(right or MAX_CELLS, MAX_CELLS))
        covered += len(rows) * max(len(columns), 1)
        if covered > MAX_TAGS:
            raise InputError(f"{place}: the sheet is over the limit of {MAX_TAGS:,} merged cells; unmerge them")
        if rows[:1] == [top] and columns and columns.start < len(grid[top]) and grid[top][columns.start]:
            merges.append(_Merge(grid[top][columns.start], rows, columns))
    return merges


def _fill(cells: list[str], columns: range, text: str) -> None:
    if text:
        cells += [""] * (columns.stop - len(cells))
    for i in columns:
        if i < len(cells):
            cells[i] = text


def _join_headings(grid: Grid, merge: _Merge) -> None:
    """Makes one row of a header in two, in which `Radius (mm)` stands over `inner` and `outer`."""
    upper = grid[merge.rows[0]]
    lower = grid.get(merge.rows[0] + 1, [])
    under = lower[merge.columns.start : merge.columns.stop]
    if len(under) < max(len(merge.columns), 2) or not all(under):
        return
    for joined in ([f"{word} {merge.text}" for word in under], [f"{merge.text} {word}" for word in under]):
        # What a heading means depends on the others, so those of the upper row are identified with them.
        if all(column.is_read for column in identify([*joined, *upper])[: len(joined)]):
            upper[merge.columns.start] = ""
            lower[merge.columns.start : merge.columns.stop] = joined
            _lower_lone_headings(upper, lower)
            return


def _lower_lone_headings(upper: list[str], lower: list[str]) -> None:
    """Moves each heading of the upper row that has an empty cell under it into that cell."""
    lower += [""] * (len(upper) - len(lower))
    for i, heading in enumerate(upper):
        if not lower[i]:
            lower[i] = heading
            upper[i] = ""
