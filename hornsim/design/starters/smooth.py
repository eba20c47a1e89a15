"""Starting designs with no corrugations: a spline horn, a Potter horn and a choke feed. Sizes are in wavelengths."""

import math

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.starters.input_guide import input_radius_line, modes_remark
from hornsim.design.starters.specification import Capability, ParameterLine, Specification, horn_text, outside_lines
from hornsim.design.starters.tuning import TunedDimension, tuned
from hornsim.errors import InputError

SPLINE = Capability(least_gain=14, most_gain=26, widest_band=1.5)
POTTER = Capability(least_gain=13, most_gain=24, widest_band=1.1)
CHOKE = Capability(least_gain=7, most_gain=11, widest_band=1.25)

_TE11, _TM11 = 1.8412, 3.8317  # cutoff wavenumbers times the radius
_STEP_TURNS = 0.83  # that TE11 gains on TM11 from a Potter horn's step to its aperture, as in the shipped one
_POTTER_STEP = 0.745  # the radius after it: TM11 propagates from 0.61, and TE12 from 0.85
_LEAST_POTTER_APERTURE = 0.8  # so that the flare still widens
_LEAST_TURNS = 0.08  # in the straight length, so that it can be tuned either way
_COARSE_STEPS = 5  # to a wavelength: their echoes cancel, where two to a wavelength would add up
_SPLINE_EFFICIENCY, _POTTER_EFFICIENCY = 0.6, 0.56  # aperture efficiencies, for a first size
_INPUT_RADIUS = 0.47  # puts TE11's cutoff at 0.62 of the frequency
_UNDER_TM11 = 0.98  # of its cutoff radius: the widest input that no TM11 can enter
_OVER_TE11 = 1.15  # times its cutoff radius: the narrowest guide that can be matched
_SPLINE_POINTS = 7  # after the input's
_LEAST_RISE = 0.005  # from each control point to the next: a wall that narrows again would trap waves


def _aperture(gain: float, efficiency: float) -> float:
    return math.sqrt(10 ** (gain / 10) / efficiency) / math.tau


def _outside(spec: Specification, aperture: float, is_coarse: bool) -> list[str]:
    return [] if is_coarse else outside_lines(spec, aperture * spec.wavelength, spec.wavelength)


def _steps(length: float, is_coarse: bool) -> str:
    return f", steps: {math.ceil(_COARSE_STEPS * length)}" if is_coarse else ""


def _widest_input(spec: Specification) -> float:
    return _UNDER_TM11 * _TM11 / math.tau * spec.middle / spec.high


def _input_radius(spec: Specification) -> float:
    """A radius well above TE11's cutoff at the lowest frequency, and below TM11's at the highest."""
    return min(_INPUT_RADIUS * spec.middle / spec.low, _widest_input(spec))


def spline_horn(spec: Specification) -> str:
    """A spline-profiled horn. Its bends make the TM11 and TE12 waves that cancel the cross-polar field."""
    gain = spec.expected_gain(SPLINE)
    first = _input_radius(spec)
    last = _aperture(gain, _SPLINE_EFFICIENCY)
    length = max(5.0, 3.0 * last + 1.3 * last**2)

    def text(rises: RealArray, is_coarse: bool) -> str:
        radii = _spline_radii(first * spec.wavelength, rises)
        parameters = [
            input_radius_line(spec, first * spec.wavelength),
            ParameterLine(
                "radii", f"[{', '.join(f'{r:.5g}' for r in radii)}]", "evenly spaced; the last is the aperture's"
            ),
            ParameterLine("flare_length", f"{length * spec.wavelength:.4g}"),
        ]
        sections = [
            f"- {{radius: input_radius, length: {float(f'{spec.wavelength:.2g}'):g}}}",
            f"- cone: {{from: input_radius, through: radii, length: flare_length{_steps(length, is_coarse)}}}",
        ]
        return horn_text(spec, "spline horn", _outside(spec, last, is_coarse), parameters, sections)

    t = np.linspace(0, 1, _SPLINE_POINTS + 1)
    # It starts as a dual-mode horn does: a flare that makes TM11, and then a wall that eases off towards the mouth.
    start = first + (last - first) * (0.3 * t + 0.7 * np.sin(np.pi * t / 2) ** 2)
    rises = [TunedDimension(_LEAST_RISE, rise, last) for rise in np.diff(start).tolist()]
    return tuned(spec, gain, text, rises, points=3, rounds=12)


def _spline_radii(first: float, rises: RealArray) -> RealArray:
    """The radii of the natural spline whose control points rise so. It never falls, as one through them may."""
    controls = first + np.cumsum([0, *rises])
    return np.append(np.convolve(controls, [1 / 6, 4 / 6, 1 / 6], "valid"), controls[-1])


