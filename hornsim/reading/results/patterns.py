"""Patterns as curves of level over angle, and those of a result folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.reading.results.tables import read_columns

MAX_PATTERN_FREQUENCIES = 2_000

E_PLANE, H_PLANE, CROSS = "E-plane", "H-plane", "cross-polar"  # the last is at φ = 45°
AZIMUTHS = {0.0: "phi = 0", 90.0: "phi = 90"}  # the planes of a table that does not say which is the E-plane
_SAVED = {E_PLANE: "e_plane_dbi", H_PLANE: "h_plane_dbi", CROSS: "cross45_dbi"}


class Cut(NamedTuple):
    """Levels in dB at angles in degrees."""

    hertz: float | None  # None if the file does not give it
    plane: str
    theta: RealArray
    levels: RealArray
    place: int = 0  # of its set, among the file's sets that give no frequency


def read_saved_cuts(path: Path) -> list[Cut]:
    """From a result folder's pattern.csv, which may be far larger than any other input."""
    columns = read_columns(path)
    if not all(name in columns and columns[name].dtype == float for name in ("freq_hz", "theta_deg", *_SAVED.values())):
        raise InputError(f"{path}: the table is not as hornsim wrote it; name the file itself, not its folder")
    levels = {plane: columns[name] for plane, name in _SAVED.items()}
    return cuts_by_frequency(path, columns["freq_hz"], columns["theta_deg"], levels)


def cuts_by_frequency(path: Path, hertz: RealArray, theta: RealArray, levels: Mapping[str, RealArray]) -> list[Cut]:
    """From columns of one length. A frequency of 0 stands for none."""
    order = np.argsort(hertz, kind="stable")
    distinct, starts = np.unique(hertz[order], return_index=True)
    check_count(path, len(distinct))
    return [
        Cut(frequency or None, plane, theta[rows], column[rows])
        for frequency, rows in zip(distinct.tolist(), np.split(order, starts[1:]), strict=False)
        for plane, column in levels.items()
    ]


def check_count(path: Path, frequencies: int) -> None:
    """Refuses a pattern of too many."""
    if frequencies > MAX_PATTERN_FREQUENCIES:
        raise InputError(f"{path}: the pattern is over the limit of {MAX_PATTERN_FREQUENCIES:,} frequencies")
