"""The best design of a search that another version of hornsim left in a folder."""

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.journal import Journal
from hornsim.design.task import Task
from hornsim.reading.horn.design import read_design

DESIGN_FILES = ("horn.yaml", "rod.yaml")
_KEY = "taken up"


def earlier_best(task: Task, journal: Journal) -> RealArray | None:
    """It goes into the journal, since the files that it comes from will be replaced."""
    if _KEY not in journal and journal.earlier:
        x = _written(task, journal)
        journal.keep(_KEY, _KEY, None if x is None else x.tolist())
    return np.array(journal[_KEY]) if _KEY in journal and journal[_KEY] else None


def _written(task: Task, journal: Journal) -> RealArray | None:
    paths = [journal.path.parent / name for name in DESIGN_FILES[: len(task.design.documents)]]
    return task.variables.scaled(read_design(*paths)) if all(path.is_file() for path in paths) else None
