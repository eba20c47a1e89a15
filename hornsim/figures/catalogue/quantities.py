"""The kinds of quantity that figures of merit are: each one's unit, sign convention, range and resolution."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, IntEnum, auto

SMALL_WAVE_DB = 10.0  # under the incident wave or the peak. From there on, a level is thought of in whole decibels
_SHARE_OF_LIMIT = 0.02  # the resolution of a quantity that has no natural one
_WORKSHOP_SHARE = 0.01  # of a dimension's limit
_AT_ZERO_LIMIT = 0.1  # in the quantity's unit, where a share of the limit would be nothing
_GAIN_RESOLUTION = 0.2  # dB
_EFFICIENCY_RESOLUTION = 0.005
_REVERSAL_RESOLUTION = 0.01  # mm, or a list's own unit
_HIGHEST_GAIN = 100.0  # dBi, which the greatest telescopes do not reach
_HIGHEST_APERTURE_EFFICIENCY = 2.0  # an opening under a wavelength across takes more than its own area


class FigureUnit(Enum):
    """A unit, by its symbol in a heading. A fraction runs from 0 to 1, and a goal may give it in per cent."""

    NONE = auto(), ""
    FRACTION = auto(), ""
    DB = auto(), "dB"
    DBI = auto(), "dBi"
    DB_PER_KELVIN = auto(), "dB/K"
    KELVIN = auto(), "K"
    DEGREE = auto(), "°"
    PER_DEGREE = auto(), "1/°"
    MM = auto(), "mm"
    HERTZ = auto(), "Hz"

    @property
    def symbol(self) -> str:
        """Empty for a pure number."""
        return self.value[1]


class Better(IntEnum):
    """The direction in which a designer wants a figure to move."""

    LOWER = -1
    NEITHER = 0
    HIGHER = 1


class Notation(Enum):
    """How a CSV file writes a value."""

    FIXED = auto()
    SCIENTIFIC = auto()  # for what may be tiny, or be summed to check the conservation of power
    EXACT = auto()


def _share_of(limit: float, share: float = _SHARE_OF_LIMIT) -> float:
    return share * abs(limit) or _AT_ZERO_LIMIT


def _of_level(limit: float) -> float:
    return 1.0 if abs(limit) >= SMALL_WAVE_DB else _share_of(limit)


def _of_vswr(limit: float) -> float:
    """A tenth of the excess over 1 is about a decibel of return loss."""
    return 0.1 * max(limit - 1, 1e-3)


@dataclass(frozen=True)
class FigureQuantity:
    """What figures of one kind have in common."""

    unit: FigureUnit
    better: Better = Better.NEITHER
    lowest: float = -math.inf  # the plausible range, which is also the sign convention
    highest: float = math.inf
    resolution: Callable[[float], float] = _share_of  # the least change that matters, near a given limit
    spread_resolution: float | None = None  # the same for a limit on its spread, if that is not a share of the limit
    wave_sign: int = 0  # 1 for the level in dB of an unwanted wave, and -1 for that level's negative
    small_under: float = math.inf  # the level in dB under which that wave counts as small
    form: str = ".2f"  # in a printed table
    notation: Notation = Notation.FIXED


NUMBER = FigureQuantity(FigureUnit.NONE)
COUNT = FigureQuantity(FigureUnit.NONE, lowest=0, form=".0f")
FREQUENCY = FigureQuantity(FigureUnit.HERTZ, lowest=0, notation=Notation.EXACT)
PORT = replace(COUNT, notation=Notation.EXACT)
ERROR = FigureQuantity(FigureUnit.NONE, Better.LOWER, lowest=0, form=".0e", notation=Notation.SCIENTIFIC)

WAVE_PART = FigureQuantity(FigureUnit.NONE, lowest=-1, highest=1, notation=Notation.SCIENTIFIC)
PHASE = FigureQuantity(FigureUnit.DEGREE, lowest=-180, highest=180, form=".1f")
VSWR = FigureQuantity(FigureUnit.NONE, Better.LOWER, lowest=1, resolution=_of_vswr, form=".3f")
POWER_FRACTION = FigureQuantity(FigureUnit.FRACTION, Better.LOWER, 0, 1, form=".4f", notation=Notation.SCIENTIFIC)

# An unwanted wave is given either as a level, under 0 dB, or as a rejection, over 0 dB. Data sheets have both.
LEVEL = FigureQuantity(FigureUnit.DB, Better.LOWER, highest=0, resolution=_of_level, wave_sign=1, form=".1f")
REJECTION = FigureQuantity(FigureUnit.DB, Better.HIGHER, lowest=0, resolution=_of_level, wave_sign=-1, form=".1f")
TRANSMISSION = replace(LEVEL, better=Better.HIGHER, small_under=-SMALL_WAVE_DB)
MASK_EXCESS = replace(LEVEL, highest=math.inf)
MARGIN = FigureQuantity(FigureUnit.DB, Better.HIGHER, resolution=lambda _: 1.0, form=".1f")
LOSS = FigureQuantity(
    FigureUnit.DB, Better.LOWER, lowest=0, resolution=_of_level, form=".3f", notation=Notation.SCIENTIFIC
)
AXIAL_RATIO = FigureQuantity(FigureUnit.DB, Better.LOWER, lowest=0, resolution=_of_level)
TAPER = FigureQuantity(FigureUnit.DB, lowest=0, form=".1f")

GAIN = FigureQuantity(
    FigureUnit.DBI,
    Better.HIGHER,
    highest=_HIGHEST_GAIN,
    resolution=lambda _: _GAIN_RESOLUTION,
    spread_resolution=_GAIN_RESOLUTION,
)
G_OVER_T = replace(GAIN, unit=FigureUnit.DB_PER_KELVIN)
Y_FACTOR = replace(GAIN, unit=FigureUnit.DB, lowest=0)
EFFICIENCY = FigureQuantity(
    FigureUnit.FRACTION, Better.HIGHER, 0, 1, resolution=lambda _: _EFFICIENCY_RESOLUTION, form=".3f"
)
APERTURE_EFFICIENCY = replace(EFFICIENCY, highest=_HIGHEST_APERTURE_EFFICIENCY)
NOISE = FigureQuantity(FigureUnit.KELVIN, Better.LOWER, lowest=0, form=".1f")

POLAR_ANGLE = FigureQuantity(FigureUnit.DEGREE, lowest=0, highest=180, form=".1f")
BEAMWIDTH = replace(POLAR_ANGLE, highest=360)
SQUINT = replace(POLAR_ANGLE, better=Better.LOWER, form=".4f")
SIGNED_SQUINT = replace(SQUINT, better=Better.NEITHER, lowest=-180)
AZIMUTH = FigureQuantity(FigureUnit.DEGREE, form="z.1f")
HAND = FigureQuantity(FigureUnit.NONE, lowest=-1, highest=1, form=".0f", notation=Notation.EXACT)
IMBALANCE = FigureQuantity(FigureUnit.DB)
ASYMMETRY = replace(IMBALANCE, better=Better.LOWER, lowest=0)
NULL_SLOPE = FigureQuantity(FigureUnit.PER_DEGREE, Better.HIGHER, lowest=0, form=".4f")
POSITION = FigureQuantity(FigureUnit.MM, form=".1f")
RADIUS = replace(POSITION, lowest=0)

LEAST_DIMENSION = FigureQuantity(
    FigureUnit.MM, Better.HIGHER, 0, resolution=lambda limit: _share_of(limit, _WORKSHOP_SHARE)
)
GREATEST_DIMENSION = replace(LEAST_DIMENSION, better=Better.LOWER)
REVERSAL = FigureQuantity(FigureUnit.NONE, Better.LOWER, lowest=0, resolution=lambda _: _REVERSAL_RESOLUTION)
