"""A good corrugated horn for a band, by the usual rules, with its aperture tuned by the solver."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError
from hornsim.figures.aperture import far_field
from hornsim.figures.metrics import metrics_columns
from hornsim.figures.reflector import Reflector
from hornsim.progress import listening, report
from hornsim.reading.horn.design import HORN_EXAMPLE, Design
from hornsim.reading.yamlfile.tree import parse_document
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter_at

LEAST_GAIN, MOST_GAIN = (
    13.0,
    32.0,
)  # dBi; under it a choke feed serves better, and over it a horn is 100 wavelengths long
WIDEST_BAND = 2.4  # the most that ring-loaded slots cover
_NARROW_BAND = 1.45  # the most that slots of falling depth cover well
_HIGHEST_TUNING = 1.11  # over the lowest frequency; shallower slots trap a surface wave there, in narrow spikes
_EFFICIENCY = 0.61  # of such a horn's aperture
_TAPER_PER_GAIN = 0.85  # dB of edge taper for a unit of gain times the angle squared, as for a Gaussian beam
_LENGTH, _SHORTEST = 1.8, 4.5  # over the aperture's radius squared, which holds its phase error; both in wavelengths
_SMALL_APERTURE = 1.5  # wavelengths of radius, under which the outside matters
_CLOSE_ENOUGH = 0.005  # of the radius
_MOST_TRIES = 6


@dataclass(frozen=True)
class Wish:
    """A band in hertz, and at its centre either a gain in dBi or an edge taper in dB at an angle in degrees."""

    low: float
    high: float
    gain: float | None
    taper: float | None
    angle: float | None


def starting_horn(wish: Wish) -> str:
    """The text of a horn file."""
    gain, middle = _expected_gain(wish), (wish.low + wish.high) / 2
    radius = LIGHT_SPEED / middle * math.sqrt(10 ** (gain / 10) / _EFFICIENCY) / (2 * math.pi)
    sized, best = radius, (math.inf, "")
    for attempt in range(_MOST_TRIES):
        report("tuning the aperture", attempt / _MOST_TRIES)
        text = _horn_text(wish, radius, sized)
        with listening(None):
            columns = _figures(text, middle, wish.angle)
        if wish.taper is None:
            factor = 10 ** ((gain - columns["gain_dbi"][0]) / 20)
        else:
            factor = (wish.taper / max(columns["edge_taper_db"][0], 0.1)) ** 0.55
        best = min(best, (abs(math.log(factor)), text))
        if best[0] < _CLOSE_ENOUGH:
            break
        radius *= min(max(float(factor), 0.8), 1.25)
        sized = sized if abs(factor - 1) < 0.03 else radius  # the last steps leave the number of grooves alone
    return best[1]


def _expected_gain(wish: Wish) -> float:
    if not wish.low <= wish.high <= WIDEST_BAND * wish.low:
        raise InputError(f"the band must rise, by no more than the limit of {WIDEST_BAND} to 1; design for part of it")
    if (wish.taper is None) != (wish.angle is None) or (wish.gain is None) == (wish.taper is None):
        raise InputError(
            "give either a gain, as in --gain 22, or an edge taper and its angle, as in --taper 12 --angle 18"
        )
    if wish.taper is None or wish.angle is None:
        gain, asked = wish.gain or 0.0, f"a gain of {wish.gain:g} dBi"
    elif 3 <= wish.taper <= 25 and 0 < wish.angle < 90:
        gain = 10 * math.log10(wish.taper / _TAPER_PER_GAIN / math.radians(wish.angle) ** 2)
        asked = f"a taper of {wish.taper:g} dB at {wish.angle:g} degrees means about {gain:.0f} dBi, which"
    else:
        raise InputError("the edge taper must be from 3 to 25 dB, and its angle from the axis under 90 degrees")
    if not LEAST_GAIN <= gain <= MOST_GAIN:
        cure = "for a wide beam, start from hornsim new --example choke_feed" if gain < LEAST_GAIN else "ask for less"
        raise InputError(f"{asked} is outside the limit of {LEAST_GAIN:g} to {MOST_GAIN:g} dBi for this horn; {cure}")
    return gain


def _figures(text: str, hertz: float, angle: float | None) -> dict[str, RealArray]:
    structure = Design(parse_document(text, Path("horn.yaml"), HORN_EXAMPLE)).build({})
    found = scatter_at(structure, np.array([hertz]), Options(), LEVELS[0])
    return metrics_columns(found, far_field(found), Reflector(angle))


def _horn_text(wish: Wish, radius: float, sized: float) -> str:
    """The length is that which suits an aperture of radius `sized`."""
    ratio = wish.high / wish.low
    narrow = ratio <= _NARROW_BAND
    middle = math.sqrt(wish.low * wish.high) if narrow else wish.low * (1.2 if ratio <= 2.1 else 1.3)
    centre = min(middle, _HIGHEST_TUNING * wish.low) if narrow else middle
    wavelength, per_wavelength = LIGHT_SPEED / middle, 7 if narrow else 10
    count = round(per_wavelength * max(_SHORTEST, _LENGTH * (sized / wavelength) ** 2))
    low, high = (f"{hertz / 1e9:.9g}GHz" for hertz in (wish.low, wish.high))
    aim = f"{wish.gain:g} dBi" if wish.taper is None else f"{wish.taper:g} dB down at {wish.angle:g} degrees"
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
    lines = [
        f"# A corrugated horn for {wish.low / 1e9:.9g} to {wish.high / 1e9:.9g} GHz, {aim} at the centre of the band.",
        "# Try another value of any parameter with --set NAME=VALUE, or let hornsim optimize move it.",
        f"name: Corrugated horn, {wish.low / 1e9:.6g} to {wish.high / 1e9:.6g} GHz",
        "units: mm",
        f"frequencies: [{low}:{high}:41]" if ratio > 1 else f"frequencies: [{low}]",
        f"{'# ' * (radius > _SMALL_APERTURE * wavelength)}outside: {{wall: {wavelength / 10:.2g}}}"
        "  # the true body: back lobes, and the aperture's own reflection",
        "# conductivity: aluminium  # wall loss and noise temperature",
        "parameters:",
        *(f"  {f'{name}: {value}':<26}{'# ' * bool(remark)}{remark}".rstrip() for name, value, remark in parameters),
        "sections:",
        f"  - {{radius: input_radius, length: {float(f'{wavelength:.2g}'):g}}}",
        "  - grooves:",
        "      count: grooves",
        "      pitch: pitch",
        "      slot: slot_share * pitch",
        "      radius: {from: input_radius, to: aperture_radius, profile: hyperbolic}",
        "      centre: centre  # sets the depths by rule",
        f"      output: {1.02 if narrow else 1.1} * centre",
        f"      converter: {{{converter}}}  # turns TE11 into HE11",
    ]
    return "\n".join(lines) + "\n"
