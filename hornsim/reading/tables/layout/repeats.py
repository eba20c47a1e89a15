"""Columns that only repeat what others say, as a diameter does beside its radius."""

from dataclasses import replace
from decimal import Decimal
from itertools import combinations, pairwise
from typing import NamedTuple

from hornsim.reading.quantities import LENGTH_UNITS, split_quantity
from hornsim.reading.tables.layout.columns import Column, identify_points, is_section_list
from hornsim.reading.tables.layout.spellings import IGNORED, LENGTHS, UNKNOWN
from hornsim.reading.tables.layout.table import Table

_MOST_ROUNDING = 0.01  # of a column's greatest value: whole numbers that differ by more are two quantities
_MOST_COLUMNS = 20  # that are compared


class _Values(NamedTuple):
    """A column's lengths in mm, with diameters halved. `last_digit` is the finest that any was written to."""

    values: list[float]
    last_digit: float


def without_repeats(table: Table) -> Table:
    """Sets aside the coarser of two columns that agree. Two that disagree are left to be refused."""
    columns = list(table.columns)
    sizes = [i for i, column in enumerate(columns) if column.role in LENGTHS][:_MOST_COLUMNS]
    for i, j in combinations(sizes, 2):
        if columns[i].role == columns[j].role != IGNORED and bool(columns[i].unit) == bool(columns[j].unit):
            first, second = _values(table, i, columns[i]), _values(table, j, columns[j])
            if first and second and _agree(first.values, second.values, first.last_digit + second.last_digit):
                coarser = i if first.last_digit > second.last_digit else j
                columns[coarser] = replace(columns[coarser], role=IGNORED)
    if is_section_list(columns):
        for i in _running_totals(table):
            columns[i] = replace(columns[i], role=IGNORED)
    return replace(table, columns=columns)


def _running_totals(table: Table) -> list[int]:
    """The columns of a section list that give where each section starts or ends."""
    at = next(i for i, column in enumerate(table.columns) if column.role == "length")
    found = []
    for i, column in enumerate(identify_points([column.heading for column in table.columns[:_MOST_COLUMNS]])):
        if table.columns[i].role == UNKNOWN and column.role in ("z", "x", "z_start", "z_end"):
            places, lengths = _values(table, i, column), _values(table, at, table.columns[at])
            if places and lengths and len(table.rows) > 1:
                strides = [b - a for a, b in pairwise(places.values)]
                rounding = places.last_digit + lengths.last_digit
                if any(_agree(strides, part, rounding) for part in (lengths.values[:-1], lengths.values[1:])):
                    found.append(i)
    return found


def _agree(first: list[float], second: list[float], rounding: float) -> bool:
    within = min(rounding, _MOST_ROUNDING * max(map(abs, first)))
    return all(abs(a - b) <= within for a, b in zip(first, second, strict=True))


def _values(table: Table, i: int, column: Column) -> _Values | None:
    """The lengths in one column, or None unless each cell is a bare number."""
    quantities = [split_quantity(cell.replace(",", ".")) for cell in table.cells(i)]
    numbers = [quantity[0] for quantity in quantities if quantity and not quantity[1]]
    if len(numbers) < len(quantities):
        return None
    scale = LENGTH_UNITS[column.unit or "mm"] / (2 if column.is_diameter else 1)
    exponent = min(0, *(int(Decimal(repr(number)).normalize().as_tuple().exponent) for number in numbers))
    return _Values([scale * number for number in numbers], scale * 10.0**exponent)
