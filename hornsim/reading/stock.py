"""The thicknesses of a shop's sheets, as an option gives them."""

from collections.abc import Iterable

import numpy as np

from hornsim.geometry.manufacture.stock import Stock
from hornsim.reading.quantities import parse_length


def parse_stock(given: str | float | Iterable[str | float]) -> Stock:
    """From one length or several, which in a text are parted by commas."""
    entries = given.split(",") if isinstance(given, str) else np.ravel(np.array(given, object)).tolist()
    return Stock(map(parse_length, entries))
