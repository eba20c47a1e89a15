"""A reduced basis for a step: the few aperture fields that the modes which reach it can drive, across a band."""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, IntArray, RealArray
from hornsim.chain.prisms.levels import PrismLevel, with_nodes
from hornsim.chain.prisms.plane.coupling import CouplingMatrix
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.lines import wave_susceptances

# Low modes end at the widest gap between cutoffs in this range of k, over the band's highest. The high modes'
# polynomial then gains about twenty times a term, and no pair of modes that two meshes could mix is parted.
LOW_RANGE = (1.9, 2.3)


class GuideSpectrum(NamedTuple):
    """Some modes of a guide, as transmission lines."""

    cutoffs: RealArray
    is_te: BoolArray
    eps_r: RealArray

    def pick(self, which: BoolArray | IntArray) -> "GuideSpectrum":
        """Those chosen by a mask or by indices."""
        return GuideSpectrum(self.cutoffs[which], self.is_te[which], self.eps_r[which])

    def followed_by(self, other: "GuideSpectrum") -> "GuideSpectrum":
        """Both, one after the other."""
        return GuideSpectrum._make(map(np.concatenate, zip(self, other, strict=True)))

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

    spectrum: GuideSpectrum
    couplings: dict[int, CouplingMatrix | None]  # by aperture, with None for one that is the whole guide
    length: float  # to the next face that sends waves back
    nepers: float  # that a mode may lose on that way, and still count


def reduced_basis(guides: Sequence[LoadedGuide], band: Band, level: PrismLevel) -> list[RealArray]:
    """For each aperture, (unknowns, R) its part of R fields that are orthonormal in energy.

    The span of the fields that some modes drive does not depend on those modes' loads. So the low modes are loaded as
    if they were just high, which leaves the fields smooth across the band.
    """
    sizes = {
        aperture: len(guide.spectrum.cutoffs) if coupling is None else coupling.tm.shape[1]
        for guide in guides
        for aperture, coupling in guide.couplings.items()
    }
    spans = side_by_side(sizes.values())
    nodes = with_nodes(band, level.snapshots).nodes
    snapshots = []
    for k in nodes:
        sources = [each for guide in guides for each in _sources(guide, spans, k, band.high, level.least_energy)]
        snapshots.append(np.linalg.solve(_matrix(guides, spans, k, band.high), np.concatenate(sources, axis=1)))
    fields = np.concatenate(snapshots, axis=1)
    if fields.shape[1] > len(fields):
        fields = np.linalg.qr(fields.T).R.T
    gram = sum(_energies(guide, [fields[span] for span in spans], nodes[0], band.high) for guide in guides)
    energies, mixtures = np.linalg.eigh(gram / len(snapshots))
    kept = energies > level.least_energy
    basis = fields @ (mixtures[:, kept] / np.sqrt(energies[kept] * len(snapshots)))
    return [basis[span] for span in spans]


def _sources(guide: LoadedGuide, spans: list[slice], k: float, highest: float, least: float) -> Iterator[RealArray]:
    """(unknowns, M) the currents of those of a guide's modes that can arrive with more than the least energy."""
    amplitudes = _amplitudes(guide, highest)
    driven = np.flatnonzero(amplitudes**2 > least)
    for shares, susceptances in _lines(guide, k, highest):
        sources = np.zeros((spans[-1].stop, len(driven)))
        for share, (aperture, coupling) in zip(shares, guide.couplings.items(), strict=True):
            rows = np.eye(len(amplitudes)) if coupling is None else coupling.whole()
            sources[spans[aperture]] = share * rows[driven].T
        yield sources * (amplitudes * np.sqrt(np.abs(susceptances)))[driven]


def _matrix(guides: Sequence[LoadedGuide], spans: list[slice], k: float, highest: float) -> RealArray:
    """The susceptance matrix of a step's guides together, on all the modes of its apertures."""
    matrix = np.zeros((spans[-1].stop, spans[-1].stop))
    for guide in guides:
        lines = _lines(guide, k, highest)
        for (p, first), (q, second) in combinations_with_replacement(enumerate(guide.couplings), 2):
            susceptances = np.sum([shares[p] * shares[q] * own for shares, own in lines], axis=0)
            block = _reaction(guide.couplings[first], susceptances, guide.couplings[second])
            matrix[spans[first], spans[second]] += block
            if first != second:
                matrix[spans[second], spans[first]] += block.T
    return matrix


def _reaction(first: CouplingMatrix | None, susceptances: RealArray, second: CouplingMatrix | None) -> RealArray:
    """The part of a guide's susceptance matrix that lies between the modes of two apertures, or of one and itself."""
    if first is None:
        return np.diag(susceptances) if second is None else susceptances[:, None] * second.whole()
    if second is None:
        return _reaction(second, susceptances, first).T
    te, tm = np.split(susceptances[:, None], [len(first.te)])
    if first is second:  # a matrix times its own transpose takes half the work
        inductive, capacitive = first.te * np.sqrt(-te), first.tm * np.sqrt(tm)
        block, corner = capacitive.T @ capacitive, -(inductive.T @ inductive)
    else:
        block, corner = first.tm.T @ (tm * second.tm), first.te.T @ (te * second.te)
    block[: corner.shape[0], : corner.shape[1]] += corner
    return block


def _energies(guide: LoadedGuide, fields: list[RealArray], k: float, highest: float) -> RealArray:
    """The Gram matrix of some fields, which are given by aperture, in the energy that they store in a guide."""
    ends = [fields[n] if each is None else each.voltages(fields[n]) for n, each in guide.couplings.items()]
    scaled = np.concatenate(
        [np.sqrt(np.abs(own))[:, None] * np.tensordot(signs, ends, 1) for signs, own in _lines(guide, k, highest)]
    )
    return scaled.T @ scaled


def _lines(guide: LoadedGuide, k: float, highest: float) -> list[tuple[RealArray, RealArray]]:
    """The shares of its ends' voltages, and its modes' susceptances, in the even and the odd part of a guide.

    A guide that leaves the step is taken to be endless, and has one part.
    """
    spectrum = guide.spectrum
    rates = np.sqrt(spectrum.eps_r * (np.maximum(spectrum.wavenumbers, LOW_RANGE[1] * highest) ** 2 - k**2))
    endless = wave_susceptances(rates, spectrum.is_te, np.array(k), spectrum.eps_r)
    if len(guide.couplings) == 1:
        return [(np.ones(1), endless)]
    ratios = np.tanh(rates * guide.length / 2)
    even, odd = np.array([[1, 1], [1, -1]]) / 2**0.5
    return [(even, endless * ratios), (odd, endless / ratios)]


def _amplitudes(guide: LoadedGuide, k: float) -> RealArray:
    """About the most of each mode that can arrive, beside a wave that propagates."""
    spectrum = guide.spectrum
    is_low = spectrum.wavenumbers < LOW_RANGE[1] * k
    if len(guide.couplings) == 2:
        return is_low.astype(float)
    remaining = np.exp(-spectrum.decay_rates(k) * guide.length) * spectrum.passing(k, guide.length, guide.nepers)
    return np.where(is_low, 1.0, remaining * k / np.maximum(spectrum.wavenumbers, k))
