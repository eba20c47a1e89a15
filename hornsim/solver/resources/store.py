"""Builds a set-up's blocks when they are wanted, and keeps them while memory allows."""

from collections.abc import Callable, Hashable, Iterator
from itertools import groupby
from typing import Protocol, TypeVar

from hornsim.solver.blocks.cache import SETUPS
from hornsim.solver.blocks.overlaps import OverlapFactory
from hornsim.solver.blocks.protocol import Block
from hornsim.solver.resources.batches import building_batches
from hornsim.solver.resources.memory import MemoryNeed
from hornsim.solver.setup import Setup
from hornsim.workers.base import Workers


class _Sized(Protocol):
    @property
    def nbytes(self) -> int: ...


_Kept = TypeVar("_Kept", bound=_Sized)


class BlockStore:
    """The blocks of one set-up, by the number of their guide. They come from the process's cache where it has them."""

    def __init__(self, setup: Setup) -> None:
        self.memory = MemoryNeed(setup)
        self.factory = OverlapFactory()
        self._setup = setup
        self._owner = object()  # names this store to the cache, which must not keep it alive
        self._held: dict[int, Block] = {}
        self._is_built = False

    def __getitem__(self, guide: int) -> Block:
        if not self._is_built and not self._setup.layout.guides[guide].is_port:
            # A worker that inherits nothing builds the same batches, and so rounds as any other process does.
            self.build(Workers())
        block = self._held.get(guide)
        if block is None:
            block = SETUPS.get(self._setup.specs[guide], self._owner) or self._built([guide])[0]
            self._keep(guide, block)
        return block

    def build(self, workers: Workers, progress: Callable[[float], None] = lambda fraction: None) -> None:
        """Builds the missing blocks, in other processes where that pays. It raises OutOfReach if memory is short.

        Workers that inherit nothing from this process are left to build their own.
        """
        self.memory.check()
        workers.expect(self.memory.peak_bytes)
        is_remote = workers.count > 1 and not workers.inherit
        self._is_built = not is_remote
        if is_remote or not self.memory.blocks_fit:
            return
        specs = self._setup.specs
        missing = {specs[n]: n for n in self._setup.order if SETUPS.get(specs[n], self._owner) is None}
        batches = building_batches(list(missing.values()), sum(spec.cost.building_seconds for spec in missing))
        built: Iterator[list[Block]] = workers.map(self._built, batches)
        for done, (guides, blocks) in enumerate(zip(batches, built, strict=True), 1):
            for guide, block in zip(guides, blocks, strict=True):
                self._keep(guide, block)
            progress(done / len(batches))

    def cached(self, key: Hashable, build: Callable[[], _Kept]) -> _Kept:
        """Something other than a guide's block, such as the outside, which is built unless the cache has its `key`."""
        found: _Kept | None = SETUPS.get(key, self._owner)
        if found is None:
            found = build()
            SETUPS.put(key, found, found.nbytes, self._owner)
        return found

    def _built(self, guides: list[int]) -> list[Block]:
        runs = groupby((self._setup.specs[guide] for guide in guides), lambda spec: type(spec))
        return [block for kind, specs in runs for block in kind.build_all(list(specs), self.factory)]

    def _keep(self, guide: int, block: Block) -> None:
        if SETUPS.put(self._setup.specs[guide], block, block.nbytes, self._owner):
            self._held[guide] = block
