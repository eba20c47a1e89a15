"""One search to a folder, by a lock of the operating system's, which ends with its process however that ends."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import portalocker

from hornsim.design.optimise.journal import JOURNAL
from hornsim.errors import InputError, warn

LOCK_FILE = ".search.lock"
_WAIT_SECONDS = 2.0  # the forked workers of a killed search hold its lock for a moment longer


@contextmanager
def locked_for_search(folder: Path) -> Iterator[None]:
    """Makes the folder and holds it. If the block leaves no journal there, nothing that this made is left either."""
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / LOCK_FILE
    lock = portalocker.Lock(path, timeout=_WAIT_SECONDS)
    if not _acquire(lock, path):
        raise InputError(
            f"{folder}: another search is running in this folder; wait for it to end, or give another folder with -o"
        )
    try:
        yield
    finally:
        if not (folder / JOURNAL).exists():
            if os.name == "nt":  # it removes no file that is open, and so none that another search has locked
                lock.release()
            with suppress(OSError):
                path.unlink()
                for each in created:
                    each.rmdir()
        lock.release()


def _acquire(lock: portalocker.Lock, path: Path) -> bool:
    """Whether the search may go ahead."""
    try:
        file = lock.acquire()
    except portalocker.AlreadyLocked:
        return False
    except portalocker.LockException:
        warn(f"{path.parent}: this file system has no locks; see that no other search uses this folder")
        return True
    with suppress(FileNotFoundError):  # the last holder may have removed the file while this search waited
        if os.path.samestat(os.fstat(file.fileno()), path.stat()):
            return True
    lock.release()
    return False
