"""`hornsim gradient`."""

from pathlib import Path
from typing import Any

import click

from hornsim.cli import options
from hornsim.cli.console import DONE, MISSED, progress_bar, say
from hornsim.cli.dish import dish_options, model_option


@click.command("gradient", epilog=options.DESIGN_HELP)
@options.design_options
@click.option(
    "--figure",
    "figures",
    multiple=True,
    metavar="NAME",
    help="A column of sparams.csv or metrics.csv, or with a dish of dish.csv. May be repeated.  "
    "[default: return_loss_db, cross_pol_db and gain_dbi]",
)
@options.frequency_option()
@options.output_option()
@options.reflector_options
@options.dish_file_option
@model_option
@click.option("--diameter", type=options.LENGTH, metavar="LENGTH", help="Of a dish, as for hornsim dish.")
@dish_options
@options.mode_option
@options.tol_option
@options.port_option
@options.worker_options
@options.plot_option
def command(output: Path, plot: bool, **given: Any) -> int:
    """Find the derivative of each figure by every named parameter, and write gradient.csv and a plot."""
    from hornsim.output.files import check_writable

    feed = options.load_design(given, prefer_sections=False, dish=options.dish_file_to_set(given))
    check_writable(output)
    from hornsim.api.gradient import gradient

    with progress_bar():
        found = gradient(feed, **options.typed_options(given))
    found.save(output, plot=plot)
    say(f"{found}\nResults are in {output}")
    return DONE if found.converged else MISSED
