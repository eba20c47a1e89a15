"""Monte Carlo over machining errors, and each dimension's own effect."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hornsim.design.assess import Figures, band_figures
from hornsim.design.goals import Band, Goal
from hornsim.errors import InputError
from hornsim.figures.reflector import Reflector
from hornsim.geometry.machined import Error, made_sections
from hornsim.geometry.structure import Structure
from hornsim.progress import listening
from hornsim.reading.horn.run import Machining
from hornsim.reading.load import Source
from hornsim.solver.blocks.levels import Level
from hornsim.solver.scattering import Options, Scattering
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
    level: Level
    tol: float
    limits: dict[str, float]  # by dimension
    distribution: str
    seed: int

    def sample(self, number: int) -> Figures | None:
        """Every dimension is off at random. A sample is the same wherever it is solved."""
        generator, count = np.random.default_rng([self.seed, number]), len(self.limits)
        uniform = self.distribution == "uniform"
        shares = generator.uniform(-1, 1, count) if uniform else np.clip(generator.normal(0, 1 / 3, count), -1, 1)
        return self.solve(
            {name: share * limit for (name, limit), share in zip(self.limits.items(), shares.tolist(), strict=True)}
        )

    def alone(self, name: str) -> Figures | None:
        """One dimension is at its upper limit."""
        return self.solve({name: self.limits[name]})

    def solve(self, errors: Mapping[str, float]) -> Figures | None:
        """Only the columns that goals name are kept."""

        def solver(structure: Structure, band: Band) -> Scattering:
            return scatter_at(structure, band.frequencies, Options(self.tol, band.port), self.level, self.nominal)

        highest = max(float(band.frequencies[-1]) for band in self.bands)
        try:
            with listening(None):
                structure = made(self.source, highest, lambda name, _: errors.get(name, 0.0))
                figures = band_figures(structure, self.bands, self.goals, self.reflector, solver)
        except InputError:
            return None
        wanted = {"freq_hz", *(goal.figure for goal in self.goals)}
        return {key: {name: columns[name] for name in columns if name in wanted} for key, columns in figures.items()}
