"""What the search minimises: the shortfalls of a design, solved on a basis that stays the same from step to step."""

from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.assess import Figures, band_figures, shortfalls
from hornsim.design.goals import Band, Goal
from hornsim.design.variables import Variables
from hornsim.errors import InputError
from hornsim.figures.reflector import Reflector
from hornsim.geometry.structure import Structure
from hornsim.progress import listening
from hornsim.reading.horn.design import Design
from hornsim.reading.horn.run import Machining
from hornsim.solver.blocks.layout import lay_out
from hornsim.solver.blocks.levels import Level
from hornsim.solver.blocks.plan import same_network
from hornsim.solver.scattering import Options, Scattering
from hornsim.solver.solve import scatter_at

# Of a variable's range. The first two are differences; the last two are tried where the first would make two planes
# meet, and are long enough to drown the jump of basis that comes with that.
_STEPS = (1e-4, -1e-4, 1e-2, -1e-2)
_SEARCH_THINNING = 1e-6  # the tolerance to which dense bands are interpolated, so that differences stay clean


@dataclass(frozen=True)
class Objective:
    """A pure function of the scaled variables. Bases and staircases are sized at `anchor`."""

    design: Design
    overrides: dict[str, str | float]
    variables: Variables
    goals: tuple[Goal, ...]
    bands: tuple[Band, ...]
    reflector: Reflector
    level: Level
    anchor: RealArray

    def shortfalls(self, x: RealArray) -> RealArray | None:
        """Of every goal at every point, one after another. None for a design that cannot be."""
        try:
            machining, anchor = self._anchored()
            return self._flat(self._figures(self._build(x, machining), anchor))
        except (InputError, np.linalg.LinAlgError):
            return None

    def slopes(self, task: tuple[RealArray, int, RealArray]) -> RealArray:
        """The shortfalls' derivative by one variable. The task is x, the variable's index, and the shortfalls at x."""
        x, index, here = task
        machining, anchor = self._anchored()
        base = self._build(x, machining)
        sized_as = anchor if self._alike(base, anchor) else base
        for step in _STEPS:
            moved = x.copy()
            moved[index] += step
            try:
                structure = self._build(moved, machining) if 0 <= moved[index] <= 1 else None
                if structure is not None and (abs(step) > _STEPS[0] or self._alike(structure, base)):
                    return (self._flat(self._figures(structure, sized_as)) - here) / step
            except (InputError, np.linalg.LinAlgError):
                continue
        return np.zeros_like(here)

    def sizes(self) -> list[int]:
        """How many shortfalls each goal has."""
        counts = {band.name: len(band.frequencies) for band in self.bands}
        return [
            len(goal.bands) ** 2 if goal.kind == "spread" else sum(counts[name] for name in goal.bands) or 1
            for goal in self.goals
        ]

    @property
    def _highest(self) -> float:
        return max(float(band.frequencies[-1]) for band in self.bands)

    def _anchored(self) -> tuple[Machining, Structure]:
        machining = Machining(self._highest)
        return machining, self._build(self.anchor, machining)

    def _build(self, x: RealArray, machining: Machining) -> Structure:
        return self.design.build(self.overrides | self.variables.values(x), machining)

    def _alike(self, first: Structure, second: Structure) -> bool:
        return same_network(lay_out(first, self._highest), lay_out(second, self._highest))

    def _figures(self, structure: Structure, sized_as: Structure) -> Figures:
        def solver(structure: Structure, band: Band) -> Scattering:
            return scatter_at(structure, band.frequencies, Options(_SEARCH_THINNING, band.port), self.level, sized_as)

        with listening(None):
            return band_figures(structure, self.bands, self.goals, self.reflector, solver)

    def _flat(self, figures: Figures) -> RealArray:
        return np.concatenate([shortfalls(goal, figures) for goal in self.goals])
