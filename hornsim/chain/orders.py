"""The round part of a feed in all the azimuthal harmonics that a chain needs. A twin takes no solve of its own."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.reach import Throat
from hornsim.geometry.structure import Structure
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.blocks.levels import Level
from hornsim.solver.setup import Problem
from hornsim.solver.system.network import Excitation, Linearise, Network, Perturbed, Respond
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.probes import InternalProbes
from hornsim.solver.system.responses import ProbedResponses, Responses
from hornsim.waveguide.names import Harmonic
from hornsim.workers.base import Workers


class RoundOrders:
    """The sections' networks side by side. The modes are those of each harmonic in turn, in the ports of `Network`.

    The far field has the two series of each of the first `carried` harmonics. The rest die out in the throat.
    """

    def __init__(
        self,
        problem: Problem,
        harmonics: Sequence[Harmonic],
        carried: int,
        input_cutoffs: Mapping[int, tuple[float, ...]],
        throats: Mapping[int, Throat | None],
        levels: Mapping[int, Level] | None = None,
    ) -> None:
        """The last three are by order.

        They are `Problem.input_cutoffs`, the throat that it needs if not the whole feed, and its level if that is not
        the problem's.
        """
        self.problem = problem
        self.harmonics = harmonics
        self.carried = harmonics[:carried]
        self._throats = throats
        accuracies = dict.fromkeys((harmonic.order for harmonic in harmonics), problem.accuracy) | {**(levels or {})}
        self.networks = {
            order: Network(
                order_problem(problem._replace(accuracy=accuracy), order, input_cutoffs[order], throats[order])
            )
            for order, accuracy in accuracies.items()
        }

    @property
    def orders(self) -> Sequence[Network]:
        return list(self.networks.values())

    @cached_property
    def modes(self) -> PortModes:
        return self._joined_modes({order: network.modes for order, network in self.networks.items()})

    @cached_property
    def spans(self) -> list[slice]:
        """Where each harmonic's modes lie among `modes`."""
        return side_by_side(len(self.networks[harmonic.order].modes.names) for harmonic in self.harmonics)

    def split(self, other: Structure) -> list[Structure] | None:
        if len(other.inlet) != len(self.problem.structure.inlet):
            return None
        return [_reached(other, self._throats[order]) for order in self.networks]

    def prepare(self, workers: Workers, progress: Callable[[float], None]) -> None:
        for network in self.orders:
            network.prepare(workers, progress)

    def internal_probes(self, driven: IntArray) -> InternalProbes:
        """Those of the first order."""
        first = self.orders[0]
        return first.internal_probes(np.arange(len(first.modes.names)))

    def compose(self, excitation: Excitation, respond: Respond) -> ProbedResponses:
        """A twin must have the terminations of its plain mode, and the sources must rise. No probe is read."""
        sources = self._sources_by_order(excitation.sources)
        found = {}
        for (order, _), span in zip(self.harmonics, self.spans, strict=True):
            if order not in found:
                own = Excitation(excitation.k, excitation.terminations[:, span], sources[order])
                found[order] = respond(self.networks[order], own).to_ports
        joined = self._joined_responses(found, excitation.sources)
        return ProbedResponses(joined, joined.take(sources=slice(0)))

    def perturbed(self, k: RealArray, driven: IntArray, others: Sequence[Structure], linearise: Linearise) -> Perturbed:
        sources = self._sources_by_order(driven)
        by_order = {order: linearise(network, k, sources[order]) for order, network in self.networks.items()}

        def at(number: int, share: float) -> tuple[PortModes, Responses]:
            found = {order: each(number, share) for order, each in by_order.items()}
            modes = self._joined_modes({order: pair[0] for order, pair in found.items()})
            return modes, self._joined_responses({order: pair[1] for order, pair in found.items()}, driven)

        return at

    def coupled_fields(
        self, k: RealArray, sources: IntArray, currents: ComplexArray
    ) -> dict[Harmonic, list[ComplexArray]]:
        """Each aperture's unknowns in the harmonics that drive one another, at one wavenumber. Here none do."""
        return {}

    def _own_sources(self, sources: IntArray) -> list[IntArray]:
        """Each harmonic's, among its order's modes."""
        return [sources[(sources >= span.start) & (sources < span.stop)] - span.start for span in self.spans]

    def _sources_by_order(self, sources: IntArray) -> dict[int, IntArray]:
        by_order = {order: np.empty(0, int) for order in self.networks}
        for (order, _), own in zip(self.harmonics, self._own_sources(sources), strict=True):
            by_order[order] = np.union1d(by_order[order], own)
        return by_order

    def _joined_modes(self, by_order: Mapping[int, PortModes]) -> PortModes:
        return PortModes.joined([named_for(harmonic, by_order[harmonic.order]) for harmonic in self.harmonics])

    def _joined_responses(self, by_order: Mapping[int, Responses], sources: IntArray) -> Responses:
        solved = self._sources_by_order(sources)
        pairs = zip(self.harmonics, self._own_sources(sources), strict=True)
        return self._side_by_side(
            [by_order[order].take(sources=np.searchsorted(solved[order], own)) for (order, _), own in pairs]
        )

    def _side_by_side(self, parts: list[Responses]) -> Responses:
        """The responses of all the harmonics, each of which answers its own sources alone."""
        rows = max(part.far_field.shape[1] for part in parts)
        first, *rest = (
            part._replace(far_field=with_terms(part.far_field, 1, rows if number < len(self.carried) else 0))
            for number, part in enumerate(parts)
        )
        return first.apply(lambda *blocks: block_diagonal(blocks), *rest)


def order_problem(problem: Problem, order: int, input_cutoffs: tuple[float, ...], throat: Throat | None) -> Problem:
    """One order of a chain's problem, in the whole of the sections or in a throat."""
    if problem.structure.deviations:
        from hornsim.chain.deviations.layout import laid_out_for_coupling

        problem = laid_out_for_coupling(problem)
    return problem._replace(
        structure=_reached(problem.structure, throat),
        sized_as=problem.sized_as and _reached(problem.sized_as, throat),
        order=order,
        input_cutoffs=input_cutoffs,
    )


def named_for(harmonic: Harmonic, modes: PortModes) -> PortModes:
    """An order's modes, with the names that they have in one of its harmonics."""
    return modes._replace(names=[f"{name}s" for name in modes.names]) if harmonic.is_twin else modes


def _reached(structure: Structure, throat: Throat | None) -> Structure:
    return throat.of(structure) if throat else structure.round_part


def with_terms(far_field: ComplexArray, harmonics: int, rows: int) -> ComplexArray:
    """The far field (F, rows, C) of so many harmonics, with its series padded or cut."""
    count, _, columns = far_field.shape
    series = far_field.reshape(count, 2 * harmonics, far_field.shape[1] // (2 * harmonics), columns)
    terms = rows // (2 * harmonics)
    series = np.pad(series[:, :, :terms], [(0, 0), (0, 0), (0, max(0, terms - series.shape[2])), (0, 0)])
    return series.reshape(count, rows, columns)


def block_diagonal(blocks: Sequence[ComplexArray]) -> ComplexArray:
    """(F, rows, columns) from some such arrays."""
    rows, columns = (side_by_side(block.shape[axis] for block in blocks) for axis in (1, 2))
    whole = np.zeros((len(blocks[0]), rows[-1].stop, columns[-1].stop), complex)
    for block, row, column in zip(blocks, rows, columns, strict=True):
        whole[:, row, column] = block
    return whole
