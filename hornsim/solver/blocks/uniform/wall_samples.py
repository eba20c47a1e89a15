"""Where the magnetic field is sampled on a guide's lossy walls, and what each mode puts there."""

import math
from functools import lru_cache
from itertools import accumulate, compress
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.numerics.quadrature import gauss_rule, panel_rule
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
_PANEL = 1.5  # radians: the longest panel beside an edge, and what a rule of the given order can take
_NODES_PER_RADIAN = 0.75  # that a longer panel needs besides, since h·h turns twice as fast as a wave
_LONGEST_PANEL = 9.0  # radians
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
    z: RealArray  # (Z,) the places of the samples on the cylinders, one cylinder after another
    mirrors: IntArray  # (Z,) the sample of the same cylinder that is as far from its other end
    around: RealArray  # (Z, M) h_φ there, for a unit current
    along: RealArray  # (Z, M/2) and h_z of the TE rows, for a unit voltage/k
    impedances: ComplexArray  # over R_s, at each sample: on the faces, then of h_φ, then of h_z
    skin_depth: float  # the greatest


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

    def sharp_ends(self, ends: tuple[complex, complex]) -> list[bool]:
        """Whether each end of a surface is an edge of the metal."""
        return [end in self._sharp for end in ends]


class _Nodes(NamedTuple):
    """The quadrature of one surface."""

    places: RealArray  # radii on a face, or z on a cylinder
    roots: RealArray  # of r dl/√σ
    impedances: ComplexArray  # over R_s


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
    nodes = {surface: _nodes(surface, edges, length, k, index, walls.order) for surface in walls.surfaces}
    rings = [each for surface, each in nodes.items() if surface.flat]  # those of the first face come first
    cylinders = [each for surface, each in nodes.items() if not surface.flat]
    radii, ring_roots, on_rings = _joined(rings)
    z, roots, on_cylinders = _joined(cylinders)
    scaled = (*(radii / scale).tolist(), *(surface.place / scale for surface in nodes if not surface.flat))
    fields, curls = _fields(spectrum, scaled, len(cylinders))

    on_faces = (fields[: len(radii)] * ring_roots[:, None, None]).reshape(-1, fields.shape[2])
    split = 2 * sum(len(each.places) for surface, each in nodes.items() if surface.flat and not surface.place)
    counts = [len(each.places) for each in cylinders]
    around = fields[len(radii) :, 0].repeat(counts, 0) * (roots / scale)[:, None]
    along = curls.repeat(counts, 0) * (roots / scale**2)[:, None]
    stops = accumulate(counts)
    mirrors = np.array([stop - 1 - n for count, stop in zip(counts, stops, strict=True) for n in range(count)], int)
    impedances = np.concatenate([on_rings.repeat(2), on_cylinders, on_cylinders])  # a ring has e_r and e_φ
    depth = skin_depth(k, min(surface.conductivity for surface in nodes))
    return WallCurrents([on_faces[:split], on_faces[split:]], z, mirrors, around, along, impedances, depth)


def _joined(surfaces: list[_Nodes]) -> _Nodes:
    if len(surfaces) == 1:
        return surfaces[0]
    return _Nodes._make(map(np.concatenate, zip(*surfaces, strict=True)) if surfaces else np.empty((3, 0)))


def _nodes(surface: Surface, edges: _SharpPoints, length: float, k: float, index: float, order: int) -> _Nodes:
    """A surface's quadrature. That of a cylinder is the same from either end."""
    rounding = _EDGE_ROUNDING * skin_depth(k, surface.conductivity)
    if surface.flat:
        ends = complex(surface.place * length, surface.start), complex(surface.place * length, surface.stop)
    else:
        ends = complex(0, surface.place), complex(length, surface.place)
    scales = [max(edges.scale(end), rounding) for end in ends]
    width = abs(ends[1] - ends[0])
    x, weights = _rule(width, scales if surface.flat else [min(scales)] * 2, index * k, order)
    places = surface.start + x if surface.flat else x
    areas = weights * (places if surface.flat else surface.place)
    impedances = _rounded_impedances(list(compress((x, width - x), edges.sharp_ends(ends))), rounding, len(x))
    return _Nodes(places, np.sqrt(areas / surface.conductivity**0.5), impedances)


def _rounded_impedances(distances: list[RealArray], rounding: float, count: int) -> ComplexArray:
    """The impedance over R_s at so many places, which have these distances from each of up to two edges."""
    if not distances:
        return np.full(count, 1 + 1j)
    x = np.minimum(distances[0], distances[-1]) / rounding
    return np.asarray((1 + 1j) * (x / (x + 1)) + 1j * _RETURN * _RETURN_DISTANCE * (x / (x + _RETURN_DISTANCE) ** 2))


@lru_cache(maxsize=2)
def _fields(spectrum: Spectrum, radii: tuple[float, ...], cylinders: int) -> tuple[RealArray, RealArray]:
    """e_r and e_φ (R, 2, M) of the weighted rows; and the TE rows' curl on the last few radii, the cylinders'.

    Similar teeth ask for the same.
    """
    samples = spectrum.weighted(np.array(radii))
    psi, dpsi = samples.psi.mT, samples.dpsi.mT
    over_r = spectrum.order / samples.radii[:, None]
    fields = np.empty((len(radii), 2, *spectrum.cutoffs.shape))
    np.multiply(over_r, psi[0], out=fields[:, 0, 0])
    fields[:, 0, 1] = dpsi[1]
    np.negative(dpsi[0], out=fields[:, 1, 0])
    np.multiply(-over_r, psi[1], out=fields[:, 1, 1])
    return fields.reshape(len(radii), 2, -1), spectrum.cutoffs[0] ** 2 * psi[0, len(radii) - cylinders :]


def _rule(width: float, scales: list[float], k: float, order: int) -> tuple[RealArray, RealArray]:
    """Nodes from 0 to `width`, and weights, for a field that is smooth within `scales` of its two ends.

    Where that is short, the rule is in log(x + scale), in which a power is smooth.
    """
    longest = _PANEL / k
    is_graded = [scale < min(width / 2, longest) for scale in scales]
    is_one_panel = sum(is_graded) == 1 and width < longest / 2
    reach = width if is_one_panel else min(width / 2, longest)
    count = order + 1 if is_one_panel else order  # it takes in a smooth end
    parts = []
    if is_graded[0]:
        parts.append(_graded(reach, scales[0], order, count))
    if (rest := width - reach * sum(is_graded)) > 0:
        panels = math.ceil(k * rest / _LONGEST_PANEL)
        more = max(0 if any(is_graded) else 1, round(_NODES_PER_RADIAN * (k * rest / panels - _PANEL)))
        parts.append(panel_rule(reach * is_graded[0] + rest / panels * np.arange(panels + 1), order + more))
    if is_graded[1]:
        x, weights = _graded(reach, scales[1], order, count)
        parts.append((width - x[::-1], weights[::-1]))
    return np.concatenate([x for x, _ in parts]), np.concatenate([weights for _, weights in parts])


def _graded(reach: float, scale: float, order: int, least: int) -> tuple[RealArray, RealArray]:
    folds = math.log1p(reach / scale)
    u, du = gauss_rule(least + round(order * folds / _FOLDS_PER_PANEL))
    x = scale * np.expm1(folds * u)
    return x, (x + scale) * (folds * du)
