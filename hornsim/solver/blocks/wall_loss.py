"""The surface impedance of a guide's walls and flat faces, inside the linear system.

With h the magnetic field (over j) that the aperture functions drive in the closed, lossless guide, the walls add
−j Z_s ∮ h·h to its susceptance. That form takes power and never gives it. It fails only where h has a pole, at a
resonance of the closed guide, so there the resonant mode's current is kept as an unknown and eliminated with the
loss in place.
"""

import math
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, RealArray
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.lines import decay_rates, wave_susceptances
from hornsim.waveguide.quadrature import graded_breaks, panel_rule
from hornsim.waveguide.skin import skin_depth, surface_impedance
from hornsim.waveguide.spectrum import IS_TE, Spectrum

# At an edge the lossless field grows without bound, and a real conductor's does not. Weighting the wall at a distance
# x from a corner by x/(x + cδ) stands for that. With this c, finite-element values for wedges under the
# impedance condition are met to 0.1% of the loss.
_EDGE_ROUNDING = 0.3


class Surface(NamedTuple):
    """A cylinder (from `start` to `stop` along the guide, at radius `place`), or a ring on face `place` (0 or 1)."""

    flat: bool
    place: float
    start: float
    stop: float
    conductivity: float


class Walls(NamedTuple):
    """A guide's lossy surfaces, and the order of the Gauss rule on them."""

    surfaces: tuple[Surface, ...]
    order: int


class _Probes(NamedTuple):
    """Q samples of h, each one component at one point. In each of M modes it goes as the current or as the voltage."""

    z: RealArray  # (Q,)
    by_current: BoolArray  # (Q,) else it is h_z, which goes as voltage/k
    values: RealArray  # (Q, M)


class WallLoss(NamedTuple):
    """A lossy guide's low modes, and the field that its high modes put on the walls."""

    cutoffs: RealArray  # (low,)
    is_te: BoolArray  # (low,)
    voltages: RealArray  # (2 low, n) each mode's even, then odd, voltage from the n functions of both faces
    probes: _Probes  # of the low modes
    high: RealArray  # (band nodes, Q × n)
    areas: RealArray  # (Q,) r dl/√σ
    length: float
    eps: complex
    near_cutoff: BoolArray  # (low,) TM modes whose cutoff, a pole too, lies about the band

    @property
    def nbytes(self) -> int:
        """The memory that it holds."""
        return self.high.nbytes + self.voltages.nbytes + self.probes.values.nbytes

    def susceptance(self, k: RealArray, weights: RealArray) -> ComplexArray:
        """(F, n, n) the low modes and the walls together."""
        column = k[:, None]
        gamma = decay_rates(self.cutoffs, column, self.eps.real, self.length)
        lossless = self._end_susceptances(gamma, column, self.eps.real).real
        ends = self._end_susceptances(decay_rates(self.cutoffs, column, self.eps, self.length), column, self.eps)
        places, where = np.unique(self.probes.z, return_inverse=True)
        profiles = _profiles(gamma, self.is_te, column, self.eps.real, self.length, places).real
        shapes = profiles[:, self.probes.by_current * len(places) + where] * np.tile(self.probes.values, 2)
        resonant = self._resonant(gamma)
        field = (weights @ self.high).reshape(len(k), len(self.areas), -1)
        field += (shapes * ~resonant[:, None]) @ self.voltages
        kept = np.flatnonzero(resonant.any(axis=0))
        per_current = shapes[..., kept] * (resonant / lossless)[:, None, kept]
        field = np.concatenate([field, per_current], axis=2) * np.sqrt(self.areas)[:, None]
        walls = -1j * surface_impedance(k, 1.0)[:, None, None] * (field.transpose(0, 2, 1) @ field)
        n = self.voltages.shape[1]
        total = walls[:, :n, :n] + self.voltages.T @ ((ends * ~resonant)[..., None] * self.voltages)
        if kept.size:
            coupling, own = self.voltages[kept] + walls[:, n:, :n], (ends * resonant)[:, kept, None]
            currents = np.linalg.solve(np.eye(len(kept)) - own * walls[:, n:, n:], own * coupling)
            total += coupling.transpose(0, 2, 1) @ currents
        return total

    def _end_susceptances(self, gamma: Array, k: RealArray, eps: complex) -> ComplexArray:
        endless, half = wave_susceptances(gamma, self.is_te, k, eps), np.tanh(gamma * self.length / 2)
        return np.concatenate([endless * half, endless / half], axis=1)

    def _resonant(self, gamma: ComplexArray) -> BoolArray:
        """(F, 2 low) whether each even and odd wave is nearer to a pole than to a zero."""
        quarters = np.round(gamma.imag * self.length / np.pi)
        even = quarters % 2 == 1
        return np.concatenate([even, ~even & ((quarters > 0) | self.near_cutoff)], axis=1)


