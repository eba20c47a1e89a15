"""Holds the error estimate against the true error, on seeded random problems that are meant to be hard."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from hornsim.geometry.outside.kinds import Flange, Wall
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter, scatter_at

Case = tuple[Structure, np.ndarray]


def awkward(random: np.random.Generator) -> Case:
    """Rods, tubes and fillings at one frequency, with steps and lengths from a micrometre up."""
    sections, outer, inner = [], random.uniform(11, 22), 0.0
    for _ in range(random.integers(3, 7)):
        regions: tuple[Region, ...] = (Region(inner, outer, float(random.choice([1, 1, 1, 2.2]))),)
        if sections and random.random() < 0.25:
            split = random.uniform(0.55, 0.8) * outer
            regions = (Region(inner, split), Region(split + 10 ** random.uniform(-1.5, 0.2), outer))
        sections.append(Section(10 ** random.uniform(-3, 1.3), regions))
        outer = float(np.clip(outer + random.choice([-1, 1]) * 10 ** random.uniform(-3, 1), 11, 24))
        inner = float(random.choice([0, inner, 10 ** random.uniform(-1.5, 0.7)]))
    return Structure(tuple(sections)), random.uniform(9e9, 18e9, 1)


def resonant(random: np.random.Generator) -> Case:
    """A badly tuned corrugated horn, which traps modes, on a sweep dense enough to be interpolated."""
    pitch, count = random.uniform(2, 5), random.integers(8, 25)
    slot = pitch * random.uniform(0.5, 0.85)
    radii = np.linspace(12, random.uniform(16, 30), count)
    depths = np.linspace(*random.uniform(4, 10, 2), count)
    rows = [(10.0, 12.0)]
    for radius, depth in zip(radii.tolist(), depths.tolist(), strict=True):
        rows += [(slot, radius + depth), (pitch - slot, radius)]
    low = random.uniform(9e9, 13e9)
    sections = tuple(Section(length, (Region(0.0, radius),)) for length, radius in rows)
    return Structure(sections), np.linspace(low, 1.3 * low, 201)


def radiating(random: np.random.Generator) -> Case:
    """A small stepped horn with a choke, in a flange or with its outside wall, on a short sweep."""
    radii = 12 + np.cumsum([0, *10 ** random.uniform(-0.5, 0.9, 2)])
    sections = [Section(random.uniform(2, 20), (Region(0.0, radius),)) for radius in radii.tolist()]
    lip = float(radii[-1]) + 10 ** random.uniform(-1, 0.3)
    sections.append(Section(random.uniform(2, 9), (*sections[-1].regions, Region(lip, lip + random.uniform(1, 7)))))
    outside = Wall(10 ** random.uniform(-0.5, 0.6)) if random.random() < 0.6 else Flange()
    low = random.uniform(8e9, 13e9)
    return Structure(tuple(sections), outside=outside), np.linspace(low, 1.3 * low, 11)


def wide(random: np.random.Generator) -> Case:
    """Steps and slots 6 to 30 wavelengths across, at one frequency. Some have a rod, or start from a narrow throat."""
    radius, rows = random.uniform(11, 40), [(2.0, 0.0, 1.5)] * (random.random() < 0.3)
    has_rod, depth = random.random() < 0.3, random.uniform(0.3, 1.3) * (random.random() < 0.5)
    for number in range(random.integers(3, 9)):
        rod = random.uniform(0.3, 4) * (has_rod and number > 0 and random.random() < 0.6)
        rows.append((10 ** random.uniform(-1, 0.8), rod, radius + depth * (number % 2)))
        radius *= 1 + random.choice([-1, 1, 1]) * 10 ** random.uniform(-2.5, -1)
    sections = tuple(Section(length, (Region(inner, outer),)) for length, inner, outer in rows)
    return Structure(sections), random.uniform(80e9, 100e9, 1)


def smooth(random: np.random.Generator) -> Case:
    """Up to three curves that flare or narrow, some steeply. Some have a step, rod, filling, loss or outside."""
    radius, rod = random.uniform(10, 18), random.uniform(1, 5) * (random.random() < 0.3)
    sections = [Section(5.0, (Region(rod, radius),))]
    for _ in range(random.integers(1, 4)):
        start = radius + random.uniform(-2, 3) * (random.random() < 0.3)
        radius, rod_ends = random.uniform(10, 22), (rod, random.uniform(1, 5)) if rod else None
        middle, rod = start + (radius - start) * random.uniform(0.3, 0.7), rod_ends[1] if rod_ends else 0.0
        region = Region(float(np.mean(rod_ends or 0)), middle, inner_ends=rod_ends, outer_ends=(start, radius))
        sections.append(Section(10 ** random.uniform(0, 1.4), (region,)))
    outside = (None, Flange(), Wall(random.uniform(0.3, 3)))[random.integers(3)]
    conductivity = 1e6 if random.random() < 0.3 else None
    hertz = random.uniform(9e9, 15e9, 1)
    if random.random() < 0.3:
        filled = replace(sections[1].regions[0], eps_r=random.uniform(1.5, 5))
        sections[1] = replace(sections[1], regions=(filled,))
    return Structure(tuple(sections), outside, conductivity), hertz


def errors(family: Callable[[np.random.Generator], Case], count: int, tols: tuple[float, ...]) -> Iterator[np.ndarray]:
    """(3, frequencies) for each solve: the distance from the finest level, the estimate, and the tolerance."""
    for seed in range(count):
        structure, hertz = family(np.random.default_rng(seed))
        # So tight a tolerance leaves next to nothing to interpolation.
        finest = scatter_at(structure, hertz, Options(tol=1e-9), LEVELS[-1]).s
        for tol in tols:
            found = scatter(structure, hertz, Options(tol=tol))
            yield np.array([np.abs(found.s - finest).max(axis=(1, 2)), found.error, np.full(len(hertz), tol)])
