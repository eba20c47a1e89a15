"""One network across its frequencies: windows, batches and workers."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.exterior.interpolation import ResponseInterpolant, interpolate_responses
from hornsim.geometry.parts.curves import part_sides, sampled
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Span
from hornsim.solver.sweep.loads import Loads
from hornsim.solver.sweep.samples import WINDOW_RADIANS, Run, Samples, distinct, nearest
from hornsim.solver.sweep.thinning import Terminals, Window
from hornsim.solver.system.network import Network, Request
from hornsim.solver.system.setup import Problem
from hornsim.solver.system.taps import Taps
from hornsim.workers.base import Workers

_WINDOWS_AT_ONCE = 8
_POINTS_AT_ONCE = 256
_BATCH_ENTRIES = 60_000  # of one block across a batch of frequencies: about what the processor's cache holds
_UNKEPT_BATCH_ENTRIES = 8_000_000  # where each batch builds the blocks anew, only memory limits it
_LARGE_OUTSIDE = 250_000_000  # bytes, for one load
_LEAST_SHARED_SECONDS = 0.15
_LEAST_SHARED_LOAD = 0.008  # seconds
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
        self.searched: list[Window] = []  # the last sweep's windows across its `spans`
        self._tapped: list[Window] = []  # and those whose fits had taps
        self._problem: Problem | None = None  # that it solved

    def sweep(
        self, network: Network, k: RealArray, driven: IntArray, provisional: bool, spans: Sequence[Span] = ()
    ) -> Iterator[Part]:
        """Yields every wavenumber once, in no order. A `provisional` must be followed by a sweep that is none.

        Across `spans`, which rise and do not overlap, the response is also fitted between the wavenumbers.
        """
        terminals = Terminals(network.modes, driven, network.taps(driven), network.problem.structure.lossy)
        self.searched, self._tapped, self._problem = [], [], network.problem
        waiting = self._windows(network, terminals, k, provisional, spans)
        outside = self._fitted_outside(network, waiting)
        while waiting:
            active, waiting = waiting[:_WINDOWS_AT_ONCE], waiting[_WINDOWS_AT_ONCE:]
            self._sample(network, active, outside)
            for window in active:
                if window.failed:
                    waiting += window.halves()
                    continue
                run = window.run
                if run.searched:
                    self.searched.append(window)
                if window.taps.places and window.fits:
                    self._tapped.append(window)
                if not run.k.size:
                    continue
                if window.needed:
                    self._needed[run.k[0], run.k[-1], len(run.k)] = window.needed
                first, columns = np.searchsorted(k, run.k[0]), np.searchsorted(window.loads.sources, driven)
                for indices, values, fit_error in window.results():
                    yield Part(first + indices, values[:, :, columns], fit_error)

    def solve(self, network: Network, k: RealArray, driven: IntArray) -> ComplexArray:
        """True solves at any wavenumbers of the network's band: the port modes' rows of `Part.responses`."""
        loads = Loads(network.modes, np.zeros(len(network.modes.names), bool), driven)
        responses = self._respond(network, Request(k, loads.terminations(k), driven))
        return loads.matched(k, responses[:, : len(network.modes.names)])

    def recall(self, network: Network, k: RealArray, driven: IntArray) -> ComplexArray:
        """As `solve`, but from the last sweep's fits where they are sure. Without taps they miss too much."""
        found = np.empty((len(k), len(network.modes.names), len(driven)), complex)
        is_known = np.zeros(len(k), bool)
        for window in self._tapped if network.problem == self._problem else []:
            if (inside := (k >= window.run.span.low) & (k <= window.run.span.high)).any():
                values, is_known[inside] = window.between(k[inside])
                found[inside] = values[:, :, np.searchsorted(window.loads.sources, driven)]
        if not is_known.all():
            found[~is_known] = self.solve(network, k[~is_known], driven)
        return found

    def _fitted_outside(self, network: Network, windows: list[Window]) -> ResponseInterpolant | None:
        """Where that is cheaper than a true load for each solve that the windows are likely to want."""
        exterior = network.exterior
        if not (windows and exterior and exterior.paths) or exterior.bytes_each > _LARGE_OUTSIDE:
            return None
        shared = exterior.seconds_each > _LEAST_SHARED_LOAD or not self._workers.inherit
        solve = partial((self._workers if shared else Workers()).map, network.load)
        low, high = min(window.run.span.low for window in windows), max(window.run.span.high for window in windows)
        wanted = sum(window.likely_samples for window in windows)
        return interpolate_responses(
            solve, exterior.paths, low, high, int(wanted), LEVELS[network.problem.accuracy.number - 1].floor
        )

    def _sample(self, network: Network, windows: list[Window], outside: ResponseInterpolant | None) -> None:
        """Solves what the windows want, together."""
        while asking := [window for window in windows if window.wants.size]:
            sources = distinct(np.concatenate([window.loads.sources for window in asking]))
            taps = next((window.taps for window in asking if window.taps.places), Taps())
            wanted = [window.wants for window in asking]
            loads = [window.loads.terminations(window.wants) for window in asking]
            request = Request(np.concatenate(wanted), np.concatenate(loads), sources, outside, taps)
            responses = self._respond(network, request)
            for window, part in zip(asking, np.split(responses, np.cumsum([*map(len, wanted)])), strict=False):
                rows = part.shape[1] - len(taps.places) + len(window.taps.places)
                own = np.searchsorted(sources, window.loads.sources)
                window.take(part[:, :rows, [*own, *(len(sources) + np.arange(len(window.taps.driven)))]])

    def _windows(
        self, network: Network, terminals: Terminals, k: RealArray, provisional: bool, spans: Sequence[Span]
    ) -> list[Window]:
        path = round_trip(network.problem.structure)
        edges = [edge for low, high in spans for edge in (np.searchsorted(k, low), np.searchsorted(k, high, "right"))]
        parts = np.split(k, edges)
        windows = [
            Window(run, terminals, self._tol)
            for span, inside in zip(spans, parts[1::2], strict=True)
            for run in _runs(inside, span, path, searched=True)
        ]
        for outside in filter(len, parts[::2]):
            windows += self._point_windows(network, terminals, outside, provisional, path)
        return windows

    def _point_windows(
        self, network: Network, terminals: Terminals, k: RealArray, provisional: bool, path: float
    ) -> list[Window]:
        span = Span(k[0], k[-1])
        if not network.setup.fits:  # every round of samples would build the blocks again
            return [Window(Run(k, span, None), terminals, self._tol)]
        windows = [
            Window(run, terminals, self._tol, self._start(run.k), provisional)
            for run in _runs(k, span, path, searched=False)
        ]
        if any(window.thinned for window in windows):
            return windows
        parts = np.array_split(k, math.ceil(len(k) / _POINTS_AT_ONCE))
        return [Window(Run(part, Span(part[0], part[-1]), None), terminals, self._tol) for part in parts]

    def _start(self, k: RealArray) -> Samples | None:
        """The last level's samples, moved to the points where a search had them between."""
        needed = self._needed.get((k[0], k[-1], len(k)))
        if needed is None:
            return None
        fitted = distinct(nearest(np.append(needed.fitted, k[[0, -1]]), k))
        return Samples(fitted, np.array(sorted({*nearest(needed.checks, k).tolist()} - {*fitted.tolist()})))

    def _respond(self, network: Network, request: Request) -> ComplexArray:
        """The batches do not depend on the number of workers, so neither does any digit of the result."""
        count, seconds = len(request.k), network.seconds_each * len(request.k)
        if request.outside and network.exterior:
            seconds -= network.exterior.seconds_each * count
        entries = max(network.setup.sizes, default=1) ** 2
        if network.setup.fits:
            batches = math.ceil(count / max(_LEAST_BATCH, _BATCH_ENTRIES // entries))
            batches = max(batches, min(round(seconds / _SECONDS_PER_TASK), count // _LEAST_BATCH))
        else:
            batches = math.ceil(count * entries / _UNKEPT_BATCH_ENTRIES)
        shared = seconds > _LEAST_SHARED_SECONDS + 2 * network.seconds_per_pass
        batches = min(count, batches + (batches % 2 if shared else 0))
        parts = zip(np.array_split(request.k, batches), np.array_split(request.terminations, batches), strict=True)
        requests = [request._replace(k=k, terminations=terminations) for k, terminations in parts]
        workers = self._workers if shared or not self._workers.inherit else Workers()
        return np.concatenate(list(workers.map(network.respond, requests)))


def round_trip(structure: Structure) -> float:
    """The longest way, in mm of free space, that a wave goes to the aperture and back. It sets the fastest ripple."""
    # The end sections of a lossless structure are ports, whose phase is put in exactly.
    has_ports = not structure.lossy and not structure.parts
    inner = structure.sections[1 : None if structure.outside else -1] if has_ports else structure.sections
    path = 2.0 * sum(section.length * max(region.eps_r for region in section.regions) ** 0.5 for section in inner)
    across = max(section.regions[-1].outer for section in structure.sections)
    for part in structure.parts:
        points = sampled(part_sides(part))  # z + jr
        path += 2 * (part.eps_r**0.5 - 1) * float(np.ptp(points.real))
        if structure.outside is not None and points.real.max() > structure.length:
            across = max(across, float(np.abs(points - structure.length).max()))
    return path + 2 * across


def _runs(k: RealArray, span: Span, path: float, searched: bool) -> Iterator[Run]:
    count = max(1, math.ceil(path * (span.high - span.low) / WINDOW_RADIANS))
    ends = np.linspace(*span, (count if searched else min(count, len(k))) + 1)
    for part, (low, high) in zip(np.split(k, np.searchsorted(k, ends[1:-1])), pairwise(ends), strict=True):
        if searched:
            yield Run(part, Span(low, high), path * (high - low), True)
        elif part.size:
            yield Run(part, Span(part[0], part[-1]), path * (part[-1] - part[0]))
