"""A design with machining errors in it, and its figures."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.goals.assess import Figures, band_key, goal_columns, whole_band
from hornsim.design.goals.goal import Band, Goal
from hornsim.design.tolerance.machined import made_design
from hornsim.errors import InputError, muted_warnings
from hornsim.figures.reflector import Reflector
from hornsim.geometry.machining.sections import Error, made_sections
from hornsim.geometry.structure import Structure
from hornsim.progress import listening
from hornsim.reading.horn.body import WallCuts
from hornsim.reading.horn.design import Assembly
from hornsim.reading.load import Source
from hornsim.solver.blocks.levels import Level
from hornsim.solver.scattering import Scattering
from hornsim.solver.solve import scatter_at

DISTRIBUTIONS = ("uniform", "normal")


def made(source: Source, highest_hz: float, error: Error) -> Structure:
    """The design as it comes from the workshop. Names that would be equal are numbered."""
    seen: Counter[str] = Counter()

    def numbered(name: str, kind: str) -> float:
        seen[name] += 1
        return error(name if seen[name] == 1 else f"{name} ({seen[name]})", kind)

    if isinstance(source.content, Structure):
        return made_sections(source.content, source.paths[0].name, numbered)
    return made_design(Assembly(source.content, source.overrides, WallCuts(highest_hz)), numbered)


def dimensions(source: Source, highest_hz: float, limits: Mapping[str, float]) -> dict[str, float]:
    """Every dimension that has an error, with the greatest size of that error."""
    found = {}

    def note(name: str, kind: str) -> float:
        found[name] = limits[kind]
        return 0.0

    made(source, highest_hz, note)
    return {name: limit for name, limit in found.items() if limit}


@dataclass(frozen=True)
class Study:
    """Solves the design whole, with errors in it. A design that the errors make impossible gives None."""

    source: Source
    nominal: Structure
    bands: tuple[Band, ...]
    goals: tuple[Goal, ...]
    reflector: Reflector
    levels: Mapping[str, Level]  # by band
    tol: float
    limits: dict[str, float]  # by dimension
    distribution: str
    seed: int

    def errors(self, number: int) -> RealArray:
        """Every dimension is off at random. A sample is the same wherever it is solved."""
        generator, count = np.random.default_rng([self.seed, number]), len(self.limits)
        uniform = self.distribution == "uniform"
        shares = generator.uniform(-1, 1, count) if uniform else np.clip(generator.normal(0, 1 / 3, count), -1, 1)
        return shares * list(self.limits.values())

    def singles(self, numbers: Sequence[int]) -> RealArray:
        """(N, P) the errors that put each of those dimensions alone at its upper limit."""
        return (np.array(numbers)[:, None] == np.arange(len(self.limits))) * np.array(list(self.limits.values()))

    def sample(self, number: int) -> Figures | None:
        """Of the design with that sample's errors."""
        waves = self.waves(self.errors(number))
        return self.figures(waves) if waves else None

    def made(self, errors: RealArray) -> Structure:
        """As `made`. `errors` are in the order of `limits`."""
        named = dict(zip(self.limits, errors.tolist(), strict=True))
        highest = max(float(band.frequencies[-1]) for band in self.bands)
        return made(self.source, highest, lambda name, _: named.get(name, 0.0))

    def possible(self, errors: RealArray) -> Structure | None:
        """As `made`, in silence."""
        with suppress(InputError), muted_warnings():
            return self.made(errors)
        return None

    def waves(self, errors: RealArray) -> dict[str, Scattering] | None:
        """By band."""
        if (structure := self.possible(errors)) is not None:
            with suppress(InputError):
                return {band.name: self.solved(structure, band, self.levels[band.name]) for band in self.bands}
        return None

    def solved(self, structure: Structure, band: Band, level: Level) -> Scattering:
        """Raises InputError if it cannot be, at every frequency of the band."""

        def solver(structure: Structure, band: Band) -> Scattering:
            return scatter_at(structure, band.frequencies, band.options(self.tol), level, self.nominal)

        with listening(None):
            return whole_band(structure, band, solver)

    def figures(self, waves: Mapping[str, Scattering]) -> Figures:
        """Only the columns that goals name are kept."""
        figures = {}
        for band in self.bands:
            goals = [goal for goal in self.goals if band.name in goal.bands]
            columns = goal_columns(waves[band.name], goals, self.reflector)
            figures[band_key(band.name)] = {name: columns[name] for name in ("freq_hz", *(g.figure for g in goals))}
        return figures
