"""The best designs of a search that another version of hornsim left in a folder."""

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.optimise.journal import Journal
from hornsim.design.optimise.problem import Task
from hornsim.errors import warn
from hornsim.reading.horn.design import read_design

DESIGN_FILES = ("horn.yaml", "rod.yaml")
_KEY = "taken up"


def earlier_designs(task: Task, journal: Journal, seed: int) -> list[RealArray]:
    """They go into the journal, since the files that one comes from will be replaced."""
    if _KEY not in journal and journal.earlier:
        journal.keep(_KEY, _KEY, [x.tolist() for x in _in_journal(task, journal, seed) + _written(task, journal)])
    return [np.array(x) for x in journal[_KEY]] if _KEY in journal else []


def _in_journal(task: Task, journal: Journal, seed: int) -> list[RealArray]:
    """A run that was killed has written no files."""
    lines = [line for line in journal.earlier if {"key", "value"} <= line.keys()]
    if steps := [line["value"]["x"] for line in lines if line.get("kind") == "step"]:
        return [np.array(steps[-1])]
    from hornsim.design.optimise.old_journal import old_designs

    entries = {line["key"]: line["value"] for line in lines if "kind" not in line}
    designs, count = old_designs(task, entries, seed)
    stops = sum("wrote" in line for line in journal.earlier)  # each checked a design off the search's way
    if count < len(entries) - stops and "wrote" not in journal.earlier[-1]:
        message = (
            f"{journal.path}: only {count:,} of the {len(entries):,} solves that hornsim 1.0 made can be traced, as "
            "another machine or scipy rounds otherwise; to use the rest, run 1.0 there with --time 1s first"
        )
        warn(message)
    return designs


def _written(task: Task, journal: Journal) -> list[RealArray]:
    paths = [journal.path.parent / name for name in DESIGN_FILES[: len(task.design.documents)]]
    return [task.variables.scaled(read_design(*paths))] if all(path.is_file() for path in paths) else []
