"""`hornsim tolerance`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from hornsim.cli import options
from hornsim.cli.console import DONE, MISSED, note, progress_bar, say
from hornsim.cli.unfinished import keeping_unfinished


def _error_option(name: str, default: str, subject: str) -> Callable[[Any], Any]:
    help_text = f"Greatest error, either way, in {subject}."
    return click.option(name, default=default, metavar="LENGTH", show_default=True, help=help_text)


@click.command("tolerance", epilog=options.DESIGN_HELP)
@options.design_options
@options.goals_option
@options.dish_file_option
@options.frequency_option("Without a goal file, a frequency to solve at")
@options.output_option("tolerance")
@_error_option("--radius", "0.02mm", "each radius")
@_error_option("--length", "0.02mm", "each length")
@_error_option("--position", "0.05mm", "where each body of the rod file starts, and where each loose part stands")
@click.option(
    "--permittivity",
    type=float,
    default=1.0,
    metavar="PERCENT",
    show_default=True,
    help="Greatest error, either way, in the eps_r of each part.",
)
@click.option(
    "--concentricity", metavar="LENGTH", help="Greatest distance from the axis of each rod, tube and loose part."
)
@click.option("--tilt", metavar="ANGLE", help="Greatest tilt of each of those, in degrees.")
@click.option("--ovality", metavar="LENGTH", help="Greatest error, either way, in the radius of each oval body.")
@click.option(
    "--plate-concentricity", metavar="LENGTH", help="Greatest distance from the axis of each groove, tooth and step."
)
@click.option("--plate-tilt", metavar="ANGLE", help="Greatest tilt of each such plate, in degrees.")
@click.option("--plate-ovality", metavar="LENGTH", help="Greatest error, either way, in the radius of each oval plate.")
@click.option(
    "--cumulative/--no-cumulative",
    default=None,
    help="Each plate is out of line from the one before, so errors add up.",
)
@click.option(
    "--distribution",
    type=click.Choice(["uniform", "normal"]),
    default="uniform",
    show_default=True,
    help="A normal one has its limits at three standard deviations.",
)
@click.option("--samples", type=int, default=200, metavar="N", show_default=True, help="Horns to make.")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", show_default=True, help="Of the errors.")
@click.option("--exact", is_flag=True, help="Solve every sample whole, and take none from the derivatives.")
@options.tol_option
@options.port_option
@options.mode_option
@options.worker_options
@options.plot_option
def command(goals: Path | None, output: Path, plot: bool, **given: Any) -> int:
    """Solve many copies with random machining errors: percentiles, yield, and the dimensions that matter most."""
    from hornsim.output.files import check_writable

    beside = options.design_folder(given) / "goals.yaml"
    if goals is None and not options.typed_options(given).keys() & {"frequencies", "mode"} and beside.exists():
        goals = _unless_unedited(beside)
    feed = options.load_design(given, prefer_sections=False, dish=options.dish_file_to_set(given))
    check_writable(output)
    from hornsim.api.tolerance import tolerance

    with progress_bar(), keeping_unfinished(output, plot):
        spread = tolerance(feed, goals, **options.typed_options(given))
    spread.save(output, plot=plot)
    say(f"{spread}\nResults are in {output}")
    return DONE if spread.converged else MISSED


def _unless_unedited(goals: Path) -> Path | None:
    """The goal file beside the design. One that is as `hornsim new` wrote it holds nobody's requirements yet."""
    from hornsim.design.starters.goal_file import is_as_written

    if goals.is_file() and is_as_written(goals.read_text(encoding="utf-8", errors="replace")):
        note(f"note: for the yield against the goals that hornsim new wrote, add --goals {goals}")
        return None
    note(f"note: the bands and goals are those of {goals}")
    return goals
