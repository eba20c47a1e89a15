"""What a starting horn is fed from: a guide that the user names, a coaxial probe, or a septum polariser."""

import math
import re
from dataclasses import replace

from hornsim.constants import LIGHT_SPEED, WAVENUMBER_PER_HZ
from hornsim.design.starters.horn_file import ParameterLine, StartingHorn
from hornsim.design.starters.input_guide import TE11, TM11
from hornsim.design.starters.probe import first_probe
from hornsim.design.starters.specification import NamedGuide, Port, Specification
from hornsim.design.starters.transformer import with_transformer
from hornsim.design.starters.tuning import with_declared_outside
from hornsim.errors import InputError
from hornsim.geometry.transition.shapes import Circle, Rectangle
from hornsim.reading.quantities import parse_length, split_quantity
from hornsim.reading.standard_guides import CIRCULAR, RECTANGULAR, circular_diameter, plain_name, rectangular_sides
from hornsim.wording import shown

_FORMS = "a guide's name such as WR75 or WC69, a size such as 19x9.5mm, a diameter such as 17.5mm or probe"
_OVER_CUTOFF = 1.05  # the lowest frequency over a port's cutoff: nearer, its impedance changes too fast to match
_WELL_OVER_CUTOFF = 1.15  # the same, for a guide that a message offers
_PROBE_KA = 2.25  # at the highest frequency. The TM01 that a probe excites, cut off at 2.405, then fades
_PROBE_BAND = 1.15  # over it, that guide is too near TE11's cutoff at the lowest frequency
_PROBE_RETURN_LOSS = 15  # dB, over such a band


def parse_port(given: str | float | tuple[str | float, str | float]) -> Port:
    """What `--input` names."""
    if isinstance(given, tuple | list):
        return _guide_of_size([parse_length(side) for side in given])
    text = str(given).strip()
    if text.lower() == "probe":
        return "probe"
    if name := plain_name(text):
        is_circular = "C" in name
        return NamedGuide(
            Circle(circular_diameter(name) / 2) if is_circular else Rectangle(*rectangular_sides(name)), name
        )
    sides = re.split(r"\s*[xX*\N{MULTIPLICATION SIGN}]\s*", text)
    if not all(re.match(r"[\d.]", side) for side in sides):
        raise InputError(f"{shown(text)} is not an input; write {_FORMS}")
    last = split_quantity(sides[-1])
    return _guide_of_size([parse_length(side, last[1] if last and last[1] else "mm") for side in sides])


def _guide_of_size(sizes: list[float]) -> NamedGuide:
    """From a diameter, or from the two sides in either order."""
    if len(sizes) not in (1, 2) or min(sizes) <= 0:
        raise InputError(f"a guide has a diameter or two sides, each above zero; write {_FORMS}")
    return NamedGuide(Rectangle(max(sizes), min(sizes)) if len(sizes) == 2 else Circle(sizes[0] / 2))


def check_port(spec: Specification) -> None:
    """Refuses a port that cannot serve the band or the shop."""
    port = spec.port
    is_milled = isinstance(port, NamedGuide) and isinstance(port.shape, Rectangle)
    if spec.shop.cutter is not None and not is_milled:
        raise InputError("--cutter has no effect without a rectangular --input; leave it out")
    if isinstance(port, NamedGuide):
        _check_guide(spec, port)
    if port == "probe" and spec.high > _PROBE_BAND * spec.low:
        raise InputError(
            f"--input probe serves a band of up to {_PROBE_BAND} to 1; design for part of it, or give a guide"
        )
    if port == "probe" and spec.shop.stock:
        raise InputError("a probe's guide is not made of plates; leave out --stock, or give a guide as --input")


def with_port(horn: StartingHorn) -> StartingHorn:
    """The horn behind its specification's port, to which it is matched."""
    port = horn.spec.port
    if port == "probe":
        return _with_probe(horn)
    return with_declared_outside(horn if port is None else with_transformer(horn, port))


def _with_probe(horn: StartingHorn) -> StartingHorn:
    """The probe is by rule, for a matched guide. A transformer makes the horn one."""
    spec = horn.spec
    radius = float(f"{_PROBE_KA / (WAVENUMBER_PER_HZ * spec.high):.4g}")
    matched = with_declared_outside(with_transformer(horn, NamedGuide(Circle(radius)), length=1.0))
    probe = first_probe(matched.structure.inlet[0], spec.middle)
    parameters = [
        ParameterLine("probe_radius", f"{probe.radius:.4g}"),
        ParameterLine("probe_hole", f"{probe.hole:.4g}", f"makes a line of {probe.impedance:.0f} ohms in air"),
        ParameterLine("probe_length", f"{probe.depth:.4g}").within(0.8 * probe.depth, 1.2 * probe.depth),
        ParameterLine("probe_back", f"{probe.back:.4g}", "to the short").within(0.6 * probe.back, 1.3 * probe.back),
    ]
    keys = f"radius: probe_radius, hole: probe_hole, length: probe_length, back: probe_back, front: {probe.front:.4g}"
    least = min(horn.expectation.least_return_loss, _PROBE_RETURN_LOSS)
    return replace(
        matched,
        parameters=[*matched.parameters, *parameters],
        transition=[f"- probe: {{{keys}}}"],
        expectation=horn.expectation._replace(least_return_loss=least, return_loss=20),
    )


def _single_mode_band(shape: Rectangle | Circle) -> tuple[float, float]:
    """The cutoffs in hertz of TE10 and TE20, or of TE11 and TM11."""
    if isinstance(shape, Rectangle):
        return LIGHT_SPEED / (2 * shape.broad), LIGHT_SPEED / shape.broad
    return TE11 / (WAVENUMBER_PER_HZ * shape.radius), TM11 / (WAVENUMBER_PER_HZ * shape.radius)


def _check_guide(spec: Specification, guide: NamedGuide) -> None:
    cutoff, overmoded = _single_mode_band(guide.shape)
    if spec.low < _OVER_CUTOFF * cutoff:
        fault = (
            f"is cut off at {cutoff / 1e9:.4g} GHz, and can be matched only from {_OVER_CUTOFF * cutoff / 1e9:.4g} GHz"
        )
    elif spec.high >= overmoded:
        mode = "TE20" if isinstance(guide.shape, Rectangle) else "TM11"
        fault = f"is overmoded in the band, since it also carries {mode} above {overmoded / 1e9:.4g} GHz"
    else:
        return
    raise InputError(f"--input: {guide.name or 'a guide of that size'} {fault}; {_cure(spec, guide)}")


def _cure(spec: Specification, guide: NamedGuide) -> str:
    """Offers the standard guide of the same shape whose band has the specification's nearest its middle."""
    shapes: dict[str, Rectangle | Circle]
    if isinstance(guide.shape, Rectangle):
        shapes = {name: Rectangle(*sides) for name, sides in RECTANGULAR.items() if name.startswith(("WR", "WM"))}
    else:
        shapes = {name: Circle(diameter / 2) for name, diameter in CIRCULAR.items() if name.startswith("WC")}
    margins = {}
    for name, shape in shapes.items():
        cutoff, overmoded = _single_mode_band(shape)
        margins[name] = min(math.log(spec.low / (_WELL_OVER_CUTOFF * cutoff)), math.log(overmoded / spec.high))
    best = max(margins, key=lambda name: margins[name])
    if margins[best] > 0:
        return f"take {best}, or check the units"
    return "no standard guide has that band, so design for part of it, or leave out --input"
