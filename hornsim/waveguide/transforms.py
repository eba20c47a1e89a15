"""The overlaps of a guide's modes with the waves of free space, from which they radiate."""

import numpy as np

from hornsim.arrays import RealArray
from hornsim.waveguide.bessel import bessel_j
from hornsim.waveguide.modes import Modes

_COINCIDENT = 1e-8  # an overlap is 0/0 where q meets a cutoff, so q is moved by this much


def mode_transforms(modes: Modes, q: RealArray) -> tuple[RealArray, RealArray]:
    """Each (..., M): with the TE and with the TM function of the potential J(qr)/q, for any array of q above 0."""
    radii = np.array([radius for radius in (modes.outer, modes.inner) if radius])
    bracket = np.array([[1.0], [-1.0]])[: len(radii)]
    psi, slope = (values.T * bracket for values in modes.potentials(radii))
    q = q[..., None]
    q = q * np.where((np.abs(q - modes.cutoffs) < _COINCIDENT * q).any(axis=-1, keepdims=True), 1 + 3 * _COINCIDENT, 1)
    value, wave_slope = bessel_j(modes.order, q * radii)
    wave_psi, gap = value / q, modes.cutoffs**2 - q**2
    with_tm = np.where(modes.is_te, modes.order * wave_psi @ psi, -(q**2) * ((radii * wave_psi) @ slope) / gap)
    return modes.is_te * modes.cutoffs**2 * ((radii * wave_slope) @ psi) / gap, with_tm
