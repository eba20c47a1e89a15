"""The text of a dish file, from a few numbers."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hornsim.design.starters.horn_file import ParameterLine, StartingHorn
from hornsim.design.starters.tuning import phase_centre
from hornsim.errors import InputError
from hornsim.geometry.antenna.system import ReflectorSystem
from hornsim.geometry.structure import Structure
from hornsim.reading.dish.file import DISH_EXAMPLE, DishFile
from hornsim.reading.yamlfile.tree import parse_document

_FOCUS = "the point of the horn's axis that lies at the focus, from its aperture"
_MOST_MAGNIFICATION = 100.0  # that a dish file takes
_LEAST_MAGNIFICATION = 1.05  # a Cassegrain's subreflector is then all but flat


class DishNumbers(NamedTuple):
    """What decides a starting antenna. Lengths are in mm. A number is None where the kind has no use for it."""

    diameter: float
    f_over_d: float
    clearance: float | None = None  # from the main's axis to its nearer edge
    sub_diameter: float | None = None
    angle: float | None = None  # degrees, from the feed's axis to the subreflector's rim


class DishKind(NamedTuple):
    """A kind of antenna, with the usual numbers of one whose diameter is 1."""

    title: str
    sub: str | None  # the subreflector's `kind` in a dish file
    usual: DishNumbers


DISH_KINDS = {
    "prime": DishKind("A paraboloid, fed at its focus", None, DishNumbers(1, 0.4)),
    "offset": DishKind("An offset paraboloid", None, DishNumbers(1, 0.6, 0.08)),
    "cassegrain": DishKind("A Cassegrain", "cassegrain", DishNumbers(1, 0.35, None, 0.15, 22)),
    "gregorian": DishKind("A Gregorian", "gregorian", DishNumbers(1, 0.35, None, 0.15, 22)),
    "offset_cassegrain": DishKind("An offset Cassegrain", "cassegrain", DishNumbers(1, 0.8, 0.4, 0.18, 15)),
    "offset_gregorian": DishKind("An offset Gregorian", "gregorian", DishNumbers(1, 0.6, 0.1, 0.25, 20)),
    "ring_focus": DishKind(
        "A ring focus (an axially displaced ellipse)", "ring_focus", DishNumbers(1, 0.3, None, 0.15, 40)
    ),
}

# Mizuguchi's condition: the paraboloid that is equivalent to the pair is centred on the feed's axis. With M the
# magnification, c the offset over twice the focal length and t = tan(tilt/2), that is M²ct² + (M² − 1)t + c = 0.
_MIZUGUCHI = (
    ParameterLine("dish_slope", "(dish_clearance / dish_diameter + 0.5) / (2 * dish_f_over_d)"),
    ParameterLine("sub_spread", "(sub_magnification**2 - 1) / (2 * dish_slope)"),
    ParameterLine(
        "sub_tilt",
        "-2 * atan(1 / (sub_spread + sqrt(sub_spread**2 - sub_magnification**2)))",
        "Mizuguchi's condition: no cross-polar lobes",
    ),
)


def with_usual_numbers(name: str, given: Mapping[str, Any]) -> DishNumbers:
    """The numbers of a kind of antenna. `given` has each by its name; any but the diameter is None for the usual."""
    numbers = DISH_KINDS[name].usual._asdict()
    for key in ("clearance", "sub_diameter"):
        numbers[key] = numbers[key] and numbers[key] * given["diameter"]
    for key, value in given.items():
        option = f"--{key.replace('_', '-')}"
        if value is None:
            continue
        if numbers[key] is None:
            raise InputError(f"{option} has no effect with --dish {name}; leave it out")
        if not (0 < value < math.inf or (key, value) == ("clearance", 0)):
            raise InputError(f"{option} is {value:g}; it must be over zero")
        numbers[key] = value
    return DishNumbers(**numbers)


def dish_text(kind: DishKind, numbers: DishNumbers, focus: ParameterLine | None = None) -> str:
    """A whole dish file, with a horn's `focus` if given. No starting horn has its parameters' names."""
    parameters = [
        ParameterLine("dish_diameter", f"{numbers.diameter:.6g}", "of the aperture, seen along the beam"),
        ParameterLine("dish_f_over_d", f"{numbers.f_over_d:.6g}"),
    ]
    main = "diameter: dish_diameter, f_over_d: dish_f_over_d"
    if numbers.clearance is not None:
        parameters.append(ParameterLine("dish_clearance", f"{numbers.clearance:.6g}", "from its axis to its edge"))
        main += ", clearance: dish_clearance"
    reflectors = [f"main: {{{main}}}"]
    if kind.sub:
        more, keys = _subreflector(kind.sub, numbers)
        parameters += [ParameterLine("sub_diameter", f"{numbers.sub_diameter:.6g}"), *more]
        reflectors.append(f"sub: {{kind: {kind.sub}, diameter: sub_diameter, {keys}}}")
    feed = [
        f"# feed: {{focus: -5}}     # {_FOCUS}",
        "# feed: {taper: 12dB}   # a Gaussian beam in place of a horn",
    ]
    if focus:
        parameters.append(focus)
        feed = [f"feed: {{focus: {focus.name}}}"]
    lines = [
        f"# {kind.title}.",
        "# Try another value of any parameter with --set NAME=VALUE, or let hornsim optimize move it with the feed's.",
        "units: mm",
        "parameters:",
        *(f"  {parameter.text}" for parameter in parameters),
        *reflectors,
        *feed,
    ]
    return "\n".join(lines) + "\n"


def focus_line(horn: StartingHorn) -> ParameterLine:
    """The parameter that puts this horn's phase centre at the focus. A search may move it by a wavelength."""
    centre = phase_centre(horn)
    bounds = f"[{centre - horn.spec.wavelength:.4g}, {centre + horn.spec.wavelength:.4g}]"
    return ParameterLine("dish_focus", f"{centre:.3g}", _FOCUS, bounds)


