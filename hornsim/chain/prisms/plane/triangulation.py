"""A coarse conforming Delaunay triangulation of guides that are laid over one another.

The modes come from dense eigenproblems, whose cost is the cube of the unknowns, so it has as few triangles as will do.
A segment is cut opposite the point that encroaches on it, so a thin gap is filled by a few long triangles.
"""

import math
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from hornsim.arrays import BoolArray, ComplexArray, IntArray, RealArray
from hornsim.chain.prisms.plane.outlines import Mirrors, Outlines, sides_of, width_of
from hornsim.chain.prisms.plane.triangles import FOLLOWING, Triangles, cross
from hornsim.errors import InputError, OutOfReach
from hornsim.geometry.parts.curves import Arc, Line
from hornsim.geometry.transition_air.openings import Side, extent, loop_sides, plane_overlay, turn_of

_ROUNDS = 100  # of refinement, after which the guides are given up
_CONTACT_SHARES = (1.0, 2.3, 0.37)  # tried in turn, since a gap of just that width may be both closed and open
_LEAST_SEGMENT = 0.01  # contact distances: refinement that comes to this is running into a gap that it cannot fill
_MOST_POINTS = 3000  # more would pass the limit of memory at the first level
_MOST_TURN = 1.001 * math.pi / 2  # of one edge: a rounded corner may be one
_WIDEST_VIEW = math.radians(125)  # of a segment from any point; its own arc sees a quarter circle's chord under 135°
_LEAST_CUT = 0.002  # of a segment: a cut nearer its end would leave a sliver
_DIAGONAL = 1.45  # the longest edge between segments, over the longest segment: a square's diagonal passes
_FRAME = np.array([1 + 1j, -1 + 1.1j, -1.1 - 1j, 1.2 - 1j])  # askew, so that its corners are not on one circle
_JOGGLE = 1e-10  # of the whole: GEOS leaves flat triangles between points that lie in line to rounding
_CHECKED = np.array([0, 1, 1j, 0.5, 0.5j, 0.5 + 0.5j])  # the corners, and half way between them
_LEAST_JACOBIANS = np.repeat([-0.02, 0.2], 3)  # there, over the straight triangle's. It is 0 in a cusp
_LEAST_CUSP = 30  # contact distances: a shorter arc is left as it is, since it may overlap a wall by one
_THIN = 0.3  # a triangle's shortest edge, over its arc, under which its other long edge may bend with the arc

Cover = tuple[bool, ...]  # whether a place is open in each guide


class _Segment(NamedTuple):
    start: int
    end: int
    turn: float
    left: Cover
    right: Cover


def triangulate(guides: tuple[Outlines, ...], mirrors: Mirrors, size: float, contact: float) -> Triangles:
    """Triangles about `size` mm across over the sector of the guides. Walls within `contact` mm become one."""
    for share in _CONTACT_SHARES:
        found = _refined(_Boundary(guides, mirrors, share * contact), mirrors, size)
        if found is not None:
            return found
    raise InputError("no mesh could be made of a step of the transition; make walls that all but touch coincide")


def _refined(boundary: "_Boundary", mirrors: Mirrors, size: float) -> Triangles | None:
    """Delaunay refinement. It gives up where walls were joined in one place and not in the next."""
    for _ in range(_ROUNDS):
        if boundary.lengths.min() < _LEAST_SEGMENT * boundary.contact:
            return None
        if len(boundary.points) > _MOST_POINTS:
            raise OutOfReach("a cross-section of the transition is too large or too finely drawn; check its units")
        if boundary.halve_long(size) or boundary.split_encroached(range(len(boundary.segments)), _WIDEST_VIEW):
            continue
        corners = _delaunay(np.array(boundary.points))
        owners = {(row[n], row[FOLLOWING[n]]): number for number, row in enumerate(corners.tolist()) for n in range(3)}
        if boundary.split_encroached([n for n, side in enumerate(boundary.segments) if side[:2] not in owners], 0.0):
            continue
        found = _labelled(boundary, corners, owners, mirrors)
        if found is None:
            return None
        if boundary.add_inner(_long_edges_middles(found, size)):
            continue
        found = _with_bent_diagonals(found, boundary)
        if not boundary.halve_arcs_of(found.corners[_is_folded(found)]):
            return found
    return None


def arc_between(start: complex, end: complex, turn: float) -> Side:
    """The line or the arc that bends anticlockwise by `turn` radians between two points."""
    if not turn:
        return Line(start, end)
    centre = (start + end) / 2 + 0.5j * (end - start) / math.tan(turn / 2)
    return Arc(centre, start - centre, turn)


