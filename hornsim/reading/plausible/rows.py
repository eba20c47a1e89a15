"""A wall whose numbers are wrong: a slip in one of them, positions for lengths, or slots that cannot work."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from hornsim.geometry.structure import Structure
from hornsim.reading.plausible.feed import CheckedFeed, FileKind

_SLIPS = (10.0, 100.0, 1000.0, 25.4, 0.1, 0.01, 0.001, 1 / 25.4)  # a decimal point moved, or one value in inches
_FEWEST = 5  # values that make a pattern
_MOST_SLIPS = 3  # more than this are the design
_RADIUS_FIT, _LENGTH_FIT = 0.2, 0.01  # how nearly a mended value must follow its neighbours
_DEEPEST, _WIDEST_PITCH = 0.75, 0.75  # of the longest wavelength: slots of 3/4 of a shorter one are sound
_SHALLOWEST = 0.04  # of the shortest wavelength; a quarter wave in inches, read as mm, is 0.01
_COMB = 0.4  # of a wall's radii are slots where slots and teeth alternate; radii at random give a third
_GROWTH = 4.0  # of the last position to the first; sections that lengthen by design do so more slowly


class _Value(NamedTuple):
    """A dimension in mm, and the z of its place."""

    z: float
    size: float


def slipped_value(feed: CheckedFeed) -> str | None:
    """Warns of one value ten times its neighbours, or a tenth, in a horn: a guide may have an iris or a cavity."""
    structure = feed.structure
    if not feed.is_gradual:
        return None
    radii = _wall(structure)
    starts = accumulate((section.length for section in structure.sections), initial=0.0)
    lengths = [_Value(z, section.length) for z, section in zip(starts, structure.sections, strict=False)]
    is_stepped = feed.is_hollow and not any(section.regions[0].is_smooth for section in structure.sections)
    for name, values, fit, ends in (
        ("radius", radii, _RADIUS_FIT, True),
        ("slot's depth", _slots(radii) if _is_comb(structure, radii) else [], _RADIUS_FIT, True),
        ("section's length", lengths if is_stepped and feed.form == FileKind.TABLE else [], _LENGTH_FIT, False),
    ):
        slips = _slips([value.size for value in values], fit, ends)
        if 0 < len(slips) <= _MOST_SLIPS:
            number, factor = slips[0]
            z, size = values[number]
            return (
                f"the {name} at z = {feed.shown(z)} is {feed.shown(size)}, where {feed.shown(size / factor)} would "
                f"follow its neighbours; check that value's {'unit' if factor in _SLIPS[3::4] else 'decimal point'}"
            )
    return None


def positions_for_lengths(feed: CheckedFeed) -> str | None:
    """Warns of a horn file in which each section is longer than the last. Tables have their own check."""
    sections = feed.structure.sections
    if feed.form != FileKind.HORN_FILE or any(region.is_smooth for section in sections for region in section.regions):
        return None
    lengths = [section.length for section in sections]
    if len(lengths) < _FEWEST or lengths[-1] < _GROWTH * lengths[0] or any(b <= a for a, b in pairwise(lengths)):
        return None
    return (
        f"each of the {len(lengths)} sections is longer than the last, which makes the feed "
        f"{feed.shown(feed.structure.length)} long; if those are positions, and it is {feed.shown(lengths[-1])} long, "
        "give each section its own length, or write cone: {profile: table, through: [[z, r], ...]}"
    )


def useless_slots(feed: CheckedFeed) -> str | None:
    """Warns of corrugations far too deep, too shallow or too far apart for any wave that the input carries."""
    wall = _wall(feed.structure)
    slots = _slots(wall)
    if len(slots) < _FEWEST or not feed.is_flared or feed.may_be_overmoded:
        return None
    is_comb = _is_comb(feed.structure, wall)
    depth, pitch = _middle([slot.size for slot in slots]), _middle([b.z - a.z for a, b in pairwise(slots)])
    wavelength = f"a wavelength here is {feed.shown(feed.shortest_wavelength)} to {feed.shown(feed.longest_wavelength)}"
    if is_comb and pitch > _WIDEST_PITCH * feed.longest_wavelength:
        return (
            f"the slots are {feed.shown(pitch)} apart, but {wavelength}, and it needs three or more of them; "
            "check the unit of the lengths, and that none is a position"
        )
    if depth > _DEEPEST * feed.longest_wavelength:
        cure = "check their unit, and that a depth is counted from the tooth, not from the axis"
    elif is_comb and depth < _SHALLOWEST * feed.shortest_wavelength:
        cure = "give a depth its own unit, as in " + (
            "depth: 0.25in or depth: 0.25 lambda" if feed.form == FileKind.HORN_FILE else "a column depth_in"
        )
    else:
        return None
    return f"the slots are {feed.shown(depth)} deep, but {wavelength}, and a quarter of one is usual; {cure}"


def _wall(structure: Structure) -> list[_Value]:
    """The radii that were given for the outer wall: each step's, and each corner's of a smooth one."""
    values: list[_Value] = []
    z = 0.0
    for section in structure.sections:
        region = section.regions[-1]
        for place, radius in zip((z, z + section.length), region.outer_ends or (region.outer,), strict=False):
            if values and math.isclose(values[-1].size, radius):
                continue
            if region.outer_ends and len(values) > 1 and _in_line(values[-2], values[-1], _Value(place, radius)):
                values.pop()
            values.append(_Value(place, radius))
        z += section.length
    return values


def _is_comb(structure: Structure, wall: list[_Value]) -> bool:
    """Whether it has square slots, and not the ripple of a wall that was traced or optimised."""
    slots = _slots(wall)
    if not slots:
        return False
    first = slots[0].z
    last = slots[-1].z
    starts = accumulate((section.length for section in structure.sections), initial=0.0)
    among = (section for z, section in zip(starts, structure.sections, strict=False) if first <= z <= last)
    is_square = not any(section.regions[-1].outer_ends for section in among)
    return is_square and len(slots) > _COMB * sum(first <= value.z <= last for value in wall)


def _in_line(a: _Value, b: _Value, c: _Value) -> bool:
    return math.isclose((b.size - a.size) * (c.z - b.z), (c.size - b.size) * (b.z - a.z), rel_tol=1e-6)


def _slots(wall: list[_Value]) -> list[_Value]:
    """The depth of each slot of a wall, under the higher of its two teeth. Its sides may be rounded or slanted."""
    turns = [b for a, b, c in zip(wall, wall[1:], wall[2:], strict=False) if (b.size - a.size) * (c.size - b.size) < 0]
    wall = [wall[0], *turns, wall[-1]]
    return [
        _Value(here.z, here.size - max(before.size, after.size))
        for before, here, after in zip(wall, wall[1:], wall[2:], strict=False)
        if here.size > max(before.size, after.size)
    ]


def _slips(values: Sequence[float], fit: float, ends: bool) -> list[tuple[int, float]]:
    """Each value that is out by one of _SLIPS, and that factor. Slots and teeth alternate, so both strides count."""
    slips = []
    for n in range(len(values) if len(values) >= _FEWEST else 0):
        near = [values[k] for k in (n - 2, n - 1, n + 1, n + 2) if 0 <= k < len(values)]
        if min(near) / 2 < values[n] < 2 * max(near):
            continue
        for stride in (1, 2):
            sides = [values[k] for k in (n - stride, n + stride) if 0 <= k < len(values)]
            if (len(sides) < 2 and not ends) or max(sides) > (1 + 4 * fit) * min(sides):
                continue
            low = min(sides) / (1 + fit)
            high = max(sides) * (1 + fit)
            if factors := [factor for factor in _SLIPS if low <= values[n] / factor <= high]:
                slips.append((n, factors[0]))
                break
    return slips


def _middle(values: list[float]) -> float:
    """The median. Both `statistics` and numpy's own take longer to import than a table takes to read."""
    rising = sorted(values)
    return (rising[len(rising) // 2] + rising[(len(rising) - 1) // 2]) / 2
