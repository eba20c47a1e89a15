"""The dimensions that decide whether a feed can be made, in mm."""

import cmath
import math
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import RealArray
from hornsim.geometry.outside.outline import body_outline
from hornsim.geometry.parts.trimmed import cut_parts, flattened, metal_surfaces
from hornsim.geometry.polygons import Polygon, boundary, rectangle
from hornsim.geometry.polylines import corners_only
from hornsim.geometry.structure import Outline, Structure
from hornsim.geometry.walls.parabola import Parabola, inner_wall, outer_wall
from hornsim.geometry.walls.paths import open_sides

_ARC_STEP = 0.1  # radians, of the chords that stand for the arcs of parts
_LEAST_ASPECT = 0.5  # a bump or a dip that is lower than this share of its width may be part of a wall's shape
_LEAST_DEPTH = 0.1  # of the narrowest radius: a deeper dip is a slot however wide it is
_ABOUT_TURN = math.radians(179)  # between the flanks of a tooth or a slot, if they are parallel
_LEAST_TURN = math.radians(120)  # and if they lean; a wall that turns by less only bulges


class _End(NamedTuple):
    """The tip of a tooth or the bottom of a slot, between its two flanks."""

    is_tooth: bool
    width: float
    height: float
    is_axial: bool  # whether its flanks run more along the axis than across it

    @property
    def is_tall(self) -> bool:
        return self.height > _LEAST_ASPECT * self.width


class Workpiece:
    """A feed's dimensions, kind by kind. Teeth, disks, tubes and rods are metal; the gaps between disks are slots."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._outlines = [body_outline(structure)] if isinstance(structure.outside, Outline) else []

    @property
    def lengths(self) -> RealArray:
        """The length of the whole feed."""
        structure = self._structure
        reached = [z for _, loops in cut_parts(structure) for loop in loops for z, _ in flattened(loop, _ARC_STEP)]
        front = max([structure.length, *reached, *(z for points in self._outlines for z, _ in points)])
        return np.array([front - min([0.0, *reached])])

    @property
    def thicknesses(self) -> RealArray:
        """Of metal."""
        teeth = [end.width for end in self._ends if end.is_tooth and end.is_tall]
        return np.array([*teeth, *_rods_and_tubes(self._structure)], float)

    @property
    def slot_widths(self) -> RealArray:
        """Of slots."""
        return np.array([slot.width for slot in self._slots], float)

    @property
    def slot_depths(self) -> RealArray:
        """Of slots."""
        return np.array([slot.height for slot in self._slots], float)

    @cached_property
    def _ends(self) -> list[_End]:
        return _all_ends(self._structure, self._outlines)

    @property
    def _slots(self) -> list[_End]:
        deep = _LEAST_DEPTH * min(section.regions[-1].outer for section in self._structure.sections)
        return [end for end in self._ends if not end.is_tooth and (end.is_tall or end.is_axial or end.height > deep)]


def _all_ends(structure: Structure, outlines: list[Polygon]) -> list[_End]:
    if any(part.is_metal for part in structure.parts):
        return [end for path in metal_surfaces(structure, _ARC_STEP) for end in _ends_along(path)]
    reach = 2 * max(section.regions[-1].outer for section in structure.sections) + structure.length
    shapes = boundary([rectangle(0, structure.length, 0, reach), *(side.shape[::-1] for side in open_sides(structure))])
    return [end for shape in shapes + outlines for end in _ends(shape)]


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
        arriving, open_ends = open_ends, {}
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


def _ends_along(path: Polygon) -> Iterator[_End]:
    """Of a path that may stop short, as at a port."""
    is_closed = path[0] == path[-1]
    points = tuple(corners_only(list(path)))
    return _ends(points[:-1]) if is_closed else _ends(points, (0, len(points) - 1))


def _ends(shape: Polygon, loose: tuple[int, ...] = ()) -> Iterator[_End]:
    """Each row of corners that turn one way until the surface runs back: convex on a tooth, and concave in a slot."""
    points = [complex(*point) for point in shape]
    count = len(points)
    sides = [points[(n + 1) % count] - point for n, point in enumerate(points)]
    turns = [
        cmath.phase(sides[n] / sides[n - 1]) if point.imag and n not in loose else 0.0 for n, point in enumerate(points)
    ]
    for first, turn in enumerate(turns):
        last = first
        while abs(turn) < _ABOUT_TURN and turn * turns[(last + 1) % count] > 0:
            last += 1
            turn += turns[last % count]
        before, after, across = sides[first - 1], sides[last % count], points[last % count] - points[first]
        flank = min(abs(before), abs(after))
        # Part way round a curve, the chords on either side are no flanks.
        if abs(turn) < _LEAST_TURN or not across or (last > first + 1 and flank < _LEAST_DEPTH * abs(across)):
            continue
        rounding = max(abs(((points[n % count] - points[first]) / across).imag) for n in range(first, last + 1))
        is_axial = all(abs(side.real) > abs(side.imag) for side in (before, after))
        yield _End(turn > 0, abs(across), flank + rounding * abs(across), is_axial)
