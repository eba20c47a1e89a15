"""What `optimize` and `tolerance` print."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hornsim.output.tables import table


def goal_table(goals: Sequence[Mapping[str, Any]], values: Mapping[str, str]) -> str:
    """Goal by goal. `values` gives the heading of each number to show, by its key."""
    signs = {"min": ">=", "max": "<=", "spread": "spread <="}
    text = {
        "figure": [goal["figure"] for goal in goals],
        "band": ["".join(c if c.isprintable() else " " for c in goal["bands"]) for goal in goals],
        "goal": [f"{signs[goal['kind']]} {goal['limit']:.6g}" if np.isfinite(goal["limit"]) else "" for goal in goals],
    }
    for key, heading in values.items():
        text[heading] = [
            "-" if np.isnan(goal[key]) else format(goal[key], ".1%" if key == "yield" else ".5g") for goal in goals
        ]
    if "met" in goals[0]:
        text["worst at GHz"] = ["" if np.isnan(goal["freq_hz"]) else f"{goal['freq_hz'] / 1e9:.7g}" for goal in goals]
        text[""] = ["met" if goal["met"] else "MISSED" if goal["required"] else "missed (optional)" for goal in goals]
    return table(text, left=["figure", "band", "goal", ""])
