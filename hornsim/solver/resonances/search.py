"""Follows the peaks that a sweep's fit shows up through the levels, until each stays put to well within its width."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import OutOfReach
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.record import RunningResults
from hornsim.solver.resonances.peaks import Peak, without_repeats
from hornsim.solver.resonances.poles import close_in
from hornsim.solver.scattering import Between, Resonance, SweepEnds

_WORSE = 10 ** (3 / 20)  # 3 dB: a resonance is listed if it raises the reflection so many times
_MARGIN = 0.85  # a peak is followed if the first level puts it at this share of what would count
_LEAST_REFLECTION = 1e-4  # 80 dB: no level is sure of less
_LEAST_OWN_SHARE = 0.1  # of the reflection on its crest: 0.8 dB
ERROR_RATIO = 3.0  # how many times a level cuts the error, at the least
_USUAL_GAIN = 6.0  # and as a rule
SETTLED = 0.3  # half-widths: so far off its peak, a resonance is 0.4 dB down
_NUDGE = 0.5  # half-widths: one value on the crest places a pole that has moved no further
_FIRST_SHIFT = 1e-4  # over k: about how far the second level moves a pole
_ROOM = 2e-3  # over k: a level's band reaches this far past the poles that it is for
_ROUNDS = 6  # of closing in on a pole by true solves
# A single solve goes past its second level only if a resonance's skirt tells the first two apart. It must, if
# the pole's strength over its shift between them is this many tolerances. A fainter one is put to the test.
_SURELY_SEEN = 5.0
SHOWN_SHARE = 0.9  # of a resonance's reflection, in a solve at its frequency alone: 1 dB


class RefinedFeed(Protocol):
    """What a search solves, at one level after another."""

    def refine(self, peaks: Sequence[Peak], span: SweepEnds, number: int) -> None:
        """Goes on to a level, across a span that holds these peaks. It raises OutOfReach if memory is short."""

    def waves(self, k: RealArray, is_single: bool = False) -> ComplexArray:
        """S11, then every wave at the ports. They are smooth in k, unless each value `is_single` and stands alone."""

    def lag(self, peaks: Sequence[Peak]) -> RealArray:
        """The error in each peak's wavenumber, from whatever has not gone on to that level."""


class _FollowedPeak(NamedTuple):
    """A peak as the last level had it."""

    peak: Peak
    error: float  # of its wavenumber
    skirt: float  # the pole's strength over its shift between the first two levels

    @property
    def half_width(self) -> float:
        """The half-width at half power, in wavenumber. It is infinite for a ripple."""
        return math.inf if self.peak.pole is None else abs(self.peak.pole.imag)

    @property
    def stands_out(self) -> bool:
        """Whether its own wave shows in the reflection. A fit mimics a cutoff's kink by poles that are far fainter."""
        return abs(self.peak.residue) / self.half_width > _LEAST_OWN_SHARE * self.peak.reflection

    def as_resonance(self) -> Resonance:
        """The peak in hertz, to the millihertz that a file holds."""
        q = math.nan if self.peak.pole is None else self.peak.pole.real / (2 * self.half_width)
        return Resonance(
            round(self.peak.k / WAVENUMBER_PER_HZ, 3), q, self.peak.reflection, self.error / WAVENUMBER_PER_HZ
        )


