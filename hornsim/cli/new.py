"""`hornsim new`."""

import os
from pathlib import Path
from typing import Any

import click

from hornsim.cli.console import note, progress_bar, say


@click.command("new")
@click.option("--band", metavar="LOW:HIGH", help="Of the horn, as in 10.7GHz:14.5GHz.")
@click.option("--gain", type=float, metavar="DBI", help="At the centre of the band.")
@click.option("--taper", type=float, metavar="DB", help="Edge taper at the centre of the band, in place of --gain.")
@click.option(
    "--angle", type=float, metavar="DEG", help="From the axis, at which the taper holds, or a subreflector ends."
)
@click.option("--kind", metavar="KIND", help="corrugated (the default), spline, potter or choke.")
@click.option(
    "--outside",
    metavar="MODEL",
    help="The true outside: wall or flange. With --from: flange, guide, or a wall's thickness such as 2mm.",
)
@click.option("--metal", metavar="NAME", help="By name or in S/m. Without it the metal is perfect.")
@click.option(
    "--input",
    metavar="PORT",
    help="Match the horn to a guide (WR75, WC69, 19x9.5mm or a diameter), or give it a probe or a septum polariser.",
)
@click.option("--cutter", metavar="RADIUS", help="With --input: of the corners that milling leaves.")
@click.option("--thinnest-metal", metavar="LENGTH", help="The thinnest tooth or wall that the shop makes.")
@click.option("--narrowest-slot", metavar="LENGTH", help="The narrowest slot that the shop cuts.")
@click.option("--deepest-slot", metavar="LENGTH", help="The deepest slot that the shop cuts.")
@click.option("--no-undercuts", is_flag=True, help="Use no ring-loaded slots.")
@click.option("--stock", metavar="LENGTHS", help="Make it of plates of these thicknesses, as in 0.2mm,0.5mm.")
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
@click.option(
    "--dish",
    metavar="KIND",
    help="Write a dish file: prime, offset, cassegrain, gregorian, offset_cassegrain, offset_gregorian or ring_focus. "
    "With --band, a horn that lights it too.",
)
@click.option("--diameter", metavar="LENGTH", help="With --dish: of the main reflector, as in 1.2m.")
@click.option("--f-over-d", type=float, metavar="RATIO", help="With --dish: its focal length over its diameter.")
@click.option("--clearance", metavar="LENGTH", help="With an offset --dish: from its axis to its nearer edge.")
@click.option("--sub-diameter", metavar="LENGTH", help="With --dish: of the subreflector.")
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

    A starting horn comes with a goal file. With --dish, write a reflector antenna. No file is replaced.
    """
    from hornsim.api.new import new

    had_goals = os.path.lexists(output / "goals.yaml")
    with progress_bar():
        feed = new(output, **given)
    where = "" if output == Path() else f" {output}"
    if feed:
        rod = " and rod.yaml" if (output / "rod.yaml").exists() else ""
        mouth = 2 * feed._merged.mouth[-1].outer
        say(f"wrote {output / 'horn.yaml'}{rod}: {feed.length:.4g} mm long, with an aperture {mouth:.4g} mm across")
    if feed and given["dish"] is None:
        freq = "" if feed.frequencies.size else " --freq FREQUENCY"
        say(f"Next: hornsim solve{where}{freq} && hornsim pattern{where}")
    else:
        say(f"wrote {output / 'dish.yaml'}\nNext: hornsim draw{where} && hornsim dish{where}")
    if given["band"] is not None and had_goals:
        note(f"note: {output / 'goals.yaml'} was there already and is kept, so no goal file was written for this horn")
    elif given["band"] is not None:
        say(f"To improve it by {output / 'goals.yaml'}: hornsim optimize{where}")
