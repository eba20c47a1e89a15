"""Tasks in local processes."""

import sys
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from hornsim.workers.base import Item, Result, Workers, WorkersLost

if TYPE_CHECKING:
    from hornsim.workers.child import Answer, Child

_CAN_FORK = sys.platform == "linux"
_MOST_ON_WINDOWS = 60  # it waits on no more than 63 handles at once, and Python keeps some for itself
_TRIES = 3  # of one task; a process that dies of it so often will always do so


class Processes(Workers):
    """Local processes. If one is killed, another takes its place and does its task again.

    Where forking is safe, each new function gets new ones, which start with all the set-up that this process holds.
    Elsewhere they last, and each keeps its own.
    """

    def __init__(self, count: int, stack: ExitStack) -> None:
        self.count = min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count
        self.inherit = _CAN_FORK
        self._alive: set[Child] = set()
        self._idle: list[Child] = []
        stack.callback(self._close)

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        return map(function, items) if len(items) < 2 else self._spread(function, items)

    def _spread(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        from multiprocessing.connection import wait

        waiting, deaths = deque(range(len(items))), Counter[int]()
        busy: dict[Child, int] = {}
        answers: dict[int, Answer] = {}
        try:
            for due in range(len(items)):
                while True:
                    while waiting and len(busy) < self.count:
                        child = self._free_child(function)
                        busy[child] = waiting.popleft()
                        child.give(function, items[busy[child]])
                    if due in answers:
                        break
                    ready = wait([child.pipe for child in busy])
                    for child in [child for child in busy if child.pipe in ready]:
                        number = busy.pop(child)
                        try:
                            answers[number] = child.pipe.recv()
                            self._idle.append(child)
                        except (EOFError, OSError):
                            deaths[number] += 1
                            self._bury(child, deaths[number])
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
