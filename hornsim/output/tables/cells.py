"""Numbers as text, a whole array at a time.

A pattern has a million numbers, and formatting them one by one takes longer than the solve. Here a cell is a few
four-byte words, each looked up in a table. Its first byte is a comma, and bytes that it does not need are NUL, which
`lines` drops.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from hornsim.arrays import RealArray

Cells = NDArray[np.uint32]  # the values' shape, then an axis of words

ROWS_AT_ONCE = 4096  # few enough for the words to stay in the processor's cache
DECIMALS = 7  # what two words hold, with the point
LARGEST_EXPONENT = 99  # what one word holds; smaller numbers are written as 0, and larger ones as inf


def _words(texts: Sequence[str]) -> Cells:
    return np.array(texts, dtype="S4").view(np.uint32)


def _digit_words(padded: bool, point: bool = False) -> Cells:
    """The word for each number up to 9999: with its leading zeros if `padded`, or with a point for the first."""
    numbers = np.arange(10_000)[:, None]
    places = np.array([1000, 100, 10, 1])
    characters = (numbers // places % 10 + ord("0")).astype(np.uint8)
    if not padded:
        characters[:, :3][numbers < places[:3]] = 0
    if point:
        characters[:, 0] = ord(".")
    return characters.view(np.uint32).ravel()


_DIGITS = _digit_words(padded=True)
_WHOLE = _digit_words(padded=False)
_POINT = _digit_words(padded=True, point=True)
_LEADS = _words([f",{sign}{digit}." for sign in ("", "-") for digit in range(10)])
_SPACED_LEADS = _words([f" {sign}{digit}." for sign in " -" for digit in range(10)])
_EXPONENTS = _words([f"e{exponent:+03d}" for exponent in range(-LARGEST_EXPONENT, LARGEST_EXPONENT + 1)])
_SCALES = 10.0 ** np.arange(LARGEST_EXPONENT, -LARGEST_EXPONENT - 1, -1)
_COMMA, _MINUS, _INFINITY = _words([",", ",-", "inf"])
LINE_BREAK = _words(["\n"])  # as a column, it carries a row on to another line


def scientific(values: RealArray, groups: int = 2, leads: Cells = _LEADS) -> Cells:
    """Cells such as -1.23456789e-02, with `groups` times four decimals (twelve at most). NaN is an empty cell."""
    size = np.abs(values)
    ordinary = (size >= _SCALES[-1]) & (size < _SCALES[0])
    place = np.floor(np.log10(np.where(ordinary, size, 1.0))).astype(np.intp) + LARGEST_EXPONENT
    unit = 10 ** (4 * groups)
    mantissa = np.rint(np.where(ordinary, size, 0.0) * _SCALES.take(place) * unit).astype(np.int64)
    carried = mantissa >= 10 * unit
    mantissa[carried] = unit
    cells = np.empty((*values.shape, groups + 2), np.uint32)
    cells[..., -1] = _EXPONENTS.take(place + carried)
    for word in range(groups, 0, -1):
        rest = mantissa // 10_000
        cells[..., word] = _DIGITS.take(mantissa - 10_000 * rest)
        mantissa = rest
    cells[..., 0] = leads.take(mantissa + 10 * (ordinary & (values < 0)))
    unwritable = ~(size < _SCALES[0])
    if unwritable.any():
        cells[unwritable] = 0
        cells[unwritable, 0] = np.where(values[unwritable] < 0, _MINUS, _COMMA)
        cells[size >= _SCALES[0], 1] = _INFINITY
    return cells


def aligned(values: RealArray) -> NDArray[np.uint8]:
    """(..., 16) as by `scientific`, but as characters, with spaces for its comma and for all that it leaves out."""
    words = scientific(values, leads=_SPACED_LEADS)
    text = words.view(np.uint8)
    if not words[..., -1].all():  # NaN or infinity
        text[(text == 0) | (text == ord(","))] = ord(" ")
    return text


def fixed(values: RealArray) -> Cells:
    """Cells such as -12.3456789. A value with more than four whole digits is written as by `scientific`."""
    fits = np.abs(values) < 9_999
    units = np.rint(np.where(fits, np.abs(values), 0.0) * 10**DECIMALS).astype(np.int64)
    thousandths = units // 10_000
    whole = units // 10**DECIMALS
    cells = np.empty((*values.shape, 4), np.uint32)
    cells[..., 0] = np.where((values < 0) & (units > 0), _MINUS, _COMMA)
    cells[..., 1] = _WHOLE.take(whole)
    cells[..., 2] = _POINT.take(thousandths - 1000 * whole)
    cells[..., 3] = _DIGITS.take(units - 10_000 * thousandths)
    if not fits.all():
        cells[~fits] = scientific(values[~fits])
    return cells


def labels(texts: Sequence[str]) -> Cells:
    """ASCII text as it is. Meant for a few distinct values, which the caller then repeats by indexing."""
    width = max(map(len, texts), default=0) // 4 + 1
    return np.array([f",{text}" for text in texts], dtype=f"S{4 * width}").view(np.uint32).reshape(len(texts), width)


def exact(values: RealArray) -> Cells:
    """The shortest text that reads back as the same number, for the values that name a row."""
    return labels(["" if value != value else repr(value).removesuffix(".0") for value in values.tolist()])


def lines(columns: Sequence[Cells], separator: bytes = b",") -> bytes:
    """One line for each entry of the columns, whose shapes broadcast against each other."""
    shape = np.broadcast_shapes(*(column.shape[:-1] for column in columns))
    ends = np.cumsum([column.shape[-1] for column in columns])
    words = np.empty((*shape, ends[-1] + 1), np.uint32)
    for column, end in zip(columns, ends, strict=True):
        words[..., end - column.shape[-1] : end] = column
    words[..., -1] = LINE_BREAK
    words.view(np.uint8)[..., 0] = 0
    characters = words.view(np.uint8).ravel()
    text = characters[characters != 0].tobytes()
    return text if separator == b"," else text.replace(b",", separator)


def batches(count: int, rows_each: int = 1) -> Iterator[slice]:
    """Slices of `count` items, each few enough to format at once when an item makes `rows_each` rows."""
    step = max(1, ROWS_AT_ONCE // max(1, rows_each))
    return (slice(start, start + step) for start in range(0, count, step))
