"""`--model whole`: a symmetric antenna solved with its feed."""

import numpy as np
import pytest
from references import GEOMETRIES, REFERENCE, facts, table

import hornsim

HORN = "outside: {wall: 1}\nsections: [{radius: 10, length: 40}]\n"
PRIME = "main: {diameter: 150, f_over_d: 0.4}\nfeed: {focus: 0}\n"
PAIR = "main: {diameter: 200, f_over_d: 0.35%s}\nsub: {%s}\nfeed: {focus: 0}\n"
CONIC = "kind: cassegrain, eccentricity: 3, foci: 50, half_angle: 38deg"


def whole(write, dish, horn=HORN, **more):
    return hornsim.dish(write("horn.yaml", horn), 12e9, dish=write("antenna.yaml", dish), model="whole", **more)


def s11(antenna):
    return complex(antenna.columns["s11_re"][0], antenna.columns["s11_im"][0])


@pytest.mark.parametrize("case", ["dish_prime", "dish_cassegrain", "dish_ring_focus"])
def test_the_reflection_and_the_pattern_are_those_of_finite_elements(case):
    found = hornsim.dish(REFERENCE / case, 12e9, model="whole", phi=[0, 45, 90], theta="0:180:0.5")
    rows = [row for row in table(REFERENCE / case / "cuts.csv") if row["polarisation"] == "x"]
    expected = np.reshape([[float(row[part]) for row in rows] for part in ("co", "cross")], (2, 3, -1))
    assert np.abs(found.cuts[0, ..., 360:]) == pytest.approx(expected, abs=1e-4 * expected.max())
    assert s11(found) == pytest.approx(complex(*facts(case)["s11"]), abs=2e-5)
    assert np.isfinite(found.columns["g_over_t_db"]).all()


def test_the_shipped_ring_focus_meets_its_goals():
    found = hornsim.dish(GEOMETRIES / "ring_focus", 10.368e9, model="whole").columns
    assert found["efficiency"] > 0.76 and found["return_loss_db"] > 26


def test_a_hyperboloid_that_is_given_by_its_points_is_the_same_antenna(write):
    radii = np.linspace(0, 1, 15) * 2 * 100 / 9 * 25 / (25 * np.cos(np.radians(38)) - 25 / 3) * np.sin(np.radians(38))
    heights = -25 + 25 / 3 * np.sqrt(1 + radii**2 / (625 - 625 / 9))
    shaped = f"foci: 50, through: {np.column_stack([heights, radii]).tolist()}"
    by_points, conic = (whole(write, PAIR % ("", sub)) for sub in (shaped, CONIC))
    assert s11(by_points) == pytest.approx(s11(conic), abs=1e-4)


def test_a_feed_through_the_main_is_the_limit_of_one_in_a_hole_that_closes(write):
    joined, tight, wide = (s11(whole(write, PAIR % (hole, CONIC))) for hole in ("", ", hole: 22.02", ", hole: 50"))
    assert abs(tight - joined) < 5e-4 < abs(wide - joined) / 10


def test_a_transition_that_changes_nothing_leaves_the_antenna_as_it_was(write):
    longer = "outside: {wall: 1}\ntransition: [{radius: 10, length: 1e-3}]\nsections: [{radius: 10, length: 40}]"
    plain, chained = (whole(write, PRIME, horn, polarisation="rhcp") for horn in (HORN, longer))
    assert s11(chained) == pytest.approx(s11(plain), abs=3e-4)
    assert chained.columns["gain_dbi"] == pytest.approx(plain.columns["gain_dbi"], abs=1e-3)


@pytest.mark.parametrize(
    ("horn", "dish", "words"),
    [
        (HORN.replace("{wall: 1}", "flange"), PRIME, "give it a wall"),
        (HORN.split("\n", 1)[1], PRIME, "give it a wall"),
        (HORN + "deviations: [{of: wall, tilt: [1deg, 0]}]", PRIME, "move its mouth"),
        (HORN, PRIME + "struts: {count: 3, width: 4}", "has struts"),
        (HORN, PRIME + "thickness: 1e-4", "give a thickness from"),
        (HORN, PRIME.replace("150", "30m"), "--model optics"),
        (HORN, PAIR % ("", "kind: gregorian, eccentricity: 0.6, foci: 40, half_angle: 70deg"), "curls inward"),
    ],
)
def test_an_antenna_that_cannot_be_solved_whole_is_refused_with_the_cure(write, horn, dish, words):
    with pytest.raises(hornsim.InputError, match=words):
        whole(write, dish, horn)
