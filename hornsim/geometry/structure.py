"""A feed as the solver sees it: sections of guide from the input (z = 0) to the aperture. Lengths are in mm."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

Point = tuple[float, float]  # (z, r)
Ends = tuple[float, float]  # a smooth wall's radii at the start and at the end of a section


@dataclass(frozen=True)
class Region:
    """An open annulus between metal walls. A circular guide has `inner` 0.

    A wall with `ends` is smooth: it is the parabola in z through those radii and, half way along the section, `inner`
    or `outer`. Read without the ends, a run of such sections is a staircase that follows the wall.
    """

    inner: float
    outer: float
    eps_r: float = 1.0
    loss_tangent: float = 0.0
    inner_ends: Ends | None = None
    outer_ends: Ends | None = None

    @property
    def is_smooth(self) -> bool:
        """Whether either wall changes along the section."""
        return self.inner_ends is not None or self.outer_ends is not None

    @property
    def start(self) -> "Region":
        """The cross-section at the start of the region's section."""
        return self._at_end(0)

    @property
    def end(self) -> "Region":
        """The cross-section at the end of the region's section."""
        return self._at_end(1)

    def _at_end(self, side: int) -> "Region":
        if not self.is_smooth:
            return self
        inner = self.inner_ends[side] if self.inner_ends else self.inner
        outer = self.outer_ends[side] if self.outer_ends else self.outer
        return Region(inner, outer, self.eps_r, self.loss_tangent)


@dataclass(frozen=True)
class Section:
    """A length of guide. Its regions run from the axis outward, with metal of some thickness between them."""

    length: float
    regions: tuple[Region, ...]

    def opens_into(self, other: "Section") -> bool:
        """Whether a wave could pass from this section into `other`, which follows it."""
        ends, starts = [region.end for region in self.regions], [region.start for region in other.regions]
        return any(max(a.inner, b.inner) < min(a.outer, b.outer) for a in ends for b in starts)


@dataclass(frozen=True)
class Flange:
    """The aperture lies in an endless metal plane."""


@dataclass(frozen=True)
class Wall:
    """The body's outside follows the inside, `thickness` away from it."""

    thickness: float


@dataclass(frozen=True)
class Outline:
    """The body's outside, from its front round to its back on the axis.

    The curve starts on the axis at the first point's z. It runs across every opening of the last section,
    in the plane of the aperture, and round any metal that stands out of it.
    """

    points: tuple[Point, ...]


class Corner(NamedTuple):
    """A point of an outline. With `via`, the side to the next corner is the circular arc through that point."""

    z: float
    r: float
    via: tuple[float, float] | None = None


@dataclass(frozen=True)
class Part:
    """A closed outline, with z from the input. It takes only open space, and a later part wins over an earlier one."""

    outline: tuple[Corner, ...]
    eps_r: float = 1.0
    loss_tangent: float = 0.0
    is_metal: bool = False


@dataclass(frozen=True)
class Structure:
    """A whole feed: its sections, its outside, its parts and its materials. A section list holds just this."""

    sections: tuple[Section, ...]
    outside: Flange | Wall | Outline | None = None  # None: a matched guide, radiating by the aperture model
    conductivity: float | None = None  # S/m; None is a perfect conductor
    rod_conductivity: float | None = None  # of metal that is not joined to the horn's wall; None: as `conductivity`
    frequencies: tuple[str, ...] = ()  # the file's own, each as for --freq
    name: str = ""
    ends_in_guide: bool = False  # with no `outside`: the matched guide is meant, and does not stand for an open mouth
    parts: tuple[Part, ...] = ()
    unit: str = "mm"  # the design's own, a key of LENGTH_UNITS, for what is shown to its author

    @cached_property
    def inlet(self) -> tuple[Region, ...]:
        """The cross-section at z = 0."""
        return tuple(region.start for region in self.sections[0].regions)

    @cached_property
    def mouth(self) -> tuple[Region, ...]:
        """The cross-section at the aperture."""
        return tuple(region.end for region in self.sections[-1].regions)

    @cached_property
    def length(self) -> float:
        """The distance from the input to the aperture."""
        return math.fsum(section.length for section in self.sections)

    @cached_property
    def planes(self) -> tuple[float, ...]:
        """The z at which each section starts, and then the aperture's."""
        return 0.0, *accumulate(section.length for section in self.sections[:-1]), self.length

    @cached_property
    def widest(self) -> float:
        """The greatest outer radius of any section."""
        return max(section.regions[-1].outer for section in self.sections)

    @cached_property
    def narrowest(self) -> float:
        """The least outer radius of any section."""
        return min(section.regions[-1].outer for section in self.sections)

    @cached_property
    def lossy(self) -> bool:
        """Whether any metal or filling takes power."""
        if self.conductivity is not None or self.rod_conductivity is not None:
            return True
        if any(part.loss_tangent for part in self.parts):
            return True
        return any(region.loss_tangent for section in self.sections for region in section.regions)
