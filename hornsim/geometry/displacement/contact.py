"""Whether a feed's deviations make metal touch other metal."""

import math
from itertools import permutations
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, RealArray
from hornsim.geometry.coincidence import SAME_PLACE, TYPED_PLACE
from hornsim.geometry.deviations import Body, BodyKind
from hornsim.geometry.displacement.bodies import PAIRS_AT_ONCE, WALL, to_sides
from hornsim.geometry.displacement.motion import Displacement, displacement
from hornsim.geometry.structure import Structure


class Contact(NamedTuple):
    """Two bodies that touch, or the wall twice where it closes the guide."""

    first: Body
    second: Body
    z: float
    gap: float  # mm, as drawn

    def __str__(self) -> str:
        first, second = ("the wall" if body.kind is BodyKind.WALL else str(body) for body in self[:2])
        if first == second:
            return f"closes the guide at z = {self.z:.6g} mm, where its radius is {self.gap:.4g} mm"
        return f"makes {first} touch {second} at z = {self.z:.6g} mm, where they are {self.gap:.4g} mm apart"


def first_contact(structure: Structure) -> Contact | None:
    """A place where the deviations close a gap, if there is one. What is drawn touching may slide."""
    moved, oval = (displacement(structure, order) for order in (1, 2))
    bodies = moved.bodies
    everything = np.arange(len(bodies.outlines))
    breaks = np.union1d(moved.breaks(everything), oval.breaks(everything))
    metal_parts = (bodies.of_part(n) for n, part in enumerate(structure.parts) if part.is_metal)
    metals = [*range(bodies.rod_count + 1), *metal_parts]
    points = {index: _cut(bodies.outlines[index], breaks) for index in metals if len(metals) > 1}
    reach = 2 * max((_furthest(moved, oval, index, own) for index, own in points.items()), default=0.0)
    joined = {frozenset((part, seat.body)) for part, seats in bodies.contacts.items() for seat in seats}
    for a, b in permutations(points, 2):
        if frozenset((a, b)) not in joined and (found := _closed_gap(moved, oval, a, b, points[a], reach)):
            return Contact(bodies.named(a), bodies.named(b), *found)
    closed = _closed_guide(structure, moved, oval, breaks)
    return closed and Contact(bodies.named(WALL), bodies.named(WALL), *closed)


def _cut(outline: ComplexArray, breaks: RealArray) -> ComplexArray:
    """An outline's corners, and its points on either side of these planes."""
    planes = np.concatenate([breaks - TYPED_PLACE, breaks + TYPED_PLACE])
    along = np.roll(outline, -1) - outline
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = (planes[:, None] - outline.real) / along.real
    rows, sides = np.nonzero((shares > 0) & (shares < 1))
    return np.concatenate([outline, outline[sides] + shares[rows, sides] * along[sides]])


def _state(moved: Displacement, oval: Displacement, body: int, z: RealArray) -> ComplexArray:
    """(3, Z) a body's centre, its slope and its oval."""
    shift, slope = moved.at(body, z).sum(axis=1)
    return np.array([shift + slope * z, slope, oval.at(body, z)[0].sum(axis=0)])


def _furthest(moved: Displacement, oval: Displacement, body: int, points: ComplexArray) -> float:
    centre, slope, growth = np.abs(_state(moved, oval, body, points.real))
    return float((centre + slope * points.imag + growth).max())


def _closed_gap(
    moved: Displacement, oval: Displacement, first: int, second: int, points: ComplexArray, reach: float
) -> tuple[float, float] | None:
    """The z and the width of a gap that closes, from a point of the first body square onto a side of the second."""
    starts = moved.bodies.outlines[second]
    stops = np.roll(starts, -1)
    for some in np.array_split(points, 1 + len(points) * len(starts) // PAIRS_AT_ONCE):
        ways = to_sides(some, starts, stops)
        is_square = np.abs((ways * (stops - starts).conj()).real) < SAME_PLACE * np.abs(stops - starts)
        rows, sides = np.nonzero(is_square & (np.abs(ways) <= reach) & (starts.imag + stops.imag > 0))
        here, gaps = some[rows], ways[rows, sides]
        there = here + gaps * (1 + TYPED_PLACE)
        centre, slope, growth = _state(moved, oval, first, here.real) - _state(moved, oval, second, there.real)
        closing = np.abs(gaps.imag * centre - gaps.real * slope * here.imag) + np.abs(gaps.imag * growth)
        closed = np.flatnonzero((closing >= np.abs(gaps) ** 2) & (np.abs(gaps) > SAME_PLACE))
        if closed.size:
            narrowest = closed[np.abs(gaps[closed]).argmin()]
            return float(here[narrowest].real), float(abs(gaps[narrowest]))
    return None


def _closed_guide(
    structure: Structure, moved: Displacement, oval: Displacement, breaks: RealArray
) -> tuple[float, float] | None:
    """The z and the radius at which an oval is flat, or at which two plates' openings no longer meet."""
    planes = np.array(structure.planes)
    radii = np.array([section.regions[-1].outer for section in structure.sections])
    z = np.concatenate([breaks[np.abs(breaks) < math.inf], (planes[1:] + planes[:-1]) / 2])
    sides = z - TYPED_PLACE, z + TYPED_PLACE
    before, after = (_state(moved, oval, WALL, each) for each in sides)
    earlier, later = (radii[np.clip(np.searchsorted(planes, each) - 1, 0, len(radii) - 1)] for each in sides)
    closed = np.flatnonzero((np.abs(after[0] - before[0]) >= earlier + later) | (np.abs(after[2]) >= later))
    return (float(z[closed[0]]), float(later[closed[0]])) if closed.size else None
