"""Parts for tests: written out, or drawn at random so that they touch and nearly touch."""

import warnings
from dataclasses import replace

import numpy as np

from hornsim.errors import InputError
from hornsim.geometry.parts.checks import check_parts
from hornsim.geometry.structure import Corner, Part


def ring(start, stop, inner, outer, **material):
    """Of rectangular section."""
    return Part((Corner(start, inner), Corner(stop, inner), Corner(stop, outer), Corner(start, outer)), **material)


def with_random_parts(structure, seed):
    """Up to three. Many of their points lie on the walls, the planes and one another, or miss them by a little."""
    generator = np.random.default_rng(seed)
    planes = np.cumsum([0, *(section.length for section in structure.sections)]).tolist()
    radii = [radius for s in structure.sections for region in s.regions for radius in (region.inner, region.outer)]
    reach = structure.length + 15 * (structure.outside is not None)

    def place(marks, most):
        miss = generator.choice([0, 0, 1e-9, 1e-4, 1e-3, 0.02]) * generator.choice([-1, 1])
        value = generator.choice(marks) + miss if generator.random() < 0.5 else generator.uniform(0, most)
        return float(np.clip(value, 0, most))

    for _ in range(generator.integers(1, 4)):
        (start, stop), (inner, outer) = (sorted(place(*axis) for _ in "ab") for axis in ((planes, reach), (radii, 25)))
        corners = list(ring(start, stop, inner, outer).outline)
        kind = generator.integers(4)
        if kind == 1:
            del corners[generator.integers(4)]
        elif kind == 2:
            corners[2] = Corner(stop, outer, ((start + stop) / 2, place(radii, 25)))
        elif kind == 3:
            corners[1] = Corner(stop, inner, (place(planes, reach), (inner + outer) / 2))
        material = {"is_metal": True} if generator.random() < 0.4 else {"eps_r": generator.uniform(1, 5)}
        longer = replace(structure, parts=(*structure.parts, Part(tuple(corners), **material)))
        try:
            with warnings.catch_warnings(action="ignore"):
                check_parts(longer)
        except InputError:
            continue
        structure, planes, radii = longer, [*planes, start, stop], [*radii, inner, outer]
    return structure
