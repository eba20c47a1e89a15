"""A uniform guide whose dimensions have moved a little, over the same combinations of its apertures' functions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import Array, BoolArray, ComplexArray
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.metal import Metals
from hornsim.solver.blocks.perturbation import GuideMotion, Radius, with_radii
from hornsim.solver.blocks.protocol import GuideFields, Susceptances
from hornsim.solver.blocks.uniform.runs import build_run
from hornsim.solver.blocks.uniform.sums import GuideSums, SumsSpec, low_factors, susceptances
from hornsim.solver.blocks.uniform.surfaces import guide_walls
from hornsim.waveguide.basis import BasisSpec
from hornsim.waveguide.skin import skin_depth
from hornsim.waveguide.tail import TailSpec

_STEP = 1e-6  # of a dimension
# A mode whose susceptance is over the first, and changes by the second share of itself in a step, is near a pole.
_POLE_SUSCEPTANCE, _POLE_CHANGE = 30.0, 1e-4
# Of that step, by level: the first levels' few functions curve little over so much of it, and one side will do.
_ONE_SIDED_SHARES = {1: 0.02, 2: 0.004}
_GAP_SHARE = 0.01  # the most that a step may take of the gap between two radii
_ONE_SIDED_GAP_SHARE = 2e-4  # and a one-sided one
# The square of a block's relative change in a step, over that step in radians. It is about the error of a forward
# difference for a field that lay wholly in the nearly dependent functions, as seldom more than a thousandth does.
_MOST_CURVATURE = 1.0
_FROZEN_DEPTHS = 100.0  # skin depths: with no length or gap under this, the change of the wall loss is slight


class SteppedGuides(NamedTuple):
    """A guide, and the same guide after each of a few steps. The first is the one from which they all set out."""

    specs: list[SumsSpec]
    sums: list[GuideSums]
    amounts: Array  # (steps, P) how much of each later guide's difference from the first is in each perturbed structure


class UniformMover:
    """Moves the dimensions of one uniform guide, one at a time, for finite differences."""

    def __init__(self, motion: GuideMotion, spec: SumsSpec, sums: GuideSums) -> None:
        self._motion = motion
        self._spec = spec
        self._sums = sums
        self._walls = motion.whole.walls(motion.number)
        self._faces = motion.radii()
        radii = sorted({*self._walls, *(radius for face in self._faces for radius in face)})
        self._least_gap = _least_gap(radii)
        self._step = min(_STEP * spec.guide.outer, _GAP_SHARE * self._least_gap)
        # Radii that are equal by chance stand apart from the start, since a block's sums change form when they part.
        self._places = {radii[0]: radii[0].value}
        for before, radius in pairwise(radii):
            self._places[radius] = (
                self._places[before] + 2 * self._step if before.value == radius.value else radius.value
            )
        self._is_as_drawn = all(radius.value == place for radius, place in self._places.items())

    def stepped(self) -> SteppedGuides:
        """A step in every dimension that any of the perturbed structures changes."""
        places = self._places
        radii = [radius for radius in places if radius.row.any()]
        if not (radii or self._other_steps(places)):
            return SteppedGuides([], [], np.empty(0))
        start = self._spec if self._is_as_drawn else self._moved(places)
        specs = [start]
        sums = [self._sums] if self._is_as_drawn else self._built(specs)
        amounts: list[Array] = []

        def add(steps: list[tuple[SumsSpec, Array]]) -> None:
            moved = [spec for spec, _ in steps]
            specs.extend(moved)
            sums.extend(self._with_frozen_loss(moved) or self._built(moved))
            amounts.extend(amount + 0j for _, amount in steps)

        step, is_central = self._radial_step()
        ahead = [places | {radius: places[radius] + step} for radius in radii]
        add([(self._moved(each), radius.row / step) for radius, each in zip(radii, ahead, strict=True)])
        is_curved = [True] * len(radii) if is_central else _are_curved(specs, sums, step)
        # A step that leaves the radii alone sets out from the last that moved one, and so shares its overlaps.
        shares_last = bool(radii) and not is_curved[-1]
        others = self._other_steps(ahead[-1] if shares_last else places)
        if shares_last:
            amounts[-1] -= sum(amount for _, amount in others)
        add(others)
        for number in np.flatnonzero(is_curved).tolist():
            radius = radii[number]
            amounts[number] /= 2
            add([(self._moved(places | {radius: places[radius] - step}), -amounts[number])])
        return SteppedGuides(specs, sums, np.array(amounts))

    def _other_steps(self, places: dict[Radius, float]) -> list[tuple[SumsSpec, Array]]:
        """The guide after each step in its length or its materials, with (P,) how many each structure takes."""
        spec, motion = self._spec, self._motion
        steps = []
        if spec.length is not None and motion.length_changes.any():
            step = _STEP * min(10 * spec.length, 1 / spec.band.high)
            steps.append((self._moved(places, length=spec.length + step), motion.length_changes / step))
        if motion.filling_changes.any():  # a block is analytic in its permittivity
            steps.append((self._moved(places, eps=spec.eps + _STEP), motion.filling_changes / _STEP))
        for is_rod, changes in zip((False, True), motion.whole.metals, strict=True):
            if changes.any() and spec.walls:
                metals = motion.discretisation.metals.scaled(1 + _STEP, is_rod)
                steps.append((self._moved(places, metals=metals), changes / math.log1p(_STEP)))
        return steps

    def _with_frozen_loss(self, specs: list[SumsSpec]) -> list[GuideSums] | None:
        """Guides with the wall currents of the one as drawn, for half the work. None where that will not do.

        The voltages of their resonant waves do move, so each pole of the closed guide keeps its damping.
        """
        spec, loss, whole = self._spec, self._sums.loss, self._motion.whole
        if not (whole.freezes_loss and self._is_as_drawn and loss and spec.walls and spec.length) or whole.metals.any():
            return None
        depth = skin_depth(spec.band.low, min(surface.conductivity for surface in spec.walls.surfaces))
        gaps = [_least_gap([*self._walls, *face]) for face in self._faces]
        if min(spec.length, *gaps, 1 / spec.band.high) < _FROZEN_DEPTHS * depth:
            return None
        lossless = self._built([each._replace(walls=None) for each in specs])
        if not all(np.array_equal(sums.is_te, self._sums.is_te) for sums in lossless):
            return None
        return [sums._replace(loss=loss.driven_by(sums.low, spec.starts)) for sums in lossless]

    def _radial_step(self) -> tuple[float, bool]:
        """The step in a radius, and whether its difference is to be a central one in any case.

        A frozen mixture of nearly dependent functions curves sharply as they move: a central difference cancels that.
        It is sharpest at high levels, and in an aperture that faces several edges.
        """
        guide = self._spec.guide
        level = self._motion.discretisation.level
        if all(basis.is_round for basis in guide.bases):
            return self._step, False
        faces_several = any(len(basis.radii - {basis.inner, basis.outer}) > 1 for basis in guide.bases)
        if level not in _ONE_SIDED_SHARES or (level > 1 and faces_several):
            return self._step, True
        step = min(_ONE_SIDED_SHARES[level] * _STEP * guide.outer, _ONE_SIDED_GAP_SHARE * self._least_gap)
        # With a power of two, neighbours mostly take one step, and share the moved functions of their aperture.
        return 2.0 ** round(math.log2(step)), False

    def _moved(
        self, places: dict[Radius, float], length: float = 0.0, eps: complex = 0.0, metals: Metals | None = None
    ) -> SumsSpec:
        motion = self._motion
        bases = zip(self._spec.guide.bases, self._faces, strict=True)
        moved = tuple(with_radii(basis, [places[radius] for radius in face]) for basis, face in bases)
        spec = self._spec._replace(length=length or self._spec.length, eps=eps or self._spec.eps)
        walls = [places[wall] for wall in self._walls]
        metals = metals or motion.discretisation.metals
        return moved_spec(motion.whole.layout, motion.number, spec, walls, moved, metals)

    def _built(self, specs: list[SumsSpec]) -> list[GuideSums]:
        bases = [basis for spec in specs for basis in spec.guide.bases]
        factory = self._motion.factory
        return build_run(
            specs, factory.freeze(self._spec.normalisers * len(specs), bases, self._sums.transforms * len(specs))
        )


def _least_gap(radii: list[Radius]) -> float:
    return min(high - low for low, high in pairwise(sorted({radius.value for radius in radii})))


def _are_curved(specs: list[SumsSpec], sums: list[GuideSums], step: float) -> list[bool]:
    """Whether each guide after the first has changed too much, in a step of a radius, for a forward difference."""
    band = specs[0].band
    if all(basis.is_round for basis in specs[0].guide.bases):
        return [False] * (len(specs) - 1)
    k = np.array(band.nodes[:1])
    weights = band.weights(k)
    drawn, *stepped = (
        susceptances(spec, own._replace(loss=None), k, weights, factors)
        for spec, own, factors in zip(specs, sums, low_factors(specs, sums, k), strict=True)
    )
    faces = [(p, q) for p, q in drawn if p == q]
    changes = [max(np.abs(each[p] - drawn[p]).max() / np.abs(drawn[p]).max() for p in faces) for each in stepped]
    return [change**2 > _MOST_CURVATURE * step * band.high for change in changes]


def current_changes(specs: list[SumsSpec], sums: list[GuideSums], fields: GuideFields) -> Iterator[ComplexArray]:
    """(F, n, D) δY u, from the first of some `SteppedGuides` to each of the others.

    Near a resonance of the closed guide, δY is far from linear in the step, though the waves are not. There the field
    is let follow, as it would in any passive load Y₀, which takes the pole out: (Y + Y₀)(Y + δY + Y₀)⁻¹ δY u.
    """
    lines = low_factors(specs, sums, fields.k)
    drawn, *stepped = (
        susceptances(spec, own, fields.k, fields.weights, factors)
        for spec, own, factors in zip(specs, sums, lines, strict=True)
    )
    before = fields.currents(drawn)
    for moved, factors in zip(stepped, lines[1:], strict=True):
        change = fields.currents(moved) - before
        if factors.shape == lines[0].shape:
            size = np.abs(lines[0])
            near = ((size > _POLE_SUSCEPTANCE) & (np.abs(factors - lines[0]) > _POLE_CHANGE * size)).any(axis=(0, 2))
            if near.any():
                old, new = (_loaded(each, fields.spans, near) for each in (drawn, moved))
                change[near] = old @ np.linalg.solve(new, change[near])
        yield change


def _loaded(pairs: Susceptances, spans: list[slice], rows: BoolArray) -> ComplexArray:
    """(F, n, n) a block's admittance at some of its wavenumbers, with a unit conductance on each function."""
    whole = np.empty((np.count_nonzero(rows), spans[-1].stop, spans[-1].stop), complex)
    for (p, q), entry in pairs.items():
        whole[:, spans[q], spans[p]] = entry[rows].mT
        whole[:, spans[p], spans[q]] = entry[rows]
    return 1j * whole + np.eye(spans[-1].stop)


