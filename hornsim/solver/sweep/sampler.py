"""Adaptive frequency sampling of one sub-band: true solves are added wherever the error indicator is largest."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, IntArray, RealArray
from hornsim.numerics.sorted_values import among, distinct
from hornsim.solver.sweep.fit import ResponseFit
from hornsim.solver.sweep.port_loads import PortLoads, near_modes
from hornsim.solver.sweep.stopping import LOOSEST_SEARCH, NextStep, StoppingRule, Validation
from hornsim.solver.sweep.sub_band import SubBand
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.probes import InternalProbes
from hornsim.solver.system.responses import ProbedResponses, Responses

_GROWTH = 1.2  # a fit ends with about so many times the samples that it starts with
_PROBED_GROWTH = 2.0  # one with probes starts with fewer, and grows more
_MOST_PROBED_SOURCES = 11  # at the ports: more leave the fit no room for the probes' own
_LEAST_SAVING = 1.5  # points for each sample expected, under which every point is solved
_LEAST_VALIDATIONS = 3  # the fewest true solves that a fit must predict
_TRIALS = np.array([0.25, 0.5, 0.75])  # where a search takes the indicator, in each gap between samples
_FEW_TRIALS = 500  # of a dense sweep: enough to tell where the next true solves should go
_ERROR_MARGIN = 2.0  # the error that is claimed for an interpolated point, over the indicator there


class Terminals(NamedTuple):
    """Where a network is driven and read, and whether power is lost in between."""

    modes: PortModes
    driven: IntArray
    probes: InternalProbes  # for a fit to use
    is_lossy: bool
    evanescent: Sequence[int] = ()  # as `PortLoads` has them
    faint: Sequence[int] = ()  # modes so weakly excited that the kinks at their cutoffs do not slow a fit


class SamplePlan(NamedTuple):
    """The wavenumbers with which one level's sampling should start, as the level before found them."""

    fitted: RealArray
    validating: RealArray  # solved together with the others, but held back to validate their fit


class SweptPoints(NamedTuple):
    """The responses at some of a sweep's points, in power waves, with every port matched."""

    indices: IntArray  # (F,) among the points
    responses: Responses  # a port mode's is the outgoing wave plus the incident one
    fit_error: RealArray  # (F,) the error that interpolation may have added


