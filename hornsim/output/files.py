"""Writing files whole or not at all."""

import errno
import itertools
import os
import re
import shutil
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType

from hornsim.errors import InputError

STAGE_PREFIX = ".hornsim-"
ABANDONED_AFTER = 24 * 3600  # s; no run writes for so long, so an older stage is what a killed run left
LOCK = f"{STAGE_PREFIX}lock"
STALE_LOCK = 10.0  # s; it is held for a few renames, so an older one is what a killed run left
_RETRY_SECONDS = 0.02
_BUSY_TRIES = 10  # on Windows, a virus scanner holds a new file for a moment


def check_writable(folder: Path) -> None:
    """Raise InputError unless files can be written in `folder`, which need not exist. Nothing is left behind."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        if not existing.is_dir():
            raise InputError(f"{existing}: this is not a folder, so results cannot go in it; name another with -o")
        _new_stage(existing).rmdir()
    except OSError as problem:
        raise InputError(f"{folder}: cannot write here ({problem.strerror}); name another place with -o") from None


def write_file(path: Path, content: str | bytes) -> None:
    """Replace one file. Text is written as UTF-8, with its line ends as they are."""
    data = content.encode() if isinstance(content, str) else content
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give a file's name")
    if path.exists() and not path.is_file():  # a pipe or a device, which a rename would destroy
        path.write_bytes(data)
        return
    target = path.resolve() if path.is_symlink() else path
    with staged(target.parent) as stage:
        (stage / target.name).write_bytes(data)


def write_chunks(path: Path, chunks: Iterable[bytes]) -> None:
    """Write a file of a stage piece by piece, so that its text is never in memory at once."""
    with path.open("wb") as file:
        file.writelines(chunks)


@contextmanager
def staged(folder: Path, obsolete: Iterable[str] = (), last: Callable[[Path], None] | None = None) -> Iterator[Path]:
    """Give an empty folder to write in. When the block ends well, its files move into `folder` as one set.

    Files of `folder` whose whole name matches a regular expression in `obsolete` go at the same moment. After an
    exception or an interrupt, `folder` is as it was. `last` may add a file to the stage, at a moment when no other
    run can change `folder`.
    """
    check_writable(folder)
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    _remove_abandoned_stages(folder)
    stage = _new_stage(folder)
    new, old = stage / "new", stage / "old"
    with _unwinding_on_terminate():
        try:
            new.mkdir()
            old.mkdir()
            yield new
            written = set(new.iterdir())
            _flush(written)
            with _locked(folder), _uninterrupted():
                if last is not None:
                    last(new)
                    _flush(set(new.iterdir()) - written)
                _swap(folder, new, old, list(obsolete))
            with suppress(OSError):  # Windows, and some network file systems, cannot flush a folder
                _flush([folder], os.O_RDONLY)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
            with suppress(OSError):  # rmdir spares a folder that holds results
                for path in created:
                    path.rmdir()


@contextmanager
def flushing(stage: Path) -> Iterator[None]:
    """The stage's finished files go to the disk while the block runs, which leaves `staged` less to wait for."""
    paths, problems = list(stage.iterdir()), []

    def flush() -> None:
        try:
            _flush(paths)
        except OSError as problem:  # the system tells of a lost write only once
            problems.append(problem)

    thread = threading.Thread(target=flush)
    with suppress(RuntimeError):  # no thread to be had
        thread.start()
    try:
        yield
    finally:
        if thread.is_alive():
            thread.join()
    if problems:
        raise problems[0]


