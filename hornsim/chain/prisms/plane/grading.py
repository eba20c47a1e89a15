"""hp refinement: thin layers along each edge of an aperture, smaller elements towards each corner, and their degrees.

Every element is a straight part of its parent's reference triangle, so the mesh fits parents that have moved.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import BoolArray, ComplexArray, IntArray
from hornsim.chain.prisms.plane.outlines import Mirrors, Outlines, corner_angles, distances, reflected
from hornsim.chain.prisms.plane.triangles import CORNER_PLACES, FOLLOWING, Triangles, boundary_of, edge_numbers
from hornsim.chain.prisms.plane.triangulation import arc_between

_CORNER_RATIO = 0.17  # from one layer to the next: (√2 − 1)² gives the least error for the unknowns
_EDGE_RATIO = 0.06  # the least, on average, along an edge, whose layers keep their full degree
_EDGE_STEEPENING = 1.35  # the inner layers hold less energy, so each is a smaller share of the last
_LEAST_SINGULAR_SHARE = 0.1  # a shorter edge may stand where the field is strongest
_WORTH_CUTTING = 2.0  # a layer is not cut from an element that is under this many times as thick
_WEDGE_STRENGTH = 1.2  # so that a right-angled edge has the full strength of 1
_LEAST_STRENGTH = 1e-6  # a straight wall and a square corner have none
_DEGREES_PER_OCTAVE = 0.75  # fewer for each halving of an element, times Meixner's exponent, which evens their errors
_LEAST_DEGREE = 2
_RIDGE = math.radians(250)  # a corner that is open by more is a ridge
_THIN_RIDGE = 0.01  # of the largest triangles: a ridge whose corners are closer is singular as a sheet is
_SHEET_EXPONENT, _EDGE_EXPONENT = 1 / 2, 2 / 3
_DECADES_PER_EXPONENT = 3.0  # that polynomials gain with no layer at all, beyond what they gain on a square edge


class Fineness(NamedTuple):
    """How finely a mesh follows the field."""

    degree: int  # of the largest elements
    layer: float  # the thickness of the thinnest layer along an edge, over the aperture's width
    decades: float  # by which the layers at a corner lower its error
    at_ridges: int = 1  # degrees that the triangles at a ridge gain, since it bears on a cutoff all along its guide


@dataclass(frozen=True, eq=False)
class GradedMesh:
    """E elements, each a part of one of the `parents`."""

    triangles: Triangles
    parents: IntArray  # (E,)
    corners: IntArray  # (E, 3) each by rising number, so that two neighbours agree on their edge
    places: ComplexArray  # (E, 3) of those corners, in the parent
    degrees: IntArray  # (E,)
    on_mirrors: BoolArray  # (2, V) whether each vertex lies on the mirror x = 0, and on y = 0

    def is_open(self, *guides: int) -> BoolArray:
        """(E,) which elements are open in all of these guides."""
        return np.asarray(self.triangles.is_open[self.parents][:, guides].all(axis=1))

    def unfolded(self, mirrors: Mirrors) -> "GradedMesh":
        """The mesh with its images, so that it fills the larger sector of fewer mirrors."""
        mesh = self
        for axis, (has, keeps) in enumerate(zip(self.triangles.mirrors, mirrors, strict=True)):
            if has and not keeps:
                mesh = mesh._doubled(axis)
        return mesh

    def _doubled(self, axis: int) -> "GradedMesh":
        old = self.triangles

        def with_images(corners: IntArray, is_fixed: BoolArray) -> IntArray:
            return np.concatenate([corners, np.where(is_fixed[corners], corners, corners + len(is_fixed))])

        triangles = Triangles(
            np.concatenate([old.points, reflected(old.points, (1, -1) if axis else (-1, 1))]),
            with_images(old.corners, old.on_mirrors(old.points)[axis]),
            np.concatenate([old.turns, -old.turns]),
            np.tile(old.is_open, (2, 1)),
            old.mirrors._replace(**{"xy"[axis]: False}),
        )
        on_mirrors = np.tile(self.on_mirrors, 2)
        on_mirrors[axis] = False
        parents = np.concatenate([self.parents, self.parents + len(old.corners)])
        corners, places = _in_order(with_images(self.corners, self.on_mirrors[axis]), np.tile(self.places, (2, 1)))
        return GradedMesh(triangles, parents, corners, places, np.tile(self.degrees, 2), on_mirrors)


def graded(triangles: Triangles, guides: tuple[Outlines, ...], size: float, fineness: Fineness) -> GradedMesh:
    """Refines the triangles of some guides that follow one another. `size` is that of the largest, in mm."""
    splitter = _Splitter(triangles)
    splitter.part_singular_edges()
    for vertex, layers in _corner_layers(triangles, guides, fineness.decades, size).items():
        splitter.add_corner_layers(vertex, layers)
    width, span = _aperture_sizes(triangles)
    splitter.add_edge_layers(fineness.layer * min(width, size) / math.sqrt(_singular_share(triangles)))
    corners, places = _in_order(splitter.corners, splitter.places)
    points = np.array(splitter.points)
    diameters = np.abs(points[corners] - points[corners[:, FOLLOWING]]).max(axis=1)
    octaves = np.maximum(np.log2(min(span, size) / diameters), 0)
    ridges = np.array([point for guide in guides for point, angle in corner_angles(guide) if angle > _RIDGE])
    gaps = np.abs(triangles.points[:, None] - ridges)
    at_ridge = (gaps < triangles.lengths.min() / 2).any(axis=1)
    exponent = _SHEET_EXPONENT if (np.sort(gaps, axis=0)[1] < _THIN_RIDGE * size).any() else _EDGE_EXPONENT
    full = fineness.degree + fineness.at_ridges * at_ridge[triangles.corners].any(axis=1)[splitter.parents]
    degrees = np.maximum(np.rint(full - _DEGREES_PER_OCTAVE * exponent * octaves).astype(int), _LEAST_DEGREE)
    return GradedMesh(triangles, splitter.parents, corners, places, degrees, triangles.on_mirrors(points))


def _in_order(corners: IntArray, places: ComplexArray) -> tuple[IntArray, ComplexArray]:
    order = np.argsort(corners, axis=1)
    return np.take_along_axis(corners, order, 1), np.take_along_axis(places, order, 1)


def _singular_edges(corners: IntArray, is_open: BoolArray) -> BoolArray:
    """(T, 3) the edges of each aperture beyond which one of its two guides goes on, so that metal ends in a wedge."""
    edges = edge_numbers(corners, FOLLOWING)
    found = np.zeros(edges.shape, bool)
    for before, after in pairwise(is_open.T):
        found |= boundary_of(edges, before & after) & ~boundary_of(edges, before | after)
    return (np.bincount(edges[found], minlength=edges.max() + 1) > 0)[edges]


def _singular_share(triangles: Triangles) -> float:
    """The share of the narrowest guide's walls that the singular edges make. Short ones need less thin layers."""
    singular = triangles.lengths[_singular_edges(triangles.corners, triangles.is_open)].sum() / 2
    walls = min(triangles.lengths[triangles.walls(guide)].sum() for guide in range(triangles.is_open.shape[1]))
    return float(np.clip(singular / walls, _LEAST_SINGULAR_SHARE, 1))


