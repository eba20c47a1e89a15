"""`hornsim dish`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hornsim.cli import options
from hornsim.cli.console import progress_bar, say
from hornsim.errors import InputError

if TYPE_CHECKING:
    from hornsim.api.feed import Feed


def _kelvin(name: str, default: float, meaning: str) -> Callable[[Any], Any]:
    return click.option(name, type=float, default=default, metavar="KELVIN", show_default=True, help=meaning)


def _length(name: str, meaning: str, **settings: Any) -> Callable[[Any], Any]:
    return click.option(name, type=options.LENGTH, metavar="LENGTH", help=meaning, **settings)


dish_options = options.together(
    click.option(
        "--optics",
        type=click.Choice(["prime", "cassegrain", "gregorian"], case_sensitive=False),
        help="Where the feed is.  [default: prime, or cassegrain with a magnification]",
    ),
    click.option(
        "--magnification",
        type=float,
        metavar="M",
        help="Of the subreflector. Without it, --f-over-d is the equivalent one.",
    ),
    _length("--blockage", "Diameter of the shadow of the feed or the subreflector.  [default: none]", default=0.0),
    _length("--roughness", "The surface's rms error.  [default: the dish file's, or none]"),
    click.option(
        "--elevation", type=options.ANGLE, default=30.0, metavar="DEG", show_default=True, help="Of the beam."
    ),
    click.option(
        "--sky-temperature",
        type=float,
        metavar="KELVIN",
        help="The sky's brightness at the zenith.  [default: a clear sky by ITU-R P.676, or for rays 10]",
    ),
    _kelvin("--ground-temperature", 290.0, "The ground's brightness."),
    _kelvin("--temperature", 290.0, "The feed's physical temperature."),
    _kelvin("--receiver-temperature", 50.0, "The receiver's noise temperature, at the feed's port."),
    click.option("--solar-flux", type=float, metavar="SFU", help="The sun's flux, for its noise over the cold sky's."),
    click.option(
        "--polarisation",
        type=click.Choice(["linear", "x", "y", "rhcp", "lhcp"], case_sensitive=False),
        default="linear",
        show_default=True,
        help="Of the feed's drive; linear is x.",
    ),
)
model_option = click.option(
    "--model",
    type=click.Choice(["rays", "optics", "whole"], case_sensitive=False),
    help="Rays; physical optics; or a symmetric antenna solved whole, with its feed.  [default: optics with a dish "
    "file, and else rays]",
)


@click.command("dish", epilog=options.DESIGN_HELP)
@options.design_options
@options.frequency_option()
@options.output_option()
@options.dish_file_option
@model_option
@_length("--diameter", "In place of a dish file: of the main reflector, in mm or with a unit, as 1.2m.")
@click.option("--f-over-d", type=float, metavar="RATIO", help="Its focal length over its diameter.")
@click.option(
    "--half-angle",
    type=options.ANGLE,
    metavar="DEG",
    help="In place of --f-over-d: half of the angle that the dish, or its subreflector, subtends at the feed.",
)
@_length(
    "--focus", "Where the focus lies; negative is inside the horn.  [default: the dish file's, or the phase centre]"
)
@dish_options
@click.option("--theta", metavar="START:STOP:STEP", help="Degrees, of the antenna's pattern.  [default: six sidelobes]")
@click.option("--phi", metavar="ANGLES", help="Degrees of the cuts, as 0,90 or START:STOP:STEP.  [default: 0,45,90]")
@click.option(
    "--export",
    type=click.Choice(["sph", "grd", "ffd", "ffs", "cut"], case_sensitive=False),
    multiple=True,
    help="Also write the antenna's field for GRASP (sph, grd, cut), HFSS (ffd), or CST and Feko (ffs).",
)
@options.mode_option
@options.accuracy_options
@options.worker_options
@options.plot_option
def command(output: Path, plot: bool, export: tuple[str, ...], **given: Any) -> int:
    """Put the feed on a reflector, and write its gain, beam, sidelobes and G/T to dish.csv, cuts and plots.

    A dish file that gives a taper or a pattern as its feed needs no DESIGN.
    """
    from hornsim.output.files import check_writable

    feed = load_with_dish(given)
    check_writable(output)
    from hornsim.api.dish import dish
    from hornsim.api.dish.rays import NO_EXPORT

    if export and (given["model"] or ("rays" if given["diameter"] else None)) == "rays":
        raise InputError(NO_EXPORT)
    with progress_bar():
        found = dish(feed, **given)
    found.save(output, plot=plot, export=export)
    say(f"{found}\nResults are in {output}")
    return options.exit_status(found.converged, given)


def load_with_dish(given: dict[str, Any], *, prefer_sections: bool = True) -> "Feed | None":
    """The design, or None if the dish file gives the feed. A dish file may also stand in the place of DESIGN."""
    if given["sky_temperature"] is None:
        del given["sky_temperature"]  # the default depends on the model
    options.take_dish_from_design(given)
    file = options.dish_file(given)
    if file and file.has_own_feed and all(path.is_dir() for path in given["design"]):
        given |= {"dish": file.document.path, "parameters": given["overrides"]}
        for name in ("design", "overrides", "units", "columns", "reverse", "outside", "metal"):
            del given[name]
        return None
    if file and given["focus"] is not None:
        file = replace(file, focus=given["focus"])  # the antenna is checked as it is loaded
    return options.load_design(given, prefer_sections=prefer_sections, dish=file)
