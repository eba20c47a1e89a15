"""The values that --set, or a search, puts in place of a parameter's."""

import math
from collections.abc import Callable

from hornsim.errors import InputError
from hornsim.limits import MAX_MAGNITUDE
from hornsim.reading.yamlfile.commas import comma_doubt
from hornsim.reading.yamlfile.expression import Quantities
from hornsim.reading.yamlfile.kinds import ANGLE, LENGTH, Bare, Quantity, require
from hornsim.reading.yamlfile.written import Unit

_NEAR, _FAR = 2.0, 4.0  # factors from the value that is replaced: a study stays within the first


def overridden(
    given: str | float, old: Quantity, unit: Unit, evaluate: Callable[[str], Quantities], warn: Callable[[str], None]
) -> Quantities:
    """The new value of a parameter that the file gives as `old`, in `unit`. A float keeps the old one's kind."""
    if not isinstance(given, str) and abs(given) <= MAX_MAGNITUDE:
        return old._replace(value=float(given))
    text = str(given).strip()
    if not (text.startswith("[") and text.endswith("]")):
        new = evaluate(text)
        return new if isinstance(new, list) else _in_place_of(new, old, unit, warn)
    if doubt := comma_doubt(text[1:-1]):
        warn(doubt)
    return [_in_place_of(one_entry(evaluate(part.strip())), old, unit, warn) for part in text[1:-1].split(",")]


def one_entry(value: Quantities) -> Quantity:
    """Refuses a list within a list."""
    if isinstance(value, list):
        raise InputError("an entry of a list takes one number")
    return value


def _in_place_of(new: Quantity, old: Quantity, unit: Unit, warn: Callable[[str], None]) -> Quantity:
    if not old.has_unit or old.bare == Bare.PARAMETER:
        return new
    if not new.is_plain or not new.value:
        if not old.bare:
            require(new, old.kind, "the value")
        return new
    size = f"{new.value:g}"
    if old.kind == ANGLE and not unit.word.lower().startswith("rad"):
        if abs(new.value) > math.pi / 2:
            return old._replace(value=math.radians(new.value))
        warn(f"{size} has no unit, so sin, cos and tan take it as radians; write {size}deg or {size}rad")
    elif old.kind == LENGTH and old.value:
        ratio = abs(new.value / old.value)
        if 1 / _NEAR < ratio * unit.size < _NEAR and not 1 / _FAR < ratio < _FAR:
            warn(
                f"{size} has no unit, so it is in the file's unit, though the value that it replaces is in "
                f"{unit.word}; write {size}{unit.word} if that is meant"
            )
    return new
