"""Long work says how far it has come, to whoever listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float], None]  # takes a stage's name and the fraction done

LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(stage: str, fraction: float) -> None:
    """Tells the listener, if there is one."""
    if listener := LISTENER.get():
        listener(stage, fraction)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """With None, the work within is one step of something greater, and keeps quiet."""
    token = LISTENER.set(listener)
    try:
        yield
    finally:
        LISTENER.reset(token)
