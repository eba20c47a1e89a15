"""The triangles fill the open space, whatever touches or nearly touches."""

import math
from dataclasses import replace

import numpy as np
import pytest
from random_parts import ring, with_random_parts
from structures import random_structure, solved, stack

from hornsim.errors import InputError
from hornsim.fem.triangles import triangulation
from hornsim.fem.triangles.shapes import lagrange_at, triangle_rule, with_gradients
from hornsim.fem.triangles.triangulation import triangulate
from hornsim.geometry.parts.domain import Extent, open_domain
from hornsim.geometry.structure import Corner, Part


def areas_by_permittivity(structure):
    found = triangulate(open_domain(structure, Extent(0.0, structure.length)), 0.25, 5_000)
    places, weights = triangle_rule(6)
    along, across = found.nodes() @ with_gradients(lagrange_at, places)[1].mT
    areas, fillings = np.abs((along.conj() * across).imag) @ weights, found.fillings[:, 0]
    return {eps_r: areas[fillings == eps_r].sum() for eps_r in set(fillings)}


def ball(radius, eps_r):
    return Part((Corner(25 - radius, 0), Corner(25 + radius, 0, (25, radius))), eps_r)


@pytest.mark.parametrize("gap", [0.1, 0.01, 0.001])
def test_a_thin_clearance_and_a_thin_coating_keep_their_areas(gap):
    bead = stack((17, 0, 50), parts=(ring(12, 37, 0, 17 - gap, eps_r=2.0),))
    assert areas_by_permittivity(bead)[2.0] == pytest.approx(25 * (17 - gap), abs=1e-8)
    coated = stack((17, 0, 50), parts=(ball(10 + gap, 2.0), ball(10, 3.0)))
    assert areas_by_permittivity(coated)[2.0] == pytest.approx(math.pi / 2 * ((10 + gap) ** 2 - 100), rel=1e-4)


def test_a_ball_that_grazes_the_wall_is_meshed_into_its_cusps():
    areas = areas_by_permittivity(stack((17, 0, 50), parts=(ball(17, 2.0),)))
    assert [areas[2.0], areas[1.0]] == pytest.approx([math.pi / 2 * 17**2, 850 - math.pi / 2 * 17**2], rel=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_random_dielectrics_leave_the_open_area_as_it_was(seed):
    structure = with_random_parts(random_structure(seed), seed)
    structure = replace(structure, parts=tuple(replace(p, is_metal=False, eps_r=6.0) for p in structure.parts))
    expected = sum(s.length * (region.outer - region.inner) for s in structure.sections for region in s.regions)
    assert sum(areas_by_permittivity(structure).values()) == pytest.approx(expected, rel=1e-4)


def test_a_mesher_that_gives_up_names_the_place_and_the_cure(monkeypatch):
    monkeypatch.setattr(triangulation, "_ROUNDS", 1)
    with pytest.raises(InputError, match=r"no mesh could be made near z = [\d.]+ mm, r = .* leave a clear gap"):
        solved(stack((17, 0, 50), parts=(ring(12, 37, 0, 16.9, eps_r=2.0),)), 9e9)
