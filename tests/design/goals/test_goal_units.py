"""Units in goal files: limits, bounds, and the values that a search writes back."""

import math
from pathlib import Path

import numpy as np
import pytest

import hornsim
from hornsim import HornsimWarning, InputError
from hornsim.design.goals.read import read_goals, variables_node
from hornsim.design.optimise.variables import read_variables, with_values
from hornsim.reading.horn.design import read_design

GOAL_DEG = Path(__file__).parents[2] / "data" / "inputs" / "goal_deg"

pytestmark = pytest.mark.filterwarnings("error::hornsim.HornsimWarning")


def goal_file(write, goal="{figure: vswr, max: 2}", more=""):
    return read_goals(write("goals.yaml", f"bands: {{b: 12GHz}}\ngoals: [{goal}]\n{more}"))


def test_degrees_in_a_goal_file_are_degrees_so_both_goals_are_missed():
    goals = read_goals(GOAL_DEG / "goals.yaml")
    assert goals.reflector.half_angle == 16
    taper, width = goals.goals
    assert (taper.limit, width.limit) == (3, 60)
    columns = hornsim.pattern(GOAL_DEG, half_angle=goals.reflector.half_angle).columns
    assert columns[taper.figure] > taper.limit and columns[width.figure] < width.limit


@pytest.mark.parametrize(
    ("figure", "text", "limit"),
    [
        ("phase_centre_mm", "8", 8),
        ("phase_centre_mm", "8mm", 8),
        ("phase_centre_mm", "-1/2in", -12.7),
        ("beamwidth_3db_deg", "0.5rad", math.degrees(0.5)),
        ("cross_pol_db", "-30 dB", -30),
        ("gain_dbi", "20dBi", 20),
        ("noise_temperature_k", "3K", 3),
        ("aperture_efficiency", "70%", 0.7),
        ("freq_hz", "12GHz", 12e9),
    ],
)
def test_a_limit_is_in_its_figures_unit_whatever_the_files(write, figure, text, limit):
    goals = goal_file(write, f"{{figure: {figure}, max: {text}}}", "units: in")
    assert goals.goals[0].limit == pytest.approx(limit)


@pytest.mark.parametrize("goal", ["gain_dbi, min: 20deg", "beamwidth_3db_deg, min: 3dB", "phase_centre_mm, max: 5%"])
def test_a_limit_in_another_figures_unit_is_refused(write, goal):
    with pytest.raises(InputError, match="goals.yaml:2: "):
        goal_file(write, f"{{figure: {goal}}}")


@pytest.mark.parametrize(
    ("goal", "cure"),
    [
        ("cross_pol_db, max: 30", "max: -30"),
        ("return_loss_db, max: -20", "min: 20"),
        ("gaussian_coupling, min: 98", "98%"),
    ],
)
def test_a_limit_that_its_figure_cannot_reach_is_warned_of(write, goal, cure):
    with pytest.warns(HornsimWarning, match=f"write {cure}"):
        goal_file(write, f"{{figure: {goal}}}")


def test_the_reflectors_focus_is_in_the_files_unit(write):
    reflector = goal_file(write, more="units: in\nreflector: {half_angle: 2*atan(1), focus: -2}").reflector
    assert (reflector.half_angle, reflector.focus) == (90, -50.8)


def halfway(write, value, bounds):
    horn = write("horn.yaml", f"parameters: {{x: {value}}}\nsections: [{{radius: 12, length: 20}}]")
    design = read_design(horn)
    variables = read_variables(variables_node(goal_file(write, more=f"variables: {{x: {bounds}}}")), design, {})
    moved = with_values(design, variables.rounded(np.full(len(variables.names), 0.5)))
    return moved.horn.text.split("x: ")[1].split("}")[0]


@pytest.mark.parametrize(
    ("value", "bounds", "written"),
    [
        ("13deg", "[10deg, 20deg]", "15deg"),
        ("13deg", "[0, 20]", "10deg"),
        ("13deg", "[0.1, 0.3]", "11.45916deg"),
        ("13", "[10deg, 20deg]", "15"),
        ("26deg/2", "[10, 20]", "15deg"),
        ("pi/6", "[pi/8, 3*pi/8]", "0.25*pi"),
        ("0.25in", "[5.08, 10.16]", "0.3in"),
        ("1/4in", "[0.2, 0.4]", "0.3in"),
        ("[1in, 30]", "[20.8, 30]", "[1in, 25.4]"),
        ("12GHz", "[11GHz, 14GHz]", "12.5GHz"),
    ],
)
def test_a_variable_is_bounded_and_written_back_in_its_own_unit(write, value, bounds, written):
    assert halfway(write, value, bounds) == written


def test_bounds_of_another_kind_are_refused(write):
    with pytest.raises(InputError, match="a bound of x is an angle, where a length"):
        halfway(write, "0.3mm", "[10deg, 20deg]")
