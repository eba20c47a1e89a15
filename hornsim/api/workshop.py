"""What `Feed.draw` writes for the workshop: drawings, their tables, solids and plates."""

import csv
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hornsim.api.feed import SHEET_KINDS, Feed, Lengths, PathLike, source_of
from hornsim.api.provenance import fingerprint
from hornsim.design.goals.goal import Goals
from hornsim.design.goals.read import read_goals
from hornsim.errors import InputError, muted_warnings, warn
from hornsim.geometry.coincidence import TYPED_PLACE
from hornsim.geometry.manufacture.features import Feature, changed_dimensions, features
from hornsim.geometry.manufacture.rounding import rounded_structure
from hornsim.geometry.manufacture.stock import Stock
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.blocks import CadJunction
from hornsim.output.files import staged, write_file
from hornsim.output.plots.plotting import default_settings
from hornsim.output.record import read_runs
from hornsim.output.workshop import tables
from hornsim.output.workshop.drawing import FeedDrawing
from hornsim.output.workshop.plate_drawing import PlateDrawing
from hornsim.output.workshop.specification import CriticalDimension, DrawingSpecification
from hornsim.reading.load import Source
from hornsim.reading.quantities import parse_length
from hornsim.reading.stock import parse_stock
from hornsim.wording import setting

_RANKING = "dimensions.csv"
_MOST_CRITICAL = 10  # dimensions: an inspector would pass over more
_LEAST_CRITICAL = 0.3  # of the greatest effect, which is a tenth of its share of the variance
_TRIAL_ERROR = 1e-4  # mm: far above the rounding of a feature, and far below its size


def drawing_svgs(feed: Feed, goals: Goals | None = None, tolerance: PathLike | None = None) -> list[str]:
    """Each sheet of the feed's drawing as an `<svg>` element, for a web page. The first has the whole section."""
    sheets = FeedDrawing(_drawn(feed), _specification(feed, goals, tolerance)).sheets()
    with default_settings():
        from hornsim.output.workshop.sheet.printed import svg_element

        return [svg_element(sheet) for sheet in sheets]


def write_for_workshop(
    feed: Feed,
    path: Path,
    kind: str,
    of: str,
    goals: PathLike | None,
    tolerance: PathLike | None,
    stock: Lengths | None,
) -> list[Path]:
    """Writes a drawing, a table or solids at `path`, and gives that with any files that go beside it."""
    if kind not in SHEET_KINDS:
        return _write_solids(_drawn(feed), path, kind, of == "mandrel")
    goal_file = _goal_file(goals)
    specification = _specification(feed, goal_file, tolerance)
    drawing: FeedDrawing | PlateDrawing
    if of == "plates":
        sheets = _stock(stock) or (goal_file.stock if goal_file else None)
        specification = replace(specification, critical=())  # a study names grooves and teeth, and not plates
        with _naming(feed):
            drawing = PlateDrawing(_drawn(feed), specification, sheets)
    else:
        drawing = FeedDrawing(_drawn(feed), specification, of == "mandrel")
    if kind == "csv":
        write_file(path, tables.csv_text(drawing.schedules, drawing.measure, specification))
    elif kind == "xlsx":
        write_file(
            path, tables.workbook_bytes(drawing.schedules, drawing.measure, specification, drawing.title_block())
        )
    elif kind == "dxf":
        write_file(path, drawing.dxf(feed._merged) if isinstance(drawing, FeedDrawing) else drawing.dxf())
    else:
        with default_settings():
            from hornsim.output.workshop.sheet.printed import pdf_bytes

            write_file(path, pdf_bytes(drawing.sheets()))
    return [path]


def rounded_feed(feed: Feed, step: float | str | None, stock: Lengths | None) -> Feed:
    """What `Feed.rounded` gives. It has no parameters, as a section list has none."""
    size = None if step is None else parse_length(step)
    if (size is None and stock is None) or (size is not None and size < TYPED_PLACE):
        raise InputError("give a step above zero to round to, as in 0.01mm, or the thicknesses of the stock")
    sheets = _stock(stock)
    with _naming(feed, "" if size is None else f"with a step of {size:g} mm, "):
        structure = rounded_structure(feed._merged, size, sheets)
    return Feed(Source(source_of(feed).paths, structure, {}))


def has_tolerance_study(folder: Path, feed: Feed) -> bool:
    """Whether a folder holds the ranking that `tolerance` gave for this very design."""
    run = read_runs(folder).get("tolerance")
    return run is not None and run["design"]["fingerprint"] == fingerprint(feed) and (folder / _RANKING).is_file()


