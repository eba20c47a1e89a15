"""What a goal file can ask for beyond limits on figures: aims, masks, monotonic limits, yield, modes and dishes."""

import numpy as np
import pytest
from references import table
from scipy.optimize import minimize
from transformer import return_loss

import hornsim
from hornsim.design.goals.read import read_goals

pytestmark = pytest.mark.filterwarnings("ignore:the feed has no outside")

LAYER = 'variables: {eps: [1.1, 3.5], "layer[1]": [2, 10]}\n'
BAND = np.linspace(8e9, 11e9, 301)
STEPS = """
    parameters: {r: [11, 12], l: [9, 9]}
    sections:
      - {radius: 10, length: 10}
      - {radius: "r[1]", length: "l[1]"}
      - {radius: "r[2]", length: "l[2]"}
      - {radius: 14, length: 10}
"""
STEP_GOALS = "variables: {r: [10.2, 13.8], l: [3, 14]}\nbands: {x: 10GHz:11GHz:3}\n"
PIPE = "outside: flange\nparameters: {a: 11}\nsections: [{radius: 10, length: 10}, {radius: a, length: 15}]"


def best_of(figure):
    return -minimize(lambda x: -figure(*x), [2, 6], method="Nelder-Mead", options={"xatol": 1e-6}).fun


def test_the_best_worst_return_loss_is_that_of_transmission_lines(search):
    optimum = search(LAYER + "bands: {b: 8GHz:11GHz:2}\ngoals: [{figure: return_loss_db, maximize: worst}]")
    assert optimum.met
    assert optimum.goals[0]["after"] == pytest.approx(best_of(lambda *x: return_loss(BAND, *x).min()), abs=0.03)


def test_the_least_mean_reflection_is_that_of_transmission_lines(search):
    def mean(*x):
        return np.trapezoid(10 ** (-return_loss(BAND, *x) / 10), BAND) / np.ptp(BAND)

    optimum = search(LAYER + "bands: {b: 8GHz:11GHz:13}\ngoals: [{figure: reflected, minimize: mean}]")
    assert optimum.goals[0]["kind"] == "minimize mean"
    assert optimum.goals[0]["after"] == pytest.approx(-best_of(lambda *x: -mean(*x)), rel=0.01)


def test_an_aim_presses_on_a_limit_and_on_a_bound_and_the_report_says_so(search, tmp_path):
    goals = "bands: {b: 9GHz}\ngoals: [{figure: return_loss_db, maximize: worst}]\nworkshop: {greatest_length: 17}"
    optimum = search(LAYER.replace("3.5", "1.5") + goals)
    assert optimum.met
    assert optimum.parameters == pytest.approx({"eps": 1.5, "layer[1]": 5}, abs=0.02)
    assert [row["binds"] for row in table(tmp_path / "out" / "report.csv")] == ["yes", "no"]
    assert [row["bound"] for row in table(tmp_path / "out" / "variables.csv")] == ["max", ""]
    assert "At a bound: eps (max 1.5)" in str(optimum)


def test_an_aim_takes_all_that_a_limit_in_another_band_leaves(search):
    goals = "[{figure: return_loss_db, min: 25, band: low}, {figure: return_loss_db, maximize: worst, band: high}]"
    limit, aim = search(LAYER + f"bands: {{low: 9GHz, high: 11GHz}}\ngoals: {goals}").goals
    kept = {"type": "ineq", "fun": lambda x: return_loss(9e9, *x) - limit["after"]}
    best = minimize(lambda x: -return_loss(11e9, *x), [1.8, 6.5], constraints=kept)
    assert 25 <= limit["after"] <= 25.15 and limit["binds"]
    assert aim["after"] == pytest.approx(-best.fun, abs=0.05)


def test_a_band_drives_its_own_mode(search):
    goals = "bands: {b: {frequencies: 17GHz, mode: TE01}}\ngoals: [{figure: return_loss_db, min: 50}]"
    found = search(LAYER.replace("10]", "5]") + goals).parameters
    assert return_loss(17e9, found["eps"], found["layer[1]"], zero=3.8317059702) >= 50


