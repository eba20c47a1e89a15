"""Raises the accuracy, band by band and frequency by frequency, until the tolerance is met."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.errors import InputError
from hornsim.exterior.load import OutOfReach
from hornsim.geometry.structure import Structure
from hornsim.parallel import Workers
from hornsim.progress import report
from hornsim.solver.band import make_band, split_bands
from hornsim.solver.checks import check_problem
from hornsim.solver.levels import LEVELS, Level, Modal, first_level
from hornsim.solver.network import Network
from hornsim.solver.ports import driven_ports
from hornsim.solver.record import Record
from hornsim.solver.scattering import Options, Scattering
from hornsim.solver.setup import Problem
from hornsim.solver.sweep import Sweeper

# The loss is far under the tolerance, but matters by itself: it is refined while a level moves it by this share.
_LOSS_SHARE, _LEAST_LOSS, _LAST_LOSS_LEVEL = 0.02, 1e-6, 5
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
    run = _Run(Record(structure, frequencies, ports, edge), workers)
    for band in run.bands:
        run.refine(band, LEVELS[first_level(edge.tol) - 1 :])
    if not modal:
        return run.record.finished()
    # The paper's method converges too unevenly for the change between two counts to tell its error.
    yardstick, run = run.record, _Run(Record(structure, frequencies, ports, options), workers)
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
    like: Structure | None = None,
) -> Scattering:
    """One accuracy and no estimate: `error` is infinite. With `like`, results vary smoothly about that structure."""
    check_problem(structure, frequencies, options)
    run = _Run(Record(structure, *driven_ports(structure, frequencies, options.port), options), like=like)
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
        record: Record,
        workers: Workers | None = None,
        like: Structure | None = None,
    ) -> None:
        self.record, self._like = record, like
        self._workers = workers or Workers()
        self._sweeper = Sweeper(self._workers, record.options.tol)
        self.bands = [np.arange(band.start, band.stop) for band in split_bands(record.k)]

    def refine(self, rows: IntArray, levels: Sequence[Level]) -> None:
        """Each level after the first is solved only where the last two still differ by more than the tolerance."""
        record = self.record
        for index, level in enumerate(levels):
            earlier_loss = record.dissipated[rows]
            try:
                change = self.solve(rows, level)
            except OutOfReach as problem:
                if index < 2:
                    raise InputError(str(problem)) from None
                return
            if not index:
                continue
            record.error[rows] = change
            loss_moved = np.abs(record.dissipated[rows] - earlier_loss) > _LOSS_SHARE * earlier_loss + _LEAST_LOSS
            rows = rows[(change > record.options.tol) | (loss_moved & (level.number < _LAST_LOSS_LEVEL))]
            if not rows.size:
                return

    def solve(self, rows: IntArray, accuracy: Level | Modal) -> RealArray:
        """Overwrites some rows of the record, and gives the change in each."""
        k, hertz = self.record.k[rows], self.record.frequencies[rows[[0, -1]]]
        name = f"{accuracy.modes} modes" if isinstance(accuracy, Modal) else f"level {accuracy.number}"
        stage = f"{' to '.join(dict.fromkeys(f'{f / 1e9:.4g}' for f in hertz))} GHz, {name}"
        network = Network(Problem(self.record.structure, make_band(k, accuracy.terms), accuracy, self._like))
        report(f"{stage}: set-up", 0.0)
        for fraction in network.setup.warm(self._workers):
            report(f"{stage}: set-up", fraction)
        change = np.full(len(rows), math.nan)
        done = 0
        report(f"{stage}: sweep", 0.0)
        for part in self._sweeper.sweep(network, k, self.record.sources(network)):
            change[part.indices] = self.record.store(network, rows[part.indices], part) + part.slack
            done += len(part.indices)
            report(f"{stage}: sweep", done / len(rows))
        return change
