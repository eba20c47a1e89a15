"""A reduced basis for a step: the few aperture fields that the modes which reach it can drive, across a band."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, IntArray, RealArray
from hornsim.chain.prisms.levels import PrismLevel, with_nodes
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.lines import wave_susceptances

# Low modes end at the widest gap between cutoffs in this range of k, over the band's highest. The high modes'
# polynomial then gains about twenty times a term, and no pair of modes that two meshes could mix is parted.
LOW_RANGE = (1.9, 2.3)


class Spectrum(NamedTuple):
    """Some modes of a guide, as transmission lines."""

    cutoffs: RealArray
    is_te: BoolArray
    eps_r: RealArray

    def pick(self, which: BoolArray | IntArray) -> "Spectrum":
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

    def susceptances(self, k: float) -> RealArray:
        """Y/j of endless lines that are cut off."""
        return wave_susceptances(self.decay_rates(k), self.is_te, np.array(k), self.eps_r)

    def low_limit(self, highest: float) -> float:
        """The k under which a mode is a low one, in a band that ends at `highest`."""
        low, high = (highest * factor for factor in LOW_RANGE)
        marks = np.sort([low, high, *self.wavenumbers[(self.wavenumbers > low) & (self.wavenumbers < high)]])
        widest = np.diff(marks).argmax()
        return float(marks[widest : widest + 2].mean())

    def passing(self, k: float, length: float, nepers: float) -> RealArray:
        """From 1 for a mode that loses under so many nepers in this length, to 0 for one that loses a neper more.

        It fades, so that a small change of a guide loses no mode at a stroke.
        """
        return np.clip(nepers + 1 - self.decay_rates(k) * length, 0, 1)


class LoadedGuide(NamedTuple):
    """A guide of a step, as far as its reduced basis depends on it."""

    spectrum: Spectrum
    voltages: dict[int, RealArray]  # (modes, unknowns) by aperture
    length: float  # to the next face that sends waves back
    nepers: float  # that a mode may lose on that way, and still count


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
        susceptances = np.concatenate([values for guide in guides for values in _susceptances(guide, k, band.high)])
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


def _susceptances(guide: LoadedGuide, k: float, highest: float) -> list[RealArray]:
    """Those of `_rows`. A guide that leaves the step is taken to be endless."""
    spectrum = guide.spectrum
    rates = np.sqrt(spectrum.eps_r * (np.maximum(spectrum.wavenumbers, LOW_RANGE[1] * highest) ** 2 - k**2))
    endless = wave_susceptances(rates, spectrum.is_te, np.array(k), spectrum.eps_r)
    if len(guide.voltages) == 1:
        return [endless]
    ratios = np.tanh(rates * guide.length / 2)
    return [endless * ratios, endless / ratios]


def _amplitudes(guide: LoadedGuide, k: float) -> RealArray:
    """About the most of each mode that can arrive, beside a wave that propagates."""
    spectrum = guide.spectrum
    is_low = spectrum.wavenumbers < LOW_RANGE[1] * k
    if len(guide.voltages) == 2:
        return is_low.astype(float)
    remaining = np.exp(-spectrum.decay_rates(k) * guide.length) * spectrum.passing(k, guide.length, guide.nepers)
    return np.where(is_low, 1.0, remaining * k / np.maximum(spectrum.wavenumbers, k))
