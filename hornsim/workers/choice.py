"""Picks the workers that a run asks for."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from hornsim.workers.base import Workers, one_blas_thread
from hornsim.workers.cores import available_cores
from hornsim.workers.local import Processes


@contextmanager
def open_workers(jobs: int | None = None, scheduler: str | None = None) -> Iterator[Workers]:
    """At most `jobs` local processes and one a core, or the cluster at `scheduler`."""
    with ExitStack() as stack:
        stack.enter_context(one_blas_thread())
        count = min(jobs or sys.maxsize, available_cores())
        if scheduler is not None:
            from hornsim.workers.cluster import open_cluster

            yield stack.enter_context(open_cluster(scheduler))
        elif count == 1:
            yield Workers()
        else:
            yield Processes(count, stack)
