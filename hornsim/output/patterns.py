"""What `pattern` writes beside metrics.csv: pattern.csv, and the cuts for TICRA GRASP."""

import math
from collections.abc import Iterator

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.figures.far_field import FarField, co_and_cross
from hornsim.figures.levels import axial_ratio_db, decibels, power
from hornsim.limits import MAX_ANGLES, MAX_PATTERN_ROWS
from hornsim.output import cells
from hornsim.output.csv_table import ascii_line, header
from hornsim.reading.quantities import split_quantity
from hornsim.wording import shown

POLARISATIONS = ("linear", "rhcp", "lhcp")
_CUT_PLANES = (0, 45, 90, 135)  # degrees; through the axis, they fix a field of azimuthal order 1 everywhere
_GRASP_COMPONENTS = {"linear": 3, "rhcp": 2, "lhcp": 2}  # Ludwig's third; right hand, then left
_ROUNDING = 1e-26  # of one hand's power: no more in the other, as on the axis, is none
_STEPS = (0.5, 0.25, 0.1, 0.05)  # degrees


def parse_angles(text: str) -> RealArray:
    """Degrees from START:STOP:STEP."""
    parts = [split_quantity(part) for part in text.split(":")]
    numbers = [part[0] for part in parts if part and part[1] in ("", "deg")]
    if len(parts) != 3 or len(numbers) != 3:
        raise InputError(f"--theta: {shown(text)} is not START:STOP:STEP in degrees, as in 0:90:0.5")
    start, stop, step = numbers
    if not (-180 <= start <= stop <= 180 and step > 0):
        raise InputError(f"--theta: {shown(text)} must rise from START to STOP within ±180 degrees, by a STEP above 0")
    if (stop - start) / step >= MAX_ANGLES:
        raise InputError(f"--theta: {shown(text)} is over the limit of {MAX_ANGLES:,} angles; take a longer step")
    return (start + step * np.arange(math.floor((stop - start) / step + 1e-9) + 1)).round(9)


def default_angles(wavelengths_across: float, behind: bool) -> RealArray:
    """Degrees, with six or more to a sidelobe."""
    step = next((step for step in _STEPS if math.radians(step) * wavelengths_across < 1 / 6), _STEPS[-1])
    return parse_angles(f"0:{180 if behind else 90}:{step}")


def check_size(frequencies: int, angles: int) -> None:
    """Refuses a pattern that would fill a disk."""
    if frequencies * angles > MAX_PATTERN_ROWS:
        raise InputError(
            f"{frequencies:,} frequencies at {angles:,} angles is over the limit of {MAX_PATTERN_ROWS:,} pattern rows; "
            "take fewer with --theta, which does not change metrics.csv"
        )


def pattern_chunks(field: FarField, degrees: RealArray) -> Iterator[bytes]:
    """The text of pattern.csv."""
    parts = [f"{plane}_plane_{part}" for plane in "eh" for part in ("re", "im")]
    yield header(
        ["freq_hz", "theta_deg", *parts, "e_plane_dbi", "h_plane_dbi", "co45_dbi", "cross45_dbi", "axial_ratio_db"]
    )
    angles = cells.exact(degrees)
    for batch in cells.batches(len(field.frequencies), len(degrees)):
        planes = field.part(batch).planes(np.radians(degrees))
        e_plane, h_plane, (co, cross) = planes[:, 0], planes[:, 1], co_and_cross(planes)
        co, cross = (
            np.where(power(one) < _ROUNDING * power(other), 0, one) for one, other in ((co, cross), (cross, co))
        )
        values = [cells.scientific(part) for plane in (e_plane, h_plane) for part in (plane.real, plane.imag)]
        levels = [decibels(power(part)) for part in (e_plane, h_plane, co, cross)] + [axial_ratio_db(co, cross)]
        yield cells.lines([cells.exact(field.frequencies[batch])[:, None], angles, *values, *map(cells.fixed, levels)])


def cut_chunks(field: FarField, degrees: RealArray, polarisation: str, name: str) -> Iterator[bytes]:
    """The text of pattern.cut: a set of polar cuts for each frequency. Even angles from 0 are mirrored in the axis."""
    step = float(degrees[1] - degrees[0]) if len(degrees) > 1 else 1.0
    mirrored = degrees[0] == 0
    first, count = (-degrees[-1], 2 * len(degrees) - 1) if mirrored else (degrees[0], len(degrees))
    title = f", {ascii_line(name)[:60]}" if name else ""
    for batch in cells.batches(len(field.frequencies), len(degrees)):
        co, cross = co_and_cross(field.part(batch).planes(np.radians(degrees)))
        texts = []
        for phi in _CUT_PLANES:
            turn = 1j ** (phi // 45)  # exp(2jφ)
            pair = {
                "linear": (co + cross * turn.real, cross * turn.imag),
                "rhcp": (co, cross / turn),
                "lhcp": (cross * turn, co),
            }[polarisation]
            columns = [cells.scientific(part) for value in pair for part in (value.real, value.imag)]
            texts.append(cells.lines(columns, b" ").splitlines(keepends=True))
        for row, hertz in enumerate(field.frequencies[batch].tolist()):
            for phi, text in zip(_CUT_PLANES, texts, strict=True):
                lines = text[row * len(degrees) : (row + 1) * len(degrees)]
                yield (
                    f"Field data in cuts, from hornsim: {hertz / 1e9:.12g} GHz, {polarisation} drive{title}\n"
                    f"{first:.10g} {step:.10g} {count} {phi} {_GRASP_COMPONENTS[polarisation]} 1 2\n"
                ).encode() + b"".join(lines[:0:-1] + lines if mirrored else lines)
