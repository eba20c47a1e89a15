"""A starting corrugated horn for a band, by the usual design rules, with its aperture tuned by the solver."""

import math
from typing import NamedTuple

from hornsim.constants import LIGHT_SPEED
from hornsim.design.starters.horn_file import (
    SMALL_APERTURE,
    Expectation,
    ParameterLine,
    StartingHorn,
    outside_lines,
    plain_guide,
)
from hornsim.design.starters.input_guide import input_radius_line, widest_input
from hornsim.design.starters.specification import Capability, Specification
from hornsim.design.starters.tuning import beam_excess, coarse_solve, has_resonances
from hornsim.errors import InputError
from hornsim.geometry.walls.corrugation import FIRST_NECK
from hornsim.progress import report

# Under 13 dBi a choke feed serves better, and over 32 a horn is 100 wavelengths long.
CORRUGATED = Capability(13, 32, 2.4)

_OF_LARGE_HORN = Expectation(least_return_loss=20, return_loss=30, cross_polar=-35)
_OF_SMALL_HORN = _OF_LARGE_HORN._replace(cross_polar=-30)  # whose rim radiates too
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
_LEAST_FIRST_DEPTH = 0.25  # wavelengths: every other slot is deeper than this, so a shallower first gains nothing
_FIRST_LOADED_NECK = 0.08  # of the pitch: so narrow that the first slot is hardly seen
_LOADED_NECK = 0.625  # of the slot's width, after the mode converter
_SLOT_SHARE = 0.8  # of the pitch, by rule
_USUAL_SLOT, _NARROWEST_SLOT = 1.5, 0.7  # times a thick tooth: a narrower slot has a narrower band
# In wavelengths at the highest frequency. At a half, the teeth's echoes add up to a stop band.
_COARSEST_PITCH, _COARSEST_PITCH_ALLOWED = 0.35, 0.42


def corrugated_horn(spec: Specification) -> StartingHorn:
    """A corrugated horn, with the mode converter that suits the width of the band and the shop."""
    for deepening in _DEEPENINGS:
        horn = _sized_horn(spec, deepening)
        if not _NARROW_BAND < spec.high / spec.low <= _PLAIN_SLOTS_BAND:
            break
        if horn.structure.length > _MOST_CHECKED_LENGTH * spec.wavelength or not has_resonances(horn.structure):
            break
    return horn


def _sized_horn(spec: Specification, deepening: float) -> StartingHorn:
    """The horn whose aperture gives the beam, with slots `deepening` times deeper than by rule."""
    gain = spec.expected_gain(CORRUGATED)
    radius = spec.wavelength * math.sqrt(10 ** (gain / 10) / _EFFICIENCY) / (2 * math.pi)
    sized = radius
    tried = []
    for attempt in range(_MOST_TRIES):
        report("tuning the aperture", attempt / _MOST_TRIES)
        horn = _horn(spec, radius, sized, deepening)
        excess = beam_excess(spec, coarse_solve(horn.structure, [spec.middle]))
        if spec.taper is None:
            factor = 10 ** (-excess / 20)
        else:
            factor = (spec.taper / max(spec.taper + excess, _LEAST_TAPER)) ** _TAPER_EXPONENT
        tried.append((abs(math.log(factor)), horn))
        if tried[-1][0] < _CLOSE_ENOUGH:
            break
        radius *= min(max(factor, 1 / _MOST_RESIZING), _MOST_RESIZING)
        if abs(factor - 1) >= _FINE_RESIZING:
            sized = radius
    return min(tried, key=lambda each: each[0])[1]


class _Pitch(NamedTuple):
    """One period of the corrugations."""

    length: float  # mm
    slot_share: float
    coarsening: float  # that length over the one by rule
    parameters: list[ParameterLine]
    length_formula: str  # in those parameters
    slot_formula: str

    def count(self, by_rule: float) -> int:
        """How many periods are as long as so many by rule."""
        return max(round(by_rule / self.coarsening), 1)


