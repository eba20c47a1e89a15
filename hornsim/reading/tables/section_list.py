"""The section list: a row for each region of each section, from the input to the aperture."""

import re
import warnings
from dataclasses import replace
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from hornsim.errors import HornsimWarning, InputError
from hornsim.geometry.outline import check_outline
from hornsim.geometry.structure import Ends, Region, Section, Structure
from hornsim.limits import MAX_LENGTH, MAX_SECTIONS
from hornsim.reading.quantities import length_unit, parse_length, parse_number, split_quantity
from hornsim.reading.tables.columns import (
    LENGTHS,
    SECTION_SIZES,
    UNKNOWN,
    WALL_ENDS,
    Column,
    likely_meaning,
    mentions_filling,
)
from hornsim.reading.tables.settings import read_settings
from hornsim.reading.tables.smooth_walls import crosses_axis, inner_wall, joined, least_gap, outer_wall
from hornsim.reading.tables.table import Row, Table, find_table, is_number
from hornsim.reading.text import read_text
from hornsim.wording import shown

_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}(?: ?[^\W\d]+)?")
_SPACED = re.compile(r"[1-9]\d{0,2}(?:\s\d{3})+(?:[.,]\d+)?")  # 1 234,5
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?:,\d{3})+\.|(?:\.\d{3})+,)\d+")  # 1,234.5 or 1.234,5


class _Entry(NamedTuple):
    """One row, understood. Its `section` is its line's number where the file has no such column."""

    line: int
    section: float
    length: float
    region: Region


def read_section_list(path: Path, *, units: str | None = None, columns: str | None = None) -> Structure:
    """Read a section list, however it was saved.

    `units` is the unit of columns that name none. `columns` lists the headings, with commas, for a file
    that has none or whose own are not understood.
    """
    table = find_table(read_text(path), path, columns)
    settings = read_settings(table.remarks, table.delimiter, path)
    _check_columns(table)
    _check_size(table, path)
    for row in table.rows:
        _check_width(row, table, path)
    table = _with_units(table, settings.units, units)
    _check_decimal_marks(table, path)
    structure = Structure(
        _sections([_entry(row, table.columns, path) for row in table.rows], path),
        outside=settings.outside,
        conductivity=settings.conductivity,
        rod_conductivity=settings.rod_conductivity,
        frequencies=settings.frequencies,
        name=settings.name,
        ends_in_guide=settings.ends_in_guide,
        parts=settings.parts,
        unit=settings.design_unit or next(c.unit for c in table.columns if c.role == "outer_radius") or "mm",
    )
    check_outline(structure, settings.outside_at)
    return structure


def _check_columns(table: Table) -> None:
    read: dict[str, Column] = {}
    for column in table.columns:
        if column.is_read and read.setdefault(column.role, column) is not column:
            raise InputError(
                f"{table.where}: the columns {shown(read[column.role].heading)} and {shown(column.heading)} both give "
                f"the {column.role}; delete one, or list the columns with --columns and call it skip"
            )
    unknown = [column.heading for column in table.columns if column.role == UNKNOWN]
    cure = "rename it, or list the columns with --columns (skip leaves one out)"
    for heading in unknown:
        meaning = likely_meaning(heading)
        if meaning and meaning.replace("diameter", "radius") not in read:
            raise InputError(f"{table.where}: unknown column {shown(heading)}; did you mean {meaning}? If so, {cure}")
        if mentions_filling(heading):
            raise InputError(f"{table.where}: the column {shown(heading)} may be eps_r or loss_tangent; {cure}")
    for role in SECTION_SIZES:
        # A plain horn needs no inner radius, unless a column that is not understood might be it.
        if role not in read and (role != "inner_radius" or unknown):
            other = f"if {shown(unknown[0])} is that column, {cure}" if unknown else "add one"
            raise InputError(f"{table.where}: there is no column {role}_mm; {other}")
    if unknown:
        message = f"{table.where}: these columns are not used: {', '.join(map(shown, unknown))}"
        warnings.warn(message, HornsimWarning, stacklevel=3)


