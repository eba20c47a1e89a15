"""The uniform guides that leave a mesh: their modes, and each mode as a transmission line."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, RealArray
from hornsim.chain.junction import GuideMode, Parity
from hornsim.chain.round_modes import round_fields, round_modes
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.openings import loop_sides
from hornsim.geometry.transition.shapes import Rectangle

_WALL_POINTS = 256  # round a wall, for integrals of the square of modes of up to a hundred half-waves
_DIFFERENCE_STEP = 1e-4  # of a guide's size, for the curl and the divergence of a mode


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
    """A circular or coaxial guide. Its inner conductor, and with `is_bore` its outer one, belong to the rod."""

    region: Region
    has_rod: bool = True
    is_bore: bool = False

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
        is_rod = np.repeat([self.is_bore, self.has_rod][: len(radii)], _WALL_POINTS)
        return Wall(points, 2 * np.pi * np.abs(points) / _WALL_POINTS, is_rod)

    def modes(self, cutoff: float) -> list[GuideMode]:
        return round_modes(0, self.region, cutoff)

    def fields(self, modes: Sequence[GuideMode], x: RealArray, y: RealArray) -> RealArray:
        return round_fields(self.region, [mode.name for mode in modes], x, y)

    def contains(self, x: RealArray, y: RealArray) -> BoolArray:
        radius = np.hypot(x, y)
        return (radius >= self.region.inner) & (radius <= self.region.outer)


class RectangularGuide(NamedTuple):
    """An air-filled rectangular guide. TEmn has m half-waves along y, and n along x."""

    shape: Rectangle
    permittivity: complex = 1.0

    @property
    def size(self) -> float:
        return math.sqrt(self.shape.broad * self.shape.narrow / math.pi)

    @property
    def wall(self) -> Wall:
        shares = (np.arange(_WALL_POINTS) + 0.5) / _WALL_POINTS
        sides = loop_sides(self.shape.loop)
        points = np.concatenate([side.at(shares) for side in sides])
        weights = np.repeat([side.length / _WALL_POINTS for side in sides], _WALL_POINTS)
        return Wall(points, weights, np.zeros(len(points), bool))

    def modes(self, cutoff: float) -> list[GuideMode]:
        broad, narrow = self.shape.broad, self.shape.narrow
        found = []
        for m, n in np.ndindex(int(cutoff * broad / math.pi) + 2, int(cutoff * narrow / math.pi) + 1):
            kappa = math.pi * math.hypot(m / broad, n / narrow)
            kinds = ("TE", "TM")[: (m > 0) + (n > 0)] if kappa < cutoff or (m, n) == (1, 0) else ()
            parity = Parity(-((-1) ** n), -((-1) ** m))
            found += [GuideMode(0, f"{kind}{m}{'_' * (m > 9)}{n}", kappa, kind == "TE", 1.0, parity) for kind in kinds]
        return sorted(found, key=lambda mode: (mode.name != "TE10", mode.cutoff))

    def fields(self, modes: Sequence[GuideMode], x: RealArray, y: RealArray) -> RealArray:
        broad, narrow = self.shape.broad, self.shape.narrow
        fields = np.empty((len(modes), 2, len(x)))
        for field, mode in zip(fields, modes, strict=True):
            m, n = map(int, mode.name[2:].split("_") if "_" in mode.name else (mode.name[2], mode.name[3:]))
            along_y, along_x = m * math.pi / broad, n * math.pi / narrow
            u, v = along_x * (x + narrow / 2), along_y * (y + broad / 2)
            a, b = (along_y, -along_x) if mode.is_te else (along_x, along_y)
            field[:] = a * np.cos(u) * np.sin(v), b * np.sin(u) * np.cos(v)
            field *= math.sqrt((4 if m and n else 2) / (broad * narrow)) / mode.cutoff
        return fields

    def contains(self, x: RealArray, y: RealArray) -> BoolArray:
        return (np.abs(x) <= self.shape.narrow / 2) & (np.abs(y) <= self.shape.broad / 2)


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
