"""What must be true of any part."""

from dataclasses import replace

import numpy as np
import pytest
from random_parts import ring, with_random_parts
from structures import random_structure, solved, stack, wavenumber

from hornsim.errors import InputError
from hornsim.geometry.outside.kinds import Flange, Outline, Wall
from hornsim.geometry.structure import Corner, Part
from hornsim.solver.blocks import subdomains
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.fields import FieldSolution
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter_at
from hornsim.waveguide.series import radiated_power

PIPE, OUTSIDES = stack((15, 0, 60)), [None, Flange(), Wall(2.0)]
CUTOFFS = {"TE11": 1.8411837813, "TM01": 2.4048255577, "TE21": 3.0542369282, "TE01": 3.8317059702}  # times the radius


def assert_alike(first, second):
    assert np.abs(first.s - second.s).max() <= (first.error + second.error).max() < 2e-3


@pytest.mark.parametrize("mode", CUTOFFS)
def test_a_lossy_slab_matches_its_closed_form(mode):
    slab = ring(20, 27, 0, 15, eps_r=2.5, loss_tangent=0.01)
    found, eps = solved(replace(PIPE, parts=(slab,)), 13e9, mode=mode, tol=1e-5), np.array([1, 2.5 - 0.025j])
    beta = np.sqrt(eps * wavenumber(13e9) ** 2 - (CUTOFFS[mode] / 15) ** 2)
    empty, filled = beta if mode.startswith("TE") else eps / beta
    face, passing = (empty - filled) / (empty + filled), np.exp(-14j * beta[1])
    expected = face * (1 - passing) / (1 - face**2 * passing) * np.exp(-40j * beta[0])
    assert found.s[0, found.driven[0], 0] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("conductivity", [None, 1e7])
def test_an_iris_and_a_filling_drawn_as_parts_give_the_answer_of_sections(conductivity):
    drawn = stack((15, 0, 10), (9, 0, 2), (15, 0, 40), (15, 0, 8, 2.1), (15, 0, 5), conductivity=conductivity)
    parts = ring(10, 12, 9, 20, is_metal=True), ring(52, 60, 0, 15, eps_r=2.1)
    first, second = solved(drawn, 9e9), solved(stack((15, 0, 65), conductivity=conductivity, parts=parts), 9e9)
    assert_alike(first, second)
    assert second.dissipated == pytest.approx(first.dissipated, rel=0.05)


@pytest.mark.parametrize("outside", OUTSIDES)
def test_a_part_of_permittivity_one_changes_nothing(outside):
    horn = stack((12, 0, 20), (16, 0, 5), (14, 0, 2), (18, 0, 10), outside=outside)
    bare, filled = solved(horn, 10e9), solved(replace(horn, parts=(ring(0, 45 if outside else 37, 3, 15),)), 10e9)
    assert_alike(bare, filled)
    if outside:
        assert filled.radiation.sum(axis=2) == pytest.approx(bare.radiation.sum(axis=2), abs=2e-3)


def test_the_later_part_wins_and_metal_stays_metal():
    parts = ring(20, 30, 0, 14, is_metal=True), ring(20, 30, 0, 14, eps_r=2.0)
    layered = stack((15, 0, 20), (10, 0, 10), (15, 0, 20), parts=parts)
    assert_alike(solved(layered, 9e9), solved(stack((15, 0, 20), (10, 0, 10, 2.0), (15, 0, 20)), 9e9))


@pytest.mark.parametrize("miss", [-1e-5, 1e-9, 1e-5])
def test_a_ring_that_misses_the_wall_by_rounding_touches_it(miss):
    found = solved(replace(PIPE, parts=(ring(20, 22, 9, 15 + miss, is_metal=True),)), 9e9)
    assert_alike(found, solved(stack((15, 0, 20), (9, 0, 2), (15, 0, 38)), 9e9))


@pytest.mark.parametrize("seed", range(6))
def test_random_parts_conserve_power_and_are_reciprocal(seed):
    structure = with_random_parts(random_structure(seed, outside=OUTSIDES[seed % 3]), seed)
    assert structure.parts
    found = scatter_at(structure, np.array([11e9]), Options(all_modes=True), LEVELS[0])
    s = found.s[0][np.ix_(found.propagating[0], found.propagating[0])]
    assert np.abs(s - s.T).max() < 1e-7
    if structure.outside is None:
        assert np.abs(s.conj().T @ s - np.eye(len(s))).max() < 1e-7
    else:
        radiated = radiated_power(found.radiation, np.pi / 2 if structure.outside == Flange() else np.pi)
        assert radiated[0] + (np.abs(s[:, 0]) ** 2).sum() == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_finite_elements_alone_agree_with_mode_matching(seed):
    structure = random_structure(seed, outside=OUTSIDES[seed])
    assert_alike(solved(structure, 10e9), solved(structure, 10e9, method="fem"))


