"""Arithmetic on numbers, units and named parameters. It is parsed here, and never given to Python to run."""

import re
from collections.abc import Callable
from typing import NamedTuple, Protocol

from hornsim.errors import InputError
from hornsim.limits import MAX_EXPRESSION_LENGTH, MAX_MAGNITUDE, MAX_YAML_DEPTH
from hornsim.reading.quantities import plain_characters, plain_fractions
from hornsim.reading.yamlfile.functions import FUNCTIONS, TRIGONOMETRIC, call, is_surely_degrees, operate
from hornsim.reading.yamlfile.kinds import FREQUENCY, Bare, Quantity, product, require
from hornsim.wording import shown

Value = float | list[float]
Quantities = Quantity | list[Quantity]

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)\s*(?P<unit>[^\W\d]\w*|["°])?"""
    r"|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|\S))"
)
_PLAIN_NUMBER = re.compile(r"[0-9]{1,9}(?:\.[0-9]{0,20})?")
_LARGEST_NUMERATOR = 1e5  # of a fraction; a greater one is the speed of light, as in 3e11/12GHz
_SIGN_SPELLINGS = {"^": "**", "\N{MULTIPLICATION SIGN}": "*"}


class Reading(NamedTuple):
    """What the place of an expression decides about it."""

    in_degrees: bool = False  # a bare number that is added to an angle is in degrees, not radians
    whole_fractions: bool = True  # 30/2mm is 15 mm, not 30 over 2 mm


class Names(Protocol):
    """What the words of an expression mean. Each method raises InputError for a word that it does not know."""

    def named(self, name: str, reading: Reading) -> Quantities: ...

    def one(self, unit: str) -> Quantity: ...

    def wavelength(self, hertz: float) -> Quantity: ...


def evaluate(text: str, names: Names, reading: Reading, warn: Callable[[str], None]) -> Quantities:
    """The value of an expression. Operators act on each entry of a list."""
    if _PLAIN_NUMBER.fullmatch(text):
        return Quantity(float(text))
    if len(text) > MAX_EXPRESSION_LENGTH:
        raise InputError(f"{shown(text)} is over the limit of {MAX_EXPRESSION_LENGTH:,} characters in an expression")
    text = plain_fractions(plain_characters(text))
    if re.fullmatch(r"[+-]?[0-9.]+,[0-9]+\s*\w*", text.strip()):
        raise InputError(f"{shown(text)} has a comma; write decimals with a point, and no separator for thousands")
    if re.fullmatch(r"[+-]?\.?(nan|inf(inity)?)", text.strip(), re.IGNORECASE):
        raise InputError(f"{shown(text)} is not a finite number; write one such as 17.385")
    if mixed := re.fullmatch(r'([0-9]+)-([0-9]+/[0-9]+) ?(in\w*|")', text.strip()):
        whole, part, unit = mixed.groups()
        raise InputError(
            f"{shown(text)} may be a sum or a difference; write {whole} {part}{unit} or {whole}{unit} - {part}{unit}"
        )
    parser = _Parser(text, names, reading, warn)
    try:
        value = parser.sum()
    except OverflowError:
        raise InputError(f"{shown(text)} is over the limit of {MAX_MAGNITUDE:g} on a number's size") from None
    except ZeroDivisionError:
        raise InputError(f"{shown(text)} divides by zero; check its parameters") from None
    parser.expect("")
    return value


def entries_of(value: Quantities) -> list[Quantity]:
    """A list's entries, or the one quantity."""
    return value if isinstance(value, list) else [value]


class _Parser:
    def __init__(self, text: str, names: Names, reading: Reading, warn: Callable[[str], None]) -> None:
        self._shown = shown(text)
        self._names = names
        self._reading = reading
        self._warn = warn
        self._tokens = list(_TOKEN.finditer(text))[::-1]
        self._depth = 0

    def sum(self) -> Quantities:
        value = self._product()
        while sign := self._take("+", "-"):
            value = self._operate(sign, value, self._product())
        return value

    def expect(self, sign: str) -> None:
        if (sign and not self._take(sign)) or (not sign and self._tokens):
            found = shown(self._tokens[-1][0].strip()) if self._tokens else "its end"
            raise InputError(
                f"{self._shown} cannot be read at {found}; write a number, or arithmetic such as 2*(gap + 0.1in)"
            )

    def _product(self) -> Quantities:
        value = self._power(may_be_fraction=True)
        while sign := self._take("*", "/"):
            value = self._operate(sign, value, self._power(may_be_fraction=sign == "*"))
        return value

    def _power(self, may_be_fraction: bool) -> Quantities:
        self._depth += 1
        if self._depth > MAX_YAML_DEPTH:
            raise InputError(f"{self._shown} is over the limit of {MAX_YAML_DEPTH} levels of nesting")
        if sign := self._take("+", "-"):
            value = self._operate(sign, Quantity(0.0), self._power(may_be_fraction))
        else:
            value = (may_be_fraction and self._fraction()) or self._atom()
            if self._take("**"):
                value = self._operate("**", value, self._power(may_be_fraction=False))
        self._depth -= 1
        return value

    def _fraction(self) -> Quantities | None:
        """Reads a fraction with its unit, such as `3/4in` or `1 1/2 in`, if that is what comes next."""
        ahead = self._tokens[:-6:-1]
        shape = "".join("u" if token["unit"] else "n" if token["number"] else token["sign"] or "x" for token in ahead)
        if re.match("nn/[nu]", shape) and all(ahead[n]["number"].isdigit() for n in (0, 1, 3)):
            whole = _number(self._tokens.pop())
        elif (
            re.match(r"n/u(?!\*\*|\^)", shape)
            and self._reading.whole_fractions
            and _number(ahead[0]) < _LARGEST_NUMERATOR
        ):
            whole = 0.0
        else:
            return None
        above, _, below = (self._tokens.pop() for _ in range(3))
        return self._with_unit(whole + _number(above) / _number(below), below["unit"])

    def _with_unit(self, number: float, unit: str | None) -> Quantities:
        one = self._names.one(unit) if unit else Quantity(1.0)
        return self._apply(lambda x: x._replace(value=number * x.value), one)

    def _atom(self) -> Quantities:
        if not self._tokens or self._tokens[-1]["sign"]:
            self.expect("(")
            value = self.sum()
            self.expect(")")
            if not (self._tokens and self._tokens[-1]["name"]):
                return value
            one = self._names.one(self._tokens.pop()["name"])
            return self._apply(
                lambda x: product(x.value * one.value, x if x.has_unit else Quantity(0, bare=Bare.NONE), one, 1), value
            )
        token = self._tokens.pop()
        if token["number"]:
            return self._with_unit(_number(token), token["unit"])
        if self._take("("):
            return self._call(token["name"])
        value = self._names.named(token["name"], self._reading)
        if not self._take("["):
            return value
        index = self.sum()
        self.expect("]")
        if not isinstance(value, list) or isinstance(index, list) or index.value not in range(1, len(value) + 1):
            have = f"has entries 1 to {len(value)}" if isinstance(value, list) else "is not a list"
            raise InputError(f"{token['name']} {have}, so {self._shown} has no value")
        return value[round(index.value) - 1]

    def _call(self, name: str) -> Quantities:
        if name not in (*FUNCTIONS, "wavelength"):
            raise InputError(f"{shown(name)} is not a function; use one of {', '.join(FUNCTIONS)}, wavelength")
        outer = self._reading
        self._reading = outer._replace(in_degrees=outer.in_degrees and name not in TRIGONOMETRIC)
        arguments = [self.sum()]
        while self._take(","):
            arguments.append(self.sum())
        self._reading = outer
        self.expect(")")
        if (len(arguments) > 1) != (name in ("min", "max")):
            raise InputError(f"{name} takes {'two or more values' if len(arguments) == 1 else 'one value'}")
        if name == "wavelength":
            return self._apply(self._wavelength, *arguments)
        angles = [x for x in entries_of(arguments[0]) if x.value and name in TRIGONOMETRIC]
        if angles and all(is_surely_degrees(name, x) for x in angles):
            size = f"{angles[0].value:g}"
            self._warn(
                f"{name} takes {size} as radians in {self._shown}; if degrees are meant, give the angle its unit "
                f"where it is written, as in {size}deg, and if not, as in {size}rad"
            )
        return self._apply(lambda *row: call(name, row, self._shown, outer.in_degrees), *arguments)

    def _wavelength(self, frequency: Quantity) -> Quantity:
        require(frequency, FREQUENCY, f"the argument of wavelength in {self._shown}")
        return self._names.wavelength(frequency.value)

    def _take(self, *signs: str) -> str | None:
        sign = self._tokens[-1]["sign"] if self._tokens else ""
        sign = _SIGN_SPELLINGS.get(sign, sign)
        if sign not in signs:
            return None
        self._tokens.pop()
        return sign

    def _operate(self, sign: str, left: Quantities, right: Quantities) -> Quantities:
        return self._apply(lambda a, b: operate(sign, a, b, self._shown, self._reading.in_degrees), left, right)

    def _apply(self, function: Callable[..., Quantity], *arguments: Quantities) -> Quantities:
        lengths = {len(argument) for argument in arguments if isinstance(argument, list)}
        if len(lengths) > 1:
            raise InputError(f"{self._shown} joins lists of different lengths")
        if not lengths:
            return self._checked(function, *arguments)
        count = lengths.pop()
        columns = [argument if isinstance(argument, list) else [argument] * count for argument in arguments]
        return [self._checked(function, *row) for row in zip(*columns, strict=True)]

    def _checked(self, function: Callable[..., Quantity], *arguments: Quantities) -> Quantity:
        try:
            result = function(*arguments)
        except InputError:
            raise
        except ValueError:
            raise InputError(f"{self._shown} has no real value; check its parameters") from None
        if not abs(result.value) <= MAX_MAGNITUDE:
            raise OverflowError
        return result


def _number(token: re.Match[str]) -> float:
    return float(token["number"].lower().replace("d", "e"))
