"""What is asked of a starting design, and the lines that every starting horn file has."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError
from hornsim.geometry.structure import Structure
from hornsim.reading.horn.design import HORN_EXAMPLE, Design
from hornsim.reading.yamlfile.tree import parse_document

OUTSIDES = ("wall", "flange")

_TAPER_PER_GAIN = 0.85  # dB of edge taper for a unit of gain times the angle squared, as for a Gaussian beam
_SMALL_APERTURE = 1.5  # wavelengths of radius, under which the outside matters
_LEAST_TAPER, _MOST_TAPER = 3, 25  # dB


class Reach(NamedTuple):
    """The gains in dBi, and the ratio of the band's ends, that a kind of horn serves."""

    least_gain: float
    most_gain: float
    widest_band: float


class Parameter(NamedTuple):
    """A line of `parameters`."""

    name: str
    value: str
    remark: str = ""


@dataclass(frozen=True)
class Wish:
    """A band in hertz, and at its centre either a gain in dBi or an edge taper in dB at an angle in degrees.

    `outside` is one of OUTSIDES, and `metal` is as a horn file's `conductivity`.
    """

    low: float
    high: float
    gain: float | None
    taper: float | None
    angle: float | None
    outside: str | None = None
    metal: str | None = None

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    @property
    def wavelength(self) -> float:
        """At the middle of the band, in mm."""
        return LIGHT_SPEED / self.middle

    def expected_gain(self, reach: Reach) -> float:
        """In dBi. It raises InputError if this kind of horn does not serve."""
        if not self.low <= self.high <= reach.widest_band * self.low * (1 + 1e-9):
            raise InputError(
                f"the band must rise, by no more than the limit of {reach.widest_band} to 1; design for part of it"
            )
        if (self.taper is None) != (self.angle is None) or (self.gain is None) == (self.taper is None):
            raise InputError(
                "give either a gain, as in --gain 22, or an edge taper and its angle, as in --taper 12 --angle 18"
            )
        if self.taper is None or self.angle is None:
            gain, asked = self.gain or 0.0, f"a gain of {self.gain:g} dBi"
        elif _LEAST_TAPER <= self.taper <= _MOST_TAPER and 0 < self.angle < 90:
            gain = 10 * math.log10(self.taper / _TAPER_PER_GAIN) - 20 * math.log10(math.radians(self.angle) or 1e-300)
            asked = f"a taper of {self.taper:g} dB at {self.angle:g} degrees means about {gain:.0f} dBi, which"
        else:
            raise InputError(
                f"the edge taper must be from {_LEAST_TAPER} to {_MOST_TAPER} dB, "
                "and its angle from the axis under 90 degrees"
            )
        if not reach.least_gain <= gain <= reach.most_gain:
            raise InputError(
                f"{asked} is outside the limit of {reach.least_gain:g} to {reach.most_gain:g} dBi for this horn; "
                "--kind corrugated serves narrow beams, and --kind choke, like the example choke_feed, wide ones"
            )
        return gain


def horn_text(
    wish: Wish, title: str, outside: Sequence[str], parameters: Sequence[Parameter], sections: Sequence[str]
) -> str:
    """A whole horn file. `outside` is its lines for the radiation model."""
    low, high = (f"{hertz / 1e9:.9g}" for hertz in (wish.low, wish.high))
    band = " to ".join(dict.fromkeys(f"{hertz / 1e9:.6g}" for hertz in (wish.low, wish.high)))
    aim = f"{wish.gain:g} dBi" if wish.taper is None else f"{wish.taper:g} dB down at {wish.angle:g} degrees"
    lines = [
        f"# A {title} for {band} GHz, {aim} at the centre of the band.",
        "# Try another value of any parameter with --set NAME=VALUE, or let hornsim optimize move it.",
        f"name: {title[0].upper()}{title[1:]}, {band} GHz",
        "units: mm",
        f"frequencies: [{low}GHz:{high}GHz:41]" if wish.high > wish.low else f"frequencies: [{low}GHz]",
        *outside,
        f"{'# ' * (wish.metal is None)}conductivity: {wish.metal or 'aluminium'}  # wall loss and noise temperature",
        "parameters:",
        *(f"  {f'{name}: {value}':<24}{'  # ' * bool(remark)}{remark}".rstrip() for name, value, remark in parameters),
        "sections:",
        *(f"  {line}" for line in sections),
    ]
    return "\n".join(lines) + "\n"


def outside_lines(wish: Wish, aperture: float, wavelength: float) -> list[str]:
    """For an aperture of this radius. Unless the wish names an outside, only a small one has its wall switched on."""
    if wish.outside == "flange":
        return ["outside: flange  # the aperture lies in an endless metal plane"]
    is_off = wish.outside is None and aperture > _SMALL_APERTURE * wavelength
    wall = f"{{wall: {float(f'{wavelength / 10:.2g}'):g}mm}}"
    return [f"{'# ' * is_off}outside: {wall}  # the true body: back lobes, and the aperture's own reflection"]


def built(text: str) -> Structure:
    """The structure of a horn file."""
    return Design(parse_document(text, Path("horn.yaml"), HORN_EXAMPLE)).build({})
