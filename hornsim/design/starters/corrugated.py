"""A starting corrugated horn for a band, by the usual design rules, with its aperture tuned by the solver."""

import math
from typing import NamedTuple

from hornsim.constants import LIGHT_SPEED
from hornsim.design.starters.input_guide import input_radius_line
from hornsim.design.starters.specification import (
    Capability,
    ParameterLine,
    Specification,
    built,
    horn_text,
    outside_lines,
)
from hornsim.design.starters.tuning import beam_excess, coarse_solve, has_resonances, with_declared_outside
from hornsim.progress import report

# Under 13 dBi a choke feed serves better, and over 32 a horn is 100 wavelengths long.
CORRUGATED = Capability(13, 32, 2.4)

_NARROW_BAND = 1.45  # the most that slots of falling depth cover well
_PLAIN_SLOTS_BAND = 1.8  # over it, a plain slot that is a quarter wave deep at the low end nears a half wave at the top
# Over the lowest frequency, for each kind of band. Shallower slots trap a surface wave there, in narrow resonances.
# A ring-loaded slot resonates lower than its depth would say.
_NARROW_TUNING, _WIDE_TUNING, _LOADED_TUNING = 1.11, 1.0, 1.17
_DEEPENINGS = (1.0, 1.04, 1.08, 1.13)  # tried in turn, while plain slots over a wide band have a resonance
_MOST_CHECKED_LENGTH = 12  # wavelengths; a longer horn flares so slowly that the rule holds, and is slow to search
_EFFICIENCY = 0.61  # the aperture efficiency of such a horn
_LENGTH, _SHORTEST = 1.8, 4.5  # over the aperture's radius squared, which holds its phase error; both in wavelengths
_CLOSE_ENOUGH = 0.005  # of the radius
_MOST_TRIES = 6  # of an aperture; each is a solve, and the beam is usually met in three
_MOST_RESIZING = 1.25  # of the radius in one try, since the rules for it hold only near the answer
_FINE_RESIZING = 0.03  # of the radius: a smaller change leaves the number of grooves alone
_TAPER_EXPONENT = 0.55  # a Gaussian beam's taper goes as the radius squared, and phase error slows it a little
_LEAST_TAPER = 0.1  # dB, that a beam is taken to have when it rises towards the edge
_WIDEST_BANDS = 2.1  # over this ratio a horn is sized higher in its band
_WIDE_SIZING, _WIDEST_SIZING = 1.2, 1.3  # over the lowest frequency: where a wide band's horn is sized
_FIRST_DEPTH = 0.45  # wavelengths: near a half wave, a slot looks like the plain wall before it


def corrugated_horn(spec: Specification) -> str:
    """The text of a horn file, with the mode converter that suits the width of the band."""
    for deepening in _DEEPENINGS:
        text = _sized_horn(spec, deepening)
        if not _NARROW_BAND < spec.high / spec.low <= _PLAIN_SLOTS_BAND:
            break
        structure = built(text)
        if structure.length > _MOST_CHECKED_LENGTH * spec.wavelength or not has_resonances(structure):
            break
    return with_declared_outside(spec, text)


def _sized_horn(spec: Specification, deepening: float) -> str:
    """The horn file whose aperture gives the beam, with slots `deepening` times deeper than by rule."""
    gain = spec.expected_gain(CORRUGATED)
    radius = spec.wavelength * math.sqrt(10 ** (gain / 10) / _EFFICIENCY) / (2 * math.pi)
    sized = radius
    best = (math.inf, "")
    for attempt in range(_MOST_TRIES):
        report("tuning the aperture", attempt / _MOST_TRIES)
        text = _horn_text(spec, radius, sized, deepening)
        excess = beam_excess(spec, coarse_solve(built(text), [spec.middle]))
        if spec.taper is None:
            factor = 10 ** (-excess / 20)
        else:
            factor = (spec.taper / max(spec.taper + excess, _LEAST_TAPER)) ** _TAPER_EXPONENT
        best = min(best, (abs(math.log(factor)), text))
        if best[0] < _CLOSE_ENOUGH:
            break
        radius *= min(max(factor, 1 / _MOST_RESIZING), _MOST_RESIZING)
        if abs(factor - 1) >= _FINE_RESIZING:
            sized = radius
    return best[1]


