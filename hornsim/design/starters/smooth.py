"""Starting designs with no corrugations: a spline horn, a Potter horn and a choke feed. Sizes are in wavelengths."""

import math

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.starters.specification import Parameter, Reach, Wish, horn_text, outside_lines
from hornsim.design.starters.tuning import Dimension, tuned
from hornsim.errors import InputError

SPLINE, POTTER, CHOKE = Reach(14, 26, 1.5), Reach(13, 24, 1.1), Reach(7, 11, 1.25)

_TE11, _TM11 = 1.8412, 3.8317  # cutoff wavenumbers times the radius
_STEP_TURNS = 0.83  # that TE11 gains on TM11 from a Potter horn's step to its aperture, as in the shipped one
_LEAST_TURNS = 0.08  # in the straight length, so that it has room to be tuned
_DRAFT_STEPS = 5  # to a wavelength: their echoes cancel, where two to a wavelength would add up
_SPLINE_POINTS = 7  # after the input's
_LEAST_RISE = 0.005  # from each control point to the next: a wall that narrows again would trap waves


def _aperture(gain: float, efficiency: float) -> float:
    return math.sqrt(10 ** (gain / 10) / efficiency) / math.tau


def _outside(wish: Wish, aperture: float, is_draft: bool) -> list[str]:
    return [] if is_draft else outside_lines(wish, aperture * wish.wavelength, wish.wavelength)


def _steps(length: float, is_draft: bool) -> str:
    return f", steps: {math.ceil(_DRAFT_STEPS * length)}" * is_draft


def _input_radius(wish: Wish) -> float:
    """Well above TE11's cutoff at the lowest frequency, and below TM11's at the highest."""
    return min(0.47 * wish.middle / wish.low, 0.98 * _TM11 / math.tau * wish.middle / wish.high)


def spline_horn(wish: Wish) -> str:
    """The bends in its wall make the TM11 and TE12 waves that cancel the cross-polar field, over a wide band."""
    gain = wish.expected_gain(SPLINE)
    first, last = _input_radius(wish), _aperture(gain, 0.6)
    length = max(5.0, 3.0 * last + 1.3 * last**2)

    def text(rises: RealArray, is_draft: bool) -> str:
        radii = _spline_radii(first * wish.wavelength, rises)
        parameters = [
            Parameter("input_radius", f"{first * wish.wavelength:.4g}", "carries TE11 alone"),
            Parameter(
                "radii", f"[{', '.join(f'{r:.5g}' for r in radii)}]", "evenly spaced; the last is the aperture's"
            ),
            Parameter("flare_length", f"{length * wish.wavelength:.4g}"),
        ]
        sections = [
            f"- {{radius: input_radius, length: {float(f'{wish.wavelength:.2g}'):g}}}",
            f"- cone: {{from: input_radius, through: radii, length: flare_length{_steps(length, is_draft)}}}",
        ]
        return horn_text(wish, "spline horn", _outside(wish, last, is_draft), parameters, sections)

    t = np.linspace(0, 1, _SPLINE_POINTS + 1)
    # It starts as a dual-mode horn does: a flare that makes TM11, and then a wall that eases off towards the mouth.
    start = first + (last - first) * (0.3 * t + 0.7 * np.sin(np.pi * t / 2) ** 2)
    rises = [Dimension(_LEAST_RISE, rise, last) for rise in np.diff(start).tolist()]
    return tuned(wish, gain, text, rises, 3, 12)


def _spline_radii(first: float, rises: RealArray) -> RealArray:
    """Of the natural spline whose control points rise so. It never falls, as one through rising points may."""
    controls = first + np.cumsum([0, *rises])
    return np.append(np.convolve(controls, [1 / 6, 4 / 6, 1 / 6], "valid"), controls[-1])


