"""Lines of numbers as instruments and other programs write them."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.limits import MAX_MAGNITUDE
from hornsim.reading.quantities import FREQUENCY_UNITS, plain_characters
from hornsim.reading.tables.lines import TextLine
from hornsim.reading.text import read_text
from hornsim.wording import shown

MAX_RESULT_BYTES = 64_000_000  # six frequencies of a whole sphere, every degree, as CST writes it
MAX_LINES = 1_000_000  # a file of that size, with four numbers to a line

FREQUENCY = re.compile(r"(?<![\d.,])(\d++(?:[.,]\d*+)?(?:e[+-]?\d{1,3})?) *+([kmgt]?hz)(?![a-z])", re.IGNORECASE)
_BARE_EXPONENT = re.compile(r"(?<=\d)(?=[+-]\d{3}$)")  # Fortran drops the E to make room for a third digit


def read_lines(path: Path) -> list[TextLine]:
    """The file's lines, with the blank ones but for those at its end."""
    text = read_text(path, MAX_RESULT_BYTES).rstrip()
    if text.count("\n") >= MAX_LINES:
        raise InputError(f"{path}: the file is over the limit of {MAX_LINES:,} lines; export fewer points")
    return [TextLine(*entry) for entry in enumerate(text.split("\n"), 1)]


def number(where: str, word: str) -> float:
    """The value of a word at a place in a file. Minus infinity is a number too: it is no power, in dB."""
    try:
        value = float(word)
    except ValueError:
        try:
            value = float(_BARE_EXPONENT.sub("e", plain_characters(word).lower().replace("d", "e")))
        except ValueError:
            value = math.nan
    if not (abs(value) < MAX_MAGNITUDE or value == -math.inf):
        raise InputError(f"{where}: {shown(word)} is not a number in range; correct it, or export the file again")
    return value


def numbers_in(path: Path, line: TextLine, *, decimal_comma: bool = False) -> list[float]:
    """The numbers of a line. Blanks separate them, and so do commas unless those are the decimal mark."""
    where = f"{path}:{line.number}"
    return [number(where, word) for word in line.text.replace(",", "." if decimal_comma else " ").split()]


def number_block(path: Path, lines: Sequence[TextLine], heading: TextLine, count: float, width: int) -> RealArray:
    """(count, width) from the first of `lines`, which is what the line `heading` has announced."""
    lines = lines[: max(int(count), 0)]
    try:  # numpy is ten times quicker, but knows neither Fortran's exponents nor the place of a fault
        block = np.array([line.text.split() for line in lines], float)
    except ValueError:
        rows = [numbers_in(path, line) for line in lines]
        block = np.array([row for row in rows if len(row) == width])
    if block.shape != (count, width) or not (np.abs(block) < MAX_MAGNITUDE).all():
        raise InputError(
            f"{path}:{heading.number}: what starts here does not have its {count:.0f} lines of {width} numbers; "
            "export the file again"
        )
    return block


def stated_frequency(where: str, text: str) -> float | None:
    """The first frequency with a unit in a line of text, in Hz."""
    if (stated := FREQUENCY.search(text)) is None:
        return None
    return number(where, stated[1].replace(",", ".")) * FREQUENCY_UNITS[stated[2].lower()] or None
