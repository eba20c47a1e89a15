"""`hornsim compare`."""

import math
from pathlib import Path

import click

from hornsim.cli import options
from hornsim.cli.console import say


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


@click.command("compare")
@click.argument("results", nargs=-1, type=click.Path(path_type=Path, readable=False))
@click.option(
    "--shift",
    multiple=True,
    metavar="[PORT=]LENGTH",
    callback=_shifts,
    help="Add this much of its own guide to a port of the first folder; negative takes it away. May be repeated.",
)
@click.option(
    "--ports",
    multiple=True,
    metavar="[FILE=]N,N",
    callback=_ports,
    help="The file's ports that stand for ports 1, 2, ... of the first result; 0 skips one. May be repeated.",
)
@click.option(
    "--freq",
    multiple=True,
    metavar="F",
    help="The frequency of a pattern file that gives none. Repeat it, or give a sweep, for a .cut of several.",
)
@click.option(
    "--e-plane",
    type=click.Choice(["0", "90"]),
    help="The phi of the E-plane, in a table whose cuts go by phi.  [default: 0]",
)
@click.option(
    "--boresight",
    type=click.FloatRange(-360, 360),
    metavar="DEG",
    help="The theta of the axis in the pattern files.  [default: 0, or 180 if the beam is there]",
)
@click.option(
    "--gain",
    type=click.Choice(["realised", "ieee", "directivity"], case_sensitive=False),
    help="What the levels are, in a file that does not say.  [default: as the other result]",
)
@click.option("--normalise", is_flag=True, help="Compare patterns in dB under their own peaks.")
@options.output_option("comparison")
@options.plot_option
def command(
    results: tuple[Path, ...],
    shift: dict[int, float],
    ports: dict[str, list[int]],
    freq: tuple[str, ...],
    e_plane: str | None,
    boresight: float | None,
    gain: str | None,
    normalise: bool,
    output: Path,
    plot: bool,
) -> None:
    """Overlay results with those of a bench or another solver, and print how each differs from the first.

    RESULTS are result folders, Touchstone files, far fields (.cut, .grd, .ffd, .ffs), or tables and workbooks of
    S-parameters, gain or patterns.
    """
    from hornsim.api.compare.comparison import CompareOptions, compare
    from hornsim.reading.quantities import parse_frequencies
    from hornsim.reading.results.contents import Scale

    if boresight is not None and math.isnan(boresight):
        raise click.BadParameter("give an angle in degrees", param_hint="--boresight")
    chosen = CompareOptions(
        shifts=shift,
        ports=ports,
        hertz=[each for entry in freq for each in parse_frequencies([entry]).tolist()],  # in the order that was typed
        e_plane=None if e_plane is None else float(e_plane),
        boresight=boresight,
        scale=None if gain is None else Scale[gain.upper()],
        normalise=normalise,
    )
    found = compare(results, chosen)
    found.save(output, plot=plot)
    say(f"{found}\nResults are in {output}")
