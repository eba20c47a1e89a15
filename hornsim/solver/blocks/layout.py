"""A structure as a network: guides, joined through apertures."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.fem.slabs.slicing import POINT_TURN, filled_turn
from hornsim.fem.slabs.walls import WallProfile
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.geometry.walls.parabola import inner_wall, outer_wall
from hornsim.waveguide.skin import surface_impedance

if TYPE_CHECKING:  # a feed with nothing to mesh does not wait for the parts' geometry to load
    from hornsim.solver.blocks.subdomains import Subdomain

# Wall loss enters each guide to first order, so a lossy guide is cut into pieces that each take little power.
_LOSS_PER_PIECE = 2e-3
_WAVELENGTHS_PER_PIECE = 5.0  # also bounds the number of points at which the wall current is sampled
_MOST_PIECES = 2000  # of one guide, which bounds the time that a very lossy one takes
_SHORTEST_LEVEL = 0.2  # of its width: a shorter level stretch of a smooth wall is cheaper meshed than between apertures
# The point of a rod is singular on the axis, where an aperture has no edge functions, so the mesh goes on past it:
# by this share of the next guide's radius, or of its length.
_PAST_POINT = 0.45


class SmoothPiece(NamedTuple):
    """One section's part of a guide with smooth walls."""

    section: int
    length: float
    region: Region


@dataclass
class Guide:
    """A region for as long as it carries on unchanged, or with `pieces` for as long as its walls are smooth.

    A port is endless, and `length` reaches its reference plane: backward, where a mesh runs on into the port.
    A `subdomain` that holds parts is one guide, whatever its sections are, and its `region` only bounds them.
    """

    region: Region  # at its start
    start: float
    length: float
    sections: list[int]  # the first and last section that it runs through
    faces: tuple[list[int], list[int]] = field(default_factory=lambda: ([], []))  # apertures at its start and its end
    is_port: bool = False
    pieces: list[SmoothPiece] = field(default_factory=list)
    subdomain: "Subdomain | None" = None

    @property
    def is_meshed(self) -> bool:
        """Whether it is anything but uniform."""
        return bool(self.pieces) or self.subdomain is not None

    @property
    def last(self) -> Region:
        """The cross-section at its end."""
        return self.pieces[-1].region.end if self.pieces else self.region

    @cached_property
    def profile(self) -> WallProfile:
        """The walls of a guide with `pieces`. Ask for it only once the guide is laid out."""
        inner, outer = (tuple(wall(piece.region) for piece in self.pieces) for wall in (inner_wall, outer_wall))
        return WallProfile(tuple(piece.length for piece in self.pieces), inner, outer)

    def angle(self, side: int, outer: bool) -> float | None:
        """The angle between a wall and the axis, at the guide's start (0) or end (1). None if it is level there."""
        if not self.pieces:
            return None
        piece = self.pieces[-side]
        wall = outer_wall(piece.region) if outer else inner_wall(piece.region)
        return None if wall.ends is None else math.atan(wall.slope(side, piece.length))

    @property
    def apertures(self) -> list[int]:
        """The apertures at its start, then those at its end."""
        return self.faces[0] + self.faces[1]


@dataclass(frozen=True)
class Aperture:
    """The opening that two guides share. One that radiates has a guide on its left only."""

    z: float
    inner: float
    outer: float
    guides: tuple[int, ...]
    steps: tuple[bool, bool]  # whether the metal has an edge at the inner and at the outer end
    turns: tuple[float | None, float | None]  # where a smooth wall meets that end, radians as `WallCurves.turns`


@dataclass(frozen=True)
class Layout:
    """A structure's guides and apertures. The apertures run from the input to the output."""

    structure: Structure
    guides: list[Guide]
    apertures: list[Aperture]
    ports: list[int]  # the guide of each port, in the ports' order
    inputs: int  # how many of the ports are at the input
    radiating: list[int]  # the apertures that open to the outside; they are the last ones
    outside: "Subdomain | None" = None  # what they open into, if that is meshed

    @property
    def subdomains(self) -> "list[Subdomain]":
        """All the meshed subdomains, from the input on."""
        return [subdomain for subdomain in [*(guide.subdomain for guide in self.guides), self.outside] if subdomain]

    @property
    def exterior_plane(self) -> float:
        """The z of the radiating apertures. A meshed outside may start behind the mouth."""
        return self.outside.extent.start if self.outside else self.structure.length


def permittivity(region: Region) -> complex:
    """The relative permittivity of a region's filling. It is a real number without loss."""
    return complex(region.eps_r, -region.eps_r * region.loss_tangent) if region.loss_tangent else region.eps_r


