"""A design as a function of all its named parameters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hornsim.arrays import BoolArray, RealArray
from hornsim.design.sensitivity.perturbation import as_for_lengths
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.structure import Structure
from hornsim.limits import MAX_GRADIENT_PARAMETERS
from hornsim.reading.horn.body import WallCuts
from hornsim.reading.horn.design import Design
from hornsim.reading.load import Source
from hornsim.reading.quantities import split_quantity
from hornsim.reading.yamlfile.expression import entries_of
from hornsim.reading.yamlfile.scope import Overrides
from hornsim.reading.yamlfile.written import unit_to_write, written_unit

_FIRST_STEP = 5e-6  # of a value, or of its unit if it is 0
_PASSES = 3  # one settles parameters that are written in order; each other, one that waits for a later one


@dataclass(frozen=True)
class Parameters:
    """P values, named as for --set, and each in the unit that it is written in."""

    design: Design
    overrides: Overrides
    cuts: WallCuts
    names: list[str]
    units: list[str]  # empty for a bare number
    values: RealArray
    sizes: RealArray  # of each unit, as an override takes it
    follows: BoolArray  # whether it is worked out, and so may move when another does

    @cached_property
    def steps(self) -> RealArray:
        """For `wave_derivatives`."""
        guesses = _FIRST_STEP * np.where(self.values == 0, 1, np.abs(self.values)) * self.sizes
        with muted_warnings():
            return as_for_lengths(guesses, self.build(self.values), self.cuts.highest_hz) / self.sizes

    def build(self, x: RealArray) -> Structure:
        """Each parameter is off by as much as `x` is from `values`. One worked out from another moves with that too."""
        moved = np.flatnonzero(x != self.values).tolist()
        given = {**self.overrides, **{self.names[n]: float(x[n] * self.sizes[n]) for n in moved}}
        followers: dict[str, list[int]] = {}
        for n in moved if len(moved) > 1 else ():
            if self.follows[n]:
                followers.setdefault(self.names[n].partition("[")[0], []).append(n)
        for name, entries in [*followers.items()] * min(len(followers), _PASSES):
            own = {self.names[n] for n in entries}
            others = {**self.overrides, **{key: value for key, value in given.items() if key not in own}}
            scope = next(scope for scope in self.design.scopes(others) if name in scope.parameters)
            first, now = self.names.index(name if name in own else f"{name}[1]"), np.ravel(scope.lookup(name))
            given |= {self.names[n]: float(now[n - first] + (x[n] - self.values[n]) * self.sizes[n]) for n in entries}
        return self.design.build(given, self.cuts)


def parameters_of(source: Source, highest_hz: float) -> Parameters:
    """Of the horn file and then of the rod file, with each entry of a list by itself."""
    design, path = source.content, source.paths[0]
    rows: dict[str, tuple[str, float, float, bool]] = {}
    if isinstance(design, Structure):
        raise InputError(
            f"{path}: a table or a drawing has no named parameters; make a horn file of it with hornsim new --from "
            f"{path}, or rank its dimensions with hornsim tolerance"
        )
    for scope in design.scopes(source.overrides):
        for name, node in scope.parameters.items():
            value = scope.named(name)
            for n, entry in enumerate(entries_of(value)):
                unit = unit_to_write(node.entry(n), entry, scope)
                word, size = ("", 1.0) if unit.word == "*pi" else unit
                follows = not written_unit(node.entry(n), scope).word and not _is_number(node.entry(n).text or "")
                key = f"{name}[{n + 1}]" if isinstance(value, list) else name
                rows.setdefault(key, (word, entry.value / size, size, follows))
    if not rows:
        raise InputError(
            f"{path}: the design has no named parameters; add a line such as parameters: {{depth: 6mm}}, "
            "and use the name in its sections"
        )
    if len(rows) > MAX_GRADIENT_PARAMETERS:
        raise InputError(
            f"{path}: {len(rows):,} values are over the limit of {MAX_GRADIENT_PARAMETERS:,} parameters; "
            "write those that will not move into the sections"
        )
    units, values, sizes, worked_out = map(np.array, zip(*rows.values(), strict=True))
    return Parameters(
        design, source.overrides, WallCuts(highest_hz), list(rows), units.tolist(), values, sizes, worked_out
    )


def _is_number(text: str) -> bool:
    return (quantity := split_quantity(text)) is not None and not quantity[1]
