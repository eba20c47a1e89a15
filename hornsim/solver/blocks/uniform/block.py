"""A uniform guide as a block of the linear system."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from hornsim.arrays import Array, ComplexArray, RealArray
from hornsim.solver.blocks.discretisation import Discretisation
from hornsim.solver.blocks.layout import permittivity
from hornsim.solver.blocks.overlaps import OverlapFactory
from hornsim.solver.blocks.perturbation import GuideMotion
from hornsim.solver.blocks.protocol import Block, BlockCost, BlockDerivative, BlockSpec, GuideFields, Susceptances
from hornsim.solver.blocks.uniform.derivatives import UniformMover, current_changes
from hornsim.solver.blocks.uniform.field import guide_field
from hornsim.solver.blocks.uniform.runs import build_run
from hornsim.solver.blocks.uniform.sums import GuideSums, SumsSpec, low_factors, susceptances
from hornsim.solver.blocks.uniform.surfaces import guide_walls
from hornsim.waveguide.basis import Basis
from hornsim.waveguide.tail import TailSpec

_TAIL_NODES = 60  # about how many the integral over the high modes has
_WALL_SAMPLES = 150  # about how many a lossy guide has
_LIVE_OVERLAPS = 5  # arrays the size of a guide's overlaps, beside one for each of the band's nodes


@dataclass(frozen=True)
class UniformSpec(BlockSpec):
    """All that decides the block of a uniform guide."""

    sums: SumsSpec

    @cached_property
    def cost(self) -> BlockCost:
        """Estimates from the sizes of its bases. Its time for one frequency is counted with the elimination's."""
        guide = self.sums.guide
        is_lossy = self.sums.walls is not None
        nodes = len(self.sums.band.nodes)
        size = sum(basis.size for basis in guide.bases)
        if isinstance(guide.extent, TailSpec):
            radii = 2 + sum(len(basis.edge_families) for basis in guide.bases)
            rows = guide.extent.listed * (guide.outer - guide.inner) / math.pi + radii * _TAIL_NODES
        else:
            rows = max(guide.extent)
        return BlockCost(
            nbytes=8 * nodes * size * (size + (_WALL_SAMPLES if is_lossy else 0)),
            building_bytes=16 * rows * size * (_LIVE_OVERLAPS + nodes),
            building_seconds=(1e-3 + 1e-8 * size**3) * (2 if is_lossy else 1),
        )

    def build(self, factory: OverlapFactory) -> "UniformBlock":
        return self.build_all([self], factory)[0]

    @classmethod
    def build_all(cls, specs: Sequence[Self], factory: OverlapFactory) -> list["UniformBlock"]:
        built = build_run([spec.sums for spec in specs], factory)
        return [UniformBlock(spec.sums, sums) for spec, sums in zip(specs, built, strict=True)]


class UniformBlock(Block):
    """The sums over a uniform guide's modes. Those of a port leave out its low modes, which the network terminates."""

    def __init__(self, spec: SumsSpec, sums: GuideSums) -> None:
        self.spec = spec
        self.sums = sums
        self.transforms = sums.transforms

    @property
    def nbytes(self) -> int:
        return self.sums.nbytes

    def susceptances(self, k: RealArray, weights: RealArray) -> Susceptances:
        return next(self.susceptances_of([self], k, weights))

    @classmethod
    def susceptances_of(cls, blocks: Sequence[Self], k: RealArray, weights: RealArray) -> Iterator[Susceptances]:
        factors = low_factors([block.spec for block in blocks], [block.sums for block in blocks], k)
        for block, own in zip(blocks, factors, strict=True):
            yield susceptances(block.spec, block.sums, k, weights, own)

    def field(
        self, k: float, bases: Sequence[Basis], unknowns: Sequence[ComplexArray], z: RealArray, r: RealArray
    ) -> ComplexArray:
        return guide_field(self.spec, k, bases, unknowns, z, r)

    def derivatives(self, motion: GuideMotion, fields: GuideFields, task: int) -> Iterator[BlockDerivative]:
        """Finite differences in each of the guide's few dimensions."""
        blocks, amounts = self.variations(motion)
        if len(amounts):
            changes = current_changes([block.spec for block in blocks], [block.sums for block in blocks], fields)
            yield from map(BlockDerivative, amounts, map(fields.reaction, changes))

    def variations(self, motion: GuideMotion) -> tuple[list[Self], Array]:
        """The blocks of the guide's `SteppedGuides`, and their amounts."""
        specs, sums, amounts = UniformMover(motion, self.spec, self.sums).stepped()
        return list(map(type(self), specs, sums)), amounts


def uniform_spec(discretisation: Discretisation, number: int) -> UniformSpec:
    """The spec of a guide whose cross-section does not change."""
    layout = discretisation.layout
    guide, planned = layout.guides[number], discretisation.plan.guides[number]
    walls = None
    if layout.structure.lossy:
        walls = guide_walls(layout, guide, discretisation.metals, order=2 + discretisation.level // 2)
    sums = SumsSpec(
        guide=planned,
        normalisers=discretisation.normalisers(guide.apertures),
        starts=len(guide.faces[0]),
        length=None if guide.is_port else guide.length,
        eps=permittivity(guide.region),
        band=discretisation.band,
        walls=walls,
        driven_cutoff=discretisation.driven_cutoff(number),
    )
    return UniformSpec(sums)
