"""hp refinement: layers of elements that shrink geometrically towards every singular corner, and a degree for each."""

import cmath
import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.fem.triangles.shapes import EDGES, lagrange_at, lagrange_nodes
from hornsim.fem.triangles.triangulation import Triangulation
from hornsim.geometry.parts.domain import SideKind

_GRADING_RATIO = 0.17  # the grading ratio, from one layer to the next: (√2 − 1)² gives the least error for the unknowns
_LEAST_SIZE = 2e-7  # of 1/k. In a smaller element, k² is lost in the rounding of the curl
_FIRST_DECADES = 2.0  # by which the layers lower a corner's error, at level 0
_DECADES_PER_LEVEL = 1.1  # about as many as a level's extra degree gains
_SPARE_DEGREE = 2  # an element far smaller than the wavelength has the level's number plus this
_LEAST_DEGREE = 2  # in the innermost layers
_LEVELS_PER_LEAST_DEGREE = 3  # after which that rises by one
_DEGREES_PER_RADIAN = 0.55  # across an element
_DEGREES_PER_LAYER = 0.6  # fewer, since each layer holds less of the energy
_MOST_DEGREE = 13  # an element's matrix grows as the fourth power of its degree
_LEAST_STRENGTH = 1e-4  # a weaker singularity needs no layer at any level
_TANGENT_STEP = 1e-6  # of a side: the chord that stands for its tangent
_ANGLE_SLACK = 1e-3  # radians: an angle this near a right angle, or zero, is taken for it
# Rough fits, which decide only the number of layers.
_TIP_EXPONENT = 1.5  # of a tip on the axis, at the most
_CONE_EXPONENT = 2.4  # times one over the open angle at a metal tip
_EXPONENT_PER_CONTRAST = 1 / 3  # the share by which an endless contrast of permittivity lowers an exponent
_REENTRANT_STRENGTH = 3.0  # of a filled corner, for each unit by which its metal's exponent is under 1
_WEDGE_STRENGTH = 1.2  # so that a right-angled edge has the full strength of 1


class Grading(NamedTuple):
    """E elements, each a part of one triangle. It holds no dimensions, so it also fits triangles that have moved."""

    corners: IntArray  # (E, 3) each by rising number
    parents: IntArray  # (E,) the triangle that each is a part of
    places: RealArray  # (E, 3, 2) of the corners, in the parent
    degrees: IntArray  # (E,)
    boundary_edges: IntArray  # (B, 2) the edges that lie on a side of the space, each running that side's way
    boundary_sides: IntArray  # (B,) the side that each lies on

    def nodes(self, triangulation: Triangulation) -> ComplexArray:
        """(E, N) z + jr of the Lagrange nodes that define each element's map."""
        reference = lagrange_nodes()
        whole = triangulation.nodes()
        shares = np.stack([1 - reference.sum(axis=0), *reference])
        places = self.places.transpose(2, 0, 1) @ shares
        corners = triangulation.points[triangulation.triangles]
        origin, first, second = corners[self.parents].T[..., None]
        nodes = origin + (places[0] * (first - origin) + places[1] * (second - origin))
        bends = whole - corners @ shares
        bent = np.flatnonzero(bends.any(axis=1)[self.parents])
        weights = lagrange_at(places[:, bent].reshape(2, -1)).reshape(len(bent), *2 * reference.shape[1:])
        nodes[bent] += np.einsum("enm,em->en", weights, bends[self.parents[bent]])
        return np.asarray(nodes)


class _Subtriangle(NamedTuple):
    parent: int
    places: dict[int, complex]  # by corner: x + jy in the parent
    depth: int  # how many layers lie outside it


def graded(triangulation: Triangulation, k: float, level: int) -> Grading:
    """Refines a triangulation for one level of accuracy, and for wavenumbers up to `k`."""
    splitter = _Splitter(triangulation)
    for corner, (exponent, strength) in _singularities(triangulation).items():
        decades = _FIRST_DECADES + _DECADES_PER_LEVEL * level + 2 * math.log10(strength)
        for _ in range(round(decades / (-2 * exponent * math.log10(_GRADING_RATIO)))):
            if k * splitter.shortest(corner) * _GRADING_RATIO > _LEAST_SIZE:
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
        np.clip(degrees, _LEAST_DEGREE + level // _LEVELS_PER_LEAST_DEGREE, _MOST_DEGREE),
        np.array(list(splitter.boundary_edges)),
        np.array(list(splitter.boundary_edges.values())),
    )


class _LeavingSide(NamedTuple):
    """A side as it leaves a corner, with the permittivity that follows it anticlockwise."""

    angle: float
    eps_r: float
    kind: SideKind


class _EdgeCondition(NamedTuple):
    """An estimate of how singular the field is at a corner."""

    exponent: float  # the least power of the distance in the potential
    strength: float  # how much of that term there is, up to 1


