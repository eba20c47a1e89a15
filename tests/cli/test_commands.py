import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread
from references import GEOMETRIES, REFERENCE, reference_waves, table

import hornsim

STEP = "sections: [{radius: 14, length: 10}, {radius: 40, length: 10}]"


def test_merge_solve_and_pattern_run_as_typed_in_a_copy_of_the_xka_feed(hornsim_command, tmp_path):
    assert hornsim_command("new --example xka_feed").status == 0
    assert "sections" in hornsim_command("merge").out
    solved = hornsim_command("solve --freq 8.45e9")
    assert solved.status == 0
    assert "warning" not in solved.err
    assert "TE11 79.9%" in solved.out
    found = hornsim_command("pattern")
    assert found.status == 0
    assert "last solve" in found.err
    results = tmp_path / "results"
    assert {path.name for path in results.iterdir()} == {
        *("sparams.csv", "modes.csv", "sparams.s2p", "pattern.csv", "metrics.csv", "pattern.cut"),
        *("sparams.png", "pattern.png", "cross_section.png", "hornsim-record.json"),
    }
    assert all(imread(path).std() > 0.01 for path in results.glob("*.png"))
    row = table(results / "sparams.csv")[0]
    expected = reference_waves("xka_feed")[8.45e9, 1, "TE11", 1, "TE11"]
    assert complex(float(row["s11_re"]), float(row["s11_im"])) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve --freq 8.45", "write 8.45GHz"),
        ("solve --freq 1GHz", "horn.yaml: 1 GHz is below the TE11 cutoff"),
        ("solve", "--freq"),
        ("solve --freq 1e9:2e9:100001", "limit of 100,000 frequencies"),
        ("solve --freq 900GHz", "limit of 100 wavelengths"),
        ("solve --freq 9GHz --port 2", "only port 1"),
        ("solve --freq 9GHz --modes 40", "--method modal"),
        ("solve --freq 9GHz --tol nan", "finite"),
        ("solve --freq 9GHz --set a=1", "no parameter 'a'"),
        ("solve --freq 9GHz -o horn.yaml", "is a file's name"),
        ("solve missing.csv --freq 9GHz", "no such file"),
        ("pattern --freq 9GHz --theta 0:90", "START:STOP:STEP"),
        ("pattern --freq 9GHz --theta 0:90:1e-9", "limit"),
        ("merge -o horn.yaml", "would replace"),
        ("draw -o a.png -o b.jpg", "must end in"),
        ("new --band 9GHz:10GHz --gain 20", "a design here already"),
        ("new --example ku_hron -o other", "did you mean ku_horn"),
        ("optimize", "no goal file"),
        ("slove", "solve"),
    ],
)
def test_bad_input_exits_2_with_its_cure_and_writes_nothing(hornsim_command, write, tmp_path, line, words):
    write("horn.yaml", STEP)
    ran = hornsim_command(line)
    assert (ran.status, ran.out) == (2, "")
    assert words in ran.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"horn.yaml": STEP}


def test_a_tolerance_out_of_reach_exits_3_with_the_results_written(hornsim_command, write, tmp_path):
    write("horn.yaml", STEP)
    ran = hornsim_command("solve --freq 9GHz --tol 1e-12 --no-plot")
    assert ran.status == 3
    assert "was not reached" in ran.err
    assert 1e-12 < float(table(tmp_path / "results" / "sparams.csv")[0]["error"]) < 1e-6


def test_a_fixed_mode_count_fails_only_a_tolerance_that_was_asked_for(hornsim_command, write):
    write("horn.yaml", STEP)
    line = "solve --freq 9GHz --method modal --modes 8 --no-plot"
    assert (hornsim_command(line).status, hornsim_command(line + " --tol 1e-3").status) == (0, 3)


def test_a_new_solve_takes_away_the_files_that_it_outdates(hornsim_command, write, tmp_path):
    write("horn.yaml", STEP)
    write("results/notes.txt", "mine")
    hornsim_command("solve --freq 9GHz")
    write("horn.yaml", "outside: flange\n" + STEP)
    hornsim_command("solve --freq 9GHz --no-plot")
    assert {path.name for path in (tmp_path / "results").iterdir()} == {
        "sparams.csv",
        "modes.csv",
        "sparams.s1p",
        "hornsim-record.json",
        "notes.txt",
    }


def test_pattern_takes_the_designs_frequencies_after_a_long_sweep_and_warns_of_a_small_aperture(
    hornsim_command, write, tmp_path
):
    write("horn.yaml", "frequencies: [7GHz, 9GHz]\n" + STEP)
    hornsim_command("solve --freq 8GHz:9GHz:50 --no-plot")
    ran = hornsim_command("pattern --f-over-d 1")
    assert "the design's own" in ran.err
    assert "1.9 wavelengths across" in ran.err
    assert [row["freq_hz"] for row in table(tmp_path / "results" / "metrics.csv")] == ["7000000000", "9000000000"]
    assert (tmp_path / "results" / "metrics.png").exists()


