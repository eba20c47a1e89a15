"""The memory that a set-up and its sweep will take, from the specs alone. `benchmarks/memory.py` checks it."""

from functools import cached_property

from hornsim.errors import OutOfReach
from hornsim.solver.blocks.cache import BUDGET, SETUPS
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.protocol import BlockCost
from hornsim.solver.setup import Setup
from hornsim.wording import setting
from hornsim.workers.memory import SURELY_FREE, TooLittleMemory, require_memory

UNKEPT_BATCH_ENTRIES = 8_000_000  # of one block across a batch of frequencies, where each batch builds the blocks anew

_LIVE_FRONTS = 10  # matrices the size of an aperture's, for each frequency of a batch
_BATCH = 16  # frequencies, at most, where the blocks are large and are kept
_CURE = (
    "check the units and the narrowest opening, or free some memory, or ask for less: "
    f"a looser {setting('tol')}, a narrower band or fewer {setting('modes')}"
)


class MemoryNeed:
    """Estimates of the memory that one process takes for a set-up."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup

    @property
    def blocks_fit(self) -> bool:
        """Whether the blocks can be kept, so that a second pass along the structure does not build them again."""
        return self._blocks_bytes < BUDGET

    @cached_property
    def peak_bytes(self) -> float:
        """About the most that building the blocks and solving with them takes, with what earlier set-ups left."""
        setup = self._setup
        outside = 0.0
        if spec := setup.unmeshed_outside:
            functions = sum(setup.sizes[n] for n in setup.layout.radiating)
            outside = spec.peak_bytes(functions, setup.problem.band.high, setup.problem.accuracy.number)
        return min(self._blocks_bytes + SETUPS.nbytes, BUDGET) + self._working_bytes() + outside

    def check(self) -> None:
        """Raises OutOfReach if not even one process would fit."""
        try:
            require_memory(self.peak_bytes, _CURE)
        except TooLittleMemory as problem:
            raise OutOfReach(str(problem)) from None

    def check_next_level(self) -> None:
        """Raises OutOfReach, before any work is spent on this level of accuracy, if the next would not fit."""
        setup, problem = self._setup, self._setup.problem
        level = problem.accuracy.number + 1
        for spec in filter(None, (*setup.specs, setup.outside)):
            spec.check_level(level)
        if self.peak_bytes > SURELY_FREE + SETUPS.nbytes:  # a smaller one is soon solved, and its next plan is spared
            MemoryNeed(Setup(problem._replace(accuracy=LEVELS[level - 1]))).check()
        if setup.unmeshed_outside:
            bases = [setup.plan.bases[n] for n in setup.layout.radiating]
            setup.unmeshed_outside.check_level(bases, problem.band.high, level)

    @cached_property
    def _costs(self) -> list[BlockCost]:
        return [spec.cost for spec in set(self._setup.specs)]

    @cached_property
    def _blocks_bytes(self) -> float:
        return sum(cost.nbytes for cost in self._costs)

    def _working_bytes(self) -> float:
        """The memory to build the blocks one at a time, and to eliminate them for a batch of frequencies."""
        setup, problem = self._setup, self._setup.problem
        costs = [*self._costs, setup.outside.cost] if setup.outside else self._costs
        building = max(cost.building_bytes for cost in costs)
        entries = max(setup.sizes, default=1) ** 2
        bytes_per_entry = _LIVE_FRONTS * (16 if problem.structure.lossy else 8)
        if problem.band.is_points:
            return building + bytes_per_entry * len(problem.band.nodes) * entries
        if self.blocks_fit:
            return max(building, bytes_per_entry * _BATCH * entries)
        return building + bytes_per_entry * max(entries, UNKEPT_BATCH_ENTRIES)
