"""The bodies of a feed, by index: the wall is 0, the rods follow by their numbers, and then come the parts."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from hornsim.arrays import ComplexArray, IntArray
from hornsim.geometry.coincidence import near_miss_distance
from hornsim.geometry.deviations import Body, BodyKind
from hornsim.geometry.metal import metal
from hornsim.geometry.parts.curves import part_sides, sampled
from hornsim.geometry.parts.domain import SideKind, Zone, domain_near_parts
from hornsim.geometry.structure import Structure

WALL = 0
PAIRS_AT_ONCE = 500_000  # of a point and a side, to bound the memory


class Seat(NamedTuple):
    """The place on another body that holds a part."""

    body: int
    z: float


class Bodies:
    """Each body's outline in the half-plane, as corners z + jr."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        found = metal(structure)
        self.rod_count = len(found.rods)
        metals = [np.array([complex(*point) for point in polygon]) for polygon in (found.horn, *found.rods)]
        self.outlines: list[ComplexArray] = [*metals, *(sampled(part_sides(part)) for part in structure.parts)]
        self._starts = np.concatenate(metals)
        self._stops = np.concatenate([np.roll(outline, -1) for outline in metals])
        self._owners = np.repeat(np.arange(len(metals)), [len(outline) for outline in metals])
        self._z_ranges = np.sort([self._starts.real, self._stops.real], axis=0)

    def indices(self, body: Body) -> list[int]:
        """The bodies that a deviation names."""
        if body.kind is BodyKind.WALL:
            return [WALL]
        if body.number is None:
            return list(range(1, self.rod_count + 1))
        return [body.number if body.kind is BodyKind.ROD else self.of_part(body.number - 1)]

    def of_part(self, part: int) -> int:
        """The index of the part that has this place among the structure's."""
        return self.rod_count + 1 + part

    def named(self, index: int) -> Body:
        """The body with this index."""
        if index > self.rod_count:
            return Body(BodyKind.PART, index - self.rod_count)
        return Body(BodyKind.ROD, index) if index else Body(BodyKind.WALL)

    def extent(self, body: Body) -> tuple[float, float]:
        """The z of a body's first face and of its last."""
        if body.kind is BodyKind.WALL:
            return 0.0, self._structure.length
        z = np.concatenate([self.outlines[index].real for index in self.indices(body)])
        return float(z.min()), float(z.max())

    def metal_at(self, points: ComplexArray) -> IntArray:
        """The wall or the rod whose surface each point z + jr lies on."""
        if not self.rod_count or not points.size:
            return np.zeros(len(points), int)
        margin = near_miss_distance(self._structure)
        low, high = np.clip([points.real.min(), points.real.max()], 0, self._structure.length)
        high = max(high, points.real.max())
        near = (self._z_ranges[0] <= high + margin) & (self._z_ranges[1] >= low - margin)
        starts, stops = self._starts[near], self._stops[near]
        batches = np.array_split(points, 1 + len(points) * len(starts) // PAIRS_AT_ONCE)
        nearest = [np.abs(to_sides(some, starts, stops)).argmin(axis=1) for some in batches]
        return self._owners[near][np.concatenate(nearest)]

    @cached_property
    def contacts(self) -> dict[int, list[Seat]]:
        """For each part, the places at which it touches other bodies, with the wall's first and then the rods'."""
        found: dict[int, list[Seat]] = {self.of_part(n): [] for n in range(len(self._structure.parts))}
        if not found:
            return found
        domain = domain_near_parts(self._structure)
        for side in domain.sides:
            middle = side.edge.at(domain.vertices, np.array([0.5]))
            z = float(middle[0].real)
            parts = [self.of_part(medium.part) for medium in (side.left, side.right) if medium.part is not None]
            if len(parts) == 2:
                found[parts[0]].append(Seat(parts[1], z))
                found[parts[1]].append(Seat(parts[0], z))
            elif parts and side.right.zone == Zone.SOLID and side.kind in (SideKind.METAL, SideKind.PERFECT):
                found[parts[0]].append(Seat(int(self.metal_at(middle)[0]), z))
        return {part: sorted(seats) for part, seats in found.items()}

    def seats(self, moved: set[int]) -> dict[int, Seat]:
        """What carries each part that is not among those that are `moved` by themselves. A loose one is left out."""
        seats = {part: Seat(part, 0.0) for part in self.contacts if part in moved}
        for _ in self.contacts:  # a part may stand on a chain of others
            for part, touched in self.contacts.items():
                held = (each if each.body <= self.rod_count else seats.get(each.body) for each in touched)
                if part not in seats and (seat := next(filter(None, held), None)):
                    seats[part] = seat
        return {part: seat for part, seat in seats.items() if part not in moved}


def bodies_of(structure: Structure) -> Bodies:
    """A feed's bodies. Feeds that differ only in their deviations share them."""
    return _bodies(structure.round_part)


_bodies = lru_cache(maxsize=4)(Bodies)


def to_sides(points: ComplexArray, starts: ComplexArray, stops: ComplexArray) -> ComplexArray:
    """(points, sides) the shortest way from each point to each straight side."""
    along = stops - starts
    away = starts - points[:, None]
    shares = -(away * along.conj()).real / np.maximum(np.abs(along) ** 2, np.finfo(float).tiny)
    return np.asarray(away + np.clip(shares, 0, 1) * along)