def _aperture_sizes(triangles: Triangles) -> tuple[float, float]:
    """The least hydraulic diameter of the apertures, which is about their width, and the least of their half spans."""
    width = span = math.inf
    for guide, (before, after) in enumerate(pairwise(triangles.is_open.T)):
        inside = before & after
        if inside.any():
            perimeter = triangles.lengths[(triangles.walls(guide) | triangles.walls(guide + 1)) & inside[:, None]].sum()
            width = min(width, 4 * triangles.areas[inside].sum() / perimeter)
            span = min(span, perimeter * len(triangles.mirrors.images) / 8)
    return width, span


def _corner_layers(triangles: Triangles, guides: tuple[Outlines, ...], decades: float, size: float) -> dict[int, int]:
    """How many layers each vertex needs, where it is the end of an edge that runs along a guide."""
    found: dict[int, int] = {}
    for point, angle in (corner for guide in guides for corner in corner_angles(guide)):
        gaps = np.abs(triangles.points - point)
        exponent = math.pi / max(angle, _LEAST_STRENGTH)  # Meixner's
        strength = min(1, _WEDGE_STRENGTH * abs(math.sin(math.pi * exponent))) + _LEAST_STRENGTH
        needed = decades + 2 * math.log10(strength) - _DECADES_PER_EXPONENT * (exponent - _EDGE_EXPONENT)
        if angle > _RIDGE and np.sort(gaps)[1] < _THIN_RIDGE * size:
            exponent = _SHEET_EXPONENT
        layers = round(needed / (-2 * exponent * math.log10(_CORNER_RATIO)))
        if layers > 0 and gaps.min() < triangles.lengths.min():
            found[int(gaps.argmin())] = max(layers, found.get(int(gaps.argmin()), 0))
    return found


