"""How a drawing shows lengths, and the scales at which it may be drawn."""

import math
from typing import NamedTuple

from hornsim.geometry.structure import Structure
from hornsim.reading.quantities import LENGTH_UNITS

_COARSEST = 2.6e-3  # mm, of the last decimal: it is then a micrometre, or a ten-thousandth of an inch
_COARSEST_SHARE = 1e-3  # of the narrowest radius


class Measure(NamedTuple):
    """A unit of length, and the decimals that are shown."""

    unit: str
    decimals: int

    @classmethod
    def of(cls, structure: Structure) -> "Measure":
        """The design's own unit, with enough decimals for its size."""
        coarsest = min(_COARSEST, _COARSEST_SHARE * structure.narrowest)
        return cls(structure.unit, max(math.ceil(math.log10(LENGTH_UNITS[structure.unit] / coarsest)), 0))

    @property
    def size(self) -> float:
        """The unit in mm."""
        return LENGTH_UNITS[self.unit]

    @property
    def unit_name(self) -> str:
        """The unit as a sentence has it."""
        return "inches" if self.unit == "in" else self.unit

    @property
    def resolution(self) -> float:
        """One in the last decimal, in mm."""
        return self.size / 10**self.decimals

    def figure(self, length: float) -> str:
        """A length in mm as a dimension shows it."""
        return f"{length / self.size:z.{self.decimals}f}"

    def worded(self, length: float) -> str:
        """A length in mm as a note gives it, with its unit."""
        return f"{length / self.size:.3g} {self.unit}"


def round_below(most: float) -> float:
    """The greatest of 1, 2 or 5 times a power of ten that is no more than this. Those are the scales of ISO 5455."""
    power = math.floor(math.log10(most))
    return max(float(f"{digit}e{power}") for digit in (0.5, 1, 2, 5) if float(f"{digit}e{power}") <= most)


def scale_text(scale: float) -> str:
    """Such as 1:2 or 5:1."""
    return f"{scale:g}:1" if scale >= 1 else f"1:{1 / scale:g}"
