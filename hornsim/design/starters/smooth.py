"""Starting designs with no corrugations: a spline horn, a Potter horn and a choke feed. Sizes are in wavelengths."""

import math

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.starters.horn_file import (
    Expectation,
    ParameterLine,
    StartingHorn,
    outside_lines,
    plain_guide,
    two_figures,
)
from hornsim.design.starters.input_guide import (
    TE11,
    TM11,
    input_radius_line,
    modes_remark,
    narrowest_input,
    widest_input,
)
from hornsim.design.starters.specification import Capability, Specification
from hornsim.design.starters.tuning import TunedDimension, tuned_horn, tuned_lines
from hornsim.errors import InputError

SPLINE = Capability(least_gain=14, most_gain=26, widest_band=1.5)
POTTER = Capability(least_gain=13, most_gain=24, widest_band=1.1)
CHOKE = Capability(least_gain=7, most_gain=11, widest_band=1.25)

_OF_SMOOTH_HORN = Expectation(least_return_loss=20, return_loss=30, cross_polar=-30)
_OF_CHOKE_FEED = Expectation(least_return_loss=10, return_loss=20, cross_polar=-25)
_STEP_TURNS = 0.83  # that TE11 gains on TM11 from a Potter horn's step to its aperture, as in the shipped one
_POTTER_STEP = 0.745  # the radius after it: TM11 propagates from 0.61, and TE12 from 0.85
_LEAST_POTTER_APERTURE = 0.8  # so that the flare still widens
_LEAST_TURNS = 0.08  # in the straight length, so that it can be tuned either way
_COARSE_STEPS = 5  # to a wavelength: their echoes cancel, where two to a wavelength would add up
_PLATE_STEPS = 8  # to a wavelength, so that the steps of a flare in plates are hardly seen
_SPLINE_EFFICIENCY, _POTTER_EFFICIENCY = 0.6, 0.56  # aperture efficiencies, for a first size
_INPUT_RADIUS = 0.47  # puts TE11's cutoff at 0.62 of the frequency
_SPLINE_POINTS = 7  # after the input's
_RADII_BOUNDS = "{min: 0.7 * radii, max: 1.3 * radii}"
_LEAST_RISE = 0.005  # from each control point to the next: a wall that narrows again would trap waves


def _aperture(gain: float, efficiency: float) -> float:
    return math.sqrt(10 ** (gain / 10) / efficiency) / math.tau


def _outside(spec: Specification, aperture: float, is_coarse: bool) -> list[str]:
    return [] if is_coarse else outside_lines(spec, aperture * spec.wavelength, spec.wavelength)


def _flare(spec: Specification, length: float, is_coarse: bool) -> tuple[ParameterLine, str]:
    """The parameter `flare_length`, and the keys that end its cone. Plates make it a staircase."""
    millimetres = length * spec.wavelength
    if spec.shop.stock:
        plate = spec.shop.thickness(spec.wavelength / _PLATE_STEPS)
        count = math.ceil(millimetres / plate)
        line = ParameterLine("flare_length", f"{count * plate:.9g}", f"{count} plates of {plate:g} mm")
        return line, f"length: flare_length, steps: {count}"
    line = ParameterLine("flare_length", f"{millimetres:.4g}").within(0.8 * millimetres, 1.2 * millimetres)
    return line, "length: flare_length" + (f", steps: {math.ceil(_COARSE_STEPS * length)}" if is_coarse else "")


def spline_horn(spec: Specification) -> StartingHorn:
    """A spline-profiled horn. Its bends make the TM11 and TE12 waves that cancel the cross-polar field."""
    gain = spec.expected_gain(SPLINE)
    first = min(_INPUT_RADIUS * spec.middle / spec.low, widest_input(spec) / spec.wavelength)
    last = _aperture(gain, _SPLINE_EFFICIENCY)
    length = max(5.0, 3.0 * last + 1.3 * last**2)

    def horn(rises: RealArray, is_coarse: bool) -> StartingHorn:
        radii = ", ".join(f"{radius:.5g}" for radius in _spline_radii(first * spec.wavelength, rises))
        flare_length, keys = _flare(spec, length, is_coarse)
        parameters = [
            input_radius_line(spec, first * spec.wavelength),
            ParameterLine("radii", f"[{radii}]", "evenly spaced; the last is the aperture's", _RADII_BOUNDS),
            flare_length,
        ]
        sections = [
            plain_guide(spec, "input_radius", spec.wavelength),
            f"- cone: {{from: input_radius, through: radii, {keys}}}",
        ]
        outside = _outside(spec, last, is_coarse)
        return StartingHorn(spec, "spline horn", _OF_SMOOTH_HORN, outside, parameters, sections, monotonic="profile")

    t = np.linspace(0, 1, _SPLINE_POINTS + 1)
    # It starts as a dual-mode horn does: a flare that makes TM11, and then a wall that eases off towards the mouth.
    start = first + (last - first) * (0.3 * t + 0.7 * np.sin(np.pi * t / 2) ** 2)
    rises = [TunedDimension("rise", _LEAST_RISE, rise, last) for rise in np.diff(start).tolist()]
    return tuned_horn(spec, gain, horn, rises, points=3, rounds=12)


