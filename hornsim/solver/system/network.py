"""The linear system of one band at one accuracy, from the apertures' unknowns to the ports' voltages."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray, IntArray, RealArray
from hornsim.geometry.structure import Outline, Structure, Wall
from hornsim.numerics.elimination import Entry, Stage, Step, back_substitute, schur_complement, side_by_side
from hornsim.solver.blocks.cache import SETUPS
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.lines import wave_admittances
from hornsim.solver.blocks.plan import tail_for
from hornsim.solver.blocks.uniform.sums import Block, BlockSpec, low_factors, susceptances
from hornsim.solver.system.setup import Problem, Setup
from hornsim.solver.system.taps import Taps, spread_taps
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.names import mode_names

if TYPE_CHECKING:
    from hornsim.exterior.response import Exterior, ExteriorResponse

KEPT_MARGIN = 1.2  # a port's modes with cutoffs up to this many times the band's top are terminated last of all

# The elimination is real, so it sees each port closed by a susceptance. This one is no round number, so that no
# designed length, such as a quarter wave, makes part of the structure resonate exactly.
_CLOSING = 0.6180339887
_MODES_AT_ONCE = 20_000  # low modes times frequencies


class PortModes(NamedTuple):
    """The W modes of all the ports that propagate in the band or nearly do, with each port's lowest TE mode."""

    port: IntArray  # (W,) from 1
    names: list[str]
    cutoffs: RealArray  # (W,) κ
    is_te: BoolArray  # (W,)
    eps_r: RealArray  # (W,)
    lengths: RealArray  # (W,) from the port's first junction to its reference plane

    def lines(self, k: RealArray) -> tuple[ComplexArray, ComplexArray]:
        """γ and Y, each (F, W)."""
        return wave_admittances(self.cutoffs, self.is_te, k[:, None], self.eps_r)


class Request(NamedTuple):
    """Solve at F wavenumbers, with a unit current source on each of the C port modes in `sources` in turn."""

    k: RealArray  # (F,)
    terminations: ComplexArray  # (F, W) the admittance that each port mode sees
    sources: IntArray  # (C,)
    outside: "Callable[[float], ExteriorResponse] | None" = None  # stands in for the exterior's own loads
    taps: Taps = Taps()