def wall_loss(
    walls: Walls,
    spectrum: Spectrum,
    overlaps: list[RealArray],
    is_low: BoolArray,
    starts: int,
    length: float,
    eps: complex,
    band: Band,
) -> WallLoss:
    """Samples the walls. `overlaps` are the spectrum's plain rows against each aperture's functions."""
    probes, areas = _probes(walls, spectrum, length, band.high, math.sqrt(eps.real))
    cutoffs, is_te = spectrum.cutoffs.ravel(), np.repeat([True, False], is_low.shape[1])
    even, is_low = np.concatenate(overlaps, axis=2).reshape(len(cutoffs), -1) / math.sqrt(2), is_low.ravel()
    odd = even * np.concatenate([np.full(x.shape[2], 1 if p < starts else -1) for p, x in enumerate(overlaps)])
    places, where = np.unique(probes.z, return_inverse=True)
    rows, values, high = probes.by_current * len(places) + where, probes.values[:, ~is_low], []
    values, voltages = np.tile(values, 2), np.concatenate([even[~is_low], odd[~is_low]])
    for node in band.nodes:
        k = np.array([[node]])
        gamma = np.sqrt(cutoffs[~is_low] ** 2 - eps.real * k**2)
        profiles = _profiles(gamma, is_te[~is_low], k, eps.real, length, places)[0]
        high.append(((profiles[rows] * values) @ voltages).ravel())
    cutoffs, is_te = cutoffs[is_low], is_te[is_low]
    near_cutoff = ~is_te & (cutoffs < 1.2 * math.sqrt(eps.real) * band.high)
    low = _Probes(probes.z, probes.by_current, probes.values[:, is_low])
    voltages = np.concatenate([even[is_low], odd[is_low]])
    return WallLoss(cutoffs, is_te, voltages, low, np.array(high), areas, length, eps, near_cutoff)


def _profiles(gamma: Array, is_te: BoolArray, k: RealArray, eps_r: float, length: float, z: RealArray) -> Array:
    """(F, 2Z, 2M) voltage/k, then current/j, at Z places, for a unit even, then odd, voltage on each of M modes."""
    rate = gamma[:, None, :]
    forward, backward = np.exp(-rate * z[:, None]), np.exp(-rate * (length - z[:, None]))
    odd = -1 / (math.sqrt(2) * np.expm1(-rate * length))
    even = 1 / (math.sqrt(2) * (1 + np.exp(-rate * length)))
    total, difference = forward + backward, forward - backward
    voltage = np.concatenate([total * even, difference * odd], axis=2) / k[..., None]
    endless = wave_susceptances(gamma, is_te, k, eps_r)[:, None, :]
    current = np.concatenate([difference * (even * endless), total * (odd * endless)], axis=2)
    return np.concatenate([voltage, current], axis=1)


def _probes(walls: Walls, spectrum: Spectrum, length: float, k: float, index: float) -> tuple[_Probes, RealArray]:
    z, by_current, values, areas = [], [], [], []
    for surface in walls.surfaces:
        rounding = _EDGE_ROUNDING * skin_depth(k, surface.conductivity)
        breaks = graded_breaks(surface.start, surface.stop, 2 * rounding, 1.5 / (index * k))
        along, weights = panel_rule(breaks, walls.order)
        radii = along if surface.flat else np.array([surface.place])
        samples = spectrum.weighted(radii)
        radial, azimuthal = samples.fields(spectrum.order)
        second = azimuthal if surface.flat else (samples.cutoffs**2 * IS_TE)[..., None] * samples.psi
        distance = np.minimum(along - surface.start, surface.stop - along)
        area = weights * radii * distance / (distance + rounding) / math.sqrt(surface.conductivity)
        for component, current in ((radial, True), (second, surface.flat)):
            z.append(np.full_like(along, surface.place * length) if surface.flat else along)
            by_current.append(np.full(len(along), current))
            values.append(np.broadcast_to(component.reshape(-1, len(radii)).T, (len(along), samples.cutoffs.size)))
            areas.append(area)
    return _Probes(np.concatenate(z), np.concatenate(by_current), np.concatenate(values)), np.concatenate(areas)