class _Boundary:
    """The points of a triangulation, and the segments of the walls and mirrors between them."""

    def __init__(self, guides: tuple[Outlines, ...], mirrors: Mirrors, contact: float) -> None:
        low, high = extent([side for guide in guides for side in sides_of(guide)])
        spare = (1 + 1j) * max(map(width_of, guides))
        low, high = low - spare, high + spare
        low = complex(0 if mirrors.x else low.real, 0 if mirrors.y else low.imag)
        box = [low, complex(high.real, low.imag), high, complex(low.real, high.imag)]
        sector = [Line(start, end) for start, end in zip(box, box[1:] + box[:1], strict=True)]
        owners = [number for number, guide in enumerate(guides) for _ in guide]
        vertices, edges, _ = plane_overlay([sector, *(loop_sides(loop) for guide in guides for loop in guide)], contact)
        vertices.real[mirrors.x & (np.abs(vertices.real) <= contact)] = 0
        vertices.imag[mirrors.y & (np.abs(vertices.imag) <= contact)] = 0

        def cover(shapes: frozenset[int]) -> Cover:
            within = [owners[shape - 1] for shape in shapes if shape] if 0 in shapes else []
            return tuple(within.count(guide) % 2 == 1 for guide in range(len(guides)))

        edges = [edge for edge in edges if cover(edge.left) != cover(edge.right)]
        used = sorted({end for edge in edges for end in edge[:2]})
        self.contact = contact
        self.points: list[complex] = vertices[used].tolist()
        self.segments = [
            _Segment(used.index(edge.start), used.index(edge.end), turn_of(edge), cover(edge.left), cover(edge.right))
            for edge in edges
        ]
        # Two segments between the same points, as round a crescent, would be one edge.
        pairs = [frozenset(segment[:2]) for segment in self.segments]
        for number in [n for n, pair in enumerate(pairs) if pairs.count(pair) > 1]:
            self._split(number, 0.5)

    @property
    def lengths(self) -> RealArray:
        """Of the segments' chords."""
        return np.abs(np.diff(np.array(self.points)[[segment[:2] for segment in self.segments]]))[:, 0]

    def side(self, number: int) -> Side:
        start, end, turn, _, _ = self.segments[number]
        return arc_between(self.points[start], self.points[end], turn)

    def halve_long(self, size: float) -> bool:
        """Halves the segments that are too long or bend too far, and says whether there were any."""
        is_long = self.lengths > size
        is_long |= np.abs([segment.turn for segment in self.segments]) > _MOST_TURN
        for number in np.flatnonzero(is_long).tolist():
            self._split(number, 0.5)
        return bool(is_long.any())

    def split_encroached(self, numbers: range | list[int], widest: float) -> bool:
        """Cuts those of some segments that a point sees under more than this angle, opposite that point."""
        points = np.array(self.points)
        walls = [set(segment[:2]) for segment in self.segments]
        for number in numbers:
            start, end = points[list(self.segments[number][:2])]
            angles = np.abs(np.angle((points - start) * (points - end).conj()))
            angles[list(self.segments[number][:2])] = 0
            if angles.max() > widest:
                seer = int(angles.argmax())
                share = float(self.side(number).nearest(points[[seer]])[0])
                # In a sharp wedge, equal distances from its tip end what projections would carry on for ever.
                for side, tip in enumerate(self.segments[number][:2]):
                    if not self.segments[number].turn and {tip, seer} in walls:
                        share = abs(side - abs(points[seer] - points[tip]) / abs(end - start))
                margin = min(_LEAST_CUT, self.contact / abs(end - start))
                self._split(number, share if margin < share < 1 - margin else 0.5)
        return len(self.points) > len(points)

    def add_inner(self, points: ComplexArray) -> bool:
        """Adds Steiner points, and says whether there were any."""
        self.points += points.tolist()
        return bool(points.size)

    def halve_arcs_of(self, corners: IntArray) -> bool:
        """Halves the arcs that are edges of these triangles, and says whether there were any."""
        pairs = {frozenset((row[n], row[FOLLOWING[n]])) for row in corners.tolist() for n in range(3)}
        count = len(self.points)
        for number, segment in enumerate(list(self.segments)):
            if (
                segment.turn
                and frozenset(segment[:2]) in pairs
                and self.side(number).length > _LEAST_CUSP * self.contact
            ):
                self._split(number, 0.5)
        return len(self.points) > count

    def _split(self, number: int, share: float) -> None:
        segment = self.segments[number]
        self.points.append(complex(self.side(number).at(np.array([share]))[0]))
        self.segments[number] = segment._replace(end=len(self.points) - 1, turn=segment.turn * share)
        self.segments.append(segment._replace(start=len(self.points) - 1, turn=segment.turn * (1 - share)))


