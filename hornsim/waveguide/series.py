"""Cosine series in the polar angle: the form in which far fields are kept.

The far field of an odd azimuthal order is even in θ, and is such a series. That of an even order is odd in θ, and is
sin θ times one.
"""

import math
from functools import lru_cache

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.numerics.quadrature import panel_rule

_EXCESS = 8  # terms past ka, in units of its cube root (the excess-bandwidth rule), and as many again
_RADIANS_PER_PANEL = 8  # of the highest term, in the rule over θ
_NODES_PER_PANEL = 12  # of Gauss's rule


def series_angles(k_radius: float) -> RealArray:
    """Angles that sample the field of sources within a sphere of electrical radius `k_radius`, to about 1e-10."""
    count = math.ceil(k_radius + _EXCESS * k_radius ** (1 / 3)) + _EXCESS
    return (np.arange(count) + 0.5) * np.pi / count


def series_factor(theta: RealArray, order: int) -> RealArray:
    """What multiplies the series of a far field of this azimuthal order."""
    return np.ones_like(theta) if order % 2 else np.sin(theta)


def far_field_scale(order: int) -> complex:
    """The jᵐ of a ring's transform. Order 0 spreads its power over 2π in φ, where cos² mφ gives the others π."""
    return 1j ** (order % 4) if order else math.sqrt(0.5)


def cosine_series(samples: ComplexArray, order: int = 1) -> ComplexArray:
    """Coefficients of cos nθ, from samples of a far field at `series_angles` along the last axis."""
    transform = _cosine_transform(samples.shape[-1], order)
    columns = np.ascontiguousarray(samples.reshape(-1, len(transform)).T, complex).view(float)
    return (transform.T @ columns).view(complex).T.reshape(samples.shape)


@lru_cache(maxsize=4)
def _cosine_transform(count: int, order: int) -> RealArray:
    angles = (np.arange(count) + 0.5) * np.pi / count
    transform = np.cos(np.outer(angles, np.arange(count))) * (2 / count / series_factor(angles, order))[:, None]
    transform[:, 0] /= 2
    return transform


def polar_rule(terms: int, start: float, stop: float) -> tuple[RealArray, RealArray]:
    """Angles, and weights with sin θ in them, that integrate a product of two series of so many terms."""
    panels = math.ceil(terms * (stop - start) / _RADIANS_PER_PANEL) + 1
    theta, weights = panel_rule(np.linspace(start, stop, panels + 1), _NODES_PER_PANEL)
    return theta, weights * np.sin(theta)


def radiated_power(series: ComplexArray, stop: float, order: int = 1) -> RealArray:
    """(F,) the fraction of the incident power that far fields (F, 2, N) carry within `stop` of the axis."""
    gram = _power_matrix(series.shape[-1], float(stop), order)
    return np.maximum(sum(((part @ gram) * part).sum(axis=(1, 2)) for part in (series.real, series.imag)), 0)


@lru_cache(maxsize=16)
def _power_matrix(count: int, stop: float, order: int) -> RealArray:
    theta, weights = polar_rule(count + 1 - order % 2, 0.0, stop)
    cosines = np.cos(np.outer(np.arange(count), theta)) * series_factor(theta, order)
    return (cosines * weights) @ cosines.T / (4 if order else 2)
