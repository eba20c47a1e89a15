"""What a report says is what the other commands find."""

import html

import numpy as np
import pytest
from references import GEOMETRIES
from report_page import GOALS, HORN, Page

import hornsim

SPIKES = GEOMETRIES.parent / "tests" / "data" / "inputs" / "hidden_spikes.yaml"
DISH = "main: {diameter: 300, f_over_d: 0.6}\nfeed: {focus: -3}"


def value(cell):
    return float(cell.split()[0].replace("−", "-"))


def test_without_goals_it_judges_nothing_and_has_the_curves_of_solve_and_pattern(report):
    ran = report()
    assert (ran.status, "warning" in ran.err) == (0, False)
    assert "nothing is judged" in ran.page.text("verdict")
    gigahertz, loss = ran.page.curves("Return loss")["Return loss"]
    assert gigahertz == pytest.approx(np.linspace(11, 12, 11))
    assert loss == pytest.approx(hornsim.solve("horn.yaml").columns["return_loss_db"], abs=0.02)
    beam = hornsim.pattern("horn.yaml", "11.5GHz")
    theta, level = ran.page.curves("Realised gain, 11.5 GHz")["E-plane"]
    assert theta == pytest.approx(beam.theta)
    assert level == pytest.approx(20 * np.log10(np.abs(beam.e_plane[0])), abs=0.02)
    assert "hornsim report" in ran.page.text("model") and "--jobs" not in ran.page.text("model")


def test_each_goal_has_its_worst_value_its_margin_and_its_verdict(report, write):
    more = "- {figure: gain_dbi, min: 40}\n      - {figure: vswr, max: 1.001, optional: true}"
    write("goals.yaml", f"{GOALS}      {more}\n    workshop: {{greatest_length: 40}}")
    ran = report()
    assert ran.status == 3
    assert ran.page.text("verdict").startswith("1 of 4 goals is missed")
    rows = ran.page.rows("verdict")
    assert [row[-1] for row in rows.values()] == ["Met", "Missed", "Missed (optional)", "Met"]
    least = hornsim.pattern("horn.yaml").columns["gain_dbi"].min()
    assert [value(rows["Realised gain"][n]) for n in (2, 4)] == pytest.approx([least, least - 40], abs=0.02)
    assert rows["Length"][1:5] == ["≤ 40 mm", "36.00 mm", "", "+4.00 mm"]
    assert ran.page.curves("Realised gain (dBi)")["Goal: at least"][1].tolist() == [40, 40]


def test_a_band_within_another_is_shown_as_a_part_of_it(report, write):
    bands = GOALS.replace("12GHz:2}", "12GHz:2, centre: 11.55GHz}")
    write("goals.yaml", f"{bands}      - {{figure: gain_dbi, min: 5, band: centre}}")
    page = report().page
    assert len(page.bands) == 1
    assert [each.tolist() for each in page.curves("Realised gain (dBi)")["Goal: at least"]] == [[11.55], [5]]


def test_a_goal_that_is_only_just_missed_does_not_read_as_met(report, write):
    write("goals.yaml", f"{GOALS}    workshop: {{greatest_length: 35.9996}}")
    assert report().page.rows("verdict")["Length"][4:] == ["−0.0004 mm", "Missed"]


def test_a_resonance_between_the_points_misses_the_goal_and_is_on_the_curve(report, write):
    write("spike.yaml", "bands: {k: 18GHz:18.2GHz:2}\ngoals: [{figure: return_loss_db, min: 3}]")
    ran = report(f"{SPIKES} --goals spike.yaml")
    assert ran.status == 3
    # Finite elements give 0.03 dB at 18.088 GHz.
    curves = ran.page.curves("Return loss")
    for gigahertz, loss in (curves["Resonance"], curves["Return loss"]):
        assert loss[np.abs(gigahertz - 18.088).argmin()] <= 0.03


@pytest.mark.parametrize("earlier", ["", "solve --no-plot --jobs 1"])
def test_the_worst_return_loss_between_a_few_points_is_shown(report, hornsim_command, earlier):
    design = f"{SPIKES} --freq 19GHz:23GHz:2"
    assert not earlier or hornsim_command(f"{earlier} {design}").status == 0
    dense = hornsim.solve(SPIKES, np.linspace(19e9, 23e9, 101)).columns["return_loss_db"]
    ran = report(design)
    assert value(ran.page.rows("summary")["Return loss (dB)"][0]) == pytest.approx(dense.min(), abs=0.05)
    assert ("used: the S-parameters" in ran.err) == bool(earlier)


def test_a_missed_tolerance_is_in_the_verdict_and_the_exit_status(report, write):
    write("horn.yaml", f"{HORN}    deviations: [{{of: wall, between: [10, 22], offset: [1.5, 0]}}]")
    ran = report("--freq 11GHz --tol 1e-4")
    assert (ran.status, "warning: the tolerance" in ran.err) == (3, True)
    assert "did not reach the accuracy" in ran.page.text("verdict")
    assert "Cross-polar, φ = 90°" in ran.page.curves("Realised gain, 11 GHz")


def test_one_frequency_and_no_outside_give_a_table_and_say_what_is_left_out(report, write):
    write("horn.yaml", HORN.replace("outside: flange", ""))
    page = report("--freq 11GHz").page
    assert "Frequency (GHz)" not in page.source
    assert "The reflection at the open mouth" in page.text("model")
    assert "this one is 1.47 at" in page.text("model")  # 40 mm over 27.25 mm


def test_a_feed_that_ends_in_a_guide_has_its_insertion_loss_and_no_pattern(report, write):
    write("horn.yaml", HORN.replace("flange", "guide"))
    assert list(report().page.rows("summary")) == ["Return loss (dB)", "Insertion loss (dB)"]


