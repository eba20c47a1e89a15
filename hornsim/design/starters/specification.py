"""The specification of a starting design."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from hornsim.constants import LIGHT_SPEED
from hornsim.design.starters.shop import Shop
from hornsim.errors import InputError
from hornsim.geometry.transition.shapes import Circle, Rectangle

OUTSIDES = ("wall", "flange")

_TAPER_PER_GAIN = 0.85  # dB of edge taper for a unit of gain times the angle squared, as for a Gaussian beam
_LEAST_TAPER, _MOST_TAPER = 3, 25  # dB


class Capability(NamedTuple):
    """The gains in dBi, and the ratio of the band's ends, that a kind of horn serves."""

    least_gain: float
    most_gain: float
    widest_band: float


class NamedGuide(NamedTuple):
    """The guide that a feed is bolted to. `name` is its standard one, or is empty."""

    shape: Rectangle | Circle
    name: str = ""


Port = NamedGuide | Literal["probe", "septum"]


@dataclass(frozen=True)
class Specification:
    """A band in hertz, and at its centre either a gain in dBi or an edge taper in dB at an angle in degrees.

    `outside` is one of OUTSIDES, and `metal` is as a horn file's `conductivity`. With no `port`, the horn starts
    at whatever circular guide suits it.
    """

    low: float
    high: float
    gain: float | None
    taper: float | None
    angle: float | None
    outside: str | None = None
    metal: str | None = None
    port: Port | None = None
    shop: Shop = field(default_factory=Shop)

    @property
    def middle(self) -> float:
        """The centre of the band, in hertz."""
        return (self.low + self.high) / 2

    @property
    def wavelength(self) -> float:
        """The wavelength at the centre of the band, in mm."""
        return LIGHT_SPEED / self.middle

    def sweep(self, points: int) -> str:
        """The band as a file writes it."""
        low, high = (f"{hertz / 1e9:.9g}GHz" for hertz in (self.low, self.high))
        return f"{low}:{high}:{points}" if self.high > self.low else low

    def expected_gain(self, capability: Capability) -> float:
        """The gain in dBi that the beam implies. It raises InputError for a band or beam past `capability`."""
        if not self.low <= self.high <= capability.widest_band * self.low * (1 + 1e-9):
            raise InputError(
                f"the band must rise, by no more than the limit of {capability.widest_band} to 1; design for part of it"
            )
        if (self.taper is None) != (self.angle is None) or (self.gain is None) == (self.taper is None):
            raise InputError(
                "give either a gain, as in --gain 22, or an edge taper and its angle, as in --taper 12 --angle 18"
            )
        if self.taper is None or self.angle is None:
            gain = self.gain or 0.0
            asked = f"a gain of {self.gain:g} dBi"
        elif _LEAST_TAPER <= self.taper <= _MOST_TAPER and 0 < self.angle < 90:
            gain = 10 * math.log10(self.taper / _TAPER_PER_GAIN) - 20 * math.log10(math.radians(self.angle) or 1e-300)
            asked = f"a taper of {self.taper:g} dB at {self.angle:g} degrees means about {gain:.0f} dBi, which"
        else:
            raise InputError(
                f"the edge taper must be from {_LEAST_TAPER} to {_MOST_TAPER} dB, "
                "and its angle from the axis under 90 degrees"
            )
        if not capability.least_gain <= gain <= capability.most_gain:
            raise InputError(
                f"{asked} is outside the limit of {capability.least_gain:g} to {capability.most_gain:g} dBi "
                "for this horn; --kind corrugated serves narrow beams, "
                "and --kind choke, like the example choke_feed, wide ones"
            )
        return gain
