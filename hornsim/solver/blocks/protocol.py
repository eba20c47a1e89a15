"""What the linear system needs of a block: the admittance matrix between the apertures of one guide.

A kind of block is a `BlockSpec`, a `Block`, and a function that gives the spec of each guide that the kind takes.
`kinds.py` lists those functions. Admittances are relative to free space and divided by j, and so called susceptances.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple, Self

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.blocks.discretisation import Discretisation
from hornsim.solver.blocks.overlaps import OverlapFactory
from hornsim.solver.blocks.perturbation import GuideMotion
from hornsim.waveguide.basis import Basis

# For each two apertures p ≤ q of a guide, in the order of `Guide.apertures`: (F, functions of p, functions of q).
Susceptances = dict[tuple[int, int], Array]


class BlockCost(NamedTuple):
    """Estimates that are made before a block is built. The times serve only to decide how work is shared."""

    nbytes: float = 0.0  # that the block will hold
    building_bytes: float = 0.0  # the most that building it takes meanwhile
    building_seconds: float = 0.0
    seconds_each: float = 0.0  # for its susceptances at one frequency


class GuideFields(NamedTuple):
    """A network's solution on one guide's apertures, at F wavenumbers, for S sources of which D are driven."""

    k: RealArray  # (F,)
    weights: RealArray  # the band's, at `k`
    unknowns: ComplexArray  # (F, n, S) the functions of all its apertures in turn
    spans: list[slice]  # of each aperture's functions
    driven: IntArray  # (D,) among the sources

    def currents(self, susceptances: Susceptances) -> ComplexArray:
        """(F, n, D) the currents that these susceptances draw from the driven fields."""
        fields = self.unknowns[..., self.driven]
        currents = np.zeros_like(fields)
        for (p, q), entry in susceptances.items():
            currents[:, self.spans[p]] += entry @ fields[:, self.spans[q]]
            if p != q:
                currents[:, self.spans[q]] += entry.mT @ fields[:, self.spans[p]]
        return 1j * currents

    def reaction(self, currents: ComplexArray) -> ComplexArray:
        """(F, S, D) the reaction of some currents (F, n, D) on every source's field."""
        return self.unknowns.mT @ currents


class BlockDerivative(NamedTuple):
    """One way in which a block changes, by δY, and how much of that change each of P perturbed structures has."""

    amounts: Array  # (P,)
    reaction: ComplexArray  # (F, S, D) uᵀ δY u, between each source's field and each driven one


class Block(ABC):
    """One guide, ready for any frequency of its band. It pickles."""

    transforms: list[RealArray]  # for each aperture, from its raw functions to the orthonormal ones used here

    @property
    @abstractmethod
    def nbytes(self) -> int:
        """The memory that the block holds."""

    @abstractmethod
    def susceptances(self, k: RealArray, weights: RealArray) -> Susceptances:
        """The block at F wavenumbers, at which `Band.weights` gives `weights`. It is real without loss."""

    @classmethod
    def susceptances_of(cls, blocks: Sequence[Self], k: RealArray, weights: RealArray) -> Iterator[Susceptances]:
        """The susceptances of several blocks of this kind in turn. A kind may share work among them."""
        return (block.susceptances(k, weights) for block in blocks)

    @abstractmethod
    def field(
        self, k: float, bases: Sequence[Basis], unknowns: Sequence[ComplexArray], z: RealArray, r: RealArray
    ) -> ComplexArray:
        """(3, Z, R) the electric field for each aperture's functions and unknowns. It is NaN in the metal.

        z is from the guide's start. A port is endless, so there it is from the port's junction.
        """

    @abstractmethod
    def derivatives(self, motion: GuideMotion, fields: GuideFields, task: int) -> Iterable[BlockDerivative]:
        """How the block changes, to first order, as its guide moves. Those of all its `derivative_tasks` add up."""


class BlockSpec(ABC):
    """All that decides a block. Equal specs hash alike, so that equal guides are built once: use a frozen dataclass."""

    @property
    def cost(self) -> BlockCost:
        """The memory and the time that the block will take. By default they are too small to count."""
        return BlockCost()

    @abstractmethod
    def build(self, factory: OverlapFactory) -> Block:
        """Does the work that does not depend on frequency. `factory` makes the apertures' functions orthonormal."""

    @classmethod
    def build_all(cls, specs: Sequence[Self], factory: OverlapFactory) -> Sequence[Block]:
        """Builds several blocks of this kind, which stand in a row along the axis. A kind may share work among them."""
        return [spec.build(factory) for spec in specs]

    def check_level(self, level: int) -> None:  # noqa: B027
        """Raises OutOfReach if the block could not be built at a higher level of accuracy. By default it could."""

    def derivative_tasks(self, motion: GuideMotion) -> int:
        """Into how many tasks, which workers may share, `Block.derivatives` divides its work."""
        return 1


# Gives the spec of a layout's guide, by its number, or None for a guide that this kind of block does not take.
BlockKind = Callable[[Discretisation, int], BlockSpec | None]


def by_aperture(matrix: Array, transforms: Sequence[RealArray]) -> Susceptances:
    """Cuts a block (F, n, n) between the functions of all its apertures in turn, which have these `transforms`."""
    spans = enumerate(side_by_side(transform.shape[1] for transform in transforms))
    return {(p, q): matrix[:, rows, columns] for (p, rows), (q, columns) in combinations_with_replacement(spans, 2)}
