"""What a starting horn is fed from: a guide that the user names, a coaxial probe, or a septum polariser."""

import math
import re
from dataclasses import replace

from hornsim.constants import LIGHT_SPEED, WAVENUMBER_PER_HZ
from hornsim.design.starters.horn_file import ParameterLine, StartingHorn
from hornsim.design.starters.input_guide import TE11, TM11
from hornsim.design.starters.probe import first_probe
from hornsim.design.starters.septum import MATCHED_RADIUS, first_septum
from hornsim.design.starters.specification import NamedGuide, Port, Specification
from hornsim.design.starters.transformer import with_transformer
from hornsim.design.starters.tuning import with_declared_outside
from hornsim.errors import InputError
from hornsim.geometry.transition.shapes import Circle, Rectangle
from hornsim.reading.quantities import parse_length, split_quantity
from hornsim.reading.standard_guides import CIRCULAR, RECTANGULAR, circular_diameter, plain_name, rectangular_sides
from hornsim.wording import shown

_FORMS = "a guide's name such as WR75 or WC69, a size such as 19x9.5mm, a diameter such as 17.5mm, probe or septum"
_OVER_CUTOFF = 1.05  # the lowest frequency over a port's cutoff: nearer, its impedance changes too fast to match
_WELL_OVER_CUTOFF = 1.15  # the same, for a guide that a message offers
_PROBE_KA = 2.25  # at the highest frequency. The TM01 that a probe excites, cut off at 2.405, then fades
# Over it, a probe's guide is too near TE11's cutoff at the lowest frequency, and a septum loses its quadrature.
_WIDEST_BAND = {"probe": 1.12, "septum": 1.1}
_LEAST_RETURN_LOSS, _RETURN_LOSS = 15, 20  # dB, of a fair and of a good probe or septum over such a band
_SEPTUM_GOALS = ("isolation_db, min: 20", "boresight_axial_ratio_db, max: 1")
_SEPTUM_CUTTER = 0.2  # of the guide's side: the greatest radius of its corners, which then fit beside the septum
_FREEDOM = 0.25  # the share by which a search may change a size of a probe or a septum


def parse_port(given: str | float | tuple[str | float, str | float]) -> Port:
    """What `--input` names."""
    if isinstance(given, tuple | list):
        return _guide_of_size([parse_length(side) for side in given])
    text = str(given).strip()
    if text.lower() == "probe":
        return "probe"
    if text.lower() == "septum":
        return "septum"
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
    is_milled = port == "septum" or (isinstance(port, NamedGuide) and isinstance(port.shape, Rectangle))
    if spec.shop.cutter is not None and not is_milled:
        raise InputError("--cutter has no effect without a rectangular --input or a septum; leave it out")
    if isinstance(port, NamedGuide):
        _check_guide(spec, port)
    elif port is not None and spec.high > _WIDEST_BAND[port] * spec.low:
        raise InputError(
            f"--input {port} serves a band of up to {_WIDEST_BAND[port]} to 1; design for part of it, or give a guide"
        )
    elif port is not None and spec.shop.stock:
        raise InputError(f"a first {port} is not made of plates; leave out --stock, or give a guide as --input")


def with_port(horn: StartingHorn) -> StartingHorn:
    """The horn behind its specification's port, to which it is matched."""
    port = horn.spec.port
    if port == "probe":
        return _with_probe(horn)
    if port == "septum":
        return _with_septum(horn)
    return with_declared_outside(horn if port is None else with_transformer(horn, port))


def _as_matched_guide(horn: StartingHorn, radius: float) -> StartingHorn:
    """The horn behind a guide of this radius, in which TM01 fades. The rules for a probe and a septum assume one."""
    guide = NamedGuide(Circle(float(f"{radius:.4g}")))
    return with_declared_outside(with_transformer(horn, guide, length=1.0))


def _with_probe(horn: StartingHorn) -> StartingHorn:
    spec = horn.spec
    matched = _as_matched_guide(horn, _PROBE_KA / (WAVENUMBER_PER_HZ * spec.high))
    probe = first_probe(matched.structure.inlet[0], spec.middle)
    parameters = [
        ParameterLine("probe_radius", f"{probe.radius:.4g}"),
        ParameterLine("probe_hole", f"{probe.hole:.4g}", f"makes a line of {probe.impedance:.0f} ohms in air"),
        _free("probe_length", probe.depth),
        _free("probe_back", probe.back, "to the short"),
    ]
    keys = f"radius: probe_radius, hole: probe_hole, length: probe_length, back: probe_back, front: {probe.front:.4g}"
    transition = [f"- probe: {{{keys}}}"]
    return _behind(matched, parameters, transition)


def _with_septum(horn: StartingHorn) -> StartingHorn:
    spec = horn.spec
    port, *steps, square = first_septum(spec.middle)
    assert isinstance(square.shape, Rectangle) and port.septum
    side = square.shape.broad
    cutter = spec.shop.cutter or 0.0
    if port.septum.thickness < (spec.shop.thinnest_metal or 0.0):
        raise InputError(f"--thinnest-metal cannot be kept to: a first septum is {port.septum.thickness:.3g} mm thick")
    if cutter > _SEPTUM_CUTTER * side:
        raise InputError(
            f"--cutter: a radius of {cutter:g} mm is too large for a septum's guide of {side:.3g} mm; "
            f"give the radius of one under {_SEPTUM_CUTTER * side:.3g} mm"
        )
    scale = 1 + (4 - math.pi) * (cutter / side) ** 2  # keeps the cutoff, which the metal in the corners would raise
    parameters = [
        *([ParameterLine("cutter", f"{cutter:.7g}", "the radius of the square guide's corners")] if cutter else []),
        ParameterLine("square_side", f"{scale * side:.5g}"),
        ParameterLine("septum_thickness", f"{port.septum.thickness:.4g}"),
    ]
    guide = "square: square_side" + (", corner: cutter" if cutter else "")

    def block(height: str, length: str) -> str:
        return f"- {{{guide}, septum: {{thickness: septum_thickness, height: {height}}}, length: {length}}}"

    transition = [block("square_side", f"{port.length:.3g}") + "  # ports 1 and 2, one for each hand"]
    for number, step in enumerate(steps, 1):
        assert step.septum
        height = _free(f"septum{number}_height", scale * step.septum.height)
        length = _free(f"septum{number}_length", step.length)
        parameters += [height, length]
        transition.append(block(height.name, length.name))
    parameters.append(_free("square_length", square.length, "beyond the septum"))
    transition.append(f"- {{{guide}, length: square_length}}")
    matched = _as_matched_guide(horn, MATCHED_RADIUS * spec.wavelength)
    return replace(_behind(matched, parameters, transition), optional_goals=_SEPTUM_GOALS)


def _free(name: str, size: float, remark: str = "") -> ParameterLine:
    return ParameterLine(name, f"{size:.4g}", remark).within((1 - _FREEDOM) * size, (1 + _FREEDOM) * size)


def _behind(horn: StartingHorn, parameters: list[ParameterLine], transition: list[str]) -> StartingHorn:
    """The horn behind a probe or a septum, whose match is then the feed's."""
    expected = horn.expectation
    least = min(expected.least_return_loss, _LEAST_RETURN_LOSS)
    expected = expected._replace(least_return_loss=least, return_loss=min(expected.return_loss, _RETURN_LOSS))
    return replace(horn, parameters=[*horn.parameters, *parameters], transition=transition, expectation=expected)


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
