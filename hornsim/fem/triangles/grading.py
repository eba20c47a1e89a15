"""The elements of one level of accuracy: layers that shrink towards every corner, and a degree for each."""

import cmath
import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.fem.triangles.shapes import EDGES, from_lattice, lattice
from hornsim.fem.triangles.triangulation import Triangulation
from hornsim.geometry.parts.space import Kind

_SHRINK = 0.17  # from one layer to the next: (√2 − 1)² gives the least error for the unknowns
_LEAST_SIZE = 2e-7  # of 1/k. In a smaller element, k² is lost in the rounding of the curl
_DECADES_PER_LEVEL, _FIRST_DECADES = 1.1, 2.0  # by which the layers lower a corner's error
_LEAST_DEGREE, _SPARE_DEGREE = 2, 2  # an element far smaller than the wavelength has the level's number plus the spare
_DEGREES_PER_RADIAN = 0.55  # across an element
_DEGREES_PER_LAYER = 0.6  # fewer, since each layer holds less of the energy
_MOST_DEGREE = 13


class Grading(NamedTuple):
    """E elements, each a part of one triangle. It holds no dimensions, so it also fits triangles that have moved."""

    corners: IntArray  # (E, 3) each by rising number
    parents: IntArray  # (E,)
    places: RealArray  # (E, 3, 2) of the corners, in the parent
    degrees: IntArray  # (E,)
    rim: IntArray  # (B, 2) the edges that lie on a side, each running its way
    rim_sides: IntArray  # (B,)

    def lattices(self, triangulation: Triangulation) -> ComplexArray:
        """(E, N) where each element's lattice lies."""
        nodes, whole = lattice(), triangulation.lattices()
        shares = np.stack([1 - nodes.sum(axis=0), *nodes])
        places, corners = self.places.transpose(2, 0, 1) @ shares, triangulation.points[triangulation.triangles]
        origin, first, second = corners[self.parents].T[..., None]
        lattices = origin + (places[0] * (first - origin) + places[1] * (second - origin))
        bends = whole - corners @ shares
        bent = np.flatnonzero(bends.any(axis=1)[self.parents])
        weights = from_lattice(places[:, bent].reshape(2, -1)).reshape(len(bent), *2 * nodes.shape[1:])
        lattices[bent] += np.einsum("enm,em->en", weights, bends[self.parents[bent]])
        return np.asarray(lattices)


class _Element(NamedTuple):
    parent: int
    places: dict[int, complex]  # by corner: x + jy in the parent
    depth: int


