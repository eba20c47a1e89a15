"""One component of a chain at one level: its rational fits, and the true solves that it has had."""

from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from functools import cached_property

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.numerics.sorted_values import among, distinct
from hornsim.solver.scattering import SweepEnds
from hornsim.solver.sweep.sampler import AdaptiveSampler
from hornsim.solver.sweep.sweeper import Sweeper
from hornsim.solver.system.network import SweptNetwork
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.responses import Responses


class Answer(Enum):
    """Where a component's responses come from."""

    SURE = auto()  # its first fit where that is sure, and else true solves
    SECOND = auto()  # likewise, but its second fit
    EXACT = auto()  # true solves
    SEARCHED = auto()  # the first fit across a searched span, among the sources alone, however unsure it is
    SEARCHED_SECOND = auto()  # likewise, but the second fit

    @property
    def is_searched(self) -> bool:
        """Whether only the sources' own voltages are given."""
        return self in (Answer.SEARCHED, Answer.SEARCHED_SECOND)


class SweptComponent:
    """A network's responses to unit currents on its `sources`, with every mode matched.

    `network` gives it, set up. The `evanescent` sources count below their cutoff too. `faint` is as in
    `Terminals`.
    """

    def __init__(
        self,
        network: Callable[[], SweptNetwork],
        sweeper: Sweeper,
        sources: IntArray,
        evanescent: Sequence[int],
        is_provisional: bool,
        faint: Sequence[int] = (),
    ) -> None:
        self.modes: PortModes = network().modes
        self.sources = sources
        self._network = network
        self._sweeper = sweeper
        self._evanescent = evanescent
        self._is_provisional = is_provisional
        self._faint = faint
        self._fitted: list[AdaptiveSampler] = []
        self._solved: list[tuple[RealArray, Responses]] = []  # at rising wavenumbers
        self._latest: tuple[bytes, list[Responses]] = b"", []  # a cascade is repeated with one component changed

    @cached_property
    def searched(self) -> list[AdaptiveSampler]:
        """The samplers of the spans that it has swept, in rising order."""
        return sorted((each for each in self._fitted if each.sub_band.is_searched), key=lambda each: each.sub_band.span)

    def sweep(self, k: RealArray, spans: Sequence[SweepEnds] = ()) -> None:
        """Readies it for those of some rising wavenumbers that it has not met, and fits the whole of any spans."""
        new = k[~self._is_solved(k) & ~self._is_point(k)]
        if not (self.sources.size and (new.size or spans)):
            return
        network = self._network()
        samplers = self._sweeper.sampled(
            network, new, self.sources, self._is_provisional, spans, self._evanescent, self._faint
        )
        for sampler in samplers:
            order = np.argsort(sampler.solved)
            solved = sampler.solved[order]
            responses = sampler.loads.terminated(solved, sampler.true_responses.take(order))
            self._solved.append((solved, responses.take(sources=self._columns(sampler))))
            if sampler.fit is not None:
                self._fitted.append(sampler)

    def at(self, k: RealArray, answer: Answer) -> Responses:
        """At any wavenumbers of its band."""
        if answer.is_searched:
            return Responses.at_ports(self._among_sources(k, int(answer is Answer.SEARCHED_SECOND)))
        if answer is Answer.EXACT:
            self._solve(k)
        if self._latest[0] != k.tobytes():
            self._latest = k.tobytes(), self._both(k)
        return self._latest[1][answer is Answer.SECOND]

    def _both(self, k: RealArray) -> list[Responses]:
        """With each of its two fits. Between their points they serve for all or for none, which keeps them smooth."""
        is_open = ~self._is_solved(k)
        is_point = self._is_point(k)
        pieces = []
        for sampler in self._fitted:
            assert sampler.fit is not None
            low, high = sampler.sub_band.span
            rows = np.flatnonzero(is_open & np.where(is_point, among(k, sampler.sub_band.k), (k >= low) & (k <= high)))
            between = k[rows[~is_point[rows]]]
            if between.size and not sampler.is_sure(sampler.fit.indicator(between, with_probes=False)).all():
                rows = rows[is_point[rows]]
            if rows.size:
                columns = self._columns(sampler)
                pieces.append((rows, [each.take(sources=columns) for each in sampler.fit.terminated(k[rows])]))
                is_open[rows] = False
        if is_open.any():
            self._solve(k[~is_point])
        for solved, responses in self._solved:
            rows = np.flatnonzero(among(k, solved))
            pieces.append((rows, [responses.take(np.searchsorted(solved, k[rows]))] * 2))
        return [_gathered(len(k), ((rows, both[n]) for rows, both in pieces)) for n in (0, 1)]

    def _among_sources(self, k: RealArray, number: int) -> ComplexArray:
        """(F, C, C) from the first or the second fit of the nearest searched sub-band."""
        spans = np.array([each.sub_band.span for each in self.searched])
        nearest = np.searchsorted((spans[:-1, 1] + spans[1:, 0]) / 2, k)
        found = np.empty((len(k), len(self.sources), len(self.sources)), complex)
        for place, sampler in enumerate(self.searched):
            assert sampler.fit is not None
            if (own := k[nearest == place]).size:
                fitted = Responses.at_ports(sampler.fit.among_sources[number](own))
                columns = self._columns(sampler)
                voltages = sampler.loads.among_sources().terminated(own, fitted).ports
                found[nearest == place] = voltages[:, columns[:, None], columns]
        return found

    def _solve(self, k: RealArray) -> None:
        new = distinct(k[~self._is_solved(k)])
        if new.size:
            self._solved.append((new, self._sweeper.responses(self._network(), new, self.sources)))
            self._latest = b"", []

    def _columns(self, sampler: AdaptiveSampler) -> IntArray:
        return np.searchsorted(sampler.loads.sources, self.sources)

    def _is_solved(self, k: RealArray) -> BoolArray:
        return _among_any(k, (solved for solved, _ in self._solved))

    def _is_point(self, k: RealArray) -> BoolArray:
        return _among_any(k, (each.sub_band.k for each in self._fitted))


def _among_any(k: RealArray, sets: Iterable[RealArray]) -> BoolArray:
    return among(k, np.sort(np.concatenate([np.empty(0), *sets])))


def _gathered(count: int, pieces: Iterable[tuple[IntArray, Responses]]) -> Responses:
    """The responses at so many wavenumbers, from those at some rows of them. A later piece overrides an earlier."""
    whole = None
    for rows, responses in pieces:
        whole = whole or responses.apply(lambda values: np.empty((count, *values.shape[1:]), complex))
        for values, own in zip(whole, responses, strict=True):
            values[rows] = own
    assert whole is not None
    return whole
