"""Ufimtsev's fringe current: what Sommerfeld's exact current on a half-plane has beyond that of physical optics."""

import numpy as np
from scipy.special import erfcx

from hornsim.arrays import ComplexArray, RealArray

_EIGHTH_TURN = np.exp(1j * np.pi / 4)


def fringe_current(
    k: float, rays: RealArray, e_along: ComplexArray, h_along: ComplexArray, x: RealArray
) -> tuple[ComplexArray, ComplexArray]:
    """J_x and J_z, of both faces together, at distances `x` from the edge and at z = 0.

    The edge is the z axis, the sheet lies along +x, and y is the normal of its lit side. The plane wave travels along
    `rays` (..., 3), and has `e_along` and `h_along` for its E_z and H_z at the origin.
    """
    k_along = k * rays[..., 2]
    k_across = k * np.hypot(rays[..., 0], rays[..., 1])
    incidence = np.arctan2(np.abs(rays[..., 1]), -rays[..., 0])  # from the sheet
    edge_wave = np.exp(-1j * k_across * x)
    transition = edge_wave * erfcx(_EIGHTH_TURN * np.sqrt(2 * k_across * x) * np.cos(incidence / 2))
    singular = edge_wave * 4 * _EIGHTH_TURN * np.sqrt(k_across / (2 * np.pi * x))
    # The jumps across the sheet of ∂E_z/∂y and of ∂H_z/∂x, which together make that of H_x.
    e_jump = singular * np.sin(incidence / 2) - 2j * k_across * np.sin(incidence) * transition
    h_jump = singular * np.cos(incidence / 2) - 2j * k_across * np.cos(incidence) * transition
    return -2 * transition * h_along, -1j * (k * e_jump * e_along - k_along * h_jump * h_along) / k_across**2
