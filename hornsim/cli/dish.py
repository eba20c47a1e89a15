"""`hornsim dish`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from hornsim.cli import options
from hornsim.cli.console import progress_bar, say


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
    _length("--roughness", "The surface's rms error.  [default: none]", default=0.0),
    click.option(
        "--elevation", type=options.ANGLE, default=30.0, metavar="DEG", show_default=True, help="Of the beam."
    ),
    _kelvin("--sky-temperature", 10.0, "The sky's brightness at the zenith. The default holds from 1 to 18 GHz."),
    _kelvin("--ground-temperature", 290.0, "The ground's brightness."),
    _kelvin("--temperature", 290.0, "The feed's physical temperature."),
    _kelvin("--receiver-temperature", 50.0, "The receiver's noise temperature, at the feed's port."),
)


@click.command("dish", epilog=options.DESIGN_HELP)
@options.design_options
@options.frequency_option()
@options.output_option()
@_length("--diameter", "Of the main reflector, in mm or with a unit, as 1.2m.", required=True)
@click.option("--f-over-d", type=float, metavar="RATIO", help="Its focal length over its diameter.")
@click.option(
    "--half-angle",
    type=options.ANGLE,
    metavar="DEG",
    help="In place of --f-over-d: half of the angle that the dish, or its subreflector, subtends at the feed.",
)
@_length("--focus", "Where the focus lies; negative is inside the horn.  [default: at each frequency's phase centre]")
@dish_options
@click.option("--theta", metavar="START:STOP:STEP", help="Degrees, of the antenna's pattern.  [default: six sidelobes]")
@options.mode_option
@options.accuracy_options
@options.worker_options
@options.plot_option
def command(output: Path, plot: bool, **given: Any) -> int:
    """Put the feed on a reflector, and write its gain, beam and G/T to dish.csv, dish_pattern.csv and plots."""
    from hornsim.output.files import check_writable

    feed = options.load_design(given)
    check_writable(output)
    from hornsim.api.dish import dish

    with progress_bar():
        if "sky_temperature" not in options.typed_options(given):
            del given["sky_temperature"]  # the library warns where its own default does not hold
        found = dish(feed, **given)
    found.save(output, plot=plot)
    say(f"{found}\nResults are in {output}")
    return options.exit_status(found.converged, given)
