"""A whole run of frequencies from a few true solves.

Between the ports, the structure's response is a rational function of k, near enough. True solves are added wherever
two fits differ, until they agree at every point and have foretold the last true solves. The fits are of nearly the
highest degree, so a narrow resonance shows by its faintest skirt.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.numerics.matrix_rational import MatrixRational, two_matrix_fits
from hornsim.numerics.rational import Rational, two_fits
from hornsim.solver.scattering import Span
from hornsim.solver.sweep.loads import Loads, near_modes
from hornsim.solver.sweep.samples import Run, Samples, among, distinct, first_count, spread
from hornsim.solver.system.network import PortModes
from hornsim.solver.system.taps import Taps

_GROWTH, _TAPPED_GROWTH = 1.2, 2.0  # a fit ends with about so many times the samples that it starts with
_MOST_TAPPED = 11  # sources at the ports: more leave the fit no room for the taps' own
_MOST_UNTAPPED = 8  # without taps, more have too few rows to fit a matrix by
_TAP_SHARE = 0.01  # of a difference at a tap, where a trapped wave is far stronger than at any port
_MOST_SAMPLES = 150  # beyond this the fit costs more than it saves, and the window is halved
_MOST_HALVINGS = 5  # a searched window that still fails holds noise, which no halving would mend
_LEAST_GAIN = 1.5  # points for each sample expected, under which every point is solved
_CHECKS = 3  # the fewest true solves that a fit must foretell
_SHARE = 0.1  # of the tolerance
# A search goes on until the fits agree to this: the skirt of a resonance with a Q of 1e7, half way between samples.
# So does a lossy sweep, since its loss is the little by which the waves' squares fall short of 1.
FAINTEST_SKIRT = 1e-5
_LOOSEST_SEARCH = 1e-4  # no tolerance excuses a search from this
_MOST_FAINT_ROUNDS = 4  # once the fits are within the tolerance, since rounding can keep them apart
_TRIALS = np.array([0.25, 0.5, 0.75])  # where a search compares the fits, in each gap between samples
_FEW_TRIALS = 500  # of a dense sweep: enough to tell where the next true solves should go
_ENTRIES_AT_ONCE = 100_000


class Terminals(NamedTuple):
    """Where a network is driven and read, and whether power is lost in between."""

    modes: PortModes
    driven: IntArray
    taps: Taps  # for a fit to use
    is_lossy: bool


class Window:
    """Solve what it `wants` with its `loads` and `taps`, and `take` them, until it wants none.

    `start` is an earlier level's `needed`. A `provisional` only serves as the next level's yardstick, so it leaves
    its last checks, and most of a dense sweep's comparisons, to that level.
    """

    def __init__(
        self, run: Run, terminals: Terminals, tol: float, start: Samples | None = None, provisional: bool = False
    ) -> None:
        self._terminals, (modes, driven, taps, is_lossy) = terminals, terminals
        self.run, self._tol, self._provisional = run, tol, provisional and not run.searched
        self._loosest = min(_SHARE * tol, _LOOSEST_SEARCH if run.searched else math.inf)
        self._limit = min(self._loosest, FAINTEST_SKIRT if run.searched or is_lossy else math.inf)
        count = len(start.fitted) if start else first_count(run, False)
        self.thinned = run.searched or (run.radians is not None and len(run.k) >= _LEAST_GAIN * (count + _CHECKS))
        near = near_modes(modes, *run.span) & self.thinned
        self.loads = Loads(modes, near, distinct(np.concatenate([np.flatnonzero(near), driven])))
        self.taps = taps if self.thinned and len(self.loads.sources) <= _MOST_TAPPED else Taps()
        if not self.thinned:
            self.wants = run.k
        else:
            self.wants = np.concatenate(start) if start else spread(run, first_count(run, bool(self.taps.places)))
        growth = _TAPPED_GROWTH if self.taps.places and not start else _GROWTH
        self.likely_samples = len(self.wants) * (growth if self.thinned else 1)
        self._checks = len(start.checks) if start and self.thinned else 0
        self.failed = False
        self.needed: Samples | None = None  # where the next level should start
        self.solved = np.empty(0)
        self.fits: Sequence[Rational | MatrixRational] = ()
        self._untapped: Sequence[Rational | MatrixRational] = ()  # without the taps' rows
        self._rows = 0  # before those
        self._samples: list[ComplexArray] = []
        self._trials: RealArray = np.empty(0)  # where the fits were compared
        self._doubt: RealArray = np.empty(0)  # and how they differ there
        self._faint_rounds = 0

    def take(self, responses: ComplexArray) -> None:
        """The responses at `wants`."""
        split, self._checks = [len(responses) - self._checks], 0
        for k, values in zip(np.split(self.wants, split), np.split(responses, split), strict=True):
            if k.size:
                self._add(k, values)
        if self.needed is None and self.fits and self._doubt.max(initial=0) <= self._limit:
            self.needed = Samples(np.sort(self.solved), self._most_doubtful(np.sort(self.solved))[:_CHECKS])
            if self._provisional:
                self.wants = np.empty(0)

    def results(self) -> Iterator[tuple[IntArray, ComplexArray, RealArray]]:
        """Indices into the run, their responses with every port matched, and how far interpolation may move each."""
        k, samples = self.run.k, np.concatenate(self._samples)
        asked = among(self.solved, k)
        if asked.any():
            solved = self.solved[asked]
            yield np.searchsorted(k, solved), self._matched(solved, samples[asked, : self._rows]), np.zeros(len(solved))
        for some in self._batches(self._unsolved()):
            doubt = np.interp(some, self._trials, self._doubt)
            yield np.searchsorted(k, some), self._matched(some, self._untapped[0](some)), 2 * doubt

    def between(self, k: RealArray) -> tuple[ComplexArray, BoolArray]:
        """The port modes' rows of `results` anywhere in its span, and where the fits agree as a search's must."""
        first, second = (self._matched(k, fit(k))[:, : len(self.loads.modes.names)] for fit in self._untapped)
        return first, np.abs(first - second).max(axis=(1, 2)) < min(self._loosest, _LOOSEST_SEARCH)

    def halves(self) -> list["Window"]:
        """What takes the place of a window that has `failed`."""
        k, (low, high), radians, searched, halvings = self.run
        if searched:
            middle = float(np.median(self.solved))
            runs = [
                Run(part, span, (radians or 0) * (span.high - span.low) / (high - low), True, halvings + 1)
                for part, span in ((k[k < middle], Span(low, middle)), (k[k >= middle], Span(middle, high)))
            ]
        else:
            runs = [Run(part, Span(part[0], part[-1]), (radians or 0) / 2) for part in np.array_split(k, 2)]
        return [Window(run, self._terminals, self._tol, None, self._provisional) for run in runs]

    def _add(self, k: RealArray, responses: ComplexArray) -> None:
        self.solved, self.wants = np.concatenate([self.solved, k]), np.empty(0)
        self._samples.append(responses)
        self._rows = responses.shape[1] - len(self.taps.places)
        if not self.run.searched and not self._unsolved().size:
            return
        self._faint_rounds += bool(self._faint_rounds or (self.fits and self._doubt.max() <= self._loosest))
        if self._faint_rounds > _MOST_FAINT_ROUNDS:
            self._limit = self._loosest
        is_checked = bool(self.fits) and self._doubt.max() <= self._loosest and self._foretold(k, responses)
        settled = is_checked and self._doubt.max() <= self._limit
        if settled and (self.taps.places or not self.run.searched):
            return
        crowded = len(self.solved) > _MOST_SAMPLES
        if crowded and not settled and self.run.halvings < _MOST_HALVINGS:
            self.failed = True
            return
        order = np.argsort(self.solved)
        self._fit(self.solved[order], np.concatenate(self._samples)[order])
        self._compare(self.solved[order], is_last=settled or crowded)
        # The taps have shown a search every trapped wave by now, so fits that have come closer need no second check.
        settled |= is_checked and self.run.searched and bool(self.taps.places) and self._doubt.max() <= self._limit
        if not settled and not crowded:
            self.wants = self._most_doubtful(self.solved[order])

    def _fit(self, k: RealArray, samples: ComplexArray) -> None:
        columns = len(self.loads.sources)
        pays = bool(self.taps.places) or (columns <= _MOST_UNTAPPED and not self.run.searched)
        self.fits = (pays and two_matrix_fits(k, samples, columns)) or two_fits(k, samples[:, :, :columns])
        self._untapped = [fit.cut_to(np.arange(self._rows)) for fit in self.fits]

    def _matched(self, k: RealArray, responses: ComplexArray) -> ComplexArray:
        matched = self.loads.matched(k, responses[:, :, : len(self.loads.sources)])
        matched[:, self._rows :] *= _TAP_SHARE
        return matched

    def _foretold(self, k: RealArray, responses: ComplexArray) -> bool:
        misses = np.abs(self._matched(k, self.fits[0](k)) - self._matched(k, responses)).max(axis=(1, 2))
        return bool((misses <= np.maximum(self._limit, 5 * np.interp(k, self._trials, self._doubt))).all())

    def _compare(self, solved: RealArray, is_last: bool) -> None:
        """While the fits differ even at a few of a dense sweep's points, the rest are spared."""
        trials = self._unsolved()
        if self.run.searched:
            # Where the points are close they serve, so that a true solve gives one of the results.
            bare = np.diff(np.searchsorted(trials, solved)) < len(_TRIALS) - 1
            between = solved[:-1][bare, None] + np.diff(solved)[bare, None] * _TRIALS
            trials = np.sort(np.concatenate([trials, between.ravel()]))
        step = math.ceil(len(trials) / _FEW_TRIALS)
        self._trials, self._doubt = trials[::step], self._doubts(trials[::step], self.fits)
        if step > 1 and not self._provisional and (is_last or self._doubt.max() <= self._loosest):
            few, self._trials, self._doubt = self._doubt, trials, self._doubts(trials, self._untapped)
            self._doubt[::step] = few

    def _doubts(self, trials: RealArray, fits: Sequence[Rational | MatrixRational]) -> RealArray:
        doubts = []
        for k in self._batches(trials):
            first, second = (self._matched(k, fit(k)) for fit in fits)
            doubts.append(np.nan_to_num(np.abs(first - second).max(axis=(1, 2)), nan=1.0))
        return np.concatenate(doubts)

    def _most_doubtful(self, solved: RealArray) -> RealArray:
        """At most one point in each gap between samples."""
        order = np.argsort(-self._doubt, kind="stable")
        gaps = np.searchsorted(solved, self._trials[order])
        firsts = np.full(len(solved) + 1, len(order))
        np.minimum.at(firsts, gaps, np.arange(len(order)))
        peaks = order[np.sort(firsts[firsts < len(order)])][: max(_CHECKS, len(solved) // 2)]
        return np.sort(self._trials[peaks[: max(_CHECKS, int((self._doubt[peaks] > self._limit).sum()))]])

    def _unsolved(self) -> RealArray:
        return self.run.k[~among(self.run.k, np.sort(self.solved))]

    def _batches(self, k: RealArray) -> Iterator[RealArray]:
        step = max(1, _ENTRIES_AT_ONCE // max(self._samples[0][0].size, len(self.solved)))
        return (k[start : start + step] for start in range(0, len(k), step))
