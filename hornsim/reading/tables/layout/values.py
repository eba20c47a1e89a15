"""From a table's cells to numbers: each in its column, with its unit and its decimal mark."""

import re
from dataclasses import replace

from hornsim.errors import InputError, warn
from hornsim.limits import MAX_LENGTH
from hornsim.reading.quantities import (
    find_length_unit,
    length_unit,
    noted_units,
    parse_length,
    parse_number,
    split_quantity,
)
from hornsim.reading.tables.layout.columns import Column, likely_meaning, mentions_filling
from hornsim.reading.tables.layout.rows import Row, is_note
from hornsim.reading.tables.layout.spellings import LENGTHS, UNKNOWN, WALL_ENDS
from hornsim.reading.tables.layout.table import Table
from hornsim.reading.tables.layout.unread import warn_of_unused
from hornsim.reading.tables.lines import FRACTION, LONGEST_TITLE, is_number
from hornsim.wording import shown

RENAME = "rename it, or list the columns with --columns (skip leaves one out)"

_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}(?: ?[^\W\d]+)?")
_SPACED = re.compile(r"[1-9]\d{0,2}(?:\s\d{3})+(?:[.,]\d+)?")  # 1 234,5
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(?:,\d{3})+\.|(?:\.\d{3})+,)\d+")  # 1,234.5 or 1.234,5
_DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}(?:[ T].*)?|\d\d?[-. ]+[^\W\d]{3}(?<!mil)|[^\W\d]{3}[-. ]+\d+")
_OPTIONAL = ("eps_r", "loss_tangent", *WALL_ENDS)


def check_headings(table: Table) -> None:
    """Refuses two columns of one meaning, and an unknown one that may be meant to be read."""
    read: dict[str, Column] = {}
    for column in table.columns:
        if column.is_read and read.setdefault(column.role, column) is not column:
            raise InputError(
                f"{table.where}: the columns {shown(read[column.role].heading)} and {shown(column.heading)} both give "
                f"the {column.role}; delete one, or list the columns with --columns and call it skip"
            )
    for heading in unknown_headings(table):
        meaning = likely_meaning(heading)
        if meaning and meaning.replace("diameter", "radius") not in read:
            raise InputError(f"{table.where}: unknown column {shown(heading)}; did you mean {meaning}? If so, {RENAME}")
        if mentions_filling(heading):
            raise InputError(f"{table.where}: the column {shown(heading)} may be eps_r or loss_tangent; {RENAME}")


def unknown_headings(table: Table) -> list[str]:
    """The headings that are neither read nor known to be an index's or a note's."""
    return [column.heading for column in table.columns if column.role == UNKNOWN]


def missing_column(table: Table, name: str) -> InputError:
    """The refusal of a table that lacks the column `name`."""
    unknown = unknown_headings(table)
    cure = f"if {shown(unknown[0])} is that column, {RENAME}" if unknown else "add one"
    return InputError(f"{table.where}: there is no column {name}; {cure}")


def ready_to_read(table: Table, file_unit: str | None, option_unit: str | None) -> Table:
    """The table with a unit for each column of lengths, once no value can be in the wrong column or misread."""
    warn_of_unused(table, [column for column in table.columns if column.role == UNKNOWN])
    for row in table.rows:
        _check_width(row, table)
    table = _with_units(table, file_unit, option_unit)
    _check_decimal_marks(table)
    return table


def row_values(
    row: Row, table: Table, *, signed: tuple[str, ...] = (), optional: tuple[str, ...] = ()
) -> dict[str, float]:
    """A row's values by role, in mm, with diameters halved. Only `signed` may be negative, and `optional` empty."""
    values = {}
    for cell, column in zip(row.cells, table.columns, strict=False):
        if column.is_read and (cell or column.role not in _OPTIONAL + optional):
            try:
                values[column.role] = _value(cell, column, column.role in signed)
            except InputError as error:
                raise InputError(f"{table.place}:{row.line}: {column.heading}: {error}") from None
    return values


def check_hollow(table: Table, rows: list[dict[str, float]]) -> None:
    """Refuses a filling in a table of points or slots, which only a section list can hold."""
    for row, values in zip(table.rows, rows, strict=True):
        if values.get("eps_r", 1) != 1 or values.get("loss_tangent"):
            raise InputError(
                f"{table.place}:{row.line}: a table of points or slots cannot hold a filling; leave out that column, "
                "and add the dielectric to the horn file that hornsim new --from writes"
            )


