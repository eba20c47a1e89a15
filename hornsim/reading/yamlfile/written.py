"""The unit in which a value was written, and the one in which to write its successor."""

import math
import re
from typing import NamedTuple

from hornsim.errors import InputError
from hornsim.reading.quantities import split_quantity
from hornsim.reading.yamlfile.expression import Names, Quantities, entries_of
from hornsim.reading.yamlfile.kinds import ANGLE, LENGTH, NUMBER, Bare, Quantity
from hornsim.reading.yamlfile.tree import Node
from hornsim.wording import shown

_OVER_A_UNIT = re.compile(r"\s*(\w+|\([^()]*\))\s*/\s*([0-9.]+)\s*([^\W\d]+|\")\s*")


class Unit(NamedTuple):
    """A unit's word, and its size as `Scope.lookup` gives values."""

    word: str = ""
    size: float = 1.0


def written_unit(node: Node, names: Names) -> Unit:
    """The unit of a number such as `0.25in`, or of a list's first entry. Arithmetic has none."""
    text = node.entry(0).text or ""
    quantity = split_quantity(re.sub(r"^[0-9 ]+/", "", text))
    if quantity is None or not re.fullmatch(r'[^\W\d]+|["°]', quantity[1]):
        return Unit()
    try:
        return Unit(quantity[1], names.one(quantity[1]).value)
    except InputError:
        return Unit()


def unit_to_write(node: Node, quantity: Quantity, names: Names) -> Unit:
    """A unit in which a new value keeps the meaning of `quantity`. An angle needs one: bare, it is in degrees."""
    unit = written_unit(node, names)
    if unit.word and names.one(unit.word).kind == quantity.kind:
        return unit
    if not quantity.is_angle:
        return Unit()
    is_sure = quantity.kind == ANGLE and quantity.bare != Bare.PARAMETER
    return Unit("deg", math.radians(1)) if is_sure else Unit("*pi", math.pi)  # 2*pi*r may be a length


def division_doubt(text: str, found: Quantities, names: Names) -> str | None:
    """A warning about a length such as `n/16in`, which divides by the unit as well as by the number."""
    match = _OVER_A_UNIT.fullmatch(text)
    if not match or all(entry.kind == LENGTH for entry in entries_of(found)):
        return None
    above, below, unit = match.groups()
    if names.one(unit).kind != LENGTH or names.one(unit).value == 1:
        return None
    is_ratio = entries_of(found)[0].kind == NUMBER
    cure = f"{above}/{below}" if is_ratio else f"{above}/{below}*1{unit}"
    return f"{shown(text)} divides by the length {below}{unit}, and so is not itself a length; write {cure}"
