"""The accuracy settings. They rise together, so that the difference between two levels sees every source of error."""

import math
from itertools import accumulate
from typing import Any, NamedTuple

from hornsim.fem.slabs.slicing import MeshAccuracy

# Past this many radians across an aperture, its edge counts for less and less, and the first levels would be far
# better than they need be. So their own modes reach less far beyond the wavenumber.
_WIDE = 16.0


class RateSeries(NamedTuple):
    """The decay rates of a family of edge functions, over κ₀. Steep ones hold little energy, so the steps grow."""

    size: int
    first: float
    step: float  # the first, in log s
    growth: float  # of each step over the one before
    longest: float  # step

    @property
    def rates(self) -> tuple[float, ...]:
        """The decay rates, in rising order."""
        steps = (min(self.longest, self.step * self.growth**n) for n in range(self.size - 1))
        return tuple(self.first * math.exp(total) for total in accumulate(steps, initial=0.0))


class Level(NamedTuple):
    """One step of the edge method's accuracy. κ₀ is the highest cutoff among an aperture's own modes."""

    number: int
    cutoff_ratio: float  # a narrow aperture's own modes reach this many times the wavenumber in its filling
    cutoff_exponent: float  # a wide one's reach less far beyond the wavenumber, by this power of its width
    extra_modes: int  # an aperture has this many more modes of each type
    edge: RateSeries  # the edge-singular functions at an edge
    free_rates: int  # so many at least have an unknown each; the rest are summed into a wedge's power laws
    proximity: float  # with another corner at a distance d, they are free up to a rate of this over d
    facing: RateSeries  # those that face a neighbour's edge
    neighbour_range: float  # how far the edges of neighbours are felt, in units of 1/κ₀
    listed_ratio: float  # a guide's modes are listed up to this many times κ₀
    tail_reach: float  # the tail follows exp(jκd) up to this κd
    least_eigenvalue: float  # as in `TailSpec`. A function that a short tail only half resolves spoils derivatives
    terms: int  # Chebyshev terms in k² that hold a guide's high modes across a band
    mesh: MeshAccuracy  # of a guide with smooth walls
    floor: float  # no smaller error is claimed: beside slivers, two levels can agree by chance this far from the truth

    def modal_cutoff(self, k: float, width: float) -> float:
        """How far the own modes of an aperture so wide reach, for the wavenumber in its filling."""
        return k * (1 + (self.cutoff_ratio - 1) * (_WIDE / max(k * width, _WIDE)) ** self.cutoff_exponent)


# A row for each setting, and a column for each level. The edges' rates give the least error for their size on
# corrugations, found by a simplex search.
_SETTINGS: dict[str, tuple[Any, ...]] = {
    "number": (1, 2, 3, 4, 5, 6),
    "cutoff_ratio": (1.45, 1.7, 1.85, 2.1, 2.35, 2.8),
    "cutoff_exponent": (1.0, 0.5, 0.0, 0.0, 0.0, 0.0),
    "extra_modes": (1, 1, 2, 2, 2, 4),
    "edge": (
        RateSeries(size=7, first=0.19, step=0.89, growth=1.27, longest=2.0),
        RateSeries(size=9, first=0.34, step=0.57, growth=1.24, longest=2.3),
        RateSeries(size=11, first=0.27, step=0.68, growth=1.13, longest=2.1),
        RateSeries(size=13, first=0.28, step=0.46, growth=1.16, longest=2.1),
        RateSeries(size=15, first=0.28, step=0.42, growth=1.12, longest=1.8),
        RateSeries(size=19, first=0.25, step=0.38, growth=1.10, longest=1.4),
    ),
    "free_rates": (3, 4, 5, 6, 8, 10),
    "proximity": (0.5, 0.8, 1.2, 1.6, 2.2, 3.0),
    "facing": (
        RateSeries(size=8, first=0.15, step=1.15, growth=1.4, longest=2.0),
        RateSeries(size=10, first=0.16, step=0.85, growth=1.35, longest=1.55),
        RateSeries(size=13, first=0.17, step=0.65, growth=1.32, longest=1.25),
        RateSeries(size=16, first=0.18, step=0.5, growth=1.28, longest=1.05),
        RateSeries(size=19, first=0.19, step=0.4, growth=1.24, longest=0.92),
        RateSeries(size=22, first=0.2, step=0.35, growth=1.2, longest=0.82),
    ),
    "neighbour_range": (1.2, 1.7, 2.3, 3.0, 3.8, 4.8),
    "listed_ratio": (11, 13, 16, 20, 24, 38),
    "tail_reach": (11, 15, 19, 24, 30, 40),
    "least_eigenvalue": (1e-9, 1e-11, 1e-11, 1e-11, 1e-11, 1e-11),
    "terms": (3, 4, 5, 6, 7, 8),
    "mesh": (  # most elements at a corner have the least degree, so two levels that shared it would share their error
        MeshAccuracy(degree=2.2, least_degree=3, tolerance=2e-3),
        MeshAccuracy(degree=3.2, least_degree=4, tolerance=3e-4),
        MeshAccuracy(degree=4.2, least_degree=5, tolerance=4e-5),
        MeshAccuracy(degree=5.2, least_degree=6, tolerance=6e-6),
        MeshAccuracy(degree=6.2, least_degree=7, tolerance=1e-6),
        MeshAccuracy(degree=7.2, least_degree=8, tolerance=1.5e-7),
    ),
    "floor": (1e-4, 1e-5, 2e-6, 3e-7, 5e-8, 1e-8),
}
LEVELS = tuple(Level(**{name: row[n] for name, row in _SETTINGS.items()}) for n in range(6))


class Modal(NamedTuple):
    """The paper's method: the apertures' own modes alone, and every guide's count in proportion to its width."""

    modes: int  # in the widest guide
    number: int = 3  # the level at which the outside and smooth walls are solved
    terms: int = 6


def first_level(tol: float) -> int:
    """The coarser of the first two levels that are likely to agree within `tol`."""
    return 1 + sum(tol < reached for reached in (3e-5, 3e-6))
