"""Where the magnetic field is sampled on a guide's lossy walls, and what each mode puts there."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate, compress
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.numerics.quadrature import gauss_rule
from hornsim.waveguide.basis import BasisSpec
from hornsim.waveguide.skin import skin_depth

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
_EVEN = 1e9  # times its length: a panel that is graded on this scale is an even one
_NO_EDGE = 1e12  # mm: stands for the distance to an edge that is not there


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


class LossyGuide(NamedTuple):
    """All that decides where a guide's walls are sampled."""

    walls: LossyWalls
    faces: tuple[tuple[BasisSpec, ...], ...]  # the bases at its two ends
    length: float

    @property
    def cylinders(self) -> list[float]:
        """The radii of its lossy cylinders."""
        return [surface.place for surface in self.walls.surfaces if not surface.flat]


class WallCurrents(NamedTuple):
    """Samples of h in each of the M rows of G guides, each times the root of r dl/√σ: their squares add up to ∮ h·h.

    They come in pairs. On the faces both are for a unit current. On the cylinders, which follow, h_φ is for a unit
    current and h_z for a unit voltage/k. A guide that needs fewer than the others is filled up with zeros.
    """

    values: RealArray  # (ends, G, Q, M) for the rows that each end of the guide drives; one for both if they are alike
    faces: tuple[int, int]  # how many of them are on each
    z: RealArray  # (G, Z) the places on the cylinders
    impedances: ComplexArray  # (G, Q) over R_s
    skin_depths: RealArray  # (G,) the greatest


# From radii (G, R) to ψ and ψ′ of the weighted rows there, each (ends, G, type, R, M/2).
RowsAt = Callable[[RealArray], tuple[RealArray, RealArray]]


class _Panel(NamedTuple):
    """A Gauss rule in log(distance + scale), in which a power of the distance from its start is smooth."""

    nodes: int
    start: float  # along its surface
    direction: float  # 1 or −1
    scale: float
    folds: float  # of e, by which distance + scale grows across it


class _Setting(NamedTuple):
    """What a panel's nodes need to know of their surface."""

    lowest: float  # its first radius or z
    radius: float  # of a cylinder; 0 for a ring
    conductivity: float
    rounding: float  # of its edges
    first_edge: float  # places along it, or far beyond an end that is no edge
    last_edge: float


class _SharpPoints:
    """The points z + jr at which the apertures' functions are sharp, and how sharp."""

    def __init__(self, guide: LossyGuide) -> None:
        self._sizes: dict[complex, float] = {}
        self.edges: set[complex] = set()
        for z, bases in zip((0.0, guide.length), guide.faces, strict=True):
            for basis in bases:
                self._sizes |= {complex(z, r): 1 / basis.cutoff for r in (basis.inner, basis.outer) if r}
                self._sizes |= {
                    complex(z, r): 1 / (basis.rate_unit(r) * rates[-1]) for r, rates, _ in basis.edge_families
                }
                self.edges |= {complex(z, r) for r, rates, _ in basis.edge_families if rates[-1] > _EDGE_RATE}

    def scale(self, point: complex) -> float:
        """The distance within which the field near a point is smooth."""
        return min(abs(point - edge) + size for edge, size in self._sizes.items())


def wall_samples(
    guides: Sequence[LossyGuide], rows_at: RowsAt, cutoffs: RealArray, order: int, k: float, index: float
) -> WallCurrents:
    """Samples the walls of G guides, which have as many cylinders each, and rows with these cutoffs (G, type, M/2)."""
    counts, places, roots, impedances = _quadrature(guides, k, index)
    rings = counts[0] + counts[1]
    cylinders = np.array([guide.cylinders for guide in guides]).reshape(len(guides), -1)
    spare = np.array([[max(basis.outer for face in guide.faces for basis in face)] for guide in guides])
    radii = np.concatenate([np.where(roots[:, :rings], places[:, :rings], spare), cylinders], axis=1)
    psi, dpsi = rows_at(radii)
    if len(counts) > 2:
        each = np.repeat(np.arange(radii.shape[1]), [1] * rings + counts[2:])
        radii, psi, dpsi = radii.take(each, 1), psi.take(each, 3), dpsi.take(each, 3)

    roots = roots[..., None]
    over_r = roots * order / radii[..., None]
    # (ends, G, place, kind, type, M/2): e_r for both types, and then e_φ on a ring or the curl on a cylinder
    values = np.empty((len(psi), *radii.shape, 2, *cutoffs.shape[1:]))
    np.multiply(over_r, psi[:, :, 0], out=values[..., 0, 0, :])
    np.multiply(roots, dpsi[:, :, 1], out=values[..., 0, 1, :])
    np.multiply(-roots[:, :rings], dpsi[:, :, 0, :rings], out=values[:, :, :rings, 1, 0])
    np.multiply(-over_r[:, :rings], psi[:, :, 1, :rings], out=values[:, :, :rings, 1, 1])
    np.multiply(roots[:, rings:] * cutoffs[:, :1] ** 2, psi[:, :, 0, rings:], out=values[:, :, rings:, 1, 0])
    values[:, :, rings:, 1, 1] = 0
    depths = [skin_depth(k, min(surface.conductivity for surface in guide.walls.surfaces)) for guide in guides]
    return WallCurrents(
        values.reshape(len(psi), len(guides), 2 * radii.shape[1], -1),
        (2 * counts[0], 2 * counts[1]),
        places[:, rings:],
        impedances.repeat(2, axis=1),
        np.array(depths),
    )


