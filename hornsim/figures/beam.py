"""Where a beam seems to come from: its phase centre, and the Gaussian beam that is most like it.

Positions are along the axis from the plane of the aperture, so those inside the horn are negative.
"""

import math
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.far_field import FarField, co_and_cross
from hornsim.figures.levels import power, share
from hornsim.waveguide.quadrature import panel_rule
from hornsim.waveguide.series import polar_rule, radiated_power

_MOST_STEPS = 40
_SETTLED = 1e-7


@dataclass(frozen=True)
class Cone:
    """The field within a half-angle, which may differ between frequencies, at the T nodes of a Gauss rule."""

    k: RealArray  # (F,)
    theta: RealArray  # (F, T)
    weights: RealArray  # (F, T)
    planes: ComplexArray  # (F, 2, T)


@dataclass(frozen=True)
class GaussianBeam:
    """Each (F,)."""

    waist: RealArray  # mm, the radius at which the field is 1/e
    position: RealArray  # mm
    coupling: RealArray  # of all the radiated power


def cone(field: FarField, half_angles: RealArray) -> Cone:
    """Samples a far field."""
    panels = math.ceil(field.series.shape[-1] * half_angles.max() / 8) + 1
    places, weights = panel_rule(np.linspace(0, 1, panels + 1), 12)
    theta = half_angles[:, None] * places
    return Cone(field.frequencies * WAVENUMBER_PER_HZ, theta, half_angles[:, None] * weights, field.each_at(theta))


def phase_centre(within: Cone, values: ComplexArray) -> RealArray:
    """(F,) the point that, put at the focus of a paraboloid which fills the cone, gives the most gain."""
    weights = within.weights * np.tan(within.theta / 2) * np.abs(values) + 1e-300
    weights /= weights.sum(axis=1, keepdims=True)
    delay = within.k[:, None] * np.cos(within.theta)
    delay -= (weights * delay).sum(axis=1, keepdims=True)
    phase = np.unwrap(np.angle(values), axis=1)
    slopes = weights * delay / (weights * delay**2).sum(axis=1, keepdims=True)
    position = (slopes * phase).sum(axis=1)
    for _ in range(_MOST_STEPS):
        turned = np.exp(1j * (phase - delay * position[:, None]))
        mean = np.exp(-1j * np.angle((weights * turned).sum(axis=1, keepdims=True)))
        step = (slopes * (turned * mean).imag).sum(axis=1)
        position += step
        if np.abs(step * within.k).max() < 100 * _SETTLED:
            break
    return position


def gaussian_beam(field: FarField, position: RealArray, ten_db_angle: RealArray) -> GaussianBeam:
    """The beam (1 + cos θ) exp(−2s(1 − cos θ)), with s = (kw/2)² + jkz/2, that couples best, from a guess."""
    k = field.frequencies * WAVENUMBER_PER_HZ
    theta, weights = polar_rule(field.series.shape[-1], 0.0, np.pi / 2)
    co, u, leaning = co_and_cross(field.planes(theta))[0], 2 * (1 - np.cos(theta)), 1 + np.cos(theta)
    moments = np.stack([weights * leaning, weights * leaning * u], axis=1)
    s = math.log(10) / (4 * (1 - np.cos(ten_db_angle))) + 0.5j * k * position
    best, best_s = np.zeros(len(k)), s
    for _ in range(_MOST_STEPS):
        beam = np.exp(-s.conj()[:, None] * u)
        shared, own = (co * beam) @ moments + 1e-300, (power(beam) * leaning) @ moments
        coupled = power(shared[:, 0]) / own[:, 0]
        best, best_s = np.maximum(best, coupled), np.where(coupled >= best, s, best_s)
        # At the best beam the mean of u is the same over its overlap with the field as over its own power.
        step = shared[:, 0] / shared[:, 1] - own[:, 0] / own[:, 1]
        if np.abs(step / s).max() < 10 * _SETTLED:
            break
        s = s + step * np.minimum(1, s.real / (2 * np.abs(step) + 1e-300))
    coupling = share(best / 2, radiated_power(field.series, field.reach))
    return GaussianBeam(2 * np.sqrt(best_s.real) / k, 2 * best_s.imag / k, coupling)
