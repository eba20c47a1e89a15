"""Cosine series in the polar angle: the form in which far fields are kept."""

import math

import numpy as np

from hornsim.arrays import ComplexArray, RealArray


def series_angles(k_radius: float) -> RealArray:
    """Angles that sample the field of sources within a sphere of electrical radius `k_radius`, to about 1e-10."""
    count = math.ceil(k_radius + 8 * k_radius ** (1 / 3)) + 8
    return (np.arange(count) + 0.5) * np.pi / count


def cosine_series(samples: ComplexArray) -> ComplexArray:
    """Coefficients of cos nθ, from samples at `series_angles` along the last axis."""
    count = samples.shape[-1]
    transform = np.cos(np.outer(np.arange(count) + 0.5, np.arange(count)) * np.pi / count) * (2 / count)
    transform[:, 0] /= 2
    return samples @ transform