def lay_out(
    structure: Structure, highest_hz: float, subdomains: "Sequence[Subdomain]" = (), has_bare_ports: bool = False
) -> Layout:
    """Joins regions that carry on into guides, and finds the apertures between them. `subdomains` are meshed.

    With `has_bare_ports`, as with loss, no port takes in a section.
    """
    builder = _Builder(structure, highest_hz, has_bare_ports or structure.lossy)
    runs = [list(enumerate(structure.sections))]
    if subdomains:
        from hornsim.solver.blocks.subdomains import unmeshed_sections

        runs = unmeshed_sections(structure, subdomains)
    inputs, current = builder.lay(runs[0], [])
    for subdomain, sections in zip(subdomains, runs[1:], strict=False):
        current = builder.lay(sections, builder.mesh(subdomain, current))[1]
    return builder.finish(inputs, current, None if len(runs) > len(subdomains) else subdomains[-1])


class _Builder:
    def __init__(self, structure: Structure, highest_hz: float, has_bare_ports: bool) -> None:
        self.has_bare_ports = has_bare_ports
        self.structure = structure
        self.highest_hz = highest_hz
        self.guides: list[Guide] = []
        self.links: list[tuple[Guide, Guide]] = []
        self.z = 0.0
        self.metals = [c for c in (structure.conductivity, structure.rod_conductivity) if c is not None]

    def begin(self, region: Region, section: int) -> int:
        self.guides.append(Guide(region.start, self.z, 0.0, [section, section]))
        return len(self.guides) - 1

    def lay(self, sections: list[tuple[int, Section]], before: list[int]) -> tuple[list[int], list[int]]:
        """Adds some numbered sections after the guides `before`, and gives the first guides and the last."""
        current = before
        first = None
        for index, section in sections:
            carried = {self.guides[guide].last: guide for guide in current if not self.guides[guide].subdomain}
            following = [self.carry_on(carried.get(region.start), region, index) for region in section.regions]
            for left, right in itertools.product(current, following):
                if left not in following and right not in current:
                    self.join(left, right)
            self.advance(following, index, section)
            current = following
            first = first or following
        return first or [], current

    def mesh(self, subdomain: "Subdomain", before: list[int]) -> list[int]:
        """Adds a meshed subdomain, which has guides on both sides, after the guides `before`."""
        start, stop, _ = subdomain.extent
        widest = Region(0.0, self.structure.widest)
        self.guides.append(
            Guide(widest, start, stop - start, [0, len(self.structure.sections) - 1], subdomain=subdomain)
        )
        self.z = stop
        for left in before:
            self.join(left, len(self.guides) - 1)
        return [len(self.guides) - 1]

    def carry_on(self, guide: int | None, region: Region, section: int) -> int:
        """The guide that a region belongs to, given the one that ends in the cross-section at which it starts."""
        if guide is not None:
            is_smooth = bool(self.guides[guide].pieces)
            if is_smooth == region.is_smooth or (is_smooth and self._is_brief(region, section)):
                return guide
        return self.begin(region, section)

    def _is_brief(self, level: Region, first: int) -> bool:
        """Whether a level stretch soon runs on into a smooth one."""
        left = _SHORTEST_LEVEL * (level.outer - level.inner)
        for section in itertools.islice(self.structure.sections, first, None):
            if left < 0 or level not in section.regions:
                return left >= 0 and any(region.start == level for region in section.regions)
            left -= section.length
        return False

    def advance(self, guides: list[int], index: int, section: Section) -> None:
        for guide, region in zip((self.guides[n] for n in guides), section.regions, strict=True):
            guide.length += section.length
            guide.sections[1] = index
            if guide.pieces or region.is_smooth:
                guide.pieces.append(SmoothPiece(index, section.length, region))
        self.z += section.length

    def join(self, left: int, right: int) -> None:
        first, second = self.guides[left].last, self.guides[right].region
        if max(first.inner, second.inner) < min(first.outer, second.outer):
            self.links.append((self.guides[left], self.guides[right]))

    def finish(self, inputs: list[int], outputs: list[int], outside: "Subdomain | None") -> Layout:
        """Cuts lossy guides, and gives a port an endless guide of its own where its section cannot be one."""
        radiates = self.structure.outside is not None
        is_bare = self.has_bare_ports
        for left, right in self.links:
            if not (left.subdomain or right.subdomain):
                _mesh_past_point(left, right)
        chains = {id(guide): self._pieces(guide) for guide in self.guides}
        links = [(chains[id(left)][-1], chains[id(right)][0]) for left, right in self.links]
        ports = []
        for index in inputs:
            chain = chains[id(self.guides[index])]
            if chain[0].length > 0 and (is_bare or chain[0].pieces or (index in outputs and not radiates)):
                chain.insert(0, _endless(chain[0].region, 0.0, chain[0].sections))
            ports.append(chain[0])
        for index in outputs:
            chain = chains[id(self.guides[index])]
            if not radiates:
                if chain[-1].length > 0 and (is_bare or chain[-1].pieces):
                    chain.append(_endless(chain[-1].last, self.z, chain[-1].sections))
                ports.append(chain[-1])
        for port in ports:
            port.is_port = True
        links += [pair for chain in chains.values() for pair in itertools.pairwise(chain)]
        links.sort(key=lambda pair: pair[1].start)
        guides = [guide for chain in chains.values() for guide in chain]
        number = {id(guide): index for index, guide in enumerate(guides)}
        apertures: list[Aperture] = []
        for left, right in links:
            a, b = right.region if left.subdomain else left.last, left.last if right.subdomain else right.region
            left.faces[1].append(len(apertures))
            right.faces[0].append(len(apertures))
            ends, steps = (max(a.inner, b.inner), min(a.outer, b.outer)), (a.inner != b.inner, a.outer != b.outer)
            apertures.append(
                Aperture(
                    right.start, *ends, (number[id(left)], number[id(right)]), steps, _turns(left, right, ends, steps)
                )
            )
        closed = len(apertures)
        for index in outputs if radiates else ():
            last = chains[id(self.guides[index])][-1]
            last.faces[1].append(len(apertures))
            ends, steps = (last.last.inner, last.last.outer), (last.last.inner > 0 and not outside, not outside)
            turns = _cut_turns(last, 1) if outside else _turns(last, None, ends, steps)
            apertures.append(Aperture(self.z, *ends, (number[id(last)],), steps, turns))
        radiating = list(range(closed, len(apertures)))
        return Layout(
            self.structure, guides, apertures, [number[id(p)] for p in ports], len(inputs), radiating, outside
        )

    def _pieces(self, guide: Guide) -> list[Guide]:
        if not self.metals or guide.is_meshed or guide.length <= 0:
            return [guide]
        region = guide.region
        k = self.highest_hz * WAVENUMBER_PER_HZ
        index = math.sqrt(region.eps_r)
        attenuation = index * surface_impedance(k, min(self.metals)).real / (region.outer - region.inner)
        longest = min(_LOSS_PER_PIECE / attenuation, _WAVELENGTHS_PER_PIECE * 2 * math.pi / (index * k))
        count = min(math.ceil(guide.length / longest), _MOST_PIECES)
        length = guide.length / count
        return [Guide(region, guide.start + n * length, length, guide.sections) for n in range(count)]


