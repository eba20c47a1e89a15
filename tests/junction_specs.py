"""Junctions' specs made by hand, and their S-matrices between the modes' own waves."""

import numpy as np

from hornsim.chain.junction import JunctionSpec
from hornsim.chain.round_modes import round_modes
from hornsim.chain.solid.method import port_modes
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.solver.blocks.band import make_band


def wavenumbers(*gigahertz):
    return WAVENUMBER_PER_HZ * 1e9 * np.array(gigahertz, float)


def junction_spec(blocks, region, *gigahertz, cutoff=None, conductivity=None, parity=None, level=1):
    """It lists the round modes under a cutoff, by default those that propagate, that have a port's parity or this."""
    k = wavenumbers(*gigahertz)
    ports = port_modes(tuple(blocks), k[-1])
    parities = {parity} if parity else {mode.parity for mode in ports}
    modes = round_modes(0, region, cutoff or k[-1] * region.eps_r**0.5)
    listed = tuple(mode for mode in modes if mode.parity.within(ports[0].parity) in parities)
    return JunctionSpec(tuple(blocks), (region,), tuple(ports), listed, conductivity, None, make_band(k, 2), level)


def power_waves(spec, junction, k):
    """(F, N, N) with each mode's waves referred to its own admittance, and not to that of free space."""
    modes = *spec.port_modes, *spec.round_modes
    cutoffs, is_te, eps = (np.array([getattr(mode, name) for mode in modes]) for name in ("cutoff", "is_te", "eps_r"))
    gamma = np.sqrt(cutoffs**2 - eps * k[:, None] ** 2 + 0j)
    root = np.sqrt(np.where(is_te, gamma / (1j * k[:, None]), 1j * k[:, None] * eps / gamma))
    unit, s = np.eye(len(modes)), junction.scattering(k)
    impedance = root[:, :, None] * np.linalg.solve(unit - s, unit + s) * root[:, None]
    return np.linalg.solve(impedance + unit, impedance - unit)
