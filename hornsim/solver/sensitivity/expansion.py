"""Solves many structures near one, at a few frequencies, with no set-up of their own.

The blocks are expanded in their dimensions, and not the waves, so a sharp resonance moves as it should.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations_with_replacement

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.errors import InputError
from hornsim.geometry.structure import Structure
from hornsim.numerics.elimination import Entry, Stage, schur_complement, side_by_side
from hornsim.solver.blocks.band import make_band
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.levels import Level
from hornsim.solver.blocks.perturbation import ROUNDING
from hornsim.solver.ports import driven_ports
from hornsim.solver.record import RunningResults
from hornsim.solver.scattering import Options, Scattering
from hornsim.solver.sensitivity.changes import write_waves
from hornsim.solver.sensitivity.linear_outside import LinearOutside
from hornsim.solver.sensitivity.quadratic_blocks import QuadraticBlock, quadratic_blocks
from hornsim.solver.sensitivity.stencils import NotExpandable, sizes_of, stencils
from hornsim.solver.sensitivity.topology import is_alike, layout_near
from hornsim.solver.setup import Problem
from hornsim.solver.system.network import Excitation, Network
from hornsim.waveguide.names import parse_mode
from hornsim.workers.base import Workers

_GUIDES_PER_TASK = 16  # each is built a dozen times, so this is a fraction of a second


class Expansion:
    """A reduced model at frequencies that share a set-up. It raises NotExpandable for smooth walls and parts.

    The `probes` have errors in every dimension, of the size that is to come. Each of the `singles` has an error in one;
    only an outside asks for them.
    """

    def __init__(
        self,
        structure: Structure,
        hertz: RealArray,
        options: Options,
        level: Level,
        probes: Sequence[Structure],
        singles: Callable[[], Iterable[Structure]],
    ) -> None:
        if not structure.is_round or parse_mode(options.mode).is_twin:
            raise NotExpandable
        self._hertz = hertz
        self._options = options
        self._k = hertz * WAVENUMBER_PER_HZ
        self._network = network = Network(
            Problem(
                structure, make_band(self._k, level.terms), level, None, options.order, extra_kinds=options.extra_kinds
            )
        )
        layouts = [layout for each in probes if is_alike(network.layout, layout := layout_near(network.problem, each))]
        if 2 * len(layouts) <= len(probes):
            raise NotExpandable
        self._stencils = stencils(network.setup, layouts)
        self._sizes = sizes_of(network.layout)
        self._reach = np.full(self._sizes.size, np.inf)
        for stencil in self._stencils:
            np.minimum.at(self._reach, stencil.places, stencil.reach)
        self._outside = None
        if network.layout.radiating:
            moved = [layout_near(network.problem, each) for each in singles()]
            if not moved or not all(is_alike(network.layout, layout) for layout in moved):
                raise NotExpandable
            self._outside = LinearOutside(network, self._k, self._stencils, moved)
        self._blocks: list[QuadraticBlock] = []

    @property
    def set_ups(self) -> float:
        """About how many whole set-ups it costs to build."""
        inside = float(np.mean([len(stencil.points) for stencil in self._stencils]))
        return max(inside, self._outside.count if self._outside else 0)

    @property
    def nbytes(self) -> float:
        """The most memory that it holds once it is built."""
        layout = self._network.layout
        sizes = self._network.setup.sizes
        entries = 0
        for stencil in self._stencils:
            pairs = combinations_with_replacement(layout.guides[stencil.guide].apertures, 2)
            entries += len(stencil.points) * sum(sizes[p] * sizes[q] for p, q in pairs)
        return entries * len(self._k) * (16 if layout.structure.lossy else 8)

    def build(self, workers: Workers) -> None:
        """Builds the quadratic blocks. Call it before anything is solved."""
        self._network.blocks.build(workers)
        runs = [self._stencils[n : n + _GUIDES_PER_TASK] for n in range(0, len(self._stencils), _GUIDES_PER_TASK)]
        built = workers.map(partial(quadratic_blocks, self._network, self._k), runs)
        self._blocks = [block for run in built for block in run]
        if self._outside:
            self._outside.build(workers)

    def scatter(self, structures: Sequence[Structure]) -> list[Scattering | None]:
        """The waves of each structure, with no error estimate. None for one of another topology, or out of reach."""
        network = self._network
        near = {}
        for n, structure in enumerate(structures):
            if is_alike(network.layout, layout := layout_near(network.problem, structure)):
                change = (sizes_of(layout) - self._sizes).ravel()
                if (np.abs(change) <= self._reach).all():
                    near[n] = layout, change * (np.abs(change) > ROUNDING)
        found: list[Scattering | None] = [None] * len(structures)
        if not near:
            return found
        changes = np.array([change for _, change in near.values()])
        ports = sorted((block for block in self._blocks if block.cutoffs.size), key=lambda block: block.nodes[-1])
        cutoffs = np.concatenate([port.stencil.weights(changes) @ port.cutoffs for port in ports], axis=1)
        complements = self._schur_complements(changes).swapaxes(0, 1)
        for (n, (layout, _)), own, schur in zip(near.items(), cutoffs, complements, strict=True):
            with suppress(InputError):  # the input is cut off
                found[n] = self._waves(layout, own, schur)
        return found

    def _waves(self, layout: Layout, cutoffs: RealArray, schur: ComplexArray) -> Scattering | None:
        network, options = self._network, self._options
        hertz, entering = driven_ports(layout.structure, self._hertz, options.port, options.mode)
        if len(hertz) < len(self._hertz):
            return None
        record = RunningResults(layout.structure, hertz, entering, options)
        ports = [layout.guides[layout.ports[port - 1]] for port in network.modes.port]
        eps_r, lengths = np.array([(port.region.eps_r, port.length) for port in ports]).T
        modes = network.modes._replace(cutoffs=cutoffs, eps_r=eps_r, lengths=lengths)
        loads = self._outside.loads(layout).__getitem__ if self._outside else None
        excitation = Excitation(self._k, modes.lines(self._k)[1], record.sources(modes), loads)
        write_waves(record, modes, np.arange(len(hertz)), network.respond_from(excitation, schur).to_ports)
        return record.finished()

    def _schur_complements(self, changes: RealArray) -> ComplexArray:
        """(F, N, n, n) for `Network.respond_from`. The guides that no change moves are eliminated just once."""
        layout = self._network.layout
        count = len(self._k)
        sizes = {n: span.stop - span.start for b in self._blocks for n, span in zip(b.nodes, b.spans, strict=True)}
        last = [*map(self._network.port_node, layout.ports), *layout.radiating]
        moving = [block for block in self._blocks if changes[:, block.stencil.places].any()]
        still = [block for block in self._blocks if not changes[:, block.stencil.places].any()]
        shared: list[Entry] = []
        if still:
            wanted = {*last, *(node for block in moving for node in block.nodes)}
            kept = {node: sizes[node] for node in sorted(wanted & {node for block in still for node in block.nodes})}
            matrix = schur_complement(_stages(still, changes[:1]), kept, count)
            spans = zip(kept, side_by_side(kept.values()), strict=True)
            for (p, rows), (q, columns) in combinations_with_replacement(spans, 2):
                if (part := matrix[:, rows, columns]).any():
                    shared.append((p, q, part.repeat(len(changes), axis=0)))
        stages = [Stage(0, shared), *_stages(moving, changes)]
        matrix = schur_complement(stages, {node: sizes[node] for node in last}, count * len(changes))
        return matrix.reshape(count, len(changes), *matrix.shape[1:])


def _stages(blocks: list[QuadraticBlock], changes: RealArray) -> Iterator[Stage]:
    """The entries of blocks that are in their order along the axis, after the changes (N, places)."""
    return (Stage(min(block.nodes), block.entries(changes)) for block in blocks)
