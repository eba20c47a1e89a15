"""The one exception and the one warning that hornsim raises on purpose, and how a warning is given or held back.

Python's warning filters belong to the whole process, so hornsim mutes its own warnings by a context variable, which
belongs to one thread.
"""

import inspect
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_MUTED: ContextVar[list[str] | None] = ContextVar("muted", default=None)
_FILTERING = threading.RLock()


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cure; the command line exits 2."""


class HornsimWarning(UserWarning):
    """Something that the user should know about a result that is still delivered."""


def warn(message: str) -> None:
    """Gives a HornsimWarning at the line that called into the package, unless this thread's warnings are muted."""
    muted = _MUTED.get()
    if muted is None:
        warnings.warn(message, HornsimWarning, stacklevel=_caller_level())
    else:
        muted.append(message)


@contextmanager
def muted_warnings() -> Iterator[list[str]]:
    """Holds back what `warn` is given in this thread, and yields the list in which the messages gather."""
    messages: list[str] = []
    token = _MUTED.set(messages)
    try:
        yield messages
    finally:
        _MUTED.reset(token)


@contextmanager
def ignored_library_warnings(*, message: str = "", module: str = "") -> Iterator[None]:
    """Ignores another library's warnings, chosen by regular expressions for the start of their text or their module.

    Only a filter can do that. Threads take turns, since two `catch_warnings` that overlap leave a filter behind.
    """
    with _FILTERING, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message, module=module)
        yield


def _caller_level() -> int:
    """The `stacklevel`, counted from `warn`, of the frame just outside the package's outermost one."""
    frame = inspect.currentframe()
    depth = outermost = 0
    while frame is not None:
        if frame.f_globals.get("__name__", "").startswith("hornsim."):
            outermost = depth
        frame = frame.f_back
        depth += 1
    return outermost + 1


class OutOfReach(Exception):
    """A level of accuracy would take more memory than a machine can be expected to have."""
