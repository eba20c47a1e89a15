"""The round part of a feed with deviations, as a network of all the harmonics that these couple."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.deviations.coupled_system import CoupledSystem
from hornsim.chain.deviations.coupling import Coupling
from hornsim.chain.deviations.multiport import multiport, spread_probes_of, terminal_count
from hornsim.chain.orders import RoundOrders, block_diagonal, with_terms
from hornsim.chain.reach import Throat
from hornsim.geometry.deviations import displacement_orders
from hornsim.geometry.displacement.motion import displacement
from hornsim.geometry.structure import Structure
from hornsim.solver.resources.batches import frequency_batches
from hornsim.solver.setup import Problem
from hornsim.solver.system.network import Excitation, Linearise, Network, Perturbed, Respond
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.probes import InternalProbes
from hornsim.solver.system.responses import ProbedResponses, Responses
from hornsim.waveguide.names import Harmonic
from hornsim.workers.base import Workers

_ENTRIES_AT_ONCE = 25_000_000  # of the fields on all the apertures: 400 MB with loss
_LEAST_DROOP_PIECES = 6
_DROOP_PIECES_PER_LEVEL = 5
_FAINTEST = 1e-9  # of the drive: a harmonic with no more is one that symmetry leaves out


class UncoupledOrders(RoundOrders):
    """`RoundOrders` of a structure with deviations, with the derivatives of `CoupledOrders` but not their coupling."""

    def __init__(
        self,
        problem: Problem,
        harmonics: Sequence[Harmonic],
        carried: int,
        input_cutoffs: Mapping[int, tuple[float, ...]],
        throats: Mapping[int, Throat | None],
    ) -> None:
        self._arguments: tuple[Any, ...] = (
            problem,
            tuple(harmonics),
            carried,
            tuple(input_cutoffs.items()),
            tuple(throats.items()),
        )
        super().__init__(problem, harmonics, carried, input_cutoffs, throats)
        self._workers = Workers()

    def __reduce__(self) -> tuple[Any, ...]:
        return _built_once, (type(self), *self._arguments)  # another process builds its own, once

    def prepare(self, workers: Workers, progress: Callable[[float], None]) -> None:
        super().prepare(workers, progress)
        self._workers = workers

    def perturbed(self, k: RealArray, driven: IntArray, others: Sequence[Structure], linearise: Linearise) -> Perturbed:
        """By finite differences of whole solves, since the coupling changes with every dimension."""
        problem, *rest = self._arguments

        @cache
        def solved(number: int | None) -> tuple[PortModes, Responses]:
            network = self
            if number is not None:
                moved = problem._replace(structure=others[number], sized_as=problem.structure)
                network = _built(type(self), moved, *rest)
                network.prepare(self._workers, lambda _: None)
            excitation = Excitation(k, network.modes.lines(k)[1], driven)
            return network.modes, _basis_free(network.compose(excitation, Network.respond).to_ports)

        def at(number: int, share: float) -> tuple[PortModes, Responses]:
            modes, responses = solved(None)
            if not share:
                return modes, responses
            moved, changed = solved(number)
            dimensions: dict[str, Any] = {
                name: (1 - share) * getattr(modes, name) + share * getattr(moved, name)
                for name in ("cutoffs", "eps_r", "lengths")
            }
            far_field = with_terms(changed.far_field, len(self.carried), responses.far_field.shape[1])
            change = changed._replace(far_field=far_field).plus(responses, -1.0)
            return modes._replace(**dimensions), responses.plus(change, share)

        return at


class CoupledOrders(UncoupledOrders):
    """The harmonics that are carried, solved together with the coupling of the structure's deviations.

    With `faint` harmonics, which only the deviations excite, it is for a `Correction`. It then gives their field inside
    the feed, and fewer probes serve.
    """

    def __init__(
        self,
        problem: Problem,
        harmonics: Sequence[Harmonic],
        carried: int,
        input_cutoffs: Mapping[int, tuple[float, ...]],
        throats: Mapping[int, Throat | None],
        faint: frozenset[Harmonic] = frozenset(),
    ) -> None:
        super().__init__(problem, harmonics, carried, input_cutoffs, throats)
        self._arguments += (faint,)
        self._faint = faint
        self._coupled_orders = list(dict.fromkeys(harmonic.order for harmonic in self.carried))

    def prepare(self, workers: Workers, progress: Callable[[float], None]) -> None:
        super().prepare(workers, progress)
        if not self._is_remote:
            _ = self._coupling  # before any worker inherits this process

    def compose(self, excitation: Excitation, respond: Respond) -> ProbedResponses:
        k = excitation.k
        own = excitation._replace(sources=excitation.sources[self._is_carried(excitation.sources)])
        batches, is_shared = self._batches(len(k))
        workers = self._workers if is_shared or self._is_remote else Workers()
        parts = [own._replace(k=k[rows], terminations=own.terminations[rows]) for rows in batches]
        found = [ProbedResponses.joined([*workers.map(self._respond, parts)])]
        each_harmonic = zip(self.harmonics, self.spans, self._own_sources(excitation.sources), strict=True)
        for (order, _), span, sources in [*each_harmonic][len(self.carried) :]:  # those that die out in the throat
            found.append(respond(self.networks[order], Excitation(k, own.terminations[:, span], sources)))
        return ProbedResponses(*map(_independent, zip(*found, strict=True)))

    def coupled_fields(
        self, k: RealArray, sources: IntArray, currents: ComplexArray
    ) -> dict[Harmonic, list[ComplexArray]]:
        is_carried = self._is_carried(sources)
        system = self._system(Excitation(k, self.modes.lines(k)[1], sources[is_carried]))
        found = {}
        for harmonic in self.carried:
            unknowns = [each[0] @ currents[is_carried] for each in system.aperture_fields(harmonic)]
            if max(np.abs(each).max() for each in unknowns) > _FAINTEST * np.abs(currents).max():
                found[harmonic] = unknowns
        return found

    def _respond(self, excitation: Excitation) -> ProbedResponses:
        found = self._system(excitation).responses(self._faint)
        count = len(excitation.sources)
        both = ProbedResponses(found.take(sources=slice(count)), found.take(sources=slice(count, None)))
        return both if excitation.probes.places else both.without_probes()

    def _system(self, excitation: Excitation) -> CoupledSystem:
        multiports = {
            order: multiport(
                self.networks[order],
                excitation.k,
                self._terminal_probes(order),
                excitation.outsides.get(order),
                self._coupling.outside.get(order),
            )
            for order in self._coupled_orders
        }
        return CoupledSystem(self.carried, multiports, self._coupling, excitation)

    def _terminal_probes(self, order: int) -> InternalProbes:
        """The driven order has those of a sweep. Half as many show the resonances of a weakly coupled one."""
        probes = spread_probes_of(self.networks[order])
        if not self._faint or order == self.carried[0].order:
            return probes
        return InternalProbes(tuple(place for n, place in enumerate(probes.places) if n % 4 < 2))  # TE and TM in turn

    def _is_carried(self, sources: IntArray) -> IntArray:
        return np.flatnonzero(sources < self.spans[len(self.carried) - 1].stop)

    @property
    def _is_remote(self) -> bool:
        """Whether the workers inherit nothing, so that only they hold the blocks."""
        return self._workers.count > 1 and not self._workers.inherit

    @cached_property
    def _coupling(self) -> Coupling:
        structure = self.problem.structure
        pieces = _LEAST_DROOP_PIECES + _DROOP_PIECES_PER_LEVEL * self.problem.accuracy.number
        moved = [displacement(structure, order, pieces) for order in displacement_orders(structure.deviations)]
        return Coupling({order: self.networks[order] for order in self._coupled_orders}, moved, 1)

    def _batches(self, count: int) -> tuple[list[IntArray], bool]:
        """So many frequencies in batches, and whether those are worth sharing among the workers."""
        first = self.orders[0]
        entries = 0 if self._is_remote else self._coupling.entries_each
        for order in self._coupled_orders:
            terminals = terminal_count(self.networks[order])
            entries += terminals * (sum(self.networks[order].setup.sizes) + 4 * len(self.carried) * terminals)
        batches, is_shared = frequency_batches(first.setup, first.blocks.memory.blocks_fit, count, 0.0)
        batches = min(count, max(batches, math.ceil(count * entries / _ENTRIES_AT_ONCE)))
        return np.array_split(np.arange(count), batches), is_shared


def _built(
    kind: Callable[..., UncoupledOrders],
    problem: Problem,
    harmonics: tuple[Harmonic, ...],
    carried: int,
    input_cutoffs: tuple[tuple[int, tuple[float, ...]], ...],
    throats: tuple[tuple[int, Throat | None], ...],
    *more: object,
) -> UncoupledOrders:
    """From the arguments of its class, in a form that can be hashed."""
    return kind(problem, harmonics, carried, dict(input_cutoffs), dict(throats), *more)


@lru_cache(maxsize=1)
def _built_once(*arguments: Any) -> UncoupledOrders:
    return _built(*arguments)


def _independent(parts: Sequence[Responses]) -> Responses:
    """The responses of several networks, each of which answers its own sources alone."""
    return parts[0].apply(lambda *blocks: block_diagonal(blocks), *parts[1:])


def _basis_free(responses: Responses) -> Responses:
    """The responses with the power through the mouth in terms of the sources, since its functions are not smooth."""
    voltages = responses.mouth_voltages.conj().mT
    unit = np.tile(np.eye(voltages.shape[1], dtype=complex), (len(voltages), 1, 1))
    return responses._replace(
        mouth_voltages=unit,
        mouth_currents=voltages @ responses.mouth_currents,
        metal_currents=voltages @ responses.metal_currents,
    )
