"""Small tables with text in them, as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def rows_text(rows: Sequence[Mapping[str, Any]]) -> str:
    """The CSV text of rows with the same keys. NaN is an empty cell, and text never starts a spreadsheet's formula."""
    return _text([*rows[:1], *(row.values() for row in rows)])


def columns_text(columns: Mapping[str, Iterable[Any]]) -> str:
    """The CSV text of named columns, as `rows_text` has it. With no rows it is the header alone."""
    return _text([columns, *zip(*columns.values(), strict=True)])


def _text(lines: Sequence[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(map(_cell, line) for line in lines)
    return text.getvalue()


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        line = "".join(character if character.isprintable() and character != ";" else " " for character in value)
        return f"'{line}" if line.lstrip().startswith(("=", "+", "-", "@")) else line
    return "" if math.isnan(value) else f"{value:z.12g}"
