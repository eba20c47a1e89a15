"""The parameters that a search may move. Each is scaled to run from 0 to 1 between its bounds."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.limits import MAX_VARIABLES
from hornsim.reading.horn.design import Design
from hornsim.reading.yamlfile.expression import entries_of
from hornsim.reading.yamlfile.kinds import ANGLE, Bare, Quantity, WrongKind, require
from hornsim.reading.yamlfile.mapping import checked_entries
from hornsim.reading.yamlfile.rewrite import rewritten
from hornsim.reading.yamlfile.scope import Overrides, Scope
from hornsim.reading.yamlfile.tree import Node
from hornsim.reading.yamlfile.written import Unit, unit_to_write
from hornsim.wording import nearest, shown

_DIGITS = 7  # significant, in the files that are written
_DIFFERENCE_STEP = 5e-6  # of a value, taken as no less than a tenth of its range and no more than ten times it


@dataclass(frozen=True)
class Variables:
    """N values, named as for --set."""

    names: list[str]
    low: RealArray
    high: RealArray
    start: RealArray  # scaled
    units: list[Unit]  # in which each is written
    projection: Callable[[RealArray], RealArray] | None = None  # from any x to the nearest that can be made

    def values(self, x: RealArray) -> dict[str, float]:
        """The values at x. Lengths are in the design's own unit, and an angle that has a unit is in radians."""
        x = self.projection(x) if self.projection else x
        return dict(zip(self.names, (self.low + x * (self.high - self.low)).tolist(), strict=True))

    def rounded(self, x: RealArray) -> dict[str, float]:
        """The values at x, to the digits that are written in a file."""
        return {
            name: float(f"{value / unit.size:.{_DIGITS}g}") * unit.size
            for (name, value), unit in zip(self.values(x).items(), self.units, strict=True)
        }

    def scaled(self, design: Design) -> RealArray:
        """The x of another copy of the design."""
        values: dict[str, float] = {}
        for scope in reversed(design.scopes({})):
            for name in scope.parameters:
                entries = np.atleast_1d(scope.lookup(name))
                values |= {name: entries[0]} | {f"{name}[{n}]": entry for n, entry in enumerate(entries, 1)}
        return np.clip((np.array([values[name] for name in self.names]) - self.low) / (self.high - self.low), 0, 1)

    def difference_steps(self, x: RealArray) -> RealArray:
        """Scaled steps for derivatives, away from the nearer bound, beyond which there may be no design."""
        sizes = np.abs(self.low / (self.high - self.low) + x)
        return _DIFFERENCE_STEP * np.clip(sizes, 0.1, 10) * np.where(x < 0.5, 1, -1)


def read_variables(node: Node, design: Design, overrides: Overrides) -> Variables:
    """The variables of a goal file. Bounds may use the parameters of the file that has the variable."""
    scopes = design.scopes(overrides)
    rows = {}
    units = {}
    for key, bounds in (node.entries or {}).items():
        name, index = re.fullmatch(r"(.*?)(?:\[(\d{1,9})\])?", key, re.DOTALL).groups()  # type: ignore[union-attr]
        scope = next((scope for scope in scopes if name in scope.parameters), None)
        if scope is None:
            known = [known for scope in scopes for known in scope.parameters]
            bounds.fail(f"the design has no parameter {shown(name)}; {nearest(name, known, 'parameters')}")
        value = scope.named(name)
        drawn = scope.parameters[name]
        starts = (
            {f"{name}[{n}]": entry for n, entry in enumerate(value, 1)} if isinstance(value, list) else {name: value}
        )
        if index is not None:
            starts = (
                {key: starts[key]} if key in starts else bounds.fail(f"{name} has no entry {index}; they count from 1")
            )
        ends = _bounds(bounds, scope, len(starts))
        for number, (entry, start) in enumerate(starts.items(), int(index or 1) - 1):
            units[entry] = unit = unit_to_write(drawn.entry(number), start, scope)
            low, high = _range(bounds, entry, start, unit, [end[0 if index else number] for end in ends])
            rows[entry] = low, high, (start.value - low) / (high - low)
    if len(rows) > MAX_VARIABLES:
        node.fail(
            f"{len(rows):,} values is over the limit of {MAX_VARIABLES} variables; move a spline's points instead"
        )
    for document, scope in zip(design.documents, scopes, strict=True):
        _warn_of_aliases(document.root, scope, {name.partition("[")[0] for name in rows})
    lows, highs, scaled = np.array(list(rows.values())).reshape(-1, 3).T
    return Variables(list(rows), lows, highs, scaled, list(units.values()))


