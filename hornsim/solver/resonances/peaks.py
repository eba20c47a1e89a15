"""The peaks of the reflection that a sub-band's fit holds. Nothing here takes a true solve."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.numerics.matrix_rational import MatrixRational
from hornsim.numerics.rational import Rational
from hornsim.numerics.sorted_values import distinct
from hornsim.solver.resonances.poles import LocalPoles, close_in
from hornsim.solver.scattering import SweepEnds
from hornsim.solver.sweep.port_loads import PortLoads
from hornsim.solver.sweep.sampler import AdaptiveSampler
from hornsim.solver.sweep.stopping import FAINTEST_SKIRT
from hornsim.solver.system.responses import Responses

_SCAN = np.arange(8) / 8  # across each gap between samples
_ROUND_POLE = np.array([-9, -3, -1.4, -0.7, -0.25, 0.25, 0.7, 1.4, 3, 9])  # half-widths
_ROUND_CREST = np.linspace(-0.6, 0.6, 13)  # half-widths
_ROUND_CUTOFF = np.concatenate([-np.geomspace(1e-8, 1e-2, 19), np.geomspace(1e-8, 1e-2, 19)])  # over k
_OVERLAP = 0.01  # of a sub-band's width: its fit is good this far beyond its ends
_ROUNDS = 7  # of closing in on a pole, each of which gains fifty times
_RESIDUE_STEP = 1e-8  # over k: far more than rounding moves a pole, and far less than the way to the next
_LEAST_Q = 20.0  # a broader peak is a ripple, and no resonance
# A ripple exp(−jkL) passes for a pole with a half-width of 3/L. One under half of that is no ripple.
_RIPPLE_RADIANS = 1.5
_NARROW_Q = 100.0  # the ordinary ripples of a short horn are poles with a Q of some tens
_STRONG_WAVE = 0.3  # in S11, or a tenth of the power: a pole that reflects so much matters however broad it is
_SAME_POLE = 0.3  # half-widths: two estimates so near are of one pole
_SAME_CREST = 2e-4  # in |S11|: the fits of a search agree to half of this
_BORROWED = 0.25  # a crest that owes this share of its height to a sharper resonance is that one's skirt
_FAINTEST = 1e-9  # a residue in S11, over k. The fits' spurious poles are fainter, and no solve would show one so faint
_SURE_BUILD_UP = 2.0  # echoes that add so many times the wave that they come from are a resonance, however broad

Reflection = Callable[[RealArray], ComplexArray]  # (F,) wavenumbers to S11, and further columns that have its poles


class FittedPoles(NamedTuple):
    """Where a search starts from."""

    poles: ComplexArray
    apart: RealArray  # how far each is from that of a second fit


class Peak(NamedTuple):
    """A greatest value of |S11|, in wavenumbers."""

    k: float
    s11: complex
    pole: complex | None = None  # None for a ripple
    residue: complex = 0j  # in S11
    uncertainty: float = 0.0  # how far off the pole may be
    at_most: float = 0.0  # the reflection, if the pole is as sharp as that uncertainty allows

    @property
    def reflection(self) -> float:
        """|S11|, which a passive feed keeps under 1."""
        return min(abs(self.s11), 1.0)

    def background(self, path: float) -> float:
        """|S11| at the crest without its pole's term, in a feed whose `round_trip` is `path`.

        It is infinite for what may pass for a ripple: a peak that is both broad and weak.
        """
        if self.pole is None:
            return math.inf
        half_width = abs(self.pole.imag)
        is_narrow = half_width * path < _RIPPLE_RADIANS and 2 * _NARROW_Q * half_width < self.k
        if not is_narrow and abs(self.residue) < _STRONG_WAVE * half_width:
            return math.inf
        return abs(self.s11 - self.residue / (self.k - self.pole))


class _FittedReflection:
    """A sub-band's fit of S11, then of what its near modes feed back. A wave that their cutoff traps is plain there."""

    def __init__(
        self, fit: Rational | MatrixRational, loads: PortLoads, drives: Callable[[RealArray], IntArray]
    ) -> None:
        self._fit = fit
        self._sources = loads.sources
        self._loads = loads.among_sources()
        self._drives = drives

    def __call__(self, k: RealArray) -> ComplexArray:
        fitted = self._fit(k)
        drive = np.searchsorted(self._sources, self._drives(k))
        s11 = self._loads.matched(k, Responses.at_ports(fitted)).ports[np.arange(len(k)), drive, drive] - 1
        return np.column_stack([s11, np.einsum("fnn->fn", self._loads.feedback(k, fitted))])


