"""The arguments and options that commands share."""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import click
from click.core import ParameterSource

from hornsim.cli.console import DONE, MISSED, note
from hornsim.errors import InputError

if TYPE_CHECKING:
    from hornsim.api.feed import Feed
    from hornsim.reading.dish.file import DishFile

Command = TypeVar("Command", bound=Callable[..., Any])

DESIGN_HELP = (
    "DESIGN is a horn file, a horn file and a rod file, a folder that holds them, a table of sections, wall points or "
    "slots (as text or .xlsx), or a DXF half-section."
)


class FiniteRange(click.FloatRange):
    """A range of numbers that also keeps out NaN, which passes every comparison with its bounds."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        number: float = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


class AngleOrLength(click.ParamType):
    """An angle in degrees or a length in mm, from a bare number or one with its unit."""

    def __init__(self, name: Literal["angle", "length"]) -> None:
        self.name = name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        from hornsim.reading.quantities import parse_angle, parse_length

        try:
            return parse_angle(value) if self.name == "angle" else parse_length(value)
        except InputError as problem:
            self.fail(f"{problem}.", param, ctx)


ANGLE = AngleOrLength("angle")
LENGTH = AngleOrLength("length")


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Several options as one decorator, in the order given."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _overrides(ctx: click.Context, param: click.Parameter, entries: Sequence[str]) -> dict[str, str]:
    overrides: dict[str, str] = {}
    for entry in entries:
        name, _, value = (part.strip() for part in entry.partition("="))
        if not name or not value:
            raise click.BadParameter(f"{entry!r} is not NAME=VALUE, as in --set depth=6.5mm")
        if name in overrides:
            raise click.BadParameter(f"{name} is set twice; keep one")
        overrides[name] = value
    return overrides


def _frequencies(ctx: click.Context, param: click.Parameter, entries: Sequence[str]) -> tuple[str, ...] | None:
    from hornsim.reading.quantities import parse_frequencies

    try:
        parse_frequencies(entries)
    except InputError as problem:
        raise InputError(f"--freq: {problem}") from None
    return tuple(entries) or None


# Gives `design`, `overrides` and the keywords of `read_source`, for `load_design`.
design_options = together(
    click.argument("design", nargs=-1, type=click.Path(path_type=Path, readable=False)),
    click.option(
        "--set",
        "overrides",
        multiple=True,
        metavar="NAME=VALUE",
        callback=_overrides,
        help="Give a parameter of the horn, rod or dish file another value. May be repeated.",
    ),
    click.option("--units", metavar="UNIT", help="Length unit of a table or drawing that names none."),
    click.option("--columns", metavar="NAMES", help="Columns of a table with no header, such as z,r or radius,length."),
    click.option("--reverse", is_flag=True, help="Turn a table or drawing round, so that its other end is the input."),
    click.option(
        "--outside",
        metavar="MODEL",
        help="What lies outside a table's or drawing's mouth: flange, guide, or a wall's thickness such as 2mm.",
    ),
    click.option("--metal", metavar="NAME", help="Metal of a table or drawing, by name or in S/m."),
)


def frequency_option(purpose: str = "Frequency to solve at") -> Callable[[Command], Command]:
    """The --freq option. It gives `frequencies`: the entries as typed, so that a sweep is known for one, or None."""
    return click.option(
        "--freq",
        "frequencies",
        multiple=True,
        metavar="F",
        callback=_frequencies,
        help=f"{purpose}: 8.45e9, 8.45GHz, or a sweep START:STOP:POINTS. May be repeated.",
    )


def output_option(default: str = "results", kind: str = "FOLDER") -> Callable[[Command], Command]:
    """The -o option, which gives `output`."""
    return click.option(
        "-o",
        "--output",
        type=click.Path(path_type=Path, readable=False),
        default=default,
        metavar=kind,
        show_default=True,
        callback=_folder if kind == "FOLDER" else None,
        help="Where to write.",
    )


def _folder(ctx: click.Context, param: click.Parameter, path: Path) -> Path:
    if re.fullmatch(r"\.(png|svg|pdf|csv|xlsx|cut|s\d+p|yaml)", path.suffix.lower()) and not path.is_dir():
        raise click.BadParameter(
            f"{path} is a file's name, and several files are written; use -o {path.with_suffix('')}"
        )
    return path


tol_option = click.option(
    "--tol",
    type=FiniteRange(0, 1, min_open=True, max_open=True),
    default=1e-3,
    show_default=True,
    help="Largest absolute error wanted in any scattering entry.",
)
port_option = click.option(
    "--port",
    type=click.IntRange(min=1),
    metavar="N",
    help="Driven input port, counted from the axis.  [default: the innermost in which the mode propagates]",
)
mode_option = click.option(
    "--mode",
    default="TE11",
    metavar="NAME",
    show_default=True,
    help="The driven mode: TE11, TEM, TM01, TE01, TE21, ...",
)
goals_option = click.option(
    "--goals",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="The goal file.  [default: goals.yaml beside the design]",
)
dish_file_option = click.option(
    "--dish",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="The dish file.  [default: dish.yaml beside the design]",
)
plot_option = click.option("--plot/--no-plot", default=True, help="Write the plots, or leave them out.")

# Gives `jobs` and `scheduler`, for `open_workers`.
worker_options = together(
    click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Processes to use.  [default: one a core]"),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster whose scheduler has this address."),
)

# Gives `tol`, `port`, `method` and `modes`.
accuracy_options = together(
    tol_option,
    port_option,
    click.option(
        "--method",
        type=click.Choice(["edge", "modal", "fem"]),
        default="edge",
        show_default=True,
        help="The basis that knows about edges, classical mode matching, or finite elements as a second opinion.",
    ),
    click.option(
        "--modes",
        type=click.IntRange(min=1),
        metavar="N",
        help="Modes in the widest guide, for --method modal.  [default: raised until --tol is met]",
    ),
)
solver_options = together(
    accuracy_options,
    click.option("--all-modes", is_flag=True, help="Drive every propagating mode, not only that of --mode."),
)


reflector_options = together(
    click.option("--half-angle", type=ANGLE, metavar="DEG", help="Half of the angle that the reflector subtends."),
    click.option("--f-over-d", type=float, metavar="RATIO", help="The reflector's f/D, in place of --half-angle."),
    click.option(
        "--phase-angle",
        type=ANGLE,
        metavar="DEG",
        help="Half-angle over which the phase centre is fitted.  [default: the reflector's, or the -10 dB angle]",
    ),
    click.option(
        "--focus",
        type=LENGTH,
        metavar="LENGTH",
        help="Where the reflector's focus lies, in mm or with a unit; negative is inside.  [default: the phase centre]",
    ),
)


def load_design(given: dict[str, Any], *, prefer_sections: bool = True, dish: "DishFile | None" = None) -> "Feed":
    """Takes the values of `design_options` out of a command's arguments, reads DESIGN, and says what it is.

    With `prefer_sections` and no DESIGN, the current folder's section list comes before its horn file.
    With `dish`, --set reaches that file's parameters too.
    """
    from hornsim.api.feed import Feed, as_hertz, check_plausible
    from hornsim.reading.load import read_source
    from hornsim.reading.plausible.understood import understood

    if given.get("jobs") and given.get("scheduler"):
        note("note: --jobs counts local processes, so with --scheduler the cluster's own workers set the number")
    design = given.pop("design")
    overrides = given.pop("overrides")
    reading = {name: given.pop(name) for name in ("units", "columns", "reverse", "outside", "metal")}
    if prefer_sections and overrides and not design and Path("sections.csv").exists() and Path("horn.yaml").exists():
        note("note: reading horn.yaml and not sections.csv, which has no parameters for --set to change")
        prefer_sections = False
    source = read_source(design, {} if dish else overrides, prefer_sections=prefer_sections, **reading)
    source = source.with_dish(dish, overrides) if dish else source
    hertz = as_hertz(given.get("frequencies"))
    feed = Feed(source, 0.0 if hertz is None else float(hertz[-1]))
    frequencies = (feed.frequencies if hertz is None else hertz).tolist()
    note(f"note: {source.paths[0]}: {understood(feed._merged, frequencies)}")
    check_plausible(feed, frequencies, given.get("mode", "TE11" if "port" in given else None))
    return feed


def take_dish_from_design(given: dict[str, Any]) -> None:
    """Lets a dish file stand last in DESIGN, or in its place. Its folder is then the design, if it needs one."""
    design = given["design"]
    if given["dish"] or not design or design[-1].is_dir():
        return
    from hornsim.reading.dish.file import is_dish_file, read_dish_file

    if is_dish_file(design[-1]):
        given["dish"], given["design"] = design[-1], design[:-1]
        if len(design) == 1 and not read_dish_file(design[0]).has_own_feed:
            given["design"] = (design[0].parent,)


def dish_file(given: dict[str, Any]) -> "DishFile | None":
    """The file that --dish names, or the dish.yaml beside the design if --diameter does not stand in its place."""
    from hornsim.reading.load import file_in

    folder = design_folder(given)
    path = given["dish"] or (file_in(folder, "dish") if folder.is_dir() and not given.get("diameter") else None)
    if path is None:
        return None
    from hornsim.reading.dish.file import read_dish_file

    return read_dish_file(path)


def dish_file_to_set(given: dict[str, Any]) -> "DishFile | None":
    """The `dish_file` if --set names one of its parameters. Otherwise the library finds it, if it needs it."""
    file = dish_file(given) if given["overrides"] else None
    return file if file and any(map(file.has_parameter, given["overrides"])) else None


def typed_options(given: dict[str, Any]) -> dict[str, Any]:
    """Only the options that were typed, so that the library knows which; and `jobs`, whose default there differs."""
    source = click.get_current_context().get_parameter_source
    return {name: given[name] for name in given if name == "jobs" or source(name) is not ParameterSource.DEFAULT}


def exit_status(converged: bool, given: dict[str, Any]) -> int:
    """The exit status of a solve. Someone who fixes the number of modes, and asks for no tolerance, misses nothing."""
    asked = click.get_current_context().get_parameter_source("tol") is not ParameterSource.DEFAULT
    return DONE if converged or (given["modes"] is not None and not asked) else MISSED


def design_folder(given: dict[str, Any]) -> Path:
    """Where a file that goes with DESIGN is looked for."""
    first: Path = given["design"][0] if given["design"] else Path()
    return first if first.is_dir() else first.parent
