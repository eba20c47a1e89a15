"""What the docs tell a user to type works as typed."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import click
import ezdxf
import pytest
from isolated_tasks import step_files
from references import GEOMETRIES, table
from report_page import Page

import hornsim
from hornsim.cad.isolation import run_isolated
from hornsim.cli import cli
from hornsim.reading.dish.file import read_dish_file

ROOT = GEOMETRIES.parent
PAGES = [ROOT / "README.md", GEOMETRIES / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.M | re.S)


def test_the_tutorials_commands_take_the_options_that_it_gives():
    lines = "".join(blocks("tutorial.md", "sh")).splitlines()
    typed = [shlex.split(line)[1:] for line in lines if line.startswith("hornsim ")]
    for name, *arguments in typed:
        cli.get_command(click.Context(cli), name).make_context(name, arguments)
    assert [name for name, *_ in typed][-2:] == ["draw", "report"]


@pytest.mark.skipif("HORNSIM_TUTORIAL" not in os.environ, reason="takes three minutes; set HORNSIM_TUTORIAL=1")
def test_the_tutorial_runs_from_a_band_to_a_drawing_and_a_report(tmp_path):
    script = f'hornsim() {{ "{sys.executable}" -m hornsim "$@"; }}\n' + "".join(blocks("tutorial.md", "sh"))
    ran = subprocess.run(
        ["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True
    )
    assert ran.returncode == 0, ran.stderr
    before = min(float(row["return_loss_db"]) for row in table(tmp_path / "results" / "sparams.csv"))
    page = Page(tmp_path / "feed.html")
    assert before < 30 <= float(page.rows("verdict")["Return loss"][2].split()[0])
    assert page.rows("verdict")["Yield"][-1] == "Met"
    assert "marks a critical dimension" in page.text("drawing")
    assert ezdxf.readfile(tmp_path / "feed.dxf").modelspace().query("LWPOLYLINE")


def test_the_python_example_runs(tmp_path, monkeypatch):
    shutil.copytree(GEOMETRIES, tmp_path / "geometries")
    monkeypatch.chdir(tmp_path)
    exec(blocks("python.md", "python")[0], {})
    assert len(table(tmp_path / "results" / "sparams.csv")) == 301


def test_the_example_horn_file_has_its_hundred_slots(write):
    assert hornsim.load(write("horn.yaml", blocks("files.md", "yaml")[0])).sections["section"][-1] == 201


@pytest.mark.parametrize("example", blocks("transitions.md", "yaml"))
def test_each_example_of_a_transition_is_a_whole_horn_file(write, example):
    if "omt.step" in example:
        write("omt.step", run_isolated("a test", step_files)["arm"])
    assert "transition" in repr(hornsim.load(write("horn.yaml", example)))


@pytest.mark.parametrize("example", blocks("dish.md", "yaml"))
def test_each_example_of_a_dish_file_builds(write, example):
    file = read_dish_file(write("dish.yaml", example))
    assert file.build(file.scope_alone({}), None).main.diameter > 500


def test_every_public_name_exists_and_is_in_the_docs():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for name in hornsim.__all__:
        assert getattr(hornsim, name).__name__ == name
        assert f"`{name}" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
