"""The generalised admittance matrix of a guide, between the reduced unknowns of the steps at its ends.

Its high modes together are a polynomial in k². Each low mode is a transmission line whose admittance y has poles, at
cutoffs and half waves. So its even and its odd part each keep an unknown J = (y + 1) V, and −V² + 2JV − J²/(y + 1)
stands for yV². That has no pole, since no passive y is −1.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.chain.junction import GuideMode
from hornsim.chain.prisms.plane.modes import MeshModes
from hornsim.chain.prisms.plane.outlines import Mirrors
from hornsim.chain.prisms.reduction import GuideSpectrum
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.lines import decay_rates, wave_susceptances

_MOST_PASSED = 1 - 1e-8  # of a wave between two meshes, whose overlaps can exceed 1 by their quadrature's error
_BEYOND_LOW = 1.2  # a low mode of one mesh has its match on another under this many times the limit
# Along under so many radians, a prism is stiff enough to feel its overlaps' quadrature, which gains so many nodes.
_SHORT, _SHORT_NODES = 0.25, 4
_ROOT_HALF = math.sqrt(0.5)


class GuideEnd(NamedTuple):
    """Where a guide meets a step."""

    step: int
    modes: MeshModes
    spectrum: GuideSpectrum
    voltages: RealArray  # (modes, R) from the step's reduced unknowns
    beyond: int  # the guide across the aperture, among the step's own


class Lines(NamedTuple):
    """N waves along a guide, each with V = α (exp(−γz) + sign exp(−γ(L − z))). A sign of 0 is an endless line."""

    spectrum: GuideSpectrum
    signs: RealArray  # (N,)
    voltages: RealArray  # (N, R) the even or odd part of those at the two ends, or that at the start
    length: float

    def waves(self, k: RealArray) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
        """Each (F, N): γ, the wave admittance, and α for unit J."""
        cutoffs, is_te, eps_r = self.spectrum
        rates = decay_rates(cutoffs, k[:, None], eps_r, max(self.length, 1 / k.max()))
        admittances = 1j * wave_susceptances(rates, is_te, k[:, None], eps_r)
        passing = self.signs * np.exp(-rates * self.length)
        return rates, admittances, 1 / (np.hypot(1, self.signs) * (1 + passing + admittances * (1 - passing)))

    def impedances(self, k: RealArray) -> ComplexArray:
        """(F, N) 1/(y + 1)."""
        rates, _, amplitudes = self.waves(k)
        return np.hypot(1, self.signs) * (1 + self.signs * np.exp(-rates * self.length)) * amplitudes

    def along(self, k: RealArray, z: RealArray) -> tuple[ComplexArray, ComplexArray]:
        """V and I, each (F, Z, N), for unit J at distances z from the start."""
        rates, admittances, amplitudes = (values[:, None] for values in self.waves(k))
        forward = amplitudes * np.exp(-rates * z[:, None])
        backward = amplitudes * self.signs * np.exp(-rates * (self.length - z[:, None]))
        return forward + backward, admittances * (forward - backward)


class HighWaves(NamedTuple):
    """The M high modes in one half of a guide, at one wavenumber, for each of R unknowns."""

    rates: RealArray  # (M,) γ
    susceptances: RealArray  # (M,)
    leaving: Array  # (M, R) the voltage of the wave that leaves the guide's end, at that end
    arriving: Array  # (M, R) and of the wave that comes towards that end, at the far side of the half
    depth: float

    def at(self, distance: float, nepers: float = math.inf) -> tuple[BoolArray, Array, Array]:
        """The modes that lose under so many nepers in this distance from the end, with their V and I/j there.

        I flows away from the end.
        """
        alive = self.rates * distance < nepers
        leaving = self.leaving[alive] * np.exp(-self.rates[alive, None] * distance)
        arriving = self.arriving[alive] * np.exp(-self.rates[alive, None] * (self.depth - distance))
        return alive, leaving + arriving, self.susceptances[alive, None] * (leaving - arriving)


class HalfGuide(NamedTuple):
    """The part of a guide whose field is taken from the mesh at one of its ends."""

    end: GuideEnd
    is_second: bool  # whether z runs towards that end
    depth: float  # how far it reaches from that end
    high: IntArray  # (M,) the high modes, among the mesh's
    voltages: RealArray  # (M, R) theirs at that end
    arriving: Callable[[float], RealArray]  # `HighWaves.arriving` at a wavenumber
    line_modes: RealArray  # (modes, N) each line's mode, as a sum of this mesh's

    def waves(self, k: float) -> HighWaves:
        """Its high modes at one wavenumber."""
        spectrum = self.end.spectrum.pick(self.high)
        rates = spectrum.decay_rates(k)
        arriving = self.arriving(k)
        leaving = self.voltages - arriving * np.exp(-rates * self.depth)[:, None]
        return HighWaves(rates, spectrum.susceptances(k), leaving, arriving, self.depth)

    def susceptance(self, k: float) -> RealArray:
        """(R, R) the reaction of its high modes' currents with their voltages, at its end."""
        spectrum = self.end.spectrum.pick(self.high)
        returning = 2 * self.arriving(k) * np.exp(-spectrum.decay_rates(k) * self.depth)[:, None]
        return self.voltages.T @ (spectrum.susceptances(k)[:, None] * (self.voltages - returning))


