"""The uniform guides that leave a mesh: their modes, and each mode as a transmission line."""

import math
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np
import shapely

from hornsim.arrays import BoolArray, ComplexArray, RealArray
from hornsim.chain.junction import GuideMode
from hornsim.chain.prisms import method as prisms
from hornsim.chain.round_modes import round_fields, round_modes
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, Prism
from hornsim.geometry.transition.shapes import Loop
from hornsim.geometry.transition_air.openings import block_openings, loop_sides, opening_polygon

_WALL_POINTS = 256  # round a wall, for integrals of the square of modes of up to a hundred half-waves
_DIFFERENCE_STEP = 1e-4  # of a guide's size, for the curl and the divergence of a mode
_WALL_STEPS = 2  # such steps, by which a wall's points stand inside a guide whose modes come from a mesh

_round_modes = lru_cache(maxsize=64)(round_modes)  # each length of a line asks for them again


class Wall(NamedTuple):
    """A quadrature rule along the metal round a guide."""

    points: ComplexArray  # x + jy, far enough inside the guide to take differences
    weights: RealArray  # mm
    is_rod: BoolArray


class Guide(Hashable, Protocol):
    """A cross-section, in its own x and y."""

    @property
    def size(self) -> float:
        """The radius of the circle that has the area within its outer wall."""

    @property
    def permittivity(self) -> complex:
        """Of its filling."""

    @property
    def wall(self) -> Wall: ...

    def modes(self, cutoff: float) -> list[GuideMode]:
        """Its dominant mode and all others under this cutoff, by rising cutoff."""

    def fields(self, modes: Sequence[GuideMode], x: RealArray, y: RealArray) -> RealArray:
        """(M, 2, P) e_x and e_y of some of its modes."""

    def contains(self, x: RealArray, y: RealArray) -> BoolArray:
        """Which points are not in the metal."""


class RoundGuide(NamedTuple):
    """A circular or coaxial guide. With `has_rod`, its inner conductor is of the rod's metal."""

    region: Region
    has_rod: bool = True

    @property
    def size(self) -> float:
        return self.region.outer

    @property
    def permittivity(self) -> complex:
        return self.region.eps_r * (1 - 1j * self.region.loss_tangent)

    @property
    def wall(self) -> Wall:
        radii = np.trim_zeros(np.array([self.region.outer, self.region.inner]))
        points = np.outer(radii, np.exp(2j * np.pi * np.arange(_WALL_POINTS) / _WALL_POINTS)).ravel()
        is_rod = np.repeat([False, self.has_rod][: len(radii)], _WALL_POINTS)
        return Wall(points, 2 * np.pi * np.abs(points) / _WALL_POINTS, is_rod)

    def modes(self, cutoff: float) -> list[GuideMode]:
        return _round_modes(0, self.region, max(cutoff, math.ulp(0.0)))  # TEM's cutoff is 0, and it must be under

    def fields(self, modes: Sequence[GuideMode], x: RealArray, y: RealArray) -> RealArray:
        return round_fields(self.region, [mode.name for mode in modes], x, y)

    def contains(self, x: RealArray, y: RealArray) -> BoolArray:
        radius = np.hypot(x, y)
        return (radius >= self.region.inner) & (radius <= self.region.outer)


class PrismGuide(NamedTuple):
    """One opening at the start of a block, with the modes that mode matching gives a port there."""

    block: Prism | BoredCone
    opening: int = 0

    @property
    def size(self) -> float:
        return math.sqrt(opening_polygon([self._loop]).area / math.pi)

    @property
    def permittivity(self) -> complex:
        return 1.0

    @property
    def wall(self) -> Wall:
        shares = (np.arange(_WALL_POINTS) + 0.5) / _WALL_POINTS
        sides = loop_sides(self._loop)
        points = np.concatenate([side.at(shares) for side in sides])
        tangents = np.concatenate([np.gradient(side.at(shares)) for side in sides])
        inward = 1j * tangents / np.abs(tangents)
        return Wall(
            points + _WALL_STEPS * _DIFFERENCE_STEP * self.size * inward, np.abs(tangents), np.zeros(len(points), bool)
        )

    def modes(self, cutoff: float) -> list[GuideMode]:
        return [mode for mode in prisms.port_modes((self.block,), cutoff) if mode.guide == self.opening]

    def fields(self, modes: Sequence[GuideMode], x: RealArray, y: RealArray) -> RealArray:
        return prisms.port_fields(self.block, [mode._replace(guide=self.opening) for mode in modes], x, y)

    def contains(self, x: RealArray, y: RealArray) -> BoolArray:
        return shapely.intersects_xy(opening_polygon([self._loop]), x, y)

    @property
    def _loop(self) -> Loop:
        return block_openings(self.block)[self.opening]


def propagating_modes(guide: Guide, k: float) -> list[GuideMode]:
    """A guide's dominant mode, and the others that propagate."""
    cutoff = k * math.sqrt(guide.permittivity.real)
    dominant, *others = guide.modes(cutoff)
    return [dominant, *(mode for mode in others if mode.cutoff < cutoff)]


def curl_and_divergence(
    guide: Guide, modes: Sequence[GuideMode], x: RealArray, y: RealArray
) -> tuple[RealArray, RealArray]:
    """Each (M, P), of the modes' transverse fields. They give H_z and E_z."""
    step = _DIFFERENCE_STEP * guide.size
    along_x = (guide.fields(modes, x + step, y) - guide.fields(modes, x - step, y)) / (2 * step)
    along_y = (guide.fields(modes, x, y + step) - guide.fields(modes, x, y - step)) / (2 * step)
    return along_x[:, 1] - along_y[:, 0], along_x[:, 0] + along_y[:, 1]
