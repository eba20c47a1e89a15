"""How well a feed lights a paraboloid, or the equivalent paraboloid of a pair of reflectors (Kildal's factors)."""

import math
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.errors import InputError
from hornsim.figures.beam_fits import ConeSamples
from hornsim.figures.far_field import FarField, co_and_cross, in_plane
from hornsim.figures.levels import decibels, power, share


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
    """The factors of a paraboloid's aperture efficiency, each (F,). `half_angle` is in radians."""

    def __init__(self, field: FarField, within: ConeSamples, half_angle: float, focus: RealArray) -> None:
        co, cross = co_and_cross(within.planes)
        solid_angles = within.weights * np.sin(within.theta)
        projected = within.weights * np.tan(within.theta / 2)
        co_power, cross_power = ((solid_angles * power(part)).sum(axis=1) for part in (co, cross))
        in_phase = (projected * np.abs(co)).sum(axis=1) ** 2
        defocus = np.exp(-1j * (within.k * focus)[:, None] * np.cos(within.theta))
        self.spillover = share(field.power_within(half_angle), field.power_within())
        self.illumination = share(2 * in_phase / math.tan(half_angle / 2) ** 2, co_power)
        self.phase = share(power((projected * co * defocus).sum(axis=1)), in_phase)
        self.polarisation = share(co_power, co_power + cross_power)  # of a circular drive
        self.product = self.spillover * self.illumination * self.phase * self.polarisation
        # A linear drive's cross-polar field goes as sin 2φ. The other half of that power is co-polar, but adds no gain.
        self.linear_polarisation = (1 + self.polarisation) / 2
        self._centre_and_rim = field.planes(np.array([0.0, half_angle]))

    def taper(self, cut: str) -> RealArray:
        """The feed's edge taper in dB, in the cut "e", "h" or "co", without the longer path to the rim."""
        centre, rim = power(in_plane(self._centre_and_rim, cut)).T
        return -decibels(share(rim, centre))
