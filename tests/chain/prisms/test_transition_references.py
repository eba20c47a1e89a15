"""Whole transitions against finite elements in three dimensions, and against a published polariser."""

import numpy as np
import published
import pytest
from references import REFERENCE, facts, reference_error, reference_frequencies, reference_waves

import hornsim
from hornsim.chain.solve import scatter_at
from hornsim.geometry.structure import Region, Section, Structure
from hornsim.geometry.transition.blocks import BoredCone, Prism
from hornsim.geometry.transition.shapes import Circle, Rectangle
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options
from hornsim.solver.solve import scatter


@pytest.mark.parametrize("name", ["step", "overmoded", "racetrack", "septum"])
def test_waves_are_within_the_tolerance_of_finite_elements_and_the_estimate_is_honest(name):
    case = f"transitions/{name}"
    solution = hornsim.solve(REFERENCE / case, reference_frequencies(case))
    claimed = solution.columns["error"].max()
    certain = reference_error(case, solution) - facts(case)["uncertainty"]
    assert claimed <= 1e-3 and certain <= min(1e-3, 2 * claimed)


def test_a_cone_bored_into_wr28_is_near_finite_elements_at_the_first_level():
    expected = reference_waves("transitions/cone")
    guide = Rectangle(7.112, 3.556)
    blocks = Prism(guide, 2), BoredCone(Prism(guide, 16), 1.5, 4.2)
    feed = Structure((Section(2, (Region(0, 4.2),)),), transition=blocks)
    found = scatter_at(feed, np.array([28e9, 38e9]), Options(), LEVELS[0])
    assert found.s[:, :2, 0].ravel() == pytest.approx(list(expected.values()), abs=3e-3)


def as_sections_and_as_blocks(sections, blocks, level, conductivity):
    """Two solutions of one round feed, of which the second is from a transition at this level."""
    hertz, behind = np.array([12e9]), Section(3, (Region(0, 11),))
    expected = scatter(Structure((*sections, behind), conductivity=conductivity), hertz, Options(tol=1e-5))
    feed = Structure((behind,), conductivity=conductivity, transition=blocks)
    return expected, scatter_at(feed, hertz, Options(), LEVELS[level - 1])


@pytest.mark.parametrize("conductivity", [5.8e7, 1e6])
@pytest.mark.parametrize("guides", [[(10.7, 2)], [(8, 2)], [(11, 2), (6, 1)]], ids=["small step", "step", "iris"])
def test_round_steps_have_the_waves_and_the_loss_of_sections(guides, conductivity):
    sections = [Section(length, (Region(0, radius),)) for radius, length in guides]
    blocks = tuple(Prism(Circle(radius), length) for radius, length in guides)
    expected, found = as_sections_and_as_blocks(sections, blocks, 2, conductivity)
    assert found.s[0, :2, 0] == pytest.approx(expected.s[0, :2, 0], abs=3e-4)
    assert found.dissipated == pytest.approx(expected.dissipated, rel=0.012)


@pytest.mark.parametrize("length, loss_share", [(10, 0.02), (1, 0.15)], ids=["shallow", "steep"])
def test_a_round_bored_cone_gives_the_waves_and_the_loss_of_a_smooth_section(length, loss_share):
    cone = Section(length, (Region(0, 10, outer_ends=(9, 11)),))
    expected, found = as_sections_and_as_blocks([cone], (BoredCone(Prism(Circle(2), length), 9, 11),), 1, 2e7)
    assert found.s[0, :2, 0] == pytest.approx(expected.s[0, :2, 0], abs=3e-3)
    assert found.dissipated == pytest.approx(expected.dissipated, rel=loss_share)


def test_a_cone_too_slight_for_the_mesh_has_the_loss_of_a_plain_guide():
    cone = BoredCone(Prism(Circle(2), 10), 11, 11.0001)
    expected, found = as_sections_and_as_blocks([Section(10, (Region(0, 11),))], (cone,), 1, 2e7)
    assert found.dissipated == pytest.approx(expected.dissipated, rel=0.01)


def test_carmas_polariser_leaks_and_reflects_as_little_as_they_found():
    leakage, return_loss = published.polariser([220e9, 240e9, 260e9])
    assert leakage.max() < 0.05 and return_loss.min() > 20
