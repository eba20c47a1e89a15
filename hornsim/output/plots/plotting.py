"""Plots are drawn with matplotlib's own defaults, whatever the user has set, and are never worth a run's tables."""

import os
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any

from hornsim.errors import warn

_DRAWING = threading.RLock()  # matplotlib's settings and fonts belong to the whole process, so threads take turns
_NOT_OF_STYLE = ("backend", "interactive", "toolbar", "_")  # how these settings start; they are never touched


@contextmanager
def temporary_settings(wanted: Mapping[Any, Any]) -> Iterator[None]:
    """Sets those of matplotlib's settings that differ from these, and puts them back."""
    from matplotlib import rcParams

    with _DRAWING:
        earlier = {key: rcParams[key] for key, value in wanted.items() if rcParams[key] != value}
        rcParams.update({key: wanted[key] for key in earlier})
        try:
            yield
        finally:
            rcParams.update(earlier)


def default_settings() -> AbstractContextManager[None]:
    """Import the modules that draw, make the figure and save it, all within. The user's settings then come back."""
    _import_matplotlib()
    from matplotlib import rcParamsDefault

    return temporary_settings(
        {key: rcParamsDefault[key] for key in rcParamsDefault if not key.startswith(_NOT_OF_STYLE)}
    )


@contextmanager
def optional_plots() -> Iterator[None]:
    """A block that draws with the default settings, for plots that go with tables: a failure is only a warning."""
    try:
        with _unfailing_start():
            yield
    except Exception as problem:
        reason = f"{type(problem).__name__}: {problem}".splitlines()[0]
        warn(f"a plot could not be drawn ({reason}); the tables are whole")


def _unfailing_start() -> AbstractContextManager[None]:
    """Where matplotlib cannot be imported, the block's own import of it tells why."""
    try:
        return default_settings()
    except Exception:
        return nullcontext()


def _import_matplotlib() -> None:
    """The import fails if MPLBACKEND names a backend that is not installed here, as a notebook's often is not."""
    with _DRAWING:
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
