"""Tasks in local processes."""

import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hornsim.progress import LISTENER
from hornsim.workers.base import Item, Result, Workers

if TYPE_CHECKING:
    from concurrent.futures import ProcessPoolExecutor

_CAN_FORK = sys.platform == "linux"
_WATCH_SECONDS = 0.3
_inherited: list[Any] = []  # in a forked child, the function that it was started for; it is never pickled


class Processes(Workers):
    """Local processes.

    Where forking is safe, each new function gets new ones, which start with all the set-up that this process holds.
    Elsewhere one pool lasts, and each of its processes keeps its own.
    """

    def __init__(self, count: int, stack: ExitStack) -> None:
        self.count, self.inherit = count, _CAN_FORK
        self._stack = stack.enter_context(ExitStack())
        self._pool: ProcessPoolExecutor | None = None
        self._function: Any = None

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        if len(items) < 2:
            return map(function, items)
        if self._pool is None or (self.inherit and function != self._function):
            self._stack.close()
            self._function = function
            self._pool = self._stack.enter_context(_pool(self.count, function if self.inherit else None))
        return self._pool.map(_run_inherited if self.inherit else function, items)


def available_cores() -> int:
    """The cores that this process may use, within a container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        count = min(count, math.ceil(int(quota) / int(period)))
    return count


@contextmanager
def _pool(count: int, inherited: Callable[[Any], Any] | None) -> Iterator["ProcessPoolExecutor"]:
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    context = multiprocessing.get_context("spawn" if inherited is None else "fork")
    abandoned = context.Event()
    pool = ProcessPoolExecutor(count, context, _start_child, (os.getpid(), abandoned, inherited))
    try:
        yield pool
    except BrokenExecutor:
        raise MemoryError from None  # the system kills a child for no other reason
    except (Exception, KeyboardInterrupt):
        abandoned.set()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_child(parent: int, abandoned: Any, inherited: Any) -> None:
    _inherited[:] = [inherited]

    def watch() -> None:
        while os.getppid() == parent and not abandoned.is_set():
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    LISTENER.set(None)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent alone reports an interrupt
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)


def _run_inherited(item: Any) -> Any:
    return _inherited[0](item)
