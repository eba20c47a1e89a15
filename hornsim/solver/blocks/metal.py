"""The conductivity of each piece of metal."""

import bisect
import copy
import math

from hornsim.geometry.structure import Section, Structure


class Metals:
    """Tells the horn from the rod: the rod is all metal that is not joined to the outermost wall."""

    def __init__(self, structure: Structure) -> None:
        self._sections = structure.sections
        self._horn = structure.conductivity or math.inf
        self._rod = structure.rod_conductivity or self._horn
        self._has_own_rod = structure.rod_conductivity is not None
        self._joined = _joined_to_wall(structure.sections) if self._has_own_rod else None

    def scaled(self, factor: float, is_rod: bool) -> "Metals":
        """A copy whose horn, or rod, conducts so many times better. A rod of no metal of its own goes with the horn."""
        metals = copy.copy(self)
        if not is_rod:
            metals._horn *= factor
        elif self._has_own_rod:
            metals._rod *= factor
        return metals

    def conductivity(self, section: int, radius: float) -> float:
        """The conductivity of the metal at `radius` in a section, or of the wall there. Infinite if it is perfect."""
        if self._joined is None:
            return self._horn
        ring = bisect.bisect_right([region.outer for region in self._sections[section].regions], radius)
        return self._horn if (section, ring) in self._joined else self._rod


def _rings(section: Section) -> list[tuple[float, float]]:
    """The metal between a section's regions. The first ring is empty where the axis is open."""
    walls = [0.0, *(radius for region in section.regions for radius in (region.inner, region.outer)), math.inf]
    return list(zip(walls[::2], walls[1::2], strict=True))


def _joined_to_wall(sections: tuple[Section, ...]) -> set[tuple[int, int]]:
    rings = [_rings(section) for section in sections]
    waiting = [(index, len(section.regions)) for index, section in enumerate(sections)]
    joined = set(waiting)
    while waiting:
        index, ring = waiting.pop()
        inner, outer = rings[index][ring]
        for neighbour in (n for n in (index - 1, index + 1) if 0 <= n < len(rings)):
            for other, (low, high) in enumerate(rings[neighbour]):
                if max(inner, low) < min(outer, high) and (neighbour, other) not in joined:
                    joined.add((neighbour, other))
                    waiting.append((neighbour, other))
    return joined
