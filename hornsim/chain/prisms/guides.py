"""The generalised admittance matrix of a guide, between the reduced unknowns of the steps at its ends.

Its high modes together are a polynomial in k². Each low mode is a transmission line whose admittance y has poles, at
cutoffs and half waves. So its even and its odd part each keep an unknown J = (y + 1) V, and −V² + 2JV − J²/(y + 1)
stands for yV². That has no pole, since no passive y is −1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.chain.junction import GuideMode
from hornsim.chain.prisms.plane.modes import GuideModes
from hornsim.chain.prisms.plane.outlines import Mirrors
from hornsim.chain.prisms.reduction import Spectrum
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.lines import decay_rates, line_susceptances, wave_susceptances

_FADE = 1.0  # nepers over which a mode's coupling along a prism fades out, so that no mode is lost at a stroke
_BEYOND_LOW = 1.2  # a low mode of one mesh has its match on another under this many times the limit
_ROOT_HALF = math.sqrt(0.5)


class GuideEnd(NamedTuple):
    """Where a guide meets a step."""

    step: int
    modes: GuideModes
    spectrum: Spectrum
    voltages: RealArray  # (modes, R) from the step's reduced unknowns
    beyond: int  # the guide across the aperture, among the step's own


class Lines(NamedTuple):
    """N waves along a guide, each with V = α (exp(−γz) + sign exp(−γ(L − z))). A sign of 0 is an endless line."""

    spectrum: Spectrum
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


class Half(NamedTuple):
    """The part of a guide whose field is taken from the mesh at one of its ends."""

    end: GuideEnd
    is_second: bool  # whether z runs towards that end
    depth: float  # how far it reaches from that end
    is_high: BoolArray  # (modes,)
    near: Array  # (high modes, R) the voltages at that end
    far: Array  # and at the other end of the guide
    length: float  # to that other end; infinite if the high modes see an endless guide
    line_modes: RealArray  # (modes, N) each line's mode, as a sum of this mesh's

    def high_modes_at(
        self, k: float, distance: float, limit: float = math.inf
    ) -> tuple[IntArray, RealArray, RealArray]:
        """The modes that lose under `limit` nepers in this distance from the end, with V and I/j (modes, R) there.

        I flows away from the end.
        """
        rates = self.end.spectrum.pick(self.is_high).decay_rates(k)
        alive = rates * distance < limit
        rows = np.flatnonzero(self.is_high)[alive]
        rates = rates[alive, None]
        across = np.exp(-rates * self.length)
        scale = -1 / np.expm1(-2 * rates * self.length)
        leaving = (self.near[alive] - across * self.far[alive]) * (scale * np.exp(-rates * distance))
        arriving = (self.far[alive] - across * self.near[alive]) * (scale * np.exp(-rates * (self.length - distance)))
        _, is_te, eps_r = self.end.spectrum.pick(rows)
        susceptances = wave_susceptances(rates, is_te[:, None], np.array(k), eps_r[:, None])
        return rows, leaving + arriving, susceptances * (leaving - arriving)


@dataclass(frozen=True)
class Guide:
    """Its R unknowns are those of its steps, and then any of its own."""

    halves: tuple[Half, ...]
    band: Band
    high: RealArray  # (nodes, R, R) the susceptance of the high modes, at the band's nodes
    lines: Lines
    listed: RealArray  # (listed modes, R) the voltages of those that the junction gives, at their reference plane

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


class Coupling(NamedTuple):
    """What decides which modes join a prism's two ends."""

    low_limit: float  # a mode that is cut off under this k is a low one
    nepers: float  # a mode that loses more along the prism does not count
    known: Mirrors  # those in which every mode has the same parity


