"""`gradient` against closed forms, and against differences of the commands whose figures it takes."""

import numpy as np
import pytest
from references import table

import hornsim
from hornsim.cli import run

LINE = """outside: guide
parameters: {radius: 0.5in, reach: 30, spare: 7, twice: 2 * reach}
sections: [{radius: radius, length: twice}]
"""
HORN = """outside: flange
parameters: {count: 2, depths: [6.6, 6.1], flare: 20deg, bore: 14mm}
sections:
  - {radius: bore, length: 9}
  - grooves: {count: count, pitch: 3, slot: 2, radius: bore + 1, depth: depths}
  - {radius: bore + 14 * tan(flare), length: 8}
"""
DRAWN = {"depths[2]": (6.1, ""), "flare": (20, "deg"), "bore": (14, "mm")}


def test_the_phase_of_a_line_has_the_derivatives_of_its_closed_form(write, tmp_path):
    horn = write("horn.yaml", LINE)
    assert run(["gradient", str(horn), "--freq", "12GHz", "--figure", "s21_deg", "-o", str(tmp_path)]) == 0
    rows = {row["parameter"]: row for row in table(tmp_path / "gradient.csv")}
    cutoff = 1.8411837813 / 12.7
    beta = np.sqrt((2 * np.pi * 12 / 299.792458) ** 2 - cutoff**2)
    expected = {"radius": -60 * cutoff**2 / (12.7 * beta) * 25.4, "reach": -2 * beta, "spare": 0, "twice": -beta}
    assert {name: np.radians(float(row["slope"])) for name, row in rows.items()} == pytest.approx(expected, rel=1e-3)
    assert [row["unit"] for row in rows.values()] == ["in", "", "", ""]
    assert (tmp_path / "gradient.png").stat().st_size


@pytest.mark.parametrize(
    ("command", "figures", "options"),
    [
        (hornsim.solve, "return_loss_db vswr", {}),
        (hornsim.pattern, "cross_pol_db reflector_efficiency gaussian_waist_mm", {"f_over_d": 0.7}),
        (hornsim.pattern, "tracking_slope_per_deg null_slope_per_deg", {"mode": "TE21"}),
        (hornsim.dish, "gain_dbi g_over_t_db first_sidelobe_db", {"diameter": "1m", "f_over_d": 0.7, "blockage": 50}),
        (hornsim.dish, "tracking_slope_per_deg gain_dbi", {"diameter": "1m", "f_over_d": 0.7, "mode": "TM01"}),
    ],
)
def test_derivatives_are_the_differences_of_the_commands(write, command, figures, options):
    horn, hertz = write("horn.yaml", HORN), [12e9, 13e9]
    found = hornsim.gradient(horn, hertz, figures=figures.split(), **options)
    assert found.parameters == ["count", "depths[1]", "depths[2]", "flare", "bore"]
    for name, (value, unit) in DRAWN.items():
        feeds = (hornsim.load(horn, parameters={name: f"{value + step}{unit}"}) for step in (0.01, -0.01))
        ahead, behind = (command(feed, hertz, **options).columns for feed in feeds)
        for figure, slopes in found.slopes.items():
            expected = (ahead[figure] - behind[figure]) / 0.02
            assert np.isnan(slopes[:, 0]).all()
            assert slopes[:, found.parameters.index(name)] == pytest.approx(expected, abs=0.01 * np.nanmax(abs(slopes)))
            assert found.values[figure] == pytest.approx((ahead[figure] + behind[figure]) / 2, rel=1e-3)


def test_a_parameter_follows_the_one_it_is_worked_out_from_where_two_radii_part(write):
    sections = "[{radius: 12, length: 9}, {radius: b, length: 4}, {radius: a + 4, length: 5}]"
    horn = write("horn.yaml", f"outside: guide\nparameters: {{a: 12, b: a}}\nsections: {sections}")
    ahead, behind = (hornsim.solve(hornsim.load(horn, parameters={"a": a}), 12e9).s[0, 0, 0] for a in (12.002, 12))
    slope = hornsim.gradient(horn, 12e9, figures="s11_im").slopes["s11_im"][0, 0]
    assert slope == pytest.approx((ahead - behind).imag / 0.002, rel=0.01)


@pytest.mark.parametrize(
    ("text", "words", "cure"),
    [
        (HORN, "--figure crosspol_db", "cross_pol_db"),
        (HORN, "--figure edge_taper_db", "--half-angle"),
        (HORN, "--figure g_over_t_db", "--diameter"),
        (HORN, "--figure error", "no figure"),
        (HORN, "--blockage 30", "--diameter"),
        ("sections: [{radius: 12, length: 9}]", "", "no named parameters"),
    ],
)
def test_a_question_with_no_answer_gets_its_cure(write, tmp_path, capsys, text, words, cure):
    line = ["gradient", str(write("horn.yaml", text)), "--freq", "12GHz", "-o", str(tmp_path / "out"), *words.split()]
    assert run(line) == 2
    assert cure in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_the_loss_of_a_plain_guide_rises_with_its_length_as_in_whole_solves_with_a_small_error(write):
    horn = write(
        "horn.yaml", "outside: guide\nconductivity: brass\nparameters: {l: 40}\nsections: [{radius: 11, length: l}]"
    )
    found = hornsim.gradient(horn, "12GHz", figures="insertion_loss_db")
    shorter, longer = (
        hornsim.gradient(hornsim.load(horn, parameters={"l": length}), "12GHz", figures="insertion_loss_db").values
        for length in (39.9, 40.1)
    )
    per_mm = (longer["insertion_loss_db"] - shorter["insertion_loss_db"]).item() / 0.2
    assert found.slopes["insertion_loss_db"].item() == pytest.approx(per_mm, rel=1e-3)
    assert found.errors["insertion_loss_db"].item() < 0.01 * per_mm
