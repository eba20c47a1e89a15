"""However a search ends, it keeps to its time, says why it stopped, and can be resumed."""

import json
import math
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from references import GEOMETRIES, table
from transformer import GOALS, HORN

import hornsim
from hornsim import progress
from hornsim.design.optimise import check, folder_lock
from hornsim.design.optimise import search as search_module
from hornsim.design.optimise.descent import Descent

TWO_SEARCHES = Path(__file__).parents[2] / "data" / "inputs" / "two_searches"
TWO_BANDS = GOALS.replace("{centre: 9GHz}", "{centre: 9GHz, beside: 9.1GHz}").replace("80", "30")


@pytest.fixture
def clock(monkeypatch):
    """Time passes only in a band's check and in an iteration, which take as many seconds as the test says."""
    clock = SimpleNamespace(now=0, band=0, iteration=0, calls=[])

    def slowed(owner, name, cost):
        work = getattr(owner, name)

        def slow(*arguments, **keywords):
            for _ in range(getattr(clock, cost)):
                progress.check_time()
                clock.now += 1
            clock.calls.append(cost)
            return work(*arguments, **keywords)

        monkeypatch.setattr(owner, name, slow)

    monkeypatch.setattr(progress, "monotonic", lambda: clock.now)
    slowed(check, "_band_check", "band")
    slowed(Descent, "iterate", "iteration")
    return clock


def entries(folder):
    return [json.loads(line) for line in (folder / "search.jsonl").read_text().splitlines() if line]


@pytest.mark.parametrize("kept", [1, 2, 4])
def test_a_resumed_search_solves_only_the_rest_and_ends_where_an_unbroken_one_does(search, tmp_path, clock, kept):
    whole = search(folder="whole")
    lines = entries(tmp_path / "whole")[: kept + 2]
    work = list(clock.calls)
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken" / "search.jsonl").write_text("\n".join(map(json.dumps, lines))[:-7])
    assert search(folder="broken").parameters == whole.parameters
    done = sum(line["kind"] in ("checkpoint", "step") for line in lines[1:-1])
    assert clock.calls[len(work) :] == work[done:]


def test_a_first_check_that_is_longer_than_the_time_is_cut_short_and_gives_no_figures(search, tmp_path, clock):
    clock.band = 60
    early = search(seconds=20)
    assert clock.now == 20
    assert (early.finished, early.met, early.converged) == (False, False, False)
    assert early.parameters == {"eps": 1.3, "layer[1]": 4} and math.isnan(early.goals[0]["after"])
    assert "added nothing; give it more time" in early.stop_reason
    assert table(tmp_path / "out" / "report.csv")[0]["after"] == ""
    assert search().parameters == search(folder="whole").parameters


def test_a_check_goes_on_from_its_last_band(search, clock):
    clock.band = 15
    assert "the same command goes on" in search(TWO_BANDS, seconds=20).stop_reason
    assert search(TWO_BANDS, seconds=20).goals[0]["before"] > 0
    assert clock.calls[:2] == ["band", "band"] and clock.now == 40


def test_the_last_check_comes_within_the_time(search, clock):
    clock.band, clock.iteration = 10, 30
    early = search(seconds=60)
    assert clock.calls == ["band", "iteration", "band"] and clock.now <= 60
    assert not early.finished and early.goals[0]["after"] > early.goals[0]["before"]


@pytest.mark.parametrize(("band", "iteration"), [(15, 15), (3, 9)])
def test_short_runs_in_a_row_end_where_one_long_run_does(search, clock, band, iteration):
    goals = GOALS.replace("80", "50")
    whole = search(goals, folder="whole")
    clock.band, clock.iteration = band, iteration
    for _ in range(12):
        started = clock.now
        optimum = search(goals, seconds=20)
        assert clock.now - started <= 20
        if optimum.finished:
            break
    assert optimum.finished and optimum.parameters == whole.parameters and not optimum.stop_reason


def test_a_generation_of_a_global_search_goes_on_from_its_last_design(search, clock, monkeypatch):
    solve, solved = search_module.coarse_shortfalls, []

    def slow(coarse, x):
        shortfalls = solve(coarse, x)
        solved.append(tuple(x))
        clock.now += 1
        return shortfalls

    monkeypatch.setattr(search_module, "coarse_shortfalls", slow)
    goals = GOALS + "    search: {method: global}"
    for _ in range(2):  # a generation has 16 designs
        assert not search(goals, seconds=7).finished
    in_two_runs = list(solved)
    solved.clear()
    search(goals, folder="whole", seconds=14)
    assert len(set(in_two_runs)) == 14 and in_two_runs == solved


def test_a_run_with_no_time_for_a_check_leaves_an_earlier_result_alone(search, tmp_path, clock):
    best = search()
    report = (tmp_path / "out" / "report.csv").read_text()
    clock.band = 60
    assert search(seconds=20, tol=1e-4).parameters == best.parameters
    assert (tmp_path / "out" / "report.csv").read_text() == report


