"""What the linear system needs of a stretch that is meshed, whatever its elements are."""

from collections.abc import Sequence
from typing import Protocol

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.solver.blocks.overlaps import Sampler
from hornsim.waveguide.basis import Basis


class MeshedBlock(Protocol):
    """Ready for any frequency of its band. It pickles. Its apertures are in the order of `Guide.apertures`."""

    @property
    def transforms(self) -> list[RealArray]:
        """For each aperture, from its raw functions to those used here."""

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""

    def susceptances(self, k: RealArray, weights: RealArray) -> dict[tuple[int, int], Array]:
        """(F, functions of p, functions of q) for each two apertures p ≤ q. `weights` are the band's at `k`."""

    def field(
        self, k: float, bases: Sequence[Basis], unknowns: ComplexArray, z: RealArray, r: RealArray
    ) -> ComplexArray:
        """(3, Z, R) for the unknowns of all its apertures in turn, with z from its start. NaN in the metal."""


class MeshedSpec(Protocol):
    """All that decides such a block. Equal ones hash alike."""

    def __hash__(self) -> int: ...

    @property
    def nbytes(self) -> float:
        """About the memory that the block will hold."""

    @property
    def building_bytes(self) -> float:
        """And the most that building it takes meanwhile."""

    @property
    def seconds(self) -> float:
        """A rough time to build it, good only for deciding how to share the work."""

    @property
    def seconds_each(self) -> float:
        """The same for one frequency."""

    def build(self, sampler: Sampler) -> MeshedBlock:
        """`sampler` makes the apertures' functions orthonormal."""
