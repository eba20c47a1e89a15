"""The search for dimensions that meet a goal file."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hornsim.api.dish.files import dish_digest, with_goals
from hornsim.api.feed import Feed, PathLike, as_feed, source_of
from hornsim.api.provenance import Origin, Result, origin_stage, recorded
from hornsim.arrays import RealArray
from hornsim.design.goals.assess import verdict
from hornsim.design.goals.goal import Goals
from hornsim.design.goals.read import variables_node
from hornsim.design.optimise.checked import CheckedDesign
from hornsim.design.optimise.folder_lock import locked_for_search
from hornsim.design.optimise.journal import Journal, digest
from hornsim.design.optimise.problem import SearchProblem
from hornsim.design.optimise.resume import DESIGN_FILES, design_files, earlier_designs, written_design
from hornsim.design.optimise.search import Optimiser, Outcome
from hornsim.design.optimise.stock_hold import held_to_stock
from hornsim.design.optimise.variables import Variables, read_variables
from hornsim.errors import InputError, warn
from hornsim.geometry.structure import Structure
from hornsim.output.files import check_writable
from hornsim.output.non_axisymmetric import non_axisymmetric_lines
from hornsim.output.plots.plotting import optional_plots
from hornsim.output.tables.goal_table import binding_text, goal_table
from hornsim.output.tables.reports import rows_text
from hornsim.progress import clock, time_limit
from hornsim.reading.horn.body import WallCuts
from hornsim.reading.horn.design import Design
from hornsim.reading.yamlfile.named_files import file_nodes
from hornsim.reading.yamlfile.rewrite import text_for_folder
from hornsim.workers.choice import open_workers

_BINDING = 0.25  # steps from its limit: a little more than the margin that a search leaves when it has an aim
_ON_BOUND = 1e-5  # of a variable's range
_PLOT_SECONDS = 1.5  # of the time allowed are set aside for the plot
_MOST_PLOT_SHARE = 0.1  # of the time allowed, so that a short run still searches


class Optimum(Result):
    """What `hornsim.optimize` found and wrote. Printing it gives the command's table.

    `goals` and `variables` hold the rows of report.csv and variables.csv. `stop_reason` says why the search stopped
    short, and is empty if it did not. If the time ran out before the design was checked, its figures are NaN.
    """

    def __init__(self, problem: SearchProblem, outcome: Outcome, x: RealArray) -> None:
        self._is_checked = outcome.best is not None
        self.parameters: dict[str, float] = problem.variables.rounded(x)
        self.finished: bool = outcome.finished
        self.stop_reason: str = outcome.stop_reason
        self.converged: bool = outcome.best is not None and outcome.best.converged
        self.goals: list[dict[str, Any]] = _goal_rows(problem.goal_file, outcome.start, outcome.best)
        self.met: bool = self._is_checked and all(goal["met"] for goal in self.goals if goal["required"])
        self.variables: list[dict[str, Any]] = _variable_rows(problem.variables, x)

    def __str__(self) -> str:
        if not self._is_checked:
            return "There are no figures yet, as the first full check has not ended."
        return goal_table(self.goals, {"before": "before", "after": "after"}) + binding_text(self.goals, self.variables)


@recorded
def optimize(
    feed: Feed | PathLike,
    goals: PathLike,
    folder: PathLike = "optimized",
    *,
    dish: PathLike | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    tol: float = 1e-3,
    restart: bool = False,
    plot: bool = True,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Optimum:
    """Does what `hornsim optimize` does, and writes the same files in `folder`. Called again, it resumes."""
    deadline = clock() + _seconds_to_search(seconds, plot)
    folder = Path(folder)
    feed, goal_file = with_goals(as_feed(feed), goals, dish)
    source = source_of(feed)
    design = source.content
    if not isinstance(design, Design):
        raise InputError(f"{source.paths[0]}: a section list has no parameters to move; give a horn file")
    if (seconds is not None and not seconds > 0) or (seed is not None and not 0 <= seed < 2**32):
        raise InputError("the time must be above zero, and the seed from 0 to 2**32 - 1")
    seed = goal_file.seed if seed is None else seed
    variables = read_variables(variables_node(goal_file), design, source.overrides)
    if goal_file.stock:
        variables = held_to_stock(variables, design, source.overrides, goal_file.stock, str(goals))
    problem = SearchProblem(design, source.overrides, variables, goal_file)
    structure = design.build(source.overrides, WallCuts(problem.highest_hz))
    problem.written(variables.start + variables.difference_steps(variables.start))  # so that it cannot fail at the end
    texts = [document.text for document in (*design.documents, goal_file.document)]
    if any(file_nodes(design.horn.root)):  # a search cannot be resumed once what they hold has changed
        texts += non_axisymmetric_lines(structure).values()
    if source.dish and any(file_nodes(source.dish.document.root)):
        texts.append(dish_digest(source.dish, None))
    options = {"goals": goals, "goal_file": goal_file.document.text.splitlines(), "seed": seed, "tol": tol}
    check_writable(folder)
    with locked_for_search(folder):
        journal = Journal(folder, (texts, sorted(source.overrides.items()), seed), restart)
        _check_folder(folder, design, journal)
        with journal.begun(), open_workers(jobs, scheduler) as workers, time_limit(deadline - clock()):
            earlier = earlier_designs(problem, journal, seed)
            outcome = Optimiser(problem, tol, journal, workers).run(seed if goal_file.is_global else None, earlier)
        if outcome.best is not None:
            x = outcome.best.x
        elif (written := written_design(problem, journal)) is not None:
            return Optimum(problem, outcome, written)  # an earlier run's files say more than new ones could
        else:
            x = earlier[-1] if earlier else variables.start
        optimum = Optimum(problem, outcome, x)
        _check_folder(folder, design, journal)
        origin = Origin("optimize", as_feed(feed), options | {"seconds": seconds, "finished": outcome.finished})
        with origin_stage(origin, folder, obsolete=[r"rod\.yaml", r"progress\.png"]) as stage:
            written_texts = [text_for_folder(each, folder) for each in problem.written(x).documents]
            _write(stage, dict(zip(design_files(design), written_texts, strict=True)), optimum, journal)
            if plot and outcome.best is not None:
                _plot(stage, structure.name, outcome)
    if outcome.best is not None:
        for caution in _cautions(goal_file, structure, outcome.best, tol):
            warn(caution)
    return optimum


def _seconds_to_search(seconds: float | None, plot: bool) -> float:
    if seconds is None:
        return math.inf
    return seconds - min(_PLOT_SECONDS, _MOST_PLOT_SHARE * seconds) if plot else seconds


def _write(stage: Path, design_texts: dict[str, str], optimum: Optimum, journal: Journal) -> None:
    for file, text in design_texts.items():
        journal.note_written(text)
        (stage / file).write_bytes(text.encode())
    (stage / "report.csv").write_text(rows_text(optimum.goals), encoding="utf-8")
    (stage / "variables.csv").write_text(rows_text(optimum.variables), encoding="utf-8")


def _plot(stage: Path, name: str, outcome: Outcome) -> None:
    with optional_plots():
        from hornsim.output.plots.search_plot import progress_figure
        from hornsim.output.plots.style import save

        save(progress_figure(name, outcome), stage / "progress.png")


def _cautions(goal_file: Goals, start: Structure, best: CheckedDesign, tol: float) -> Iterator[str]:
    if not best.converged:
        yield f"the last check did not reach the tolerance of {tol:g} everywhere"
    if best.left_out:
        yield (
            f"the yield leaves out the errors of {len(best.left_out):,} dimensions that have no derivative, such as "
            f"{best.left_out[0]}; hornsim tolerance counts them"
        )
    for aim in goal_file.aims:
        if math.isnan(verdict(aim, best.figures).value):
            yield f"{aim.where}: this design has no {aim.figure} to {aim.kind}; its cell is empty in the results"
    if not start.has_body:
        for where in {
            goal.where: None
            for goal in goal_file.goals
            if goal.mask and not goal.merit and goal.mask.corners[-1][0] > 90
        }:
            yield f"{where}: the mask passes 90 degrees, but the field behind needs a wall; add outside: {{wall: 2mm}}"


def _goal_rows(goal_file: Goals, start: CheckedDesign | None, best: CheckedDesign | None) -> list[dict[str, Any]]:
    """The rows of report.csv. A design that was not checked has no values, and meets nothing."""
    rows = []
    for number, goal in enumerate((*goal_file.goals, *goal_file.aims)):
        kind = f"{goal.kind} mean" if goal.on_mean else goal.kind
        row = _unchecked_row(goal.figure, " ".join(goal.bands), kind, goal.limit, goal.required)
        if start is not None:
            row["before"] = verdict(goal, start.figures).value
        if best is not None:
            found = verdict(goal, best.figures)
            binds = not goal.is_aim and bool(best.worst[number] > -_BINDING)
            row.update(after=found.value, freq_hz=found.hertz, met=found.met, binds=binds)
        rows.append(row)
    if machined := goal_file.machining:
        row = _unchecked_row("yield", "", "min", machined.share, required=True)
        if start is not None:
            row["before"] = start.share
        if best is not None:
            is_met = best.share >= machined.share
            binds = bool(((best.yield_margins > 0) & (best.worst > -_BINDING)).any())
            row.update(after=best.share, met=is_met, binds=binds or not is_met)
        rows.append(row)
    return rows


def _unchecked_row(figure: str, bands: str, kind: str, limit: float, required: bool) -> dict[str, Any]:
    goal = {"figure": figure, "bands": bands, "kind": kind, "limit": limit, "required": required}
    return goal | {"before": math.nan, "after": math.nan, "freq_hz": math.nan, "met": False, "binds": False}


def _variable_rows(variables: Variables, x: RealArray) -> list[dict[str, Any]]:
    """The rows of variables.csv."""
    before = variables.rounded(variables.start)
    after = variables.rounded(x)
    return [
        {
            "variable": name,
            "unit": unit.word,
            "min": float(variables.low[n]) / unit.size,
            "max": float(variables.high[n]) / unit.size,
            "before": before[name] / unit.size,
            "after": after[name] / unit.size,
            "bound": "min" if x[n] < _ON_BOUND else "max" if x[n] > 1 - _ON_BOUND else "",
        }
        for n, (name, unit) in enumerate(zip(variables.names, variables.units, strict=True))
    ]


def _check_folder(folder: Path, design: Design, journal: Journal) -> None:
    """Refuses to replace a design file, unless a search wrote it and nobody has changed it since."""
    inputs = [document.path for document in design.documents]
    for path in (folder / name for name in dict.fromkeys([*DESIGN_FILES, *design_files(design)])):
        if path.is_file() and (
            any(given.exists() and path.samefile(given) for given in inputs)
            or digest(path.read_bytes().decode(errors="replace")) not in journal.written
        ):
            raise InputError(
                f"{path}: this file is yours, and the result would replace it; give another folder with -o"
            )
