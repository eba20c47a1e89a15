"""Tasks on a Dask cluster. Dask runs a task again if the worker that had it dies."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pickle import PicklingError
from typing import Any

from hornsim.errors import InputError, warn
from hornsim.progress import check_time, seconds_left
from hornsim.workers.base import Item, Result, Workers, WorkersLost
from hornsim.workers.process_settings import borrowed, one_blas_thread

CONNECT_SECONDS = 4
_PATIENCE_SECONDS = 60  # for a cluster that has lost every worker to get one back
_CHECK_SECONDS = 5  # between looks at a cluster from which no answer comes
_SHORTEST_WAIT = 0.01  # seconds: Dask takes a time-out of zero for none
# Each of these prints tracebacks when a scheduler goes.
_LOGGERS = ("distributed", "distributed.client", "tornado.application", "asyncio")
_SILENT = logging.CRITICAL + 1
_TURN = threading.Lock()  # tasks in one process share their set-up, and Python would interleave them to no gain


class Cluster(Workers):
    """The workers of one scheduler."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        with self._watched():
            self.count = max(2, sum(client.nthreads().values()))

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        with self._watched():
            # Tasks are closed over, so that Dask does not search their tuples for tasks of its own.
            futures = [self._client.submit(_ClusterTask(function, item), pure=False, retries=1) for item in items]
        futures.reverse()
        while futures:
            with self._watched():
                result, error = self._answer(futures.pop())
            if error is not None:
                raise error
            yield result

    def _answer(self, future: Any) -> Any:
        staffed = time.monotonic()
        while True:
            check_time()
            with suppress(TimeoutError):
                return future.result(timeout=max(min(_CHECK_SECONDS, seconds_left()), _SHORTEST_WAIT))
            if self._client.sync(self._client.scheduler.ncores, callback_timeout=_PATIENCE_SECONDS):
                staffed = time.monotonic()
            elif time.monotonic() - staffed > _PATIENCE_SECONDS:
                raise WorkersLost(f"the scheduler at {self._address} has no workers left; start one")

    @contextmanager
    def _watched(self) -> Iterator[None]:
        """A task's own error comes back as its answer, so any other is the cluster's. Dask raises many kinds."""
        from distributed import KilledWorker

        try:
            yield
        except (WorkersLost, MemoryError, PicklingError):
            raise
        except (KilledWorker, ImportError) as problem:
            raise WorkersLost(f"the workers at {self._address} could not run a task ({problem})") from None
        except (Exception, asyncio.CancelledError) as problem:
            raise WorkersLost(
                f"lost the scheduler at {self._address} ({type(problem).__name__}); check that it still runs"
            ) from None


class _ClusterTask:
    def __init__(self, function: Callable[[Any], Any], item: Any) -> None:
        self._function = function
        self._item = item

    def __call__(self) -> Any:
        with _TURN, one_blas_thread():
            try:
                return self._function(self._item), None
            except Exception as error:
                return None, error


@contextmanager
def open_cluster(address: str) -> Iterator[Cluster]:
    """Connects, or says within seconds why it cannot."""
    try:
        import distributed  # noqa: F401 (it sets up its loggers, which must come before they are silenced)
    except ImportError:
        raise InputError("--scheduler needs Dask; install hornsim with its extra, as hornsim[cluster]") from None
    with _silenced():
        client = _connected(address)
        try:
            try:
                client.wait_for_workers(1, timeout=CONNECT_SECONDS)
            except TimeoutError:
                message = f"the scheduler at {address} has no workers yet; start one with `dask worker {address}`"
                warn(message)
            yield Cluster(client, address)
        finally:
            with suppress(Exception, asyncio.CancelledError):  # the work is done, or has an error of its own
                client.close(timeout=CONNECT_SECONDS)


@contextmanager
def _silenced() -> Iterator[None]:
    with ExitStack() as stack:
        for logger in map(logging.getLogger, _LOGGERS):
            stack.enter_context(borrowed(logger, partial(getattr, logger, "level"), logger.setLevel, _SILENT))
        yield


def _connected(address: str) -> Any:
    from distributed import Client

    try:
        with ThreadPoolExecutor(1) as thread:  # the caller may have an event loop of its own running
            thread.submit(asyncio.run, _greet(address)).result()
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, AssertionError, KeyError):
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address}; start one with `dask scheduler`, "
            "and give the address that it prints, as in tcp://HOST:8786"
        ) from None


async def _greet(address: str) -> None:
    """A client's own time-out covers only the connection, and it waits for ever on a port that is open but silent."""
    from distributed import Security, rpc

    async with rpc(address, connection_args=Security().get_connection_args("client")) as scheduler:
        identity = await asyncio.wait_for(scheduler.identity(), CONNECT_SECONDS)
    if identity["type"] != "Scheduler":
        raise OSError(f"{address} is a {identity['type']}")