def graded(triangulation: Triangulation, k: float, level: int) -> Grading:
    """For wavenumbers up to `k`."""
    splitter = _Splitter(triangulation)
    for corner, (power, strength) in _singularities(triangulation).items():
        decades = _FIRST_DECADES + _DECADES_PER_LEVEL * level + 2 * math.log10(strength)
        for _ in range(round(decades / (-2 * power * math.log10(_SHRINK)))):
            if k * splitter.shortest(corner) * _SHRINK > _LEAST_SIZE:
                splitter.add_layer(corner)
    elements = splitter.elements
    corners = np.array([sorted(element.places) for element in elements])
    places = np.array([[element.places[corner] for corner in sorted(element.places)] for element in elements])
    parents, depths = np.array([(element.parent, element.depth) for element in elements]).T
    sizes = np.abs(np.diff(np.array(splitter.points)[corners[:, EDGES]])).max(axis=(1, 2))
    radians = k * np.sqrt(triangulation.fillings[parents, 0]) * sizes
    degrees = level + _SPARE_DEGREE + np.rint(_DEGREES_PER_RADIAN * radians - _DEGREES_PER_LAYER * depths).astype(int)
    return Grading(
        corners,
        parents,
        np.stack([places.real, places.imag], axis=2),
        np.clip(degrees, _LEAST_DEGREE + level // 3, _MOST_DEGREE),
        np.array(list(splitter.rim)),
        np.array(list(splitter.rim.values())),
    )


class _Ray(NamedTuple):
    """A side as it leaves a corner, with the permittivity that follows it anticlockwise."""

    angle: float
    eps_r: float
    kind: Kind


def _singularities(triangulation: Triangulation) -> dict[int, tuple[float, float]]:
    """By corner, roughly: the least power of the distance in its potential, and how much of it there is, up to 1."""
    space, (ends, sides, spans) = triangulation.space, triangulation.segments
    rays = defaultdict(list)
    for segment, end in zip(*np.nonzero(spans == [0, 1]), strict=True):
        side = space.sides[sides[segment]]
        here, onward = side.edge.at(space.vertices, np.abs(end - np.array([0, 1e-6])))
        place = side.right if end else side.left
        rays[int(ends[segment, end])].append(_Ray(cmath.phase(onward - here), place.eps_r, side.kind))
    found = {corner: _singularity(sorted(fan, key=lambda ray: ray.angle)) for corner, fan in sorted(rays.items())}
    return {corner: pair for corner, pair in found.items() if pair[1] > 1e-4}


def _singularity(fan: list[_Ray]) -> tuple[float, float]:
    kinds = {ray.kind for ray in fan}
    if kinds & {Kind.START, Kind.END, Kind.SPHERE}:
        return 1.0, 0.0
    turns = np.diff([ray.angle for ray in fan], append=fan[0].angle + 2 * math.pi)
    wedges = [(float(turn), ray.eps_r) for turn, ray in zip(turns, fan, strict=True) if ray.eps_r]
    opening, fillings = sum(turn for turn, _ in wedges), [eps_r for _, eps_r in wedges]
    contrast = (max(fillings) - min(fillings)) / (max(fillings) + min(fillings))
    if Kind.AXIS in kinds:  # a tip holds little energy, and a square end on the axis is no corner at all
        skew = max(abs(math.cos(turn)) for turn, _ in wedges)
        return (1.5, skew * contrast) if Kind.METAL not in kinds else (min(1.5, 2.4 / opening), skew)
    if kinds == {Kind.BETWEEN}:
        return 1 - contrast / 3, contrast * (abs(math.sin(turns[0] / 2 - math.pi / 2)) if len(fan) == 2 else 1)
    power = math.pi / max(opening, 1e-3)
    if contrast:
        is_square = len(fan) == 3 and all(abs(math.cos(turn)) < 1e-3 for turn, _ in wedges)
        return min(power, 2) * (1 - contrast / 3), 0.0 if is_square else min(1, contrast + 3 * max(0, 1 - power))
    return power, min(1, 1.2 * abs(math.sin(math.pi * power)))


class _Splitter:
    """Cuts each element at a corner into a small one and two beyond it."""

    def __init__(self, triangulation: Triangulation) -> None:
        self.points: list[complex] = triangulation.points.tolist()
        self.elements = [
            _Element(number, dict(zip(corners, (0j, 1 + 0j, 1j), strict=True)), 0)
            for number, corners in enumerate(triangulation.triangles.tolist())
        ]
        ends, sides, _ = triangulation.segments
        self.rim = {(start, end): side for (start, end), side in zip(ends.tolist(), sides.tolist(), strict=True)}
        self._fans: defaultdict[int, set[int]] = defaultdict(set)
        for number, element in enumerate(self.elements):
            for corner in element.places:
                self._fans[corner].add(number)

    def shortest(self, corner: int) -> float:
        """Of the edges that meet there."""
        return min(abs(self.points[other] - self.points[corner]) for other in self._around(corner))

    def add_layer(self, corner: int) -> None:
        cuts = {other: self._cut(corner, other) for other in self._around(corner)}
        for number in sorted(self._fans[corner]):
            parent, places, depth = self.elements[number]
            # The shorter diagonal starts from the nearer of the two far corners.
            near, far = sorted(set(places) - {corner}, key=lambda n: abs(self.points[n] - self.points[corner]))
            places = places | {cuts[n]: places[corner] + _SHRINK * (places[n] - places[corner]) for n in (near, far)}
            self._fans[near].remove(number)
            self._fans[far].remove(number)
            trios = (corner, cuts[near], cuts[far]), (cuts[near], near, cuts[far]), (near, far, cuts[far])
            pieces = [_Element(parent, {n: places[n] for n in trio}, depth + (corner in trio)) for trio in trios]
            for slot, trio in zip((number, len(self.elements), len(self.elements) + 1), trios, strict=True):
                for n in trio:
                    self._fans[n].add(slot)
            self.elements[number] = pieces[0]
            self.elements += pieces[1:]

    def _around(self, corner: int) -> list[int]:
        return sorted({other for number in self._fans[corner] for other in self.elements[number].places} - {corner})

    def _cut(self, corner: int, other: int) -> int:
        new = len(self.points)
        self.points.append(self.points[corner] + _SHRINK * (self.points[other] - self.points[corner]))
        for start, end in ((corner, other), (other, corner)):
            if (start, end) in self.rim:
                self.rim |= dict.fromkeys(pairwise((start, new, end)), self.rim.pop((start, end)))
        return new
