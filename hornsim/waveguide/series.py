"""Cosine series in the polar angle: the form in which far fields are kept."""

import math

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.waveguide.quadrature import panel_rule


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


def polar_rule(terms: int, start: float, stop: float) -> tuple[RealArray, RealArray]:
    """Angles, and weights with sin θ in them, that integrate a product of two series of so many terms."""
    theta, weights = panel_rule(np.linspace(start, stop, math.ceil(terms * (stop - start) / 8) + 2), 12)
    return theta, weights * np.sin(theta)


def radiated_power(series: ComplexArray, stop: float) -> RealArray:
    """(F,) the fraction of the incident power that far fields (F, 2, N) carry within `stop` of the axis."""
    theta, weights = polar_rule(series.shape[-1], 0.0, stop)
    cosines = np.cos(np.outer(np.arange(series.shape[-1]), theta))
    gram = (cosines * weights) @ cosines.T / 4
    return np.maximum(sum(((part @ gram) * part).sum(axis=(1, 2)) for part in (series.real, series.imag)), 0)
