"""The waves of a feed to first order in each of many deviations, for a tolerance study.

The coupling of each deviation is taken once, between the driven field and the terminals of the other harmonics. Any
mixture of the deviations then costs a few small products.
"""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.deviations.correction import coupling_level
from hornsim.chain.deviations.coupling import Coupling
from hornsim.chain.deviations.multiport import Multiport, multiport, spread_probes_of, stacked, terminal_count
from hornsim.chain.deviations.strained_blocks import OrderFields
from hornsim.chain.deviations.stress import harmonic_block, mixed_product, senses
from hornsim.chain.model import ChainModel
from hornsim.chain.network import ChainNetwork
from hornsim.chain.orders import RoundOrders
from hornsim.geometry.deviations import Deviation, displacement_orders
from hornsim.geometry.displacement.motion import patterned
from hornsim.geometry.structure import Structure
from hornsim.progress import report
from hornsim.solver.blocks.band import make_band, split_bands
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
    """What one harmonic's S terminals draw, at F wavenumbers, for D driven modes and P deviations."""

    drawn: ComplexArray  # (F, S, D, 2P) K times the driven field, for each deviation along x, and then each along y
    echo: ComplexArray  # (F, S, S) from those to the amounts of the multiport's fields


class FirstOrder:
    """For mixtures of `patterns`, each turned about the axis and scaled. The structure's own deviations count as 0."""

    def __init__(
        self,
        structure: Structure,
        patterns: Sequence[Deviation],
        frequencies: RealArray,
        options: Options,
    ) -> None:
        self._structure = structure = replace(structure, deviations=(*structure.deviations, *patterns))
        self._frequencies = frequencies
        self._options = options
        level = coupling_level(structure)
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
        """With each pattern times its share x + jy, which turns it too. The power that is lost is not worked out."""
        record = self._model.record(self._structure, self._frequencies, self._options)
        second_order = np.zeros(len(record.k))
        amounts = np.concatenate([shares.real, shares.imag]).astype(complex)
        for batch in self._batches:
            write_waves(record, batch.modes, batch.rows, batch.responses(amounts))
            second_order[batch.rows] = batch.second_order(amounts)
        return Prediction(record.finished(), second_order)


def _coupling(network: ChainNetwork, patterns: Sequence[Deviation]) -> Coupling:
    orders = network.round
    RoundOrders.prepare(orders, Workers(), lambda _: None)  # without the coupling of its own deviations
    structure = network.problem.structure
    moved = [patterned(structure, [[each] for each in patterns], order) for order in displacement_orders(patterns)]
    return Coupling({order: orders.networks[order] for order, _ in orders.carried}, moved, len(patterns))


class _Batch:
    """Some wavenumbers of one band. Its `amounts` (2P,) are of each deviation along x, and then of each along y."""

    def __init__(
        self, network: ChainNetwork, coupling: Coupling, rows: IntArray, k: RealArray, driven: IntArray
    ) -> None:
        self.modes = network.modes
        self.rows = rows
        self._admittances = network.modes.lines(k)[1][:, driven].real
        orders = network.round
        behind = Excitation(k, orders.modes.lines(k)[1], network.round_sources(driven))
        multiports = {
            order: multiport(each, k, spread_probes_of(each), None, coupling.outside.get(order))
            for order, each in orders.networks.items()
            if any(harmonic.order == order for harmonic in orders.carried)
        }
        aligned = RoundOrders.compose(orders, behind, partial(_respond, multiports)).to_ports
        fields = _driven_fields(orders, multiports, behind, network.joined(k, driven, aligned).currents)
        drawn = _drawn(coupling, k, multiports, fields, orders.carried)
        self._harmonics = []
        changes = []
        for harmonic, span in zip(orders.carried, orders.spans, strict=False):
            known = multiports[harmonic.order]
            transfer = known.transfer(behind.terminations[:, span])
            self._harmonics.append(_Harmonic(drawn[harmonic], transfer + known.rotation().matrix))
            columns = drawn[harmonic].reshape(*transfer.shape[:2], -1)
            free = transfer @ columns
            changes.append(_waves_alone(known.responses(free, mixed_product(known.matrix, free) + columns)))

        def padded(change: ComplexArray, whole: ComplexArray) -> ComplexArray:
            return np.pad(change, [(0, 0), (0, whole.shape[1] - change.shape[1]), (0, 0)])  # for the throat's harmonics

        aligned = _waves_alone(aligned)
        both = aligned.apply(lambda *each: np.concatenate(each, axis=2), stacked(changes).apply(padded, aligned))
        both = network.joined(k, driven, both).responses
        self._aligned = both.take(sources=slice(len(driven)))
        shape = len(driven), 2 * coupling.patterns
        self._changes = both.apply(lambda values: values[..., len(driven) :].reshape(*values.shape[:2], *shape).copy())

    def responses(self, amounts: ComplexArray) -> Responses:
        """With the feed's true loads."""
        return self._aligned.plus(self._changes.apply(lambda values: np.tensordot(values, amounts, 1)))

    def second_order(self, amounts: ComplexArray) -> RealArray:
        """(F,) as `Prediction` has it."""
        reflected: ComplexArray | float = 0.0
        for by_pattern, echo in self._harmonics:
            drawn = np.tensordot(by_pattern, amounts, 1)
            reflected += (drawn * (echo @ drawn)).sum(axis=1)
        return np.asarray(np.abs(2 * self._admittances * reflected).max(axis=1))