class _SlotDesign(NamedTuple):
    """The corrugations and the mode converter for one kind of band."""

    middle: float  # Hz, at which the horn is sized
    centre: float  # Hz, to which the slots are tuned
    input_radius: float  # in wavelengths at `middle`
    per_wavelength: int  # slots, by rule
    pitch: _Pitch
    parameters: list[ParameterLine]
    keys: list[str]  # further lines of the block of grooves


def _pitch(spec: Specification, by_rule: float) -> _Pitch:
    """The pitch by rule, in mm, or the nearest whose tooth and slot the shop can make."""
    shop = spec.shop
    length = float(f"{by_rule:.3g}")
    tooth = (1 - _SLOT_SHARE) * length
    narrowest = shop.narrowest_slot or 0.0
    if not shop.stock and tooth >= (shop.thinnest_metal or 0.0) and narrowest <= _SLOT_SHARE * length:
        parameters = [
            ParameterLine("pitch", f"{length:g}"),
            ParameterLine("slot_share", f"{_SLOT_SHARE}", "of the pitch; the rest is tooth").within(0.5, 0.85),
        ]
        return _Pitch(length, _SLOT_SHARE, 1.0, parameters, "pitch", "slot_share * pitch")
    coarsest = _COARSEST_PITCH * LIGHT_SPEED / spec.high
    tooth = shop.thickness(shop.metal(float(f"{tooth:.3g}")), shop.thinnest_metal)
    wanted = min(max(length - tooth, _USUAL_SLOT * tooth), coarsest - tooth)
    least = max(narrowest, _NARROWEST_SLOT * tooth)
    slot = shop.thickness(max(float(f"{wanted:.3g}"), least), least)
    if slot + tooth > _COARSEST_PITCH_ALLOWED * LIGHT_SPEED / spec.high:
        raise InputError(
            f"the shop's limits give teeth of {tooth:.3g} mm and slots of {slot:.3g} mm, but corrugations for "
            f"{spec.high / 1e9:.6g} GHz need a pitch under {coarsest:.3g} mm; ease --thinnest-metal, "
            "--narrowest-slot or --stock, or take --kind spline, which has no slots"
        )
    parameters = [ParameterLine("slot", f"{slot:.7g}"), ParameterLine("tooth", f"{tooth:.7g}")]
    length = slot + tooth
    return _Pitch(length, slot / length, length / by_rule, parameters, "(slot + tooth)", "slot")


def _slots(spec: Specification, deepening: float) -> _SlotDesign:
    """A variable-depth converter for a narrow band, a ring-loaded one for a wide band, or else all ring-loaded."""
    ratio = spec.high / spec.low
    if ratio <= _NARROW_BAND:
        return _plain_slots(spec, deepening)
    if ratio > _PLAIN_SLOTS_BAND:
        return _loaded_slots(spec)
    middle = _WIDE_SIZING * spec.low
    pitch = _pitch(spec, LIGHT_SPEED / middle / 10)
    if not spec.shop.makes_undercuts or (spec.shop.narrowest_slot or 0.0) > FIRST_NECK * pitch.length:
        return _plain_slots(spec, deepening)
    converter = f"converter: {{kind: ring_loaded, count: {pitch.count(12)}}}  # turns TE11 into HE11"
    keys = ["output: 1.1 * centre", converter]
    return _SlotDesign(middle, _WIDE_TUNING * spec.low, 0.53, per_wavelength=10, pitch=pitch, parameters=[], keys=keys)


def _plain_slots(spec: Specification, deepening: float) -> _SlotDesign:
    """Slots with no undercut, whose depth falls through the mode converter."""
    middle = math.sqrt(spec.low * spec.high)
    centre = min(middle, _NARROW_TUNING * spec.low)
    pitch = _pitch(spec, LIGHT_SPEED / middle / 7)
    remark = "in wavelengths: a deep first slot matches the plain guide"
    deepest = (spec.shop.deepest_slot or math.inf) * centre / deepening / LIGHT_SPEED  # in wavelengths
    depth = min(round(_FIRST_DEPTH * centre / middle, 2), max(deepest - 0.005, _LEAST_FIRST_DEPTH))
    first = ParameterLine("first_depth", f"{depth:.2f}", remark)
    keys = [
        "output: 1.02 * centre",
        f"converter: {{kind: variable_depth, count: {pitch.count(10)}, first_depth: first_depth}}"
        "  # turns TE11 into HE11",
    ]
    parameters = [first.within(0.3, 0.55)]
    return _SlotDesign(middle, centre, 0.5, per_wavelength=7, pitch=pitch, parameters=parameters, keys=keys)