class _SlotDesign(NamedTuple):
    """The corrugations and the mode converter for one kind of band."""

    middle: float  # Hz, at which the horn is sized
    centre: float  # Hz, to which the slots are tuned
    input_radius: float  # in wavelengths at `middle`
    per_wavelength: int  # slots
    parameters: list[ParameterLine]
    keys: list[str]  # further lines of the block of grooves


def _slots(spec: Specification) -> _SlotDesign:
    """A variable-depth converter for a narrow band, a ring-loaded one for a wide band, or else all ring-loaded."""
    ratio = spec.high / spec.low
    if ratio <= _NARROW_BAND:
        middle = math.sqrt(spec.low * spec.high)
        centre = min(middle, _NARROW_TUNING * spec.low)
        remark = "in wavelengths: a deep first slot matches the plain guide"
        first = ParameterLine("first_depth", f"{_FIRST_DEPTH * centre / middle:.2f}", remark)
        keys = [
            "output: 1.02 * centre",
            "converter: {kind: variable_depth, count: 10, first_depth: first_depth}  # turns TE11 into HE11",
        ]
        return _SlotDesign(middle, centre, input_radius=0.5, per_wavelength=7, parameters=[first], keys=keys)
    if ratio <= _PLAIN_SLOTS_BAND:
        keys = ["output: 1.1 * centre", "converter: {kind: ring_loaded, count: 12}  # turns TE11 into HE11"]
        middle = _WIDE_SIZING * spec.low
        centre = _WIDE_TUNING * spec.low
        return _SlotDesign(middle, centre, input_radius=0.53, per_wavelength=10, parameters=[], keys=keys)
    keys = [
        "output: 1.1 * centre",
        "ring: 0.15 * wavelength(centre)  # the depth of each slot's wide part",
        "neck:  # narrow at first, which turns TE11 into HE11; each point is [slot, width]",
        "  {profile: table, through: [[1, 0.08 * pitch], [12, neck_share * pitch], [grooves, neck_share * pitch]]}",
    ]
    neck = ParameterLine("neck_share", "0.5", "of the pitch: a narrow neck widens a slot's band")
    centre = _LOADED_TUNING * spec.low
    loaded = _SlotDesign(_WIDE_SIZING * spec.low, centre, 0.53, per_wavelength=7, parameters=[neck], keys=keys)
    return loaded if ratio <= _WIDEST_BANDS else loaded._replace(middle=_WIDEST_SIZING * spec.low, input_radius=0.56)


def _horn_text(spec: Specification, radius: float, sized: float, deepening: float) -> str:
    """The horn file for an aperture of `radius`, with the length that suits one of radius `sized`."""
    slots = _slots(spec)
    wavelength = LIGHT_SPEED / slots.middle
    count = round(slots.per_wavelength * max(_SHORTEST, _LENGTH * (sized / wavelength) ** 2))
    parameters = [
        ParameterLine("centre", f"{slots.centre / deepening / 1e9:.5g}GHz", "the slots are tuned to this frequency"),
        input_radius_line(spec, wavelength * slots.input_radius),
        ParameterLine("aperture_radius", f"{radius:.4g}", "sets the gain"),
        ParameterLine("grooves", str(count), "a longer horn has less phase error"),
        ParameterLine("pitch", f"{wavelength / slots.per_wavelength:.3g}"),
        ParameterLine("slot_share", "0.8", "of the pitch; the rest is tooth"),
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
    return horn_text(spec, "corrugated horn", outside_lines(spec, radius, wavelength), parameters, sections)
