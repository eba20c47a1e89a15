"""The search for dimensions that meet a goal file."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hornsim.api.feed import Feed, PathLike, as_feed, source_of
from hornsim.api.provenance import Origin, Result, origin_stage, recorded
from hornsim.design.goals.assess import verdict
from hornsim.design.goals.read import read_goals, variables_node
from hornsim.design.optimise.coarse_model import first_objective
from hornsim.design.optimise.journal import Journal, digest
from hornsim.design.optimise.problem import Task
from hornsim.design.optimise.resume import DESIGN_FILES, earlier_designs
from hornsim.design.optimise.search import Outcome, Search
from hornsim.design.optimise.variables import read_variables
from hornsim.errors import InputError, warn
from hornsim.geometry.structure import Outline, Structure, Wall
from hornsim.output.files import check_writable
from hornsim.output.plots.plotting import optional_plots
from hornsim.output.tables.goal_table import binding_text, goal_table
from hornsim.output.tables.reports import rows_text
from hornsim.reading.horn.design import Design
from hornsim.reading.horn.run import Machining
from hornsim.workers.choice import open_workers

_BINDING = 0.25  # steps from its limit: a little more than the room that a search leaves when it has an aim
_ON_BOUND = 1e-5  # of a variable's range


class Optimum(Result):
    """What `hornsim.optimize` found and wrote. Printing it gives the command's table.

    `goals` and `variables` hold the rows of report.csv and variables.csv.
    """

    def __init__(self, task: Task, outcome: Outcome) -> None:
        start, best, variables = outcome.start, outcome.best, task.variables
        self.parameters: dict[str, float] = variables.rounded(best.x)
        self.finished: bool = outcome.finished
        self.converged: bool = best.converged
        self.goals: list[dict[str, Any]] = []
        for goal, worst in zip((*task.wanted.goals, *task.wanted.aims), best.worst.tolist(), strict=True):
            old, new = (verdict(goal, found.figures) for found in (start, best))
            kind = f"{goal.kind} mean" if goal.on_mean else goal.kind
            row = goal.figure, " ".join(goal.bands), kind, goal.limit, goal.required, old.value, new.value, new.hertz
            self.goals.append(_goal_row(*row, new.met, not goal.is_aim and worst > -_BINDING))
        if machined := task.wanted.machining:
            is_met, binds = best.share >= machined.share, bool(((best.margins > 0) & (best.worst > -_BINDING)).any())
            row = "yield", "", "min", machined.share, True, start.share, best.share, math.nan
            self.goals.append(_goal_row(*row, is_met, binds or not is_met))
        self.met: bool = all(goal["met"] for goal in self.goals if goal["required"])
        before, bounds = variables.rounded(start.x), zip(variables.low.tolist(), variables.high.tolist(), strict=True)
        self.variables: list[dict[str, Any]] = [
            {"variable": name, "unit": unit.word, "min": low / unit.size, "max": high / unit.size}
            | {"before": before[name] / unit.size, "after": self.parameters[name] / unit.size}
            | {"bound": "min" if x < _ON_BOUND else "max" if x > 1 - _ON_BOUND else ""}
            for name, unit, (low, high), x in zip(variables.names, variables.units, bounds, best.x, strict=True)
        ]

    def __str__(self) -> str:
        return goal_table(self.goals, {"before": "before", "after": "after"}) + binding_text(self.goals, self.variables)


@recorded
def optimize(
    feed: Feed | PathLike,
    goals: PathLike,
    folder: PathLike = "optimized",
    *,
    seconds: float | None = None,
    seed: int | None = None,
    tol: float = 1e-3,
    restart: bool = False,
    plot: bool = True,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Optimum:
    """Does what `hornsim optimize` does, and writes the same files in `folder`. Called again, it resumes."""
    source, wanted, folder = source_of(feed), read_goals(Path(goals)), Path(folder)
    if not isinstance(source.content, Design):
        raise InputError(f"{source.paths[0]}: a section list has no parameters to move; give a horn file")
    if (seconds is not None and not seconds > 0) or (seed is not None and not 0 <= seed < 2**32):
        raise InputError("the time must be above zero, and the seed from 0 to 2**32 - 1")
    design, overrides, seed = source.content, source.overrides, wanted.seed if seed is None else seed
    task = Task(design, overrides, read_variables(variables_node(wanted), design, overrides), wanted)
    start = design.build(overrides, Machining(task.highest))
    x = task.variables.start
    task.written(x + task.variables.slope_steps(x))  # so that it cannot fail at the end
    texts = [document.text for document in (*design.documents, wanted.document)]
    journal = Journal(folder, (texts, sorted(overrides.items()), seed), restart)
    _check_folder(folder, source.paths, journal)
    with open_workers(jobs, scheduler) as workers:
        search = Search(first_objective(task), tol, journal, workers, seconds or math.inf)
        outcome = search.run(wanted.rounds, seed if wanted.is_global else None, earlier_designs(task, journal, seed))
    optimum = Optimum(task, outcome)
    _check_folder(folder, source.paths, journal)
    options = {"goals": goals, "goal_file": wanted.document.text.splitlines(), "seed": seed, "tol": tol}
    origin = Origin("optimize", as_feed(feed), options | {"seconds": seconds, "finished": outcome.finished})
    with origin_stage(origin, folder, obsolete=[r"rod\.yaml", r"progress\.png"]) as stage:
        for file, document in zip(DESIGN_FILES, task.written(outcome.best.x).documents, strict=False):
            journal.note_written(document.text)
            (stage / file).write_bytes(document.text.encode())
        (stage / "report.csv").write_text(rows_text(optimum.goals), encoding="utf-8")
        (stage / "variables.csv").write_text(rows_text(optimum.variables), encoding="utf-8")
        if plot:
            with optional_plots():
                from hornsim.output.plots.search_plot import progress_figure
                from hornsim.output.plots.style import save

                save(progress_figure(start.name, outcome), stage / "progress.png")
    for caution in _cautions(task, start, outcome, tol):
        warn(caution)
    return optimum


def _cautions(task: Task, start: Structure, outcome: Outcome, tol: float) -> Iterator[str]:
    best = outcome.best
    if not best.converged:
        yield f"the last check did not reach the tolerance of {tol:g} everywhere"
    if best.left_out:
        yield (
            f"the yield leaves out the errors of {len(best.left_out):,} dimensions that have no slope, such as "
            f"{best.left_out[0]}; hornsim tolerance counts them"
        )
    for aim in task.wanted.aims:
        if math.isnan(verdict(aim, best.figures).value):
            yield f"{aim.where}: this design has no {aim.figure} to {aim.kind}; its cell is empty in the results"
    if not isinstance(start.outside, Wall | Outline):
        for where in {goal.where: None for goal in task.wanted.goals if goal.mask and goal.mask.corners[-1][0] > 90}:
            yield f"{where}: the mask passes 90 degrees, but the field behind needs a wall; add outside: {{wall: 2mm}}"


def _goal_row(*values: Any) -> dict[str, Any]:
    keys = ("figure", "bands", "kind", "limit", "required", "before", "after", "freq_hz", "met", "binds")
    return dict(zip(keys, values, strict=True))


def _check_folder(folder: Path, inputs: list[Path], journal: Journal) -> None:
    """Only files that a search wrote, and that nobody has changed since, may be replaced."""
    check_writable(folder)
    for path in (folder / name for name in DESIGN_FILES):
        if path.is_file() and (
            any(given.exists() and path.samefile(given) for given in inputs)
            or digest(path.read_bytes().decode(errors="replace")) not in journal.written
        ):
            raise InputError(
                f"{path}: this file is yours, and the result would replace it; give another folder with -o"
            )
