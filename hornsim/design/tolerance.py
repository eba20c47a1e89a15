"""Monte Carlo over machining errors, and each dimension's own effect."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hornsim.design.assess import Figures, band_figures
from hornsim.design.goals import Band, Goal
from hornsim.errors import InputError
from hornsim.figures.reflector import Reflector
from hornsim.geometry.structure import Outline, Section, Structure
from hornsim.progress import listening
from hornsim.reading.horn.run import Machining
from hornsim.reading.load import Source
from hornsim.solver.blocks.levels import Level
from hornsim.solver.scattering import Options, Scattering
from hornsim.solver.solve import scatter_at

Error = Callable[[str, str], float]  # of a dimension, by its name and kind
DISTRIBUTIONS = ("uniform", "normal")


def made(source: Source, highest_hz: float, error: Error) -> Structure:
    """The design as it comes from the workshop. Names that would be equal are numbered."""
    seen: Counter[str] = Counter()

    def numbered(name: str, kind: str) -> float:
        seen[name] += 1
        return error(name if seen[name] == 1 else f"{name} ({seen[name]})", kind)

    if isinstance(source.content, Structure):
        return _made_sections(source.content, source.paths[0].name, numbered)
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


def _made_sections(structure: Structure, file: str, error: Error) -> Structure:
    """A section list does not say what is rod and what is horn. A radius that carries on is one surface."""
    sections, radii = [], {0.0: 0.0}
    for number, section in enumerate(structure.sections, 1):
        walls = [radius for region in section.regions for radius in (region.inner, region.outer)]
        radii = {0.0: 0.0} | {
            radius: radii[radius]
            if radius in radii
            else radius + error(f"{file} section {number} radius {radius:g}", "radius")
            for radius in walls
        }
        length, made_walls = (
            section.length + error(f"{file} section {number} length", "length"),
            [radii[r] for r in walls],
        )
        if length <= 0 or made_walls[0] < 0 or np.diff(made_walls).min() <= 0:
            raise InputError(f"a machining error takes away all of section {number}")
        regions = tuple(
            replace(region, inner=radii[region.inner], outer=radii[region.outer]) for region in section.regions
        )
        sections.append(Section(length, regions))
    outside, shift = structure.outside, math.fsum(section.length for section in sections) - structure.length
    if isinstance(outside, Outline):
        outside = outside.moved(structure.length, shift, radii)
    return replace(structure, sections=tuple(sections), outside=outside)
