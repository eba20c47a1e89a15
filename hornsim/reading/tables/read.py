"""Reads a table of any kind, from any kind of file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from hornsim.errors import InputError, muted_warnings, warn
from hornsim.geometry.outside.outline import check_outline
from hornsim.geometry.structure import Point, Structure
from hornsim.reading.plausible.checks import is_backwards, is_misshapen
from hornsim.reading.setting_lines import SettingLine
from hornsim.reading.tables.kinds.section_list import check_section_columns, read_sections
from hornsim.reading.tables.kinds.section_mistakes import refuse_positions_for_lengths, warn_of_mistaken_columns
from hornsim.reading.tables.kinds.segments import has_segments, read_segments
from hornsim.reading.tables.kinds.slots import Slot, read_slots, slot_sections
from hornsim.reading.tables.kinds.wall_points import listed_points, read_points, wall_through
from hornsim.reading.tables.layout.columns import kind_of
from hornsim.reading.tables.layout.cures import Verdict
from hornsim.reading.tables.layout.repeats import without_repeats
from hornsim.reading.tables.layout.spellings import LENGTHS
from hornsim.reading.tables.layout.table import NamedBy, Table, find_table
from hornsim.reading.tables.layout.unread import without_labels
from hornsim.reading.tables.layout.values import check_headings, ready_to_read
from hornsim.reading.tables.lines import Worksheet, cells_of, is_number, text_sheet
from hornsim.reading.tables.settings.read import Settings, read_settings
from hornsim.reading.text import is_archive, read_text

_FEWEST_SIZES = {"sections": 2, "points": 2, "slots": 4}  # columns of lengths that each kind of table needs


@dataclass(frozen=True)
class TableDesign:
    """A table's feed, and the `points` or the `slots` that it was made from, if it was no section list."""

    structure: Structure
    points: tuple[Point, ...] = ()
    slots: tuple[Slot, ...] = ()
    parts_at: str = ""  # the file and line of its parts, which can be checked only once the outside is settled
    non_axisymmetric: tuple[SettingLine, ...] = ()  # not yet in `structure`: the horn file's reader adds them

    def cut_for(self, highest_hz: float, place: str) -> Structure:
        """The feed, with a wall of points cut finely enough for this frequency. `place` names the file."""
        if not (highest_hz and self.points):
            return self.structure
        return replace(self.structure, sections=wall_through(self.points, self.structure, place, highest_hz).sections)


def read_table(path: Path, *, units: str | None = None, columns: str | None = None) -> TableDesign:
    """Reads a table of sections, wall points or slots, however it was saved.

    `units` is the unit of columns that name none. `columns` lists the headings, with commas, for a file
    that has none or whose own are not understood.
    """
    return read_sheet(_sheet_in(path), units=units, columns=columns)


def read_profile(path: Path, units: str | None) -> list[Point]:
    """The points (z, r) of a table as they stand, in mm. `units` is the unit of columns that name none."""
    table = find_table(_sheet_in(path), None)
    stated = read_settings(table.remarks, table.delimiter, table.place).units
    table = without_repeats(without_labels(table))
    check_headings(table)
    with muted_warnings():  # `units` is a default, which the table's own may overrule without remark
        table = ready_to_read(table, stated, units)
    return [(point.z, point.r) for point in listed_points(table)[0]]


def _sheet_in(path: Path) -> Worksheet:
    if not is_archive(path):
        return text_sheet(read_text(path), str(path))
    from hornsim.reading.tables.workbook import read_sheets

    return _table_sheet(read_sheets(path), path)


def read_sheet(sheet: Worksheet, *, units: str | None = None, columns: str | None = None) -> TableDesign:
    """Reads the table among a sheet's lines. `units` and `columns` are the options --units and --columns."""
    trial = cache(partial(_tried, sheet, units))
    return _design(find_table(sheet, columns, trial, units), units)


