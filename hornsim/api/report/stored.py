"""The earlier results that a report may use: those of this design, by this release, with the same options."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.output.record import read_runs
from hornsim.output.report.contents import Columns
from hornsim.reading.results.saved_tables import read_columns
from hornsim.version import VERSION

_SAME_HERTZ = 1e-9  # relative
# What a table that has been changed by hand may raise, as it is read or used.
UNREADABLE = (InputError, OSError, KeyError, IndexError, TypeError, ValueError, AttributeError)


class StoredRun(NamedTuple):
    """One command's entry in the record of a folder."""

    folder: Path
    entry: Mapping[str, Any]

    def has(self, **options: object) -> bool:
        """Whether it was run with these options."""
        return all(self.entry["options"].get(name) == value for name, value in options.items())

    def has_read(self, kind: str, digests: Mapping[str, str]) -> bool:
        """Whether its goal file or its dish file, by `kind`, was as the one with these digests is now."""
        recorded = self.entry.get("digests")
        return kind in digests and isinstance(recorded, dict) and recorded.get(kind) == digests[kind]

    def table(self, name: str) -> Columns:
        """One of its own tables of numbers."""
        path = self.folder / name
        if name not in self.entry["files"]:
            raise InputError(f"{path}: this is not the table that the run wrote")
        return {heading: column.astype(float) for heading, column in read_columns(path).items()}


class StoredResults:
    """The runs in some folders. It notes what is used, and which folders are of another design."""

    def __init__(self, folders: Sequence[Path], fingerprint: str) -> None:
        self._runs: list[tuple[str, StoredRun]] = []
        self._used: dict[Path, dict[str, None]] = {}
        self.notes: list[str] = []
        for folder in {folder.resolve(): folder for folder in reversed(folders)}.values():
            runs = read_runs(folder)
            own = {
                command: entry
                for command, entry in runs.items()
                if entry["design"]["fingerprint"] == fingerprint
                and entry.get("version") == VERSION
                and not entry["options"].get("unfinished")
            }
            self._runs[:0] = [(command, StoredRun(folder, entry)) for command, entry in own.items()]
            if others := [command for command in runs if command not in own]:
                self.notes.append(
                    f"not used: the {', '.join(others)} in {folder}, of another design or release, or unfinished"
                )

    def runs(self, command: str) -> Iterator[StoredRun]:
        """Those of a command, in the order of the folders."""
        return (run for name, run in self._runs if name == command)

    def solved_runs(self, command: str, tol: float, port: int | None, mode: str) -> Iterator[StoredRun]:
        """Those of `solve`, `pattern` or `dish` by the usual method, for this drive, and at least so accurate."""
        for run in self.runs(command):
            asked = run.entry["options"].get("tol")
            if run.has(method="edge", modes=None, port=port, mode=mode) and isinstance(asked, float) and asked <= tol:
                yield run

    def use(self, run: StoredRun, what: str) -> None:
        """Notes that the page has something of a run's."""
        self._used.setdefault(run.folder, {})[what] = None

    @property
    def used(self) -> list[str]:
        """For each folder, what came from it."""
        return [f"{', '.join(things)} from {folder}" for folder, things in self._used.items()]


def in_band(table: Columns, hertz: RealArray, is_sweep: bool, tol: float) -> Columns | None:
    """A table's rows for some frequencies, or None if it lacks any or missed the tolerance there.

    Any points will do for a sweep, if they have its ends and are no fewer.
    """
    stored = table["freq_hz"]
    if is_sweep:
        rows = (stored >= hertz[0] * (1 - _SAME_HERTZ)) & (stored <= hertz[-1] * (1 + _SAME_HERTZ))
        has_all = rows.sum() >= len(hertz) and np.allclose(stored[rows][[0, -1]], hertz[[0, -1]], _SAME_HERTZ)
    else:
        rows = np.isin(stored, hertz)
        has_all = rows.sum() == len(hertz)
    if not has_all or not (table["error"][rows] <= tol).all():
        return None
    return {name: column[rows] for name, column in table.items()}
