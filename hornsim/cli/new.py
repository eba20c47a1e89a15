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
@click.option("--kind", metavar="KIND", help="corrugated (the default), spline, potter or choke.")
@click.option(
    "--outside",
    metavar="MODEL",
    help="The true outside: wall or flange. With --from: flange, guide, or a wall's thickness such as 2mm.",
)
@click.option("--metal", metavar="NAME", help="By name or in S/m. Without it the metal is perfect.")
@click.option(
    "--from",
    "source",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="Write a table, spreadsheet, section list or DXF as a horn file with parameters.",
)
@click.option("--units", metavar="UNIT", help="With --from: the length unit of a file that names none.")
@click.option("--columns", metavar="NAMES", help="With --from: the columns of a table with no header, such as z,r.")
@click.option("--reverse", is_flag=True, help="With --from: turn it round, so that its other end is the input.")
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
    """Write a starting horn for a band and a beam, turn a table or drawing into a horn file, or copy an example.

    No file is replaced.
    """
    from hornsim.api.new import new

    with progress_bar():
        feed = new(output, **given)
    where = "" if output == Path() else f" {output}"
    rod = " and rod.yaml" if (output / "rod.yaml").exists() else ""
    freq = "" if feed.frequencies.size else " --freq FREQUENCY"
    say(
        f"wrote {output / 'horn.yaml'}{rod}: {feed.length:.4g} mm long, with an aperture "
        f"{2 * feed._merged.mouth[-1].outer:.4g} mm across\n"
        f"Next: hornsim solve{where}{freq} && hornsim pattern{where}"
    )