def _swap(folder: Path, new: Path, old: Path, obsolete: list[str]) -> None:
    """Move the earlier files out and the new ones in; on failure, move everything back."""
    arriving = sorted(path.name for path in new.iterdir())
    for name in arriving:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name}: a folder stands where this file goes; move it, or use another -o")
    leaving = [
        path.name
        for path in folder.iterdir()
        if path.name in arriving or (any(re.fullmatch(pattern, path.name) for pattern in obsolete) and path.is_file())
    ]
    if len(arriving) == 1 and leaving == arriving:  # one rename does it, with no moment at which the file is absent
        leaving = []
    moves = [(folder / name, old / name) for name in leaving] + [(new / name, folder / name) for name in arriving]
    done = []
    try:
        for source, target in moves:
            _move(source, target)
            done.append((source, target))
    except BaseException as problem:
        name = moves[min(len(done), len(moves) - 1)][0].name
        for source, target in reversed(done):
            _move(target, source)
        if not isinstance(problem, PermissionError):
            raise
        spare = next(path for n in itertools.count(1) if not os.path.lexists(path := folder / f"unsaved-{n}"))
        new.rename(spare)
        raise PermissionError(
            f"{folder / name} cannot be replaced, and may be open in another program such as Excel; "
            f"the earlier files are as they were, and the new ones are in {spare}"
        ) from None


def _move(source: Path, target: Path) -> None:
    for _ in range(_BUSY_TRIES):
        with suppress(PermissionError):
            return os.replace(source, target)
        time.sleep(_RETRY_SECONDS)
    return os.replace(source, target)


def _new_stage(folder: Path) -> Path:
    """Not by mkdtemp: on Windows, its rights for the owner alone would stay on the files that move out."""
    stage = folder / f"{STAGE_PREFIX}{os.urandom(6).hex()}"
    stage.mkdir()
    return stage


def _flush(paths: Iterable[Path], access: int = os.O_RDWR) -> None:
    """A rename can reach the disk before the data do, and a power cut would then leave neither old nor new."""
    for path in paths:
        descriptor = os.open(path, access)
        try:
            os.fsync(descriptor)
        except OSError as problem:
            if problem.errno not in (errno.EINVAL, errno.ENOTSUP):  # a file system with no such thing
                raise
        finally:
            os.close(descriptor)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """One run at a time. Making a folder is atomic on every system, and over a network."""
    lock, seen, since = folder / LOCK, None, 0.0
    while True:
        with suppress(FileExistsError):
            lock.mkdir()
            break
        with suppress(FileNotFoundError):
            # The wait is timed here, as a file server's clock may differ from ours.
            if (made := lock.stat().st_mtime_ns) != seen:
                seen, since = made, time.monotonic()
            elif time.monotonic() - since > STALE_LOCK:
                lock.rmdir()
        time.sleep(_RETRY_SECONDS)
    try:
        yield
    finally:
        with suppress(OSError):
            lock.rmdir()


@contextmanager
def _handling(signals: list[signal.Signals], handler: Callable[[int, FrameType | None], object]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # signals reach no other thread
        yield
        return
    # A handler that was not set from Python could not be put back.
    earlier = {number: signal.signal(number, handler) for number in signals if signal.getsignal(number) is not None}
    try:
        yield
    finally:
        for number, previous in earlier.items():
            signal.signal(number, previous)


class _StopRequested(BaseException):
    """A request to terminate, on its way through the code that tidies up."""


@contextmanager
def _unwinding_on_terminate() -> Iterator[None]:
    """A request to terminate that would end the process at once does so after the block has tidied up."""

    def unwind(number: int, frame: FrameType | None) -> None:
        raise _StopRequested

    is_fatal = signal.getsignal(signal.SIGTERM) is signal.SIG_DFL  # a handler of the caller's stays in charge
    try:
        with _handling([signal.SIGTERM] if is_fatal else [], unwind):
            yield
    except _StopRequested:
        signal.raise_signal(signal.SIGTERM)
        raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and a request to terminate until the block has ended."""
    caught: list[int] = []
    with _handling([signal.SIGINT, signal.SIGTERM], lambda number, _: caught.append(number)):
        yield
    if caught:
        signal.raise_signal(caught[0])


def _remove_abandoned_stages(folder: Path) -> None:
    for stage in folder.glob(f"{STAGE_PREFIX}*/new"):
        with suppress(OSError):
            if time.time() - stage.stat().st_mtime > ABANDONED_AFTER:
                shutil.rmtree(stage.parent)
