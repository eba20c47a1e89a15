"""A feed of the wrong shape: end for end, or with open space that no wave can reach."""

import math
from itertools import pairwise

from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.geometry.structure import Structure
from hornsim.reading.plausible.feed import TM11_CUTOFF, CheckedFeed, FileKind

Place = tuple[int, int]  # a section, and a region of it

_NARROWED = 1.5  # of the input to the mouth
_SURELY_NARROWED = 2.0  # where there is no frequency to judge by


def backwards(feed: CheckedFeed) -> str | None:
    """Warns of a horn that narrows from a wide guide. A step down is a junction, and is let be unless it radiates."""
    structure = feed.structure
    ratio = feed.input_radius / feed.mouth_radius
    radiates = structure.outside is not None
    if ratio < _NARROWED or structure.ends_in_guide or (feed.may_be_overmoded and not radiates):
        return None
    if structure.transition:  # its author knows which end is the input
        return None
    if any(region.eps_r > 1 for region in structure.mouth) or structure.parts:  # it narrows into a dielectric
        return None
    if feed.band is None:
        is_wide = ratio >= _SURELY_NARROWED
    else:
        is_wide = feed.band[1] * WAVENUMBER_PER_HZ * feed.input_radius > TM11_CUTOFF
    has_chokes_first = len(structure.inlet) > len(structure.mouth) and _has_blind_input(structure)
    if not (has_chokes_first or (is_wide and (feed.is_gradual or radiates) and len(structure.inlet) == 1)):
        return None
    meant = "" if radiates else f", and if it is a taper between guides, {feed.say_guide()}"
    return (
        f"the feed narrows from {feed.shown(2 * feed.input_radius)} across at its input to "
        f"{feed.shown(2 * feed.mouth_radius)} at its mouth, so it may be backwards; "
        f"if the file starts at the mouth, {feed.turn_round()}{meant}"
    )


def sealed_cavity(feed: CheckedFeed) -> str | None:
    """Warns of open space that is joined to neither end."""
    sections = feed.structure.sections
    for space in _spaces(feed.structure):
        first = min(space)[0]
        last = max(space)[0]
        if first == 0 or last == len(sections) - 1:
            continue
        regions = [sections[n].regions[k] for n, k in space]
        inner = min(region.inner for region in regions)
        outer = max(region.outer for region in regions)
        start, stop = (math.fsum(section.length for section in sections[:n]) for n in (first, last + 1))
        if not inner:
            cure = "leave an end of the tube open, or make it solid"
        elif feed.form == FileKind.HORN_FILE:
            cure = (
                "a choke opens where its block stands, so put chokes last; for a ring behind the mouth, add "
                f"set_back: {feed.typed(feed.structure.length - stop)} to it"
            )
            cure += "" if feed.structure.wall_thickness else ", with outside: {wall: 2mm}"
        else:
            cure = "open it to the guide, or give a choke behind the mouth as part of the outside's outline"
        return (
            f"the space from z = {feed.shown(start)} to {feed.shown(stop)}, between radii of {feed.shown(inner)} and "
            f"{feed.shown(outer)}, is a cavity sealed in metal and has no effect; {cure}"
        )
    return None


def _has_blind_input(structure: Structure) -> bool:
    """Whether the outermost opening at the input is the end of a groove."""
    edge = 0, len(structure.inlet) - 1
    space = next(space for space in _spaces(structure) if edge in space)
    return max(space)[0] < len(structure.sections) - 1


def _spaces(structure: Structure) -> list[set[Place]]:
    """The regions, in groups that open into one another."""
    groups = {(n, k): {(n, k)} for n, section in enumerate(structure.sections) for k in range(len(section.regions))}
    for n, (left, right) in enumerate(pairwise(structure.sections)):
        starts = [region.start for region in right.regions]
        for i, a in enumerate(region.end for region in left.regions):
            for j, b in enumerate(starts):
                if max(a.inner, b.inner) < min(a.outer, b.outer) and groups[n, i] is not groups[n + 1, j]:
                    small, large = sorted((groups[n, i], groups[n + 1, j]), key=len)
                    large |= small
                    groups.update(dict.fromkeys(small, large))
    return list({id(group): group for group in groups.values()}.values())
