"""A starting horn as the lines of its file, with what its goal file needs to know of it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from hornsim.design.starters.specification import Specification
from hornsim.geometry.structure import Structure
from hornsim.reading.horn.design import HORN_EXAMPLE, Design
from hornsim.reading.yamlfile.tree import parse_document

SMALL_APERTURE = 1.5  # wavelengths of radius, under which the outside matters
_BOUND_DIGITS = 3  # significant


class ParameterLine(NamedTuple):
    """One entry of a file's `parameters`, with its comment. One that has `bounds` is a variable of the goal file."""

    name: str
    value: str
    remark: str = ""
    bounds: str = ""

    @property
    def text(self) -> str:
        """The line, with its comment in a column."""
        entry = f"{self.name}: {self.value}"
        return f"{entry:<24}  # {self.remark}" if self.remark else entry

    def within(self, least: float, most: float) -> "ParameterLine":
        """The same number with bounds, which are rounded inward, and widened if they would not hold it."""
        value = float(self.value)
        step = 10.0 ** (math.floor(math.log10(value)) + 1 - _BOUND_DIGITS)
        least = min(math.ceil(least / step) * step, value)
        most = max(math.floor(most / step) * step, value)
        return self._replace(bounds=f"[{least:.7g}, {most:.7g}]") if least < most else self


class Expectation(NamedTuple):
    """In dB over the band: the return loss of any fair horn of a kind, and the levels of a good one."""

    least_return_loss: float
    return_loss: float
    cross_polar: float


@dataclass(frozen=True)
class StartingHorn:
    """A horn file in parts. `outside`, `sections` and `transition` hold its lines for those keys."""

    spec: Specification
    title: str
    expectation: Expectation
    outside: Sequence[str]
    parameters: Sequence[ParameterLine]
    sections: Sequence[str]
    transition: Sequence[str] = ()
    monotonic: str = ""  # what may only rise, as a goal file names it
    optional_goals: Sequence[str] = ()  # beyond those of every horn: each a figure with its limit

    @cached_property
    def text(self) -> str:
        """The whole horn file."""
        spec = self.spec
        band = " to ".join(dict.fromkeys(f"{hertz / 1e9:.6g}" for hertz in (spec.low, spec.high)))
        aim = f"{spec.gain:g} dBi" if spec.taper is None else f"{spec.taper:g} dB down at {spec.angle:g} degrees"
        conductivity = "# conductivity: aluminium" if spec.metal is None else f"conductivity: {spec.metal}"
        lines = [
            f"# A {self.title} for {band} GHz, {aim} at the centre of the band.",
            "# Try another value of any parameter with --set NAME=VALUE, or let hornsim optimize move it.",
            f"name: {self.title[0].upper()}{self.title[1:]}, {band} GHz",
            "units: mm",
            f"frequencies: [{spec.sweep(41)}]",
            *self.outside,
            f"{conductivity}  # wall loss and noise temperature",
            *keyed("parameters", [parameter.text for parameter in self.parameters]),
            *keyed("transition", self.transition),
            *keyed("sections", self.sections),
        ]
        return "\n".join(lines) + "\n"

    @cached_property
    def structure(self) -> Structure:
        """What the horn file describes."""
        return Design(parse_document(self.text, Path("horn.yaml"), HORN_EXAMPLE)).build({})


def keyed(key: str, lines: Sequence[str]) -> list[str]:
    """A top-level key with these lines under it, or nothing if there are none."""
    return [f"{key}:", *(f"  {line}" for line in lines)] if lines else []


def two_figures(length: float) -> float:
    """A length that need not be exact, as a round number."""
    return float(f"{length:.2g}")


def plain_guide(spec: Specification, radius: str, length: float) -> str:
    """The line of a section of about this length in mm, whose radius is the parameter of that name."""
    return f"- {{radius: {radius}, length: {spec.shop.thickness(two_figures(length)):.7g}}}"


def outside_lines(spec: Specification, aperture: float, wavelength: float) -> list[str]:
    """A horn file's `outside` for this aperture radius. Unless one is specified, only a small horn has it on."""
    if spec.outside == "flange":
        return ["outside: flange  # the aperture lies in an endless metal plane"]
    is_off = spec.outside is None and aperture > SMALL_APERTURE * wavelength
    wall = f"{{wall: {spec.shop.metal(two_figures(wavelength / 10)):g}mm}}"
    line = f"outside: {wall}  # the true body: back lobes, and the aperture's own reflection"
    return [f"# {line}" if is_off else line]
