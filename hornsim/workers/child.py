"""One local process that runs tasks, from both ends of its pipe.

Each has a pipe of its own, and shares no queue or lock. A pool's process that is killed while it holds the pool's lock,
or half way through an answer, leaves the rest waiting for ever; here its pipe just ends.
"""

import math
import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from hornsim.progress import DEADLINE, LISTENER
from hornsim.workers.memory import SHARE
from hornsim.workers.process_settings import keep_freed_memory

Function = Callable[[Any], Any]

# The parent's ends of every pipe. A forked child closes its copies, or they would keep its siblings' pipes open.
_parent_ends: set[Any] = set()
_STARTING = threading.Lock()


class Answer(NamedTuple):
    """What a task returned or raised."""

    result: Any
    error: Exception | None = None


class Child:
    """Forked, it has `function` and all this process's set-up. Otherwise loky starts it, without the user's script."""

    def __init__(self, function: Function, *, fork: bool) -> None:
        if fork:
            context: Any = multiprocessing.get_context("fork")
        else:
            from loky.backend import get_context

            context = get_context("loky")
        self.function: Function | None = function if fork else None
        with _STARTING:
            self.pipe, far = context.Pipe()
            lifeline, self._lifeline = context.Pipe(duplex=False)
            _parent_ends.update((self.pipe, self._lifeline))
            self._process = context.Process(target=_serve, args=(far, lifeline, self.function), daemon=True)
            self._process.start()
            far.close()
            lifeline.close()

    def give(self, function: Function, item: Any, share: float) -> None:
        """The task may take `share` bytes. If the process has died, the next read of its pipe says so."""
        is_new = function != self.function
        self.function = function
        with suppress(OSError):
            self.pipe.send((function if is_new else None, item, share))

    def stop(self) -> int | None:
        """Ends it at once, busy or not, and gives its exit code."""
        for end in (self.pipe, self._lifeline):
            _parent_ends.discard(end)
            end.close()
        self._process.terminate()
        self._process.join()
        code: int | None = self._process.exitcode
        return code


def _serve(pipe: Any, lifeline: Any, function: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent alone reports an interrupt
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    LISTENER.set(None)
    keep_freed_memory()
    DEADLINE.set(math.inf)  # the parent keeps the time, and stops this process
    for end in _parent_ends:
        end.close()
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            new, item, share = pipe.recv()
            SHARE.set(share)
            if new is not None:
                function = new
                _limit_threads()
            try:
                pipe.send(Answer(function(item)))
            except Exception as error:
                error.add_note(f"In a worker:\n{traceback.format_exc()}")
                pipe.send(Answer(None, error))
    os._exit(0)


def _end_with_parent(lifeline: Any) -> None:
    """Nothing is ever sent on it: it ends when the parent does, on any system."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(0)


def _limit_threads() -> None:
    """After a function has arrived, since only that loads BLAS. A forked child has its parent's limit."""
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)