class _Splitter:
    """A mesh whose edges can be cut. It stays conforming."""

    def __init__(self, triangles: Triangles) -> None:
        self._triangles = triangles
        self.points: list[complex] = triangles.points.tolist()
        self._elements = [
            (number, dict(zip(row, CORNER_PLACES.tolist(), strict=True)))
            for number, row in enumerate(triangles.corners.tolist())
        ]

    @property
    def parents(self) -> IntArray:
        return np.array([parent for parent, _ in self._elements])

    @property
    def corners(self) -> IntArray:
        return np.array([list(places) for _, places in self._elements])

    @property
    def places(self) -> ComplexArray:
        return np.array([list(places.values()) for _, places in self._elements])

    def neighbours(self, vertices: set[int]) -> IntArray:
        """(N, 2) the edges that start at these vertices."""
        pairs = {(a, b) for _, places in self._elements for a in places if a in vertices for b in places if b != a}
        return np.array(sorted(pairs), int).reshape(-1, 2)

    def part_singular_edges(self) -> None:
        """Cuts elements until each touches the singular edges in one vertex, or along one of them, at most."""
        for number in np.flatnonzero(self._singular.all(axis=1)):
            parent, places = self._elements[number]
            centroid = sum(places.values()) / 3
            middle = {len(self.points): centroid}
            self._add_points([(parent, centroid)])
            pieces = [(parent, middle | {n: place for n, place in places.items() if n != far}) for far in places]
            self._elements[number] = pieces[0]
            self._elements += pieces[1:]
        singular = self._singular_pairs()
        vertices = {vertex for pair in singular for vertex in pair}
        between = [(a, b) for a, b in self.neighbours(vertices).tolist() if a < b and b in vertices]
        for a, b in sorted(between, key=lambda pair: -abs(self.points[pair[0]] - self.points[pair[1]])):
            if frozenset((a, b)) not in singular:
                self.cut({(a, b): [0.5]})

    def add_corner_layers(self, vertex: int, layers: int) -> None:
        """Cuts rings round a vertex. Each goes round all the vertices well within it, as at a thin ridge's tip."""
        centre = self.points[vertex]
        base = self._triangles
        lengths = np.abs(base.points[base.corners[(base.corners == vertex).any(axis=1)]] - centre)
        least = float(np.median(lengths[lengths > 0])) * _CORNER_RATIO**layers
        count = round(math.log(least / lengths.max(), _CORNER_RATIO))
        for radius in np.geomspace(lengths.max(), least, count + 1)[1:].tolist():
            reaches = np.abs(np.array(self.points) - centre)
            within = set(np.flatnonzero(reaches * _WORTH_CUTTING < radius).tolist())
            self.cut(
                {
                    (a, b): [(radius - reaches[a]) / (reaches[b] - reaches[a])]
                    for a, b in self.neighbours(within).tolist()
                    if reaches[b] > _WORTH_CUTTING * radius
                }
            )

    def add_edge_layers(self, thinnest: float) -> None:
        """Cuts layers along the singular edges, down to this thickness in mm."""
        vertices = {vertex for pair in self._singular_pairs() for vertex in pair}
        rungs = [(a, b) for a, b in self.neighbours(vertices).tolist() if b not in vertices]
        if not rungs:
            return
        base = self._triangles
        ends = base.points[base.corners]
        sides = [
            arc_between(ends[triangle, edge], ends[triangle, FOLLOWING[edge]], base.turns[triangle, edge])
            for triangle, edge in zip(*np.nonzero(_singular_edges(base.corners, base.is_open)), strict=True)
        ]
        shares = thinnest / distances(sides, np.array([self.points[b] for _, b in rungs])).min(axis=0)
        cuts = {}
        for rung, share in zip(rungs, shares.tolist(), strict=True):
            if share * _WORTH_CUTTING < 1:
                count = math.ceil(math.log(share, _EDGE_RATIO))
                cuts[rung] = [share ** ((n / count) ** _EDGE_STEEPENING) for n in range(count, 0, -1)]
        self.cut(cuts)

    def cut(self, cuts: dict[tuple[int, int], list[float]]) -> None:
        """Cuts edges at rising shares of the way. Two that one element has must start, or end, at one vertex."""
        numbers: dict[tuple[int, int], range] = {}
        added: list[tuple[int, complex]] = []
        ladders = []
        for parent, places in self._elements:
            rails = []
            for a, b in ((a, b) for a in places for b in places if (a, b) in cuts):
                between = [places[a] + share * (places[b] - places[a]) for share in cuts[a, b]]
                if (a, b) not in numbers:
                    numbers[a, b] = range(len(self.points) + len(added), len(self.points) + len(added) + len(between))
                    added += [(parent, place) for place in between]
                rails.append({a: places[a], **dict(zip(numbers[a, b], between, strict=True)), b: places[b]})
            ladders.append((parent, places, rails))
        self._add_points(added)
        self._elements = []
        for parent, places, rails in ladders:
            known = places | {number: place for rail in rails for number, place in rail.items()}
            trios = self._between(list(places), [list(rail) for rail in rails])
            self._elements += [(parent, {number: known[number] for number in trio}) for trio in trios]

    def _between(self, corners: list[int], rails: list[list[int]]) -> list[tuple[int, ...]]:
        """The triangles that fill an element, of which no edge, one or two have been cut into rails."""
        if not rails:
            return [tuple(corners)]
        if len(rails) == 1:
            (apex,) = set(corners) - set(rails[0])
            return [(apex, *pair) for pair in pairwise(rails[0])]
        tip = 0 if rails[0][0] == rails[1][0] else -1
        apex, _ = (rail.pop(tip) for rail in rails)
        trios: list[tuple[int, ...]] = [(apex, rails[0][tip], rails[1][tip])]
        while max(map(len, rails)) > 1:
            # The rail with more left goes on, and of two equals the one that makes the shorter diagonal.
            ahead, behind = min(
                (rails, rails[::-1]),
                key=lambda two: (-len(two[0]), abs(self.points[two[0][:2][-1]] - self.points[two[1][0]])),
            )
            trios.append((ahead.pop(0), ahead[0], behind[0]))
        return trios

    @property
    def _singular(self) -> BoolArray:
        return _singular_edges(self.corners, self._triangles.is_open[self.parents])

    def _singular_pairs(self) -> set[frozenset[int]]:
        corners = self.corners
        return set(map(frozenset, np.stack([corners, corners[:, FOLLOWING]], axis=-1)[self._singular].tolist()))

    def _add_points(self, added: list[tuple[int, complex]]) -> None:
        if added:
            parents, places = map(np.array, zip(*added, strict=True))
            self.points += self._triangles.map(parents, places)[0].tolist()