def _warn_of_aliases(root: Node, scope: Scope, moving: set[str]) -> None:
    """An alias is a copy of a value, but may have been meant to follow it."""

    def within(node: Node) -> list[Node]:
        return [node, *(each for part in node.items or (node.entries or {}).values() for each in within(part))]

    own = {name: within(node) for name, node in scope.parameters.items() if name in moving}
    elsewhere = Counter(within(root)) - Counter(node for nodes in own.values() for node in nodes)
    for name, nodes in own.items():
        if any(node in elsewhere for node in nodes):
            nodes[0].warn(f"{name} moves, but a YAML alias of it keeps the old value; write {name} there to move both")


def _range(node: Node, name: str, start: Quantity, unit: Unit, ends: list[Quantity]) -> tuple[float, float]:
    """Bare bounds are in the file's unit, or if they do not then hold the start, in the parameter's own.

    For an angle, degrees come before radians. A parameter with no unit is in degrees if its bounds are.
    """
    if start.has_unit and start.bare != Bare.PARAMETER:
        for end in ends:
            try:
                require(end, start.kind, f"a bound of {name}")
            except WrongKind as error:
                node.fail(str(error))
    sizes = [unit.size if unit.word != "*pi" else 1.0, 1.0]
    readings = [
        [end.value * size if end.is_plain else end.value for end in ends]
        for size in (sizes if start.kind == ANGLE else sizes[::-1])
    ]
    if start.is_plain and any(end.is_angle for end in ends):
        readings.append([end.degrees for end in ends])
    slack = abs(start.value) * 10.0 ** (1 - _DIGITS)  # an earlier search's result on a bound may be rounded past it
    holding = [(low, high) for low, high in readings if low - slack <= start.value <= high + slack and low < high]
    if not holding:
        first, least, greatest = (_text(value, unit, 6) for value in (start.value, *readings[0]))
        node.fail(f"{name} starts at {first}, but its bounds are {least} to {greatest}; widen them")
    low, high = holding[0]
    return min(low, start.value), max(high, start.value)


def _bounds(node: Node, scope: Scope, count: int) -> list[list[Quantity]]:
    ends = node.items
    if node.entries is not None:
        given = checked_entries(node, ("min", "max"), "a variable")
        ends = [given[key] for key in ("min", "max") if key in given]
    if ends is None or len(ends) != 2:
        node.fail("bounds are [LEAST, GREATEST], or {min: ..., max: ...}, with points for decimal marks")
    values = [scope.quantities(end, "a bound") for end in ends]
    if any(isinstance(value, list) and len(value) != count for value in values):
        node.fail(f"a list of bounds needs one for each of the {count} values that move")
    return [value if isinstance(value, list) else [value] * count for value in values]


def with_values(design: Design, overrides: Overrides) -> Design:
    """The same files, comments and all, with these values written into their parameters."""
    changed = {re.sub(r"\[.*", "", key) for key in overrides}
    documents = []
    for document, scope in zip(design.documents, design.scopes(overrides), strict=True):
        values: dict[str, str | list[str]] = {}
        for name in sorted(changed & scope.parameters.keys()):
            node = scope.parameters[name]
            value = scope.named(name)
            texts = [
                _text(entry.value, unit_to_write(node.entry(n), entry, scope))
                for n, entry in enumerate(entries_of(value))
            ]
            if node.items is None:
                values[name] = texts if isinstance(value, list) else texts[0]
            elif isinstance(value, list) and len(value) == len(node.items):
                moved = (name in overrides or f"{name}[{n}]" in overrides for n in range(1, len(value) + 1))
                rows = zip(node.items, texts, moved, strict=True)
                values[name] = [text if moves else item.text or "" for item, text, moves in rows]
            else:
                node.fail(f"--set changes the length of {name}, which cannot be written back; edit the file instead")
        documents.append(rewritten(document, values))
    return design.with_documents(documents)


def _text(value: float, unit: Unit, digits: int = 15) -> str:
    return f"{value / unit.size:.{digits}g}{unit.word}"
