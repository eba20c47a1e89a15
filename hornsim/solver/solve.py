"""Raises the accuracy, band by band and frequency by frequency, until the tolerance is met."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError, OutOfReach, warn
from hornsim.geometry.structure import Structure
from hornsim.progress import report
from hornsim.solver.blocks.band import Band
from hornsim.solver.blocks.levels import LEVELS, Level, Modal, first_level
from hornsim.solver.checks import check_problem
from hornsim.solver.ports import driven_ports
from hornsim.solver.record import RunningResults
from hornsim.solver.resonances.peaks import Peak, fitted_peaks, without_repeats
from hornsim.solver.resonances.search import SHOWN_SHARE, ResonanceSearch
from hornsim.solver.scattering import Options, Resonance, Scattering, SweepEnds
from hornsim.solver.setup import Problem
from hornsim.solver.sweep.bands import BandShare, band_for, searched_spans, share_out
from hornsim.solver.sweep.sub_band import round_trip
from hornsim.solver.sweep.sweeper import Sweeper
from hornsim.solver.system.network import Network, PerturbedNetwork
from hornsim.workers.base import Workers

# A level is five to ten times as accurate as the one before. Three times is enough for half their difference to bound
# its error.
ERROR_SHARE = 0.5
# The loss is far under the tolerance, but matters by itself: it is refined while a level moves it by this share.
_LOSS_SHARE = 0.02
_LEAST_LOSS = 1e-6
_LAST_LOSS_LEVEL = 5
FAR_OFF = 24.0  # tolerances: the next level would not come within one, so it is skipped
_MODAL_COUNTS = (40, 80, 160, 320, 640, 1280)
_YARDSTICK_SHARE = 0.2  # the paper's method is judged against the edge method at this share of the tolerance


class FeedModel:
    """Makes the record and the networks of a derivative, in one azimuthal order. A subclass may join several."""

    def record(self, structure: Structure, frequencies: RealArray, options: Options) -> RunningResults:
        """An empty record, for those of the frequencies at which the driven mode can enter."""
        return RunningResults(structure, *driven_ports(structure, frequencies, options.port, options.mode), options)

    def network(self, problem: Problem) -> PerturbedNetwork:
        """The network of one band at one accuracy."""
        return Network(problem)


ONE_ORDER = FeedModel()


def scatter(
    structure: Structure,
    frequencies: RealArray,
    options: Options,
    workers: Workers | None = None,
    sweeps: Sequence[SweepEnds] = (),
) -> Scattering:
    """The waves that leave a structure, at frequencies in rising order. A missed tolerance shows in `error` alone.

    Each of `sweeps` runs from one of the frequencies to another, and is searched for what lies `between` its points.
    """
    check_problem(structure, frequencies, options)
    modal = options.method == "modal"
    edge = replace(options, tol=max(options.tol * _YARDSTICK_SHARE, min(options.tol, 1e-5))) if modal else options
    refinement = _Refinement(ONE_ORDER.record(structure, frequencies, edge), workers, sweeps=sweeps)
    for share in refinement.shares:
        refinement.settle(share, first_level(edge.tol))
    between = refinement.search.finished(refinement.shows_alone) if sweeps else None
    if not modal:
        return refinement.record.finished(between)
    # The paper's method converges too unevenly for the change between two counts to tell its error.
    yardstick = refinement.record
    refinement = _Refinement(ONE_ORDER.record(structure, yardstick.frequencies, options), workers)
    for count in [options.modes] if options.modes else _MODAL_COUNTS:
        for share in refinement.shares:
            pending = share.rows[~(refinement.record.error[share.rows] <= options.tol)]
            if pending.size:
                refinement.solve(pending, Modal(count))
        refinement.record.error = refinement.record.distance(yardstick) + yardstick.error
    return refinement.record.finished(between)


def scatter_at(
    structure: Structure,
    frequencies: RealArray,
    options: Options,
    accuracy: Level | Modal,
    sized_as: Structure | None = None,
) -> Scattering:
    """The waves at one accuracy, with an infinite `error`. They vary smoothly about the structure `sized_as`."""
    check_problem(structure, frequencies, options)
    refinement = _Refinement(ONE_ORDER.record(structure, frequencies, options), sized_as=sized_as)
    try:
        for share in refinement.shares:
            refinement.solve(share.rows, accuracy)
    except OutOfReach as problem:
        raise InputError(str(problem)) from None
    return refinement.record.finished()


def loss_excess(change: RealArray, dissipated: RealArray, number: int) -> RealArray:
    """A change in the lost power that came with level `number`, over the most that calls for no further level."""
    return np.abs(change) / (_LOSS_SHARE * dissipated + _LEAST_LOSS) * (number < _LAST_LOSS_LEVEL)


def level_step(change: float, tol: float, number: int) -> int:
    """How far to go on from level `number`. A sharp resonance is far off, which the next would only show again."""
    return 2 if change > FAR_OFF * tol and number + 3 <= len(LEVELS) else 1


def stage_name(band: Band, accuracy: Level | Modal) -> str:
    """What a report of progress calls a set-up."""
    name = f"{accuracy.modes} modes" if isinstance(accuracy, Modal) else f"level {accuracy.number}"
    ends = dict.fromkeys(f"{k / WAVENUMBER_PER_HZ / 1e9:.4g}" for k in (band.low, band.high))
    return f"{' to '.join(ends)} GHz, {name}"


class _Refinement:
    """Solves a record's frequencies at one accuracy after another. It is the `RefinedFeed` of its own search."""

    def __init__(
        self,
        record: RunningResults,
        workers: Workers | None = None,
        sized_as: Structure | None = None,
        sweeps: Sequence[SweepEnds] = (),
    ) -> None:
        self.record = record
        self._sized_as = sized_as
        self._workers = workers or Workers()
        self._path = round_trip(record.structure)
        self._sweeper = Sweeper(self._workers, record.options.tol, self._path)
        self._network: Network | None = None
        spans = searched_spans(sweeps, record.k[0])
        self.shares = share_out(record.k, spans)
        self.search = ResonanceSearch(record, spans, self._path)

    def settle(self, share: BandShare, number: int) -> None:
        """Starts at level `number`, whose fit is searched. The second level's set-up serves points and peaks alike."""
        reach = share.reach if share.searched else None
        try:
            network = self._set_up(self._band(share.rows, LEVELS[number - 1], reach), LEVELS[number - 1], is_first=True)
            self._sweep(network, share.rows, is_provisional=True, spans=share.searched)
            drives = partial(self.record.drives, network.modes)
            peaks = [peak for each in self._sweeper.searched for peak in fitted_peaks(each, drives, self._path)]
            rows, step = self._improve(share.rows, number + 1, reach)
        except OutOfReach as problem:
            raise InputError(str(problem)) from None
        if peaks:
            self.search.follow(self, without_repeats(peaks), share.reach, number)
        number += 1 + step
        try:
            while rows.size and number <= len(LEVELS):
                rows, step = self._improve(rows, number)
                number += step
        except OutOfReach as problem:
            warn(f"a finer level of accuracy was left out: {problem}")

    def solve(
        self, rows: IntArray, accuracy: Level | Modal, reach: SweepEnds | None = None
    ) -> tuple[RealArray, RealArray]:
        """Overwrites some rows of the record, and gives the change in each and what interpolation may have added."""
        return self._sweep(self._set_up(self._band(rows, accuracy, reach), accuracy), rows)

    def shows_alone(self, resonance: Resonance) -> bool:
        """Whether a solve at its frequency alone finds about the same reflection."""
        port = int(self.record.ports[np.searchsorted(self.record.frequencies, resonance.hertz, "right") - 1])
        options = replace(self.record.options, port=port)
        record = ONE_ORDER.record(self.record.structure, np.array([resonance.hertz]), options)
        refinement = _Refinement(record, self._workers)
        refinement.settle(refinement.shares[0], first_level(options.tol))
        return bool(refinement.record.reflections()[0] >= SHOWN_SHARE * resonance.reflection)

    def refine(self, peaks: Sequence[Peak], span: SweepEnds, number: int) -> None:
        level = LEVELS[number - 1]
        network = self._set_up(self._band(np.empty(0, int), level, span), level)
        report(f"{_stage(network)}: resonances", 0.0)

    def waves(self, k: RealArray, is_single: bool = False) -> ComplexArray:
        assert self._network is not None
        sources = np.sort(self.record.sources(self._network.modes))
        drive = self.record.drives(self._network.modes, k)
        waves = (self._sweeper.recall if is_single else self._sweeper.solve)(self._network, k, sources)
        s11 = waves[np.arange(len(k)), drive, np.searchsorted(sources, drive)] - 1
        return np.column_stack([s11, waves.reshape(len(k), -1)])

    def lag(self, peaks: Sequence[Peak]) -> RealArray:
        return np.zeros(len(peaks))

    def _improve(self, rows: IntArray, number: int, reach: SweepEnds | None = None) -> tuple[IntArray, int]:
        """Solves at a level, and gives the rows where it still differs too much from the last, and the step to take."""
        if not rows.size:
            return rows, 1
        record, tol = self.record, self.record.options.tol
        earlier_loss = record.dissipated[rows]
        change, fit_error = self.solve(rows, LEVELS[number - 1], reach)
        assert self._network is not None
        record.error[rows] = np.maximum(ERROR_SHARE * change + fit_error, LEVELS[number - 1].floor)
        loss_moved = loss_excess(record.dissipated[rows] - earlier_loss, earlier_loss, number) > 1
        unsettled = (record.error[rows] > tol) | loss_moved
        if self._network.setup.discretisation.may_resonate_spuriously:
            unsettled |= change > tol  # this level's error may then be the whole change
        return rows[unsettled], level_step(change.max(), tol, number)

    def _band(self, rows: IntArray, accuracy: Level | Modal, reach: SweepEnds | None) -> Band:
        return band_for(self.record.k[rows], reach, accuracy.terms, self.record.options.method == "fem")

    def _set_up(self, band: Band, accuracy: Level | Modal, is_first: bool = False) -> Network:
        structure, options = self.record.structure, self.record.options
        problem = Problem(
            structure, band, accuracy, self._sized_as, options.order, options.method == "fem", options.extra_kinds
        )
        if self._network is None or self._network.problem != problem:
            self._network = network = Network(problem)
            if is_first:
                network.blocks.memory.check_next_level()
            progress = partial(report, f"{_stage(network)}: set-up")
            progress(0.0)
            network.prepare(self._workers, progress)
        return self._network

    def _sweep(
        self, network: Network, rows: IntArray, is_provisional: bool = False, spans: Sequence[SweepEnds] = ()
    ) -> tuple[RealArray, RealArray]:
        change, fit_error = np.full((2, len(rows)), math.nan)
        done = 0
        stage = f"{_stage(network)}: sweep"
        report(stage, 0.0)
        driven = self.record.sources(network.modes)
        for points in self._sweeper.sweep(network, self.record.k[rows], driven, is_provisional, spans):
            change[points.indices] = self.record.store(network.modes, rows[points.indices], points.responses)
            fit_error[points.indices] = points.fit_error
            done += len(points.indices)
            report(stage, done / len(rows))
        return change, fit_error


def _stage(network: Network) -> str:
    return stage_name(network.problem.band, network.problem.accuracy)
