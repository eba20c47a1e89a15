"""Plots are drawn with matplotlib's own defaults, whatever the user has set, and are never worth a run's tables."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress

from hornsim.errors import warn

_DRAWING = threading.RLock()  # matplotlib's settings belong to the whole process, so threads take turns


@contextmanager
def default_settings() -> Iterator[None]:
    """Import the modules that draw, make the figure and save it, all within. The user's settings then come back."""
    with _DRAWING:
        _import_matplotlib()
        import matplotlib

        with matplotlib.rc_context():
            matplotlib.rcdefaults()
            yield


@contextmanager
def optional_plots() -> Iterator[None]:
    """As `default_settings`, for plots that go with tables: a failure is only a warning."""
    try:
        with _unfailing_start():
            yield
    except Exception as problem:
        reason = f"{type(problem).__name__}: {problem}".splitlines()[0]
        warn(f"a plot could not be drawn ({reason}); the tables are whole")


def _unfailing_start() -> AbstractContextManager[None]:
    """Where matplotlib cannot be imported, the block's own import of it tells why."""
    try:
        with _DRAWING:
            _import_matplotlib()
    except Exception:
        return nullcontext()
    return default_settings()


def _import_matplotlib() -> None:
    """The import fails if MPLBACKEND names a backend that is not installed here, as a notebook's often is not."""
    if "matplotlib" in sys.modules:
        return
    backend = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    finally:
        if backend is not None:
            os.environ["MPLBACKEND"] = backend
    if backend:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = backend
