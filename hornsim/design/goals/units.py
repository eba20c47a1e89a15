"""A goal's limit, in its figure's own unit, which the end of the figure's name gives."""

import re
from dataclasses import replace

from hornsim.reading.yamlfile.fields import Fields
from hornsim.reading.yamlfile.kinds import ANGLE, FREQUENCY, LENGTH, NUMBER
from hornsim.reading.yamlfile.scope import Scope
from hornsim.reading.yamlfile.tree import Node
from hornsim.wording import shown

_KINDS = {"deg": ANGLE, "mm": LENGTH, "hz": FREQUENCY}
# Units that only goals have: for each ending, the words that may follow a number, and their sizes.
_WORDS = {"db": {"db": 1.0}, "dbi": {"dbi": 1.0, "db": 1.0}, "k": {"k": 1.0}}
_LAST_WORD = re.compile(r"(.*[0-9.)])\s*(dbi?|k|%)\s*", re.IGNORECASE | re.DOTALL)
_SHARES = ("efficiency", "coupling", "reflected", "transmitted", "dissipated", "yield", "permittivity")  # from 0 to 1

# A data sheet gives these with either sign.
_UNDER_ZERO = ("cross_pol_db", "sidelobe_db", "s11_db")
_OVER_ZERO = ("loss_db", "isolation_db", "front_to_back_db")


def read_limit(goal: Fields, key: str, figure: str) -> float:
    """As `read_value`, with a warning if the figure cannot reach it."""
    limit = read_value(goal[key], key, figure)
    if key in ("min", "max") and (doubt := _doubt(figure, key, limit)):
        goal[key].warn(doubt)
    return limit


def read_value(node: Node, key: str, figure: str) -> float:
    """A bare number is in the figure's unit, whatever the goal file's `units`."""
    ending = figure.rpartition("_")[2]
    words = {"%": 0.01} if ending in _SHARES else _WORDS.get(ending, {})
    size, number = 1.0, node
    if match := _LAST_WORD.fullmatch(node.text or ""):
        if match[2].lower() not in words:
            cure = f"in {ending}" if ending in _KINDS or ending in _WORDS else "with no unit"
            node.fail(f"{key}: {shown(node.text)} is not in the unit of {figure}; give it {cure}")
        size, number = words[match[2].lower()], replace(node, text=match[1])
    return float(f"{Scope({}, {}).number(number, key, _KINDS.get(ending, NUMBER)) * size:.15g}")


def _doubt(figure: str, key: str, limit: float) -> str | None:
    if figure.endswith(_SHARES) and 2 <= limit <= 100:
        return f"{figure} runs from 0 to 1, so {key}: {limit:g} is beyond it; write {limit:g}% or {limit / 100:g}"
    if figure.endswith(_UNDER_ZERO) and limit > 0:
        return f"{figure} is a level under 0 dB, so {key}: {limit:g} is beyond it; write max: {-limit:g}"
    if figure.endswith(_OVER_ZERO) and limit < 0:
        bound = "min" if figure.startswith(("return", "isolation", "front")) else "max"
        return f"{figure} is counted above 0 dB, so {key}: {limit:g} is beyond it; write {bound}: {-limit:g}"
    return None
