"""Programs written for release 2.0 keep working, and the files that it wrote still open."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from promises import assert_keeps_flags, assert_keeps_signature, assert_same_columns, assert_same_table, waves
from references import table

import hornsim

STORED = Path(__file__).parents[1] / "data" / "release_2.0"
SURFACE = json.loads((STORED / "surface.json").read_text())
COMMANDS = (STORED / "commands.txt").read_text().splitlines()
ATTRIBUTES = {
    "Feed": "name length frequencies sections",
    "Solution": "frequencies converged columns s resonances worst_return_loss_db",
    "Pattern": "frequencies converged columns theta e_plane h_plane summed_gain",
    "Fields": "z r e",
    "Antenna": "frequencies converged columns theta e_plane h_plane best",
    "Variation": "converged columns",
    "Gradient": "frequencies converged parameters values slopes errors",
    "Optimum": "parameters met finished converged goals variables",
    "Spread": "yield_fraction converged goals samples dimensions",
    "Results": "names s record",
}
# Their rows are random samples, the course of a search, or points of the program's own choosing.
COLUMNS_ONLY = {"samples.csv", "percentiles.csv", "dimensions.csv", "report.csv", "variables.csv", "section_field.csv"}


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
    plain, search = tmp_path / "plain", tmp_path / "search"
    results = {
        "Feed": hornsim.load(plain),
        "Solution": hornsim.solve(plain, "11GHz", tol=1e-2, mode="TE11", jobs=1),
        "Pattern": hornsim.pattern(plain, all_modes=True),
        "Fields": hornsim.fields(search, 10e9),
        "Antenna": hornsim.dish(plain, diameter="1m", f_over_d=0.5),
        "Variation": hornsim.vary(plain, "depth=6:7:2", 11e9, command="pattern", half_angle=40, tol=1e-2),
        "Gradient": hornsim.gradient(search, 10e9, figures=["return_loss_db"]),
        "Optimum": hornsim.optimize(search, search / "goals.yaml", search / "finished", plot=False),
        "Spread": hornsim.tolerance(search, search / "goals.yaml", samples=2),
        "Results": hornsim.load_results(plain / "solve"),
    }
    for name, result in results.items():
        assert isinstance(result, getattr(hornsim, name))
        assert [attribute for attribute in ATTRIBUTES[name].split() if not hasattr(result, attribute)] == []
    assert results["Gradient"].slopes["return_loss_db"].shape == (1, 2)
    assert results["Fields"].plane(10, points=3).e.shape == (3, 3, 3)
    assert len(results["Fields"].section().e) == 3
    assert set(SURFACE["classes"]) <= set(hornsim.__all__)


def test_exit_statuses_keep_their_meanings(hornsim_command, write):
    goals = (STORED / "search" / "goals.yaml").read_text().replace("min: 33", "min: 200")
    write("beyond_reach.yaml", goals + "search: {rounds: 1}\n")
    assert hornsim_command("optimize search --goals beyond_reach.yaml --no-plot --jobs 1").status == 3
    assert hornsim_command("gradient absent.yaml --freq 10GHz").status == 2
    assert hornsim_command("dish plain --no-such-flag").status == 2


@pytest.mark.parametrize("line", [line for line in COMMANDS if "--no-plot" in line], ids=lambda line: line.split()[-1])
def test_every_command_writes_the_tables_that_it_wrote(hornsim_command, tmp_path, line):
    command, folder = line.split(" -o ")
    one_core = "" if command.startswith(("fields", "compare")) else "--jobs 1"
    assert hornsim_command(f"{command} {one_core} -o now").status == 0
    record = STORED / folder / "hornsim-record.json"
    runs = json.loads(record.read_text())["runs"] if record.exists() else {}
    names = runs.get(command.split()[0], {}).get("files") or [path.name for path in (STORED / folder).iterdir()]
    assert set(names) <= {path.name for path in (tmp_path / "now").iterdir()}
    tables = [name for name in names if name.endswith(".csv")]
    assert tables
    for name in tables:
        if name in COLUMNS_ONLY:
            assert_same_columns(STORED / folder / name, tmp_path / "now" / name)
        else:
            assert_same_table(STORED / folder / name, tmp_path / "now" / name, rel=0.02, abs=5e-3)


@pytest.mark.parametrize("design", ["feed/merged.csv", "feed/drawing.dxf --freq 11GHz --freq 12GHz --metal brass"])
def test_a_stored_list_or_drawing_solves_to_the_waves_of_its_horn_file(hornsim_command, tmp_path, design):
    assert hornsim_command(f"solve {design} --no-plot --jobs 1 -o now").status == 0
    assert waves(tmp_path / "now") == pytest.approx(waves(STORED / "feed" / "results"), abs=1e-3)


def test_a_stored_result_folder_loads_whole(tmp_path):
    folder = tmp_path / "feed" / "results"
    results = hornsim.load_results(folder)
    assert set(results.names) == {"sparams", "modes", "pattern", "metrics"}
    assert results["metrics"]["gain_dbi"].tolist() == [float(row["gain_dbi"]) for row in table(folder / "metrics.csv")]
    assert -20 * np.log10(abs(results.s[:, 0, 0])) == pytest.approx(results["sparams"]["return_loss_db"])
    assert results.record["solve"]["options"]["tol"] == 1e-4


def test_a_stored_result_folder_is_known_as_its_own_designs(hornsim_command, tmp_path):
    """`pattern` takes the frequencies of the last solve only if the record says that it was of the same design."""
    folder = tmp_path / "plain" / "solve"
    ran = hornsim_command("pattern plain --no-plot --jobs 1 --theta 0:90:30 -o plain/solve")
    assert (ran.status, len(table(folder / "metrics.csv"))) == (0, 12)
    assert (folder / "sparams.csv").read_bytes() == (STORED / "plain" / "solve" / "sparams.csv").read_bytes()
    assert set(hornsim.load_results(folder).record) == {"solve", "pattern"}


def test_a_stored_result_folder_compares_equal_to_a_new_one(hornsim_command, tmp_path):
    hornsim_command("solve plain --freq 11GHz:12GHz:12 --no-plot --jobs 1 -o now")
    assert hornsim_command("compare plain/solve now --no-plot -o both").status == 0
    rows = table(tmp_path / "both" / "compare.csv")
    assert [float(row["largest"]) < 1e-3 for row in rows if row["quantity"] == "S11"] == [True]


def resumed(tmp_path, folder):
    search = tmp_path / "search"
    return hornsim.optimize(search, search / "goals.yaml", search / folder, plot=False)


def test_a_finished_search_keeps_its_design(tmp_path):
    then = {row["variable"]: float(row["after"]) for row in table(STORED / "search" / "finished" / "variables.csv")}
    assert resumed(tmp_path, "finished").parameters == pytest.approx(then, abs=1e-4)


def test_a_killed_search_is_finished_and_keeps_its_journal(tmp_path):
    assert resumed(tmp_path, "killed").met
    journal = Path("search", "killed", "search.jsonl")
    assert (tmp_path / journal).read_text().startswith((STORED / journal).read_text())


def test_a_killed_search_goes_on_from_its_last_step(tmp_path):
    """A search from the start finds the quarter-wave transformer, 10.4 mm long. Here the journal's last step is put
    on the one that is half a guide wavelength longer, so that only a search which reads it ends there."""
    journal = tmp_path / "search" / "killed" / "search.jsonl"
    *earlier, last = (json.loads(line) for line in journal.read_text().splitlines() if line)
    middle, run = 10.436, 10.354 + 27.75
    last["value"]["x"] = [(middle - 10.2) / (13.8 - 10.2), (run - 3) / (40 - 3)]
    journal.write_text("".join(json.dumps(line) + "\n" for line in [*earlier, last]))
    optimum = resumed(tmp_path, "killed")
    assert optimum.met
    assert optimum.parameters["run"] == pytest.approx(run, abs=1)


@pytest.mark.filterwarnings("ignore:.*(is taken as that of the feed|edge_taper_db is counted above)")
def test_a_stored_goal_file_keeps_every_goal(tmp_path):
    spread = hornsim.tolerance(tmp_path / "plain", tmp_path / "plain" / "goals.yaml", samples=2)
    figures = "return_loss_db gain_dbi phase_centre_mm edge_taper_db over_mask_db dish_gain_dbi cross_pol_db"
    assert {goal["figure"] for goal in spread.goals} >= set(figures.split())
