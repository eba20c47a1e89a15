"""The designs that an earlier run of a search has left in its folder."""

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.optimise.journal import Journal
from hornsim.design.optimise.problem import SearchProblem
from hornsim.errors import warn
from hornsim.reading.horn.design import HORN_EXAMPLE, Design
from hornsim.reading.yamlfile.tree import read_document

DESIGN_FILES = ("horn.yaml", "rod.yaml")
_KEY = "taken up"


def design_files(design: Design) -> list[str]:
    """The names under which a search writes a design's documents."""
    return [*DESIGN_FILES[: 2 if design.rod else 1], *(["dish.yaml"] if design.dish else [])]


def earlier_designs(problem: SearchProblem, journal: Journal, seed: int) -> list[RealArray]:
    """The best designs of another version's search. They go into the journal, as their files will be replaced."""
    if not journal.earlier:
        return []

    def found() -> list[list[float]]:
        designs = [*_in_journal(problem, journal, seed), written_design(problem, journal)]
        return [x.tolist() for x in designs if x is not None]

    return [np.array(x) for x in journal.entry(_KEY, _KEY, found)]


def written_design(problem: SearchProblem, journal: Journal) -> RealArray | None:
    """The variables of the design that an earlier run of this search wrote, if there is one."""
    paths = [journal.path.parent / name for name in design_files(problem.design)]
    if journal.has_result and all(path.is_file() for path in paths):
        documents = [read_document(path, HORN_EXAMPLE) for path in paths]
        return problem.variables.scaled(problem.design.with_documents(documents))
    return None


def _in_journal(problem: SearchProblem, journal: Journal, seed: int) -> list[RealArray]:
    """The designs that only the journal holds, since a run that was killed has written no files."""
    lines = [line for line in journal.earlier if {"key", "value"} <= line.keys()]
    if iterates := [line["value"]["x"] for line in lines if line.get("kind") == "step"]:
        return [np.array(iterates[-1])]
    entries = {line["key"]: line["value"] for line in lines if "kind" not in line}
    if not entries:
        return []
    from hornsim.design.optimise.old_journal import old_designs

    designs, count = old_designs(problem, entries, seed)
    stops = sum("wrote" in line for line in journal.earlier)  # each checked a design off the search's way
    if count < len(entries) - stops and "wrote" not in journal.earlier[-1]:
        warn(
            f"{journal.path}: only {count:,} of the {len(entries):,} solves that hornsim 1.0 made can be traced, as "
            "another machine or scipy rounds otherwise; to use the rest, run 1.0 there with --time 1s first"
        )
    return designs
