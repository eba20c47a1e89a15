"""The accuracy settings. They rise together, so that the difference between two levels sees every source of error."""

import math
from itertools import accumulate
from typing import NamedTuple


class Rungs(NamedTuple):
    """The decay rates of a ladder of layers, over κ₀. Thin layers hold little energy, so the steps grow."""

    size: int
    first: float
    step: float  # the first, in log s
    growth: float  # of each step over the one before
    longest: float  # step

    @property
    def rates(self) -> tuple[float, ...]:
        """Rising."""
        steps = (min(self.longest, self.step * self.growth**n) for n in range(self.size - 1))
        return tuple(self.first * math.exp(total) for total in accumulate(steps, initial=0.0))


class Level(NamedTuple):
    """One step of the edge method's accuracy. κ₀ is the highest cutoff among an aperture's own modes."""

    number: int
    own: float  # an aperture's own modes reach this many times the wavenumber in its filling
    extra: int  # and this many more of each type
    edge: Rungs  # the layers at an edge
    free: int  # how many of them have an unknown each, at the least; the rest are summed into a wedge's power laws
    feel: float  # with another corner at a distance d, they are free up to a rate of this over d
    facing: Rungs  # the layers that face a neighbour's edge
    near: float  # how far the edges of neighbours are felt, in units of 1/κ₀
    listed: float  # a guide's modes are listed up to this many times κ₀
    reach: float  # the tail follows exp(jκd) up to this κd
    terms: int  # Chebyshev terms in k² that hold a guide's high modes across a band
    floor: float  # no smaller error is claimed: beside slivers, two levels can agree by chance this far from the truth


# The edge ladders give the least error for their size on corrugations, found by a simplex search.
LEVELS = (
    Level(1, 1.45, 1, Rungs(7, 0.19, 0.89, 1.27, 2.0), 3, 0.5, Rungs(8, 0.15, 1.15, 1.4, 2.0), 1.2, 11, 11, 3, 1e-4),
    Level(2, 1.7, 1, Rungs(9, 0.34, 0.57, 1.24, 2.3), 4, 0.8, Rungs(10, 0.16, 0.85, 1.35, 1.55), 1.7, 13, 15, 4, 1e-5),
    Level(
        3, 1.85, 2, Rungs(11, 0.27, 0.68, 1.13, 2.1), 5, 1.2, Rungs(13, 0.17, 0.65, 1.32, 1.25), 2.3, 16, 19, 5, 2e-6
    ),
    Level(4, 2.1, 2, Rungs(13, 0.28, 0.46, 1.16, 2.1), 6, 1.6, Rungs(16, 0.18, 0.5, 1.28, 1.05), 3.0, 20, 24, 6, 3e-7),
    Level(5, 2.35, 2, Rungs(15, 0.28, 0.42, 1.12, 1.8), 8, 2.2, Rungs(19, 0.19, 0.4, 1.24, 0.92), 3.8, 24, 30, 7, 5e-8),
    Level(6, 2.8, 4, Rungs(19, 0.25, 0.38, 1.10, 1.4), 10, 3.0, Rungs(22, 0.2, 0.35, 1.2, 0.82), 4.8, 38, 40, 8, 1e-8),
)


class Modal(NamedTuple):
    """The paper's method: the apertures' own modes alone, and every guide's count in proportion to its width."""

    modes: int  # in the widest guide
    number: int = 3  # the level at which the outside is solved
    terms: int = 6


def first_level(tol: float) -> int:
    """The coarser of the first two levels that are likely to agree within `tol`."""
    return 1 + sum(tol < reached for reached in (3e-5, 3e-6))
