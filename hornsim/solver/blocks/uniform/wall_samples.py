"""Where the magnetic field is sampled on a guide's lossy walls, and what each mode puts there."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.numerics.quadrature import panel_rule
from hornsim.waveguide.basis import BasisSpec
from hornsim.waveguide.skin import skin_depth
from hornsim.waveguide.spectrum import Spectrum

# At an edge the lossless field grows without bound, and a real conductor's does not. Weighting the wall at a distance
# x from an edge by x/(x + cδ) stands for that. With this c, finite-element values for wedges under the
# impedance condition are met to 0.1% of the loss.
_EDGE_ROUNDING = 0.3
# What an edge takes away goes as Z_s to the power 4/3, so of the reactance it takes only tan 30° as much. The rest is
# given back this many times further out: at the edge, an undamped reactance would make steep functions resonate.
_RETURN_DISTANCE = 10.0
_RETURN = 3 * (1 - math.tan(math.pi / 6)) / _RETURN_DISTANCE ** (1 / 3)
_EDGE_RATE = 100.0  # over κ₀: the decay rates at an edge go far beyond it, and those that only face one stop short
_PANEL = 1.5  # radians
_FOLDS_PER_PANEL = 5.0  # towards an edge, a fall of the distance by e to this power needs a panel's nodes


class Surface(NamedTuple):
    """A cylinder (from `start` to `stop` along the guide, at radius `place`), or a ring on face `place` (0 or 1)."""

    flat: bool
    place: float
    start: float
    stop: float
    conductivity: float


class LossyWalls(NamedTuple):
    """A guide's lossy surfaces, and the order of the Gauss rule on them."""

    surfaces: tuple[Surface, ...]
    order: int


class WallCurrents(NamedTuple):
    """Samples of h in each of a spectrum's M rows, each times the root of r dl/√σ: their squares add up to ∮ h·h."""

    faces: list[RealArray]  # (Q, M) on each of the two faces, for a unit current there
    z: RealArray  # (Z,) along the cylinders; the second half mirrors the first
    roots: RealArray  # (C, Z) that root, on each of C cylinders
    around: RealArray  # (C, M) h_φ there, for a unit current, without it
    along: RealArray  # (C, M) and h_z, for a unit voltage/k
    impedances: ComplexArray  # over R_s, at each sample: on the faces, then of h_φ, then of h_z


class _SharpPoints:
    """The points z + jr at which the apertures' functions are sharp, and how sharp."""

    def __init__(self, faces: tuple[tuple[BasisSpec, ...], ...], length: float) -> None:
        self._sizes: dict[complex, float] = {}
        self._sharp: set[complex] = set()
        for z, bases in zip((0.0, length), faces, strict=True):
            for basis in bases:
                self._sizes |= {complex(z, r): 1 / basis.cutoff for r in (basis.inner, basis.outer) if r}
                self._sizes |= {
                    complex(z, r): 1 / (basis.rate_unit(r) * rates[-1]) for r, rates, _ in basis.edge_families
                }
                self._sharp |= {complex(z, r) for r, rates, _ in basis.edge_families if rates[-1] > _EDGE_RATE}

    def scale(self, point: complex) -> float:
        """The distance within which the field near a point is smooth."""
        return min(abs(point - edge) + size for edge, size in self._sizes.items())

    def rounded(self, ends: tuple[complex, complex], x: RealArray, rounding: float) -> ComplexArray:
        """The impedance over R_s, at distances x from the first of a surface's ends."""
        from_ends = x, abs(ends[1] - ends[0]) - x
        distances = [each for end, each in zip(ends, from_ends, strict=True) if end in self._sharp]
        if not distances:
            return np.full(len(x), 1 + 1j)
        x = np.minimum(distances[0], distances[-1]) / rounding
        return np.asarray((1 + 1j) * x / (x + 1) + 1j * _RETURN * _RETURN_DISTANCE * x / (x + _RETURN_DISTANCE) ** 2)


