"""One design at several values of a parameter."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hornsim.api.dish import dish
from hornsim.api.dish.files import dish_file_of, in_antenna
from hornsim.api.feed import Feed, Frequencies, PathLike, as_feed, source_of
from hornsim.api.frequencies import frequency_entries
from hornsim.api.keywords import check_keywords, keywords_of
from hornsim.api.pattern import pattern
from hornsim.api.provenance import Origin, Result
from hornsim.api.solve import solve
from hornsim.arrays import RealArray
from hornsim.errors import InputError, muted_warnings, warn
from hornsim.figures.catalogue.entry import ANTENNA, FEED
from hornsim.figures.catalogue.lookup import figure_named
from hornsim.figures.catalogue.quantities import Better
from hornsim.output.plots.plotting import optional_plots
from hornsim.output.tables.printed import figure_cells, table
from hornsim.output.tables.reports import rows_text
from hornsim.progress import listening, report
from hornsim.reading.dish.file import DishFile
from hornsim.reading.quantities import split_quantity
from hornsim.workers.base import WorkersLost
from hornsim.workers.choice import open_workers

MAX_VALUES = 1_000
_MOST_WARNINGS = 8  # each may differ only in its numbers


# The figures that each command's study prints and draws, if it has them.
_SHOWN = {
    "solve": ("return_loss_db", "insertion_loss_db"),
    "pattern": (
        "gain_dbi",
        "front_cross_pol_db",
        "sidelobe_or_shoulder_db",
        "reflector_efficiency",
        "tracking_slope_per_deg",
        "effective_modes",
        "squint_deg",
        "boresight_cross_pol_db",
    ),
    "dish": ("gain_dbi", "efficiency", "first_sidelobe_db", "cross_pol_db", "xpd_db", "g_over_t_db", "return_loss_db"),
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {"solve": solve, "pattern": pattern, "dish": dish}


class ParameterRange(NamedTuple):
    """A parameter's values, in the unit that was typed. With none, they are read as --set reads them."""

    name: str
    values: list[float]
    unit: str

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


class _ValueResult(NamedTuple):
    """The result at one value."""

    columns: dict[str, RealArray]
    converged: bool
    warnings: list[str]


def _read_range(text: str) -> ParameterRange:
    """A parameter's values, from NAME=START:STOP:POINTS. A unit on one end is that of both."""
    name, _, span = (part.strip() for part in str(text).partition("="))
    *ends, count = (part.strip() for part in span.split(":"))
    found = [quantity for end in ends if (quantity := split_quantity(end))]
    if not name or len(ends) != 2 or len(found) != 2 or not (count.isdecimal() and len(count) < 10):
        raise InputError(f"--vary: {text!r} is not NAME=START:STOP:POINTS, as in --vary depth=5mm:7mm:9")
    units = {unit.strip() for _, unit in found} - {""}
    if len(units) > 1 or found[0][0] == found[1][0] or not 2 <= int(count) <= MAX_VALUES:
        raise InputError(f"--vary: {text!r} needs two different ends in one unit, and 2 to {MAX_VALUES:,} points")
    values = np.linspace(found[0][0], found[1][0], int(count))
    return ParameterRange(name, [float(f"{value:.12g}") for value in values], "".join(units))


@dataclass(frozen=True)
class _ValueSolver:
    """Runs the command at one value of the parameter. It is sent to the workers."""

    origin: Origin
    steps: ParameterRange
    dish_file: DishFile | None = None

    def __call__(self, value: float) -> _ValueResult:
        with self._at(value) as (feed, options, caught), listening(None):
            found = _FUNCTIONS[self.origin.command](feed, **options)
        columns = dict(found.columns)
        if self.origin.command == "solve":
            columns["worst_return_loss_db"] = np.full(len(found.frequencies), found.worst_return_loss_db)
        return _ValueResult(columns, found.converged, caught)

    def check_ends(self) -> None:
        """Builds the design at both ends of the range, where it most often fails, before the rest has been solved."""
        for value in (self.steps.values[0], self.steps.values[-1]):
            with self._at(value):
                pass

    @contextmanager
    def _at(self, value: float) -> Iterator[tuple[Feed | None, dict[str, Any], list[str]]]:
        """The design and the command's options at a value, and the warnings that they and the block give."""
        feed, options = self.origin.feed, dict(self.origin.options)
        changed = {self.steps.name: f"{value:.12g}{self.steps.unit}"}
        with muted_warnings() as caught:
            try:
                if self.dish_file and (feed is None or self.dish_file.has_parameter(self.steps.name)):
                    options["parameters"] = {**(options.get("parameters") or {}), **changed}
                    if feed and not self.dish_file.has_own_feed:
                        in_antenna(feed, self.dish_file, parameters=options["parameters"])
                elif feed:
                    source = source_of(feed)
                    feed = Feed(source._replace(overrides=source.overrides | changed), feed._highest_hz)
                yield feed, options, caught
            except InputError as error:
                place = f"{self.steps.name}={changed[self.steps.name]}"
                raise InputError(f"--vary, at {place}: {str(error).removeprefix('--set: ')}") from None


