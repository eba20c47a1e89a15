"""Every command takes a feed with deviations."""

import pytest

import hornsim

pytestmark = pytest.mark.filterwarnings("ignore:the aperture is .* wavelengths across")

HORN = """frequencies: 12GHz
parameters: {sideways: 0.05, mouth: 16}
sections: [{radius: 10, length: 8}, {radius: mouth, length: 8}]
deviations: [{of: wall, offset: [sideways, 0], between: [8, 16]}]
"""


@pytest.mark.parametrize(("name", "value"), [("sideways", 0.05), ("mouth", 16)])
def test_a_derivative_is_that_of_two_solves(write, name, value):
    horn = write("horn.yaml", HORN)
    found = hornsim.gradient(horn, figures=["squint_deg"], jobs=1)
    low, high = (
        hornsim.pattern(hornsim.load(horn, parameters={name: value + step}), jobs=1).columns["squint_deg"]
        for step in (-0.01, 0.01)
    )
    assert found.slopes["squint_deg"][:, list(found.parameters).index(name)] == pytest.approx(
        (high - low) / 0.02, rel=0.03
    )


def test_the_error_of_a_derivative_covers_what_the_aligned_feed_lacks(write):
    values = {"sideways": 0.05, "throat": 10, "slot": 19, "mouth": 16, "reach": 8}
    sections = "[{radius: throat, length: reach}, {radius: slot, length: 3}, {radius: mouth, length: 8}]"
    deviation = "{of: wall, offset: [sideways, 0], between: [reach, aperture]}"
    horn = write(
        "horn.yaml", f"frequencies: 12GHz\nparameters: {values}\nsections: {sections}\ndeviations: [{deviation}]"
    )
    found = hornsim.gradient(horn, figures=["cross_pol_db"], tol=3e-3)
    slopes, errors = found.slopes["cross_pol_db"][0], found.errors["cross_pol_db"][0]
    for slope, error, (name, value) in zip(slopes, errors, values.items(), strict=True):
        low, high = (
            hornsim.pattern(hornsim.load(horn, parameters={name: value + step}), tol=3e-3).columns["cross_pol_db"][0]
            for step in (-0.01, 0.01)
        )
        assert abs(slope - (high - low) / 0.02) < error < 0.15 * abs(slopes).max()


def test_a_search_can_vary_a_deviation(write, tmp_path):
    goals = "variables: {sideways: [0.005, 0.1]}\nbands: {a: 12GHz}\ngoals: [{figure: squint_deg, max: 0.01}]"
    found = hornsim.optimize(
        write("horn.yaml", HORN), write("goals.yaml", goals), tmp_path / "found", plot=False, jobs=1
    )
    assert found.parameters["sideways"] < 0.05


@pytest.mark.parametrize("command", ["fields", "draw -o feed.png", "tolerance --samples 3 --no-plot"])
def test_a_command_runs(hornsim_command, write, command):
    write("horn.yaml", HORN)
    assert hornsim_command(command).status == 0


def test_in_a_dish_a_feed_that_is_off_centre_gives_the_beam_of_one_that_is_shifted(write):
    horn = "frequencies: 12GHz\noutside: flange\nsections: [{radius: 10, length: 8}, {radius: 14, length: 8}]\n"
    main = "main: {diameter: 300, f_over_d: 0.5}\n"
    moved = hornsim.dish(
        write("moved.yaml", horn + "deviations: [{of: wall, offset: [2, 0]}]"),
        dish=write("dish.yaml", main + "feed: {focus: 0}"),
    )
    shifted = hornsim.dish(
        write("horn.yaml", horn), dish=write("shifted.yaml", main + "feed: {focus: 0, shift: [2, 0, 0]}")
    )
    assert shifted.columns["squint_deg"][0] > 0.5  # the 0.76° that the shift subtends, times the beam deviation factor
    for figure in ("squint_deg", "gain_dbi"):
        assert moved.columns[figure] == pytest.approx(shifted.columns[figure], abs=0.01)