def _check_width(row: Row, table: Table) -> None:
    """A row with a value too few or too many has its others in the wrong columns."""
    headed = [i for i, column in enumerate(table.columns) if column.heading]
    needed = max(i for i in headed if table.columns[i].is_read and table.columns[i].role not in WALL_ENDS) + 1
    if len(row.cells) < needed:
        raise InputError(
            f"{table.place}:{row.line}: the row has {len(row.cells)} of its {needed} values; "
            "give them all, or start the line with # if it is a comment"
        )
    beyond = row.cells[headed[-1] + 1 :]
    if any(map(is_number, beyond)) and not is_note(beyond):
        hint = "write decimals with a point, and " if table.delimiter == "," else ""
        raise InputError(
            f"{table.place}:{row.line}: the row has more values than there are columns; {hint}name every column"
        )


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
    if not in_file and not option:
        in_file = _title_unit(table, named)
    if option and option not in (stated := {unit or in_file or option for unit in named}):
        message = f"{table.where}: --units {option} is not used, since the file says {', '.join(sorted(stated))}"
        warn(message)
    columns = [replace(column, unit=column.unit or in_file or option) for column in table.columns]
    for i, column in enumerate(columns):
        first = split_quantity(table.cells(i)[0].replace(",", "."))
        if column.role in LENGTHS and column.unit is None and first and not first[1]:
            raise InputError(
                f"{table.where}: the column {shown(column.heading)} has no unit; "
                f"put one in its heading, as in {column.name}_mm, or give --units mm (or cm, m, um, in, mil)"
            )
    return replace(table, columns=columns)


def _title_unit(table: Table, named: set[str | None]) -> str | None:
    """The unit of a title such as "All dimensions in inches". `named` are the headings' own units."""
    titles = [line.text[:LONGEST_TITLE] for line in table.remarks]
    noted = noted_units(titles)
    if len(noted) != 1:
        return None
    unit = min(noted)
    mentioned = {find_length_unit(word) for text in titles if noted_units([text]) for word in re.findall(r"\w+", text)}
    if None not in named and not named & (mentioned - {"in"} | noted):
        warn(
            f"{table.where}: a line of the file gives the unit as {shown(unit)}, but the headings are followed, and "
            f"they say {', '.join(sorted(map(str, named)))}; correct one"
        )
    return unit


def _check_decimal_marks(table: Table) -> None:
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
                f"{table.place}:{line}: {shown(cell)} has a comma, but {shown(other)} on line {other_line} has a "
                "point; use one decimal mark throughout, and no separator for thousands"
            )
    if table.delimiter != ";" and all(_MAYBE_THOUSANDS.fullmatch(cell) for _, cell in commas):
        raise InputError(
            f"{table.place}:{line}: {shown(cell)} may mean {cell.replace(',', '.')} or {cell.replace(',', '')}; "
            "write it one of those ways, or put semicolons between the columns if the comma is a decimal mark"
        )


def _value(cell: str, column: Column, is_signed: bool) -> float:
    if not cell:
        raise InputError("the value is missing; " + ("write 0 for no rod" if "inner" in column.role else "fill it in"))
    if cell[0] in "#=":
        raise InputError(
            f"{shown(cell)} is a formula that failed or was never worked out; "
            "open the sheet in a spreadsheet program, see that the cell shows a number, and save it"
        )
    if _DATE.fullmatch(cell) and not _GROUPED.fullmatch(cell):
        raise InputError(f"{shown(cell)} is a date; format the cell as a number, and type the value again")
    if _SPACED.fullmatch(cell):
        cell = re.sub(r"\s", "", cell)
    if _GROUPED.fullmatch(cell):
        cell = re.sub(r"[.,](?=.*[.,])", "", cell)
    if cell.count(",") == 1:
        cell = cell.replace(",", ".")
    if column.role not in LENGTHS:
        return parse_number(cell)
    length = parse_length(f"{cell}in" if column.unit == "in" and FRACTION.fullmatch(cell) else cell, column.unit)
    may_be_zero = "inner" in column.role or column.role == "depth"
    if not is_signed and (length < 0 or (length == 0 and not may_be_zero)):
        raise InputError(f"{shown(cell)} must be {'0 or more' if may_be_zero else 'above zero'}")
    if abs(length) > MAX_LENGTH:
        raise InputError(f"{shown(cell)} is over the limit of {MAX_LENGTH:g} mm; check its exponent and unit")
    return length / 2 if column.is_diameter else -length if column.role == "from_mouth" else length
