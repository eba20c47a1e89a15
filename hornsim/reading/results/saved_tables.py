"""The tables of a result folder."""

import csv
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from hornsim.errors import InputError

MAX_TABLE_BYTES = 200_000_000  # a pattern at 8,000 frequencies
_ROWS_AT_ONCE = 4096  # as text, a whole table would take ten times its size


def read_columns(path: Path) -> dict[str, Any]:
    """An array for each heading: of numbers, with NaN for an empty cell, or else of text."""
    try:
        if path.stat().st_size > MAX_TABLE_BYTES:
            raise InputError(f"{path}: the table is over the limit of {MAX_TABLE_BYTES // 10**6} MB")
        with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
            rows = filter(None, csv.reader(file))
            names, batches = next(rows, []), []
            while batch := list(islice(rows, _ROWS_AT_ONCE)):
                if any(len(row) != len(names) for row in batch):
                    raise InputError(f"{path}: a row does not match the headings; run the command that wrote it again")
                batches.append([_column(cells) for cells in zip(*batch, strict=True)])
    except OSError as error:
        raise InputError(f"{path}: cannot read the file: {error.strerror}") from None
    except csv.Error:
        raise InputError(f"{path}: this is not a table; run the command that wrote it again") from None
    return {name: np.concatenate([batch[i] for batch in batches] or [[]]) for i, name in enumerate(names)}


def _column(cells: Sequence[str]) -> Any:
    try:
        return np.array([float(cell or "nan") for cell in cells])
    except ValueError:
        return np.array(cells)
