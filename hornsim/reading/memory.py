"""A design that a program holds: a horn file's content as a dict, or a table's columns as arrays."""

import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from hornsim.errors import InputError
from hornsim.limits import MAX_ROWS, MAX_YAML_DEPTH, MAX_YAML_VALUES
from hornsim.reading.load import ReadOptions, Source, table_source
from hornsim.reading.tables.layout.columns import identify
from hornsim.reading.tables.lines import MAX_CELLS, TOO_MANY_ROWS, Worksheet, line_of_cells
from hornsim.reading.tables.read import read_sheet
from hornsim.wording import shown

# What messages name in place of a file. A search saves its result under the last part of the name.
_HORN = Path("<dict>/horn.yaml")
_ROD = Path("<dict>/rod.yaml")
_ARRAYS = Path("<arrays>")
_FORMS = "give a horn file's content as a dict, with a rod file's after it, or one table such as {'z_mm': z, 'r_mm': r}"


def source_in_memory(design: tuple[Any, ...], options: ReadOptions) -> Source:
    """Reads a dict or arrays with the reader of that kind of file, so that it is checked as a file is."""
    if all(isinstance(entry, Mapping) for entry in design) and len(design) <= 2 and not _is_table(design[0]):
        from hornsim.reading.horn.design import HORN_EXAMPLE, Design
        from hornsim.reading.yamlfile.tree import parse_document

        options.check_for_horn_file(_HORN)
        paths = [_HORN, _ROD][: len(design)]
        pairs = zip(design, paths, strict=True)
        documents = (parse_document(_yaml_text(content, path), path, HORN_EXAMPLE) for content, path in pairs)
        return Source(paths, Design(*documents), options.overrides)
    if len(design) != 1:
        raise InputError(f"these {len(design)} things are not a design; {_FORMS}")
    options.check_for_table(_ARRAYS)
    table = read_sheet(_sheet(design[0], options.columns), units=options.units, columns=options.columns)
    return table_source(_ARRAYS, table, options.amendments)


def _is_table(content: Mapping[Any, Any]) -> bool:
    headings = [str(key) for key in content]
    return "sections" not in headings and sum(column.is_read for column in identify(headings)) > 0


def _yaml_text(content: Mapping[Any, Any], path: Path) -> str:
    import yaml

    count = 0

    def plain(value: Any, depth: int) -> Any:
        nonlocal count
        count += 1
        if depth > MAX_YAML_DEPTH or count > MAX_YAML_VALUES:
            raise InputError(
                f"{path}: this is over the limits of {MAX_YAML_DEPTH} levels and {MAX_YAML_VALUES:,} values"
            )
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, Mapping):
            return {str(key): plain(entry, depth + 1) for key, entry in value.items() if entry is not None}
        if isinstance(value, str | bool | int | float) or value is None:
            return value
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, numbers.Real):
            return float(value)
        if np.iterable(value) and not isinstance(value, set | frozenset | bytes):
            return [plain(entry, depth + 1) for entry in value]
        raise InputError(f"{path}: {shown(value)} is a {type(value).__name__}; give numbers, text, lists and dicts")

    return yaml.safe_dump(plain(content, 0), sort_keys=False, default_flow_style=None, allow_unicode=True, width=10**9)


def _sheet(table: Any, columns: str | None) -> Worksheet:
    """A table of arrays as a sheet, whose lines are numbered as the rows are indexed, from 0."""
    if hasattr(table, "keys") or getattr(getattr(table, "dtype", None), "names", None):
        names = list(table.keys() if hasattr(table, "keys") else table.dtype.names)
        rows = _rows_of([np.asarray(table[name], object) for name in names], names)
    else:
        names = []
        rows = np.asarray(table, object)
    if rows.ndim != 2:
        raise InputError(f"{shown(table)} is not a design; {_FORMS}")
    if len(rows) > MAX_ROWS:
        raise InputError(f"{_ARRAYS}: {TOO_MANY_ROWS}")
    if rows.shape[1] > MAX_CELLS or (not names and rows.shape[0] == 2 and rows.shape[1] > 3):
        raise InputError(f"{_ARRAYS}: the array has {rows.shape[1]} columns; give a row for each point, as its .T does")
    # Under a header that is understood, no row can pass for a title.
    is_named = sum(column.is_read for column in identify(list(map(str, names)))) > 1
    headings = columns.split(",") if columns and not is_named else list(map(str, names))
    lines = [line_of_cells(-1, headings)] if headings else []
    lines += [line_of_cells(index, _cells(row)) for index, row in enumerate(rows.tolist())]
    return Worksheet(str(_ARRAYS), lines, "\t")


def _rows_of(columns: list[Any], names: list[Any]) -> Any:
    """A single value stands for a whole column of it."""
    if not columns or any(column.ndim > 1 for column in columns) or len({len(c) for c in columns if c.ndim}) != 1:
        shapes = ", ".join(f"{shown(name)} {column.shape}" for name, column in zip(names, columns, strict=True))
        raise InputError(f"{_ARRAYS}: the columns must be flat and equally long, but their shapes are {shapes[:200]}")
    return np.column_stack(np.broadcast_arrays(*columns))


def _cells(row: list[object]) -> list[str]:
    """NaN is how an array leaves a cell empty, but a whole row of it is a fault and no blank line."""
    cells = ["" if value is None or (isinstance(value, float) and np.isnan(value)) else str(value) for value in row]
    return cells if any(cells) else ["nan"] * len(cells)
