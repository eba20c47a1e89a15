"""Tasks on a Dask cluster. Dask runs a task again if the worker that had it dies."""

import asyncio
import logging
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from hornsim.errors import HornsimWarning, InputError
from hornsim.workers.base import Item, Result, Workers, one_blas_thread

CONNECT_SECONDS = 4
_PATIENCE_SECONDS = 60  # for a cluster that has lost every worker to get one back
_TURN = threading.Lock()  # tasks in one process share their set-up, and Python would interleave them to no gain


class Cluster(Workers):
    """The workers of one scheduler."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self.count = max(2, sum(client.nthreads().values()))

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        from distributed import KilledWorker

        # Tasks are closed over, so that Dask does not search their tuples for tasks of its own.
        futures = [self._client.submit(_Task(function, item), pure=False, retries=1) for item in items]
        futures.reverse()
        try:
            while futures:
                yield self._result(futures.pop())
        except (KilledWorker, ModuleNotFoundError) as problem:
            raise OSError(f"the workers at {self._address} could not run a task ({problem})") from None

    def _result(self, future: Any) -> Any:
        try:
            while True:
                try:
                    return future.result(timeout=_PATIENCE_SECONDS)
                except TimeoutError:
                    if not self._client.nthreads():
                        raise OSError(f"the scheduler at {self._address} has no workers left; start one") from None
        except CancelledError:
            raise OSError(f"lost the scheduler at {self._address}; check that it still runs") from None


class _Task:
    def __init__(self, function: Callable[[Any], Any], item: Any) -> None:
        self._function, self._item = function, item

    def __call__(self) -> Any:
        with _TURN, one_blas_thread():
            return self._function(self._item)


@contextmanager
def open_cluster(address: str) -> Iterator[Cluster]:
    """Connects, or says within seconds why it cannot."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install hornsim with its extra, as hornsim[cluster]") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        with ThreadPoolExecutor(1) as thread:  # the caller may have an event loop of its own running
            thread.submit(asyncio.run, _greet(address)).result()
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, AssertionError, KeyError):
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address}; start one with `dask scheduler`, "
            "and give the address that it prints, as in tcp://HOST:8786"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            message = f"the scheduler at {address} has no workers yet; start one with `dask worker {address}`"
            warnings.warn(message, HornsimWarning, stacklevel=3)
        yield Cluster(client, address)


async def _greet(address: str) -> None:
    """A client's own time-out covers only the connection, and it waits for ever on a port that is open but silent."""
    from distributed import Security, rpc

    async with rpc(address, connection_args=Security().get_connection_args("client")) as scheduler:
        identity = await asyncio.wait_for(scheduler.identity(), CONNECT_SECONDS)
    if identity["type"] != "Scheduler":
        raise OSError(f"{address} is a {identity['type']}")
