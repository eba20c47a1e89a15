"""The section list: a row for each region of each section, from the input to the aperture."""

from itertools import groupby, pairwise
from typing import NamedTuple

from hornsim.errors import InputError
from hornsim.geometry.structure import Ends, Region, Section
from hornsim.limits import MAX_SECTIONS
from hornsim.reading.tables.kinds.smooth_walls import are_apart, is_open, joined
from hornsim.reading.tables.layout.rows import Row
from hornsim.reading.tables.layout.spellings import SECTION_SIZES
from hornsim.reading.tables.layout.table import Table
from hornsim.reading.tables.layout.values import missing_column, row_values, unknown_headings


class _Entry(NamedTuple):
    """A row of a section list in numbers. Its `section` is its line's number where the file has no such column."""

    line: int
    section: float
    length: float
    region: Region


def check_section_columns(table: Table) -> None:
    """Refuses a list that lacks a column, or is too long, before its rows are read."""
    for role in SECTION_SIZES:
        # A plain horn needs no inner radius, unless a column that is not understood might be it.
        if not table.column(role) and (role != "inner_radius" or unknown_headings(table)):
            raise missing_column(table, f"{role}_mm")
    _check_size(table)


def read_sections(table: Table) -> tuple[Section, ...]:
    """The sections of a section list that is ready to read, from the input."""
    return _sections([_entry(row, table) for row in table.rows], table.place)


def _check_size(table: Table) -> None:
    count = len(table.rows)
    for i, column in enumerate(table.columns):
        if column.role == "section":
            count = sum(1 for _ in groupby(row.cells[i : i + 1] for row in table.rows))
    if count > MAX_SECTIONS:
        raise InputError(
            f"{table.place}: {count:,} sections is over the limit of {MAX_SECTIONS:,} sections; use longer steps"
        )


def _entry(row: Row, table: Table) -> _Entry:
    values = {"inner_radius": 0.0, "eps_r": 1.0, "loss_tangent": 0.0, "section": float(row.line)}
    values |= row_values(row, table)
    ends = (_ends(values, side, f"{table.place}:{row.line}") for side in ("inner", "outer"))
    region = Region(values["inner_radius"], values["outer_radius"], values["eps_r"], values["loss_tangent"], *ends)
    if region.inner >= region.outer:
        fault = (
            f"the inner radius ({region.inner:g} mm) reaches the outer ({region.outer:g} mm); "
            "leave a gap between rod and wall, or check the order of the columns"
        )
    elif region.is_smooth and not is_open(region):
        fault = (
            "the curve through a wall's start, middle and end radii meets the other wall or crosses the axis; "
            "correct them, or empty the start and end cells for a plain section"
        )
    elif region.eps_r < 1:
        fault = f"eps_r is {region.eps_r:g}; it must be 1 (air) or more"
    elif not 0 <= region.loss_tangent <= 1:
        fault = f"loss_tangent is {region.loss_tangent:g}; it must be from 0 to 1"
    elif not values["section"].is_integer():
        fault = f"section is {values['section']:g}; number the sections 1, 2, 3, ..."
    else:
        return _Entry(row.line, values["section"], values["length"], region)
    raise InputError(f"{table.place}:{row.line}: {fault}")


def _ends(values: dict[str, float], side: str, where: str) -> Ends | None:
    start, end = values.get(f"{side}_start"), values.get(f"{side}_end")
    if start is None and end is None:
        return None
    if start is None or end is None:
        raise InputError(f"{where}: a smooth wall needs both {side}_start_mm and {side}_end_mm; give both, or neither")
    return start, end


def _sections(entries: list[_Entry], place: str) -> tuple[Section, ...]:
    for before, entry in pairwise(entries):
        if entry.section < before.section:
            raise InputError(
                f"{place}:{entry.line}: section {entry.section:g} comes after section {before.section:g}; "
                "sort the rows by section, from the input to the aperture"
            )
    sections: list[Section] = []
    for _, group in groupby(entries, key=lambda entry: entry.section):
        rows = list(group)
        section = _section(rows, place)
        if sections and not sections[-1].opens_into(section):
            raise InputError(
                f"{place}:{rows[0].line}: this section has no opening in common with the one before, so metal closes "
                "the guide; check the radii. Regions side by side need the same number in a `section` column"
            )
        sections.append(section)
    return joined(sections)


def _section(rows: list[_Entry], place: str) -> Section:
    rows = sorted(rows, key=lambda entry: entry.region.inner)
    for inside, entry in pairwise(rows):
        where = f"{place}:{entry.line}: this row and line {inside.line} are both in section {entry.section:g}"
        if not are_apart(inside.region, entry.region):
            raise InputError(
                f"{where}, but their regions overlap or touch (from {entry.region.inner:g} mm, and out to "
                f"{inside.region.outer:g} mm); leave metal between them, or give them different section numbers"
            )
        if entry.length != inside.length:
            raise InputError(f"{where}, but are {entry.length:.12g} and {inside.length:.12g} mm long; make them equal")
    return Section(rows[0].length, tuple(entry.region for entry in rows))
