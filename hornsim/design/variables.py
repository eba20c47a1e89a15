"""The parameters that a search may move. Each is scaled to run from 0 to 1 between its bounds."""

import re
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.limits import MAX_VARIABLES
from hornsim.reading.horn.design import HORN_EXAMPLE, Design
from hornsim.reading.yamlfile.expression import Value
from hornsim.reading.yamlfile.fields import checked_entries
from hornsim.reading.yamlfile.scope import Overrides, Scope
from hornsim.reading.yamlfile.tree import Node, parse_document
from hornsim.wording import nearest, shown

_DIGITS = 7  # significant, in the files that are written


@dataclass(frozen=True)
class Variables:
    """N values, named as for --set."""

    names: list[str]
    low: RealArray
    high: RealArray
    start: RealArray  # scaled

    def values(self, x: RealArray) -> dict[str, float]:
        """In the design's own unit."""
        return dict(zip(self.names, (self.low + x * (self.high - self.low)).tolist(), strict=True))

    def rounded(self, x: RealArray) -> dict[str, float]:
        """As they are written."""
        return {name: float(f"{value:.{_DIGITS}g}") for name, value in self.values(x).items()}


def read_variables(node: Node, design: Design, overrides: Overrides) -> Variables:
    """Bounds are in the unit of the file that has the parameter, and may use its parameters."""
    scopes, rows = design.scopes(overrides), {}
    for key, bounds in (node.entries or {}).items():
        name, index = re.fullmatch(r"(.*?)(?:\[(\d{1,9})\])?", key, re.DOTALL).groups()  # type: ignore[union-attr]
        scope = next((scope for scope in scopes if name in scope.parameters), None)
        if scope is None:
            known = [known for scope in scopes for known in scope.parameters]
            bounds.fail(f"the design has no parameter {shown(name)}; {nearest(name, known, 'parameters')}")
        value = scope.lookup(name)
        starts = (
            {f"{name}[{n}]": entry for n, entry in enumerate(value, 1)} if isinstance(value, list) else {name: value}
        )
        if index is not None:
            starts = (
                {key: starts[key]} if key in starts else bounds.fail(f"{name} has no entry {index}; they count from 1")
            )
        lows, highs = _bounds(bounds, scope, len(starts))
        for (entry, start), low, high in zip(starts.items(), lows, highs, strict=True):
            if not (low <= start <= high and low < high):
                bounds.fail(f"{entry} starts at {start:g}, but its bounds are {low:g} to {high:g}; widen them")
            rows[entry] = low, high, (start - low) / (high - low)
    if len(rows) > MAX_VARIABLES:
        node.fail(
            f"{len(rows):,} values is over the limit of {MAX_VARIABLES} variables; move a spline's points instead"
        )
    return Variables(list(rows), *np.array(list(rows.values())).reshape(-1, 3).T)


def _bounds(node: Node, scope: Scope, count: int) -> list[list[float]]:
    ends = node.items
    if node.entries is not None:
        given = checked_entries(node, ("min", "max"), "a variable")
        ends = [given[key] for key in ("min", "max") if key in given]
    if ends is None or len(ends) != 2:
        node.fail("bounds are [LEAST, GREATEST], or {min: ..., max: ...}, with points for decimal marks")
    values = [scope.value(end, "a bound") for end in ends]
    if any(isinstance(value, list) and len(value) != count for value in values):
        node.fail(f"a list of bounds needs one for each of the {count} values that move")
    return [value if isinstance(value, list) else [value] * count for value in values]


def with_values(design: Design, overrides: Overrides) -> Design:
    """The same files, comments and all, with these values written into their parameters."""
    changed = {re.sub(r"\[.*", "", key) for key in overrides}
    documents = []
    for document, scope in zip(design.documents, design.scopes(overrides), strict=True):
        changes: dict[Node, str] = {}
        for name in changed & scope.parameters.keys():
            node, value = scope.parameters[name], scope.lookup(name)
            if node.items is None:
                changes[node] = _text(value)
            elif isinstance(value, list) and len(value) == len(node.items):
                moved = (name in overrides or f"{name}[{n}]" in overrides for n in range(1, len(value) + 1))
                changes |= {
                    item: _text(entry) for item, entry, moves in zip(node.items, value, moved, strict=True) if moves
                }
            else:
                node.fail(f"--set changes the length of {name}, which cannot be written back; edit the file instead")
        documents.append(parse_document(document.rewritten(changes), document.path, HORN_EXAMPLE))
    return Design(*documents)


def _text(value: Value) -> str:
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, list) else f"{value:.15g}"
