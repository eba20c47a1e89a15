"""Each mode of a guide as a transmission line.

Admittances are relative to free space and divided by j, which makes them real without loss.
"""

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, RealArray

# A cutoff and a half-wave section are poles of a guide's admittance, though not of the answer. Keeping this far from
# them moves the answer by about as much, and costs about as much in rounding.
POLE_CLEARANCE = 1e-8


def decay_rates(cutoffs: Array, k: Array, eps: Array | complex, length: Array | float) -> ComplexArray:
    """γ = jβ = √(κ² − εk²), kept clear of a cutoff and of a half-wave resonance of `length`."""
    square = cutoffs**2 - eps * k**2
    floor = _cutoff_clearance(k, length)
    gamma = np.sqrt(np.where(np.abs(square) < floor, floor, square) + 0j)
    phase = gamma * length
    resonant = (phase.imag > 1) & (phase.real + np.abs(np.sin(phase.imag)) < POLE_CLEARANCE)
    return np.where(resonant, gamma + 2j * POLE_CLEARANCE / length, gamma)


def wave_susceptances(gamma: Array, is_te: BoolArray, k: Array, eps: Array | complex) -> Array:
    """Y/j of an endless line."""
    return np.where(is_te, -gamma / k, eps * k / gamma)


def line_susceptances(gamma: Array, is_te: BoolArray, k: Array, eps: Array | complex, length: Array | float) -> Array:
    """(2, ...) the current, over j, into one end of a line for unit voltage at that end, and at the other."""
    change = np.expm1(gamma * -length)  # so `passing` is exactly 0 before it can be denormal, and slow
    passing = 1 + change
    scale = wave_susceptances(gamma, is_te, k, eps) / (change * (1 + passing))
    result = np.empty((2, *scale.shape), scale.dtype)
    np.multiply(scale, -1 - passing * passing, out=result[0])
    np.multiply(scale, 2 * passing, out=result[1])
    return result


def susceptances_at_any_cutoff(cutoffs: RealArray, is_te: BoolArray, k: RealArray, eps: Array, length: Array) -> Array:
    """`line_susceptances` (2, F, M) from cutoffs, for k (F, 1), in real arithmetic if lossless and clear of poles."""
    if np.isrealobj(eps):
        square = cutoffs**2 - eps * k**2
        rate = np.sqrt(np.abs(square))
        passes = square < 0
        phase = rate * length
        # Each times 2 exp(−phase), unless the wave propagates: sinh, cosh and 1.
        change = np.expm1(-phase)
        odd = -change * (2 + change)
        even = 1 + (1 + change) ** 2
        unit = 2 + 2 * change
        odd[passes] = np.sin(phase[passes])
        even[passes] = np.cos(phase[passes])
        unit[passes] = 1
        if (np.abs(odd) > POLE_CLEARANCE).all() and (np.abs(square) >= _cutoff_clearance(k, length)).all():
            scale = np.where(is_te, -1 / k, eps * k / square) * rate / odd
            return np.array([scale * even, -scale * unit])
    return line_susceptances(decay_rates(cutoffs, k, eps, length), is_te, k, eps, length)


def wave_admittances(cutoffs: RealArray, is_te: BoolArray, k: Array, eps_r: RealArray) -> tuple[Array, Array]:
    """γ and Y of a lossless port's modes. Only exactly at cutoff is γ moved, by a part in 1e8 of k."""
    square = cutoffs**2 - eps_r * k**2
    gamma = np.sqrt(np.where(square == 0, (POLE_CLEARANCE * k) ** 2, square) + 0j)
    return gamma, 1j * wave_susceptances(gamma, is_te, k, eps_r)


def _cutoff_clearance(k: Array, length: Array | float) -> Array:
    """The least |γ²|."""
    return POLE_CLEARANCE / 10 * k / np.maximum(length, 1e-3 / k)