class Variation(Result):
    """What `hornsim.vary` found. `columns` has a row for each value and frequency."""

    def __init__(self, origin: Origin, steps: ParameterRange, points: list[_ValueResult]) -> None:
        self._origin = origin
        self._steps = steps
        self._points = points
        self._command = origin.command.split()[0]
        names = dict.fromkeys(name for point in points for name in point.columns)
        counts = [len(point.columns["freq_hz"]) for point in points]
        self._heading = f"parameter {steps.heading}" if steps.heading in names else steps.heading
        self.converged: bool = all(point.converged for point in points)
        self.columns: dict[str, RealArray] = {self._heading: np.repeat(steps.values, counts)}
        for name in names:
            parts = [point.columns.get(name, np.full(n, np.nan)) for point, n in zip(points, counts, strict=True)]
            self.columns[name] = np.concatenate(parts)
        self._shown = {
            name: figure_named(name, ANTENNA if self._command == "dish" else FEED)
            for name in _SHOWN[self._command]
            if name in names and np.isfinite(self.columns[name]).any()
        }

    def save(self, folder: PathLike = "results", *, plot: bool = True) -> None:
        """Writes one table and one plot, whole or not at all."""
        stem = f"vary_{self._command}"
        heading = self._heading
        rows = [dict(zip(self.columns, row, strict=True)) for row in zip(*self.columns.values(), strict=True)]
        with self._staged(folder, [rf"{stem}\.png"]) as stage:
            (stage / f"{stem}.csv").write_text(rows_text(rows), encoding="utf-8")
            if plot:
                with optional_plots():
                    from hornsim.output.plots.study_plots import vary_figure
                    from hornsim.output.plots.style import save

                    labels = {name: figure.heading for name, figure in self._shown.items()}
                    tables = dict(zip(self._steps.values, (point.columns for point in self._points), strict=True))
                    name = self._origin.feed.name if self._origin.feed else ""
                    save(vary_figure(name, heading, tables, labels), stage / f"{stem}.png")

    def __str__(self) -> str:
        cells = {self._steps.heading: [f"{value:.6g}" for value in self._steps.values]}
        for name, figure in self._shown.items():
            worst = np.fmin if figure.quantity.better is Better.HIGHER else np.fmax
            columns = [point.columns.get(f"worst_{name}", point.columns[name]) for point in self._points]
            heading = figure.heading.replace("°", "deg")  # as every terminal can print it
            cells[heading] = figure_cells(np.array([worst.reduce(column) for column in columns]), figure)
        return f"{table(cells)}\nEach is the worst over frequency."


def vary(
    feed: Feed | PathLike | None,
    values: str,
    frequencies: Frequencies = None,
    *,
    command: str = "solve",
    jobs: int | None = 1,
    scheduler: str | None = None,
    **options: Any,
) -> Variation:
    """Does what --vary does. `values` is NAME=START:STOP:POINTS, and `options` are the keywords of `command`."""
    if command not in _SHOWN:
        raise InputError(f"the command is {command!r}; it must be solve, pattern or dish")
    check_keywords("vary", options, keywords_of(vary) + keywords_of(_FUNCTIONS[command]))
    design = None if feed is None else as_feed(feed)
    origin = Origin(command, design, {"frequencies": frequency_entries(frequencies), **options})
    steps = _read_range(values)
    points = []
    dish_file = (
        dish_file_of(design, options.get("dish"), look_beside=not options.get("diameter"))
        if command == "dish"
        else None
    )
    source = source_of(design) if design else None
    if steps.name in {**(source.overrides if source else {}), **(options.get("parameters") or {})}:
        raise InputError(f"{steps.name} has both --set and --vary; keep one")
    if source and not hasattr(source.content, "documents") and not (dish_file and dish_file.has_parameter(steps.name)):
        raise InputError(f"{source.paths[0]}: --vary needs a horn file's parameters; write one with hornsim new --from")
    study_origin = Origin(f"{command} --vary", origin.feed, {**origin.options, "vary": values})
    solver = _ValueSolver(origin, steps, dish_file)
    solver.check_ends()
    try:
        with open_workers(jobs, scheduler) as workers:
            for point in workers.map(solver, steps.values):
                points.append(point)
                report(steps.name, len(points) / len(steps.values))
    except WorkersLost as loss:
        if points:
            unfinished = study_origin._replace(options={**study_origin.options, "unfinished": True})
            loss.partial = Variation(unfinished, steps._replace(values=steps.values[: len(points)]), points)
        raise
    _warn(steps, points)
    return Variation(study_origin, steps, points)


def _warn(steps: ParameterRange, points: list[_ValueResult]) -> None:
    """Gives each warning once, with the values that gave it."""
    said: dict[str, list[str]] = {}
    for value, point in zip(steps.values, points, strict=True):
        for message in dict.fromkeys(point.warnings):
            said.setdefault(message, []).append(f"{value:.6g}")
    for message, where in list(said.items())[:_MOST_WARNINGS]:
        values = "every value" if len(where) == len(points) else f"{steps.heading} = {_some(where)}"
        warn(f"at {values}: {message}")
    if rest := list(dict.fromkeys(value for where in list(said.values())[_MOST_WARNINGS:] for value in where)):
        message = f"there are more warnings at {steps.heading} = {_some(rest)}; run one alone, with --set, to see them"
        warn(message)


def _some(values: list[str]) -> str:
    return ", ".join(values) if len(values) <= 10 else f"{values[0]}, {values[-1]} and {len(values) - 2} more"