def _delaunay(points: ComplexArray) -> IntArray:
    """(T, 3) the corners of Delaunay's triangles, anticlockwise. Four more points, after the last, frame the rest."""
    middle = points.mean()
    reach = np.abs(points - middle).max()
    shaken = points + _JOGGLE * reach * np.exp(1j * np.arange(len(points)) ** 2)
    framed = np.concatenate([shaken, middle + 2 * reach * _FRAME])
    triangles = shapely.delaunay_triangles(shapely.multipoints(np.stack([framed.real, framed.imag], axis=1)))
    numbers = {point: number for number, point in enumerate(framed.tolist())}
    rings = np.array([numbers[complex(*pair)] for pair in shapely.get_coordinates(triangles).tolist()])
    corners = rings.reshape(-1, 4)[:, :3]
    is_clockwise = cross(*(framed[corners[:, 1:]] - framed[corners[:, :1]]).T) < 0
    return np.where(is_clockwise[:, None], corners[:, ::-1], corners)


def _labelled(
    boundary: _Boundary, corners: IntArray, owners: dict[tuple[int, int], int], mirrors: Mirrors
) -> Triangles | None:
    """The triangles that are open in some guide, by flood fill between the segments, if that does not leak."""
    turns = {}
    waiting = []
    for start, end, turn, left, right in boundary.segments:
        turns[start, end] = turn
        turns[end, start] = -turn
        waiting += [(owners[start, end], left), (owners[end, start], right)]
    covers: dict[int, Cover] = {}
    edges = [[(row[n], row[FOLLOWING[n]]) for n in range(3)] for row in corners.tolist()]
    while waiting:
        triangle, cover = waiting.pop()
        if any(cover) and (covers.get(triangle, cover) != cover or corners[triangle].max() >= len(boundary.points)):
            return None
        if any(cover) and triangle not in covers:
            covers[triangle] = cover
            waiting += [(owners[edge[::-1]], cover) for edge in edges[triangle] if edge not in turns]
    kept = sorted(covers)
    bends = np.array([[turns.get(edge, 0.0) for edge in edges[triangle]] for triangle in kept])
    return Triangles(np.array(boundary.points), corners[kept], bends, np.array([covers[n] for n in kept]), mirrors)


def _long_edges_middles(found: Triangles, size: float) -> ComplexArray:
    """Steiner points: the middles of the longest edges of triangles that are too large, clear of one another."""
    starts = found.points[found.corners]
    longest = np.arange(len(starts)), found.lengths.argmax(axis=1)
    middles = ((starts + starts[:, FOLLOWING]) / 2)[longest]
    lengths = found.lengths[longest]
    chosen: list[complex] = []
    for number in sorted(np.flatnonzero(lengths > _DIAGONAL * size), key=lambda n: -lengths[n]):
        if all(abs(middles[number] - other) > lengths[number] / 2 for other in chosen):
            chosen.append(middles[number])
    return np.array(chosen, complex)


def _with_bent_diagonals(found: Triangles, boundary: _Boundary) -> Triangles:
    """Bends the diagonals of a thin gap between two arcs as the arcs are bent, so that its triangles can stay long."""
    walls = {frozenset(segment[:2]) for segment in boundary.segments}
    lengths = found.lengths
    wishes = defaultdict(list)
    for triangle in np.flatnonzero(np.count_nonzero(found.turns, axis=1) == 1):
        arc = int(np.abs(found.turns[triangle]).argmax())
        short, diagonal = sorted({0, 1, 2} - {arc}, key=lambda edge: lengths[triangle, edge])
        if lengths[triangle, short] < _THIN * lengths[triangle, arc]:
            pair = frozenset(found.corners[triangle, [diagonal, FOLLOWING[diagonal]]].tolist())
            wishes[pair].append((triangle, diagonal, -found.turns[triangle, arc]))
    turns = found.turns.copy()
    for pair, wished in wishes.items():
        if pair not in walls and len(wished) == 2 and wished[0][2] * wished[1][2] < 0:
            turns[wished[0][:2]] = (wished[0][2] - wished[1][2]) / 2
            turns[wished[1][:2]] = -turns[wished[0][:2]]
    return replace(found, turns=turns)


def _is_folded(found: Triangles) -> BoolArray:
    """(T,) which triangles their arcs squeeze too far."""
    count = len(found.corners)
    axes = found.map(np.repeat(np.arange(count), len(_CHECKED)), np.tile(_CHECKED, count))[1]
    return (cross(*axes).reshape(count, -1) < _LEAST_JACOBIANS * 2 * found.areas[:, None]).any(axis=1)
