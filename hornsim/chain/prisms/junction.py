"""A row of prisms as one junction: its guides' matrices are summed at the steps, which are then eliminated in turn."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.chain.prisms.guides import HalfGuide, PrismGuide
from hornsim.chain.prisms.loss import PrismLoss
from hornsim.numerics.elimination import EliminationStep, Stage, back_substitute, schur_complement, side_by_side

_PORTS, _ROUND = -1, -2  # the nodes of the listed modes, which are kept; each step is the node of its own number
_ENTRIES_AT_ONCE = 1_000_000  # of one node's matrix across a batch of wavenumbers, which bounds its memory
_POINTS_AT_ONCE = 4000  # whose fields are found together
_PLANES_AT_ONCE = 32  # and their distinct z
_ON_PLANE = 1e-9  # mm: a point this near the junction's ends is within it


class PrismJunction:
    """A `Junction` of guides that run from the ports to the round guides, with their losses if they have any.

    A listed mode has the unknown J = 2b. Its terms −V² + 2JV − J²/2 − 2aJ load it with the admittance of free space.
    """

    def __init__(self, guides: list[PrismGuide], losses: list[PrismLoss | None]) -> None:
        self._guides = guides
        self._losses = losses
        self._kept = {_PORTS: len(guides[0].listed), _ROUND: len(guides[-1].listed)}
        self._shared = {half.end.step: half.end.voltages.shape[1] for guide in guides for half in guide.halves}
        # A node has its step's unknowns, and then those of each guide that starts there.
        self._sizes = dict(self._shared)
        self._places: list[list[tuple[int, slice]]] = []
        for guide in guides:
            steps = list(dict.fromkeys(half.end.step for half in guide.halves))
            own = sum(guide.lines.voltages.shape) - sum(self._shared[step] for step in steps)
            start = self._sizes[steps[0]]
            self._sizes[steps[0]] += own
            shared = [(step, slice(0, self._shared[step])) for step in steps]
            self._places.append([*shared, (steps[0], slice(start, start + own))])

    def scattering(self, k: RealArray) -> ComplexArray:
        """(F, N, N) from the waves that enter to those that leave."""
        batch = max(1, _ENTRIES_AT_ONCE // max(self._sizes.values()) ** 2)
        return np.concatenate([self._solved(k[first : first + batch]) for first in range(0, len(k), batch)])

    def field(self, k: float, entering: ComplexArray, points: RealArray) -> ComplexArray:
        """(3, P) E at points (3, P), for the waves (N,) that enter. It is NaN in the metal and beyond the junction."""
        steps: list[EliminationStep] = []
        leaving = 2 * self._solved(np.array([k]), steps) @ entering[:, None]
        spans = side_by_side(self._kept.values())
        unknowns = back_substitute(
            steps, {node: leaving[:, span] for node, span in zip(self._kept, spans, strict=True)}
        )
        field = np.full(points.shape, np.nan, complex)
        prisms = self._guides[:-1]
        ends = -np.array(list(accumulate(guide.lines.length for guide in prisms[:0:-1]))[::-1] + [0.0])
        for number, (guide, end) in enumerate(zip(prisms, ends, strict=True)):
            values = np.concatenate([unknowns[node][0, span, 0] for node, span in self._places[number]])
            way = 1 if number else -1  # the first guide's z runs back from its step
            z = points[2] - end + guide.lines.length if number else end - points[2]
            for half in guide.halves:
                distances = guide.lines.length - z if half.is_second else z
                is_near = (distances > -_ON_PLANE) & (distances < half.depth + _ON_PLANE)
                for own in _batches(np.flatnonzero(is_near & np.isnan(field[0])), z):
                    field[:, own] = _field_in(guide, half, k, values, points[0, own] + 1j * points[1, own], z[own])
                    field[2, own] *= way
        return field

    def drop_modes(self) -> None:
        """Lets go of the guides' modes, which are nearly all of its memory and which only `field` needs."""
        self._guides = [replace(guide, halves=(), listed_half=None) for guide in self._guides]

    def _solved(self, k: RealArray, steps: list[EliminationStep] | None = None) -> ComplexArray:
        matrix = schur_complement(self._stages(k), self._kept, len(k), steps)
        return np.linalg.inv(2 * matrix - np.eye(matrix.shape[1]))

    def _stages(self, k: RealArray) -> Iterator[Stage]:
        for number, (guide, loss, places) in enumerate(zip(self._guides, self._losses, self._places, strict=True)):
            matrix = guide.matrix(k)
            if loss is not None:
                matrix += loss.matrix(k)
            home = places[0][0]
            parts = list(zip(places, side_by_side(span.stop - span.start for _, span in places), strict=True))
            blocks: dict[tuple[int, int], ComplexArray] = {}
            for (p, rows), from_rows in parts:
                for (q, columns), from_columns in parts:
                    if p <= q:
                        shape = [self._sizes[node] if node == home else self._shared[node] for node in (p, q)]
                        if (p, q) not in blocks:
                            blocks[p, q] = np.zeros((len(k), *shape), complex)
                        blocks[p, q][:, rows, columns] = matrix[:, from_rows, from_columns]
            if guide.listed.size:
                listed = np.zeros((len(k), self._sizes[home], len(guide.listed)), complex)
                voltages = np.pad(guide.listed.T, ((0, len(guide.lines.signs)), (0, 0)))
                for (_, rows), from_rows in parts:
                    listed[:, rows] = voltages[from_rows]
                blocks[home, _ROUND if number else _PORTS] = listed
            yield Stage(home, [(p, q, block) for (p, q), block in blocks.items()])


