"""Powers and their levels in decibels."""

import numpy as np

from hornsim.arrays import ComplexArray, RealArray

FLOOR_DB = -300.0  # stands for no power at all: below rounding, and unlike -inf a number to every spreadsheet


def power(amplitude: ComplexArray) -> RealArray:
    """The squared magnitude."""
    return amplitude.real**2 + amplitude.imag**2


def decibels(ratio: RealArray) -> RealArray:
    """The level of a ratio of powers. NaN stays NaN."""
    return 10 * np.log10(np.maximum(ratio, 10 ** (FLOOR_DB / 10)))


def share(part: RealArray, whole: RealArray) -> RealArray:
    """`part` over `whole`, and NaN where there is no whole."""
    return part / np.where(whole > 0, whole, np.nan)


def axial_ratio_db(co: ComplexArray, cross: ComplexArray) -> RealArray:
    """Major over minor axis of the ellipse that two opposite hands make. NaN where there is no field."""
    co_size, cross_size = np.abs(co), np.abs(cross)
    return -decibels(share(np.abs(co_size - cross_size), co_size + cross_size) ** 2)
