"""The one way to Netgen and NGSolve: a function that is run in a process of its own.

They print, load libraries for the whole process, keep global settings, and may crash on an awkward shape. So a module
that imports them is itself imported only within a function that is given to `run_isolated`. Starting that process
takes as long as a small task, so it waits for the next one, unless Netgen failed, which may have corrupted it.
"""

import atexit
import math
import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import traceback
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import IO, Any, TypeVar, TypeVarTuple, cast

from hornsim.errors import InputError
from hornsim.progress import check_time

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")

_POLL_SECONDS = 0.5  # between looks at the deadline
_KILLED = 9  # the signal by which a system that is out of memory ends a process
_MOST_IDLE_BYTES = 600e6  # a process that still holds more after its task is ended, which gives the memory back
_TASK, _ANSWER = "task", "answer"  # files in the process's folder
_READY = b"!"
# Netgen prints, so the pipe is taken off standard output first.
_START = f"""
import os, pickle, sys
answers = os.dup(1)
os.dup2(2, 1)
sys.path[:] = pickle.load(sys.stdin.buffer)
from {__name__} import serve
serve(answers)
"""


class ModellerFailure(InputError):
    """The solid modeller or the mesher gave up, or crashed. The caller knows the shape, and adds the cure."""


def require_extra(purpose: str) -> None:
    """Raises InputError unless NGSolve is installed. `purpose` is what needs it, such as "a probe"."""
    if find_spec("ngsolve") is None:
        raise InputError(f'{purpose} needs NGSolve, which is not installed; run: pip install "hornsim[solid]"')


def run_isolated(purpose: str, function: Callable[[*Arguments], Result], *arguments: *Arguments) -> Result:
    """What a function at the top of a module returns or raises, in another process, on one thread.

    That process has a temporary working folder, so give it absolute paths.
    """
    require_extra(purpose)
    process = _idle_process() or _NetgenProcess()
    try:
        result, error = process.run(purpose, (function, arguments))
    except BaseException:  # an interrupt or a deadline too
        process.end()
        raise
    if isinstance(error, ModellerFailure) or process.nbytes > _MOST_IDLE_BYTES:
        process.end()
    else:
        _IDLE[os.getpid()].append(process)
    if error is not None:
        raise error
    return cast(Result, result)


class _NetgenProcess:
    """It takes a task from a file, and leaves the answer in another. A byte on a pipe tells when each is ready."""

    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="hornsim-"))
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=self._folder,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1", "NGS_NUM_THREADS": "1"},
        )
        self._tasks = cast(IO[bytes], self._process.stdin)
        self._answers = cast(IO[bytes], self._process.stdout)
        self._send(pickle.dumps(_import_path()))

    @property
    def is_ready(self) -> bool:
        """While it waits, an interrupt may end it, or the system may clear its folder away."""
        return self._process.poll() is None and self._folder.exists()

    @property
    def nbytes(self) -> float:
        import psutil

        with suppress(psutil.Error):
            return float(psutil.Process(self._process.pid).memory_info().rss)
        return math.inf

    def run(self, purpose: str, task: object) -> tuple[object, Exception | None]:
        """What the task returns, or else what it raises."""
        with (self._folder / _TASK).open("wb") as file:
            pickle.dump(_import_path(), file)
            pickle.dump(task, file, pickle.HIGHEST_PROTOCOL)
        self._send(_READY)
        if not self._has_answered():
            status = self._process.wait()
            if status == -_KILLED:
                raise InputError(
                    f"the system stopped Netgen while it worked on {purpose}; free some memory, and try again"
                )
            how = f"was stopped by signal {-status}" if status < 0 else f"ended with status {status}"
            raise ModellerFailure(f"Netgen {how} while it worked on {purpose}")
        with (self._folder / _ANSWER).open("rb") as file:
            result, error = pickle.load(file)
        for path in self._folder.iterdir():
            path.unlink()
        return result, error

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._tasks.close()
        self._answers.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _send(self, content: bytes) -> None:
        with suppress(OSError):  # it has died, and its status will say so
            self._tasks.write(content)

    def _has_answered(self) -> bool:
        """Waits until it answers or dies. A thread reads the pipe, since Windows cannot do that with a timeout."""
        received: list[bytes] = []
        reader = threading.Thread(target=self._receive, args=(received,), daemon=True)
        reader.start()
        while reader.is_alive():
            reader.join(_POLL_SECONDS)
            if not received:
                check_time()
        return received == [_READY]

    def _receive(self, received: list[bytes]) -> None:
        with suppress(OSError, ValueError):  # the pipe is closed if the wait is given up
            received.append(self._answers.read(1))


_IDLE: dict[int, list[_NetgenProcess]] = defaultdict(list)  # by their parent's id, since a fork inherits this


def _idle_process() -> _NetgenProcess | None:
    with suppress(IndexError):
        while not (process := _IDLE[os.getpid()].pop()).is_ready:
            process.end()
        return process
    return None


@atexit.register
def _end_idle_processes() -> None:
    while process := _idle_process():
        process.end()


def _import_path() -> list[str]:
    return [os.path.abspath(entry) for entry in sys.path]


def serve(answers: int) -> None:
    """The other process's side of `run_isolated`. It writes to this file descriptor when each answer is ready."""
    tasks = threading.Semaphore(0)
    threading.Thread(target=_listen, args=(tasks,), daemon=True).start()
    while tasks.acquire():
        _answer_task()
        os.write(answers, _READY)


def _answer_task() -> None:
    answer: tuple[Any, Exception | None]
    try:
        with open(_TASK, "rb") as file:
            sys.path[:] = pickle.load(file)
            function, arguments = pickle.load(file)
        answer = function(*arguments), None
    except Exception as error:
        answer = None, _portable(error)
    with open(_ANSWER, "wb") as file:
        pickle.dump(answer, file, pickle.HIGHEST_PROTOCOL)


def _listen(tasks: threading.Semaphore) -> None:
    """Standard input ends when the parent dies, which then cannot remove the folder."""
    while sys.stdin.buffer.read(1):
        tasks.release()
    shutil.rmtree(os.getcwd(), ignore_errors=True)
    os._exit(1)


def _portable(error: Exception) -> Exception:
    """An exception that the parent can unpickle without importing Netgen."""
    # Open CASCADE's own exceptions arrive as plain RuntimeErrors.
    if type(error) is RuntimeError or type(error).__module__.startswith(("netgen", "ngsolve", "pyngcore")):
        return ModellerFailure(f"Netgen failed ({' '.join(str(error).split())})")
    if isinstance(error, ImportError) and not str(error.name).startswith("hornsim"):
        return InputError(f'NGSolve cannot be loaded ({error}); run: pip install --force-reinstall "hornsim[solid]"')
    error.add_note(f"In Netgen's process:\n{traceback.format_exc()}")
    return error
