"""The waves of structures that differ a little from one that is solved, to first order."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.errors import InputError, OutOfReach
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition.circuits import circuits_between
from hornsim.progress import report
from hornsim.solver.blocks.band import make_band, split_bands
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.levels import Level
from hornsim.solver.blocks.perturbation import LayoutMotion
from hornsim.solver.checks import check_problem
from hornsim.solver.record import RunningResults
from hornsim.solver.scattering import Options, Scattering
from hornsim.solver.sensitivity.effects import Adjoint
from hornsim.solver.sensitivity.topology import is_alike, layout_near
from hornsim.solver.setup import Problem
from hornsim.solver.solve import ONE_ORDER, FeedModel
from hornsim.solver.sweep.port_loads import PortLoads
from hornsim.solver.system.network import Network, Perturbed
from hornsim.solver.system.port_modes import PortModes
from hornsim.solver.system.responses import Responses
from hornsim.workers.base import Workers

_SLIVER = 3e-3  # radians: a shorter guide's own error changes with its length about as fast as the waves do
_LEAST_STRETCH = 1e-3  # of a sliver, in a step: the short pieces of a smooth wall that is stretched whole change less
_SHRINK = 1e-3  # of each change, while the waves are worked out from it: the lost power is a difference of squares
_ENTRIES_AT_ONCE = 30_000_000  # of the solutions for all the sources: half a gigabyte


class Changes(NamedTuple):
    """How the arrays of `scattering` change for each of P nearby structures. Its `error` is infinite."""

    scattering: Scattering
    s: ComplexArray  # (P, F, W, D)
    dissipated: RealArray  # (P, F)
    radiation: ComplexArray  # (P, F, 2, N), with N = 0 if there is no outside


class Neighbourhood:
    """The structures that differ a little from one, and have its topology, at frequencies in rising order."""

    def __init__(
        self, structure: Structure, frequencies: RealArray, options: Options, level: Level, model: FeedModel = ONE_ORDER
    ) -> None:
        check_problem(structure, frequencies, options)
        self.structure = structure
        record = model.record(structure, frequencies, options)
        self._record = partial(model.record, frequencies=record.frequencies, options=options)
        self._bands = []
        for rows in split_bands(record.k):
            band = make_band(record.k[rows], level.terms)
            problem = Problem(structure, band, level, order=options.order, extra_kinds=options.extra_kinds)
            self._bands.append((np.arange(len(record.k))[rows], model.network(problem)))
        self._layouts: dict[Structure, dict[Network, Layout]] = {}  # of each that was asked about, in each network

    def has(self, other: Structure) -> bool:
        """Whether the other structure's faces are this one's, moved."""
        layouts = self._layouts[other] = {}
        for _, network in self._bands:
            if (parts := network.split(other)) is None:
                return False
            layouts |= {
                order: layout_near(order.problem, part) for order, part in zip(network.orders, parts, strict=True)
            }
        return all(is_alike(order.layout, layout) for order, layout in layouts.items())

    def stretches_sliver(self, other: Structure) -> bool:
        """Whether a very short guide, or piece of one, has another length in a structure that it `has`."""
        network = self._bands[-1][1].orders[0]
        moved = self._layouts[other][network]
        shortest = _SLIVER / network.problem.band.high
        guides = [pair for pair in zip(network.layout.guides, moved.guides, strict=True) if not pair[0].is_port]
        lengths = [(old.length, new.length) for old, new in guides]
        lengths += [(a.length, b.length) for old, new in guides for a, b in zip(old.pieces, new.pieces, strict=True)]
        return any(old < shortest and abs(new - old) > _LEAST_STRETCH * old for old, new in lengths)

    def changes(self, others: Sequence[Structure], workers: Workers, freezes_loss: bool = False) -> Changes:
        """The changes for structures that it `has`, for one solve and a few set-ups however many they are.

        `freezes_loss` is as `LayoutMotion` has it.
        """
        records = [self._record(self.structure) for _ in range(len(others) + 1)]
        try:
            for rows, network in self._bands:
                network.prepare(workers, lambda _: None)
                motions = {
                    order: LayoutMotion(order.layout, [self._layouts[other][order] for other in others], freezes_loss)
                    for order in network.orders
                }
                linearise = partial(_linearised, motions, workers)
                entries = len(rows) * sum(_entries_each(order, len(others)) for order in network.orders)
                for some in np.array_split(rows, min(len(rows), math.ceil(entries / _ENTRIES_AT_ONCE))):
                    driven = records[0].sources(network.modes)
                    _store(records, others, some, network.perturbed(records[0].k[some], driven, others, linearise))
        except OutOfReach as problem:
            raise InputError(str(problem)) from None
        arrays = (np.array([getattr(record, name) for record in records]) for name in ("s", "dissipated", "radiation"))
        s, dissipated, radiation = ((each[1:] - each[0]) / _SHRINK for each in arrays)
        return Changes(records[0].finished(), s, dissipated, radiation)


def _entries_each(network: Network, structures: int) -> int:
    """About how many numbers the adjoint method holds for each frequency."""
    sizes = network.setup.sizes
    sources = len(network.modes.names) + sum(sizes[n] for n in network.layout.radiating)
    return sources * (sum(sizes) + 10 * structures)


def _linearised(
    motions: Mapping[Network, LayoutMotion], workers: Workers, network: Network, k: RealArray, driven: IntArray
) -> Perturbed:
    motion, modes = motions[network], network.modes
    adjoint = Adjoint(network, k, driven, motion)
    tasks = adjoint.tasks()
    shares = workers.map(adjoint.effects, tasks)
    effects = next(shares)
    for done, more in enumerate(shares, 2):
        effects = effects.plus(more)
        report("derivatives", done / len(tasks))
    ports = np.array(network.layout.ports)[modes.port - 1]

    def at(number: int, share: float) -> tuple[PortModes, Responses]:
        moved = modes._replace(
            cutoffs=modes.cutoffs + share * effects.cutoffs[number],
            eps_r=modes.eps_r + share * motion.fillings[ports, number].real,
            lengths=modes.lengths + share * motion.lengths[ports, number],
        )
        return moved, adjoint.responses.plus(effects.responses_of(number), share)

    return at


def _store(records: list[RunningResults], others: Sequence[Structure], rows: IntArray, perturbed: Perturbed) -> None:
    """The first record takes the solution, and the others take it with their changes."""
    structure = records[0].structure
    modes, responses = perturbed(0, 0.0)
    write_waves(records[0], modes, rows, responses)
    # Nearly dependent functions at the mouth take large changes, whose squares show in a power as small as the loss.
    central = structure.outside is not None and structure.lossy
    for n, (record, other) in enumerate(zip(records[1:], others, strict=True)):
        losses = []
        for share in (-_SHRINK, _SHRINK) if central else (_SHRINK,):
            modes, responses = perturbed(n, share)
            record.structure = replace(structure, circuits=circuits_between(structure.circuits, other.circuits, share))
            write_waves(record, modes, rows, responses)
            losses.append(record.dissipated[rows])
        if central:
            record.dissipated[rows] = records[0].dissipated[rows] + (losses[1] - losses[0]) / 2


def write_waves(record: RunningResults, modes: PortModes, rows: IntArray, responses: Responses) -> None:
    """Stores the responses of a structure with these port modes, which were solved with their true loads."""
    record.store(modes, rows, PortLoads.true(modes, record.sources(modes)).matched(record.k[rows], responses))
