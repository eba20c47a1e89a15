"""A design's data sheet, as one HTML page."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hornsim.api.compare.comparison import CompareOptions, compare_options
from hornsim.api.dish.files import dish_file_of
from hornsim.api.feed import Feed, Frequencies, PathLike, as_feed, source_of, structure_and_frequencies
from hornsim.api.frequencies import frequency_entries
from hornsim.api.keywords import check_keywords, keywords_of
from hornsim.api.pattern import in_degrees
from hornsim.api.provenance import Result, fingerprint, input_digests, recorded
from hornsim.api.report.antenna_results import ReportedAntenna
from hornsim.api.report.bands import ShownBand, bands_of, goal_bands
from hornsim.api.report.feed_results import band_results
from hornsim.api.report.goals import GoalCheck, checked_goals
from hornsim.api.report.measurement import MeasuredFiles, compared, read_measured
from hornsim.api.report.request import Request
from hornsim.api.report.stored import StoredResults
from hornsim.api.report.study import stored_study
from hornsim.api.workshop import drawing_svgs
from hornsim.design.goals.goal import Goal, Goals
from hornsim.design.goals.read import read_goals
from hornsim.errors import InputError, muted_warnings, warn
from hornsim.figures.catalogue.entry import ANTENNA, FEED
from hornsim.figures.reflector import Reflector, make_reflector
from hornsim.output.files import write_file
from hornsim.output.plots.plotting import default_settings
from hornsim.output.report.contents import ReportContents
from hornsim.output.report.verdict import ReportVerdict, Standing
from hornsim.output.tables.printed import table
from hornsim.reading.dish.file import DishFile
from hornsim.reading.load import file_in
from hornsim.waveguide.names import DEFAULT_MODE, parse_mode

Paths = PathLike | Iterable[PathLike]

_USUAL_FOLDERS = ("results", "tolerance")
_PRINTED = {"figure": "label", "band": "band", "goal": "demand", "worst": "value", "margin": "margin", "": "standing"}
# What a terminal in any code page can show.
_PLAIN = str.maketrans({"≥": ">=", "≤": "<=", "−": "-", "–": "-", "∞": "inf", "°": " deg", "\N{NO-BREAK SPACE}": " "})


class Report(Result):
    """What `hornsim.report` found. Printing it gives the verdict, and `save` writes the page.

    `met` is false if a required goal is missed. `notes` say which earlier results were used, and which were not.
    """

    def __init__(self, contents: ReportContents, inputs: Sequence[Path], notes: Sequence[str]) -> None:
        self._contents = contents
        self._inputs = inputs
        self._verdict = ReportVerdict(contents)
        self.met: bool = self._verdict.met
        self.converged: bool = contents.converged
        self.notes: list[str] = list(notes)

    def save(self, path: PathLike = "report.html") -> None:
        """Writes the page, whole or not at all."""
        self._save(path, self._call())

    def _save(self, path: PathLike, command: str) -> None:
        """`command` is what the page gives as the way to make it again."""
        path = page_path(path)
        if path.exists() and any(each.exists() and path.samefile(each) for each in self._inputs):
            raise InputError(f"{path}: the page would replace a file that it was made from; name another with -o")
        with default_settings():
            from hornsim.output.report.page import page

            text = page(self._contents, command)
        write_file(path, text.encode(errors="replace"))  # a file's name may hold bytes that are no text

    def _call(self) -> str:
        feed = self._origin.feed
        assert feed is not None
        source = source_of(feed)
        design = [repr(str(path)) for path in source.paths]
        design += [f"parameters={source.overrides!r}"] if source.overrides else []
        design += [f"{name}={value!r}" for name, value in feed._keywords.items()]
        given = [f"{name}={value!r}" for name, value in self._origin.options.items() if value not in (None, [])]
        loaded = f"hornsim.load({', '.join(design)})"
        return f"hornsim.report({', '.join([loaded, *given])}).save()"

    def __str__(self) -> str:
        verdict = self._verdict
        lines = [f"{verdict.headline}.", *verdict.remarks]
        if verdict.rows:
            cells = {head: [_cell(getattr(row, name)) for row in verdict.rows] for head, name in _PRINTED.items()}
            lines.insert(0, table(cells, left=["figure", "band", "goal", ""]))
        return "\n".join(lines)


@recorded
def report(
    feed: Feed | PathLike,
    frequencies: Frequencies = None,
    *,
    goals: PathLike | None = None,
    dish: PathLike | None = None,
    measured: Paths = (),
    compare: Mapping[str, Any] | None = None,
    results: Paths = (),
    half_angle: float | str | None = None,
    f_over_d: float | None = None,
    tol: float = 1e-3,
    port: int | None = None,
    mode: str | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
) -> Report:
    """Does what `hornsim report` does. The goal file and the dish file are those beside the design, unless named.

    `compare` has the options of `hornsim compare` for the `measured` files, as in {"shift": {1: 25.0}}.
    """
    feed = as_feed(feed)
    if not 0 < tol < 1:
        raise InputError(f"the tolerance is {tol:g}; it must be between 0 and 1")
    dish_file = _dish_file(feed, dish)
    goal_path = _beside(feed, "goals") if goals is None else Path(goals)
    goal_file = None if goal_path is None else read_goals(goal_path, has_dish_file=dish_file is not None)
    stored = StoredResults(_folders(feed, _paths(results)), fingerprint(feed))
    digests = input_digests({"feed": feed, "goals": goal_path, "dish": dish})
    request = Request(feed, _reflector(goal_file, half_angle, f_over_d), tol, jobs, scheduler, stored, digests)
    bands = _bands(request, goal_file, frequency_entries(frequencies), port, mode)
    files = _measured_files(_paths(measured), compare, bands)
    with muted_warnings() as messages:
        contents = _contents(request, bands, goal_file, dish_file, files)
    cautions = list(dict.fromkeys(messages))
    for message in cautions:
        warn(message)
    inputs = [*source_of(feed).paths, *(each.document.path for each in (goal_file, dish_file) if each)]
    inputs += files.paths if files else []
    notes = [f"the goals are those of {goal_path}"] if goal_path and goals is None else []
    notes += [*(f"used: {each}" for each in stored.used), *stored.notes]
    return Report(replace(contents, files=[path.name for path in inputs], cautions=cautions), inputs, notes)


def page_path(path: PathLike) -> Path:
    """The name of a page. Any other ending is refused, as the page would then replace a file of another kind."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report is one web page; end its name in .html, and print it for a PDF")
    return Path(path)