def inner_guide(start: GuideEnd, end: GuideEnd, length: float, band: Band, coupling: Coupling) -> Guide:
    """A prism between two steps, or within one. Two meshes' modes are joined by their overlaps."""
    first, second = start.voltages, end.voltages
    is_low = is_low_beyond = start.spectrum.wavenumbers < coupling.low_limit
    rotation: RealArray = np.eye(is_low.sum())
    far, far_beyond = second, first
    if start.step != end.step:
        first = np.pad(start.voltages, ((0, 0), (0, end.voltages.shape[1])))
        second = np.pad(end.voltages, ((0, 0), (start.voltages.shape[1], 0)))
        overlaps = _overlaps(start, end, length, band.high, coupling)
        is_low_beyond, rotation = _matched(overlaps[is_low].T, end.spectrum.is_te, start.spectrum.is_te[is_low])
        overlaps *= np.outer(
            _passing(start, length, band.high, coupling) * ~is_low,
            _passing(end, length, band.high, coupling) * ~is_low_beyond,
        )
        far, far_beyond = overlaps @ second, overlaps.T @ first
    high = []
    for k in band.nodes:
        own, across = _susceptances(start.spectrum.pick(~is_low), k, length)
        own_beyond, across_beyond = _susceptances(end.spectrum.pick(~is_low_beyond), k, length)
        one, other = first[~is_low], second[~is_low_beyond]
        sent = other * np.sqrt(np.abs(across_beyond))[:, None]
        if start.step != end.step:
            sent = overlaps[~is_low][:, ~is_low_beyond] @ sent
        mutual = (one.T * (np.sign(across) * np.sqrt(np.abs(across)))) @ sent
        high.append((one.T * own) @ one + (other.T * own_beyond) @ other + mutual + mutual.T)
    lines = _even_and_odd(start.spectrum.pick(is_low), first[is_low], rotation.T @ second[is_low_beyond], length)
    modes = np.tile(_selection(is_low), 2)
    modes_beyond = np.tile(_selection(is_low_beyond) @ rotation, 2)
    halves = (
        Half(start, False, length / 2, ~is_low, first[~is_low], far[~is_low], length, modes),
        Half(
            end,
            True,
            length / 2,
            ~is_low_beyond,
            second[~is_low_beyond],
            far_beyond[~is_low_beyond],
            length,
            modes_beyond,
        ),
    )
    return Guide(halves, band, np.array(high), lines, np.zeros((0, first.shape[1])))


def outer_guide(
    end: GuideEnd, listed: Sequence[GuideMode], overlaps: RealArray, length: float, band: Band, low_limit: float
) -> Guide:
    """An endless guide, whose listed modes are given `length` from the step. z runs away from the step.

    `overlaps` (modes, listed) are those of the mesh's modes with the listed ones. A low listed mode replaces its match
    on the mesh, which keeps the junction lossless. A high one may have no match, so its share is taken from their sum.
    """
    exact = Spectrum(*(np.array([getattr(mode, name) for mode in listed]) for name in ("cutoff", "is_te", "eps_r")))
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
        whole, share = ((rows.T * _susceptances(spectrum, k, math.inf)[0]) @ rows for spectrum, rows in parts)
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
    half = Half(end, False, length, is_high, rest, np.zeros_like(rest), math.inf, line_modes)
    return Guide((half,), band, np.array(high), lines, at_plane)


def _susceptances(spectrum: Spectrum, k: float, length: float) -> RealArray:
    """(2, modes) `line_susceptances` of modes that are cut off."""
    return line_susceptances(spectrum.decay_rates(k), spectrum.is_te, np.array(k), spectrum.eps_r, length)


def _even_and_odd(spectrum: Spectrum, first: RealArray, second: RealArray, length: float) -> Lines:
    count = len(first)
    voltages = _ROOT_HALF * np.concatenate([first + second, first - second])
    return Lines(spectrum.pick(np.tile(np.arange(count), 2)), np.repeat([1.0, -1.0], count), voltages, length)


def _passing(end: GuideEnd, length: float, k: float, coupling: Coupling) -> RealArray:
    """(modes,) from 1 for a mode that joins a prism's ends to 0 for one that does not."""
    return np.clip((coupling.nepers - end.spectrum.decay_rates(k) * length) / _FADE + 1, 0, 1)


def _overlaps(start: GuideEnd, end: GuideEnd, length: float, k: float, coupling: Coupling) -> RealArray:
    """Those of the modes on two meshes of one guide, as far as they count. Modes of two types have none."""
    counts = (_passing(end, length, k, coupling) > 0) | (end.spectrum.wavenumbers < _BEYOND_LOW * coupling.low_limit)
    chosen = _selection(counts)
    overlaps = np.zeros((len(start.voltages), len(end.voltages)))
    overlaps[:, counts] = start.modes.overlaps(
        lambda points, some: end.modes.at(points, chosen[:, some]).vector, chosen.shape[1], coupling.known
    )
    return overlaps * (start.spectrum.is_te[:, None] == end.spectrum.is_te)


def _matched(overlaps: RealArray, is_te: BoolArray, wanted_te: BoolArray) -> tuple[BoolArray, RealArray]:
    """Which of a mesh's modes stand for some others, and the orthogonal matrix nearest to their overlaps."""
    overlaps = overlaps * (is_te[:, None] == wanted_te)
    is_chosen = np.zeros(len(overlaps), bool)
    for kind in (True, False):
        shares = np.where(is_te == kind, (overlaps**2).sum(axis=1), -1)
        is_chosen[np.argsort(-shares)[: np.count_nonzero(wanted_te == kind)]] = True
    left, _, right = np.linalg.svd(overlaps[is_chosen])
    return is_chosen, left @ right


def _selection(is_chosen: BoolArray) -> RealArray:
    """The columns of the identity matrix that are chosen."""
    return (np.arange(len(is_chosen))[:, None] == np.flatnonzero(is_chosen)).astype(float)
