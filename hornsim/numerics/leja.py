"""Leja points: interpolation nodes that stay well spread however many of them are taken."""

from collections.abc import Iterator

import numpy as np

from hornsim.arrays import RealArray


def leja_points(candidates: RealArray) -> Iterator[float]:
    """The candidates in turn, from the greatest. Each has the greatest product of distances from those before it."""
    capacity = np.ptp(candidates) / 4  # of an interval: over it, the products neither overflow nor vanish
    products = np.ones(len(candidates))
    chosen = candidates.max()
    while products.any():
        yield float(chosen)
        products *= np.abs(candidates - chosen) / capacity
        chosen = candidates[products.argmax()]
