"""What commands say: results on standard output; notes, warnings and progress on standard error."""

import errno
import os
import re
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, TextIO

from hornsim.errors import HornsimWarning
from hornsim.progress import listening

if TYPE_CHECKING:
    from rich.progress import Progress

# Exit statuses.
DONE = 0
FAILED = 1
BAD_INPUT = 2  # nothing was written
MISSED = 3  # results were written, but the tolerance or a goal was missed


QUIET_SECONDS = 0.5  # a run shorter than this shows no bar, and does not pay for importing one
REDRAW_SECONDS = 0.1  # often enough to look smooth, and seldom enough to cost nothing

# The keywords that messages name by `wording.setting`, and the option that stands for each.
_OPTIONS = {
    "of": "--of",
    "stock": "--stock",
    "frequencies": "--freq",
    "tol": "--tol",
    "method": "--method",
    "mode": "--mode",
    "modes": "--modes",
    "all_modes": "--all-modes",
}
_SETTING = re.compile(rf"`({'|'.join(_OPTIONS)})(?:=([^`]+))?`")


def say(text: str = "") -> None:
    """Print a result."""
    _print(with_options(text), sys.stdout)


def note(text: str) -> None:
    """Print something that is not a result."""
    _print(with_options(text), sys.stderr)


def with_options(message: str) -> str:
    """A message with each setting that it names respelt as the command line's option."""
    return _SETTING.sub(lambda found: " ".join(filter(None, (_OPTIONS[found[1]], found[2]))), message)


def _print(text: str, stream: TextIO | None) -> None:
    if stream is None:  # closed by the shell
        return
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as problem:
        if problem.errno not in (errno.EPIPE, errno.EINVAL):  # the second is a closed pipe on Windows
            raise
        # The reader has seen enough, as `head` does. The run goes on, and keeps its own exit status.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def show_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: TextIO | None = None,
    line: str | None = None,
) -> None:
    """A `warnings.showwarning` that leaves out the place in the source."""
    note(f"warning: {message}" if issubclass(category, HornsimWarning) else f"warning: {category.__name__}: {message}")


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress of whatever runs within, if standard error is a terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield
        return
    bar: Progress | None = None
    due = time.monotonic() + QUIET_SECONDS

    def report(stage: str, fraction: float) -> None:
        nonlocal bar, due
        if time.monotonic() < due:
            return
        if bar is None:
            bar = stack.enter_context(_rich_bar())
            bar.add_task(stage, total=1.0)
        bar.update(bar.task_ids[0], description=stage, completed=fraction, refresh=True)
        due = time.monotonic() + REDRAW_SECONDS

    with ExitStack() as stack, listening(report):
        yield


def _rich_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    # No refresh thread: the solver forks, and a lock that a thread holds at that moment stays held in the child.
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    )
