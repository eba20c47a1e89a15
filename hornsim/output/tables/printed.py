"""What the short tables that commands print have in common."""

from collections.abc import Mapping, Sequence

import numpy as np

from hornsim.arrays import IntArray, RealArray

Columns = Mapping[str, RealArray]

_MOST_ROWS = 11


def table(columns: Mapping[str, Sequence[str]], left: Sequence[str] = ()) -> str:
    """Columns of text under their headings, flush right but for those named in `left`."""
    padded = []
    for heading, cells in columns.items():
        width = max(map(len, [heading, *cells]))
        padded.append([cell.ljust(width) if heading in left else cell.rjust(width) for cell in [heading, *cells]])
    return "\n".join("  ".join(row).rstrip() for row in zip(*padded, strict=True))


def some_rows(columns: Columns) -> IntArray:
    """Evenly spread, and few enough to read."""
    count = len(columns["freq_hz"])
    return np.rint(np.linspace(0, count - 1, min(count, _MOST_ROWS))).astype(int)


def row_cells(columns: Columns, rows: IntArray, wanted: Mapping[str, tuple[str, str]]) -> dict[str, list[str]]:
    """`wanted` gives each heading's column and format."""
    text = {"GHz": [f"{hertz / 1e9:.7g}" for hertz in columns["freq_hz"][rows]]}
    for heading, (name, form) in wanted.items():
        text[heading] = ["-" if np.isnan(value) else format(value, form) for value in columns[name][rows]]
    return text


def worst_line(columns: Columns, rows: IntArray, label: str, name: str, *, lowest: bool) -> str:
    """A table of a few rows could hide a spike between them."""
    values = columns[name]
    if len(rows) == len(values) or np.isnan(values).all():
        return ""
    worst = np.nanargmin(values) if lowest else np.nanargmax(values)
    return (
        f"\n{len(rows)} of {len(values):,} frequencies are shown. Over them all, the worst {label} is "
        f"{values[worst]:.2f} dB at {columns['freq_hz'][worst] / 1e9:.7g} GHz, "
        f"and the largest estimate of the error is {columns['error'].max():.0e}."
    )
