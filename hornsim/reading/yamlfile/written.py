"""The unit in which a value was written, and what it says about a number that takes the value's place."""

import math
import re
from typing import NamedTuple

from hornsim.errors import InputError
from hornsim.reading.quantities import split_quantity
from hornsim.reading.yamlfile.expression import Names, Quantities, entries_of
from hornsim.reading.yamlfile.kinds import ANGLE, LENGTH, NUMBER, Bare, Quantity, require
from hornsim.reading.yamlfile.tree import Node
from hornsim.wording import shown

_OVER_A_UNIT = re.compile(r"\s*(\w+|\([^()]*\))\s*/\s*([0-9.]+)\s*([^\W\d]+|\")\s*")
_NEAR, _FAR = 2.0, 4.0  # factors from the value that is replaced: a study stays within the first


class Unit(NamedTuple):
    """A unit's word, and its size as `Scope.lookup` gives values."""

    word: str = ""
    size: float = 1.0


def written_unit(node: Node, names: Names) -> Unit:
    """Of a number such as `0.25in`, or of a list's first entry. Arithmetic has none."""
    text = (node.items[0] if node.items else node).text or ""
    quantity = split_quantity(re.sub(r"^[0-9 ]+/", "", text))
    if quantity is None or not re.fullmatch(r'[^\W\d]+|["°]', quantity[1]):
        return Unit()
    try:
        return Unit(quantity[1], names.one(quantity[1]).value)
    except InputError:
        return Unit()


def unit_to_write(node: Node, quantity: Quantity, names: Names) -> Unit:
    """One in which a new value keeps the meaning of `quantity`. An angle needs one: bare, it would be in degrees."""
    unit = written_unit(node, names)
    if unit.word and names.one(unit.word).kind == quantity.kind:
        return unit
    if quantity.kind != ANGLE:
        return Unit()
    is_sure = quantity.has_unit and quantity.bare != Bare.PARAMETER
    return Unit("deg", math.radians(1)) if is_sure else Unit("*pi", math.pi)  # 2*pi*r may be a length


def replacement(new: Quantity, old: Quantity, unit: Unit, node: Node, place: str) -> Quantity:
    """What --set means by `new`, for a parameter that the file gives as `old`, in `unit`."""
    if not old.has_unit or old.bare == Bare.PARAMETER:
        return new
    if new.has_unit or new.kind != NUMBER or not new.value:
        if not old.bare:
            require(new, old.kind, "the value")
        return new
    size = f"{new.value:g}"
    if old.kind == ANGLE and not unit.word.lower().startswith("rad"):
        if abs(new.value) > math.pi / 2:
            return old._replace(value=math.radians(new.value))
        node.warn(f"{place}: {size} has no unit, so sin, cos and tan take it as radians; write {size}deg or {size}rad")
    elif old.kind == LENGTH and old.value:
        as_bare, in_unit = (abs(math.log(abs(new.value * scale / old.value) or 1e-300)) for scale in (1, unit.size))
        if in_unit < math.log(_NEAR) and as_bare > math.log(_FAR):
            node.warn(
                f"{place}: {size} has no unit, so it is in the file's unit, though the value that it replaces is "
                f"in {unit.word}; write {size}{unit.word} if that is meant"
            )
    return new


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