def _singularities(triangulation: Triangulation) -> dict[int, _EdgeCondition]:
    """The singular corners of the space, by their vertex numbers."""
    geometry = triangulation.geometry
    ends, sides, spans = triangulation.segments
    rays = defaultdict(list)
    for segment, end in zip(*np.nonzero(spans == [0, 1]), strict=True):
        side = geometry.sides[sides[segment]]
        here, onward = side.edge.at(geometry.vertices, np.abs(end - np.array([0, _TANGENT_STEP])))
        place = side.right if end else side.left
        rays[int(ends[segment, end])].append(_LeavingSide(cmath.phase(onward - here), place.eps_r, side.kind))
    found = {corner: _edge_condition(sorted(fan, key=lambda ray: ray.angle)) for corner, fan in sorted(rays.items())}
    return {corner: each for corner, each in found.items() if each.strength > _LEAST_STRENGTH}


def _edge_condition(fan: list[_LeavingSide]) -> _EdgeCondition:
    """The edge condition at the corner where these sides meet, given in anticlockwise order."""
    kinds = {ray.kind for ray in fan}
    if kinds & {SideKind.START, SideKind.END, SideKind.SPHERE}:
        return _EdgeCondition(1.0, 0.0)
    angles = np.diff([ray.angle for ray in fan], append=fan[0].angle + 2 * math.pi)
    open_angles = [float(angle) for angle, ray in zip(angles, fan, strict=True) if ray.eps_r]
    fillings = [ray.eps_r for ray in fan if ray.eps_r]
    contrast = (max(fillings) - min(fillings)) / (max(fillings) + min(fillings))
    skew = max(abs(math.cos(angle)) for angle in open_angles)
    if SideKind.AXIS in kinds:  # a tip holds little energy, and a square end on the axis is no corner at all
        if SideKind.METAL in kinds:
            return _EdgeCondition(min(_TIP_EXPONENT, _CONE_EXPONENT / sum(open_angles)), skew)
        return _EdgeCondition(_TIP_EXPONENT, skew * contrast)
    lowering = 1 - _EXPONENT_PER_CONTRAST * contrast
    if kinds == {SideKind.BETWEEN}:
        bend = abs(math.sin(angles[0] / 2 - math.pi / 2)) if len(fan) == 2 else 1
        return _EdgeCondition(lowering, contrast * bend)
    exponent = math.pi / max(sum(open_angles), _ANGLE_SLACK)  # Meixner's, for a metal wedge
    if not contrast:
        return _EdgeCondition(exponent, min(1, _WEDGE_STRENGTH * abs(math.sin(math.pi * exponent))))
    is_square_to_wall = len(fan) == 3 and skew < _ANGLE_SLACK
    strength = 0.0 if is_square_to_wall else min(1, contrast + _REENTRANT_STRENGTH * max(0, 1 - exponent))
    return _EdgeCondition(min(exponent, 2) * lowering, strength)


class _Splitter:
    """A mesh that can be refined towards a corner."""

    def __init__(self, triangulation: Triangulation) -> None:
        self.points: list[complex] = triangulation.points.tolist()
        self.elements = [
            _Subtriangle(number, dict(zip(corners, (0j, 1 + 0j, 1j), strict=True)), 0)
            for number, corners in enumerate(triangulation.triangles.tolist())
        ]
        ends, sides, _ = triangulation.segments
        self.boundary_edges = {
            (start, end): side for (start, end), side in zip(ends.tolist(), sides.tolist(), strict=True)
        }
        self._fans: defaultdict[int, set[int]] = defaultdict(set)
        for number, element in enumerate(self.elements):
            for corner in element.places:
                self._fans[corner].add(number)

    def shortest(self, corner: int) -> float:
        """The length of the shortest edge that meets a corner."""
        return min(abs(self.points[other] - self.points[corner]) for other in self._around(corner))

    def add_layer(self, corner: int) -> None:
        """Cuts each element at a corner into a small one and two beyond it."""
        cuts = {other: self._cut(corner, other) for other in self._around(corner)}
        for number in sorted(self._fans[corner]):
            parent, places, depth = self.elements[number]
            # The shorter diagonal starts from the nearer of the two far corners.
            near, far = sorted(set(places) - {corner}, key=lambda n: abs(self.points[n] - self.points[corner]))
            places = places | {
                cuts[n]: places[corner] + _GRADING_RATIO * (places[n] - places[corner]) for n in (near, far)
            }
            self._fans[near].remove(number)
            self._fans[far].remove(number)
            trios = (corner, cuts[near], cuts[far]), (cuts[near], near, cuts[far]), (near, far, cuts[far])
            pieces = [
                _Subtriangle(parent, {n: places[n] for n in trio}, depth + 1 if corner in trio else depth)
                for trio in trios
            ]
            for slot, trio in zip((number, len(self.elements), len(self.elements) + 1), trios, strict=True):
                for n in trio:
                    self._fans[n].add(slot)
            self.elements[number] = pieces[0]
            self.elements += pieces[1:]

    def _around(self, corner: int) -> list[int]:
        """The vertices that an edge joins to a corner."""
        return sorted({other for number in self._fans[corner] for other in self.elements[number].places} - {corner})

    def _cut(self, corner: int, other: int) -> int:
        """Adds a vertex on the edge from `corner` to `other`, and gives its number."""
        new = len(self.points)
        self.points.append(self.points[corner] + _GRADING_RATIO * (self.points[other] - self.points[corner]))
        for start, end in ((corner, other), (other, corner)):
            if (start, end) in self.boundary_edges:
                self.boundary_edges |= dict.fromkeys(pairwise((start, new, end)), self.boundary_edges.pop((start, end)))
        return new
