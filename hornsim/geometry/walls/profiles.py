"""How a radius runs from one value to another, as t goes from 0 to 1."""

import numpy as np

from hornsim.arrays import RealArray

# The keys that shape each profile, beside its two ends.
SHAPE_KEYS = {
    "linear": (),
    "sinusoid": ("power", "mix"),
    "asymmetric_sine_squared": ("knee",),
    "tangential": ("power", "mix"),
    "power": ("power", "mix"),
    "exponential": (),
    "hyperbolic": (),
    "polynomial": ("power",),
    "gaussian": ("at", "waist"),
}


def profile(name: str, t: RealArray, first: float, last: float, power: float, mix: float, knee: float) -> RealArray:
    """The radii at t of the profile `name`, from `first` to `last`.

    `mix` is the curve's share against a straight line, and `knee` is the t at which the wall is steepest.
    """
    if name == "exponential":
        return first * (last / first) ** t
    if name in ("hyperbolic", "gaussian"):  # a Gaussian beam's radius is a hyperbola
        return np.sqrt(first**2 + t**2 * (last**2 - first**2))
    if name == "asymmetric_sine_squared":
        rest = 1 - knee
        early, late = np.sin(np.pi * t / (4 * knee)), np.sin(np.pi * (t + rest - knee) / (4 * rest))
        share = np.where(t <= knee, 2 * knee * early**2, 2 * rest * late**2 + knee - rest)
    elif name == "polynomial":
        share = (power + 1 - power * t) * t**power
    elif name == "linear":
        share = t
    else:
        curve = np.sin(np.pi * t / 2) if name == "sinusoid" else np.tan(np.pi * t / 4) if name == "tangential" else t
        share = (1 - mix) * t + mix * curve**power
    return first + (last - first) * share


def spline(t: RealArray, knots: RealArray, values: RealArray) -> RealArray:
    """The natural cubic spline. scipy has one, but merging two files should not wait for scipy to load."""
    steps = np.diff(knots)
    slopes = np.diff(values) / np.diff(knots)
    diagonal = 2 * (steps[:-1] + steps[1:])
    right = 6 * np.diff(slopes)
    for n in range(1, len(diagonal)):
        diagonal[n] -= steps[n] ** 2 / diagonal[n - 1]
        right[n] -= steps[n] * right[n - 1] / diagonal[n - 1]
    second_derivatives = np.zeros(len(knots))
    for n in reversed(range(len(diagonal))):
        second_derivatives[n + 1] = (right[n] - steps[n + 1] * second_derivatives[n + 2]) / diagonal[n]
    piece = np.clip(np.searchsorted(knots, t) - 1, 0, len(steps) - 1)
    u = (t - knots[piece]) / steps[piece]
    sag = (
        u
        * (1 - u)
        * ((2 - u) * second_derivatives[piece] + (1 + u) * second_derivatives[piece + 1])
        * steps[piece] ** 2
        / 6
    )
    return (1 - u) * values[piece] + u * values[piece + 1] - sag
