"""Numbers in a goal file that are in a figure's own unit."""

import math
import re
from dataclasses import replace

from hornsim.figures.catalogue.quantities import Better, FigureQuantity, FigureUnit
from hornsim.reading.yamlfile.kinds import ANGLE, FREQUENCY, LENGTH, NUMBER
from hornsim.reading.yamlfile.mapping import MappingReader
from hornsim.reading.yamlfile.scope import Scope
from hornsim.reading.yamlfile.tree import Node
from hornsim.wording import shown

_KINDS = {FigureUnit.DEGREE: ANGLE, FigureUnit.MM: LENGTH, FigureUnit.HERTZ: FREQUENCY}
# Units that only goals have: the words that may follow a number, and their sizes.
_WORDS = {
    FigureUnit.DB: {"db": 1.0},
    FigureUnit.DBI: {"dbi": 1.0, "db": 1.0},
    FigureUnit.DB_PER_KELVIN: {"db/k": 1.0, "db": 1.0},
    FigureUnit.KELVIN: {"k": 1.0},
    FigureUnit.FRACTION: {"%": 0.01},
}
_LAST_WORD = re.compile(r"(.*[0-9.)])\s*(db/k|dbi?|k|%)\s*", re.IGNORECASE | re.DOTALL)
_OPPOSITE = {"min": "max", "max": "min"}


def read_limit(given: MappingReader, key: str, name: str, quantity: FigureQuantity) -> float:
    """The limit under `key` on the figure `name`, with a warning if it is outside the figure's plausible range."""
    limit = read_value(given[key], key, name, quantity.unit)
    if key in _OPPOSITE and not quantity.lowest <= limit <= quantity.highest:
        given[key].warn(f"{name} {_range(quantity)}, so {key}: {limit:g} is beyond it; {_cure(key, limit, quantity)}")
    return limit


def read_value(node: Node, key: str, name: str, unit: FigureUnit) -> float:
    """A value of the thing `name`. A bare number is in `unit`, whatever the goal file's `units`."""
    size = 1.0
    number = node
    if match := _LAST_WORD.fullmatch(node.text or ""):
        words = _WORDS.get(unit, {})
        if match[2].lower() not in words:
            cure = f"in {unit.symbol}" if unit.symbol else "with no unit"
            node.fail(f"{key}: {shown(node.text)} is not in the unit of {name}; give it {cure}")
        size = words[match[2].lower()]
        number = replace(node, text=match[1])
    return float(f"{Scope({}, {}).number(number, key, _KINDS.get(unit, NUMBER)) * size:.15g}")


def _range(quantity: FigureQuantity) -> str:
    if quantity.lowest == -math.inf:
        return f"is a level under {quantity.highest:g} {quantity.unit.symbol}"
    if quantity.highest == math.inf:
        return f"is counted above {quantity.lowest:g} {quantity.unit.symbol}".rstrip()
    return f"runs from {quantity.lowest:g} to {quantity.highest:g} {quantity.unit.symbol}".rstrip()


def _cure(key: str, limit: float, quantity: FigureQuantity) -> str:
    """The likely slips are a per cent sign left out, and the other sign convention, which data sheets also use."""
    if quantity.unit is FigureUnit.FRACTION and 0 < limit <= 100:
        return f"write {limit:g}% or {limit / 100:g}"
    if 0 in (quantity.lowest, quantity.highest) and quantity.lowest <= -limit <= quantity.highest:
        bound = {Better.HIGHER: "min", Better.LOWER: "max", Better.NEITHER: _OPPOSITE[key]}[quantity.better]
        return f"write {bound}: {-limit:g}"
    return "check its sign and its unit"