def _loaded_slots(spec: Specification) -> _SlotDesign:
    """Slots that are all ring-loaded, and whose necks widen through the mode converter."""
    if not spec.shop.makes_undercuts:
        raise InputError(
            f"a band over {_PLAIN_SLOTS_BAND} to 1 needs ring-loaded slots, which are undercut; "
            "design for part of it, or leave out --no-undercuts and --stock"
        )
    is_widest = spec.high / spec.low > _WIDEST_BANDS
    middle = (_WIDEST_SIZING if is_widest else _WIDE_SIZING) * spec.low
    pitch = _pitch(spec, LIGHT_SPEED / middle / 7)
    narrowest = (spec.shop.narrowest_slot or 0.0) / pitch.length
    first_share = min(max(_FIRST_LOADED_NECK, math.ceil(100 * narrowest) / 100), pitch.slot_share)
    share = max(round(_LOADED_NECK * pitch.slot_share, 2), first_share)
    necks = [
        f"[1, {first_share:.15g} * {pitch.length_formula}]",
        *(f"[{slot}, neck_share * {pitch.length_formula}]" for slot in (pitch.count(12), "grooves")),
    ]
    keys = [
        "output: 1.1 * centre",
        "ring: 0.15 * wavelength(centre)  # the depth of each slot's wide part",
        "neck:  # narrow at first, which turns TE11 into HE11; each point is [slot, width]",
        f"  {{profile: table, through: [{', '.join(necks)}]}}",
    ]
    neck = ParameterLine("neck_share", f"{share:.15g}", "of the pitch: a narrow neck widens a slot's band")
    parameters = [neck.within(0.6 * share, share)]
    radius = 0.56 if is_widest else 0.53
    centre = _LOADED_TUNING * spec.low
    return _SlotDesign(middle, centre, radius, per_wavelength=7, pitch=pitch, parameters=parameters, keys=keys)


def _horn(spec: Specification, radius: float, sized: float, deepening: float) -> StartingHorn:
    """The horn with an aperture of `radius`, and the length that suits one of radius `sized`."""
    slots = _slots(spec, deepening)
    wavelength = LIGHT_SPEED / slots.middle
    count = slots.pitch.count(slots.per_wavelength * max(_SHORTEST, _LENGTH * (sized / wavelength) ** 2))
    input_radius = wavelength * slots.input_radius
    centre = f"{slots.centre / deepening / 1e9:.5g}GHz"
    parameters = [
        ParameterLine("centre", centre, "the slots are tuned to this frequency", "[0.9 * centre, 1.05 * centre]"),
        input_radius_line(spec, input_radius if spec.port is None else min(input_radius, widest_input(spec))),
        ParameterLine("aperture_radius", f"{radius:.4g}", "sets the gain").within(0.85 * radius, 1.15 * radius),
        ParameterLine("grooves", str(count), "a longer horn has less phase error"),
        *slots.pitch.parameters,
        *slots.parameters,
    ]
    sections = [
        plain_guide(spec, "input_radius", wavelength),
        "- grooves:",
        "    count: grooves",
        f"    pitch: {slots.pitch.length_formula.strip('()')}",
        f"    slot: {slots.pitch.slot_formula}",
        "    radius: {from: input_radius, to: aperture_radius, profile: hyperbolic}",
        "    centre: centre  # sets the depths by rule",
        *(f"    {key}" for key in slots.keys),
    ]
    outside = outside_lines(spec, radius, wavelength)
    expectation = _OF_SMALL_HORN if radius < SMALL_APERTURE * wavelength else _OF_LARGE_HORN
    return StartingHorn(spec, "corrugated horn", expectation, outside, parameters, sections)
