"""`hornsim dish` with a dish file."""

import json
import math
import shutil

import numpy as np
import pytest
from references import REFERENCE, table

HORN = "parameters: {bore: 13}\noutside: {wall: 1}\nsections: [{radius: 9.5, length: 20}, {radius: bore, length: 15}]"
DISH = "parameters: {size: 300}\nmain: {diameter: size, f_over_d: 0.5, clearance: 25}"
TAPERED = DISH + "\nfeed: {taper: 12dB}"
QUICK = " --freq 12GHz --jobs 1 --no-plot"


def test_a_folders_dish_file_is_found_and_gives_the_references_cuts_and_a_plot(hornsim_command, tmp_path):
    shutil.copytree(REFERENCE / "dish_offset", tmp_path / "vsat")
    ran = hornsim_command("dish vsat --freq 12GHz --polarisation y --theta 0:10:0.2 --jobs 1")
    assert ran.status == 0 and "warning" not in ran.err and "0.75 m offset paraboloid" in ran.out
    expected = [row for row in table(tmp_path / "vsat" / "cuts.csv") if row["polarisation"] == "y"]
    rows = table(tmp_path / "results" / "dish_cuts.csv")
    assert list(rows[0]) == ["freq_hz", "phi_deg", "theta_deg", "co_dbi", "cross_dbi"]
    for part in ("co", "cross"):
        found = 10 ** (np.array([float(row[f"{part}_dbi"]) for row in rows]) / 20)
        assert found == pytest.approx([float(row[part]) for row in expected], abs=0.25)  # 0.3% of the peak
    assert (tmp_path / "results" / "dish_pattern.png").exists()


def test_set_and_vary_reach_both_files_and_the_focus_is_the_phase_centre(hornsim_command, write, tmp_path):
    write("horn.yaml", HORN), write("dish.yaml", DISH)
    assert hornsim_command("dish --set bore=12.5 --vary size=300:600:2" + QUICK).status == 0
    assert hornsim_command("dish --set bore=12.5 --set size=0.6m" + QUICK).status == 0
    small, large = table(tmp_path / "results" / "vary_dish.csv")
    (alone,) = table(tmp_path / "results" / "dish.csv")
    assert float(large["gain_dbi"]) == pytest.approx(float(alone["gain_dbi"]), abs=1e-4)
    assert float(large["gain_dbi"]) - float(small["gain_dbi"]) == pytest.approx(6.02, abs=0.3)
    assert float(alone["phase_efficiency"]) > 0.995 and float(alone["focus_mm"]) != 0
    assert "size" in json.dumps(json.loads((tmp_path / "results" / "hornsim-record.json").read_text())["runs"]["dish"])


def test_a_dish_file_with_its_own_feed_needs_no_design(hornsim_command, write, tmp_path):
    write("tapered.yaml", TAPERED)
    ran = hornsim_command("dish tapered.yaml --set size=400 --freq 11GHz:12GHz:2 --jobs 1")
    assert ran.status == 0 and not ran.err and "0.4 m offset" in ran.out
    assert (tmp_path / "results" / "dish.png").exists()


@pytest.mark.parametrize(("option", "loss"), [("", math.exp(-((4 * math.pi / 24.983) ** 2))), ("--roughness 0", 1)])
def test_a_roughness_of_zero_overrules_the_files(hornsim_command, write, tmp_path, option, loss):
    write("dish.yaml", TAPERED.replace("clearance", "roughness: 1, clearance"))
    assert hornsim_command(f"dish {option}" + QUICK).status == 0
    assert float(table(tmp_path / "results" / "dish.csv")[0]["roughness_efficiency"]) == pytest.approx(loss, abs=1e-4)


def test_rays_say_when_they_were_not_told_of_the_feeds_shadow(hornsim_command, write):
    write("horn.yaml", HORN)
    ran = hornsim_command("dish --diameter 300 --f-over-d 0.5" + QUICK)
    assert "warning: the feed is 28 mm across" in ran.err and "own shadow, 28 mm" in " ".join(ran.out.split())
    assert "shadow" not in hornsim_command("dish --diameter 300 --f-over-d 0.5 --blockage 28" + QUICK).out


def test_a_reflector_that_is_small_for_physical_optics_is_warned_of(hornsim_command, write):
    write("dish.yaml", TAPERED)
    assert "warning: the main reflector is 6.0 wavelengths" in hornsim_command("dish --set size=150" + QUICK).err


def test_a_dish_that_a_long_feed_passes_through_is_warned_of(hornsim_command, write):
    write("horn.yaml", "outside: {wall: 1}\nsections: [{radius: 9.5, length: 200}]")
    write("dish.yaml", "main: {diameter: 260, f_over_d: 0.3}\nfeed: {backfire: true, focus: 0}")
    err = hornsim_command("dish --tol 0.03" + QUICK).err
    assert "comes beside the feed's body" in err and "of the feed's power reaches the aperture" in err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--model whole", "has an offset"),
        ("--model rays", "has an offset; use --model optics"),
        ("--set size=20m", "limit of 600"),
        ("--set sise=400", "did you mean size"),
        ("--f-over-d 0.4", "--f-over-d has no effect"),
        ("--dish absent.yaml", "absent.yaml: no such file"),
        ("--diameter 1m --f-over-d 0.4 --export cut", "add --model optics"),
        ("--diameter 1m --f-over-d 0.4 --solar-flux 300", "add --model optics"),
        ("--diameter 1m --f-over-d 0.4 --magnification 3 --model optics", "hornsim new --dish cassegrain"),
        ("--roughness -1", "give an rms error"),
        ("--solar-flux -3", "solar flux units"),
        ("--phi 0:360:0.25 --theta 0:180:0.01", "take a longer step"),
        ("--mode TM01 --polarisation rhcp", "no twin"),
    ],
)
def test_bad_input_is_refused_before_any_solve(hornsim_command, write, tmp_path, true_solves, options, words):
    write("horn.yaml", HORN), write("dish.yaml", DISH)
    ran = hornsim_command(f"dish {options}" + QUICK)
    assert ran.status == 2 and words in ran.err
    assert not true_solves and not (tmp_path / "results" / "dish.csv").exists()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Field\n0 1 5 0 3 1 2\n" + "1 0 0 0\n" * 5, "one plane does not fix"),
        ("Field, 11 GHz\n0 1 5 0 3 1 2\n" + "1 0 0 0\n" * 5, "no pattern at 12 GHz"),
        ("Field\n10 1 5 0 3 1 2\n" + "1 0 0 0\n" * 5, "start on its axis"),
    ],
)
def test_a_pattern_that_cannot_be_a_feed_is_refused(hornsim_command, write, content, words):
    write("feed.cut", content), write("dish.yaml", DISH + "\nfeed: {pattern: feed.cut}")
    ran = hornsim_command("dish" + QUICK)
    assert ran.status == 2 and words in ran.err
