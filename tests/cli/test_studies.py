"""Studies of a parameter, saved results, and the folders that hold them."""

import errno
import io
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import skrf

import hornsim
from hornsim.cli.console import say
from hornsim.output.files import flushing, staged
from hornsim.output.plots.plotting import optional_plots
from hornsim.progress import listening

OLD = Path(__file__).parents[1] / "data" / "release_1.0" / "feed" / "results"
STEP = "outside: guide\nparameters: {wide: 16}\nsections:\n- {radius: 12, length: 10}\n- {radius: wide, length: 10}\n"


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


def test_a_range_that_ends_badly_is_refused_before_any_solve(write):
    stages = []
    with listening(lambda stage, _: stages.append(stage)), pytest.raises(hornsim.InputError, match="at wide=-1:"):
        hornsim.vary(write("horn.yaml", STEP), "wide=14:-1:16", 9e9)
    assert not stages


def test_a_study_of_a_reflector_s_feed_shows_its_efficiency(write):
    horn = write("horn.yaml", STEP)
    study = hornsim.vary(horn, "wide=16:18:2", 9e9, command="pattern", f_over_d=0.4)
    alone = hornsim.pattern(horn, 9e9, f_over_d=0.4).columns["reflector_efficiency"][0]
    assert str(study).splitlines()[1].endswith(f"{alone:.3f}")


def test_a_folder_of_two_designs_keeps_both_and_says_so(hornsim_command, write, tmp_path):
    write("horn.yaml", STEP)
    hornsim_command("solve --freq 9GHz --vary wide=14:15:2 --no-plot")
    write("horn.yaml", STEP.replace("12", "13"))
    assert "another design" in hornsim_command("pattern --freq 9GHz --vary wide=14:15:2 --no-plot").err
    assert "more than one design" in (tmp_path / "results" / "hornsim-record.json").read_text()
    assert hornsim.load_results("results").names == ["vary_pattern", "vary_solve"]


def test_a_study_in_python_is_the_same_on_two_workers(write):
    one, two = (hornsim.vary(write("horn.yaml", STEP), "wide=14:18:3", [9e9, 10e9], jobs=jobs) for jobs in (1, 2))
    assert one.columns["wide"].tolist() == [14, 14, 16, 16, 18, 18]
    assert np.array_equal(one.columns["s11_re"], two.columns["s11_re"])


@pytest.mark.parametrize("command", ["solve", "pattern", "fields", "dish --diameter 1m --f-over-d 0.4"])
def test_a_folder_records_the_design_its_parameters_and_the_options(hornsim_command, write, command):
    write("horn.yaml", STEP)
    assert hornsim_command(f"{command} --freq 9GHz --set wide=17 --port 1 --no-plot").status == 0
    run = hornsim.load_results("results").record[command.split()[0]]
    assert (run["design"]["set"], run["design"]["text"]) == ({"wide": "17"}, [STEP.splitlines()])
    assert (run["options"]["port"], run["version"]) == (1, hornsim_command("--version").out.split()[1])


@pytest.mark.parametrize("command", ["pattern", "fields --points 5"])
def test_only_the_same_design_s_solve_gives_the_frequencies(hornsim_command, write, command):
    write("horn.yaml", STEP)
    hornsim_command("solve --freq 9GHz --no-plot")
    assert hornsim_command(f"{command} --no-plot --set wide=17").status == 2
    write("horn.yaml", f"name: renamed\n{STEP}")
    ran = hornsim_command(f"{command} --no-plot")
    assert (ran.status, "another design" in ran.err) == (0, False)


def test_an_unrecorded_solve_of_another_input_gives_no_frequencies(hornsim_command, write, tmp_path):
    write("horn.yaml", STEP)
    shutil.copytree(OLD, tmp_path / "results")
    assert "of another design" in hornsim_command("pattern --no-plot").err


