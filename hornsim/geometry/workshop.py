"""The dimensions that decide whether a feed can be made, in mm."""

import cmath
import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.necks import neck_widths
from hornsim.geometry.polygons import Polygon, boundary, rectangle, rounded, sides
from hornsim.geometry.polylines import corners_only
from hornsim.geometry.structure import Point, Structure
from hornsim.geometry.walls.parabola import Parabola, inner_wall, outer_wall
from hornsim.geometry.walls.paths import open_space_shapes

_ARC_STEP = 0.02  # radians, of the chords that stand for the arcs of parts: they miss by 5e-5 of the radius
_LEAST_ASPECT = 0.5  # a bump or a dip that is lower than this share of its width may be part of a wall's shape
_LEAST_DEPTH = 0.1  # of the narrowest radius: a deeper dip is a slot however wide it is
_ABOUT_TURN = math.radians(179)  # between the flanks of a tooth or a slot, if they are parallel
_LEAST_TURN = math.radians(120)  # and if they lean; a wall that turns by less only bulges
_LEAST_CORNER = math.radians(30)  # a gentler bend is between the chords of a curve, and does not end a flank
_LEVEL = 1e-6  # a ledge that falls by a smaller share of its length is level
_NECK_REACH = 3.0  # times the least dimension that is known: a wider neck cannot soon become the least


class _ToothOrSlot(NamedTuple):
    """The tip of a tooth or the bottom of a slot, between its two flanks."""

    is_tooth: bool
    width: float
    height: float  # of a tooth's shorter flank, or from a slot's bottom to its lower lip
    is_axial: bool  # whether its flanks run more along the axis than across it

    @property
    def is_tall(self) -> bool:
        return self.height > _LEAST_ASPECT * self.width


