"""A transition's guides in a row, and how they are grouped into steps that each have a mesh."""

import cmath
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from hornsim.chain.junction import JunctionSpec, Parity
from hornsim.chain.prisms.cones import staircase_planes
from hornsim.chain.prisms.levels import LEVELS, PrismLevel
from hornsim.chain.prisms.plane.outlines import Mirrors, Outlines, mirrors_of, misfit, width_of
from hornsim.chain.prisms.steps import MeshSpec, StepSpec
from hornsim.geometry.structure import Region
from hornsim.geometry.transition.blocks import BoredCone, Prism
from hornsim.geometry.transition.shapes import Circle, Vertex, moved
from hornsim.geometry.transition_air.openings import block_openings

_WAVELENGTHS_PER_TRIANGLE = 0.5
_LENGTHS_PER_TRIANGLE = 3.0  # of the shorter prism beside a step, whose mesh must follow the next step's near field
_SHORT = 0.06  # of its width: a shorter prism shares one mesh with the guides on both sides of it
_LONG = 2.0  # wavelengths: a ridge's error in a cutoff grows with its length, so a longer one is meshed finer
_MOST_SHORT = 2  # prisms within one step, whose cost grows steeply with them
_SIZES_PER_OCTAVE = 3  # the sizes of triangles are rounded to so few, so that a new length seldom needs a new mesh
# A staircase is solved alike at every scale. What that misses goes as the length of a tread, and is extrapolated away.
_TREAD_NEPERS = 5.0
_TREAD_LAYER = 0.25  # the thinnest layer at its edges, over the longer of a tread and a riser
_MOST_MOVE = 2e-3  # of its width: a wall that moves further could turn the triangles of a thin gap inside out
_LEAST_LENGTH = 1e-7  # mm, of a bored cone's tread
# Two apertures' fields cannot be quite equal, so a gap of no length between them would lock. It is given this share of
# its width times the level's thinnest layer to the power 3/2, which errs by less than the level does.
_LEAST_GAP = 0.02


class GuideSection(NamedTuple):
    """A length of guide of one cross-section. The round guides after the last prism are one of no length."""

    upright: Outlines  # before they are turned and shifted
    length: float
    angle: float | None = 0.0  # None for circles, which look the same in every frame
    offset: complex = 0j
    regions: tuple[Region, ...] = ()  # with their fillings, if it is the round guides
    slope: float = 0.0  # of the bored cone that it is a tread of
    radius: float = 0.0  # and that cone's own

    def nepers(self, level: PrismLevel) -> float:
        """That a mode may lose along it, and still join its two ends."""
        return _TREAD_NEPERS if self.slope else level.nepers

    def outlines(self, frame: float = 0.0) -> Outlines:
        """As seen from a frame that is turned by this angle."""
        offset = self.offset * cmath.exp(-1j * frame)
        angle = 0.0 if self.angle is None else self.angle - frame
        return tuple(moved(loop, angle, (offset.real, offset.imag)) for loop in self.upright)


class StepPlan(NamedTuple):
    """A step between the sections `first` and `last`, with any between them."""

    first: int
    last: int
    turned_as: int | None  # the prism whose frame it has
    mesh: MeshSpec

    def frame(self, sections: Sequence[GuideSection]) -> float:
        """The angle by which its mesh is turned."""
        return _angle(sections, self.turned_as)

    def spec(self, sections: Sequence[GuideSection], wanted: set[Parity]) -> StepSpec:
        """For the sections that it was planned for or for nearly the same, with the parities that are `wanted`."""
        guides = tuple(section.outlines(self.frame(sections)) for section in sections[self.first : self.last + 1])
        mirrors = self.mesh.mirrors if guides == self.mesh.guides else self.mesh.mirrors.shared_with(mirrors_of(guides))
        parities = [own for own in mirrors.parities if any(own.x * x >= 0 and own.y * y >= 0 for x, y in wanted)]
        return StepSpec(self.mesh, guides, mirrors, tuple(parities))


def guide_sections(spec: JunctionSpec, halvings: int = 0) -> list[GuideSection]:
    """From the ports to the round guides. A bored cone is a staircase, whose treads are halved so many times."""
    level = LEVELS[spec.level - 1]
    found: list[GuideSection] = []
    for block, drawn in zip(spec.blocks, (spec.sized_as or spec).blocks, strict=True):
        if isinstance(block, Prism):
            is_round = isinstance(block.shape, Circle) and not block.shape.flats and block.septum is None
            upright = block_openings(Prism(block.shape, 0.0, block.septum))
            least = _LEAST_GAP * width_of(upright) * level.fineness.layer**1.5 if found else 0.0
            length = max(block.length, least)
            found.append(GuideSection(upright, length, None if is_round else block.angle, complex(*block.offset)))
        elif isinstance(block, BoredCone) and isinstance(drawn, BoredCone):
            planes = staircase_planes(drawn, spec.band.high, level.treads * 2**halvings)
            if not found:  # a port has the cone's own start
                found = [tread._replace(slope=0.0) for tread in _treads(block, (0.0, 0.0))]
            found += _treads(block, planes)
    holes = [Circle(region.inner).loop for region in spec.regions if region.inner]
    clockwise = [tuple(Vertex(-x, y, via) for x, y, via in hole) for hole in holes]
    walls = [Circle(region.outer).loop for region in spec.regions]
    return [*found, GuideSection((*walls, *clockwise), 0.0, None, regions=spec.regions)]


