"""Surrogate models of a design with errors in it: each frequency by the cheapest means that is accurate there."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from hornsim.arrays import IntArray, RealArray
from hornsim.design.goals.assess import Figures
from hornsim.design.goals.goal import GoalBand
from hornsim.design.sensitivity.perturbation import attempt
from hornsim.design.sensitivity.waves import WaveDerivatives
from hornsim.design.tolerance.first_order import predicted
from hornsim.design.tolerance.study import Study, Waves
from hornsim.errors import InputError, muted_warnings
from hornsim.geometry.structure import Structure
from hornsim.solver.blocks.levels import Level
from hornsim.solver.scattering import Scattering
from hornsim.solver.sensitivity.expansion import Expansion
from hornsim.solver.splicing import shifted, spliced

_BATCH = 20  # structures that an expansion solves together: more spare no time
_ANTENNA_BATCH = 100  # samples that share the solves of an antenna, of which each frequency takes about ten


@dataclass(frozen=True)
class BandSurrogate:
    """The model of one band: first order at every frequency but `rows`, which are expanded or solved at `level`."""

    derivatives: WaveDerivatives
    level: Level
    rows: IntArray = field(default_factory=lambda: np.empty(0, int))
    expansions: tuple[tuple[IntArray, Expansion], ...] = ()  # each with its share of `rows`; or none
    drawn: Scattering | None = None  # as the expansions give it, if their error in that is to be taken off
    is_within_tol: bool = False  # whether it missed its validation by no more than a full solve may be off

    def expanded(self, errors: RealArray, structures: Sequence[Structure]) -> list[Scattering | None]:
        """The waves of each structure by the expansions, or None for one that they do not reach."""
        found: list[Scattering | None] = [predicted(self.derivatives, row) for row in errors]
        for rows, expansion in self.expansions:
            with muted_warnings():
                parts = expansion.scatter(structures)
            found = [band and part and spliced(band, rows, part) for band, part in zip(found, parts, strict=True)]
        return (
            [each and shifted(each, self.drawn, self.derivatives.scattering) for each in found] if self.drawn else found
        )


@dataclass(frozen=True)
class Surrogate:
    """A study with a surrogate model for some of its bands. A band that has none is solved in full."""

    study: Study
    by_band: Mapping[str, BandSurrogate]
    may_fail: bool = True  # whether errors must be built to see that they are possible

    def batches(self, numbers: Sequence[int]) -> list[Sequence[int]]:
        """The numbers in batches, a task each. They do not depend on the workers, so neither does any digit."""
        size = _BATCH if any(surrogate.expansions for surrogate in self.by_band.values()) else 1
        if any(goal.reads_dish_file for goal in self.study.goals):
            size = _ANTENNA_BATCH
        return [numbers[start : start + size] for start in range(0, len(numbers), size)]

    def samples(self, numbers: Sequence[int]) -> list[Figures | None]:
        """The figures of the design with each of these samples' errors."""
        return self.study.sample_figures(numbers, self.waves(np.array([*map(self.study.errors, numbers)])))

    def alone(self, numbers: Sequence[int]) -> list[Figures | None]:
        """The figures of the design with each of these dimensions alone at its upper limit."""
        errors = self.study.single_errors(numbers)
        return self.study.aligned_figures(errors, self.waves(errors))

    def waves(self, errors: RealArray) -> list[Waves | None]:
        """The waves of the design with each row of the errors (N, P), or None where they make it impossible."""
        study = self.study
        by_band = self.by_band
        is_solved = any(band.name not in by_band or by_band[band.name].rows.size for band in study.bands)
        machined = [attempt(study.machined, row) if self.may_fail or is_solved else study.nominal for row in errors]
        structures = {n: structure for n, structure in enumerate(machined) if structure is not None}
        expanded = {
            (name, n): waves
            for name, surrogate in by_band.items()
            if surrogate.expansions
            for n, waves in zip(
                structures, surrogate.expanded(errors[[*structures]], [*structures.values()]), strict=True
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

    def _unexpanded(self, band: GoalBand, errors: RealArray, structure: Structure) -> Scattering:
        """One band's waves where no expansion gives them: to first order where that holds, and else by solving."""
        study = self.study
        surrogate = self.by_band.get(band.name)
        if surrogate is not None and surrogate.drawn is None:
            first_order = predicted(surrogate.derivatives, errors)
            rows = surrogate.rows
            if not rows.size:
                return first_order
            part = study.solved(structure, replace(band, frequencies=band.frequencies[rows]), surrogate.level)
            if found := part if len(rows) == len(band.frequencies) else spliced(first_order, rows, part):
                return found
        return study.solved(structure, band, study.levels[band.name])
