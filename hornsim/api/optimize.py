"""The search for dimensions that meet a goal file."""

import math
import warnings
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from hornsim.api.feed import Feed, PathLike, source_of
from hornsim.design.assess import Figures, Verdict, band_figures, verdict
from hornsim.design.goals import Band, Goals, read_goals, variables_node
from hornsim.design.journal import Journal, digest
from hornsim.design.objective import Objective
from hornsim.design.search import Search
from hornsim.design.variables import read_variables, with_values
from hornsim.errors import HornsimWarning, InputError
from hornsim.geometry.structure import Structure
from hornsim.output.files import check_writable, staged
from hornsim.output.goal_table import goal_table
from hornsim.output.reports import rows_text
from hornsim.reading.horn.design import Design
from hornsim.reading.horn.run import Machining
from hornsim.solver.scattering import Options, Scattering
from hornsim.solver.solve import cheapest_level, scatter
from hornsim.workers.base import Workers
from hornsim.workers.choice import open_workers

_FILES = ("horn.yaml", "rod.yaml")
_DENSER = 10  # the last check has this many steps for each of the search's


class Optimum:
    """What `hornsim.optimize` found and wrote. Printing it gives the command's table."""

    def __init__(
        self, parameters: dict[str, float], before: list[Verdict], after: list[Verdict], finished: bool, converged: bool
    ) -> None:
        self.parameters: dict[str, float] = parameters
        self.finished: bool = finished
        self.converged: bool = converged
        self.met: bool = all(found.met for found in after if found.goal.required)
        self.goals: list[dict[str, Any]] = [
            {
                "figure": new.goal.figure,
                "bands": " ".join(new.goal.bands),
                "kind": new.goal.kind,
                "limit": new.goal.limit,
                "required": new.goal.required,
                "before": old.value,
                "after": new.value,
                "freq_hz": new.hertz,
                "met": new.met,
            }
            for old, new in zip(before, after, strict=True)
        ]

    def __str__(self) -> str:
        return goal_table(self.goals, {"before": "before", "after": "after"})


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
    variables = read_variables(variables_node(wanted), design, overrides)
    with_values(design, overrides | variables.rounded(variables.start))  # so that it cannot fail at the end
    texts = [document.text for document in (*design.documents, wanted.document)]
    journal = Journal(folder, digest(texts, sorted(overrides.items()), seed, _version()), restart)
    _check_folder(folder, source.paths, journal)
    bands = [band.denser(_DENSER) for band in wanted.bands]
    highest = max(float(band.frequencies[-1]) for band in bands)
    with open_workers(jobs, scheduler) as workers:
        start = design.build(overrides, Machining(highest))
        before, _ = _checked(start, bands, wanted, tol, workers)
        settled = [scatter(start, band.frequencies, Options(wanted.search_tol / 3, band.port)) for band in wanted.bands]
        level = max(cheapest_level(found, wanted.search_tol) for found in settled)
        objective = Objective(
            design, overrides, variables, wanted.goals, wanted.bands, wanted.reflector, level, variables.start
        )
        outcome = Search(objective, journal, workers, seconds or math.inf).run(
            wanted.rounds, seed if wanted.is_global else None
        )
        parameters = variables.rounded(outcome.x)
        winner = with_values(design, overrides | parameters)
        after, converged = _checked(winner.build({}, Machining(highest)), bands, wanted, tol, workers)
    old, new = ([verdict(goal, figures) for goal in wanted.goals] for figures in (before, after))
    optimum = Optimum(parameters, old, new, outcome.finished, converged)
    _check_folder(folder, source.paths, journal)
    with staged(folder, obsolete=[r"rod\.yaml", r"progress\.png"]) as stage:
        for name, document in zip(_FILES, winner.documents, strict=False):
            journal.note_written(document.text)
            (stage / name).write_bytes(document.text.encode())
        (stage / "report.csv").write_text(rows_text(optimum.goals), encoding="utf-8")
        if plot:
            from hornsim.output.design_plots import progress_figure
            from hornsim.output.style import save

            save(
                progress_figure(start.name, outcome.history, bands, wanted.goals, before, after), stage / "progress.png"
            )
    if not converged:
        warnings.warn(f"the last check did not reach the tolerance of {tol:g} everywhere", HornsimWarning, stacklevel=2)
    return optimum


def _checked(
    structure: Structure, bands: list[Band], goals: Goals, tol: float, workers: Workers
) -> tuple[Figures, bool]:
    """At the full tolerance, and whether that was reached."""
    errors = []

    def solver(structure: Structure, band: Band) -> Scattering:
        try:
            found = scatter(structure, band.frequencies, Options(tol, band.port), workers)
        except InputError as error:
            raise InputError(f"{goals.document.path}: band {band.name}: {error}") from None
        errors.append(found.error.max())
        return found

    return band_figures(structure, bands, goals.goals, goals.reflector, solver), bool(max(errors) <= tol)


def _check_folder(folder: Path, inputs: list[Path], journal: Journal) -> None:
    """Only files that a search wrote, and that nobody has changed since, may be replaced."""
    check_writable(folder)
    for path in (folder / name for name in _FILES):
        if path.is_file() and (
            any(given.exists() and path.samefile(given) for given in inputs)
            or digest(path.read_bytes().decode(errors="replace")) not in journal.written
        ):
            raise InputError(
                f"{path}: this file is yours, and the result would replace it; give another folder with -o"
            )


def _version() -> str:
    try:
        return version("hornsim")
    except PackageNotFoundError:
        return ""
