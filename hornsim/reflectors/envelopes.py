"""The sidelobe envelopes by which an earth station is licensed: ITU-R S.465-6 and S.580-6, and FCC 25.209.

Gains are in dBi, and angles in degrees from the beam, on either side of it. The numbers are the standards' own.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, RealArray

_DB_PER_DECADE = 25.0  # of the angle, by which every sloping piece falls
_LARGE_DISH = 50.0  # wavelengths across, from which S.580 applies and S.465 starts at 100 λ/D
# GHz. The rule names the bands that a station sends in, and holds it to the same envelope in those that it receives in.
_FCC_KU = ((10.7, 12.75), (14.0, 14.5))
_FCC_KA = ((17.7, 20.2), (24.75, 25.25), (27.5, 30.0))
_BAND_DIGITS = 9  # of GHz, so that rounding leaves a sweep's last point in its band


class EnvelopeSegment(NamedTuple):
    """A stretch of an envelope, which ends at the angle `stop`: `level`, or `level` − 25 log φ if it slopes."""

    stop: float
    level: float
    slopes: bool


class Allowance(NamedTuple):
    """How far a pattern may stand over its envelope, beyond the angle `start`."""

    start: float
    share: float  # of the angles, in which it may be `db` over
    db: float
    spillover_db: float  # in the main reflector's spillover, which uses up none of the share


@dataclass(frozen=True)
class Envelope:
    """A ceiling on the gain, from the angle `start` to the end of its last piece."""

    title: str
    start: float
    pieces: tuple[EnvelopeSegment, ...]
    allowance: Allowance | None = None
    is_cross: bool = False  # it bounds the cross-polar gain, and not the co-polar

    def levels(self, degrees: RealArray) -> RealArray:
        """The envelope as it is drawn, with no allowance. It is infinite where the standard sets no limit."""
        angles = np.abs(degrees)
        fall = _DB_PER_DECADE * np.log10(np.maximum(angles, self.start))
        levels = [piece.level - fall if piece.slopes else piece.level for piece in self.pieces]
        drawn = np.select([angles <= piece.stop for piece in self.pieces], levels, np.inf)
        return np.where(angles < self.start, np.inf, drawn)

    def ceiling(self, degrees: RealArray, gains: RealArray, spillover: BoolArray | None = None) -> RealArray:
        """The levels with the allowance spent where these gains need it most.

        `degrees` (T,) ascend along a cut, and `gains` is (..., T). `spillover` marks the main reflector's spillover.
        """
        levels = np.broadcast_to(self.levels(degrees), gains.shape)
        allowance = self.allowance
        if allowance is None or len(degrees) < 2:
            return levels
        beyond = np.abs(degrees) > allowance.start
        spilt = beyond & (False if spillover is None else spillover)
        candidates = np.broadcast_to(beyond & ~spilt, gains.shape)
        widths = np.gradient(degrees) * beyond
        worst_first = np.argsort(np.where(candidates, levels - gains, np.inf), axis=-1)
        fits = np.cumsum(widths[worst_first], axis=-1) <= allowance.share * widths.sum()
        excused = np.zeros(gains.shape, bool)
        np.put_along_axis(excused, worst_first, fits, axis=-1)
        return levels + np.select([spilt, excused & candidates], [allowance.spillover_db, allowance.db])


_FAR_PIECES = (EnvelopeSegment(48, 32, True), EnvelopeSegment(180, -10, False))
_FCC_NEAR_PIECES = (EnvelopeSegment(7, 29, True), EnvelopeSegment(9.2, 8, False))
_FCC_RELAXED_PIECES = (EnvelopeSegment(19.1, 32, True), EnvelopeSegment(180, 0, False))
_FCC_ALLOWANCE = Allowance(start=7, share=0.1, db=3, spillover_db=6)
_FCC_OTHER = Envelope("FCC 25.209", 1.5, _FCC_NEAR_PIECES + _FAR_PIECES, _FCC_ALLOWANCE)
_FCC_IN_KU = Envelope("FCC 25.209, Ku", 1.5, _FCC_NEAR_PIECES + _FCC_RELAXED_PIECES, _FCC_ALLOWANCE)
_FCC_IN_KA = Envelope("FCC 25.209, Ka", 2.0, _FCC_NEAR_PIECES + _FCC_RELAXED_PIECES, _FCC_ALLOWANCE)


def _itu_465(hertz: float, wavelengths: float) -> Envelope:
    start = max(1, 100 / wavelengths) if wavelengths >= _LARGE_DISH else max(2, 114 * wavelengths**-1.09)
    return Envelope("ITU-R S.465", start, _FAR_PIECES)


def _itu_580(hertz: float, wavelengths: float) -> Envelope:
    if wavelengths < _LARGE_DISH:
        return Envelope("ITU-R S.580", math.inf, _FAR_PIECES)
    pieces = (EnvelopeSegment(20, 29, True), EnvelopeSegment(26.3, -3.5, False), *_FAR_PIECES)
    return Envelope("ITU-R S.580", max(1, 100 / wavelengths), pieces)


def _fcc(hertz: float, wavelengths: float) -> Envelope:
    if _within(hertz, _FCC_KA):
        return _FCC_IN_KA
    return _FCC_IN_KU if _within(hertz, _FCC_KU) else _FCC_OTHER


def _fcc_cross(hertz: float, wavelengths: float) -> Envelope:
    start = 2.0 if _within(hertz, _FCC_KA) else 1.8
    return Envelope("FCC 25.209, cross-polar", start, (EnvelopeSegment(7, 19, True),), is_cross=True)


def _within(hertz: float, bands: tuple[tuple[float, float], ...]) -> bool:
    return any(low <= round(hertz / 1e9, _BAND_DIGITS) <= high for low, high in bands)


# By name, the envelope at a frequency in Hz for a dish of so many wavelengths across.
ENVELOPES: dict[str, Callable[[float, float], Envelope]] = {
    "itu_465": _itu_465,
    "itu_580": _itu_580,
    "fcc": _fcc,
    "fcc_cross": _fcc_cross,
}
