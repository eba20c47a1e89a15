"""How far an azimuthal order gets into a feed. One that dies out in the throat needs only the first sections."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from hornsim.geometry.parts.curves import part_sides, sampled
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.solver.blocks.subdomains import section_part
from hornsim.waveguide.modes import guide_modes

_DEAD = 20.0  # nepers, past which no tolerance can tell
_PIECE = 0.25  # of the narrowest radius: a smooth wall's cutoffs change little along so much of it


class Throat(NamedTuple):
    """The first so many sections, and a share of the next."""

    whole_sections: int
    share: float

    def of(self, structure: Structure) -> Structure:
        """That much of a structure, ending in a matched guide."""
        sections = structure.sections
        last = sections[min(self.whole_sections, len(sections) - 1)]
        kept = (
            *sections[: min(self.whole_sections, len(sections) - 1)],
            section_part(last, 0, self.share * last.length),
        )
        return Structure(kept, None, structure.conductivity, structure.rod_conductivity)


class Reach(NamedTuple):
    """What becomes of the least evanescent wave of an order."""

    nepers: float  # that it loses at least, before it can propagate or radiate
    throat: Throat | None  # which reflects all of it that counts; None if the whole feed may


def order_reach(
    structure: Structure, regions: Sequence[Region], clearance: float, order: int, k: float, faintest: float
) -> Reach:
    """For waves that start `clearance` before z = 0 in these regions, and count down to the amplitude `faintest`."""
    nepers = clearance * _least_decay(regions, order, k)
    first_part = _first_part(structure)
    needed = None
    for throat, start, piece in _pieces(structure):
        regions = _entered(piece, regions)
        if not regions:
            return Reach(math.inf, needed or throat)
        rate = _least_decay(regions, order, k)
        nepers += rate * max(0.0, min(piece.length, first_part - start))
        if needed is None and math.exp(-2 * nepers) < faintest:
            needed = throat
        if not rate or first_part < start + piece.length or nepers > _DEAD:
            return Reach(nepers, needed)
    if structure.outside is None:
        return Reach(math.inf, needed)
    # A ring of radius a radiates order m as J_(m−1)(ka) does, and J_n(x) is under (ex/2n)^n.
    ring = max(order - 1, 1)
    return Reach(nepers + ring * max(0.0, math.log(2 * ring / (math.e * k * regions[-1].outer))), needed)


def separate_throat(structure: Structure, inlets: Sequence[Sequence[Region]]) -> Throat | None:
    """The sections in which some groups of guides at z = 0 keep apart. None if they never meet, or do so at once."""
    first_part = _first_part(structure)
    groups = [list(group) for group in inlets]
    for number, (section, stop) in enumerate(zip(structure.sections, structure.planes[1:], strict=True)):
        groups = [_entered(section, group) for group in groups]
        if stop > first_part or sum(map(len, groups)) > len({region for group in groups for region in group}):
            return Throat(number - 1, 1.0) if number else None
    return None


def uniform_length(structure: Structure, region: Region) -> float:
    """How far a guide at z = 0 carries on unchanged. It is infinite if the guide runs on into an output port."""
    first_part = _first_part(structure)
    for section, start in zip(structure.sections, structure.planes, strict=False):
        if region not in section.regions:
            return max(0.0, min(start, first_part))
    return max(0.0, min(structure.length if structure.outside else math.inf, first_part))


def _pieces(structure: Structure) -> Iterator[tuple[Throat, float, Section]]:
    """The sections, with each smooth one in short pieces. Each comes with the throat that it ends, and its first z."""
    for number, (section, start) in enumerate(zip(structure.sections, structure.planes, strict=False)):
        is_smooth = any(region.is_smooth for region in section.regions)
        count = math.ceil(section.length / (_PIECE * structure.narrowest)) if is_smooth else 1
        for low, high in pairwise(n / count for n in range(count + 1)):
            piece = section_part(section, low * section.length, high * section.length)
            yield Throat(number, high), start + low * section.length, piece


def _first_part(structure: Structure) -> float:
    """The z from which a part may change a guide's modes."""
    return min((float(sampled(part_sides(part)).real.min()) for part in structure.parts), default=math.inf)


def _entered(section: Section, before: Sequence[Region]) -> list[Region]:
    """The regions of a section that some regions before it open into."""

    def meet(first: Region, second: Region) -> bool:
        return max(first.inner, second.inner) < min(first.outer, second.outer)

    return [region for region in section.regions if any(meet(each.end, region.start) for each in before)]


def _least_decay(regions: Sequence[Region], order: int, k: float) -> float:
    """In nepers per mm; 0 if any mode of the order propagates."""
    cuts = {cut for region in regions for cut in (region.start, region, region.end)}
    return math.sqrt(max(0.0, min(_lowest_cutoff(cut.inner, cut.outer, order) ** 2 - cut.eps_r * k**2 for cut in cuts)))


@lru_cache(maxsize=1024)
def _lowest_cutoff(inner: float, outer: float, order: int) -> float:
    return float(guide_modes(inner, outer, 1, 1, order).cutoffs.min())
