"""`hornsim pattern`."""

from pathlib import Path
from typing import Any

import click

from hornsim.cli import options
from hornsim.cli.console import progress_bar, say
from hornsim.cli.last_solve import default_frequencies

_FEW = 12  # frequencies, whose patterns someone might look through


@click.command("pattern", epilog=options.DESIGN_HELP)
@options.design_options
@options.frequency_option()
@options.output_option()
@click.option(
    "--theta", metavar="START:STOP:STEP", help="Degrees.  [default: 0:90:0.5, or to 180 with an outside wall]"
)
@options.reflector_options
@click.option(
    "--polarisation",
    type=click.Choice(["linear", "rhcp", "lhcp"], case_sensitive=False),
    default="linear",
    show_default=True,
    help="Of the drive in pattern.cut, and so of its components.",
)
@options.solver_options
@options.worker_options
@options.plot_option
def command(output: Path, plot: bool, polarisation: str, all_modes: bool, **given: Any) -> int:
    """Find the far field of TE11, and write pattern.csv, metrics.csv, pattern.cut and plots."""
    from hornsim.output.files import check_writable

    feed = options.load_design(given)
    check_writable(output)
    if given["frequencies"] is None:
        given["frequencies"] = default_frequencies(feed, output, _FEW)
    from hornsim.api.pattern import pattern

    with progress_bar():
        found = pattern(feed, **given)
    found.save(output, plot=plot, polarisation=polarisation)
    say(f"{found}\nResults are in {output}")
    return options.exit_status(found.converged, given)