def test_a_horn_that_ends_in_a_guide_has_its_beam_if_a_goal_is_on_that(report, write):
    write("horn.yaml", HORN.replace("flange", "guide"))
    write("goals.yaml", "bands: {one: 12GHz}\ngoals: [{figure: gain_dbi, min: 5}]")
    assert "Beamwidth at −10 dB, H-plane (°)" in report().page.rows("summary")


def test_an_antenna_solved_whole_has_its_own_return_loss_in_the_summary(report, write):
    write("horn.yaml", "outside: {wall: 1}\nsections: [{radius: 9.5, length: 20}]")
    write("dish.yaml", "main: {diameter: 130, f_over_d: 0.4}\nfeed: {focus: 0}")
    write("goals.yaml", "bands: {one: 12GHz}\ngoals: [{figure: return_loss_db, min: 1}]\ndish: {model: whole}")
    (shown,) = report("--tol 0.01").page.rows("summary")["Antenna: return loss, with the echo (dB)"]
    whole = hornsim.dish("horn.yaml", 12e9, model="whole", tol=0.01).columns["return_loss_db"]
    assert float(shown) == pytest.approx(whole[0], abs=0.05)


def test_a_figure_that_some_frequencies_lack_is_not_given_for_the_whole_band(report, write):
    write("horn.yaml", HORN.replace("{radius: 14, length: 12}, ", ""))
    assert np.isnan(hornsim.pattern("horn.yaml").columns["beamwidth_10db_e_deg"][[0, -1]]).tolist() == [True, False]
    assert report().page.rows("summary")["Beamwidth at −10 dB, E-plane (°)"][0].endswith("in part of the band")


def test_each_band_of_a_feed_with_two_ports_has_a_section(report, write):
    tube = "sections: [{regions: [{outer: 3.5}, {inner: 4, outer: 14}], length: 10}, {radius: 14, length: 10}]"
    write("horn.yaml", f"outside: flange\n{tube}")
    low, high = report("--freq 8.4GHz --freq 8.5GHz --freq 32GHz").page.bands
    assert low.startswith("8.4 to 8.5 GHz Driven at port 2")
    assert high.startswith("32 GHz Driven at port 1")


def test_an_antenna_stands_under_its_masks_and_is_solved_again_when_its_file_changes(report, write, hornsim_command):
    write("dish.yaml", DISH)
    write("goals.yaml", "bands: {b: 12GHz}\ngoals: [{mask: [[60deg, 20dBi], [180deg, 10dBi]], on: antenna}]")
    assert hornsim_command("dish --freq 12GHz --no-plot --jobs 1").status == 0
    ran = report()
    assert (ran.status, "used: the antenna from results" in ran.err) == (0, True)
    gain = hornsim.load_results("results")["dish"]["gain_dbi"][0]
    curves = ran.page.curves("Both polarisations")
    assert curves["φ = 90°"][1].max() == pytest.approx(gain, abs=0.05)
    assert curves["ITU-R S.465"][1][-1] == -10
    assert curves["Co-polar mask"][1][-2:].tolist() == [20, 10]
    write("dish.yaml", DISH.replace("300", "330"))
    wider = value(report().page.rows("summary")["Antenna: realised gain (dBi)"][0])
    assert wider == pytest.approx(gain + 20 * np.log10(1.1), abs=0.2)


def test_a_measurement_lies_over_a_calculation_at_its_own_frequencies(report, write):
    write("bench.s1p", "# GHz S DB R 50\n11.23 -20 0\n11.77 -10 0\n40 -1 0")
    page = report("--measured bench.s1p").page
    curves = page.curves("S11")
    assert curves["bench.s1p"][1].tolist() == [-20, -10, -1]
    expected = hornsim.solve("horn.yaml", [11.23e9, 11.77e9]).columns["s11_db"]
    assert curves["Calculation"][1] == pytest.approx(expected, abs=0.02)
    assert "Not compared: 1 of the 3 points" in page.text("measurement")


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ("-o horn.yaml", "end its name in .html"),
        ("--measured far.s1p", "give its frequencies with --freq"),
        ("--measured missing.s1p", "missing.s1p"),
        ("--normalise", "--measured"),
        ("--results nowhere", "no such folder"),
        ("--goals wanted.yaml --port 1", "leave out --port"),
        ("--goals wanted.yaml --half-angle 30", "the goal file gives the reflector"),
        ("--freq 1GHz", "below the TE11 cutoff"),
    ],
)
def test_bad_input_is_refused_and_the_earlier_page_stays(report, write, options, cure):
    earlier = write("report.html", "earlier")
    write("far.s1p", "# GHz S DB R 50\n40 -1 0")
    write("wanted.yaml", GOALS)
    ran = report(options)
    assert (ran.status, cure in ran.err, earlier.read_text()) == (2, True, "earlier")


def test_the_python_call_on_the_page_makes_the_same_page(report, tmp_path):
    found = hornsim.report(hornsim.load("horn.yaml", parameters={"mouth": 21}), "11GHz", half_angle=40)
    assert (found.met, found.converged) == (True, True)
    found.save("first.html")
    first = Page(tmp_path / "first.html")
    exec(first.root.find(".//pre").text, {"hornsim": hornsim})
    assert Page(tmp_path / "report.html").source == first.source


def test_the_python_call_on_the_page_reads_a_table_as_it_was_read(report, write, tmp_path):
    feed = hornsim.load(write("wall.csv", "z_mm,r_mm\n0,10\n20,10\n"), outside="flange")
    hornsim.report(feed, 12e9).save(tmp_path / "page.html")
    assert "wall.csv', outside='flange')" in html.unescape((tmp_path / "page.html").read_text(encoding="utf-8"))
