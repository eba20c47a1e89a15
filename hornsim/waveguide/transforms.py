"""The Hankel transforms of a guide's modes: their overlaps with the waves of free space, by which they radiate."""

import numpy as np

from hornsim.arrays import RealArray
from hornsim.waveguide.bessel import bessel_j
from hornsim.waveguide.modes import Modes

_COINCIDENT = 1e-8  # an overlap is 0/0 where q is this near a cutoff
_NUDGE = 3 * _COINCIDENT  # so q is moved by this share, which is sure to clear it


def mode_transforms(modes: Modes, q: RealArray) -> tuple[RealArray, RealArray]:
    """The modes' overlaps (..., M) with the TE and with the TM field of the potential J(qr)/q, for any q above 0."""
    radii = np.array([radius for radius in (modes.outer, modes.inner) if radius])
    bracket = np.array([[1.0], [-1.0]])[: len(radii)]
    psi, dpsi = (values.T * bracket for values in modes.potentials(radii))
    q = q[..., None]
    meets_cutoff = (np.abs(q - modes.cutoffs) < _COINCIDENT * q).any(axis=-1, keepdims=True)
    q = q * np.where(meets_cutoff, 1 + _NUDGE, 1)
    value, wave_dpsi = bessel_j(modes.order, q * radii)
    wave_psi = value / q
    gap = modes.cutoffs**2 - q**2
    with_tm = np.where(modes.is_te, modes.order * wave_psi @ psi, -(q**2) * ((radii * wave_psi) @ dpsi) / gap)
    with_te = np.where(modes.is_te, modes.cutoffs**2, 0) * ((radii * wave_dpsi) @ psi) / gap
    return with_te, with_tm
