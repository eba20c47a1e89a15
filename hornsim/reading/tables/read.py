"""A table of any kind, from any kind of file."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.outside.outline import check_outline
from hornsim.geometry.structure import Point, Structure
from hornsim.geometry.walls.smooth import sections_through
from hornsim.reading.quantities import parse_frequencies
from hornsim.reading.tables.kinds.mistakes import refuse_positions_for_lengths, warn_of_mistaken_columns
from hornsim.reading.tables.kinds.section_list import check_section_columns, read_sections
from hornsim.reading.tables.kinds.segments import has_segments, read_segments
from hornsim.reading.tables.kinds.slots import Slot, read_slots, slot_sections, without_numbering
from hornsim.reading.tables.kinds.wall_points import read_points
from hornsim.reading.tables.layout.columns import kind_of
from hornsim.reading.tables.layout.repeats import without_repeats
from hornsim.reading.tables.layout.spellings import LENGTHS
from hornsim.reading.tables.layout.table import NoTable, Table, find_table
from hornsim.reading.tables.layout.values import check_headings, ready_to_read
from hornsim.reading.tables.lines import Sheet, cells_of, is_number, text_sheet
from hornsim.reading.tables.settings.read import Settings, read_settings
from hornsim.reading.text import is_archive, read_text


@dataclass(frozen=True)
class TableDesign:
    """A table's feed, and the `points` or the `slots` that it was made from, if it was no section list."""

    structure: Structure
    points: tuple[Point, ...] = ()
    slots: tuple[Slot, ...] = ()
    parts_at: str = ""  # the file and line of its parts, which can be checked only once the outside is settled


def read_table(path: Path, *, units: str | None = None, columns: str | None = None) -> TableDesign:
    """Reads a table of sections, wall points or slots, however it was saved.

    `units` is the unit of columns that name none. `columns` lists the headings, with commas, for a file
    that has none or whose own are not understood.
    """
    if not is_archive(path):
        return read_sheet(text_sheet(read_text(path), str(path)), units=units, columns=columns)
    from hornsim.reading.tables.workbook import read_sheets

    return read_sheet(_table_sheet(read_sheets(path), path), units=units, columns=columns)


def read_sheet(sheet: Sheet, *, units: str | None = None, columns: str | None = None) -> TableDesign:
    """As `read_table`, from lines."""
    return _design(find_table(sheet, columns), units)


def with_wall(structure: Structure, points: tuple[Point, ...], place: str, highest_hz: float = 0.0) -> Structure:
    """With the sections of the wall through these points, cut for its own frequencies and for `highest_hz`."""
    try:
        highest_hz = max([highest_hz, *parse_frequencies(structure.frequencies)[-1:].tolist()])
        return replace(structure, sections=sections_through(points, highest_hz))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _table_sheet(sheets: Iterable[Sheet], path: Path) -> Sheet:
    """The first with a whole table. Failing that, the longest with rows of numbers, as the rest may be summaries."""
    others = []
    for sheet in sheets:
        with suppress(NoTable), muted_warnings():  # the one that is chosen is read again
            columns = find_table(sheet, None).columns
            if sum(column.role in LENGTHS for column in columns) >= (4 if kind_of(columns) == "slots" else 2):
                return sheet
        others.append((sum(sum(map(is_number, cells_of(line.text, "\t"))) > 1 for line in sheet.lines), sheet))
    count, longest = max(others, key=lambda other: other[0], default=(0, None))
    if not count or longest is None:
        raise InputError(
            f"{path}: no sheet holds a table; write z_mm and r_mm in two cells, and a row for each point of the wall"
        )
    return longest


def _design(table: Table, units: str | None) -> TableDesign:
    settings = read_settings(table.remarks, table.delimiter, table.place)
    if kind_of(table.columns) == "slots":
        table = without_numbering(table)
    table = without_repeats(table)
    check_headings(table)
    if kind_of(table.columns) == "sections":
        check_section_columns(table)
    table = ready_to_read(table, settings.units, units)
    design = _by_kind(table, _bare_structure(table, settings))
    check_outline(design.structure, settings.outside_at)
    return replace(design, parts_at=settings.parts_at)


def _by_kind(table: Table, bare: Structure) -> TableDesign:
    match kind_of(table.columns):
        case "points":
            points = read_segments(table) if has_segments(table) else read_points(table)
            return TableDesign(with_wall(bare, points, table.place), points=points)
        case "slots":
            slots = read_slots(table)
            return TableDesign(replace(bare, sections=slot_sections(slots)), slots=slots)
    refuse_positions_for_lengths(table)
    sections = read_sections(table)
    warn_of_mistaken_columns(table, sections)
    return TableDesign(replace(bare, sections=sections))


def _bare_structure(table: Table, settings: Settings) -> Structure:
    """All but the sections."""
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
