"""How far an azimuthal order gets into a feed. One that dies out in the throat needs only the first sections."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from hornsim.geometry.parts.curves import part_sides, sampled
from hornsim.geometry.structure import Region, Structure
from hornsim.waveguide.modes import guide_modes

_DEAD = 20.0  # nepers, past which no tolerance can tell


class Reach(NamedTuple):
    """What becomes of the least evanescent wave of an order."""

    nepers: float  # that it loses at least, before it can propagate or radiate
    sections: int | None  # the first so many reflect all of it that counts; None if the whole feed may


def order_reach(
    structure: Structure, regions: Sequence[Region], clearance: float, order: int, k: float, faintest: float
) -> Reach:
    """For waves that start `clearance` before z = 0 in these regions, and count down to the amplitude `faintest`."""
    nepers = clearance * _least_decay(regions, order, k)
    first_part = _first_part(structure)
    needed = None
    for number, (section, start) in enumerate(zip(structure.sections, structure.planes, strict=False), 1):
        regions = [region for region in section.regions if any(_meet(each.end, region.start) for each in regions)]
        if not regions:
            return Reach(math.inf, needed or number)
        rate = _least_decay(regions, order, k)
        nepers += rate * max(0.0, min(section.length, first_part - start))
        if needed is None and math.exp(-2 * nepers) < faintest:
            needed = number
        if not rate or first_part < start + section.length or nepers > _DEAD:
            return Reach(nepers, needed)
    if structure.outside is None:
        return Reach(math.inf, needed)
    # A ring of radius a radiates order m as J_(m−1)(ka) does, and J_n(x) is under (ex/2n)^n.
    ring = max(order - 1, 1)
    return Reach(nepers + ring * max(0.0, math.log(2 * ring / (math.e * k * regions[-1].outer))), needed)


def uniform_length(structure: Structure, region: Region) -> float:
    """How far a guide at z = 0 carries on unchanged. It is infinite if the guide runs on into an output port."""
    first_part = _first_part(structure)
    for section, start in zip(structure.sections, structure.planes, strict=False):
        if region not in section.regions:
            return max(0.0, min(start, first_part))
    return max(0.0, min(structure.length if structure.outside else math.inf, first_part))


def _first_part(structure: Structure) -> float:
    """The z from which a part may change a guide's modes."""
    return min((float(sampled(part_sides(part)).real.min()) for part in structure.parts), default=math.inf)


def _meet(first: Region, second: Region) -> bool:
    return max(first.inner, second.inner) < min(first.outer, second.outer)


def _least_decay(regions: Sequence[Region], order: int, k: float) -> float:
    """In nepers per mm; 0 if any mode of the order propagates."""
    cuts = {cut for region in regions for cut in (region.start, region, region.end)}
    return math.sqrt(max(0.0, min(_lowest_cutoff(cut.inner, cut.outer, order) ** 2 - cut.eps_r * k**2 for cut in cuts)))


@lru_cache(maxsize=1024)
def _lowest_cutoff(inner: float, outer: float, order: int) -> float:
    return float(guide_modes(inner, outer, 1, 1, order).cutoffs.min())
