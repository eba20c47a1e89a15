"""A structure as a network: guides, joined through apertures."""

import itertools
import math
from dataclasses import dataclass, field, replace

from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.waveguide.skin import surface_impedance

# Wall loss enters each guide to first order, so a lossy guide is cut into pieces that each take little power.
_LOSS_PER_PIECE = 2e-3
_WAVELENGTHS_PER_PIECE = 5.0  # also bounds the number of points at which the wall current is sampled
_MOST_PIECES = 2000


@dataclass
class Guide:
    """A region for as long as it carries on unchanged. A port is endless, and `length` reaches its reference plane."""

    region: Region
    start: float
    length: float
    sections: list[int]  # the first and last section that it runs through
    faces: tuple[list[int], list[int]] = field(default_factory=lambda: ([], []))  # apertures at its start and its end
    is_port: bool = False

    @property
    def apertures(self) -> list[int]:
        """Those at its start, then those at its end."""
        return self.faces[0] + self.faces[1]


@dataclass(frozen=True)
class Aperture:
    """The opening that two guides share. One that radiates has a guide on its left only."""

    z: float
    inner: float
    outer: float
    guides: tuple[int, ...]
    steps: tuple[bool, bool]  # whether the metal has an edge at the inner and at the outer end


@dataclass(frozen=True)
class Layout:
    """Apertures run from the input to the output."""

    structure: Structure
    guides: list[Guide]
    apertures: list[Aperture]
    ports: list[int]  # the guide of each port, in the ports' order
    inputs: int  # how many of the ports are at the input
    radiating: list[int]  # the apertures that open to the outside; they are the last ones


def lay_out(structure: Structure, highest_hz: float) -> Layout:
    """Joins regions that carry on into guides, and finds the apertures between them."""
    builder = _Builder(structure, highest_hz)
    current = inputs = [builder.begin(region, 0) for region in structure.sections[0].regions]
    builder.advance(current, 0, structure.sections[0])
    for index, section in enumerate(structure.sections[1:], 1):
        carried = {builder.guides[guide].region: guide for guide in current}
        following = [carried[r] if r in carried else builder.begin(r, index) for r in section.regions]
        for left, right in itertools.product(current, following):
            if left != right:
                builder.join(left, right)
        builder.advance(following, index, section)
        current = following
    return builder.finish(inputs, current)


class _Builder:
    def __init__(self, structure: Structure, highest_hz: float) -> None:
        self.structure, self.highest_hz = structure, highest_hz
        self.guides: list[Guide] = []
        self.links: list[tuple[Guide, Guide]] = []
        self.z = 0.0

    def begin(self, region: Region, section: int) -> int:
        self.guides.append(Guide(region, self.z, 0.0, [section, section]))
        return len(self.guides) - 1

    def advance(self, guides: list[int], index: int, section: Section) -> None:
        for guide in guides:
            self.guides[guide].length += section.length
            self.guides[guide].sections[1] = index
        self.z += section.length

    def join(self, left: int, right: int) -> None:
        first, second = self.guides[left].region, self.guides[right].region
        if max(first.inner, second.inner) < min(first.outer, second.outer):
            self.links.append((self.guides[left], self.guides[right]))

    def finish(self, inputs: list[int], outputs: list[int]) -> Layout:
        """Cuts lossy guides, and gives a port an endless guide of its own where its section cannot be one."""
        radiates, lossy = self.structure.outside is not None, self.structure.lossy
        chains = {id(guide): self._pieces(guide) for guide in self.guides}
        links = [(chains[id(left)][-1], chains[id(right)][0]) for left, right in self.links]
        ports = []
        for index in inputs:
            chain = chains[id(self.guides[index])]
            if lossy or (index in outputs and not radiates):
                chain.insert(0, _endless(chain[0], 0.0))
            ports.append(chain[0])
        for index in outputs:
            chain = chains[id(self.guides[index])]
            if not radiates:
                if lossy:
                    chain.append(_endless(chain[-1], self.z))
                ports.append(chain[-1])
        for port in ports:
            port.is_port = True
        links += [pair for chain in chains.values() for pair in itertools.pairwise(chain)]
        links.sort(key=lambda pair: pair[1].start)
        guides = [guide for chain in chains.values() for guide in chain]
        number = {id(guide): index for index, guide in enumerate(guides)}
        apertures: list[Aperture] = []
        for left, right in links:
            a, b = left.region, right.region
            left.faces[1].append(len(apertures))
            right.faces[0].append(len(apertures))
            ends, steps = (max(a.inner, b.inner), min(a.outer, b.outer)), (a.inner != b.inner, a.outer != b.outer)
            apertures.append(Aperture(right.start, *ends, (number[id(left)], number[id(right)]), steps))
        closed = len(apertures)
        for index in outputs if radiates else ():
            last = chains[id(self.guides[index])][-1]
            last.faces[1].append(len(apertures))
            inner, outer = last.region.inner, last.region.outer
            apertures.append(Aperture(self.z, inner, outer, (number[id(last)],), (inner > 0, True)))
        radiating = list(range(closed, len(apertures)))
        return Layout(self.structure, guides, apertures, [number[id(p)] for p in ports], len(inputs), radiating)

    def _pieces(self, guide: Guide) -> list[Guide]:
        given = [c for c in (self.structure.conductivity, self.structure.rod_conductivity) if c is not None]
        if not given:
            return [guide]
        region, k = guide.region, self.highest_hz * WAVENUMBER_PER_HZ
        index = math.sqrt(region.eps_r)
        attenuation = index * surface_impedance(k, min(given)).real / (region.outer - region.inner)
        longest = min(_LOSS_PER_PIECE / attenuation, _WAVELENGTHS_PER_PIECE * 2 * math.pi / (index * k))
        count = min(math.ceil(guide.length / longest), _MOST_PIECES)
        length = guide.length / count
        return [Guide(region, guide.start + n * length, length, guide.sections) for n in range(count)]


def _endless(guide: Guide, z: float) -> Guide:
    return Guide(replace(guide.region, loss_tangent=0.0), z, 0.0, guide.sections)
