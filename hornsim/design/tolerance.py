"""A design with machining errors in it, and its figures."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from hornsim.arrays import RealArray
from hornsim.design.assess import Figures, band_key, goal_columns, whole_band
from hornsim.design.first_order import predicted
from hornsim.design.slopes import WaveSlopes
from hornsim.design.wanted import Band, Goal
from hornsim.errors import InputError
from hornsim.figures.reflector import Reflector
from hornsim.geometry.machined import Error, made_sections
from hornsim.geometry.structure import Structure
from hornsim.progress import listening
from hornsim.reading.horn.run import Machining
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
    return source.content.build(source.overrides, Machining(highest_hz, error=numbered))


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
    """Solves the design with errors in it. A design that the errors make impossible gives None."""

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
    slopes: Mapping[str, WaveSlopes] = field(default_factory=dict)  # by band: these bands take no solve
    may_fail: bool = True  # whether errors must be built to see that they are possible

    def errors(self, number: int) -> RealArray:
        """Every dimension is off at random. A sample is the same wherever it is solved."""
        generator, count = np.random.default_rng([self.seed, number]), len(self.limits)
        uniform = self.distribution == "uniform"
        shares = generator.uniform(-1, 1, count) if uniform else np.clip(generator.normal(0, 1 / 3, count), -1, 1)
        return shares * list(self.limits.values())

    def sample(self, number: int) -> Figures | None:
        """Of the design with that sample's errors."""
        return self.solve(self.errors(number))

    def alone(self, number: int) -> Figures | None:
        """One dimension is at its upper limit."""
        return self.solve((np.arange(len(self.limits)) == number) * np.array(list(self.limits.values())))

    def solve(self, errors: RealArray) -> Figures | None:
        """`errors` are in the order of `limits`."""
        waves = self.waves(errors)
        return self.figures(waves) if waves else None

    def made(self, errors: RealArray) -> Structure:
        """As `made`."""
        named = dict(zip(self.limits, errors.tolist(), strict=True))
        highest = max(float(band.frequencies[-1]) for band in self.bands)
        return made(self.source, highest, lambda name, _: named.get(name, 0.0))

    def waves(self, errors: RealArray) -> dict[str, Scattering] | None:
        """By band."""

        def solver(structure: Structure, band: Band) -> Scattering:
            if band.name in self.slopes:
                return predicted(self.slopes[band.name], errors)
            return scatter_at(structure, band.frequencies, band.options(self.tol), self.levels[band.name], self.nominal)

        try:
            with listening(None):
                is_needed = self.may_fail or len(self.slopes) < len(self.bands)
                structure = self.made(errors) if is_needed else self.nominal
                return {band.name: whole_band(structure, band, solver) for band in self.bands}
        except InputError:
            return None

    def figures(self, waves: Mapping[str, Scattering]) -> Figures:
        """Only the columns that goals name are kept."""
        figures = {}
        for band in self.bands:
            goals = [goal for goal in self.goals if band.name in goal.bands]
            columns = goal_columns(waves[band.name], goals, self.reflector)
            figures[band_key(band.name)] = {name: columns[name] for name in ("freq_hz", *(g.figure for g in goals))}
        return figures
