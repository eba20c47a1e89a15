"""Reads a length that changes along a block: one value, a list, a taper between two ends, or a curve through points."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError
from hornsim.geometry.walls.profiles import SHAPE_KEYS, profile, spline
from hornsim.geometry.walls.smooth import Curve, check_no_sheet, curve_of, straight_lines
from hornsim.limits import MAX_LENGTH
from hornsim.reading.horn.radii import either, has_radius, names_circular_guide, read_radius, spelling
from hornsim.reading.yamlfile.mapping import MappingReader

_SHAPING = ("power", "mix", "knee", "at", "waist")
_ANGLES = {"half_angle": 1, "full_angle": 2}  # in units of the angle between the wall and the axis
_STEEPEST = 89.9  # degrees from the axis
_LENGTH_TAPER_KEYS = ("from", "to", "profile", "through", *_SHAPING)
TAPER_KEYS = (*either("from", "to"), *_ANGLES, "profile", *either("through"), *_SHAPING)  # of a radius
HE11_WAIST = 0.6435  # over the radius of a corrugated guide: the Gaussian beam that its wave couples to best
_ROUNDING = 1e-12  # mm: arithmetic can take a rod's point this far past the axis


@dataclass(frozen=True)
class Taper:
    """A length that changes along a block, in mm, for t from 0 to 1.

    `span` is the length along the axis, if its points or its angle give one.
    `curve` is the same in stretches, which tells the two sides of a step apart.
    """

    at: Callable[[RealArray], RealArray]
    curve: Curve
    span: float | None = None


def read_series(fields: MappingReader, key: str, count: int, *, zero: bool = False) -> RealArray:
    """One length for each of `count` items."""
    if fields[key].entries is not None:
        return read_taper(fields.inside(key, _LENGTH_TAPER_KEYS), 0.0, None, zero=zero).at(np.linspace(0, 1, count))
    return _listed(fields, key, count, zero)


def read_radii(fields: MappingReader, key: str, count: int, span: float, previous: float | None) -> RealArray:
    """One radius for each of `count` items, which stand evenly along `span`. A taper starts from `previous`."""
    if names_circular_guide(fields, spelling(fields, key).key):
        return np.full(count, read_radius(fields, key))
    key, scale = spelling(fields, key)
    if fields[key].entries is not None:
        return read_taper(fields.inside(key, TAPER_KEYS), span, previous, scale=scale).at(np.linspace(0, 1, count))
    return scale * _listed(fields, key, count, False)


def _listed(fields: MappingReader, key: str, count: int, zero: bool) -> RealArray:
    node = fields[key]
    value = fields.scope.value(node, key)
    if not isinstance(value, list):
        return np.full(count, fields.in_mm(value, key, zero=zero))
    if len(value) != count:
        cure = "write a taper as {from: A, to: B}" if len(value) == 2 else "give one for each, with points for decimals"
        fields.fail(f"{key} has {len(value)} values, but count is {count}; {cure}", key)
    return np.array([fields.in_mm(entry, key, zero=zero) for entry in value])


def read_taper(
    fields: MappingReader, span: float, previous: float | None, *, zero: bool = False, scale: float = 1.0
) -> Taper:
    """A taper between two ends, at an angle, or through points.

    With `zero` it may come to a point, as a rod can. `scale` is a half where the values are diameters.
    """
    if has_radius(fields, "through"):
        taper = _through(fields, zero, scale)
    elif any(key in fields for key in _ANGLES):
        taper = _flare(fields, span, read_radius(fields, "from", previous, zero=zero, scale=scale), zero, scale)
    else:
        taper = _between(fields, span, previous, zero, scale)

    def checked(values: RealArray) -> RealArray:
        if not np.all((values >= -_ROUNDING if zero else values > 0) & (values <= MAX_LENGTH)):
            fields.fail(f"{fields.what} runs from {values.min():g} to {values.max():g} mm; keep its curve above zero")
        return np.maximum(values, 0.0)

    curve = Curve(taper.curve.knots, lambda stretch, u: checked(taper.curve.within(stretch, u)))
    return Taper(lambda t: checked(taper.at(t)), curve, taper.span)


def _flare(fields: MappingReader, span: float, first: float, zero: bool, scale: float) -> Taper:
    """A straight wall at an angle to the axis, which runs to a radius or along `span`."""
    key, *others = (key for key in _ANGLES if key in fields)
    fields.refuse([*others, *_SHAPING], f"beside {key}")
    if fields.choice("profile", [*SHAPE_KEYS, "spline", "table"], "linear") != "linear":
        fields.fail(f"{key} is for a straight wall; remove profile, or give to and length in its place", key)
    steepest = _STEEPEST * _ANGLES[key]
    slope = math.tan(math.radians(fields.angle(key, -steepest, steepest) / _ANGLES[key]))
    length = None
    if not has_radius(fields, "to"):
        if fields.what == "cone" and not span:
            fields.fail(f"a cone with {key} needs to or length as well; add one")
        last = first + span * slope
    elif span or fields.what != "cone":
        fields.fail(f"{key}, the last radius and the length are one too many; remove one of them", key)
    else:
        last = read_radius(fields, "to", zero=zero, scale=scale)
        if not slope or last == first or slope < 0 < last - first:
            fields.fail(f"this {key} does not lead from a radius of {first:g} mm to {last:g} mm; check all three", key)
        length = fields.in_mm(abs((last - first) / slope) / fields.scope.unit, "length")
    knots = np.array([0.0, 1.0])
    values = np.array([first, last])
    return Taper(lambda t: np.interp(t, knots, values), straight_lines(knots, values), length)


def _between(fields: MappingReader, span: float, previous: float | None, zero: bool, scale: float) -> Taper:
    """A named profile from a first radius to a last."""
    name = fields.choice("profile", [*SHAPE_KEYS, "spline", "table"], "linear")
    if name not in SHAPE_KEYS:
        fields.fail(f"a {name} needs its points; add through: [...]", "profile")
    fields.refuse([key for key in _SHAPING if key not in SHAPE_KEYS[name]], f"on a {name} profile")
    zero = zero and name not in ("exponential", "gaussian")
    first = read_radius(fields, "from", previous, zero=zero, scale=scale)
    if name == "gaussian" and not has_radius(fields, "to"):
        waist = fields.number("waist", 0.1, 2, HE11_WAIST) * first
        last = first * math.hypot(1, span * LIGHT_SPEED / fields.frequency("at") / (math.pi * waist**2))
    else:
        fields.refuse(("at", "waist"), "when to gives the last radius")
        last = read_radius(fields, "to", zero=zero, scale=scale)
    power = fields.number("power", 0.1, 20, 3 if name == "polynomial" else 2)
    mix = fields.number("mix", 0, 1, 1)
    knee = fields.number("knee", 0.01, 0.99, 1 / 3)

    def radius(t: RealArray) -> RealArray:
        # The ends are exact, so that the wall meets its neighbours.
        return np.select([t == 0, t == 1], [first, last], profile(name, t, first, last, power, mix, knee))

    return Taper(radius, curve_of(radius, np.array([0, knee, 1] if "knee" in SHAPE_KEYS[name] else [0.0, 1.0])))


def _through(fields: MappingReader, zero: bool, scale: float) -> Taper:
    """A spline, or straight lines, through the listed values or points."""
    key, point_scale = spelling(fields, "through", scale)
    fields.refuse((*_SHAPING, *_ANGLES), "on a curve through points")
    name = fields.choice("profile", ("spline", "table"), "spline")
    node = fields[key]
    span = None
    if node.items and node.items[0].items is not None:
        fields.refuse(either("from", "to"), "when the points have their z")
        points = [fields.scope.value(item, key) for item in node.items]
        pairs = [point for point in points if isinstance(point, list) and len(point) == 2]
        if len(pairs) < len(points):
            fields.fail("each point must be [z, value], with points for decimal marks", key)
        places, given = np.array(pairs).T
        if len(pairs) < 2 or np.diff(places).min() < 0 or places[0] == places[-1]:
            fields.fail("through needs two or more points, in order of rising z", key)
        if name == "spline" and not np.diff(places).all():
            fields.fail("two points at one z are a step, which a spline cannot have; add profile: table", key)
        span = fields.in_mm(float(places[-1] - places[0]), key)
        knots = (places - places[0]) / (places[-1] - places[0])
        values = np.array([point_scale * fields.in_mm(value, key, zero=zero) for value in given.tolist()])
        try:
            check_no_sheet(places * fields.scope.unit, values)
        except InputError as error:
            fields.fail(str(error), key)
    else:
        listed = fields.scope.value(node, key)
        inner = [
            point_scale * fields.in_mm(v, key, zero=zero) for v in (listed if isinstance(listed, list) else [listed])
        ]
        first, last = (
            [read_radius(fields, end, zero=zero, scale=scale)] if has_radius(fields, end) else []
            for end in ("from", "to")
        )
        values = np.array(first + inner + last)
        if len(values) < 2:
            fields.fail("through needs two or more values, as in [12mm, 20mm, 35mm]", key)
        knots = np.linspace(0, 1, len(values))
    if name == "table":
        return Taper(lambda t: np.interp(t, knots, values), straight_lines(knots, values), span)
    radius = partial(spline, knots=knots, values=values)
    return Taper(radius, curve_of(radius, knots), span)
