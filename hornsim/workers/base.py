"""The one interface behind which tasks run."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from hornsim.progress import check_time

Item = TypeVar("Item")
Result = TypeVar("Result")


class WorkersLost(OSError):
    """The work cannot go on. A caller that has a result from what was done leaves it in `partial`."""

    partial: Any = None


class Workers:
    """Runs tasks one after another. Its subclasses spread them, and give the same results in the same order."""

    count = 1
    inherit = False  # whether a task sees what this process has cached by the time of the call

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
        """The result for each item, within the caller's time limit. `function` must be pure, and all must pickle."""
        for item in items:
            check_time()
            yield function(item)

    def expect(self, nbytes: float) -> None:
        """Each of the tasks to come will take so much memory for its arrays."""
