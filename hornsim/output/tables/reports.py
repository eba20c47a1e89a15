"""Small tables with text in them, as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any


def rows_text(rows: Sequence[Mapping[str, Any]]) -> str:
    """The CSV text of rows with the same keys. NaN is an empty cell, and text never starts a spreadsheet's formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    lines: list[Iterable[Any]] = [*rows[:1], *(row.values() for row in rows)]
    writer.writerows(map(_cell, line) for line in lines)
    return text.getvalue()


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        line = "".join(character if character.isprintable() and character != ";" else " " for character in value)
        return f"'{line}" if line.lstrip().startswith(("=", "+", "-", "@")) else line
    return "" if math.isnan(value) else f"{value:z.12g}"