class Network:
    """Gives responses (F, rows, C). The first W rows are the port modes' voltages.

    With an outside, the far field's series follows. If the structure is also lossy, so do the radiating apertures'
    voltages, their currents, and the part of those currents that the outside metal takes. The rows and
    columns of a request's taps come last.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.setup = problem, Setup(problem)
        self.layout = self.setup.layout
        self._closed = len(self.layout.apertures) - len(self.layout.radiating)  # the apertures that are eliminated

    def __reduce__(self) -> tuple[Any, ...]:
        return _network_for, (self.problem,)  # another process builds its own, once

    @cached_property
    def modes(self) -> PortModes:
        """The same for every accuracy."""
        rows = []
        for port, guide in enumerate(self.layout.ports, 1):
            block, given = self.setup.uniform(guide)[1], self.layout.guides[guide]
            names = mode_names(self.problem.order, given.region.inner > 0, block.is_te)
            for n in np.flatnonzero(self.kept(guide, block)):
                rows.append((port, names[n], block.cutoffs[n], block.is_te[n], given.region.eps_r, given.length))
        ports, labels, *rest = zip(*rows, strict=True)
        return PortModes(np.array(ports), list(labels), *map(np.array, rest))

    @cached_property
    def exterior(self) -> "Exterior | None":
        """What the radiating apertures look into."""
        if not self.layout.radiating:
            return None
        if self.layout.outside:
            from hornsim.solver.blocks.parts.block import MeshedExterior

            return MeshedExterior(self.setup.outside_block())
        from hornsim.exterior.model import outside_key

        problem, plan, radiating = self.problem, self.setup.plan, self.layout.radiating
        apertures = tuple((plan.bases[n], plan.scalers[n]) for n in radiating)
        key, owner = (outside_key(problem.structure), apertures, problem.band.high, problem.accuracy), object()
        exterior: Exterior | None = SETUPS.get(key, owner)
        if exterior is None:
            exterior = self.exterior_of([self.setup.basis(n) for n in radiating])
            SETUPS.put(key, exterior, exterior.nbytes, owner)
        return exterior

    def load(self, k: float) -> "ExteriorResponse":
        """The exterior's, as a task for another process."""
        assert self.exterior is not None
        return self.exterior.response(k)

    def exterior_of(self, bases: list[Basis], towards: tuple[Structure, float] | None = None) -> "Exterior":
        """The flange or the body of this structure, or a share of the way towards one that differs a little."""
        from hornsim.exterior.model import make_exterior

        level, k_top = LEVELS[self.problem.accuracy.number - 1], self.problem.band.high
        tail = tail_for(tuple(self.setup.plan.bases[n] for n in self.layout.radiating), level.own * k_top, level)
        sized_as = self.exterior if towards else None
        return make_exterior(self.problem.structure, bases, tail, k_top, level.number, sized_as, towards)

    def check_next_level(self) -> None:
        """Raises OutOfReach, before any work is spent on this level, if the next would not fit in memory."""
        structure, level = self.problem.structure, self.problem.accuracy.number
        self.setup.check_level(level + 1)
        if isinstance(structure.outside, Wall | Outline) and not self.layout.outside:
            from hornsim.exterior.model import outside_mesh

            bases = [self.setup.plan.bases[n] for n in self.layout.radiating]
            outside_mesh(structure, bases, self.problem.band.high, level + 1)

    @cached_property
    def seconds_each(self) -> float:
        """A rough time for one frequency, good only for deciding how to share the work."""
        inside = sum(5e-6 + 1.2e-9 * size**3 for size in self.setup.sizes) * (3 if self.problem.structure.lossy else 1)
        inside += sum(spec.seconds_each for spec in self.setup.specs if not isinstance(spec, BlockSpec))
        return inside + (self.exterior.seconds_each if self.exterior else 0)

    @property
    def seconds_per_pass(self) -> float:
        """As `seconds_each`, for what Python takes however few the frequencies are."""
        return len(self.layout.guides) * (4e-4 if self.problem.structure.lossy else 1.5e-4)

    def respond(self, request: Request) -> ComplexArray:
        """One pass along the structure."""
        return self.terminated(request, self._eliminated(request, None))

    def taps(self, driven: IntArray) -> Taps:
        """For these port modes. Only at order 0 do the two types keep apart, so that it matters which is tapped."""
        return spread_taps(self.setup.plan.bases[: self._closed], self.modes.is_te[driven] | (self.problem.order > 0))

    def terminated(self, request: Request, remainder: ComplexArray) -> ComplexArray:
        """The responses, from what an elimination leaves on the ports' currents, the radiating apertures and taps."""
        unknowns, voltages, loads = self._close(request, remainder)
        first_tap = remainder.shape[1] - len(request.taps.places)
        rows = self.response_rows(voltages, unknowns[:, len(self.modes.names) : first_tap], loads)
        return np.concatenate([rows, remainder[:, first_tap:] @ unknowns], axis=1)

    def response_rows(
        self, voltages: ComplexArray, fields: ComplexArray, loads: list["ExteriorResponse"]
    ) -> ComplexArray:
        """From the port modes' voltages and the radiating apertures' unknowns, in which they are linear."""
        if self.exterior is None:
            return voltages
        rows = [voltages, np.stack([load.series.reshape(-1, fields.shape[1]) for load in loads]) @ fields]
        if self.problem.structure.lossy:
            rows += [fields, np.stack([load.admittance for load in loads]) @ fields]
            rows.append(np.stack([load.dissipation for load in loads]) @ fields)
        return np.concatenate(rows, axis=1)

    def aperture_fields(self, request: Request) -> tuple[list[ComplexArray], ComplexArray]:
        """Every aperture's unknowns, each (F, size, C), and the port modes' voltages."""
        return self.solution(request)[:2]

    def solution(self, request: Request) -> tuple[list[ComplexArray], ComplexArray, list["ExteriorResponse"]]:
        """As `aperture_fields`, with the outside's loads. Sources after the port modes are on radiating functions."""
        steps: list[Step] = []
        unknowns, voltages, loads = self._close(request, self._eliminated(request, steps))
        known = back_substitute(steps, {node: unknowns[:, span] for node, span in self._spans.items()})
        shape = len(request.k), len(request.sources)
        # An aperture between two dead ends has no step, and no field.
        fields = [
            known[n] if n in known else np.zeros((shape[0], self.setup.basis(n).size, shape[1]), complex)
            for n in range(len(self.layout.apertures))
        ]
        return fields, voltages, loads

    def meshed_outside(self, k: float, unknowns: list[ComplexArray], points: ComplexArray) -> ComplexArray:
        """(3, P) the field at points z + jr for every aperture's unknowns, from the plane of `layout.outside` on.

        It is NaN before that plane, inside the horn, and in the metal.
        """
        assert self.layout.outside is not None
        bases, fields = [self.setup.basis(n) for n in self.layout.radiating], unknowns[self.layout.radiating[0] :]
        return self.setup.outside_block().field_at(
            k, bases, np.concatenate(fields), points - self.layout.outside.extent.start
        )

    def kept(self, guide: int, block: Block) -> BoolArray:
        """Which of a port's low modes are among `modes`."""
        limit = KEPT_MARGIN * self.problem.band.high * self.layout.guides[guide].region.eps_r ** 0.5
        return (block.cutoffs < limit) | (np.arange(len(block.cutoffs)) == 0)

    @cached_property
    def _spans(self) -> dict[int, slice]:
        """Where the nodes that are never eliminated stand: the ports' currents, then the radiating apertures."""
        first = len(self.layout.apertures)
        sizes = {first + n: int((self.modes.port == n + 1).sum()) for n in range(len(self.layout.ports))}
        sizes |= {n: self.setup.basis(n).size for n in self.layout.radiating}
        return dict(zip(sizes, side_by_side(sizes.values()), strict=True))

    def _eliminated(self, request: Request, steps: list[Step] | None) -> ComplexArray:
        port = len(self.layout.apertures)  # the first carries the taps, which spares each step a node
        sizes = {n: span.stop - span.start for n, span in self._spans.items()}
        waiting = {node: (function, sizes[port] + n) for n, (node, function) in enumerate(request.taps.places)}
        sizes[port] += len(waiting)

        def tapped(entries: Iterable[Entry]) -> Iterator[Entry]:
            for p, q, block in entries:
                yield p, q, block
                if p in waiting:
                    function, column = waiting.pop(p)
                    coupling = np.zeros((*block.shape[:2], column + 1))
                    coupling[:, function, column] = 1
                    yield p, port, coupling

        stages = (Stage(lowest, tapped(entries)) for lowest, entries in self._assembled(request.k))
        remainder = schur_complement(stages, sizes, len(request.k), steps)
        first, last = self._spans[port].stop, sizes[port]
        order = np.r_[:first, last : remainder.shape[1], first:last]
        return remainder[:, order[:, None], order]

    def _assembled(self, k: RealArray) -> Iterator[tuple[int, Iterable[Entry]]]:
        """Guide by guide: its first aperture, before which all are complete, and its entries."""
        weights, order = self.problem.band.weights(k), self.setup.order
        step = max(1, _MODES_AT_ONCE // (len(k) * max(self.setup.sizes, default=1))) if self.setup.fits else 1
        for guides in (order[start : start + step] for start in range(0, len(order), step)):
            uniform = {n: self.setup.uniform(n) for n in guides if isinstance(self.setup.specs[n], BlockSpec)}
            specs, blocks = [spec for spec, _ in uniform.values()], [block for _, block in uniform.values()]
            factors = dict(zip(uniform, low_factors(specs, blocks, k) if uniform else (), strict=True))
            for guide in guides:
                block = uniform[guide][1] if guide in uniform else self.setup.block(guide)
                if isinstance(block, Block):
                    entries = susceptances(*uniform[guide], k, weights, factors[guide])
                else:
                    entries = block.susceptances(k, weights)
                yield min(self.layout.guides[guide].apertures, default=0), self._entries(guide, k, entries)

    def _entries(self, guide: int, k: RealArray, entries: dict[tuple[int, int], Array]) -> Iterator[Entry]:
        nodes = self.layout.guides[guide].apertures
        if self.layout.guides[guide].is_port:
            spec, block = self.setup.uniform(guide)
            kept = self.kept(guide, block)
            close_port(entries, spec, block, kept, k)
            port = len(self.layout.apertures) + self.layout.ports.index(guide)
            for node, low in zip(nodes, block.low, strict=True):
                yield node, port, np.broadcast_to(low[kept].T, (len(k), *low[kept].T.shape))
        for (p, q), entry in entries.items():
            yield nodes[p], nodes[q], entry

    def _close(self, request: Request, remainder: ComplexArray) -> tuple[ComplexArray, ComplexArray, list[Any]]:
        """Puts the true terminations on the ports, and the outside on the radiating apertures."""
        count, first_tap = len(self.modes.names), remainder.shape[1] - len(request.taps.places)
        matrix, unit = remainder.astype(complex), np.eye(remainder.shape[1])
        matrix[:, :count] *= (1j * request.terminations + _CLOSING)[:, :, None]
        matrix[:, :count] += unit[:count]
        matrix[:, first_tap:] = unit[first_tap:]
        loads = [(request.outside or self.load)(float(k)) for k in request.k] if self.exterior else []
        for row, load in enumerate(loads):
            matrix[row, count:first_tap, count:first_tap] -= 1j * load.admittance
        sources = np.concatenate([request.sources, first_tap + request.taps.driven])
        currents = unit[None, :, sources] * np.where(sources < count, 1j, -1j)
        unknowns = np.linalg.solve(matrix, currents)
        return unknowns, remainder[:, :count] @ unknowns, loads


def close_port(
    entries: dict[tuple[int, int], Array], spec: BlockSpec, block: Block, kept: BoolArray, k: RealArray
) -> None:
    """Adds a port's low modes to its `susceptances`: the `kept` ones as the elimination sees them, the rest endless."""
    _, admittances = wave_admittances(block.cutoffs, block.is_te, k[:, None], np.array(spec.eps))
    closing = np.where(kept, _CLOSING, admittances.imag)[:, :, None]
    for (p, q), entry in entries.items():
        entry += block.low[p].T @ (closing * block.low[q])


@lru_cache(maxsize=1)
def _network_for(problem: Problem) -> Network:
    return Network(problem)
