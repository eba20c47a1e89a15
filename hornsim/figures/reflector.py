"""How well a feed lights a paraboloid, or the equivalent paraboloid of a pair of reflectors (Kildal's factors)."""

import math
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.figures.beam_fits import ConeSamples
from hornsim.figures.far_field import co_and_cross
from hornsim.figures.levels import power, share


@dataclass(frozen=True)
class Reflector:
    """What the figures of merit refer to. Angles are in degrees."""

    half_angle: float | None = None  # that the reflector's rim subtends at the feed
    phase_angle: float | None = None  # of the phase centre's fit; None: `half_angle`, or else the −10 dB angle
    focus: float | None = None  # mm from the aperture; None: at each frequency's own phase centre


def make_reflector(
    half_angle: float | None, f_over_d: float | None, phase_angle: float | None, focus: float | None
) -> Reflector:
    """A reflector from what a user gave, which is checked."""
    if f_over_d is not None:
        if half_angle is not None:
            raise InputError("the reflector has both a half-angle and an f/D; give one")
        if not 0.1 <= f_over_d <= 100:
            raise InputError(f"the reflector's f/D is {f_over_d:g}; it must be from 0.1 to 100")
        half_angle = math.degrees(2 * math.atan(1 / (4 * f_over_d)))
    for angle in (half_angle, phase_angle):
        if angle is not None and not 0.1 <= angle <= 140:
            raise InputError(f"an angle of {angle:g} degrees is not from 0.1 to 140; give half of the cone's angle")
    if focus is not None and (half_angle is None or not math.isfinite(focus)):
        raise InputError("a focus needs a finite position, and a reflector; give its half-angle or f/D too")
    return Reflector(half_angle, phase_angle, focus)


class Illumination:
    """The factors of a paraboloid's aperture efficiency that the field in its cone decides, each (F,)."""

    def __init__(self, within: ConeSamples, half_angle: float, focus: RealArray) -> None:
        """`half_angle` is in radians."""
        co, cross = co_and_cross(within.planes)
        solid_angles = within.weights * np.sin(within.theta)
        projected = within.weights * np.tan(within.theta / 2)
        co_power, cross_power = ((solid_angles * power(part)).sum(axis=1) for part in (co, cross))
        in_phase = (projected * np.abs(co)).sum(axis=1) ** 2
        defocus = np.exp(-1j * (within.k * focus)[:, None] * np.cos(within.theta))
        self.illumination = share(2 * in_phase / math.tan(half_angle / 2) ** 2, co_power)
        self.phase = share(power((projected * co * defocus).sum(axis=1)), in_phase)
        self.polarisation = share(co_power, co_power + cross_power)  # of a circular drive
