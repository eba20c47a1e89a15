"""The sheets of an .xlsx workbook, as the lines that they would be saved as."""

import io
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from hornsim.errors import InputError, ignored_library_warnings
from hornsim.limits import MAX_ROWS
from hornsim.reading.tables.archive import SAVE_AGAIN, as_transitional, merged_ranges, unpacked
from hornsim.reading.tables.lines import MAX_CELLS, MAX_PREAMBLE, TOO_MANY_ROWS, TextLine, Worksheet, line_of_cells
from hornsim.reading.text import MAX_FILE_BYTES, read_bytes

_MAX_SHEETS = 100
_MAX_SHEET_CELLS = (MAX_ROWS + MAX_PREAMBLE) * MAX_CELLS  # empty ones too, which a row has up to its last
_LAST_ROW = 1_048_576  # of any sheet
_DIGITS = 15  # that a spreadsheet shows, and so that its author means
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')

Cells = tuple[Any, ...]


def read_sheets(path: Path) -> Iterator[Worksheet]:
    """The sheets in the workbook's order, with the hidden ones last.

    A formula gives the value that was saved with it, and a merged number stands in each cell under it.
    """
    data = read_bytes(path)
    members = unpacked(data, path)
    has_formulas = any(map(_FORMULA.search, members.values()))
    is_stale = any(map(_NEVER_CALCULATED.search, members.values()))
    merged = merged_ranges(members, path)
    data = as_transitional(data, members)
    del members
    sheets = _worksheets(data, path, values=True)
    formulas = _worksheets(data, path, values=False) if has_formulas else [None] * len(sheets)
    in_order = sorted(zip(sheets, formulas, strict=True), key=lambda pair: pair[0].sheet_state != "visible")
    for sheet, with_formulas in in_order[:_MAX_SHEETS]:
        place = f"{path}[{sheet.title}]" if len(sheets) > 1 else str(path)
        rows = _rows(sheet, place)
        texts = {number: [_text(cell.value) for cell in cells] for number, cells in rows.items()}
        if with_formulas is not None:
            _show_missing_results(texts, rows, _rows(with_formulas, place), is_stale)
        if sheet.title in merged:
            from hornsim.reading.tables.merged_cells import spread_merged_cells

            spread_merged_cells(texts, merged[sheet.title], place)
        yield Worksheet(place, _lines(texts), "\t")
    if len(sheets) > _MAX_SHEETS:
        raise InputError(
            f"{path}: the workbook is over the limit of {_MAX_SHEETS} sheets; save the one that is meant alone"
        )


def _worksheets(data: bytes, path: Path, *, values: bool) -> list[Any]:
    import openpyxl

    try:
        with ignored_library_warnings(module="openpyxl"):  # of styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path}: this is not an .xlsx workbook, or it is damaged; {SAVE_AGAIN}") from None
    if not book.worksheets:
        raise InputError(f"{path}: the workbook has no sheet of cells in a form that can be read; {SAVE_AGAIN}")
    return list(book.worksheets)


def _rows(sheet: Any, place: str) -> dict[int, Cells]:
    """The rows that hold anything, by number. The range that a sheet declares may be too small, or endless."""
    sheet.reset_dimensions()
    rows: dict[int, Cells] = {}
    characters = visited = widest = 0
    try:
        with ignored_library_warnings(module="openpyxl"):
            for number, cells in enumerate(islice(sheet.iter_rows(), _LAST_ROW), 1):
                visited += len(cells)
                filled = [i for i, cell in enumerate(cells) if cell.value is not None or cell.data_type == "str"]
                if filled:
                    rows[number] = cells[: filled[-1] + 1]
                    widest = max(widest, filled[-1] + 1)
                    characters += sum(len(str(cells[i].value)) for i in filled)
                is_too_long = len(rows) > MAX_ROWS + MAX_PREAMBLE or characters > MAX_FILE_BYTES
                if is_too_long or max(visited, widest * len(rows)) > _MAX_SHEET_CELLS:
                    break
            else:
                return rows
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{place}: the sheet is damaged; {SAVE_AGAIN}") from None
    raise InputError(
        f"{place}: {TOO_MANY_ROWS}, {_MAX_SHEET_CELLS:,} cells or {MAX_FILE_BYTES // 10**6} MB of text; "
        "copy the table alone into a new workbook"
    )


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.{_DIGITS}g}"
    return "" if value is None else str(value).strip()


def _show_missing_results(
    texts: dict[int, list[str]], rows: dict[int, Cells], written: dict[int, Cells], is_stale: bool
) -> None:
    """A script saves a formula with no result, or with 0 for all. Its cell must not pass for empty, or for zero."""
    formulas = [
        (number, i) for number, cells in written.items() for i, cell in enumerate(cells) if cell.data_type == "f"
    ]
    results = {(number, i): rows[number][i] for number, i in formulas if i < len(rows.get(number, ()))}
    are_zeros = is_stale and all(cell.value == 0 for cell in results.values())
    for number, i in formulas:
        result = results.get((number, i))
        if are_zeros or result is None or (result.value is None and result.data_type != "str"):
            cells = texts.setdefault(number, [])
            cells += [""] * (i + 1 - len(cells))
            formula = written[number][i].value
            cells[i] = formula if isinstance(formula, str) else "="


def _lines(texts: dict[int, list[str]]) -> list[TextLine]:
    """Every line is as wide as the widest, and starts at the first column that holds anything."""
    filled = {number: cells for number, cells in sorted(texts.items()) if any(cell.strip() for cell in cells)}
    first = min((next(i for i, cell in enumerate(cells) if cell.strip()) for cells in filled.values()), default=0)
    width = max(map(len, filled.values()), default=0)
    return [line_of_cells(number, cells[first:] + [""] * (width - len(cells))) for number, cells in filled.items()]