class ResonanceSearch:
    """One solve's search across some spans of wavenumber, in a feed whose `round_trip` is `path`."""

    def __init__(self, record: RunningResults, spans: Sequence[SweepEnds], path: float) -> None:
        self._record = record
        self._spans = spans
        self._path = path
        self._followed: list[_FollowedPeak] = []

    def follow(self, feed: RefinedFeed, peaks: list[Peak], band: SweepEnds, number: int) -> None:
        """Takes those that matter among one band's peaks from level `number` upwards. Its points must be solved."""
        pending = [_FollowedPeak(peak, _FIRST_SHIFT * peak.k, math.nan) for peak in self._that_matter(peaks)]
        step = 1
        span = band
        while pending:
            try:
                latest = _at_level(feed, pending, span, number + step, step)
            except OutOfReach:
                break
            number += step
            pending = [one for one in latest if self._is_unsettled(one)]
            self._followed += [one for one in latest if not self._is_unsettled(one)]
            if not pending or number == len(LEVELS):
                break
            excess = max(one.error / (SETTLED * one.half_width) for one in pending)
            step = min(max(1, math.ceil(math.log(excess, _USUAL_GAIN))), 2, len(LEVELS) - number)
            room = max(_ROOM * band.high, *(4 * one.error for one in pending))
            span = SweepEnds(
                max(pending[0].peak.k - room, self._record.k[0]), min(pending[-1].peak.k + room, self._record.k[-1])
            )
        self._followed += pending

    def finished(self, shows_alone: Callable[[Resonance], bool]) -> Between:
        """What the search has found. `shows_alone` tells whether a solve at that one frequency has the resonance."""
        points = self._record.reflections()
        tol = self._record.options.tol
        kept = {id(peak) for peak in without_repeats([one.peak for one in self._followed])}
        listed: list[Resonance] = []
        too_narrow: list[Resonance] = []
        worst = None
        for one in sorted(self._followed, key=lambda one: one.peak.k):
            if id(one.peak) not in kept or not self._is_between(one.peak.k):
                continue
            found = one.as_resonance()
            is_listed = one.stands_out and found.reflection >= _WORSE * self._baseline(one.peak, points)
            is_worst = found.reflection > (worst.reflection if worst else points.max())
            if not is_listed and not is_worst:
                continue
            is_sure = one.error <= SETTLED * one.half_width and not one.skirt < _SURELY_SEEN * tol
            is_confirmed = is_sure or shows_alone(found)
            if is_listed:
                (listed if is_confirmed else too_narrow).append(found)
            if is_worst and is_confirmed:
                worst = found
        return Between(tuple(listed), tuple(too_narrow), worst)

    def _is_unsettled(self, one: _FollowedPeak) -> bool:
        if one.error <= SETTLED * one.half_width:
            return False
        points = self._record.reflections()
        return one.peak.reflection > _MARGIN * min(_WORSE * self._baseline(one.peak, points), points.max())

    def _is_between(self, k: float) -> bool:
        return any(low < k < high for low, high in self._spans)

    def _baseline(self, peak: Peak, points: RealArray) -> float:
        """The reflection over which a peak must rise to be listed, given that at the sweep's points.

        A narrow peak's own background does not depend on where the points fall. The points on either side count too,
        so that a broad resonance is listed where the sweep steps over it.
        """
        after = int(np.clip(np.searchsorted(self._record.k, peak.k), 1, len(points) - 1))
        beside = float(max(points[after - 1], points[after]))
        return max(min(beside, peak.background(self._path)), _LEAST_REFLECTION)

    def _that_matter(self, peaks: list[Peak]) -> list[Peak]:
        points = self._record.reflections()
        peaks = [peak for peak in peaks if self._is_between(peak.k)]
        wanted = [p for p in peaks if p.at_most > _MARGIN * _WORSE * self._baseline(p, points)]
        rest = [p for p in peaks if p not in wanted and p.reflection > points.max() + _LEAST_REFLECTION]
        return without_repeats(wanted + sorted(rest, key=lambda peak: peak.reflection)[-1:])


def _at_level(
    feed: RefinedFeed, pending: list[_FollowedPeak], span: SweepEnds, number: int, step: int
) -> list[_FollowedPeak]:
    """The peaks at a higher level. One value places a peak that has hardly moved, and true solves find the rest."""
    feed.refine([one.peak for one in pending], span, number)
    richardson_divisor = ERROR_RATIO**step - 1
    on_crests = feed.waves(np.array([one.peak.k for one in pending]), is_single=True)
    latest = []
    lost = []
    for one, s11 in zip(pending, on_crests[:, 0], strict=True):
        moved = _nudged(one.peak, complex(s11))
        if moved is None:
            lost.append(one)
        else:
            skirt = math.inf if math.isnan(one.skirt) else one.skirt
            latest.append(_FollowedPeak(moved, abs(moved.k - one.peak.k) / richardson_divisor, skirt))
    before = np.array([one.peak.pole for one in lost], complex).real
    spreads = np.array([max(one.half_width, one.error, one.peak.uncertainty) for one in lost])
    poles = close_in(feed.waves, before, spreads, span, _ROUNDS)
    crests = np.clip(poles.peaks()[0], *span)
    for n, (one, k, s11) in enumerate(zip(lost, crests, feed.waves(crests)[:, 0] if lost else [], strict=True)):
        # Where the fit's pole was spurious, the samples lead to a ripple or to some other pole.
        if poles.found[n] and poles.half_width[n] < 3 * (one.half_width + one.peak.uncertainty) + spreads[n]:
            shift = float(abs(poles.pole[n].real - before[n])) + math.ulp(k)
            skirt = float(poles.strength[n]) / shift if math.isnan(one.skirt) else one.skirt
            peak = Peak(float(k), complex(s11), complex(poles.pole[n]), complex(poles.residue[n]))
            latest.append(_FollowedPeak(peak, shift / richardson_divisor, skirt))
    latest.sort(key=lambda one: one.peak.k)
    lags = feed.lag([one.peak for one in latest]).tolist()
    return [one._replace(error=max(one.error, lag)) for one, lag in zip(latest, lags, strict=True)]


def _nudged(peak: Peak, s11: complex) -> Peak | None:
    """The peak with its pole moved so as to give this S11 at its wavenumber, or None if that is too far to trust."""
    if peak.pole is None:
        return Peak(peak.k, s11)
    resonant = s11 - peak.s11 + peak.residue / (peak.k - peak.pole)
    pole = peak.k - peak.residue / resonant
    if abs(pole - peak.pole) > _NUDGE * abs(peak.pole.imag) or abs(pole.imag / peak.pole.imag - 1) > _NUDGE / 4:
        return None
    k = peak.k + (pole - peak.pole).real
    return Peak(k, s11 - resonant + peak.residue / (k - pole), pole, peak.residue)