def _endless(region: Region, z: float, sections: list[int]) -> Guide:
    return Guide(replace(region, loss_tangent=0.0), z, 0.0, sections)


def _mesh_past_point(left: Guide, right: Guide) -> None:
    """Where a rod comes to a point between the two, moves the plane between them into the uniform one."""
    if bool(left.pieces) == bool(right.pieces) or left.last != right.region or right.region.inner:
        return
    smooth, level = (left, right) if left.pieces else (right, left)
    if smooth.angle(int(smooth is left), outer=False) is not None:
        length = _PAST_POINT * min(level.length, level.region.outer)
        place = len(smooth.pieces) if smooth is left else 0
        smooth.pieces.insert(place, SmoothPiece(level.sections[level is left], length, level.region))
        smooth.length += length
        level.length -= length
        right.start += length if smooth is left else -length


def _turns(
    left: Guide, right: Guide | None, ends: tuple[float, float], steps: tuple[bool, bool]
) -> tuple[float | None, float | None]:
    if right and (left.subdomain or right.subdomain):
        return _cut_turns(right, 0) if left.subdomain else _cut_turns(left, 1)
    if not (left.pieces or (right and right.pieces)):
        return None, None

    def turn(outer: bool) -> float | None:
        before = left.angle(1, outer) if (left.last.inner, left.last.outer)[outer] == ends[outer] else None
        after = None
        if right and (right.region.inner, right.region.outer)[outer] == ends[outer]:
            after = right.angle(0, outer)
        if before is None and after is None:
            return None
        sign = 1 if outer else -1
        on_left = (left.last.inner, left.last.outer)[outer] == ends[outer]
        behind = math.pi / 2 - sign * (before or 0.0) if on_left else math.pi
        ahead = math.pi if steps[outer] and on_left else math.pi / 2 + sign * (after or 0.0)
        fillings = left.last.eps_r, right.region.eps_r if right else 1.0
        return filled_turn((behind, ahead), fillings) if ends[outer] else POINT_TURN

    return turn(False), turn(True)


def _cut_turns(guide: Guide, side: int) -> tuple[float | None, float | None]:
    """Where a mesh of parts takes over from a guide, its walls carry straight on."""
    inner, outer = (None if guide.angle(side, outer) is None else 0.0 for outer in (False, True))
    return inner, outer