@pytest.mark.parametrize("name", ["ku_horn", "smooth_horn"])
def test_one_solve_looks_at_the_time_many_times(monkeypatch, name):
    readings = iter(range(10**6))
    monkeypatch.setattr(progress, "monotonic", lambda: next(readings))
    with pytest.raises(progress.OutOfTime), progress.time_limit(30):
        hornsim.solve(GEOMETRIES / name, hornsim.load(GEOMETRIES / name).frequencies[0])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("{min: 2, max: 10}", "{min: 2, max: 4.1}", "local optimum"),
        ("eps: [1.1, 3.5]\n      layer[1]: {min: 2, max: 10}", "spare: [0, 2]", "no small change of the variables"),
    ],
)
def test_a_search_that_stops_short_says_why(hornsim_command, write, old, new, words):
    write("horn.yaml", HORN.replace("layer: [4, 2]", "layer: [4, 2]\n      spare: 1").replace("10}", "10 + 0 * spare}"))
    write("goals.yaml", GOALS.replace(old, new))
    ran = hornsim_command("optimize --jobs 1 --no-plot")
    assert ran.status == 3 and words in ran.err


ECHO = """
    outside: guide
    parameters: {near: 2, far: 2}
    sections:
      - {radius: 11, length: 5}
      - {radius: 11, length: 8.7, eps_r: near}
      - {radius: 11, length: 171.1, eps_r: 2}
      - {radius: 11, length: 5, eps_r: far}
"""
ECHO_GOALS = """
    variables: {near: [1.2, 2], far: [1, 9]}
    bands: {ends: 10GHz:10.5GHz:2}
    goals: [{figure: return_loss_db, min: 22}]
    search: {rounds: 1}
"""


def test_a_round_that_overfits_its_frequencies_is_not_counted(search, monkeypatch):
    """A slab's far face cancels its near one at the band's two ends, and adds to it in the middle."""
    with monkeypatch.context() as patched:
        patched.setattr(search_module, "_MOST_OVERFITTED", 0)
        (overfitted,) = search(ECHO_GOALS, folder="counted", horn=ECHO, tol=1e-2).goals
    (goal,) = search(ECHO_GOALS, horn=ECHO, tol=1e-2).goals
    assert overfitted["after"] == overfitted["before"]
    assert goal["after"] > goal["before"] + 6


def test_a_search_that_runs_out_of_rounds_says_so(search, monkeypatch):
    monkeypatch.setattr(search_module, "_FIRST_ROUND", 1)
    optimum = search(GOALS + "    search: {rounds: 1}")
    assert optimum.finished and not optimum.met and "all its rounds (1)" in optimum.stop_reason


def test_an_interrupt_in_the_first_check_leaves_a_journal_of_its_problem(search, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    search(GOALS.replace("80", "20"))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(check, "_band_check", interrupted)
        search(restart=True)
    assert search().goals[0]["after"] >= 80


def test_bad_input_with_restart_leaves_the_earlier_journal(search, tmp_path):
    search(GOALS.replace("80", "20"))
    before = entries(tmp_path / "out")
    with pytest.raises(hornsim.InputError, match="cutoff"):
        search(GOALS.replace("9GHz", "2GHz"), restart=True)
    assert entries(tmp_path / "out") == before


def test_two_searches_never_share_a_folder_and_a_killed_one_frees_it(hornsim_command, tmp_path, monkeypatch):
    def command(throat):
        return f"optimize --set throat={throat} --jobs 1 --no-plot -o out"

    stuck_in_its_first_check = (
        "import sys; from hornsim.cli import main; from hornsim.design.optimise import check\n"
        "check._band_check = lambda *_: (print(flush=True), sys.stdin.read())\n"
        "main()"
    )
    monkeypatch.setattr(folder_lock, "_WAIT_SECONDS", 0.01)
    monkeypatch.setenv("PYTHONPATH", str(GEOMETRIES.parent))
    arguments = [sys.executable, "-c", stuck_in_its_first_check, *command(9.5).split(), TWO_SEARCHES]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        for line in (command(8), f"{command(8)} --restart", command(9.5)):
            second = hornsim_command(line, TWO_SEARCHES)
            assert second.status == 2 and "another search is running" in second.err
        first.kill()
        first.wait()
    assert "another design, goal file, --set or seed" in hornsim_command(command(8), TWO_SEARCHES).err
    assert hornsim_command(command(9.5), TWO_SEARCHES).status == 0
    assert float(table(tmp_path / "out" / "report.csv")[0]["after"]) == pytest.approx(18.5, abs=0.1)


def test_a_journal_that_holds_a_part_of_another_problem_is_refused(search, tmp_path):
    search(GOALS.replace("80", "20"), folder="other")
    search(GOALS.replace("80", "21"))
    with (tmp_path / "out" / "search.jsonl").open("a") as journal:
        journal.write((tmp_path / "other" / "search.jsonl").read_text())
    with pytest.raises(hornsim.InputError, match="another design"):
        search(GOALS.replace("80", "21"))


def test_a_result_that_was_rounded_past_its_bound_starts_another_search(search, tmp_path):
    goals = ECHO_GOALS.replace("{near: [1.2, 2], far: [1, 9]}", "{near: [5.2 / 3, 2]}").replace(":10.5GHz:2", "")
    first = search(goals, horn=ECHO, tol=1e-2)
    assert first.parameters["near"] == 1.733333
    again = search(goals, folder="again", horn=(tmp_path / "out" / "horn.yaml").read_text(), tol=1e-2)
    assert again.parameters == first.parameters
