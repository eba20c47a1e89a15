"""Numbers, lengths, angles, frequencies and conductivities, as people write them.

The messages here name the value and the cure. A caller that knows the file and the line puts them in front.
"""

import math
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.limits import MAX_FREQUENCIES
from hornsim.wording import shown

LENGTH_UNITS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "um": 1e-3, "in": 25.4, "mil": 0.0254}  # in mm
FREQUENCY_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "thz": 1e12}
ANGLE_UNITS = {  # in radians
    **dict.fromkeys(("deg", "degree", "degrees", "°", "\N{MASCULINE ORDINAL INDICATOR}"), math.pi / 180),
    **dict.fromkeys(("rad", "radian", "radians"), 1.0),
}

# S/m: nominal values for bulk metal at room temperature.
METALS = {
    "silver": 6.2e7,
    "copper": 5.8e7,
    "gold": 4.1e7,
    "aluminium": 3.7e7,
    "aluminium-6061": 2.5e7,
    "brass": 1.6e7,
    "stainless-steel": 1.4e6,
}

_UNIT_SPELLINGS = {
    **{unit: unit for unit in LENGTH_UNITS},
    **{
        prefix + metre: unit
        for prefix, unit in (("", "m"), ("centi", "cm"), ("milli", "mm"), ("micro", "um"))
        for metre in ("metre", "metres", "meter", "meters")
    },
    **dict.fromkeys(("\N{GREEK SMALL LETTER MU}m", "micron", "microns"), "um"),
    **dict.fromkeys(("inch", "inches", '"'), "in"),
    **dict.fromkeys(("mils", "thou"), "mil"),
}
_LOWEST_BARE_HERTZ = 1e6  # no horn works below this, so a smaller number has lost its GHz or MHz
_HIGHEST_HERTZ = 1e15  # ultraviolet: a greater number has a unit too many
_LOWEST_CONDUCTIVITY = 1e3  # S/m; under graphite's, so a smaller number is in MS/m or is a resistivity
_SWEEP_DECIMALS = 3  # of a hertz: sweeps that share a point then agree on it to the last bit

# Fortran writes D for the exponent of a double.
_QUANTITY = re.compile(r"([+-]?(?:\d++\.?\d*+|\.\d++)(?:[ed][+-]?\d++)?)\s*+(\D*+)", re.IGNORECASE | re.ASCII)
_FRACTION = re.compile(r"([+-]?)(?:(\d{1,9}) +)?(\d{1,9}) ?/ ?([1-9]\d{0,8})\s*+([^\d.]\D*+)", re.ASCII)
_UNIT_NOTE = re.compile(r"\b(?:dimensions?|dims?\.?|units?)(?: are)?(?: in\b|\s*[:=])\s*([a-zµ]+)", re.IGNORECASE)
# A word processor makes an en dash of a minus that has a space before it. Between two digits it is a range.
_DASH_FOR_MINUS = re.compile(r"(?<![\w.)])\N{EN DASH}")
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("\N{MINUS SIGN}"): ord("-")}


def plain_characters(text: str) -> str:
    """The text with the full-width forms of East Asian keyboards, and the typographic minus, as ASCII."""
    return text if text.isascii() else _DASH_FOR_MINUS.sub("-", text).translate(_PLAIN)


def plain_fractions(text: str) -> str:
    """The text with ¾ written as 3/4, and 1½ as 1 1/2."""
    if text.isascii():
        return text
    spelt = re.sub("[¼-¾⅐-⅞]", lambda sign: " " + unicodedata.normalize("NFKC", sign[0]), text)
    return spelt.replace("\N{FRACTION SLASH}", "/")


def split_quantity(value: str | float) -> tuple[float, str] | None:
    """A finite number and whatever is written after it, or None if the value is no such thing."""
    match = _QUANTITY.fullmatch(plain_characters(str(value)).strip())
    if not match:
        return None
    number = float(match[1].lower().replace("d", "e"))
    return (number, match[2]) if math.isfinite(number) else None


def parse_number(value: str | float) -> float:
    """A finite number with no unit."""
    quantity = split_quantity(value)
    if quantity is None or quantity[1]:
        raise InputError(f"{shown(value)} is not a finite number; write one such as 2.1 or 3e-4")
    return quantity[0]


def find_length_unit(word: str) -> str | None:
    """The key of LENGTH_UNITS that the word spells, if any."""
    return _UNIT_SPELLINGS.get(plain_characters(word).strip().removesuffix(".").casefold())


def noted_units(notes: Iterable[str]) -> set[str]:
    """The units that notes such as "All dimensions in inches" name."""
    return {unit for note in notes for word in _UNIT_NOTE.findall(note) if (unit := find_length_unit(word))}


def length_unit(word: str) -> str:
    """The key of LENGTH_UNITS that the word spells."""
    unit = find_length_unit(word)
    if unit is None:
        raise InputError(f"{shown(word)} is not a unit of length; use one of {', '.join(LENGTH_UNITS)}")
    return unit