def _contents(
    request: Request,
    bands: Sequence[ShownBand],
    goal_file: Goals | None,
    dish_file: DishFile | None,
    files: MeasuredFiles | None,
) -> ReportContents:
    feed = request.feed
    measurement = compared(request, files, bands) if files else None  # first, since it may refuse a file
    check = checked_goals(request, goal_file, dish_file) if goal_file else GoalCheck([], [], {})
    antenna = ReportedAntenna(request, dish_file, goal_file) if dish_file else None
    has_beam = not feed._merged.ends_in_guide or any(_is_of_beam(each.goal) for each in check.verdicts)
    results = []
    for shown in bands:
        found = band_results(request, shown, check.waves.get(shown.band.name) if shown.band.name else None, has_beam)
        results.append(replace(found, antenna=antenna.results(shown, found.hertz)) if antenna else found)
    study, run = stored_study(request, goal_file) or (None, None)
    return ReportContents(
        structure=feed._merged,
        fingerprint=fingerprint(feed),
        tol=request.tol,
        reflector=request.reflector,
        bands=results,
        goal_file=goal_file,
        verdicts=check.verdicts,
        checked=check.bands,
        antenna=antenna.setting if antenna else None,
        study=study,
        measurement=measurement,
        sheets=_sheets(feed, goal_file, run.folder if run else None),
        reused=request.stored.used,
    )


