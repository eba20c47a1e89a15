"""A feed of the wrong size: a mistaken unit, diameters for radii, or a wall or a length in another unit."""

import math

from hornsim.constants import WAVENUMBER_PER_HZ
from hornsim.reading.plausible.feed import (
    TE11_CUTOFF,
    TM11_CUTOFF,
    CheckedFeed,
    FileKind,
    gigahertz,
    in_unit,
    in_wavelengths,
)
from hornsim.reading.quantities import LENGTH_UNITS

_UNIT_NAMES = {"in": "inches", "m": "metres", "mil": "mils"}
_USUAL_KA = 2.7  # the middle of an input's usual range
_LARGEST_KA = 5 * math.pi  # five wavelengths across: ten times an input at its cutoff is more
_LARGEST_OVERMODED_KA = 14 * math.pi  # and 25.4 times is more than this
_DOUBLED_KA = 2.3 * TE11_CUTOFF  # twice an input that is used 15% above its cutoff
_RADII_MM = (0.03, 1500.0)  # of inputs for 3 THz and for 60 MHz
_THICK_WALL_MM = 25.0  # a block for millimetre waves is thick beside its mouth, but is thinner than this
_FLATTEST = 0.25  # a horn's length over the rise of its wall: a half-angle of 76 degrees
_LONGEST_HORN = 300  # wavelengths
_LONGEST_GUIDE = 5000  # wavelengths
_SHORTEST = 0.01  # wavelengths


def wrong_scale(feed: CheckedFeed) -> str | None:
    """Warns of an input that does not suit the frequencies, or any frequency."""
    across = f"the input is {feed.shown(2 * feed.input_radius)} across"
    if feed.band is None:
        if _RADII_MM[0] < feed.input_radius < _RADII_MM[1]:
            return None
        likely = _best_unit(feed, feed.input_radius / 10, 0.03, 30)  # 10 mm is the middle of the usual sizes
        return f"{across}, which suits no radio frequency; {_unit_cure(feed, likely)}"
    low, high = (_input_ka(feed, hertz) for hertz in feed.band)
    is_line = any(region.inner for region in feed.structure.inlet) and not _is_horn(feed)  # it may carry TEM
    if high < (1.0 if feed.structure.inlet[-1].inner else TE11_CUTOFF) and not is_line and feed.mode != "TEM":
        hertz = feed.band[1]
        least = TE11_CUTOFF / _USUAL_KA
        likely = _best_unit(feed, low / _USUAL_KA, least, 2) or _best_unit(feed, high / _USUAL_KA, least, 2)
        if likely is None and _is_horn(feed) and 2 * low > TE11_CUTOFF:
            return (
                f"{across}, which is too narrow for {gigahertz(hertz)}, and twice that would be usual; check that "
                "no radius is given as a diameter, or has been halved"
            )
        if likely is None and high > TE11_CUTOFF / 4:  # a frequency a little too low is the solver's to refuse
            return None
    elif low > (_LARGEST_OVERMODED_KA if feed.may_be_overmoded else _LARGEST_KA):
        hertz = feed.band[0]
        likely = _best_unit(feed, low / _USUAL_KA, 0.6, 2)
        if feed.may_be_overmoded and not feed.is_flared:
            return None
    else:
        return None
    return (
        f"{across}, which is {in_wavelengths(2 * feed.input_radius, hertz)} wavelengths at {gigahertz(hertz)}, where "
        f"0.6 to 1.2 is usual; {_unit_cure(feed, likely)}"
    )


def diameters_for_radii(feed: CheckedFeed) -> str | None:
    """Warns of a horn whose input carries TM11 in all its band, and at half the size would be an ordinary one."""
    if feed.band is None or feed.mode != "TE11" or feed.may_be_overmoded or feed.structure.parts:
        return None
    low, high = (_input_ka(feed, hertz) for hertz in feed.band)
    if feed.has_rod or not (_is_horn(feed) and low > _DOUBLED_KA and high < 2 * TM11_CUTOFF):
        return None
    cure = {
        FileKind.HORN_FILE: "write diameter for radius, and likewise from_diameter, to_diameter and through_diameters",
        FileKind.TABLE: "head their column diameter in place of radius, or name it so with --columns",
        FileKind.DRAWING: "draw the wall at half the distance from the axis",
    }[feed.form]
    return (
        f"the input is {feed.shown(2 * feed.input_radius)} across, so it carries TM11 even at "
        f"{gigahertz(feed.band[0])}, and half of that would be usual; if the radii are diameters, {cure}"
    )


