"""The waves of a feed to first order in each of many deviations, for a tolerance study.

The coupling of each deviation is taken once, between the driven field and the terminals of the other harmonics. Any
mixture of the deviations then costs a few small products.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.deviations.coupling import Coupling, OrderFields
from hornsim.chain.deviations.multiport import Multiport, multiport, stacked, terminal_count
from hornsim.chain.deviations.stress import harmonic_block, senses
from hornsim.chain.model import ChainModel
from hornsim.chain.network import ChainNetwork
from hornsim.chain.orders import RoundOrders
from hornsim.geometry.deviations import Deviation, displacement_orders
from hornsim.geometry.displacement.motion import patterned
from hornsim.geometry.structure import Structure
from hornsim.progress import report
from hornsim.solver.blocks.band import make_band, split_bands
from hornsim.solver.blocks.levels import Level
from hornsim.solver.scattering import Options, Scattering
from hornsim.solver.sensitivity.changes import write_waves
from hornsim.solver.setup import Problem
from hornsim.solver.system.network import Excitation, Network
from hornsim.solver.system.responses import ProbedResponses, Responses
from hornsim.waveguide.names import Harmonic
from hornsim.workers.base import Workers

_ENTRIES_AT_ONCE = 20_000_000  # of the fields on all the apertures


class Prediction(NamedTuple):
    """A feed's waves with some deviations."""

    waves: Scattering
    second_order: RealArray  # (F,) what the other harmonics would do in turn to the reflection, which is left out


class _Harmonic(NamedTuple):
    """One harmonic at F wavenumbers, with S terminals, for D driven modes and P deviations."""

    multiport: Multiport
    drawn: ComplexArray  # (F, S, D, 2P) K times the driven field, for each deviation along x, and then each along y
    transfer: ComplexArray  # (F, S, S) from those to the terminals' free variables


class FirstOrder:
    """For mixtures of `patterns`, each turned about the axis and scaled. The structure's own deviations count as 0."""

    def __init__(
        self,
        structure: Structure,
        patterns: Sequence[Deviation],
        frequencies: RealArray,
        options: Options,
        level: Level,
    ) -> None:
        self._structure = structure = replace(structure, deviations=(*structure.deviations, *patterns))
        self._frequencies = frequencies
        self._options = options
        self._model = ChainModel(structure, float(frequencies[-1]), options, None)
        record = self._model.record(structure, frequencies, options)
        self._batches: list[_Batch] = []
        for band in split_bands(record.k):
            problem = Problem(structure, make_band(record.k[band], level.terms), level, extra_kinds=options.extra_kinds)
            network = self._model.network(problem)
            coupling = _coupling(network, patterns)
            entries = coupling.entries_each + sum(
                sum(each.setup.sizes) * terminal_count(each) for each in network.orders
            )
            rows = np.arange(len(record.k))[band]
            for some in np.array_split(rows, min(len(rows), math.ceil(len(rows) * entries / _ENTRIES_AT_ONCE))):
                self._batches.append(_Batch(network, coupling, some, record.k[some], record.sources(network.modes)))
                report("each deviation", (some[-1] + 1) / len(record.k))
        self.drawn = self.at(np.zeros(len(patterns), complex)).waves

    def at(self, shares: ComplexArray) -> Prediction:
        """With each pattern times its share x + jy, which turns it too."""
        record = self._model.record(self._structure, self._frequencies, self._options)
        second_order = np.zeros(len(record.k))
        for batch in self._batches:
            responses, second_order[batch.rows] = batch.at(np.concatenate([shares.real, shares.imag]))
            write_waves(record, batch.network.modes, batch.rows, responses)
        return Prediction(record.finished(), second_order)


def _coupling(network: ChainNetwork, patterns: Sequence[Deviation]) -> Coupling:
    orders = network.round
    RoundOrders.prepare(orders, Workers(), lambda _: None)
    structure = network.problem.structure
    moved = [patterned(structure, [[each] for each in patterns], order) for order in displacement_orders(patterns)]
    return Coupling({order: orders.networks[order] for order, _ in orders.carried}, moved, len(patterns))