def fitted_peaks(sampler: AdaptiveSampler, drives: Callable[[RealArray], IntArray], path: float) -> list[Peak]:
    """The resonances in and just beyond a searched sub-band, and its highest ripple. `path` is the `round_trip`."""
    assert sampler.fit is not None
    first, second = (_FittedReflection(fit, sampler.loads, drives) for fit in sampler.fit.among_sources)
    fitted = _narrow_poles(sampler, path)
    scan = scan_of(sampler.solved, fitted.poles, _near_cutoffs(sampler))
    return peaks_of(first, second, scan, fitted, path, has_echoes=False)


def matched_poles(sampler: AdaptiveSampler, path: float) -> FittedPoles:
    """The narrow poles of a searched sub-band's fit, and those that it gains when its near modes are matched.

    Each is made as wide as its residue at the ports, which is about how far a reflection there can move it.
    """
    assert sampler.fit is not None
    fit = sampler.fit.among_sources[0]
    loads = sampler.loads
    poles, apart = _narrow_poles(sampler, path)
    if loads.near.any():
        reflection = _FittedReflection(fit, loads, lambda k: np.full(len(k), loads.sources[0]))
        scan = scan_of(sampler.solved, poles, _near_cutoffs(sampler))
        seeds = _crests(np.abs(reflection(scan)[:, 1:]).sum(axis=1))
        trapped = close_in(reflection, scan[seeds], np.gradient(scan)[seeds], _with_overlap(scan), _ROUNDS)
        gained = trapped.pole[trapped.found & (trapped.half_width * path < _RIPPLE_RADIANS)]
        widths = np.abs(gained.imag)[:, None]
        gained = gained[~(np.abs(gained[:, None] - poles) < _SAME_POLE * widths).any(axis=1)]
        poles, apart = np.append(poles, gained), np.append(apart, np.zeros(len(gained)))
    scales = loads.wave_scales(poles.real)[:, loads.sources]
    residues = np.abs(_residues(fit, poles) * scales[:, :, None] * scales[:, None]).max(axis=(1, 2))
    return FittedPoles(poles.real + 1j * np.maximum(np.abs(poles.imag), residues), apart)


def peaks_of(
    reflection: Reflection, other: Reflection, scan: RealArray, fitted: FittedPoles, path: float, has_echoes: bool
) -> list[Peak]:
    """The resonances in and just beyond a `scan_of` a fit, and its highest ripple. `other` is the second fit.

    If it `has_echoes`, the further columns of a reflection are what the echoes of a unit wave add to it.
    """
    sizes = np.abs(reflection(scan))
    crests = _crests(sizes[:, 0])
    further = sizes[:, 1:].sum(axis=1)
    seeds = np.concatenate([crests, _crests(further)])
    centres = np.concatenate([fitted.poles.real, scan[seeds]])
    spreads = np.concatenate([np.abs(fitted.poles.imag), np.gradient(scan)[seeds]])
    poles = close_in(reflection, centres, spreads, _with_overlap(scan), _ROUNDS)
    is_sure = has_echoes & (poles.strength > _SURE_BUILD_UP * poles.half_width)
    peaks = _resonances(poles, is_sure, fitted, path)
    peaks = _on_crests(reflection, peaks) if peaks else []

    ripples = [n for n in crests if not any(p.pole and abs(scan[n] - p.k) < abs(p.pole.imag) for p in peaks)]
    ripples = [n for n in ripples if not _is_of_a_faint_pole(scan[n], poles)]
    if ripples:  # beside a spurious pole only one of the fits has a crest
        others = np.abs(other(scan[ripples])[:, 0])
        ripples = [n for n, size in zip(ripples, others, strict=True) if sizes[n, 0] - size < _SAME_CREST]
    if ripples:
        highest = max(ripples, key=lambda n: sizes[n, 0])
        fine = np.linspace(scan[highest - 1], scan[highest + 1], 33)
        values = reflection(fine)[:, 0]
        best = np.abs(values).argmax()
        peaks.append(Peak(float(fine[best]), complex(values[best])))
    return peaks


def _is_of_a_faint_pole(k: float, poles: LocalPoles) -> bool:
    """Whether a crest owes its height to a pole that is too faint to be listed, and so is no ripple."""
    residues = np.abs(poles.residue)
    is_faint = poles.found & (residues < _FAINTEST * k)
    return bool((is_faint & (residues > _SAME_CREST * np.abs(k - poles.pole))).any())


def without_repeats(peaks: list[Peak]) -> list[Peak]:
    """The peaks in rising order, with each pole and each crest once."""
    poles = np.array([np.nan if peak.pole is None else peak.pole for peak in peaks], complex)
    k = np.array([peak.k for peak in peaks])
    widths = np.abs(poles.imag)
    apart = np.minimum(np.abs(poles[:, None] - poles), np.abs(k[:, None] - k))
    repeats = np.tril(apart < _SAME_POLE * np.minimum(widths[:, None], widths), -1).any(axis=1)
    return sorted((peak for peak, repeat in zip(peaks, repeats, strict=True) if not repeat), key=lambda peak: peak.k)


