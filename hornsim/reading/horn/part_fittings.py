"""The short forms of parts that fit the horn's wall. A point is z + jr in mm."""

import cmath
import math
from itertools import pairwise

from hornsim.constants import LIGHT_SPEED
from hornsim.geometry.coincidence import TYPED_PLACE
from hornsim.geometry.parts.bore import Bore
from hornsim.geometry.parts.fitting import arc, corners
from hornsim.geometry.structure import Part
from hornsim.reading.horn.part_materials import dielectric, metal, of_any_material
from hornsim.reading.horn.radii import has_radius, read_radius
from hornsim.reading.horn.tapers import read_series
from hornsim.reading.yamlfile.mapping import MappingReader, plain_word

_MOST_SLANT = 60  # degrees from the radial direction: a tooth that leans further lies over its neighbour
_MOST_TEETH = 500  # each has four corners or more, within the limit on the points of parts


def washer(fields: MappingReader, bore: Bore) -> list[Part]:
    """A washer or bead that fills one region, from the rod or the tube to the wall round it."""
    start = fields.length("start", zero=True)
    stop = start + _thickness(fields)
    _check_within(fields, bore, start, stop)
    region = fields.count("region") - 1 if "region" in fields else bore.region_round_metal((start + stop) / 2)
    if region > 0 and bore.spans(start, stop, region) == bore.spans(start, stop, region - 1):
        fields.fail(f"the horn has no region {region + 1} there; they count from 1, at the axis", "region")
    outside, inside = bore.seat(start, stop, region), bore.hub(start, stop, region)
    if has_radius(fields, "radius"):
        outside = [complex(z, read_radius(fields, "radius")) for z in (start, stop)]
    if has_radius(fields, "bore"):
        inside = [complex(z, read_radius(fields, "bore", zero=True)) for z in (stop, start)]
    if inside[0].imag >= outside[-1].imag or inside[-1].imag >= outside[0].imag:
        if not (has_radius(fields, "radius") or has_radius(fields, "bore")):
            fields.fail("the space that the washer fills does not run its whole thickness; give its region, or move it")
        fields.fail("the bore is as wide as the washer, which leaves nothing of it; narrow the bore", "bore")
    return [of_any_material(fields, corners(*outside, *inside))]


def window(fields: MappingReader, bore: Bore) -> list[Part]:
    """A sheet in the horn or on its lip, or with `sag` a spherical dome."""
    thickness = _thickness(fields)
    sag = fields.length("sag", 0.0, zero=True)
    start = fields.position("start", bore.length if sag else bore.length - thickness)
    stop = start + thickness
    is_inside = bore.place(start, is_start=True) < bore.length - TYPED_PLACE
    if sag:
        return [_dome(fields, complex(start, read_radius(fields, "radius", bore.at(start)[0])), sag, thickness)]
    if has_radius(fields, "radius") or not is_inside:
        edge = [complex(z, read_radius(fields, "radius", _lip(bore))) for z in (start, stop)]
    else:
        _check_within(fields, bore, start, stop if start < 0 else min(stop, bore.length))
        edge = bore.seat(start, min(stop, bore.length))
        if stop > bore.length + TYPED_PLACE:
            edge.append(complex(stop, edge[-1].imag))
    return [dielectric(fields, corners(start, *edge, stop))]


def _dome(fields: MappingReader, rim: complex, sag: float, thickness: float) -> Part:
    """A shell between concentric spheres. The inner passes through the rim, and the outer ends in the rim's plane."""
    if sag > rim.imag + TYPED_PLACE:
        fields.fail(f"sag is more than a hemisphere's; it must be {rim.imag:g} mm or less", "sag")
    inner = (rim.imag**2 + sag**2) / (2 * sag)
    centre = rim.real + sag - inner
    outer = inner + thickness
    foot = complex(rim.real, math.sqrt(outer**2 - (inner - sag) ** 2))
    halfway = [centre + cmath.sqrt((end - centre) * abs(end - centre)) for end in (rim, foot)]
    outline = [arc(centre + inner, halfway[0]), *corners(rim), arc(foot, halfway[1]), *corners(centre + outer)]
    return dielectric(fields, outline)


def dielectric_rod(fields: MappingReader, bore: Bore) -> list[Part]:
    """A dielectric rod that widens from a point in the guide, is held by the mouth, and tapers to its tip outside."""
    start = bore.length - extent(fields, "plug", bore.at(bore.length, 0)[0])
    point = start - fields.length("point", 0.0, zero=True)
    end = bore.length + fields.length("length")
    _check_within(fields, bore, point, bore.length)
    radius = read_radius(fields, "radius", bore.at(bore.length, 0)[0])
    held = [complex(z, radius) for z in (start, bore.length)]
    if not has_radius(fields, "radius"):
        held = bore.seat(start, bore.length, 0)
        if held[-1].imag > radius:
            held.append(complex(bore.length, radius))
    tip = read_radius(fields, "tip", radius, zero=True)
    taper = fields.length("taper", end - bore.length)
    if taper > end - bore.length + TYPED_PLACE:
        fields.fail("taper is longer than the rod outside the horn; shorten it, or add to length", "taper")
    if not tip and bore.length + taper < end - TYPED_PLACE:
        fields.fail("the rod comes to its point before its end; remove taper, or give the tip a radius", "taper")
    shank = [complex(bore.length + taper, tip)] if bore.length + taper < end - TYPED_PLACE else []
    blunt_end = [complex(end, tip)] if tip > 0 else []
    return [dielectric(fields, corners(point, *held, *shank, *blunt_end, end))]


