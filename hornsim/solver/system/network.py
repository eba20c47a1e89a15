"""The linear system of one band at one accuracy, from the apertures' unknowns to the ports' voltages.

Each aperture is a node of the elimination, and so are the currents of each port's kept modes. The ports and the
radiating apertures are not eliminated: their Schur complement is real without loss, and is terminated last of all.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, cast

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.geometry.structure import Structure
from hornsim.numerics.elimination import EliminationStep, Entry, Stage, back_substitute, schur_complement, side_by_side
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.plan import tail_for
from hornsim.solver.blocks.protocol import Susceptances
from hornsim.solver.blocks.uniform.block import UniformBlock
from hornsim.solver.resources.batches import assembly_batches
from hornsim.solver.resources.store import BlockStore
from hornsim.solver.setup import Problem, Setup
from hornsim.solver.system.port_modes import CLOSING_SUSCEPTANCE, PortModes, close_port, kept_modes, port_modes
from hornsim.solver.system.probes import InternalProbes, spread_probes
from hornsim.solver.system.responses import ProbedResponses, Responses
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.tail import TailSpec
from hornsim.workers.base import Workers

if TYPE_CHECKING:
    from hornsim.exterior.response import Exterior, ExteriorResponse, UnmeshedExterior


class Excitation(NamedTuple):
    """What to solve for: at F wavenumbers, a unit current source on each of C port modes in turn."""

    k: RealArray  # (F,)
    terminations: ComplexArray  # (F, W) the admittance that each port mode sees
    sources: IntArray  # (C,) among the port modes; one past them is on a function of the radiating apertures
    outside: "Callable[[float], ExteriorResponse] | None" = None  # stands in for the exterior's own response
    probes: InternalProbes = InternalProbes()
    outsides: "Mapping[int, Callable[[float], ExteriorResponse] | None]" = {}  # each order's `outside`, for several


class NetworkSolution(NamedTuple):
    """The whole solution for an excitation."""

    apertures: list[ComplexArray]  # each aperture's unknowns, (F, functions, C)
    port_voltages: ComplexArray  # (F, W, C)
    exterior: "list[ExteriorResponse]"  # at each wavenumber; empty with no outside


class _Terminated(NamedTuple):
    """The solution on the nodes that are not eliminated. Its sources are the excitation's, then the driven probes."""

    unknowns: ComplexArray  # the port modes' currents, then the radiating apertures' unknowns
    port_voltages: ComplexArray
    probe_fields: ComplexArray
    exterior: "list[ExteriorResponse]"


Respond = Callable[["Network", Excitation], ProbedResponses]  # solves one azimuthal order
# The modes and the responses with true loads, to first order, a share of the way to one of some nearby structures.
Perturbed = Callable[[int, float], tuple[PortModes, Responses]]
Linearise = Callable[["Network", RealArray, IntArray], Perturbed]  # one order, at some wavenumbers, for some sources


class _Orders(Protocol):
    """The network of one azimuthal order, or those of several that something joins."""

    @property
    def problem(self) -> Problem:
        """All that decides it."""

    @property
    def modes(self) -> PortModes:
        """The ports' modes that can be driven, and whose voltages are among the responses."""

    @property
    def orders(self) -> "Sequence[Network]":
        """The network of each azimuthal order in it."""

    def prepare(self, workers: Workers, progress: Callable[[float], None]) -> None:
        """Builds all that does not depend on the frequency. It raises OutOfReach if memory is short."""


class SweptNetwork(_Orders, Protocol):
    """What a sweep samples."""

    def internal_probes(self, driven: IntArray) -> InternalProbes:
        """Probes for the waves that these port modes drive."""

    def compose(self, excitation: Excitation, respond: Respond) -> ProbedResponses:
        """Its responses, from those that `respond` gives for its `orders`."""


