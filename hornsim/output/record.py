"""The record in a result folder of what made each of its files."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from hornsim.errors import warn
from hornsim.geometry.structure import Structure
from hornsim.output.files import staged
from hornsim.output.tables.csv_table import ascii_line

RECORD = "hornsim-record.json"

# The file by which a command's results are known in a folder that has no record of them.
_MAIN_FILES = ("sparams.csv", "metrics.csv", "fields.png", "samples.csv")
_HEADER_BYTES = 4096
_SAME_RADIUS = 1e-6  # mm

Runs = dict[str, dict[str, Any]]  # by command, as in the file


class RecordedRun(NamedTuple):
    """A command's entry in the record. `entry["design"]` has the `fingerprint` of its shape and a `label`."""

    command: str
    entry: dict[str, Any]
    structure: Structure | None  # None if a dish file gives the feed


def read_runs(folder: Path) -> Runs:
    """The recorded runs whose files are still there. A record that has been changed past reading counts as none."""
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


def other_designs(folder: Path, runs: Runs, fingerprint: str, structure: Structure | None) -> dict[str, str]:
    """Which of the `runs` in `folder` are of another design, each with that design's label."""
    designs = {command: entry["design"] for command, entry in runs.items()}
    others = {command: design["label"] for command, design in designs.items() if design["fingerprint"] != fingerprint}
    if "solve" not in runs and structure and _touchstone_differs(folder, structure):
        others["solve"] = "a design with another name or input"
    return others


@contextmanager
def recorded_stage(folder: Path, run: RecordedRun, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """A stage whose files go into `folder`, and the run into its record. Warns of another design's results there."""
    others: dict[str, str] = {}
    obsolete = list(obsolete)

    def add_record(stage: Path) -> None:
        runs = _runs_after(folder, run, sorted(path.name for path in stage.iterdir()), obsolete)
        others.update(other_designs(folder, runs, run.entry["design"]["fingerprint"], run.structure))
        text = json.dumps(_cautions(folder, run, runs, others) | {"runs": runs}, indent=2, ensure_ascii=False)
        (stage / RECORD).write_text(f"{text}\n", encoding="utf-8", errors="backslashreplace")

    with staged(folder, obsolete, add_record) as stage:
        yield stage
    if others:
        message = (
            f"{folder} also holds results of another design, or of this one before a change: {_listed(others)}. "
            "Run those again or remove them, or give each design a folder of its own with -o"
        )
        warn(message)


def _runs_after(folder: Path, run: RecordedRun, files: list[str], obsolete: list[str]) -> Runs:
    """An earlier run of the same command stays in the record for as long as any file of its own does."""
    runs = {}
    gone = re.compile("|".join([*obsolete, *map(re.escape, files)]))
    for command, entry in read_runs(folder).items():
        if left := [name for name in entry["files"] if not gone.fullmatch(name) and (folder / name).is_file()]:
            key = f"{left[0]} from an earlier {command}" if command == run.command else command
            runs[key] = entry | {"files": left}
    return runs | {run.command: {"files": files} | run.entry}


def _cautions(folder: Path, run: RecordedRun, runs: Runs, others: dict[str, str]) -> dict[str, Any]:
    cautions: dict[str, Any] = {}
    if others:
        cautions["warning"] = f"The results are of more than one design: {_listed(others)}, unlike {run.command}."
    known = {name for entry in runs.values() for name in entry["files"]}
    if unknown := [name for name in _MAIN_FILES if name not in known and (folder / name).exists()]:
        cautions["of_unknown_origin"] = unknown
    return cautions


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
