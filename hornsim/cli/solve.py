"""`hornsim solve`."""

from pathlib import Path
from typing import Any

import click

from hornsim.cli import options
from hornsim.cli.console import progress_bar, say


@click.command("solve", epilog=options.DESIGN_HELP)
@options.design_options
@options.frequency_option()
@options.output_option()
@options.solver_options
@options.mode_option
@click.option(
    "--temperature", type=float, default=290.0, metavar="K", show_default=True, help="Of the feed, for its noise."
)
@click.option(
    "--other-orders",
    is_flag=True,
    help="Also list the resonances in a sweep of the azimuthal orders that only a deviation excites.",
)
@options.worker_options
@options.plot_option
def command(output: Path, plot: bool, **given: Any) -> int:
    """Find the S-parameters, and write sparams.csv, modes.csv, a Touchstone file and plots.

    A sweep is also searched for resonances, wherever its points fall, which go in resonances.csv.
    """
    from hornsim.output.files import check_writable

    feed = options.load_design(given)
    check_writable(output)
    from hornsim.api.solve import solve

    with progress_bar():
        solution = solve(feed, **given)
    solution.save(output, plot=plot)
    say(f"{solution}\nResults are in {output}")
    return options.exit_status(solution.converged, given)
