"""A feed's deviations as a displacement of each body, for one azimuthal order of the displacement at a time.

At order 1 a body's axis lies at x + jy = shift + slope · z, and its faces turn with it. At order 2 each of its radii
grows by Re(shift · exp(−2jφ)). Either is constant in stretches, so that a drooping rod is a chain of straight pieces.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray, RealArray
from hornsim.geometry.coincidence import near_miss_distance
from hornsim.geometry.deviations import Deviation, Droop
from hornsim.geometry.displacement.beam import deflection
from hornsim.geometry.displacement.bodies import Bodies, bodies_of
from hornsim.geometry.structure import Structure
from hornsim.numerics.sorted_values import closest

DROOP_PIECES = 16  # a cantilever is then within a thousandth of its greatest deflection
_SNAP_SHARE = 0.3  # of such a piece: its end goes to a plane between two sections, if one is this near
_FITTED_POINTS = 9  # along each piece


class Motion(NamedTuple):
    """How one body moves from z = `start` to `stop`, in one of several independent patterns."""

    pattern: int
    body: int  # as `Bodies` has them
    start: float
    stop: float
    shift: complex
    slope: complex = 0j


class Displacement:
    """The sum of some motions of one azimuthal `order`, apart for each of its P `patterns`."""

    def __init__(self, order: int, bodies: Bodies, motions: Sequence[Motion]) -> None:
        self.order = order
        self.bodies = bodies
        self.motions = motions
        columns = np.array(motions, complex).reshape(-1, len(Motion._fields)).T
        self.patterns, places = np.unique(columns[0].real.astype(int), return_inverse=True)
        self._moved, self._starts, self._stops = columns[1:4, :, None].real
        self._amounts = columns[4:, None] * (places == np.arange(len(self.patterns))[:, None])  # (2, P, motions)

    def at(self, body: IntArray | int, z: RealArray) -> ComplexArray:
        """(2, P, Z) the shift and the slope of these bodies at these z. An infinite z is in a port."""
        is_moved = (self._moved == body) & (self._starts <= z) & ((z < self._stops) | (self._stops == math.inf))
        return np.asarray(self._amounts @ is_moved)

    def near(self, start: float, stop: float) -> "Displacement":
        """The motions that reach the stretch between two planes, or touch its ends."""
        is_near = (self._starts <= stop) & (self._stops >= start)
        return Displacement(self.order, self.bodies, [self.motions[n] for n in np.flatnonzero(is_near).tolist()])

    def breaks(self, bodies: IntArray) -> RealArray:
        """The rising z at which a motion of any of these bodies starts or stops."""
        is_theirs = (self._moved == bodies).any(axis=1)
        return np.unique([self._starts[is_theirs], self._stops[is_theirs]])


def displacement(structure: Structure, order: int, droop_pieces: int = DROOP_PIECES) -> Displacement:
    """All of a feed's deviations together, as one pattern."""
    return patterned(structure, [structure.deviations], order, droop_pieces)


def patterned(
    structure: Structure, patterns: Sequence[Sequence[Deviation]], order: int, droop_pieces: int = DROOP_PIECES
) -> Displacement:
    """Some sets of deviations of a feed, each as a pattern. A part that none of them names goes with its seat."""
    bodies = bodies_of(structure)
    planes = np.array(structure.planes)
    motions = [
        motion
        for pattern, deviations in enumerate(patterns)
        for deviation in deviations
        if order in deviation.orders
        for motion in _motions(pattern, deviation, order, bodies, planes, near_miss_distance(structure), droop_pieces)
    ]
    named = {index for each in patterns for deviation in each for index in bodies.indices(deviation.body)}
    carried = [
        motion._replace(body=part, start=-math.inf, stop=math.inf)
        for part, seat in (bodies.seats(named) if order == 1 else {}).items()
        for motion in motions
        if motion.body == seat.body and motion.start <= seat.z < motion.stop
    ]
    return Displacement(order, bodies, motions + carried)


def _motions(
    pattern: int, deviation: Deviation, order: int, bodies: Bodies, planes: RealArray, near: float, droop_pieces: int
) -> Iterator[Motion]:
    """A stretch that ends `near` a plane ends on it: a sliver of an edge would matter only to smaller deviations."""
    ends = np.array([deviation.start, deviation.stop])
    nearest = closest(np.clip(ends, planes[0], planes[-1]), planes)
    start, stop = np.where(np.abs(nearest - ends) <= near, nearest, ends).tolist()
    if order == 2:
        shift, slope = (deviation.oval or 0.0) * cmath.exp(2j * deviation.angle), 0j
    else:
        shift, slope = deviation.axis(max(deviation.start, bodies.extent(deviation.body)[0]))
    for index in bodies.indices(deviation.body):
        yield Motion(pattern, index, start, stop, shift, slope)
        if order == 1 and deviation.droop:
            for piece in _straight_pieces(bodies.outlines[index], deviation.droop, planes, droop_pieces):
                yield Motion(pattern, index, *piece)


def _straight_pieces(
    outline: ComplexArray, droop: Droop, planes: RealArray, count: int
) -> Iterator[tuple[float, float, complex, complex]]:
    """The start, the stop, the shift and the slope of each line that is fitted to a drooping rod's axis."""
    z, centre = deflection(outline, droop)
    even = np.linspace(z[0], z[-1], count + 1)
    nearest = closest(np.clip(even, planes[0], planes[-1]), planes)
    ends = np.where(np.abs(nearest - even) < _SNAP_SHARE * (even[1] - even[0]), nearest, even)
    reaches = [-math.inf, *ends[1:-1].tolist(), math.inf]
    for (low, high), (start, stop) in zip(pairwise(ends), pairwise(reaches), strict=True):
        along = low + (high - low) * (np.arange(_FITTED_POINTS) + 0.5) / _FITTED_POINTS
        slope, shift = np.polyfit(along, np.interp(along, z, centre), 1).tolist()
        yield start, stop, shift, slope