@dataclass(frozen=True)
class PrismGuide:
    """Its R unknowns are those of its steps, and then any of its own."""

    halves: tuple[HalfGuide, ...]
    band: Band
    high: RealArray  # (nodes, R, R) the susceptance of the high modes, at the band's nodes
    lines: Lines
    listed: RealArray  # (listed modes, R) the voltages of those that the junction gives, at their reference plane
    listed_half: HalfGuide | None = None  # the listed modes' share of its one half, if it is endless

    def matrix(self, k: RealArray) -> ComplexArray:
        """(F, R + N, R + N) on its unknowns and its lines' J. Each listed mode has its −V² in it."""
        count, size = self.lines.voltages.shape
        matrix = np.zeros((len(k), size + count, size + count), complex)
        matrix.imag[:, :size, :size] = np.tensordot(self.band.weights(k), self.high, 1)
        matrix.real[:, :size, :size] = -self.lines.voltages.T @ self.lines.voltages - self.listed.T @ self.listed
        matrix[:, size:, :size] = self.lines.voltages
        matrix[:, :size, size:] = self.lines.voltages.T
        own = np.arange(size, size + count)
        matrix[:, own, own] = -self.lines.impedances(k)
        return matrix


def inner_guide(
    start: GuideEnd, end: GuideEnd, length: float, band: Band, low_limit: float, nepers: float
) -> PrismGuide:
    """A prism between two steps, or within one. Two meshes' modes are joined by their overlaps.

    A mode is a low one if it is cut off under `low_limit`, and does not join the ends if it loses over `nepers`.
    """
    voltages = start.voltages, end.voltages
    is_low = start.spectrum.wavenumbers < low_limit
    lows = _selection(is_low), _selection(is_low)
    highs = np.flatnonzero(~is_low), np.flatnonzero(~is_low)
    if start.step == end.step:
        arriving = partial(
            _arriving_on_one_mesh, start.spectrum.pick(~is_low), voltages[0][~is_low], voltages[1][~is_low], length
        )
    else:
        sizes = start.voltages.shape[1], end.voltages.shape[1]
        voltages = np.pad(start.voltages, ((0, 0), (0, sizes[1]))), np.pad(end.voltages, ((0, 0), (sizes[0], 0)))
        passing = [each.spectrum.passing(band.high, length, nepers) for each in (start, end)]
        counts = (passing[1] > 0) | (end.spectrum.wavenumbers < _BEYOND_LOW * low_limit)
        overlaps = _overlaps(start.modes, end.modes, counts, _SHORT_NODES if length * band.high < _SHORT else -1)
        is_matched, rotation = _matched(overlaps[is_low].T, end.spectrum.is_te, start.spectrum.is_te[is_low])
        lows = lows[0], _selection(is_matched) @ rotation
        highs = highs[0], np.flatnonzero(~is_matched)
        sides = [
            _Side(each.spectrum.pick(high), own[high], shares[high])
            for each, own, high, shares in zip((start, end), voltages, highs, passing, strict=True)
        ]
        arriving = partial(_arriving_between_meshes, sides, overlaps[np.ix_(*highs)], length)
    both = lru_cache(maxsize=1)(arriving)
    halves = (
        HalfGuide(start, False, length / 2, highs[0], voltages[0][highs[0]], lambda k: both(k)[0], np.tile(lows[0], 2)),
        HalfGuide(end, True, length / 2, highs[1], voltages[1][highs[1]], lambda k: both(k)[1], np.tile(lows[1], 2)),
    )
    high = np.array([halves[0].susceptance(k) + halves[1].susceptance(k) for k in band.nodes])
    lines = _even_and_odd(start.spectrum.pick(is_low), lows[0].T @ voltages[0], lows[1].T @ voltages[1], length)
    return PrismGuide(halves, band, (high + high.mT) / 2, lines, np.zeros((0, high.shape[1])))


