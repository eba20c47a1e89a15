"""Programs written for release 1.0 keep working, and the files that it wrote still open."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from promises import assert_keeps_flags, assert_keeps_signature, assert_same_table, header, waves
from references import table

import hornsim

STORED = Path(__file__).parents[1] / "data" / "release_1.0"
SURFACE = json.loads((STORED / "surface.json").read_text())
ATTRIBUTES = {
    "load": "name length frequencies sections",
    "solve": "frequencies converged columns s",
    "pattern": "frequencies converged columns theta e_plane h_plane",
    "fields": "z r e",
    "optimize": "parameters met finished converged goals",
    "tolerance": "yield_fraction converged goals samples dimensions",
}


@pytest.fixture(autouse=True)
def stored(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize("command", SURFACE["commands"])
def test_every_command_keeps_its_flags(hornsim_command, command):
    assert_keeps_flags(hornsim_command(f"{command} --help").out, SURFACE["commands"][command])


@pytest.mark.parametrize("name", SURFACE["functions"])
def test_every_function_takes_the_arguments_that_it_took(name):
    assert_keeps_signature(name, SURFACE["functions"][name])


@pytest.mark.filterwarnings("ignore::hornsim.HornsimWarning")
def test_results_keep_their_classes_and_attributes(tmp_path):
    design = tmp_path / "search"
    results = {
        "load": hornsim.load(design),
        "solve": hornsim.solve(design, 10e9),
        "pattern": hornsim.pattern(design, 10e9),
        "fields": hornsim.fields(design, 10e9),
        "optimize": hornsim.optimize(design, design / "goals.yaml", tmp_path / "out", plot=False),
        "tolerance": hornsim.tolerance(design, design / "goals.yaml", samples=2),
    }
    for name, result in results.items():
        assert all(hasattr(result, attribute) for attribute in ATTRIBUTES[name].split())
        assert isinstance(result, getattr(hornsim, type(result).__name__))
    assert set(SURFACE["classes"]) <= set(hornsim.__all__)
    assert issubclass(hornsim.InputError, ValueError)
    assert issubclass(hornsim.HornsimWarning, UserWarning)


def test_exit_statuses_keep_their_meanings(hornsim_command):
    assert hornsim_command("solve search --freq 10GHz --no-plot").status == 0
    assert hornsim_command("solve absent.csv --freq 10GHz").status == 2
    assert hornsim_command("solve search --freq 10GHz --no-plot --tol 1e-12").status == 3


@pytest.mark.parametrize(
    ("design", "results"),
    [
        ("feed", "feed"),
        ("feed/merged.csv", "feed"),
        ("cone/merged.csv", "cone"),
        ("new --freq 10.7e9:12.75e9:3", "new"),
    ],
)
def test_stored_designs_solve_to_the_waves_that_they_gave(hornsim_command, tmp_path, design, results):
    assert hornsim_command(f"solve {design} --no-plot --tol 1e-4 -o now").status == 0
    then, now = tmp_path / results / "results", tmp_path / "now"
    assert {path.name for path in then.glob("sparams.*")} == {path.name for path in now.glob("sparams.*")}
    assert waves(now) == pytest.approx(waves(then), abs=2e-4)
    assert_same_table(then / "sparams.csv", now / "sparams.csv", rel=0.02, abs=1e-3)


def test_pattern_columns_keep_their_meanings(hornsim_command, tmp_path):
    assert hornsim_command("pattern feed --no-plot --theta 0:180:30 --f-over-d 0.7 --tol 1e-4 -o now").status == 0
    then, now = tmp_path / "feed" / "results", tmp_path / "now"
    for name in ("pattern.csv", "metrics.csv"):
        assert_same_table(then / name, now / name, rel=0.01, abs=0.05)
    cuts = [
        [np.array(line.split(), float) for line in (folder / "pattern.cut").read_text().splitlines() if line[0] != "F"]
        for folder in (then, now)
    ]
    assert np.concatenate(cuts[1]) == pytest.approx(np.concatenate(cuts[0]), abs=2e-3)


def test_a_stored_result_folder_takes_new_results(hornsim_command, tmp_path):
    earlier = (tmp_path / "new" / "results" / "sparams.csv").read_bytes()
    assert hornsim_command("pattern new --freq 11GHz --no-plot -o new/results").status == 0
    assert (tmp_path / "new" / "results" / "sparams.csv").read_bytes() == earlier


def test_new_still_writes_a_two_port(hornsim_command, tmp_path):
    hornsim_command("new --band 10.7GHz:12.75GHz --gain 22 -o again")
    assert hornsim_command("solve again --freq 11GHz --no-plot --set aperture_radius=60 --set grooves=50").status == 0
    assert (tmp_path / "results" / "sparams.s2p").exists()


def test_a_half_finished_search_is_finished_and_keeps_its_journal(hornsim_command, tmp_path):
    report = tmp_path / "search" / "optimized" / "report.csv"
    columns = header(report)
    assert float(table(report)[0]["after"]) < 33
    assert hornsim_command("optimize search --no-plot -o search/optimized").status == 0
    assert header(report)[: len(columns)] == columns
    assert float(table(report)[0]["after"]) >= 33
    journal = Path("search", "optimized", "search.jsonl")
    assert (tmp_path / journal).read_text().startswith((STORED / journal).read_text())


def test_tolerance_keeps_its_files_and_columns(hornsim_command, tmp_path):
    assert hornsim_command("tolerance search --no-plot --samples 3 -o now").status == 0
    for path in (tmp_path / "search" / "tolerance_results").iterdir():
        assert header(tmp_path / "now" / path.name)[: len(header(path))] == header(path)