def _spline_radii(first: float, rises: RealArray) -> RealArray:
    """The radii of the natural spline whose control points rise so. It never falls, as one through them may."""
    controls = first + np.cumsum([0, *rises])
    return np.append(np.convolve(controls, [1 / 6, 4 / 6, 1 / 6], "valid"), controls[-1])


def potter_horn(spec: Specification) -> StartingHorn:
    """A dual-mode horn. Its step makes TM11, and a straight length brings that into phase with TE11."""
    gain = spec.expected_gain(POTTER)
    step = _POTTER_STEP
    last = max(_aperture(gain, _POTTER_EFFICIENCY), _LEAST_POTTER_APERTURE)
    length = max(1.0, 4.0 * last * (last - step))  # which holds the phase error near an eighth of a wavelength
    # Whole turns more do no harm, but to the band.
    owed = _STEP_TURNS - length * float(np.mean(_beat_per_wavelength(np.linspace(step, last, 101))))
    phasing = ((owed - _LEAST_TURNS) % 1 + _LEAST_TURNS) / float(_beat_per_wavelength(np.array(step)))
    dimensions = [
        TunedDimension("matching_radius", 0.48, 0.58, 0.6, "a first step, which matches the second"),
        TunedDimension("matching_length", 0.1, 0.26, 0.6, is_thickness=True),
        TunedDimension("phasing_radius", 0.66, step, 0.79, "sets how much TM11 is made"),
        TunedDimension(
            "phasing_length", 0.05, phasing, phasing + 1.5, "brings TM11 into phase with TE11", is_thickness=True
        ),
        TunedDimension("aperture_radius", 0.795, last, 1.3 * last, "sets the gain"),
    ]

    def horn(sizes: RealArray, is_coarse: bool) -> StartingHorn:
        flare_length, keys = _flare(spec, length, is_coarse)
        parameters = [
            input_radius_line(spec, _INPUT_RADIUS * spec.wavelength),
            *tuned_lines(spec, dimensions, sizes),
            flare_length,
        ]
        sections = [
            plain_guide(spec, "input_radius", spec.wavelength),
            "- {radius: matching_radius, length: matching_length}",
            "- {radius: phasing_radius, length: phasing_length}",
            f"- cone: {{to: aperture_radius, {keys}}}",
        ]
        return StartingHorn(spec, "Potter horn", _OF_SMOOTH_HORN, _outside(spec, last, is_coarse), parameters, sections)

    return tuned_horn(spec, gain, horn, dimensions, points=3, rounds=14)


def _beat_per_wavelength(radii: RealArray) -> RealArray:
    """The turns that TE11 gains on TM11 in a wavelength of guide."""
    return np.sqrt(1 - (TE11 / math.tau / radii) ** 2) - np.sqrt(1 - (TM11 / math.tau / radii) ** 2)


def choke_feed(spec: Specification) -> StartingHorn:
    """An open guide with rings round it, for a prime focus. A narrower guide, or rings further back, widen the beam."""
    if spec.outside == "flange":
        raise InputError("a choke feed's beam comes from its outside, so it cannot have a flange; give --outside wall")
    if spec.shop.stock:
        raise InputError("a choke feed's rings would lie loose in plates; leave out --stock, or take another --kind")
    # The gain that a taper implies is that of a narrow beam, and is rough for a wide one.
    gain = spec.expected_gain(CHOKE if spec.taper is None else CHOKE._replace(least_gain=6, most_gain=13))
    metal = spec.shop.metal(two_figures(spec.wavelength / 40))
    width = max(float(f"{0.15 * spec.wavelength:.3g}"), spec.shop.narrowest_slot or 0.0)
    lowest = spec.middle / spec.low
    least = narrowest_input(spec) / spec.wavelength
    most = widest_input(spec) / spec.wavelength
    radius = float(np.clip(np.interp(gain, [8, 12.5], [0.36, 0.58]), 1.01 * least, 0.99 * most))
    set_back = float(np.interp(gain, [7, 10], [0.25, 0.04]))
    shallowest = 0.25 * lowest
    deepest = min(0.36 * lowest, max((spec.shop.deepest_slot or math.inf) / spec.wavelength, 1.001 * shallowest))
    depth = min(0.27 * lowest, (shallowest + deepest) / 2)
    dimensions = [
        TunedDimension("guide_radius", least, radius, most),
        TunedDimension("set_back", 0.01, set_back, 0.45, "of the rings from the aperture; more widens the beam"),
        TunedDimension("choke_depth", shallowest, depth, deepest, "a little over a quarter wave"),
    ]

    def horn(sizes: RealArray, is_coarse: bool) -> StartingHorn:
        guide, *rings = tuned_lines(spec, dimensions, sizes)
        parameters = [
            guide._replace(remark=f"wider narrows the beam; it {modes_remark(spec, sizes[0])}"),
            *rings,
            ParameterLine("choke_width", f"{width:g}").within(0.5 * width, 1.5 * width),
        ]
        sections = [
            plain_guide(spec, "guide_radius", 1.5 * spec.wavelength),
            f"- chokes: {{count: 3, wall: {metal:g}, width: choke_width, depth: choke_depth, set_back: set_back}}",
        ]
        return StartingHorn(
            spec, "choke feed", _OF_CHOKE_FEED, [f"outside: {{wall: {metal:g}mm}}"], parameters, sections
        )

    return tuned_horn(spec, gain, horn, dimensions, points=1, rounds=6)
