"""The tables of dimensions on a sheet, as CSV, and as a workbook."""

import io
import math
from collections.abc import Iterator, Sequence

from hornsim.output.tables.reports import rows_text
from hornsim.output.workshop.measure import Measure
from hornsim.output.workshop.schedule import Dimension, Schedule, ScheduleRow, columns_of
from hornsim.output.workshop.sheet.layout import TitleBlock, ruled_tables
from hornsim.output.workshop.sheet.marks import Mark
from hornsim.output.workshop.specification import CRITICAL_MARK, DrawingSpecification

_ANGLE_DECIMALS = 3
_KEPT_DECIMALS = 8  # in a file: the rounding of a sum of lengths is smaller
_LEAST_COLUMN = 12  # characters, in a workbook

Record = dict[str, str | float]


def sheet_tables(
    schedules: Sequence[Schedule], measure: Measure, specification: DrawingSpecification
) -> Iterator[list[Mark]]:
    """Each table, in pieces that fit on a sheet."""

    def cells(row: ScheduleRow, columns: Sequence[Dimension]) -> Iterator[str]:
        critical = specification.critical_columns(row)
        yield CRITICAL_MARK + row.label if specification.critical_alignments(row) else row.label
        for column in columns:
            if (value := row.values.get(column)) is None:
                yield ""
                continue
            figure = f"{value:.{_ANGLE_DECIMALS}f}" if column is Dimension.ANGLE else measure.figure(value)
            yield f"{CRITICAL_MARK}{figure}" if column in critical else figure

    for schedule in schedules:
        columns = columns_of([schedule])
        rows = [list(cells(row, columns)) for row in schedule.rows]
        yield from ruled_tables(schedule.title.upper(), ["No.", *(column.value for column in columns)], rows)


def csv_text(schedules: Sequence[Schedule], measure: Measure, specification: DrawingSpecification) -> str:
    """All the tables as one, with every digit."""
    return rows_text(list(_records(schedules, measure, specification)))


def workbook_bytes(
    schedules: Sequence[Schedule], measure: Measure, specification: DrawingSpecification, title_block: TitleBlock
) -> bytes:
    """A workbook whose first sheet is the CSV's table, and whose second is the title block."""
    from openpyxl import Workbook

    records = list(_records(schedules, measure, specification))
    about = [["TITLE", title_block.title], *([name, "; ".join(lines)] for name, lines in title_block.main.items())]
    about += [[name, value] for name, value in title_block.minor.items() if value]
    book = Workbook()
    book.remove(book.worksheets[0])
    contents: dict[str, Sequence[Sequence[str | float]]] = {
        "Dimensions": [list(records[0]), *(list(record.values()) for record in records)],
        "Title block": about,
    }
    for title, rows in contents.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([value if isinstance(value, str) or math.isfinite(value) else None for value in row])
        for column in sheet.columns:
            texts = [cell for cell in column if isinstance(cell.value, str)]
            for cell in texts:
                cell.data_type = "s"  # or a name that starts with = would be a formula
            width = max([_LEAST_COLUMN, *(len(cell.value) + 2 for cell in texts)])
            sheet.column_dimensions[column[0].column_letter].width = width
    book.worksheets[0].freeze_panes = "B2"
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _records(schedules: Sequence[Schedule], measure: Measure, specification: DrawingSpecification) -> Iterator[Record]:
    def heading(column: Dimension) -> str:
        return f"{column.name.lower()}_{'deg' if column is Dimension.ANGLE else measure.unit}"

    columns = columns_of(schedules)
    for schedule in schedules:
        for row in schedule.rows:
            record: Record = {"label": row.label, "name": row.name, "component": schedule.component}
            for column in columns:
                size = 1.0 if column is Dimension.ANGLE else measure.size
                record[heading(column)] = round(row.values.get(column, math.nan) / size, _KEPT_DECIMALS)
            if specification.critical:
                sizes = sorted(map(heading, specification.critical_columns(row)))
                record["critical"] = " ".join([*sizes, *specification.critical_alignments(row)])
            yield record
