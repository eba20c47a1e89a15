"""The record in a result folder of what made each of its files."""

import json
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from hornsim.errors import HornsimWarning
from hornsim.geometry.structure import Structure
from hornsim.output.csv_table import ascii_line
from hornsim.output.files import staged

RECORD = "hornsim-record.json"

# The file by which a command's results are known in a folder that has no record of them.
_MAIN_FILES = {"solve": "sparams.csv", "pattern": "metrics.csv", "fields": "fields.png", "tolerance": "samples.csv"}
_HEADER_BYTES = 4096
_SAME_RADIUS = 1e-6  # mm

Runs = dict[str, dict[str, Any]]  # by command, as in the file


class Run(NamedTuple):
    """A command's entry in the record. `entry["design"]` has the `fingerprint` of its shape and a `label`."""

    command: str
    entry: dict[str, Any]
    structure: Structure


def read_runs(folder: Path) -> Runs:
    """Those whose files are still there. A record that has been changed past reading counts as none."""
    try:
        runs = json.loads((folder / RECORD).read_bytes())["runs"]
        return {
            command: entry
            for command, entry in runs.items()
            if isinstance(entry["design"]["fingerprint"], str)
            and isinstance(entry["design"]["label"], str)
            and isinstance(entry["options"], dict)
            and [name for name in entry["files"] if (folder / name).is_file()]
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return {}


def other_designs(folder: Path, fingerprint: str, structure: Structure) -> dict[str, str]:
    """The commands whose results in `folder` are of another design, each with that design's label."""
    runs = read_runs(folder)
    designs = {command: entry["design"] for command, entry in runs.items()}
    others = {command: design["label"] for command, design in designs.items() if design["fingerprint"] != fingerprint}
    if "solve" not in runs and _touchstone_differs(folder, structure):
        others["solve"] = "a design with another name or input"
    return others


@contextmanager
def recorded_stage(folder: Path, run: Run, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """As `staged`, with the run put in the folder's record. Warns if another design's results stay beside it."""
    others: dict[str, str] = {}

    def add_record(stage: Path) -> None:
        others.update(other_designs(folder, run.entry["design"]["fingerprint"], run.structure))
        others.pop(run.command, None)
        text = json.dumps(_record(folder, run, stage, others), indent=2, ensure_ascii=False)
        (stage / RECORD).write_text(f"{text}\n", encoding="utf-8", errors="backslashreplace")

    with staged(folder, obsolete, add_record) as stage:
        yield stage
    if others:
        message = (
            f"{folder} also holds results of another design, or of this one before a change: {_listed(others)}. "
            "Run those again, or give each design a folder of its own with -o"
        )
        warnings.warn(message, HornsimWarning, stacklevel=4)


def _record(folder: Path, run: Run, stage: Path, others: dict[str, str]) -> dict[str, Any]:
    files, runs = sorted(path.name for path in stage.iterdir()), read_runs(folder)
    for entry in runs.values():
        entry["files"] = [name for name in entry["files"] if name not in files]
    runs[run.command] = {"files": files} | run.entry
    record: dict[str, Any] = {}
    if others:
        record["warning"] = f"The results are of more than one design: {_listed(others)}, unlike {run.command}."
    if unknown := [
        command for command, name in _MAIN_FILES.items() if command not in runs and (folder / name).exists()
    ]:
        record["results_of_unknown_origin"] = unknown
    return record | {"runs": runs}


def _listed(others: dict[str, str]) -> str:
    return "; ".join(f"{command} of {label}" for command, label in others.items())


def _touchstone_differs(folder: Path, structure: Structure) -> bool:
    """Release 1.0 kept no record, but the header of its Touchstone file has the design's name and its first port."""
    for path in folder.glob("sparams.s*p"):
        with suppress(OSError, ValueError), path.open("rb") as file:
            header = file.read(_HEADER_BYTES).decode("ascii", "replace")
            name = re.match(r"! hornsim results for: ([^\\\r\n]+)\r?\n", header)
            radius = re.search(r"Port\[1\] = input, radii \S+ to (\S+) mm", header)
            if name and structure.name and name[1] != ascii_line(structure.name):
                return True
            if radius and abs(float(radius[1]) - structure.inlet[0].outer) > _SAME_RADIUS:
                return True
    return False
