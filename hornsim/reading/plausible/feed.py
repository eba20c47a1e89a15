"""What the checks look at: a structure, the kind of file that gave it, and what it is used for."""

import math
from dataclasses import dataclass
from enum import Enum
from functools import cached_property

from hornsim.constants import LIGHT_SPEED
from hornsim.geometry.structure import Structure
from hornsim.reading.quantities import LENGTH_UNITS

TE11_CUTOFF, TM11_CUTOFF = 1.8412, 3.8317  # ka of a circular guide; an input is nearly always used between them
_FEWEST_STEPS = 6  # different radii that make a staircase, and not a junction or two
_FLARED = 1.4  # of the mouth to the input; a horn has more, and a guide with a junction in it seldom has


class FileKind(Enum):
    """The kind of file, on which a cure depends."""

    HORN_FILE = "horn file"
    TABLE = "table"
    DRAWING = "drawing"


@dataclass(frozen=True)
class CheckedFeed:
    """A feed and its use. `band` is its lowest and highest frequency in hertz, and `mode` the driven one, if known."""

    structure: Structure
    form: FileKind
    band: tuple[float, float] | None = None
    mode: str | None = None

    @property
    def input_radius(self) -> float:
        """The radius of the outermost guide at the input."""
        return self.structure.inlet[-1].outer

    @property
    def mouth_radius(self) -> float:
        """The radius of the outermost opening at the mouth."""
        return self.structure.mouth[-1].outer

    @property
    def is_flared(self) -> bool:
        """Whether it widens as a horn does."""
        return self.mouth_radius >= _FLARED * self.input_radius

    @cached_property
    def is_hollow(self) -> bool:
        """Whether it is one circular guide all along."""
        return all(len(section.regions) == 1 and not section.regions[0].inner for section in self.structure.sections)

    @cached_property
    def has_rod(self) -> bool:
        """Whether metal stands on its axis or in its input, as in a feed for two bands."""
        sections = self.structure.sections
        return len(sections[0].regions) > 1 or any(section.regions[0].inner for section in sections)

    @cached_property
    def is_gradual(self) -> bool:
        """Whether its wall is a profile, and not a junction or two."""
        walls = [section.regions[-1] for section in self.structure.sections]
        return any(wall.outer_ends for wall in walls) or len({wall.outer for wall in walls}) >= _FEWEST_STEPS

    @property
    def may_be_overmoded(self) -> bool:
        """Whether the user has said that this is a run of guide, or that it carries a higher mode.

        Behind a transition, the first section may be as wide as a dual-mode horn's.
        """
        return self.structure.ends_in_guide or self.mode not in (None, "TE11") or bool(self.structure.transition)

    @property
    def longest_wavelength(self) -> float:
        """The longest that the feed may be meant for: it is often solved in only the upper of its bands."""
        inlet = self.structure.inlet[-1]
        cutoff = 2 * math.pi * inlet.outer * math.sqrt(inlet.eps_r) / TE11_CUTOFF
        return max(cutoff, LIGHT_SPEED / self.band[0]) if self.band else cutoff

    @property
    def shortest_wavelength(self) -> float:
        """The shortest wavelength that the feed may be meant for."""
        cutoff = 2 * math.pi * self.input_radius / TM11_CUTOFF
        return min(cutoff, LIGHT_SPEED / self.band[1]) if self.band else cutoff

    def shown(self, millimetres: float) -> str:
        """A length in the design's own unit."""
        return f"{in_unit(millimetres, self.structure.unit)} {self.structure.unit}"

    def typed(self, millimetres: float) -> str:
        """A length in the design's own unit, as it is typed in a file or an option."""
        return self.shown(millimetres).replace(" ", "")

    def say_guide(self) -> str:
        """The cure that says that the feed is a run of guide, and no horn."""
        return "write outside: guide" if self.form == FileKind.HORN_FILE else "add --outside guide"

    def turn_round(self) -> str:
        """The cure that turns the feed end for end."""
        return "list the sections from the input to the mouth" if self.form == FileKind.HORN_FILE else "add --reverse"

    def use_unit(self, unit: str) -> str:
        """The cure that gives the feed's lengths another unit."""
        if self.form == FileKind.HORN_FILE:
            return f"write units: {unit}"
        if self.form == FileKind.DRAWING:
            return f"add --units {unit}"
        return f"put that unit in the headings, as in radius_{unit}, or if the file names none add --units {unit}"


def in_unit(millimetres: float, unit: str) -> str:
    """A length in another unit, as text to four figures, with no exponent for a large number."""
    return f"{float(f'{millimetres / LENGTH_UNITS[unit]:.4g}'):g}"


def in_wavelengths(millimetres: float, hertz: float) -> str:
    """A length in wavelengths, as text to three figures."""
    return f"{float(f'{millimetres * hertz / LIGHT_SPEED:.3g}'):g}"


def gigahertz(hertz: float) -> str:
    """A frequency as text, in GHz and with that unit."""
    return f"{hertz / 1e9:.6g} GHz"