def _check_size(table: Table, path: Path) -> None:
    count = len(table.rows)
    for i, column in enumerate(table.columns):
        if column.role == "section":
            count = sum(1 for _ in groupby(row.cells[i : i + 1] for row in table.rows))
    if count > MAX_SECTIONS:
        raise InputError(f"{path}: {count:,} sections is over the limit of {MAX_SECTIONS:,} sections; use longer steps")


def _check_width(row: Row, table: Table, path: Path) -> None:
    """A row with a value too few or too many has its others in the wrong columns."""
    headed = [i for i, column in enumerate(table.columns) if column.heading]
    needed = max(i for i in headed if table.columns[i].is_read and table.columns[i].role not in WALL_ENDS) + 1
    if len(row.cells) < needed:
        raise InputError(
            f"{path}:{row.line}: the row has {len(row.cells)} of its {needed} values; "
            "give them all, or start the line with # if it is a comment"
        )
    if any(map(is_number, row.cells[headed[-1] + 1 :])):
        hint = "write decimals with a point, and " if table.delimiter == "," else ""
        raise InputError(f"{path}:{row.line}: the row has more values than there are columns; {hint}name every column")


def _with_units(table: Table, in_file: str | None, option: str | None) -> Table:
    """Give each column of lengths its unit."""
    try:
        option = None if option is None else length_unit(option)
    except InputError as error:
        raise InputError(f"--units: {error}") from None
    lengths = [column for column in table.columns if column.role in LENGTHS]
    named = {column.unit for column in lengths}
    if in_file and None not in named and in_file not in named:
        raise InputError(f"{table.where}: the headings' unit is not the {in_file} that `# units` gives; correct one")
    if option and option not in (stated := {unit or in_file or option for unit in named}):
        message = f"{table.where}: --units {option} is not used, since the file says {', '.join(sorted(stated))}"
        warnings.warn(message, HornsimWarning, stacklevel=3)
    columns = [replace(column, unit=column.unit or in_file or option) for column in table.columns]
    for i, column in enumerate(columns):
        first = split_quantity(table.rows[0].cells[i].replace(",", ".")) if column.role in SECTION_SIZES else None
        if column.unit is None and first and not first[1]:
            raise InputError(
                f"{table.where}: the column {shown(column.heading)} has no unit; "
                f"put one in its heading, as in {column.role}_mm, or give --units mm (or cm, m, um, in, mil)"
            )
    return replace(table, columns=columns)


def _check_decimal_marks(table: Table, path: Path) -> None:
    """A comma in a number is read as a decimal mark, so refuse a file in which it might mark thousands."""
    read = [i for i, column in enumerate(table.columns) if column.is_read]
    cells = [(row.line, row.cells[i]) for row in table.rows for i in read if i < len(row.cells)]
    commas = [(line, cell) for line, cell in cells if cell.rfind(",") > cell.rfind(".") and is_number(cell)]
    if not commas:
        return
    line, cell = commas[0]
    for other_line, other in cells:
        if other.rfind(".") > other.rfind(",") and is_number(other):
            raise InputError(
                f"{path}:{line}: {shown(cell)} has a comma, but {shown(other)} on line {other_line} has a point; "
                "use one decimal mark throughout, and no separator for thousands"
            )
    if table.delimiter != ";" and all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise InputError(
            f"{path}:{line}: {shown(cell)} may mean {cell.replace(',', '.')} or {cell.replace(',', '')}; "
            "write it one of those ways, or put semicolons between the columns if the comma is a decimal mark"
        )


