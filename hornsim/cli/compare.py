"""`hornsim compare`."""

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
@click.option("--normalise", is_flag=True, help="Compare patterns in dB under their own peaks.")
@options.output_option("comparison")
@options.plot_option
def command(
    results: tuple[Path, ...],
    shift: dict[int, float],
    freq: tuple[str, ...],
    e_plane: str | None,
    normalise: bool,
    output: Path,
    plot: bool,
) -> None:
    """Overlay result folders, Touchstone files and patterns (CSV or .cut), and print how they differ from the first."""
    from hornsim.api.compare import compare
    from hornsim.reading.quantities import parse_frequencies

    hertz = [each for entry in freq for each in parse_frequencies([entry]).tolist()]  # in the order that was typed
    found = compare(results, shift, hertz, e_plane=None if e_plane is None else float(e_plane), normalise=normalise)
    found.save(output, plot=plot)
    say(f"{found}\nResults are in {output}")