class AdaptiveSampler:
    """Solve what it `wants` with its `loads` and `probes`, and let it `take` them, until it wants none.

    `start` is an earlier level's `plan`. A provisional sampler only serves as the next level's yardstick, so it leaves
    its validation, and most of a dense sweep's indicators, to that level.
    """

    def __init__(
        self,
        sub_band: SubBand,
        terminals: Terminals,
        tol: float,
        start: SamplePlan | None = None,
        is_provisional: bool = False,
    ) -> None:
        self.sub_band = sub_band
        self._terminals = terminals
        self._tol = tol
        self._is_provisional = is_provisional and not sub_band.is_searched
        expected = _LEAST_VALIDATIONS + (len(start.fitted) if start else sub_band.first_count(has_probes=False))
        is_worth_fitting = sub_band.radians is not None and len(sub_band.k) >= _LEAST_SAVING * expected
        self.interpolates = sub_band.is_searched or is_worth_fitting
        near = near_modes(terminals.modes, *sub_band.span) & self.interpolates
        near[list(terminals.faint)] = False
        sources = distinct(np.concatenate([np.flatnonzero(near), terminals.driven]))
        self.loads = PortLoads(terminals.modes, near, sources, terminals.evanescent)
        self.has_probes = bool(terminals.probes.places) and self.interpolates and len(sources) <= _MOST_PROBED_SOURCES
        self._rule = StoppingRule(
            tol,
            is_searched=sub_band.is_searched,
            is_lossy=terminals.is_lossy,
            has_probes=self.has_probes,
            halvings=sub_band.halvings,
        )
        self._held_back = 0  # of the last that it wants
        if not self.interpolates:
            self.wants = sub_band.k
            growth = 1.0
        elif start:
            self.wants = np.concatenate(start)
            self._held_back = len(start.validating)
            growth = _GROWTH
        else:
            self.wants = sub_band.first_samples(self.has_probes)
            growth = _PROBED_GROWTH if self.has_probes else _GROWTH
        self.likely_samples = growth * len(self.wants)
        self.has_failed = False
        self.solved: RealArray = np.empty(0)  # in the order of their solving
        self.fit: ResponseFit | None = None
        self.plan: SamplePlan | None = None  # for the next level
        self._samples: list[ProbedResponses] = []
        self._trials: RealArray = np.empty(0)  # where the indicator was taken
        self._indicator: RealArray = np.empty(0)

    @property
    def true_responses(self) -> Responses:
        """Its responses at the wavenumbers that it has `solved`, with its `loads`."""
        return ProbedResponses.joined(self._samples).to_ports.without_probes()

    def is_sure(self, indicator: RealArray) -> BoolArray:
        """Whether its fit serves for a true solve between its points, where the error indicator has these values.

        Without internal probes a fit misses too much there, unless it was made for a search.
        """
        holds_between = self.has_probes or self.sub_band.is_searched
        return holds_between & (indicator < min(self._rule.required, LOOSEST_SEARCH))

    def take(self, responses: ProbedResponses) -> None:
        """Takes the true responses at the wavenumbers that it `wants`, and decides which it wants next."""
        k = self.wants
        fitted = len(self.wants) - self._held_back
        self._held_back = 0
        for rows in (slice(fitted), slice(fitted, None)):
            if k[rows].size:
                self._add(k[rows], responses.take(rows))
        if self.plan is None and self.fit and self._indicator.max() <= self._rule.target:
            self.plan = SamplePlan(np.sort(self.solved), self._next_samples()[:_LEAST_VALIDATIONS])
            if self._is_provisional:
                self.wants = np.empty(0)

    def results(self) -> Iterator[SweptPoints]:
        """Every point of the sub-band once, with a column for each of its loads' sources."""
        points = self.sub_band.k
        is_point = among(self.solved, points)
        if is_point.any():
            k = self.solved[is_point]
            solved = self.true_responses.take(is_point)
            yield SweptPoints(np.searchsorted(points, k), self.loads.matched(k, solved), np.zeros(len(k)))
        if self.fit is not None:
            for k in self.fit.batches(self._unsolved()):
                yield SweptPoints(
                    np.searchsorted(points, k), self.fit.responses(k), _ERROR_MARGIN * self._indicator_at(k)
                )

    def halves(self) -> list["AdaptiveSampler"]:
        """The samplers that take the place of one that `has_failed`."""
        return [
            AdaptiveSampler(half, self._terminals, self._tol, None, self._is_provisional)
            for half in self.sub_band.halves(self.solved)
        ]

    def _add(self, k: RealArray, responses: ProbedResponses) -> None:
        self.solved = np.concatenate([self.solved, k])
        self._samples.append(responses)
        self.wants = np.empty(0)
        if not self.sub_band.is_searched and not self._unsolved().size:
            return
        validation = None
        if self.fit is not None:
            validation = Validation(
                self._indicator.max(), self._indicator_at(k), self.fit.misses(k, responses.to_ports)
            )
        next_step = self._rule.judge(len(self.solved), validation)
        if next_step is NextStep.HALVE:
            self.has_failed = True
        elif next_step is not NextStep.ACCEPT:
            self._refit(is_last=next_step is NextStep.FIT_AND_ACCEPT)
            if next_step is NextStep.REFINE and not self._rule.accepts_refit(self._indicator.max()):
                self.wants = self._next_samples()

    def _refit(self, is_last: bool) -> None:
        """Fits all the samples. While the indicator is large at a few of a dense sweep's points, spares the rest."""
        order = np.argsort(self.solved)
        samples = ProbedResponses.joined(self._samples).take(order)
        self.fit = fit = ResponseFit(self.solved[order], samples, self.loads, self.sub_band.is_searched)
        trials = self._all_trials()
        step = math.ceil(len(trials) / _FEW_TRIALS)
        few = fit.indicator(trials[::step], with_probes=True)
        if step > 1 and not self._is_provisional and (is_last or few.max() <= self._rule.required):
            self._trials = trials
            self._indicator = fit.indicator(trials, with_probes=False)
            self._indicator[::step] = few
        else:
            self._trials = trials[::step]
            self._indicator = few

    def _all_trials(self) -> RealArray:
        """The unsolved points, and for a search some wavenumbers in each gap between samples that has too few."""
        trials = self._unsolved()
        if not self.sub_band.is_searched:
            return trials
        solved = np.sort(self.solved)
        is_bare = np.diff(np.searchsorted(trials, solved)) < len(_TRIALS) - 1
        between = solved[:-1][is_bare, None] + np.diff(solved)[is_bare, None] * _TRIALS
        return np.sort(np.concatenate([trials, between.ravel()]))

    def _next_samples(self) -> RealArray:
        """Where the indicator is largest, with at most one wavenumber in each gap between samples."""
        order = np.argsort(-self._indicator, kind="stable")
        gaps = np.searchsorted(np.sort(self.solved), self._trials[order])
        firsts = np.full(len(self.solved) + 1, len(order))
        np.minimum.at(firsts, gaps, np.arange(len(order)))
        peaks = order[np.sort(firsts[firsts < len(order)])][: max(_LEAST_VALIDATIONS, len(self.solved) // 2)]
        count = max(_LEAST_VALIDATIONS, int((self._indicator[peaks] > self._rule.target).sum()))
        return np.sort(self._trials[peaks[:count]])

    def _indicator_at(self, k: RealArray) -> RealArray:
        return np.asarray(np.interp(k, self._trials, self._indicator))

    def _unsolved(self) -> RealArray:
        return self.sub_band.k[~among(self.sub_band.k, np.sort(self.solved))]