def wall_samples(
    walls: LossyWalls,
    faces: tuple[tuple[BasisSpec, ...], ...],
    spectrum: Spectrum,
    scale: float,
    length: float,
    k: float,
    index: float,
) -> WallCurrents:
    """Samples a guide's walls. `faces` are the bases at its two ends. The spectrum's lengths are divided by `scale`."""
    edges = _SharpPoints(faces, length)
    longest = _PANEL / (index * k)
    radii = []
    roots = []
    cylinders = []
    rounded: tuple[list[ComplexArray], list[ComplexArray]] = [], []
    for surface in walls.surfaces:
        rounding, width = _EDGE_ROUNDING * skin_depth(k, surface.conductivity), surface.stop - surface.start
        if not surface.flat:
            cylinders.append((surface, (complex(0, surface.place), complex(length, surface.place)), rounding))
            continue
        ends = complex(surface.place * length, surface.start), complex(surface.place * length, surface.stop)
        x, weights = _rule(width, [max(edges.scale(end), rounding) for end in ends], longest, walls.order)
        radii += (surface.start + x).tolist()
        roots.append(weights * (surface.start + x) / surface.conductivity**0.5)
        rounded[int(surface.place)].append(edges.rounded(ends, x, rounding))
    finest = min((max(edges.scale(end), least) for _, ends, least in cylinders for end in ends), default=length)
    z, weights = _rule(length, [finest, finest], longest, walls.order)
    areas = [weights * s.place / s.conductivity**0.5 for s, _, _ in cylinders]
    each = [ring.repeat(2) for face in rounded for ring in face]  # e_r and e_φ
    each += [edges.rounded(ends, z, least) for _, ends, least in cylinders] * 2
    scaled = tuple(radius / scale for radius in (*radii, *(s.place for s, _, _ in cylinders)))
    fields, curls = _fields(spectrum, scaled, len(cylinders))
    rings = fields[: len(radii)] * np.sqrt(np.concatenate([[], *roots]))[:, None, None]
    split = sum(map(len, rounded[0]))  # the first face's surfaces come first
    on_faces = [part.reshape(-1, fields.shape[2]) for part in (rings[:split], rings[split:])]
    around, along = fields[len(radii) :, 0] / scale, curls / scale**2
    return WallCurrents(on_faces, z, np.sqrt(areas).reshape(-1, len(z)), around, along, np.concatenate(each))


@lru_cache(maxsize=2)
def _fields(spectrum: Spectrum, radii: tuple[float, ...], cylinders: int) -> tuple[RealArray, RealArray]:
    """e_r and e_φ (R, 2, M) of the weighted rows, and their curl on the last few radii, which are the cylinders'.

    Similar teeth ask for the same.
    """
    samples = spectrum.weighted(np.array(radii))
    psi, dpsi = samples.psi.mT, samples.dpsi.mT
    over_r = spectrum.order / samples.radii[:, None]
    fields = np.empty((len(radii), 2, *spectrum.cutoffs.shape))
    fields[:, 0, 0] = over_r * psi[0]
    fields[:, 0, 1] = dpsi[1]
    fields[:, 1, 0] = -dpsi[0]
    fields[:, 1, 1] = -over_r * psi[1]
    curls = np.zeros((cylinders, *spectrum.cutoffs.shape))
    curls[:, 0] = spectrum.cutoffs[0] ** 2 * psi[0, len(radii) - cylinders :]
    return fields.reshape(len(radii), 2, -1), curls.reshape(cylinders, spectrum.cutoffs.size)


def _rule(width: float, scales: list[float], longest: float, order: int) -> tuple[RealArray, RealArray]:
    """Nodes from 0 to `width`, and weights. At each end the rule is in log(x + scale), where a power is smooth."""
    reach = min(width / 2, longest)
    ends = []
    for scale in scales:
        folds = math.log1p(reach / scale)
        u, du = panel_rule(np.array([0.0, folds]), order + round(order * folds / _FOLDS_PER_PANEL))
        x = scale * np.expm1(u)
        ends.append((x, (x + scale) * du))
    count = math.ceil((width - 2 * reach) / longest)
    middle = panel_rule(np.linspace(reach, width - reach, count + 1), order) if count else np.empty((2, 0))
    nodes = np.concatenate([ends[0][0], middle[0], width - ends[1][0][::-1]])
    return nodes, np.concatenate([ends[0][1], middle[1], ends[1][1][::-1]])
