"""`hornsim pattern`."""

from pathlib import Path
from typing import Any

import click

from hornsim.cli import options
from hornsim.cli.console import progress_bar, say
from hornsim.cli.last_solve import default_frequencies

_MOST_DEFAULT_FREQUENCIES = 12  # as many patterns as someone might look through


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
    type=click.Choice(["linear", "x", "y", "rhcp", "lhcp"], case_sensitive=False),
    default="linear",
    show_default=True,
    help="Of the drive in a round port; linear is x. It sets the components of pattern.cut and the exports, and with "
    "a transition or deviations every result.",
)
@click.option(
    "--export",
    type=click.Choice(["sph", "grd", "ffd", "ffs", "cut"], case_sensitive=False),
    multiple=True,
    help="Also write the field for GRASP (sph, grd, or cut every 5 degrees), HFSS (ffd), or CST and Feko (ffs). "
    "May be repeated.",
)
@click.option(
    "--phi",
    metavar="ANGLES",
    help="Degrees of the cuts in cuts.csv, pattern.cut and pattern.grd, as 0,90 or START:STOP:STEP.  [default: "
    "0,45,90,135 for the cuts, and close steps for an export]",
)
@click.option(
    "--directivity", is_flag=True, help="Add directivity to pattern.csv, and scale the plot and other files to it."
)
@options.mode_option
@options.solver_options
@options.worker_options
@options.plot_option
def command(output: Path, plot: bool, **given: Any) -> int:
    """Find the far field, and write pattern.csv, metrics.csv, pattern.cut and plots.

    With a transition or deviations, cuts.csv has the co- and cross-polar cuts through the axis.
    With --all-modes, multimode.csv has the summed power of every mode that propagates, as a detector takes it.
    """
    from hornsim.output.files import check_writable

    feed = options.load_design(given)
    check_writable(output)
    if given["frequencies"] is None:
        given["frequencies"] = default_frequencies(feed, output, _MOST_DEFAULT_FREQUENCIES)
    from hornsim.api.feed import as_hertz
    from hornsim.api.pattern import pattern
    from hornsim.output.exports.choice import choose_exports
    from hornsim.output.tables.angles import read_angles
    from hornsim.waveguide.names import parse_mode

    saving = {name: given.pop(name) for name in ("export", "phi", "directivity")}
    # A slip in these is told before the solve, and not after it.
    order = parse_mode(given["mode"]).order
    exports = choose_exports(saving["export"], saving["phi"], order, order)
    if exports.kinds and (hertz := as_hertz(given["frequencies"])) is not None:
        exports.check_size(len(hertz), read_angles(given["theta"] or "0:90:0.5"))
    with progress_bar():
        found = pattern(feed, **given)
    found.save(output, plot=plot, **saving)
    say(f"{found}\nResults are in {output}")
    return options.exit_status(found.converged, given)