def core(fields: MappingReader, bore: Bore) -> list[Part]:
    """A dielectric core that follows the wall, or the tips of its teeth, a gap short of it."""
    start, stop = fields.length("start", zero=True), fields.length("stop", bore.length)
    point = start - fields.length("point", 0.0, zero=True)
    if stop <= start + TYPED_PLACE:
        fields.fail(f"the core ends at z = {stop:g} mm; give it a start before that", "start")
    _check_within(fields, bore, point, stop)
    outside = bore.lining(start, stop, fields.length("gap", 0.0, zero=True))
    if min(place.imag for place in outside) <= 0:
        fields.fail("the gap leaves nothing of the core; narrow it", "gap")
    return [dielectric(fields, corners(point, *outside, stop))]


def teeth(fields: MappingReader, bore: Bore) -> list[Part]:
    """Metal teeth on the wall, which is the floor of the slots between them. Their tips run parallel to it."""
    count = fields.count("count")
    start = fields.length("start", zero=True)
    if count > _MOST_TEETH:
        fields.fail(f"count is over the limit of {_MOST_TEETH} teeth; use grooves where the flare is gentle", "count")
    is_square = "slant" in fields and plain_word(fields["slant"].text or "") == "wall"
    slant = None if is_square else math.radians(fields.angle("slant", -_MOST_SLANT, _MOST_SLANT, 0.0))
    series = (read_series(fields, key, count).tolist() for key in ("pitch", "slot", "depth"))
    parts = []
    for number, (pitch, slot, depth) in enumerate(zip(*series, strict=True), 1):
        if slot >= pitch - TYPED_PLACE:
            fields.fail(f"slot {number} is as wide as its pitch, which leaves no tooth; narrow slot", "slot")
        first = start + slot
        start = start + pitch
        _check_within(fields, bore, first, start)
        root = bore.seat(first, start, bites=False)
        ends = [root[0], root[-1]]
        if any(one.real == other.real for one, other in pairwise(root)):  # over a step, its tip is level
            ends = [complex(end.real, min(place.imag for place in root)) for end in ends]
        lean = cmath.phase(ends[1] - ends[0]) if slant is None else slant
        flank = -1j * cmath.exp(1j * lean)  # from the root to the tip
        tips = [place + depth * flank for place in ends[::-1]]
        if min(tip.imag for tip in tips) <= 0:
            fields.fail(f"tooth {number} reaches the axis; lessen depth, or widen the wall that it stands on", "depth")
        parts.append(metal(corners(*(place - 2 * bore.bite * flank for place in root), *tips)))
    return parts


def rim(fields: MappingReader, bore: Bore) -> list[Part]:
    """A round lip, which the inside wall runs into without a corner."""
    lip = complex(bore.length, bore.mouth)
    outward = 1j * cmath.exp(1j * bore.at(bore.length)[1])
    if has_radius(fields, "radius"):
        spoke = read_radius(fields, "radius") * outward
        return [metal([arc(lip, lip + spoke * (1 - 1j)), arc(lip + 2 * spoke, lip + spoke * (1 + 1j))])]
    width = _lip(bore) - bore.mouth
    if width <= 0:
        fields.fail("the horn has no lip to round; add outside: {wall: 2}, or give the rim a radius")
    radius = width / (2 * outward.imag)
    return [metal([arc(lip, lip + radius * (outward + 1)), *corners(lip + 1j * width)])]


def extent(fields: MappingReader, key: str, default: float | None = None) -> float:
    """A length along the wall, which is refused if it is next to nothing."""
    length = fields.length(key, default)
    if length <= TYPED_PLACE:
        fields.fail(f"{key} is {length:g} mm, which is next to nothing; check its exponent and unit", key)
    return length


def _thickness(fields: MappingReader) -> float:
    """A sheet's thickness. With `centre` it is half a wavelength in the material, which reflects no plane wave."""
    if "centre" not in fields:
        return extent(fields, "thickness")
    fields.refuse(("thickness",), "beside centre, which sets it to half a wavelength")
    return LIGHT_SPEED / fields.frequency("centre") / math.sqrt(dielectric(fields, []).eps_r) / 2


def _lip(bore: Bore) -> float:
    """The radius at which the body's face in the aperture's plane ends."""
    return min((r for z, r in bore.structure.body_outline if z == bore.length and r > bore.mouth), default=bore.mouth)


def _check_within(fields: MappingReader, bore: Bore, start: float, stop: float) -> None:
    if start < -TYPED_PLACE or stop > bore.length + TYPED_PLACE or start > bore.length - TYPED_PLACE:
        fields.fail(
            f"{fields.what} would run from z = {start:.6g} to {stop:.6g} mm, but the horn runs from 0 to "
            f"{bore.length:.6g} mm; move it or shorten it, or lengthen the horn"
        )
