"""Structures for tests: written out, or drawn at random."""

import numpy as np
from hypothesis import strategies as st

from hornsim.figures.aperture import Radiator
from hornsim.figures.catalogue import workshop
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.geometry.workshop import Workpiece
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter

LIGHT = 299_792_458e3  # mm/s


def stack(*rows, **settings):
    """From rows of (outer, inner, length), with eps_r and loss tangent if wanted."""
    sections = (
        Section(float(length), (Region(float(inner), float(outer), *rest),)) for outer, inner, length, *rest in rows
    )
    return Structure(tuple(sections), **settings)


def solved(structure, *hertz, **options):
    return scatter(structure, np.array(hertz, float).ravel(), Options(**options))


def wavenumber(hertz):
    return 2 * np.pi * np.asarray(hertz) / LIGHT


def shallow_slotted_horn():
    """For 12.96 to 16.85 GHz. The slots are too shallow for the low end, where they trap surface waves."""
    rows = [(12, 0, 10)]
    for radius, depth in zip(np.linspace(12, 21.15, 22), np.linspace(4.01, 5.16, 22), strict=True):
        rows += [(radius + depth, 0, 1.43), (radius, 0, 1.05)]
    return stack(*rows)


def random_structure(seed, regions=True, **settings):
    """Up to five sections with rods, tubes and fillings. TE11 passes its ends from 9 GHz."""
    generator = np.random.default_rng(seed)
    sections = []
    for _ in range(generator.integers(2, 6)):
        outer = generator.uniform(11, 22)
        inner = outer * generator.choice([0, generator.uniform(0.05, 0.45)])
        parts = (Region(inner, outer, float(generator.choice([1, 1, 2.2])) if regions else 1.0),)
        if regions and sections and generator.random() < 0.3:
            middle = generator.uniform(0.55, 0.75) * outer
            parts = (Region(inner, middle), Region(middle + generator.uniform(0.3, 1.5), outer))
        sections.append(Section(generator.uniform(0.5, 15), parts))
    return Structure(tuple(sections), **settings)


def random_smooth(seed, **settings):
    """A guide, a bulging taper and a guide. Some have a tapered rod, or a step. TE11 passes its ends from 9 GHz."""
    generator = np.random.default_rng(seed)

    def wall(low, high):
        start, end = generator.uniform(low, high, 2).tolist()
        return (start + end) / 2 + generator.uniform(-0.2, 0.2) * (high - low), (start, end)

    outer, outer_ends = wall(11, 22)
    inner, inner_ends = wall(2, 6) if generator.random() < 0.4 else (0.0, None)
    taper = Region(inner, outer, inner_ends=inner_ends, outer_ends=outer_ends)
    last = Region(taper.end.inner, taper.end.outer + float(generator.choice([0, 3])))
    regions = (taper.start, taper, last)
    return Structure(tuple(Section(generator.uniform(4, 25), (region,)) for region in regions), **settings)


SEEDS = st.integers(0, 10**6)
HERTZ = st.floats(9e9, 16e9)


def radiating(field, radiated=1.0, dissipated=0.0):
    """A feed of 50 mm radius with this far field."""
    ones = np.ones(len(field.frequencies))
    return Radiator(field, radiated * ones, dissipated * ones, ones, 0 * ones, 50.0)


def workshop_figures(structure):
    """The worst of each kind of dimension, or NaN where there is none."""
    piece = Workpiece(structure)
    return {
        figure.name: (min if figure.quantity.better > 0 else max)(figure.formula(piece).tolist(), default=np.nan)
        for figure in workshop.FIGURES
    }