def _value(cell: str, column: Column) -> float:
    if not cell:
        raise InputError("the value is missing; " + ("write 0 for no rod" if "inner" in column.role else "fill it in"))
    if _SPACED.fullmatch(cell):
        cell = re.sub(r"\s", "", cell)
    if _GROUPED.fullmatch(cell):
        cell = re.sub(r"[.,](?=.*[.,])", "", cell)
    if cell.count(",") == 1:
        cell = cell.replace(",", ".")
    if column.role not in LENGTHS:
        return parse_number(cell)
    length = parse_length(cell, column.unit)
    if length < 0 or (length == 0 and "inner" not in column.role):
        raise InputError(f"{shown(cell)} must be {'0 or more' if 'inner' in column.role else 'above zero'}")
    if length > MAX_LENGTH:
        raise InputError(f"{shown(cell)} is over the limit of {MAX_LENGTH:g} mm; check its exponent and unit")
    return length / 2 if column.is_diameter else length


def _entry(row: Row, columns: list[Column], path: Path) -> _Entry:
    values = {"inner_radius": 0.0, "eps_r": 1.0, "loss_tangent": 0.0, "section": float(row.line)}
    for cell, column in zip(row.cells, columns, strict=False):
        if column.is_read and (cell or column.role not in ("eps_r", "loss_tangent", *WALL_ENDS)):
            try:
                values[column.role] = _value(cell, column)
            except InputError as error:
                raise InputError(f"{path}:{row.line}: {column.heading}: {error}") from None
    ends = (_ends(values, side, f"{path}:{row.line}") for side in ("inner", "outer"))
    region = Region(values["inner_radius"], values["outer_radius"], values["eps_r"], values["loss_tangent"], *ends)
    if region.inner >= region.outer:
        fault = (
            f"the inner radius ({region.inner:g} mm) reaches the outer ({region.outer:g} mm); "
            "leave a gap between rod and wall, or check the order of the columns"
        )
    elif region.is_smooth and (least_gap(inner_wall(region), outer_wall(region)) <= 0 or crosses_axis(region)):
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
    raise InputError(f"{path}:{row.line}: {fault}")


def _ends(values: dict[str, float], side: str, where: str) -> Ends | None:
    start, end = values.get(f"{side}_start"), values.get(f"{side}_end")
    if start is None and end is None:
        return None
    if start is None or end is None:
        raise InputError(f"{where}: a smooth wall needs both {side}_start_mm and {side}_end_mm; give both, or neither")
    return start, end


def _sections(entries: list[_Entry], path: Path) -> tuple[Section, ...]:
    for before, entry in pairwise(entries):
        if entry.section < before.section:
            raise InputError(
                f"{path}:{entry.line}: section {entry.section:g} comes after section {before.section:g}; "
                "sort the rows by section, from the input to the aperture"
            )
    sections: list[Section] = []
    for _, group in groupby(entries, key=lambda entry: entry.section):
        rows = list(group)
        section = _section(rows, path)
        if sections and not sections[-1].opens_into(section):
            raise InputError(
                f"{path}:{rows[0].line}: this section has no opening in common with the one before, so metal closes "
                "the guide; check the radii. Regions side by side need the same number in a `section` column"
            )
        sections.append(section)
    return joined(sections)


def _section(rows: list[_Entry], path: Path) -> Section:
    rows = sorted(rows, key=lambda entry: entry.region.inner)
    for inside, entry in pairwise(rows):
        where = f"{path}:{entry.line}: this row and line {inside.line} are both in section {entry.section:g}"
        if least_gap(outer_wall(inside.region), inner_wall(entry.region)) <= 0:
            raise InputError(
                f"{where}, but their regions overlap or touch (from {entry.region.inner:g} mm, and out to "
                f"{inside.region.outer:g} mm); leave metal between them, or give them different section numbers"
            )
        if entry.length != inside.length:
            raise InputError(f"{where}, but are {entry.length:.12g} and {inside.length:.12g} mm long; make them equal")
    return Section(rows[0].length, tuple(entry.region for entry in rows))
