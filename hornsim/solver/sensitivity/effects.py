"""What a change of each block does to a network's responses: the adjoint method.

The system Y u = b is symmetric, so a change δY moves the response to source d, seen at source w, by −u_wᵀ δY u_d. With
the solution for every source, each block's share is a product of small matrices. The form is stationary, so functions
that move with their aperture need no term of their own.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, ComplexArray, IntArray, RealArray
from hornsim.numerics.elimination import side_by_side
from hornsim.solver.blocks.lines import wave_admittances
from hornsim.solver.blocks.perturbation import ApertureMotion, FrozenFactory, GuideMotion, LayoutMotion
from hornsim.solver.blocks.protocol import GuideFields
from hornsim.solver.blocks.uniform.block import UniformBlock
from hornsim.solver.sensitivity.moved_outside import moved_exterior, outside_dimensions
from hornsim.solver.system.network import Excitation, Network
from hornsim.solver.system.port_modes import kept_modes
from hornsim.solver.system.responses import Responses

_GUIDES_PER_TASK = 32  # of those that need no task of their own: each task returns arrays for all the structures


class Effects(NamedTuple):
    """The first-order changes for each of P perturbed structures."""

    responses: Responses  # each array with a first axis of P
    cutoffs: RealArray  # (P, W) of the port modes

    def plus(self, other: "Effects") -> "Effects":
        """The sum of two tasks' effects."""
        return Effects(self.responses.plus(other.responses), self.cutoffs + other.cutoffs)

    def responses_of(self, structure: int) -> Responses:
        """The changes of one perturbed structure's responses."""
        return self.responses.apply(lambda values: values[structure])


class AdjointTask(NamedTuple):
    """A share of the work, for one worker."""

    guides: Sequence[int] | None  # None for the outside
    number: int = 0  # among each block's `derivative_tasks`, or among the ways in which the outside moves


class _Term(NamedTuple):
    """The effect of one way in which one block, or the outside, changes."""

    amounts: Array  # (P,) how much of it each of the structures has
    solved: ComplexArray  # (F, S, D) on the port modes' voltages, then on the radiating apertures' unknowns
    direct: Responses | None = None  # of the outside, on the responses for the same unknowns
    cutoffs: RealArray | None = None  # (W,) of a port


class _PortState(NamedTuple):
    """What a port's block makes of the driven fields on its apertures."""

    currents: ComplexArray  # (F, n, D) that it draws, less those of its sources
    voltages: ComplexArray  # (F, S, D) of its own modes, and 0 for all others
    cutoffs: RealArray  # (W,) of its own modes, and 0 for all others


