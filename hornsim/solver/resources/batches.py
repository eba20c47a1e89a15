"""How work is cut into batches, and when other processes are worth calling on.

The batches do not depend on the number of workers, so neither does any digit of a result. The times are rough.
"""

import math
from typing import NamedTuple

from hornsim.solver.resources.memory import UNKEPT_BATCH_ENTRIES
from hornsim.solver.setup import Setup

_LEAST_SHARED_SECONDS = 0.15  # shorter work is done before other processes could start on it
_BUILDING_TASK_SECONDS = 0.25  # short, so that the workers finish together
_SOLVING_TASK_SECONDS = 1.0  # longer, since each task repeats Python's time for a pass along the structure
_BATCH_ENTRIES = 60_000  # of one block across a batch of frequencies: about what the processor's cache holds
_LEAST_BATCH = 12  # frequencies: under this, Python's time for each guide outweighs the arithmetic of a small block
_MODES_AT_ONCE = 20_000  # low modes times frequencies, of the guides whose susceptances are found together


class FrequencyBatches(NamedTuple):
    """How some frequencies are to be solved."""

    batches: int
    is_shared: bool  # among the workers


def building_batches(guides: list[int], seconds: float) -> list[list[int]]:
    """Cuts a row of guides, whose blocks take so many seconds to build, into runs of neighbours."""
    count = max(2, round(seconds / _BUILDING_TASK_SECONDS)) if seconds > _LEAST_SHARED_SECONDS else 1
    return [guides[len(guides) * n // count : len(guides) * (n + 1) // count] for n in range(count)]


def assembly_batches(setup: Setup, blocks_fit: bool, frequencies: int) -> list[list[int]]:
    """The guides in the order of the elimination, in runs whose blocks are wanted at once."""
    step = max(1, _MODES_AT_ONCE // (frequencies * max(setup.sizes, default=1))) if blocks_fit else 1
    return [setup.order[start : start + step] for start in range(0, len(setup.order), step)]


def frequency_batches(setup: Setup, blocks_fit: bool, count: int, outside_seconds: float) -> FrequencyBatches:
    """The batches for `count` frequencies, at each of which the outside takes so many seconds."""
    seconds = count * (_seconds_each(setup) + outside_seconds)
    entries = max(setup.sizes, default=1) ** 2
    if blocks_fit:
        batches = math.ceil(count / max(_LEAST_BATCH, _BATCH_ENTRIES // entries))
        batches = max(batches, min(round(seconds / _SOLVING_TASK_SECONDS), count // _LEAST_BATCH))
    else:
        batches = math.ceil(count * entries / UNKEPT_BATCH_ENTRIES)
    is_shared = seconds > _LEAST_SHARED_SECONDS + 2 * _seconds_per_pass(setup)
    if is_shared:
        batches += batches % 2  # so that two workers finish together
    return FrequencyBatches(min(count, batches), is_shared)


def _seconds_each(setup: Setup) -> float:
    """The time to assemble and eliminate the blocks at one frequency."""
    elimination = sum(5e-6 + 1.2e-9 * size**3 for size in setup.sizes) * (3 if setup.problem.structure.lossy else 1)
    return elimination + sum(spec.cost.seconds_each for spec in setup.specs)


def _seconds_per_pass(setup: Setup) -> float:
    """The time that Python takes for a pass along the structure, however few the frequencies are."""
    return len(setup.layout.guides) * (4e-4 if setup.problem.structure.lossy else 1.5e-4)