def test_a_mask_holds_at_every_angle(search, tmp_path):
    corners = "[[40deg, -6dB], [70deg, -15dB], [90deg, -15dB]]"
    optimum = search(f"variables: {{a: [10.5, 18]}}\nbands: {{b: 12GHz}}\ngoals: [{{mask: {corners}}}]", horn=PIPE)
    beam = hornsim.pattern(tmp_path / "out", 12e9, theta="0:90:0.25")
    levels = 20 * np.log10(np.maximum(abs(beam.e_plane), abs(beam.h_plane))[0]) - beam.columns["gain_dbi"]
    over = (levels - np.interp(beam.theta, [40, 70], [-6, -15]))[beam.theta >= 40].max()
    assert optimum.goals[0]["before"] > 0 >= over == pytest.approx(optimum.goals[0]["after"], abs=0.01)


@pytest.mark.parametrize(
    ("goal", "words"),
    [("figure: s21_db, maximize: mean", "no s21_db to maximize"), ("mask: [[95, -30], [180, -30]]", "needs a wall")],
)
def test_a_goal_on_nothing_is_not_met_in_silence(search, goal, words):
    with pytest.warns(hornsim.HornsimWarning, match=f"goals.yaml:3: .*{words}"):
        search(f"variables: {{a: [10.5, 18]}}\nbands: {{b: 12GHz}}\ngoals: [{{{goal}}}]", horn=PIPE)


def test_a_figure_of_a_dish_can_be_an_aim(search, tmp_path):
    goals = "bands: {b: 12GHz}\ndish: {diameter: 1m, f_over_d: 0.5}\ngoals: [{figure: dish_gain_dbi, maximize: worst}]"
    optimum = search("variables: {a: [10.5, 20]}\n" + goals, horn=PIPE)
    feeds = [hornsim.load(tmp_path / "out", parameters={"a": optimum.parameters["a"] + move}) for move in (-1, 0, 1)]
    less, best, more = (hornsim.dish(feed, 12e9, diameter=1000, f_over_d=0.5).columns["gain_dbi"][0] for feed in feeds)
    assert max(less, more) < best == pytest.approx(optimum.goals[0]["after"], abs=1e-3)


@pytest.mark.parametrize("name", ["profile", "r"])
def test_a_monotonic_limit_mends_a_wall_that_falls(search, name):
    goals = f"goals: [{{figure: return_loss_db, min: 10}}]\nworkshop: {{monotonic: {name}}}"
    optimum = search(STEP_GOALS + goals, horn=STEPS.replace("[11, 12]", "[13, 11]"))
    assert optimum.met and optimum.goals[1]["before"] == 2
    assert optimum.parameters["r[1]"] <= optimum.parameters["r[2]"] + 1e-3


def test_a_design_for_yield_has_it_where_one_that_only_meets_its_goal_does_not(search, tmp_path):
    goals = STEP_GOALS + "goals: [{figure: return_loss_db, min: 40}]\n"
    search(goals, "plain", STEPS)
    optimum = search(goals + "machining: {radius: 0.04, yield: 90%}", "sturdy", STEPS)
    plain, sturdy = (
        hornsim.tolerance(tmp_path / name, tmp_path / "goals.yaml", samples=150, seed=5).yield_fraction
        for name in ("plain", "sturdy")
    )
    assert optimum.met and plain < 0.8 and sturdy >= 0.9
    assert optimum.goals[-1]["after"] == pytest.approx(sturdy, abs=0.05)


@pytest.mark.parametrize(
    ("goal", "more", "words"),
    [
        ("figure: vswr, maximize: worst, minimize: mean", "", "keep one"),
        ("figure: tracking_slope_per_deg, min: 0.1", "", "null_slope_per_deg"),
        ("figure: vswr, minimize: best", "", "worst"),
        ("mask: [[20deg, -20dB], [10deg, -30dB]]", "", "out of order"),
        ("mask: [[20deg, 20dB], [30deg, 30dB]]", "", "count from the peak"),
        ("mask: [[20deg, -20dB]]", "", "from one angle to another"),
        ("figure: vswr, max: 2", "machining: {yield: 100%}", "from 50% to 99.9%"),
        ("figure: vswr, max: 2", "machining: {permittivity: 1}", "as in 1%"),
        ("figure: vswr, minimize: worst", "machining: {}", "no required goal"),
        ("figure: vswr, max: 2", "workshop: {monotonic: {r: up}}", "rising"),
    ],
)
def test_what_cannot_be_meant_is_refused_with_its_cure(write, goal, more, words):
    with pytest.raises(hornsim.InputError, match=f"goals.yaml:[23]: .*{words}"):
        read_goals(write("goals.yaml", f"bands: {{b: 12GHz}}\ngoals: [{{{goal}}}]\n{more}"))