def moved_spec(
    layout: Layout, number: int, spec: SumsSpec, walls: Sequence[float], bases: tuple[BasisSpec, ...], metals: Metals
) -> SumsSpec:
    """The spec of one of a layout's guides, with other radii. `spec` has its new length and filling already."""
    inner, outer = walls
    old = spec.guide
    extent = spec.guide.extent
    if isinstance(extent, TailSpec) and not inner:  # similar teeth then still share their overlaps
        extent = extent._replace(listed=extent.listed * old.outer / outer, top=extent.top * old.outer / outer)
    spec = spec._replace(guide=old._replace(inner=inner, outer=outer, extent=extent, bases=bases))
    if not spec.walls:
        return spec
    drawn = layout.guides[number]
    numbers = list(range(len(bases)))
    region = replace(drawn.region, inner=inner, outer=outer)
    faces = (numbers[: spec.starts], numbers[spec.starts :])
    guide = replace(drawn, region=region, length=spec.length or 0.0, faces=faces)
    pairs = zip(drawn.apertures, bases, strict=True)
    apertures = [replace(layout.apertures[n], inner=basis.inner, outer=basis.outer) for n, basis in pairs]
    alone = replace(layout, guides=[guide], apertures=apertures)
    return spec._replace(walls=guide_walls(alone, guide, metals, spec.walls.order))
