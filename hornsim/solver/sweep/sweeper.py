"""One network across its frequencies: windows, batches and workers."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.solver.sweep.thinning import WINDOW_RADIANS, Samples, Window
from hornsim.solver.system.network import Network, Request
from hornsim.workers.base import Workers

_WINDOWS_AT_ONCE = 8
_BATCH_ENTRIES = 60_000  # of one block across a batch of frequencies: about what the processor's cache holds
_UNKEPT_BATCH_ENTRIES = 8_000_000  # where each batch builds the blocks anew, only memory limits it
_LARGE_OUTSIDE, _ALL_OUTSIDES = 250_000_000, 8_000_000_000  # bytes: one on every core would exhaust the memory
_LEAST_SHARED_SECONDS = 0.1
_SECONDS_PER_TASK = 1.0
_LEAST_BATCH = 12  # under this, Python's time for each guide outweighs the arithmetic of a small block


class Part(NamedTuple):
    """Responses at some of a sweep's wavenumbers, in power waves, with a column for each driven mode."""

    indices: IntArray  # (F,)
    responses: ComplexArray  # (F, rows, D); a port mode's row holds the outgoing wave plus the incident one
    fit_error: RealArray  # (F,) the error that interpolation may have added


class Sweeper:
    """Runs one band's networks in turn, and remembers which samples the last one needed."""

    def __init__(self, workers: Workers, tol: float) -> None:
        self._workers, self._tol = workers, tol
        self._needed: dict[tuple[float, float, int], Samples] = {}

    def sweep(self, network: Network, k: RealArray, driven: IntArray, provisional: bool) -> Iterator[Part]:
        """Yields every wavenumber once, in no order. A `provisional` must be followed by a sweep that is none."""
        waiting = self._windows(network, k, provisional)
        while waiting:
            active, waiting = waiting[:_WINDOWS_AT_ONCE], waiting[_WINDOWS_AT_ONCE:]
            is_source = np.any([window.near for window in active], axis=0)
            is_source[driven] = True
            sources = np.flatnonzero(is_source)
            columns = np.searchsorted(sources, driven)
            while asking := [window for window in active if window.wants.size]:
                wanted = [window.k[window.wants] for window in asking]
                loads = [window.terminations(some) for window, some in zip(asking, wanted, strict=True)]
                responses = self._respond(network, Request(np.concatenate(wanted), np.concatenate(loads), sources))
                for window, part in zip(asking, np.split(responses, np.cumsum([*map(len, wanted)])), strict=False):
                    window.take(part, sources)
            for window in active:
                if window.failed:
                    waiting += window.halves()
                    continue
                self._needed[window.k[0], window.k[-1], len(window.k)] = window.samples
                first = np.searchsorted(k, window.k[0])
                for indices, values, fit_error in window.results():
                    yield Part(first + indices, values[:, :, columns], fit_error)

    def _windows(self, network: Network, k: RealArray, provisional: bool) -> list[Window]:
        structure = network.problem.structure
        # The end sections of a lossless structure are ports, whose phase is put in exactly.
        inner = structure.sections if structure.lossy else structure.sections[1 : None if structure.outside else -1]
        path = 2.0 * sum(section.length * max(region.eps_r for region in section.regions) ** 0.5 for section in inner)
        path += 2 * max(section.regions[-1].outer for section in structure.sections)
        if not network.setup.fits:  # every round of samples would build the blocks again
            return [Window(k, network.modes, None, self._tol)]
        count = math.ceil(path * (k[-1] - k[0]) / WINDOW_RADIANS)
        cuts = np.searchsorted(k, np.linspace(k[0], k[-1], min(count, len(k)) + 1)[1:-1])
        windows = []
        for run in filter(len, np.split(k, cuts)):
            start = self._needed.get((run[0], run[-1], len(run)))
            windows.append(Window(run, network.modes, path * (run[-1] - run[0]), self._tol, start, provisional))
        if not any(window.thinned for window in windows):
            runs = np.array_split(k, math.ceil(len(k) / 256))
            return [Window(run, network.modes, None, self._tol) for run in runs]
        return windows

    def _respond(self, network: Network, request: Request) -> ComplexArray:
        """The batches do not depend on the number of workers, so neither does any digit of the result."""
        count, seconds = len(request.k), network.seconds_each * len(request.k)
        entries = max(network.setup.sizes, default=1) ** 2
        if network.setup.fits:
            batches = math.ceil(count / max(_LEAST_BATCH, _BATCH_ENTRIES // entries))
            batches = max(batches, min(round(seconds / _SECONDS_PER_TASK), count // _LEAST_BATCH))
        else:
            batches = math.ceil(count * entries / _UNKEPT_BATCH_ENTRIES)
        shared = seconds > _LEAST_SHARED_SECONDS
        batches = min(count, batches + (batches % 2 if shared else 0))
        if network.exterior and network.setup.fits and network.exterior.bytes_each > _LARGE_OUTSIDE:
            batches = min(batches, max(2, _ALL_OUTSIDES // network.exterior.bytes_each))
        parts = zip(np.array_split(request.k, batches), np.array_split(request.terminations, batches), strict=True)
        requests = [Request(k, terminations, request.sources) for k, terminations in parts]
        workers = self._workers if shared or not self._workers.inherit else Workers()
        return np.concatenate(list(workers.map(network.respond, requests)))
