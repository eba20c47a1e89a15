"""Blocks whose dimensions have moved a little, over the same combinations of their apertures' functions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, RealArray
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.metal import Metals
from hornsim.solver.blocks.overlaps import Sampler
from hornsim.solver.blocks.plan import GuideSpec
from hornsim.solver.blocks.uniform.sums import Block, BlockSpec, make_blocks
from hornsim.solver.blocks.uniform.surfaces import guide_walls
from hornsim.solver.slopes.motion import Motion, Radius, with_radii
from hornsim.waveguide.basis import Basis, BasisSpec
from hornsim.waveguide.tail import TailSpec

_STEP = 1e-6  # of a dimension: a block has poles, near which it is linear only so far
_DRAFT_SHARE = 0.02  # of that step: the coarsest level's few functions curve little over it, so one side will do
_GAP_SHARE = 0.01  # the most that a step may take of the gap between two radii


class FrozenSampler(Sampler):
    """Making a moved basis orthonormal anew would turn its functions among themselves, so it keeps the old mixture."""

    def __init__(self) -> None:
        super().__init__()
        self._frozen: dict[tuple[GuideSpec, BasisSpec], tuple[RealArray, Basis | None]] = {}

    def freeze(
        self, scalers: Sequence[GuideSpec], bases: Sequence[BasisSpec], transforms: Sequence[RealArray]
    ) -> "FrozenSampler":
        """For the next block. A round basis needs nothing, since it is made at unit radius."""
        faces = zip(scalers, bases, transforms, strict=True)  # equal bases with other scalers have other mixtures
        self._frozen = {(scaler, basis): (mixture, None) for scaler, basis, mixture in faces if not basis.is_round}
        return self

    def orthonormal(self, scaler: GuideSpec, spec: BasisSpec) -> tuple[Basis, RealArray]:
        if (scaler, spec) not in self._frozen:
            return super().orthonormal(scaler, spec)
        transform, basis = self._frozen[scaler, spec]
        basis = basis or Basis(spec).mixed(transform)
        self._frozen[scaler, spec] = transform, basis
        return basis, transform


class Variation(NamedTuple):
    """A block after a step in one dimension. `row` (P,) is how many such steps each of the structures takes."""

    row: Array
    spec: BlockSpec
    block: Block


class UniformMover:
    """Moves the dimensions of one uniform guide, one at a time."""

    def __init__(self, motion: Motion, guide: int, spec: BlockSpec, block: Block, tools: "Tools") -> None:
        self._motion, self._number, self._spec, self._block, self._tools = motion, guide, spec, block, tools
        self._guide = motion.layout.guides[guide]
        self._walls = motion.walls(guide)
        self._faces = [motion.radii(*pair) for pair in zip(self._guide.apertures, spec.guide.bases, strict=True)]
        radii = sorted({*self._walls, *(radius for face in self._faces for radius in face)})
        gaps = [high - low for low, high in pairwise(sorted({radius.value for radius in radii}))]
        self._step = min(_STEP * spec.guide.outer, _GAP_SHARE * min(gaps))
        # Radii that are equal by chance stand apart from the start, since a block's sums change form when they part.
        self._places = {radii[0]: radii[0].value}
        for before, radius in pairwise(radii):
            self._places[radius] = (
                self._places[before] + 2 * self._step if before.value == radius.value else radius.value
            )

    def start(self) -> tuple[BlockSpec, Block]:
        """What the variations differ from."""
        if all(radius.value == place for radius, place in self._places.items()):
            return self._spec, self._block
        return self._built(self._places)

    def variations(self) -> Iterator[Variation]:
        """For every dimension that any of the structures changes."""
        spec, motion, places = self._spec, self._motion, self._places
        if spec.length is not None and (row := motion.lengths[self._number]).any():
            step = _STEP * min(10 * spec.length, 1 / spec.band.high)
            yield Variation(row / step, *self._built(places, length=spec.length + step))
        if (row := motion.fillings[self._number]).any():  # a block is analytic in its permittivity
            yield Variation(row / _STEP, *self._built(places, eps=spec.eps + _STEP))
        for row, metals in zip(motion.metals, self._tools.varied_metals, strict=True):
            if row.any() and spec.walls:
                yield Variation(row / math.log1p(_STEP), *self._built(places, metals=metals))
        # A frozen mixture of nearly dependent functions curves sharply as they move: a central difference cancels it.
        steps = [self._step, -self._step]
        if all(basis.is_round for basis in spec.guide.bases):
            steps = [self._step]
        elif self._tools.is_draft:
            steps = [self._step * _DRAFT_SHARE]
        for radius, step in product(places, steps):
            if radius.row.any():
                yield Variation(
                    radius.row / (step * len(steps)), *self._built(places | {radius: places[radius] + step})
                )

    def _built(
        self, places: dict[Radius, float], length: float = 0.0, eps: complex = 0.0, metals: Metals | None = None
    ) -> tuple[BlockSpec, Block]:
        bases = zip(self._spec.guide.bases, self._faces, strict=True)
        moved = tuple(with_radii(basis, [places[radius] for radius in face]) for basis, face in bases)
        spec = self._spec._replace(length=length or self._spec.length, eps=eps or self._spec.eps)
        walls = [places[wall] for wall in self._walls]
        spec = moved_spec(self._motion.layout, self._number, spec, walls, moved, metals or self._tools.metals)
        sampler = self._tools.sampler.freeze(spec.scalers, moved, self._block.transforms)
        return spec, make_blocks([spec], sampler.sample(spec.guide, spec.scalers))[0]


def moved_spec(
    layout: Layout, number: int, spec: BlockSpec, walls: Sequence[float], bases: tuple[BasisSpec, ...], metals: Metals
) -> BlockSpec:
    """That of one of a layout's guides, with other radii. `spec` has its new length and filling already."""
    (inner, outer), old, extent = walls, spec.guide, spec.guide.extent
    if isinstance(extent, TailSpec) and not inner:  # similar teeth then still share their overlaps
        extent = extent._replace(listed=extent.listed * old.outer / outer, top=extent.top * old.outer / outer)
    spec = spec._replace(guide=old._replace(inner=inner, outer=outer, extent=extent, bases=bases))
    if not spec.walls:
        return spec
    drawn, numbers = layout.guides[number], list(range(len(bases)))
    region, faces = replace(drawn.region, inner=inner, outer=outer), (numbers[: spec.starts], numbers[spec.starts :])
    guide = replace(drawn, region=region, length=spec.length or 0.0, faces=faces)
    pairs = zip(drawn.apertures, bases, strict=True)
    apertures = [replace(layout.apertures[n], inner=basis.inner, outer=basis.outer) for n, basis in pairs]
    alone = replace(layout, guides=[guide], apertures=apertures)
    return spec._replace(walls=guide_walls(alone, guide, metals, spec.walls.order))


class Tools:
    """What the guides of one structure share while they are moved."""

    def __init__(self, layout: Layout, is_draft: bool) -> None:
        self.is_draft = is_draft
        structure, self.sampler, self.metals = layout.structure, FrozenSampler(), Metals(layout.structure)
        horn, rod = (value and value * (1 + _STEP) for value in (structure.conductivity, structure.rod_conductivity))
        self.varied_metals = (
            Metals(replace(structure, conductivity=horn)),
            Metals(replace(structure, rod_conductivity=rod)),
        )


def spanning(changes: RealArray, noise: float) -> tuple[list[int], RealArray]:
    """A few of the rows (P, n) that span them all, and (P, few) how much of those each is.

    What is left of a row counts for nothing if no entry of it is over `noise`.
    """
    left, chosen = changes.copy(), []
    while np.abs(left).max(initial=0.0) > noise:
        chosen.append(int(np.linalg.norm(left, axis=1).argmax()))
        unit = left[chosen[-1]] / np.linalg.norm(left[chosen[-1]])
        left -= np.outer(left @ unit, unit)
    return chosen, np.linalg.lstsq(changes[chosen].T, changes.T)[0].T if chosen else np.empty((len(changes), 0))
