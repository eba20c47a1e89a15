"""The `hornsim` command. Its help needs no numpy: each command is loaded only when it is asked for."""

import gc
import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

import click

from hornsim.cli.console import BAD_INPUT, DONE, FAILED, note, show_warning
from hornsim.errors import HornsimWarning, InputError
from hornsim.version import VERSION
from hornsim.workers.process_settings import keep_freed_memory

# Command NAME is the object `command` in hornsim/cli/NAME.py. The order is that of a design's life.
COMMANDS = {
    "new": "Write a starting horn or reflector, or copy an example.",
    "merge": "Cut a horn and a rod into one section list.",
    "draw": "Write a picture, a workshop drawing, or solids for CAD.",
    "solve": "Find the S-parameters and the modes at the aperture.",
    "pattern": "Find the far field and the figures of merit.",
    "dish": "Put the feed on a reflector: gain, beam and G/T.",
    "fields": "Draw the field inside the feed and across its aperture.",
    "compare": "Overlay results with each other, or with files from elsewhere.",
    "gradient": "Find the derivative of any figure by every parameter.",
    "optimize": "Move dimensions until the goals are met.",
    "tolerance": "Find what machining errors do to the results.",
    "report": "Write a data sheet for the customer, as one HTML page.",
}

# The matrices are small, so cores are better spent on frequencies than inside BLAS. Each library reads its
# variable once, when numpy loads it.
BLAS_THREAD_VARIABLES = ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")

# Imports make a great many objects and next to no garbage; looking for it is a tenth of a short run.
_OBJECTS_BETWEEN_COLLECTIONS = 250_000


class LazyGroup(click.Group):
    """A group that lists its commands without importing them."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            import difflib

            nearest = difflib.get_close_matches(cmd_name, COMMANDS, n=1)
            if nearest and not ctx.resilient_parsing:
                ctx.fail(f"No such command {cmd_name!r}. Did you mean {nearest[0]!r}?")
            return None
        command: click.Command = importlib.import_module(f"hornsim.cli.{cmd_name}").command
        if cmd_name in ("solve", "pattern", "dish"):
            from hornsim.cli.vary import with_vary

            return with_vary(command)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, message="hornsim %(version)s")
def cli() -> None:
    """Analyse and design circular feed horns by mode matching.

    \b
    Exit status: 0 done; 2 bad input, with nothing written;
    3 results written, but --tol or a goal was missed; 1 anything else.
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command line and give its exit status. Every failure becomes a message on standard error."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", HornsimWarning)
        warnings.showwarning = show_warning
        try:
            status = cli.main(arguments, prog_name="hornsim", standalone_mode=False)
        except SystemExit as request:
            return request.code if isinstance(request.code, int) else FAILED if request.code else DONE
        except click.ClickException as problem:
            problem.show()
            return problem.exit_code
        except InputError as problem:
            note(f"error: {problem}")
            return BAD_INPUT
        except (click.Abort, KeyboardInterrupt):
            note("interrupted")
            return FAILED
        except Exception as problem:
            if os.environ.get("HORNSIM_TRACEBACK"):
                raise
            note(f"error: {_explanation(problem)}")
            return FAILED
    return status if isinstance(status, int) else DONE


def _explanation(problem: Exception) -> str:
    if isinstance(problem, MemoryError):
        return "out of memory; try fewer frequencies, fewer --jobs or a looser --tol"
    if isinstance(problem, OSError):
        return f"{problem.filename}: {problem.strerror}" if problem.filename else str(problem)
    return f"{type(problem).__name__}: {problem}\nThis is a fault in hornsim. HORNSIM_TRACEBACK=1 shows where it is."


def main() -> NoReturn:
    """The program's entry point."""
    os.environ.update(dict.fromkeys(BLAS_THREAD_VARIABLES, "1"))
    os.environ.pop("MPLBACKEND", None)  # no plot needs a screen, and a notebook's backend may not be installed here
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if not {"-h", "--help", "--version"} & {*sys.argv}:  # which are not to wait for numpy
        keep_freed_memory()
    status = run()
    gc.freeze()
    sys.exit(status)
