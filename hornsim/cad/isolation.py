"""The one way to Netgen and NGSolve: a function that is run in a process of its own.

They print, load libraries for the whole process, keep global settings, and may crash on an awkward shape. So a module
that imports them is itself imported only within a function that is given to `run_isolated`.
"""

import os
import pickle
import shutil
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar, TypeVarTuple

from hornsim.errors import InputError
from hornsim.progress import check_time

Result = TypeVar("Result")
Arguments = TypeVarTuple("Arguments")

_POLL_SECONDS = 0.5  # between looks at the deadline
_KILLED = 9  # the signal by which a system that is out of memory ends a process
_ANSWER = "answer"  # a file in the process's folder
_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as own; own.serve()"


class ModellerFailure(InputError):
    """The solid modeller or the mesher gave up, or crashed. The caller knows the shape, and adds the cure."""


def require_extra(purpose: str) -> None:
    """Raises InputError unless NGSolve is installed. `purpose` is what needs it, such as "a probe"."""
    if find_spec("ngsolve") is None:
        raise InputError(f'{purpose} needs NGSolve, which is not installed; run: pip install "hornsim[solid]"')


def run_isolated(purpose: str, function: Callable[[*Arguments], Result], *arguments: *Arguments) -> Result:
    """What a function at the top of a module returns or raises, in a new process on one thread.

    That process has a temporary working folder, so give it absolute paths.
    """
    require_extra(purpose)
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "NGS_NUM_THREADS": "1"}
    with tempfile.TemporaryDirectory(prefix="hornsim-") as folder:
        process = subprocess.Popen(
            [sys.executable, "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=folder,
            env=environment,
        )
        status = _attend(process, (function, arguments))
        if status == -_KILLED:
            raise InputError(f"the system stopped Netgen while it worked on {purpose}; free some memory, and try again")
        if status:
            how = f"was stopped by signal {-status}" if status < 0 else f"ended with status {status}"
            raise ModellerFailure(f"Netgen {how} while it worked on {purpose}")
        with Path(folder, _ANSWER).open("rb") as file:
            result, error = pickle.load(file)
    if error is not None:
        raise error
    return result


def _attend(process: "subprocess.Popen[bytes]", task: object) -> int:
    """Gives a process its task, and waits for its exit status. An interrupt or a deadline ends it."""
    assert process.stdin is not None
    try:
        with suppress(OSError):  # it has died, and its status will say so
            pickle.dump([os.path.abspath(entry) for entry in sys.path], process.stdin)
            pickle.dump(task, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
        while True:
            with suppress(subprocess.TimeoutExpired):
                return process.wait(_POLL_SECONDS)
            check_time()
    finally:
        process.kill()
        process.wait()
        with suppress(OSError):
            process.stdin.close()


def serve() -> None:
    """The other process's side of `run_isolated`."""
    answer: tuple[Any, Exception | None]
    try:
        function, arguments = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_parent, daemon=True).start()
        answer = function(*arguments), None
    except Exception as error:
        answer = None, _portable(error)
    with open(_ANSWER, "wb") as file:
        pickle.dump(answer, file, pickle.HIGHEST_PROTOCOL)
    os._exit(0)


def _end_with_parent() -> None:
    """Nothing more is sent: standard input ends when the parent dies, which then cannot remove the folder."""
    os.read(sys.stdin.fileno(), 1)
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
