"""A reduced basis for a step: the few aperture fields that the modes which reach it can drive, across a band."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, RealArray
from hornsim.chain.prisms.levels import PrismLevel, with_nodes
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.lines import wave_susceptances


class Spectrum(NamedTuple):
    """Some modes of a guide, as transmission lines."""

    cutoffs: RealArray
    is_te: BoolArray
    eps_r: RealArray

    def pick(self, which: np.ndarray) -> "Spectrum":
        """Those chosen by a mask or by indices."""
        return Spectrum(self.cutoffs[which], self.is_te[which], self.eps_r[which])

    def followed_by(self, other: "Spectrum") -> "Spectrum":
        """Both, one after the other."""
        return Spectrum._make(map(np.concatenate, zip(self, other, strict=True)))

    @property
    def wavenumbers(self) -> RealArray:
        """The k of free space at which each is cut off."""
        return self.cutoffs / np.sqrt(self.eps_r)

    def decay_rates(self, k: float) -> RealArray:
        """γ in nepers per mm, and 0 for a mode that propagates."""
        return np.sqrt(np.maximum(self.cutoffs**2 - self.eps_r * k**2, 0))


class LoadedGuide(NamedTuple):
    """A guide of a step, as far as its reduced basis depends on it."""

    spectrum: Spectrum
    voltages: dict[int, RealArray]  # (modes, unknowns) by aperture
    length: float  # to the next face that sends waves back
    low_limit: float  # a mode that is cut off under this k is a low one


def reduced_basis(guides: Sequence[LoadedGuide], band: Band, level: PrismLevel) -> list[RealArray]:
    """For each aperture, (unknowns, R) its part of R fields that are orthonormal in energy.

    The span of the fields that some modes drive does not depend on those modes' loads. So the low modes are loaded as
    if they were just high, which leaves the fields smooth across the band.
    """
    sizes = {aperture: voltages.shape[1] for guide in guides for aperture, voltages in guide.voltages.items()}
    spans = side_by_side(sizes.values())
    voltages = np.concatenate([rows for guide in guides for rows in _rows(guide, spans)])
    amplitudes = np.concatenate([_amplitudes(guide, band.high) for guide in guides for _ in guide.voltages])
    driven = amplitudes**2 > level.least_energy
    snapshots = []
    for k in with_nodes(band, level.snapshots).nodes:
        susceptances = np.concatenate([values for guide in guides for values in _susceptances(guide, k)])
        scaled = voltages * np.sqrt(np.abs(susceptances))[:, None]
        capacitive, inductive = scaled[susceptances > 0], scaled[susceptances < 0]
        matrix = capacitive.T @ capacitive - inductive.T @ inductive
        snapshots.append(np.linalg.solve(matrix, scaled[driven].T * amplitudes[driven]))
    fields = np.concatenate(snapshots, axis=1)
    if fields.shape[1] > len(fields):
        fields = np.linalg.qr(fields.T).R.T
    modal = scaled @ fields
    energies, mixtures = np.linalg.eigh(modal.T @ modal / len(snapshots))
    kept = energies > level.least_energy
    basis = fields @ (mixtures[:, kept] / np.sqrt(energies[kept] * len(snapshots)))
    return [basis[span] for span in spans]


def _rows(guide: LoadedGuide, spans: list[slice]) -> list[RealArray]:
    """A guide's voltages from all the unknowns: at its one aperture, or the even and the odd part of those at two."""
    ends = []
    for aperture, voltages in guide.voltages.items():
        ends.append(np.zeros((len(voltages), spans[-1].stop)))
        ends[-1][:, spans[aperture]] = voltages
    return ends if len(ends) == 1 else [(ends[0] + sign * ends[1]) / 2**0.5 for sign in (1, -1)]


def _susceptances(guide: LoadedGuide, k: float) -> list[RealArray]:
    """Those of `_rows`. A guide that leaves the step is taken to be endless."""
    spectrum = guide.spectrum
    rates = np.sqrt(spectrum.eps_r * (np.maximum(spectrum.wavenumbers, guide.low_limit) ** 2 - k**2))
    endless = wave_susceptances(rates, spectrum.is_te, np.array(k), spectrum.eps_r)
    if len(guide.voltages) == 1:
        return [endless]
    ratios = np.tanh(rates * guide.length / 2)
    return [endless * ratios, endless / ratios]


def _amplitudes(guide: LoadedGuide, k: float) -> RealArray:
    """About the most of each mode that can arrive, beside a wave that propagates."""
    wavenumbers = np.maximum(guide.spectrum.wavenumbers, guide.low_limit)
    is_low = wavenumbers == guide.low_limit
    if len(guide.voltages) == 2 or np.isinf(guide.length):
        return is_low.astype(float)
    return np.where(is_low, 1.0, k / wavenumbers * np.exp(-guide.spectrum.decay_rates(k) * guide.length))