def scan_of(samples: RealArray, poles: ComplexArray, cutoffs: RealArray) -> RealArray:
    """The wavenumbers at which a fit is searched for crests: between its samples, and round poles and cutoffs."""
    samples = np.sort(samples)
    parts = [
        samples[:-1, None] + np.diff(samples)[:, None] * _SCAN,
        poles.real[:, None] + np.abs(poles.imag)[:, None] * _ROUND_POLE,
        cutoffs[:, None] * (1 + _ROUND_CUTOFF),
        samples[-1:],
    ]
    scan = distinct(np.concatenate([part.ravel() for part in parts]))
    return scan[(scan >= samples[0]) & (scan <= samples[-1])]


def _narrow_poles(sampler: AdaptiveSampler, path: float) -> FittedPoles:
    """The narrow poles of the first fit, the surest first, and how far each is from the second fit's.

    A spurious pole is somewhere else in each fit, and so faint that they agree all the same.
    """
    assert sampler.fit is not None
    fit, other_fit = sampler.fit.among_sources
    reach = _with_overlap(sampler.solved)
    poles = fit.poles()
    poles = poles[(poles.real > reach.low) & (poles.real < reach.high) & (abs(poles.imag) * 2 * _LEAST_Q < poles.real)]
    apart = other_fit.from_poles(poles)
    widths = np.abs(poles.imag)
    residues = np.abs(_residues(fit, poles)).max(axis=(1, 2))
    may_be_real = (widths * path < _RIPPLE_RADIANS) & (residues > FAINTEST_SKIRT * apart)
    kept = np.flatnonzero(may_be_real | (apart < _SAME_POLE * widths))
    kept = kept[np.argsort(apart[kept])]
    return FittedPoles(poles[kept], apart[kept])


def _residues(fit: Rational | MatrixRational, poles: ComplexArray) -> ComplexArray:
    step = _RESIDUE_STEP * poles.real
    return np.asarray((fit(poles + step) - fit(poles - step)) * step[:, None, None] / 2, complex)


def _with_overlap(k: RealArray) -> SweepEnds:
    overlap = _OVERLAP * np.ptp(k)
    return SweepEnds(k.min() - overlap, k.max() + overlap)


def _near_cutoffs(sampler: AdaptiveSampler) -> RealArray:
    modes = sampler.loads.modes
    return (modes.cutoffs / np.sqrt(modes.eps_r))[sampler.loads.near]


def _crests(values: RealArray) -> IntArray:
    return 1 + np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:]))


def _resonances(poles: LocalPoles, is_sure: BoolArray, fitted: FittedPoles, path: float) -> list[Peak]:
    """The peaks of the poles that are real. A broad one must be sure, or one of the fit's own."""
    apart = fitted.apart
    peaks = []
    for n, (k, s11) in enumerate(zip(*poles.peaks(), strict=True)):
        pole = complex(poles.pole[n])
        width = poles.half_width[n]
        residue = abs(poles.residue[n])
        if not poles.found[n] or residue < _FAINTEST * k or 2 * _LEAST_Q * width > k:
            continue
        same = np.flatnonzero(np.abs(fitted.poles - pole) < _SAME_POLE * width)
        if width * path > _RIPPLE_RADIANS and not same.size and not is_sure[n]:
            continue
        # The seeds start with the fit's own poles, and the true loads may have moved those.
        uncertainty = float(apart[same[0]] if same.size else apart[n] if n < len(apart) else 0.0)
        sharpest = max(width - 2 * uncertainty, residue / 2)
        at_most = min(1.0, abs(s11) + residue * max(1 / sharpest - 1 / width, 0))
        peaks.append(Peak(float(k), complex(s11), pole, complex(poles.residue[n]), uncertainty, float(at_most)))
    return without_repeats(peaks)


def _on_crests(reflection: Reflection, peaks: list[Peak]) -> list[Peak]:
    """Moves each peak onto the fit's crest, and drops those that have none, as happens where resonances overlap."""
    poles, residues = np.array([(peak.pole, peak.residue) for peak in peaks], complex).T
    widths = np.abs(poles.imag)
    k = np.array([peak.k for peak in peaks])[:, None] + widths[:, None] * _ROUND_CREST
    values = reflection(k.ravel())[:, 0].reshape(k.shape)
    kept = []
    for n, (peak, best) in enumerate(zip(peaks, np.abs(values).argmax(axis=1), strict=True)):
        place = float(k[n, best])
        s11 = complex(values[n, best])
        sharper = np.abs(residues / (place - poles))[widths < widths[n] / 2]
        may_be_crest = 0 < best < len(_ROUND_CREST) - 1 or peak.uncertainty > _SAME_POLE * widths[n]
        if may_be_crest and not (sharper > _BORROWED * abs(s11)).any():
            kept.append(peak._replace(k=place, s11=s11, at_most=max(peak.at_most, abs(s11))))
    return kept
