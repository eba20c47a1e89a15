"""`hornsim new`."""

from pathlib import Path
from typing import Any

import click

from hornsim.cli.console import progress_bar, say


@click.command("new")
@click.option("--band", metavar="LOW:HIGH", help="Of the horn, as in 10.7GHz:14.5GHz.")
@click.option("--gain", type=float, metavar="DBI", help="At the centre of the band.")
@click.option("--taper", type=float, metavar="DB", help="Edge taper at the centre of the band, in place of --gain.")
@click.option("--angle", type=float, metavar="DEG", help="From the axis, at which the taper holds.")
@click.option("--example", metavar="NAME", help="Copy a shipped design. `hornsim new` alone lists them.")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path, readable=False),
    default=".",
    metavar="FOLDER",
    help="Where to write.  [default: the current folder]",
)
def command(output: Path, **given: Any) -> None:
    """Write a starting horn for a band and a beam, or copy an example. No file is replaced."""
    from hornsim.api.new import new

    with progress_bar():
        feed = new(output, **given)
    where = "" if output == Path() else f" {output}"
    say(
        f"wrote {output / 'horn.yaml'}: {feed.length:.4g} mm long, with an aperture "
        f"{2 * feed.sections['outer_radius_mm'][-1]:.4g} mm across\n"
        f"Next: hornsim solve{where} && hornsim pattern{where}"
    )