def _drawn(feed: Feed) -> Structure:
    """The feed without any junction from a STEP file, whose metal only the designer's CAD model has."""
    structure = feed._merged
    if not any(isinstance(block, CadJunction) for block in structure.transition):
        return structure
    warn("the transition is a STEP file of air, so this leaves it out; draw its metal in the CAD program")
    return replace(structure, transition=(), circuits=())


def _write_solids(structure: Structure, path: Path, kind: str, of_mandrel: bool) -> list[Path]:
    from hornsim.output.workshop.solids import solid_files, step_contents, stl_contents

    files = solid_files(structure, of_mandrel)
    contents = stl_contents(files, structure) if kind == "stl" else step_contents(files)
    paths = [path.with_stem(path.stem + file.ending) for file in files]
    with staged(path.parent) as stage:
        for each, content in zip(paths, contents, strict=True):
            (stage / each.name).write_bytes(content)
    return paths


@contextmanager
def _naming(feed: Feed, doing: str = "") -> Iterator[None]:
    """Puts the design's file before a refusal that names none."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source_of(feed).paths[0]}: {doing}{error}") from None


def _stock(given: Lengths | None) -> Stock | None:
    if given is None:
        return None
    try:
        return parse_stock(given)
    except InputError as error:
        raise InputError(f"{setting('stock')}: {error}") from None


def _goal_file(path: PathLike | None) -> Goals | None:
    return None if path is None else read_goals(Path(path))


def _specification(feed: Feed, goals: Goals | None, tolerance: PathLike | None) -> DrawingSpecification:
    source = source_of(feed)
    machining = goals.machining if goals else None
    words = [*(path.name for path in source.paths), *(f"{name}={value}" for name, value in source.overrides.items())]
    critical = () if tolerance is None else _critical_dimensions(Path(tolerance), feed)
    plain = DrawingSpecification(" ".join(words), fingerprint(feed), critical=critical)
    return replace(plain, tolerances=machining.limits, cumulative=machining.cumulative) if machining else plain


def _critical_dimensions(folder: Path, feed: Feed) -> Sequence[CriticalDimension]:
    """Those at the top of a study's ranking. One whose error alone makes the feed impossible has an endless effect."""
    if not has_tolerance_study(folder, feed):
        raise InputError(
            f"{folder}: there is no tolerance study of this design here; run hornsim tolerance on it first"
        )
    try:
        with (folder / _RANKING).open(encoding="utf-8-sig", newline="") as file:
            ranking = [_ranked(row) for row in csv.DictReader(file)]
    except (OSError, ValueError, KeyError, TypeError, csv.Error):
        warn(f"{folder / _RANKING}: this cannot be read, so no dimension is marked; run hornsim tolerance again")
        return ()
    ranking.sort(key=lambda row: -row.effect)
    greatest = max((row.effect for row in ranking if math.isfinite(row.effect)), default=0.0)
    return [_critical(row, feed) for row in ranking[:_MOST_CRITICAL] if row.effect > _LEAST_CRITICAL * greatest]


class _Ranked(NamedTuple):
    """A row of a study's ranking."""

    effect: float
    name: str | None  # as a maker knows the dimension; release 2.0 gave none
    source: str  # its name by its place in the design's file
    error: float | None  # mm
    tilt: float | None  # degrees


def _ranked(row: Mapping[str, str]) -> _Ranked:
    error, tilt = (float(row.get(column) or 0) or None for column in ("error_mm", "error_deg"))
    name = row["dimension"]
    return _Ranked(float(row["effect"]), name if "source" in row else None, row.get("source") or name, error, tilt)


def _critical(row: _Ranked, feed: Feed) -> CriticalDimension:
    sizes = _sizes_set_by(row.source, feed) or [row.name or row.source]
    return CriticalDimension(row.name or " and ".join(sizes), sizes, row.error, row.tilt)


def _sizes_set_by(dimension: str, feed: Feed) -> list[str]:
    """The sizes in the tables that a dimension's error changes, for a study that names it by a line of the file."""
    from hornsim.design.tolerance.study import Workpiece  # it loads the solver

    def machined(error: float) -> list[Feature]:
        return features(Workpiece(source_of(feed), 0.0).machined(lambda name, _: error if name == dimension else 0.0))

    try:
        with muted_warnings():
            return changed_dimensions(machined(0.0), machined(_TRIAL_ERROR), _TRIAL_ERROR)
    except InputError:  # any error in it makes the feed impossible
        return []
