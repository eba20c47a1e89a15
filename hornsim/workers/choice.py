"""Picks the workers that a run asks for."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from hornsim.workers.base import Workers
from hornsim.workers.cores import available_cores
from hornsim.workers.local import Processes
from hornsim.workers.process_settings import one_blas_thread


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """Workers with one thread of BLAS each: the cluster at `scheduler`, or at most `jobs` processes and one a core."""
    with ExitStack() as stack:
        stack.enter_context(one_blas_thread())
        count = min(jobs or sys.maxsize, available_cores())
        if scheduler is not None:
            from hornsim.workers.cluster import open_cluster

            yield stack.enter_context(open_cluster(scheduler))
        elif count == 1 or _is_daemonic():
            yield Workers()
        else:
            yield Processes(count, stack)


def _is_daemonic() -> bool:
    """Whether this process, as a worker of multiprocessing's pools or of Dask, may start none of its own."""
    multiprocessing = sys.modules.get("multiprocessing")  # such a process has imported it; any other is spared the time
    return multiprocessing is not None and bool(multiprocessing.current_process().daemon)
