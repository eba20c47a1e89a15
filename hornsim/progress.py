"""Long work says how far it has come, to whoever listens, and stops when its time is up."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

Listener = Callable[[str, float], None]  # takes a stage's name and the fraction done

LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)
DEADLINE: ContextVar[float] = ContextVar("deadline", default=math.inf)  # by `clock`


class OutOfTime(BaseException):
    """The work is past its `time_limit`. Like an interrupt, it passes through the handlers of ordinary errors."""


def report(stage: str, fraction: float) -> None:
    """Tells the listener, if there is one, what fraction of a stage is done."""
    if listener := LISTENER.get():
        listener(stage, fraction)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Sends the progress of the work within to `listener`. With None it keeps quiet, as one step of a greater job."""
    token = LISTENER.set(listener)
    try:
        yield
    finally:
        LISTENER.reset(token)


def clock() -> float:
    """Seconds from some fixed moment."""
    return monotonic()


def seconds_left() -> float:
    """The time until this thread's deadline, which is endless if it has none."""
    return DEADLINE.get() - clock()


def check_time() -> None:
    """Raises OutOfTime once the deadline has passed. A loop that may run for seconds calls it on each turn."""
    if seconds_left() <= 0:
        raise OutOfTime


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """The work within is stopped after so many seconds, at its next `check_time`. An outer limit still holds."""
    token = DEADLINE.set(min(DEADLINE.get(), clock() + seconds))
    try:
        yield
    finally:
        DEADLINE.reset(token)
