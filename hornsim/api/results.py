"""Results that were saved."""

import html
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hornsim.api.feed import PathLike
from hornsim.api.keywords import with_checked_keywords
from hornsim.arrays import ComplexArray
from hornsim.errors import InputError
from hornsim.output.record import read_runs
from hornsim.reading.results.saved_tables import read_columns
from hornsim.reading.results.touchstone import read_touchstone


class Results:
    """A result folder: `results["sparams"]` has the columns of sparams.csv, and so for each of `names`.

    `record` has what made them, by command. It is empty for a folder of release 1.0.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.names: list[str] = sorted(path.stem for path in folder.glob("*.csv"))
        self.record: dict[str, dict[str, Any]] = read_runs(folder)

    def __getitem__(self, name: str) -> dict[str, Any]:
        if name not in self.names:
            raise InputError(f"{self._folder}: there is no {name}.csv; the tables are {', '.join(self.names)}")
        return read_columns(self._folder / f"{name}.csv")

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    @property
    def s(self) -> ComplexArray:
        """(F, ports, ports) the S-parameters in the folder's Touchstone file, laid out as `Solution.s` is."""
        for path in self._folder.glob("sparams.s*p"):
            return read_touchstone(path).s
        raise InputError(f"{self._folder}: there is no Touchstone file; hornsim solve writes one")

    def __repr__(self) -> str:
        runs = [f"{command} of {entry['design']['label']}" for command, entry in self.record.items()]
        return "\n".join([f"{self._folder}: {', '.join(self.names)}", *runs])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


@with_checked_keywords
def load_results(folder: PathLike = "results") -> Results:
    """Opens a folder that a command or a `save` wrote."""
    results = Results(Path(folder))
    if not (results.names or results.record):
        raise InputError(f"{folder}: there are no results here; name a folder that a command wrote")
    return results
