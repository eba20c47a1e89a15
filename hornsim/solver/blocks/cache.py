"""Set-up kept between solves. Entries are found by what they were made from, so equal parts are built once."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any

import numpy as np

BUDGET = 600e6  # bytes


class Cache:
    """Drops the least recently used entries, but never one that the running pass has used.

    A pass walks a structure from end to end. If the structure does not fit, dropping its start to make room for its
    end would leave the next pass nothing.
    """

    def __init__(self, budget: float = BUDGET) -> None:
        self._budget, self._used = budget, 0
        self._lock = threading.Lock()
        self._entries: OrderedDict[Hashable, tuple[Any, int, object]] = OrderedDict()

    def get(self, key: Hashable, owner: object) -> Any:
        """The entry, or None."""
        with self._lock:
            entry = self._entries.pop(key, None)
            if entry is not None:
                self._entries[key] = (entry[0], entry[1], owner)
        return entry[0] if entry else None

    def put(self, key: Hashable, value: Any, size: int, owner: object) -> bool:
        """Stores an entry of `size` bytes for the pass that `owner` names, and tells whether there was room."""
        with self._lock:
            if key in self._entries:
                return True
            while self._used + size > self._budget:
                if not self._entries or next(iter(self._entries.values()))[2] is owner:
                    return False
                self._used -= self._entries.popitem(last=False)[1][1]
            self._entries[key] = (value, size, owner)
            self._used += size
            return True

    @property
    def nbytes(self) -> float:
        """The memory that it holds."""
        return self._used

    def clear(self) -> None:
        """Forgets everything."""
        self._entries.clear()
        self._used = 0


SETUPS = Cache()

# glibc hands every large temporary back to the system, and pays a page fault for each page of the next. Freeing one
# block of this size raises its threshold for good, which takes a fifth off a solve. Elsewhere it does nothing.
np.empty(30_000_000, np.uint8)
