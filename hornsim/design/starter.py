"""A good corrugated horn for a band, by the usual rules, with its aperture tuned by the solver; and the other kinds."""

import math
from collections.abc import Callable

from hornsim.constants import LIGHT_SPEED
from hornsim.design.starter_smooth import choke_feed, potter_horn, spline_horn
from hornsim.design.starter_tuning import beam_excess, solved, with_quiet_mouth
from hornsim.design.starter_wish import Parameter, Reach, Wish, built, horn_text, outside_lines
from hornsim.progress import report

# Under 13 dBi a choke feed serves better, and over 32 a horn is 100 wavelengths long.
CORRUGATED = Reach(13, 32, 2.4)

_NARROW_BAND = 1.45  # the most that slots of falling depth cover well
_HIGHEST_TUNING = 1.11  # over the lowest frequency; shallower slots trap a surface wave there, in narrow spikes
_EFFICIENCY = 0.61  # of such a horn's aperture
_LENGTH, _SHORTEST = 1.8, 4.5  # over the aperture's radius squared, which holds its phase error; both in wavelengths
_CLOSE_ENOUGH = 0.005  # of the radius
_MOST_TRIES = 6


def corrugated_horn(wish: Wish) -> str:
    """The text of a horn file."""
    gain = wish.expected_gain(CORRUGATED)
    radius = wish.wavelength * math.sqrt(10 ** (gain / 10) / _EFFICIENCY) / (2 * math.pi)
    sized, best = radius, (math.inf, "")
    for attempt in range(_MOST_TRIES):
        report("tuning the aperture", attempt / _MOST_TRIES)
        text = _horn_text(wish, radius, sized)
        excess = beam_excess(wish, solved(built(text), [wish.middle]))
        factor = 10 ** (-excess / 20) if wish.taper is None else (wish.taper / max(wish.taper + excess, 0.1)) ** 0.55
        best = min(best, (abs(math.log(factor)), text))
        if best[0] < _CLOSE_ENOUGH:
            break
        radius *= min(max(factor, 0.8), 1.25)
        sized = sized if abs(factor - 1) < 0.03 else radius  # the last steps leave the number of grooves alone
    return with_quiet_mouth(wish, best[1])


def _horn_text(wish: Wish, radius: float, sized: float) -> str:
    """The length is that which suits an aperture of radius `sized`."""
    ratio = wish.high / wish.low
    narrow = ratio <= _NARROW_BAND
    middle = math.sqrt(wish.low * wish.high) if narrow else wish.low * (1.2 if ratio <= 2.1 else 1.3)
    centre = min(middle, _HIGHEST_TUNING * wish.low) if narrow else middle
    wavelength, per_wavelength = LIGHT_SPEED / middle, 7 if narrow else 10
    count = round(per_wavelength * max(_SHORTEST, _LENGTH * (sized / wavelength) ** 2))
    parameters = [
        ("centre", f"{centre / 1e9:.5g}GHz", "the slots are tuned to this frequency"),
        (
            "input_radius",
            f"{wavelength * (0.5 if narrow else 0.53 if ratio <= 2.1 else 0.56):.4g}",
            "carries TE11 alone" * narrow,
        ),
        ("aperture_radius", f"{radius:.4g}", "sets the gain"),
        ("grooves", str(count), "a longer horn has less phase error"),
        ("pitch", f"{wavelength / per_wavelength:.3g}", ""),
        ("slot_share", "0.8", "of the pitch; the rest is tooth"),
        *[("first_depth", f"{0.45 * centre / middle:.2f}", "in wavelengths: a deep first slot matches the plain guide")]
        * narrow,
    ]
    converter = (
        "kind: variable_depth, count: 10, first_depth: first_depth" if narrow else "kind: ring_loaded, count: 12"
    )
    sections = [
        f"- {{radius: input_radius, length: {float(f'{wavelength:.2g}'):g}}}",
        "- grooves:",
        "    count: grooves",
        "    pitch: pitch",
        "    slot: slot_share * pitch",
        "    radius: {from: input_radius, to: aperture_radius, profile: hyperbolic}",
        "    centre: centre  # sets the depths by rule",
        f"    output: {1.02 if narrow else 1.1} * centre",
        f"    converter: {{{converter}}}  # turns TE11 into HE11",
    ]
    outside = outside_lines(wish, radius, wavelength)
    return horn_text(wish, "corrugated horn", outside, [Parameter(*row) for row in parameters], sections)


KINDS: dict[str, Callable[[Wish], str]] = {
    "corrugated": corrugated_horn,
    "spline": spline_horn,
    "potter": potter_horn,
    "choke": choke_feed,
}