class LeanJunction:
    """A `Junction` that is cheap to keep, as a search keeps dozens. It is made again when a field is first wanted."""

    def __init__(self, make: Callable[[], PrismJunction]) -> None:
        self._make = make
        self._lean = make()
        self._lean.drop_modes()

    def scattering(self, k: RealArray) -> ComplexArray:
        """(F, N, N) from the waves that enter to those that leave."""
        return self._lean.scattering(k)

    def field(self, k: float, entering: ComplexArray, points: RealArray) -> ComplexArray:
        """(3, P) E at points (3, P), for the waves (N,) that enter."""
        return self._whole.field(k, entering, points)

    @cached_property
    def _whole(self) -> PrismJunction:
        return self._make()


def _batches(chosen: IntArray, z: RealArray) -> Iterator[IntArray]:
    """The chosen points, in groups that are few and lie in few planes."""
    planes = np.unique(z[chosen], return_inverse=True)[1] // _PLANES_AT_ONCE
    for group in (chosen[planes == number] for number in np.unique(planes)):
        yield from np.array_split(group, math.ceil(len(group) / _POINTS_AT_ONCE))


def _field_in(
    guide: PrismGuide, half: HalfGuide, k: float, unknowns: ComplexArray, points: ComplexArray, z: RealArray
) -> ComplexArray:
    """(3, P) E at points x + jy and z of a guide's own, where its unknowns and its lines' J have these values."""
    size = guide.high.shape[1]
    planes, plane = np.unique(z.clip(0, guide.lines.length), return_inverse=True)
    lines = (values[0] * unknowns[size:] for values in guide.lines.along(np.array([k]), planes))
    voltages, currents = (half.line_modes @ values.T for values in lines)
    waves = half.waves(k)
    waves = waves._replace(
        leaving=waves.leaving @ unknowns[:size, None], arriving=waves.arriving @ unknowns[:size, None]
    )
    for column, distance in enumerate(guide.lines.length - planes if half.is_second else planes):
        _, high_voltages, high_currents = waves.at(min(distance, half.depth))
        voltages[half.high, column] += high_voltages[:, 0]
        currents[half.high, column] += (-1j if half.is_second else 1j) * high_currents[:, 0]
    # A TM mode ∇v with the current I has E_z = jκ²vI/k.
    axial = currents * (1j * half.end.spectrum.cutoffs**2 / k)[:, None]
    spots, spot = np.unique(points, return_inverse=True)
    found = half.end.modes.at(spots, np.concatenate([voltages, axial], axis=1))
    return np.concatenate([found.vector[:, spot, plane], found.tm_potential[None, spot, len(planes) + plane]])
