"""The antenna's pattern: rays carry the feed's field to the dish's aperture, and that is transformed.

A ray that leaves the focus at θ crosses the aperture at 2f tan(θ/2) from the axis. Directions near the antenna's axis
are given by u, the phase by which the rim leads the centre: ka times the sine of the angle.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.figures.beam_fits import phase_centre, sample_cone
from hornsim.figures.dish.description import Dish
from hornsim.figures.far_field import FarField, co_and_cross
from hornsim.figures.harmonics.polarised import PolarisedField
from hornsim.figures.harmonics.summed_field import SummedField
from hornsim.numerics.quadrature import panel_rule
from hornsim.waveguide.bessel import bessel_j

_PHASE_A_PANEL = 12.0  # radians, which twelve nodes integrate to 1e-10
_ENTRIES_AT_ONCE = 500_000


class Rays(NamedTuple):
    """The T rays of a Gauss rule over the part of the aperture that is not in shadow."""

    radii: RealArray  # (T,) over the rim's
    delays: RealArray  # (F, T) k cos θ: how a ray's phase turns with the place of the focus
    hands: ComplexArray  # (F, 2, T) the two hands times their weights: the wanted hand's sum is the field on the axis


def facing_dish(field: FarField) -> tuple[FarField, float]:
    """The field about the axis that points at the dish, and +1 or −1 for whether that is the feed's own.

    A feed that sends most of its power backward, as one with a splash plate does, has the dish behind it.
    """
    if field.model == "wall" and 2 * field.power_within(np.pi / 2).sum() < field.power_within().sum():
        return field.turned(), -1.0
    return field, 1.0


def across_dish(field: PolarisedField, dish: Dish, direction: float) -> PolarisedField:
    """A feed's field as its rays cross the dish's aperture, in the antenna's axes, whose y is the feed's.

    One reflector mirrors the rays and exchanges the hands, and a Gregorian pair inverts them. `direction` is as
    `facing_dish` gives it: a feed with the dish behind it shares all its axes with the antenna.
    """
    is_behind = direction < 0
    field = field.turned(is_behind)
    is_mirrored = is_behind or dish.optics == "prime"  # in y; a half turn then makes that a mirror in x
    is_inverted = not is_behind and dish.optics != "cassegrain"
    terms = []
    for term in field.summed.terms:
        signs = np.array([[1], [1]]) * (-1 if is_inverted and (term.order - field.polarisation.order) % 2 else 1)
        if is_mirrored:
            signs *= -1 if term.is_twin else 1 if term.order else np.array([[1], [-1]])
        terms.append(replace(term, series=term.series * signs))
    return PolarisedField(SummedField(tuple(terms)), field.polarisation.mirrored(is_mirrored))


def phase_centres(field: FarField, half_angle: float) -> RealArray:
    """(F,) the co-polar phase centres over a cone, whose half-angle is in degrees."""
    within = sample_cone(field, np.full(len(field.frequencies), math.radians(half_angle)))
    return phase_centre(within, co_and_cross(within.planes)[0])


def trace_rays(field: FarField, dish: Dish, farthest_focus: float, widest_u: float = 0.0) -> Rays:
    """Enough rays for a focus this far from the feed's aperture, and for directions out to `widest_u`."""
    k = field.wavenumbers
    rim = math.radians(dish.half_angle)
    rim_tangent = math.tan(rim / 2)
    stop = min(rim, field.reach)
    start = min(2 * math.atan(rim_tangent * dish.blockage / dish.diameter), stop)
    rate = field.series.shape[-1] + k.max() * farthest_focus * math.sin(min(rim, np.pi / 2)) + widest_u / math.sin(rim)
    theta, weights = panel_rule(np.linspace(start, stop, math.ceil(rate * (stop - start) / _PHASE_A_PANEL) + 2), 12)
    radii = np.tan(theta / 2) / rim_tangent
    scale = k * dish.diameter / 2 * np.sqrt(roughness_efficiency(k, dish))
    hands: ComplexArray = np.stack(co_and_cross(field.planes(theta)), axis=1)
    hands *= weights * radii * scale[:, None, None]
    return Rays(radii, k[:, None] * np.cos(theta), hands)


def roughness_efficiency(k: RealArray, dish: Dish) -> RealArray:
    """Ruze's efficiency, for surface errors that are alike only over a small part of the dish."""
    return np.exp(-((2 * k * dish.roughness) ** 2))


def focused(rays: Rays, focus: RealArray) -> ComplexArray:
    """(F, 2, T) `rays.hands`, with the focus at these places (F,)."""
    return rays.hands * np.exp(-1j * rays.delays * focus[:, None])[:, None]


def transformed(hands: ComplexArray, radii: RealArray, order: int, u: RealArray) -> ComplexArray:
    """(F, 2, U) F_E and F_H of the antenna, but for `obliquity` and a phase that is the same in all directions."""
    step = max(1, _ENTRIES_AT_ONCE // len(radii))
    parts = []
    for start in range(0, len(u), step):
        signed = u[start : start + step]
        x = np.maximum(radii[:, None] * np.abs(signed), 1e-100)
        value, derivative = bessel_j(order, x)
        sign = np.sign(signed) ** abs(order - 1)  # exactly 0 on the axis, but for order 1
        co, cross = hands[:, 0] @ (order * value / x + derivative), hands[:, 1] @ (order * value / x - derivative)
        parts.append(np.stack([co - cross, co + cross], axis=1) * sign)
    return np.concatenate(parts, axis=2)


def obliquity(sines: RealArray) -> RealArray:
    """A Huygens source's obliquity factor (1 + cos)/2. A sine over 1 is no direction."""
    return (np.abs(sines) <= 1) * (1 + np.sqrt(np.maximum(1 - sines**2, 0))) / 2


def antenna_planes(field: FarField, dish: Dish, focus: RealArray, theta: RealArray) -> ComplexArray:
    """(F, 2, T) F_E and F_H at angles in radians from the antenna's axis. |F|² is its realised gain."""
    sizes = field.wavenumbers * dish.diameter / 2
    sines = np.sin(theta)
    rays = trace_rays(field, dish, float(np.abs(focus).max()), float(sizes.max() * np.abs(sines).max()))
    hands = focused(rays, focus)[:, None]
    planes = [transformed(own, rays.radii, field.order, size * sines) for own, size in zip(hands, sizes, strict=True)]
    return np.concatenate(planes) * obliquity(sines)


def of_each_harmonic(field: PolarisedField, planes_of: Callable[[FarField], ComplexArray]) -> ComplexArray:
    """(F, 2H, T) the antenna's planes of every harmonic, each with the phase that its own transform leaves out."""
    order = field.polarisation.order
    return np.concatenate([1j ** (term.order - order) * planes_of(term) for term in field.summed.terms], axis=1)
