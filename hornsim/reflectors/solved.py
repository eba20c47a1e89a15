"""A solved antenna, as every model hands it to the figures, the tables and the exports."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.antenna.surfaces import Vector
from hornsim.geometry.antenna.system import ReflectorSystem


class FarPattern(Protocol):
    """R far fields at one frequency."""

    def at(self, theta: RealArray, phi: RealArray) -> ComplexArray:
        """(R, 2, T) F_θ and F_φ in T directions, in radians, with θ from 0 to π. |F|² is the realised gain."""


class ApertureField(NamedTuple):
    """The wave that leaves the main reflector, before anything shadows it, at N points of a rule over the aperture."""

    points: RealArray  # (N, 3) on the reflector
    areas: RealArray  # (N,) seen along z
    field: ComplexArray  # (R, 2, N) E_x and E_y there. ∫|E|² dA / 4π is the fraction of the incident power


@dataclass(frozen=True)
class SolvedAntenna:
    """An antenna at one frequency, with R feeds in turn. Arrays are (R,).

    R is 1, but where a sensitivity or a tolerance asks for many feeds that differ a little.
    """

    system: ReflectorSystem
    hertz: float
    pattern: FarPattern  # in the antenna's frame, with its phase referred to the origin, and with perfect surfaces
    centre: Vector  # of a sphere that holds all that radiates, which bounds how fine the pattern's lobes are
    radius: float
    drive: str  # x, y, rhcp or lhcp
    radiated: RealArray  # the fraction of the incident power
    dissipated: RealArray
    port: RealArray  # the driven one
    error: RealArray  # the estimate for the waves, or of the pattern over its peak, whichever is greater
    s11: ComplexArray | None = None  # if the model has the reflectors' echo in it
    aperture: Callable[[], ApertureField] | None = None  # without it, the efficiency has no factors
