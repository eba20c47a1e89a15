import numpy as np
import pytest
from references import GEOMETRIES, table
from structures import workshop_figures
from transformer import BEST, GOALS, HORN

import hornsim
from hornsim.reading.load import read_source


@pytest.mark.filterwarnings("ignore:the feed has no outside")
@pytest.mark.parametrize("method", ["local", "global"])
def test_the_search_finds_the_quarter_wave_transformer(search, tmp_path, method):
    optimum = search(GOALS + f"    search: {{method: {method}}}")
    assert optimum.met
    assert optimum.parameters == pytest.approx(BEST, rel=1e-3)
    text = (tmp_path / "out" / "horn.yaml").read_text()
    assert f"eps: {optimum.parameters['eps']}   # of the layer" in text
    assert hornsim.solve(tmp_path / "out", 9e9).columns["return_loss_db"][0] == pytest.approx(optimum.goals[0]["after"])


def test_impossible_designs_on_the_way_are_bad_points(search):
    goals = GOALS.replace("[1.1, 3.5]", "[-3, 3.5]").replace("min: 2", "min: -10") + "    search: {method: global}"
    assert search(goals.replace("80", "30")).met


def test_a_workshop_limit_binds(search):
    goals = GOALS.replace("80", "8") + "    workshop: {greatest_length: 17}"
    optimum = search(goals, horn=HORN.replace("[4, 2]", "[8, 2]"))
    assert optimum.met
    assert optimum.parameters["layer[1]"] <= 5


def test_the_users_own_files_are_never_replaced(search, tmp_path):
    with pytest.raises(hornsim.InputError, match="this file is yours"):
        search(folder=".")
    search()
    with pytest.raises(hornsim.InputError, match="another design, goal file"):
        search(GOALS.replace("80", "40"))
    assert search(GOALS.replace("80", "40"), restart=True).met
    (tmp_path / "out" / "horn.yaml").write_text("# edited")
    with pytest.raises(hornsim.InputError, match="this file is yours"):
        search(restart=True)


def test_a_missed_goal_exits_3_with_its_report(hornsim_command, write, tmp_path):
    write("horn.yaml", HORN)
    write("goals.yaml", GOALS.replace("centre: 9GHz", "'=1+1': 8GHz:12GHz:3"))
    ran = hornsim_command("optimize --jobs 1")
    assert ran.status == 3
    assert "MISSED" in ran.out
    (row,) = table(tmp_path / "optimized" / "report.csv")
    assert (row["bands"], row["met"]) == ("'=1+1", "no")
    assert float(row["before"]) < float(row["after"]) < 80
    assert (tmp_path / "optimized" / "progress.png").exists()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("return_loss_db", "return_los", ":5: .*did you mean return_loss_db"),
        ("return_loss_db", "edge_taper_db", ":5: .*reflector"),
        ("eps:", "esp:", ":2: .*did you mean eps"),
        ("[1.1, 3.5]", "[2, 3.5]", ":2: eps starts at 1.3"),
        ("layer[1]", "layer[3]", ":3: layer has no entry 3"),
        ("min: 80", "min: 80, band: center", ":5: .*did you mean centre"),
        (", min: 80", "", ":5: .*needs min, max or spread"),
        ("9GHz", "2GHz", ": band centre: .*cutoff"),
    ],
)
def test_a_bad_goal_file_is_refused_before_anything_is_written(search, tmp_path, old, new, words):
    with pytest.raises(hornsim.InputError, match=f"goals.yaml{words}"):
        search(GOALS.replace(old, new))
    assert not (tmp_path / "out").exists()


def test_workshop_figures_are_those_of_the_blocks():
    figures = workshop_figures(read_source([GEOMETRIES / "xka_feed"]).build())
    assert figures == pytest.approx(
        {"thinnest_metal": 0.5, "narrowest_slot": 1.2, "deepest_slot": 32.286 - 18.624, "greatest_length": 246},
        abs=2e-3,
    )


@pytest.mark.parametrize(
    ("name", "sweeps", "return_loss", "cross_polar"),
    [
        ("ku_optimized", ["10.7GHz", "11.03GHz", "13.2GHz", "14.47GHz"], 35, -42),
        ("smooth_horn", ["33GHz", "44.55GHz"], 30, -30),
        ("dss13", ["8.403GHz", "33.67GHz"], 20, -25),
    ],
)
def test_the_shipped_designs_meet_their_goals_between_the_searchs_frequencies(name, sweeps, return_loss, cross_polar):
    feed = hornsim.load(GEOMETRIES / name)
    assert hornsim.solve(feed, sweeps).columns["return_loss_db"].min() >= return_loss
    figures = hornsim.pattern(feed, sweeps).columns
    assert figures["cross_pol_db"].max() <= cross_polar
    assert np.min(figures["gain_dbi"]) >= 20
    made = workshop_figures(read_source([GEOMETRIES / name]).build())
    longest = {"ku_optimized": 250, "smooth_horn": 150}
    assert made["greatest_length"] <= longest[name] if name in longest else made["thinnest_metal"] >= 0.3