def test_a_sweep_gives_what_its_frequencies_give_alone():
    lens = Part((Corner(30, 0), Corner(38, 0, (36, 9)), Corner(30, 17)), 2.5)
    horn, hertz = stack((12, 0, 20), (16, 0, 10), outside=Flange(), parts=(lens,)), np.linspace(9e9, 13e9, 41)
    sweep, alone = solved(horn, hertz), solved(horn, hertz[[7, 29]], tol=3e-5)
    assert np.abs(sweep.s[[7, 29], 0, 0] - alone.s[:, 0, 0]).max() < sweep.error.max() + alone.error.max()
    assert sweep.radiation[[7, 29]].sum(axis=2) == pytest.approx(alone.radiation.sum(axis=2), abs=2e-3)


def test_results_vary_smoothly_about_a_design_that_gives_the_sizes():
    def horn(change):
        rod = Part((Corner(12, 0), Corner(50 + change, 0), Corner(45, 4 + change), Corner(20, 6)), 2.1)
        return stack((12, 0, 20), (16 + change, 0, 10 + change), outside=Wall(2.0), parts=(rod,))

    def derivative(step):
        ends = [scatter_at(horn(way * step), np.array([10e9]), Options(), LEVELS[0], horn(0)) for way in (1, -1)]
        return (ends[0].s[0, 0, 0] - ends[1].s[0, 0, 0]) / (2 * step)

    assert derivative(1e-5) == pytest.approx(derivative(1e-2), rel=2e-3)


@pytest.mark.parametrize("outside", [None, Flange()])
def test_the_field_in_a_mesh_of_air_is_that_of_the_bare_feed(outside):
    horn, z, r = stack((12, 0, 20), (16, 0, 30), outside=outside), np.array([5.0, 30, 44]), np.array([1.0, 6, 11, 17])
    meshed, bare = (FieldSolution(replace(horn, parts=parts), 10e9, None) for parts in ((ring(28, 49, 2, 8),), ()))
    expected = bare.inside(z, r)
    assert np.isfinite(expected[..., :3]).all()  # the last radius is in the metal, and a NaN equals a NaN here
    np.testing.assert_allclose(meshed.inside(z, r), expected, atol=3e-3 * np.nanmax(np.abs(expected)))
    if outside:  # within the sphere, and beyond it
        z, r = np.array([56.0, 95.0]), np.array([7.0, 25.0])
        expected, found = bare.outside(z, r, 0.5), meshed.inside(z, r).diagonal(axis1=1, axis2=2)
        np.testing.assert_allclose(found, expected, atol=3e-3 * np.abs(expected).max())


def test_a_mesh_that_cannot_fit_in_memory_is_refused():
    with pytest.raises(InputError, match="mesh would take"):
        solved(stack((12, 0, 20), outside=Flange(), parts=(ring(30, 32, 0, 3e4, eps_r=2.0),)), 10e9)


def test_an_outline_of_many_corners_is_meshed_and_gives_what_currents_on_it_give(monkeypatch):
    disks = [point for z in range(82, 40, -7) for point in ((z, 5.5), (z - 1, 5.5), (z - 1, 2), (z - 7, 2))]
    outside = Outline((*disks, (40, 16), (-5, 16), (-5, 0)))
    feed = stack((14, 0, 25), (14, 2, 15), outside=outside, conductivity=2e7, rod_conductivity=1e6)
    assert subdomains.is_cheaper_meshed(feed, wavenumber(8.45e9))
    meshed = solved(feed, 8.45e9)
    monkeypatch.setattr(subdomains, "is_cheaper_meshed", lambda structure, k: False)
    currents = solved(feed, 8.45e9)
    assert_alike(meshed, currents)
    assert meshed.dissipated == pytest.approx(currents.dissipated, rel=0.05)
    assert meshed.radiation.sum(axis=2) == pytest.approx(currents.radiation.sum(axis=2), abs=3e-3)


@pytest.mark.parametrize("count", [24, 61])
def test_finite_elements_alone_follow_the_many_resonances_of_a_long_cavity(count):
    cavity, hertz = stack((12, 0, 5), (7, 0, 1), (12, 0, 150), (7, 0, 1), (12, 0, 5)), np.linspace(9e9, 13e9, count)
    default, meshed = solved(cavity, hertz), solved(cavity, hertz, method="fem")
    assert (np.abs(default.s - meshed.s).max(axis=(1, 2)) <= default.error + meshed.error).all()
