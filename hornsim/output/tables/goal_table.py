"""What `optimize` and `tolerance` print."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hornsim.output.tables.printed import table

_SIGNS = {"min": ">=", "max": "<=", "spread": "spread <="}
_MOST_NAMED = 8


def goal_table(goals: Sequence[Mapping[str, Any]], values: Mapping[str, str]) -> str:
    """A row for each goal. `values` gives the heading of each number to show, by its key."""
    text = {
        "figure": [goal["figure"] for goal in goals],
        "band": ["".join(c if c.isprintable() else " " for c in goal["bands"]) for goal in goals],
        "goal": [_demand(goal) for goal in goals],
    }
    for key, heading in values.items():
        text[heading] = [
            "-" if np.isnan(goal[key]) else format(goal[key], ".1%" if key == "yield" else ".5g") for goal in goals
        ]
    if "met" in goals[0]:
        text["worst at GHz"] = ["" if np.isnan(goal["freq_hz"]) else f"{goal['freq_hz'] / 1e9:.7g}" for goal in goals]
        text[""] = [_result(goal) for goal in goals]
    return table(text, left=["figure", "band", "goal", ""])


def binding_text(goals: Sequence[Mapping[str, Any]], variables: Sequence[Mapping[str, Any]]) -> str:
    """The lines under a search's table."""
    lines, held = [], [row for row in variables if row["bound"]]
    if any(goal["figure"] == "yield" for goal in goals):
        lines.append("The yield is to first order in the errors; hornsim tolerance solves each sample.")
    if held:
        names = [f"{row['variable']} ({row['bound']} {row['after']:.6g}{row['unit']})" for row in held[:_MOST_NAMED]]
        more = f" and {len(held) - _MOST_NAMED} more in variables.csv" if len(held) > _MOST_NAMED else ""
        lines.append(f"At a bound: {', '.join(names)}{more}.")
    return "".join(f"\n{line}" for line in lines)


def _demand(goal: Mapping[str, Any]) -> str:
    if goal["kind"] not in _SIGNS:
        return goal["kind"]
    return f"{_SIGNS[goal['kind']]} {goal['limit']:.6g}" if np.isfinite(goal["limit"]) else ""


def _result(goal: Mapping[str, Any]) -> str:
    if not goal["met"]:
        return "MISSED" if goal["required"] else "missed (optional)"
    return "" if goal["kind"] not in _SIGNS else "met, binds" if goal["binds"] else "met"