def _arriving_on_one_mesh(
    spectrum: GuideSpectrum, first: RealArray, second: RealArray, length: float, k: float
) -> list[RealArray]:
    """The waves at a prism's middle that come towards its start and its end, where it has these voltages."""
    nepers = spectrum.decay_rates(k)[:, None] * length
    scale = -np.exp(-nepers / 2) / np.expm1(-2 * nepers)
    return [scale * (far - np.exp(-nepers) * near) for near, far in ((first, second), (second, first))]


class _Side(NamedTuple):
    """The high modes at one end of a prism."""

    spectrum: GuideSpectrum
    voltages: RealArray
    passing: RealArray


def _arriving_between_meshes(sides: list[_Side], overlaps: RealArray, length: float, k: float) -> list[RealArray]:
    """The same where each end has its own mesh. What one mesh cannot pass to the other sees an endless guide.

    Waves of unit energy cross by a matrix T. Each of its singular values σ is a line that passes exp(−γL) = σ.
    """
    counts = [side.passing > 0 for side in sides]
    spectra = [side.spectrum.pick(rows) for side, rows in zip(sides, counts, strict=True)]
    roots = [np.sqrt(np.abs(spectrum.susceptances(k)))[:, None] for spectrum in spectra]
    halfway = [np.exp(-spectrum.decay_rates(k) * length / 2)[:, None] for spectrum in spectra]
    start, end = (sides[n].passing[counts[n], None] * halfway[n] for n in range(2))
    left, passed, right = np.linalg.svd(start * overlaps[np.ix_(*counts)] * end.T, full_matrices=False)
    passed = np.minimum(passed, _MOST_PASSED)[:, None]
    vectors = left, right.T
    voltages = [vectors[n].T @ (roots[n] * sides[n].voltages[counts[n]]) for n in range(2)]
    arriving = [np.zeros_like(side.voltages) for side in sides]
    for n in range(2):
        at_end = vectors[n] @ (passed / (1 - passed**2) * (voltages[1 - n] - passed * voltages[n]))
        arriving[n][counts[n]] = at_end / (roots[n] * halfway[n])
    return arriving


