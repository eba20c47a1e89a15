"""Against finite-element values."""

import numpy as np
import pytest
from references import REFERENCE, facts, reference_error, reference_frequencies, reference_pattern

import hornsim

CASES = sorted(
    path.name
    for path in REFERENCE.iterdir()
    if path.is_dir() and not path.name.startswith(("dish", "off", "order", "part", "smooth", "transitions"))
)
LOSSY = [case for case in CASES if case.startswith("lossy")]
ROUNDING = 1e-7  # of the values in the files
pytestmark = pytest.mark.filterwarnings("ignore:the feed has no outside")  # the references end in matched guides too


@pytest.mark.parametrize("tol", [1e-3, 1e-4])
@pytest.mark.parametrize("case", [case for case in CASES if case not in LOSSY])
def test_waves_are_within_the_claimed_error_of_finite_elements(case, tol):
    solution = hornsim.solve(REFERENCE / case / "sections.csv", reference_frequencies(case), tol=tol)
    claimed = solution.columns["error"].max()
    assert reference_error(case, solution) - facts(case)["uncertainty"] - ROUNDING <= claimed <= tol


@pytest.mark.parametrize("case", LOSSY)
def test_wall_loss_agrees_with_finite_elements(case):
    solution = hornsim.solve(REFERENCE / case, reference_frequencies(case))
    assert solution.columns["dissipated"][0] == pytest.approx(facts(case)["dissipated"], rel=0.015)
    assert reference_error(case, solution) < 1e-4


@pytest.mark.filterwarnings("ignore:the aperture is")
@pytest.mark.parametrize("case", [case for case in CASES if (REFERENCE / case / "pattern.csv").exists()])
def test_far_fields_agree_with_finite_elements(case):
    expected = reference_pattern(case)
    last = max(angle for _, angle in expected)
    found = hornsim.pattern(REFERENCE / case / "sections.csv", sorted({f for f, _ in expected}), theta=f"0:{last}:1")
    wanted = np.array([[expected[hertz, angle] for angle in found.theta] for hertz in found.frequencies])
    planes = np.stack([found.e_plane, found.h_plane], axis=2)
    assert np.abs(planes - wanted).max() < 1e-3 * np.abs(wanted).max()


def test_the_papers_method_converges_on_finite_elements_and_knows_its_error():
    case, errors = "rod_7.62x63.5", []
    for modes in (20, 80, 320):
        solution = hornsim.solve(REFERENCE / case, reference_frequencies(case), method="modal", modes=modes, tol=0.1)
        errors.append(reference_error(case, solution))
        assert errors[-1] <= solution.columns["error"].max() + 3e-6 < 2 * errors[-1] + 2e-4
    assert errors[0] > 3 * errors[1] > 9 * errors[2]
