"""Closing in on poles from samples on the real axis, whether of a fit or of the network itself."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, RealArray
from hornsim.solver.scattering import SweepEnds

_Evaluator = Callable[[RealArray], ComplexArray]  # (F,) wavenumbers to (F, R), of which the first is S11

_OFFSETS = np.array([-1.2, -0.4, 0.4, 1.2])  # of the four samples, in spreads
_THIRD_DIFFERENCE = np.array([-1.0, 3.0, -3.0, 1.0])
_PARABOLA = np.linalg.pinv(np.vander(_OFFSETS, 3, increasing=True))
_CIRCLE = np.tan(np.linspace(-1.35, 1.35, 541))  # in half-widths: evenly round the resonance's circle in S11
_WIDEST_SPREAD = 3.0  # half-widths: samples so close to a pole see nothing else
_LEAST_SPREAD = 1e-12  # over k; rounding takes over
_GAIN = 0.02  # an estimate of a pole is good to this share of the distance from which it was seen


class LocalPoles(NamedTuple):
    """N resonances. About each, S11 = background + derivative (k − Re pole) + residue/(k − pole)."""

    pole: ComplexArray  # (N,)
    residue: ComplexArray
    background: ComplexArray
    background_derivative: ComplexArray
    strength: RealArray  # the largest residue in any of the responses
    found: BoolArray  # whether the last samples stood on the resonance

    @property
    def half_width(self) -> RealArray:
        """(N,) at half power, in wavenumber."""
        return np.maximum(np.abs(self.pole.imag), _LEAST_SPREAD * np.abs(self.pole.real))

    def peaks(self) -> tuple[RealArray, ComplexArray]:
        """Where |S11| is greatest on each, and S11 there."""
        away = self.half_width[:, None] * _CIRCLE
        resonant = self.residue[:, None] / (away - 1j * np.copysign(self.half_width, self.pole.imag)[:, None])
        s11 = self.background[:, None] + self.background_derivative[:, None] * away + resonant
        sizes = np.abs(s11)
        # Far from the pole the linear term can outgrow it, and that is no peak.
        is_peak = (sizes >= np.roll(sizes, 1, axis=1)) & (sizes >= np.roll(sizes, -1, axis=1))
        is_peak[:, [0, -1]] = False
        best = np.where(is_peak, sizes, -np.abs(_CIRCLE)).argmax(axis=1)
        each = np.arange(len(sizes))
        return self.pole.real + away[each, best], s11[each, best]


def close_in(responses: _Evaluator, centres: RealArray, spreads: RealArray, span: SweepEnds, rounds: int) -> LocalPoles:
    """The pole that rules the responses within about `spreads` of each centre. No sample leaves `span`."""
    count = len(centres)
    pole, residue, background, background_derivative = np.zeros((4, count), complex)
    poles = LocalPoles(pole, residue, background, background_derivative, np.zeros(count), np.zeros(count, bool))
    active = np.arange(count)
    for _ in range(rounds):
        if not active.size:
            break
        spreads = np.clip(spreads, _LEAST_SPREAD * span.high, (span.high - span.low) / (2 * _OFFSETS[-1]))
        centres = np.clip(centres, span.low + _OFFSETS[-1] * spreads, span.high - _OFFSETS[-1] * spreads)
        samples = responses((centres[:, None] + spreads[:, None] * _OFFSETS).ravel())
        latest = _one_pole(centres, spreads, samples.reshape(len(active), len(_OFFSETS), -1))
        for whole, part in zip(poles, latest, strict=True):
            whole[active] = part
        distance = np.abs(latest.pole.real - centres)
        width = latest.half_width
        going = ~latest.found & (latest.pole.real + width > span.low) & (latest.pole.real - width < span.high)
        spreads = np.maximum(width, _GAIN * np.maximum(distance, spreads))[going]
        active, centres = active[going], latest.pole.real[going]
    return poles


def _one_pole(centres: RealArray, spreads: RealArray, samples: ComplexArray) -> LocalPoles:
    """Times (k − pole), every response is a parabola, whose third difference is zero."""
    plain, moment = _THIRD_DIFFERENCE @ samples, (_THIRD_DIFFERENCE * _OFFSETS) @ samples
    pole = (plain.conj() * moment).sum(axis=1) / ((np.abs(plain) ** 2).sum(axis=1) + 1e-300)
    constant, linear, square = np.moveaxis(_PARABOLA @ (samples * (_OFFSETS - pole[:, None])[:, :, None]), 1, 0)
    residues = (constant + pole[:, None] * (linear + pole[:, None] * square)) * spreads[:, None]
    background = linear[:, 0] + square[:, 0] * (pole + pole.real)
    width = np.abs(pole.imag)
    found = (width * _WIDEST_SPREAD >= 1) & (np.abs(pole.real) <= _WIDEST_SPREAD * np.minimum(width, 1))
    background_derivative = square[:, 0] / spreads
    strength = np.abs(residues).max(axis=1)
    return LocalPoles(centres + spreads * pole, residues[:, 0], background, background_derivative, strength, found)
