"""The specification of a starting design, and the lines that every starting horn file has."""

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


class Capability(NamedTuple):
    """The gains in dBi, and the ratio of the band's ends, that a kind of horn serves."""

    least_gain: float
    most_gain: float
    widest_band: float


class ParameterLine(NamedTuple):
    """One entry of a horn file's `parameters`, with its comment."""

    name: str
    value: str
    remark: str = ""

    @property
    def text(self) -> str:
        """The line, with its comment in a column."""
        entry = f"{self.name}: {self.value}"
        return f"{entry:<24}  # {self.remark}" if self.remark else entry


@dataclass(frozen=True)
class Specification:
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
        """The centre of the band, in hertz."""
        return (self.low + self.high) / 2

    @property
    def wavelength(self) -> float:
        """The wavelength at the centre of the band, in mm."""
        return LIGHT_SPEED / self.middle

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


def horn_text(
    spec: Specification,
    title: str,
    outside: Sequence[str],
    parameters: Sequence[ParameterLine],
    sections: Sequence[str],
) -> str:
    """A whole horn file. `outside` is its lines for the radiation model."""
    low, high = (f"{hertz / 1e9:.9g}" for hertz in (spec.low, spec.high))
    band = " to ".join(dict.fromkeys(f"{hertz / 1e9:.6g}" for hertz in (spec.low, spec.high)))
    aim = f"{spec.gain:g} dBi" if spec.taper is None else f"{spec.taper:g} dB down at {spec.angle:g} degrees"
    conductivity = "# conductivity: aluminium" if spec.metal is None else f"conductivity: {spec.metal}"
    lines = [
        f"# A {title} for {band} GHz, {aim} at the centre of the band.",
        "# Try another value of any parameter with --set NAME=VALUE, or let hornsim optimize move it.",
        f"name: {title[0].upper()}{title[1:]}, {band} GHz",
        "units: mm",
        f"frequencies: [{low}GHz:{high}GHz:41]" if spec.high > spec.low else f"frequencies: [{low}GHz]",
        *outside,
        f"{conductivity}  # wall loss and noise temperature",
        "parameters:",
        *(f"  {parameter.text}" for parameter in parameters),
        "sections:",
        *(f"  {line}" for line in sections),
    ]
    return "\n".join(lines) + "\n"


def outside_lines(spec: Specification, aperture: float, wavelength: float) -> list[str]:
    """A horn file's `outside` for this aperture radius. Unless one is specified, only a small horn has it on."""
    if spec.outside == "flange":
        return ["outside: flange  # the aperture lies in an endless metal plane"]
    is_off = spec.outside is None and aperture > _SMALL_APERTURE * wavelength
    wall = f"{{wall: {float(f'{wavelength / 10:.2g}'):g}mm}}"
    line = f"outside: {wall}  # the true body: back lobes, and the aperture's own reflection"
    return [f"# {line}" if is_off else line]


def built(text: str) -> Structure:
    """The structure that the text of a horn file describes."""
    return Design(parse_document(text, Path("horn.yaml"), HORN_EXAMPLE)).build({})