def test_each_band_of_the_lc_feed_is_driven_from_its_own_port():
    found = hornsim.solve(GEOMETRIES / "lc_feed", tol=1e-2)
    assert found.columns["port"].tolist() == [2, 1]
    assert found.converged
    assert found.columns["return_loss_db"].min() > 20


@pytest.mark.parametrize("name", ["ku_horn", "ring_loaded_horn", "potter_horn", "choke_feed", "protruding_rod"])
def test_a_shipped_design_is_a_working_feed(name):
    feed = hornsim.load(GEOMETRIES / name)
    middle = np.median(feed.frequencies)
    assert hornsim.solve(feed, middle, tol=1e-2).columns["return_loss_db"][0] > 15
    assert hornsim.pattern(feed, middle, tol=1e-2).columns["cross_pol_db"][0] < -25


@pytest.mark.filterwarnings("error::hornsim.HornsimWarning")
@pytest.mark.parametrize("name", ["ku_horn", "rod_experiment"])
def test_a_shipped_design_with_no_outside_gives_no_warning(name):
    feed = hornsim.load(GEOMETRIES / name)
    assert hornsim.solve(feed, tol=1e-2).converged
    assert hornsim.pattern(feed, feed.frequencies[0], tol=1e-2).converged


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a shell")
def test_the_batch_script_solves_the_papers_four_rods(tmp_path):
    hornsim.new(tmp_path, example="rod_experiment")
    script = f'hornsim() {{ "{sys.executable}" -m hornsim "$@"; }}; . "$0"'  # this hornsim, whichever is on the path
    environment = os.environ | {"PYTHONPATH": str(GEOMETRIES.parent)}
    command = ["sh", "-c", script, tmp_path / "run_all.sh", "--no-plot"]
    subprocess.run(command, env=environment, check=True, capture_output=True)
    assert len(list(tmp_path.glob("results/*/sparams.csv"))) == 4
    found = {float(row["freq_hz"]): row for row in table(tmp_path / "results" / "10.16x76.2" / "sparams.csv")}
    (hertz, *_), expected = next(item for item in reference_waves("rod_10.16x76.2").items() if item[0][0] in found)
    assert complex(float(found[hertz]["s11_re"]), float(found[hertz]["s11_im"])) == pytest.approx(expected, abs=1e-3)


@pytest.mark.filterwarnings("error::hornsim.HornsimWarning")
@pytest.mark.parametrize("name", ["lens_horn", "dielectric_rod", "splash_plate"])
def test_a_shipped_design_with_parts_is_matched_and_has_its_beam_on_the_axis(name):
    feed = hornsim.load(GEOMETRIES / name)
    assert hornsim.solve(feed, 12.2e9, tol=1e-2).columns["return_loss_db"][0] > 13
    assert hornsim.pattern(feed, 12.2e9, tol=1e-2).columns["boresight_gain_dbi"][0] > 15


@pytest.mark.filterwarnings("error::hornsim.HornsimWarning")
def test_the_tracking_horns_script_gives_a_beam_and_a_null_on_its_dish(hornsim_command, tmp_path):
    hornsim.new(tmp_path, example="tracking_horn")
    line = next(line for line in (tmp_path / "dish.sh").read_text().splitlines() if line.startswith("  hornsim"))
    for mode in ("TE11", "TE21"):
        more = "--freq 8.2GHz --tol 1e-2 --no-plot --jobs 1"
        ran = hornsim_command(line.replace("hornsim", "").replace("$mode", mode).replace('"$@"', more))
        assert (ran.status, "warning" in ran.err) == (0, False)
    (total,), (difference,) = (table(tmp_path / "results" / mode / "dish.csv") for mode in ("TE11", "TE21"))
    assert float(total["efficiency"]) > 0.7
    assert float(difference["peak_theta_deg"]) < float(total["beamwidth_3db_deg"])
    assert float(difference["boresight_gain_dbi"]) < float(difference["gain_dbi"]) - 100


def test_fields_draws_a_rod_that_stands_out(hornsim_command, tmp_path):
    assert hornsim_command("fields --freq 8.45GHz", REFERENCE / "protruding_rod_wall").status == 0
    assert imread(tmp_path / "results" / "fields.png").std() > 0.05


@pytest.mark.parametrize("arguments", [["--help"], ["merge", str(GEOMETRIES / "lc_feed")]])
def test_help_and_merge_import_neither_scipy_nor_matplotlib(tmp_path, arguments):
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "hornsim", *arguments],
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(GEOMETRIES.parent)},
        check=True,
    )
    assert "click" in ran.stderr
    assert "scipy" not in ran.stderr
    assert "matplotlib" not in ran.stderr
