"""Parts, and the method that meshes everything, against values from another finite-element program."""

import numpy as np
import pytest
from references import REFERENCE, facts, reference_error, reference_frequencies, reference_pattern

import hornsim

CASES = sorted(path.name for path in REFERENCE.glob("part_*"))
ROUNDING = 1e-7  # of the values in the files

pytestmark = pytest.mark.filterwarnings("ignore::hornsim.HornsimWarning")


@pytest.mark.parametrize(
    ("case", "method"),
    [(case, "edge") for case in CASES]
    + [(case, "fem") for case in ("coax_both_steps", "open_guide_wall", "smooth_spline", "lossy_rod")],
)
def test_meshed_feeds_are_within_the_claimed_error_of_the_reference(case, method):
    solution = hornsim.solve(REFERENCE / case, reference_frequencies(case), method=method)
    claimed = solution.columns["error"].max()
    assert reference_error(case, solution) - facts(case)["uncertainty"] - ROUNDING <= claimed <= 1e-3
    if "dissipated" in facts(case):
        assert solution.columns["dissipated"][0] == pytest.approx(facts(case)["dissipated"], rel=0.01)


@pytest.mark.parametrize("case", ["part_lens", "part_lossy_window", "part_small_dish"])
def test_the_far_field_of_parts_agrees_with_the_reference(case):
    expected = reference_pattern(case)
    last = max(angle for _, angle in expected)
    found = hornsim.pattern(REFERENCE / case, reference_frequencies(case), theta=f"0:{last}:1")
    wanted = np.array([[expected[hertz, angle] for angle in found.theta] for hertz in found.frequencies])
    assert np.abs(np.stack([found.e_plane, found.h_plane], axis=2) - wanted).max() < 3e-4 * np.abs(wanted).max()


def test_the_far_field_of_a_wide_sweep_is_that_of_its_frequencies_alone():
    rod, hertz = REFERENCE / "part_polyrod", np.linspace(9.1e9, 12e9, 17)
    sweep, alone = (hornsim.pattern(rod, each, theta="0:180:5") for each in (hertz, hertz[[5, 11]]))
    assert np.abs(sweep.e_plane[[5, 11]] - alone.e_plane).max() < 5e-4 * np.abs(alone.e_plane).max()
