"""The angles at which patterns are written, in degrees."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.limits import MAX_ANGLES, MAX_PATTERN_ROWS
from hornsim.reading.quantities import parse_angle
from hornsim.wording import shown
from hornsim.workers.memory import require_memory

Angles = str | Sequence[float] | RealArray  # START:STOP:STEP, or the angles themselves

FOUR_CUTS = (0.0, 45.0, 90.0, 135.0)  # through the axis, they fix a field up to order 2 for a reader that knows how
_BYTES_PER_ROW = 40  # both planes, as complex numbers, and a little to spare
_STEPS = (0.5, 0.25, 0.1, 0.05)
_CUTS_A_PATTERN = 8  # halves of the four usual cuts, which go with any pattern that is within its limit
_MOST_AZIMUTHS = 1441  # every quarter of a degree


class CutAngles(NamedTuple):
    """The directions of cuts through the axis."""

    phi: RealArray
    theta: RealArray  # on both sides


def read_angles(given: Angles) -> RealArray:
    """The polar angles θ of a range or a list, in the order given."""
    if isinstance(given, str):
        return _range(given, "--theta", "0:90:0.5", 180, MAX_ANGLES)
    return _listed(given, "theta", 180, MAX_ANGLES)


def read_azimuths(given: Angles) -> RealArray:
    """The azimuths φ of a range or a list, rising and each once. Text may also list them, as 0,45,90."""
    if isinstance(given, str) and ":" in given:
        return _range(given, "--phi", "0:175:5", 360, _MOST_AZIMUTHS)
    try:
        listed = [parse_angle(part) for part in given.split(",")] if isinstance(given, str) else given
    except InputError:
        raise InputError(f"--phi: {shown(given)} is not a list as 0,45,90, or a range as 0:175:5") from None
    return np.unique(_listed(listed, "--phi", 360, _MOST_AZIMUTHS))


def read_directions(theta: ArrayLike, phi: ArrayLike) -> tuple[RealArray, RealArray]:
    """θ and φ of any directions, broadcast to one shape."""
    try:
        polar, azimuth = np.broadcast_arrays(np.asarray(theta, float), np.asarray(phi, float))
    except (TypeError, ValueError):
        raise InputError("theta and phi must be angles in degrees, or arrays of them that broadcast together") from None
    if not ((np.abs(polar) <= 180).all() and np.isfinite(azimuth).all()):
        raise InputError("theta must be within ±180 degrees, and phi a finite angle")
    return polar, azimuth


def _range(text: str, option: str, example: str, bound: float, most: int) -> RealArray:
    try:
        start, stop, step = map(parse_angle, text.split(":"))
    except ValueError:
        raise InputError(f"{option}: {shown(text)} is not START:STOP:STEP in degrees, as in {example}") from None
    if not (-bound <= start <= stop <= bound and step > 0):
        raise InputError(
            f"{option}: {shown(text)} must rise from START to STOP within ±{bound} degrees, by a STEP above 0"
        )
    if (stop - start) / step >= most:
        raise InputError(f"{option}: {shown(text)} is over the limit of {most:,} angles; take a longer step")
    return (start + step * np.arange(math.floor((stop - start) / step + 1e-9) + 1)).round(9)


def _listed(values: Sequence[float] | RealArray, name: str, bound: float, most: int) -> RealArray:
    try:
        angles = np.array(values, float, ndmin=1)
    except (TypeError, ValueError):
        angles = np.empty(0)
    if angles.ndim != 1 or not 0 < len(angles) <= most or not (np.abs(angles) <= bound).all():
        raise InputError(f"{name} must be one row of 1 to {most:,} angles in degrees, within ±{bound}")
    return angles


def is_even(angles: RealArray) -> bool:
    """Whether the angles rise by equal steps."""
    steps = np.diff(angles)
    return not steps.size or bool(steps.min() > 0 and np.ptp(steps) < 1e-8)


def default_angles(wavelengths_across: float, behind: bool) -> RealArray:
    """The θ of a pattern, with six or more to a sidelobe of an aperture this wide."""
    step = next((step for step in _STEPS if math.radians(step) * wavelengths_across < 1 / 6), _STEPS[-1])
    return read_angles(f"0:{180 if behind else 90}:{step}")


def check_size(frequencies: int, angles: int) -> None:
    """Refuses a pattern that would fill a disk, or the memory."""
    if frequencies * angles > MAX_PATTERN_ROWS:
        raise InputError(
            f"{frequencies:,} frequencies at {angles:,} angles is over the limit of {MAX_PATTERN_ROWS:,} pattern rows; "
            "take fewer with --theta, which does not change the figures of merit"
        )
    require_memory(_BYTES_PER_ROW * frequencies * angles, "take fewer frequencies, or fewer angles with --theta")


def check_cuts(frequencies: int, cuts: CutAngles) -> None:
    """Refuses a table of cuts that would fill a disk."""
    if frequencies * len(cuts.phi) * len(cuts.theta) > _CUTS_A_PATTERN * MAX_PATTERN_ROWS:
        raise InputError(
            f"{len(cuts.phi):,} cuts of {len(cuts.theta):,} angles at {frequencies:,} frequencies is over the limit of "
            f"{_CUTS_A_PATTERN * MAX_PATTERN_ROWS:,} rows; take fewer with --phi or --theta"
        )
