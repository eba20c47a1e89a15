"""What is lost by ending a feed in a matched guide, where the real one opens into space.

The waves a that reach the mouth come back from it as Γa, and by reciprocity add aᵀΓa to S11, to first order. Γ is
that of the last section alone in a flange, so it has the step out of a filling too.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.figures.budget import dominant_waves, outgoing
from hornsim.figures.levels import power
from hornsim.geometry.outside.kinds import Flange
from hornsim.geometry.structure import Section, Structure
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Scattering
from hornsim.solver.solve import scatter_at
from hornsim.waveguide.names import parse_mode

# An echo changes the answer if it is over both: 34 dB down, which few specifications ask for, and 2 dB of S11.
_LEAST_ECHO, _LEAST_SHARE = 0.02, 0.25
_TRIED = 3  # frequencies, of those at which the waves are worst matched to free space
_LEAST_MISMATCH = 0.5  # of an echo that would count. A flange's echo is about the mismatch, or less
# Over an opening's width in radians, these are at least half of what its edges reflect: of a ring, and of a TM wave.
_RING_ECHO, _TM_ECHO = 1.0, 0.25
_NO_LENGTH = 1e-6  # mm


class Echo(NamedTuple):
    """What an open mouth would add to S11, where that matters most."""

    hertz: float
    size: float
    s11: float  # |S11| as solved, without it


def mouth_echo(scattering: Scattering) -> Echo | None:
    """The echo of the open mouth that the model lacks; None if there is none, or the return loss stands without it."""
    structure = scattering.structure
    if structure.outside is not None or structure.ends_in_guide:
        return None
    waves = outgoing(scattering)
    s11 = np.abs(waves[np.arange(len(waves)), dominant_waves(scattering)[scattering.port - 1]])
    counts = np.maximum(_LEAST_ECHO, _LEAST_SHARE * s11)
    suspicion = _mismatch(scattering, waves) / counts
    if not suspicion.max() > _LEAST_MISMATCH:
        return None
    suspects = np.flatnonzero(suspicion > _LEAST_MISMATCH)
    rows = np.array([part[suspicion[part].argmax()] for part in np.array_split(suspects, min(_TRIED, len(suspects)))])
    sizes = np.abs(_echoes(scattering, scattering.frequencies[rows], waves[rows]))
    worst = int((sizes / counts[rows]).argmax())
    row = rows[worst]
    if sizes[worst] <= counts[row]:
        return None
    return Echo(float(scattering.frequencies[row]), float(sizes[worst]), float(s11[row]))


def _mismatch(scattering: Scattering, waves: ComplexArray) -> RealArray:
    """(F,) each wave's power times what its admittance would reflect against free space's, with no cancelling.

    The mouth's edges also reflect a wave whose E is strong on them, even if it has the admittance of free space.
    """
    inputs, mouth = scattering.inputs, scattering.structure.mouth
    k, total = scattering.frequencies * WAVENUMBER_PER_HZ, np.zeros(len(waves))
    for wave, amplitudes in zip(scattering.waves, waves.T, strict=True):
        if wave.port > inputs:
            region = mouth[wave.port - inputs - 1]
            index = region.eps_r**0.5
            cosine = np.sqrt(np.maximum(1 - (wave.cutoff_hz / scattering.frequencies) ** 2, 0))
            edges = _RING_ECHO if region.inner else _TM_ECHO * wave.mode.startswith("TM")
            by_edges = edges / (k * (region.outer - region.inner))
            total += power(amplitudes) * np.maximum((index - cosine) / (index + cosine), by_edges)
    return total


def _echoes(scattering: Scattering, hertz: RealArray, waves: ComplexArray) -> ComplexArray:
    regions = tuple(replace(region, loss_tangent=0.0) for region in scattering.structure.mouth)
    inputs = scattering.inputs
    # The feed's own drive, such as TEM, may not exist in the mouth. Its lowest wave propagates wherever any does.
    order = scattering.harmonics[0].order  # the other orders of a chain are too faint for their echoes to count
    leaving = {
        (wave.port - inputs, parse_mode(wave.mode)): n for n, wave in enumerate(scattering.waves) if wave.port > inputs
    }
    first = min(
        (n for (_, name), n in leaving.items() if name.order == order), key=lambda n: scattering.waves[n].cutoff_hz
    )
    mode = str(parse_mode(scattering.waves[first].mode)._replace(is_twin=False))
    options = replace(scattering.options, port=None, mode=mode, method="edge", modes=None, all_modes=True)
    if not (is_open := hertz > scattering.waves[first].cutoff_hz).any():
        return np.zeros(len(hertz), complex)
    mouth = scatter_at(Structure((Section(_NO_LENGTH, regions),), Flange()), hertz[is_open], options, LEVELS[0])
    padded = np.column_stack([waves[is_open], np.zeros(is_open.sum())])  # the last column is of a mode with no wave
    echoes = np.zeros(len(hertz), complex)
    for is_twin in (False, True):
        names = [(wave.port, parse_mode(wave.mode)._replace(is_twin=is_twin)) for wave in mouth.waves]
        arriving = padded[:, [leaving.get(name, -1) for name in names]]
        echoes[is_open] += np.einsum("fm,fmn,fn->f", arriving, mouth.s, arriving)
    return echoes
