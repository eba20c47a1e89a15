"""How many cores a run may use."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def available_cores(root: Path = Path("/")) -> int:
    """The cores that this process may use, within the quota of its container or its batch job."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([count, *_quotas(root)])


def _quotas(root: Path) -> Iterator[int]:
    """The CPU quotas of cgroup v2 and of v1. No limit is `max` in the one, and -1 in the other."""
    mount = root / "sys/fs/cgroup"
    for group in control_groups(root, "cpu"):
        places = [[mount / group / "cpu.max"]] + [
            [mount / controller / group / f"cpu.cfs_{name}_us" for name in ("quota", "period")]
            for controller in ("cpu", "cpu,cpuacct")
        ]
        for files in places:
            with suppress(OSError, ValueError):
                quota, period = (int(word) for file in files for word in file.read_text().split())
                if min(quota, period) > 0:
                    yield math.ceil(quota / period)


def control_groups(root: Path, controller: str) -> set[Path]:
    """This process's group and all those above it, since the tightest of their quotas holds."""
    groups = {Path()}
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(name.lstrip("/"))
                groups |= {group, *group.parents}
    return groups