def test_files_that_a_command_leaves_from_another_design_are_named(write, tmp_path):
    horn = write("horn.yaml", STEP)
    hornsim.fields(horn, 9e9).save(tmp_path / "out", points=5)
    with pytest.warns(hornsim.HornsimWarning, match="fields.png from an earlier fields"):
        hornsim.fields(hornsim.load(horn, parameters={"wide": 17}), 9e9).save(tmp_path / "out", points=5, plot=False)


def test_a_notebook_shows_a_result_with_the_user_s_text_as_text(write):
    page = hornsim.solve(write("a&lt.yaml", STEP), 9e9)._repr_html_()
    assert "return loss" in page
    assert "a&amp;lt.yaml" in page


def test_a_notebook_s_backend_and_a_matplotlibrc_with_latex_do_no_harm(write, tmp_path):
    write("horn.yaml", STEP)
    write("matplotlibrc", "text.usetex: True\ntext.latex.preamble: \\nonsense")
    environment = os.environ | {"MPLBACKEND": "absent", "PYTHONPATH": str(Path(hornsim.__file__).parents[1])}
    script = "import hornsim; hornsim.solve('.', 9e9).save(); hornsim.load('.').draw()"
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "results" / "sparams.png").exists()


def test_new_files_reach_the_disk_before_they_replace_the_old(write, tmp_path, monkeypatch):
    old, flushed = write("a.csv", "old"), {}
    monkeypatch.setattr(os, "fsync", lambda file: flushed.update({os.fstat(file).st_ino: old.read_text()}))
    with staged(tmp_path) as stage:
        (stage / "a.csv").write_text("new")
    assert flushed[old.stat().st_ino] == "old"


def test_a_write_that_the_disk_loses_in_the_background_leaves_the_old_files(write, tmp_path, monkeypatch):
    old, faults = write("a.csv", "old"), [OSError(errno.EIO, "lost")]

    def fail_once(file):
        if faults:
            raise faults.pop()

    monkeypatch.setattr(os, "fsync", fail_once)
    with pytest.raises(OSError, match="lost"), staged(tmp_path) as stage:
        (stage / "a.csv").write_text("new")
        with flushing(stage):
            (stage / "b.csv").write_text("new")
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"] and old.read_text() == "old"


def test_results_get_the_rights_of_any_new_file_and_their_stage_those_of_any_folder(write, tmp_path):
    """On Windows a file keeps the rights of the folder that it was made in."""
    plain = write("plain/a.csv", "")
    with staged(tmp_path / "out") as stage:
        (stage / "a.csv").write_text("new")
        assert stage.stat().st_mode == stage.parent.stat().st_mode == plain.parent.stat().st_mode
    assert (tmp_path / "out" / "a.csv").stat().st_mode == plain.stat().st_mode


def test_a_pipe_that_is_closed_as_on_windows_is_no_fault(tmp_path, monkeypatch):
    class Closed(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    with Closed((tmp_path / "pipe").open("wb")) as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        say("a result")
        assert os.path.samestat(os.fstat(stream.fileno()), os.stat(os.devnull))


@pytest.mark.parametrize("words", ["solve -o out.png", "fields -o out.png --no-plot"])
def test_an_output_that_would_not_be_written_is_refused(hornsim_command, write, tmp_path, words):
    write("horn.yaml", STEP)
    assert hornsim_command(f"{words} --freq 9GHz").status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["horn.yaml"]


def test_a_saved_result_loads_as_it_was(write, tmp_path):
    solution = hornsim.solve(write("horn.yaml", STEP), [9e9, 10e9])
    solution.save(tmp_path / "out", plot=False)
    results = hornsim.load_results(tmp_path / "out")
    assert ("sparams" in results, "pattern" in results) == (True, False)
    assert results.s == pytest.approx(solution.s)
    assert results["sparams"]["vswr"] == pytest.approx(solution.columns["vswr"])
    assert repr(solution) == f"<Solution: solve of {tmp_path / 'horn.yaml'}>"


def test_a_folder_of_release_1_0_loads():
    assert hornsim.load_results(OLD).s == pytest.approx(skrf.Network(str(next(OLD.glob("*.s*p")))).s)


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