def potter_horn(wish: Wish) -> str:
    """Its step makes TM11, and the straight length brings that into phase with TE11 at the aperture."""
    gain = wish.expected_gain(POTTER)
    first, step, last = 0.47, 0.745, max(_aperture(gain, 0.56), 0.8)
    length = max(1.0, 4.0 * last * (last - step))  # which holds the phase error near an eighth of a wavelength

    def text(sizes: RealArray, is_draft: bool) -> str:
        parameters = [
            Parameter("input_radius", f"{first * wish.wavelength:.4g}", "carries TE11 alone"),
            Parameter("matching_radius", f"{sizes[0]:.5g}", "a first step, which matches the second"),
            Parameter("matching_length", f"{sizes[1]:.5g}"),
            Parameter("phasing_radius", f"{sizes[2]:.5g}", "sets how much TM11 is made"),
            Parameter("phasing_length", f"{sizes[3]:.5g}", "brings TM11 into phase with TE11"),
            Parameter("aperture_radius", f"{sizes[4]:.5g}", "sets the gain"),
            Parameter("flare_length", f"{length * wish.wavelength:.4g}"),
        ]
        sections = [
            f"- {{radius: input_radius, length: {float(f'{wish.wavelength:.2g}'):g}}}",
            "- {radius: matching_radius, length: matching_length}",
            "- {radius: phasing_radius, length: phasing_length}",
            f"- cone: {{to: aperture_radius, length: flare_length{_steps(length, is_draft)}}}",
        ]
        return horn_text(wish, "Potter horn", _outside(wish, last, is_draft), parameters, sections)

    # Whole turns more do no harm, but to the band.
    owed = _STEP_TURNS - length * float(np.mean(_beat(np.linspace(step, last, 101))))
    phasing = ((owed - _LEAST_TURNS) % 1 + _LEAST_TURNS) / float(_beat(np.array(step)))
    dimensions = [
        Dimension(0.48, 0.58, 0.6),
        Dimension(0.1, 0.26, 0.6),
        Dimension(0.66, step, 0.79),
        Dimension(0.05, phasing, phasing + 1.5),
        Dimension(0.795, last, 1.3 * last),
    ]
    return tuned(wish, gain, text, dimensions, 3, 14)


def _beat(radii: RealArray) -> RealArray:
    """The turns that TE11 gains on TM11 in a wavelength of guide."""
    return np.sqrt(1 - (_TE11 / math.tau / radii) ** 2) - np.sqrt(1 - (_TM11 / math.tau / radii) ** 2)


def choke_feed(wish: Wish) -> str:
    """An open guide with rings round it, for a prime focus. A narrower guide, or rings further back, widen the beam."""
    if wish.outside == "flange":
        raise InputError("a choke feed's beam comes from its outside, so it cannot have a flange; give --outside wall")
    # The gain that a taper implies is that of a narrow beam, and is rough for a wide one.
    gain = wish.expected_gain(CHOKE if wish.taper is None else CHOKE._replace(least_gain=6, most_gain=13))
    metal = float(f"{wish.wavelength / 40:.2g}")

    def text(sizes: RealArray, is_draft: bool) -> str:
        parameters = [
            Parameter("guide_radius", f"{sizes[0]:.5g}", "a wider guide has a narrower beam"),
            Parameter("set_back", f"{sizes[1]:.5g}", "of the rings from the aperture; more widens the beam"),
            Parameter("choke_depth", f"{sizes[2]:.5g}", "a little over a quarter wave"),
            Parameter("choke_width", f"{0.15 * wish.wavelength:.3g}"),
        ]
        sections = [
            f"- {{radius: guide_radius, length: {float(f'{1.5 * wish.wavelength:.2g}'):g}}}",
            f"- chokes: {{count: 3, wall: {metal:g}, width: choke_width, depth: choke_depth, set_back: set_back}}",
        ]
        return horn_text(wish, "choke feed", [f"outside: {{wall: {metal:g}mm}}"], parameters, sections)

    lowest = wish.middle / wish.low
    least, most = 1.15 * _TE11 / math.tau * lowest, 0.98 * _TM11 / math.tau * wish.middle / wish.high
    radius = float(np.clip(np.interp(gain, [8, 12.5], [0.36, 0.58]), 1.01 * least, 0.99 * most))
    dimensions = [
        Dimension(least, radius, most),
        Dimension(0.01, float(np.interp(gain, [7, 10], [0.25, 0.04])), 0.45),
        Dimension(0.25 * lowest, 0.27 * lowest, 0.36 * lowest),
    ]
    return tuned(wish, gain, text, dimensions, 1, 6)
