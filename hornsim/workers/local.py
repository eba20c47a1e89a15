"""Tasks in local processes."""

import math
import sys
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hornsim.progress import check_time, seconds_left
from hornsim.workers.base import Item, Result, Workers, WorkersLost
from hornsim.workers.memory import PROCESS_BYTES, SURELY_FREE, Crowded, available_memory

if TYPE_CHECKING:
    from hornsim.workers.child import Answer, Child

_CAN_FORK = sys.platform == "linux"
_MOST_ON_WINDOWS = 60  # it waits on no more than 63 handles at once, and Python keeps some for itself
_LONGEST_WAIT = 3600.0  # seconds at a time: the system takes no endless number
_TRIES = 3  # of one task; a process that dies of it so often will always do so


class Processes(Workers):
    """Local processes. If one is killed, another takes its place and does its task again.

    Where forking is safe, each new function gets new ones, which start with all the set-up that this process holds.
    Elsewhere they last, and each keeps its own. A task that finds its share of the memory too small gives up, and is
    done again among fewer.
    """

    def __init__(self, count: int, stack: ExitStack) -> None:
        self.count = min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count
        # A lock that another thread holds at a fork stays held in the child, for ever.
        self.inherit = _CAN_FORK and threading.active_count() == 1
        self._alive: set[Child] = set()
        self._idle: list[Child] = []
        self._bytes_each = PROCESS_BYTES
        stack.callback(self._close)

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        if len(items) < 2 or self._capacity()[0] < 2:
            return super().map(function, items)
        return self._spread(function, items)

    def expect(self, nbytes: float) -> None:
        self._bytes_each = PROCESS_BYTES + nbytes

    @cached_property
    def _memory(self) -> float:
        return available_memory()

    def _capacity(self) -> tuple[int, float]:
        """How many may work at once, and the bytes that each may take. One alone may take all that there is."""
        memory = SURELY_FREE if self.count * self._bytes_each <= SURELY_FREE else self._memory
        most = min(self.count, int(memory / self._bytes_each))
        return (most, memory / most) if most > 1 else (1, math.inf)

    def _spread(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        from multiprocessing.connection import wait

        waiting = deque(range(len(items)))
        deaths = Counter[int]()
        busy: dict[Child, int] = {}
        answers: dict[int, Answer] = {}
        try:
            for due in range(len(items)):
                while True:
                    most, share = self._capacity()
                    while self._idle and len(busy) + len(self._idle) > most:
                        self._stop(self._idle.pop())
                    while waiting and len(busy) < most:
                        child = self._free_child(function)
                        busy[child] = waiting.popleft()
                        child.give(function, items[busy[child]], share)
                    if due in answers:
                        break
                    check_time()
                    ready = wait([child.pipe for child in busy], min(seconds_left(), _LONGEST_WAIT))
                    for child in [child for child in busy if child.pipe in ready]:
                        number = busy.pop(child)
                        try:
                            answers[number] = child.pipe.recv()
                            self._idle.append(child)
                        except (EOFError, OSError):
                            deaths[number] += 1
                            self._bury(child, deaths[number])
                            waiting.appendleft(number)
                            continue
                        if isinstance(crowded := answers[number].error, Crowded):
                            self._bytes_each = max(self._bytes_each, crowded.args[0])
                            del answers[number]
                            waiting.appendleft(number)
                result, error = answers.pop(due)
                if error is not None:
                    raise error
                yield result
        finally:
            for child in busy:
                self._stop(child)

    def _free_child(self, function: Callable[[Any], Any]) -> "Child":
        from hornsim.workers.child import Child

        while self._idle:
            child = self._idle.pop()
            if not self.inherit or child.function == function:
                return child
            self._stop(child)
        self._alive.add(child := Child(function, fork=self.inherit))
        return child

    def _bury(self, child: "Child", deaths: int) -> None:
        code = self._stop(child) or 0
        if deaths >= _TRIES:
            how = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
            raise WorkersLost(
                f"a worker process {how}, and died {deaths} times on the same task; "
                "see whether the system or a batch queue limits this run, or try fewer --jobs"
            ) from None

    def _stop(self, child: "Child") -> int | None:
        self._alive.discard(child)
        return child.stop()

    def _close(self) -> None:
        self._idle.clear()
        for child in list(self._alive):
            self._stop(child)