def _is_of_beam(goal: Goal) -> bool:
    """Whether a goal is on a far field. A design that ends in a guide is otherwise taken for a junction."""
    return bool(goal.mask or (goal.merit and goal.merit.owner in (FEED, ANTENNA)))


def _bands(
    request: Request, goal_file: Goals | None, entries: list[float | str] | None, port: int | None, mode: str | None
) -> list[ShownBand]:
    """Those that were given; or else the goal file's, the design's own, or those of its last solve or pattern."""
    feed = request.feed
    if goal_file and entries is None:
        if port is not None or mode is not None:
            raise InputError(
                f"{goal_file.document.path}: its bands give the ports and the modes; "
                "leave out --port and --mode, or give --freq too"
            )
        return goal_bands(goal_file.bands, feed._merged)
    driven = str(parse_mode(mode or DEFAULT_MODE))
    if entries is None:
        entries = list(feed._merged.frequencies) or next(_earlier_frequencies(request, port, driven), None)
    structure_and_frequencies(feed, entries, driven)  # which refuses none at all, and warns of what is implausible
    return bands_of(entries or [], port, driven)


def _earlier_frequencies(request: Request, port: int | None, mode: str) -> Iterator[list[float | str]]:
    for command in ("solve", "pattern", "dish"):
        for run in request.stored.solved_runs(command, 1.0, port, mode):
            if entries := frequency_entries(run.entry["options"].get("frequencies")):
                yield entries


def _reflector(goal_file: Goals | None, half_angle: float | str | None, f_over_d: float | None) -> Reflector:
    if goal_file is None:
        return make_reflector(in_degrees(half_angle), f_over_d, None, None)
    if half_angle is not None or f_over_d is not None:
        raise InputError(
            f"{goal_file.document.path}: the goal file gives the reflector, as in reflector: {{half_angle: 30deg}}; "
            "leave out --half-angle and --f-over-d"
        )
    return goal_file.reflector


def _dish_file(feed: Feed, named: PathLike | None) -> DishFile | None:
    file = dish_file_of(feed, named)
    if file and file.has_own_feed:
        warn(f"{file.document.path} gives its own feed, so its antenna is not this design's, and is left out")
        return None
    return file


def _measured_files(
    paths: list[Path], options: Mapping[str, Any] | None, bands: Sequence[ShownBand]
) -> MeasuredFiles | None:
    check_keywords("compare", options or {}, keywords_of(compare_options))
    chosen = compare_options(**options or {})
    if not paths and chosen != CompareOptions():
        raise InputError("there is no measurement for the options of compare; name its file with --measured")
    return read_measured(paths, chosen, bands) if paths else None


def _sheets(feed: Feed, goal_file: Goals | None, study: Path | None) -> list[str]:
    try:
        return drawing_svgs(feed, goal_file, study)
    except InputError as error:
        warn(f"the report has no drawing: {error}")
        return []


def _folders(feed: Feed, named: list[Path]) -> list[Path]:
    """Where earlier results are looked for: in the folders that are named, and then in the usual ones."""
    for folder in named:
        if not folder.is_dir():
            raise InputError(f"{folder}: there is no such folder of results; name one that a command wrote")
    places = (Path(), source_of(feed).paths[0].parent)
    return [*named, *(place / name for place in places for name in _USUAL_FOLDERS)]


def _beside(feed: Feed, stem: str) -> Path | None:
    design = source_of(feed).paths[0]
    return file_in(design.parent, stem) if design.is_file() else None


def _paths(given: Paths) -> list[Path]:
    return [Path(given)] if isinstance(given, str | os.PathLike) else [Path(each) for each in given]


def _cell(text: str) -> str:
    line = text.upper() if text is Standing.MISSED else text.translate(_PLAIN)
    return "".join(character if character.isprintable() else " " for character in line)
