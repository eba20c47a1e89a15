"""The round part of a feed whose deviations couple its harmonics, solved together.

The deviations change the multiports' matrix X by K, to first order. Near a pole of X that is no small change, so K is
applied as a rotation of the waves at the terminals (a Cayley transform), which is small everywhere: X gains
K (1 − NK)⁻¹, with N = X/(1 + X²). Without loss that is real and symmetric, so the result conserves power and is
reciprocal. It holds what a resonance of one order does to another.
"""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache, cached_property, lru_cache
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.chain.deviations.coupling import SKETCH_ROWS, Coupling, Kernels, OrderFields
from hornsim.chain.deviations.multiport import Multiport, multiport, stacked, terminal_count, with_terms
from hornsim.chain.deviations.stress import harmonic_block
from hornsim.chain.orders import RoundOrders, block_diagonal
from hornsim.chain.reach import Throat
from hornsim.errors import InputError
from hornsim.geometry.coincidence import TYPED_PLACE
from hornsim.geometry.deviations import BodyKind, Deviation, displacement_orders, mouth_pose
from hornsim.geometry.displacement.bodies import bodies_of
from hornsim.geometry.displacement.motion import displacement
from hornsim.geometry.structure import Structure
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.resources.batches import frequency_batches
from hornsim.solver.setup import Problem
from hornsim.solver.system.network import Excitation, Linearise, Perturbed, Respond
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.responses import ProbedResponses, Responses
from hornsim.waveguide.names import Harmonic
from hornsim.workers.base import Workers

_ENTRIES_AT_ONCE = 25_000_000  # of the fields on all the apertures: 400 MB with loss
_DROOP_PIECES = 6, 5  # and so many more for each level
_MOST_SHIFT = 0.01  # radians, of a whole antenna's feed against its reflectors: too little to squint its beam
_FAINTEST = 1e-9  # of the drive: a harmonic with no more is one that symmetry leaves out
_ROTATION_SHARE = 0.1  # of the square of the waves that the rotation makes: about how far it may be off


class _Solved(NamedTuple):
    """The coupled harmonics' solution for C sources."""

    responses: Responses
    multiports: dict[int, Multiport]  # by order
    amounts: list[ComplexArray]  # for each harmonic, (F, S, C) of its multiport's fields


