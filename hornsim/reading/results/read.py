"""Chooses the reader of a result file by the ending of its name."""

from pathlib import Path

from hornsim.errors import InputError
from hornsim.reading.results.contents import Contents
from hornsim.reading.results.spheres import read_ffd, read_ffs
from hornsim.reading.results.tables.curves import read_table
from hornsim.reading.results.ticra import read_cut, read_grid
from hornsim.reading.results.touchstone import SUFFIX, read_touchstone

FIELD_READERS = {".cut": read_cut, ".grd": read_grid, ".ffd": read_ffd, ".ffs": read_ffs}


def read_result(path: Path) -> Contents:
    """A file whose ending is not that of Touchstone or of a far field is read as a table."""
    suffix = path.suffix.lower()
    if suffix == ".sph":
        raise InputError(f"{path}: spherical waves are not read; export their far field as a .cut")
    if SUFFIX.fullmatch(suffix):
        touchstone = read_touchstone(path)
        return Contents(waves=touchstone.waves(), notes=touchstone.notes)
    return FIELD_READERS.get(suffix, read_table)(path)