def parse_length(value: str | float, unit: str | None = "mm") -> float:
    """A length in mm. `unit` is that of a bare number; with None, the value must carry its own."""
    quantity = _split_fraction(value) or split_quantity(value)
    if quantity is None:
        raise InputError(f"{shown(value)} is not a finite number; write a length such as 17.385mm")
    number = quantity[0]
    written = quantity[1] or unit
    if written is None:
        raise InputError(f"{shown(value)} has no unit; write it with one, as in {number:g}mm")
    return _scaled(number, LENGTH_UNITS[length_unit(written)])


def parse_angle(value: str | float) -> float:
    """An angle in degrees, from `16`, `16deg` or `0.28rad`."""
    quantity = _split_fraction(value) or split_quantity(value)
    size = ANGLE_UNITS.get(quantity[1].lower() or "deg") if quantity else None
    if quantity is None or size is None:
        raise InputError(f"{shown(value)} is not an angle; write one such as 16deg or 0.28rad")
    return _scaled(quantity[0], size / ANGLE_UNITS["deg"])


def parse_frequency(value: str | float) -> float:
    """A frequency in hertz, from `8.45e9`, `8.45GHz` or `8450 MHz`."""
    quantity = split_quantity(value)
    if quantity is None or (quantity[1] and quantity[1].lower() not in FREQUENCY_UNITS):
        raise InputError(
            f"{shown(value)} is not a frequency; write one as 8.45e9 or 8.45GHz, and a sweep as 8GHz:9GHz:101"
        )
    number, unit = quantity
    if number <= 0:
        raise InputError(f"the frequency {shown(value)} must be above zero")
    if not unit and number < _LOWEST_BARE_HERTZ:
        likely = "GHz" if number < 1000 else "MHz"
        raise InputError(f"the frequency {number:g} has no unit, so it would be in hertz; write {number:g}{likely}")
    hertz = _scaled(number, FREQUENCY_UNITS[unit.lower() or "hz"])
    if hertz > _HIGHEST_HERTZ:
        raise InputError(f"the frequency {shown(value)} is over the limit of {_HIGHEST_HERTZ:g} Hz; check its unit")
    return hertz


def parse_frequencies(entries: Iterable[str | float]) -> RealArray:
    """Frequencies in hertz, sorted and unique. Each entry is a frequency or a sweep START:STOP:POINTS."""
    singles: list[float] = []
    sweeps: list[RealArray] = []
    count = 0
    for entry in entries:
        start, stop, points = _sweep(entry) if ":" in str(entry) else (parse_frequency(entry), 0.0, 1)
        count += points
        if count > MAX_FREQUENCIES:
            raise InputError(
                f"{shown(entry)} goes over the limit of {MAX_FREQUENCIES:,} frequencies; ask for fewer points"
            )
        if points == 1:
            singles.append(start)
        else:
            sweeps.append(np.linspace(start, stop, points).round(_SWEEP_DECIMALS))
    # np.unique would import numpy.ma, which costs more than all of this.
    return np.array(sorted(set(singles).union(*(sweep.tolist() for sweep in sweeps))), dtype=float)


def parse_conductivity(value: str | float) -> float:
    """A conductivity in S/m, from a number or a metal's name."""
    metal = re.sub(r"[\s_]+", "-", str(value).strip().lower()).replace("aluminum", "aluminium")
    if metal in METALS:
        return METALS[metal]
    quantity = split_quantity(value)
    if quantity is None or quantity[1] not in ("", "S/m"):
        raise InputError(
            f"{shown(value)} is not a conductivity; give it in S/m, as in 2.5e7, or name one of {', '.join(METALS)}"
        )
    if quantity[0] < _LOWEST_CONDUCTIVITY:
        raise InputError(
            f"a conductivity of {quantity[0]:g} S/m is not a metal's; give it in S/m (copper is 5.8e7), "
            "or leave it out for a perfect conductor"
        )
    return quantity[0]


def _split_fraction(value: str | float) -> tuple[float, str] | None:
    """The number and the unit of `3/4in` or `1 1/2 in`. It needs a unit, since a spreadsheet's 3/4 may be a date."""
    match = _FRACTION.fullmatch(plain_fractions(plain_characters(str(value))).strip())
    if not match:
        return None
    size = int(match[2] or 0) + int(match[3]) / int(match[4])
    return -size if match[1] == "-" else size, match[5]


def _sweep(entry: str | float) -> tuple[float, float, int]:
    parts = str(entry).split(":")
    points = split_quantity(parts[-1])
    if len(parts) != 3 or points is None or points[1] or points[0] < 1 or not points[0].is_integer():
        raise InputError(
            f"{shown(entry)} is not a sweep; write START:STOP:POINTS with a whole number of points, as in 8GHz:9GHz:101"
        )
    if points[0] >= _LOWEST_BARE_HERTZ:
        raise InputError(
            f"{shown(entry)} goes over the limit of {MAX_FREQUENCIES:,} frequencies; "
            "a sweep's last value is its number of points, not its step"
        )
    start, stop = parse_frequency(parts[0]), parse_frequency(parts[1])
    if points[0] == 1 and start != stop:
        raise InputError(f"the sweep {shown(entry)} has two ends and one point; give it at least 2")
    return start, stop, int(points[0])


def _scaled(number: float, scale: float) -> float:
    """The product without its rounding error, so that 0.3 in is the same float as 7.62 mm."""
    return number if scale == 1 else float(f"{number * scale:.15g}")