def _quadrature(
    guides: Sequence[LossyGuide], k: float, index: float
) -> tuple[list[int], RealArray, RealArray, ComplexArray]:
    """How many nodes there are on each face and each cylinder; and (G, nodes) their r or z, roots and impedances."""
    sizes = [[0] * (2 + len(guide.cylinders)) for guide in guides]
    panels, rows = [], []
    for number, guide in enumerate(guides):
        for part, panel, setting in _panels(guide, k, index):
            panels.append(panel)
            rows.append((number, part, sizes[number][part], *panel[1:], *setting))
            sizes[number][part] += panel.nodes
    counts = [max(column) for column in zip(*sizes, strict=True)]
    table = np.array(rows).repeat([panel.nodes for panel in panels], axis=0).T
    numbers, parts, firsts = table[:3].astype(int)
    start, direction, scale, folds, lowest, radius, conductivity, rounding, first_edge, last_edge = table[3:]
    u, du, ranks = np.concatenate([_ranked_rule(panel.nodes) for panel in panels], axis=1)

    away = scale * np.expm1(folds * u)
    x = start + direction * away
    areas = (away + scale) * folds * du * np.where(radius, radius, lowest + x)
    distance = np.minimum(x - first_edge, last_edge - x) / rounding
    impedance = (1 + 1j) * (distance / (distance + 1))
    impedance.imag += _RETURN * _RETURN_DISTANCE * distance / (distance + _RETURN_DISTANCE) ** 2

    where = numbers, np.array([*accumulate(counts, initial=0)])[parts] + firsts + ranks.astype(int)
    places, roots = np.zeros((2, len(guides), sum(counts)))
    impedances = np.zeros(places.shape, complex)
    places[where] = lowest + x
    roots[where] = np.sqrt(areas / np.sqrt(conductivity))
    impedances[where] = impedance
    return counts, places, roots, impedances


@cache
def _ranked_rule(count: int) -> RealArray:
    return np.array([*gauss_rule(count), range(count)])


def _panels(guide: LossyGuide, k: float, index: float) -> Iterator[tuple[int, _Panel, _Setting]]:
    """Every panel, after the number of its part: a face is 0 or 1, and the cylinders follow."""
    points = _SharpPoints(guide)
    for flat, place, start, stop, conductivity in guide.walls.surfaces:
        if flat:
            ends = complex(place * guide.length, start), complex(place * guide.length, stop)
        else:
            ends = complex(0, place), complex(guide.length, place)
        width = abs(ends[1] - ends[0])
        rounding = _EDGE_ROUNDING * skin_depth(k, conductivity)
        first_edge = 0.0 if ends[0] in points.edges else -_NO_EDGE
        last_edge = width if ends[1] in points.edges else _NO_EDGE
        setting = _Setting(start, 0.0 if flat else place, conductivity, rounding, first_edge, last_edge)
        part = int(place) if flat else 2 + guide.cylinders.index(place)
        for panel in _rule(width, [max(points.scale(end), rounding) for end in ends], index * k, guide.walls.order):
            yield part, panel, setting


def _rule(width: float, scales: list[float], k: float, order: int) -> Iterator[_Panel]:
    """The panels from 0 to `width`, for a field that is smooth within `scales` of its two ends."""
    longest = _PANEL / k
    is_graded = [scale < min(width / 2, longest) for scale in scales]
    is_one_panel = sum(is_graded) == 1 and width < longest / 2
    reach = width if is_one_panel else min(width / 2, longest)
    least = order + 1 if is_one_panel else order  # it takes in a smooth end
    for start, direction, scale in compress(zip((0.0, width), (1.0, -1.0), scales, strict=True), is_graded):
        folds = math.log1p(reach / scale)
        yield _Panel(least + round(order * folds / _FOLDS_PER_PANEL), start, direction, scale, folds)
    rest = width - reach * sum(is_graded)
    count = math.ceil(k * rest / _LONGEST_PANEL)
    for n in range(count):
        more = max(0 if any(is_graded) else 1, round(_NODES_PER_RADIAN * (k * rest / count - _PANEL)))
        start = reach * is_graded[0] + rest * n / count
        yield _Panel(order + more, start, 1.0, _EVEN * rest / count, math.log1p(1 / _EVEN))