class CoupledOrders(RoundOrders):
    """`RoundOrders` with the deviations of the problem's structure, which couple the harmonics that are carried."""

    def __init__(
        self,
        problem: Problem,
        harmonics: Sequence[Harmonic],
        carried: int,
        input_cutoffs: Mapping[int, tuple[float, ...]],
        throats: Mapping[int, Throat | None],
    ) -> None:
        self._given = problem, tuple(harmonics), carried, tuple(input_cutoffs.items()), tuple(throats.items())
        self._coupled = list(dict.fromkeys(harmonic.order for harmonic in harmonics[:carried]))
        # The cutoffs decide where a mesh starts, and the coupled orders must have one layout.
        shared = tuple(map(max, zip(*filter(None, map(input_cutoffs.get, self._coupled)), strict=True)))
        problem = for_deviations(problem, problem.structure.deviations)
        super().__init__(
            problem, harmonics, carried, {**input_cutoffs, **dict.fromkeys(self._coupled, shared)}, throats
        )
        self._workers = Workers()

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuilt, self._given  # another process builds its own, once

    def prepare(self, workers: Workers, progress: Callable[[float], None]) -> None:
        super().prepare(workers, progress)
        self._workers = workers
        if not self._is_remote:
            _ = self._coupling  # before any worker inherits this process

    def compose(self, excitation: Excitation, respond: Respond) -> ProbedResponses:
        modes = self.spans[len(self.carried) - 1].stop
        own = excitation._replace(sources=excitation.sources[excitation.sources < modes])
        batches, is_shared = self._batches(len(own.k))
        workers = self._workers if is_shared or self._is_remote else Workers()
        parts = (own._replace(k=own.k[rows], terminations=own.terminations[rows]) for rows in batches)
        found = [ProbedResponses.joined([*workers.map(self._respond, [*parts])])]
        throat = zip(self.harmonics, self.spans, self._own_sources(excitation.sources), strict=True)
        for (order, _), span, sources in [*throat][len(self.carried) :]:
            found.append(respond(self.networks[order], Excitation(own.k, own.terminations[:, span], sources)))
        return ProbedResponses(*(_side_by_side(each) for each in zip(*found, strict=True)))

    def perturbed(self, k: RealArray, driven: IntArray, others: Sequence[Structure], linearise: Linearise) -> Perturbed:
        """By finite differences of whole solves, since the coupling changes with every dimension."""
        problem, *rest = self._given

        @cache
        def solved(number: int | None) -> tuple[PortModes, Responses]:
            network = self
            if number is not None:
                network = _rebuilt(problem._replace(structure=others[number], sized_as=problem.structure), *rest)
                network.prepare(self._workers, lambda _: None)
            excitation = Excitation(k, network.modes.lines(k)[1], driven)
            return network.modes, _basis_free(network.compose(excitation, type(self.orders[0]).respond).to_ports)

        def at(number: int, share: float) -> tuple[PortModes, Responses]:
            modes, responses = solved(None)
            if not share:
                return modes, responses
            moved, changed = solved(number)
            dimensions: dict[str, Any] = {
                name: (1 - share) * getattr(modes, name) + share * getattr(moved, name)
                for name in ("cutoffs", "eps_r", "lengths")
            }
            changed = changed._replace(
                far_field=with_terms(changed.far_field, len(self.carried), responses.far_field.shape[1])
            )
            return modes._replace(**dimensions), responses.plus(changed.plus(responses, -1.0), share)

        return at

    def coupled_fields(
        self, k: RealArray, sources: IntArray, currents: ComplexArray
    ) -> dict[Harmonic, list[ComplexArray]]:
        is_own = sources < self.spans[len(self.carried) - 1].stop
        _, multiports, amounts = self._solved(Excitation(k, self.modes.lines(k)[1], sources[is_own]))
        return {
            harmonic: [values[0] @ mixing for values in multiports[harmonic.order].fields.apertures]
            for harmonic, own in zip(self.harmonics, amounts, strict=False)
            if np.abs(mixing := own[0] @ currents[is_own]).max() > _FAINTEST * np.abs(currents).max()
        }

    def _solved(self, excitation: Excitation) -> _Solved:
        """For sources on the carried harmonics, and then on the first one's driven probes if the excitation has any."""
        k = excitation.k
        by_order = {
            order: multiport(self.networks[order], k, excitation.outsides.get(order), self._coupling.outside.get(order))
            for order in self._coupled
        }
        fields: dict[Hashable, OrderFields] = {order: each.fields for order, each in by_order.items()}
        kernels = self._coupling.kernels(k, fields, [*combinations_with_replacement(self._coupled, 2)])
        rotations = {order: each.rotation() for order, each in by_order.items()}
        spans = side_by_side(by_order[order].matrix.shape[1] for order, _ in self.carried)
        change = _joined_kernels(kernels, self.carried, spans, len(k))
        unit = np.eye(spans[-1].stop)

        # The unknowns are the amounts x of the multiports' fields. The free variables are x − NKx.
        conditions = []
        for (order, _), span, modes in zip(self.carried, spans, self.spans, strict=False):
            free = unit[span] - rotations[order].matrix @ change[:, span]
            dependent = by_order[order].matrix @ free + change[:, span]
            conditions.append(by_order[order].conditions(excitation.terminations[:, modes], free, dependent))
        on_ports = np.concatenate(
            [unit[span][by_order[h.order].ports] for h, span in zip(self.carried, spans, strict=True)]
        )
        on_probes = unit[by_order[self.carried[0].order].probes]
        sources = np.concatenate([1j * on_ports[excitation.sources], -1j * on_probes[excitation.probes.driven]])
        amounts = np.linalg.solve(np.concatenate(conditions, axis=1), sources.T[None])

        parts = []
        second_order = np.zeros((len(k), SKETCH_ROWS, len(sources)), complex)
        for number, ((order, _), span) in enumerate(zip(self.carried, spans, strict=True)):
            drawn = change[:, span] @ amounts
            free = amounts[:, span] - rotations[order].matrix @ drawn
            parts.append(by_order[order].responses(free, by_order[order].matrix @ free + drawn))
            folding = _ROTATION_SHARE**0.5 * np.eye(SKETCH_ROWS)[:, np.arange(drawn.shape[1]) % SKETCH_ROWS]
            sketch = kernels.sketches[order] @ amounts[:, span] + folding @ (rotations[order].resolvent @ drawn)
            second_order += np.roll(sketch, number * SKETCH_ROWS // len(spans), axis=1)  # twins have the same signs
        responses = stacked(parts)._replace(second_order=second_order)
        return _Solved(responses, by_order, [amounts[:, span] for span in spans])

    @property
    def _is_remote(self) -> bool:
        """Whether the workers inherit nothing, so that only they hold the blocks."""
        return self._workers.count > 1 and not self._workers.inherit

    @cached_property
    def _coupling(self) -> Coupling:
        structure = self.problem.structure
        pieces = _DROOP_PIECES[0] + _DROOP_PIECES[1] * self.problem.accuracy.number
        orders = displacement_orders(structure.deviations)
        networks = {order: self.networks[order] for order in self._coupled}
        return Coupling(networks, [displacement(structure, order, pieces) for order in orders], 1)

    def _respond(self, excitation: Excitation) -> ProbedResponses:
        found = self._solved(excitation).responses
        count = len(excitation.sources)
        both = ProbedResponses(found.take(sources=slice(count)), found.take(sources=slice(count, None)))
        return both if excitation.probes.places else both.without_probes()

    def _batches(self, count: int) -> tuple[list[IntArray], bool]:
        """So many frequencies in batches, and whether those are worth sharing among the workers."""
        first = self.orders[0]
        entries = 0 if self._is_remote else self._coupling.entries_each
        for order in self._coupled:
            terminals = terminal_count(self.networks[order])
            entries += terminals * (sum(self.networks[order].setup.sizes) + 4 * len(self.carried) * terminals)
        batches, is_shared = frequency_batches(first.setup, first.blocks.memory.blocks_fit, count, 0.0)
        batches = min(count, max(batches, math.ceil(count * entries / _ENTRIES_AT_ONCE)))
        return np.array_split(np.arange(count), batches), is_shared


def for_deviations(problem: Problem, deviations: Sequence[Deviation]) -> Problem:
    """The problem as a `Coupling` needs it: no port reaches into the feed, and a rod that stands out is in a mesh."""
    centre, slope = mouth_pose(deviations, problem.structure.length)
    reach = max((reflector.outer for reflector in problem.structure.reflectors), default=0.0)
    if reach and problem.band.high * (abs(centre) + reach * abs(slope)) > _MOST_SHIFT:
        raise InputError(
            "these deviations move the mouth, and a whole antenna's reflectors would go with it; use --model optics"
        )
    bodies = bodies_of(problem.structure)
    tips = [min(bodies.extent(each.body)[1], each.stop) for each in deviations if each.body.kind is BodyKind.ROD]
    if any(each.body.kind is BodyKind.WALL and each.stop == math.inf and 1 in each.orders for each in deviations):
        tips += [outline.real.max() for outline in bodies.outlines[1 : bodies.rod_count + 1]]  # the mouth leaves them
    stands_out = max(tips, default=0.0) > problem.structure.length + TYPED_PLACE
    return problem._replace(has_bare_ports=True, meshes_outside=stands_out)


@lru_cache(maxsize=1)
def _rebuilt(
    problem: Problem,
    harmonics: tuple[Harmonic, ...],
    carried: int,
    input_cutoffs: tuple[tuple[int, tuple[float, ...]], ...],
    throats: tuple[tuple[int, Throat | None], ...],
) -> CoupledOrders:
    return CoupledOrders(problem, harmonics, carried, dict(input_cutoffs), dict(throats))


def _joined_kernels(kernels: Kernels, harmonics: Sequence[Harmonic], spans: list[slice], count: int) -> Array:
    """(F, N, N) K between the terminals of all the harmonics, which lie at these `spans`."""
    change = np.zeros((count, spans[-1].stop, spans[-1].stop), np.result_type(float, *kernels.pairs.values()))
    for (first, second, order), kernel in kernels.pairs.items():
        for a, rows in zip(harmonics, spans, strict=True):
            for b, columns in zip(harmonics, spans, strict=True):
                if (a.order, b.order) == (first, second):
                    change[:, rows, columns] = block = harmonic_block(kernel, a, b, order)[0]
                    change[:, columns, rows] = block.mT
    return change


def _side_by_side(parts: Sequence[Responses]) -> Responses:
    """The responses of the carried harmonics and of the rest, which answer their own sources alone."""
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