def wrong_length(feed: CheckedFeed) -> str | None:
    """Warns of lengths along the axis that do not suit the radii."""
    structure = feed.structure
    rise = feed.mouth_radius - feed.input_radius
    is_horn = _is_horn(feed)
    is_run = structure.lossy or structure.ends_in_guide  # someone wants the loss or the phase of a long guide
    longest = _LONGEST_HORN if is_horn else math.inf if is_run else _LONGEST_GUIDE
    if structure.length > longest * feed.longest_wavelength:
        fault = f"over {longest:,} wavelengths"
    elif is_horn and len(structure.mouth) == 1 and structure.length < _FLATTEST * rise:
        fault = f"though its radius grows by {feed.shown(rise)}"
    elif feed.is_gradual and structure.length < _SHORTEST * feed.shortest_wavelength:
        fault = "under a hundredth of a wavelength"
    else:
        return None
    cure = {
        FileKind.HORN_FILE: "give a length that is in another unit its own, as in length: 4in",
        FileKind.TABLE: "give each column its own unit, as in length_in or z_in",
        FileKind.DRAWING: "draw both axes to one scale, with the feed's axis along x",
    }[feed.form]
    return f"the feed is {feed.shown(structure.length)} long, {fault}; {cure}"


def thick_wall(feed: CheckedFeed) -> str | None:
    """Warns of an outside wall as thick as comes of a thickness in mm, in a file whose unit is larger."""
    wall = feed.structure.wall_thickness
    unit = feed.structure.unit
    if wall is None or wall < _THICK_WALL_MM:
        return None
    is_large_unit = LENGTH_UNITS[unit] > 1
    if wall <= feed.mouth_radius and not (is_large_unit and wall > feed.longest_wavelength / 4):
        return None
    likely = f"{in_unit(wall, unit)}mm" if is_large_unit else "2mm"
    cure = f"outside: {{wall: {likely}}}" if feed.form == FileKind.HORN_FILE else f"--outside {likely}"
    return (
        f"the outside wall is {feed.shown(wall)} thick, round a mouth {feed.shown(2 * feed.mouth_radius)} "
        f"across; give the thickness its unit, as in {cure}, or give so thick a body as an outline"
    )


def _is_horn(feed: CheckedFeed) -> bool:
    """Whether a feed is a horn, by its flare or its chokes. A junction between guides may be of any size."""
    has_chokes = len(feed.structure.mouth) > len(feed.structure.inlet) and feed.structure.outside is not None
    return feed.is_flared and (feed.is_gradual or has_chokes) and not feed.structure.ends_in_guide


def _input_ka(feed: CheckedFeed, hertz: float) -> float:
    return max(hertz * WAVENUMBER_PER_HZ * region.outer * math.sqrt(region.eps_r) for region in feed.structure.inlet)


def _best_unit(feed: CheckedFeed, size: float, least: float, most: float) -> str | None:
    """The unit that brings `size` nearest to 1, if one brings it between the limits."""
    sizes = {unit: size * mm / LENGTH_UNITS[feed.structure.unit] for unit, mm in LENGTH_UNITS.items()}
    fitting = [unit for unit, value in sizes.items() if least < value < most]
    return min(fitting, key=lambda unit: abs(math.log(sizes[unit])), default=None)


def _unit_cure(feed: CheckedFeed, unit: str | None) -> str:
    if unit is None:
        return "check the units of the lengths and of the frequency"
    return f"if the lengths are in {_UNIT_NAMES.get(unit, unit)}, {feed.use_unit(unit)}"