def potter_horn(spec: Specification) -> str:
    """A dual-mode horn. Its step makes TM11, and a straight length brings that into phase with TE11."""
    gain = spec.expected_gain(POTTER)
    first = _INPUT_RADIUS
    step = _POTTER_STEP
    last = max(_aperture(gain, _POTTER_EFFICIENCY), _LEAST_POTTER_APERTURE)
    length = max(1.0, 4.0 * last * (last - step))  # which holds the phase error near an eighth of a wavelength

    def text(sizes: RealArray, is_coarse: bool) -> str:
        parameters = [
            input_radius_line(spec, first * spec.wavelength),
            ParameterLine("matching_radius", f"{sizes[0]:.5g}", "a first step, which matches the second"),
            ParameterLine("matching_length", f"{sizes[1]:.5g}"),
            ParameterLine("phasing_radius", f"{sizes[2]:.5g}", "sets how much TM11 is made"),
            ParameterLine("phasing_length", f"{sizes[3]:.5g}", "brings TM11 into phase with TE11"),
            ParameterLine("aperture_radius", f"{sizes[4]:.5g}", "sets the gain"),
            ParameterLine("flare_length", f"{length * spec.wavelength:.4g}"),
        ]
        sections = [
            f"- {{radius: input_radius, length: {float(f'{spec.wavelength:.2g}'):g}}}",
            "- {radius: matching_radius, length: matching_length}",
            "- {radius: phasing_radius, length: phasing_length}",
            f"- cone: {{to: aperture_radius, length: flare_length{_steps(length, is_coarse)}}}",
        ]
        return horn_text(spec, "Potter horn", _outside(spec, last, is_coarse), parameters, sections)

    # Whole turns more do no harm, but to the band.
    owed = _STEP_TURNS - length * float(np.mean(_beat_per_wavelength(np.linspace(step, last, 101))))
    phasing = ((owed - _LEAST_TURNS) % 1 + _LEAST_TURNS) / float(_beat_per_wavelength(np.array(step)))
    dimensions = [
        TunedDimension(0.48, 0.58, 0.6),
        TunedDimension(0.1, 0.26, 0.6),
        TunedDimension(0.66, step, 0.79),
        TunedDimension(0.05, phasing, phasing + 1.5),
        TunedDimension(0.795, last, 1.3 * last),
    ]
    return tuned(spec, gain, text, dimensions, points=3, rounds=14)


def _beat_per_wavelength(radii: RealArray) -> RealArray:
    """The turns that TE11 gains on TM11 in a wavelength of guide."""
    return np.sqrt(1 - (_TE11 / math.tau / radii) ** 2) - np.sqrt(1 - (_TM11 / math.tau / radii) ** 2)


def choke_feed(spec: Specification) -> str:
    """An open guide with rings round it, for a prime focus. A narrower guide, or rings further back, widen the beam."""
    if spec.outside == "flange":
        raise InputError("a choke feed's beam comes from its outside, so it cannot have a flange; give --outside wall")
    # The gain that a taper implies is that of a narrow beam, and is rough for a wide one.
    gain = spec.expected_gain(CHOKE if spec.taper is None else CHOKE._replace(least_gain=6, most_gain=13))
    metal = float(f"{spec.wavelength / 40:.2g}")

    def text(sizes: RealArray, is_coarse: bool) -> str:
        parameters = [
            ParameterLine(
                "guide_radius", f"{sizes[0]:.5g}", f"wider narrows the beam; it {modes_remark(spec, sizes[0])}"
            ),
            ParameterLine("set_back", f"{sizes[1]:.5g}", "of the rings from the aperture; more widens the beam"),
            ParameterLine("choke_depth", f"{sizes[2]:.5g}", "a little over a quarter wave"),
            ParameterLine("choke_width", f"{0.15 * spec.wavelength:.3g}"),
        ]
        sections = [
            f"- {{radius: guide_radius, length: {float(f'{1.5 * spec.wavelength:.2g}'):g}}}",
            f"- chokes: {{count: 3, wall: {metal:g}, width: choke_width, depth: choke_depth, set_back: set_back}}",
        ]
        return horn_text(spec, "choke feed", [f"outside: {{wall: {metal:g}mm}}"], parameters, sections)

    lowest = spec.middle / spec.low
    least = _OVER_TE11 * _TE11 / math.tau * lowest
    most = _widest_input(spec)
    radius = float(np.clip(np.interp(gain, [8, 12.5], [0.36, 0.58]), 1.01 * least, 0.99 * most))
    dimensions = [
        TunedDimension(least, radius, most),
        TunedDimension(0.01, float(np.interp(gain, [7, 10], [0.25, 0.04])), 0.45),
        TunedDimension(0.25 * lowest, 0.27 * lowest, 0.36 * lowest),
    ]
    return tuned(spec, gain, text, dimensions, points=1, rounds=6)
