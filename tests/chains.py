"""Feeds of several azimuthal orders, made from the waves that they send out of a circular mouth."""

import numpy as np

from hornsim.chain.round_modes import round_modes
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.solver.scattering import ChainPorts, Options, Scattering, Wave
from hornsim.waveguide.names import parse_mode

HERTZ = 12e9
MOUTH = Region(0.0, 30.0)


def leaving(amplitudes, transition=(), drive="TE11", hertz=(HERTZ,)):
    """The solve of a matched feed whose mouth carries these modes, each with an amplitude or one for each frequency."""
    hertz = np.array(hertz)
    modes = round_modes(0, MOUTH, hertz[-1] * WAVENUMBER_PER_HZ)
    waves = [Wave(1, drive, 1e9)]
    waves += [Wave(2, mode.name, mode.cutoff / WAVENUMBER_PER_HZ) for mode in modes]
    s = np.zeros((len(hertz), len(waves), 2), complex)
    for name, amplitude in amplitudes.items():
        s[:, [wave[:2] for wave in waves].index((2, name)), 0] = amplitude
    harmonics = tuple(sorted({parse_mode(name).harmonic for name in amplitudes}))
    structure = Structure((Section(10.0, (MOUTH,)),), transition=tuple(transition))
    zeros = np.zeros(len(hertz))
    ports = ChainPorts(1, (1,), (drive, "TE11"), harmonics, (np.inf, np.inf))
    driven_port = np.ones(len(hertz), int)
    return Scattering(
        structure, Options(), hertz, tuple(waves), (0, 1), s, driven_port, zeros, zeros, None, chain=ports
    )
