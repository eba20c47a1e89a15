"""Sets of numbers that are kept as rising arrays."""

import numpy as np

from hornsim.arrays import Array, BoolArray, RealArray


def distinct(values: Array) -> Array:
    """The values in rising order, and each once. np.unique would import numpy.ma, which takes as long as a sweep."""
    values = np.sort(values)
    return values[np.diff(values, prepend=-np.inf) > 0]


def closest(places: RealArray, rising: RealArray) -> RealArray:
    """For each place, the closest of some rising values."""
    return rising[np.rint(np.interp(places, rising, np.arange(len(rising)))).astype(int)]


def among(values: RealArray, rising: RealArray) -> BoolArray:
    """Whether each of the values is one of some rising ones."""
    return np.searchsorted(rising, values, "right") > np.searchsorted(rising, values)