class Adjoint:
    """A network solved at F wavenumbers for all its S sources, of which D are `driven`."""

    def __init__(self, network: Network, k: RealArray, driven: IntArray, motion: LayoutMotion) -> None:
        self._network = network
        self._k = k
        self._driven = driven
        self._weights = network.problem.band.weights(k)
        self._structures = len(motion.others)
        radiating = network.layout.radiating
        self._modes = len(network.modes.names)
        self._sources = self._modes + sum(network.transform(n).shape[1] for n in radiating)
        self._solution = network.solution(Excitation(k, network.modes.lines(k)[1], np.arange(self._sources)))
        self._mouth = self._fields_on(radiating).unknowns[..., driven]
        voltages = self._solution.port_voltages[..., driven]
        self.responses = network.responses(voltages, self._mouth, self._solution.exterior)
        discretisation = network.setup.discretisation
        factory = FrozenFactory()
        self._motions = [GuideMotion(motion, discretisation, n, factory) for n in range(len(network.layout.guides))]
        self._outside_motion = ApertureMotion(motion, discretisation, radiating, factory)

    def tasks(self) -> list[AdjointTask]:
        """The tasks whose `effects` add up to the whole. There is at least one."""
        counts = {
            motion.number: spec.derivative_tasks(motion)
            for spec, motion in zip(self._network.setup.specs, self._motions, strict=True)
            if motion.apertures
        }
        small = [guide for guide, count in counts.items() if count == 1]
        tasks = [AdjointTask(small[n : n + _GUIDES_PER_TASK]) for n in range(0, len(small), _GUIDES_PER_TASK)]
        tasks += [AdjointTask([guide], n) for guide, count in counts.items() if count > 1 for n in range(count)]
        if self._network.layout.radiating:
            ways = len(self._outside_motion.directions(outside_dimensions).chosen)
            tasks += [AdjointTask(None, n) for n in range(ways)]
        return tasks or [AdjointTask([])]

    def effects(self, task: AdjointTask) -> Effects:
        """One task's share of the changes."""
        if task.guides is None:
            terms = [self._outside_term(task.number)]
        else:
            terms = [term for guide in task.guides for term in self._guide_terms(guide, task.number)]
        amounts = np.array([term.amounts for term in terms]).reshape(-1, self._structures)
        solved = np.array([term.solved for term in terms], complex)
        solved = np.tensordot(
            amounts.T, solved.reshape(len(amounts), len(self._k), self._sources, len(self._driven)), 1
        )
        effects = Effects(self._responses_to(solved), np.zeros((self._structures, self._modes)))
        for term in terms:
            if term.direct is not None:
                for total, change in zip(effects.responses, term.direct, strict=True):
                    total += np.multiply.outer(term.amounts, change)
            if term.cutoffs is not None:
                effects.cutoffs[:] += np.outer(term.amounts.real, term.cutoffs)
        return effects

    def _responses_to(self, solved: ComplexArray) -> Responses:
        """The changes of the responses, from those (P, F, S, D) of the port voltages and the radiating unknowns."""
        count, frequencies, sources, driven = solved.shape
        columns = solved.transpose(1, 2, 0, 3).reshape(frequencies, sources, count * driven)
        found = self._network.responses(columns[:, : self._modes], columns[:, self._modes :], self._solution.exterior)
        return found.apply(lambda values: values.reshape(*values.shape[:2], count, driven).transpose(2, 0, 1, 3).copy())

    def _fields_on(self, apertures: Sequence[int]) -> GuideFields:
        each = [self._solution.apertures[n] for n in apertures]
        unknowns = np.concatenate([np.empty((len(self._k), 0, self._sources), complex), *each], axis=1)
        spans = side_by_side(values.shape[1] for values in each)
        return GuideFields(self._k, self._weights, unknowns, spans, self._driven)

    def _guide_terms(self, guide: int, task: int) -> Iterator[_Term]:
        motion = self._motions[guide]
        fields = self._fields_on(motion.apertures)
        if self._network.layout.guides[guide].is_port:
            yield from self._port_terms(motion, fields)
        else:
            for amounts, reaction in self._network.blocks[guide].derivatives(motion, fields, task):
                yield _Term(amounts, -reaction)

    def _port_terms(self, motion: GuideMotion, fields: GuideFields) -> Iterator[_Term]:
        """A port is more than its block: its modes, which are the sources and are read, move with it."""
        blocks, amounts = self._network.port(motion.number).variations(motion)
        if len(amounts):
            before, *states = (self._port_state(motion.number, block, fields) for block in blocks)
            for of_step, after in zip(amounts, states, strict=True):
                solved = after.voltages - before.voltages - fields.reaction(after.currents - before.currents)
                yield _Term(of_step, solved, cutoffs=after.cutoffs - before.cutoffs)

    def _port_state(self, guide: int, block: UniformBlock, fields: GuideFields) -> _PortState:
        network, sums = self._network, block.sums
        own = np.flatnonzero(network.modes.port == network.layout.ports.index(guide) + 1)
        kept = kept_modes(network.port(guide).spec, sums)
        overlaps = np.concatenate(sums.low, axis=1)
        low = overlaps @ fields.unknowns[..., self._driven]
        admittances = wave_admittances(sums.cutoffs, sums.is_te, self._k[:, None], np.array(block.spec.eps))[1]
        currents = fields.currents(block.susceptances(self._k, self._weights))
        currents += overlaps.T @ (admittances[..., None] * low) - overlaps[kept].T @ (own[:, None] == self._driven)
        voltages = np.zeros((len(self._k), self._sources, len(self._driven)), complex)
        voltages[:, own] = low[:, kept]
        cutoffs = np.zeros(self._modes)
        cutoffs[own] = sums.cutoffs[kept]
        return _PortState(currents, voltages, cutoffs)

    def _outside_term(self, way: int) -> _Term:
        """The outside has too many dimensions to step each, so it is differenced whole, towards one structure."""
        chosen, amounts = self._outside_motion.directions(outside_dimensions)
        exterior, share = moved_exterior(self._network, self._outside_motion, chosen[way])
        moved = [exterior.response(k) for k in self._k.tolist()]
        pairs = zip(moved, self._solution.exterior, strict=True)
        change = np.stack([new.admittance - old.admittance for new, old in pairs])
        reaction = self._fields_on(self._network.layout.radiating).reaction(change @ self._mouth)
        direct = self._network.responses(self.responses.ports, self._mouth, moved).apply(np.subtract, self.responses)
        return _Term(amounts[:, way] / share, -reaction, direct)
