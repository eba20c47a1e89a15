"""How much memory a run may use."""

import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path

from hornsim.errors import InputError
from hornsim.workers.cores import control_groups

PROCESS_BYTES = 110e6  # Python and its libraries, with the small arrays that no estimate counts
SURELY_FREE = 400e6  # bytes: less is taken without asking the system, since asking slows the start
SHARE: ContextVar[float] = ContextVar("share", default=math.inf)  # bytes, for a process that works beside others
# Where each version of cgroups keeps the limit, the use, and the part of that use which can be dropped at once.
_GROUP_FILES = (
    ("", "memory.max", "memory.current", "inactive_file"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


class Crowded(Exception):
    """A task needs more than its process's share: as many bytes as its argument."""


class TooLittleMemory(InputError):
    """Even one process would not fit."""


def require_memory(nbytes: float, cure: str) -> None:
    """Before one process takes so much for its arrays."""
    need = PROCESS_BYTES + nbytes
    if need > SHARE.get():
        raise Crowded(need)
    if need > SURELY_FREE:
        limit = min(address_space(), available_memory() if math.isinf(SHARE.get()) else math.inf)
        if need > limit:
            raise TooLittleMemory(
                f"this would take about {need / 1e9:.3g} GB of memory, and {limit / 1e9:.3g} GB is free; {cure}"
            )


def available_memory() -> float:
    """The bytes that this process and its workers may have between them, with what they hold already."""
    import psutil

    own = psutil.Process()
    held = own.memory_info().rss
    for child in own.children():
        with suppress(psutil.Error):
            held += child.memory_full_info().uss
    return float(held + min([psutil.virtual_memory().available, *room_in_groups()]))


def address_space() -> float:
    """The bytes that each process may have under `ulimit -v`, less what it has set aside without using."""
    if sys.platform != "linux":
        return math.inf
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit == resource.RLIM_INFINITY:
        return math.inf
    import psutil

    sizes = psutil.Process().memory_info()
    return float(limit - sizes.vms + sizes.rss)


def room_in_groups(root: Path = Path("/")) -> Iterator[int]:
    """What is left under each limit of a container or a batch job."""
    for group in control_groups(root, "memory"):
        for controller, limit, use, droppable in _GROUP_FILES:
            folder = root / "sys/fs/cgroup" / controller / group
            with suppress(OSError, ValueError):
                room = int((folder / limit).read_text()) - int((folder / use).read_text())
                counts = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
                yield room + int(counts.get(droppable, 0))