def is_near(sections: Sequence[GuideSection], drawn: Sequence[GuideSection]) -> bool:
    """Whether the meshes of the drawn sections can be moved onto these."""
    pairs = [(own.outlines(), other.outlines()) for own, other in zip(sections, drawn, strict=True) if own != other]
    return all(
        len(own) == len(other) and max(misfit(own, other), misfit(other, own)) < _MOST_MOVE * width_of(other)
        for own, other in pairs
    )


def wanted_parities(spec: JunctionSpec) -> set[Parity]:
    """Those of the listed modes, with 0 for a mirror that rules no mode out."""
    mirrors = Mirrors(*map(all, zip(*(mode.parity for mode in spec.port_modes), strict=True)))
    for each in filter(None, (spec, spec.sized_as)):
        mirrors = mirrors.shared_with(mirrors_of([section.outlines() for section in guide_sections(each)]))
    listed = [mode.parity for mode in (*spec.port_modes, *spec.round_modes)]
    found = {Parity(x * mirrors.x, y * mirrors.y) for x, y in listed}
    return {Parity(0, 0)} if len(found) == len(mirrors.images) else found


def plan_steps(spec: JunctionSpec, sections: Sequence[GuideSection], wanted: set[Parity]) -> list[StepPlan]:
    """Each step has the frame in which it has the most mirrors, unless the parities are those of the horn's frame."""
    widths = [width_of(section.outlines()) for section in sections]
    inner = range(1, len(sections) - 1)
    bounds = list(range(len(sections)))
    for number in sorted(inner, key=lambda number: sections[number].length / widths[number]):
        place = bounds.index(number)
        is_short = sections[number].length < _SHORT * widths[number] and not sections[number].slope
        if is_short and bounds[place + 1] - bounds[place - 1] <= _MOST_SHORT + 1:
            bounds.remove(number)
    plans = []
    for first, last in pairwise(bounds):
        own = sections[first : last + 1]
        frames = {0.0: None} | {_angle(sections, n): n for n in range(first, last + 1) if _angle(sections, n)}
        choices = []
        for frame in frames if wanted == {Parity(0, 0)} else [0.0]:
            guides = tuple(section.outlines(frame) for section in own)
            choices.append((frames[frame], guides, mirrors_of(guides)))
        turned_as, guides, mirrors = max(choices, key=lambda choice: sum(choice[2]))
        eps_r = max(region.eps_r for region in spec.regions) if last not in inner else 1.0
        sizes = [_WAVELENGTHS_PER_TRIANGLE * 2 * math.pi / (spec.band.high * math.sqrt(eps_r))]
        sizes += [
            _LENGTHS_PER_TRIANGLE * max(sections[n].length, _SHORT * widths[n])
            for n in (first, last)
            if n in inner and not sections[n].slope
        ]
        size = 2 ** (round(_SIZES_PER_OCTAVE * math.log2(min(sizes))) / _SIZES_PER_OCTAVE)
        fineness = LEVELS[spec.level - 1].fineness
        longest = max(section.length for section in own) * spec.band.high / (2 * math.pi)
        if longest > _LONG:
            fineness = fineness._replace(at_ridges=fineness.at_ridges + 1, decades=fineness.decades + 1)
        if all(section.slope for section in own):
            scale = min(section.length * max(1, section.slope) for section in own)
            fineness = fineness._replace(layer=_TREAD_LAYER * scale / size)
        plans.append(StepPlan(first, last, turned_as, MeshSpec(guides, mirrors, size, fineness)))
    return plans


@lru_cache(maxsize=32)
def _treads(cone: BoredCone, planes: tuple[float, ...]) -> list[GuideSection]:
    """A tread between each two planes, with the cone's cross-section half way between them."""
    guide = cone.guide
    offset = complex(*guide.offset) * cmath.exp(-1j * guide.angle)
    upright = replace(cone, guide=replace(guide, angle=0.0, offset=(offset.real, offset.imag)))
    length = max(cone.length, _LEAST_LENGTH)
    slope = abs(cone.end_radius - cone.start_radius) / length
    return [
        GuideSection(
            block_openings(upright, (start + end) / 2),
            max(length * (end - start), _LEAST_LENGTH),
            guide.angle,
            slope=slope,
            radius=cone.start_radius + (cone.end_radius - cone.start_radius) * (start + end) / 2,
        )
        for start, end in pairwise(planes)
    ]


def _angle(sections: Sequence[GuideSection], number: int | None) -> float:
    return 0.0 if number is None else sections[number].angle or 0.0
