"""The few dimensions that decide each uniform guide's block, and the points at which a quadratic in them is fitted."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.solver.blocks.layout import Layout
from hornsim.solver.blocks.perturbation import ROUNDING, LayoutMotion, Radius
from hornsim.solver.setup import Setup

INNER, OUTER, LENGTH, FILLING = range(4)  # a guide's columns in `sizes_of`

# Of a length, or of the gap between two radii. A block goes as its inverse at worst, and a quadratic then misses
# by under 3% of the change.
_MOST_STEP, _MOST_REACH = 0.2, 0.25


class NotExpandable(Exception):
    """A structure's blocks are no smooth functions of a few dimensions each."""


def sizes_of(layout: Layout) -> RealArray:
    """(guides, 4). Every end of an aperture is a wall of some guide, so they decide the apertures too."""
    return np.array([(g.region.inner, g.region.outer, g.length, g.region.eps_r) for g in layout.guides])


class Stencil(NamedTuple):
    """One guide's V dimensions that move. A place is an index into the flat `sizes_of`, or −1 for what is fixed."""

    guide: int
    places: IntArray  # (V,)
    steps: RealArray  # (V,)
    reach: RealArray  # (V,) the greatest changes that the quadratic serves
    walls: list[int]  # the places of the inner and the outer
    faces: list[list[tuple[float, int]]]  # for each aperture, its `LayoutMotion.radii` and their places

    @property
    def points(self) -> RealArray:
        """(T, V) changes, of which the first is none."""
        return _points(len(self.places)) * self.steps

    def weights(self, changes: RealArray) -> RealArray:
        """(N, T) of the values at `points`, for changes (N, places) of the whole structure."""
        return np.asarray(_terms(changes[:, self.places] / self.steps) @ _inverse(len(self.places)))


def stencils(setup: Setup, probes: Sequence[Layout]) -> list[Stencil]:
    """Each guide's stencil, in `Setup.order`. Between them the probes move each dimension as far as it will go."""
    layout, motion = setup.layout, LayoutMotion(setup.layout, probes)
    if layout.outside or setup.problem.extra_kinds or any(guide.is_meshed for guide in layout.guides):
        raise NotExpandable
    sizes, moves = sizes_of(layout).ravel(), np.abs(motion.changes(sizes_of)).max(axis=2).ravel()
    known: dict[Radius, int] = {}
    for guide in range(len(layout.guides)):
        for column, wall in zip((INNER, OUTER), motion.walls(guide), strict=True):
            known.setdefault(wall, 4 * guide + column if moves[4 * guide + column] > ROUNDING else -1)

    def stencil(guide: int) -> Stencil:
        own, walls = layout.guides[guide], motion.walls(guide)
        faces = [motion.radii(n, setup.plan.bases[n]) for n in own.apertures]
        columns = (FILLING,) if own.is_port else (LENGTH, FILLING)
        scales = {n: sizes[n] for column in columns if moves[n := 4 * guide + column] > ROUNDING}
        for face in faces:  # no two of these may meet
            for pair in combinations({*walls, *face}, 2):
                for place in (place for radius in pair if (place := known.get(radius, -1)) >= 0):
                    scales[place] = min(scales.get(place, np.inf), abs(pair[0].value - pair[1].value))
        places = np.array(sorted(scales), int)
        room = np.array([scales[place] for place in places])
        if (room <= ROUNDING).any():
            raise NotExpandable
        radii = [[(radius.value, known.get(radius, -1)) for radius in face] for face in faces]
        steps = np.minimum(moves[places], _MOST_STEP * room)
        return Stencil(guide, places, steps, _MOST_REACH * room, [known[wall] for wall in walls], radii)

    if not all(layout.guides[port].apertures for port in layout.ports):
        raise NotExpandable
    return [stencil(guide) for guide in setup.order if layout.guides[guide].apertures]


@cache
def _points(count: int) -> RealArray:
    units = np.eye(count)
    return np.array([np.zeros(count), *units, *-units, *(a + b for a, b in combinations(units, 2))])


@cache
def _inverse(count: int) -> RealArray:
    return np.linalg.inv(_terms(_points(count)))


def _terms(x: RealArray) -> RealArray:
    """(N, T) 1, each of the V columns, and the product of each two."""
    first, second = _pairs(x.shape[1])
    return np.concatenate([np.ones((len(x), 1)), x, x[:, first] * x[:, second]], axis=1)


@cache
def _pairs(count: int) -> tuple[IntArray, ...]:
    return np.triu_indices(count)
