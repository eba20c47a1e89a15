"""What a search reports is true of the files that it writes, across the whole band."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import least_squares
from transformer import GOALS

import hornsim
from hornsim.design.optimise import journal
from hornsim.design.optimise.variables import with_values
from hornsim.reading.horn.design import read_design

DATA = Path(__file__).parents[2] / "data"

pytestmark = pytest.mark.filterwarnings("ignore:the feed has no outside")

# TM11 is trapped in the wide length, and rings between two frequencies at which the return loss is good.
CAVITY = """
    parameters: {wide: 13.5}
    sections: [{radius: 12, length: 20}, {radius: wide, length: 30}, {radius: 12, length: 20}]
"""


def optimized(name, folder):
    design = DATA / "inputs" / name
    return hornsim.optimize(design, design / "goals.yaml", folder, plot=False)


@pytest.mark.parametrize(("name", "band"), [("gives_up", "10.7GHz:12.75GHz:41"), ("aliased", "10GHz:11GHz:41")])
def test_the_goal_is_met_across_the_band_by_the_written_file(tmp_path, name, band):
    optimum = optimized(name, tmp_path)
    worst = hornsim.solve(tmp_path, band).worst_return_loss_db
    assert optimum.met and optimum.goals[0]["limit"] <= worst == pytest.approx(optimum.goals[0]["after"], abs=0.05)


def test_a_smooth_wall_meets_its_goals_between_the_searchs_frequencies(search, tmp_path):
    horn, goals = ((DATA / "inputs" / "spline_search" / name).read_text() for name in ("horn.yaml", "goals.yaml"))
    # The bottom of the band, where it starts by missing both. The whole takes half a minute.
    optimum = search(goals.replace("165GHz:10", "95GHz:2"), horn=horn)
    band = "80GHz:95GHz:16"
    assert optimum.met and optimum.goals[0]["before"] < 22 and optimum.goals[1]["before"] > -23
    assert hornsim.solve(tmp_path / "out", band).worst_return_loss_db >= 22
    assert hornsim.pattern(tmp_path / "out", band).columns["cross_pol_db"].max() <= -23


def test_a_parameter_with_an_anchor_can_move(tmp_path):
    with pytest.warns(hornsim.HornsimWarning, match="horn.yaml:2: mouth moves, but a YAML alias"):
        assert optimized("anchor_scalar", tmp_path).met
    assert "{radius: &m 40, length: 5}" in (tmp_path / "horn.yaml").read_text()


def test_a_wide_groove_misses_both_its_limits(tmp_path):
    goals = optimized("wide_groove", tmp_path).goals
    assert [(goal["after"], goal["met"]) for goal in goals[1:]] == [(7.5, False), (16, False)]


def test_a_resonance_between_the_points_is_seen_and_searched_away(search, tmp_path):
    goals = "variables: {wide: [12.1, 15]}\nbands: {b: 13GHz:14.2GHz:2}\ngoals: [{figure: return_loss_db, min: 10}]"
    (goal,) = search(goals, horn=CAVITY).goals
    assert hornsim.solve(tmp_path / "horn.yaml", [13e9, 14.2e9]).worst_return_loss_db > 10
    assert goal["before"] < 0.5
    assert goal["met"] and hornsim.solve(tmp_path / "out", "13GHz:14.2GHz:13").worst_return_loss_db >= 10


@pytest.mark.filterwarnings("ignore:a narrow resonance")
def test_a_weak_resonance_that_cannot_leave_the_band_is_lowered(search, tmp_path):
    # Poor metal damps the trapped TM11, whose coupling goes with the step. It stays between 13 and 15.2 GHz.
    goals = "variables: {wide: [12.15, 13]}\nbands: {b: 13GHz:15.2GHz:2}\ngoals: [{figure: return_loss_db, min: 26}]"
    horn = "conductivity: 1e4\n" + CAVITY.replace("    ", "").replace("13.5", "12.8")
    (goal,) = search(goals + "\nsearch: {rounds: 4}", horn=horn).goals
    assert hornsim.solve(tmp_path / "horn.yaml", "13GHz:15.2GHz:2").resonances["return_loss_db"].min() < 20
    assert goal["met"] and hornsim.solve(tmp_path / "out", "13GHz:15.2GHz:23").worst_return_loss_db >= 26


@pytest.mark.parametrize(
    ("parameters", "written"),
    [
        ("{a: 10, b: [1,  2]}   # kept\r\n", "{a: 11, b: [1,  3]}   # kept"),
        ("\n  a: >  \n    5 +\n    5\n  # kept\n  b: [1, 2]\n", "# kept"),
        ("\n  a: |-\n    10\n  b:\n    - 1  # kept\n    - '2'\n", "# kept"),
        ("\n  a: &x 10  # kept\n  b: [1, *x]\n  c: *x\n", "# kept"),
        ("\n  c: &x [1, 2]  # kept\n  a: !!float 10\n  b: *x\n", "# kept"),
        ("\n  <<: &x {a: 10, b: [1, 2]}  # kept\n  c: 4\n", "# kept"),
        ("\n  a: 10\n  b: &x\n    - 1  # kept\n    - 2\n  c: *x\n", "# kept"),
    ],
)
def test_a_written_file_means_what_the_search_tried_and_keeps_its_comments(write, parameters, written):
    rest = "frequencies: [10GHz:12GHz:3]\nname: 010\nsections: [{radius: a, length: 1e1}]\n"
    design, values = (
        read_design(write("horn.yaml", f"parameters: {parameters}{rest}".encode())),
        {"a": 11.0, "b[2]": 3.0},
    )
    new = with_values(design, values)
    (tried,), (found,) = design.scopes(values), new.scopes({})
    assert {name: found.lookup(name) for name in found.parameters} == {n: tried.lookup(n) for n in tried.parameters}
    assert new.build({}) == design.build(values)
    assert written in new.horn.text


@pytest.fixture
def old_folder(tmp_path, monkeypatch):
    """As release 1.0 left it when its time ran out."""
    monkeypatch.setattr(journal, "VERSION", "2.0.0")
    return Path(shutil.copytree(DATA / "release_1.0" / "search", tmp_path / "search"))


def taken_up(folder):
    return hornsim.optimize(folder, folder / "goals.yaml", folder / "optimized", plot=False, seconds=1e-9)


def test_a_folder_of_release_1_0_gives_its_best_design_and_keeps_its_journal(old_folder):
    before = (old_folder / "optimized" / "search.jsonl").read_text()
    assert taken_up(old_folder).parameters == {"middle": 10.44757, "run": 9.157378}
    assert (old_folder / "optimized" / "search.jsonl").read_text().startswith(before)


def killed(folder):
    """The journal, with the folder as a kill before the last check leaves it."""
    (folder / "optimized" / "horn.yaml").unlink()
    path = folder / "optimized" / "search.jsonl"
    path.write_text("\n".join(path.read_text().splitlines()[:-3]))
    return path


def rounds_as_the_writer_did():
    """1.0's steps can be taken again only where scipy's least squares gives the same bits, as it does with FMA."""
    matrix = np.sqrt(np.arange(2.0, 10.0)).reshape(4, 2)
    found = least_squares(lambda x: np.logaddexp(0, matrix @ x) - 1, [0.3, 0.6], bounds=(-1, 1), max_nfev=5)
    return [x.hex() for x in found.x] == ["-0x1.ae0c7949d1c36p-2", "0x1.326ba9cc59a18p-1"]


@pytest.mark.skipif(not rounds_as_the_writer_did(), reason="this machine rounds otherwise than the journal's did")
def test_a_killed_search_of_release_1_0_is_replayed_to_its_best_design(old_folder):
    killed(old_folder)
    assert taken_up(old_folder).parameters == {"middle": 10.44757, "run": 9.157378}


def test_a_journal_of_release_1_0_that_cannot_be_followed_says_how_far_it_was(old_folder):
    """The first four solves come before any step, so every machine finds them."""
    path = killed(old_folder)
    path.write_text(path.read_text().replace("31109fa6d2171942b950fc8a", "0" * 24))  # the first step's key
    with pytest.warns(hornsim.HornsimWarning, match="only 4 of the 12 solves"):
        assert taken_up(old_folder).parameters == {"middle": 12, "run": 5}


def test_another_version_goes_on_from_the_last_step_of_a_killed_search(search, tmp_path, monkeypatch):
    search(folder="whole")
    lines = [line for line in (tmp_path / "whole" / "search.jsonl").read_text().splitlines() if line]
    lines = lines[: 1 + [json.loads(line).get("kind") for line in lines].index("step")]
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "search.jsonl").write_text("\n".join(lines))
    monkeypatch.setattr(journal, "VERSION", "9.0.0")
    eps = search(GOALS, seconds=1e-9).parameters["eps"]
    assert eps == pytest.approx(1.1 + 2.4 * json.loads(lines[-1])["value"]["x"][0]) and eps != 1.3
