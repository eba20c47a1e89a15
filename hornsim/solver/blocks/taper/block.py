"""A guide with smooth walls as a block: its reduced slabs are eliminated along the guide at each frequency."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.geometry.coincidence import SAME_PLACE
from hornsim.numerics.elimination import EliminationStep, Stage, back_substitute, schur_complement
from hornsim.solver.blocks.discretisation import Discretisation
from hornsim.solver.blocks.layout import permittivity
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.blocks.overlaps import OverlapFactory
from hornsim.solver.blocks.perturbation import GuideMotion
from hornsim.solver.blocks.protocol import (
    Block,
    BlockCost,
    BlockDerivative,
    BlockSpec,
    GuideFields,
    Susceptances,
    by_aperture,
)
from hornsim.solver.blocks.taper.derivatives import slab_derivatives, wall_directions
from hornsim.solver.blocks.taper.plan import taper_metal, taper_slices
from hornsim.solver.blocks.taper.slabs import ReducedSlab, SlabChain
from hornsim.waveguide.basis import Basis

_TRUNCATION = 1e-4  # of a mesh's tolerance: what the reduction of each slab may leave out
_BYTES_PER_ENTRY = 100  # of a slab's matrix, while it is reduced
_ENTRIES_AT_ONCE = 1_000_000  # of one slab's matrix, across frequencies
_SLABS_PER_TASK = 8  # of the derivatives: each task repeats the elimination along the guide
_FREQUENCIES_AT_ONCE = 16  # of a back substitution: each keeps the multipliers of the whole guide
_START = -1  # the node, in the elimination, of the apertures at the guide's start


@dataclass(frozen=True)
class TaperSpec(BlockSpec):
    """All that decides the block of a guide with smooth walls."""

    chain: SlabChain

    @cached_property
    def cost(self) -> BlockCost:
        slices = self.chain.slices
        nodes = len(self.chain.band.nodes)
        unknowns = [3 * cut.rows * cut.degree for cut in slices]
        return BlockCost(
            nbytes=sum(8 * (nodes + 1) * (4 * cut.rows) ** 2 for cut in slices),
            building_bytes=_BYTES_PER_ENTRY * max(unknowns) ** 2,
            building_seconds=sum(3e-3 + 1e-10 * count**3 for count in unknowns),
            seconds_each=sum(1e-5 + 2e-9 * (2 * cut.rows) ** 3 for cut in slices),
        )

    def build(self, factory: OverlapFactory) -> "TaperBlock":
        bases, transforms = factory.orthonormal_bases(self.chain.normalisers, self.chain.bases)
        return TaperBlock(self.chain, self.chain.reduced(bases), transforms)

    def derivative_tasks(self, motion: GuideMotion) -> int:
        return len(_slabs_by_task(self.chain)) if wall_directions(motion).chosen else 0


@dataclass(eq=False)
class TaperBlock(Block):
    """The reduced slabs of a guide with smooth walls."""

    chain: SlabChain
    slabs: list[ReducedSlab]
    transforms: list[RealArray]

    @property
    def nbytes(self) -> int:
        return sum(slab.high.nbytes + slab.couplings.nbytes for slab in self.slabs) * 5 // 4

    def susceptances(self, k: RealArray, weights: RealArray) -> Susceptances:
        step = max(1, _ENTRIES_AT_ONCE // max(slab.high.shape[1] for slab in self.slabs))
        parts = [self._eliminated(k[n : n + step], weights[n : n + step], None) for n in range(0, len(k), step)]
        return by_aperture(np.concatenate(parts), self.transforms)

    def derivatives(self, motion: GuideMotion, fields: GuideFields, task: int) -> Iterator[BlockDerivative]:
        """Slab by slab, from the field that back substitution finds on each."""
        numbers = _slabs_by_task(self.chain)[task]
        batches = []
        for start in range(0, len(fields.k), _FREQUENCIES_AT_ONCE):
            some = slice(start, start + _FREQUENCIES_AT_ONCE)
            outer = self.outer_unknowns(fields.k[some], fields.weights[some], fields.unknowns[some])
            batches.append([outer[n] for n in numbers])
        on_slabs = {n: np.concatenate(parts) for n, *parts in zip(numbers, *batches, strict=True)}
        return slab_derivatives(self.chain, self.transforms, motion, fields, on_slabs)

    def field(
        self, k: float, bases: Sequence[Basis], unknowns: Sequence[ComplexArray], z: RealArray, r: RealArray
    ) -> ComplexArray:
        at_k = np.array([k])
        each = self.outer_unknowns(at_k, self.chain.band.weights(at_k), np.concatenate(unknowns)[None, :, None])
        field = np.full((3, len(z), len(r)), np.nan, complex)
        for link, outer in zip(self.chain.links(bases)[::-1], each[::-1], strict=True):
            slab = link.slab
            values = link.boundary @ outer[0, :, 0]
            rows = (z >= slab.start - SAME_PLACE) & (z <= slab.stop + SAME_PLACE)
            if rows.any():
                stiffness, mass = slab.matrices()
                matrix = (stiffness - self.chain.eps * k**2 * mass)[slab.interior]
                values[slab.interior] = np.linalg.solve(matrix[:, slab.interior], -matrix @ values)
                field[:, rows] = slab.field(values, z[rows], r)
        return field

    def outer_unknowns(self, k: RealArray, weights: RealArray, unknowns: ComplexArray) -> list[ComplexArray]:
        """(F, N, S) on each slab's start, end and metal, for S sets of the unknowns of all its apertures in turn."""
        steps: list[EliminationStep] = []
        self._eliminated(k, weights, steps)
        count = len(self.slabs)
        first = self._face_sizes[0]
        known = back_substitute(steps, {count: unknowns[:, first:], _START: unknowns[:, :first]})
        found = []
        start = known[_START]
        for number, slab in enumerate(self.slabs):
            stop = known[number + 1][:, : slab.kept - (0 if number else first)]
            on_metal = known[number][:, start.shape[1] if number else 0 :]
            found.append(np.concatenate([start, stop, on_metal], axis=1))
            start = stop
        return found

    @property
    def _face_sizes(self) -> tuple[int, int]:
        """How many functions the apertures have at its start, and at its end."""
        sizes = [transform.shape[1] for transform in self.transforms]
        return sum(sizes[: self.chain.starts]), sum(sizes[self.chain.starts :])

    def _eliminated(self, k: RealArray, weights: RealArray, steps: list[EliminationStep] | None) -> Array:
        """(F, n, n) between the functions of all its apertures."""
        first, last = self._face_sizes
        return schur_complement(self._stages(k, weights), {_START: first, len(self.slabs): last}, len(k), steps)

    def _stages(self, k: RealArray, weights: RealArray) -> Iterator[Stage]:
        """Node n holds the unknowns on the plane before slab n, then those on its metal. The last plane is kept."""
        for number, slab in enumerate(self.slabs):
            matrix = slab.susceptance(k, weights, self.chain.eps)
            first = 0 if number else self._face_sizes[0]
            spans = [(number, slice(slab.kept, None)), (number + 1, slice(first, slab.kept))]
            if not number:
                spans.append((_START, slice(first)))
            pairs = itertools.combinations_with_replacement(spans, 2)
            yield Stage(number, [(p, q, matrix[:, rows, columns]) for (p, rows), (q, columns) in pairs])


def taper_spec(discretisation: Discretisation, number: int) -> TaperSpec:
    """The spec of a guide with smooth walls."""
    layout, model = discretisation.layout, discretisation.model
    guide = layout.guides[number]
    accuracy = LEVELS[discretisation.level - 1].mesh
    band, order = discretisation.band, discretisation.order
    driven = max(discretisation.input_cutoffs, default=0.0)
    chain = SlabChain(
        profile=guide.profile,
        slices=taper_slices(
            model, model.guides[number], discretisation.model_edges, band.high, order, accuracy, driven
        ),
        bases=discretisation.bases(guide.apertures),
        normalisers=discretisation.normalisers(guide.apertures),
        starts=len(guide.faces[0]),
        eps=permittivity(guide.region),
        band=band,
        metal=taper_metal(layout, guide, discretisation.metals),
        order=order,
        truncation=_TRUNCATION * accuracy.tolerance,
    )
    return TaperSpec(chain)


def _slabs_by_task(chain: SlabChain) -> list[list[int]]:
    count = len(chain.slices)
    return [part.tolist() for part in np.array_split(np.arange(count), math.ceil(count / _SLABS_PER_TASK))]
