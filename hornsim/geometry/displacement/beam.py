"""A rod's deflection under its own weight, by Euler–Bernoulli beam theory and the flexibility method."""

from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.deviations import Droop, Weight

_STANDARD_GRAVITY = 9.80665  # m/s²
_STEPS = 400  # along the rod, beside its own corners: the deflection is then good to a part in 1e5
_THINNEST = 1e-12  # of the greatest second moment: a rod's point carries no load, but has no stiffness either


class Deflection(NamedTuple):
    """Where a rod's axis lies, as x + jy in mm, at rising z."""

    z: RealArray
    centre: ComplexArray


def deflection(outline: ComplexArray, droop: Droop) -> Deflection:
    """The droop of the rod that has these corners z + jr."""
    first, last = outline.real.min(), outline.real.max()
    supports = droop.supports or ((first, first),)
    held = np.unique(np.clip(supports, first, last))
    clamped = np.unique(np.clip([each for each in supports if each[0] < each[1] or len(supports) == 1], first, last))
    z = np.unique(np.concatenate([np.linspace(first, last, _STEPS + 1), outline.real, held]))
    sag = _sag(z, *_cross_sections(outline, (z[1:] + z[:-1]) / 2), held, clamped)
    for start, stop in supports:
        sag[(z >= start) & (z <= stop)] = 0
    if isinstance(droop.size, Weight):
        per_mm = droop.size.density * _STANDARD_GRAVITY / (droop.size.modulus * 1e9) / 1000  # ρg/E
        return Deflection(z, sag * per_mm * complex(*droop.size.gravity))
    return Deflection(z, sag / (sag[np.abs(sag).argmax()] or 1.0) * complex(*droop.size))


def _cross_sections(outline: ComplexArray, z: RealArray) -> tuple[RealArray, RealArray]:
    """The metal's area, and its second moment about a diameter, at planes that hold no corner."""
    areas, moments = np.zeros((2, len(z)))
    for start, stop in zip(outline.tolist(), np.roll(outline, -1).tolist(), strict=True):
        span = slice(*np.searchsorted(z, sorted([start.real, stop.real])))
        if span.start < span.stop:
            radii = start.imag + (z[span] - start.real) * (stop - start).imag / (stop - start).real
            sign = np.sign(start.real - stop.real)  # the outline runs anticlockwise, so its outside runs back
            areas[span] += sign * np.pi * radii**2
            moments[span] += sign * np.pi / 4 * radii**4
    return areas, np.maximum(moments, _THINNEST * moments.max())


def _sag(z: RealArray, areas: RealArray, moments: RealArray, held: RealArray, clamped: RealArray) -> RealArray:
    """The deflection at each z for ρg/E = 1. It is 0 where the rod is `held`, and level too where it is `clamped`.

    Each load case is a row: the weight, a unit force at each held point, a unit couple at each clamp, and the two rigid
    motions. The supports' conditions and the rod's equilibrium decide how much there is of each.
    """
    steps = np.diff(z)
    middles = z[:-1] + steps / 2

    def integral(values: RealArray) -> RealArray:
        return np.cumsum(np.insert(values * steps, 0, 0, axis=-1), axis=-1)

    def mean(values: RealArray) -> RealArray:
        return (values[..., 1:] + values[..., :-1]) / 2

    shear = integral(areas)
    weight_moment = integral(mean(shear))
    bending = np.vstack([mean(weight_moment), np.maximum(middles - held[:, None], 0), middles > clamped[:, None]])
    slopes = np.vstack([integral(bending / moments), np.zeros(len(z)), np.ones(len(z))])
    sags = integral(mean(slopes))
    sags[-2] = 1
    forces = np.concatenate([shear[-1:], np.ones(len(held)), np.zeros(len(clamped) + 2)])
    couples = np.concatenate([weight_moment[-1:], z[-1] - held, np.ones(len(clamped)), np.zeros(2)])
    conditions = np.vstack([sags.T[np.searchsorted(z, held)], slopes.T[np.searchsorted(z, clamped)], forces, couples])
    return np.asarray(sags[0] - np.linalg.solve(conditions[:, 1:], conditions[:, 0]) @ sags[1:])
