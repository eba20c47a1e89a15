"""The sheets of an .xlsx workbook, as the lines that they would be saved as."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from hornsim.errors import InputError, ignored_library_warnings
from hornsim.limits import MAX_ROWS
from hornsim.reading.tables.lines import MAX_CELLS, MAX_PREAMBLE, TOO_MANY_ROWS, Line, Sheet, line_of_cells
from hornsim.reading.text import MAX_FILE_BYTES, read_bytes

MAX_UNPACKED_BYTES = 30_000_000  # the longest section list, with every column, is 25 MB of XML
_MAX_TAGS = 1_500_000  # each costs openpyxl memory and time, however short it is; that list has 1.2 million
_MAX_SHEETS = 100
_LAST_ROW = 1_048_576  # of any sheet
_DIGITS = 15  # that a spreadsheet shows, and so that its author means
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_SAVE_AGAIN = "open it in a spreadsheet program, and save it as .xlsx or CSV"

Cells = tuple[Any, ...]


def read_sheets(path: Path) -> Iterator[Sheet]:
    """In the workbook's order, with the hidden ones last. A formula gives the value that was saved with it."""
    data = read_bytes(path)
    xml = _unpacked(data, path)
    has_formulas, is_stale = (any(map(pattern.search, xml)) for pattern in (_FORMULA, _NEVER_CALCULATED))
    del xml
    sheets = _worksheets(data, path, values=True)
    formulas = _worksheets(data, path, values=False) if has_formulas else [None] * len(sheets)
    for sheet, twin in sorted(zip(sheets, formulas, strict=True), key=lambda pair: pair[0].sheet_state != "visible"):
        place = f"{path}[{sheet.title}]" if len(sheets) > 1 else str(path)
        rows = _rows(sheet, place)
        texts = {number: [_text(cell.value) for cell in cells] for number, cells in rows.items()}
        if twin is not None:
            _show_missing_results(texts, rows, _rows(twin, place), is_stale)
        yield Sheet(place, _lines(texts), "\t")


def _unpacked(data: bytes, path: Path) -> list[bytes]:
    """zipfile gives no more of a member than the size that it declares, so the sum of those is a true bound."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            size = sum(member.file_size for member in members)
            is_plain = all(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members)
            xml = (
                [archive.open(m).read(m.file_size) for m in members] if size <= MAX_UNPACKED_BYTES and is_plain else []
            )
    except Exception:  # zipfile and zlib raise a dozen kinds on a damaged file
        raise InputError(f"{path}: the workbook is damaged or cut short; {_SAVE_AGAIN}") from None
    if size > MAX_UNPACKED_BYTES or sum(part.count(b"<") - part.count(b"</") for part in xml) > _MAX_TAGS:
        raise InputError(
            f"{path}: the workbook unpacks to over the limit of {MAX_UNPACKED_BYTES // 10**6} MB or {_MAX_TAGS:,} "
            "entries; copy the table into a new one, or save its sheet as CSV"
        )
    # An entity can stand for gigabytes of text, and no spreadsheet program writes one.
    if not is_plain or any(b"<!ENTITY" in part.replace(b"\0", b"") for part in xml):
        raise InputError(f"{path}: this is not a workbook that can be read; {_SAVE_AGAIN}")
    return xml


def _worksheets(data: bytes, path: Path, *, values: bool) -> list[Any]:
    import openpyxl

    try:
        with ignored_library_warnings(module="openpyxl"):  # of styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)
    except Exception:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{path}: this is not an .xlsx workbook, or it is damaged; {_SAVE_AGAIN}") from None
    return list(book.worksheets[:_MAX_SHEETS])


def _rows(sheet: Any, place: str) -> dict[int, Cells]:
    """Those with anything in them, by number. The range that a sheet declares may be too small, or endless."""
    sheet.reset_dimensions()
    rows: dict[int, Cells] = {}
    characters, blank = 0, None
    try:
        with ignored_library_warnings(module="openpyxl"):
            for number, cells in enumerate(islice(sheet.iter_rows(max_col=MAX_CELLS), _LAST_ROW), 1):
                if cells is blank:  # every row that the file leaves out is one object
                    continue
                filled = [i for i, cell in enumerate(cells) if cell.value is not None or cell.data_type == "str"]
                if not filled:
                    blank = cells
                    continue
                rows[number] = cells[: filled[-1] + 1]
                characters += sum(len(str(cells[i].value)) for i in filled)
                if len(rows) > MAX_ROWS + MAX_PREAMBLE or characters > MAX_FILE_BYTES:
                    break
            else:
                return rows
    except Exception:
        raise InputError(f"{place}: the sheet is damaged; {_SAVE_AGAIN}") from None
    raise InputError(f"{place}: {TOO_MANY_ROWS} or {MAX_FILE_BYTES // 10**6} MB of text")


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.{_DIGITS}g}"
    return "" if value is None else str(value)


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


def _lines(texts: dict[int, list[str]]) -> list[Line]:
    """Every line is as wide as the widest, and starts at the first column that holds anything."""
    filled = {number: cells for number, cells in sorted(texts.items()) if any(cell.strip() for cell in cells)}
    first = min((next(i for i, cell in enumerate(cells) if cell.strip()) for cells in filled.values()), default=0)
    width = max(map(len, filled.values()), default=0)
    return [line_of_cells(number, cells[first:] + [""] * (width - len(cells))) for number, cells in filled.items()]
