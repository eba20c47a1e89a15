"""What a junction must offer: a piece of a transition, between its own ports and the round guides that follow it.

Every mode has a real transverse field e with ∫ |e|² dA = 1 over its guide. E across the guide is Σ V e and ηH is
Σ I n × e, with n pointing into the junction. Waves are referred to the admittance of free space, whatever the mode:
a = (V + I)/2 enters and b = (V − I)/2 leaves. So S is symmetric, is unitary without loss, and knows no cutoff.
A mode that is not listed sees an endless guide.
"""

from typing import NamedTuple, Protocol

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import TransitionBlock
from hornsim.solver.blocks.band import Band


class Parity(NamedTuple):
    """The sign that a mode's vector E takes in the mirrors x → −x and y → −y. TE11, with E along x, has (−1, 1).

    It is 0 for a mirror that does not take the junction, and each of its ports, onto itself.
    """

    x: int
    y: int

    def within(self, mirrors: "Parity") -> "Parity":
        """The same, with 0 for each mirror in which another has 0."""
        return Parity(self.x * abs(mirrors.x), self.y * abs(mirrors.y))


class GuideMode(NamedTuple):
    """A mode of one of a junction's ports, or of one of its round guides."""

    guide: int  # from 0, among the ports or among the round guides
    name: str
    cutoff: float  # κ, rad/mm
    is_te: bool
    eps_r: float
    parity: Parity


class JunctionSpec(NamedTuple):
    """All that decides a junction. Equal specs are built once."""

    blocks: tuple[TransitionBlock, ...]
    regions: tuple[Region, ...]  # the endless round guides that start where its last block ends, about the axis
    port_modes: tuple[GuideMode, ...]  # at their ports' reference planes
    round_modes: tuple[GuideMode, ...]  # at the start of `regions`, as `chain.round_modes` defines them
    conductivity: float | None  # S/m; None is a perfect conductor
    rod_conductivity: float | None  # of a rod or a tube in it
    band: Band
    level: int  # from 1. Each is three to ten times as accurate as the last, and the second is within about 3e-4
    sized_as: "JunctionSpec | None" = None  # a nearby one whose discretisation it takes, so that S varies smoothly


class Junction(Protocol):
    """A junction that is set up for its spec's band. Its N modes are the `port_modes`, then the `round_modes`."""

    def scattering(self, k: RealArray) -> ComplexArray:
        """(F, N, N) from the waves that enter to those that leave, at wavenumbers within the band."""

    def field(self, k: float, entering: ComplexArray, points: RealArray) -> ComplexArray:
        """(3, P) E_x, E_y and E_z at points (3, P), for the waves (N,) that enter. It is NaN in the metal.

        The junction ends at z = 0.
        """


class JunctionMethod(Protocol):
    """A module that solves some kinds of block."""

    def port_modes(self, blocks: tuple[TransitionBlock, ...], k: float) -> list[GuideMode]:
        """By port and then by cutoff: each port's dominant mode, and all others that propagate at this wavenumber.

        The dominant mode of a square or a circular port is the one with E along its own x.
        """

    def build(self, spec: JunctionSpec) -> Junction:
        """Sets the junction up. Raises OutOfReach if this level would take too much memory."""