def built_antenna(text: str, feed: Structure | None = None) -> ReflectorSystem:
    """The antenna that the text of a dish file describes. Raises InputError if there can be none."""
    file = DishFile(parse_document(text, Path("dish.yaml"), DISH_EXAMPLE))
    try:
        return file.build(file.scope_alone({}), feed)
    except InputError as problem:
        fault = str(problem).partition(": ")[2].partition("; ")[0]
        raise InputError(
            f"these numbers make no antenna: {fault}; change --sub-diameter, --angle or --f-over-d"
        ) from None


def _subreflector(kind: str, numbers: DishNumbers) -> tuple[list[ParameterLine], str]:
    """Its parameters and its keys, beside its diameter."""
    if kind == "ring_focus":
        return [
            ParameterLine("sub_angle", f"{numbers.angle:.6g}deg", "of its rim, at the feed")
        ], "half_angle: sub_angle"
    remark = f"the feed lights {numbers.angle:g} degrees each side of its axis"
    magnification = ParameterLine("sub_magnification", f"{_magnification(numbers):.6g}", remark)
    if numbers.clearance is None:
        return [magnification], "magnification: sub_magnification"
    return [magnification, *_MIZUGUCHI], "magnification: sub_magnification, tilt: sub_tilt"


def _magnification(numbers: DishNumbers) -> float:
    """That of the conic whose rim the feed sees at the given angle, where Mizuguchi's condition holds."""
    from scipy.optimize import brentq  # slow to load

    assert numbers.angle is not None
    slope = 0.0 if numbers.clearance is None else (numbers.clearance / numbers.diameter + 0.5) / (2 * numbers.f_over_d)

    def half_angle(magnification: float) -> float:
        excess = magnification**2 - 1
        tilt = 2 * slope / (excess + math.sqrt(max(excess**2 - (2 * slope * magnification) ** 2, 0)))  # its half's tan
        equivalent = numbers.f_over_d * magnification * (1 + tilt**2) / (1 + (magnification * tilt) ** 2)
        return math.degrees(2 * math.atan(1 / (4 * equivalent)))

    least = min(max(slope + math.hypot(1, slope), _LEAST_MAGNIFICATION) * (1 + 1e-4), _MOST_MAGNIFICATION)
    narrowest, widest = half_angle(_MOST_MAGNIFICATION), half_angle(least)
    if not narrowest < numbers.angle < widest:
        raise InputError(
            f"--angle is {numbers.angle:g}, but with this main reflector it must be from {narrowest:.3g} to "
            f"{widest:.3g} degrees; change it, or --f-over-d"
        )
    return float(brentq(lambda value: half_angle(value) - numbers.angle, least, _MOST_MAGNIFICATION))