def _tried(sheet: Worksheet, given_units: str | None, columns: str, units: str | None) -> Verdict:
    """Reads a sheet with the options of a cure, and judges the feed that comes of it."""
    try:
        with muted_warnings():
            table = replace(find_table(sheet, columns), named_by=NamedBy.TRIAL)
            structure = _design(table, units or given_units).structure
    except InputError:
        return Verdict.FAILED
    if is_misshapen(structure):
        return Verdict.FAILED
    return Verdict.BACKWARDS if is_backwards(structure) else Verdict.PLAUSIBLE


def _table_sheet(sheets: Iterator[Worksheet], path: Path) -> Worksheet:
    """The first sheet with a whole table, or else the one with most rows of numbers, as the rest may be summaries."""
    others = []
    for sheet in sheets:
        if _has_whole_table(sheet):
            _warn_of_further_tables(sheet, sheets)
            return sheet
        others.append(sheet)
    if not any(map(_rows_of_numbers, others)):
        raise InputError(
            f"{path}: no sheet holds a table; write z_mm and r_mm in two cells, and a row for each point of the wall"
        )
    return max(others, key=_rows_of_numbers)


def _warn_of_further_tables(chosen: Worksheet, rest: Iterator[Worksheet]) -> None:
    """A later sheet may hold the rod, or a newer issue of the horn."""
    try:
        further = next(filter(_has_whole_table, rest), None)
    except InputError as error:
        warn(f"{chosen.place} is read, and a later sheet could not be searched for a table: {error}")
        return
    if further:
        warn(
            f"{further.place} holds a table too, and is not used: only {chosen.place} is read; "
            "put the sheet that is meant first, or save it alone"
        )


def _has_whole_table(sheet: Worksheet) -> bool:
    try:
        with muted_warnings():  # the sheet that is chosen is read again
            columns = find_table(sheet, None).columns
    except InputError:
        return False
    return sum(column.role in LENGTHS for column in columns) >= _FEWEST_SIZES[kind_of(columns)]


def _rows_of_numbers(sheet: Worksheet) -> int:
    return sum(sum(map(is_number, cells_of(line.text, sheet.delimiter))) > 1 for line in sheet.lines)


def _design(table: Table, units: str | None) -> TableDesign:
    settings = read_settings(table.remarks, table.delimiter, table.place)
    table = without_repeats(without_labels(table))
    check_headings(table)
    if kind_of(table.columns) == "sections":
        check_section_columns(table)
    table = ready_to_read(table, settings.units, units)
    design = _by_kind(table, _bare_structure(table, settings))
    check_outline(design.structure, settings.outside_at)
    return replace(design, parts_at=settings.parts_at or table.place, non_axisymmetric=settings.non_axisymmetric)


def _by_kind(table: Table, bare: Structure) -> TableDesign:
    match kind_of(table.columns):
        case "points":
            points = read_segments(table) if has_segments(table) else read_points(table)
            return TableDesign(wall_through(points, bare, table.place), points=points)
        case "slots":
            slots = read_slots(table)
            return TableDesign(replace(bare, sections=slot_sections(slots)), slots=slots)
    refuse_positions_for_lengths(table)
    sections = read_sections(table)
    warn_of_mistaken_columns(table, sections)
    return TableDesign(replace(bare, sections=sections))


def _bare_structure(table: Table, settings: Settings) -> Structure:
    """The feed with its settings and no sections."""
    units = [column.unit for column in table.columns if column.role in LENGTHS and column.unit]
    outer = table.column("outer_radius")
    return Structure(
        (),
        outside=settings.outside,
        conductivity=settings.conductivity,
        rod_conductivity=settings.rod_conductivity,
        frequencies=settings.frequencies,
        name=settings.name,
        ends_in_guide=settings.ends_in_guide,
        parts=settings.parts,
        unit=settings.design_unit or (outer and outer.unit) or next(iter(units), "mm"),
    )
