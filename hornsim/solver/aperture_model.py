"""The sources of the aperture model: the E and H of the modes that propagate in a matched mouth."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.exterior.response import ApertureField, ElectricCurrent, Rings
from hornsim.geometry.structure import Region
from hornsim.numerics.quadrature import graded_breaks, panel_rule
from hornsim.solver.blocks.lines import wave_admittances
from hornsim.waveguide.modes import Modes, modes_below, transverse_fields

_GAUSS_ORDER = 8  # nodes in a panel: ample for the two radians that it spans at most
_LONGEST_PANEL = 2.0, 1 / 16  # in radians, and as a share of the region's width
_SHORTEST_PANEL = 1e-4  # of that width: a step just behind the mouth leaves a sharp field at the wall


class LeavingWaves(NamedTuple):
    """The M propagating modes of one region of the mouth."""

    modes: Modes
    voltages: ComplexArray  # (M,)
    currents: ComplexArray  # (M,)


def leaving_waves(region: Region, k: float, order: int, field: Callable[[RealArray], ComplexArray]) -> LeavingWaves:
    """The propagating modes in a region of the mouth. `field` gives e_r, e_φ and e_z at radii in the mouth."""
    wavenumber, width = k * math.sqrt(region.eps_r), region.outer - region.inner
    modes = modes_below(region.inner, region.outer, wavenumber, order)
    modes = modes.subset(modes.cutoffs < wavenumber)
    longest = min(_LONGEST_PANEL[0] / wavenumber, _LONGEST_PANEL[1] * width)
    r, weights = panel_rule(graded_breaks(region.inner, region.outer, _SHORTEST_PANEL * width, longest), _GAUSS_ORDER)
    radial, azimuthal = transverse_fields(*modes.potentials(r), modes.is_te, r, order)
    weighted = field(r) * weights * r
    voltages = radial @ weighted[0] + azimuthal @ weighted[1]
    admittances = wave_admittances(modes.cutoffs, modes.is_te, np.array(k), np.array(region.eps_r))[1]
    return LeavingWaves(modes, voltages, voltages * admittances)


def aperture_rings(waves: Sequence[LeavingWaves], spacing: float) -> Rings:
    """The currents on rings that radiate as these waves do.

    A mode's H is the electric current −Y e, which ends in a line of charge on each wall.
    """
    radii = []
    electric = []
    aperture = []
    for modes, voltages, currents in waves:
        count = math.ceil((modes.outer - modes.inner) / (_GAUSS_ORDER * spacing))
        r, weights = panel_rule(np.linspace(modes.inner, modes.outer, count + 1), _GAUSS_ORDER)
        walls = [radius for radius in (modes.outer, modes.inner) if radius]
        steps = np.append(0 * r, [-1.0, 1.0][: len(walls)])  # of the current, going outward
        r, weights = np.append(r, walls), np.append(weights, [0.0] * len(walls))
        psi, psi_prime = modes.potentials(r)
        radial, azimuthal = transverse_fields(psi, psi_prime, modes.is_te, r, modes.order)
        parts = np.array([radial - azimuthal, radial + azimuthal]) * weights * r
        divergence = r * (radial * steps - (~modes.is_te * modes.cutoffs**2)[:, None] * psi * weights)
        radii.append(r)
        electric.append(-currents @ np.array([*parts, 0 * psi, divergence]))
        aperture.append(voltages @ parts)
    r = np.concatenate(radii)
    current = ElectricCurrent(*np.concatenate(electric, axis=1))
    field = ApertureField(*np.concatenate(aperture, axis=1))
    return Rings(0 * r, r, current, field, waves[0].modes.order)