class PerturbedNetwork(_Orders, Protocol):
    """What a derivative is taken of."""

    def split(self, other: Structure) -> list[Structure] | None:
        """What each of its `orders` takes of a nearby structure. None if that has other ports."""

    def perturbed(self, k: RealArray, driven: IntArray, others: Sequence[Structure], linearise: Linearise) -> Perturbed:
        """Its responses in nearby structures, from those that `linearise` gives for its `orders`."""


class Network:
    """The blocks of a problem, joined through their apertures. It can be swept and perturbed."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.setup = Setup(problem)
        self.layout = self.setup.layout
        self.blocks = BlockStore(self.setup)

    def __reduce__(self) -> tuple[Any, ...]:
        return _network_for, (self.problem,)  # another process builds its own, once

    @cached_property
    def modes(self) -> PortModes:
        """The ports' modes that can be driven, and whose voltages are among the responses."""
        guides = self.layout.ports
        return port_modes([self.layout.guides[n] for n in guides], [*map(self.port, guides)], self.problem.order)

    @property
    def orders(self) -> "Sequence[Network]":
        return (self,)

    def prepare(self, workers: Workers, progress: Callable[[float], None]) -> None:
        self.blocks.build(workers, progress)

    def compose(self, excitation: Excitation, respond: Respond) -> ProbedResponses:
        return respond(self, excitation)

    def split(self, other: Structure) -> list[Structure] | None:
        return [other] if other.is_round else None

    def perturbed(self, k: RealArray, driven: IntArray, others: Sequence[Structure], linearise: Linearise) -> Perturbed:
        return linearise(self, k, driven)

    def port(self, guide: int) -> UniformBlock:
        """The block of a guide that is a port. Every port is a uniform guide."""
        return cast(UniformBlock, self.blocks[guide])

    def port_node(self, guide: int) -> int:
        """The node, in the elimination, of the kept modes of a guide that is a port."""
        return len(self.layout.apertures) + self.layout.ports.index(guide)

    def transform(self, aperture: int) -> RealArray:
        """The matrix that mixes an aperture's raw functions into its `basis`."""
        guide = self.layout.apertures[aperture].guides[0]
        return self.blocks[guide].transforms[self.layout.guides[guide].apertures.index(aperture)]

    def basis(self, aperture: int) -> Basis:
        """The functions whose coefficients are an aperture's unknowns."""
        return Basis(self.setup.plan.bases[aperture]).mixed(self.transform(aperture))

    def internal_probes(self, driven: IntArray) -> InternalProbes:
        """Probes for the waves that these port modes drive. Only at order 0 do TE and TM keep apart."""
        closed = self.setup.plan.bases[: len(self.layout.apertures) - len(self.layout.radiating)]
        return spread_probes(closed, self.modes.is_te[driven] | (self.problem.order > 0))

    @cached_property
    def exterior(self) -> "Exterior | None":
        """What the radiating apertures look into."""
        if spec := self.setup.outside:
            from hornsim.solver.blocks.parts.block import MeshedExterior

            return MeshedExterior(self.blocks.cached(spec, lambda: spec.build(self.blocks.factory)))
        return self._unmeshed_exterior

    @cached_property
    def _unmeshed_exterior(self) -> "UnmeshedExterior | None":
        spec = self.setup.unmeshed_outside
        if spec is None:
            return None
        radiating = self.layout.radiating
        plan = self.setup.plan
        k_top = self.problem.band.high
        accuracy = self.problem.accuracy

        def build() -> "UnmeshedExterior":
            return spec.build([self.basis(n) for n in radiating], self._exterior_tail(), k_top, accuracy.number)

        apertures = tuple((plan.bases[n], plan.normalisers[n]) for n in radiating)
        return self.blocks.cached((spec, apertures, k_top, accuracy), build)

    def _exterior_tail(self) -> TailSpec:
        level = LEVELS[self.problem.accuracy.number - 1]
        bases = self.setup.discretisation.bases(self.layout.radiating)
        return tail_for(bases, level.cutoff_ratio * self.problem.band.high, level)

    def exterior_response(self, k: float) -> "ExteriorResponse":
        """The exterior's response at one wavenumber, as a task for another process."""
        assert self.exterior is not None
        return self.exterior.response(k)

    def exterior_towards(self, structure: Structure, share: float, bases: list[Basis]) -> "Exterior":
        """The flange or the body, a share of the way towards that of a structure that differs a little."""
        assert self._unmeshed_exterior is not None
        return self._unmeshed_exterior.moved(structure, share, bases, self._exterior_tail())

    def respond(self, excitation: Excitation) -> ProbedResponses:
        """Solves in one pass along the structure, with no back substitution."""
        return self.respond_from(excitation, self._schur_complement(excitation.k, excitation.probes, None))

    def respond_from(self, excitation: Excitation, schur: Array) -> ProbedResponses:
        """The responses, from the Schur complement on the ports' currents, the radiating apertures and any probes."""
        found = self._terminate(excitation, schur)
        mouth = found.unknowns[:, len(self.modes.names) :]
        responses = self.responses(found.port_voltages, mouth, found.exterior)._replace(probes=found.probe_fields)
        count = len(excitation.sources)
        return ProbedResponses(responses.take(sources=slice(count)), responses.take(sources=slice(count, None)))

    def responses(
        self, port_voltages: ComplexArray, mouth: ComplexArray, exterior: "Sequence[ExteriorResponse]"
    ) -> Responses:
        """All that follows from the port modes' voltages and from the radiating apertures' unknowns (F, n, C)."""
        responses = Responses.at_ports(port_voltages)
        if not exterior:
            return responses
        series = np.stack([each.series.reshape(-1, mouth.shape[1]) for each in exterior])
        responses = responses._replace(far_field=series @ mouth)
        if not self.problem.structure.lossy:
            return responses
        return responses._replace(
            mouth_voltages=mouth,
            mouth_currents=np.stack([each.admittance for each in exterior]) @ mouth,
            metal_currents=np.stack([each.dissipation for each in exterior]) @ mouth,
        )

    def solution(self, excitation: Excitation) -> NetworkSolution:
        """Solves for the field on every aperture, by back substitution. The excitation must have no probes."""
        steps: list[EliminationStep] = []
        found = self._terminate(excitation, self._schur_complement(excitation.k, excitation.probes, steps))
        return NetworkSolution(self._apertures(steps, found.unknowns), found.port_voltages, found.exterior)

    def unit_solution(self, k: RealArray, probes: InternalProbes) -> tuple[Array, list[Array]]:
        """The Schur complement (F, S, S) before anything is terminated, as `respond_from` takes it.

        With it come each aperture's unknowns (F, n, S), for a unit value of each of its S variables in turn.
        """
        steps: list[EliminationStep] = []
        schur = self._schur_complement(k, probes, steps)
        return schur, self._apertures(steps, np.broadcast_to(np.eye(schur.shape[1], dtype=schur.dtype), schur.shape))

    def _apertures(self, steps: list[EliminationStep], kept: Array) -> list[Array]:
        """Each aperture's unknowns, from the values (F, S, C) of the variables of a Schur complement."""
        spans = side_by_side(self._kept_sizes.values())
        given = {node: kept[:, span] for node, span in zip(self._kept_sizes, spans, strict=True)}
        host = self.port_node(self.layout.ports[0])
        given[host] = np.concatenate([given[host], kept[:, spans[-1].stop :]], axis=1)
        known = back_substitute(steps, given)
        for node in range(len(self.layout.apertures)):
            if node not in known:  # it is between two dead ends, and has no field
                known[node] = np.zeros((len(kept), self.transform(node).shape[1], kept.shape[2]), kept.dtype)
        return [known[node] for node in range(len(self.layout.apertures))]

    @cached_property
    def _kept_sizes(self) -> dict[int, int]:
        """The nodes that are not eliminated: the ports' currents, then the radiating apertures."""
        ports = enumerate(self.layout.ports, 1)
        sizes = {self.port_node(guide): int((self.modes.port == port).sum()) for port, guide in ports}
        return sizes | {node: self.transform(node).shape[1] for node in self.layout.radiating}

    def _schur_complement(self, k: RealArray, probes: InternalProbes, steps: list[EliminationStep] | None) -> Array:
        """(F, n, n) on the ports' currents, the radiating apertures and the probes, in that order."""
        # The probes' currents follow the first port's in its node, which spares each step of the elimination a node.
        host = self.port_node(self.layout.ports[0])
        first = self._kept_sizes[host]
        last = first + len(probes.places)
        waiting: dict[int, list[tuple[int, int]]] = {}
        for column, (node, function) in enumerate(probes.places, first):
            waiting.setdefault(node, []).append((function, column))

        def with_probes(entries: Iterable[Entry]) -> Iterator[Entry]:
            for p, q, block in entries:
                yield p, q, block
                for function, column in waiting.pop(p, ()):
                    coupling = np.zeros((*block.shape[:2], column + 1))
                    coupling[:, function, column] = 1
                    yield p, host, coupling

        stages = (Stage(lowest, with_probes(entries)) for lowest, entries in self._stages(k))
        schur = schur_complement(stages, self._kept_sizes | {host: last}, len(k), steps)
        order = np.r_[:first, last : schur.shape[1], first:last]
        return schur[:, order[:, None], order]

    def _stages(self, k: RealArray) -> Iterator[Stage]:
        """Each guide's entries, in the order of its first aperture."""
        weights = self.problem.band.weights(k)
        for guides in assembly_batches(self.setup, self.blocks.memory.blocks_fit, len(k)):
            runs = groupby((self.blocks[guide] for guide in guides), lambda block: type(block))
            found = (each for kind, blocks in runs for each in kind.susceptances_of(list(blocks), k, weights))
            for guide, susceptances in zip(guides, found, strict=True):
                yield Stage(min(self.layout.guides[guide].apertures, default=0), self._entries(guide, k, susceptances))

    def _entries(self, guide: int, k: RealArray, susceptances: Susceptances) -> Iterator[Entry]:
        nodes = self.layout.guides[guide].apertures
        if self.layout.guides[guide].is_port:
            port = self.port(guide)
            kept = kept_modes(port.spec, port.sums)
            close_port(susceptances, port.spec, port.sums, kept, k)
            for node, low in zip(nodes, port.sums.low, strict=True):
                yield node, self.port_node(guide), np.broadcast_to(low[kept].T, (len(k), *low[kept].T.shape))
        for (p, q), entry in susceptances.items():
            yield nodes[p], nodes[q], entry

    def _terminate(self, excitation: Excitation, schur: Array) -> _Terminated:
        """Puts the true terminations on the ports and the outside on the radiating apertures, and solves."""
        schur = schur.astype(complex, copy=False)
        mode_count, probe_count = len(self.modes.names), len(excitation.probes.places)
        ports, mouth, probes = side_by_side([mode_count, schur.shape[1] - mode_count - probe_count, probe_count])
        unit = np.eye(schur.shape[1])
        matrix = schur.copy()
        matrix[:, ports] *= (1j * excitation.terminations + CLOSING_SUSCEPTANCE)[:, :, None]
        matrix[:, ports] += unit[ports]
        matrix[:, probes] = unit[probes]  # a probe draws no current
        exterior = []
        if self.exterior:
            exterior = [(excitation.outside or self.exterior_response)(k) for k in excitation.k.tolist()]
        for row, response in enumerate(exterior):
            matrix[row, mouth, mouth] -= 1j * response.admittance
        sources = np.concatenate([excitation.sources, probes.start + excitation.probes.driven])
        unknowns: Array = np.linalg.solve(matrix, unit[None, :, sources] * np.where(sources < mode_count, 1j, -1j))
        return _Terminated(unknowns[:, : mouth.stop], schur[:, ports] @ unknowns, schur[:, probes] @ unknowns, exterior)


@lru_cache(maxsize=1)
def _network_for(problem: Problem) -> Network:
    return Network(problem)
