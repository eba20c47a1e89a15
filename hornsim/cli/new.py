"""`hornsim new`."""

from pathlib import Path
from typing import Any

import click

from hornsim.cli.console import progress_bar, say

_OF_DISHES = ("dish", "diameter", "f_over_d", "clearance", "sub_diameter")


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

    With --dish, write a reflector antenna. No file is replaced.
    """
    from hornsim.api.new import new, refuse_beside

    if given["dish"] is not None:
        _write_dish(output, given)
        return
    refuse_beside({name: given.pop(name) for name in _OF_DISHES}, "no --dish")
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


def _write_dish(output: Path, given: dict[str, Any]) -> None:
    from hornsim.api.keywords import keywords_of
    from hornsim.api.new import refuse_beside
    from hornsim.api.new_dish import new_dish

    taken = {name: given.pop(name) for name in keywords_of(new_dish) if name in given}
    given["from"] = given.pop("source")
    refuse_beside({name: None if value is False else value for name, value in given.items()}, "--dish")
    with progress_bar():
        written = new_dish(output, **taken)
    where = "" if output == Path() else f" {output}"
    say(f"wrote {' and '.join(map(str, written))}\nNext: hornsim draw{where} && hornsim dish{where}")