class Workpiece:
    """A feed's dimensions, kind by kind. The worst of each kind is a figure of merit, and a search sees them all."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure

    @property
    def lengths(self) -> RealArray:
        """The length of the whole feed. The cap with which an outline closes the input guide is not part of it."""
        from hornsim.geometry.parts.trimmed import cut_parts, flattened

        structure = self._structure
        reached = [0.0, structure.length]
        reached += [z for _, loops in cut_parts(structure) for loop in loops for z, _ in flattened(loop, _ARC_STEP)]
        outline = structure.drawn_outline
        reached += [z for z, _ in outline if not outline[-1][0] <= z < 0]
        return np.array([max(reached) - min(reached)])

    @property
    def thicknesses(self) -> RealArray:
        """The thicknesses of all the metal: teeth, disks, rods, tubes, parts, and the walls between two surfaces."""
        sizes = [end.width for end in self._ends if end.is_tooth and end.is_tall]
        sizes += _rods_and_tubes(self._structure)
        if (wall := self._structure.wall_thickness) is not None:
            sizes.append(wall)
        surfaces = [_as_complex(path) for path in self._surfaces]
        if not surfaces:
            return np.array(sizes)
        # A body on the axis is as thick as the way to its mirror image.
        mirrored = [path.conj()[::-1] for path in surfaces if self._has_metal_parts]
        size = max(float(np.abs(path).max()) for path in surfaces)
        within = _NECK_REACH * min(sizes, default=size)
        necks = neck_widths(surfaces + mirrored, within, across_paths=True)
        return np.concatenate([sizes, necks]) if sizes or necks.min() < within else np.empty(0)

    @property
    def slot_widths(self) -> RealArray:
        """The widths of slots, chokes and the gaps between disks: at their bottoms, and wherever they are narrower."""
        widths = [slot.width for slot in self._slots]
        if not widths:
            return np.empty(0)
        # The gap between two bodies is no slot: they are made apart.
        from_air = [_as_complex(path)[::-1] for path in self._surfaces]
        return np.concatenate([widths, neck_widths(from_air, _NECK_REACH * min(widths), across_paths=False)])

    @property
    def slot_depths(self) -> RealArray:
        """The depths of slots, chokes and the gaps between disks, each from its lower lip."""
        return np.array([slot.height for slot in self._slots], float)

    @property
    def _has_metal_parts(self) -> bool:
        return any(part.is_metal for part in self._structure.parts)

    @cached_property
    def _surfaces(self) -> list[Polygon]:
        """The paths along metal, with the metal on their left. One that closes ends on its first point."""
        from hornsim.geometry.parts.trimmed import metal_surfaces

        paths = metal_surfaces(self._structure, _ARC_STEP) if self._has_metal_parts else _surfaces(self._structure)
        return [tuple(corners_only(path)) for path in paths]

    @cached_property
    def _ends(self) -> list[_ToothOrSlot]:
        return [end for path in self._surfaces for end in _MetalPath(path).ends()]

    @property
    def _slots(self) -> list[_ToothOrSlot]:
        deep = _LEAST_DEPTH * self._structure.narrowest
        return [end for end in self._ends if not end.is_tooth and (end.is_tall or end.is_axial or end.height > deep)]


def _as_complex(path: Polygon) -> ComplexArray:
    return np.array([complex(*point) for point in path])


def _surfaces(structure: Structure) -> Iterator[Polygon]:
    """The surfaces of a feed with no metal parts. Without an outline, the metal reaches far out from the bore."""
    body = tuple(map(rounded, structure.drawn_outline))
    if not body:
        reach = 2 * structure.widest + structure.length
        body = rectangle(0, structure.length, 0, reach)

    def is_surface(start: Point, end: Point) -> bool:
        middle = (start[1] + end[1]) / 2
        is_port = start[0] == end[0] == 0 and any(port.inner < middle < port.outer for port in structure.inlet)
        return middle > 0 and not is_port

    for shape in boundary([body, *(side.shape[::-1] for side in open_space_shapes(structure))]):
        gaps = [n for n, side in enumerate(sides(shape)) if not is_surface(*side)]
        if not gaps:
            yield (*shape, shape[0])
        for before, after in pairwise([*gaps, *(gap + len(shape) for gap in gaps[:1])]):
            if after > before + 1:
                yield (shape + shape)[before + 1 : after + 1]


def _rods_and_tubes(structure: Structure) -> Iterator[float]:
    """A rod's diameter and a tube's wall, at each place where either may be least.

    Metal that tapers to a point or to an edge is as thick as the root of that taper.
    """
    runs: list[list[float]] = []
    open_ends: dict[tuple[float, float], list[float]] = {}
    for section in structure.sections:
        core = inner_wall(section.regions[0])
        bodies = [(Parabola.of(0.0).minus(core), core)] if core.middle else []
        bodies += [(outer_wall(inside), inner_wall(outside)) for inside, outside in pairwise(section.regions)]
        arriving = open_ends
        open_ends = {}
        for low, high in bodies:
            if (run := arriving.get((low.start, high.start))) is None:
                runs.append(run := [])
            thickness = high.minus(low).rounded()
            run += [thickness.start, *([thickness.least] if 0 < thickness.least_at < 1 else []), thickness.end]
            open_ends[low.end, high.end] = run
    for run in runs:
        for _ in ("front", "back"):
            if run[-1] <= 0:
                while len(run) > 1 and run[-1] <= run[-2]:
                    run.pop()
            run.reverse()
        yield from run


class _MetalPath:
    """A path along metal, with the metal on its left. A point is z + jr, and corners are numbered round and round."""

    def __init__(self, path: Polygon) -> None:
        self._is_closed = path[0] == path[-1]
        self._points = [complex(*point) for point in (path[:-1] if self._is_closed else path)]
        self._count = len(self._points)
        self._turns = [
            cmath.phase(self._side(n) / self._side(n - 1)) if self._is_closed or 0 < n < self._count - 1 else 0.0
            for n in range(self._count)
        ]

    def ends(self) -> Iterator[_ToothOrSlot]:
        """Each row of corners that turn one way until the surface runs back: convex on a tooth, concave in a slot."""
        for first, turn in enumerate(self._turns):
            last = first
            while turn * self._turn(last + 1) > 0 and not self._has_turned_back(first, last, turn):
                last += 1
                turn += self._turn(last)
            if abs(turn) >= _LEAST_TURN and (end := self._end(first, last, turn)):
                yield end

    def _point(self, n: int) -> complex:
        return self._points[n % self._count]

    def _side(self, n: int) -> complex:
        return self._point(n + 1) - self._point(n)

    def _turn(self, n: int) -> float:
        return self._turns[n % self._count]

    def _has_turned_back(self, first: int, last: int, turn: float) -> bool:
        """Whether the side after `last` is a flank: it is parallel to the other, or it leans and is long."""
        is_long = abs(self._side(last)) > abs(self._point(last) - self._point(first))
        return abs(turn) >= (_LEAST_TURN if is_long else _ABOUT_TURN)

    def _end(self, first: int, last: int, turn: float) -> _ToothOrSlot | None:
        before, after = self._side(first - 1), self._side(last)
        shorter = min(abs(before), abs(after))
        corners = [self._point(n) for n in range(first, last + 1)]
        across = corners[-1] - corners[0]
        if not across:  # it tapers to an edge, and is as wide as the root of that taper
            if abs(self._turn(first - 1 if abs(before) < abs(after) else last + 1)) < _LEAST_CORNER:
                return None
            width = 2 * shorter * math.cos(turn / 2)
            rounding = 0.0
        elif last > first + 1 and shorter < _LEAST_DEPTH * abs(across):
            return None  # part way round a curve, the chords on either side are no flanks
        else:
            width = abs(across)
            rounding = width * max(abs(((corner - corners[0]) / across).imag) for corner in corners)
        if turn > 0:
            height = rounding + min(self._flank(self._walk(last, 1)), self._flank(self._walk(first, -1)))
        else:
            outward = after / abs(after) - before / abs(before)
            outward /= abs(outward)
            lip = min(self._lip(walk, outward, width) for walk in (self._walk(last, 1), self._walk(first, -1)))
            height = lip - min((corner / outward).real for corner in corners)
        return _ToothOrSlot(turn > 0, width, height, all(abs(side.real) > abs(side.imag) for side in (before, after)))

    def _walk(self, start: int, way: int) -> range:
        """The corners from one on, forward or backward, to the end of the path or once round it."""
        if self._is_closed:
            return range(start, start + way * self._count, way)
        return range(start, self._count if way > 0 else -1, way)

    def _flank(self, walk: range) -> float:
        """The distance to the first sharp corner of a walk."""
        stop = next((n for n in walk[1:] if abs(self._turn(n)) >= _LEAST_CORNER), walk[-1])
        return abs(self._point(stop) - self._point(walk[0]))

    def _lip(self, walk: range, outward: complex, width: float) -> float:
        """How far `outward` a slot's wall climbs before it falls, past any ledge that is narrower than the slot."""
        points = (self._point(n) / outward for n in walk)
        foot, top = next(points), next(points)
        for point in points:
            if point.real < top.real - _LEVEL * abs(point - top) or abs(point.imag - foot.imag) > width:
                break
            top = point
        return top.real
