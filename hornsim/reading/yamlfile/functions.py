"""The operators and functions of an expression, on one quantity each."""

import math
from collections.abc import Callable, Sequence
from functools import reduce

from hornsim.reading.yamlfile.kinds import ANGLE, NUMBER, Bare, Quantity, alike, product, require

_OF_ANGLES = {"sin": math.sin, "cos": math.cos, "tan": math.tan}
_TO_ANGLES = {"asin": math.asin, "acos": math.acos, "atan": math.atan}
_OF_NUMBERS: dict[str, Callable[[float], float]] = {"exp": math.exp, "log": math.log, "log10": math.log10}
_ROUNDINGS: dict[str, Callable[[float], float]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "round": lambda value: math.floor(value + 0.5),
}
FUNCTIONS = ("sqrt", *_OF_ANGLES, *_TO_ANGLES, *_OF_NUMBERS, *_ROUNDINGS, "abs", "min", "max")
TRIGONOMETRIC = tuple(_OF_ANGLES)

_STEEPEST_RADIANS = 1.4  # 80 degrees: no wall is given by the tangent of more


def operate(sign: str, a: Quantity, b: Quantity, subject: str, in_degrees: bool) -> Quantity:
    """Applies an operator. With `in_degrees`, a bare number that is added to an angle is in degrees."""
    if sign == "*":
        return product(a.value * b.value, a, b, 1)
    if sign == "/":
        return product(a.value / b.value, a, b, -1)
    if sign == "**":
        require(b, NUMBER, f"the exponent in {subject}")
        return a._replace(
            value=math.pow(a.value, b.value), kind=NUMBER.times(a.kind, b.value), radians=a.radians * b.value
        )
    result, (first, second) = _terms((a, b), subject, in_degrees)
    return result._replace(value=first + second if sign == "+" else first - second)


def call(name: str, arguments: Sequence[Quantity], subject: str, in_degrees: bool) -> Quantity:
    """Calls one of FUNCTIONS by its name."""
    x = arguments[0]
    if name in ("min", "max"):
        result, values = _terms(arguments, subject, in_degrees)
        return result._replace(value=min(values) if name == "min" else max(values))
    if name == "sqrt":
        return operate("**", x, Quantity(0.5), subject, in_degrees)._replace(value=math.sqrt(x.value))
    if name == "abs":
        return x._replace(value=abs(x.value))
    if name in _ROUNDINGS:
        if in_degrees and x.is_angle:
            return Quantity(float(_ROUNDINGS[name](x.degrees)))
        return x._replace(value=float(_ROUNDINGS[name](x.value)))
    if x.kind != ANGLE:
        require(x, ANGLE if name in _OF_ANGLES and not x.bare else NUMBER, f"the argument of {name} in {subject}")
    value = (_OF_ANGLES | _TO_ANGLES | _OF_NUMBERS)[name](x.value)
    return Quantity(value, radians=int(name in _TO_ANGLES))


def is_surely_degrees(name: str, x: Quantity) -> bool:
    """Whether the argument of a trigonometric function is a bare number that nobody would mean as radians."""
    size = abs(x.value)
    if not x.is_plain or size > 360:
        return False
    if name == "tan":
        return size > _STEEPEST_RADIANS
    # A phase may be of many radians, but it is then no round number.
    return size > math.pi and (2 * size).is_integer() or size > 2 * math.pi + 0.01 and round(size, 2) == size


def as_parameter(quantity: Quantity) -> Quantity:
    """Under a name, a bare number may stand for anything."""
    return quantity if quantity.has_unit else quantity._replace(bare=Bare.PARAMETER)


def _terms(terms: Sequence[Quantity], subject: str, in_degrees: bool) -> tuple[Quantity, list[float]]:
    result = reduce(lambda a, b: alike(a, b, subject), terms)
    converts = in_degrees and result.is_angle
    return result, [
        math.radians(term.value) if converts and term.kind == NUMBER and not term.radians else term.value
        for term in terms
    ]
