"""The far field of a solved feed. With no outside, the propagating modes radiate their own E and H (Silver's model)."""

import math
import warnings

import numpy as np
from scipy.special import j0, j1

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import LIGHT_SPEED, WAVENUMBER_PER_HZ
from hornsim.errors import HornsimWarning
from hornsim.figures.budget import input_ports, outgoing
from hornsim.figures.far_field import FarField
from hornsim.figures.levels import power
from hornsim.geometry.structure import Flange, Region
from hornsim.solver.blocks.lines import wave_admittances
from hornsim.solver.scattering import Scattering
from hornsim.waveguide.modes import Modes, modes_below
from hornsim.waveguide.series import cosine_series, series_angles

_LEAST_WAVELENGTHS = 2.0
_COINCIDENT = 1e-8  # a transform is 0/0 where k sin θ meets a cutoff, so the angle is moved by this much
_ENTRIES_AT_ONCE = 100_000


def far_field(scattering: Scattering) -> FarField:
    """For TE11 at the driven port."""
    structure, frequencies = scattering.structure, scattering.frequencies
    if scattering.radiation is not None:
        return FarField(
            frequencies, scattering.radiation, "flange" if isinstance(structure.outside, Flange) else "wall"
        )
    k, regions, waves = frequencies * WAVENUMBER_PER_HZ, structure.mouth, outgoing(scattering)
    angles = series_angles(k[-1] * regions[-1].outer)
    series = np.zeros((len(k), 2, len(angles)), complex)
    for port, region in enumerate(regions, input_ports(scattering) + 1):
        modes = modes_below(region.inner, region.outer, k[-1] * math.sqrt(region.eps_r))
        places = {wave.mode: n for n, wave in enumerate(scattering.waves) if wave.port == port}
        modes, columns = modes.subset(np.array([name in places for name in modes.names()])), modes.names()
        amplitudes = waves[:, [places[name] for name in columns if name in places]]
        step = max(1, _ENTRIES_AT_ONCE // (len(angles) * len(modes.cutoffs)))
        for rows in (slice(start, start + step) for start in range(0, len(k), step)):
            series[rows] += cosine_series(mode_patterns(region, modes, amplitudes[rows], k[rows], angles))
    return FarField(frequencies, series, "aperture")


def warn_if_small(scattering: Scattering) -> None:
    """The aperture model leaves out the aperture's reflection and the outside's currents, which rule a small feed."""
    if scattering.structure.outside is not None:
        return
    ports, inputs = np.array([wave.port for wave in scattering.waves]), input_ports(scattering)
    regions = scattering.structure.mouth
    shares = power(outgoing(scattering)) @ (ports[:, None] == inputs + 1 + np.arange(len(regions)))
    across = (
        2 * np.array([region.outer for region in regions])[shares.argmax(axis=1)] * scattering.frequencies / LIGHT_SPEED
    )
    if across.min() < _LEAST_WAVELENGTHS:
        message = (
            f"the aperture is {across.min():.2g} wavelengths across at "
            f"{scattering.frequencies[across.argmin()] / 1e9:.6g} GHz, "
            "and the aperture model is poor under about two; add outside: {wall: 2mm} to the horn file"
        )
        warnings.warn(message, HornsimWarning, stacklevel=3)


def mode_patterns(
    region: Region, modes: Modes, amplitudes: ComplexArray, k: RealArray, angles: RealArray
) -> ComplexArray:
    """(F, 2, T) F_E and F_H of M modes that leave with `amplitudes` (F, M). No angle may lie on the axis."""
    admittances = wave_admittances(modes.cutoffs, modes.is_te, k[:, None], np.array(region.eps_r))[1]
    voltages = amplitudes / np.sqrt(admittances)
    radii = np.array([radius for radius in (region.outer, region.inner) if radius])
    bracket = np.array([1.0, -1.0])[: len(radii)]
    psi, slope = (values.T * bracket[:, None] for values in modes.potentials(radii))
    q = k[:, None] * np.sin(angles)
    q = q * np.where((np.abs(q[..., None] / modes.cutoffs - 1) < _COINCIDENT).any(axis=2), 1 + 3 * _COINCIDENT, 1)
    x = q[..., None] * radii
    wave_psi, wave_slope = j1(x) / q[..., None], j0(x) - j1(x) / x
    gap = modes.cutoffs**2 - q[..., None] ** 2
    with_tm = np.where(modes.is_te, wave_psi @ psi, -(q[..., None] ** 2) * ((radii * wave_psi) @ slope) / gap)
    with_te = modes.is_te * modes.cutoffs**2 * ((radii * wave_slope) @ psi) / gap
    weights, cosines = np.stack([voltages, voltages * admittances], axis=2), np.cos(angles)
    e_plane, h_plane = with_tm @ weights, with_te @ weights
    planes = e_plane[..., 0] + cosines * e_plane[..., 1], cosines * h_plane[..., 0] + h_plane[..., 1]
    return 1j * k[:, None, None] * np.stack(planes, axis=1)