def outer_guide(
    end: GuideEnd, listed: Sequence[GuideMode], overlaps: RealArray, length: float, band: Band, low_limit: float
) -> PrismGuide:
    """An endless guide, whose listed modes are given `length` from the step. z runs away from the step.

    `overlaps` (modes, listed) are those of the mesh's modes with the listed ones. A low listed mode replaces its match
    on the mesh, which keeps the junction lossless. A high one may have no match, so its share is taken from their sum.
    """
    exact = GuideSpectrum(
        *(np.array([getattr(mode, name) for mode in listed]) for name in ("cutoff", "is_te", "eps_r"))
    )
    is_low = exact.wavenumbers < low_limit
    is_replaced, rotation = _matched(overlaps[:, is_low], end.spectrum.is_te, exact.is_te[is_low])
    listed_modes = overlaps * ~is_replaced[:, None]
    listed_modes[:, is_low] = _selection(is_replaced) @ rotation
    is_endless = (end.spectrum.wavenumbers < low_limit) & ~is_replaced
    is_high = ~is_replaced & ~is_endless
    has_line = is_low | (length > 0)
    voltages = np.pad(end.voltages, ((0, 0), (0, has_line.sum())))
    at_step = listed_modes.T @ voltages
    at_plane = at_step.copy()
    at_plane[has_line] = np.eye(voltages.shape[1])[end.voltages.shape[1] :]
    high = []
    for k in band.nodes:
        parts = (end.spectrum.pick(is_high), voltages[is_high]), (exact.pick(~is_low), at_step[~is_low])
        whole, share = ((rows.T * spectrum.susceptances(k)) @ rows for spectrum, rows in parts)
        high.append(whole - share)
    finite = _even_and_odd(exact.pick(has_line), at_step[has_line], at_plane[has_line], length)
    lines = Lines(
        finite.spectrum.followed_by(end.spectrum.pick(is_endless)),
        np.pad(finite.signs, (0, is_endless.sum())),
        np.concatenate([finite.voltages, voltages[is_endless]]),
        length,
    )
    rest = (voltages - listed_modes[:, has_line] @ at_step[has_line])[is_high]
    line_modes = np.concatenate([listed_modes[:, has_line]] * 2 + [_selection(is_endless)], axis=1)
    half = HalfGuide(end, False, length, np.flatnonzero(is_high), rest, lambda k: np.zeros_like(rest), line_modes)
    listed_half = half._replace(
        voltages=(listed_modes[:, ~has_line] @ at_step[~has_line])[is_high], line_modes=line_modes * (lines.signs != 0)
    )
    return PrismGuide((half,), band, np.array(high), lines, at_plane, listed_half)


def _even_and_odd(spectrum: GuideSpectrum, first: RealArray, second: RealArray, length: float) -> Lines:
    count = len(first)
    voltages = _ROOT_HALF * np.concatenate([first + second, first - second])
    return Lines(spectrum.pick(np.tile(np.arange(count), 2)), np.repeat([1.0, -1.0], count), voltages, length)


def _overlaps(start: MeshModes, end: MeshModes, counts: BoolArray, extra_nodes: int) -> RealArray:
    """Those of the modes on two meshes of one guide, for the second's that count.

    Modes have none if they are of two parities in a mirror that the meshes share.
    """
    known = Mirrors()
    if start.angle == end.angle:
        known = start.space.triangles.mirrors.shared_with(end.space.triangles.mirrors)
    chosen = np.flatnonzero(counts)
    found = start.overlaps(
        lambda points, some: end.gradients(points, chosen[some]), end.is_te[chosen], known, extra_nodes
    )
    overlaps = np.zeros((len(found), len(counts)))
    overlaps[:, chosen] = found * ((start.parities * known) @ end.parities[chosen].T == sum(known))
    return overlaps


def _matched(overlaps: RealArray, is_te: BoolArray, wanted_te: BoolArray) -> tuple[BoolArray, RealArray]:
    """Which of a mesh's modes stand for some others, and the orthogonal matrix nearest to their overlaps."""
    is_chosen = np.zeros(len(overlaps), bool)
    for kind in (True, False):
        shares = np.where(is_te == kind, (overlaps**2).sum(axis=1), -1)
        is_chosen[np.argsort(-shares)[: np.count_nonzero(wanted_te == kind)]] = True
    left, _, right = np.linalg.svd(overlaps[is_chosen])
    return is_chosen, left @ right


def _selection(is_chosen: BoolArray) -> RealArray:
    """The columns of the identity matrix that are chosen."""
    return (np.arange(len(is_chosen))[:, None] == np.flatnonzero(is_chosen)).astype(float)
