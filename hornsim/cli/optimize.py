"""`hornsim optimize`."""

import re
from pathlib import Path
from typing import Any

import click

from hornsim.cli import options
from hornsim.cli.console import DONE, MISSED, note, progress_bar, say
from hornsim.errors import InputError

_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600}


def _duration(ctx: click.Context, param: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    match = re.fullmatch(r"\s*(\d{1,9}(?:\.\d*)?)\s*([a-z]*)\s*", text.lower())
    if not match or match[2] not in _SECONDS or not float(match[1]):
        raise click.BadParameter(f"{text!r} is not a time; write 90s, 10min or 2h")
    return float(match[1]) * _SECONDS[match[2]]


@click.command("optimize", epilog=options.DESIGN_HELP)
@options.design_options
@options.goals_option
@options.dish_file_option
@options.output_option("optimized")
@click.option("--time", "seconds", callback=_duration, metavar="TIME", help="End the run after 90s, 10min or 2h, say.")
@click.option(
    "--seed", type=click.IntRange(0, 2**32 - 1), metavar="N", help="Of a global search.  [default: the goal file's]"
)
@click.option("--restart", is_flag=True, help="Start afresh, and not from the journal in the output folder.")
@options.tol_option
@options.worker_options
@options.plot_option
def command(goals: Path | None, output: Path, **given: Any) -> int:
    """Move the parameters that a goal file names until its goals are met. Run it again to resume."""
    folder = options.design_folder(given)
    feed = options.load_design(given, prefer_sections=False, dish=options.dish_file_to_set(given))
    goals = goals or folder / "goals.yaml"
    if not goals.exists():
        raise InputError(f"{goals}: there is no goal file; write one, or name it with --goals")
    from hornsim.api.optimize import optimize

    to_resume = ", without --restart" if given["restart"] else ""
    try:
        with progress_bar():
            optimum = optimize(feed, goals, output, **given)
    except KeyboardInterrupt:
        note(f"note: the same command goes on from here{to_resume}")
        raise
    say(f"{optimum}\nThe design and its report are in {output}")
    if optimum.stop_reason:
        note(f"note: {optimum.stop_reason}{'' if optimum.finished else to_resume}")
    return DONE if optimum.met and optimum.converged else MISSED
