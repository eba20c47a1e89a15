"""Arithmetic on numbers, units and named parameters. It is parsed here, and never given to Python to run."""

import math
import operator
import re
from collections.abc import Callable
from typing import Protocol

from hornsim.errors import InputError
from hornsim.limits import MAX_EXPRESSION_LENGTH, MAX_MAGNITUDE, MAX_YAML_DEPTH
from hornsim.reading.quantities import plain_characters
from hornsim.wording import shown

Value = float | list[float]

_FROM_MATH: tuple[Callable[..., float], ...] = (
    math.sqrt, math.sin, math.cos, math.tan, math.asin, math.acos, math.atan, math.exp, math.log, math.log10,
    math.floor, math.ceil,
)  # fmt: skip
FUNCTIONS: dict[str, Callable[..., float]] = {
    **{function.__name__: function for function in _FROM_MATH},
    "abs": abs,
    "min": min,
    "max": max,
    "round": lambda value: math.floor(value + 0.5),
}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "**": math.pow}
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)\s*(?P<unit>[^\W\d]\w*|["°])?"""
    r"|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|\S))"
)
_SIGN_SPELLINGS = {"^": "**", "\N{MULTIPLICATION SIGN}": "*"}


class Names(Protocol):
    """What the words of an expression mean. Each method raises InputError for a word that it does not know."""

    def lookup(self, name: str) -> Value: ...

    def unit_size(self, unit: str) -> float: ...

    def wavelength(self, hertz: float) -> float: ...


def evaluate(text: str, names: Names) -> Value:
    """The value of an expression. Operators act on each entry of a list."""
    text = plain_characters(text)
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise InputError(f"{shown(text)} is over the limit of {MAX_EXPRESSION_LENGTH:,} characters in an expression")
    if re.fullmatch(r"[+-]?[0-9.]+,[0-9]+\s*\w*", text.strip()):
        raise InputError(f"{shown(text)} has a comma; write decimals with a point, and no separator for thousands")
    if re.fullmatch(r"[+-]?\.?(nan|inf(inity)?)", text.strip(), re.IGNORECASE):
        raise InputError(f"{shown(text)} is not a finite number; write one such as 17.385")
    parser = _Parser(text, names)
    try:
        value = parser.sum()
    except OverflowError:
        raise InputError(f"{shown(text)} is over the limit of {MAX_MAGNITUDE:g} on a number's size") from None
    except ZeroDivisionError:
        raise InputError(f"{shown(text)} divides by zero; check its parameters") from None
    parser.expect("")
    return value


class _Parser:
    def __init__(self, text: str, names: Names) -> None:
        self._text, self._names, self._depth = text, names, 0
        self._tokens = list(_TOKEN.finditer(text))[::-1]

    def sum(self) -> Value:
        value = self._product()
        while sign := self._take("+", "-"):
            value = self._apply(_OPERATORS[sign], value, self._product())
        return value

    def expect(self, sign: str) -> None:
        if (sign and not self._take(sign)) or (not sign and self._tokens):
            found = shown(self._tokens[-1][0].strip()) if self._tokens else "its end"
            raise InputError(
                f"{shown(self._text)} cannot be read at {found}; write a number, or arithmetic such as 2*(gap + 0.1in)"
            )

    def _product(self) -> Value:
        value = self._power()
        while sign := self._take("*", "/"):
            value = self._apply(_OPERATORS[sign], value, self._power())
        return value

    def _power(self) -> Value:
        self._depth += 1
        if self._depth > MAX_YAML_DEPTH:
            raise InputError(f"{shown(self._text)} is over the limit of {MAX_YAML_DEPTH} levels of nesting")
        if sign := self._take("+", "-"):
            value = self._apply(_OPERATORS[sign], 0.0, self._power())
        else:
            value = self._atom()
            if self._take("**"):
                value = self._apply(math.pow, value, self._power())
        self._depth -= 1
        return value

    def _atom(self) -> Value:
        if not self._tokens or self._tokens[-1]["sign"]:
            self.expect("(")
            value = self.sum()
            self.expect(")")
            return value
        token = self._tokens.pop()
        if token["number"]:
            size = self._names.unit_size(token["unit"]) if token["unit"] else 1.0
            return self._apply(operator.mul, float(token["number"].lower().replace("d", "e")), size)
        if self._take("("):
            return self._call(token["name"])
        value = self._names.lookup(token["name"])
        if not self._take("["):
            return value
        index = self.sum()
        self.expect("]")
        if not isinstance(value, list) or isinstance(index, list) or index not in range(1, len(value) + 1):
            have = f"has entries 1 to {len(value)}" if isinstance(value, list) else "is not a list"
            raise InputError(f"{token['name']} {have}, so {shown(self._text)} has no value")
        return value[round(index) - 1]

    def _call(self, name: str) -> Value:
        functions = FUNCTIONS | {"wavelength": self._names.wavelength}
        if name not in functions:
            raise InputError(f"{shown(name)} is not a function; use one of {', '.join(functions)}")
        arguments = [self.sum()]
        while self._take(","):
            arguments.append(self.sum())
        self.expect(")")
        if (len(arguments) > 1) != (name in ("min", "max")):
            raise InputError(f"{name} takes {'two or more values' if len(arguments) == 1 else 'one value'}")
        return self._apply(functions[name], *arguments)

    def _take(self, *signs: str) -> str | None:
        sign = self._tokens[-1]["sign"] if self._tokens else ""
        sign = _SIGN_SPELLINGS.get(sign, sign)
        if sign not in signs:
            return None
        self._tokens.pop()
        return sign

    def _apply(self, function: Callable[..., float], *arguments: Value) -> Value:
        lengths = {len(argument) for argument in arguments if isinstance(argument, list)}
        if len(lengths) > 1:
            raise InputError(f"{shown(self._text)} joins lists of different lengths")
        if not lengths:
            return self._checked(function, *arguments)
        count = lengths.pop()
        columns = [argument if isinstance(argument, list) else [argument] * count for argument in arguments]
        return [self._checked(function, *row) for row in zip(*columns, strict=True)]

    def _checked(self, function: Callable[..., float], *arguments: Value) -> float:
        try:
            value = float(function(*arguments))
        except InputError:
            raise
        except ValueError:
            raise InputError(f"{shown(self._text)} has no real value; check its parameters") from None
        if not abs(value) <= MAX_MAGNITUDE:
            raise OverflowError
        return value
