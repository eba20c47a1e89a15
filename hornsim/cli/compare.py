"""`hornsim compare`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from hornsim.cli import options
from hornsim.cli.console import say

COMPARE_OPTIONS = ("shift", "ports", "freq", "e_plane", "boresight", "gain", "normalise")


def _shifts(ctx: click.Context, param: click.Parameter, entries: tuple[str, ...]) -> dict[int, float]:
    shifts: dict[int, float] = {}
    for entry in entries:
        port, _, length = entry.rpartition("=")
        number = click.INT(port or "1", param, ctx)
        if number in shifts:
            raise click.BadParameter(f"port {number} is shifted twice; keep one")
        shifts[number] = options.LENGTH.convert(length, param, ctx)
    return shifts


def _ports(ctx: click.Context, param: click.Parameter, entries: tuple[str, ...]) -> dict[str, list[int]]:
    choices: dict[str, list[int]] = {}
    for entry in entries:
        name, _, numbers = entry.rpartition("=")
        ports = [click.INT(number, param, ctx) for number in numbers.split(",")]
        named = [port for port in ports if port]
        if not named or min(named) < 0 or len(set(named)) < len(named) or name in choices:
            raise click.BadParameter("name each port of a result once, as in --ports 1,3")
        choices[name] = ports
    return choices


def comparison_options(frequency_flag: str) -> Callable[[options.Command], options.Command]:
    """The options that bring a file to a footing with the first result. They give the `COMPARE_OPTIONS`."""
    return options.together(
        click.option(
            "--shift",
            multiple=True,
            metavar="[PORT=]LENGTH",
            callback=_shifts,
            help="Add this much of its own guide to the first result's port; negative takes it away. May be repeated.",
        ),
        click.option(
            "--ports",
            multiple=True,
            metavar="[FILE=]N,N",
            callback=_ports,
            help="The file's ports that stand for ports 1, 2, ... of the first result; 0 skips one. May be repeated.",
        ),
        click.option(
            frequency_flag,
            "freq",
            multiple=True,
            metavar="F",
            help="The frequency of a pattern file that gives none. Repeat it, or give a sweep, for a .cut of several.",
        ),
        click.option(
            "--e-plane",
            type=click.Choice(["0", "90"]),
            help="The phi of the E-plane, in a table whose cuts go by phi.  [default: 0]",
        ),
        click.option(
            "--boresight",
            type=options.FiniteRange(-360, 360),
            metavar="DEG",
            help="The theta of the axis in the pattern files.  [default: 0, or 180 if the beam is there]",
        ),
        click.option(
            "--gain",
            type=click.Choice(["realised", "ieee", "directivity"], case_sensitive=False),
            help="What the levels are, in a file that does not say.  [default: as the other result]",
        ),
        click.option("--normalise", is_flag=True, help="Compare patterns in dB under their own peaks."),
    )


@click.command("compare")
@click.argument("results", nargs=-1, type=click.Path(path_type=Path, readable=False))
@comparison_options("--freq")
@options.output_option("comparison")
@options.plot_option
def command(results: tuple[Path, ...], output: Path, plot: bool, **given: Any) -> None:
    """Overlay results with those of a bench or another solver, and print how each differs from the first.

    RESULTS are result folders, Touchstone files, far fields (.cut, .grd, .ffd, .ffs), or tables and workbooks of
    S-parameters, gain or patterns.
    """
    from hornsim.api.compare.comparison import compare, compare_options

    found = compare(results, compare_options(**given))
    found.save(output, plot=plot)
    say(f"{found}\nResults are in {output}")
