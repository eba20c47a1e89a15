"""Small deviations are solved at the lowest level alone, and across a band from tables."""

import numpy as np
import pytest

import hornsim
from hornsim.chain.solve import scatter_at
from hornsim.solver.blocks.levels import LEVELS
from hornsim.solver.scattering import Options
from hornsim.solver.splicing import distance, widened

TEETH = "[{radius: 16, length: 4}, {radius: 22, length: 3}, {radius: 16, length: 2}, {radius: 15, length: 30}]"
CAVITY = "[{radius: 9.5, length: 10}, {radius: 15, length: 20}, {radius: 9.5, length: 10}]"


@pytest.fixture
def solved(write):
    def solved(sections, deviation, hertz, more="", **options):
        horn = write("horn.yaml", f"outside: guide\n{more}\nsections: {sections}\ndeviations: [{deviation}]")
        return hornsim.solve(horn, hertz, **options)._scattering

    return solved


def at_level(found, number, rows=slice(None)):
    return scatter_at(found.structure, found.frequencies[rows], Options(), LEVELS[number - 1]).s


@pytest.mark.parametrize("size", ["offset: [0.02, 0.01]", "oval: 0.01, angle: 30"])
def test_the_error_covers_the_distance_from_a_fine_solve_of_all_the_orders(solved, size):
    found = solved(TEETH, f"{{of: wall, between: [4, 9], {size}}}", [9e9, 12e9])
    assert (np.abs(found.s - at_level(found, 3)).max(axis=(1, 2)) < found.error - found.second_order).all()
    assert np.linalg.norm(found.s, axis=1).max() < 1 + 1e-14


def test_a_deviation_of_no_size_changes_nothing_behind_a_transition(solved):
    """The two solves of a correction must have the same discretisation, though one has fewer orders."""
    step = "transition: [{rectangular: WR75, length: 5}]"
    none, aligned = (
        solved(TEETH, each, [12e9], step, tol=0.01) for each in ("{of: wall, between: [0, 4], offset: [0, 0]}", "")
    )
    assert distance(none, widened(aligned, none)) < 1e-9


def test_a_resonance_of_another_order_is_taken_to_a_finer_level(solved):
    """The lowest level has this trapped wave a little out of place, and its spike far off."""
    with pytest.warns(hornsim.HornsimWarning, match="another azimuthal order resonates"):
        found = solved(CAVITY, "{of: wall, between: [10, 30], offset: [0.02, 0]}", [11_221_097_529])
    assert np.abs(found.s - at_level(found, 5)).max() < 0.01 < np.abs(found.s - at_level(found, 1)).max()


@pytest.mark.parametrize("more", ["", "conductivity: 1e5"])
def test_tables_across_a_band_give_what_quadrature_at_one_frequency_does(solved, more):
    """The band holds cutoffs and half-wave resonances of the guides, which are poles of their fields."""
    deviation = "{of: wall, between: [7, 25], offset: [0.01, 0.005], oval: 0.005}"
    found = solved(TEETH, deviation, np.linspace(9e9, 13e9, 6), more, tol=0.01)
    others = [n for n, wave in enumerate(found.waves) if wave.mode != "TE11"]
    for row in (0, 3):
        alone = at_level(found, 1, [row, -1])[0, others]
        assert np.abs(found.s[row, others] - alone).max() < 0.01 * np.abs(alone).max()