def _respond(multiports: Mapping[int, Multiport], network: Network, excitation: Excitation) -> ProbedResponses:
    """One order's responses, from its multiport if it has one."""
    if (known := multiports.get(network.problem.order)) is None:
        return network.respond(excitation)
    free = known.driven(excitation.terminations, excitation.sources)
    found = known.responses(free, known.matrix @ free).without_probes()
    return ProbedResponses(found, found.take(sources=slice(0)))


def _driven_fields(
    orders: RoundOrders, multiports: Mapping[int, Multiport], excitation: Excitation, currents: ComplexArray
) -> dict[Harmonic, OrderFields]:
    """The field of each harmonic that has one, for these currents (F, C, D) on the excitation's sources."""
    fields = {}
    sources = excitation.sources
    for harmonic, span in zip(orders.carried, orders.spans, strict=False):
        own = (sources >= span.start) & (sources < span.stop)
        if currents[:, own].any():
            known = multiports[harmonic.order]
            amounts = known.driven(excitation.terminations[:, span], sources[own] - span.start) @ currents[:, own]
            fields[harmonic] = OrderFields(
                harmonic.order, [mixed_product(each, amounts) for each in known.fields.apertures]
            )
    return fields


def _drawn(
    coupling: Coupling,
    k: RealArray,
    multiports: Mapping[int, Multiport],
    driven: Mapping[Harmonic, OrderFields],
    harmonics: Sequence[Harmonic],
) -> dict[Harmonic, ComplexArray]:
    """`_Harmonic.drawn` of each of the harmonics, for the `driven` fields."""
    pairs = [
        (order, harmonic)
        for order, harmonic in product(multiports, driven)
        if any(senses(order, harmonic.order, each) for each in coupling.orders)
    ]
    fields: dict[Hashable, OrderFields] = {order: multiports[order].fields for order, _ in pairs}
    fields.update(driven.items())
    kernels = coupling.kernels(k, fields, pairs, with_sketches=False).pairs
    drives = next(iter(driven.values())).apertures[0].shape[2]
    found = {}
    for harmonic in harmonics:
        terminals = multiports[harmonic.order].matrix.shape[1]
        drawn = np.zeros((2, coupling.patterns, len(k), terminals, drives), complex)
        for (order, source, moved), kernel in kernels.items():
            if order == harmonic.order and isinstance(source, Harmonic):
                drawn += [harmonic_block(kernel, harmonic, source, moved, turn) for turn in (1.0, 1j)]
        found[harmonic] = np.ascontiguousarray(np.moveaxis(drawn.reshape(-1, *drawn.shape[2:]), 0, -1))
    return found


def _waves_alone(responses: Responses) -> Responses:
    """Only the ports' voltages and the far field."""
    return Responses.at_ports(responses.ports)._replace(far_field=responses.far_field)
