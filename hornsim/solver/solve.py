"""Raises the accuracy, band by band and frequency by frequency, until the tolerance is met."""

import itertools
import math
from dataclasses import replace

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.errors import InputError
from hornsim.exterior.load import OutOfReach
from hornsim.geometry.structure import Structure
from hornsim.progress import report
from hornsim.solver.blocks.band import make_band, split_bands
from hornsim.solver.blocks.levels import LEVELS, Level, Modal, first_level
from hornsim.solver.blocks.setup import Problem
from hornsim.solver.checks import check_problem
from hornsim.solver.ports import driven_ports
from hornsim.solver.record import RunningResults
from hornsim.solver.scattering import Options, Scattering
from hornsim.solver.sweep.sweeper import Sweeper
from hornsim.solver.system.network import Network
from hornsim.workers.base import Workers

# The loss is far under the tolerance, but matters by itself: it is refined while a level moves it by this share.
_LOSS_SHARE, _LEAST_LOSS, _LAST_LOSS_LEVEL = 0.02, 1e-6, 5
# A level is five to ten times as accurate as the one before. Three times is enough for half their difference to
# bound its error.
_ERROR_SHARE = 0.5
_FAR_OFF = 24.0  # tolerances
_MODAL_COUNTS = (40, 80, 160, 320, 640, 1280)
_YARDSTICK_SHARE = 0.2  # the paper's method is judged against the edge method at this share of the tolerance


def scatter(
    structure: Structure,
    frequencies: RealArray,
    options: Options,
    workers: Workers | None = None,
) -> Scattering:
    """The waves that leave a structure, at frequencies in rising order. A missed tolerance shows in `error` alone."""
    check_problem(structure, frequencies, options)
    frequencies, ports = driven_ports(structure, frequencies, options.port)
    modal = options.method == "modal"
    edge = replace(options, tol=max(options.tol * _YARDSTICK_SHARE, min(options.tol, 1e-5))) if modal else options
    run = _Run(RunningResults(structure, frequencies, ports, edge), workers)
    for band in run.bands:
        run.refine(band, first_level(edge.tol))
    if not modal:
        return run.record.finished()
    # The paper's method converges too unevenly for the change between two counts to tell its error.
    yardstick, run = run.record, _Run(RunningResults(structure, frequencies, ports, options), workers)
    for count in [options.modes] if options.modes else _MODAL_COUNTS:
        for band in run.bands:
            pending = band[~(run.record.error[band] <= options.tol)]
            if pending.size:
                run.solve(pending, Modal(count))
        run.record.error = run.record.distance(yardstick) + yardstick.error
    return run.record.finished()


def scatter_at(
    structure: Structure,
    frequencies: RealArray,
    options: Options,
    accuracy: Level | Modal,
    sized_as: Structure | None = None,
) -> Scattering:
    """One accuracy and no estimate: `error` is infinite. Results vary smoothly about the structure `sized_as`."""
    check_problem(structure, frequencies, options)
    run = _Run(
        RunningResults(structure, *driven_ports(structure, frequencies, options.port), options), sized_as=sized_as
    )
    try:
        for band in run.bands:
            run.solve(band, accuracy)
    except OutOfReach as problem:
        raise InputError(str(problem)) from None
    return run.record.finished()


def cheapest_level(settled: Scattering, tol: float) -> Level:
    """The lowest level that comes within `tol` of a finished solve."""
    for level in LEVELS[:-1]:
        found = scatter_at(settled.structure, settled.frequencies, settled.options, level)
        if np.abs(found.s - settled.s).max() <= tol:
            return level
    return LEVELS[-1]


class _Run:
    def __init__(
        self,
        record: RunningResults,
        workers: Workers | None = None,
        sized_as: Structure | None = None,
    ) -> None:
        self.record, self._sized_as = record, sized_as
        self._workers = workers or Workers()
        self._sweeper = Sweeper(self._workers, record.options.tol)
        self.bands = [np.arange(band.start, band.stop) for band in split_bands(record.k)]

    def refine(self, rows: IntArray, number: int) -> None:
        """Starts at level `number`, and goes on only where the last two levels still differ by too much."""
        record, tol = self.record, self.record.options.tol
        for attempt in itertools.count():
            earlier_loss = record.dissipated[rows]
            try:
                change, fit_error = self.solve(rows, LEVELS[number - 1], provisional=not attempt)
            except OutOfReach as problem:
                if attempt < 2:
                    raise InputError(str(problem)) from None
                return
            step = 1
            if attempt:
                record.error[rows] = np.maximum(_ERROR_SHARE * change + fit_error, LEVELS[number - 1].floor)
                loss_moved = np.abs(record.dissipated[rows] - earlier_loss) > _LOSS_SHARE * earlier_loss + _LEAST_LOSS
                # A sharp resonance is far from settled. The level between would only show that again.
                step += bool(change.max() > _FAR_OFF * tol) and number + 3 <= len(LEVELS)
                rows = rows[(record.error[rows] > tol) | (loss_moved & (number < _LAST_LOSS_LEVEL))]
            number += step
            if not rows.size or number > len(LEVELS):
                return

    def solve(self, rows: IntArray, accuracy: Level | Modal, provisional: bool = False) -> tuple[RealArray, RealArray]:
        """Overwrites some rows of the record, and gives the change in each and what interpolation may have added."""
        k, hertz = self.record.k[rows], self.record.frequencies[rows[[0, -1]]]
        name = f"{accuracy.modes} modes" if isinstance(accuracy, Modal) else f"level {accuracy.number}"
        stage = f"{' to '.join(dict.fromkeys(f'{f / 1e9:.4g}' for f in hertz))} GHz, {name}"
        network = Network(Problem(self.record.structure, make_band(k, accuracy.terms), accuracy, self._sized_as))
        if provisional:
            network.check_next_level()
        report(f"{stage}: set-up", 0.0)
        for fraction in network.setup.warm(self._workers):
            report(f"{stage}: set-up", fraction)
        change, fit_error = np.full((2, len(rows)), math.nan)
        done = 0
        report(f"{stage}: sweep", 0.0)
        for part in self._sweeper.sweep(network, k, self.record.sources(network), provisional):
            change[part.indices] = self.record.store(network, rows[part.indices], part)
            fit_error[part.indices] = part.fit_error
            done += len(part.indices)
            report(f"{stage}: sweep", done / len(rows))
        return change, fit_error