class _Batch:
    """Some wavenumbers of one band."""

    def __init__(
        self, network: ChainNetwork, coupling: Coupling, rows: IntArray, k: RealArray, driven: IntArray
    ) -> None:
        self.network = network
        self.rows = rows
        self._excitation = Excitation(k, network.modes.lines(k)[1], driven)
        orders = network.round
        sources = network.round_sources(driven)
        loads = orders.modes.lines(k)[1]
        by_order = {
            order: multiport(orders.networks[order], k, None, coupling.outside.get(order))
            for order in dict.fromkeys(harmonic.order for harmonic in orders.carried)
        }

        def respond(order: Network, excitation: Excitation) -> ProbedResponses:
            if (known := by_order.get(order.problem.order)) is None:
                return order.respond(excitation)
            free = known.driven(excitation.terminations, excitation.sources)
            found = known.responses(free, known.matrix @ free).without_probes()
            return ProbedResponses(found, found.take(sources=slice(0)))

        self._behind = RoundOrders.compose(orders, Excitation(k, loads, sources), respond).to_ports
        currents = network.joined(k, driven, self._behind).currents
        fields: dict[Hashable, OrderFields] = {}
        for harmonic, span in zip(orders.carried, orders.spans, strict=False):
            own = (sources >= span.start) & (sources < span.stop)
            if currents[:, own].any():
                known = by_order[harmonic.order]
                amounts = known.driven(loads[:, span], sources[own] - span.start) @ currents[:, own]
                fields[harmonic] = OrderFields(harmonic.order, [each @ amounts for each in known.fields.apertures])
        pairs = [
            (order, harmonic)
            for order in by_order
            for harmonic, own in fields.items()
            if any(senses(order, own.order, each) for each in coupling.orders)
        ]
        fields |= {order: by_order[order].fields for order, _ in pairs}
        kernels = coupling.kernels(k, fields, pairs, with_sketches=False).pairs
        self._harmonics = []
        for harmonic, span in zip(orders.carried, orders.spans, strict=False):
            known = by_order[harmonic.order]
            drawn = np.zeros((2, coupling.patterns, len(k), known.matrix.shape[1], len(driven)), complex)
            for (order, source, moved), kernel in kernels.items():
                if order == harmonic.order and isinstance(source, Harmonic):
                    drawn += [harmonic_block(kernel, harmonic, source, moved, turn) for turn in (1.0, 1j)]
            by_pattern = np.ascontiguousarray(np.moveaxis(drawn.reshape(-1, *drawn.shape[2:]), 0, -1))
            without_fields = known._replace(fields=OrderFields(harmonic.order, []))
            self._harmonics.append(_Harmonic(without_fields, by_pattern, known.transfer(loads[:, span])))
        self._rotations = {order: known.rotation().matrix for order, known in by_order.items()}

    def at(self, shares: RealArray) -> tuple[Responses, RealArray]:
        """The responses with these shares of the deviations. With them comes `Prediction.second_order`."""
        parts = []
        reflected: ComplexArray | float = 0.0
        for known, by_pattern, transfer in self._harmonics:
            drawn = by_pattern @ shares
            free = transfer @ drawn
            parts.append(known.responses(free, known.matrix @ free + drawn).without_probes())
            reflected += (drawn * (free + self._rotations[known.fields.order] @ drawn)).sum(axis=1)

        def padded(change: ComplexArray, drawn: ComplexArray) -> ComplexArray:
            return np.pad(change, [(0, 0), (0, drawn.shape[1] - change.shape[1]), (0, 0)])  # for the throat's harmonics

        changes = stacked(parts).apply(padded, self._behind)
        k, admittances, driven, *_ = self._excitation
        both = self.network.joined(k, driven, self._behind.apply(lambda *each: np.concatenate(each, axis=2), changes))
        found = both.responses.apply(lambda values: values[..., : len(driven)] + values[..., len(driven) :])
        return found, np.abs(2 * admittances[:, driven].real * reflected).max(axis=1)
