"""A feed as the solver sees it: sections of guide from the input (z = 0) to the aperture. Lengths are in mm."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

if TYPE_CHECKING:  # a round feed does not wait for these to load
    from hornsim.geometry.antenna.system import ReflectorSystem
    from hornsim.geometry.deviations import Deviation
    from hornsim.geometry.transition.blocks import TransitionBlock
    from hornsim.geometry.transition.circuits import PortCircuit

Point = tuple[float, float]  # (z, r)
Ends = tuple[float, float]  # a smooth wall's radii at the start and at the end of a section

# The fields of a `Structure` that the solver of one order does not read.
_NON_AXISYMMETRIC = ("transition", "circuits", "deviations")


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


class Outside(Protocol):
    """The metal round a feed that radiates: an endless plane, or the surface of a closed body.

    Each kind is a frozen dataclass in `geometry.outside.kinds`.
    """

    @property
    def is_half_space(self) -> bool:
        """Whether an endless metal plane hides all that is behind the aperture. If not, there is a closed body."""

    @property
    def thickness(self) -> float | None:
        """How far the body's surface is from the inside, if it follows the inside at one distance."""

    @property
    def points(self) -> tuple[Point, ...]:
        """The corners that were drawn, and so do not follow the inside. There may be none."""

    @property
    def dimensions(self) -> tuple[float, ...]:
        """Every length that defines it, in a fixed order, to tell how far a parameter moves it."""

    def outline(self, structure: "Structure") -> tuple[Point, ...]:
        """The corners of the body round these sections, as `Structure.body_outline` describes them."""

    def fault(self, structure: "Structure") -> str | None:
        """Why it cannot stand round these sections, with the cure; None if it can."""

    def summary(self, length: Callable[[float], str]) -> str:
        """A few words on how the feed radiates. `length` shows a length with its unit."""

    def as_yaml(self, length: Callable[[float], str], point: Callable[[Point], str]) -> str:
        """The value of a file's `outside:` on one line, with its lengths and points as these functions write them."""

    def as_json(self) -> dict[str, object]:
        """Its entries in the record that a drawing carries."""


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
class ReflectorShell:
    """A reflector that is solved with the feed: a metal shell about its axis, with z from the plane of the aperture."""

    inner: float  # the radius of its hole, or 0
    outer: float
    heights: tuple[float, ...]  # the z of its lit side, at evenly spaced radii from `inner` to `outer`
    thickness: float  # along z, from the lit side to the back; under zero if the lit side faces +z

    @property
    def spacing(self) -> float:
        """The step in radius between its `heights`."""
        return (self.outer - self.inner) / (len(self.heights) - 1)

    @property
    def dimensions(self) -> tuple[float, ...]:
        """Every length that defines it, in a fixed order, to tell how far a parameter moves it."""
        return self.inner, self.outer, self.thickness, *self.heights


@dataclass(frozen=True)
class Structure:
    """A whole feed: its sections, its outside, its parts and its materials. A section list holds just this."""

    sections: tuple[Section, ...]
    outside: Outside | None = None  # None: a matched guide, radiating by the aperture model
    conductivity: float | None = None  # S/m; None is a perfect conductor
    rod_conductivity: float | None = None  # of metal that is not joined to the horn's wall; None: as `conductivity`
    frequencies: tuple[str, ...] = ()  # the file's own, each as for --freq
    name: str = ""
    ends_in_guide: bool = False  # with no `outside`: the matched guide is meant, and does not stand for an open mouth
    parts: tuple[Part, ...] = ()
    unit: str = "mm"  # the design's own, a key of LENGTH_UNITS, for what is shown to its author
    transition: "tuple[TransitionBlock, ...]" = ()  # from the connector to z = 0
    circuits: "tuple[PortCircuit, ...]" = ()  # on the input ports
    deviations: "tuple[Deviation, ...]" = ()
    reflectors: tuple[ReflectorShell, ...] = ()  # round a closed body, of the horn's metal
    antenna: "ReflectorSystem | None" = None  # of its dish file, which only the antenna's figures read

    @property
    def is_round(self) -> bool:
        """Whether it is a body of revolution with matched ports, in which each azimuthal order keeps to itself."""
        return not any(getattr(self, name) for name in _NON_AXISYMMETRIC)

    @cached_property
    def round_part(self) -> "Structure":
        """The body of revolution from z = 0 on, with matched ports."""
        nothing: dict[str, Any] = dict.fromkeys(_NON_AXISYMMETRIC, ())
        return replace(self, **nothing)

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

    @property
    def in_half_space(self) -> bool:
        """Whether it radiates from an endless metal plane."""
        return self.outside is not None and self.outside.is_half_space

    @property
    def has_body(self) -> bool:
        """Whether it radiates from a closed body, so that there is open space beside it and behind it."""
        return self.outside is not None and not self.outside.is_half_space

    @cached_property
    def body_outline(self) -> tuple[Point, ...]:
        """The corners of the closed body, from the axis at the front to the axis at the back; none without a body.

        Points in the plane of the aperture have exactly `length` for z.
        """
        return self.outside.outline(self) if self.outside else ()

    @property
    def drawn_outline(self) -> tuple[Point, ...]:
        """The corners of a body that was drawn; none if the outside only follows the inside."""
        return self.body_outline if self.outside and self.outside.points else ()

    @property
    def wall_thickness(self) -> float | None:
        """The thickness of a body that follows the inside at one distance."""
        return self.outside.thickness if self.outside else None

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
