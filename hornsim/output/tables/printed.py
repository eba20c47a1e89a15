"""What the short tables that commands print have in common."""

from collections.abc import Mapping, Sequence

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.figures.catalogue.entry import FEED, AnyFigure, Owner
from hornsim.figures.catalogue.lookup import figure_named
from hornsim.figures.catalogue.quantities import Better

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


def row_cells(
    columns: Columns, rows: IntArray, headings: Mapping[str, str], owner: Owner = FEED
) -> dict[str, list[str]]:
    """The frequencies, and under each heading the figure that it names, with the catalogue's digits."""
    text = {"GHz": [f"{hertz / 1e9:.7g}" for hertz in columns["freq_hz"][rows]]}
    for heading, name in headings.items():
        text[heading] = figure_cells(columns[name][rows], figure_named(name, owner))
    return text


def figure_cells(values: RealArray, figure: AnyFigure) -> list[str]:
    """Values of a figure as a table prints them."""
    return ["-" if np.isnan(value) else format(value, figure.quantity.form) for value in values]


def worst_line(columns: Columns, rows: IntArray, label: str, name: str) -> str:
    """A line with a level's worst value, since a table of a few rows could hide a spike between them."""
    values = columns[name]
    if len(rows) == len(values) or np.isnan(values).all():
        return ""
    worst = np.nanargmin(values) if figure_named(name).quantity.better is Better.HIGHER else np.nanargmax(values)
    return (
        f"\n{len(rows)} of {len(values):,} frequencies are shown. Over them all, the worst {label} is "
        f"{values[worst]:.2f} dB at {columns['freq_hz'][worst] / 1e9:.7g} GHz, "
        f"and the largest estimate of the error is {columns['error'].max():.0e}."
    )
