"""The waves of a design with errors in it, each frequency by the cheapest means that serves there."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.design.goals.assess import Figures
from hornsim.design.goals.goal import Band
from hornsim.design.sensitivity.waves import WaveSlopes
from hornsim.design.tolerance.first_order import predicted
from hornsim.design.tolerance.splicing import shifted, spliced
from hornsim.design.tolerance.study import Study
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.levels import Level
from hornsim.solver.scattering import Scattering
from hornsim.solver.slopes.expansion import Expansion

Waves = Mapping[str, Scattering]  # by band

_BATCH = 20  # structures that an expansion solves together: more spare no time


@dataclass(frozen=True)
class Shortcut:
    """For one band. Its slopes serve at all its frequencies but `rows`, which are solved at `level`."""

    slopes: WaveSlopes
    level: Level
    rows: IntArray = field(default_factory=lambda: np.empty(0, int))
    expansions: tuple[tuple[IntArray, Expansion], ...] = ()  # which share out the rows, or there are none
    drawn: Scattering | None = None  # as the expansions give it, if their error in that is to be taken off

    def expanded(self, errors: RealArray, structures: Sequence[Structure]) -> list[Scattering | None]:
        """None for one that the expansions do not reach."""
        found: list[Scattering | None] = [predicted(self.slopes, row) for row in errors]
        for rows, expansion in self.expansions:
            with muted_warnings():
                parts = expansion.scatter(structures)
            found = [band and part and spliced(band, rows, part) for band, part in zip(found, parts, strict=True)]
        return [each and shifted(each, self.drawn, self.slopes.scattering) for each in found] if self.drawn else found


@dataclass(frozen=True)
class Quick:
    """A study with its shortcuts. A band that has none is solved whole."""

    study: Study
    shortcuts: Mapping[str, Shortcut]
    may_fail: bool = True  # whether errors must be built to see that they are possible

    def batches(self, numbers: Sequence[int]) -> list[Sequence[int]]:
        """For a task each. They do not depend on the number of workers, so neither does any digit."""
        size = _BATCH if any(shortcut.expansions for shortcut in self.shortcuts.values()) else 1
        return [numbers[start : start + size] for start in range(0, len(numbers), size)]

    def samples(self, numbers: Sequence[int]) -> list[Figures | None]:
        """Of the design with those samples' errors."""
        return self._figures(np.array([self.study.errors(number) for number in numbers]))

    def alone(self, numbers: Sequence[int]) -> list[Figures | None]:
        """With each of those dimensions at its upper limit."""
        return self._figures(self.study.singles(numbers))

    def waves(self, errors: RealArray) -> list[Waves | None]:
        """For errors (N, P). None stands for a design that they make impossible."""
        study, shortcuts = self.study, self.shortcuts
        is_solved = any(band.name not in shortcuts or shortcuts[band.name].rows.size for band in study.bands)
        made = [study.possible(row) if self.may_fail or is_solved else study.nominal for row in errors]
        structures = {n: structure for n, structure in enumerate(made) if structure is not None}
        expanded = {
            (name, n): waves
            for name, shortcut in shortcuts.items()
            if shortcut.expansions
            for n, waves in zip(
                structures, shortcut.expanded(errors[[*structures]], [*structures.values()]), strict=True
            )
        }
        found: list[Waves | None] = [None] * len(errors)
        for n, structure in structures.items():
            with suppress(InputError):
                found[n] = {
                    band.name: expanded.get((band.name, n)) or self._unexpanded(band, errors[n], structure)
                    for band in study.bands
                }
        return found

    def _unexpanded(self, band: Band, errors: RealArray, structure: Structure) -> Scattering:
        study, shortcut = self.study, self.shortcuts.get(band.name)
        if shortcut is not None and shortcut.drawn is None:
            sloped, rows = predicted(shortcut.slopes, errors), shortcut.rows
            if not rows.size:
                return sloped
            part = study.solved(structure, replace(band, frequencies=band.frequencies[rows]), shortcut.level)
            if found := part if len(rows) == len(band.frequencies) else spliced(sloped, rows, part):
                return found
        return study.solved(structure, band, study.levels[band.name])

    def _figures(self, errors: RealArray) -> list[Figures | None]:
        return [self.study.figures(waves) if waves else None for waves in self.waves(errors)]
