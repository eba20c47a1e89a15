"""Set-up kept between solves. Entries are found by what they were made from, so equal parts are built once."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any, NamedTuple

BUDGET = 600e6  # bytes: room for the blocks of a horn of some hundreds of slots, and small beside a laptop's memory


class _CacheEntry(NamedTuple):
    value: Any
    size: int  # bytes
    owner: object  # the pass that used it last


class Cache:
    """Drops the least recently used entries, but never one that the running pass has used.

    A pass walks a structure from end to end. If the structure does not fit, dropping its start to make room for its
    end would leave the next pass nothing.
    """

    def __init__(self, budget: float = BUDGET) -> None:
        self._budget = budget
        self._used = 0
        self._lock = threading.Lock()
        self._entries: OrderedDict[Hashable, _CacheEntry] = OrderedDict()

    def get(self, key: Hashable, owner: object) -> Any:
        """The value under `key`, now in use by the pass that `owner` names, or None."""
        with self._lock:
            entry = self._entries.pop(key, None)
            if entry is not None:
                self._entries[key] = entry._replace(owner=owner)
        return entry.value if entry else None

    def put(self, key: Hashable, value: Any, size: int, owner: object) -> bool:
        """Stores an entry of `size` bytes for the pass that `owner` names, and tells whether there was room."""
        with self._lock:
            if key in self._entries:
                return True
            while self._used + size > self._budget:
                if not self._entries or next(iter(self._entries.values())).owner is owner:
                    return False
                self._used -= self._entries.popitem(last=False)[1].size
            self._entries[key] = _CacheEntry(value, size, owner)
            self._used += size
            return True

    @property
    def nbytes(self) -> float:
        """The memory that it holds."""
        return self._used

    def clear(self) -> None:
        """Forgets everything."""
        with self._lock:
            self._entries.clear()
            self._used = 0


SETUPS = Cache()
