"""A solved antenna, as every model hands it to the figures, the tables and the exports."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.antenna.system import ReflectorSystem


class FarPattern(Protocol):
    """K far fields at one frequency."""

    def at(self, theta: RealArray, phi: RealArray) -> ComplexArray:
        """(K, 2, T) F_θ and F_φ in T directions, in radians, with θ from 0 to π. |F|² is the realised gain."""


class ReflectedWave(NamedTuple):
    """The wave that leaves the main reflector, before anything shadows it, on T rings of A points.

    The first ring is the middle and the last is the rim, and those two have no area.
    """

    points: RealArray  # (T, A, 3) on the reflector
    areas: RealArray  # (T, A) seen along z
    field: ComplexArray  # (K, 2, T, A) E_x and E_y. ∫|E|² dA / 4π is the fraction of the incident power


class FeedPowers(NamedTuple):
    """What a solve tells of a feed beside its far field. Each is (R,)."""

    radiated: RealArray  # the fraction of the incident power
    dissipated: RealArray
    port: RealArray  # the driven one
    error: RealArray  # the estimate for the waves, or for the pattern over its peak if that is greater


@dataclass(frozen=True)
class SolvedAntenna:
    """An antenna at one frequency with R feeds in turn, whose patterns are each a mixture of K.

    R is 1, but where a sensitivity or a tolerance asks for many feeds that differ in a few ways.
    """

    system: ReflectorSystem
    hertz: float
    pattern: FarPattern  # in the antenna's frame, with its phase referred to the origin, and with perfect surfaces
    mixtures: ComplexArray  # (R, K)
    powers: FeedPowers
    order: int  # the azimuthal order that the feed is meant to radiate: only 1 gives a pencil beam
    aperture: ReflectedWave | None = None  # by physical optics
    by_optics: "SolvedAntenna | None" = None  # for the efficiency's factors, if it has no `aperture` of its own
