"""Lines of numbers as instruments and other programs write them."""

import math
import re
from pathlib import Path

from hornsim.errors import InputError
from hornsim.limits import MAX_MAGNITUDE
from hornsim.reading.quantities import FREQUENCY_UNITS, plain_characters
from hornsim.reading.tables.lines import Line
from hornsim.reading.text import read_text
from hornsim.wording import shown

MAX_LINES = 400_000  # a file of the greatest size, in short rows

_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[+-]\d{3}$)")  # Fortran drops the E to make room for a third digit
_FREQUENCY = re.compile(r"(?<![\d.,])(\d++(?:[.,]\d*+)?(?:e[+-]?\d{1,3})?) *+([kmgt]?hz)\b", re.IGNORECASE)


def read_lines(path: Path) -> list[Line]:
    """Blank ones too, but for those at the end."""
    text = read_text(path).rstrip()
    if text.count("\n") >= MAX_LINES:
        raise InputError(f"{path}: the file is over the limit of {MAX_LINES:,} lines; export fewer points")
    return [Line(*entry) for entry in enumerate(text.split("\n"), 1)]


def number(path: Path, line: int, word: str) -> float:
    """Minus infinity is a number too: it is nothing, in dB."""
    try:
        value = float(word)
    except ValueError:
        try:
            value = float(_BARE_EXPONENT.sub("e", plain_characters(word).lower().replace("d", "e")))
        except ValueError:
            value = math.nan
    if not (abs(value) < MAX_MAGNITUDE or value == -math.inf):
        raise InputError(f"{path}:{line}: {shown(word)} is not a number in range; correct it, or export the file again")
    return value


def numbers_in(path: Path, line: Line, *, decimal_comma: bool = False) -> list[float]:
    """Blanks part them, and so do commas unless those are the decimal mark."""
    return [number(path, line.number, word) for word in line.text.replace(",", "." if decimal_comma else " ").split()]


def stated_frequency(path: Path, line: Line) -> float | None:
    """The first in a line of text, in Hz."""
    if (stated := _FREQUENCY.search(line.text)) is None:
        return None
    return number(path, line.number, stated[1].replace(",", ".")) * FREQUENCY_UNITS[stated[2].lower()] or None
