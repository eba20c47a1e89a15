"""Settings of the whole process: those that a call borrows and gives back, and one for hornsim's own processes."""

import os
import threading
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_LARGEST_KEPT_BYTES = 30_000_000  # glibc learns from no block over 32 MiB

_LOCK = threading.Lock()
_borrowers: Counter[Hashable] = Counter()
_originals: dict[Hashable, Any] = {}


@contextmanager
def borrowed(name: Hashable, read: Callable[[], Any], write: Callable[[Any], object], value: Any) -> Iterator[None]:
    """A setting of the process has `value` while any thread is within. The last to leave puts the original back.

    If each thread put back what it had found, two that overlap would leave `value` behind.
    """
    with _LOCK:
        if not _borrowers[name]:
            _originals[name] = read()
            write(value)
        _borrowers[name] += 1
    try:
        yield
    finally:
        with _LOCK:
            _borrowers[name] -= 1
            if not _borrowers[name]:
                write(_originals.pop(name))


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The matrices are small, so a second thread inside BLAS only gets in the way."""
    with ExitStack() as stack:
        if os.environ.get("OPENBLAS_NUM_THREADS") != "1":
            from threadpoolctl import ThreadpoolController

            for blas in ThreadpoolController().select(user_api="blas").lib_controllers:
                stack.enter_context(borrowed(blas.filepath, blas.get_num_threads, blas.set_num_threads, 1))
        yield


def keep_freed_memory() -> None:
    """Spares page faults under glibc. It cannot be undone, so call it only in a process that is hornsim's own.

    glibc hands every large temporary back to the system, and pays a page fault for each page of the next, until it
    has seen a larger block freed. The next such block comes from its heap, and numpy asks Linux for huge pages there,
    which the small arrays that follow then use. Elsewhere this does nothing.
    """
    import numpy as np

    for _ in range(2):
        np.empty(_LARGEST_KEPT_BYTES, np.uint8)
