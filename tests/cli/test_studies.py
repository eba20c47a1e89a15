"""Studies of a parameter, saved results, and the folders that hold them."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import skrf
from hypothesis import given
from hypothesis import strategies as st

import hornsim
from hornsim.output.files import staged
from hornsim.output.plotting import optional_plots
from hornsim.reading.results.touchstone import read_touchstone

OLD = Path(__file__).parents[1] / "data" / "release_1.0" / "feed" / "results"
STEP = "outside: guide\nparameters: {wide: 16}\nsections:\n- {radius: 12, length: 10}\n- {radius: wide, length: 10}\n"
NOISY = "! note\n# MHz S DB R 50\n9000 -20 90 -1 0 -2 0 -30 0\n9100 -20 80 -1 0 -2 0 -30 0\n9000 1 0.5 10 0.2\n"


def test_a_study_holds_what_each_value_gives_alone(hornsim_command, write, tmp_path):
    horn = write("horn.yaml", STEP)
    assert hornsim_command("solve --freq 9GHz --vary wide=1.4cm:1.8cm:3").status == 0
    results = hornsim.load_results("results")
    alone = [hornsim.solve(hornsim.load(horn, parameters={"wide": r}), 9e9).columns["s11_re"][0] for r in (14, 16, 18)]
    assert results["vary_solve"]["s11_re"] == pytest.approx(alone)
    assert results.record["solve --vary"]["files"] == ["vary_solve.csv", "vary_solve.png"]
    assert hornsim_command("pattern --freq 9GHz:10GHz:3 --vary wide=14:18:2").status == 0
    assert (tmp_path / "results" / "vary_pattern.png").exists()


@pytest.mark.parametrize("words", ["wide=1:2", "none=14:15:2", "wide=14mm:1in:2", "wide=14:15:2 --all-modes"])
def test_a_study_that_cannot_be_made_is_refused(hornsim_command, write, tmp_path, words):
    write("horn.yaml", STEP)
    assert hornsim_command(f"solve --freq 9GHz --vary {words}").status == 2
    assert not (tmp_path / "results").exists()


def test_a_folder_of_two_designs_keeps_both_and_says_so(hornsim_command, write, tmp_path):
    write("horn.yaml", STEP)
    hornsim_command("solve --freq 9GHz --vary wide=14:15:2 --no-plot")
    write("horn.yaml", STEP.replace("12", "13"))
    assert "another design" in hornsim_command("pattern --freq 9GHz --vary wide=14:15:2 --no-plot").err
    assert "more than one design" in (tmp_path / "results" / "hornsim-record.json").read_text()
    assert hornsim.load_results("results").names == ["vary_pattern", "vary_solve"]


def test_a_folder_of_release_1_0_loads():
    assert hornsim.load_results(OLD).s == pytest.approx(skrf.Network(str(next(OLD.glob("*.s*p")))).s)


def test_noise_data_are_passed_over(write):
    s = read_touchstone(write("a.s2p", NOISY)).s
    assert s[0] == pytest.approx(np.array([[0.1j, 10**-0.1], [10**-0.05, 10**-1.5]]))


@given(st.integers(0, len(NOISY)), st.text("0123456789 .e-#![]\nx", max_size=6))
def test_a_mangled_touchstone_file_is_read_or_refused(tmp_path_factory, place, text):
    path = tmp_path_factory.mktemp("mangled") / "a.s2p"
    path.write_text(NOISY[:place] + text + NOISY[place + 2 :])
    try:
        assert np.isfinite(read_touchstone(path).s).all()
    except hornsim.InputError as error:
        assert str(path) in str(error)


def test_runs_that_save_at_once_leave_the_files_of_one(tmp_path):
    def save(run):
        with staged(tmp_path) as stage:
            for name in "abcdef":
                (stage / name).write_text(str(run))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(save, range(12)))
    assert len({path.read_text() for path in tmp_path.iterdir()}) == 1


def test_a_file_that_is_held_open_costs_neither_run(write, tmp_path, monkeypatch):
    def refuse(source, target):
        raise PermissionError

    write("a.csv", "old")
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(PermissionError, match="unsaved-1"), staged(tmp_path) as stage:
        (stage / "a.csv").write_text("new")
    assert [(tmp_path / name).read_text() for name in ("a.csv", "unsaved-1/a.csv")] == ["old", "new"]


def test_a_failed_plot_is_a_warning_and_the_user_s_settings_are_set_aside():
    import matplotlib

    with matplotlib.rc_context({"text.usetex": True}):
        with pytest.warns(hornsim.HornsimWarning, match="usetex False"), optional_plots():
            raise RuntimeError(f"usetex {matplotlib.rcParams['text.usetex']}")
        assert matplotlib.rcParams["text.usetex"]
