"""A design with machining errors in it, and its figures."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hornsim.arrays import RealArray
from hornsim.chain.solve import scatter_at
from hornsim.design.goals.assess import Figures, band_key, goal_columns_of_each, whole_band
from hornsim.design.goals.goal import Goal, GoalBand
from hornsim.design.tolerance.machined import machined_design
from hornsim.errors import InputError, muted_warnings
from hornsim.figures.columns import Columns
from hornsim.figures.reflector import Reflector
from hornsim.geometry.deviations import Deviation
from hornsim.geometry.machining.sections import MachiningError, machined_sections, repeated
from hornsim.geometry.machining.transition import machined_transition
from hornsim.geometry.structure import Structure
from hornsim.geometry.transition_air.checks import transition_fault
from hornsim.progress import listening
from hornsim.reading.horn.body import WallCuts
from hornsim.reading.horn.design import Assembly
from hornsim.reading.load import Source
from hornsim.solver.blocks.levels import Level
from hornsim.solver.scattering import Scattering

Waves = Mapping[str, Scattering]  # by band

DISTRIBUTIONS = ("uniform", "normal")
NORMAL_SIGMA = 1 / 3  # of a dimension's limit, which is then three standard deviations


class Workpiece:
    """A design that is read once, and can then be machined many times."""

    def __init__(self, source: Source, highest_hz: float) -> None:
        self.source = source
        content = source.content
        cuts = WallCuts(highest_hz)
        self._drawn = content if isinstance(content, Structure) else Assembly(content, source.overrides, cuts)
        self._in_dish = source.build(highest_hz) if source.dish else None

    def machined(self, error: MachiningError, deviations: Sequence[Deviation] = ()) -> Structure:
        """With the errors that `error` gives its dimensions, and with these deviations in place of its own.

        Names that would be equal are numbered.
        """
        seen: Counter[str] = Counter()

        def numbered(name: str, kind: str) -> float:
            seen[name] += 1
            return error(name if seen[name] == 1 else repeated(name, seen[name]), kind)

        if isinstance(self._drawn, Structure):
            drawn = replace(self._drawn, deviations=tuple(deviations))
            machined = machined_sections(drawn, self.source.paths[0].name, numbered)
        else:
            drawn = self._drawn.structure
            machined = machined_design(self._drawn, deviations, numbered)
        machined = machined_transition(drawn, machined, numbered)
        if fault := transition_fault(machined.transition, machined.inlet):
            raise InputError(f"with machining errors, block {fault.place + 1} of the transition: {fault.message}")
        if self._in_dish:  # the reflectors are as drawn, and stand as they did to the feed's aperture
            machined = replace(machined, antenna=self._in_dish.antenna, reflectors=self._in_dish.reflectors)
        return machined

    def error_limits(self, limits: Mapping[str, float]) -> dict[str, float]:
        """Every dimension that has an error, with the greatest size of that error. `limits` has them by kind."""
        found = {}

        def note(name: str, kind: str) -> float:
            found[name] = limits[kind]
            return 0.0

        self.machined(note)
        return {name: limit for name, limit in found.items() if limit}


@dataclass(frozen=True)
class Study:
    """A Monte Carlo study, by full solves of the design as machined. One that its errors make impossible gives None."""

    workpiece: Workpiece
    nominal: Structure
    bands: tuple[GoalBand, ...]
    goals: tuple[Goal, ...]
    reflector: Reflector
    levels: Mapping[str, Level]  # by band
    tol: float
    limits: dict[str, float]  # by dimension
    distribution: str
    seed: int

    def errors(self, number: int) -> RealArray:
        """The random error of every dimension in a sample, which is the same wherever it is solved."""
        generator = np.random.default_rng([self.seed, number])
        count = len(self.limits)
        uniform = self.distribution == "uniform"
        shares = (
            generator.uniform(-1, 1, count) if uniform else np.clip(generator.normal(0, NORMAL_SIGMA, count), -1, 1)
        )
        return shares * list(self.limits.values())

    def single_errors(self, numbers: Sequence[int]) -> RealArray:
        """The errors (N, P) that put each of these dimensions alone at its upper limit."""
        is_chosen = np.array(numbers)[:, None] == np.arange(len(self.limits))
        return np.where(is_chosen, list(self.limits.values()), 0.0)

    def sample(self, number: int) -> Figures | None:
        """The figures of the design with one sample's errors, by a full solve."""
        return self.sample_figures([number], [self.waves(self.errors(number))])[0]

    def sample_figures(self, numbers: Sequence[int], samples: Sequence[Waves | None]) -> list[Figures | None]:
        """The figures of the samples with these numbers, from their `waves`."""
        return self.possible_figures(samples)

    def aligned_figures(self, errors: RealArray, samples: Sequence[Waves | None]) -> list[Figures | None]:
        """The figures of the design with each row of these errors (N, P) and with no others, from its `waves`."""
        return self.possible_figures(samples)

    def refusal(self, number: int) -> str:
        """Why a sample is impossible."""
        try:
            self._solved_with(self.errors(number))
        except InputError as error:
            return str(error)
        return ""

    def machined(self, errors: RealArray, deviations: Sequence[Deviation] = ()) -> Structure:
        """The design with these errors, which are in the order of `limits`, and with these deviations."""
        named = dict(zip(self.limits, errors.tolist(), strict=True))
        return self.workpiece.machined(lambda name, _: named.get(name, 0.0), deviations)

    def waves(self, errors: RealArray) -> dict[str, Scattering] | None:
        """The waves in each band of the design with these errors, by a full solve."""
        with suppress(InputError):
            return self._solved_with(errors)
        return None

    def _solved_with(self, errors: RealArray) -> dict[str, Scattering]:
        with muted_warnings():
            structure = self.machined(errors)
        return {band.name: self.solved(structure, band, self.levels[band.name]) for band in self.bands}

    def solved(self, structure: Structure, band: GoalBand, level: Level) -> Scattering:
        """The waves of a structure at every frequency of a band. Raises InputError if any cannot be solved."""

        def solver(structure: Structure, band: GoalBand) -> Scattering:
            return scatter_at(structure, band.frequencies, band.options(self.tol), level, self.nominal)

        with listening(None):
            return whole_band(structure, band, solver)

    def possible_figures(self, samples: Sequence[Waves | None]) -> list[Figures | None]:
        """The figures that the goals name, of each sample that has waves. A dish file's antenna is solved once."""
        possible = [waves for waves in samples if waves]
        figures: list[dict[str, Columns]] = [{} for _ in possible]
        for band in self.bands if possible else ():
            goals = [goal for goal in self.goals if band.name in goal.bands]
            solves = [waves[band.name] for waves in possible]
            for each, columns in zip(figures, goal_columns_of_each(solves, goals, self.reflector), strict=True):
                each[band_key(band.name)] = {name: columns[name] for name in ("freq_hz", *(g.figure for g in goals))}
        found = iter(figures)
        return [next(found) if waves else None for waves in samples]
