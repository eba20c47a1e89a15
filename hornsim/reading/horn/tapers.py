"""Reads a length that changes along a block: one value, a list, a taper between two ends, or a curve through points."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from hornsim.arrays import RealArray
from hornsim.constants import LIGHT_SPEED
from hornsim.errors import InputError
from hornsim.geometry.profiles import SHAPE_KEYS, profile, spline
from hornsim.geometry.smooth import Curve, check_no_sheet, curve_of, straight_lines
from hornsim.limits import MAX_LENGTH
from hornsim.reading.yamlfile.fields import Fields

TAPER_KEYS = ("from", "to", "profile", "through", "power", "mix", "knee", "at", "waist")
_SHAPING = TAPER_KEYS[4:]
HE11_WAIST = 0.6435  # over the radius of a corrugated guide: the Gaussian beam that its wave couples to best
_ROUNDING = 1e-12  # mm: arithmetic can take a rod's point this far past the axis


@dataclass(frozen=True)
class Taper:
    """Lengths in mm, for t from 0 to 1. `span` is the length along the axis, if its points give one.

    `curve` is the same in stretches, which tells the two sides of a step apart.
    """

    at: Callable[[RealArray], RealArray]
    curve: Curve
    span: float | None = None


def read_series(fields: Fields, key: str, count: int, span: float = 0.0, previous: float | None = None) -> RealArray:
    """One length for each of `count` items, which stand evenly along `span`. A taper starts from `previous`."""
    node = fields[key]
    if node.entries is not None:
        return read_taper(fields.inside(key, TAPER_KEYS), span, previous).at(np.linspace(0, 1, count))
    value = fields.scope.value(node, key)
    if not isinstance(value, list):
        return np.full(count, fields.in_mm(value, key))
    if len(value) != count:
        cure = "write a taper as {from: A, to: B}" if len(value) == 2 else "give one for each, with points for decimals"
        fields.fail(f"{key} has {len(value)} values, but count is {count}; {cure}", key)
    return np.array([fields.in_mm(entry, key) for entry in value])


def read_taper(fields: Fields, span: float, previous: float | None, *, zero: bool = False) -> Taper:
    """With `zero` it may come to a point, as a rod can."""
    taper = _through(fields, zero) if "through" in fields else _between(fields, span, previous, zero)

    def checked(values: RealArray) -> RealArray:
        if not np.all((values >= -_ROUNDING if zero else values > 0) & (values <= MAX_LENGTH)):
            fields.fail(f"{fields.what} runs from {values.min():g} to {values.max():g} mm; keep its curve above zero")
        return np.maximum(values, 0.0)

    curve = Curve(taper.curve.knots, lambda stretch, u: checked(taper.curve.within(stretch, u)))
    return Taper(lambda t: checked(taper.at(t)), curve, taper.span)


def _between(fields: Fields, span: float, previous: float | None, zero: bool) -> Taper:
    name = fields.choice("profile", [*SHAPE_KEYS, "spline", "table"], "linear")
    if name not in SHAPE_KEYS:
        fields.fail(f"a {name} needs its points; add through: [...]", "profile")
    fields.refuse([key for key in _SHAPING if key not in SHAPE_KEYS[name]], f"on a {name} profile")
    zero = zero and name not in ("exponential", "gaussian")
    first = fields.length("from", previous, zero=zero)
    if name == "gaussian" and "to" not in fields:
        waist = fields.number("waist", 0.1, 2, HE11_WAIST) * first
        last = first * math.hypot(1, span * LIGHT_SPEED / fields.frequency("at") / (math.pi * waist**2))
    else:
        fields.refuse(("at", "waist"), "when to gives the last radius")
        last = fields.length("to", zero=zero)
    power = fields.number("power", 0.1, 20, 3 if name == "polynomial" else 2)
    mix, knee = fields.number("mix", 0, 1, 1), fields.number("knee", 0.01, 0.99, 1 / 3)

    def radius(t: RealArray) -> RealArray:
        # The ends are exact, so that the wall meets its neighbours.
        return np.select([t == 0, t == 1], [first, last], profile(name, t, first, last, power, mix, knee))

    return Taper(radius, curve_of(radius, np.array([0, knee, 1] if "knee" in SHAPE_KEYS[name] else [0.0, 1.0])))


def _through(fields: Fields, zero: bool) -> Taper:
    fields.refuse(_SHAPING, "on a curve through points")
    name = fields.choice("profile", ("spline", "table"), "spline")
    node, span = fields["through"], None
    if node.items and node.items[0].items is not None:
        fields.refuse(("from", "to"), "when the points have their z")
        points = [fields.scope.value(item, "through") for item in node.items]
        pairs = [point for point in points if isinstance(point, list) and len(point) == 2]
        if len(pairs) < len(points):
            fields.fail("each point must be [z, value], with points for decimal marks", "through")
        places, given = np.array(pairs).T
        if len(pairs) < 2 or np.diff(places).min() < 0 or places[0] == places[-1]:
            fields.fail("through needs two or more points, in order of rising z", "through")
        if name == "spline" and not np.diff(places).all():
            fields.fail("two points at one z are a step, which a spline cannot have; add profile: table", "through")
        span = fields.in_mm(float(places[-1] - places[0]), "through")
        knots = (places - places[0]) / (places[-1] - places[0])
        values = np.array([fields.in_mm(value, "through", zero=zero) for value in given.tolist()])
        try:
            check_no_sheet(places * fields.scope.unit, values)
        except InputError as error:
            fields.fail(str(error), "through")
    else:
        listed = fields.scope.value(node, "through")
        inner = [fields.in_mm(v, "through", zero=zero) for v in (listed if isinstance(listed, list) else [listed])]
        first, last = ([fields.length(key, zero=zero)] if key in fields else [] for key in ("from", "to"))
        values = np.array(first + inner + last)
        if len(values) < 2:
            fields.fail("through needs two or more values, as in [12, 20, 35]", "through")
        knots = np.linspace(0, 1, len(values))
    if name == "table":
        return Taper(lambda t: np.interp(t, knots, values), straight_lines(knots, values), span)
    radius = partial(spline, knots=knots, values=values)
    return Taper(radius, curve_of(radius, knots), span)
