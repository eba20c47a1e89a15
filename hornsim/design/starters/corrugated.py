"""A good corrugated horn for a band, by the usual rules, with its aperture tuned by the solver; and the other kinds."""

import math
from collections.abc import Callable
from typing import NamedTuple

from hornsim.constants import LIGHT_SPEED
from hornsim.design.starters.smooth import choke_feed, potter_horn, spline_horn
from hornsim.design.starters.specification import Parameter, Reach, Wish, built, horn_text, outside_lines
from hornsim.design.starters.tuning import beam_excess, has_resonances, solved, with_quiet_mouth
from hornsim.progress import report

# Under 13 dBi a choke feed serves better, and over 32 a horn is 100 wavelengths long.
CORRUGATED = Reach(13, 32, 2.4)

_NARROW_BAND = 1.45  # the most that slots of falling depth cover well
_PLAIN_SLOTS_BAND = 1.8  # over it, a plain slot that is a quarter wave deep at the low end nears a half wave at the top
# Over the lowest frequency, for each kind of band. Shallower slots trap a surface wave there, in narrow resonances.
# A ring-loaded slot resonates lower than its depth would say.
_NARROW_TUNING, _WIDE_TUNING, _LOADED_TUNING = 1.11, 1.0, 1.17
_DEEPENINGS = (1.0, 1.04, 1.08, 1.13)  # tried in turn, while plain slots over a wide band have a resonance
_MOST_CHECKED_LENGTH = 12  # wavelengths; a longer horn flares so slowly that the rule holds, and is slow to search
_EFFICIENCY = 0.61  # of such a horn's aperture
_LENGTH, _SHORTEST = 1.8, 4.5  # over the aperture's radius squared, which holds its phase error; both in wavelengths
_CLOSE_ENOUGH = 0.005  # of the radius
_MOST_TRIES = 6


def corrugated_horn(wish: Wish) -> str:
    """The text of a horn file."""
    for deepening in _DEEPENINGS:
        text = _sized_horn(wish, deepening)
        if not _NARROW_BAND < wish.high / wish.low <= _PLAIN_SLOTS_BAND:
            break
        structure = built(text)
        if structure.length > _MOST_CHECKED_LENGTH * wish.wavelength or not has_resonances(structure):
            break
    return with_quiet_mouth(wish, text)


def _sized_horn(wish: Wish, deepening: float) -> str:
    gain = wish.expected_gain(CORRUGATED)
    radius = wish.wavelength * math.sqrt(10 ** (gain / 10) / _EFFICIENCY) / (2 * math.pi)
    sized, best = radius, (math.inf, "")
    for attempt in range(_MOST_TRIES):
        report("tuning the aperture", attempt / _MOST_TRIES)
        text = _horn_text(wish, radius, sized, deepening)
        excess = beam_excess(wish, solved(built(text), [wish.middle]))
        factor = 10 ** (-excess / 20) if wish.taper is None else (wish.taper / max(wish.taper + excess, 0.1)) ** 0.55
        best = min(best, (abs(math.log(factor)), text))
        if best[0] < _CLOSE_ENOUGH:
            break
        radius *= min(max(factor, 0.8), 1.25)
        sized = sized if abs(factor - 1) < 0.03 else radius  # the last steps leave the number of grooves alone
    return best[1]


class _Slots(NamedTuple):
    """The horn is sized at the frequency `middle`, in hertz. Its `input_radius` is in wavelengths there."""

    middle: float
    centre: float
    input_radius: float
    per_wavelength: int
    parameters: list[Parameter]
    keys: list[str]


def _slots(wish: Wish) -> _Slots:
    ratio = wish.high / wish.low
    if ratio <= _NARROW_BAND:
        middle = math.sqrt(wish.low * wish.high)
        centre = min(middle, _NARROW_TUNING * wish.low)
        remark = "in wavelengths: a deep first slot matches the plain guide"
        keys = [
            "output: 1.02 * centre",
            "converter: {kind: variable_depth, count: 10, first_depth: first_depth}  # turns TE11 into HE11",
        ]
        return _Slots(middle, centre, 0.5, 7, [Parameter("first_depth", f"{0.45 * centre / middle:.2f}", remark)], keys)
    if ratio <= _PLAIN_SLOTS_BAND:
        keys = ["output: 1.1 * centre", "converter: {kind: ring_loaded, count: 12}  # turns TE11 into HE11"]
        return _Slots(1.2 * wish.low, _WIDE_TUNING * wish.low, 0.53, 10, [], keys)
    keys = [
        "output: 1.1 * centre",
        "ring: 0.15 * wavelength(centre)  # the depth of each slot's wide part",
        "neck:  # narrow at first, which turns TE11 into HE11; each point is [slot, width]",
        "  {profile: table, through: [[1, 0.08 * pitch], [12, neck_share * pitch], [grooves, neck_share * pitch]]}",
    ]
    neck = Parameter("neck_share", "0.5", "of the pitch: a narrow neck widens a slot's band")
    middle, radius = (1.2, 0.53) if ratio <= 2.1 else (1.3, 0.56)
    return _Slots(middle * wish.low, _LOADED_TUNING * wish.low, radius, 7, [neck], keys)


def _horn_text(wish: Wish, radius: float, sized: float, deepening: float) -> str:
    """The length is that which suits an aperture of radius `sized`."""
    slots = _slots(wish)
    wavelength = LIGHT_SPEED / slots.middle
    count = round(slots.per_wavelength * max(_SHORTEST, _LENGTH * (sized / wavelength) ** 2))
    is_narrow = wish.high <= _NARROW_BAND * wish.low
    parameters = [
        Parameter("centre", f"{slots.centre / deepening / 1e9:.5g}GHz", "the slots are tuned to this frequency"),
        Parameter("input_radius", f"{wavelength * slots.input_radius:.4g}", "carries TE11 alone" * is_narrow),
        Parameter("aperture_radius", f"{radius:.4g}", "sets the gain"),
        Parameter("grooves", str(count), "a longer horn has less phase error"),
        Parameter("pitch", f"{wavelength / slots.per_wavelength:.3g}"),
        Parameter("slot_share", "0.8", "of the pitch; the rest is tooth"),
        *slots.parameters,
    ]
    sections = [
        f"- {{radius: input_radius, length: {float(f'{wavelength:.2g}'):g}}}",
        "- grooves:",
        "    count: grooves",
        "    pitch: pitch",
        "    slot: slot_share * pitch",
        "    radius: {from: input_radius, to: aperture_radius, profile: hyperbolic}",
        "    centre: centre  # sets the depths by rule",
        *(f"    {key}" for key in slots.keys),
    ]
    return horn_text(wish, "corrugated horn", outside_lines(wish, radius, wavelength), parameters, sections)


KINDS: dict[str, Callable[[Wish], str]] = {
    "corrugated": corrugated_horn,
    "spline": spline_horn,
    "potter": potter_horn,
    "choke": choke_feed,
}
