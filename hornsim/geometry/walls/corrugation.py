"""Slots by the rules of Granet and James, "Design of Corrugated Horns: A Primer" (IEEE AP Magazine, April 2005)."""

from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray

CONVERTERS = ("variable_depth", "ring_loaded", "variable_pitch")
# The proportions of the primer's mode converters.
FIRST_NECK = 0.1  # of the pitch: the mouth of the first ring-loaded slot
_RING_SHARE = 2 / 3  # of the depth: the wide part of a ring-loaded slot
_FIRST_WIDTH = 0.125  # of the pitch: the first slot of a variable-pitch converter
_NARROW_SLOT_SHORTENING = 1.15  # divides the depth of that first slot
# The primer's fit to the depth of a resonant slot: a quarter wave times exp(1 / (factor × (ka)^exponent)).
_DEPTH_FIT_FACTOR = 2.114
_DEPTH_FIT_EXPONENT = 1.134


@dataclass(frozen=True)
class Slots:
    """Each of N slots, in mm. A ring-loaded slot is `necks` wide at its mouth, and `widths` over its last `rings`."""

    widths: RealArray
    depths: RealArray
    necks: RealArray
    rings: RealArray


def quarter_wave_depths(radii: RealArray, wavelength: float) -> RealArray:
    """The depth at which a slot looks open. It passes a quarter wave where the guide is narrow."""
    return wavelength / 4 * np.exp(1 / (_DEPTH_FIT_FACTOR * (2 * np.pi * radii / wavelength) ** _DEPTH_FIT_EXPONENT))


def ruled_depths(radii: RealArray, wavelength: float, output_wavelength: float, converter_count: int) -> RealArray:
    """Slot depths that are tuned to `wavelength`, and after the mode converter drift to `output_wavelength`."""
    drift = np.maximum(np.arange(len(radii)) - converter_count, 0) / max(1, len(radii) - converter_count - 1)
    shortfall = quarter_wave_depths(radii[-1:], wavelength) - quarter_wave_depths(radii[-1:], output_wavelength)
    return quarter_wave_depths(radii, wavelength) - drift * shortfall


def with_converter(
    slots: Slots, kind: str, count: int, pitches: RealArray, wavelength: float, first_depth: float
) -> Slots:
    """Reshapes the first `count` slots, so that TE11 turns into HE11. `first_depth` is in wavelengths."""
    index = np.arange(len(pitches))
    along = np.minimum(index / count, 1)
    if kind == "variable_depth":
        return Slots(
            slots.widths, (1 - along) * first_depth * wavelength + along * slots.depths, slots.necks, slots.rings
        )
    if kind == "ring_loaded":
        necks = np.where(index < count, (1 - along) * FIRST_NECK * pitches + along * slots.widths, slots.necks)
        return Slots(
            slots.widths, slots.depths, necks, np.where(index < count, _RING_SHARE * slots.depths, slots.rings)
        )
    along = np.minimum(index / max(1, count - 1), 1)
    widths = (1 - along) * _FIRST_WIDTH * pitches + along * slots.widths
    depths = slots.depths * ((1 - along) * 4 * first_depth / _NARROW_SLOT_SHORTENING + along)
    return Slots(widths, depths, np.minimum(slots.necks, widths), slots.rings)
