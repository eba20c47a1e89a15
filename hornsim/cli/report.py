"""`hornsim report`."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from hornsim.cli import options
from hornsim.cli.compare import COMPARE_OPTIONS, comparison_options
from hornsim.cli.console import DONE, MISSED, note, progress_bar, say

_OF_THIS_MACHINE = ("jobs", "scheduler")  # they change no result


class _ReportCommand(click.Command):
    """A command that keeps the words that were typed, for the page to say how it was made."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["typed"] = shlex.join(["hornsim", "report", *_without_workers(args)])
        return super().parse_args(ctx, args)


def _without_workers(words: list[str]) -> Iterator[str]:
    flags = [f"--{name}" for name in _OF_THIS_MACHINE]
    pairs = zip(["", *words], words, strict=False)
    return (word for before, word in pairs if before not in flags and word.partition("=")[0] not in flags)


def _paths_option(name: str, metavar: str, meaning: str) -> Any:
    return click.option(
        name, multiple=True, type=click.Path(path_type=Path, readable=False), metavar=metavar, help=meaning
    )


@click.command("report", cls=_ReportCommand, epilog=options.DESIGN_HELP)
@options.design_options
@options.output_option("report.html", "FILE")
@options.goals_option
@options.dish_file_option
@options.frequency_option("In place of the goal file's bands or the design's own, a frequency to show")
@_paths_option(
    "--results",
    "FOLDER",
    "Earlier results, which are used if they are of this design. May be repeated.  [default: results and tolerance, "
    "here or beside the design]",
)
@click.option("--half-angle", type=options.ANGLE, metavar="DEG", help="Of the reflector, if there is no goal file.")
@click.option("--f-over-d", type=float, metavar="RATIO", help="The reflector's f/D, in place of --half-angle.")
@_paths_option("--measured", "FILE", "A measurement to lay over the calculation, as compare reads it. May be repeated.")
@comparison_options("--measured-freq")
@options.tol_option
@options.port_option
@options.mode_option
@options.worker_options
def command(output: Path, **given: Any) -> int:
    """Write a data sheet as one HTML page: the verdict on each goal, the curves, the model and the drawing."""
    from hornsim.api.report import page_path, report
    from hornsim.output.files import check_writable

    check_writable(page_path(output).parent)
    options.take_dish_from_design(given)
    feed = options.load_design(given, prefer_sections=False, dish=options.dish_file_to_set(given))
    compare = {name: given.pop(name) for name in COMPARE_OPTIONS}
    chosen = options.typed_options(given) | {"dish": given["dish"]}
    with progress_bar():
        found = report(feed, compare=compare, **chosen)
    found._save(output, click.get_current_context().meta["typed"])
    for line in found.notes:
        note(f"note: {line}")
    say(f"{found}\nwrote {output}")
    return DONE if found.met and found.converged else MISSED
