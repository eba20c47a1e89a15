"""One network across its frequencies: it samples each sub-band, and shares the true solves among the workers."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.exterior.interpolation import ResponseInterpolant, interpolate_responses
from hornsim.numerics.elimination import side_by_side
from hornsim.numerics.sorted_values import closest, distinct
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.resources.batches import frequency_batches
from hornsim.solver.scattering import SweepEnds
from hornsim.solver.setup import Problem
from hornsim.solver.sweep.port_loads import PortLoads
from hornsim.solver.sweep.sampler import AdaptiveSampler, SamplePlan, SweptPoints, Terminals
from hornsim.solver.sweep.sub_band import SubBand, sub_bands
from hornsim.solver.system.network import Excitation, Network, SweptNetwork
from hornsim.solver.system.probes import InternalProbes
from hornsim.solver.system.responses import ProbedResponses, Responses
from hornsim.workers.base import Workers

_SAMPLERS_AT_ONCE = 8  # enough to fill the workers' batches, and few enough that their samples take little memory
_POINTS_AT_ONCE = 256  # for each sampler, where every point is solved, for the same reasons
_LARGE_OUTSIDE = 250_000_000  # bytes, for one response of the exterior: a larger one is not interpolated
_LEAST_SHARED_RESPONSE = 0.008  # seconds: a quicker response of the exterior is not worth sending to a worker


class Sweeper:
    """Sweeps one band's networks in turn, and starts each with the samples that the last one needed."""

    def __init__(self, workers: Workers, tol: float, path: float) -> None:
        """`path` is the networks' `round_trip`."""
        self._workers = workers
        self._tol = tol
        self._path = path
        self._plans: dict[tuple[float, float, int], SamplePlan] = {}
        self.searched: list[AdaptiveSampler] = []  # the last sweep's, across its `spans`
        self._probed: list[AdaptiveSampler] = []  # the last sweep's that had internal probes
        self._problem: Problem | None = None  # of the last sweep

    def sweep(
        self,
        network: SweptNetwork,
        k: RealArray,
        driven: IntArray,
        is_provisional: bool,
        spans: Sequence[SweepEnds] = (),
    ) -> Iterator[SweptPoints]:
        """Yields every wavenumber once, in no order. The arguments are those of `sampled`."""
        self.searched = []
        self._probed = []
        self._problem = network.problem
        for sampler in self.sampled(network, k, driven, is_provisional, spans):
            if sampler.sub_band.is_searched:
                self.searched.append(sampler)
            if sampler.has_probes:
                self._probed.append(sampler)
            columns = np.searchsorted(sampler.loads.sources, driven)
            for indices, responses, fit_error in sampler.results():
                first = np.searchsorted(k, sampler.sub_band.k[0])
                yield SweptPoints(first + indices, responses.take(sources=columns), fit_error)

    def sampled(
        self,
        network: SweptNetwork,
        k: RealArray,
        driven: IntArray,
        is_provisional: bool,
        spans: Sequence[SweepEnds] = (),
        evanescent: Sequence[int] = (),
        faint: Sequence[int] = (),
    ) -> Iterator[AdaptiveSampler]:
        """The finished samplers of some rising wavenumbers. A provisional fit is left to the next level to validate.

        Across `spans`, which rise and do not overlap, the responses are also fitted between the wavenumbers.
        """
        probes = network.internal_probes(driven)
        terminals = Terminals(network.modes, driven, probes, network.problem.structure.lossy, evanescent, faint)
        waiting = self._samplers(network, terminals, k, is_provisional, spans)
        outsides = {order.problem.order: self._interpolated_outside(order, waiting) for order in network.orders}
        while waiting:
            active, waiting = waiting[:_SAMPLERS_AT_ONCE], waiting[_SAMPLERS_AT_ONCE:]
            self._sample(network, active, probes, outsides)
            for sampler in active:
                if sampler.has_failed:
                    waiting += sampler.halves()
                    continue
                if sampler.plan and sampler.sub_band.k.size:
                    self._plans[_key(sampler.sub_band.k)] = sampler.plan
                yield sampler

    def responses(self, network: SweptNetwork, k: RealArray, driven: IntArray) -> Responses:
        """The responses to unit currents with every port matched, by true solves at any wavenumbers of the band."""
        return network.compose(Excitation(k, network.modes.lines(k)[1], driven), self._respond).to_ports

    def solve(self, network: SweptNetwork, k: RealArray, driven: IntArray) -> ComplexArray:
        """(F, W, D) the ports' responses, as in `SweptPoints`, by true solves."""
        return PortLoads.true(network.modes, driven).matched(k, self.responses(network, k, driven)).ports

    def recall(self, network: SweptNetwork, k: RealArray, driven: IntArray) -> ComplexArray:
        """(F, W, D) the ports' responses from the last sweep's fits where they are sure, and else by true solves."""
        found = np.empty((len(k), len(network.modes.names), len(driven)), complex)
        is_known = np.zeros(len(k), bool)
        for sampler in self._probed if network.problem == self._problem else []:
            low, high = sampler.sub_band.span
            inside = (k >= low) & (k <= high)
            if sampler.fit is not None and inside.any():
                waves, indicator = sampler.fit.port_waves(k[inside])
                found[inside] = waves[:, :, np.searchsorted(sampler.loads.sources, driven)]
                is_known[inside] = sampler.is_sure(indicator)
        if not is_known.all():
            found[~is_known] = self.solve(network, k[~is_known], driven)
        return found

    def _interpolated_outside(self, network: Network, samplers: list[AdaptiveSampler]) -> ResponseInterpolant | None:
        """The exterior's responses across the sweep, where that is cheaper than a true one for each likely sample."""
        exterior = network.exterior
        if not (samplers and exterior and exterior.echo_path) or exterior.bytes_each > _LARGE_OUTSIDE:
            return None
        workers = self._workers_for(is_shared=exterior.seconds_each > _LEAST_SHARED_RESPONSE)
        low = min(sampler.sub_band.span.low for sampler in samplers)
        high = max(sampler.sub_band.span.high for sampler in samplers)
        wanted = int(sum(sampler.likely_samples for sampler in samplers))
        limit = LEVELS[network.problem.accuracy.number - 1].floor
        solve = partial(workers.map, network.exterior_response)
        return interpolate_responses(solve, exterior.echo_path, low, high, wanted, limit)

    def _sample(
        self,
        network: SweptNetwork,
        samplers: list[AdaptiveSampler],
        probes: InternalProbes,
        outsides: Mapping[int, ResponseInterpolant | None],
    ) -> None:
        """Solves what the samplers want, together, round after round."""
        while asking := [sampler for sampler in samplers if sampler.wants.size]:
            excitation = Excitation(
                k=np.concatenate([sampler.wants for sampler in asking]),
                terminations=np.concatenate([sampler.loads.terminations(sampler.wants) for sampler in asking]),
                sources=distinct(np.concatenate([sampler.loads.sources for sampler in asking])),
                probes=probes if any(sampler.has_probes for sampler in asking) else InternalProbes(),
                outsides=outsides,
            )
            responses = network.compose(excitation, self._respond)
            for sampler, rows in zip(asking, side_by_side(len(sampler.wants) for sampler in asking), strict=True):
                columns = np.searchsorted(excitation.sources, sampler.loads.sources)
                own = ProbedResponses(responses.to_ports.take(rows, columns), responses.to_probes.take(rows))
                sampler.take(own if sampler.has_probes else own.without_probes())

    def _samplers(
        self,
        network: SweptNetwork,
        terminals: Terminals,
        k: RealArray,
        is_provisional: bool,
        spans: Sequence[SweepEnds],
    ) -> list[AdaptiveSampler]:
        edges = [edge for low, high in spans for edge in (np.searchsorted(k, low), np.searchsorted(k, high, "right"))]
        parts = np.split(k, edges)
        samplers = [
            AdaptiveSampler(sub_band, terminals, self._tol)
            for span, inside in zip(spans, parts[1::2], strict=True)
            for sub_band in sub_bands(inside, span, self._path, is_searched=True)
        ]
        for unsearched in filter(len, parts[::2]):
            samplers += self._point_samplers(network, terminals, unsearched, is_provisional)
        return samplers

    def _point_samplers(
        self, network: SweptNetwork, terminals: Terminals, k: RealArray, is_provisional: bool
    ) -> list[AdaptiveSampler]:
        """The samplers of points between which nothing is looked for."""
        if not all(order.blocks.memory.blocks_fit for order in network.orders):  # each round would build them again
            return [AdaptiveSampler(SubBand.of_points(k), terminals, self._tol)]
        samplers = [
            AdaptiveSampler(sub_band, terminals, self._tol, self._start(sub_band.k), is_provisional)
            for sub_band in sub_bands(k, SweepEnds(k[0], k[-1]), self._path, is_searched=False)
        ]
        if any(sampler.interpolates for sampler in samplers):
            return samplers
        parts = np.array_split(k, math.ceil(len(k) / _POINTS_AT_ONCE))
        return [AdaptiveSampler(SubBand.of_points(part), terminals, self._tol) for part in parts]

    def _start(self, k: RealArray) -> SamplePlan | None:
        """The last level's plan for these points. Samples that a search had between them are moved onto them."""
        plan = self._plans.get(_key(k))
        if plan is None:
            return None
        fitted = distinct(closest(np.append(plan.fitted, k[[0, -1]]), k))
        validating = {*closest(plan.validating, k).tolist()} - {*fitted.tolist()}
        return SamplePlan(fitted, np.array(sorted(validating)))

    def _respond(self, network: Network, excitation: Excitation) -> ProbedResponses:
        excitation = excitation._replace(outside=excitation.outsides.get(network.problem.order), outsides={})
        outside_seconds = network.exterior.seconds_each if network.exterior and not excitation.outside else 0.0
        count = len(excitation.k)
        batches, is_shared = frequency_batches(network.setup, network.blocks.memory.blocks_fit, count, outside_seconds)
        parts = [
            excitation._replace(k=excitation.k[rows], terminations=excitation.terminations[rows])
            for rows in np.array_split(np.arange(count), batches)
        ]
        return ProbedResponses.joined(list(self._workers_for(is_shared).map(network.respond, parts)))

    def _workers_for(self, is_shared: bool) -> Workers:
        """Workers that inherit nothing get even the smallest task, since only they hold the blocks."""
        return self._workers if is_shared or not self._workers.inherit else Workers()


def _key(k: RealArray) -> tuple[float, float, int]:
    return k[0], k[-1], len(k)
